//! Reads dates as ISO 8601 and as spreadsheets rewrite them.

use jiff::{
    Span, Timestamp,
    civil::{Date, DateTime},
    tz::TimeZone,
};

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// Which comes first in a date like `01/02/2027`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    DayFirst,
    MonthFirst,
}

/// A date in ISO 8601, as far as the text speaks for itself.
pub(super) enum Reading {
    /// It has one reading, and may show the order.
    Sure(String, Option<Order>),
    Either {
        day_first: Date,
        month_first: Date,
    },
}

pub(super) fn read(text: &str) -> Option<Reading> {
    let is_iso = text.as_bytes().get(4) == Some(&b'-') && span_of(text).is_some();
    if is_iso {
        return Some(Reading::Sure(text.replacen(' ', "T", 1), None));
    }
    let sure = |date: Date, order| Some(Reading::Sure(date.to_string(), order));
    // A spreadsheet counts days from the end of 1899; these are the years 1982 to 2119.
    // The decimals are the time of day, which is left aside.
    let days = text.split_once(['.', ',']).map_or(text, |(days, _)| days);
    if let Ok(days @ 30_000..80_000) = days.parse::<i32>() {
        return sure(Date::new(1899, 12, 30).ok()?.checked_add(Span::new().days(days)).ok()?, None);
    }
    let parts: Vec<_> =
        text.split(['/', '.', '-', ' ', ',']).filter(|part| !part.is_empty()).collect();
    let [first, second, third, ..] = parts[..] else { return None };
    let date = |year: &str, month: &str, day: &str| {
        let month = month_named(month).or(month.parse().ok())?;
        let century = match year.len() {
            4 => 0,
            2 => 2000,
            _ => return None,
        };
        Date::new(century + year.parse::<i16>().ok()?, month, day.parse().ok()?).ok()
    };
    if first.len() == 4 {
        return sure(date(first, second, third)?, None);
    }
    let has_order = !text.contains('.') && month_named(first).or(month_named(second)).is_none();
    match (date(third, second, first), date(third, first, second)) {
        (Some(day_first), Some(month_first)) if has_order && day_first != month_first => {
            Some(Reading::Either { day_first, month_first })
        }
        (Some(date), other) => {
            sure(date, (has_order && other.is_none()).then_some(Order::DayFirst))
        }
        (None, date) => sure(date?, has_order.then_some(Order::MonthFirst)),
    }
}

fn month_named(name: &str) -> Option<i8> {
    let start = name.get(..3)?;
    (1..)
        .zip(MONTHS)
        .find_map(|(number, month)| month.eq_ignore_ascii_case(start).then_some(number))
}

/// The first and last moment that an ISO date or time covers. Without an offset it is in UTC.
pub(super) fn span_of(text: &str) -> Option<(Timestamp, Timestamp)> {
    if let Ok(moment) = text.parse::<Timestamp>() {
        return Some((moment, moment));
    }
    let start: DateTime = text.parse().ok()?;
    let end = if text.contains(':') { start } else { start.end_of_day() };
    Some((TimeZone::UTC.to_timestamp(start).ok()?, TimeZone::UTC.to_timestamp(end).ok()?))
}
