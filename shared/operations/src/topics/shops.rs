//! Adding, listing, configuring and deleting shops.

use std::time::Duration;

use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_feeds::read::{Input, check_kind};
use stocktake_fetch::FailureKind;
use stocktake_ports::Upload;
use stocktake_records::{
    deletion,
    diagnosis::Diagnosis,
    feed_login::FeedLogin,
    ids::ShopId,
    message::{Job, Message},
    schedule::{self, Schedule},
    shop::{Shop, Start},
    store::Record,
};
use url::Url;
use utoipa::ToSchema;

use super::crawls::{self, CrawlView};
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    records::quota,
    reply::{self, Done, Page},
    target::Target,
};

const LOOKUP_TIMEOUT: Duration = Duration::from_secs(2);
/// How many reads go to the ports at once.
const AT_ONCE: usize = 16;

/// A shop: one source and its catalog.
#[derive(Serialize, ToSchema)]
#[schema(as = Shop)]
pub struct ShopView {
    /// The shop's id.
    pub id: ShopId,
    /// The tenant that it belongs to.
    pub tenant: String,
    /// Its address without the scheme, or its file's name.
    pub name: String,
    /// Where its crawls start; null for an uploaded file.
    pub url: Option<String>,
    /// When it was added.
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
    /// When it is crawled automatically; null if it has no schedule.
    pub schedule: Option<Schedule>,
    /// Its latest crawl, which may still be running.
    pub latest_crawl: Option<CrawlView>,
    /// An id that all markets of one shop share; null for a shop with one market.
    pub market_group: Option<String>,
}

pub(super) async fn view(call: &Call, shop: Shop) -> Result<ShopView> {
    Ok(ShopView {
        schedule: schedule::get(call.ports(), &shop.id).await?,
        latest_crawl: crawls::latest(call, &shop).await?.map(CrawlView::from),
        name: shop.start.name(),
        url: shop.start.url().map(Url::to_string),
        id: shop.id,
        tenant: shop.tenant,
        created_at: shop.created_at,
        market_group: shop.market_group,
    })
}

/// Refuses an address that leads to a private host. A name that does not resolve, or not soon, is
/// let through: the stage that dials it checks again, and reports that better.
pub(super) async fn check_address(call: &Call, url: &Url) -> Result<()> {
    match tokio::time::timeout(LOOKUP_TIMEOUT, call.config().guard.check(url)).await {
        Ok(Err(failure)) if failure.kind == FailureKind::ForbiddenAddress => Err(failure.into()),
        Ok(_) | Err(_) => Ok(()),
    }
}

/// Stores `shop` if it is new. Otherwise updates the stored shop's address and secrets from it.
pub(super) async fn add(call: &Call, shop: Shop) -> Result<Shop> {
    let stored = call.ports().shop(&shop.id).await?;
    if stored.is_none() && quota::add_shop(call.ports(), &shop).await? {
        call.audit::<AddShop>(&shop, "").await;
        return Ok(shop);
    }
    let stored = change(call, &shop, |stored| {
        // The same name with another scheme is the same shop, and the newer spelling is meant.
        if let (Start::Url { scheme_guessed: false, .. }, Start::Url { .. }) =
            (&shop.start, &stored.start)
        {
            stored.start = shop.start.clone();
        }
        stored.secrets.extend(shop.secrets.clone());
    })
    .await?;
    if std::mem::discriminant(&stored.start) != std::mem::discriminant(&shop.start) {
        return Err(Problem::conflict("A shop of another kind already has this name."));
    }
    Ok(stored)
}

fn unstored(call: &Call, start: Start) -> Shop {
    let shop = Shop::new(&call.caller.tenant, start, call.ports().clock.now());
    Shop { settings: call.config().shop_settings.clone(), ..shop }
}

/// The caller's shop for an address as typed, not yet stored.
pub(super) async fn at_address(call: &Call, address: &str) -> Result<Shop> {
    of_tenant_at(call, &call.caller.tenant, address).await
}

pub(super) async fn of_tenant_at(call: &Call, tenant: &str, address: &str) -> Result<Shop> {
    let (start, login) = Start::parse(address).map_err(Problem::invalid)?;
    let new = Shop::new(tenant, start.clone(), call.ports().clock.now());
    let mut shop = Shop { settings: call.config().shop_settings.clone(), ..new };
    if let Some(url) = start.url() {
        check_address(call, url).await?;
        if let Some(login) = login {
            FeedLogin::from_address(url, &login).seal_into(call.ports(), &mut shop)?;
        }
    }
    Ok(shop)
}

pub(super) async fn add_by_address(call: &Call, address: &str) -> Result<Shop> {
    add(call, at_address(call, address).await?).await
}

/// Changes a shop's record atomically.
pub(super) async fn change(
    call: &Call,
    shop: &Shop,
    change: impl Fn(&mut Shop) + Send + Sync,
) -> Result<Shop> {
    let apply = |stored: &mut Shop| {
        let before = stored.clone();
        change(stored);
        *stored != before
    };
    call.ports().update(&shop.key(), apply).await?.ok_or_else(|| Problem::no_such("shop"))
}

/// Has the shop's feeds written again from its catalog, without a crawl.
pub(super) async fn republish(call: &Call, shop: &Shop) -> Result<()> {
    Ok(call.ports().send(&Message::new(shop.id.clone(), Job::Republish)).await?)
}

