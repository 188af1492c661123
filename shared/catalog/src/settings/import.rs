//! The `[import]` settings.

use std::collections::BTreeMap;

use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};
use url::Url;
use utoipa::ToSchema;

use super::{Setting, WrongSetting};
use crate::{Currency, column::Slot, price::DecimalMark, text::shown};

/// Where a shop's own feed is, and what its file does not say about itself.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ImportSettings {
    /// The address of the shop's feed, which is then preferred to its API and pages.
    #[schema(value_type = Option<String>)]
    pub url: Option<Url>,
    /// The currency of prices that name none.
    pub currency: Option<Currency>,
    /// The decimal mark, for files whose prices do not show it.
    pub decimal_mark: Option<DecimalMark>,
    /// The encoding of a file that is not Unicode, such as `windows-1250`.
    pub encoding: Option<String>,
    /// The sheet of a workbook, or the file in a zip archive, to read.
    pub sheet: Option<String>,
    /// The column or element that holds an attribute, such as `price = "VK brutto"`.
    pub columns: BTreeMap<String, String>,
}

impl ImportSettings {
    /// Says in a sentence which setting is wrong, if one is.
    pub fn check(&self) -> Result<(), String> {
        self.validate().map_err(|wrong| wrong.to_string())
    }

    /// Finds the setting that is wrong, if one is.
    pub fn validate(&self) -> Result<(), WrongSetting> {
        if let Some(url) = &self.url {
            if !matches!(url.scheme(), "http" | "https") {
                return Err(Setting::ImportUrl.refuse("must start with https:// or http://"));
            }
            if !url.username().is_empty() || url.password().is_some() {
                let demand = "must not hold a user or password; give them apart";
                return Err(Setting::ImportUrl.refuse(demand));
            }
        }
        if let Some(label) = &self.encoding
            && self.encoding().is_none()
        {
            let demand = format!("{} is not known; write it like \"windows-1250\"", shown(label));
            return Err(Setting::Encoding.refuse(demand));
        }
        if let Some(name) = self.columns.keys().find(|name| Slot::named(name).is_none()) {
            let demand = format!("names {}, which is not an attribute of a feed", shown(name));
            let example = Some("price = \"My column\"");
            return Err(WrongSetting { example, ..Setting::Columns.refuse(demand) });
        }
        Ok(())
    }

    /// The encoding that is set, if it is a known one.
    pub fn encoding(&self) -> Option<&'static Encoding> {
        Encoding::for_label_no_replacement(self.encoding.as_ref()?.as_bytes())
    }
}
