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
    pub name: FileName,
    /// The channel that reads it.
    pub channel: Option<Channel>,
    /// Its stable address. It needs no key, so treat it as a secret.
    pub url: String,
    /// Its size in bytes; null while it is not written.
    pub size: Option<u64>,
}

async fn feeds(call: &Call, shop: &Shop, revoked: Option<FileName>) -> Result<Vec<Feed>> {
    let tokens = FeedTokens::of(call.ports(), &shop.id, revoked).await?;
    let current = publication::current(call.ports(), &shop.id).await?;
    let feed = |name: FileName| Feed {
        name,
        channel: name.channel(),
        url: call.address(&tokens.path(name)),
        size: current.as_ref().and_then(|current| Some(current.files.get(&name)?.size)),
    };
    Ok(addressed_files().map(feed).collect())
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
        let name = FileName::parse(&feed.name);
        let feeds = feeds(call, &feed.of, name).await?;
        feeds
            .into_iter()
            .find(|feed| Some(feed.name) == name)
            .ok_or_else(|| Problem::no_such("feed"))
    }
}

/// The feed that an address opens.
pub struct Addressed(ShopId, FileName);

impl Target for Addressed {
    async fn find(call: &Call, path: &[String]) -> Result<Self> {
        if let [shop, token, name] = path
            && let Some(name) = FileName::parse(name)
            && let shop = ShopId(shop.clone())
            && FeedTokens::opens(call.ports(), &shop, name, token).await?
        {
            return Ok(Self(shop, name));
        }
        Err(Problem::no_such("feed"))
    }

    fn tenant(&self) -> Option<&str> {
        None
    }

    fn label(&self) -> String {
        self.1.as_str().to_owned()
    }
}

async fn serve(call: &Call, shop: &ShopId, name: FileName) -> Result<Download> {
    let publications = publication::list(call.ports(), shop).await?;
    let current = publications.first().ok_or_else(super::publications::nothing_yet)?;
    let info = current.files.get(&name).ok_or_else(|| {
        let requirement = name.channel().and_then(|it| Definition::of(it).requirement.as_ref());
        let why = requirement.map_or("", |requirement| requirement.explanation);
        Problem::not_found(format!("This feed is not written. {why}").trim_end())
    })?;
    let date_is_ambiguous = publications.iter().any(|other| {
        other.at.as_second() == current.at.as_second() && other.files.get(&name) != Some(info)
    });
    let file = File {
        blob: current.key(name),
        name: name.as_str(),
        media_type: name.content_type(),
        size: info.size,
        etag: info.etag.clone(),
        modified: current.at,
        date_is_ambiguous,
    };
    file.serve(call).await
}

/// Fetch a feed by its address. It answers HEAD, `If-None-Match` and `If-Modified-Since`.
#[derive(Deserialize, ToSchema)]
pub struct FetchFeed {}

impl Operation for FetchFeed {
    const ROUTE: Route = Route::get("/feeds/{shop}/{token}/{feed}", Access::Anyone);
    type Target = Addressed;
    type Reply = Download;

    async fn run(self, call: &Call, Addressed(shop, name): &Addressed) -> Result<Download> {
        serve(call, shop, *name).await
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
        let name = FileName::parse(&file.name).ok_or_else(|| Problem::no_such("file"))?;
        serve(call, &file.of.id, name).await
    }
}
