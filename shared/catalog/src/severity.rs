//! How grave a problem is.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::Cause;

/// What a channel will probably do about a problem. The gravest comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    /// It will not show the offer.
    Refused,
    /// It will show the offer less.
    Limited,
    /// Nothing, but the merchant should know.
    Advice,
}

impl Severity {
    /// The name in reports.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Refused => "refused",
            Self::Limited => "limited",
            Self::Advice => "advice",
        }
    }
}

impl Cause {
    /// How grave it is when it keeps an offer out of a feed.
    pub fn severity_if_left_out(self) -> Severity {
        match self {
            Self::SoldOut | Self::Excluded | Self::Free | Self::GroupOfProducts => Severity::Advice,
            _ => Severity::Refused,
        }
    }

    /// How grave it is in a published offer, unless its check knows better for the channel, the
    /// country or the category.
    pub fn severity(self) -> Severity {
        match self {
            Self::UnsupportedCurrency
            | Self::MissingAvailabilityDate
            | Self::AvailabilityDateTooFar
            | Self::MissingColor
            | Self::MissingSize
            | Self::MissingGender
            | Self::MissingAgeGroup
            | Self::MissingShipping
            | Self::MissingUnitPrice
            | Self::MissingEnergyLabel
            | Self::SharedGtin
            | Self::AdvertisingInTitle
            | Self::DeadPicture
            | Self::SmallPicture
            | Self::LargePicture
            | Self::PictureFormat
            | Self::PictureForbidden
            | Self::AdultGoods
            | Self::DeadLink
            | Self::LinkInOtherMarket
            | Self::UnreadableRow => Severity::Refused,
            Self::MissingImage
            | Self::MissingBrand
            | Self::MissingIdentifier
            | Self::MissingDescription
            | Self::BadGtin
            | Self::PriceMismatch
            | Self::CurrencyMismatch
            | Self::StockMismatch
            | Self::PriceRange
            | Self::NetPrice
            | Self::TitleInCapitals
            | Self::UnknownValue
            | Self::InvalidColor
            | Self::UnknownCategory
            | Self::UnservedCountry
            | Self::LinkRedirects => Severity::Limited,
            _ => Severity::Advice,
        }
    }
}
