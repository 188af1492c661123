//! WooCommerce's credentials.

use base64::{Engine, engine::general_purpose::STANDARD};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use stocktake_fetch::HttpRequest;
use url::Url;
use utoipa::ToSchema;

use crate::{KeyField, Secret, keys::Keys, oauth1::Signer, request};

pub(super) const FIELDS: &[KeyField] = &[
    KeyField::secret("consumer_key", "Consumer key"),
    KeyField::secret("consumer_secret", "Consumer secret"),
    KeyField::API_URL,
];

/// A WooCommerce REST API key.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct WooCommerceKeys {
    /// The consumer key, `ck_…`.
    pub(super) consumer_key: Secret,
    /// The consumer secret, `cs_…`.
    pub(super) consumer_secret: Secret,
    /// The address of WordPress, if it is not the shop's.
    #[schema(value_type = Option<String>, format = "uri")]
    pub(super) api_url: Option<Url>,
}

impl WooCommerceKeys {
    fn sign_basic(&self, request: &mut HttpRequest) {
        let login = format!("{}:{}", self.consumer_key.expose(), self.consumer_secret.expose());
        request::set_header(request, "authorization", &format!("Basic {}", STANDARD.encode(login)));
    }
}

impl Keys for WooCommerceKeys {
    fn secrets(&self) -> Vec<&Secret> {
        vec![&self.consumer_key, &self.consumer_secret]
    }

    fn api(&self) -> Option<Url> {
        self.api_url.clone()
    }

    fn sign(&self, request: &mut HttpRequest, now: Timestamp) {
        if request.url.scheme() == "https" {
            return self.sign_basic(request);
        }
        let signer = Signer {
            consumer_key: self.consumer_key.expose(),
            consumer_secret: self.consumer_secret.expose(),
            token_secret: "",
        };
        let oauth = signer.parameters(request, &[], now);
        request.url.query_pairs_mut().extend_pairs(oauth);
    }

    /// A key that may only write gets the status and code of a wrong one.
    fn lacks_scope(&self, refusal: &Value, _signed_otherwise: bool) -> bool {
        refusal["message"].as_str().is_some_and(|said| said.contains("read permissions"))
    }

    /// Some servers drop the `Authorization` header, and one behind a local proxy may take plain
    /// http for https.
    fn sign_otherwise(&self, request: &mut HttpRequest) -> bool {
        if request.url.scheme() == "https" {
            request
                .url
                .query_pairs_mut()
                .append_pair("consumer_key", self.consumer_key.expose())
                .append_pair("consumer_secret", self.consumer_secret.expose());
        } else {
            self.sign_basic(request);
        }
        true
    }
}
