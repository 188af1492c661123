//! The request and reply of a chat completion. Servers differ in what they accept, so we ask for
//! the most and give up one thing at a time.

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::{
    context::{self, Context},
    question::Prompt,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Format {
    Schema,
    AnyJson,
    Text,
}

/// What a server has been found to accept.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Dialect {
    format: Format,
    /// Reasoning models take no temperature, and name the reply's limit otherwise.
    reasoning: bool,
    pub(crate) context: Context,
}

/// What follows from a server's reply.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Next {
    /// It holds the completion.
    Read,
    /// The server rejects something in the request, which this dialect does without.
    Rephrase(Dialect),
    /// The server is busy or had a fault, with this status.
    Wait(u64),
    /// The server refuses, with this status.
    GiveUp(u64),
}

impl Dialect {
    pub(crate) fn new(context: Context) -> Self {
        Self { format: Format::Schema, reasoning: false, context }
    }

    pub(crate) fn request(self, model: &str, prompt: &Prompt, schema: &Value) -> Value {
        let mut request = json!({
            "model": model,
            "messages": [
                {"role": "system", "content": prompt.system},
                {"role": "user", "content": prompt.user},
            ],
        });
        if self.reasoning {
            request["max_completion_tokens"] = self.context.reply_tokens().into();
        } else {
            request["max_tokens"] = self.context.reply_tokens().into();
            request["temperature"] = 0.into();
        }
        match self.format {
            Format::Schema => {
                let schema = json!({"name": "answer", "strict": true, "schema": schema});
                request["response_format"] = json!({"type": "json_schema", "json_schema": schema});
            }
            Format::AnyJson => request["response_format"] = json!({"type": "json_object"}),
            Format::Text => {}
        }
        request
    }

    /// What to do about a reply to a request in this dialect.
    pub(crate) fn next(self, prompt: &Prompt, status: u16, reply: &Value) -> Next {
        // A gateway that has already sent its 200 puts the model's own status in the body.
        let status = match &reply["error"] {
            error if status == 200 && error.is_object() => error["code"].as_u64().unwrap_or(500),
            _ if status == 200 && self.context.was_cut(prompt.bytes(), reply) => {
                return Next::Rephrase(Self { context: Context(context::SMALL), ..self });
            }
            _ if status == 200 => return Next::Read,
            _ => status.into(),
        };
        let complaint = reply.to_string();
        if status == 413 || (status != 429 && Context::is_exceeded(&complaint)) {
            return match self.context.after(&complaint) {
                Some(context) => Next::Rephrase(Self { context, ..self }),
                None => Next::GiveUp(status),
            };
        }
        // Some local servers answer 500 to a format that they cannot keep. Any other 500 must
        // not make us ask for less from then on.
        let names_format = ["_format", "schema", "grammar"].iter().any(|w| complaint.contains(w));
        let is_rejection = matches!(status, 400 | 422 | 501) || status == 500 && names_format;
        match (status, self.fallback(&complaint).filter(|_| is_rejection)) {
            (_, Some(plainer)) => Next::Rephrase(plainer),
            (408 | 409 | 429 | 500.., None) => Next::Wait(status),
            (_, None) => Next::GiveUp(status),
        }
    }

    /// What to try after a server rejected a request with this complaint.
    fn fallback(self, complaint: &str) -> Option<Self> {
        if !self.reasoning && ["max_tokens", "temperature"].iter().any(|w| complaint.contains(w)) {
            return Some(Self { reasoning: true, ..self });
        }
        let format = match self.format {
            Format::Schema => Format::AnyJson,
            Format::AnyJson => Format::Text,
            Format::Text => return None,
        };
        Some(Self { format, ..self })
    }
}

/// An object in the strict form of JSON Schema: every property is required, and no other allowed.
pub(crate) fn object_schema<'a>(properties: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    let properties: serde_json::Map<_, _> =
        properties.into_iter().map(|(name, schema)| (name.to_owned(), schema)).collect();
    let required: Vec<_> = properties.keys().collect();
    json!({"type": "object", "properties": properties, "required": required, "additionalProperties": false})
}

