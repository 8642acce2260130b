//! The answer as one JSON object.

use serde_json::{Map, Value, json};

use super::{Answer, Node};
use crate::failure::Failure;
use crate::input::{FORMAT, Source};

fn record(fields: &[(&'static str, Node)]) -> Map<String, Value> {
    fields.iter().map(|(name, node)| ((*name).to_owned(), value(node))).collect()
}

fn value(node: &Node) -> Value {
    match node {
        Node::Interval { ends, .. } => json!(ends),
        Node::List(items) => items.iter().map(value).collect(),
        Node::Record(fields) => record(fields).into(),
        Node::Plain(value) => value.clone(),
    }
}

fn error(failure: &Failure, answer: &Answer, source: &Source) -> Value {
    let error = &failure.error;
    let place = failure.span.as_ref().and_then(|span| source.place(span));
    let fields = [
        ("kind", Some(json!(error.kind().name()))),
        ("message", Some(json!(error.message()))),
        ("advice", error.advice().map(Value::from)),
        ("file", place.as_ref().map(|_| json!(source.name()))),
        ("line", place.as_ref().map(|place| json!(place.line))),
        ("column", place.as_ref().map(|place| json!(place.column))),
        ("piece", failure.piece.map(|piece| json!(piece.0))),
        ("time", error.time().map(|time| value(&Node::interval(&time)))),
        ("enclosure", error.enclosure().map(|x| value(&Node::vector(x.iter().take(answer.variables.len()))))),
    ];
    Value::Object(fields.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect())
}

pub fn render(answer: &Answer, failure: Option<&Failure>, source: &Source) -> Value {
    let mut object = Map::new();
    object.insert("format".to_owned(), json!(FORMAT));
    object.insert("status".to_owned(), json!(if failure.is_some() { "failed" } else { answer.status }));
    object.insert("variables".to_owned(), json!(answer.variables));
    object.extend(record(&answer.fields));
    object.extend(record(&answer.details));
    object.extend(failure.map(|failure| ("error".to_owned(), error(failure, answer, source))));
    object.insert("version".to_owned(), json!(env!("CARGO_PKG_VERSION")));
    object.extend(answer.settings.clone().map(|settings| ("settings".to_owned(), settings)));
    object.into()
}
