//! Which of a written number's marks is the decimal one. Pages, feed files and forms all ask here.

/// What the marks of a number such as `1.480,50` mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Marks {
    /// It has none, or all of them group thousands.
    Whole,
    /// The last one, which is this, is the decimal mark.
    Decimal(char),
    /// Three digits follow its only mark, as in `1.250`, so it may do either.
    Doubtful(char),
}

impl Marks {
    /// Judges a number from its `lead`ing digits and each further mark with the digits after it.
    /// `None` if it is no amount, as a date or a version is.
    pub fn of(lead: &str, groups: &[(char, &str)]) -> Option<Self> {
        let Some((&(last_mark, _), inner)) = groups.split_last() else {
            return Some(Self::Whole);
        };
        let can_be_decimal = matches!(last_mark, '.' | ',')
            && are_thousands(lead, inner)
            && inner.iter().all(|(mark, _)| *mark != last_mark);
        let can_be_whole = are_thousands(lead, groups) && !lead.starts_with('0');
        match (can_be_decimal, can_be_whole) {
            (true, true) => Some(Self::Doubtful(last_mark)),
            (true, false) => Some(Self::Decimal(last_mark)),
            (false, true) => Some(Self::Whole),
            (false, false) => None,
        }
    }
}

/// Whether the groups are those of a whole number. India groups by two above the thousands, as in
/// `1,23,456`.
fn are_thousands(lead: &str, groups: &[(char, &str)]) -> bool {
    let Some((&(last_mark, last), above)) = groups.split_last() else {
        return true;
    };
    let fits = |&(mark, digits): &(char, &str)| {
        mark == last_mark && (digits.len() == 3 || (digits.len() == 2 && mark == ','))
    };
    (1..=3).contains(&lead.len()) && last.len() == 3 && above.iter().all(fits)
}
