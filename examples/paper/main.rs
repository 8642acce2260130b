//! Recomputes the tables and figures of Kapela, Wilczak and Zgliczyński, *Recent advances in rigorous computation of
//! Poincaré maps*, and compares them with the published values. See `docs/paper.md`.
//!
//! ```text
//! cargo run --release --features mpfr --example paper -- [ORBIT]... [--output FOLDER]
//! ```

mod arguments;
mod experiments;
mod figures;
mod report;
mod table;

use std::io::{self, Write};
use std::process::ExitCode;
use std::{env, fs};

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use arguments::Arguments;
use experiments::van_der_pol::{self, Plane};
use table::Table;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Returns the requirements that are missed.
fn run(Arguments { systems, van_der_pol, output }: &Arguments) -> Outcome<Vec<String>> {
    fs::create_dir_all(output).map_err(|error| format!("cannot create {}: {error}", output.display()))?;
    let progress = ProgressBar::new(systems.iter().map(|system| Table::work(system)).sum())
        .with_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} maps, {elapsed}")?);
    let tables: Outcome<Vec<Table>> = systems.par_iter().map(|system| Table::compute(system, &progress)).collect();
    progress.finish_and_clear();
    let (tables, mut rows, out) = (tables?, Vec::new(), &mut io::stdout());

    if *van_der_pol {
        for plane in Plane::BOTH {
            rows.extend(van_der_pol::table(plane)?);
        }
        report::print_van_der_pol(out, &rows)?;
        report::write_van_der_pol(output, &rows)?;
        figures::draw_van_der_pol(output, &rows)?;
    }
    for table in &tables {
        report::print_ratios(out, table)?;
        report::write_ratios(output, table)?;
    }
    if !tables.is_empty() {
        figures::draw_tables(output, &tables)?;
        report::print_summary(out, &tables)?;
    }
    writeln!(out, "\nThe tables and figures are in {}.", output.display())?;
    Ok(report::faults(&tables, &rows))
}

fn main() -> ExitCode {
    let arguments = match Arguments::parse(env::args().skip(1)) {
        Ok(Some(arguments)) => arguments,
        Ok(None) => {
            println!("{}", arguments::usage());
            return ExitCode::SUCCESS;
        }
        Err(message) => {
            eprintln!("error: {message}\n\n{}", arguments::usage());
            return ExitCode::from(2);
        }
    };
    let faults = run(&arguments).unwrap_or_else(|error| vec![error.to_string()]);
    if faults.is_empty() {
        println!("Every value is within its allowance of the published one, or tighter.");
        return ExitCode::SUCCESS;
    }
    faults.iter().for_each(|fault| eprintln!("error: {fault}"));
    ExitCode::FAILURE
}
