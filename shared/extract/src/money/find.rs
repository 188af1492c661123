//! Finds the numbers in a line of text, and the currency sign that belongs to each.

use std::ops::Range;

use super::{Sign, Written, number::run_of_digits};
use crate::words::{Meaning, TEXT};

/// Stands in a line where one text node ends and the next begins.
pub(crate) const JOINT: char = '\u{1}';

/// The most characters that a sign has.
const SIGN_LENGTH: usize = 6;

/// A number that may be a price.
#[derive(Debug, Clone)]
pub(crate) struct Found {
    /// Its place in the line, with its sign.
    pub at: Range<usize>,
    /// Where its first digit is.
    pub digits_at: usize,
    pub number: Written,
    pub sign: Option<Sign>,
}

pub(crate) fn is_sign(text: &str) -> bool {
    text.len() <= 2 * SIGN_LENGTH && Sign::named(text).is_some()
}

/// The numbers of a squeezed line. Those that are part of a word or a percentage are left out.
pub(crate) fn find(line: &str) -> Vec<Found> {
    let mut all: Vec<Found> = Vec::new();
    let mut at = 0;
    while let Some(offset) = line.as_bytes()[at..].iter().position(u8::is_ascii_digit) {
        let start = at + offset;
        let (number, length) = Written::read(&line[start..]);
        at = start + length;
        let free_from = all.last().map_or(0, |last| last.at.end);
        if let Some(found) = number.and_then(|number| surround(line, free_from, start..at, number))
        {
            at = found.at.end;
            all.push(found);
        }
    }
    all
}

/// Takes in the sign, cents and dash that stand around a number.
fn surround(line: &str, free_from: usize, digits: Range<usize>, number: Written) -> Option<Found> {
    if let Some(found) = only_cents(line, free_from, digits.clone(), number) {
        return Some(found);
    }
    let before = sign_before(&line[free_from..digits.start]);
    let mut found = Found { at: digits.clone(), digits_at: digits.start, number, sign: None };
    if let Some((sign, length)) = before {
        (found.sign, found.at.start) = (Some(sign), digits.start - length);
    }
    let rest = |found: &Found| &line[found.at.end..];
    let apart = rest(&found).strip_prefix(' ').unwrap_or(rest(&found));
    if apart.starts_with(JOINT) {
        found.take_cents(line, line.len() - apart.len());
    }
    found.take_spaced_cents(line, free_from);
    found.at.end += dash_for_cents(rest(&found));
    if let Some((sign, length)) = sign_after(rest(&found)) {
        let beyond = line[found.at.end + length..].trim_start_matches(is_gap);
        let opens_next = beyond.starts_with(|c: char| c.is_ascii_digit());
        match found.sign {
            // `$20 CAD`
            Some(first) if first.is_shared() && !sign.is_shared() && !opens_next => {
                found.sign = Some(sign);
                found.at.end += length;
            }
            Some(_) => {}
            None => {
                let touches = !rest(&found).starts_with(' ')
                    || (digits.start == 0 && line[found.at.end + length..].starts_with(JOINT));
                let sign_end = found.at.end + length;
                if touches && !line[sign_end..].starts_with(' ') && found.take_cents(line, sign_end)
                {
                    found.sign = Some(sign);
                } else if !opens_next || belongs_to_first(line, &found, sign_end) {
                    (found.sign, found.at.end) = (Some(sign), sign_end);
                }
            }
        }
    }
    let is_in_word = line[..digits.start].ends_with(|c: char| c.is_ascii_alphabetic())
        || line[digits.end..].starts_with(|c: char| c.is_ascii_alphabetic());
    let is_share = rest(&found).trim_start_matches(is_gap).starts_with('%');
    (!is_share && (found.sign.is_some() || !is_in_word)).then_some(found)
}

