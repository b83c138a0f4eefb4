//! State as rows of text.

use serde::Serialize;
use serde_json::Value;

use crate::document::Rows;

/// A row for each field, and for each field of a field. Labels and what is absent have none.
pub(super) fn rows(prefix: &str, value: &impl Serialize) -> Rows {
    let mut rows = Rows::new();
    flatten(prefix, &json(value), &mut rows);
    rows
}

pub(super) fn json(value: &impl Serialize) -> Value {
    serde_json::to_value(value).expect("the pipeline's state has text for keys")
}

fn flatten(name: &str, value: &Value, rows: &mut Rows) {
    let inner = |key: &str| format!("{name} {}", key.replace('_', " ")).trim().to_owned();
    match value {
        Value::Null => {}
        Value::Object(fields) => {
            fields.iter().filter(|(key, _)| *key != "label").for_each(|(key, field)| flatten(&inner(key), field, rows));
        }
        Value::Array(items) if items.iter().any(|item| item.is_object() || item.is_array()) => {
            items.iter().enumerate().for_each(|(index, item)| flatten(&inner(&index.to_string()), item, rows));
        }
        _ => rows.push((name.into(), text(value))),
    }
}

/// A value, or a list of them, on one line.
pub(super) fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Bool(is_true) => if *is_true { "yes" } else { "no" }.into(),
        Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(", "),
        Value::Number(number) => match number.as_f64().filter(|_| number.is_f64()).map(|number| number as f32) {
            Some(number) if number.abs() >= 1e9 => format!("{number:e}"),
            Some(number) => number.to_string(),
            None => number.to_string(),
        },
        _ => "none".into(),
    }
}
