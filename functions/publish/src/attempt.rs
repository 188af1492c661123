//! One attempt at the next publication: fetch what it is made from, store it, make it current.

use std::collections::BTreeMap;

use futures_util::{StreamExt, TryStreamExt, stream};
use stocktake_catalog::settings::FeedTerms;
use stocktake_ports::{Condition, Error, Result, Upload};
use stocktake_records::{
    Ports, edits,
    ids::CrawlId,
    market,
    publication::{self, Occasion, PictureLog, Publication, PublicationList},
    shop::Shop,
};

use crate::{
    draft::{Basis, Draft},
    spool::Downloaded,
};

/// The shop and its publications as they were when the attempt began.
pub(crate) struct Attempt<'a> {
    ports: &'a Ports,
    shop: Shop,
    pub(crate) publications: PublicationList,
    /// The condition under which the list is replaced: nobody else has written it since.
    unchanged: Condition,
    inputs: String,
}

impl<'a> Attempt<'a> {
    pub(crate) async fn begin(ports: &'a Ports, shop: Shop) -> Result<Self> {
        let (publications, unchanged) =
            match ports.load_stored(&PublicationList::key_of(&shop.id)).await? {
                Some(stored) => (stored.value, Condition::Unchanged(stored.revision)),
                None => (PublicationList::new(shop.id.clone()), Condition::Absent),
            };
        // Taken before the edits are read, so that an edit in between looks unpublished.
        let inputs = publication::inputs(ports, &shop).await?;
        Ok(Self { ports, shop, publications, unchanged, inputs })
    }

    /// Whether the current publication lacks an edit, rule or setting.
    pub(crate) fn is_outdated(&self) -> bool {
        self.publications.current().is_some_and(|current| current.inputs != self.inputs)
    }

    /// Fetches the catalog and the edits. `baseline` is what changes refer to, if that is not the
    /// current publication: the chunks of an earlier catalog.
    pub(crate) async fn basis(&self, baseline: Option<Vec<String>>) -> Result<Basis> {
        let current = self.publications.current().cloned();
        let chunks = current.as_ref().map(Publication::chunk_keys).unwrap_or_default();
        let interim_removals = match &current {
            Some(interim) if baseline.is_some() => interim.report(self.ports).await?.removals,
            _ => BTreeMap::new(),
        };
        Ok(Basis {
            interim_removals,
            shop: self.shop.clone(),
            pictures: PictureLog::of(self.ports, current.as_ref()).await?,
            edits: edits::in_effect(self.ports, &self.shop).await?,
            current,
            catalog: self.catalog(chunks).await?,
            baseline: match baseline {
                Some(chunks) => Some(self.catalog(chunks).await?),
                None => None,
            },
            number: self.publications.next_number(),
            now: self.ports.clock.now(),
        })
    }

    /// The catalogs of the shop's other markets. One that is replaced meanwhile fails the attempt.
    pub(crate) async fn other_markets(&self) -> Result<Vec<Downloaded>> {
        let mut catalogs = Vec::new();
        for other in market::others(self.ports, &self.shop).await? {
            if let Some(current) = publication::current(self.ports, &other.id).await? {
                catalogs.push(self.catalog(current.chunk_keys()).await?);
            }
        }
        Ok(catalogs)
    }

    async fn catalog(&self, chunks: Vec<String>) -> Result<Downloaded> {
        let missing = || Error::Missing(format!("a part of shop {}'s catalog", self.shop.id));
        Downloaded::fetch(self.ports, chunks).await?.ok_or_else(missing)
    }

    /// Stores a draft's files where no reader looks yet. `None` if it has nothing to publish.
    pub(crate) async fn store(
        &self,
        draft: &Draft,
        occasion: Occasion,
        crawl: &CrawlId,
        harvest: &str,
    ) -> Result<Option<Publication>> {
        let Some(contents) = &draft.contents else {
            return Ok(None);
        };
        let report = &draft.report;
        let number = self.publications.next_number();
        let terms = FeedTerms { country: report.country, ..self.shop.settings.feed_terms() };
        let reader = match (occasion, self.publications.current()) {
            // After an interim publication, the final one may still drop placeholders.
            (Occasion::Edit | Occasion::Interim, Some(current)) => current.reader,
            _ => stocktake_extract::VERSION,
        };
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
            files: contents.files.clone(),
            hold: report.hold.clone(),
            idealo: self.shop.settings.idealo.clone(),
            idealo_columns: contents.idealo_columns.clone(),
            inputs: self.inputs.clone(),
            home_shipping: terms.home_shipping(),
            link_parameters: self.shop.settings.link_parameters.clone(),
            reader,
            more_files: contents.more_files.clone(),
        };
        let mut files = Vec::new();
        for file in std::fs::read_dir(draft.folder())? {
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
        self.publications.push(publication, self.shop.settings.feeds.keep_publications as usize);
        Ok(self.ports.put_if(&self.publications, self.unchanged).await?.is_some())
    }
}
