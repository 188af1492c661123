//! Mocks of five shop platforms, written from their documented behaviour: pages, public API, admin
//! API and the flow that connects it. They all sell the same [`Good`]s.

mod bigcommerce;
mod call;
mod goods;
mod magento;
mod pages;
mod shopify;
mod shopware;
mod woocommerce;

use std::{
    collections::{BTreeSet, HashMap},
    ops::Deref,
    sync::{Arc, Mutex},
};

use axum::{Router, extract};
pub use call::Call;
pub use goods::{Good, Status, Variant};

use crate::{Reply, Server, server::lock};

/// The client id of the app, integration or key that every mock knows.
pub const CLIENT_ID: &str = "mock-client-4711";
/// Its secret.
pub const CLIENT_SECRET: &str = "mock-secret-0815";
/// The access token that every mock accepts at first.
pub const TOKEN: &str = "mock-token-0";
/// The Shopify mock's own domain.
pub const SHOPIFY_DOMAIN: &str = "mock.myshopify.com";
/// The `Signature` that the Shopify mock's merchant has made.
pub const SIGNATURE: &str = "sig1=:bW9jay1zaWduYXR1cmU=:";
/// Its `Signature-Input`, by which it expires in the year 2100.
pub const SIGNATURE_INPUT: &str = r#"sig1=("@authority" "signature-agent");keyid="mock-key";expires=4102444800;tag="web-bot-auth""#;
/// The BigCommerce mock's store hash.
pub const STORE_HASH: &str = "abc123";
/// The Shopware mock's sales channel key.
pub const ACCESS_KEY: &str = "SWSCMOCKMOCKMOCKMOCKMOCK00";

/// A platform.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "each variant is a platform's name")]
pub enum Kind {
    Shopify,
    WooCommerce,
    Magento,
    BigCommerce,
    Shopware,
}

impl Kind {
    /// Every platform.
    pub const ALL: [Self; 5] =
        [Self::Shopify, Self::WooCommerce, Self::Magento, Self::BigCommerce, Self::Shopware];

    /// Its name in reports and credentials.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// A way in which a shop departs from the usual.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quirk {
    /// The start page shows no sign of the platform, and no key.
    NoSigns,
    /// Shopify: a Hydrogen storefront, without `/products.json`.
    Headless,
    /// WooCommerce: every page of the list is the first.
    IgnoresPage,
    /// WooCommerce and Magento: pages overlap, unless an order is asked for.
    Overlaps,
    /// WooCommerce: sold-out products are left out, unless they are asked for.
    HidesSoldOut,
    /// WooCommerce: prices have three decimals.
    ThreeDecimals,
    /// WooCommerce: no pretty permalinks, no list of variations, and PHP warnings before the JSON.
    /// Magento: no `uid`, no attributes and no inventory modules.
    Old,
    /// The prices of the admin API, and of Magento's GraphQL, lack the 19% tax that pages show.
    NetPrices,
    /// Shopify and BigCommerce: the admin API throttles every fourth call.
    Throttles,
    /// Shopify and Shopware: an access token expires after three calls.
    ShortTokens,
    /// BigCommerce and Shopware: the fifth product is not released before March 2999.
    Preorder,
    /// The admin API knows the credentials, and does not let them read products.
    NoScope,
    /// Shopify: a request without the merchant's signature gets status 429, except in the admin.
    LimitsBots,
    /// Shopify: the shop is a market with a domain of its own. The Admin API gives the links of the
    /// main domain, and its lower prices.
    MarketDomain,
    /// Shopify: the shop is a market in euros. The Admin API gives the store's dollars, and so does
    /// the Storefront API unless it is asked for Germany.
    MarketCurrency,
    /// Shopify: the third product has a fixed price in this market, above that of the Admin API.
    MarketPrice,
    /// Shopify: the Storefront API answers nobody who has no token.
    NoTokenlessAccess,
    /// BigCommerce: the token that the theme prints is closed to servers.
    BrowserTokens,
    /// Shopware: the sales channel's only domain is the folder `/de`, to which the root leads.
    InFolder,
    /// Shopware: the shop is the channel's second domain. Unless the Store API is told its language
    /// and currency, it gives other paths, and prices in francs.
    SecondDomain,
}

type Intercept = Box<dyn FnMut(&Call, &mut Vec<Good>) -> Option<Reply> + Send>;

/// A mock's state.
pub struct Store {
    kind: Kind,
    /// What it has, in the order of its lists.
    pub goods: Vec<Good>,
    quirks: BTreeSet<Quirk>,
    /// How many tokens it has issued. Only the newest works.
    issued: u32,
    admin_calls: u32,
    token_uses: u32,
    intercept: Option<Intercept>,
}

impl Store {
    /// A store with [`Good::assortment`].
    pub fn new(kind: Kind, products: u64) -> Self {
        let (goods, quirks) = (Good::assortment(products), BTreeSet::new());
        Self { kind, goods, quirks, issued: 0, admin_calls: 0, token_uses: 0, intercept: None }
    }

    /// The same store with a quirk.
    #[must_use]
    pub fn with(mut self, quirk: Quirk) -> Self {
        self.quirks.insert(quirk);
        self
    }

    /// Gives it a quirk from now on.
    pub fn take_on(&mut self, quirk: Quirk) {
        self.quirks.insert(quirk);
    }

    /// Lets `intercept` see each call first. It may change the goods, or answer instead.
    pub fn intercept(
        &mut self,
        intercept: impl FnMut(&Call, &mut Vec<Good>) -> Option<Reply> + Send + 'static,
    ) {
        self.intercept = Some(Box::new(intercept));
    }

