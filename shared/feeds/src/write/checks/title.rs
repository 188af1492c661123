//! The checks of a title's style.

use stocktake_catalog::{Cause, text::fold};

use super::{Check, Subject, warn};

/// Folded words that advertise.
const SLOGANS: [&str; 22] = [
    "sale",
    "clearance",
    "bestseller",
    "discount",
    "rabatt",
    "reduziert",
    "sonderangebot",
    "sonderpreis",
    "aktionspreis",
    "schnappchen",
    "ausverkauf",
    "versandkostenfrei",
    "versandfrei",
    "portofrei",
    "tiefpreis",
    "bestpreis",
    "topseller",
    "soldes",
    "rebajas",
    "saldi",
    "promo",
    "uitverkoop",
];

/// Folded pairs of words that advertise.
const SLOGAN_PAIRS: [(&str, &str); 22] = [
    ("free", "shipping"),
    ("free", "delivery"),
    ("fast", "shipping"),
    ("best", "price"),
    ("lowest", "price"),
    ("buy", "now"),
    ("special", "offer"),
    ("black", "friday"),
    ("gratis", "versand"),
    ("versand", "gratis"),
    ("kostenloser", "versand"),
    ("kostenlose", "lieferung"),
    ("gratis", "lieferung"),
    ("jetzt", "kaufen"),
    ("top", "angebot"),
    ("nur", "heute"),
    ("im", "angebot"),
    ("livraison", "gratuite"),
    ("livraison", "offerte"),
    ("envio", "gratis"),
    ("spedizione", "gratuita"),
    ("gratis", "verzending"),
];

pub(in crate::write) const STYLE: &[Check] =
    &[warn(Cause::TitleInCapitals, is_in_capitals), warn(Cause::AdvertisingInTitle, advertises)];

/// The title's words, but for those of the brand, which may be spelt as its owner likes.
fn own_words<'a>(it: &Subject<'a>) -> impl Iterator<Item = &'a str> {
    let is_gap = |c: char| !c.is_alphanumeric();
    let brand = it.offer.brand.as_deref().unwrap_or_default();
    let is_brand = move |word: &str| brand.split(is_gap).any(|it| it.eq_ignore_ascii_case(word));
    it.offer.title.split(is_gap).filter(move |word| !word.is_empty() && !is_brand(word))
}

/// Whether most of a title is shouted. Abbreviations such as `USB` and model numbers do not count.
fn is_in_capitals(it: &Subject<'_>) -> bool {
    let mut shouted = 0;
    let mut spoken = 0;
    for word in own_words(it).filter(|word| word.chars().all(char::is_alphabetic)) {
        let has_vowel = word.contains(['A', 'E', 'I', 'O', 'U', 'Y', 'Ä', 'Ö', 'Ü']);
        let letters = word.chars().count();
        if word.chars().any(|c| c.is_lowercase() && c != 'ß') {
            spoken += letters;
        } else if letters >= 4 && has_vowel {
            shouted += letters;
        }
    }
    shouted >= 10 && shouted > spoken
}

fn advertises(it: &Subject<'_>) -> bool {
    let title = it.offer.title.as_str();
    if title.contains("!!")
        || title.contains("***")
        || title.contains(is_ornament)
        || names_a_discount(title)
    {
        return true;
    }
    let mut before = String::new();
    for word in own_words(it) {
        let folded = fold(word);
        // In Italian, "sale" is salt, and the French "salé" folds to the same.
        let is_salt = folded == "sale"
            && (word != "SALE"
                && (!word.is_ascii() || it.terms.country.is_some_and(|it| it.as_str() == "IT")));
        let is_signs_text = folded == "sale" && before == "for";
        if SLOGANS.contains(&folded.as_str()) && !is_salt && !is_signs_text
            || SLOGAN_PAIRS.contains(&(&before, &folded))
        {
            return true;
        }
        before = folded;
    }
    false
}

/// Stars, hearts, ticks and emoji.
fn is_ornament(c: char) -> bool {
    matches!(c, '★' | '☆' | '♥' | '\u{2700}'..='\u{27bf}' | '\u{2b50}' | '\u{1f300}'..='\u{1faff}')
}

/// "-20%" or "20% off", and not "100% cotton" or "Chocolate - 70%".
fn names_a_discount(title: &str) -> bool {
    title.match_indices('%').any(|(at, _)| {
        let before = title[..at].trim_end().trim_end_matches(|c: char| c.is_ascii_digit());
        let after = title[at + 1..].split_whitespace().next().unwrap_or_default();
        let is_negative = before
            .strip_suffix('-')
            .is_some_and(|rest| rest.is_empty() || rest.ends_with([' ', '(']));
        is_negative || after.eq_ignore_ascii_case("off")
    })
}
