//! Takes the price and stock that a drop-down list prints off a variant's name.

use crate::text::fold;

/// What opens a remark, as in `500 g - £2.40` and `XL (sold out)`.
const OPENERS: [&str; 9] = [" - ", " – ", " — ", " | ", " / ", "(", "[", ": ", " +"];
const SIGNS: [char; 9] = ['€', '$', '£', '¥', '₹', '₺', '₽', '₴', '₪'];
const CURRENCIES: &str = "eur usd gbp chf pln sek nok dkk czk huf ron aud cad nzd zl kr kc lei";
/// The words that may stand beside an amount.
const BESIDE_AMOUNT: &str = "from ab des desde da vanaf od add plus zzgl aufpreis supplement extra \
    each price preis prix precio prezzo prijs cena r us a au c ca nz";
/// Statements of stock, folded. Digits are left out, so that "3 left" is `left`.
const STOCK: &str = "instock outofstock soldout unavailable notavailable available backorder \
    onbackorder preorder lowstock left onlyleft leftinstock onlyleftinstock currentlyunavailable \
    auflager nichtauflager ausverkauft lieferbar nichtlieferbar sofortlieferbar verfugbar \
    nichtverfugbar vorratig nichtvorratig vergriffen nurnoch enstock epuise rupturedestock \
    enrupturedestock horsstock disponible indisponible agotado sinstock nodisponible esaurito \
    disponibile nondisponibile opvoorraad nietopvoorraad uitverkocht dostepny niedostepny \
    brakwmagazynie wyprzedane esgotado slutsald udsolgt utsolgt vyprodano skladem";
/// A longer text says more than a price or the stock.
const LONGEST: usize = 48;

/// A variant's name without the price and the stock at its end. A name that is only a price, as a
/// voucher's is, stays.
pub fn without_remarks(name: &str) -> &str {
    let mut name = name.trim_end();
    for _ in 0..3 {
        let starts = OPENERS.iter().filter_map(|opener| name.rfind(opener));
        let remark = starts.filter(|at| is_remark(&name[*at..])).min().or_else(|| bare_price(name));
        let Some(at) = remark else { break };
        let rest = name[..at].trim_end_matches([' ', '-', '–', '—', '|', ':', ',']);
        let is_in_bracket = rest.matches('(').count() > rest.matches(')').count();
        if !rest.contains(char::is_alphanumeric) || is_in_bracket {
            break;
        }
        name = rest;
    }
    name
}

fn is_remark(text: &str) -> bool {
    if text.len() > LONGEST {
        return false;
    }
    let letters = fold(text).replace(|c: char| c.is_ascii_digit(), "");
    // "Left" without a number is a side.
    let has_digit = text.contains(|c: char| c.is_ascii_digit());
    is_price(text) || (is_in(STOCK, &letters) && (has_digit || letters != "left"))
}

fn is_price(text: &str) -> bool {
    let words = || text.split(|c: char| !c.is_alphabetic()).filter(|it| !it.is_empty()).map(fold);
    let is_currency = |word: &str| is_in(CURRENCIES, word);
    text.contains(|c: char| c.is_ascii_digit())
        && (text.contains(SIGNS) || words().any(|word| is_currency(&word)))
        && words().all(|word| is_currency(&word) || is_in(BESIDE_AMOUNT, &word))
}

/// Where a price with cents begins that only a space sets off, as in `2 kg 7,80 €`.
fn bare_price(name: &str) -> Option<usize> {
    let has_cents = |word: &str| {
        let cents = word.trim_end_matches(SIGNS).rsplit_once(['.', ',']).map(|(_, cents)| cents);
        cents.is_some_and(|cents| cents.len() == 2 && cents.bytes().all(|b| b.is_ascii_digit()))
    };
    let mut starts = name.rmatch_indices(' ').map(|(at, _)| at).take(2);
    starts.find(|at| {
        name[at + 1..].split(' ').next().is_some_and(has_cents) && is_price(&name[*at..])
    })
}

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn price_and_stock_are_taken_off() {
        for name in [
            "2 kg - £7.80",
            "2 kg (+1,50 €)",
            "2 kg 7,80 €",
            "2 kg: 34,00 zł",
            "2 kg – ab 7,80 EUR (nicht vorrätig)",
            "2 kg [3 left]",
            "2 kg - Sold out - $7.80",
        ] {
            assert_eq!(without_remarks(name), "2 kg", "{name}");
        }
    }

    #[test]
    fn what_names_the_variant_stays() {
        for name in
            ["$25.00", "25,00 €", "Glove - Left", "Lens (+2.00)", "Cable - 6 ft", "Red / XL"]
        {
            assert_eq!(without_remarks(name), name);
        }
    }
}
