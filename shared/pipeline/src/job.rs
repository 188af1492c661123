//! One attempt at one job of a crawl, with all that it works from.

use std::{sync::Arc, time::Duration};

use jiff::Timestamp;
use stocktake_extract::Recipe;
use stocktake_fetch::{Failure, Fetcher, Profile};
use stocktake_records::{
    Ports,
    crawl::Crawl,
    ids::{self, ShopId},
    operator::FetchContext,
    shop::{Shop, Start},
    signature::Signature,
};

use crate::{
    market_client::InMarket, recipe::ShopRecipe, recipe_client::WithRecipe,
    signing_client::WithSignature,
};

/// One attempt at one job of a crawl.
pub struct CrawlJob {
    /// The ports, the network and the operator's limits.
    pub(crate) context: FetchContext,
    /// The crawl, as it was when the attempt began.
    pub crawl: Crawl,
    /// Its shop.
    pub shop: Shop,
    /// When the attempt must have returned.
    pub deadline: Timestamp,
    /// The shop's recipe.
    pub recipe: Option<Recipe>,
    /// Whether the model wrote that recipe.
    pub recipe_is_learned: bool,
    /// The stored shop that a file's links lead to, whose signature goes with their check.
    storefront: Option<Shop>,
}

impl CrawlJob {
    /// An attempt that must have returned by `deadline`.
    pub fn new(
        context: &FetchContext,
        crawl: Crawl,
        shop: Shop,
        deadline: Timestamp,
    ) -> stocktake_ports::Result<Arc<Self>> {
        Self::beside(None, context, crawl, shop, deadline)
    }

    /// The same for a crawl that may be of a file with the address of a stored shop.
    pub(crate) async fn with_storefront(
        context: &FetchContext,
        crawl: Crawl,
        shop: Shop,
        deadline: Timestamp,
    ) -> stocktake_ports::Result<Arc<Self>> {
        let storefront = match (shop.start.url(), shop.settings.feeds.shop_url.clone()) {
            (None, Some(url)) => {
                let name = Start::Url { url, scheme_guessed: false }.name();
                context.ports.shop(&ShopId::of(&shop.tenant, &name)).await?
            }
            _ => None,
        };
        Self::beside(storefront, context, crawl, shop, deadline)
    }

    fn beside(
        storefront: Option<Shop>,
        context: &FetchContext,
        crawl: Crawl,
        shop: Shop,
        deadline: Timestamp,
    ) -> stocktake_ports::Result<Arc<Self>> {
        let stored = ShopRecipe::of(&context.ports, &shop, crawl.started_at)?;
        let recipe = stored.as_ref().and_then(ShopRecipe::recipe);
        let recipe_is_learned = stored.is_some_and(|stored| stored.learned_until.is_some());
        Ok(Arc::new(Self {
            context: context.clone(),
            crawl,
            shop,
            deadline,
            recipe,
            recipe_is_learned,
            storefront,
        }))
    }

    /// When slow work must end, to leave time for writing down its results.
    pub fn last_call(&self) -> Timestamp {
        self.deadline.checked_sub(2 * crate::leased_host::WRAP_UP).unwrap_or(self.deadline)
    }

    /// The least time between two requests to a host that the settings allow.
    pub fn least_gap(&self) -> Duration {
        let rate = self.context.operator.rate(&self.crawl.settings);
        Duration::try_from_secs_f64(rate.recip()).unwrap_or_default()
    }

    /// The context's ports.
    pub fn ports(&self) -> &Ports {
        &self.context.ports
    }

    /// A key among the crawl's blobs that no other attempt uses.
    pub fn new_blob_key(&self, what: &str) -> String {
        format!("{}{what}-{}", Crawl::blob_prefix(&self.crawl.id), ids::token(8))
    }

    /// A client that presents itself as the crawl's settings and the shop's recipe say, with the
    /// shop's signature.
    pub(crate) fn client(&self, cookies: Option<String>) -> Result<Arc<dyn Fetcher>, Failure> {
        let settings = &self.crawl.settings;
        let profile = Profile {
            user_agent: settings.user_agent.clone(),
            language: settings.language.clone(),
            cookies,
            country: settings.country.clone(),
        };
        let mut client = InMarket::wrap(self.context.network.client(&profile)?, &self.shop);
        // Discover reports a signature that has expired or cannot be opened.
        let signer = self.storefront.as_ref().unwrap_or(&self.shop);
        if let Ok(Some(signature)) = Signature::of(self.ports(), signer)
            && !signature.has_expired(self.ports().clock.now())
            && let Some(shop) = signer.start.url().cloned()
        {
            client = Arc::new(WithSignature { client, shop, signature });
        }
        Ok(match &self.recipe {
            Some(recipe) => WithRecipe::wrap(client, &self.shop, recipe),
            None => client,
        })
    }
}
