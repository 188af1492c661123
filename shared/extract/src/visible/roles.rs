//! What the words around a price say that it is.

use crate::{
    money::{Found, JOINT, Measure, measure_after, measure_before},
    words::{
        Meaning, Meanings, TEXT, fold,
        phrases::{AND_ABOVE, PER_PIECE},
    },
};
use Meaning::{
    Bulk, Current, Former, From, Gross, Instalment, Member, Net, PerUnit, Price, Recommended,
    Refurbished, Regular, Saving, Shipping, Surcharge, Threshold, Total, Used,
};

/// What a label before a price can mean.
pub(super) const LABELS: [Meaning; 19] = [
    Price,
    Current,
    Regular,
    Former,
    Recommended,
    Saving,
    Instalment,
    Member,
    Net,
    Gross,
    From,
    Shipping,
    Threshold,
    Surcharge,
    PerUnit,
    Bulk,
    Total,
    Used,
    Refurbished,
];

/// What words after a price can mean, if they follow at once.
const SUFFIXES: [Meaning; 7] =
    [Saving, Shipping, Surcharge, Recommended, Member, Used, Refurbished];

/// How many bytes before and after a price are read.
const REACH: usize = 60;

#[derive(Default)]
#[expect(clippy::struct_excessive_bools, reason = "independent facts about one price")]
pub(super) struct Reading {
    pub roles: Meanings,
    pub measure: Option<Measure>,
    /// It is the top of a range.
    pub ends_range: bool,
    /// Words of its own come before it on its line.
    pub is_labelled: bool,
    /// Those words are no known label, or are part of a sentence.
    pub is_in_sentence: bool,
    /// It is said to be for one of something: "each", "per roll", "/pair".
    pub is_per_piece: bool,
}

/// Reads the words around each of a line's prices.
pub(super) fn read(line: &str, prices: &[&Found]) -> Vec<Reading> {
    let mut readings: Vec<Reading> = Vec::with_capacity(prices.len());
    // Bytes after the previous price that were its own suffix.
    let mut taken = 0;
    for (index, price) in prices.iter().enumerate() {
        let from = index.checked_sub(1).map_or(0, |previous| prices[previous].at.end);
        let to = prices.get(index + 1).map_or(line.len(), |next| next.at.start);
        let (between, after) = (&line[from..price.at.start], &line[price.at.end..to]);
        let before =
            &between[between.ceil_char_boundary(taken.max(between.len().saturating_sub(REACH)))..];
        let mut reading = label(before);
        if let Some(previous) = readings.last_mut().filter(|_| joins_range(between)) {
            previous.roles |= From.into();
            (reading.ends_range, reading.roles) = (true, previous.roles);
        }
        taken = suffix(&after[..after.floor_char_boundary(REACH)], to < line.len(), &mut reading);
        readings.push(reading);
    }
    readings
}

/// Reads a label that stands before a price.
pub(super) fn label(before: &str) -> Reading {
    let before = before.trim_matches([' ', JOINT]);
    if before.is_empty() {
        return Reading::default();
    }
    // What comes before a percentage, as in "Save 25%", is about the percentage.
    let own = before.rsplit(['%', '!', '|', '·', '•']).next().unwrap_or(before);
    let folded = fold(own);
    let mut roles = Meanings::default();
    for (at, meanings) in TEXT.find(&folded) {
        // The shortest words are common, and count only right before the price.
        let is_last = folded[at.end..].trim().len() <= 2;
        if is_last
            || (at.len() > 3 && !meanings.has(From) && (at.len() > 5 || !meanings.has(Threshold)))
            || meanings.has(Recommended)
        {
            let is_fresh =
                meanings.has(Current) && !roles.has_any(&[Instalment, Member, Shipping, Net]);
            roles = if is_fresh { meanings } else { roles | meanings };
        }
    }
    let mut tail = before.rsplit([' ', JOINT]).filter(|word| !word.is_empty());
    let is_times = |word: &str| {
        word.strip_suffix(['x', 'X', '×']).is_some_and(|n| n.bytes().all(|b| b.is_ascii_digit()))
    };
    if tail.by_ref().take(2).any(is_times) && before.contains(|c: char| c.is_ascii_digit()) {
        roles |= Instalment.into();
    }
    if names_quantity(&folded) {
        roles |= Bulk.into();
    }
    if before.ends_with('+') {
        roles |= Surcharge.into();
    } else if before == "-" || before == "−" || before.ends_with("(-") {
        roles |= Saving.into();
    }
    if roles.has(Meaning::Free) && !roles.has_any(&[From, Threshold]) {
        roles = roles.without(&[Shipping]);
    }
    let is_labelled = own.contains(char::is_alphabetic);
    let phrase = own.rsplit([':', '.', ',', '(']).next().unwrap_or(own);
    let is_in_sentence = phrase.split(' ').count() > if roles.is_empty() { 1 } else { 3 }
        && phrase.ends_with(char::is_lowercase);
    Reading {
        roles: roles.only(&LABELS),
        measure: measure_before(before),
        ends_range: false,
        is_labelled,
        is_in_sentence,
        is_per_piece: is_labelled && own.len() <= 32 && PER_PIECE.is_in(own),
    }
}

