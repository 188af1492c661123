//! The JSON schemas of the operations' types, corrected where a derived schema differs from what
//! serde accepts.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use utoipa::ToSchema;

/// The named schemas that others refer to.
#[derive(Default)]
pub struct Schemas(BTreeMap<String, Value>);

impl Schemas {
    fn add(&mut self, name: String, schema: &Value) {
        let earlier = self.0.entry(name).or_insert_with(|| schema.clone());
        debug_assert_eq!(earlier, schema, "two types share a name");
    }

    /// Adds the schemas that `T` refers to, but not its own.
    pub fn add_parts<T: ToSchema>(&mut self) {
        let mut parts = Vec::new();
        T::schemas(&mut parts);
        for (name, schema) in parts {
            self.add(name, &json!(schema));
        }
    }

    /// Adds the schema of `T` and those that it refers to, and returns a `$ref` to it.
    pub fn refer_to<T: ToSchema>(&mut self) -> Value {
        self.add_parts::<T>();
        self.add(T::name().into_owned(), &json!(T::schema()));
        json!({ "$ref": format!("#/components/schemas/{}", T::name()) })
    }

    fn referred_to(&self, schema: &Value) -> Option<&Value> {
        self.0.get(schema["$ref"].as_str()?.rsplit('/').next()?)
    }

    /// The schemas as a document's components.
    pub fn into_components(self) -> Value {
        let mut components = json!(self.0);
        self.mend(&mut components);
        components
    }

    fn mend(&self, schema: &mut Value) {
        if let Some(merged) = self.tagged_variant(schema) {
            *schema = merged;
        }
        // A `u32` is called `int32`, which ends at half of its range.
        if schema["format"] == "int32" && schema.get("maximum").is_none() {
            schema["format"] = json!("int64");
            schema["maximum"] = json!(u32::MAX);
        }
        match schema {
            Value::Array(parts) => parts.iter_mut().for_each(|part| self.mend(part)),
            Value::Object(parts) => parts.values_mut().for_each(|part| self.mend(part)),
            _ => {}
        }
    }

    /// Merges a tagged variant's `allOf: [struct, tag]` into one object. If the struct forbids
    /// unknown fields it also forbids the tag, so no value would match both parts.
    fn tagged_variant(&self, schema: &Value) -> Option<Value> {
        let [fields, tag] = schema["allOf"].as_array()?.as_slice() else { return None };
        let fields = self.referred_to(fields).filter(|it| it["additionalProperties"] == false)?;
        let mut merged = fields.clone();
        merged["properties"].as_object_mut()?.extend(tag["properties"].as_object()?.clone());
        let required = [fields, tag].map(|part| part["required"].as_array().cloned());
        merged["required"] = required.into_iter().flatten().flatten().collect();
        Some(merged)
    }

    /// Whether `value` has a list where `T` has an object. Serde would take its items for the
    /// struct's fields in order, and an empty one for all the defaults.
    pub fn has_list_for_object<T: ToSchema>(value: &Value) -> bool {
        let mut schemas = Self::default();
        schemas.add_parts::<T>();
        schemas.misfits(&json!(T::schema()), value)
    }

    fn misfits(&self, schema: &Value, value: &Value) -> bool {
        let schema = self.referred_to(schema).unwrap_or(schema);
        if let Some(choices) = schema["oneOf"].as_array() {
            let mut choices = choices.iter().filter(|choice| choice["type"] != "null");
            return choices.all(|choice| self.misfits(choice, value));
        }
        match value {
            Value::Array(items) => {
                schema["type"] == "object"
                    || items.iter().any(|item| self.misfits(&schema["items"], item))
            }
            Value::Object(fields) => fields.iter().any(|(name, field)| {
                let own = schema["properties"].get(name);
                self.misfits(own.unwrap_or(&schema["additionalProperties"]), field)
            }),
            _ => false,
        }
    }
}
