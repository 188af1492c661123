//! Where an offer's values came from, and what was doubtful about them.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A field of an offer that has evidence.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema,
)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "each variant names a field or an attribute of `Offer`")]
pub enum Field {
    Url,
    Title,
    Description,
    Brand,
    Sku,
    Gtin,
    Mpn,
    Price,
    RegularPrice,
    UnitPrice,
    Currency,
    Availability,
    Condition,
    Images,
    Category,
    Options,
    Attributes,
    Gender,
    AgeGroup,
}

impl Field {
    /// Every field but those about attributes.
    pub const ALL: [Self; 16] = [
        Self::Url,
        Self::Title,
        Self::Description,
        Self::Brand,
        Self::Sku,
        Self::Gtin,
        Self::Mpn,
        Self::Price,
        Self::RegularPrice,
        Self::UnitPrice,
        Self::Currency,
        Self::Availability,
        Self::Condition,
        Self::Images,
        Self::Category,
        Self::Options,
    ];
}

/// Where a value came from.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum Origin {
    /// The merchant's edit.
    Edit,
    /// The merchant's feed.
    Feed,
    /// A platform's admin API.
    AdminApi,
    /// A platform's public API.
    Api,
    /// The shop's recipe.
    Recipe,
    /// A JSON-LD block.
    JsonLd,
    /// Microdata attributes.
    Microdata,
    /// RDFa attributes.
    Rdfa,
    /// OpenGraph tags.
    #[serde(rename = "opengraph")]
    OpenGraph,
    /// State that the page embeds for its scripts.
    Embedded,
    /// What a shopper sees.
    Text,
    /// What the shop's other pages have in the same place.
    Template,
    /// A language model, checked against the page.
    Model,
    /// A listing that links the offer's page.
    Listing,
    /// It follows from the offer's category path, as `female` does from "Damen".
    Category,
    /// It follows from the offer's title.
    Title,
}

/// A remark on how an offer was read.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Note {
    /// What kind of remark it is.
    pub kind: NoteKind,
    /// A sentence with the values concerned.
    pub detail: String,
}

/// The kinds of [`Note`].
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum NoteKind {
    /// The markup and the visible page give different prices.
    PriceMismatch,
    /// The markup and the visible page give different currencies.
    CurrencyMismatch,
    /// The markup and the visible page disagree about stock.
    StockMismatch,
    /// Several prices were equally likely, so none was taken.
    PriceInDoubt,
    /// The page gives a range and no variants, so its lowest price was taken.
    PriceRange,
    /// A GTIN was given but is not usable.
    BadGtin,
    /// The page says that the price is given on request, so the offer has none.
    PriceOnRequest,
    /// The page says that the product is free, so the offer has no price.
    Free,
    /// The page presents several products that are priced and bought one by one, so the offer has
    /// no price.
    GroupOfProducts,
    /// The page shows only a price without tax, which was taken.
    NetPrice,
    /// The product has variants that could not be read, so the offer is the one that its page shows.
    VariantsUnread,
    /// The product's options make too many combinations to list, so it is one offer.
    TooManyVariants,
    /// A rule gave a field a value that it cannot hold, so the field is as it was.
    RuleNotApplied,
}

impl NoteKind {
    /// Whether the product plainly has no price, as opposed to one that could not be read.
    pub fn means_no_price(self) -> bool {
        matches!(self, Self::PriceOnRequest | Self::Free | Self::GroupOfProducts)
    }
}
