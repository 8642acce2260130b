//! The `flowbox` command, run as a user runs it.

mod answers;
mod chaos;
mod conditions;
mod examples;
mod failures;
mod flow_claims;
mod formulas;
mod fuzz;
mod hsets;
mod input;
mod jets;
mod journals;
mod limits;
mod plots;
mod refinement;
mod shards;
mod shell;
mod solutions;
mod starts;
mod stored_files;
mod strategies;
mod support;
