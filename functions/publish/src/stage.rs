//! The stage's two jobs, each safe to repeat and to run twice at once.

use std::time::Duration;

use async_trait::async_trait;
use jiff::Timestamp;
use stocktake_ports::{Error, Result, Upload};
use stocktake_records::{
    Ports,
    crawl::{Conclusion, Crawl},
    harvest::Harvest,
    ids::{CrawlId, ShopId},
    lifecycle,
    market::NamingLease,
    message::{Job, Message},
    publication::{self, FileName, LastCrawl, Occasion, Publication},
    report::{CrawlFile, Report},
    stage::Stage,
};
use tokio::task::spawn_blocking;

use crate::{
    attempt::Attempt,
    draft::{CrawlResults, Draft},
    spool::Downloaded,
    write::REJECTED,
};

/// How often a job merges again after losing to another writer, before its message fails.
const ATTEMPTS: u32 = 8;
const WAIT_FOR_MARKET: Duration = Duration::from_secs(2);

/// The publish stage.
pub struct Publish {
    ports: Ports,
}

/// How an attempt ended.
enum Ended {
    Done,
    /// Another publication became current first.
    Overtaken,
}

#[async_trait]
impl Stage for Publish {
    async fn run(&self, message: &Message, _deadline: Timestamp) -> Result<()> {
        self.ports.unless_deleted(&message.shop, self.in_turn(message).await).await
    }
}

impl Publish {
    /// The stage on these ports.
    pub fn new(ports: Ports) -> Self {
        Self { ports }
    }

    /// A crawl brings new offers, which need ids. A shop's markets give them one after another.
    async fn in_turn(&self, message: &Message) -> Result<()> {
        let ports = &self.ports;
        let (Job::Publish { .. }, Some(shop)) = (&message.job, ports.shop(&message.shop).await?)
        else {
            return self.until_done(message).await;
        };
        let Some(lease) = NamingLease::take(ports, &shop).await? else {
            return ports.send(&message.clone().at(ports.clock.after(WAIT_FOR_MARKET))).await;
        };
        let outcome = self.until_done(message).await;
        lease.release(ports).await?;
        outcome
    }

    async fn until_done(&self, message: &Message) -> Result<()> {
        for _ in 0..ATTEMPTS {
            let ended = match &message.job {
                Job::Publish { crawl, harvest } => self.publish(crawl, harvest).await?,
                Job::Republish => self.republish(&message.shop).await?,
                _ => return Err(Error::WrongQueue),
            };
            if let Ended::Done = ended {
                return Ok(());
            }
        }
        Err(Error::Contended(format!("shop {}'s publication", message.shop)))
    }

    async fn publish(&self, id: &CrawlId, harvest_key: &str) -> Result<Ended> {
        let ports = &self.ports;
        let Some((crawl, shop)) = lifecycle::active(ports, id).await? else {
            if let Some(conclusion) = ports.crawl(id).await?.and_then(|crawl| crawl.conclusion) {
                lifecycle::conclude(ports, id, conclusion).await?;
            }
            return Ok(Ended::Done);
        };
        let missing = || Error::Missing(format!("the harvest of crawl {id}"));
        let harvest: Harvest = ports.load_document(harvest_key).await?.ok_or_else(missing)?;
        let interim = harvest.interim;
        let mut attempt = Attempt::begin(ports, shop).await?;
        let baseline = match &attempt.publications.last_crawl {
            Some(last) if last.crawl() > id => return Ok(Ended::Done),
            Some(LastCrawl::Final { publication }) if publication.crawl == *id => {
                return self.end_crawl(&crawl, publication).await;
            }
            Some(LastCrawl::Interim { crawl: last, .. }) if last == id && interim => {
                return self.announce(&crawl.shop).await;
            }
            Some(LastCrawl::Interim { crawl: last, before }) if last == id => {
                Some(before.as_ref().map(Publication::chunk_keys).unwrap_or_default())
            }
            _ => None,
        };
        let results = self.results(&attempt, crawl.clone(), harvest).await?.ok_or_else(missing)?;
        let basis = attempt.basis(baseline).await?;
        let draft = spawn_blocking(move || Draft::of_crawl(&basis, &results)).await??;

        let occasion = if interim { Occasion::Interim } else { Occasion::Crawl };
        let stored = attempt.store(&draft, occasion, id, harvest_key).await?;
        if lifecycle::active(ports, id).await?.is_none() {
            return Ok(Ended::Done);
        }
        if !interim {
            ports.blobs.put(&CrawlFile::Pages.key(id), Upload::File(draft.pages_csv())).await?;
        }
        let Some(publication) = stored else {
            if !interim {
                let file = Upload::File(draft.folder().join(FileName::Report.as_str()));
                self.conclude(id, &draft.report, file).await?;
            }
            return Ok(Ended::Done);
        };
        drop(draft);
        attempt.publications.last_crawl = Some(if interim {
            LastCrawl::Interim {
                crawl: id.clone(),
                before: attempt.publications.current().cloned(),
            }
        } else {
            LastCrawl::Final { publication: publication.clone() }
        });
        if !attempt.commit(publication.clone()).await? {
            Ok(Ended::Overtaken)
        } else if interim {
            self.announce(&crawl.shop).await
        } else {
            self.end_crawl(&crawl, &publication).await
        }
    }

