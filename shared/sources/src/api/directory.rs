//! An API whose offers are not believed still knows which products there are. Its list then leads
//! to their pages, and shows whether those gave them all.

use foldhash::HashSet;
use serde::{Deserialize, Serialize};
use stocktake_catalog::Offer;
use stocktake_frontier::mix;
use stocktake_pipeline::{
    batch::{Outcome, PageRecord, Purpose},
    job::CrawlJob,
    state::CrawlState,
};
use stocktake_ports::Result;
use stocktake_records::harvest::{Plan, SourceKind};
use url::Url;

use crate::{pages::recipe, records};

/// Which of an API's addresses are read as pages.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Leads {
    /// None, as they do not open.
    Nowhere,
    /// One for each product, whose page shows all its variants.
    Products,
    /// That of each variant.
    Variants,
}

/// An API that is read only for its addresses and its count.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Directory {
    leads: Leads,
    /// The offers with a price that it has listed.
    offers: u64,
}

impl Directory {
    pub(super) fn new(leads: Leads) -> Self {
        Self { leads, offers: 0 }
    }

    /// Counts the API's offers, and queues their pages.
    pub(super) fn follow(
        &mut self,
        job: &CrawlJob,
        offers: Vec<Offer>,
        state: &mut CrawlState,
    ) -> Result<()> {
        let Some(rules) = state.rules().cloned() else { return Ok(()) };
        for offer in offers.iter().filter(|offer| offer.price.is_some()) {
            self.offers += 1;
            let Ok(mut url) = Url::parse(&offer.url) else { continue };
            match self.leads {
                Leads::Nowhere => continue,
                Leads::Products => drop_choice(&mut url),
                Leads::Variants => {}
            }
            if let Some(address) = rules.on_site(url)
                && recipe::judge(job.recipe.as_ref(), address.url()).0.is_none()
            {
                state.change(state.frontier().listed(&rules, &address, 1, true))?;
            }
        }
        if self.leads == Leads::Nowhere {
            // Nothing spoke against their prices, so they are kept in reserve.
            let record =
                PageRecord::new("api", Purpose::Api, job.ports().clock.now(), Outcome::Read);
            state.record(&PageRecord { offers, doubtful: true, continued: true, ..record })?;
        }
        Ok(())
    }

    /// Makes the crawl partial if the pages gave fewer offers than the API has. If they gave none,
    /// and only the API's links were in doubt, it becomes the crawl's `source` after all.
    pub(super) async fn check_pages(
        &self,
        job: &CrawlJob,
        source: SourceKind,
        state: &mut CrawlState,
    ) -> Result<()> {
        let found = offers_from_pages(job, state).await?;
        if found == 0 && self.offers > 0 && self.leads == Leads::Nowhere {
            let mut plan = Plan { source, ..state.plan().clone() };
            plan.passed_over.retain(|passed| passed.source < source);
            state.set_plan(plan, state.rules().cloned())?;
            state.notes.gap(
                "The links that the API gives do not open, so the channels will refuse them. Its offers were taken all the same, since no page gave one.",
            );
        } else if found < self.offers {
            state.notes.gap(format!(
                "The API lists {} offers, and the pages that were read in its place gave only {found}.",
                self.offers
            ));
        }
        Ok(())
    }
}

/// Leaves the address of the product, without the parameters that select a variant.
fn drop_choice(url: &mut Url) {
    let is_choice = |pair: &&str| pair.starts_with("variant=") || pair.starts_with("attribute_");
    let pairs = url.query().unwrap_or_default().split('&');
    let kept = pairs.filter(|pair| !is_choice(pair)).collect::<Vec<_>>().join("&");
    url.set_query(if kept.is_empty() { None } else { Some(&kept) });
}

/// Counts the distinct offers with a price that pages gave. A product may be read at several
/// addresses.
pub(super) async fn offers_from_pages(job: &CrawlJob, state: &mut CrawlState) -> Result<u64> {
    Ok(records::gather(job, state, note_offers).await?.len() as u64)
}

fn note_offers(found: &mut HashSet<u64>, record: &PageRecord) {
    if record.purpose != Purpose::Page {
        return;
    }
    for offer in &record.offers {
        let Some(price) = offer.price else { continue };
        let name = offer.sku.as_deref().unwrap_or(&offer.url);
        let parts = [name, &offer.title].into_iter().chain(offer.options.values().map(|it| &**it));
        found.insert(parts.fold(mix(0, &price.to_string()), mix));
    }
}
