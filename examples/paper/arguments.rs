//! The command line.

use std::path::PathBuf;

use crate::experiments::systems::{System, TABULATED, VAN_DER_POL};

pub struct Arguments {
    pub systems: Vec<&'static System>,
    pub van_der_pol: bool,
    pub output: PathBuf,
}

pub fn usage() -> String {
    let names = TABULATED.map(|system| system.name).join(", ");
    format!(
        "usage: paper [ORBIT]... [--output FOLDER]\n\n\
         ORBIT   {names} or {} (default: all)\n\
         FOLDER  where the CSV and SVG files go (default: target/paper)",
        VAN_DER_POL.name
    )
}

impl Arguments {
    /// `None` if help is asked for.
    pub fn parse(mut words: impl Iterator<Item = String>) -> Result<Option<Self>, String> {
        let (mut names, mut output) = (Vec::new(), PathBuf::from("target/paper"));
        while let Some(word) = words.next() {
            match word.as_str() {
                "-h" | "--help" => return Ok(None),
                "--output" => output = words.next().ok_or("--output needs a folder")?.into(),
                name if name == VAN_DER_POL.name || TABULATED.iter().any(|system| system.name == name) => {
                    names.push(word)
                }
                _ => return Err(format!("unknown argument `{word}`")),
            }
        }
        let wanted = |system: &&System| names.is_empty() || names.iter().any(|name| name == system.name);
        let systems = TABULATED.into_iter().filter(wanted).collect();
        Ok(Some(Self { systems, van_der_pol: wanted(&&VAN_DER_POL), output }))
    }
}
