//! The market that a page is shown in: its language, its currency, and whether prices include tax.

use serde::{Deserialize, Serialize};
use stocktake_catalog::Currency;

use crate::{
    Page, language,
    money::{self, Locale},
    visible::{Sighting, Standing, View},
    weigh::PriceVerdict,
    words::{Meaning, Meanings, TEXT},
};

/// A statement on tax stands within so many texts after the price.
const TAX_REACH: usize = 8;

/// What a page shows of its market. Each part is absent if the page gives no sign of it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Market {
    /// The language tag.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub language: Option<String>,
    /// The currency of its prices.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<Currency>,
    /// The currency is only the usual meaning of a sign such as `$`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub currency_is_guessed: bool,
    /// What a product's page says about the tax in its price. Listings often differ from their
    /// products in this, so theirs is not read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tax: Option<Tax>,
}

/// Whether a price includes tax.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Tax {
    /// It says that it does.
    Included,
    /// It says that it does not.
    Excluded,
    /// It does not say.
    Unstated,
}

impl Market {
    /// Whether it is empty, as that of a feed or an API's reply is.
    pub fn is_unknown(&self) -> bool {
        *self == Self::default()
    }

    /// Whether the two are in different languages, in whatever region.
    pub fn differs_in_language(&self, other: &Self) -> bool {
        match (&self.language, &other.language) {
            (Some(ours), Some(theirs)) => !primary(ours).eq_ignore_ascii_case(primary(theirs)),
            _ => false,
        }
    }

    /// Whether the two are in different currencies. A bare `$` fits any dollar.
    pub fn differs_in_currency(&self, other: &Self) -> bool {
        let Some((ours, theirs)) = self.currency.zip(other.currency) else { return false };
        let is_guessed = self.currency_is_guessed || other.currency_is_guessed;
        ours != theirs && !(is_guessed && money::share_a_sign(ours, theirs))
    }

    /// Whether one shows prices without tax and the other does not.
    fn differs_in_tax(&self, other: &Self) -> bool {
        match (self.tax, other.tax) {
            (Some(ours), Some(theirs)) => (ours == Tax::Excluded) != (theirs == Tax::Excluded),
            _ => false,
        }
    }

    /// Whether the two differ in any part that both show.
    pub fn differs_from(&self, other: &Self) -> bool {
        self.differs_in_language(other)
            || self.differs_in_currency(other)
            || self.differs_in_tax(other)
    }
}

fn primary(tag: &str) -> &str {
    tag.split(['-', '_']).next().unwrap_or(tag)
}

/// The market of a page whose kind, offers and listing are read.
pub(crate) fn read(
    page: &Page,
    view: &View,
    shown: &[Sighting],
    price: &PriceVerdict,
    locale: &Locale,
) -> Market {
    let mut market =
        Market { language: language::of(view, page.language.as_deref()), ..Market::default() };
    let witness = if let Some(offer) = page.offers.first() {
        let seen = shown.iter().find(|sighting| Some(sighting.node) == price.node);
        if offer.price.is_some() {
            market.currency = offer.currency;
            market.tax = seen.map(|seen| tax_of(view, seen));
        }
        seen
    } else if let Some(listing) = &page.listing {
        market.currency = listing.tiles.iter().find_map(|tile| tile.currency);
        shown.iter().find(|it| it.standing == Standing::Tile && it.currency == market.currency)
    } else {
        None
    };
    market.currency_is_guessed = market.currency.is_some()
        && locale.declared != market.currency
        && witness.and_then(|seen| seen.sign).is_none_or(money::Sign::is_shared);
    market
}

fn tax_of(view: &View, price: &Sighting) -> Tax {
    let stated = |words: Meanings| match (words.has(Meaning::Gross), words.has(Meaning::Net)) {
        (true, _) => Some(Tax::Included),
        (false, true) => Some(Tax::Excluded),
        (false, false) => None,
    };
    if let Some(tax) = stated(price.roles) {
        return tax;
    }
    let texts = &view.texts[view.around(price.node, 0, TAX_REACH)];
    for (at, text) in texts.iter().enumerate().skip(1) {
        let raw = text.content().trim_ascii();
        if text.is_hidden() || raw.len() > 80 {
            continue;
        }
        // "Ex tax: 100.00" is the label of another price.
        let is_label = raw.ends_with(':')
            || texts[at.saturating_sub(1).max(1)..texts.len().min(at + 2)]
                .iter()
                .any(|near| money::find(near.content()).iter().any(|it| it.sign.is_some()));
        if let Some(tax) = stated(TEXT.read(raw)) {
            return if is_label { Tax::Unstated } else { tax };
        }
    }
    Tax::Unstated
}
