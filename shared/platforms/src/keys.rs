//! What the credentials of every platform have in common.

use std::fmt;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use stocktake_fetch::HttpRequest;
use url::Url;
use utoipa::ToSchema;

use crate::json::Json;

/// A key, token or password. Its `Debug` hides it.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(from = "String")]
#[schema(value_type = String, format = Password)]
pub struct Secret(String);

impl Secret {
    pub(crate) fn expose(&self) -> &str {
        &self.0
    }

    pub(crate) fn from_json(value: &Value) -> Option<Self> {
        value.id().map(Self)
    }
}

/// Drops the white space that comes with pasting.
impl From<String> for Secret {
    fn from(text: String) -> Self {
        Self(text.trim().to_owned())
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[hidden]")
    }
}

/// One value that a merchant pastes to connect a platform.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct KeyField {
    /// Its name in JSON, in forms and, in upper case, in the environment.
    pub name: &'static str,
    /// What the platform calls it.
    pub label: &'static str,
    /// Whether it must not be shown.
    pub secret: bool,
    /// Whether no connection works without it.
    pub required: bool,
}

impl KeyField {
    pub(crate) const fn secret(name: &'static str, label: &'static str) -> Self {
        Self { name, label, secret: true, required: true }
    }

    pub(crate) const fn plain(name: &'static str, label: &'static str) -> Self {
        Self { name, label, secret: false, required: true }
    }

    pub(crate) const fn optional(self) -> Self {
        Self { required: false, ..self }
    }

    pub(crate) const API_URL: Self =
        Self::plain("api_url", "Address of the API, if it is not the usual one").optional();
}

/// Why values do not make credentials. The sentence never holds a secret.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadCredentials(pub(crate) String);

/// How a platform's credentials are used.
pub(crate) trait Keys {
    /// Says what is missing or malformed, beyond what the types rule out.
    fn check(&self) -> Result<(), &'static str> {
        Ok(())
    }

    /// Every secret held, so that none is repeated in a message.
    fn secrets(&self) -> Vec<&Secret>;

    /// The folder of the API, if it is not the shop's own.
    fn api(&self) -> Option<Url>;

    /// Whether they open the admin API, and not just the public one.
    fn are_admin(&self) -> bool {
        true
    }

    /// Adds them to a request.
    fn sign(&self, request: &mut HttpRequest, now: Timestamp);

    /// Adds them in the way that some servers need instead, if there is one.
    fn sign_otherwise(&self, _request: &mut HttpRequest) -> bool {
        false
    }

    /// Whether a refusal blames their permissions, on a platform that does not say so by status 403.
    fn lacks_scope(&self, _refusal: &Value, _signed_otherwise: bool) -> bool {
        false
    }

    /// Whether the token is missing or about to expire.
    fn is_due(&self, _now: Timestamp) -> bool {
        false
    }

    /// The request for a new token, if they can get one.
    fn renewal(&self, _api: &Url) -> Option<HttpRequest> {
        None
    }

    /// Takes the new token from the answer to [`Keys::renewal`].
    fn renew(&mut self, _grant: Grant) {}
}

/// An OAuth 2 token answer.
pub(crate) struct Grant {
    pub(crate) access_token: Secret,
    pub(crate) refresh_token: Option<Secret>,
    /// A little before the token expires, so that no call is sent with one that is about to.
    pub(crate) renew_at: Option<Timestamp>,
}

impl Grant {
    pub(crate) fn read(json: &Value, now: Timestamp) -> Option<Self> {
        let renew_at = json["expires_in"].number::<i64>().and_then(|seconds| {
            now.checked_add(SignedDuration::from_secs(seconds - (seconds / 10).min(60))).ok()
        });
        Some(Self {
            access_token: Secret::from_json(&json["access_token"])?,
            refresh_token: Secret::from_json(&json["refresh_token"]),
            renew_at,
        })
    }
}
