//! A platform's credentials and a Shopify signature from the variables of the environment.

use std::fmt::Display;

use stocktake_platforms::{Credentials, Platform};
use stocktake_records::{
    shop::{Shop, Start},
    signature::Signature,
};

use crate::exit::Trouble;

/// The secrets in the environment, each with the host that it is for.
pub(crate) struct Environment {
    credentials: Vec<(String, Credentials)>,
    signature: Option<(String, Signature)>,
}

fn site_of(start: &Start) -> Option<String> {
    let host = stocktake_pipeline::host::host_of(start.url()?);
    Some(host.trim_start_matches("www.").to_owned())
}

/// The variables `STOCKTAKE_<PLATFORM>_<NAME>` of one platform.
struct Variables {
    prefix: String,
}

impl Variables {
    fn of(platform: &str) -> Self {
        Self { prefix: format!("STOCKTAKE_{}_", platform.to_uppercase()) }
    }

    fn get(&self, name: &str) -> Option<String> {
        let value = std::env::var(format!("{}{}", self.prefix, name.to_uppercase()));
        value.ok().filter(|value| !value.trim().is_empty())
    }

    /// What was `made` of them, with the `SITE` that they must name, or a crawl of another shop
    /// would send them there.
    fn for_site<T>(&self, made: Result<T, impl Display>) -> Result<(String, T), Trouble> {
        let prefix = &self.prefix;
        let site = self.get("site").and_then(|site| site_of(&Start::parse(&site).ok()?.0));
        let site = site.ok_or_else(|| {
            Trouble::usage(format!("Set {prefix}SITE to the address of the shop that the other {prefix} variables are for."))
        })?;
        let wrong =
            |error| Trouble::usage(format!("{error} They come from the {prefix} variables."));
        Ok((site, made.map_err(wrong)?))
    }
}

impl Environment {
    pub(crate) fn read() -> Result<Self, Trouble> {
        let mut found = Self { credentials: Vec::new(), signature: None };
        for platform in Platform::all() {
            let variables = Variables::of(platform.name);
            if platform.fields.iter().any(|field| variables.get(field.name).is_some()) {
                let credentials = platform.credentials(|field| variables.get(field.name));
                found.credentials.push(variables.for_site(credentials)?);
            }
        }
        let variables = Variables::of("shopify");
        if Signature::FIELDS.iter().any(|name| variables.get(name).is_some()) {
            let signature = Signature::from_fields(|name| variables.get(name));
            found.signature = Some(variables.for_site(signature)?);
        }
        Ok(found)
    }

    /// The credentials for a shop's site, if there are any.
    pub(crate) fn given_for(&self, shop: &Shop) -> Option<&Credentials> {
        let site = site_of(&shop.start)?;
        self.credentials.iter().find(|(own, _)| *own == site).map(|(_, given)| given)
    }

    /// The signature for a shop's site, if there is one.
    pub(crate) fn signature_for(&self, shop: &Shop) -> Option<&Signature> {
        let (own, signature) = self.signature.as_ref()?;
        if *own == site_of(&shop.start)? { Some(signature) } else { None }
    }
}
