//! Compares what an API says about one product with what the product's page shows.

use stocktake_catalog::{Amount, Currency, Field, Offer, Origin};

/// Currencies that are written with one sign, which a page's text alone cannot tell apart.
const SHARING_A_SIGN: [&str; 3] =
    ["USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP", "SEK DKK NOK ISK", "JPY CNY"];

/// What a product's page says to the API's offers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Comparison {
    /// It shows the API's price and currency.
    Agrees,
    /// It shows another price or currency; the sentence gives both.
    Differs(String),
    /// The link or the title is that of another market; the sentence says how.
    OtherMarket(String),
    /// The link does not open the product; the sentence says what happens instead.
    DeadLink(String),
    /// It could not be read or shows no price; the sentence says why.
    Unread(String),
}

/// Compares the `listed` variants of a product with the offers `shown` on its page.
pub(super) fn compare(listed: &[&Offer], shown: &[Offer]) -> Comparison {
    let shown: Vec<&Offer> = shown.iter().filter(|offer| offer.price.is_some()).collect();
    let (Some(first_listed), Some(first_shown)) = (listed.first(), shown.first()) else {
        return Comparison::Unread("The page shows no price that could be read.".to_owned());
    };
    let mut is_paired = false;
    // A page with one price may show that of any variant, beside the number of the first.
    if shown.len() > 1 {
        for offer in listed {
            let Some(same) = counterpart(offer, listed, &shown) else { continue };
            if !agree(offer, same) {
                return difference(offer, same);
            }
            is_paired = true;
        }
    }
    if is_paired || shown.iter().any(|same| listed.iter().any(|offer| agree(offer, same))) {
        Comparison::Agrees
    } else {
        difference(first_listed, first_shown)
    }
}

/// Whether a page calls a product as the API does. A variant's title may have more words.
pub(super) fn is_named_alike(listed: &Offer, shown: &[Offer]) -> bool {
    let words = |offer: &Offer| -> Vec<String> {
        let words = offer.title.split(|c: char| !c.is_alphabetic()).filter(|it| it.len() > 1);
        words.map(str::to_lowercase).collect()
    };
    let own = words(listed);
    let is_alike = |other: Vec<String>| {
        let shared = own.iter().filter(|word| other.contains(word)).count();
        3 * shared >= 2 * own.len().min(other.len())
    };
    shown.is_empty() || shown.iter().map(words).any(is_alike)
}

/// The shown offer that is the same variant. A number that the variants share identifies none.
fn counterpart<'a>(offer: &Offer, listed: &[&Offer], shown: &[&'a Offer]) -> Option<&'a Offer> {
    let identifiers: [fn(&Offer) -> Option<&str>; 3] = [
        |offer| offer.variant_id.as_deref(),
        |offer| offer.sku.as_deref(),
        |offer| offer.gtin.as_ref().map(stocktake_catalog::Gtin::as_str),
    ];
    for identifier in identifiers {
        let Some(own) = identifier(offer) else { continue };
        let is_same = |other: &Offer| identifier(other) == Some(own);
        let same: Vec<&Offer> = shown.iter().copied().filter(|other| is_same(other)).collect();
        if same.len() == 1 && listed.iter().filter(|other| is_same(other)).count() == 1 {
            return Some(same[0]);
        }
    }
    None
}

fn agree(listed: &Offer, shown: &Offer) -> bool {
    let places = shown.currency.or(listed.currency).map_or(2, Currency::decimals);
    let rounded = |price: Option<Amount>| price.map(|price| price.rounded(places));
    if rounded(listed.price) != rounded(shown.price) {
        return false;
    }
    let (Some(own), Some(seen)) = (listed.currency, shown.currency) else { return true };
    let is_guessed = matches!(shown.evidence.get(&Field::Currency), None | Some(Origin::Text));
    let share_sign = |codes: &&str| codes.contains(own.as_str()) && codes.contains(seen.as_str());
    own == seen || (is_guessed && SHARING_A_SIGN.iter().any(share_sign))
}

fn difference(listed: &Offer, shown: &Offer) -> Comparison {
    let money = |offer: &Offer| {
        let price = offer.price.map(|price| price.to_string()).unwrap_or_default();
        offer.currency.map_or(price.clone(), |currency| format!("{price} {currency}"))
    };
    let url = stocktake_catalog::text::cut(&listed.url, 300);
    Comparison::Differs(format!(
        "{url} shows {}, and the API says {}.",
        money(shown),
        money(listed)
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Offers from `SKU PRICE CURRENCY`, with commas between them.
    fn offers(text: &str) -> Vec<Offer> {
        let offer = |line: &str| {
            let parts: Vec<&str> = line.split_whitespace().collect();
            Offer {
                sku: Some(parts[0].to_owned()),
                price: parts[1].parse().ok(),
                currency: parts[2].parse().ok(),
                ..Offer::default()
            }
        };
        text.split(',').map(offer).collect()
    }

    #[test]
    fn a_page_agrees_if_it_shows_the_price_of_the_same_variant() {
        for (listed, shown, agrees) in [
            ("A 10 EUR", "other 10.00 EUR", true),
            ("A 10 EUR", "A 12 EUR", false),
            ("A 10 EUR", "A 10 GBP", false),
            ("A 10 CAD", "A 10 USD", true),
            ("A 9.996 EUR", "A 10 EUR", true),
            ("S 12 EUR, M 10 EUR", "S 10 EUR", true),
            ("S 10 EUR, M 11 EUR", "parent 12 EUR", false),
            ("S 10 EUR, M 12 EUR", "S 12 EUR, M 14.40 EUR", false),
            ("A 10 EUR, A 12 EUR", "A 12 EUR, A 10 EUR", true),
        ] {
            let listed = offers(listed);
            let comparison = compare(&listed.iter().collect::<Vec<_>>(), &offers(shown));
            assert_eq!(comparison == Comparison::Agrees, agrees, "{shown}: {comparison:?}");
        }
    }
}
