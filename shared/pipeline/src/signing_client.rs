//! Sends a shop's Shopify signature, and only to that shop.

use std::sync::Arc;

use async_trait::async_trait;
use stocktake_fetch::{Failure, Fetcher, HttpRequest, HttpResponse};
use stocktake_records::signature::Signature;
use url::Url;

/// A client that signs the requests for the shop's own host. Each hop of a redirect passes through
/// it anew, so none takes the signature along.
pub(crate) struct WithSignature {
    pub(crate) client: Arc<dyn Fetcher>,
    pub(crate) shop: Url,
    pub(crate) signature: Signature,
}

#[async_trait]
impl Fetcher for WithSignature {
    async fn fetch(&self, mut request: HttpRequest) -> Result<HttpResponse, Failure> {
        if Signature::goes_to(&self.shop, &request.url) {
            self.signature.sign(&mut request.headers);
        }
        self.client.fetch(request).await
    }

    fn forget_cookies(&self) {
        self.client.forget_cookies();
    }

    fn cookies(&self) -> Option<String> {
        self.client.cookies()
    }
}
