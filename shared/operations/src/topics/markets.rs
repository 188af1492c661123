//! A shop's markets: its other languages, countries and currencies.

use serde::{Deserialize, Serialize};
use stocktake_catalog::Currency;
use stocktake_pipeline::recipe::ShopRecipe;
use stocktake_records::{
    ids::ShopId,
    market::{self, AddedMarket, Joining, MarketGroup, NoticedMarket, Overview},
    schedule::{self, Schedule},
    settings::{CrawlSettings, FeedSettings, Settings},
    shop::Shop,
    signature::Signature,
};
use utoipa::ToSchema;

use super::shops::{self, ShopView};
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::Done,
};

/// A shop's markets.
#[derive(Serialize, ToSchema)]
pub struct Markets {
    /// Those that are added, the first one first. Each is a shop with an id of its own.
    pub added: Vec<Market>,
    /// Those that crawls have noticed, and that can be added.
    pub noticed: Vec<NoticedMarket>,
}

/// A market that is added.
#[derive(Serialize, ToSchema)]
pub struct Market {
    /// Its id as a shop.
    pub shop: ShopId,
    /// Its address without the scheme.
    pub name: String,
    /// Its catalog's language.
    pub language: Option<String>,
    /// Its catalog's currency.
    pub currency: Option<Currency>,
    /// The offers in its catalog; null before its first publication.
    pub offers: Option<u64>,
}

/// List a shop's markets.
#[derive(Deserialize, ToSchema)]
pub struct ListMarkets {}

impl Operation for ListMarkets {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/markets", Access::READ);
    type Target = Shop;
    type Reply = Markets;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Markets> {
        let Overview { added, noticed } = Overview::of(call.ports(), shop).await?;
        let view = |AddedMarket { shop, language, currency, offers }| Market {
            name: shop.start.name(),
            shop: shop.id,
            language,
            currency,
            offers,
        };
        let seen = added.into_iter().filter(|market| call.sees(&market.shop));
        Ok(Markets { added: seen.map(view).collect(), noticed })
    }
}

/// Add a market. It is a shop of its own that shares ids and language-free edits with this one. A
/// new one starts with this shop's schedule and with the settings that fit any market. This starts
/// no crawl.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AddMarket {
    /// Its address, as a report or a diagnosis gives it. It may be that of a shop which is added.
    #[schema(example = "https://shop.example/de/")]
    pub url: String,
}

/// Those of a shop's settings that do not depend on its language, country or currency.
fn for_any_market(settings: &Settings) -> Settings {
    let Settings { crawl, feeds, link_parameters, custom_feeds, .. } = settings.clone();
    Settings {
        crawl: CrawlSettings { language: None, country: None, location: None, ..crawl },
        feeds: FeedSettings { currency: None, country: None, shop_url: None, ..feeds },
        link_parameters,
        custom_feeds,
        ..Settings::default()
    }
}

/// Gives a new market on the same host what it takes to read that host.
fn share_access(call: &Call, first: &Shop, market: &mut Shop) -> Result<()> {
    let ports = call.ports();
    let Some((own, its)) = first.start.url().zip(market.start.url()) else { return Ok(()) };
    if !Signature::goes_to(own, its) {
        return Ok(());
    }
    if let Some(signature) = Signature::of(ports, first)? {
        let sealed = ports.vault.seal(&market.id.0, &signature)?;
        market.secrets.insert(Signature::PURPOSE.to_owned(), sealed);
    }
    // One that the model wrote lapses before the end of time.
    let own_recipe = ShopRecipe::of(ports, first, jiff::Timestamp::MAX)?;
    if let Some(recipe) = own_recipe.as_ref().and_then(ShopRecipe::recipe) {
        ShopRecipe::set_own(ports, market, Some(&recipe))?;
    }
    Ok(())
}

async fn join(call: &Call, market: &Shop, first: &Shop) -> Result<()> {
    if market.id == first.id {
        return Err(Problem::invalid("That is this shop's own address."));
    }
    match market::join(call.ports(), market, first).await? {
        Joining::Joined => Ok(()),
        Joining::InOtherGroup => Err(Problem::conflict(
            "That is a market of another shop. Separate it from that one first.",
        )),
        Joining::Full => Err(too_many()),
    }
}

fn too_many() -> Problem {
    Problem::conflict(format!("A shop can have {} markets at most.", MarketGroup::MOST))
}

impl Operation for AddMarket {
    const ROUTE: Route = Route::post("/v1/shops/{shop}/markets", Access::CONFIGURE).created();
    type Target = Shop;
    type Reply = ShopView;

    async fn run(self, call: &Call, first: &Shop) -> Result<ShopView> {
        let ports = call.ports();
        let mut typed = shops::of_tenant_at(call, &first.tenant, &self.url).await?;
        let is_new = ports.shop(&typed.id).await?.is_none();
        if is_new {
            if market::others(ports, first).await?.len() + 1 >= MarketGroup::MOST {
                return Err(too_many());
            }
            typed.settings = for_any_market(&first.settings);
            share_access(call, first, &mut typed)?;
        }
        let market = shops::add(call, typed).await?;
        join(call, &market, first).await?;
        if is_new && let Some(own) = schedule::get(ports, &first.id).await? {
            let copy = Schedule::new(market.id.clone(), own.cadence, own.paused, ports.clock.now());
            schedule::set(ports, &copy.map_err(Problem::invalid)?).await?;
        }
        shops::view(call, call.find(&market.id.0).await?).await
    }

    fn detail(&self) -> String {
        self.url.rsplit('@').next().unwrap_or_default().to_owned()
    }
}

/// Make a stored shop a market of another.
#[derive(Deserialize, ToSchema)]
pub struct JoinMarkets {
    /// The id of the other shop.
    pub first: ShopId,
}

impl Operation for JoinMarkets {
    const ROUTE: Route = Route::local(Access::CONFIGURE);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, market: &Shop) -> Result<Done> {
        let first: Shop = call.find(&self.first.0).await?;
        let market: Shop = call.find(&market.id.0).await?;
        if market.market_group.is_none() || market.market_group != first.market_group {
            join(call, &market, &first).await?;
            call.audit::<AddMarket>(&first, &market.start.public_name()).await;
        }
        Ok(Done)
    }
}

/// Separate a market from its shop. It stays as a shop of its own, with its ids and edits.
#[derive(Deserialize, ToSchema)]
pub struct SeparateMarket {}

impl Operation for SeparateMarket {
    const ROUTE: Route = Route::delete("/v1/shops/{shop}/markets", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Done> {
        market::leave(call.ports(), shop).await?;
        Ok(Done)
    }
}
