//! Poincaré maps, their derivatives, and the choice of sections and coordinates.
//!
//! The two central algorithms are those of Kapela, Wilczak and Zgliczyński, *Recent advances in rigorous computation
//! of Poincaré maps*, whose numbers the code cites. [`PoincareMap`] finds the crossing and runs both;
//! [`refine_return_time`] and [`compute_poincare_map`] offer them alone.

mod algorithms;
mod approach;
mod chart;
mod choice;
mod derivative;
mod image;
mod landing;
mod lead;
mod map;
mod periodic;
mod projection;
mod refinement;
mod search;
pub(crate) mod shooting;
mod stages;
mod standalone;
mod start;
mod stroboscopic;
mod window;

pub use chart::Chart;
pub use choice::strategy::{ChartStrategy, ChosenSection, SectionStrategy};
pub use derivative::MapDerivative;
pub(crate) use derivative::Sliding;
pub use image::Image;
pub(crate) use landing::{Landed, Landing};
pub use map::PoincareMap;
pub(crate) use map::{Headway, Waypoint};
pub use periodic::ApproximateOrbit;
pub(crate) use projection::stack;
pub(crate) use stages::{Approach, MapStage};
pub use standalone::{compute_poincare_map, refine_return_time};
pub use start::{Placement, Start};
