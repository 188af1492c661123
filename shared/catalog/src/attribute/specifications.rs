//! Turns the rows of specification tables and labelled lines into attributes.

use std::collections::BTreeMap;

use super::{
    Attribute,
    labels::{self, Label},
    value,
};
use crate::{Offer, text};

const LONGEST_LABEL: usize = 60;
const LONGEST_SECTION: usize = 60;
/// A longer value is prose, though Google would take 1,000 characters.
const LONGEST_DETAIL: usize = 400;
/// The same for a labelled line, which is more often a sentence.
const LONGEST_LINE_DETAIL: usize = 80;
/// Rows past this many are not looked at.
const MOST_ROWS: usize = 300;
/// So many different values under one label are those of several variants or products.
const TOO_MANY_VALUES: usize = 3;

/// What the labelled rows of one product say. Of two rows on one matter, the first counts.
#[derive(Default)]
pub struct Specifications {
    /// The different values of each attribute, by its name and by whether they are of a part.
    values: BTreeMap<(&'static str, bool), Vec<String>>,
    details: Vec<String>,
    rows: usize,
}

impl Specifications {
    /// Whether it takes no more rows.
    pub fn is_full(&self) -> bool {
        self.rows >= MOST_ROWS
    }

    /// Adds a row. It gives an attribute if its label names one, and else a `product_detail`.
    pub fn add_row(&mut self, section: &str, label: &str, value: &str) {
        let label = bare(label);
        if self.is_full() || !is_label(label) || value::is_blank(value) {
            return;
        }
        self.rows += 1;
        let is_detail = match labels::read(label) {
            Some(known) => self.add_value(known, label, value),
            None => true,
        };
        if is_detail
            && is_detail_value(value)
            && !labels::is_no_detail(label)
            && !labels::is_no_section(section)
        {
            let section =
                if section.chars().count() <= LONGEST_SECTION { bare(section) } else { "" };
            let [section, label] = [section, label].map(|part| part.replace(':', " "));
            self.details.push(format!("{section}:{label}:{}", value.trim()));
        }
    }

    /// Notes an attribute's value, and says whether the row is worth keeping as a detail too.
    fn add_value(&mut self, known: Label, label: &str, value: &str) -> bool {
        let mut attribute = known.attribute;
        // "Suitable for" may be followed by "women" or by "children".
        if attribute.name == "gender" && attribute.choice(value).is_none() {
            attribute = Attribute::named("age_group").unwrap_or(attribute);
        }
        let Some(normal) = value::normal(attribute, label, value) else {
            return match attribute.name {
                "color" | "minimum_quantity" => false,
                "size" => value::is_dimensions(value),
                "product_weight" | "shipping_weight" => value.contains(|c| matches!(c, '1'..='9')),
                _ => true,
            };
        };
        let values = self.values.entry((attribute.name, known.is_of_part)).or_default();
        if !values.iter().any(|other| other.eq_ignore_ascii_case(&normal)) {
            values.push(normal);
        }
        known.is_of_part
    }

    /// Adds a table, given as the texts of each row's cells. A size chart adds nothing.
    pub fn add_table(&mut self, section: &str, rows: &[Vec<String>]) {
        let is_size = |cell: &String| {
            value::letter_size(cell).is_some() || !cell.contains(char::is_alphabetic)
        };
        let sized =
            rows.iter().filter(|row| row.len() > 1 && !row[0].is_empty() && is_size(&row[0]));
        if sized.count() > 1 {
            return;
        }
        // The labels may stand side by side, over one row of values.
        if let [labels, values] = rows
            && labels.len() == values.len()
            && labels.iter().filter(|label| Attribute::of_label(label).is_some()).count() > 1
            && Attribute::of_label(values.first().map_or("", String::as_str)).is_none()
        {
            for (label, value) in labels.iter().zip(values) {
                self.add_row(section, label, value);
            }
            return;
        }
        let mut section = section;
        for row in rows {
            match row.as_slice() {
                [heading] => section = heading,
                [label, value] if !is_head(label, value) => self.add_row(section, label, value),
                [label, gap, value] if bare(gap).is_empty() => self.add_row(section, label, value),
                [label, value, next, next_value] if label.ends_with(':') => {
                    self.add_row(section, label, value);
                    self.add_row(section, next, next_value);
                }
                _ => {}
            }
        }
    }

