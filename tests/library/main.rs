//! Tests of the library through its public interface. They share one binary, which keeps linking short.

mod allocation;
mod chaos;
mod closed_forms;
mod conditions;
mod convoys;
mod corners;
mod curved;
mod decimals;
mod eigenvalues;
mod errors;
mod fields;
mod flows;
mod functions;
mod identities;
mod jets;
#[cfg(feature = "proptest")]
mod laws;
mod linalg;
mod maps;
#[cfg(all(feature = "mpfr", feature = "serde"))]
mod mpfr_oracle;
mod paper;
mod proof;
mod refinement;
mod regions;
mod starts;
#[cfg(feature = "serde")]
mod storage;
#[cfg(feature = "serde")]
mod stored_sets;
mod strategies;
mod support;
#[cfg(feature = "proptest")]
mod teeth;
