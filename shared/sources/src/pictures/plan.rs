//! Works out which pictures a crawl fetches.

use std::{collections::BTreeMap, time::Duration};

use jiff::Timestamp;
use stocktake_catalog::{Identity, Offer, Picture, PictureContent, PictureFormat};
use stocktake_pipeline::{batch, job::CrawlJob, state::CrawlState};
use stocktake_ports::{Error, Result};
use stocktake_records::{
    edits,
    publication::{self, CheckedPicture, PictureLog},
};

/// How long a sound picture is believed to stay so.
const SOUND_FOR: Duration = Duration::from_hours(30 * 24);
/// After this long a faulty one is looked at again, since it may have been mended.
const FAULTY_FOR: Duration = Duration::from_hours(1);
/// And one that could not be fetched, or is only small or of a second-best format.
const DOUBTFUL_FOR: Duration = Duration::from_hours(24);

fn lasts(picture: Picture) -> Duration {
    match picture.content {
        _ if !picture.admits_google => FAULTY_FOR,
        PictureContent::Dead | PictureContent::Image { format: PictureFormat::Other, .. } => {
            FAULTY_FOR
        }
        PictureContent::Image { pixels: Some((width, height)), .. } if width.min(height) < 500 => {
            DOUBTFUL_FOR
        }
        PictureContent::Image { .. } => SOUND_FOR,
        PictureContent::Unknown => DOUBTFUL_FOR,
    }
}

/// The addresses to fetch: those never fetched first, and then the oldest. Among equals their hash
/// decides, which gives a fair sample whatever the order of the crawl.
struct Wanted {
    log: PictureLog,
    now: Timestamp,
    limit: usize,
    addresses: BTreeMap<(Option<Timestamp>, u64), String>,
}

impl Wanted {
    fn add(&mut self, address: &str) {
        let key = Identity::hash(address);
        let is_due = |it: &CheckedPicture| {
            stocktake_ports::clock::between(it.at, self.now) >= lasts(it.picture)
        };
        let checked = self.log.pictures.get(&key);
        if checked.is_none_or(is_due) && address.starts_with("http") {
            self.addresses.insert((checked.map(|it| it.at), key), address.to_owned());
            if self.addresses.len() > self.limit {
                self.addresses.pop_last();
            }
        }
    }

    fn add_offer(&mut self, offer: &Offer) {
        if let (Some(_), Some(main)) = (offer.price, offer.images.first()) {
            self.add(main);
        }
    }
}

/// Up to `limit` of the main pictures that are new or due.
pub(super) async fn wanted(
    job: &CrawlJob,
    limit: usize,
    state: &mut CrawlState,
) -> Result<Vec<String>> {
    let ports = job.ports();
    let current = publication::current(ports, &job.shop.id).await?;
    let log = PictureLog::of(ports, current.as_ref()).await?;
    let mut wanted = Wanted { log, now: ports.clock.now(), limit, addresses: BTreeMap::new() };
    state.flush(job).await?;
    for batch in state.batches() {
        let blob =
            ports.read_blob(&batch.key).await?.ok_or_else(|| Error::Missing(batch.key.clone()))?;
        let read = move || {
            for line in batch::lines(&blob)? {
                let record: OffersOnly = serde_json::from_str(&line?)?;
                record.offers.iter().for_each(|offer| wanted.add_offer(offer));
            }
            Ok::<_, Error>(wanted)
        };
        wanted = tokio::task::spawn_blocking(read).await??;
    }
    // Edits that cannot be read must not cost the crawl its pages. The publish stage reports them.
    let stored = edits::load(ports, &job.shop.id).await.unwrap_or_default();
    for edit in job.shop.settings.edits.values().chain(stored.values()) {
        if let Some(main) = edit.images.iter().flatten().next() {
            wanted.add(main);
        }
    }
    Ok(wanted.addresses.into_values().collect())
}

/// The part of a page's record that is needed here.
#[derive(serde::Deserialize)]
struct OffersOnly {
    #[serde(default)]
    offers: Vec<Offer>,
}
