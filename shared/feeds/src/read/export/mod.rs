//! Reads the product export of a shop's platform.
//!
//! An export is no feed. It has rows for pictures and for parents that cannot be bought, a variant
//! inherits from a row that may stand anywhere, and there are no links. So its rows are held in a
//! [`Sheet`], and the platform's module turns each into a [`Draft`] of an entry, or says why not.

mod draft;
mod links;
mod magento;
mod prestashop;
mod sample;
mod sheet;
mod shopify;
mod shopware;
mod taxes;
mod woocommerce;

use std::collections::HashSet;

use stocktake_catalog::Advice;
use url::Url;

use self::{
    draft::{Draft, Outcome},
    sheet::{Names, Sheet},
};
pub use self::{
    sample::{ExportSample, SampledProduct, sample_export},
    taxes::{PriceCheck, TaxRates},
};
use super::{
    BadRow, ReadError,
    columns::{Column, Slot, Vocabulary},
    entry::{Entry, EntrySink, Scanned},
    error::shown,
    grid::{Document, GridRow, Line},
    remarks::Remarks,
};

const PLATFORMS: [&Platform; 5] = [
    &shopify::SHOPIFY,
    &woocommerce::WOOCOMMERCE,
    &magento::MAGENTO,
    &prestashop::PRESTASHOP,
    &shopware::SHOPWARE,
];

/// The shop that an export is from, and what its pages have shown.
#[derive(Debug, Clone)]
pub struct Storefront {
    /// Its address.
    pub url: Url,
    /// Which of the platform's forms of links it has: a place in [`SampledProduct::links`].
    pub link_style: usize,
    /// The taxes that it adds to the export's prices.
    pub tax_rates: TaxRates,
}

impl Storefront {
    /// A shop with the platform's usual links, which shows the export's prices as they are.
    pub fn at(url: Url) -> Self {
        Self { url, link_style: 0, tax_rates: TaxRates::default() }
    }
}

type Outcomes<'s> = Box<dyn Iterator<Item = Outcome<'s>> + 's>;

/// How one platform's export is read.
struct Platform {
    name: &'static str,
    /// Whether a header is that of its export.
    fits: fn(&Names) -> bool,
    /// How many forms its links can have.
    link_styles: usize,
    /// Whether the header says that the prices lack tax, and nothing says how much.
    is_net: fn(&Names) -> bool,
    read: for<'s> fn(&'s Sheet, Option<&'s Storefront>) -> Outcomes<'s>,
    /// What the merchant should know about an export.
    remarks: fn(&Sheet) -> Vec<&'static str>,
}

/// An export that is read, or being read.
pub(super) struct Export {
    platform: &'static Platform,
    sheet: Sheet,
    broken: Vec<BadRow>,
    cut_off_at: Option<u64>,
}

/// Whether cells are the header of an export.
pub(super) fn is_header(cells: &[String], vocabulary: &Vocabulary) -> bool {
    cells.len() > 2 && platform_of(&Names::new(cells, vocabulary)).is_some()
}

fn platform_of(names: &Names) -> Option<&'static Platform> {
    PLATFORMS.into_iter().find(|platform| (platform.fits)(names))
}

impl Export {
    /// Begins an export, if the header is that of one.
    pub(super) fn begin(
        header: &GridRow,
        document: &Document<'_>,
    ) -> Result<Option<Self>, ReadError> {
        let names = Names::new(&header.cells, &document.vocabulary);
        let Some(platform) = platform_of(&names) else { return Ok(None) };
        let refuse = |what: &str, advice: Advice| {
            let name = platform.name;
            Err(ReadError::Unreadable(format!(
                "The file is {name}'s product export, {what}. {advice}"
            )))
        };
        if let Some(name) = document.vocabulary.missing(&header.cells) {
            return refuse(&format!("and has no column {}", shown(name)), Advice::CorrectColumn);
        }
        if document.storefront.is_none() {
            if !names.has_links() {
                return refuse("which has no links", Advice::GiveShopAddress);
            }
            if (platform.is_net)(&names) && !names.maps_price() {
                return refuse(
                    "whose prices lack the tax that the shop adds",
                    Advice::GiveShopAddress,
                );
            }
        }
        let sheet = Sheet::new(names);
        Ok(Some(Self { platform, sheet, broken: Vec::new(), cut_off_at: None }))
    }

    pub(super) fn add(&mut self, line: Line) -> Result<(), ReadError> {
        match line {
            Line::Header(_) => Ok(()),
            Line::Row(row) => self.sheet.add(&row),
            Line::Broken { line, reason } => {
                self.sheet.count_bytes(reason.len())?;
                self.broken.push(BadRow { line, id: None, reason });
                Ok(())
            }
        }
    }

    /// The export, with the line in which it is cut off, if it is.
    pub(super) fn ending_at(self, cut_off_at: Option<u64>) -> Self {
        Self { cut_off_at, ..self }
    }

    fn is_net(&self) -> bool {
        (self.platform.is_net)(&self.sheet.names) && !self.sheet.names.maps_price()
    }

    /// Gives each entry to `sink`.
    pub(super) fn scan(
        &self,
        storefront: Option<&Storefront>,
        sink: &mut EntrySink<'_>,
    ) -> Scanned {
        let mut left_out = Remarks::default();
        let outcomes = (self.platform.read)(&self.sheet, storefront);
        for outcome in outcomes.chain(self.broken.iter().cloned().map(Outcome::Bad)) {
            let entry = match outcome {
                Outcome::Offer(draft) => self.entry(*draft, storefront),
                Outcome::Bad(row) => Err(row),
                Outcome::LeftOut { line, kind, sentence } => {
                    left_out.add(kind, line, || sentence.to_owned());
                    continue;
                }
            };
            if sink(entry).is_break() {
                break;
            }
        }
        let mut remarks =
            vec![format!("The file was read as {}'s product export.", self.platform.name)];
        remarks.extend((self.platform.remarks)(&self.sheet).into_iter().map(str::to_owned));
        remarks.extend(left_out.into_sentences());
        Scanned { cut_off_at: self.cut_off_at, unused: Vec::new(), remarks }
    }

    fn entry(&self, draft: Draft<'_>, storefront: Option<&Storefront>) -> Result<Entry, BadRow> {
        let tax_class = draft.tax_class;
        let mut entry = draft.finish();
        let rates = storefront.map(|storefront| &storefront.tax_rates);
        if self.is_net() || rates.is_some_and(|rates| !rates.is_empty()) {
            let Some(rate) = rates.and_then(|rates| rates.of(tax_class)) else {
                let reason = format!(
                    "The price lacks tax, and the shop's pages did not show the rate for the tax \
                     class {}. Add a column of prices with tax, and name it as the price.",
                    shown(tax_class)
                );
                return Err(BadRow { line: entry.line, id: entry.id(), reason });
            };
            entry.missing_tax = Some(rate);
        }
        Ok(entry)
    }
}

/// Whether a column means the same in every export, so that its usual name is enough.
fn is_general(slot: &Slot) -> bool {
    matches!(
        slot.column,
        Column::Link
            | Column::Currency
            | Column::Brand
            | Column::Gtin
            | Column::Mpn
            | Column::Condition
            | Column::Option(_)
            | Column::PassedOn(_)
    )
}

/// The values that several rows have in a column, and that therefore identify none.
fn repeated<'s>(sheet: &'s Sheet, names: &str) -> HashSet<&'s str> {
    let mut seen = HashSet::new();
    sheet.rows().map(|row| row.get(names)).filter(|value| !seen.insert(*value)).collect()
}
