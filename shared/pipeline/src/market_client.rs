//! Sends the cookies that a market's address names, and only to its shop.

use std::sync::Arc;

use async_trait::async_trait;
use stocktake_fetch::{Failure, Fetcher, HttpRequest, HttpResponse};
use stocktake_records::{market::Switch, shop::Shop};
use url::Url;

use crate::recipe_client::{add_cookies, is_same_site};

/// A client that stays in a market that cookies choose. A stranger's request gets none of them.
pub(crate) struct InMarket {
    client: Arc<dyn Fetcher>,
    shop: Url,
    cookies: String,
}

impl InMarket {
    pub(crate) fn wrap(client: Arc<dyn Fetcher>, shop: &Shop) -> Arc<dyn Fetcher> {
        let Some(url) = shop.start.url() else { return client };
        let pair = |switch| match switch {
            Switch::Cookie(name, value) => Some(format!("{name}={value}")),
            Switch::Form(..) | Switch::Link(_) => None,
        };
        let cookies: Vec<String> = Switch::all_of(url).into_iter().filter_map(pair).collect();
        if cookies.is_empty() {
            return client;
        }
        Arc::new(Self { client, shop: url.clone(), cookies: cookies.join("; ") })
    }
}

#[async_trait]
impl Fetcher for InMarket {
    async fn fetch(&self, mut request: HttpRequest) -> Result<HttpResponse, Failure> {
        if !request.anonymous && is_same_site(&request.url, &self.shop) {
            add_cookies(&mut request, &self.cookies);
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
