//! The `[feeds]` settings, and the checks of rules and edits.

use serde::{Deserialize, Serialize};
use stocktake_catalog::{
    Attribute, Channel, Country, Currency, Edit, Rule,
    settings::{Setting, UnknownStock, WrongSetting},
};
use url::Url;
use utoipa::ToSchema;

const MAX_RULES: usize = 200;

/// How a catalog is published.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct FeedSettings {
    /// What the feeds say of an offer whose shop gives no sign of stock.
    pub unknown_stock: UnknownStock,
    /// The days from an offer's first failed read until it is withdrawn.
    pub stale_days: u32,
    /// The currency of prices that name none.
    pub currency: Option<Currency>,
    /// How many publications are kept, the current one included.
    pub keep_publications: u32,
    /// Where the offers are sold, which decides the checks. Without it, the shop's currency, domain
    /// and language tell.
    pub country: Option<Country>,
    /// Whether the costs of shipping are set in the channels' accounts.
    pub shipping_in_account: bool,
    /// How many main pictures a crawl fetches to check them. Without it, that is `some` for a shop
    /// and `none` for a feed.
    pub pictures: Option<PictureChoice>,
    /// The shop's address, for a file that has no whole links, such as a platform's product export.
    #[schema(value_type = Option<String>)]
    pub shop_url: Option<Url>,
    /// The channels that get a feed beside Google, Meta and idealo.
    pub extra: Vec<Channel>,
    /// What the merchant is called, for the channels that ask. Without it, the shop's domain.
    pub seller_name: Option<String>,
    /// Whether each feed is also written gzipped.
    pub gzip: bool,
}

/// How many main pictures a crawl fetches to check them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum PictureChoice {
    /// Up to 200 that were not checked before.
    Some,
    /// All that were not checked before.
    All,
    /// None.
    None,
}

impl Default for FeedSettings {
    fn default() -> Self {
        Self {
            unknown_stock: UnknownStock::InStock,
            stale_days: 7,
            currency: None,
            keep_publications: 10,
            country: None,
            shipping_in_account: false,
            pictures: None,
            shop_url: None,
            extra: Vec::new(),
            seller_name: None,
            gzip: false,
        }
    }
}

impl FeedSettings {
    pub(super) fn validate(&self) -> Result<(), WrongSetting> {
        if self.stale_days > 365 {
            Err(Setting::StaleDays.refuse("must be from 0 to 365"))
        } else if !(2..=50).contains(&self.keep_publications) {
            Err(Setting::KeepPublications.refuse("must be from 2 to 50"))
        } else if self.shop_url.as_ref().is_some_and(|url| !is_public_address(url)) {
            Err(Setting::ShopUrl
                .refuse("must start with https:// or http://, and hold no user or password"))
        } else if self.seller_name.as_ref().is_some_and(|name| name.chars().count() > 70) {
            Err(Setting::SellerName.refuse("may have 70 characters at most"))
        } else if self.extra.len() > Channel::all().count() {
            Err(Setting::ExtraChannels.refuse("must name each channel once"))
        } else {
            Ok(())
        }
    }
}

/// Whether an address may stand in a feed's links.
fn is_public_address(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
        && url.username().is_empty()
        && url.password().is_none()
}

/// Says in a sentence which rule is wrong, if one is.
pub fn check_rules(rules: &[Rule]) -> Result<(), String> {
    check_new_rules(rules, &[])
}

/// The same for those of `rules` that are not `stored`. An earlier release may have taken a rule
/// that this one refuses, and that must not keep its shop from being changed.
pub fn check_new_rules(rules: &[Rule], stored: &[Rule]) -> Result<(), String> {
    if rules.len() > MAX_RULES {
        return Err(format!("there are more than {MAX_RULES} rules"));
    }
    for (rule, number) in rules.iter().zip(1..) {
        if !stored.contains(rule) {
            rule.check(Attribute::exists).map_err(|fault| format!("rule {number}: {fault}"))?;
        }
    }
    Ok(())
}

/// Says in a sentence what is wrong with the edit of the offer `id`, if anything is.
pub fn check_edit(id: &str, edit: &Edit) -> Result<(), String> {
    match edit.attributes.keys().find(|name| !Attribute::exists(name)) {
        Some(name) => Err(format!("no feed has an attribute {name:?}")),
        None => edit.check(),
    }
    .map_err(|fault| format!("the edit of {id:?}: {fault}"))
}
