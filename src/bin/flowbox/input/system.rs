//! The table `[system]`.

use std::sync::Arc;

use flowbox::{Condition, Equations, IntervalScalar};

use super::document::{Entry, Text};
use crate::failure::Failure;

/// A theorem refers to the file for equations or definitions of more bytes than this.
const QUOTED_LENGTH: usize = 300;

#[derive(Clone)]
pub struct System {
    pub equations: Equations,
    /// The user's variables. Time may follow them as one more, for a section or a claim that uses it.
    pub variables: usize,
    written: Arc<Written>,
}

/// The system as it was written. A definition is a name and its value.
struct Written {
    equations: Vec<Text>,
    helpers: Vec<(Text, Text)>,
    parameters: Vec<(Text, Text)>,
}

pub(super) fn definitions(entry: Option<Entry<'_>>) -> Result<Vec<(Text, Text)>, Failure> {
    let entries = entry.map_or(Ok(Vec::new()), Entry::named)?;
    entries.into_iter().map(|(name, value)| Ok((name, value.formula()?))).collect()
}

/// The equations of one string. Each line with an equals sign starts one, as does a semicolon, and `#` starts a comment.
fn equations_in(whole: &Text) -> Vec<Text> {
    let blank_comment = |line: &str| {
        let (code, comment) = line.split_at(line.find('#').unwrap_or(line.len()));
        code.to_owned() + &" ".repeat(comment.len())
    };
    let text = whole.text.split('\n').map(blank_comment).collect::<Vec<_>>().join("\n");
    let (mut cuts, mut at, mut begun) = (vec![0], 0, false);
    for part in text.split_inclusive(['\n', ';']) {
        let equates = part.contains(['=', '＝']);
        cuts.extend((equates && begun).then_some(at));
        (at, begun) = (at + part.len(), begun || equates);
    }
    cuts.push(at);
    let equation = |cut: &[usize]| {
        let part = text[cut[0]..cut[1]].trim_start();
        whole.part(cut[1] - part.len(), part.trim_end_matches(|c: char| c.is_whitespace() || c == ';' || c == ','))
    };
    cuts.windows(2).map(equation).collect()
}

impl System {
    /// The `unknowns` of `[solve]` are further parameters.
    pub(super) fn read(entry: Entry<'_>, unknowns: Vec<(Text, Text)>) -> Result<Self, Failure> {
        let table = entry.table(&["equations", "parameters", "helpers", "differentiate"])?;
        let list = table.require("equations")?;
        let equations: Vec<Text> = list.texts()?.iter().flat_map(equations_in).collect();
        let (parameters, helpers) =
            ([definitions(table.get("parameters"))?, unknowns].concat(), definitions(table.get("helpers"))?);
        let differentiated = table.optional("differentiate", Entry::texts)?.unwrap_or_default();
        let mut builder = Equations::builder().equations(equations.iter().map(|equation| &equation.text));
        builder = parameters.iter().fold(builder, |builder, (name, value)| builder.parameter(&name.text, &value.text));
        builder = helpers.iter().fold(builder, |builder, (name, value)| builder.helper(&name.text, &value.text));
        builder = differentiated.iter().fold(builder, |builder, name| builder.differentiate(&name.text));
        let built = builder.build().map_err(|error| {
            let named = parameters.iter().chain(&helpers).flat_map(|(name, value)| [value, name]);
            let mut texts = equations.iter().chain(named);
            match error.location().and_then(|(text, _)| texts.rfind(|known| known.text == text)) {
                Some(text) => text.locate(error),
                None => list.with(()).locate(error),
            }
        })?;
        Ok(Self {
            variables: built.variables().len(),
            equations: built,
            written: Arc::new(Written { equations, helpers, parameters }),
        })
    }

    /// The sentence with which a theorem begins. It gives no value to the parameters `free`.
    pub fn in_words(&self, free: &[&str]) -> String {
        let Written { equations, helpers, parameters } = &*self.written;
        let definition = |(name, value): &(Text, Text)| match self.equations.value(&value.text) {
            Ok(known) if known.is_range() => format!("any {} in {}", name.text, value.text),
            _ => format!("{} = {}", name.text, value.text),
        };
        let fixed = parameters.iter().filter(|(name, _)| !free.contains(&name.text.as_str()));
        let given: Vec<String> = helpers.iter().chain(fixed).take(QUOTED_LENGTH).map(definition).collect();
        let equations: Vec<&str> = equations.iter().map(|equation| equation.text.as_str()).collect();
        let (equations, given) = (equations.join(", "), given.join(", "));
        let system = if equations.len() > QUOTED_LENGTH { "of the file" } else { &equations };
        match given.len() {
            0 => format!("Take the system {system}."),
            1..=QUOTED_LENGTH => format!("Take the system {system}, with {given}."),
            _ => format!("Take the system {system}, with any parameters that the file allows."),
        }
    }

    pub fn names(&self) -> &[String] {
        &self.equations.variables()[..self.variables]
    }

    /// The number of variables with time, if that is one.
    pub fn dimension(&self) -> usize {
        self.equations.variables().len()
    }

    /// The system in which these relations do not depend on time.
    pub fn serving<'a>(&self, relations: impl IntoIterator<Item = &'a Text>) -> Result<Self, Failure> {
        let mut timed = false;
        for relation in relations {
            timed |= self.equations.relation_depends_on_time(&relation.text).map_err(|error| relation.locate(error))?;
        }
        Ok(if timed {
            Self { equations: self.equations.with_time_as_variable()?, ..self.clone() }
        } else {
            self.clone()
        })
    }

    pub fn condition<S: IntervalScalar>(&self, text: &Text) -> Result<Condition<S>, Failure> {
        Condition::parse(&self.equations, &text.text).map_err(|error| text.locate(error))
    }
}
