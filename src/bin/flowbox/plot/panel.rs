//! One pair of axes, and what is drawn in it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use flowbox::{Dyn, Interval, IntervalScalar, Region};

use super::layer::{Layer, Point, Rectangle, hull};

/// Rectangles are cut off here, so that no arithmetic on them overflows.
const FARTHEST: f64 = 1e150;
/// The cells along each side of a shaded view, and its sizes in units of what is drawn.
const SHADED_CELLS: usize = 160;
const SHADED_VIEWS: [f64; 3] = [1.2, 3.0, 10.0];

/// What a rectangle stands for. Later ones are drawn on top.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Where a claim's conditions are false.
    Forbidden,
    /// A point of an orbit that was followed in floating point.
    Sample,
    Set,
    HSet,
    Tube,
    Piece,
    Image,
    /// The image of an unstable side of an h-set.
    Exit,
    Crossing,
    Trouble,
    Counterexample,
}

impl Role {
    pub(super) const ALL: [Self; 11] = [
        Self::Forbidden,
        Self::Sample,
        Self::Set,
        Self::HSet,
        Self::Tube,
        Self::Piece,
        Self::Image,
        Self::Exit,
        Self::Crossing,
        Self::Trouble,
        Self::Counterexample,
    ];
}

#[derive(Clone)]
pub(super) struct Axis {
    pub(super) name: String,
    /// `None` is time.
    pub(super) variable: Option<usize>,
}

pub struct Panel {
    pub(super) title: String,
    pub(super) axes: [Axis; 2],
    /// Whether the second axis is the image of the first.
    pub(super) is_graph: bool,
    layers: Mutex<[Layer; Role::ALL.len()]>,
    /// Names, each with its place.
    labels: Mutex<Vec<(String, Point)>>,
    /// A box around all images, in every variable.
    images: Mutex<Vec<Interval>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn ends<S: IntervalScalar>(side: &S) -> [f64; 2] {
    [side.to_interval().inf(), side.to_interval().sup()].map(|end| end.clamp(-FARTHEST, FARTHEST))
}

/// The corners of `center` + Σ [−1, 1]·edge, in order.
fn zonogon(center: Point, edges: impl Iterator<Item = Point>) -> Vec<Point> {
    let upward = |[x, y]: Point| if (y, x) < (0.0, 0.0) { [-x, -y] } else { [x, y] };
    let mut edges: Vec<Point> = edges.filter(|edge| *edge != [0.0; 2]).map(upward).collect();
    edges.sort_by(|a, b| (-a[0] / a[1].abs()).total_cmp(&(-b[0] / b[1].abs())));
    let mut corner = edges.iter().fold(center, |sum, edge| [sum[0] - edge[0], sum[1] - edge[1]]);
    let steps = [2.0, -2.0].into_iter().flat_map(|factor| edges.iter().map(move |edge| edge.map(|x| factor * x)));
    let walk = |step: Point| {
        corner = [corner[0] + step[0], corner[1] + step[1]];
        corner
    };
    let mut corners: Vec<Point> = steps.map(walk).collect();
    // Closed, so that a segment has more corners than a rectangle.
    corners.extend(corners.first().copied());
    corners
}

impl Panel {
    /// Axes for two entries of any lists of values, each with its name.
    pub fn of_values(axes: [(usize, &str); 2]) -> Self {
        let axes = axes.map(|(index, name)| Axis { name: name.to_owned(), variable: Some(index) });
        Self::new(axes, false)
    }

    pub(super) fn new(axes: [Axis; 2], is_graph: bool) -> Self {
        let (layers, labels, images) = Default::default();
        Self { title: String::new(), axes, is_graph, layers, labels, images }
    }

    pub(super) fn layers(&self) -> MutexGuard<'_, [Layer; Role::ALL.len()]> {
        lock(&self.layers)
    }

    pub(super) fn labels(&self) -> Vec<(String, Point)> {
        lock(&self.labels).clone()
    }

    fn rectangle<S: IntervalScalar>(&self, time: &S, state: &[S]) -> Rectangle {
        self.axes.each_ref().map(|axis| ends(axis.variable.map_or(time, |index| &state[index])))
    }

    pub fn add<S: IntervalScalar>(&self, role: Role, time: &S, state: &[S]) {
        self.layers()[role as usize].add(self.rectangle(time, state));
    }

