//! Submitting, watching, cancelling and listing crawls.

use std::collections::BTreeMap;

use futures_util::future::try_join_all;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::Notice;
use stocktake_records::{
    crawl::{Crawl, Phase, Progress, Verdict},
    ids::{CrawlId, ShopId},
    lifecycle,
    shop::Shop,
};
use utoipa::ToSchema;

use super::shops;
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    records::{
        feed_tokens::{FeedTokens, addressed_files},
        idempotency::Submission,
        quota,
    },
    reply::{self, Page},
};

/// A crawl, and how far it is.
#[derive(Serialize, ToSchema)]
#[schema(as = Crawl)]
pub struct CrawlView {
    /// The crawl's id.
    pub id: CrawlId,
    /// The id of its shop.
    pub shop: ShopId,
    /// The tenant that it belongs to.
    pub tenant: String,
    /// The step that it has reached.
    pub phase: Phase,
    /// What it has done so far.
    pub progress: Progress,
    /// How it ended; null until the end.
    pub verdict: Option<Verdict>,
    /// Why it is not complete.
    pub reason: Option<String>,
    /// The reason with its advice apart, if a setting mends it.
    pub advice: Option<Notice>,
    /// The offers in the catalog afterwards; null until the end.
    pub offers: Option<u64>,
    /// Whether a suspect change is held.
    pub held: bool,
    /// Whether it was cancelled.
    pub cancelled: bool,
    /// When it was submitted.
    #[schema(value_type = String, format = DateTime)]
    pub started_at: Timestamp,
    /// When it ended; null until the end.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub ended_at: Option<Timestamp>,
    /// The addresses of the shop's feeds, by file name. Lists leave them out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub feeds: Option<BTreeMap<String, String>>,
}

impl From<Crawl> for CrawlView {
    fn from(crawl: Crawl) -> Self {
        let end = crawl.conclusion.as_ref();
        Self {
            verdict: end.map(|end| end.verdict),
            reason: end.and_then(|end| end.reason.clone()),
            advice: end.and_then(|end| end.advice.as_deref().cloned()),
            offers: end.map(|end| end.offers),
            held: end.is_some_and(|end| end.held),
            ended_at: end.map(|end| end.at),
            id: crawl.id,
            shop: crawl.shop,
            tenant: crawl.tenant,
            phase: crawl.phase,
            progress: crawl.progress,
            cancelled: crawl.cancelled,
            started_at: crawl.started_at,
            feeds: None,
        }
    }
}

async fn with_feeds(call: &Call, crawl: Crawl) -> Result<CrawlView> {
    let shop = call.ports().shop(&crawl.shop).await?.ok_or_else(|| Problem::no_such("shop"))?;
    let tokens = FeedTokens::of(call.ports(), &shop, None).await?;
    let with_address = |feed: String| {
        let address = call.address(&tokens.path(&feed));
        (feed, address)
    };
    let addresses = addressed_files(&shop.settings).into_iter().map(with_address);
    Ok(CrawlView { feeds: Some(addresses.collect()), ..crawl.into() })
}

/// The shop's crawl, if one is running.
pub(super) async fn running(call: &Call, shop: &Shop) -> Result<Option<Crawl>> {
    Ok(latest(call, shop).await?.filter(Crawl::is_running))
}

pub(super) async fn latest(call: &Call, shop: &Shop) -> Result<Option<Crawl>> {
    match &shop.latest_crawl {
        Some(id) => Ok(call.ports().crawl(id).await?),
        None => Ok(None),
    }
}

/// Submit a crawl. Give either `url`, which adds the shop if it is new, or `shop`. A shop has one
/// crawl at a time: while one is running, that one is returned.
#[derive(Default, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct SubmitCrawl {
    /// A shop's address or bare domain; or a category, product, sitemap or feed address.
    #[schema(example = "https://shop.example")]
    pub url: Option<String>,
    /// The id of a shop that is already added.
    pub shop: Option<String>,
    /// Publishes suspect changes instead of holding them.
    pub(crate) accept_drop: bool,
}

impl SubmitCrawl {
    /// A submission for a shop that is already added.
    pub fn of(shop: &ShopId) -> Self {
        Self { shop: Some(shop.0.clone()), ..Self::default() }
    }

    async fn submit(&self, call: &Call) -> Result<Crawl> {
        let shop = match (&self.url, &self.shop) {
            (Some(url), None) => shops::add_by_address(call, url).await?,
            (None, Some(id)) => call.find::<Shop>(id).await?,
            _ => return Err(Problem::invalid("Give either url or shop.")),
        };
        if let Some(crawl) = running(call, &shop).await? {
            return Ok(crawl);
        }
        let ports = call.ports();
        quota::count_submission(ports, &shop.tenant).await?;
        let settings = ports.limits(&shop.tenant).await?.bound(&shop.settings.crawl);
        let submitted = lifecycle::submit(ports, &shop.id, settings, self.accept_drop).await?;
        call.audit::<Self>(&shop, "").await;
        Ok(submitted.into_crawl())
    }
}

impl Operation for SubmitCrawl {
    const ROUTE: Route =
        Route::post("/v1/crawls", Access::CRAWL).accepted().idempotent().unaudited();
    type Target = ();
    type Reply = CrawlView;

