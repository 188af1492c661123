//! How a file writes its prices and dates, which settles a value that has two readings.

use std::{cell::OnceCell, ops::ControlFlow};

use stocktake_catalog::Currency;

use super::{
    DecimalMark,
    columns::Column,
    date::{self, Order, Reading},
    entry::{self, Entry},
    grid::Document,
    price::{self, Denomination, Number},
};

/// What all the values that show something agree on.
#[derive(Debug, Clone, Copy, Default)]
pub(super) enum Agreed<T> {
    #[default]
    Nothing,
    On(T),
    Disputed,
}

impl<T: PartialEq + Copy> Agreed<T> {
    pub(super) fn note(&mut self, value: Option<T>) {
        *self = match (*self, value) {
            (Self::Nothing, Some(value)) => Self::On(value),
            (Self::On(agreed), Some(value)) if agreed != value => Self::Disputed,
            (state, _) => state,
        };
    }

    pub(super) fn value(self) -> Option<T> {
        if let Self::On(value) = self { Some(value) } else { None }
    }
}

#[derive(Debug, Default)]
pub(super) struct Conventions {
    pub(super) decimal_mark: Agreed<DecimalMark>,
    /// Some price certainly has three decimals.
    pub(super) three_decimals: bool,
    pub(super) currency: Agreed<Currency>,
    pub(super) date_order: Agreed<Order>,
}

impl Conventions {
    fn note(&mut self, entry: &Entry) {
        for (slot, value) in &entry.values {
            if matches!(slot.column, Column::AvailabilityDate | Column::SaleStart | Column::SaleEnd)
                && let Some(Reading::Sure(_, order)) = date::read(value)
            {
                self.date_order.note(order);
            }
            if slot.column == Column::Currency {
                self.currency.note(price::currency_named(value));
            }
            let Some((number, currency)) =
                slot.column.is_price().then(|| entry.read_price(slot, value)).flatten()
            else {
                continue;
            };
            if let Number::Sure { mark, decimals, .. } = number {
                self.decimal_mark.note(mark);
                self.three_decimals |= decimals == 3;
            }
            if let Denomination::Named(currency) = currency {
                self.currency.note(Some(currency));
            }
        }
    }
}

/// Reads the whole file for its conventions, but only once a value needs them.
pub(super) struct Survey<'d> {
    document: &'d Document<'d>,
    found: OnceCell<Conventions>,
}

impl<'d> Survey<'d> {
    pub(super) fn new(document: &'d Document<'d>) -> Self {
        Self { document, found: OnceCell::new() }
    }

    pub(super) fn conventions(&self) -> &Conventions {
        self.found.get_or_init(|| {
            let mut found = Conventions::default();
            let scanned = entry::scan(self.document, &mut |entry| {
                if let Ok(entry) = &entry {
                    found.note(entry);
                }
                ControlFlow::Continue(())
            });
            // The main pass meets the same fault and reports it.
            scanned.map_or_else(|_| Conventions::default(), |_| found)
        })
    }
}
