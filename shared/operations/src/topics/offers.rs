//! Searching the published catalog, and its changes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use stocktake_catalog::{Cause, Change, Channel, Edit, Offer};
use stocktake_records::{
    delivery::Refusals,
    edits,
    publication::{self, Entry, Finding, OfferFilter},
    shop::Shop,
};
use utoipa::ToSchema;

use super::{idealo, publications};
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::{self, Page},
    target::Part,
};

/// An offer as it is published: after edits, before each feed's rules.
#[derive(Serialize, ToSchema)]
pub struct PublishedOffer {
    /// The offer's values.
    #[serde(flatten)]
    pub offer: Offer,
    /// The feeds that hold it.
    pub feeds: Vec<Channel>,
    /// What is wrong with it.
    pub findings: Vec<Finding>,
    /// Whether an edit changes it.
    pub edited: bool,
    /// Whether a suspect change to it is held.
    pub held: bool,
    /// Why idealo's Partner Web Service refused it.
    pub refusal: Option<String>,
}

impl PublishedOffer {
    fn new(entry: Entry, refusals: &Refusals) -> Self {
        Self {
            refusal: refusals.0.get(&entry.offer.id).cloned(),
            edited: entry.edited.is_some(),
            held: entry.held.is_some(),
            offer: entry.edited.map_or(entry.offer, |edited| *edited),
            feeds: entry.feeds,
            findings: entry.findings,
        }
    }
}

/// List or search a shop's offers, in the order of their ids. All filters that are set must hold.
#[derive(Clone, Default, Deserialize, ToSchema)]
#[serde(default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a filter of its own")]
pub struct ListOffers {
    /// Words that must all occur in the id, title, SKU, GTIN, MPN or brand.
    pub search: String,
    /// Only offers without a GTIN.
    pub no_gtin: bool,
    /// Only offers that some feed lacks.
    pub left_out: bool,
    /// Only offers that this feed lacks.
    pub left_out_of: Option<Channel>,
    /// Only offers that keep older values.
    pub stale: bool,
    /// Only offers whose markup and visible page disagree.
    pub mismatch: bool,
    /// Only offers with an edit.
    pub edited: bool,
    /// Only offers with a held change.
    pub held: bool,
    /// Only offers with this problem.
    pub cause: Option<Cause>,
    /// The `next` of an earlier reply.
    pub after: Option<String>,
    /// How many items to return at most. The default is 50.
    #[schema(minimum = 1, maximum = 200)]
    pub limit: Option<usize>,
}

impl Operation for ListOffers {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/offers", Access::READ);
    type Target = Shop;
    type Reply = Page<PublishedOffer>;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Self::Reply> {
        let offset = reply::offset(self.after.as_deref())?;
        let limit = reply::page_size(self.limit)?;
        let Some(current) = publication::current(call.ports(), &shop.id).await? else {
            return Ok(Page::at(0, Vec::new(), 0));
        };
        let Self { search, no_gtin, left_out, left_out_of, stale, mismatch, edited, held, .. } =
            self;
        let cause = self.cause;
        let filter = OfferFilter {
            search,
            no_gtin,
            left_out,
            left_out_of,
            stale,
            mismatch,
            edited,
            held,
            cause,
        };
        let found =
            publication::offers(call.ports(), &current, &filter, offset, limit as u64).await?;
        let refusals = idealo::refusals(call, shop).await?;
        let page = Page::at(offset, found.entries, found.total);
        Ok(page.map(|entry| PublishedOffer::new(entry, &refusals)))
    }
}

/// An offer with all that was done to it.
#[derive(Serialize, ToSchema)]
pub struct OfferDetail {
    /// The offer as it is published.
    #[serde(flatten)]
    pub published: PublishedOffer,
    /// The offer as the shop gives it.
    pub as_read: Offer,
    /// Its stored edit, which may be a moment ahead of the publication.
    pub edit: Option<Edit>,
    /// What a feed gets, where its rules make that differ.
    pub(crate) tailored: BTreeMap<Channel, Offer>,
}

/// Get an offer.
#[derive(Deserialize, ToSchema)]
pub struct GetOffer {}

pub(super) async fn entry(call: &Call, offer: &Part<Shop>) -> Result<Entry> {
    let current = publications::current(call, &offer.of).await?;
    let entry = publication::offer(call.ports(), &current, &offer.name).await?;
    entry.ok_or_else(|| Problem::no_such("offer"))
}

impl Operation for GetOffer {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/offers/{offer}", Access::READ);
    type Target = Part<Shop>;
    type Reply = OfferDetail;

    async fn run(self, call: &Call, offer: &Part<Shop>) -> Result<OfferDetail> {
        let mut entry = entry(call, offer).await?;
        let refusals = idealo::refusals(call, &offer.of).await?;
        Ok(OfferDetail {
            as_read: entry.offer.clone(),
            edit: edits::load(call.ports(), &offer.of.id).await?.remove(&offer.name),
            tailored: std::mem::take(&mut entry.tailored),
            published: PublishedOffer::new(entry, &refusals),
        })
    }
}

/// List what the current publication added, changed and removed.
#[derive(Default, Deserialize, ToSchema)]
pub struct ListChanges {
    /// The `next` of an earlier reply.
    pub after: Option<String>,
    /// How many items to return at most. The default is 50.
    #[schema(minimum = 1, maximum = 200)]
    pub limit: Option<usize>,
}

impl Operation for ListChanges {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/changes", Access::READ);
    type Target = Shop;
    type Reply = Page<Change>;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Self::Reply> {
        let offset = reply::offset(self.after.as_deref())?;
        let limit = reply::page_size(self.limit)?;
        let Some(current) = publication::current(call.ports(), &shop.id).await? else {
            return Ok(Page::whole([]));
        };
        let changes =
            publication::changes(call.ports(), &current, offset, limit as u64 + 1).await?;
        Ok(Page::cut(changes, limit, |_| (offset + limit as u64).to_string()))
    }
}
