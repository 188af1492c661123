//! Reads a header such as `Preis inkl. 19 % MwSt.` or `regular_price_gross` word by word, since no
//! list could hold every way to name a price.

use std::{collections::HashMap, sync::LazyLock};

use super::Column;

/// No name of a price is longer, once it is folded.
const LONGEST_NAME: usize = 48;
const LONGEST_WORD: usize = 11;

/// What one word of the header says.
#[derive(Clone, Copy, PartialEq)]
enum Word {
    Price,
    /// Means a price only together with a word on tax, as in `VK brutto`.
    Amount,
    Gross,
    Net,
    /// Says "gross" only together with a word for tax: `incl.` may also include shipping.
    With,
    Without,
    Tax,
    Regular,
    Current,
    Sale,
    Former,
    Filler,
}

const WORDS: [(Word, &str); 12] = [
    (Word::Price, "price preis prix precio prezzo preco prijs cena"),
    (Word::Amount, "prices preise vk amount betrag montant importe pvp"),
    (Word::Gross, "gross brutto bruto ttc ivato"),
    (Word::Net, "net netto neto ht"),
    (
        Word::With,
        "incl inkl inc including included inclusive inklusive inclusief inclusa incluse incluido incluidos with mit con z s",
    ),
    (
        Word::Without,
        "excl exkl ex exc excluding excluded exclusive exklusive exclusief esclusa escl zzgl without ohne hors sin senza bez",
    ),
    (Word::Tax, "tax taxes vat gst mwst ust steuer tva iva imp impuestos tasse btw dph"),
    (
        Word::Regular,
        "regular regularer regulaerer regulier reguliere regularna normal normale normaler original standard",
    ),
    (
        Word::Current,
        "current final finale actual aktuell aktueller end actuel attuale huidige aktualna",
    ),
    (
        Word::Sale,
        "sale special promo discounted reduced sonder angebots aktions reduzierter promocyjna",
    ),
    (Word::Former, "old former previous alter streich ancien"),
    (
        Word::Filler,
        "selling sales retail product verkaufs artikel de di vente venta vendita verkoop sprzedazy",
    ),
];

static BY_SPELLING: LazyLock<HashMap<&str, Word>> = LazyLock::new(|| {
    WORDS.iter().flat_map(|(word, list)| list.split(' ').map(|it| (it, *word))).collect()
});

/// What a header says of the price in its column.
pub(super) struct PriceName {
    pub(super) column: Column,
    pub(super) is_gross: bool,
}

/// Reads a folded header, if all its words belong to the name of a price.
pub(super) fn read(folded: &str) -> Option<PriceName> {
    if folded.len() > LONGEST_NAME {
        return None;
    }
    let letters = folded.replace(|c: char| c.is_ascii_digit(), "");
    let words = split(&letters)?;
    let has = |word| words.contains(&word);
    let is_gross = has(Word::Gross) || (has(Word::With) && has(Word::Tax));
    let is_net = has(Word::Net) || (has(Word::Without) && has(Word::Tax));
    let is_price = if is_gross || is_net {
        is_gross != is_net && (has(Word::Price) || has(Word::Amount))
    } else {
        // `price_vat` may be the tax alone, and `price2` is some other customer's.
        let is_unclear = has(Word::Tax) || has(Word::With) || has(Word::Without);
        has(Word::Price) && !is_unclear && letters.len() == folded.len()
    };
    if !is_price {
        return None;
    }
    let column = if is_net {
        Column::NetPrice
    } else if has(Word::Sale) {
        Column::SalePrice
    } else if has(Word::Former) {
        Column::FormerPrice
    } else if has(Word::Regular) {
        Column::RegularPrice
    } else if has(Word::Current) {
        Column::CurrentPrice
    } else {
        Column::Price
    };
    Some(PriceName { column, is_gross })
}

/// The words that a text is made of, taking the longest that fits at each place.
fn split(mut text: &str) -> Option<Vec<Word>> {
    let mut found = Vec::new();
    while !text.is_empty() {
        // In `preisexkl`, the plural `preise` would take the next word's first letter.
        let (word, rest) = first_words(text)
            .filter(|(_, rest)| rest.is_empty() || first_words(rest).next().is_some())
            .min_by_key(|(_, rest)| rest.len())?;
        found.push(word);
        text = rest;
    }
    Some(found)
}

/// Each word that a text starts with, and what follows it.
fn first_words(text: &str) -> impl Iterator<Item = (Word, &str)> {
    let starts = (1..=text.len().min(LONGEST_WORD)).filter_map(|end| text.split_at_checked(end));
    starts.filter_map(|(start, rest)| Some((*BY_SPELLING.get(start)?, rest)))
}

#[cfg(test)]
mod tests {
    use crate::column::{Column, Slot};

    #[test]
    fn a_price_is_known_by_its_words_in_any_order() {
        for (header, column, is_gross) in [
            ("Preis (Brutto)", Column::Price, true),
            ("VK inkl. 19% MwSt.", Column::Price, true),
            ("Prix de vente TTC", Column::Price, true),
            ("Price tax included", Column::Price, true),
            ("Bruttopreis (EUR)", Column::Price, true),
            ("Preis exkl. MwSt", Column::NetPrice, false),
            ("Precio sin IVA", Column::NetPrice, false),
            ("cena netto", Column::NetPrice, false),
            ("sales_price", Column::Price, false),
            ("price_sale", Column::SalePrice, false),
            ("regular_price_gross", Column::RegularPrice, true),
            ("Aktueller Preis", Column::CurrentPrice, false),
        ] {
            let slot = Slot::named(header).expect(header);
            assert_eq!((slot.column, slot.is_gross), (column, is_gross), "{header}");
        }
    }

    #[test]
    fn what_only_resembles_a_price_is_none() {
        for header in ["VK", "price2", "price_vat", "EK netto", "Price incl. shipping", "Brutto"] {
            assert!(Slot::named(header).is_none(), "{header}");
        }
    }
}
