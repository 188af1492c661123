//! The operator's model: where it is, and how much of it may be used.

use std::fmt;

use serde::Deserialize;
use url::Url;

use crate::context::{self, Context};

/// The `[model]` settings.
#[derive(Clone, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Endpoint {
    /// The base address of an OpenAI-compatible API, such as `http://localhost:11434/v1`.
    pub url: String,
    /// The model's name there.
    pub name: String,
    /// The API key, if the server wants one.
    pub key: Option<String>,
    /// The most calls that one crawl makes.
    pub(crate) calls_per_crawl: u64,
    /// The most tokens that one tenant uses in a day, in UTC.
    pub(crate) tokens_per_tenant_day: u64,
    /// The tokens that the server takes in one call, if they are known.
    pub(crate) context_tokens: Option<u64>,
}

impl Default for Endpoint {
    fn default() -> Self {
        Self {
            url: String::new(),
            name: String::new(),
            key: None,
            calls_per_crawl: 50,
            tokens_per_tenant_day: 1_000_000,
            context_tokens: None,
        }
    }
}

impl Endpoint {
    /// The context to begin with. A server without TLS is taken for a local one, which may cut a
    /// long prompt in silence.
    pub(crate) fn context(&self, url: &Url) -> Result<Context, &'static str> {
        match self.context_tokens {
            Some(..context::LEAST) => Err("model.context_tokens must be 1500 or more"),
            Some(tokens) => Ok(Context(tokens)),
            None if url.scheme() == "http" => Ok(Context(context::SMALL)),
            None => Ok(Context(context::LARGE)),
        }
    }

    /// The address of chat completions, or a sentence on which setting is wrong.
    pub(crate) fn completions(&self) -> Result<Url, &'static str> {
        let url =
            Url::parse(self.url.trim()).ok().filter(|u| matches!(u.scheme(), "http" | "https"));
        let mut url =
            url.ok_or("model.url must be an address such as http://localhost:11434/v1")?;
        if self.name.trim().is_empty() {
            return Err("model.name must name a model of that server");
        }
        let base = url.path().trim_end_matches('/').trim_end_matches("/chat/completions");
        url.set_path(&format!("{}/chat/completions", if base.is_empty() { "/v1" } else { base }));
        Ok(url)
    }
}

impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Endpoint").field("name", &self.name).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_address_may_be_given_with_or_without_its_path() {
        for url in ["http://a.test", "http://a.test/v1/", " http://a.test/v1/chat/completions"] {
            let endpoint = Endpoint { url: url.into(), name: "m".into(), ..Endpoint::default() };
            assert_eq!(
                endpoint.completions().unwrap().as_str(),
                "http://a.test/v1/chat/completions"
            );
        }
        assert!(Endpoint::default().completions().is_err());
    }
}
