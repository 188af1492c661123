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
    MissingColor,
    MissingSize,
    MissingGender,
    MissingAgeGroup,
    InvalidColor,
    MissingShipping,
    MissingUnitPrice,
    MissingEnergyLabel,
    AvailabilityDateTooFar,
    SharedGtin,
    TitleInCapitals,
    AdvertisingInTitle,
    UnknownValue,
    UnknownCategory,
    ValueNotWritten,
    MinimumQuantity,
    DeadPicture,
    SmallPicture,
    LargePicture,
    PictureFormat,
    PictureForbidden,
    DeadLink,
    LinkRedirects,
    LandingPageUnread,
    UnreadableRow,
    AdultGoods,
    UnservedCountry,
    LinkInOtherMarket,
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
            Self::MissingShipping => Some(Advice::SetShipping),
            _ => None,
        }
    }

    /// Whether the offer is left out on purpose, so that there is nothing to mend.
    pub fn is_intended(self) -> bool {
        matches!(self, Self::SoldOut | Self::Excluded)
    }

    #[expect(clippy::too_many_lines, reason = "it is one table")]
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
            Self::LinkTooLong => (
                "link too long for the channel",
                "Use addresses of up to 2,000 characters, or 511 for Pinterest.",
            ),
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
            Self::MissingColor => (
                "apparel without a colour",
                "Name the colour in the shop, or set color by an edit or rule.",
            ),
            Self::MissingSize => (
                "clothing or shoes without a size",
                "Name the size in the shop, or set size by an edit or rule.",
            ),
            Self::MissingGender => (
                "apparel without a gender",
                "Set gender to female, male or unisex by a rule, such as one for each category.",
            ),
            Self::MissingAgeGroup => (
                "apparel without an age group",
                "Set age_group to adult, kids, toddler, infant or newborn by a rule.",
            ),
            Self::InvalidColor => (
                "a colour that Google does not take",
                "Use colour words without digits, up to three joined by /, and not \"multicolor\".",
            ),
            Self::MissingShipping => {
                ("no cost of shipping", Advice::SetShipping.for_command_line())
            }
            Self::MissingUnitPrice => (
                "sold by weight or volume, without a unit price",
                "Show the price per kilogram or litre in the shop, or set unit_pricing_measure by an edit.",
            ),
            Self::MissingEnergyLabel => (
                "no EPREL code for the energy label",
                "Show the EPREL number in the shop, or set certification to EC:EPREL:123456 by an edit.",
            ),
            Self::AvailabilityDateTooFar => (
                "a shipping date over a year away, which was omitted",
                "Give a date within a year, or mark the offer as sold out.",
            ),
            Self::SharedGtin => (
                "a GTIN that other offers have too",
                "Give each variant the number on its own barcode, or clear the GTIN by an edit.",
            ),
            Self::TitleInCapitals => (
                "a title in capitals",
                "Write the title in ordinary letters, in the shop or by an edit.",
            ),
            Self::AdvertisingInTitle => (
                "advertising or ornaments in the title",
                "Take out words like \"sale\" and \"free shipping\", and signs like \"!!!\", in the shop or by a rule.",
            ),
            Self::UnknownValue => (
                "a gender or age group that the channel does not know, which was omitted",
                "Use female, male or unisex; and adult, kids, toddler, infant or newborn.",
            ),
            Self::UnknownCategory => (
                "a google_product_category that is not in Google's taxonomy",
                "Give one of Google's ids, such as 2271, or its whole path.",
            ),
            Self::ValueNotWritten => (
                "a value that the channel cannot take, which was omitted or cut",
                "Look for a rule that gives no valid GTIN or stock, a part number over 70 characters, a wrong picture address, or an overlong attribute or link.",
            ),
            Self::MinimumQuantity => (
                "a minimum quantity, so Google gets the price of that many",
                "Nothing, if the page shows that total too; Google compares the two.",
            ),
            Self::DeadPicture => (
                "a main picture that cannot be fetched",
                "Upload the picture again, or edit its address.",
            ),
            Self::SmallPicture => (
                "a main picture under 500 × 500 pixels",
                "Use a larger picture. Google refuses those under 100 pixels (apparel: 250), and from 2027-01-31 all under 500.",
            ),
            Self::LargePicture => {
                ("a main picture over 16 MB or 64 megapixels", "Use a smaller file.")
            }
            Self::PictureFormat => (
                "a main picture in a format that the channel does not ask for",
                "Use JPEG or PNG. Google also takes WebP, GIF, BMP and TIFF.",
            ),
            Self::PictureForbidden => (
                "a main picture that robots.txt keeps Google from",
                "Allow Googlebot and Googlebot-Image in the robots.txt of the picture's host.",
            ),
            Self::DeadLink => (
                "a link that opens no product page",
                "Correct the link, or take the offer out of the feed.",
            ),
            Self::LinkInOtherMarket => (
                "a link that opens in another language or currency for a new visitor",
                "Have the shop choose this market by the address: a folder, a domain or a parameter.",
            ),
            Self::LinkRedirects => (
                "a link that leads on to another site",
                "Link the product's page on your own domain.",
            ),
            Self::UnreadableRow => {
                ("a row that cannot be read", "Correct the row as its line says.")
            }
            Self::AdultGoods => (
                "goods for adults, which the channel refuses",
                "Exclude them from that feed by a rule.",
            ),
            Self::UnservedCountry => (
                "sold in a country that the channel serves only by arrangement",
                "Ask OpenAI to set up your country; its standard upload is for the US.",
            ),
            Self::LandingPageUnread => (
                "a landing page that could not be compared",
                "Open the page, and compare its price and stock with the feed yourself.",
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
            NoteKind::RuleNotApplied => Self::ValueNotWritten,
        }
    }
}
