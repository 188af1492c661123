//! How many tokens a server takes in one call, and what it says when a prompt has more.

use serde_json::Value;

/// What Ollama and llama.cpp allow by default on an ordinary machine.
pub(crate) const SMALL: u64 = 4_000;
/// Enough for three pages and a model that reasons before it answers.
pub(crate) const LARGE: u64 = 32_000;
/// With fewer, nothing of a page would be left beside the instructions.
pub(crate) const LEAST: u64 = 1_500;

const MAX_REPLY_TOKENS: u64 = 4_000;

/// No tokenizer gets so many bytes of HTML into a token.
const IMPOSSIBLE_BYTES_PER_TOKEN: u64 = 8;

/// What servers call the limit when a prompt exceeds it.
const COMPLAINTS: [&str; 6] = [
    "context_length",
    "context length",
    "context size",
    "context window",
    "exceed_context",
    "prompt is too long",
];

/// The words after which a complaint gives the limit.
const BEFORE_THE_LIMIT: [&str; 3] = ["\"n_ctx\":", "context length is ", "context size ("];

/// The tokens that a prompt and its reply may have together.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Context(pub(crate) u64);

impl Context {
    pub(crate) fn reply_tokens(self) -> u64 {
        (self.0 / 4).min(MAX_REPLY_TOKENS)
    }

    /// The longest prompt. A token holds about three bytes of HTML; we reckon with two and a half.
    pub(crate) fn prompt_bytes(self) -> usize {
        usize::try_from((self.0 - self.reply_tokens()).saturating_mul(5) / 2).unwrap_or(usize::MAX)
    }

    /// Whether a server's complaint is about the length of the prompt.
    pub(crate) fn is_exceeded(complaint: &str) -> bool {
        let complaint = complaint.to_lowercase();
        COMPLAINTS.iter().any(|words| complaint.contains(words))
    }

    /// The context to try after such a complaint, unless it would be of no use.
    pub(crate) fn after(self, complaint: &str) -> Option<Self> {
        let stated = BEFORE_THE_LIMIT.iter().find_map(|words| {
            let (_, rest) = complaint.split_once(words)?;
            rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u64>().ok()
        });
        let tokens = match stated {
            Some(stated) if stated < self.0 => stated,
            None if self.0 > SMALL => SMALL,
            // The page has more tokens than we reckoned, or the limit is smaller still.
            Some(_) | None => self.0 / 3 * 2,
        };
        if tokens >= LEAST { Some(Self(tokens)) } else { None }
    }

    /// Whether the server has read only a part of the prompt. Ollama may drop its beginning, where
    /// the instructions are, and answer as if nothing had happened.
    pub(crate) fn was_cut(self, prompt_bytes: usize, completion: &Value) -> bool {
        let read = completion["usage"]["prompt_tokens"].as_u64().filter(|tokens| *tokens > 0);
        let is_too_few =
            |tokens: u64| tokens.saturating_mul(IMPOSSIBLE_BYTES_PER_TOKEN) < prompt_bytes as u64;
        prompt_bytes > Self(SMALL).prompt_bytes() && self.0 > SMALL && read.is_some_and(is_too_few)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_context_shrinks_to_what_the_server_names() {
        for (now, complaint, next) in [
            (LARGE, r#"{"type":"exceed_context_size_error","n_ctx":8192}"#, Some(8192)),
            (LARGE, "This model's maximum context length is 4096 tokens.", Some(4096)),
            (LARGE, "the prompt is longer than the context length", Some(SMALL)),
            (SMALL, "request (4200 tokens) exceeds the context size (4096 tokens)", Some(2666)),
            (SMALL, "request (2900 tokens) exceeds the context size (512 tokens)", None),
        ] {
            assert!(Context::is_exceeded(complaint), "{complaint}");
            assert_eq!(Context(now).after(complaint), next.map(Context), "{complaint}");
        }
        assert!(!Context::is_exceeded("context deadline exceeded"));
    }
}