/// A price below one that is written without its zero: `$.65`, `,65 €` or `65¢`.
fn only_cents(
    line: &str,
    free_from: usize,
    digits: Range<usize>,
    number: Written,
) -> Option<Found> {
    if digits.len() > 3 || run_of_digits(&line[digits.clone()]) != digits.len() {
        return None;
    }
    let before = &line[free_from..digits.start];
    let after = &line[digits.end..];
    let mut found = Found {
        at: digits.clone(),
        digits_at: digits.start,
        number: number.as_fraction(2),
        sign: None,
    };
    if after.starts_with('¢') && sign_before(before).is_none() {
        found.sign = Sign::named("$");
        found.at.end += '¢'.len_utf8();
        return Some(found);
    }
    let lead = before.trim_end_matches(JOINT).strip_suffix(['.', ','])?;
    // The dot of `Rs.65` and `₹.65` ends an abbreviation.
    if lead.trim_end_matches(JOINT).ends_with(|c: char| c.is_alphabetic() || c == '₹') {
        return None;
    }
    found.number = number.as_fraction(u32::try_from(digits.len()).ok()?);
    found.at.start = free_from + lead.len();
    if let Some((sign, length)) = sign_before(lead) {
        found.sign = Some(sign);
        found.at.start -= length;
    } else if digits.len() != 2 || (found.at.start > 0 && !lead.ends_with(' ')) {
        return None;
    } else if let Some((sign, length)) = sign_after(after) {
        found.sign = Some(sign);
        found.at.end += length;
    }
    Some(found)
}

/// Whether a sign between two numbers is the first one's, as in `20 € 15 €` and not in `2 €15`.
fn belongs_to_first(line: &str, first: &Found, sign_end: usize) -> bool {
    let rest = &line[sign_end..];
    let next = rest.trim_start_matches(is_gap);
    let next_has_own = sign_after(&next[Written::read(next).1..]).is_some();
    let is_apart = |side: &str| side.starts_with(is_gap);
    next_has_own
        || (is_apart(rest) && (first.number.has_decimals() || !is_apart(&line[first.at.end..])))
        || (rest.trim_start_matches(' ').starts_with(JOINT)
            && !line[first.at.end..sign_end].contains(JOINT))
}

impl Found {
    /// Takes cents that follow a space, as in `118, 99 €` and `27€ 45`. In "Size 42, 59 €" and
    /// "$20, 30 days" the two numbers stay apart.
    fn take_spaced_cents(&mut self, line: &str, free_from: usize) {
        let rest = &line[self.at.end..];
        if self.number.has_decimals() || !rest.bytes().take(16).any(|byte| byte.is_ascii_digit()) {
            return;
        }
        let inner = rest.trim_start_matches(is_gap);
        let (sign, behind) = match (inner.strip_prefix([',', '.']), sign_after(rest)) {
            (Some(behind), _) => (None, behind),
            (None, Some((sign, length))) if self.sign.is_none() => (Some(sign), &rest[length..]),
            (None, _) => return,
        };
        let cents = behind.trim_start_matches(is_gap);
        let gap = &behind[..behind.len() - cents.len()];
        if rest.len() == cents.len() + 1 || run_of_digits(cents) != 2 || Written::read(cents).1 != 2
        {
            return;
        }
        let beyond = &cents[2..];
        let is_last = !beyond.contains(|c: char| c.is_alphanumeric() || c == '%')
            || (!beyond.contains(|c: char| c.is_ascii_digit())
                && TEXT.read(beyond).has_any(&[Meaning::Gross, Meaning::Net]));
        let is_whole_price = if sign.is_some() {
            // In `<b>2</b> <b>€ 15</b>` the sign is the second number's.
            let is_next_price = rest[..rest.len() - inner.len()].contains(JOINT) && gap == " ";
            gap.contains(' ') && is_last && !is_next_price && sign_after(beyond).is_none()
        } else if self.sign.is_some() {
            is_last && sign_after(beyond).is_none()
        } else {
            is_last || sign_after(beyond).is_some()
        };
        let is_announced = self.sign.is_some() || announces_price(&line[free_from..self.at.start]);
        if is_whole_price
            && is_announced
            && let Some(number) = self.number.with_cents(&cents[..2])
        {
            self.number = number;
            self.sign = self.sign.or(sign);
            self.at.end = line.len() - beyond.len();
        }
    }

