//! Keeps the first answer that turned us away. Where no page can be read, it is all that shows the
//! shop's platform.

use std::sync::{Arc, OnceLock};

use async_trait::async_trait;
use bytes::Bytes;
use http::HeaderMap;
use stocktake_extract::is_bot_check;
use stocktake_fetch::{Failure, Fetcher, HttpRequest, HttpResponse};

const KEPT_BYTES: usize = 64 << 10;

/// A client that keeps the headers and the start of the body of its first refusal.
pub(crate) struct KeepingRefusal {
    pub(crate) client: Arc<dyn Fetcher>,
    pub(crate) refusal: OnceLock<(HeaderMap, Bytes)>,
}

#[async_trait]
impl Fetcher for KeepingRefusal {
    async fn fetch(&self, request: HttpRequest) -> Result<HttpResponse, Failure> {
        let response = self.client.fetch(request).await?;
        let HttpResponse { status, headers, body } = &response;
        let body = body.head(KEPT_BYTES).unwrap_or_default();
        if matches!(status, 403 | 429 | 430 | 503) || is_bot_check(*status, Some(headers), &body) {
            self.refusal.get_or_init(|| (headers.clone(), body));
        }
        Ok(response)
    }

    fn forget_cookies(&self) {
        self.client.forget_cookies();
    }

    fn cookies(&self) -> Option<String> {
        self.client.cookies()
    }
}
