//! The feeds' addresses, and the files behind them.

use serde::{Deserialize, Serialize};
use stocktake_catalog::Channel;
use stocktake_feeds::write::Definition;
use stocktake_records::{
    ids::ShopId,
    publication::{self, FileName},
    shop::Shop,
};
use utoipa::ToSchema;

use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    records::feed_tokens::{FeedTokens, addressed_files},
    reply::Page,
    target::{Part, Target},
    web::download::{Download, File},
};

/// A feed and its address.
#[derive(Serialize, ToSchema)]
pub struct Feed {
    /// Its file name.
    #[schema(example = "google.xml")]
    pub name: String,
    /// The channel that reads it; null for a custom feed and for the whole catalog.
    pub channel: Option<Channel>,
    /// Its stable address. It needs no key, so treat it as a secret.
    pub url: String,
    /// Its size in bytes; null while it is not written.
    pub size: Option<u64>,
    /// The address of the same feed gzipped; null unless `feeds.gzip` is set.
    pub gzip_url: Option<String>,
}

async fn feeds(call: &Call, shop: &Shop, revoked: Option<&str>) -> Result<Vec<Feed>> {
    let tokens = FeedTokens::of(call.ports(), shop, revoked).await?;
    let current = publication::current(call.ports(), &shop.id).await?;
    let size_of = |name: &str| Some(current.as_ref()?.file(name)?.1.size);
    let feed = |name: String| {
        let url = call.address(&tokens.path(&name));
        Feed {
            channel: FileName::parse(&name).and_then(FileName::channel),
            size: size_of(&name),
            gzip_url: size_of(&format!("{name}.gz")).map(|_| format!("{url}.gz")),
            url,
            name,
        }
    };
    Ok(addressed_files(&shop.settings).into_iter().map(feed).collect())
}

/// List a shop's feeds with their addresses.
#[derive(Deserialize, ToSchema)]
pub struct ListFeeds {}

impl Operation for ListFeeds {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/feeds", Access::READ);
    type Target = Shop;
    type Reply = Page<Feed>;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Self::Reply> {
        feeds(call, shop, None).await.map(Page::whole)
    }
}

/// Revoke a feed's address. It stops working at once, and the feed gets a new one.
#[derive(Deserialize, ToSchema)]
pub struct RevokeFeedAddress {}

impl Operation for RevokeFeedAddress {
    const ROUTE: Route = Route::post("/v1/shops/{shop}/feeds/{feed}/revoke", Access::CONFIGURE);
    type Target = Part<Shop>;
    type Reply = Feed;

    async fn run(self, call: &Call, feed: &Part<Shop>) -> Result<Feed> {
        let feeds = feeds(call, &feed.of, Some(&feed.name)).await?;
        feeds.into_iter().find(|it| it.name == feed.name).ok_or_else(|| Problem::no_such("feed"))
    }
}

/// The feed that an address opens.
pub struct Addressed(ShopId, String);

impl Target for Addressed {
    async fn find(call: &Call, path: &[String]) -> Result<Self> {
        if let [shop, token, name] = path
            && let feed = name.strip_suffix(".gz").unwrap_or(name)
            && let shop = ShopId(shop.clone())
            && FeedTokens::opens(call.ports(), &shop, feed, token).await?
        {
            return Ok(Self(shop, name.clone()));
        }
        Err(Problem::no_such("feed"))
    }

    fn tenant(&self) -> Option<&str> {
        None
    }

    fn label(&self) -> String {
        self.1.clone()
    }
}

fn why_not_written(name: &str) -> Problem {
    let why = match FileName::parse(name).map(FileName::channel) {
        Some(Some(channel)) if channel.is_extra() => {
            "Ask for it under feeds.extra in the settings."
        }
        Some(Some(channel)) => {
            Definition::of(channel).requirement.as_ref().map_or("", |it| it.explanation)
        }
        None if name.strip_suffix(".gz").is_some() => "Set feeds.gzip to get each feed gzipped.",
        Some(None) | None => return Problem::no_such("file"),
    };
    Problem::not_found(format!("This feed is not written. {why}").trim_end())
}

/// A custom feed may be in any encoding, so its type names none.
fn media_type(name: &str) -> &'static str {
    match (FileName::parse(name), name.rsplit('.').next()) {
        (Some(built_in), _) => built_in.content_type(),
        (None, Some("gz")) => "application/gzip",
        (None, Some("xml")) => "application/xml",
        (None, Some("tsv")) => "text/tab-separated-values",
        (None, Some("jsonl")) => "application/x-ndjson",
        (None, _) => "text/csv",
    }
}

async fn serve(call: &Call, shop: &ShopId, name: &str) -> Result<Download> {
    let publications = publication::list(call.ports(), shop).await?;
    let current = publications.first().ok_or_else(super::publications::nothing_yet)?;
    let (blob, info) = current.file(name).ok_or_else(|| why_not_written(name))?;
    let date_is_ambiguous = publications.iter().any(|other| {
        other.at.as_second() == current.at.as_second()
            && other.file(name).is_none_or(|(_, other)| other != info)
    });
    let file = File {
        blob,
        name: name.to_owned(),
        media_type: media_type(name),
        size: info.size,
        etag: info.etag.clone(),
        modified: current.at,
        date_is_ambiguous,
    };
    file.serve(call).await
}

/// Fetch a feed by its address. Add `.gz` to it for the gzipped one. It answers HEAD,
/// `If-None-Match` and `If-Modified-Since`.
#[derive(Deserialize, ToSchema)]
pub struct FetchFeed {}

impl Operation for FetchFeed {
    const ROUTE: Route = Route::get("/feeds/{shop}/{token}/{feed}", Access::Anyone);
    type Target = Addressed;
    type Reply = Download;

    async fn run(self, call: &Call, Addressed(shop, name): &Addressed) -> Result<Download> {
        serve(call, shop, name).await
    }
}

/// Download a file of the current publication. That is a feed, `offers.jsonl`, `changes.jsonl` or
/// `report.json`.
#[derive(Deserialize, ToSchema)]
pub struct DownloadFile {}

impl Operation for DownloadFile {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/files/{file}", Access::READ);
    type Target = Part<Shop>;
    type Reply = Download;

    async fn run(self, call: &Call, file: &Part<Shop>) -> Result<Download> {
        serve(call, &file.of.id, &file.name).await
    }
}
