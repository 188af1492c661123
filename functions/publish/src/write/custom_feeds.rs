//! The shop's custom feeds while they are written.

use std::{collections::BTreeMap, io::BufWriter, path::Path};

use stocktake_catalog::{Edit, FeedName, Offer, custom_feed::CustomFeed};
use stocktake_feeds::write::CustomWriter;
use stocktake_ports::Result;
use stocktake_records::{
    publication::{Entry, FileInfo},
    report::{Readiness, Report},
};

use super::{copy_prices, files::Measured};
use crate::tailoring::Tailoring;

/// This does not change the verdict, since a filter may rightly find nothing today.
const EMPTY: &str = "is empty: its filter or the rules leave every offer out.";

pub(super) struct CustomFeeds<'a> {
    tailoring: &'a Tailoring<'a>,
    files: Vec<File<'a>>,
}

struct File<'a> {
    feed: &'a CustomFeed,
    writer: CustomWriter<'a, BufWriter<Measured>>,
    readiness: Readiness,
}

/// How one offer fares in the custom feeds: the entry's fields of these names.
#[derive(Default)]
pub(super) struct CustomListing {
    pub(super) custom_feeds: Vec<FeedName>,
    pub(super) last_fit: BTreeMap<FeedName, Offer>,
}

impl<'a> CustomFeeds<'a> {
    pub(super) fn create(folder: &Path, tailoring: &'a Tailoring<'a>) -> Result<Self> {
        let mut files = Vec::new();
        for feed in &tailoring.settings.custom_feeds {
            let out =
                BufWriter::with_capacity(1 << 16, Measured::create(folder, &feed.file_name())?);
            let writer = CustomWriter::new(out, feed, tailoring.terms)?;
            files.push(File { feed, writer, readiness: Readiness::default() });
        }
        Ok(Self { tailoring, files })
    }

    /// Writes an entry's `edited` offer to the feeds that list it; it is `None` if an edit excludes
    /// it. A feed that does not list it keeps the `old` offer if the entry's hold names that feed.
    pub(super) fn put(
        &mut self,
        entry: &Entry,
        edited: Option<&Offer>,
        old: Option<&Entry>,
    ) -> Result<CustomListing> {
        let tailoring = self.tailoring;
        let rules = &tailoring.settings.rules;
        let unknown_stock = tailoring.terms.unknown_stock;
        let mut listing = CustomListing::default();
        for File { feed, writer, readiness } in &mut self.files {
            let is_held =
                entry.held.as_ref().is_some_and(|it| it.custom_feeds.contains(&feed.name));
            if let Some(offer) = edited.and_then(|it| feed.tailor(it, rules, unknown_stock)) {
                writer.write(&offer)?;
            } else if is_held
                && let Some(current) = edited
                && let Some(last) = old.and_then(|old| tailoring.last_fit(feed, old))
                && let earlier = Edit::apply_all(&tailoring.edits_of(&last.id), last)
                && let Some(kept) = feed.tailor(&earlier, rules, unknown_stock)
            {
                // The hold keeps the row, but never an old price or stock.
                let mut kept = kept.into_owned();
                copy_prices(current, &mut kept);
                kept.availability = unknown_stock.apply_to(current.availability);
                writer.write(&kept)?;
                listing.last_fit.insert(feed.name, last.clone());
            } else {
                readiness.left_out += 1;
                continue;
            }
            readiness.offers += 1;
            listing.custom_feeds.push(feed.name);
        }
        Ok(listing)
    }

    /// Completes the files, and counts their offers in the report.
    pub(super) fn finish(self, report: &mut Report) -> Result<BTreeMap<String, FileInfo>> {
        let mut infos = BTreeMap::new();
        report.custom_feeds.clear();
        report.remarks.retain(|remark| !remark.ends_with(EMPTY));
        for File { feed, writer, readiness } in self.files {
            infos.insert(feed.file_name(), Measured::close(writer.finish()?)?);
            if readiness.offers == 0 && readiness.left_out > 0 {
                report.remarks.push(format!("{} {EMPTY}", feed.file_name()));
            }
            report.custom_feeds.insert(feed.file_name(), readiness);
        }
        Ok(infos)
    }
}