/// List the shops.
#[derive(Default, Deserialize, ToSchema)]
pub struct ListShops {
    /// The `next` of an earlier reply.
    pub after: Option<String>,
    /// How many items to return at most. The default is 50.
    #[schema(minimum = 1, maximum = 200)]
    pub limit: Option<usize>,
}

impl Operation for ListShops {
    const ROUTE: Route = Route::get("/v1/shops", Access::READ);
    type Target = ();
    type Reply = Page<ShopView>;

    async fn run(self, call: &Call, (): &()) -> Result<Self::Reply> {
        let limit = reply::page_size(self.limit)?;
        let query = reply::page_query(Shop::query(call.caller.listed_tenant()), self.after, limit)?;
        let shops =
            Page::cut(call.ports().list(&query).await?, limit, |shop: &Shop| shop.id.0.clone());
        let views = stream::iter(shops.items).map(|shop| view(call, shop)).buffered(AT_ONCE);
        Ok(Page { items: views.try_collect().await?, next: shops.next, total: None })
    }
}

/// Add a shop. Give either `url` or `diagnosis`. This starts no crawl. If the shop is there
/// already, it is returned.
#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct AddShop {
    /// A shop's address or bare domain; or a category, product, sitemap or feed address.
    #[schema(example = "https://shop.example")]
    pub url: Option<String>,
    /// The id of a diagnosis of the shop.
    pub diagnosis: Option<String>,
}

impl Operation for AddShop {
    const ROUTE: Route = Route::post("/v1/shops", Access::CONFIGURE).created().unaudited();
    type Target = ();
    type Reply = ShopView;

    async fn run(self, call: &Call, (): &()) -> Result<ShopView> {
        let shop = match (self.url, self.diagnosis) {
            (Some(url), None) => at_address(call, &url).await?,
            (None, Some(id)) => {
                let diagnosed = Diagnosis::find(call, &[id]).await?.shop;
                let mut shop = unstored(call, diagnosed.start.clone());
                if let Some(login) = FeedLogin::of(call.ports(), &diagnosed)? {
                    login.seal_into(call.ports(), &mut shop)?;
                }
                shop
            }
            _ => return Err(Problem::invalid("Give either url or diagnosis.")),
        };
        view(call, add(call, shop).await?).await
    }
}

/// Upload a feed file. It is the source of the shop of that name, which is added if it is new.
/// Submit a crawl of that shop to read the file.
#[derive(Deserialize, ToSchema)]
pub struct UploadFeed {
    /// The file's name.
    #[schema(min_length = 1, max_length = 200, example = "products.csv")]
    pub name: String,
    /// The shop's address, which a platform's product export needs for its links. It is stored as
    /// the setting `feeds.shop_url`.
    #[schema(example = "https://shop.example")]
    pub shop_url: Option<String>,
    /// The file, which is the request's body.
    #[serde(skip)]
    pub content: Bytes,
}

impl Operation for UploadFeed {
    const ROUTE: Route = Route::post("/v1/uploads", Access::CONFIGURE).created().upload();
    type Target = ();
    type Reply = ShopView;

    async fn run(self, call: &Call, (): &()) -> Result<ShopView> {
        let name = self.name.trim().to_owned();
        if !(1..=200).contains(&name.chars().count()) || name.contains(char::is_control) {
            return Err(Problem::invalid("A file's name is one line of 1 to 200 characters."));
        }
        if self.content.is_empty() {
            return Err(Problem::invalid("The file is empty."));
        }
        check_kind(Input::Bytes(&self.content)).map_err(Problem::invalid)?;
        let typed = self.shop_url.as_deref().map(Start::parse_shop_url);
        let shop_url = typed.transpose().map_err(Problem::invalid)?;
        if let Some(url) = &shop_url {
            check_address(call, url).await?;
        }
        let mut shop = add(call, unstored(call, Start::File { name })).await?;
        if crawls::running(call, &shop).await?.is_some() {
            return Err(Problem::conflict("The last file is still being read. Wait, or cancel."));
        }
        if shop_url.is_some() {
            let set = |shop: &mut Shop| shop.settings.feeds.shop_url.clone_from(&shop_url);
            shop = change(call, &shop, set).await?;
        }
        call.ports().blobs.put(&Shop::upload_key(&shop.id), Upload::Bytes(self.content)).await?;
        view(call, shop).await
    }

    fn attach(&mut self, content: Bytes) {
        self.content = content;
    }

    fn detail(&self) -> String {
        self.name.clone()
    }
}

/// Get a shop with its schedule and latest crawl.
#[derive(Deserialize, ToSchema)]
pub struct GetShop {}

impl Operation for GetShop {
    const ROUTE: Route = Route::get("/v1/shops/{shop}", Access::READ);
    type Target = Shop;
    type Reply = ShopView;

    async fn run(self, call: &Call, shop: &Shop) -> Result<ShopView> {
        view(call, shop.clone()).await
    }
}

/// Delete a shop. Its feeds, their addresses, its crawls, edits and credentials go with it.
#[derive(Deserialize, ToSchema)]
pub struct DeleteShop {}

impl Operation for DeleteShop {
    const ROUTE: Route = Route::delete("/v1/shops/{shop}", Access::DELETE);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Done> {
        deletion::delete_shop(call.ports(), &shop.id).await?;
        Ok(Done)
    }
}
