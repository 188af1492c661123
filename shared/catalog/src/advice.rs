//! What a user can do about a problem by changing a setting.
//!
//! A front end words an [`Advice`] in its own terms: the command line names a flag or a table of
//! the settings file, and the console names a form and links to it.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{compat, settings::Setting};

/// A change of a setting that mends a problem.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Advice {
    /// The crawl ran out of pages.
    RaiseMaxPages,
    /// The crawl ran out of time.
    RaiseMaxHours,
    /// Links lay too deep.
    RaiseMaxDepth,
    /// Filling in was given up after a trial.
    AlwaysFill,
    /// The shop is closed, and named a time.
    WaitForReopening,
    /// The shop limits requests, and named a time.
    WaitAndLowerRate,
    /// Shopify limits or blocks a crawler that has no valid signature.
    GiveShopifySignature,
    /// A page contradicts the API.
    ReadPages,
    /// The source that was insisted on cannot be read.
    AllowAnySource,
    /// A feed was insisted on, and there is none.
    GiveFeedAddress,
    /// An address that failed as a page may be a feed's.
    ReadAsFeed,
    /// The recipe does not match the pages.
    CorrectRecipe,
    /// Offers have no currency.
    SetCurrency,
    /// Offers show no stock.
    SetUnknownStock,
    /// A file's prices name no currency.
    SetImportCurrency,
    /// A file's price can be read in two ways.
    SetDecimalMark,
    /// A file's encoding was guessed.
    SetEncoding,
    /// It is unclear which sheet or packed file is meant.
    NameSheet,
    /// The settings name a sheet that the workbook lacks.
    CorrectSheet,
    /// A needed column was not found.
    NameColumn,
    /// A column is not used.
    UseColumn,
    /// The settings name a column that the file lacks.
    CorrectColumn,
    /// A platform's export has no links, and the shop's address is not known.
    GiveShopAddress,
    /// The links that were built for an export do not open.
    CorrectShopAddress,
    /// Neither an export nor its shop names a currency.
    SetExportCurrency,
    /// idealo's terms are missing.
    AddIdealoTerms,
    /// The channels are told no cost of shipping.
    SetShipping,
}

impl Advice {
    /// Every advice.
    pub const ALL: &[Self] = &[
        Self::RaiseMaxPages,
        Self::RaiseMaxHours,
        Self::RaiseMaxDepth,
        Self::AlwaysFill,
        Self::WaitForReopening,
        Self::WaitAndLowerRate,
        Self::GiveShopifySignature,
        Self::ReadPages,
        Self::AllowAnySource,
        Self::GiveFeedAddress,
        Self::ReadAsFeed,
        Self::CorrectRecipe,
        Self::SetCurrency,
        Self::SetUnknownStock,
        Self::SetImportCurrency,
        Self::SetDecimalMark,
        Self::SetEncoding,
        Self::NameSheet,
        Self::CorrectSheet,
        Self::NameColumn,
        Self::UseColumn,
        Self::CorrectColumn,
        Self::GiveShopAddress,
        Self::CorrectShopAddress,
        Self::SetExportCurrency,
        Self::AddIdealoTerms,
        Self::SetShipping,
    ];

    /// The setting to change; none if waiting is enough.
    pub fn setting(self) -> Option<Setting> {
        Some(match self {
            Self::RaiseMaxPages => Setting::MaxPages,
            Self::RaiseMaxHours => Setting::MaxHours,
            Self::RaiseMaxDepth => Setting::MaxDepth,
            Self::AlwaysFill => Setting::Fill,
            Self::WaitForReopening => return None,
            Self::WaitAndLowerRate => Setting::Rate,
            Self::GiveShopifySignature => Setting::Signature,
            Self::ReadPages | Self::AllowAnySource | Self::GiveFeedAddress | Self::ReadAsFeed => {
                Setting::Source
            }
            Self::CorrectRecipe => Setting::Recipe,
            Self::SetCurrency => Setting::Currency,
            Self::SetUnknownStock => Setting::UnknownStock,
            Self::SetImportCurrency | Self::SetExportCurrency => Setting::ImportCurrency,
            Self::GiveShopAddress | Self::CorrectShopAddress => Setting::ShopUrl,
            Self::SetDecimalMark => Setting::DecimalMark,
            Self::SetEncoding => Setting::Encoding,
            Self::NameSheet | Self::CorrectSheet => Setting::Sheet,
            Self::NameColumn | Self::UseColumn | Self::CorrectColumn => Setting::Columns,
            Self::AddIdealoTerms => Setting::Delivery,
            Self::SetShipping => Setting::Shipping,
        })
    }

