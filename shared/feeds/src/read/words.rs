//! The words that feeds use for stock, condition and "nothing", and the cleaning of their text.

use std::borrow::Cow;

use icu_normalizer::ComposingNormalizerBorrowed;
use stocktake_catalog::{Availability, Condition, text};

use super::columns::fold;

const AVAILABILITIES: [(Availability, &str); 4] = [
    (
        Availability::InStock,
        "instock available limitedavailability onlineonly yes y true 1 ja auflager lieferbar sofortlieferbar verfugbar vorratig enstock disponible disponibile disponivel emestoque opvoorraad dostepny",
    ),
    (
        Availability::OutOfStock,
        "outofstock soldout oos discontinued unavailable notavailable instoreonly no n false 0 nein nichtauflager nichtvorratig nichtlieferbar nichtverfugbar ausverkauft nondisponible enrupturedestock rupturedestock epuise agotado nodisponible nondisponibile esaurito esgotado foradeestoque nietopvoorraad uitverkocht niedostepny",
    ),
    (
        Availability::Preorder,
        "preorder presale vorbestellung vorbestellbar precommande reserva preordine prevenda",
    ),
    (
        Availability::Backorder,
        "backorder onbackorder availablefororder madetoorder lieferruckstand nachbestellt nachbestellung",
    ),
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
    table
        .iter()
        .find(|(_, words)| words.split(' ').any(|known| known == word))
        .map(|(value, _)| *value)
}

pub(super) fn availability(text: &str) -> Option<Availability> {
    look_up(&AVAILABILITIES, text)
}

pub(super) fn condition(text: &str) -> Option<Condition> {
    look_up(&CONDITIONS, text)
}

/// Whether a `status` or `visibility` says that shoppers cannot see the product.
pub(super) fn is_hidden(text: &str) -> bool {
    look_up(&[((), "archived staging draft hidden inactive disabled entwurf inaktiv")], text)
        .is_some()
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
