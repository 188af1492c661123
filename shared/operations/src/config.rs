//! The stage's configuration, and what all requests share.

use std::sync::Arc;

use stocktake_fetch::{Guard, Network};
use stocktake_platforms::App as PlatformApp;
use stocktake_records::{Ports, settings::Settings};
use url::Url;

/// What a request through Lambda can carry: 6 MB, less base64 and the event around it.
const LAMBDA_UPLOAD_BYTES: usize = 4 << 20;

/// How an installation's API and console are set up.
#[derive(Clone)]
pub struct Config {
    /// The address under which users reach the API, with its path prefix if it has one. Without
    /// it, addresses in replies are built from each request's `Host`.
    pub public_url: Option<Url>,
    /// The hash of an operator key that is not stored: a deployed stack's first key.
    pub operator_key_hash: Option<String>,
    /// Whether anyone may sign up and get a tenant of their own.
    pub sign_up: bool,
    /// The largest file that may be uploaded.
    pub max_upload_bytes: usize,
    /// The settings that a new shop starts with.
    pub shop_settings: Settings,
    /// The operator's Shopify app. Without one, merchants paste a token.
    pub shopify_app: Option<PlatformApp>,
    /// The operator's BigCommerce app. Without one, merchants paste a token.
    pub bigcommerce_app: Option<PlatformApp>,
    /// Decides which addresses may be submitted.
    pub guard: Guard,
    /// Carries the token exchanges of the connect flows, and nothing else.
    pub network: Arc<dyn Network>,
}

impl Config {
    /// No sign-up, no configured key, no apps, and uploads that fit through Lambda.
    pub fn new(guard: Guard, network: Arc<dyn Network>) -> Self {
        Self {
            public_url: None,
            operator_key_hash: None,
            sign_up: false,
            max_upload_bytes: LAMBDA_UPLOAD_BYTES,
            shop_settings: Settings::default(),
            shopify_app: None,
            bigcommerce_app: None,
            guard,
            network,
        }
    }

    /// The same, with what the `STOCKTAKE_` variables of the environment set.
    pub fn from_environment(guard: Guard, network: Arc<dyn Network>) -> Result<Self, BadVariable> {
        Self::new(guard, network).with_variables(&|name| std::env::var(name).ok())
    }

    fn with_variables(self, lookup: &dyn Fn(&str) -> Option<String>) -> Result<Self, BadVariable> {
        let variables = Variables(lookup);
        let hash = |text: &str| {
            let is_hash = text.len() == 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
            if is_hash { Ok(text.to_owned()) } else { Err("must be a SHA-256 in hex") }
        };
        let switch = |text: &str| match text.to_ascii_lowercase().as_str() {
            "true" | "1" | "yes" | "on" => Ok(true),
            "false" | "0" | "no" | "off" => Ok(false),
            _ => Err("must be true or false"),
        };
        Ok(Self {
            public_url: variables.read("PUBLIC_URL", Self::parse_url)?,
            operator_key_hash: variables.read("OPERATOR_KEY_HASH", hash)?,
            sign_up: variables.read("SIGN_UP", switch)?.unwrap_or(false),
            shopify_app: variables.app("SHOPIFY")?,
            bigcommerce_app: variables.app("BIGCOMMERCE")?,
            ..self
        })
    }

    /// Parses a base address: http or https, without a login, query or fragment.
    pub fn parse_url(text: &str) -> Result<Url, &'static str> {
        let is_base = |url: &Url| {
            matches!(url.scheme(), "http" | "https")
                && url.username().is_empty()
                && url.password().is_none()
                && url.query().or(url.fragment()).is_none()
        };
        Url::parse(text).ok().filter(is_base).ok_or("must be an address like https://feeds.example")
    }

    /// The public address's path, without a slash at the end.
    pub fn prefix(&self) -> &str {
        self.public_url.as_ref().map_or("", |url| url.path().trim_end_matches('/'))
    }
}

/// A variable of the environment that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("STOCKTAKE_{name} {rule}.")]
pub struct BadVariable {
    name: String,
    rule: &'static str,
}

struct Variables<'a>(&'a dyn Fn(&str) -> Option<String>);

impl Variables<'_> {
    /// An empty variable counts as unset, because the stack's template passes unused parameters so.
    fn read<T>(
        &self,
        name: &str,
        parse: impl Fn(&str) -> Result<T, &'static str>,
    ) -> Result<Option<T>, BadVariable> {
        let value = self.0(&format!("STOCKTAKE_{name}")).filter(|value| !value.trim().is_empty());
        let parsed = value.map(|value| parse(value.trim())).transpose();
        parsed.map_err(|rule| BadVariable { name: name.to_owned(), rule })
    }

    fn app(&self, platform: &str) -> Result<Option<PlatformApp>, BadVariable> {
        let text = |part| self.read(&format!("{platform}_APP_{part}"), |text| Ok(text.to_owned()));
        let base = self.read(&format!("{platform}_APP_URL"), Config::parse_url)?;
        match (text("ID")?, text("SECRET")?) {
            (Some(client_id), Some(secret)) => {
                Ok(Some(PlatformApp { client_id, client_secret: secret.into(), base }))
            }
            (None, None) => Ok(None),
            _ => Err(BadVariable {
                name: format!("{platform}_APP_ID"),
                rule: "and its _SECRET must be set together",
            }),
        }
    }
}

/// What all requests share.
pub struct App {
    /// The table, blob store, queues, vault and clock.
    pub ports: Ports,
    /// The installation's configuration.
    pub config: Config,
}

#[cfg(test)]
mod tests {
    use stocktake_fetch::HttpNetwork;

    use super::*;

    fn config(variables: &[(&str, &str)]) -> Result<Config, String> {
        let lookup = |name: &str| {
            variables.iter().find(|(key, _)| *key == name).map(|(_, value)| (*value).to_owned())
        };
        let config = Config::new(Guard::default(), Arc::new(HttpNetwork::new(Guard::default())));
        config.with_variables(&lookup).map_err(|error| error.to_string())
    }

    #[test]
    fn an_empty_variable_counts_as_unset() {
        let variables = [("STOCKTAKE_OPERATOR_KEY_HASH", ""), ("STOCKTAKE_SIGN_UP", "True")];
        let config = config(&variables).unwrap();
        assert!(config.operator_key_hash.is_none() && config.sign_up);
    }

    #[test]
    fn a_wrong_variable_is_named() {
        for name in ["PUBLIC_URL", "OPERATOR_KEY_HASH", "SIGN_UP", "SHOPIFY_APP_ID"] {
            let name = format!("STOCKTAKE_{name}");
            assert!(config(&[(&name, "feeds.example")]).err().unwrap().starts_with(&name));
        }
    }
}
