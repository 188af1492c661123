//! A call to a mock, with the means to take it apart and check its signature.

use axum::extract;
use base64::{Engine, engine::general_purpose::STANDARD};
use hmac::{Hmac, KeyInit, Mac};
use http::{HeaderMap, Method};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;
use sha2::Sha256;
use url::Url;

use super::{CLIENT_ID, CLIENT_SECRET};
use crate::Reply;

/// A request with its body.
#[derive(Debug)]
pub struct Call {
    method: Method,
    url: Url,
    headers: HeaderMap,
    /// The body, if it is JSON.
    pub body: Value,
}

impl Call {
    /// A call that came without a socket.
    pub fn new(method: Method, url: Url, headers: HeaderMap, body: &[u8]) -> Self {
        Self { method, url, headers, body: serde_json::from_slice(body).unwrap_or_default() }
    }

    pub(super) async fn receive(request: extract::Request) -> Self {
        let (head, body) = request.into_parts();
        let body = axum::body::to_bytes(body, 1 << 20).await.unwrap_or_default();
        let host = head.headers["host"].to_str().expect("a host");
        let url = format!("http://{host}{}", head.uri).parse().expect("an address");
        Self::new(head.method, url, head.headers, &body)
    }

    /// The path.
    pub fn path(&self) -> &str {
        self.url.path()
    }

    /// A query parameter.
    pub fn parameter(&self, name: &str) -> Option<String> {
        self.url.query_pairs().find(|pair| pair.0 == name).map(|pair| pair.1.into_owned())
    }

    /// A query parameter that is a number.
    pub fn number(&self, name: &str) -> Option<usize> {
        self.parameter(name)?.parse().ok()
    }

    /// Whether a parameter with ids joined by commas is absent or names this one.
    pub(super) fn admits(&self, name: &str, id: u64) -> bool {
        self.parameter(name).is_none_or(|ids| ids.split(',').any(|own| own == id.to_string()))
    }

    /// The scheme, host and port that were asked.
    pub fn origin(&self) -> &str {
        &self.url[..url::Position::BeforePath]
    }

    pub(super) fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    pub(super) fn bearer(&self) -> Option<&str> {
        self.header("authorization")?.strip_prefix("Bearer ")
    }

    /// Whether the body holds the client's id and secret.
    pub(super) fn is_from_client(&self) -> bool {
        self.body["client_id"] == CLIENT_ID && self.body["client_secret"] == CLIENT_SECRET
    }

    /// The GraphQL query, without white space.
    pub(super) fn query(&self) -> String {
        let query = self.body["query"].as_str().map(str::to_owned).or(self.parameter("query"));
        query.unwrap_or_default().split_whitespace().collect()
    }

    /// An argument of the first GraphQL field of this name that has arguments.
    pub(super) fn argument(&self, field: &str, name: &str) -> Option<String> {
        let query = self.query();
        let arguments = query.split_once(&format!("{field}("))?.1.split_once(')')?.0;
        let value = arguments.split_once(&format!("{name}:"))?.1.split([',', '}']).next()?;
        Some(value.trim_matches('"').to_owned())
    }

    /// The part of `items` that a GraphQL connection gives, at `most`, and its `pageInfo`.
    pub(super) fn connection<'a, T>(
        &self,
        field: &str,
        items: &'a [T],
        most: usize,
    ) -> (&'a [T], Value) {
        let number = |name| self.argument(field, name).and_then(|n| n.parse::<usize>().ok());
        let start = number("after").unwrap_or(0).min(items.len());
        let end = items.len().min(start + number("first").unwrap_or(10).min(most));
        let info =
            serde_json::json!({"hasNextPage": end < items.len(), "endCursor": end.to_string()});
        (&items[start..end], info)
    }

    /// The OAuth 1.0a parameter of this name, if the call is signed with HMAC-SHA256.
    pub(super) fn signed(&self, name: &str, token_secret: &str) -> Option<String> {
        let in_header = self.header("authorization").and_then(|all| all.strip_prefix("OAuth "));
        let in_header = in_header.into_iter().flat_map(|all| all.split(',')).filter_map(|pair| {
            let (name, value) = pair.trim().split_once('=')?;
            Some((name.into(), percent_decode_str(value.trim_matches('"')).decode_utf8_lossy()))
        });
        let mut pairs: Vec<_> = self.url.query_pairs().chain(in_header).collect();
        let given = pairs.remove(pairs.iter().position(|pair| pair.0 == "oauth_signature")?).1;
        let mut encoded: Vec<_> = pairs.iter().map(|(n, v)| (encode(n), encode(v))).collect();
        encoded.sort();
        let joined: Vec<_> =
            encoded.iter().map(|(name, value)| format!("{name}={value}")).collect();
        let address = encode(&self.url[..url::Position::AfterPath]);
        let base = format!("{}&{address}&{}", self.method, encode(&joined.join("&")));
        let value = |name| pairs.iter().find(|pair| pair.0 == name).map(|pair| pair.1.to_string());
        let holds = given
            == STANDARD.encode(hmac(&format!("{CLIENT_SECRET}&{token_secret}"), &base))
            && value("oauth_signature_method")? == "HMAC-SHA256"
            && value("oauth_consumer_key")? == CLIENT_ID;
        value(name).filter(|_| holds)
    }
}

pub(super) fn encode(text: &str) -> String {
    const KEPT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    utf8_percent_encode(text, KEPT).to_string()
}

pub(super) fn hmac(key: &str, message: &str) -> Vec<u8> {
    let mac = Hmac::<Sha256>::new_from_slice(key.as_bytes()).expect("any key");
    mac.chain_update(message).finalize().into_bytes().to_vec()
}

pub(super) fn reply(status: u16, body: &Value) -> Reply {
    Reply::ok("application/json", body.to_string()).with_status(status)
}

/// Page `number`, counted from 1.
pub(super) fn page<T>(items: &[T], number: usize, size: usize) -> &[T] {
    items.chunks(size).nth(number.saturating_sub(1)).unwrap_or_default()
}

/// A decimal as a JSON number.
pub(super) fn number(decimal: &str) -> Value {
    serde_json::from_str(decimal).expect("a number")
}
