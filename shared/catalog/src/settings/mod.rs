//! The settings that feed readers and writers share with a shop's record, and the names of all
//! settings that advice or a refusal can point at.

mod categories;
mod cost;
mod idealo;
mod import;
mod links;
mod setting;
mod shipping;
mod stock;

use std::collections::{BTreeMap, HashMap, HashSet};

pub use categories::{CategoryMap, CategoryName};
pub use idealo::IdealoSettings;
pub use import::ImportSettings;
use jiff::Timestamp;
pub(crate) use links::are_link_parameters;
pub use links::{validate_link_parameters, with_parameters};
pub use setting::{Setting, WrongSetting};
pub use shipping::Shipping;
pub use stock::UnknownStock;

use crate::{Channel, Country, Identity, Offer, Picture, Wording};

/// All that a channel's row and its checks depend on besides the offer.
#[derive(Debug, Clone, Copy, Default)]
pub struct FeedTerms<'a> {
    /// What to say of an offer whose stock is unknown.
    pub unknown_stock: UnknownStock,
    /// The delivery time and costs for idealo.
    pub idealo: Option<&'a IdealoSettings>,
    /// Where the offers are sold.
    pub country: Option<Country>,
    /// What delivery costs.
    pub shipping: &'a [Shipping],
    /// Whether the merchant has set shipping in the channels' accounts.
    pub shipping_in_account: bool,
    /// What is added to each channel's links.
    pub link_parameters: Option<&'a BTreeMap<Channel, String>>,
    /// The channels that the merchant has asked for beside the usual ones.
    pub extra: &'a [Channel],
    /// What the merchant is called, for the channels that ask.
    pub seller_name: Option<&'a str>,
    /// What is known of the catalog as a whole. Without it, only the checks run that need nothing
    /// but the offer.
    pub catalog: Option<&'a CatalogFacts>,
}

/// What checks need to know beyond one offer.
#[derive(Debug, Clone, Default)]
pub struct CatalogFacts {
    /// When the feeds are written.
    pub now: Timestamp,
    /// The language of the names.
    pub wording: Wording,
    /// The merchant's map of categories.
    pub categories: CategoryMap,
    /// The [keys](Self::gtin_key) of the GTINs that several offers have.
    pub shared_gtins: HashSet<u64>,
    /// The pictures that were fetched, by the [`Identity::hash`] of their addresses.
    pub pictures: HashMap<u64, Picture>,
    /// Whether the links open in another market for a visitor without cookies.
    pub links_miss_market: bool,
}

impl FeedTerms<'_> {
    /// The shipping to the country of sale or, if that is unknown, the only one that is set.
    pub fn home_shipping(self) -> Option<Shipping> {
        match (self.country, self.shipping) {
            (Some(country), all) => all.iter().find(|it| it.country == country).copied(),
            (None, [only]) => Some(*only),
            (None, _) => None,
        }
    }
}

impl CatalogFacts {
    /// Equal for offers that should not both have their GTIN. A used copy or a pack of several
    /// rightly has that of the single new one.
    pub fn gtin_key(offer: &Offer) -> Option<u64> {
        let gtin = Identity::hash(&offer.gtin.as_ref()?.padded());
        let pack = Identity::hash(offer.attribute("multipack").unwrap_or_default());
        Identity::combine([gtin, offer.condition as u64, pack])
    }

    /// The keys that occur more than once.
    pub fn repeated(mut keys: Vec<u64>) -> HashSet<u64> {
        keys.sort_unstable();
        keys.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect()
    }
}
