//! The panels of one plot, and the file that they go to.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::panel::{Axis, Panel};
use super::svg;
use crate::failure::Failure;

const MOST_PANELS: usize = 16;

pub struct Picture {
    path: PathBuf,
    /// The variables, then time.
    choices: Vec<Axis>,
    axes: Option<[Axis; 2]>,
    panels: Mutex<Vec<Panel>>,
}

impl Picture {
    /// Whatever can be checked is checked here, before the long work.
    pub fn new(path: &Path, axes: Option<&[String; 2]>, variables: &[String]) -> Result<Self, Failure> {
        if path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            return Err(Failure::write_failed(path, "its folder does not exist"));
        }
        let variables = variables.iter().enumerate();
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
        let axes = axes.map(|[x, y]| Ok::<_, Failure>([find(x)?, find(y)?])).transpose()?;
        Ok(Self { path: path.to_owned(), choices, axes, panels: Mutex::default() })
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
        Panel::new(self.axes.clone().unwrap_or_else(default), false)
    }

    /// Unless the user chose the axes, a variable against its image.
    pub fn graph(&self, variable: usize) -> Panel {
        let own = self.choices[variable].clone();
        let image = Axis { name: format!("P({})", own.name), ..own.clone() };
        Panel::new(self.axes.clone().unwrap_or([own, image]), self.axes.is_none())
    }

    /// Unless the user chose the axes, they are time and the first variable.
    pub fn history(&self) -> Panel {
        let default = || [self.choices.len() - 1, 0].map(|index| self.choices[index].clone());
        Panel::new(self.axes.clone().unwrap_or_else(default), false)
    }

    /// When there are too many panels, those that show trouble come first.
    pub fn keep(&self, mut panel: Panel, title: &str) {
        let mut panels = self.panels.lock().unwrap_or_else(PoisonError::into_inner);
        title.clone_into(&mut panel.title);
        panels.push(panel);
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
