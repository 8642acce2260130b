//! `--plot`: enclosures drawn as rectangles in two variables.

mod layer;
mod scale;
mod svg;

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use flowbox::IntervalScalar;

use crate::arguments::Run;
use crate::failure::Failure;
use crate::input::Problem;
use layer::Layer;

const MOST_PANELS: usize = 16;
/// Rectangles are cut off here, so that no arithmetic on them overflows.
const FARTHEST: f64 = 1e150;

/// What a rectangle stands for. Later ones are drawn on top.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Set,
    Tube,
    Piece,
    Image,
    Crossing,
    Trouble,
}

impl Role {
    const ALL: [Self; 6] = [Self::Set, Self::Tube, Self::Piece, Self::Image, Self::Crossing, Self::Trouble];
}

#[derive(Clone)]
struct Axis {
    name: String,
    /// `None` is time.
    variable: Option<usize>,
}

pub struct Panel {
    title: String,
    axes: [Axis; 2],
    layers: Mutex<[Layer; Role::ALL.len()]>,
}

impl Panel {
    fn layers(&self) -> MutexGuard<'_, [Layer; Role::ALL.len()]> {
        self.layers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add<S: IntervalScalar>(&self, role: Role, time: &S, state: &[S]) {
        let side = |axis: &Axis| axis.variable.map_or(time, |index| &state[index]).to_interval();
        let ends = |axis: &Axis| [side(axis).inf(), side(axis).sup()].map(|end| end.clamp(-FARTHEST, FARTHEST));
        self.layers()[role as usize].add(self.axes.each_ref().map(ends));
    }

    fn shows_trouble(&self) -> bool {
        self.layers()[Role::Trouble as usize].extent().is_some()
    }
}

pub struct Picture {
    path: PathBuf,
    /// The variables, then time.
    choices: Vec<Axis>,
    axes: Option<[Axis; 2]>,
    panels: Mutex<Vec<Panel>>,
}

impl Picture {
    /// Whatever can be checked is checked here, before the long work.
    pub fn requested(run: &Run, problem: &Problem) -> Result<Option<Self>, Failure> {
        let Some(path) = run.plot.clone() else { return Ok(None) };
        if path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            return Err(Failure::write_failed(&path, "its folder does not exist"));
        }
        let variables = problem.system.names().iter().enumerate();
        let mut choices: Vec<Axis> =
            variables.map(|(i, name)| Axis { name: name.clone(), variable: Some(i) }).collect();
        choices.push(Axis { name: "t".to_owned(), variable: None });
        let find = |name: &String| {
            choices.iter().find(|axis| axis.name == *name).cloned().ok_or_else(|| {
                let names: Vec<&str> = choices.iter().map(|axis| axis.name.as_str()).collect();
                Failure::bad_input(format!("--axes names `{name}`, which is not a variable"))
                    .with_advice(format!("the choices are {}", names.join(", ")))
            })
        };
        let axes = run.axes.as_ref().map(|[x, y]| Ok::<_, Failure>([find(x)?, find(y)?])).transpose()?;
        Ok(Some(Self { path, choices, axes, panels: Mutex::default() }))
    }

    /// Unless the user chose the axes, they are the first two variables, passing over `fixed` if that leaves two.
    pub fn panel(&self, fixed: Option<usize>) -> Panel {
        let default = || {
            let indices = match (self.choices.len() - 1, fixed) {
                (1, _) => [1, 0],
                (3.., Some(0)) => [1, 2],
                (3.., Some(1)) => [0, 2],
                _ => [0, 1],
            };
            indices.map(|index| self.choices[index].clone())
        };
        Panel { title: String::new(), axes: self.axes.clone().unwrap_or_else(default), layers: Mutex::default() }
    }

    /// When there are too many panels, those that show trouble come first.
    pub fn keep(&self, panel: Panel, title: &str) {
        let mut panels = self.panels.lock().unwrap_or_else(PoisonError::into_inner);
        panels.push(Panel { title: title.to_owned(), ..panel });
        if panels.len() > MOST_PANELS {
            let spare = panels.iter().rposition(|panel| !panel.shows_trouble());
            panels.remove(spare.unwrap_or(MOST_PANELS));
        }
    }

    /// Writes nothing if the run ended before there was anything to draw.
    pub fn save(self) -> Result<(), Failure> {
        let panels = self.panels.into_inner().unwrap_or_else(PoisonError::into_inner);
        if panels.is_empty() {
            return Ok(());
        }
        let svg = svg::render(&panels).map_err(|error| Failure::write_failed(&self.path, error))?;
        std::fs::write(&self.path, svg).map_err(|error| Failure::write_failed(&self.path, error))
    }
}
