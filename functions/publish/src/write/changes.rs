//! `changes.jsonl`: how the offers differ from an earlier publication's.

use std::{io::BufWriter, iter::Peekable, path::Path};

use stocktake_catalog::{Change, ChangeCounts, Offer};
use stocktake_ports::Result;
use stocktake_records::publication::{Entry, FileInfo, FileName};

use super::files::{Measured, write_line};
use crate::spool::Downloaded;

type Entries<'a> = Peekable<Box<dyn Iterator<Item = Result<Entry>> + 'a>>;

/// Takes each offer in the order of the ids.
pub(super) struct Changes<'a> {
    file: BufWriter<Measured>,
    counts: ChangeCounts,
    /// The catalog to compare with, if that is not the one being merged into: a crawl's final
    /// publication tells what changed since before its interim one.
    baseline: Option<Entries<'a>>,
}

impl<'a> Changes<'a> {
    pub(super) fn create(folder: &Path, baseline: Option<&'a Downloaded>) -> Result<Self> {
        let entries = |catalog: &'a Downloaded| -> Box<dyn Iterator<Item = _>> {
            Box::new(catalog.entries())
        };
        Ok(Self {
            file: Measured::buffered(folder, FileName::Changes)?,
            counts: ChangeCounts::default(),
            baseline: baseline.map(|catalog| entries(catalog).peekable()),
        })
    }

    pub(super) fn note(&mut self, old: Option<&Offer>, new: Option<&Offer>) -> Result<()> {
        match (&self.baseline, new) {
            (None, _) => self.write(old, new),
            (Some(_), None) => Ok(()),
            (Some(_), Some(new)) => {
                while let Some(gone) = self.next_if(|id| id < new.id.as_str())? {
                    self.write(Some(gone.published()), None)?;
                }
                let before = self.next_if(|id| id == new.id)?;
                self.write(before.as_ref().map(Entry::published), Some(new))
            }
        }
    }

    pub(super) fn finish(mut self) -> Result<(FileInfo, ChangeCounts)> {
        while let Some(gone) = self.next_if(|_| true)? {
            self.write(Some(gone.published()), None)?;
        }
        Ok((Measured::close(self.file)?, self.counts))
    }

    fn next_if(&mut self, test: impl Fn(&str) -> bool) -> Result<Option<Entry>> {
        let is_due = |next: &Result<Entry>| next.as_ref().map_or(true, |it| test(&it.offer.id));
        self.baseline.as_mut().and_then(|entries| entries.next_if(is_due)).transpose()
    }

    fn write(&mut self, before: Option<&Offer>, after: Option<&Offer>) -> Result<()> {
        let Some(change) = Change::between(before, after) else {
            return Ok(());
        };
        self.counts.count(change.change);
        write_line(&mut self.file, &change)
    }
}
