//! Magento's credentials.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use stocktake_fetch::HttpRequest;
use url::Url;
use utoipa::ToSchema;

use crate::{
    KeyField, Secret,
    keys::Keys,
    oauth1::Signer,
    request::{self, encode},
};

pub(super) const FIELDS: &[KeyField] = &[
    KeyField::secret("consumer_key", "Consumer key").optional(),
    KeyField::secret("consumer_secret", "Consumer secret").optional(),
    KeyField::secret("access_token", "Access token"),
    KeyField::secret("access_token_secret", "Access token secret").optional(),
    KeyField::API_URL,
];

/// The four values of a Magento integration. The access token alone works only where the shop
/// accepts it as a bearer token.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MagentoKeys {
    /// The consumer key.
    pub(super) consumer_key: Option<Secret>,
    /// The consumer secret.
    pub(super) consumer_secret: Option<Secret>,
    /// The access token.
    pub(super) access_token: Secret,
    /// The access token secret.
    pub(super) access_token_secret: Option<Secret>,
    /// The address of Magento, if it is not the shop's.
    #[schema(value_type = Option<String>, format = "uri")]
    pub(super) api_url: Option<Url>,
}

/// Signs a request in its `Authorization` header.
pub(super) fn sign_header(
    request: &mut HttpRequest,
    signer: &Signer<'_>,
    more: &[(&'static str, &str)],
    now: Timestamp,
) {
    let oauth = signer.parameters(request, &[more, &[("oauth_version", "1.0")]].concat(), now);
    let pairs: Vec<_> =
        oauth.iter().map(|(name, value)| format!("{name}=\"{}\"", encode(value))).collect();
    request::set_header(request, "authorization", &format!("OAuth {}", pairs.join(",")));
}

impl MagentoKeys {
    fn signer(&self) -> Option<Signer<'_>> {
        Some(Signer {
            consumer_key: self.consumer_key.as_ref()?.expose(),
            consumer_secret: self.consumer_secret.as_ref()?.expose(),
            token_secret: self.access_token_secret.as_ref()?.expose(),
        })
    }

    fn sign_bearer(&self, request: &mut HttpRequest) {
        let bearer = format!("Bearer {}", self.access_token.expose());
        request::set_header(request, "authorization", &bearer);
    }
}

impl Keys for MagentoKeys {
    fn check(&self) -> Result<(), &'static str> {
        match self.secrets().len() {
            1 | 4 => Ok(()),
            _ => Err("give all four values of the integration, or access_token alone"),
        }
    }

    fn secrets(&self) -> Vec<&Secret> {
        let others = [&self.consumer_key, &self.consumer_secret, &self.access_token_secret];
        others.into_iter().flatten().chain([&self.access_token]).collect()
    }

    fn api(&self) -> Option<Url> {
        self.api_url.clone()
    }

    fn sign(&self, request: &mut HttpRequest, now: Timestamp) {
        match self.signer() {
            Some(signer) => {
                sign_header(request, &signer, &[("oauth_token", self.access_token.expose())], now);
            }
            None => self.sign_bearer(request),
        }
    }

    /// Magento names the resources that are needed. It does so for an unknown bearer token too.
    fn lacks_scope(&self, refusal: &Value, signed_otherwise: bool) -> bool {
        self.signer().is_some()
            && !signed_otherwise
            && !refusal["parameters"]["resources"].is_null()
    }

    /// A signature fails behind a proxy that rewrites addresses.
    fn sign_otherwise(&self, request: &mut HttpRequest) -> bool {
        self.sign_bearer(request);
        self.signer().is_some()
    }
}