    /// Adds lines such as `Colour: Blue` that follow each other. Unknown labels count only in what
    /// is evidently a list of facts, since prose has colons too.
    pub fn add_lines(&mut self, lines: &[String]) {
        let pairs: Vec<_> = lines.iter().take(MOST_ROWS).flat_map(|line| pairs_in(line)).collect();
        let is_known = |label: &str| Attribute::of_label(label).is_some();
        let is_fact = |label: &str, value: &str| {
            value.chars().count() <= LONGEST_LINE_DETAIL && label.split(' ').count() <= 4
        };
        let facts = pairs.iter().filter(|(label, value)| is_fact(label, value)).count();
        let is_list = facts > 2 || (facts == 2 && pairs.iter().any(|(label, _)| is_known(label)));
        for (label, value) in pairs {
            if (is_list && is_fact(label, value)) || is_known(label) {
                self.add_row("", label, value);
            }
        }
    }

    /// Gives the offer the attributes that it lacks.
    pub fn fill(self, offer: &mut Offer) {
        // The whole product's values come before those of its parts.
        for ((name, _), mut values) in self.values {
            let is_of_variants =
                matches!(name, "color" | "size") && values.len() >= TOO_MANY_VALUES;
            if !is_of_variants {
                values.truncate(1);
                offer.attributes.entry(name.to_owned()).or_insert(values);
            }
        }
        offer.add_details(self.details);
    }
}

/// A label without the colon, bullet or star around it.
pub(super) fn bare(label: &str) -> &str {
    let label = label.trim_start_matches(|c: char| !c.is_alphanumeric() && c != '_');
    label.trim_end_matches(|c: char| {
        c.is_whitespace() || matches!(c, ':' | '：' | '*' | '\u{200e}' | '\u{200f}')
    })
}

/// Themes hide a custom field whose name starts with an underscore.
fn is_label(label: &str) -> bool {
    label.len() > 1
        && label.chars().count() <= LONGEST_LABEL
        && label.contains(char::is_alphabetic)
        && label.split(' ').count() <= 8
        && !label.starts_with('_')
        && !label.contains(['?', '!', '{', '€', '$', '£'])
}

/// Whether a row only names its table's columns.
fn is_head(label: &str, value: &str) -> bool {
    const VALUE: [&str; 8] =
        ["value", "wert", "valeur", "valor", "valore", "waarde", "details", "description"];
    VALUE.iter().any(|word| word.eq_ignore_ascii_case(value))
        || (Attribute::of_label(label).is_some() && Attribute::of_label(value).is_some())
}

fn is_detail_value(value: &str) -> bool {
    value.chars().count() <= LONGEST_DETAIL
        && !value.contains(['€', '$', '£', '@'])
        && !value.contains("://")
        && !value.ends_with(':')
}

/// The labels and values of a line. `Colour: Blue, Size: M` has two, and a known label may also
/// follow a sentence.
fn pairs_in(line: &str) -> Vec<(&str, &str)> {
    let mut pairs = Vec::new();
    for part in text::cut(line, 2_000).split(['|', '•', '·']) {
        let mut starts = vec![0];
        for (colon, _) in part.match_indices([':', '：']).take(12) {
            let before = &part[..colon];
            let clause = before.rfind([',', ';', '.', '!']).map(|at| at + 1);
            let word = before.trim_end().rfind(' ');
            let is_later = |at: &usize| starts.last().is_some_and(|last| at > last);
            // A bare word opens a label only after a value, or "Sole material" would be cut.
            let start = match (clause, word) {
                (Some(at), _) if Attribute::of_label(&before[at..]).is_some() => Some(at),
                (_, Some(at))
                    if before[..at].trim_end().rsplit_once(':').is_some_and(|(_, value)| {
                        !value.is_empty() && !value.contains([',', ';', '.'])
                    }) && Attribute::of_label(&before[at..]).is_some() =>
                {
                    Some(at)
                }
                _ => None,
            };
            if let Some(start) = start.filter(is_later) {
                starts.push(start);
            }
        }
        starts.push(part.len());
        for span in starts.windows(2) {
            if let Some((label, value)) = part[span[0]..span[1]].split_once([':', '：']) {
                // The colon of a time or a ratio follows no label.
                let is_number = label.ends_with(|c: char| c.is_ascii_digit())
                    && value.starts_with(|c: char| c.is_ascii_digit());
                if !is_number && !value.trim().is_empty() {
                    pairs.push((bare(label), value.trim().trim_end_matches([',', ';'])));
                }
            }
        }
    }
    pairs
}