    async fn run(self, call: &Call, (): &()) -> Result<CrawlView> {
        if self.accept_drop {
            call.caller.require(Access::EDIT)?;
        }
        let Some(key) = call.header("idempotency-key").filter(|key| !key.is_empty()) else {
            return with_feeds(call, self.submit(call).await?).await;
        };
        let request = serde_json::json!(self).to_string();
        let submission = Submission::new(&call.caller.tenant, key, &request);
        if let Some(earlier) = submission.earlier(call.ports()).await? {
            return with_feeds(call, call.find(&earlier.0).await?).await;
        }
        let crawl = self.submit(call).await?;
        submission.remember(call.ports(), crawl.id.clone()).await?;
        with_feeds(call, crawl).await
    }
}

/// Get a crawl's progress, verdict and feed addresses.
#[derive(Deserialize, ToSchema)]
pub struct GetCrawl {}

impl Operation for GetCrawl {
    const ROUTE: Route = Route::get("/v1/crawls/{crawl}", Access::WATCH);
    type Target = Crawl;
    type Reply = CrawlView;

    async fn run(self, call: &Call, crawl: &Crawl) -> Result<CrawlView> {
        with_feeds(call, crawl.clone()).await
    }
}

/// Cancel a crawl. It publishes nothing more. A crawl that has ended stays as it is.
#[derive(Deserialize, ToSchema)]
pub struct CancelCrawl {}

impl Operation for CancelCrawl {
    const ROUTE: Route = Route::post("/v1/crawls/{crawl}/cancel", Access::CRAWL);
    type Target = Crawl;
    type Reply = CrawlView;

    async fn run(self, call: &Call, crawl: &Crawl) -> Result<CrawlView> {
        if !crawl.is_running() {
            return Ok(crawl.clone().into());
        }
        let cancelled = lifecycle::cancel(call.ports(), &crawl.id).await?;
        cancelled.map(CrawlView::from).ok_or_else(|| Problem::no_such("crawl"))
    }
}

/// List the crawls of all shops, newest first. Crawls are kept for 30 days.
#[derive(Default, Deserialize, ToSchema)]
#[serde(default)]
pub struct ListCrawls {
    /// Only those that are running.
    pub running: bool,
    /// The `next` of an earlier reply.
    pub after: Option<String>,
    /// How many items to return at most. The default is 50.
    #[schema(minimum = 1, maximum = 200)]
    pub limit: Option<usize>,
}

impl Operation for ListCrawls {
    const ROUTE: Route = Route::get("/v1/crawls", Access::WATCH);
    type Target = ();
    type Reply = Page<CrawlView>;

    async fn run(self, call: &Call, (): &()) -> Result<Self::Reply> {
        let ports = call.ports();
        let tenant = call.caller.listed_tenant();
        let limit = reply::page_size(self.limit)?;
        let before = reply::cursor(self.after)?.map(CrawlId);
        let mut crawls = Vec::new();
        if self.running {
            crawls = lifecycle::running(ports).await?;
            crawls.retain(|crawl| {
                crawl.is_running()
                    && tenant.is_none_or(|tenant| crawl.tenant == tenant)
                    && before.as_ref().is_none_or(|before| crawl.id < *before)
            });
        } else {
            let mut shops: Vec<Shop> = ports.list(&Shop::query(tenant)).await?;
            shops.sort_by(|one, other| other.latest_crawl.cmp(&one.latest_crawl));
            for group in shops.chunks(8) {
                // Once the page is full, a shop whose latest crawl is older adds nothing to it.
                let oldest = crawls.get(limit).map(|crawl: &Crawl| &crawl.id);
                if group[0].latest_crawl.as_ref() <= oldest {
                    break;
                }
                let histories = group
                    .iter()
                    .map(|shop| lifecycle::history(ports, &shop.id, before.as_ref(), limit + 1));
                crawls.extend(try_join_all(histories).await?.into_iter().flatten());
                crawls.sort_by(|one, other| other.id.cmp(&one.id));
                crawls.truncate(limit + 1);
            }
        }
        crawls.sort_by(|one, other| other.id.cmp(&one.id));
        Ok(Page::cut(crawls, limit, |crawl| crawl.id.0.clone()).map(CrawlView::from))
    }
}

/// List a shop's crawls, newest first.
#[derive(Default, Deserialize, ToSchema)]
pub struct ListShopCrawls {
    /// The `next` of an earlier reply.
    pub after: Option<String>,
    /// How many items to return at most. The default is 50.
    #[schema(minimum = 1, maximum = 200)]
    pub limit: Option<usize>,
}

impl Operation for ListShopCrawls {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/crawls", Access::WATCH);
    type Target = Shop;
    type Reply = Page<CrawlView>;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Self::Reply> {
        let limit = reply::page_size(self.limit)?;
        let before = reply::cursor(self.after)?.map(CrawlId);
        let crawls = lifecycle::history(call.ports(), &shop.id, before.as_ref(), limit + 1).await?;
        Ok(Page::cut(crawls, limit, |crawl| crawl.id.0.clone()).map(CrawlView::from))
    }
}
