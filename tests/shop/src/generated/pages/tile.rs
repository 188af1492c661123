//! A product as it stands on other pages: in a grid or in a side box.

use super::{
    View,
    html::{each, escape, hidden, when},
};
use crate::generated::{
    habits::{Addresses, Habit, Layout, Markup, Tax},
    money::net,
    product::{Kind, Product, Stock},
    routes::Route,
};

impl View<'_> {
    /// A grid of tiles. Their links name the category `through`, if the shop has such paths.
    pub(super) fn grid(&self, products: Vec<&Product>, through: Option<usize>) -> String {
        let through = if self.has(Habit::CategoryPaths) { through } else { None };
        let tiles = each(self.in_any_order(products), |product| self.tile(product, through));
        match self.shop.habits.layout {
            Layout::Modern => self.element("ul", "product-grid", &tiles),
            Layout::Tables => self.element("table", "product-listing", &tiles),
            Layout::Opaque => self.div("product-grid", &tiles),
        }
    }

    /// A product in a side box.
    pub(super) fn teaser(&self, product: &Product) -> String {
        let address = self.address(Route::product(product.index));
        let content = format!("{}<br>{}", self.image(product, 80, ""), self.title(product));
        format!("{}<br>{}", self.link(address, &content), self.tile_price(product))
    }

    pub(super) fn title(&self, product: &Product) -> String {
        escape(&product.title(self.market.language))
    }

    pub(super) fn image(&self, product: &Product, width: u32, attributes: &str) -> String {
        let (id, title) = (product.id(), self.title(product));
        format!(r#"<img{attributes} src="/images/{id}.png" alt="{title}" width="{width}">"#)
    }

    /// A link or a form that puts a product without options into the cart.
    pub(super) fn quick_buy(&self, product: &Product) -> String {
        let is_simple = product.kind == Kind::Priced && product.chooser.is_none();
        if !is_simple || product.default_variant().stock != Stock::Available {
            return String::new();
        }
        let id = product.id();
        let add = self.address(Route::AddToCart);
        let here = self.address(self.route);
        match self.shop.custom("quick buy", &["form", "own address", "parameter"]) {
            "form" => format!(
                r#"<form method="post" action="{}">{}<button>{}</button></form>"#,
                self.href(add),
                hidden("product_id", &id.to_string()),
                self.say("Add to cart"),
            ),
            "own address" => self.link(add.with("product_id", id), self.say("Add to cart")),
            _ if self.shop.habits.addresses == Addresses::Script => self
                .link(here.with("action", "buy_now").with("products_id", id), self.say("Buy now")),
            _ => self.link(here.with("add-to-cart", id), self.say("Add to cart")),
        }
    }

    pub(super) fn list_actions(&self, product: &Product) -> String {
        if !self.has(Habit::ActionLinks) {
            return String::new();
        }
        let link = |route, phrase| {
            self.link(self.address(route).with("product_id", product.id()), self.say(phrase))
        };
        self.list(
            "product-actions",
            vec![link(Route::WishList, "Add to wish list"), link(Route::Compare, "Compare")],
        )
    }

    /// The words of this shop for a product that is sold out.
    pub(super) fn sold_out(&self) -> &'static str {
        self.say(self.shop.custom("sold out", &["Sold out", "Out of stock"]))
    }

    /// The price that is paid, after the former one if there is one.
    pub(super) fn price_pair(&self, cents: u64, former: Option<u64>) -> String {
        let Some(former) = former else {
            return self.element("span", "price", &self.money(cents));
        };
        let former = self.money(former);
        let former = match self.shop.custom("former price", &["del", "s", "label"]) {
            "label" => self.element("span", "old-price", &format!("{}: {former}", self.say("Was"))),
            tag => format!("<{tag}>{former}</{tag}>"),
        };
        format!("{former} {}", self.element("span", "special-price", &self.money(cents)))
    }

    fn tile(&self, product: &Product, through: Option<usize>) -> String {
        let address = self.address(Route::Product { index: product.index, through });
        let picture = self.link(address.clone(), &self.image(product, 200, ""));
        let mut name = self.title(product);
        let mut scope = "";
        if self.shop.habits.markup == Markup::Microdata && self.has(Habit::TileMarkup) {
            name = format!(r#"<span itemprop="name">{name}</span>"#);
            scope = r#" itemscope itemtype="https://schema.org/Product""#;
        }
        let name = self.link(address, &name);
        let mut price = self.tile_price(product);
        if product.variants.iter().all(|variant| variant.stock == Stock::SoldOut) {
            price += &self.div("stock-label", self.sold_out());
        }
        let buttons = when(
            self.has(Habit::TileButtons),
            self.quick_buy(product) + &self.list_actions(product),
        );
        let class = self.class("product-card");
        match self.shop.habits.layout {
            Layout::Modern => format!(
                r#"<li class="{class}"{scope}>{picture}<h3>{name}</h3>{price}{buttons}</li>"#
            ),
            Layout::Tables => format!(
                r#"<tr{scope}><td>{picture}</td><td>{name}</td><td align="right">{price}</td><td>{buttons}</td></tr>"#
            ),
            Layout::Opaque => {
                let name = self.div("product-name", &name);
                format!(r#"<div class="{class}"{scope}>{picture}{name}{price}{buttons}</div>"#)
            }
        }
    }

    fn tile_price(&self, product: &Product) -> String {
        let content = match &product.kind {
            Kind::Free => self.say("Free").to_owned(),
            Kind::PriceOnRequest => self.say("Call for price").to_owned(),
            Kind::Group(_) => self.tile_amount(self.lowest_price(product), None, true),
            Kind::Priced => {
                let lowest = self.lowest_price(product);
                let differ = product.variants.iter().any(|variant| variant.cents != lowest);
                let cents = product.cached_cents.unwrap_or(lowest);
                let former = product.reduced_by.map(|reduction| lowest + reduction);
                self.tile_amount(cents, former, differ && self.has(Habit::FromPrices))
            }
        };
        self.div("price-box", &content)
    }

    fn tile_amount(&self, cents: u64, former: Option<u64>, is_lowest: bool) -> String {
        let from = when(is_lowest, format!("{} ", self.say("from")));
        let excluded = format!(" <small>{}</small>", self.say("excl. VAT"));
        if self.shop.habits.tax == Tax::Excluded {
            from + &self.price_pair(cents, former) + &excluded
        } else if self.has(Habit::NetTiles) {
            from + &self.price_pair(net(cents), former.map(net)) + &excluded
        } else {
            from + &self.price_pair(cents, former)
        }
    }

    /// The price of the cheapest variant, or of a group's cheapest member.
    pub(super) fn lowest_price(&self, product: &Product) -> u64 {
        let lowest = match &product.kind {
            Kind::Group(members) => members
                .iter()
                .map(|&index| self.lowest_price(&self.shop.catalog.products[index]))
                .min(),
            _ => product.variants.iter().map(|variant| variant.cents).min(),
        };
        lowest.unwrap_or_default()
    }
}