    /// Takes two digits at `from` as cents, unless they open a number of their own.
    fn take_cents(&mut self, line: &str, from: usize) -> bool {
        let cents = line[from..].trim_start_matches(JOINT);
        let end = line.len() - cents.len() + 2;
        // In `<a>Mug 2</a><b>49 €</b>` the first number only ends another text.
        let opens_text =
            self.sign.is_some() || self.at.start == 0 || line[..self.at.start].ends_with(JOINT);
        let is_split = line.get(self.at.end..end).is_some_and(|between| between.contains(JOINT));
        if (is_split && !opens_text) || run_of_digits(cents) != 2 || Written::read(cents).1 != 2 {
            return false;
        }
        let rest = &line[end..];
        let has_own_sign = from > self.at.end + 1 && sign_after(rest).is_some();
        let opens_words = rest.trim_start().starts_with(|c: char| c == '%' || c.is_alphabetic())
            && sign_after(rest).is_none()
            && is_split;
        let whole = self.number.with_cents(&cents[..2]).filter(|_| !has_own_sign && !opens_words);
        whole.inspect(|&number| (self.number, self.at.end) = (number, end)).is_some()
    }
}

/// Whether a number after this text is a price rather than the end of a name or a list.
fn announces_price(before: &str) -> bool {
    use Meaning::{Current, Former, From, Price, Recommended, Regular};
    let own = before.rsplit(JOINT).next().unwrap_or(before);
    !own.contains(|c: char| c.is_alphanumeric() || c == ',')
        || TEXT.read(own).has_any(&[Price, Current, Regular, Former, Recommended, From])
}

/// The length of `,-` or `.–` at the start of `text`.
fn dash_for_cents(text: &str) -> usize {
    let Some(dashes) = text.trim_start_matches(JOINT).strip_prefix([',', '.', ':']) else {
        return 0;
    };
    let dashes = dashes.trim_start_matches(JOINT);
    let rest = dashes.trim_start_matches(['-', '–', '—', '−']);
    if rest.len() < dashes.len() { text.len() - rest.len() } else { 0 }
}

fn is_gap(c: char) -> bool {
    c == ' ' || c == JOINT
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() && c < '\u{e00}'
}

/// The longest sign that ends `text`, and how far from the end it starts.
fn sign_before(text: &str) -> Option<(Sign, usize)> {
    let inner = text.trim_end_matches(is_gap);
    let starts = inner.char_indices().rev().take(SIGN_LENGTH).take_while(|&(_, c)| !is_gap(c));
    let (sign, start) = starts
        .filter(|&(start, c)| !(is_letter(c) && inner[..start].ends_with(is_letter)))
        .filter_map(|(start, _)| Some((Sign::named(&inner[start..])?, start)))
        .last()?;
    // `US $20`, `CAD $20`
    let word = inner[..start].trim_end_matches(is_gap).rsplit(is_gap).next().unwrap_or_default();
    let exact = (sign.is_shared() && (1..=3).contains(&word.len()))
        .then(|| Sign::named(&format!("{word}{}", &inner[start..])).or(Sign::named(word)))
        .flatten();
    Some((exact.filter(|exact| !exact.is_shared()).unwrap_or(sign), text.len() - start))
}

/// The longest sign that opens `text`, and where it ends.
fn sign_after(text: &str) -> Option<(Sign, usize)> {
    let inner = text.trim_start_matches(is_gap);
    let ends = inner.char_indices().take(SIGN_LENGTH).take_while(|&(_, c)| !is_gap(c));
    ends.map(|(at, c)| (at + c.len_utf8(), c))
        .filter(|&(end, c)| !(is_letter(c) && inner[end..].starts_with(is_letter)))
        .filter_map(|(end, _)| Some((Sign::named(&inner[..end])?, text.len() - inner.len() + end)))
        .last()
}
