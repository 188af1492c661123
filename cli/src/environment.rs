//! A platform's credentials from the variables of the environment.

use stocktake_platforms::{Credentials, Platform};
use stocktake_records::shop::{Shop, Start};

use crate::exit::Trouble;

/// The credentials in the environment, each with the host that they are for.
pub(crate) struct Environment(Vec<(String, Credentials)>);

fn site_of(start: &Start) -> Option<String> {
    let host = stocktake_pipeline::host::host_of(start.url()?);
    Some(host.trim_start_matches("www.").to_owned())
}

impl Environment {
    /// Reads `STOCKTAKE_<PLATFORM>_<NAME>`. They must say which `SITE` they are for, or a crawl of
    /// another shop would send them there.
    pub(crate) fn read() -> Result<Self, Trouble> {
        let mut found = Vec::new();
        for platform in Platform::all() {
            let prefix = format!("STOCKTAKE_{}_", platform.name.to_uppercase());
            let variable = |name: &str| {
                let value = std::env::var(format!("{prefix}{}", name.to_uppercase()));
                value.ok().filter(|value| !value.trim().is_empty())
            };
            if platform.fields.iter().all(|field| variable(field.name).is_none()) {
                continue;
            }
            let site = variable("site").and_then(|site| site_of(&Start::parse(&site).ok()?.0));
            let site = site.ok_or_else(|| {
                Trouble::usage(format!("Set {prefix}SITE to the address of the shop that the other {prefix} variables are for."))
            })?;
            let credentials = platform.credentials(|field| variable(field.name));
            let wrong =
                |error| Trouble::usage(format!("{error} They come from the {prefix} variables."));
            found.push((site, credentials.map_err(wrong)?));
        }
        Ok(Self(found))
    }

    /// The credentials for a shop's site, if there are any.
    pub(crate) fn given_for(&self, shop: &Shop) -> Option<&Credentials> {
        let site = site_of(&shop.start)?;
        self.0.iter().find(|(own, _)| *own == site).map(|(_, given)| given)
    }
}
