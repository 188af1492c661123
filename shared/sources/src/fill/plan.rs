//! Works out which product pages are worth reading for what a feed or API lacks.

use std::time::Duration;

use foldhash::HashMap;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::Offer;
use stocktake_frontier::mix;
use stocktake_pipeline::{batch, job::CrawlJob, state::CrawlState};
use stocktake_platforms::Call;
use stocktake_ports::{Error, Result};
use stocktake_records::publication;
use url::Url;

use crate::api::Api;

/// After this long a page is read again, since a GTIN may have been added or corrected.
const REMEMBERED: Duration = Duration::from_hours(30 * 24);

/// A page to read.
#[derive(Serialize, Deserialize)]
pub(super) struct Wanted {
    pub(super) page: Url,
    /// A call that tells the same as the page, and more surely.
    pub(super) details: Option<Call>,
}

fn key_of(offer: &Offer) -> u64 {
    let own = offer.variant_id.as_ref().or(offer.sku.as_ref());
    mix(mix(0, &offer.url), own.map_or("", String::as_str))
}

/// Whether a feed would miss something that a page can tell.
fn lacks(offer: &Offer) -> bool {
    offer.price.is_some() && (offer.gtin.is_none() || offer.images.is_empty())
}

/// When each published offer was last filled in, and whether that ever gave a GTIN.
async fn history(job: &CrawlJob) -> Result<(HashMap<u64, Timestamp>, bool)> {
    let (mut filled, mut has_paid) = (HashMap::default(), false);
    if let Some(publication) = publication::current(job.ports(), &job.shop.id).await? {
        let mut catalog = publication.catalog(job.ports());
        while let Some(entry) = catalog.next().await? {
            if let Some(at) = entry.filled_at {
                let entry = entry.with_link_as_read();
                filled.insert(key_of(&entry.offer), at);
                has_paid |= entry.offer.gtin.is_some();
            }
        }
    }
    Ok((filled, has_paid))
}

/// The pages to read, those never read first and then the oldest, and whether filling in has paid
/// before. Pages of one age come in no order of the shop's, so that the first are a fair sample.
pub(super) async fn wanted(
    job: &CrawlJob,
    api: Option<&Api>,
    state: &mut CrawlState,
) -> Result<(Vec<Wanted>, bool)> {
    let (filled, has_paid) = history(job).await?;
    let ports = job.ports();
    let mut wanted = HashMap::<u64, (Option<Timestamp>, Wanted)>::default();
    state.flush(job).await?;
    for batch in state.batches() {
        let blob =
            ports.read_blob(&batch.key).await?.ok_or_else(|| Error::Missing(batch.key.clone()))?;
        let lacking = tokio::task::spawn_blocking(move || {
            let mut lacking = Vec::new();
            for record in batch::records(&blob)? {
                let slim = |Offer { url, sku, variant_id, .. }| Offer {
                    url,
                    sku,
                    variant_id,
                    ..Offer::default()
                };
                lacking.extend(record?.offers.into_iter().filter(lacks).map(slim));
            }
            Ok::<_, Error>(lacking)
        });
        for offer in lacking.await?? {
            let last = filled.get(&key_of(&offer)).copied();
            let Some(mut page) = Url::parse(&offer.url).ok().filter(|url| {
                last.is_none_or(|at| ports.clock.since(at) > REMEMBERED)
                    && state
                        .rules()
                        .is_none_or(|rules| api.is_none() || rules.on_site(url.clone()).is_some())
            }) else {
                continue;
            };
            let details = api.and_then(|api| api.details(&offer));
            if details.is_some() {
                page.set_query(None);
            }
            page.set_fragment(None);
            wanted.entry(mix(0, page.as_str())).or_insert((last, Wanted { page, details }));
        }
    }
    let mut wanted: Vec<_> = wanted.into_iter().collect();
    wanted.sort_unstable_by_key(|(hash, (last, _))| (*last, *hash));
    Ok((wanted.into_iter().map(|(_, (_, wanted))| wanted).collect(), has_paid))
}
