//! The shop of a story: how it starts, how it changes, and what it truly sells.

use std::{collections::BTreeMap, fmt::Write};

use stocktake_test_shop::{
    Language, Product, Reply, Shop, Sitemaps, Validators,
    platforms::{Kind, Status, Store},
};

use super::{
    installation::Installation,
    network::ORIGIN,
    story::{Change, Source, Story},
    world::State,
};

const FEED: &str = "/export/feed.csv";
/// The platforms' tenth product has 14 variants, which are enough for a hold.
const MANY_VARIANTS: usize = 9;

/// The true values of an offer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct TrueOffer {
    pub(super) price: String,
    pub(super) gtin: Option<String>,
}

/// The offers by id, which is their SKU.
pub(super) type TrueCatalog = BTreeMap<String, TrueOffer>;

pub(super) fn start_address(source: Source) -> String {
    if source == Source::Feed { format!("{ORIGIN}{FEED}") } else { ORIGIN.to_owned() }
}

/// An installation with the smallest shop that the story needs.
pub(super) fn open(story: &Story, seed: u64) -> Installation {
    let products = if story.has_hold() { 12 } else { 6 };
    let shop = Shop::with_products(products).with(|shop| {
        shop.sitemaps =
            if story.source == Source::SitemapPages { Sitemaps::Index(4) } else { Sitemaps::None };
        shop.validators = Validators::ETag;
        shop.page_size = products / 3;
        for product in &mut shop.products {
            product.category = product.id % 2;
        }
    });
    let installation = Installation::seeded(shop, seed);
    let mut state = installation.world.state();
    match story.source {
        Source::LinkedPages | Source::SitemapPages => {}
        Source::Shopify | Source::ShopifyFilledIn => {
            state.platform = Some(platform(Kind::Shopify, story));
        }
        Source::WooCommerceFilledIn => state.platform = Some(platform(Kind::WooCommerce, story)),
        Source::Feed => export_feed(&mut state.shop),
    }
    drop(state);
    installation
}

fn platform(kind: Kind, story: &Story) -> Store {
    let mut store = Store::new(kind, if story.has_hold() { 10 } else { 5 });
    for variant in store.goods.iter_mut().flat_map(|good| &mut good.variants) {
        // idealo's API takes no id with a slash.
        variant.sku_prefix = "B-";
    }
    store
}

fn export_feed(shop: &mut Shop) {
    let mut feed = "id,title,link,image_link,price,availability,gtin\n".to_owned();
    for product in &shop.products {
        let Product { sku, title, slug, gtin, .. } = product;
        let link = format!("{ORIGIN}/{slug}");
        let price = product.price();
        let stock = if product.in_stock { "in_stock" } else { "out_of_stock" };
        writeln!(feed, "{sku},{title},{link},{link}.jpg,{price} EUR,{stock},{gtin}").unwrap();
    }
    shop.put(FEED, Reply::ok("text/csv", feed));
}

/// No change touches the second product, whose offer is the one that gets edited.
pub(super) fn change(state: &mut State, source: Source, change: Change) {
    match &mut state.platform {
        Some(store) => change_platform(store, change),
        None => change_shop(&mut state.shop, change),
    }
    if source == Source::Feed {
        export_feed(&mut state.shop);
    }
}

fn change_shop(shop: &mut Shop, change: Change) {
    match change {
        Change::Restock => {
            shop.products[0].cents += 100;
            shop.products.remove(3);
            shop.products.push(Product::invent(10, 1, Language::English));
        }
        Change::Drop => shop.products.truncate(2),
        Change::PriceJump => {
            for product in &mut shop.products[2..] {
                product.cents *= 10;
                product.regular_cents = None;
            }
        }
    }
}

fn change_platform(store: &mut Store, change: Change) {
    match change {
        Change::Restock => {
            store.goods[0].variants[0].cents += 100;
            store.goods.remove(3);
            store.goods.last_mut().unwrap().status = Status::Listed;
        }
        Change::Drop => drop(store.goods.remove(MANY_VARIANTS)),
        Change::PriceJump => {
            for variant in &mut store.goods[MANY_VARIANTS].variants {
                variant.cents *= 10;
                variant.was = None;
            }
        }
    }
}

/// What a crawl of this source must find now.
pub(super) fn on_sale(state: &State, source: Source) -> TrueCatalog {
    let mut catalog = TrueCatalog::new();
    if let Some(store) = &state.platform {
        for variant in store.listed().flat_map(|good| &good.variants) {
            let gtin = if source.is_filled_in() { Some(variant.gtin()) } else { None };
            catalog.insert(variant.sku(), TrueOffer { price: variant.price(), gtin });
        }
    } else {
        for product in &state.shop.products {
            let offer = TrueOffer { price: product.price(), gtin: Some(product.gtin.clone()) };
            catalog.insert(product.sku.clone(), offer);
        }
    }
    catalog
}

/// The id of the offer that a story's edit is about.
pub(super) fn offer_to_edit(state: &State) -> String {
    match &state.platform {
        Some(store) => store.goods[1].variants[0].sku(),
        None => state.shop.products[1].sku.clone(),
    }
}
