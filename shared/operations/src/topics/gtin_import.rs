//! Importing GTINs from a spreadsheet, as edits.

use std::collections::{BTreeMap, HashMap};

use bytes::Bytes;
use icu_normalizer::ComposingNormalizerBorrowed;
use serde::{Deserialize, Serialize};
use stocktake_catalog::{Field, Gtin};
use stocktake_feeds::read::{Input, gtin_from_cell, read_table};
use stocktake_ports::Error;
use stocktake_records::{edits, shop::Shop};
use utoipa::ToSchema;

use super::publications;
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
};

const MAX_SKIPPED_SHOWN: usize = 100;

/// Import GTINs. The file is CSV, TSV or xlsx, with a column `id` or `sku` and a column `gtin` or
/// `ean`. Each row becomes an edit; one without a GTIN is passed over.
#[derive(Deserialize, ToSchema)]
pub struct ImportGtins {
    /// The file, which is the request's body.
    #[serde(skip)]
    pub content: Bytes,
}

/// What an import of GTINs did.
#[derive(Default, Serialize, ToSchema)]
pub struct ImportOutcome {
    /// The offers that got a GTIN.
    pub imported: u64,
    /// The offers that had that GTIN already.
    pub unchanged: u64,
    /// The rows that could not be used.
    pub skipped: u64,
    /// Why not, for the first hundred.
    pub reasons: Vec<String>,
}

/// The rows of a file: the usable ones by the id or SKU that they name, and the faults by line.
#[derive(Default)]
struct Sheet {
    rows: HashMap<String, (u64, Gtin)>,
    faults: BTreeMap<u64, String>,
}

/// A name in Unicode NFC, because some programs save `Ü` as a letter and a separate accent.
fn composed(name: &str) -> String {
    ComposingNormalizerBorrowed::new_nfc().normalize(name).into_owned()
}

impl Sheet {
    fn read(content: &[u8]) -> Result<Self> {
        let table =
            read_table(Input::Bytes(content), edits::MAX_EDITS).map_err(Problem::invalid)?;
        let names = table.column("id").or_else(|| table.column("sku"));
        let (names, gtins) = names.zip(table.column("gtin")).ok_or_else(|| {
            Problem::invalid("The file needs a column named id or sku, and one named gtin or ean.")
        })?;
        let mut sheet = Self::default();
        sheet.faults.extend(table.bad_rows.into_iter().map(|row| (row.line, row.reason)));
        let mut disputed = Vec::new();
        for row in table.rows.iter().filter(|row| !row.cells[gtins].is_empty()) {
            let name = composed(&row.cells[names]);
            match (gtin_from_cell(&row.cells[gtins]), sheet.rows.get(&name)) {
                (Err(reason), _) => drop(sheet.faults.insert(row.line, reason)),
                (Ok(gtin), None) => drop(sheet.rows.insert(name, (row.line, gtin))),
                (Ok(gtin), Some((_, earlier))) if gtin.padded() == earlier.padded() => {}
                (Ok(_), Some((line, _))) => {
                    let reason = format!("Another row gives {name:?} a different GTIN.");
                    sheet.faults.extend([(*line, reason.clone()), (row.line, reason)]);
                    disputed.push(name);
                }
            }
        }
        for name in disputed {
            sheet.rows.remove(&name);
        }
        if sheet.rows.is_empty() && sheet.faults.is_empty() {
            return Err(Problem::invalid("No row of the file has a GTIN."));
        }
        Ok(sheet)
    }
}

impl Operation for ImportGtins {
    const ROUTE: Route = Route::post("/v1/shops/{shop}/gtins", Access::EDIT).upload();
    type Target = Shop;
    type Reply = ImportOutcome;

    async fn run(self, call: &Call, shop: &Shop) -> Result<ImportOutcome> {
        let mut catalog = publications::current(call, shop).await?.catalog(call.ports());
        let read = tokio::task::spawn_blocking(move || Sheet::read(&self.content));
        let Sheet { rows, mut faults } = read.await.map_err(Error::from)??;
        let mut matches: HashMap<&String, Vec<(String, Option<Gtin>)>> = HashMap::new();
        while let Some(entry) = catalog.next().await? {
            let offer = entry.published();
            let names = [Some(&offer.id), offer.sku.as_ref()].into_iter().flatten();
            if let Some((name, _)) =
                names.into_iter().find_map(|name| rows.get_key_value(&composed(name)))
            {
                matches.entry(name).or_default().push((offer.id.clone(), offer.gtin.clone()));
            }
        }
        let mut outcome = ImportOutcome::default();
        let mut changes = Vec::new();
        for (name, (line, gtin)) in &rows {
            let offers = matches.remove(name).unwrap_or_default();
            let by_id = offers.iter().find(|(id, _)| composed(id) == *name);
            let only = if offers.len() == 1 { offers.first() } else { None };
            match by_id.or(only) {
                Some((_, Some(known))) if known == gtin => outcome.unchanged += 1,
                Some((id, _)) => changes.push((id.clone(), gtin)),
                None if offers.is_empty() => {
                    faults.insert(*line, format!("No offer has the id or SKU {name:?}."));
                }
                None => {
                    faults.insert(*line, format!("Several offers have the SKU {name:?}; use ids."));
                }
            }
        }
        let apply = |edits: &mut edits::Edits| {
            for (id, gtin) in &changes {
                let edit = edits.entry(id.clone()).or_default();
                edit.gtin = Some((*gtin).clone());
                edit.clear.retain(|field| *field != Field::Gtin);
            }
        };
        if !changes.is_empty() {
            edits::update(call.ports(), &shop.id, apply).await?;
        }
        let reasons = faults.iter().map(|(line, reason)| format!("Line {line}: {reason}"));
        outcome.reasons = reasons.take(MAX_SKIPPED_SHOWN).collect();
        Ok(ImportOutcome {
            imported: changes.len() as u64,
            skipped: faults.len() as u64,
            ..outcome
        })
    }

    fn attach(&mut self, content: Bytes) {
        self.content = content;
    }
}
