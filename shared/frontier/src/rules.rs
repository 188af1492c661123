//! The fixed rules of a crawl, which can refuse a page by its address alone.

use serde::{Deserialize, Serialize};
use url::Url;

use crate::{
    Scope, SkipReason, Translations, action,
    address::{Address, site_of},
    robots::Robots,
};

/// The longest address that is fetched.
const MAX_URL_BYTES: usize = 4096;

/// What a crawl may fetch as a page.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Rules {
    /// The start page, after redirects.
    pub start: Url,
    /// How much of the shop is covered.
    pub scope: Scope,
    /// The folders and parameters of the shop's other languages.
    pub translations: Translations,
    /// How many links a page may be away from the start page. `None` sets no limit.
    pub max_depth: Option<u32>,
}

impl Rules {
    /// Turns a URL into an address with the start page's scheme and host, so that
    /// `http://www.shop.example/mug` is fetched as `https://shop.example/mug`.
    ///
    /// `None` if the URL is not HTTP or HTTPS, or is on another site. With [`Scope::List`], a URL
    /// on another site is accepted and keeps its scheme and host.
    pub fn on_site(&self, mut url: Url) -> Option<Address> {
        if !matches!(url.scheme(), "http" | "https") {
            return None;
        }
        let is_same_site = site_of(&url) == site_of(&self.start) && url.port() == self.start.port();
        if !is_same_site {
            return if self.scope == Scope::List { Some(Address::new(url)) } else { None };
        }
        if url.scheme() != self.start.scheme() || url.host() != self.start.host() {
            url.set_scheme(self.start.scheme()).ok()?;
            url.set_host(self.start.host_str()).ok()?;
        }
        Some(Address::new(url))
    }

    /// The start page as an [`Address`].
    pub(crate) fn start_address(&self) -> Address {
        Address::new(self.start.clone())
    }

    /// The reason never to fetch an address of this site. `None` if it may be fetched.
    pub fn refusal(&self, address: &Address, robots: &Robots) -> Option<SkipReason> {
        if address.url().as_str().len() > MAX_URL_BYTES {
            Some(SkipReason::TooLong)
        } else if action::is_asset(address) {
            Some(SkipReason::Asset)
        } else if action::is_action(address) {
            Some(SkipReason::Action)
        } else if self.translations.holds(address) {
            Some(SkipReason::Translation)
        } else if !robots.allows(address.url()) {
            Some(SkipReason::Robots)
        } else {
            None
        }
    }
}