    async fn republish(&self, shop: &ShopId) -> Result<Ended> {
        let ports = &self.ports;
        let Some(record) = ports.shop(shop).await? else {
            return Ok(Ended::Done);
        };
        let attempt = Attempt::begin(ports, record).await?;
        let Some(current) = attempt.publications.current() else {
            return Ok(Ended::Done);
        };
        let (draft, occasion) = if let Some(results) =
            self.accepted_results(&attempt, current).await?
        {
            let basis = attempt.basis(None).await?;
            (spawn_blocking(move || Draft::of_crawl(&basis, &results)), Occasion::Accepted)
        } else if attempt.is_outdated() {
            let basis = attempt.basis(None).await?;
            let report = current.report(ports).await?;
            let key = format!("{}{REJECTED}", current.folder);
            let rejected = ports.download(&key).await?.ok_or(Error::Missing(key))?;
            (spawn_blocking(move || Draft::of_catalog(&basis, report, &rejected)), Occasion::Edit)
        } else {
            return self.announce(shop).await;
        };
        let draft = draft.await??;
        let stored = attempt.store(&draft, occasion, &current.crawl, &current.harvest).await?;
        if let Some(publication) = stored
            && !attempt.commit(publication).await?
        {
            return Ok(Ended::Overtaken);
        }
        self.announce(shop).await
    }

    async fn results(
        &self,
        attempt: &Attempt<'_>,
        crawl: Crawl,
        harvest: Harvest,
    ) -> Result<Option<CrawlResults>> {
        let batches = Downloaded::fetch(&self.ports, harvest.batches.clone()).await?;
        let other_markets = attempt.other_markets().await?;
        Ok(batches.map(|batches| CrawlResults { crawl, harvest, batches, other_markets }))
    }

    /// The crawl whose held changes someone accepted, to be merged again. If it
    /// has expired, the next crawl lets those changes through.
    async fn accepted_results(
        &self,
        attempt: &Attempt<'_>,
        current: &Publication,
    ) -> Result<Option<CrawlResults>> {
        if current.hold.as_ref().is_some_and(|hold| hold.accepted)
            && let Some(crawl) = self.ports.crawl(&current.crawl).await?
            && let Some(harvest) = self.ports.load_document(&current.harvest).await?
        {
            return self.results(attempt, crawl, harvest).await;
        }
        Ok(None)
    }

    /// Follows a crawl's final publication.
    async fn end_crawl(&self, crawl: &Crawl, publication: &Publication) -> Result<Ended> {
        let key = publication.key(FileName::Report);
        let file = self.ports.download(&key).await?.ok_or(Error::Missing(key))?;
        let report = publication.report(&self.ports).await?;
        self.tidy(&crawl.shop).await?;
        self.conclude(&crawl.id, &report, Upload::File(file.path().to_owned())).await?;
        Ok(Ended::Done)
    }

    /// Follows any other publication.
    async fn announce(&self, shop: &ShopId) -> Result<Ended> {
        self.ports.send(&Message::new(shop.clone(), Job::Deliver { ended: None })).await?;
        self.tidy(shop).await?;
        Ok(Ended::Done)
    }

    /// Prunes, and catches up with an edit that came while the publication was being made.
    async fn tidy(&self, shop: &ShopId) -> Result<()> {
        if let Err(error) = publication::prune(&self.ports, shop).await {
            tracing::warn!(%error, "old publications are left for the next one to delete");
        }
        if let Some(record) = self.ports.shop(shop).await?
            && Attempt::begin(&self.ports, record).await?.is_outdated()
        {
            self.ports.send(&Message::new(shop.clone(), Job::Republish)).await?;
        }
        Ok(())
    }

    async fn conclude(&self, id: &CrawlId, report: &Report, report_json: Upload) -> Result<()> {
        self.ports.blobs.put(&CrawlFile::Report.key(id), report_json).await?;
        self.ports.save_document(&Report::key(id), report).await?;
        let reason = report.reasons.first();
        let conclusion = Conclusion {
            advice: reason.and_then(|reason| report.notice(reason)).map(Box::new),
            verdict: report.verdict,
            reason: reason.cloned(),
            offers: report.offers,
            held: report.hold.is_some(),
            at: self.ports.clock.now(),
        };
        tracing::info!(verdict = ?report.verdict, offers = report.offers, "the crawl has ended");
        lifecycle::conclude(&self.ports, id, conclusion).await.map(drop)
    }
}
