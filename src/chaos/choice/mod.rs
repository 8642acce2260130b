//! The search for a horseshoe, in floating point. It concludes nothing.
//!
//! 1. `scout` follows an orbit for its spread and a section, and `sample` collects its crossings.
//! 2. `cycle` turns close returns into periodic orbits, and `excursion` turns round trips into homoclinic orbits.
//! 3. `layout` puts a box at each point of those, as small as the coverings allow, and `weave` adds further loops.
//! 4. `trial` has the coverings proved, at smaller and smaller sizes until they hold, and `quest` starts again where
//!    none does.

mod cycle;
mod dense;
mod excursion;
mod frame;
mod hop;
mod integrator;
mod layout;
mod link;
mod meter;
mod quest;
mod rounding;
mod sample;
mod scout;
mod section;
mod shooting;
mod station;
mod trial;
mod weave;

pub(super) use quest::{Quest, Sections};
pub(super) use section::{RoughSection, SectionOf};