    /// The advice for someone with flags and a settings file. Reports and the API's sentences use
    /// these words too.
    pub const fn for_command_line(self) -> &'static str {
        match self {
            Self::RaiseMaxPages => "To read the rest, raise --max-pages.",
            Self::RaiseMaxHours => "To read the rest, raise max_hours or the rate.",
            Self::RaiseMaxDepth => "To follow them, raise --max-depth.",
            Self::AlwaysFill => "With --fill always, they are all read.",
            Self::WaitForReopening => {
                "Crawl again after that time. If the shop has reopened, add --retry-now."
            }
            Self::WaitAndLowerRate => {
                "Crawl again after that time, at a lower rate. If its limit was raised, add --retry-now."
            }
            Self::GiveShopifySignature => {
                "Shopify limits crawlers that have no valid signature. Make one for this domain in its admin under Online Store > Preferences > Crawler access, give signature and signature_input to `stocktake connect --platform shopify`, and crawl with --retry-now."
            }
            Self::ReadPages => "If the page is right, crawl with --source pages.",
            Self::AllowAnySource => "Leave out --source.",
            Self::GiveFeedAddress => "Give the feed's address, or leave out --source.",
            Self::ReadAsFeed => "If the address is a feed's, say so with --source feed.",
            Self::CorrectRecipe => "Save one and try `stocktake extract --recipe` on it.",
            Self::SetCurrency => {
                "Add the currency to the prices, or set currency under [feeds] in the settings."
            }
            Self::SetUnknownStock => {
                "Show availability in the shop, or set unknown_stock under [feeds] in the settings."
            }
            Self::SetImportCurrency => {
                "Write prices like 19.90 EUR, or set currency under [import]."
            }
            Self::SetDecimalMark => {
                "Write it with two decimals, or set decimal_mark under [import]."
            }
            Self::SetEncoding => {
                "If that is wrong, save the file as UTF-8 or set encoding under [import]."
            }
            Self::NameSheet => "Keep only the right one, or name it as sheet under [import].",
            Self::CorrectSheet => "Correct sheet under [import].",
            Self::NameColumn => {
                "Add it, or name it under [import.columns], like price = \"My column\"."
            }
            Self::UseColumn => "To use such a column, name it under [import.columns].",
            Self::CorrectColumn => "Correct it under [import.columns].",
            Self::GiveShopAddress => {
                "Give the shop's address with --shop-url, or as shop_url under [feeds]."
            }
            Self::CorrectShopAddress => {
                "Check the shop's address in --shop-url or shop_url under [feeds], or export the products again."
            }
            Self::SetExportCurrency => "Set it under [import], like currency = \"EUR\".",
            Self::AddIdealoTerms => "Add them to the shop's [idealo] settings.",
            Self::SetShipping => {
                "Add [[shipping]] with country and price to the settings. If Merchant Center has the costs, set shipping_in_account = true under [feeds]."
            }
        }
    }
}

/// The command line's words.
impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.for_command_line())
    }
}

/// What happened, in words that suit every front end, and the advice that follows it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Notice {
    /// What happened. It names no flag and no form.
    pub text: String,
    /// What to do about it.
    pub advice: Advice,
}

impl Notice {
    /// A notice from its two parts.
    pub fn new(text: impl Into<String>, advice: Advice) -> Self {
        Self { text: text.into(), advice }
    }

    /// The notice that a sentence in the command line's words stands for, if it gives advice.
    ///
    /// This is for text that has no type beside it: the feed reader's errors and remarks, and what
    /// release 0.1.0 stored.
    pub fn from_sentence(sentence: &str) -> Option<Self> {
        for &advice in Advice::ALL {
            if let Some(text) = sentence.strip_suffix(advice.for_command_line()) {
                return Some(Self::new(text.trim_end(), advice));
            }
        }
        compat::notice_of_release_0_1(sentence)
    }

    /// The notice behind a sentence, from those that were stored `beside` it if it is among them.
    pub fn behind(sentence: &str, beside: &[Self]) -> Option<Self> {
        let stored = beside.iter().filter(|notice| notice.is_behind(sentence));
        match stored.max_by_key(|notice| notice.text.len()) {
            Some(notice) => Some(notice.clone()),
            None => Self::from_sentence(sentence),
        }
    }

    fn is_behind(&self, sentence: &str) -> bool {
        !self.text.is_empty()
            && sentence.len() > self.text.len()
            && sentence.starts_with(&self.text)
    }
}

/// The text and the advice in the command line's words.
impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.text.is_empty() {
            return self.advice.fmt(f);
        }
        write!(f, "{} {}", self.text, self.advice)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_advice_is_known_again_from_its_sentence() {
        for &advice in Advice::ALL {
            let notice = Notice::new("It went wrong.", advice);
            assert_eq!(Notice::from_sentence(&notice.to_string()), Some(notice));
        }
        assert_eq!(Notice::from_sentence("The shop is closed."), None);
    }

    #[test]
    fn a_stored_notice_holds_whatever_words_its_release_had() {
        let stored = [Notice::new("It stopped.", Advice::RaiseMaxPages)];
        assert_eq!(Notice::behind("It stopped. Try --more.", &stored), Some(stored[0].clone()));
    }
}
