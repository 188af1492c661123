//! Says which column was taken where another could have held the price, the stock or the status.

use stocktake_catalog::Advice;

use super::{
    columns::{Column, Slot, fold},
    error::shown,
};

/// The most names in one sentence.
const NAMED: usize = 6;

/// Something that a wrong column would falsify.
struct Matter {
    name: &'static str,
    /// The columns that state it, the one that counts first.
    columns: &'static [Column],
    /// Whether all those columns are used, rather than only the first that a file has.
    uses_all: bool,
    /// Parts of the folded names of columns that look as if they stated it.
    signs: &'static str,
    /// What follows if no column states it.
    otherwise: &'static str,
}

const MATTERS: [Matter; 3] = [
    Matter {
        name: "price",
        columns: &[Column::CurrentPrice, Column::Price, Column::RegularPrice],
        uses_all: false,
        signs: "price preis prix precio prezzo preco prijs cena brutto netto uvp rrp msrp discount rabatt",
        otherwise: "",
    },
    Matter {
        name: "stock",
        columns: &[Column::Availability, Column::Quantity, Column::SoldOut],
        uses_all: false,
        signs: "stock lager bestand inventor quantit qty avail verfug verfueg lieferbar disponib \
                voorraad magazyn dostep existenc giacenz",
        otherwise: "the file does not tell the stock",
    },
    Matter {
        name: "status",
        columns: &[Column::Status, Column::Active, Column::Inactive],
        uses_all: true,
        signs: "status statut active activo aktiv actif attivo enabled disabled published visib sichtbar \
                hidden online",
        otherwise: "every row counts as active",
    },
];

/// This matters only in a file that has sale prices.
const END_OF_SALE: Matter = Matter {
    name: "end of a sale",
    columns: &[Column::SaleEnd],
    uses_all: false,
    signs: "until expir enddate dateend enddatum ablauf gultig gueltig deadline",
    otherwise: "every sale price counts",
};

/// The sentences for a file's columns, each given with what it was taken to hold.
pub(super) fn remarks(columns: &[(&str, Vec<&Slot>)]) -> Vec<String> {
    let has_gross = columns.iter().flat_map(|(_, slots)| slots).any(|slot| is_gross_price(slot));
    let has_sale =
        columns.iter().flat_map(|(_, slots)| slots).any(|it| it.column == Column::SalePrice);
    let matters = MATTERS.iter().chain(if has_sale { Some(&END_OF_SALE) } else { None });
    matters.filter_map(|matter| matter.remark(columns, has_gross)).collect()
}

/// Whether the slot holds what a shopper pays, by a header that says that it includes tax.
pub(super) fn is_gross_price(slot: &Slot) -> bool {
    slot.is_gross && matches!(slot.column, Column::Price | Column::CurrentPrice)
}

/// Whether a slot may hold a net price, in a file that has a gross one.
pub(super) fn may_be_net(slot: &Slot) -> bool {
    !slot.is_gross && matches!(slot.column, Column::Price | Column::CurrentPrice)
}

impl Matter {
    fn remark(&self, columns: &[(&str, Vec<&Slot>)], has_gross: bool) -> Option<String> {
        let mut stating = Vec::new();
        let mut others = Vec::new();
        for (name, slots) in columns {
            let place = |slot: &&Slot| {
                let place = self.columns.iter().position(|column| *column == slot.column)?;
                Some((has_gross && may_be_net(slot), place, slot.rank))
            };
            if let Some(place) = slots.iter().filter_map(place).min() {
                stating.push((place, *name));
            } else if slots.iter().all(|slot| slot.column == Column::NetPrice) {
                let folded = fold(name);
                let is_net = !slots.is_empty() && self.columns.contains(&Column::Price);
                if is_net || self.signs.split(' ').any(|sign| folded.contains(sign)) {
                    others.push(*name);
                }
            }
        }
        stating.sort_by_key(|(place, _)| *place);
        let mut taken: Vec<&str> = stating.into_iter().map(|(_, name)| name).collect();
        if !self.uses_all && taken.len() > 1 {
            others.splice(0..0, taken.split_off(1));
        }
        if others.is_empty() || (taken.is_empty() && self.otherwise.is_empty()) {
            return None;
        }
        let Self { name, otherwise, .. } = self;
        let text = if taken.is_empty() {
            format!("The {name} was not taken from {}, so {otherwise}.", listed(&others, "or"))
        } else {
            let taken = listed(&taken, "and");
            format!("The {name} was taken from {taken}, not from {}.", listed(&others, "or"))
        };
        Some(format!("{text} {}", Advice::UseColumn))
    }
}

fn listed(names: &[&str], joint: &str) -> String {
    let names: Vec<_> = names.iter().take(NAMED).map(|name| shown(name)).collect();
    names.join(&format!(" {joint} "))
}
