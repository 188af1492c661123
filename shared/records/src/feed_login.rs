//! The user and password of a shop's feed.

use base64::{Engine, engine::general_purpose::STANDARD};
use http::HeaderValue;
use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Result, codec::stored_part};
use url::Url;

use crate::{Ports, shop::Shop};

/// A login for HTTP Basic authentication, bound to the host that it was given for. It has no
/// `Debug`, so that it cannot be logged.
#[derive(Clone, Serialize, Deserialize)]
pub struct FeedLogin {
    feed: Url,
    /// The base64 of `user:password`.
    token: String,
}

stored_part!(FeedLogin as feed_login);

impl FeedLogin {
    /// Its name in [`Shop::secrets`].
    pub const PURPOSE: &str = "feed";

    /// The login of the feed at `feed`, as typed into a form.
    pub fn new(feed: &Url, user: &str, password: &str) -> Self {
        Self { feed: feed.clone(), token: STANDARD.encode(format!("{user}:{password}")) }
    }

    /// The login that [`crate::shop::Start::parse`] took out of an address.
    pub fn from_address(feed: &Url, (user, password): &(String, String)) -> Self {
        let plain: Vec<u8> = percent_decode_str(&format!("{user}:{password}")).collect();
        Self { feed: feed.clone(), token: STANDARD.encode(plain) }
    }

    /// Seals it into a shop's record, which the caller then stores.
    pub fn seal_into(&self, ports: &Ports, shop: &mut Shop) -> Result<()> {
        shop.secrets.insert(Self::PURPOSE.to_owned(), ports.vault.seal(&shop.id.0, self)?);
        Ok(())
    }

    /// A shop's login, if it has one.
    pub fn of(ports: &Ports, shop: &Shop) -> Result<Option<Self>> {
        shop.secrets
            .get(Self::PURPOSE)
            .map(|sealed| ports.vault.open(&shop.id.0, sealed))
            .transpose()
    }

    /// The `Authorization` header for `url`: only on the feed's own host and port, or on that
    /// host's https twin. It never follows a redirect elsewhere, or down to http.
    pub fn header_for(&self, url: &Url) -> Option<HeaderValue> {
        let is_upgrade = url.scheme() == "https"
            && url.host() == self.feed.host()
            && url.port() == self.feed.port();
        if url.origin() != self.feed.origin() && !is_upgrade {
            return None;
        }
        let mut header = HeaderValue::try_from(format!("Basic {}", self.token)).ok()?;
        header.set_sensitive(true);
        Some(header)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_login_goes_only_to_its_own_host() {
        let header = |feed: &str, url: &str| {
            let login =
                FeedLogin::from_address(&feed.parse().unwrap(), &("a%40b".into(), "c".into()));
            login.header_for(&url.parse().unwrap())
        };
        assert_eq!(
            header("http://shop.example/f", "https://shop.example/g").unwrap(),
            "Basic YUBiOmM="
        );
        for other in
            ["http://shop.example/f", "https://shop.example:8443/f", "https://cdn.shop.example/f"]
        {
            assert_eq!(header("https://shop.example/f", other), None, "{other}");
        }
    }
}
