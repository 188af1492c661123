//! The words that feeds use for flags, status, condition and "nothing", and the cleaning of their text.

use std::borrow::Cow;

use icu_normalizer::ComposingNormalizerBorrowed;
use stocktake_catalog::{Condition, text};

use super::columns::fold;

const FLAGS: [(bool, &str); 2] = [
    (true, "1 true yes y on x ja j wahr oui vrai si verdadero vero waar tak prawda sim ano да"),
    (false, "0 false no n off nein falsch non faux falso nee onwaar nie brak falsz nao ne нет"),
];

/// Whether a status lets shoppers see the product.
const STATUSES: [(bool, &str); 2] = [
    (
        true,
        "active enabled published publish public live online visible both catalog search \
         catalogsearch new aktiv aktiviert veroffentlicht sichtbar neu actif publie activo publicado \
         attivo pubblicato visibile actief gepubliceerd zichtbaar aktywny opublikowany widoczny",
    ),
    (
        false,
        "archived staging draft hidden inactive disabled deactivated unpublished unlisted private \
         pending offline deleted trash invisible notvisible notvisibleindividually entwurf inaktiv \
         deaktiviert archiviert gesperrt geloscht versteckt unsichtbar privat inactif desactive \
         brouillon archive masque inactivo desactivado borrador archivado oculto inattivo \
         disattivato bozza archiviato nascosto inactief concept verborgen nieaktywny ukryty szkic",
    ),
];

/// idealo's grades of used goods.
const GRADES: [(&str, &str); 4] = [
    ("EXCELLENT", "excellent"),
    ("VERY_GOOD", "verygood"),
    ("GOOD", "good usedgood"),
    ("ACCEPTABLE", "acceptable usedfair"),
];

const CONDITIONS: [(Condition, &str); 3] = [
    (
        Condition::New,
        "new newcondition brandnew newwithtags neu neuware neuf nuevo nuovo novo nieuw nowy ny",
    ),
    (
        Condition::Refurbished,
        "refurbished refurbishedcondition renewed generaluberholt erneuert reconditionne reacondicionado ricondizionato recondicionado",
    ),
    (
        Condition::Used,
        "used usedcondition usedlikenew usedgood usedfair asnew likenew openbox openboxnew preowned secondhand damagedcondition excellent verygood good acceptable gebraucht neuwertig occasion doccasion usado usato gebruikt uzywany",
    ),
];

/// What exporters and spreadsheets write where they have no value.
const NOTHING: [&str; 13] = [
    "undefined",
    "null",
    "none",
    "nan",
    "n/a",
    "-",
    "\\n",
    "#n/a",
    "#nv",
    "#ref!",
    "#value!",
    "#name?",
    "#div/0!",
];

fn look_up<T: Copy>(table: &[(T, &str)], text: &str) -> Option<T> {
    // schema.org's values are addresses that end in the word.
    let word = fold(text.rsplit_once("schema.org/").map_or(text, |(_, word)| word));
    table.iter().find(|(_, words)| is_among(words, &word)).map(|(value, _)| *value)
}

/// Whether a folded word is in a list that spaces separate.
pub(super) fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// Yes or no, as programs and spreadsheets write them. WooCommerce has -1 for a draft.
pub(super) fn flag(text: &str) -> Option<bool> {
    match text {
        "-1" | "-1.0" | "0.0" | "0,0" => Some(false),
        "1.0" | "1,0" => Some(true),
        _ if text.contains(|c: char| c.is_ascii_digit()) && !text.chars().all(char::is_numeric) => {
            None
        }
        _ => look_up(&FLAGS, text),
    }
}

/// The grade that a condition such as `very good` states.
pub(super) fn grade(text: &str) -> Option<&'static str> {
    look_up(&GRADES, text)
}

pub(super) fn condition(text: &str) -> Option<Condition> {
    look_up(&CONDITIONS, text)
}

/// Whether a status or a flag says that shoppers can see the product, if it is a known one.
pub(super) fn is_visible(text: &str) -> Option<bool> {
    look_up(&STATUSES, text).or_else(|| flag(text))
}

/// Whether a cell starts a row of sums.
pub(super) fn is_total(text: &str) -> bool {
    look_up(&[((), "total totals grandtotal sum summe gesamt gesamtsumme totale totaal")], text)
        .is_some()
}

pub(super) fn is_nothing(text: &str) -> bool {
    NOTHING.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// An id or number exactly as written, unless it is a placeholder.
pub(super) fn identifier(value: &str) -> Option<String> {
    text::non_empty(composed(text::squeeze(value))).filter(|id| !is_nothing(id))
}

/// A name as plain text, mended if it is damaged, unless it is a placeholder.
pub(super) fn name(value: &str) -> Option<String> {
    let value = &*uncoloured(value);
    let plain = text::name(value);
    text::non_empty(composed(plain)).filter(|name| name == "None" || !is_nothing(name))
}

/// Text without markup, and with accents composed: macOS stores them as separate characters.
pub(super) fn prose(value: &str) -> Option<String> {
    let value = &*uncoloured(value);
    let plain = text::prose(value);
    text::non_empty(composed(plain))
}

/// Text without the colour codes that a terminal's output has.
fn uncoloured(value: &str) -> Cow<'_, str> {
    let Some((before, coloured)) = value.split_once("\u{1b}[") else { return value.into() };
    let pieces = coloured.split("\u{1b}[").map(|piece| {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        rest.strip_prefix('m').unwrap_or(piece)
    });
    [before].into_iter().chain(pieces).collect()
}

fn composed(text: String) -> String {
    match ComposingNormalizerBorrowed::new_nfc().normalize(&text) {
        Cow::Borrowed(_) => text,
        Cow::Owned(changed) => changed,
    }
}

/// Whether a word says that a price lacks tax.
pub(super) fn is_net(text: &str) -> bool {
    is_among("net netto neto ht exclvat excltax exklmwst zzglmwst", &fold(text))
}

/// A price without the asterisk or the words that a shop's page puts behind it.
pub(super) fn without_tax_note(price: &str) -> &str {
    const NOTES: &str = "inklmwst inklust inclvat incvat incltax ttc brutto inclbtw ivainclusa";
    let price = price.trim_end_matches(['*', ' ']);
    let mut ends = price.match_indices(' ').map(|(at, _)| price.split_at(at));
    ends.find(|(_, note)| is_among(NOTES, &fold(note))).map_or(price, |(amount, _)| amount)
}
