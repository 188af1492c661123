//! Brings what a shop states of an attribute into the form that Google takes.

use std::{collections::HashSet, sync::LazyLock};

use rust_decimal::Decimal;

use super::{
    Attribute, ValueKind,
    vocabulary::{NO_COLORS, NO_VALUES, SIZE_WORDS, phrases},
};
use crate::text::fold;

/// Google takes a main colour or material and two more.
const MOST_PARTS: usize = 3;
const LONGEST_COLOR: usize = 40;
const LONGEST_SIZE: usize = 30;
/// Sizes in letters, from the smallest.
const LETTER_SIZES: [&str; 9] = ["xxxs", "xxs", "xs", "s", "m", "l", "xl", "xxl", "xxxl"];
const ENERGY_CLASSES: [&str; 10] = ["A+++", "A++", "A+", "A", "B", "C", "D", "E", "F", "G"];
/// Google's units of weight, and their folded spellings and UN/CEFACT codes.
const WEIGHT_UNITS: [(&str, &str); 4] = [
    ("kg", "kg kgs kgm kilo kilos kilogram kilograms kilogramm kilogramme kilogrammes кг"),
    ("g", "g gr grs grm gm gram grams gramm gramme grammes gramos grammi г гр"),
    ("lb", "lb lbs lbr pound pounds"),
    ("oz", "oz onz ounce ounces"),
];

static BLANKS: LazyLock<HashSet<String>> = LazyLock::new(|| phrases(NO_VALUES).collect());
static NOT_COLORS: LazyLock<HashSet<String>> = LazyLock::new(|| phrases(NO_COLORS).collect());
static SIZES: LazyLock<HashSet<String>> = LazyLock::new(|| phrases(SIZE_WORDS).collect());

/// The value in Google's form, if it has one. `label` may hold the unit of a weight.
pub(super) fn normal(attribute: &Attribute, label: &str, value: &str) -> Option<String> {
    let value = value.trim().trim_end_matches(['.', ',', ';', '*', ' ']);
    if is_blank(value) {
        return None;
    }
    let normal = match attribute.name {
        "color" => color(value)?,
        "size" => size(value)?,
        "material" => material(value)?,
        "pattern" if value.split(' ').count() > 4 => return None,
        "product_weight" | "shipping_weight" => weight(label, value)?,
        name if name.ends_with("energy_efficiency_class") => energy_class(value)?.to_owned(),
        "certification" => eprel(value)?,
        "minimum_quantity" => minimum_quantity(value)?,
        _ if matches!(attribute.kind, ValueKind::Choice(_)) => attribute.choice(value)?.to_owned(),
        _ => value.to_owned(),
    };
    if normal.chars().count() <= attribute.limit { Some(normal) } else { None }
}

/// Whether a value says nothing, or is a template that was not filled.
pub(super) fn is_blank(value: &str) -> bool {
    !value.contains(char::is_alphanumeric)
        || value.contains('{')
        || (value.len() <= 20 && BLANKS.contains(&fold(value)))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}

fn has_digit(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}

/// `Navy/White` for "410 Navy, White (matt)". Google refuses digits in a colour.
fn color(value: &str) -> Option<String> {
    let value = value.split(['(', '[']).next()?;
    if value.contains([':', '!', '?', '#']) || words(value).any(|w| NOT_COLORS.contains(&fold(w))) {
        return None;
    }
    let mut colors = Vec::new();
    for part in value.split([',', '/', ';', '|', '+']) {
        let named: Vec<_> =
            part.split_whitespace().filter(|word| !has_digit(word) && *word != "RAL").collect();
        let color = named.join(" ");
        let color = color.trim_matches(|c: char| !c.is_alphanumeric());
        if named.len() > 4 || color.chars().count() > LONGEST_COLOR {
            return None;
        }
        if color.len() > 1 {
            colors.push(color.to_owned());
        }
    }
    if (1..=MOST_PARTS).contains(&colors.len()) { Some(colors.join("/")) } else { None }
}

/// One size. A list or a span of sizes is none, and nor are length, width and height.
fn size(value: &str) -> Option<String> {
    let is_decimal_comma = |at: usize| {
        let decimals = value[at + 1..].bytes().take_while(u8::is_ascii_digit).count();
        decimals == 1 && value[..at].ends_with(|c: char| c.is_ascii_digit())
    };
    let letters: Vec<usize> = words(value).filter_map(letter_size).collect();
    let spans_letters = letters.len() > 2
        || letters.first().zip(letters.last()).is_some_and(|(a, b)| a.abs_diff(*b) > 1);
    let is_list = value.contains([';', '|', ':'])
        || value.match_indices(',').any(|(at, _)| !is_decimal_comma(at))
        || words(value).filter(|word| word.bytes().all(|b| b.is_ascii_digit())).count() > 4
        || (!value.contains(char::is_alphabetic) && value.split(['/', '-']).count() > 2)
        || words(value).any(|word| ["to", "bis", "or", "oder", "ou", "au"].contains(&word));
    let is_size = has_digit(value)
        || !letters.is_empty()
        || words(value).any(|word| SIZES.contains(&fold(word)));
    let is_short = value.chars().count() <= LONGEST_SIZE && value.split(' ').count() <= 6;
    if is_size && is_short && !is_list && !spans_letters && !is_dimensions(value) {
        Some(value.replace(',', "."))
    } else {
        None
    }
}

