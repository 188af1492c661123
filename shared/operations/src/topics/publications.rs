//! A shop's publications: listing and restoring them, and accepting a held change.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::{ChangeCounts, Channel, Currency, Hold};
use stocktake_records::{
    ids::CrawlId,
    publication::{self, Acceptance, Occasion, Publication},
    report::Readiness,
    shop::Shop,
};
use utoipa::ToSchema;

use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::{Done, Page},
    target::Part,
};

pub(super) fn nothing_yet() -> Problem {
    Problem::not_found("This shop has published nothing yet.")
}

pub(super) async fn current(call: &Call, shop: &Shop) -> Result<Publication> {
    publication::current(call.ports(), &shop.id).await?.ok_or_else(nothing_yet)
}

/// Whether edits, rules, settings or an accepted hold are still on their way into the feeds.
pub async fn is_updating(call: &Call, shop: &Shop) -> Result<bool> {
    let Some(current) = publication::current(call.ports(), &shop.id).await? else {
        return Ok(false);
    };
    let is_accepted = current.hold.as_ref().is_some_and(|hold| hold.accepted);
    Ok(is_accepted || publication::is_outdated(call.ports(), shop, &current).await?)
}

/// One version of a shop's catalog and feeds.
#[derive(Serialize, ToSchema)]
#[schema(as = Publication)]
pub struct PublicationView {
    /// Counted from 1 per shop.
    pub number: u64,
    /// When it became current.
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
    /// The crawl that its offers come from.
    pub crawl: CrawlId,
    /// Why it was made.
    pub occasion: Occasion,
    /// How many offers the catalog has.
    pub offers: u64,
    /// The offers that keep older values.
    pub stale: u64,
    /// The catalog's currency, if it is known.
    pub currency: Option<Currency>,
    /// How many offers it added, changed and removed.
    pub changes: ChangeCounts,
    /// How much of the catalog each channel gets.
    pub feeds: BTreeMap<Channel, Readiness>,
    /// The changes that it keeps back.
    pub hold: Option<Hold>,
}

impl From<Publication> for PublicationView {
    fn from(publication: Publication) -> Self {
        let Publication {
            number,
            at,
            crawl,
            occasion,
            offers,
            stale,
            currency,
            changes,
            feeds,
            hold,
            ..
        } = publication;
        Self { number, at, crawl, occasion, offers, stale, currency, changes, feeds, hold }
    }
}

/// Accept the held changes. They are published without a new crawl. Name the publication whose
/// hold you have seen, or a crawl in between may have you accept another.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AcceptHold {
    /// That publication's number. If other changes are held by now, the answer is 409.
    pub publication: Option<u64>,
}

impl Operation for AcceptHold {
    const ROUTE: Route = Route::post("/v1/shops/{shop}/hold/accept", Access::EDIT).optional_body();
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Done> {
        match publication::accept_seen_hold(call.ports(), &shop.id, self.publication).await? {
            Acceptance::Accepted => Ok(Done),
            Acceptance::NothingHeld => Err(Problem::conflict("No change is held.")),
            Acceptance::Superseded { by } => Err(Problem::conflict(format!(
                "Nothing was accepted: publication {by} is current, and may hold something else than you saw. Load it, and look at its hold first."
            ))),
        }
    }
}

/// List the publications that are kept, the current one first.
#[derive(Deserialize, ToSchema)]
pub struct ListPublications {}

impl Operation for ListPublications {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/publications", Access::READ);
    type Target = Shop;
    type Reply = Page<PublicationView>;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Self::Reply> {
        Ok(Page::whole(publication::list(call.ports(), &shop.id).await?).map(PublicationView::from))
    }
}

/// Restore a publication. Its files are the feeds until the next crawl or edit.
#[derive(Deserialize, ToSchema)]
pub struct RestorePublication {}

impl Operation for RestorePublication {
    const ROUTE: Route =
        Route::post("/v1/shops/{shop}/publications/{number}/restore", Access::EDIT);
    type Target = Part<Shop>;
    type Reply = PublicationView;

    async fn run(self, call: &Call, named: &Part<Shop>) -> Result<PublicationView> {
        let missing = || Problem::no_such("publication");
        let number = named.name.parse().map_err(|_| missing())?;
        let restored = publication::restore(call.ports(), &named.of.id, number).await?;
        restored.map(PublicationView::from).ok_or_else(missing)
    }
}
