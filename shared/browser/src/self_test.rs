//! Draws a page of our own, to show that the browser works.

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use bytes::Bytes;
use futures_util::FutureExt;
use http::{HeaderMap, HeaderValue, header};
use stocktake_fetch::{Failure, FailureKind, Fetcher, HttpRequest, HttpResponse};
use url::Url;

use crate::{BrowserError, Browsers, Drawing, Impression, Persona};

/// Text without a font has no width, and a browser without fonts misjudges what a page shows.
const PAGE: &str = "<!doctype html><body><span>Mug</span><script>
    const span = document.querySelector('span');
    if (span.offsetWidth > 0) span.textContent = 'drawn-' + 6 * 7;</script>";
const DRAWN: &str = "drawn-42";
const TIME: Duration = Duration::from_secs(30);

/// The page asks for nothing, and would get nothing.
struct Offline;

#[async_trait]
impl Fetcher for Offline {
    async fn fetch(&self, _: HttpRequest) -> Result<HttpResponse, Failure> {
        Err(Failure::new(FailureKind::Network, "The browser's test makes no requests."))
    }
}

fn is_drawn(html: &[u8]) -> bool {
    String::from_utf8_lossy(html).contains(DRAWN)
}

impl Browsers {
    /// Starts or reaches the browser, and has it run a script. Nothing is fetched.
    pub async fn self_test(self: &Arc<Self>) -> Result<(), BrowserError> {
        let url = Url::parse("https://check.invalid/");
        let url = url.map_err(|error| BrowserError::Unavailable(error.to_string()))?;
        let html = HeaderValue::from_static("text/html; charset=utf-8");
        let judge = |html: Bytes| {
            let found = if is_drawn(&html) { Impression::Product } else { Impression::Unfinished };
            std::future::ready(found).boxed()
        };
        let drawing = Drawing {
            url: &url,
            headers: &HeaderMap::from_iter([(header::CONTENT_TYPE, html)]),
            body: PAGE.into(),
            fetcher: &Offline,
            pace: Duration::ZERO,
            time: TIME,
            judge: &judge,
        };
        if is_drawn(&self.session(Persona::default()).draw(drawing).await?.html) {
            return Ok(());
        }
        Err(BrowserError::Unavailable("it runs no scripts, or has no fonts".to_owned()))
    }
}
