//! Decides from an entry's dates whether its sale price is the one to pay now.

use jiff::{Timestamp, tz::TimeZone};
use stocktake_catalog::Offer;

use super::{
    columns::Column,
    date::{self, Order, Reading},
    entry::Entry,
    error::shown,
    offer::Interpreter,
    words,
};

pub(super) const SALE_DATES: &str = "sale_price_effective_date";

impl Interpreter<'_> {
    /// Whether the sale is on. A missing date leaves that end of the sale open.
    pub(super) fn is_on_sale(&self, entry: &Entry) -> Result<bool, String> {
        let now = self.context.now;
        if let Some(dates) = entry.passed_on(SALE_DATES) {
            return covers(dates, now);
        }
        let has_begun = self.holds(entry, &Column::SaleStart, |(first, _)| first <= now);
        let goes_on = self.holds(entry, &Column::SaleEnd, |(_, last)| now <= last);
        if has_begun == Ok(false) || goes_on == Ok(false) {
            return Ok(false);
        }
        has_begun.and(goes_on)
    }

    /// Passes on the dates of a running sale that stand in columns of their own.
    pub(super) fn note_sale_dates(&self, entry: &Entry, offer: &mut Offer) {
        let readings = |column| self.readings(entry, date_in(entry, &column).unwrap_or_default());
        if entry.passed_on(SALE_DATES).is_none()
            && let [start] = &readings(Column::SaleStart)[..]
            && let [end] = &readings(Column::SaleEnd)[..]
        {
            offer.state_sale_period(start, end, &TimeZone::UTC);
        }
    }

    /// Whether the date in a column passes a test. One with two readings must pass or fail in both.
    fn holds(
        &self,
        entry: &Entry,
        column: &Column,
        test: impl Fn((Timestamp, Timestamp)) -> bool,
    ) -> Result<bool, String> {
        let Some(text) = date_in(entry, column) else { return Ok(true) };
        let readings = self.readings(entry, text);
        let mut results = readings.iter().filter_map(|iso| date::span_of(iso)).map(test);
        match results.next() {
            Some(first) if results.all(|other| other == first) => Ok(first),
            _ => Err(format!(
                "The sale's date {} is unclear, and so is the price. Write it like 2027-01-31.",
                shown(text)
            )),
        }
    }

    /// What a date may mean in this file, in ISO 8601.
    pub(super) fn readings(&self, entry: &Entry, text: &str) -> Vec<String> {
        match date::read(text) {
            None => Vec::new(),
            Some(Reading::Sure(iso, _)) => vec![iso],
            Some(Reading::Either { day_first, month_first }) => {
                match self.survey.conventions().date_order.value().or(entry.traits.date_order) {
                    Some(Order::DayFirst) => vec![day_first.to_string()],
                    Some(Order::MonthFirst) => vec![month_first.to_string()],
                    None => vec![day_first.to_string(), month_first.to_string()],
                }
            }
        }
    }
}

/// A column's date. Databases write zeros where there is none.
fn date_in<'e>(entry: &'e Entry, column: &Column) -> Option<&'e str> {
    let is_zeros = |text: &str| !text.contains(|c: char| c.is_alphanumeric() && c != '0');
    entry.get(column).filter(|text| !words::is_nothing(text) && !is_zeros(text))
}

/// Whether a period in Google's form includes a moment.
fn covers(dates: &str, now: Timestamp) -> Result<bool, String> {
    let span = |text: &str| match date::read(text.trim())? {
        Reading::Sure(iso, _) => date::span_of(&iso),
        Reading::Either { .. } => None,
    };
    let period = dates.split_once('/').and_then(|(from, to)| Some(span(from)?.0..=span(to)?.1));
    period.map(|period| period.contains(&now)).ok_or_else(|| {
        format!(
            "The sale's dates {} are unclear, and so is the price. Write them like \
             2027-01-04T00:00+0100/2027-01-17T23:59+0100.",
            shown(dates)
        )
    })
}
