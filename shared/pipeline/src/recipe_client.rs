//! Sends a recipe's headers and cookies, and only to its shop.

use std::sync::Arc;

use async_trait::async_trait;
use http::{HeaderMap, HeaderName, HeaderValue, header};
use stocktake_extract::Recipe;
use stocktake_fetch::{Failure, Fetcher, HttpRequest, HttpResponse};
use stocktake_records::shop::{Shop, Start};
use url::Url;

use crate::host::host_of;

/// A client that adds a recipe's headers and cookies to requests for the shop's own host.
pub(crate) struct WithRecipe {
    client: Arc<dyn Fetcher>,
    shop: Url,
    /// The user typed no scheme, so plain http is as much the shop's as https is.
    any_scheme: bool,
    headers: HeaderMap,
    cookies: String,
}

impl WithRecipe {
    pub(crate) fn wrap(client: Arc<dyn Fetcher>, shop: &Shop, recipe: &Recipe) -> Arc<dyn Fetcher> {
        let Start::Url { url, scheme_guessed } = &shop.start else { return client };
        let headers = recipe.headers().iter().filter_map(|(name, value)| {
            Some((HeaderName::try_from(name).ok()?, HeaderValue::try_from(value).ok()?))
        });
        let cookies: Vec<_> =
            recipe.cookies().iter().map(|(n, value)| format!("{n}={value}")).collect();
        Arc::new(Self {
            client,
            shop: url.clone(),
            any_scheme: *scheme_guessed,
            headers: headers.collect(),
            cookies: cookies.join("; "),
        })
    }

    fn belongs_to_shop(&self, url: &Url) -> bool {
        is_same_site(url, &self.shop)
            && (self.any_scheme || url.scheme() == "https" || self.shop.scheme() == "http")
    }
}

pub(crate) fn is_same_site(one: &Url, other: &Url) -> bool {
    let site = |url| host_of(url).trim_start_matches("www.");
    site(one) == site(other)
}

/// Puts `cookies` before those that a request has.
pub(crate) fn add_cookies(request: &mut HttpRequest, cookies: &str) {
    let given = request.headers.get(header::COOKIE).and_then(|value| value.to_str().ok());
    let all = given.map_or_else(|| cookies.to_owned(), |given| format!("{cookies}; {given}"));
    if !cookies.is_empty()
        && let Ok(value) = HeaderValue::try_from(all)
    {
        request.headers.insert(header::COOKIE, value);
    }
}

#[async_trait]
impl Fetcher for WithRecipe {
    async fn fetch(&self, mut request: HttpRequest) -> Result<HttpResponse, Failure> {
        if self.belongs_to_shop(&request.url) {
            // A request's own headers, such as an API's credentials, win over the recipe's.
            for (name, value) in &self.headers {
                request.headers.entry(name).or_insert_with(|| value.clone());
            }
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
