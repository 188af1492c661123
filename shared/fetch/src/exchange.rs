//! One HTTP request and its answer, and the traits that make it.

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use bytes::Bytes;
use http::{HeaderMap, Method};
use url::Url;

use crate::{Failure, FailureKind};

/// Hands out clients. The real one guards addresses; a simulation answers from memory.
pub trait Network: Send + Sync {
    /// A client with its own cookies.
    fn client(&self, profile: &Profile) -> Result<Arc<dyn Fetcher>, Failure>;
}

/// Makes single requests.
#[async_trait]
pub trait Fetcher: Send + Sync {
    /// Makes one request. It neither retries nor follows redirects, because every hop has to keep
    /// its host's pace. Any status is an `Ok`.
    async fn fetch(&self, request: HttpRequest) -> Result<HttpResponse, Failure>;

    /// The cookies held, in a form that [`Profile::cookies`] takes back in a later turn.
    fn cookies(&self) -> Option<String> {
        None
    }

    /// Drops all cookies, which ends the session with a shop.
    fn forget_cookies(&self) {}
}

/// How a client presents itself.
#[derive(Debug, Clone, Default)]
pub struct Profile {
    /// Replaces the default User-Agent.
    pub user_agent: Option<String>,
    /// The `Accept-Language` header.
    pub language: Option<String>,
    /// Cookies from [`Fetcher::cookies`].
    pub cookies: Option<String>,
    /// Keeps to the proxies of this country, given as a code such as `DE`.
    pub country: Option<String>,
}

/// A request. It has no `Debug`, because its address and headers may hold credentials.
#[derive(Clone)]
pub struct HttpRequest {
    /// The method.
    pub method: Method,
    /// The address.
    pub url: Url,
    /// Headers beyond the client's own.
    pub headers: HeaderMap,
    /// The body to send.
    pub body: Option<Bytes>,
    /// The time allowed for the whole exchange.
    pub timeout: Duration,
    /// The most bytes accepted, after decompression. With a `Range` header, a longer body is cut off
    /// there and is no failure.
    pub max_bytes: u64,
    /// Whether the body goes to a temporary file instead of memory.
    pub spool: bool,
    /// Whether it is made as by a stranger: the client neither sends nor keeps cookies.
    pub anonymous: bool,
}

impl HttpRequest {
    /// A GET with the limits of a page.
    pub fn get(url: Url) -> Self {
        Self {
            method: Method::GET,
            url,
            headers: HeaderMap::new(),
            body: None,
            timeout: Duration::from_secs(30),
            max_bytes: 16 << 20,
            spool: false,
            anonymous: false,
        }
    }
}

/// A whole answer.
#[derive(Debug)]
pub struct HttpResponse {
    /// The status code.
    pub status: u16,
    /// The headers.
    pub headers: HeaderMap,
    /// The body, decompressed.
    pub body: Body,
}

impl HttpResponse {
    /// A header's value, if it is text.
    pub fn header(&self, name: &str) -> Option<&str> {
        std::str::from_utf8(self.headers.get(name)?.as_bytes()).ok()
    }
}

/// An answer's body.
#[derive(Debug)]
pub enum Body {
    /// In memory.
    Bytes(Bytes),
    /// In a temporary file, which goes when this is dropped.
    File(tempfile::NamedTempFile),
}

impl Body {
    /// Up to `limit` bytes from the start. Blocks on a file.
    pub fn head(&self, limit: usize) -> Result<Bytes, Failure> {
        use std::io::Read;
        match self {
            Self::Bytes(bytes) => Ok(bytes.slice(..limit.min(bytes.len()))),
            Self::File(file) => {
                let mut bytes = Vec::new();
                file.reopen()
                    .and_then(|file| file.take(limit as u64).read_to_end(&mut bytes))
                    .map_err(|error| {
                        Failure::new(
                            FailureKind::Network,
                            format!("The download could not be read back: {error}."),
                        )
                    })?;
                Ok(bytes.into())
            }
        }
    }
}
