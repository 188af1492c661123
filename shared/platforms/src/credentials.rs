//! Making, checking and renewing credentials, whatever their platform.

use jiff::Timestamp;
use serde_json::{Map, Value};
use stocktake_fetch::{Failure, FailureKind};
use url::Url;

use crate::{
    BadCredentials, Credentials, KeyField, Platform, Reply, Setback, keys::Grant, request,
};

impl Platform {
    /// Makes credentials from the values of [`Platform::fields`]. A blank value counts as none.
    pub fn credentials(
        &self,
        mut value_of: impl FnMut(&KeyField) -> Option<String>,
    ) -> Result<Credentials, BadCredentials> {
        let mut values = Map::from_iter([("platform".to_owned(), self.name.into())]);
        for field in self.fields {
            let value = value_of(field).unwrap_or_default();
            if !value.trim().is_empty() {
                values.insert(field.name.to_owned(), value.trim().into());
            } else if field.required {
                return Err(self.bad(&format!("{} is missing", field.name)));
            }
        }
        let credentials: Credentials = serde_json::from_value(Value::Object(values))
            .map_err(|_| self.bad("api_url must be an address that starts with https://"))?;
        credentials.check()?;
        Ok(credentials)
    }

    fn bad(&self, problem: &str) -> BadCredentials {
        BadCredentials(format!("These {} credentials cannot be used: {problem}.", self.title))
    }

    /// Rewords a refusal of credentials so that it says what to do.
    pub(crate) fn refusal(&self, failure: &Failure) -> Failure {
        let detail = format!(
            "{} refused the credentials: they are wrong, have expired or may not read products. {}",
            self.title, failure.detail
        );
        Failure::new(FailureKind::Http4xx, detail)
            .advising(format!("Connect the shop again. {}", self.instructions))
    }
}

impl Credentials {
    /// The key of `Shop::secrets` under which they are stored.
    pub const PURPOSE: &str = "platform";

    /// Says what is wrong with credentials that came as JSON.
    pub fn check(&self) -> Result<(), BadCredentials> {
        let (keys, bad) = (self.keys(), |problem| self.platform().bad(problem));
        let is_token = |text: &str| {
            (1..=4096).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_graphic())
        };
        if !keys.secrets().iter().all(|secret| is_token(secret.expose())) {
            return Err(bad("a key is empty, or holds a space or a character outside ASCII"));
        }
        keys.check().map_err(bad)?;
        let is_safe = |api: Url| {
            api.scheme().starts_with("http")
                && request::is_confidential(&api)
                && api.username().is_empty()
                && api.password().is_none()
        };
        if !keys.api().is_none_or(is_safe) {
            return Err(bad("api_url must start with https:// and hold no user or password"));
        }
        Ok(())
    }

    /// Whether a new token is needed before the next call.
    pub fn is_due(&self, now: Timestamp) -> bool {
        self.keys().is_due(now)
    }

    /// Whether the platform keeps one token for all who connect this store with the same app.
    pub fn is_shared(&self) -> bool {
        matches!(self, Self::Shopify(keys) if keys.has_refresh_token())
    }

    /// Whether these are a later issue of the same shared token, so that `other` no longer works.
    pub fn supersede(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Shopify(own), Self::Shopify(other)) if own.supersede(other))
    }

    /// Takes the new token from a renewal's answer. Store the credentials before the next call:
    /// a refresh token may work only once.
    pub fn renew(&mut self, reply: &Reply<'_>, now: Timestamp) -> Result<(), Failure> {
        let json = reply.json().map_err(|setback| match setback.into_failure() {
            failure if matches!(reply.status, 400 | 401 | 403) => {
                self.scrub(self.platform().refusal(&failure))
            }
            failure => self.scrub(failure),
        })?;
        let grant = Grant::read(&json, now)
            .ok_or_else(|| Setback::unreadable("The API gave no token.").into_failure())?;
        self.keys_mut().renew(grant);
        Ok(())
    }

    /// The failure without any secret that a server or client repeated in it.
    pub fn scrub(&self, mut failure: Failure) -> Failure {
        for secret in self.keys().secrets() {
            for form in [secret.expose().to_owned(), request::encode(secret.expose())] {
                failure.detail = failure.detail.replace(&form, "[hidden]");
            }
        }
        failure
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pasted(platform: &Platform) -> Credentials {
        let value = |field: &KeyField| match field.name {
            "api_url" => None,
            "shop" => Some("https://Demo.myshopify.com/".to_owned()),
            _ if field.secret => Some(" hunter2\r\n".to_owned()),
            _ => Some("123".to_owned()),
        };
        platform.credentials(value).unwrap()
    }

    #[test]
    fn every_platform_takes_its_fields_and_never_shows_a_secret() {
        for platform in Platform::all() {
            let credentials = pasted(platform);
            assert_eq!(credentials.platform().name, platform.name);
            assert!(!format!("{credentials:?}").contains("hunter2"));
            let echo = Failure::new(FailureKind::Http4xx, "Unknown key hunter2.");
            assert_eq!(credentials.scrub(echo).detail, "Unknown key [hidden].");
            let stored = serde_json::to_string(&credentials).unwrap();
            assert_eq!(serde_json::from_str::<Credentials>(&stored).unwrap(), credentials);
        }
    }

    #[test]
    fn a_token_supersedes_only_an_older_one_of_the_same_app_and_store() {
        let issued = |changes: Value| {
            let mut keys = serde_json::json!({
                "platform": "shopify", "shop": "kiln.myshopify.com", "client_id": "app",
                "client_secret": "s", "refresh_token": "r", "renew_at": "2026-01-01T10:00:00Z",
            });
            keys.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
            serde_json::from_value::<Credentials>(keys).unwrap()
        };
        let newer = issued(serde_json::json!({"renew_at": "2026-01-01T11:00:00Z"}));
        let older = issued(serde_json::json!({}));
        assert!(newer.supersede(&older) && !older.supersede(&newer));
        for (name, value) in [
            ("shop", "loom.myshopify.com"),
            ("client_id", "other"),
            ("client_secret", "guess"),
            ("api_url", "https://elsewhere.example/"),
        ] {
            assert!(!newer.supersede(&issued(serde_json::json!({name: value}))), "{name}");
        }
    }

    #[test]
    fn a_missing_value_is_named() {
        let platform = Platform::named("WooCommerce").unwrap();
        let error =
            platform.credentials(|field| (field.name == "consumer_key").then(|| "k".into()));
        assert!(error.unwrap_err().to_string().contains("consumer_secret is missing"));
    }

    #[test]
    fn an_api_address_without_tls_is_refused() {
        let error = Platform::named("magento").unwrap().credentials(|field| {
            Some(if field.secret { "k" } else { "http://shop.example/" }.to_owned())
        });
        assert!(error.unwrap_err().to_string().contains("https://"));
    }
}
