//! What can be wrong with an offer, and how a merchant mends it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Advice, NoteKind};

/// Why an offer is left out, or is published with a warning.
///
/// Stored indexes refer to a cause by its position, so new ones go last.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema,
)]
#[serde(rename_all = "kebab-case")]
#[expect(missing_docs, reason = "`Cause::wording` describes each")]
pub enum Cause {
    MissingId,
    MissingTitle,
    MissingLink,
    MissingPrice,
    MissingCurrency,
    MissingImage,
    OtherCurrency,
    DuplicateId,
    IdTooLong,
    LinkTooLong,
    PriceOutOfRange,
    UnsupportedCurrency,
    SoldOut,
    Excluded,
    UnknownStock,
    MissingBrand,
    MissingIdentifier,
    MissingAvailabilityDate,
    MissingDescription,
    TitleShortened,
    BadGtin,
    PriceMismatch,
    CurrencyMismatch,
    StockMismatch,
    PriceInDoubt,
    PriceRange,
    Stale,
    PriceOnRequest,
    Free,
    GroupOfProducts,
    NetPrice,
    VariantsUnread,
    TooManyVariants,
}

impl Cause {
    /// What is wrong, as a phrase that follows a count of offers.
    pub fn summary(self) -> &'static str {
        self.wording().0
    }

    /// What to do about it, in a sentence.
    pub fn fix(self) -> &'static str {
        self.wording().1
    }

    /// The advice behind [`Cause::fix`], if the fix is a setting.
    pub fn advice(self) -> Option<Advice> {
        match self {
            Self::MissingCurrency => Some(Advice::SetCurrency),
            Self::UnknownStock => Some(Advice::SetUnknownStock),
            _ => None,
        }
    }

    /// Whether the offer is left out on purpose, so that there is nothing to mend.
    pub fn is_intended(self) -> bool {
        matches!(self, Self::SoldOut | Self::Excluded)
    }

    fn wording(self) -> (&'static str, &'static str) {
        const MARKUP: &str = "Correct the page's product markup; the channels compare the two.";
        match self {
            Self::MissingId => ("no id", "Give each product a SKU."),
            Self::MissingTitle => ("no title", "Name the product in the shop, or edit its title."),
            Self::MissingLink => {
                ("no link", "Give the product a full address that starts with https://.")
            }
            Self::MissingPrice => ("no price", "Give the product a price in the shop."),
            Self::MissingCurrency => ("no currency", Advice::SetCurrency.for_command_line()),
            Self::MissingImage => ("no image", "Add a picture in the shop, or edit its images."),
            Self::OtherCurrency => (
                "priced in another currency than the rest",
                "Show all prices in one currency; crawl each country's shop by its own address.",
            ),
            Self::DuplicateId => ("the id of an earlier row", "Give each row its own id."),
            Self::IdTooLong => ("id too long for the channel", "Use ids of up to 50 characters."),
            Self::LinkTooLong => {
                ("link too long for the channel", "Use addresses of up to 2,000 characters.")
            }
            Self::PriceOutOfRange => (
                "price too small or too large for the channel",
                "Sell it in a pack or at a price that the currency's coins can pay.",
            ),
            Self::UnsupportedCurrency => (
                "priced in a currency that idealo has no market for",
                "Crawl the shop's address that shows euros or pounds.",
            ),
            Self::SoldOut => ("sold out", "Nothing; it returns when it is back in stock."),
            Self::Excluded => {
                ("excluded by an edit or rule", "Remove the edit or rule to bring it back.")
            }
            Self::UnknownStock => ("stock unknown", Advice::SetUnknownStock.for_command_line()),
            Self::MissingBrand => ("no brand", "Add the brand in the shop, or set it by a rule."),
            Self::MissingIdentifier => (
                "no GTIN or MPN",
                "Add the barcode number or the maker's part number in the shop, or as an edit.",
            ),
            Self::MissingAvailabilityDate => (
                "preorder or backorder without a date",
                "Show the shipping date in the shop, or set availability_date by a rule.",
            ),
            Self::MissingDescription => {
                ("no description, so the title stands in", "Describe the product in the shop.")
            }
            Self::TitleShortened => {
                ("title cut to the channel's limit", "Keep titles to 150 characters.")
            }
            Self::BadGtin => {
                ("invalid GTIN, which was omitted", "Copy the number from the product's barcode.")
            }
            Self::PriceMismatch => ("markup and page show different prices", MARKUP),
            Self::CurrencyMismatch => ("markup and page show different currencies", MARKUP),
            Self::StockMismatch => ("markup and page disagree about stock", MARKUP),
            Self::PriceInDoubt => (
                "several prices, none clearly the product's",
                "Add product markup to the page, or point at the price in a recipe.",
            ),
            Self::PriceRange => (
                "only a price range, whose lowest price was taken",
                "Give each variant its own markup, or read the shop through its API or feed.",
            ),
            Self::Stale => (
                "not read this time, so the last values are kept",
                "Crawl again; an offer that stays unreadable is withdrawn.",
            ),
            Self::PriceOnRequest => {
                ("price on request", "Show a price in the shop if the channels should list it.")
            }
            Self::Free => {
                ("free of charge", "Nothing; the channels take no offer without a price.")
            }
            Self::GroupOfProducts => {
                ("a group of products", "Give each of its products a page of its own.")
            }
            Self::NetPrice => (
                "only a price without tax is shown",
                "Show the price with tax where the channels require it, as in the EU and the UK.",
            ),
            Self::VariantsUnread => (
                "variants that could not be read",
                "Give each variant its own markup, let a browser try them (Chromium must be installed), or read the shop through its API or feed.",
            ),
            Self::TooManyVariants => (
                "too many combinations of options to list",
                "Nothing, if one offer is enough; else read the shop through its API or feed.",
            ),
        }
    }
}

impl From<NoteKind> for Cause {
    fn from(kind: NoteKind) -> Self {
        match kind {
            NoteKind::PriceMismatch => Self::PriceMismatch,
            NoteKind::CurrencyMismatch => Self::CurrencyMismatch,
            NoteKind::StockMismatch => Self::StockMismatch,
            NoteKind::PriceInDoubt => Self::PriceInDoubt,
            NoteKind::PriceRange => Self::PriceRange,
            NoteKind::BadGtin => Self::BadGtin,
            NoteKind::PriceOnRequest => Self::PriceOnRequest,
            NoteKind::Free => Self::Free,
            NoteKind::GroupOfProducts => Self::GroupOfProducts,
            NoteKind::NetPrice => Self::NetPrice,
            NoteKind::VariantsUnread => Self::VariantsUnread,
            NoteKind::TooManyVariants => Self::TooManyVariants,
        }
    }
}
