//! Recognises links that may switch the session's language or currency, such as `/currency/usd`.

use crate::{
    action,
    address::Address,
    candidate::{Candidate, Discovery},
};

/// A path that contains one of these may only change a setting, as `/currency/set/usd` does.
const SETTING_WORDS: [&str; 12] = [
    "currenc",
    "devise",
    "langu",
    "locale",
    "sprache",
    "switch",
    "taxtype",
    "valuta",
    "waehrung",
    "moneda",
    "pricelist",
    "price-list",
];

impl Candidate {
    /// Whether a redirect from `address` to `target` looks like that of a switch, such as
    /// `/currency/usd`, which changes the session and then sends the visitor back.
    ///
    /// A target that repeats the requested query, or without a query the last path segment, does
    /// not count. It leads to the page itself, or to a gate such as `/verify?next=/p/mug`.
    pub fn bounced(&self, address: &Address, status: u16, target: &Address) -> bool {
        let is_linked = matches!(
            self.discovery,
            Discovery::Link
                | Discovery::ImageLink
                | Discovery::Refinement(_)
                | Discovery::Variant(_)
        );
        let is_temporary = matches!(status, 302 | 303 | 307);
        if !is_linked || !is_temporary || action::is_action(target) {
            return false;
        }
        match address.url().query().or(address.segments().next_back()) {
            Some(requested) => !target.url()[url::Position::BeforePath..].contains(requested),
            None => false,
        }
    }

    /// Whether the link may change a setting that the server keeps for the whole session.
    ///
    /// That is so if it adds a parameter to the page that it was on (`/mugs?c=2`), names a page to
    /// return to (`/set?back=/mugs`), or has a setting in its path (`/currency/usd`).
    pub fn may_be_switch(&self, address: &Address) -> bool {
        let has_params = !address.params.is_empty();
        match &self.discovery {
            Discovery::Known | Discovery::Listed { .. } | Discovery::Canonical => false,
            Discovery::Pagination(pagination) => pagination.is_refined && has_params,
            Discovery::Refinement(_) | Discovery::Variant(_) => {
                has_params || has_setting_in_path(address)
            }
            Discovery::ImageLink | Discovery::Link => {
                has_return_address(address) || has_setting_in_path(address)
            }
        }
    }
}

fn has_return_address(address: &Address) -> bool {
    address.params.iter().any(|(_, value)| {
        value.starts_with('/') || value.starts_with("http://") || value.starts_with("https://")
    })
}

fn has_setting_in_path(address: &Address) -> bool {
    let path = address.path.to_ascii_lowercase();
    SETTING_WORDS.iter().any(|word| path.contains(word))
}
