//! The names of enums' variants, which are the same in JSON, in forms and on the command line.

use serde::{Deserialize, Serialize, de::IntoDeserializer};

use crate::problem::{Problem, Result};

/// The name by which an enum's variant goes in JSON.
pub fn name_of(variant: &impl Serialize) -> String {
    match serde_json::to_value(variant) {
        Ok(serde_json::Value::String(name)) => name,
        _ => String::new(),
    }
}

/// The variant that goes by `name` in JSON.
pub fn named<'de, T: Deserialize<'de>>(name: &'de str) -> Result<T> {
    T::deserialize(name.into_deserializer())
        .map_err(|error: serde::de::value::Error| Problem::invalid(error))
}