    /// Puts it on a loopback port.
    pub fn start(self) -> Mock {
        let store = Arc::new(Mutex::new(self));
        let served = Arc::clone(&store);
        let router = Router::new().fallback(async move |request: extract::Request| {
            let call = Call::receive(request).await;
            let reply = lock(&served).answer(&call);
            reply.send().await
        });
        Mock { server: Server::start(router), store }
    }

    /// Answers a call, without a socket.
    pub fn answer(&mut self, call: &Call) -> Reply {
        let intercepted = self.intercept.as_mut().and_then(|hook| hook(call, &mut self.goods));
        let api = || match self.kind {
            Kind::Shopify => shopify::answer(self, call),
            Kind::WooCommerce => woocommerce::answer(self, call),
            Kind::Magento => magento::answer(self, call),
            Kind::BigCommerce => bigcommerce::answer(self, call),
            Kind::Shopware => shopware::answer(self, call),
        };
        intercepted.or_else(api).unwrap_or_else(|| pages::answer(self, call))
    }

    fn has(&self, quirk: Quirk) -> bool {
        self.quirks.contains(&quirk)
    }

    /// The release date of a product that can only be preordered.
    fn release(&self, good: &Good) -> Option<&'static str> {
        (self.has(Quirk::Preorder) && good.id == 5).then_some("2999-03-01T00:00:00.000+00:00")
    }

    /// The products that shoppers can find.
    pub fn listed(&self) -> impl Iterator<Item = &Good> {
        self.goods.iter().filter(|good| good.status == Status::Listed)
    }

    fn issue_token(&mut self) -> String {
        (self.issued, self.token_uses) = (self.issued + 1, 0);
        format!("mock-token-{}", self.issued)
    }

    fn accepts(&mut self, token: Option<&str>) -> bool {
        self.token_uses += 1;
        token == Some(&format!("mock-token-{}", self.issued))
            && !(self.has(Quirk::ShortTokens) && self.token_uses > 3)
    }

    fn throttles(&mut self) -> bool {
        self.admin_calls += 1;
        self.has(Quirk::Throttles) && self.admin_calls.is_multiple_of(4)
    }

    /// A price as the merchant entered it.
    fn entered(&self, cents: u64) -> String {
        goods::decimal(if self.has(Quirk::NetPrices) { cents * 100 / 119 } else { cents })
    }
}

/// A running mock.
pub struct Mock {
    server: Server,
    store: Arc<Mutex<Store>>,
}

impl Deref for Mock {
    type Target = Server;

    fn deref(&self) -> &Server {
        &self.server
    }
}

impl Mock {
    /// Looks at or changes the store.
    pub fn change<T>(&self, change: impl FnOnce(&mut Store) -> T) -> T {
        change(&mut lock(&self.store))
    }

    /// The variants that belong in its catalog.
    pub fn on_sale(&self) -> Vec<Variant> {
        self.change(|store| store.listed().flat_map(|good| good.variants.clone()).collect())
    }

    /// The values that a merchant would paste to connect it, by the name of their field.
    pub fn pasted(&self) -> HashMap<&'static str, String> {
        let api = self.url("/");
        let client = |id, secret| vec![(id, CLIENT_ID), (secret, CLIENT_SECRET)];
        let values = match self.change(|store| store.kind) {
            Kind::Shopify => {
                vec![("shop", SHOPIFY_DOMAIN), ("access_token", TOKEN), ("api_url", &api)]
            }
            Kind::WooCommerce => client("consumer_key", "consumer_secret"),
            Kind::Magento => {
                let token = [("access_token", TOKEN), ("access_token_secret", magento::SECRET)];
                [&client("consumer_key", "consumer_secret")[..], &token].concat()
            }
            Kind::BigCommerce => {
                vec![("store_hash", STORE_HASH), ("access_token", TOKEN), ("api_url", &api)]
            }
            Kind::Shopware => client("client_id", "client_secret"),
        };
        values.into_iter().map(|(name, value)| (name, value.to_owned())).collect()
    }

    /// WooCommerce: the JSON that the shop posts to the callback once its merchant has approved.
    pub fn approval(user_id: &str) -> String {
        let key = serde_json::json!({
            "key_id": 1, "user_id": user_id, "key_permissions": "read",
            "consumer_key": CLIENT_ID, "consumer_secret": CLIENT_SECRET,
        });
        key.to_string()
    }

    /// Magento: whether activating an integration with these two addresses makes the shop post.
    /// Otherwise it only shows the tokens to the merchant.
    pub fn hands_over(callback_url: Option<&str>, identity_link_url: Option<&str>) -> bool {
        callback_url.is_some() && identity_link_url.is_some()
    }

    /// Magento: the form that the shop posts to the callback when the integration is activated.
    pub fn handover(&self) -> String {
        let form = [
            ("store_base_url", self.url("/")),
            ("oauth_consumer_key", CLIENT_ID.into()),
            ("oauth_consumer_secret", CLIENT_SECRET.into()),
            ("oauth_verifier", magento::VERIFIER.into()),
        ];
        url::form_urlencoded::Serializer::new(String::new()).extend_pairs(form).finish()
    }

    /// BigCommerce: the query with which the merchant's browser reaches the app's callback.
    pub fn installation() -> String {
        format!("code=mock-code&scope=store_v2_products_read_only&context=stores%2F{STORE_HASH}")
    }
}
