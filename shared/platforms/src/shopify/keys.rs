//! Shopify's credentials and their renewal.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use stocktake_fetch::HttpRequest;
use url::Url;
use utoipa::ToSchema;

use crate::{
    KeyField, Secret,
    keys::{Grant, Keys},
    request,
};

pub(super) const FIELDS: &[KeyField] = &[
    KeyField::plain("shop", "Store domain (name.myshopify.com)"),
    KeyField::secret("access_token", "Admin API access token").optional(),
    KeyField::plain("client_id", "Client ID").optional(),
    KeyField::secret("client_secret", "Client secret").optional(),
    KeyField::secret("refresh_token", "Refresh token").optional(),
    KeyField::API_URL,
];

pub(super) const TOKEN_PATH: &str = "admin/oauth/access_token";

/// A Shopify access token, or an app's client id and secret with which to get one.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ShopifyKeys {
    /// The store's `name.myshopify.com`.
    pub(super) shop: String,
    /// The Admin API access token.
    pub(super) access_token: Option<Secret>,
    /// The app's client id.
    pub(super) client_id: Option<String>,
    /// The app's client secret.
    pub(super) client_secret: Option<Secret>,
    /// What renews an expiring token.
    pub(super) refresh_token: Option<Secret>,
    /// When the token is to be renewed.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub(super) renew_at: Option<Timestamp>,
    /// Stands in for `https://name.myshopify.com`.
    #[schema(value_type = Option<String>, format = "uri")]
    pub(super) api_url: Option<Url>,
}

/// The store's `name.myshopify.com`, from that or its address as pasted.
pub(super) fn domain(pasted: &str) -> Option<String> {
    let lower = pasted.trim().to_ascii_lowercase();
    let host = lower.strip_prefix("https://").unwrap_or(&lower).trim_end_matches('/');
    let name = host.strip_suffix(".myshopify.com")?;
    let plain = name.starts_with(|c: char| c.is_ascii_alphanumeric())
        && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-' || b == b'_');
    plain.then(|| host.to_owned())
}

/// The folder of a store's admin, unless `stand_in` replaces it.
pub(super) fn admin_host(shop: &str, stand_in: Option<&Url>) -> Option<Url> {
    let own = Url::parse(&format!("https://{}/", domain(shop)?)).ok()?;
    Some(stand_in.cloned().unwrap_or(own))
}

impl ShopifyKeys {
    /// Shopify keeps one refresh token for each app and store, so a newer one retires `other`'s.
    pub(crate) fn supersede(&self, other: &Self) -> bool {
        self.refresh_token.is_some()
            && other.refresh_token.is_some()
            && self.api() == other.api()
            && domain(&self.shop) == domain(&other.shop)
            && self.client_id == other.client_id
            && self.client_secret == other.client_secret
            && self.renew_at > other.renew_at
    }

    pub(crate) fn has_refresh_token(&self) -> bool {
        self.refresh_token.is_some()
    }
}

impl Keys for ShopifyKeys {
    fn check(&self) -> Result<(), &'static str> {
        self.api().ok_or("shop must be of the form name.myshopify.com")?;
        if self.access_token.is_none() && (self.client_id.is_none() || self.client_secret.is_none())
        {
            return Err("give access_token, or client_id and client_secret");
        }
        Ok(())
    }

    fn secrets(&self) -> Vec<&Secret> {
        [&self.access_token, &self.client_secret, &self.refresh_token]
            .into_iter()
            .flatten()
            .collect()
    }

    fn api(&self) -> Option<Url> {
        admin_host(&self.shop, self.api_url.as_ref())
    }

    fn sign(&self, request: &mut HttpRequest, _now: Timestamp) {
        if let Some(token) = &self.access_token {
            request::set_header(request, "x-shopify-access-token", token.expose());
        }
    }

    fn lacks_scope(&self, refusal: &Value, _signed_otherwise: bool) -> bool {
        refusal["errors"][0]["extensions"]["code"] == "ACCESS_DENIED"
    }

    fn is_due(&self, now: Timestamp) -> bool {
        self.access_token.is_none() || self.renew_at.is_some_and(|at| at <= now)
    }

    fn renewal(&self, api: &Url) -> Option<HttpRequest> {
        let mut body = json!({
            "client_id": self.client_id.as_ref()?,
            "client_secret": self.client_secret.as_ref()?.expose(),
            "grant_type": "client_credentials",
        });
        if let Some(token) = &self.refresh_token {
            body["grant_type"] = "refresh_token".into();
            body["refresh_token"] = token.expose().into();
        }
        Some(request::post(request::below(api, TOKEN_PATH), &body))
    }

    fn renew(&mut self, grant: Grant) {
        self.access_token = Some(grant.access_token);
        self.refresh_token = grant.refresh_token.or(self.refresh_token.take());
        self.renew_at = grant.renew_at;
    }
}