pub(crate) fn optional_text(description: &str) -> Value {
    json!({"type": ["string", "null"], "description": description})
}

/// The answer in a completion, past any reasoning, prose or code fence around it.
pub(crate) fn answer<T: DeserializeOwned>(completion: &Value) -> Option<T> {
    let choice = &completion["choices"][0];
    // In a reply that was cut off, a draft or an inner object could pass for the answer.
    if choice["finish_reason"] == "length" {
        return None;
    }
    let content: String = match &choice["message"]["content"] {
        Value::Array(parts) => parts.iter().filter_map(|part| part["text"].as_str()).collect(),
        text => text.as_str()?.to_owned(),
    };
    let content = content.rsplit("</think>").next()?;
    content.match_indices('{').take(20).find_map(|(start, _)| {
        serde_json::Deserializer::from_str(&content[start..]).into_iter().next()?.ok()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fresh() -> Dialect {
        Dialect::new(Context(context::LARGE))
    }

    fn prompt(bytes: usize) -> Prompt {
        Prompt { system: String::new(), user: "x".repeat(bytes) }
    }

    #[test]
    fn a_prompt_that_is_too_long_or_was_cut_shrinks_and_keeps_its_format() {
        let smaller = Next::Rephrase(Dialect::new(Context(context::SMALL)));
        let refusal = json!({"error": "the prompt is longer than the context length"});
        assert_eq!(fresh().next(&prompt(30_000), 400, &refusal), smaller);
        let having_read = |tokens: u64| json!({"usage": {"prompt_tokens": tokens}});
        assert_eq!(fresh().next(&prompt(30_000), 200, &having_read(2_051)), smaller);
        assert_eq!(fresh().next(&prompt(30_000), 200, &having_read(8_000)), Next::Read);
    }

    #[test]
    fn an_answer_is_found_in_what_surrounds_it() {
        let read = |content: &str| {
            answer::<Value>(&json!({"choices": [{"message": {"content": content}}]}))
        };
        for content in
            ["{\"a\": 1}", "<think>{\"a\": 2}</think>Use {this}:\n```json\n{\"a\": 1}\n```"]
        {
            assert_eq!(read(content), Some(json!({"a": 1})));
        }
        assert_eq!(read("{\"a\": "), None);
    }

    #[test]
    fn an_answer_may_come_in_parts_but_not_cut_off() {
        let parts = json!([{"type": "thinking", "thinking": []}, {"type": "text", "text": "{}"}]);
        let read = |reason: &str| {
            let choice = json!({"finish_reason": reason, "message": {"content": parts}});
            answer::<Value>(&json!({"choices": [choice]}))
        };
        assert_eq!([read("stop"), read("length")], [Some(json!({})), None]);
    }

    #[test]
    fn a_passing_fault_is_waited_out_and_changes_no_dialect() {
        let next =
            |status, error: Value| fresh().next(&prompt(0), status, &json!({"error": error}));
        assert_eq!(next(200, Value::Null), Next::Read);
        assert_eq!(
            next(500, json!({"message": "Retry, or give us information."})),
            Next::Wait(500)
        );
        assert_eq!(next(529, json!({"message": "Overloaded"})), Next::Wait(529));
        assert_eq!(next(200, json!({"code": 429})), Next::Wait(429));
        assert_eq!(next(401, json!({"code": "invalid_api_key"})), Next::GiveUp(401));
        let plainer = Dialect { format: Format::AnyJson, ..fresh() };
        assert_eq!(next(500, json!({"message": "Bad response_format"})), Next::Rephrase(plainer));
    }

    #[test]
    fn each_rejection_gives_up_one_thing_until_nothing_is_left() {
        let request = |dialect: Dialect| dialect.request("m", &prompt(0), &Value::Null);
        let reasoning = fresh().fallback("Unsupported parameter: 'max_tokens'").unwrap();
        assert!(request(reasoning).get("temperature").is_none());
        let formats: Vec<_> = std::iter::successors(Some(reasoning), |d| d.fallback("no"))
            .map(|dialect| request(dialect)["response_format"]["type"].clone())
            .collect();
        assert_eq!(formats, [json!("json_schema"), json!("json_object"), Value::Null]);
    }
}
