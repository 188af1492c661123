//! Auditing a feed, whoever made it. The discover stage does the work.

use serde::{Deserialize, Serialize};
use stocktake_catalog::{Channel, Country};
use stocktake_records::{
    feed_audit::{AuditFile, AuditResult, FeedAudit},
    settings::PictureChoice,
    shop::{Shop, Start},
};
use utoipa::ToSchema;

use super::shops;
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    records::quota,
    target::{Part, Target},
    web::download::{Download, File},
};

/// A check of a feed against a channel's rules and against its landing pages.
#[derive(Serialize, ToSchema)]
#[schema(as = FeedAudit)]
pub struct FeedAuditView {
    /// Its id.
    pub id: String,
    /// The offers whose landing pages have been opened so far.
    pub opened: u64,
    /// What was found; null until it is done.
    pub result: Option<AuditResult>,
    /// Why the feed could not be audited; null unless it has failed.
    pub failure: Option<String>,
}

impl From<FeedAudit> for FeedAuditView {
    fn from(audit: FeedAudit) -> Self {
        Self { id: audit.id.0, opened: audit.opened, result: audit.result, failure: audit.failure }
    }
}

impl Target for FeedAudit {
    async fn find(call: &Call, path: &[String]) -> Result<Self> {
        let found = Self::load(call.ports(), path.first().map_or("", String::as_str)).await?;
        let own = found.filter(|audit| call.caller.sees(&audit.shop.tenant));
        own.ok_or_else(|| Problem::no_such("audit"))
    }

    fn tenant(&self) -> Option<&str> {
        Some(&self.shop.tenant)
    }

    fn label(&self) -> String {
        self.shop.label()
    }
}

/// Audit a feed. Give either `url` or `shop`. This opens the feed's landing pages, adds no shop and
/// publishes nothing.
#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct AuditFeed {
    /// The feed's address.
    #[schema(example = "https://shop.example/feed.xml")]
    pub url: Option<String>,
    /// The id of a shop that is an uploaded file, or has a feed of its own.
    pub shop: Option<String>,
    /// The channel whose rules apply. Without one that is Google, or idealo for its own format.
    pub channel: Option<Channel>,
    /// The country of sale. Without one, the feed's shipping, currency and links tell.
    pub country: Option<Country>,
    /// How many landing pages to open, spread over the feed. Without a number, all.
    pub sample: Option<u32>,
    /// How many main pictures to fetch. Without it, `some`.
    pub pictures: Option<PictureChoice>,
}

impl Operation for AuditFeed {
    const ROUTE: Route = Route::post("/v1/feed-audits", Access::CRAWL).accepted().unaudited();
    type Target = ();
    type Reply = FeedAuditView;

    async fn run(self, call: &Call, (): &()) -> Result<FeedAuditView> {
        let mut shop = match (&self.url, &self.shop) {
            (Some(url), None) => shops::at_address(call, url).await?,
            (None, Some(id)) => call.find::<Shop>(id).await?,
            _ => return Err(Problem::invalid("Give either url or shop.")),
        };
        if let Start::List { .. } = shop.start {
            return Err(Problem::invalid("That shop is a list of pages, not a feed."));
        }
        let feeds = &mut shop.settings.feeds;
        feeds.country = self.country.or(feeds.country);
        feeds.pictures = self.pictures.or(feeds.pictures);
        quota::count_submission(call.ports(), &shop.tenant).await?;
        let audit = FeedAudit::new(shop, self.channel, self.sample, call.ports().clock.now());
        audit.submit(call.ports()).await?;
        call.audit::<Self>(&audit, "").await;
        Ok(audit.into())
    }
}

/// Get a feed's audit. It is kept for 30 days.
#[derive(Deserialize, ToSchema)]
pub struct GetFeedAudit {}

impl Operation for GetFeedAudit {
    const ROUTE: Route = Route::get("/v1/feed-audits/{audit}", Access::WATCH);
    type Target = FeedAudit;
    type Reply = FeedAuditView;

    async fn run(self, _: &Call, audit: &FeedAudit) -> Result<FeedAuditView> {
        Ok(audit.clone().into())
    }
}

/// Download a file of an audit. `audit.html` is the report page, and `findings.jsonl` has a line
/// for each finding.
#[derive(Deserialize, ToSchema)]
pub struct DownloadAuditFile {}

impl Operation for DownloadAuditFile {
    const ROUTE: Route = Route::get("/v1/feed-audits/{audit}/files/{file}", Access::WATCH);
    type Target = Part<FeedAudit>;
    type Reply = Download;

    async fn run(self, call: &Call, named: &Part<FeedAudit>) -> Result<Download> {
        let file = AuditFile::named(&named.name).ok_or_else(|| Problem::no_such("file"))?;
        let stored = File::stored(call, file.key(&named.of.id), file.name(), file.content_type());
        let missing = || Problem::not_found("The audit has no result yet.");
        stored.await?.ok_or_else(missing)?.serve(call).await
    }
}