/// Whether a folded label asks for several pieces, as "Buy 5 for" and "ab 10 Stück" do.
fn names_quantity(folded: &str) -> bool {
    let mut words = folded.split_whitespace();
    let Some(first) = words.next() else { return false };
    let is_several = words.next().and_then(|count| count.parse::<u32>().ok()) > Some(1);
    is_several && TEXT.read(first).has_any(&[Meaning::Buy, From])
}

/// Reads the words after a price, and says how many bytes of them the next price cannot claim.
fn suffix(after: &str, has_next: bool, reading: &mut Reading) -> usize {
    if let Some(measure) = measure_after(after) {
        reading.measure = Some(measure);
        reading.is_per_piece |= measure.is_one_piece();
        return 0;
    }
    // `$100+` and "€100 and above" are the bounds of a filter.
    let bound = after.split('(').next().unwrap_or(after).trim_matches([' ', JOINT]);
    if !has_next && (bound == "+" || (!bound.is_empty() && AND_ABOVE.is_all_of(bound))) {
        reading.roles |= Threshold.into();
        return 0;
    }
    let own = after.split(['|', '·', '•', ';']).next().unwrap_or(after);
    if !own.contains(char::is_alphabetic)
        || (has_next && own.trim_end_matches([' ', JOINT]).ends_with(':'))
    {
        return 0;
    }
    let opening = own.trim_start_matches([' ', '*', JOINT]);
    reading.is_per_piece |= opening.starts_with('/') || (own.len() <= 24 && PER_PIECE.is_in(own));
    let folded = fold_tax(own);
    let Some((at, meanings)) = TEXT.find(&folded).into_iter().next() else { return 0 };
    let words_before = folded[..at.start].split_whitespace().count();
    let is_joined = own.trim_start_matches(' ').starts_with(char::is_alphabetic);
    let mut roles = Meanings::default();
    if words_before <= 2 && !reading.roles.has_any(&[Net, Gross]) {
        roles |= meanings.only(&[Net, Gross]);
    }
    // `/month`, `a month`, `monthly`; but "in 3 instalments" is about the whole price.
    if words_before <= 1
        && !folded[..at.start].contains(|c: char| c.is_ascii_digit())
        && (is_joined || own.contains('/'))
    {
        roles |= meanings.only(&[Instalment]);
    }
    if is_joined && !has_next && (words_before == 0 || (words_before == 1 && meanings.has(Member)))
    {
        roles |= meanings.only(&SUFFIXES);
    } else if is_joined && folded.starts_with(" off ") {
        roles |= Saving.into();
    }
    // "Save 20%" after a price is not that price's label.
    if roles.has(Saving) && own.contains('%') {
        roles = roles.without(&[Saving]);
    }
    reading.roles |= roles;
    if roles.is_empty() { 0 } else { at.end.min(own.len()) }
}

/// Folds a text so that the sign of "+ VAT" is kept as a word.
pub(super) fn fold_tax(text: &str) -> String {
    if text.contains('+') {
        let spelt = fold(&text.replace('+', " plus "));
        if TEXT.read(&spelt).has(Net) {
            return spelt;
        }
    }
    fold(text)
}

/// Whether a row's first cell is a quantity above one, such as `10+` or `ab 10`.
pub(super) fn is_tier(cell: &str) -> bool {
    let mut numbers =
        cell.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse::<u32>().ok());
    let is_quantity =
        cell.contains(['+', '-', '–', '>', '≥']) || TEXT.read(cell).has_any(&[From, Bulk]);
    is_quantity
        && cell.starts_with(|c: char| !c.is_uppercase() || TEXT.read(cell).has(From))
        && numbers.next().is_some_and(|least| least > 1)
}

fn joins_range(between: &str) -> bool {
    let between = between.trim_matches([' ', JOINT]);
    matches!(
        between,
        "-" | "–" | "—" | "~" | "～" | "to" | "through" | "bis" | "à" | "a" | "tot" | "do" | "до"
    )
}
