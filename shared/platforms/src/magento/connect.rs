//! Magento's hand-over of an integration. When the merchant activates it, Magento posts a form to
//! the integration's callback address, and two signed requests then trade that for a token.

use http::Method;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_fetch::HttpRequest;
use url::Url;

use super::keys::{MagentoKeys, sign_header};
use crate::{
    ConnectError, Credentials, Reply, Secret,
    connect::{self, required},
    oauth1::Signer,
    request,
};

/// What Magento posted. It holds secrets, so it is stored only sealed.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Handover {
    base: Url,
    consumer_key: Secret,
    consumer_secret: Secret,
    verifier: Secret,
}

impl Handover {
    /// Reads the posted `form`, which must come from `shop`. The post is unsigned, so the callback
    /// address has to hold a random value that is used once and tied to the shop.
    pub fn read(shop: &Url, form: &[u8]) -> Result<Self, ConnectError> {
        let form = connect::parameters(form)?;
        let base = Url::parse(required(&form, "store_base_url")?)
            .ok()
            .filter(|base| request::same_site(base, shop) && request::is_confidential(base))
            .ok_or(ConnectError::Forged("it is for another shop, or for one without https"))?;
        let secret = |name| required(&form, name).map(|value| Secret::from(value.to_owned()));
        Ok(Self {
            base,
            consumer_key: secret("oauth_consumer_key")?,
            consumer_secret: secret("oauth_consumer_secret")?,
            verifier: secret("oauth_verifier")?,
        })
    }

    /// The first request, for a request token.
    pub fn first_request(&self, now: Timestamp) -> HttpRequest {
        self.signed("oauth/token/request", "", &[], now)
    }

    /// The second request, for the access token, from the answer to the first.
    pub fn second_request(
        &self,
        first: &Reply<'_>,
        now: Timestamp,
    ) -> Result<HttpRequest, ConnectError> {
        let (token, secret) = token_of(first)?;
        let more = [("oauth_token", token.expose()), ("oauth_verifier", self.verifier.expose())];
        Ok(self.signed("oauth/token/access", secret.expose(), &more, now))
    }

    /// Reads the answer to the second request.
    pub fn credentials(self, second: &Reply<'_>) -> Result<Credentials, ConnectError> {
        let (access_token, secret) = token_of(second)?;
        connect::checked(Credentials::Magento(MagentoKeys {
            consumer_key: Some(self.consumer_key),
            consumer_secret: Some(self.consumer_secret),
            access_token,
            access_token_secret: Some(secret),
            api_url: Some(self.base),
        }))
    }

    fn signed(
        &self,
        path: &str,
        token_secret: &str,
        more: &[(&'static str, &str)],
        now: Timestamp,
    ) -> HttpRequest {
        let mut request = HttpRequest::get(request::below(&self.base, path));
        request.method = Method::POST;
        let signer = Signer {
            consumer_key: self.consumer_key.expose(),
            consumer_secret: self.consumer_secret.expose(),
            token_secret,
        };
        sign_header(&mut request, &signer, more, now);
        request
    }
}

fn token_of(reply: &Reply<'_>) -> Result<(Secret, Secret), ConnectError> {
    let mut form = connect::parameters(reply.body).unwrap_or_default();
    match (reply.status, form.remove("oauth_token"), form.remove("oauth_token_secret")) {
        (200, Some(token), Some(secret)) => Ok((token.into(), secret.into())),
        _ => Err(connect::denied(reply)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_handover_that_names_another_shop_is_refused() {
        let shop = Url::parse("https://shop.example/").unwrap();
        let read = |base: &str| {
            let keys = "oauth_consumer_key=k&oauth_consumer_secret=s&oauth_verifier=v";
            Handover::read(&shop, format!("store_base_url={base}&{keys}").as_bytes())
        };
        let first = read("https://www.shop.example/").unwrap().first_request(Timestamp::UNIX_EPOCH);
        assert_eq!(first.url.as_str(), "https://www.shop.example/oauth/token/request");
        for base in ["https://other.example/", "http://shop.example/", "https://shop.example:81/"] {
            assert!(matches!(read(base), Err(ConnectError::Forged(_))), "{base}");
        }
    }
}