/// The place of a size such as `XL` among the sizes in letters.
pub(super) fn letter_size(word: &str) -> Option<usize> {
    if word.len() == 3 && word.ends_with("XL") && word.starts_with(|c: char| c.is_ascii_digit()) {
        return Some(usize::from(word.as_bytes()[0] - b'0') + 5);
    }
    LETTER_SIZES.iter().position(|size| size.eq_ignore_ascii_case(word))
}

/// Whether a value gives three lengths, as `30 x 20 x 10 cm` does.
pub(super) fn is_dimensions(value: &str) -> bool {
    value.split(['x', 'X', '×', '*']).filter(|side| has_digit(side)).count() > 2
}

/// `Oak/Steel` for "Oak, Steel". A composition with shares or parts stays as it is stated.
fn material(value: &str) -> Option<String> {
    let value = match value.split_once(". ") {
        Some((sentence, _)) if sentence.rsplit(' ').next()?.len() > 3 => sentence,
        _ => value,
    };
    let is_answer = ["yes", "no", "ja", "nein"].iter().any(|it| it.eq_ignore_ascii_case(value));
    if is_answer || !value.contains(char::is_alphabetic) || value.split(' ').count() > 24 {
        return None;
    }
    let parts: Vec<&str> = value.split([',', '/']).map(str::trim).collect();
    let is_plain = !has_digit(value) && !value.contains([':', '(']);
    Some(if is_plain && parts.len() <= MOST_PARTS { parts.join("/") } else { value.to_owned() })
}

/// `3.2 kg` for "ca. 3,2 kg". A span of weights, or a weight per area, is none.
fn weight(label: &str, value: &str) -> Option<String> {
    let (before, rest) = value.split_at(value.find(|c: char| c.is_ascii_digit())?);
    let about =
        ["", "ca", "circa", "approx", "approximately", "about", "env", "environ", "aprox", "ok"];
    if !about.contains(&fold(before).as_str()) || before.contains(['<', '>']) {
        return None;
    }
    let (digits, rest) = split_number(rest);
    let (unit, rest) = split_word(rest);
    let unit = match unit {
        "" if rest.is_empty() => words(label).find_map(weight_unit)?,
        unit => weight_unit(unit)?,
    };
    let is_fraction = before.ends_with('.') && !before.contains(char::is_alphabetic);
    let amount =
        if is_fraction { format!("0.{digits}").parse().ok()? } else { decimal(digits, unit)? };
    let rest = rest.trim_start_matches(['.', ',', ' ']);
    let (more, after) = split_number(rest.trim_start_matches(['/', ' ']));
    let other_unit = weight_unit(split_word(after).0);
    if rest.is_empty() || rest.starts_with('(') {
        weight_of(amount, unit)
    } else if rest.starts_with('/') && other_unit.is_some_and(|it| is_metric(it) != is_metric(unit))
    {
        // The same weight once more, as in "12 oz / 340 g".
        weight_of(amount, unit)
    } else if unit == "lb" && other_unit == Some("oz") {
        let ounces = amount.checked_mul(16.into())?.checked_add(more.parse().ok()?)?;
        weight_of(ounces, "oz")
    } else {
        None
    }
}

fn is_metric(unit: &str) -> bool {
    matches!(unit, "g" | "kg")
}

fn split_number(text: &str) -> (&str, &str) {
    let end = text.find(|c: char| !c.is_ascii_digit() && !matches!(c, '.' | ','));
    let (number, rest) = text.split_at(end.unwrap_or(text.len()));
    (number, rest.trim_start())
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()))
}

/// `1.250` is a thousand and more of grams, but not of kilograms, of which Google takes no such
/// number.
fn decimal(digits: &str, unit: &str) -> Option<Decimal> {
    let Some((whole, fraction)) = digits.rsplit_once(['.', ',']) else {
        return digits.parse().ok();
    };
    let whole = whole.replace(['.', ','], "");
    let is_grouped = fraction.len() == 3
        && whole != "0"
        && (unit == "g" || (unit != "kg" && digits.contains(',')));
    format!("{whole}{}{fraction}", if is_grouped { "" } else { "." }).parse().ok()
}

