//! A shop's markets: its languages, countries and currencies.
//!
//! Each market is stored as a [`Shop`] of its own, so it has its own crawls, settings and feeds. Its
//! address alone says how to get into it, with a [`Switch`] if need be. A [`MarketGroup`] names the
//! markets that belong together, and a crawl reports each [`NoticedMarket`].

mod group;
mod switch;

pub use group::{Joining, MarketGroup, NamingLease, join, leave, others};
use serde::{Deserialize, Serialize};
use stocktake_catalog::Currency;
use stocktake_frontier::Translations;
use stocktake_ports::Result;
pub use switch::{Switch, chosen_currency, market_query};
use url::Url;
use utoipa::ToSchema;

use crate::{
    Ports, publication,
    shop::{Shop, Start},
};

/// A market that a shop's start page offers.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct NoticedMarket {
    /// What the shop calls it.
    pub label: String,
    /// Its language tag, if the page tells.
    pub language: Option<String>,
    /// Its currency, if the page tells.
    pub currency: Option<Currency>,
    /// How a visitor gets into it; null for the market that was read.
    pub by: Option<MarketWay>,
    /// The address to add it by.
    #[schema(value_type = String)]
    pub address: Url,
}

/// What tells a market from the others of its shop.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum MarketWay {
    /// A folder, such as `/de/`.
    Folder,
    /// A host, such as `de.shop.example`.
    Host,
    /// A parameter, such as `?currency=USD`.
    Parameter,
    /// A cookie, which a link or a form may set.
    Cookie,
}

impl MarketWay {
    /// Its name in JSON, which is also the word for it.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Folder => "folder",
            Self::Host => "host",
            Self::Parameter => "parameter",
            Self::Cookie => "cookie",
        }
    }
}

/// A market's language and currency in a few letters, such as `de, USD`.
pub fn describe(language: Option<&str>, currency: Option<Currency>) -> String {
    let parts = [language, currency.as_ref().map(Currency::as_str)];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

impl NoticedMarket {
    /// Its label, with its language and currency if they say more, such as `Deutsch (de, USD)`.
    pub fn title(&self) -> String {
        match describe(self.language.as_deref(), self.currency) {
            codes if codes.is_empty() || codes.eq_ignore_ascii_case(&self.label) => {
                self.label.clone()
            }
            codes if self.label.is_empty() || codes.contains(&self.label) => codes,
            codes => format!("{} ({codes})", self.label),
        }
    }

    /// Whether it is a market that is added, under this address or another.
    fn is(&self, added: &AddedMarket) -> bool {
        let start = Start::Url { url: self.address.clone(), scheme_guessed: false };
        let site = |name: String| name.trim_start_matches("www.").to_owned();
        if site(start.name()) == site(added.shop.start.name()) {
            return true;
        }
        let is_on_its_host =
            added.shop.start.url().is_some_and(|url| url.host() == self.address.host());
        let is_its_language = match (&self.language, &added.language) {
            (Some(own), Some(its)) => Translations::same_market_language(own, its),
            (None, None) => self.currency.is_some(),
            _ => false,
        };
        // A link to another language keeps the currency, so it names the shop's usual one.
        let is_its_currency = match self.currency {
            Some(currency) => added.currency == Some(currency),
            None => !added.shop.is_switched(),
        };
        is_on_its_host && is_its_language && is_its_currency
    }
}

/// A market that is stored, with what its current publication shows.
#[derive(Debug, Clone)]
pub struct AddedMarket {
    /// Its record.
    pub shop: Shop,
    /// Its catalog's language.
    pub language: Option<String>,
    /// Its catalog's currency.
    pub currency: Option<Currency>,
    /// The offers in its catalog; none before its first publication.
    pub offers: Option<u64>,
}

/// All that is known of a shop's markets.
#[derive(Debug, Clone)]
pub struct Overview {
    /// The markets that are added, the first one first.
    pub added: Vec<AddedMarket>,
    /// The markets that their crawls noticed, and that are not added.
    pub noticed: Vec<NoticedMarket>,
}

impl Overview {
    /// The markets of the shop that `shop` is a market of.
    pub async fn of(ports: &Ports, shop: &Shop) -> Result<Self> {
        let mut overview = Self { added: Vec::new(), noticed: Vec::new() };
        let mut noticed = Vec::new();
        for shop in group::members(ports, shop).await? {
            let mut market = AddedMarket { shop, language: None, currency: None, offers: None };
            if let Some(current) = publication::current(ports, &market.shop.id).await? {
                let report = current.report(ports).await?;
                market.language = report.language;
                market.currency = report.currency;
                market.offers = Some(report.offers);
                noticed.extend(report.markets.into_iter().filter(|it| it.by.is_some()));
            }
            overview.added.push(market);
        }
        for market in noticed {
            let is_listed = overview.noticed.iter().any(|other| {
                other.address == market.address
                    || (market.currency.is_some()
                        && other.address.host() == market.address.host()
                        && (&other.language, other.currency) == (&market.language, market.currency))
            });
            if !is_listed && !overview.added.iter().any(|added| market.is(added)) {
                overview.noticed.push(market);
            }
        }
        Ok(overview)
    }
}

impl Shop {
    /// Whether its address chooses a market by a parameter or a switch, which its links may lack.
    pub fn is_switched(&self) -> bool {
        let chooses = |url: &Url| market_query(url).is_some() || !Switch::all_of(url).is_empty();
        self.start.url().is_some_and(chooses)
    }
}
