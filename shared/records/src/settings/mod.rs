//! What a merchant can set for a shop: the same in `stocktake.toml` and in the API's JSON.

mod crawl;
mod feeds;

use std::collections::BTreeMap;

use stocktake_catalog::{
    Channel, Outlet,
    custom_feed::CustomFeed,
    settings::{
        CategoryMap, CategoryName, FeedTerms, Shipping, WrongSetting, validate_link_parameters,
    },
};

use crate::edits::Edits;

pub use crawl::{BrowserChoice, CrawlSettings, FillChoice, SourceChoice};
pub use feeds::{FeedSettings, PictureChoice, check_edit, check_new_rules, check_rules};
use serde::{Deserialize, Serialize};
pub use stocktake_catalog::settings::{IdealoSettings, ImportSettings, UnknownStock};
use stocktake_catalog::{Edit, Rule};
use utoipa::ToSchema;

/// A shop's settings. None is needed to start, and none is a secret.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// How the shop is crawled.
    pub crawl: CrawlSettings,
    /// How its own feed is read.
    pub import: ImportSettings,
    /// How its catalog is published.
    pub feeds: FeedSettings,
    /// The terms that idealo asks for. Without them no idealo feed is written.
    pub idealo: Option<IdealoSettings>,
    /// Rules for the offers of each feed, applied in order.
    pub rules: Vec<Rule>,
    /// Corrections by offer id. A stored edit of the same offer is applied after these.
    pub edits: BTreeMap<String, Edit>,
    /// What delivery costs, by country.
    pub shipping: Vec<Shipping>,
    /// The shop's category paths, such as `Damen > Kleider`, each with its category in Google's
    /// taxonomy. An entry also holds for the paths below it, and `*` for all.
    pub categories: BTreeMap<String, CategoryName>,
    /// What is added to the links of each channel's feed, such as `utm_source=google`.
    pub link_parameters: BTreeMap<Channel, String>,
    /// The feeds whose columns or elements the merchant defines.
    pub custom_feeds: Vec<CustomFeed>,
}

impl Settings {
    /// Says in a sentence which setting is wrong, if one is.
    pub fn check(&self) -> Result<(), String> {
        self.check_as_change_of(&Self::default())
    }

    /// The same for settings that replace `stored` ones, whose rules are not checked again.
    pub fn check_as_change_of(&self, stored: &Self) -> Result<(), String> {
        self.validate_values().map_err(|wrong| wrong.to_string())?;
        self.check_rules(&self.rules, &stored.rules)?;
        self.edits.iter().try_for_each(|(id, edit)| check_edit(id, edit))
    }

    /// Says in a sentence which of `rules` is wrong under these settings, if one is. Those that are
    /// `stored` are not checked again, so one may outlast the custom feed that it names.
    pub fn check_rules(&self, rules: &[Rule], stored: &[Rule]) -> Result<(), String> {
        check_new_rules(rules, stored)?;
        for (rule, number) in rules.iter().zip(1..).filter(|(rule, _)| !stored.contains(rule)) {
            if let Some(unknown) =
                rule.outlets().find(|named| self.outlets().all(|it| it != *named))
            {
                let names: Vec<_> = self.outlets().map(|it| it.as_str().to_owned()).collect();
                let names = names.join(", ");
                return Err(format!("rule {number}: there is no feed \"{unknown}\"; use {names}"));
            }
        }
        Ok(())
    }

    /// Every channel, in use or not, and the shop's custom feeds.
    pub fn outlets(&self) -> impl Iterator<Item = Outlet> {
        let custom = self.custom_feeds.iter().map(|feed| Outlet::Custom(feed.name));
        Channel::all().map(Outlet::Channel).chain(custom)
    }

    /// Whether a channel is one of the usual ones, or was asked for.
    pub fn wants(&self, channel: Channel) -> bool {
        !channel.is_extra() || self.feeds.extra.contains(&channel)
    }

    /// Finds the setting that is wrong, if one is, rules and edits aside.
    pub fn validate_values(&self) -> Result<(), WrongSetting> {
        self.import.validate()?;
        self.feeds.validate()?;
        if let Some(idealo) = &self.idealo {
            idealo.validate()?;
        }
        Shipping::validate(&self.shipping)?;
        CategoryMap::validate(&self.categories)?;
        validate_link_parameters(&self.link_parameters)?;
        CustomFeed::validate(&self.custom_feeds)?;
        self.crawl.validate()
    }

    /// The settings that a channel's row depends on.
    pub fn feed_terms(&self) -> FeedTerms<'_> {
        FeedTerms {
            unknown_stock: self.feeds.unknown_stock,
            idealo: self.idealo.as_ref(),
            country: self.feeds.country,
            shipping: &self.shipping,
            shipping_in_account: self.feeds.shipping_in_account,
            link_parameters: Some(&self.link_parameters),
            extra: &self.feeds.extra,
            seller_name: self.feeds.seller_name.as_deref(),
            catalog: None,
        }
    }

    /// An offer's edits in the order in which they apply: that of the settings, then the stored one.
    pub fn edits_of<'a>(&'a self, id: &str, stored: &'a Edits) -> Vec<&'a Edit> {
        self.edits.get(id).into_iter().chain(stored.get(id)).collect()
    }
}
