//! The rows that could not be read, grouped by what is wrong with them.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::report::{Report, UnreadRow};

/// Further kinds of fault are only counted with all bad rows.
const MAX_FAULTS: usize = 50;

/// The rows that have one fault.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct RowFault {
    /// The first of them.
    pub first: UnreadRow,
    /// How many there are.
    pub rows: u64,
}

impl RowFault {
    /// Counts a row with the others that have its fault.
    pub fn note(faults: &mut Vec<Self>, row: &UnreadRow) {
        let is_same = |fault: &Self| wording(&fault.first.reason).eq(wording(&row.reason));
        match faults.iter().position(is_same) {
            Some(place) => faults[place].rows += 1,
            None if faults.len() < MAX_FAULTS => faults.push(Self { first: row.clone(), rows: 1 }),
            None => {}
        }
    }

    /// Where the rows are, such as `line 2 and 499 more rows`. Empty for one row without a name.
    pub fn place(&self) -> String {
        let first = match (self.first.line, &self.first.id) {
            (Some(line), _) => format!("line {line}"),
            (None, Some(id)) => id.clone(),
            (None, None) if self.rows > 1 => "one row".to_owned(),
            (None, None) => String::new(),
        };
        match self.rows {
            0 | 1 => first,
            rows => {
                format!("{first} and {}", stocktake_catalog::text::counted(rows - 1, "more row"))
            }
        }
    }
}

/// The letters of a reason without the values that it quotes, which may hold quotes themselves.
fn wording(reason: &str) -> impl Iterator<Item = char> {
    let before = reason.split('"').next().unwrap_or_default();
    let after = reason.rsplit_once('"').map_or("", |(_, after)| after);
    before.chars().chain(after.chars()).filter(|c| c.is_alphabetic())
}

impl Report {
    /// The faults of its bad rows, the commonest first. A report of release 0.1.0 has only the rows.
    pub fn faults_of_rows(&self) -> Vec<RowFault> {
        let mut faults = self.row_faults.clone();
        if faults.is_empty() {
            self.bad_rows.iter().for_each(|row| RowFault::note(&mut faults, row));
        }
        faults.sort_by_key(|fault| std::cmp::Reverse(fault.rows));
        faults
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_that_differ_only_in_their_values_have_one_fault() {
        let mut faults = Vec::new();
        for (line, reason) in (2..).zip([
            r#"The id "A" is already used in line 2."#,
            r#"The link "A" is not an address."#,
            r#"The id "27" screen" is already used in line 130."#,
        ]) {
            RowFault::note(
                &mut faults,
                &UnreadRow { line: Some(line), id: None, reason: reason.into() },
            );
        }
        let places: Vec<_> = faults.iter().map(RowFault::place).collect();
        assert_eq!(places, ["line 2 and 1 more row", "line 3"]);
    }
}
