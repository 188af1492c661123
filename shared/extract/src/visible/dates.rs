//! Statements of stock that speak of the future, such as "Available from March 20".

use crate::words::{
    Meaning, TEXT,
    phrases::{DISPATCH, MONTHS, SOON, STARTING},
};

/// Whether a text with words for "available" says that the product will be so only later.
pub(super) fn is_about_later(text: &str) -> bool {
    // In "In stock, ships on March 20" the date belongs to another clause.
    let mut clauses = text.split(['|', ';', '!', '(', '–', '—']).flat_map(|part| part.split(" - "));
    let Some(clause) = clauses.find(|clause| TEXT.read(clause).has(Meaning::InStock)) else {
        return false;
    };
    if DISPATCH.is_in(clause) || TEXT.read(clause).has(Meaning::Shipping) {
        return false;
    }
    let words: Vec<&str> = clause.split_whitespace().collect();
    let Some(date) = words.iter().position(|word| MONTHS.is_in(word) || is_numeric_date(word))
    else {
        return SOON.is_in(clause);
    };
    words[date.saturating_sub(4)..date].iter().enumerate().any(|(index, word)| {
        // The first word of "in stock" and "en stock" announces no date.
        let next = words[date.saturating_sub(4) + index + 1];
        STARTING.is_all_of(word) && !TEXT.exactly(&format!("{word} {next}")).has(Meaning::InStock)
    })
}

/// Whether a word is a date such as `20.03.`, `3/20/2027` or `2027-03-20`.
fn is_numeric_date(word: &str) -> bool {
    let word = word.trim_end_matches([',', ')']);
    let parts: Vec<&str> = word.split(['.', '/', '-']).collect();
    let is_number = |part: &&str| (1..=4).contains(&part.len()) && part.parse::<u16>().is_ok();
    match parts.as_slice() {
        [day, month] => word.contains('/') && is_number(day) && is_number(month),
        [day, month, year] | [day, month, year, ""] => {
            is_number(day) && is_number(month) && (year.is_empty() || is_number(year))
        }
        _ => false,
    }
}
