//! How the audit of someone else's feed words a problem.

use crate::Cause;

impl Cause {
    /// What is wrong, and what to do. Stocktake's edits and rules are no help in a foreign feed, and
    /// there a mismatch is one between the feed and the page.
    pub fn wording_in_audit(self) -> (&'static str, &'static str) {
        const UPDATE: &str = "Export the feed again, as often as the shop changes.";
        let fix = match self {
            Self::PriceMismatch => return ("another price than its landing page", UPDATE),
            Self::StockMismatch => return ("another availability than its landing page", UPDATE),
            Self::CurrencyMismatch => {
                let fix = "Link the page that shows this currency to a visitor without cookies.";
                return ("another currency than its landing page", fix);
            }
            Self::UnknownStock => {
                let fix = "Write in_stock, out_of_stock, preorder or backorder.";
                return ("no availability that the channel knows", fix);
            }
            Self::MissingDescription => return ("no description", "Describe the product."),
            Self::TitleShortened => return ("a title over the channel's limit", self.fix()),
            Self::BadGtin => return ("an invalid GTIN", self.fix()),
            Self::AvailabilityDateTooFar => {
                return ("a shipping date over a year away", self.fix());
            }
            Self::UnknownValue => {
                return ("a gender or age group that the channel does not know", self.fix());
            }
            Self::ValueNotWritten => {
                let fix = "Look for a part number over 70 characters, or an overlong attribute.";
                return ("a value that the channel cannot take", fix);
            }
            Self::MissingShipping => "Add shipping, unless it is set in the channel's account.",
            Self::MissingImage => "Add the address of a picture.",
            Self::MissingBrand => "Add the brand.",
            Self::MissingIdentifier => "Add the barcode number or the maker's part number.",
            Self::MissingAvailabilityDate => "Add availability_date.",
            Self::MissingColor => "Add color.",
            Self::MissingSize => "Add size.",
            Self::MissingGender => "Add gender: female, male or unisex.",
            Self::MissingAgeGroup => "Add age_group: adult, kids, toddler, infant or newborn.",
            Self::MissingUnitPrice => "Add unit_pricing_measure and unit_pricing_base_measure.",
            Self::MissingEnergyLabel => "Add certification, such as EC:EPREL:123456.",
            Self::SharedGtin => "Give each variant the number on its own barcode.",
            Self::TitleInCapitals => "Write the title in ordinary letters.",
            Self::AdvertisingInTitle => "Take out words like \"sale\", and signs like \"!!!\".",
            Self::DeadPicture => "Upload the picture again, or correct its address.",
            Self::SoldOut => "Take it out; idealo lists only what can be ordered.",
            _ => self.fix(),
        };
        (self.summary(), fix)
    }
}
