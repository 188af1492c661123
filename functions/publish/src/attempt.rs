//! One attempt at the next publication: fetch what it is made from, store it, make it current.

use futures_util::{StreamExt, TryStreamExt, stream};
use stocktake_ports::{Condition, Error, Result, Upload};
use stocktake_records::{
    Ports, edits,
    ids::CrawlId,
    publication::{self, Occasion, Publication, PublicationList},
    shop::Shop,
};

use crate::{
    edition::{Basis, Edition},
    spool::Downloaded,
};

/// The shop and its shelf as they were when the attempt began.
pub(crate) struct Attempt<'a> {
    ports: &'a Ports,
    shop: Shop,
    pub(crate) shelf: PublicationList,
    /// That the shelf is still as it was read.
    unchanged: Condition,
    inputs: String,
}

impl<'a> Attempt<'a> {
    pub(crate) async fn begin(ports: &'a Ports, shop: Shop) -> Result<Self> {
        let (shelf, unchanged) = match ports.load_stored(&PublicationList::key_of(&shop.id)).await?
        {
            Some(stored) => (stored.value, Condition::Unchanged(stored.revision)),
            None => (PublicationList::new(shop.id.clone()), Condition::Absent),
        };
        // Taken before the edits are read, so that an edit in between looks unpublished.
        let inputs = publication::inputs(ports, &shop).await?;
        Ok(Self { ports, shop, shelf, unchanged, inputs })
    }

    /// Whether the current publication lacks an edit, rule or setting.
    pub(crate) fn is_outdated(&self) -> bool {
        self.shelf.current().is_some_and(|current| current.inputs != self.inputs)
    }

    /// Fetches the catalog and the edits. `baseline` is what changes refer to, if that is not the
    /// current publication: the chunks of an earlier catalog.
    pub(crate) async fn basis(&self, baseline: Option<Vec<String>>) -> Result<Basis> {
        let current = self.shelf.current().cloned();
        let chunks = current.as_ref().map(Publication::chunk_keys).unwrap_or_default();
        Ok(Basis {
            shop: self.shop.clone(),
            edits: edits::load(self.ports, &self.shop.id).await?,
            current,
            catalog: self.catalog(chunks).await?,
            baseline: match baseline {
                Some(chunks) => Some(self.catalog(chunks).await?),
                None => None,
            },
            number: self.shelf.next_number(),
            now: self.ports.clock.now(),
        })
    }

    async fn catalog(&self, chunks: Vec<String>) -> Result<Downloaded> {
        let missing = || Error::Missing(format!("a part of shop {}'s catalog", self.shop.id));
        Downloaded::fetch(self.ports, chunks).await?.ok_or_else(missing)
    }

    /// Stores an edition's files where no reader looks yet. `None` if it has nothing to publish.
    pub(crate) async fn store(
        &self,
        edition: &Edition,
        occasion: Occasion,
        crawl: &CrawlId,
        harvest: &str,
    ) -> Result<Option<Publication>> {
        let (Some(record), report) = (&edition.record, &edition.report) else {
            return Ok(None);
        };
        let number = self.shelf.next_number();
        let publication = Publication {
            number,
            folder: Publication::new_folder(&self.shop.id, number),
            at: self.ports.clock.now(),
            crawl: crawl.clone(),
            harvest: harvest.to_owned(),
            occasion,
            offers: report.offers,
            stale: report.stale,
            currency: report.currency,
            changes: report.changes,
            feeds: report.feeds.clone(),
            files: record.files.clone(),
            hold: report.hold.clone(),
            idealo: self.shop.settings.idealo.clone(),
            idealo_columns: record.idealo_columns.clone(),
            inputs: self.inputs.clone(),
        };
        let mut files = Vec::new();
        for file in std::fs::read_dir(edition.folder())? {
            let file = file?;
            files.push((
                format!("{}{}", publication.folder, file.file_name().display()),
                file.path(),
            ));
        }
        files.sort_unstable();
        let blobs = &self.ports.blobs;
        stream::iter(files)
            .map(|(key, path)| async move { blobs.put(&key, Upload::File(path)).await })
            .buffer_unordered(8)
            .try_collect::<()>()
            .await?;
        self.ports.save_document(&publication.report_key(), report).await?;
        Ok(Some(publication))
    }

    /// Makes a stored publication current. False if another writer came first.
    pub(crate) async fn commit(mut self, publication: Publication) -> Result<bool> {
        self.shelf.push(publication, self.shop.settings.feeds.keep_publications as usize);
        Ok(self.ports.put_if(&self.shelf, self.unchanged).await?.is_some())
    }
}
