//! Values as TOML again.

use toml::de::DeValue;

/// Any text as a TOML string.
pub fn quoted(text: &str) -> String {
    // TOML has the escapes of JSON, and refuses one more control character.
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

/// Items in square brackets, a few on each line if they do not fit on one.
pub fn listed(items: impl IntoIterator<Item = String>) -> String {
    const WIDTH: usize = 100;
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut().filter(|line| line.len() + item.len() < WIDTH) {
            Some(line) => *line += &format!(", {item}"),
            None => lines.push(item),
        }
    }
    if lines.len() < 2 { format!("[{}]", lines.concat()) } else { format!("[\n    {},\n]", lines.join(",\n    ")) }
}

/// `key = value`. Numbers keep the digits that they were written with.
pub(super) fn assignment(key: &str, value: &DeValue<'_>) -> String {
    let is_bare = !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    format!("{} = {}", if is_bare { key.to_owned() } else { quoted(key) }, written(value))
}

fn written(value: &DeValue<'_>) -> String {
    match value {
        DeValue::String(text) => quoted(text),
        DeValue::Integer(number) => number.to_string(),
        DeValue::Float(number) => number.to_string(),
        DeValue::Boolean(flag) => flag.to_string(),
        DeValue::Datetime(moment) => moment.to_string(),
        DeValue::Array(items) => listed(items.iter().map(|item| written(item.get_ref()))),
        DeValue::Table(table) => {
            let entries: Vec<String> =
                table.iter().map(|(key, value)| assignment(key.get_ref(), value.get_ref())).collect();
            format!("{{ {} }}", entries.join(", "))
        }
    }
}
