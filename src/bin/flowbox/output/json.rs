//! The answer as one JSON object.

use serde_json::{Map, Value, json};

use super::answer::Answer;
use super::digits;
use crate::failure::Failure;
use crate::input::{FORMAT, Source};
use crate::task::VERSION;

fn error(failure: &Failure, answer: &Answer, source: &Source) -> Value {
    let error = &failure.error;
    let place = failure.span.as_ref().and_then(|span| source.place(span));
    let fields = [
        ("kind", Some(json!(failure.kind))),
        ("message", Some(json!(error.message()))),
        ("advice", error.advice().map(Value::from)),
        ("file", place.as_ref().map(|_| json!(source.name()))),
        ("line", place.as_ref().map(|place| json!(place.line))),
        ("column", place.as_ref().map(|place| json!(place.column))),
        ("piece", failure.piece.map(|piece| json!(piece.0))),
        ("time", error.time().map(|time| digits::interval(&time))),
        ("enclosure", error.enclosure().map(|x| digits::vector(x.iter().take(answer.variables.len())))),
    ];
    Value::Object(fields.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect())
}

pub fn render(answer: &Answer, failure: Option<&Failure>, source: &Source) -> Value {
    let mut object = Map::new();
    object.insert("format".to_owned(), json!(FORMAT));
    object.insert("status".to_owned(), json!(if failure.is_some() { "failed" } else { answer.status }));
    object.insert("variables".to_owned(), json!(answer.variables));
    object.extend(answer.fields.clone());
    object
        .extend(answer.statement().filter(|_| failure.is_none()).map(|theorem| ("theorem".to_owned(), json!(theorem))));
    object.insert("assumptions".to_owned(), json!(answer.assumptions));
    object.extend((!answer.warnings.is_empty()).then(|| ("warnings".to_owned(), json!(answer.warnings))));
    object.extend(failure.map(|failure| ("error".to_owned(), error(failure, answer, source))));
    object.insert("version".to_owned(), json!(VERSION));
    object.extend(answer.provenance.clone());
    object.into()
}