fn weight_unit(word: &str) -> Option<&'static str> {
    let word = fold(word);
    let unit = WEIGHT_UNITS.iter().find(|(_, all)| all.split(' ').any(|one| one == word))?;
    Some(unit.0)
}

/// A weight such as `0.35 kg`. Zero is a shop's way to give none.
pub(super) fn weight_of(amount: Decimal, unit: &str) -> Option<String> {
    let amount = amount.round_dp(3).normalize();
    let unit = weight_unit(unit)?;
    let most = match unit {
        "g" => 1_000_000,
        "oz" => 32_000,
        "lb" => 2_000,
        _ => 1_000,
    };
    if amount > Decimal::ZERO && amount <= most.into() {
        Some(format!("{amount} {unit}"))
    } else {
        None
    }
}

/// The class that opens a value such as `C (A to G)`. The bare scale is no class.
fn energy_class(value: &str) -> Option<&'static str> {
    let own = value.split(['(', '[', ',']).next()?;
    let mut classes = own
        .split(|c: char| !c.is_alphanumeric() && c != '+')
        .filter_map(|word| ENERGY_CLASSES.into_iter().find(|class| *class == word));
    match (classes.next(), classes.next()) {
        (Some(class), None) => Some(class),
        _ => None,
    }
}

fn eprel(code: &str) -> Option<String> {
    let is_code = (3..=9).contains(&code.len()) && code.bytes().all(|b| b.is_ascii_digit());
    if is_code { Some(format!("EC:EPREL:{code}")) } else { None }
}

/// A number of pieces above one. A least amount of money, length or weight is none.
fn minimum_quantity(value: &str) -> Option<String> {
    const PIECES: &str = "x pc pcs piece pieces unit units item items st stk stuck unite unites \
        ud uds unidades pz pezzi stuk stuks szt sztuk";
    let (number, unit) = split_number(value);
    let count: u32 = number.parse().ok()?;
    let folded = fold(unit);
    let is_pieces = unit.is_empty() || PIECES.split(' ').any(|word| word == folded);
    if count > 1 && is_pieces { Some(count.to_string()) } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(name: &str, cases: &[(&str, Option<&str>)]) {
        for (stated, expected) in cases {
            let normal = normal(Attribute::named(name).unwrap(), "", stated);
            assert_eq!(normal.as_deref(), *expected, "{stated}");
        }
    }

    #[test]
    fn colours_are_joined_by_slashes_and_hold_no_codes() {
        check(
            "color",
            &[
                ("Blau, Weiß", Some("Blau/Weiß")),
                ("410 Navy (matt)", Some("Navy")),
                ("#ff0000", None),
                ("mehrfarbig", None),
                ("red or blue", None),
                ("Red, Green, Blue, Black", None),
                ("N/A", None),
            ],
        );
    }

    #[test]
    fn a_list_or_span_of_sizes_is_no_size() {
        check(
            "size",
            &[
                ("M (48/50)", Some("M (48/50)")),
                ("42,5", Some("42.5")),
                ("S/M", Some("S/M")),
                ("Taille unique", Some("Taille unique")),
                ("S, M", None),
                ("XS - XL", None),
                ("36/38/40", None),
                ("Taille haute", None),
                ("30 x 20 x 10 cm", None),
            ],
        );
    }

    #[test]
    fn a_weight_has_a_dot_and_one_of_four_units() {
        check(
            "product_weight",
            &[
                ("ca. 0,350 kg", Some("0.35 kg")),
                ("1.250 Gramm", Some("1250 g")),
                ("1.250 kg", Some("1.25 kg")),
                (".5 lbs.", Some("0.5 lb")),
                ("1 lb 4 oz", Some("20 oz")),
                ("12 oz / 340 g", Some("12 oz")),
                ("250 g / 500 g", None),
                ("180 g/m²", None),
                ("2-3 kg", None),
                ("bis 120 kg", None),
                ("0.00 kg", None),
                ("3", None),
                ("79228162514264337593543950335 lb 1 oz", None),
            ],
        );
    }

    #[test]
    fn classes_and_quantities_are_taken_only_if_they_are_plain() {
        check(
            "energy_efficiency_class",
            &[("C (A bis G)", Some("C")), ("A++", Some("A++")), ("A - G", None)],
        );
        check("minimum_quantity", &[("12 Stück", Some("12")), ("1", None), ("50 €", None)]);
        check(
            "material",
            &[("Oak, steel", Some("Oak/steel")), ("95% wool, 5% silk", Some("95% wool, 5% silk"))],
        );
    }
}