    /// Adds a region as the polygon that it is in these two variables.
    pub fn add_region<S: IntervalScalar>(&self, role: Role, time: &S, region: &Region<S, Dyn>) {
        let (hull, generators) = (self.rectangle(time, region.hull().as_slice()), region.generators());
        let edge =
            |j: usize| self.axes.each_ref().map(|axis| axis.variable.map_or(0.0, |i| generators[(i, j)].approximate()));
        let edges = || (0..generators.ncols()).map(edge);
        let is_slanted = !self.is_graph
            && edges().any(|[x, y]| x != 0.0 && y != 0.0)
            && edges().flatten().all(|x| x.abs() < FARTHEST);
        match is_slanted {
            true => self.layers()[role as usize].add_shape(&zonogon(hull.map(|[a, b]| a.midpoint(b)), edges())),
            false => self.layers()[role as usize].add(hull),
        }
    }

    /// Adds an h-set with its name.
    pub fn add_named<S: IntervalScalar>(&self, name: &str, region: &Region<S, Dyn>) {
        self.add_region(Role::HSet, &S::zero(), region);
        let [x, y] = self.rectangle(&S::zero(), region.center().as_slice());
        lock(&self.labels).push((name.to_owned(), [x[0], y[0]]));
    }

    /// Adds a piece and its image in the given role, or on a graph the box of the two.
    pub fn add_image<S: IntervalScalar>(
        &self,
        role: Role,
        (start, piece): (&S, &Region<S, Dyn>),
        time: &S,
        image: &[S],
    ) {
        let mut images = lock(&self.images);
        *images = image
            .iter()
            .enumerate()
            .map(|(i, side)| images.get(i).iter().fold(side.to_interval(), |a, b| a.hull(b)))
            .collect();
        drop(images);
        let [x, y] = self.rectangle(time, image);
        let x = if self.is_graph { self.rectangle(start, piece.hull().as_slice())[0] } else { x };
        self.layers()[role as usize].add([x, y]);
        if !self.is_graph && role == Role::Image {
            self.add_region(Role::Piece, start, piece);
        }
    }

    /// Shades where `fails` holds of the initial box and an image, which has the images' box in the other variables.
    ///
    /// The view widens until some of that shows.
    pub fn shade<S: IntervalScalar>(&self, initial: &[S], fails: impl Fn(&[S], &[S]) -> bool) {
        let (mut layers, images) = (self.layers(), lock(&self.images));
        let Some(extent) = layers.iter().filter_map(Layer::extent).reduce(hull) else { return };
        let (mut initial, mut image) = (initial.to_vec(), initial.to_vec());
        image.iter_mut().zip(images.iter()).for_each(|(side, hull)| *side = S::from_interval(*hull));
        for growth in SHADED_VIEWS {
            let cut = |axis: usize, k: usize| {
                let [a, b] = extent[axis];
                let span = if b > a { b - a } else { 1e-3 * a.abs().max(1.0) };
                a.midpoint(b) + growth * span * (k as f64 / SHADED_CELLS as f64 - 0.5)
            };
            let mut is_shaded = |cell: [usize; 2]| {
                for (axis, index) in (0..2).filter_map(|axis| Some((axis, self.axes[axis].variable?))) {
                    let side = if self.is_graph && axis == 0 { &mut initial[index] } else { &mut image[index] };
                    *side = S::from_f64(cut(axis, cell[axis]).midpoint(cut(axis, cell[axis] + 1)));
                }
                fails(&initial, &image)
            };
            for row in 0..SHADED_CELLS {
                let (cells, mut from): (Vec<bool>, _) =
                    ((0..SHADED_CELLS).map(|column| is_shaded([column, row])).collect(), 0);
                for run in cells.chunk_by(|a, b| a == b) {
                    if run[0] {
                        layers[Role::Forbidden as usize]
                            .add([[cut(0, from), cut(0, from + run.len())], [cut(1, row), cut(1, row + 1)]]);
                    }
                    from += run.len();
                }
            }
            if layers[Role::Forbidden as usize].extent().is_some() {
                return;
            }
        }
    }

    pub(super) fn shows_trouble(&self) -> bool {
        self.layers()[Role::Trouble as usize..].iter().any(|layer| layer.extent().is_some())
    }
}
