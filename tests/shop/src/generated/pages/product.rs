//! A product's page, and the page of its reviews.

use super::{
    View,
    html::{each, escape, hidden, when},
};
use crate::{
    Reply,
    generated::{
        habits::{Habit, Layout, Tax, Variants},
        money::{self, Currency, PriceFormat},
        product::{AddOn, BRANDS, Kind, Product, Stock, Variant},
        routes::Route,
        switches::Market,
    },
};

pub(super) const DESCRIPTION: &str = "It is made in a small workshop and will last for many years.";

impl View<'_> {
    pub(super) fn product_page(&self, product: &Product, through: Option<usize>) -> Reply {
        let variant =
            self.shop.chosen_variant(product, self.asked).unwrap_or(product.default_variant());
        let title = product.title(self.market.language);
        let heading = self.heading(&self.property("name", &escape(&title)));
        let picture = self.image(product, 600, &self.itemprop("image"));
        let price = self.price_block(product, variant);
        let details = [
            self.stock_line(product, variant),
            self.facts(product, variant),
            self.order_form(product, variant),
            self.product_links(product),
        ]
        .concat();
        let description = self.property("description", self.say(DESCRIPTION));
        let description =
            self.titled("product-description", "Description", &format!("<p>{description}</p>"));
        let inner = match self.shop.habits.layout {
            Layout::Tables => format!(
                r#"<table width="100%"><tr><td>{heading}</td><td align="right">{price}</td></tr>
<tr><td valign="top">{description}{details}</td><td>{picture}</td></tr></table>"#
            ),
            Layout::Modern | Layout::Opaque => {
                let summary = self.div("product-summary", &[heading, price, details].concat());
                [self.div("product-gallery", &picture), summary, description].concat()
            }
        };
        let content = [
            self.breadcrumbs(through.unwrap_or(product.categories[0]), &title),
            format!(
                r#"<div class="{}"{}>{inner}</div>"#,
                self.class("product-info"),
                self.itemscope("Product")
            ),
            self.related(product),
        ];
        self.framed(&title, &self.json_ld(product, variant), &content.concat())
    }

    /// It repeats the product's name, price, picture and buy button.
    pub(super) fn reviews(&self, product: &Product) -> Reply {
        let mut title = product.title(self.market.language);
        if self.shop.custom("reviews in heading", &[true, false]) {
            title = format!("{}: {title}", self.say("Reviews"));
        }
        let review = self.say("Well made, and it came quickly. I would order it again.");
        let content = [
            self.breadcrumbs(product.categories[0], self.say("Reviews")),
            self.heading(&escape(&title)),
            self.div("product-price", &self.shown_price(product, product.default_variant())),
            self.image(product, 200, ""),
            self.quick_buy(product),
            self.titled("review-list", "Reviews", &format!("<p>★★★★☆ Kim</p><p>{review}</p>")),
            self.link_to(Route::product(product.index), "Back to the product"),
        ];
        self.framed(&title, "", &content.concat())
    }

    fn price_block(&self, product: &Product, variant: &Variant) -> String {
        let shown = self.shown_price(product, variant);
        self.div("product-price", &self.microdata_offer(product, variant, shown))
    }

    fn shown_price(&self, product: &Product, variant: &Variant) -> String {
        match product.kind {
            Kind::Free => return self.say("Free").to_owned(),
            Kind::PriceOnRequest => return self.link_to(Route::Contact, "Call for price"),
            Kind::Group(_) => return String::new(),
            Kind::Priced => {}
        }
        let cents = variant.cents;
        let mut parts = Vec::new();
        if self.shop.custom("price label", &[true, false, false]) {
            parts.push(format!("{}:", self.say("Price")));
        }
        parts.push(self.price_pair(cents, product.reduced_by.map(|reduction| cents + reduction)));
        parts.push(self.tax_note(cents));
        if self.has(Habit::TwoCurrencies) {
            let own = self.market.currency;
            let currency = if own == Currency::Eur { Currency::Usd } else { Currency::Eur };
            let cents = own.convert(self.converted(cents), currency);
            let other =
                money::written(cents, Market { currency, ..self.market }, PriceFormat::Sign);
            parts.push(format!("<small>({} {other})</small>", self.say("approx.")));
        }
        if let Some(reduction) = product.reduced_by
            && self.shop.custom("saving", &[true, false])
        {
            let saving = self.market.language.fill("You save {}", &[self.plain_money(reduction)]);
            parts.push(self.div("saving", &saving));
        }
        parts.join(" ")
    }

    fn tax_note(&self, cents: u64) -> String {
        let included = format!("<small>{}</small>", self.say("incl. VAT"));
        let excluded = format!("<small>{}</small>", self.say("excl. VAT"));
        match self.shop.habits.tax {
            // Where tiles say that they lack the tax, the page says that it has it.
            Tax::Unsaid if !self.has(Habit::NetTiles) => String::new(),
            Tax::Unsaid | Tax::Included => included,
            Tax::IncludedAndNet => {
                included
                    + &self.div(
                        "tax-note",
                        &format!("{} {excluded}", self.plain_money(money::net(cents))),
                    )
            }
            Tax::Excluded => excluded,
        }
    }

    fn stock_line(&self, product: &Product, variant: &Variant) -> String {
        let text = match variant.stock {
            Stock::Available if product.kind != Kind::Priced || self.has(Habit::SilentStock) => {
                return String::new();
            }
            Stock::Available => self.say("In stock"),
            Stock::SoldOut => self.sold_out(),
            Stock::AvailableFrom => self.say("Available from March 20"),
        };
        self.div("availability", text)
    }

    fn facts(&self, product: &Product, variant: &Variant) -> String {
        let brand = self.property("brand", &escape(BRANDS[product.brand]));
        let mut facts = vec![format!("{}: {brand}", self.say("Brand"))];
        if let Some(sku) = self.sku(product, variant) {
            facts.push(format!("{}: {}", self.say("SKU"), self.property("sku", &sku)));
        }
        self.list("product-meta", facts)
    }

    /// A variant has an SKU of its own only where the page can show it alone.
    pub(super) fn sku(&self, product: &Product, variant: &Variant) -> Option<String> {
        if !self.has(Habit::Skus) {
            None
        } else if product.answers_choices() {
            Some(product.variant_sku(variant))
        } else {
            Some(product.sku())
        }
    }

    fn order_form(&self, product: &Product, variant: &Variant) -> String {
        let here = self.address(self.route);
        let update = self.say("Update");
        let chooser = self.chooser(product, variant);
        let quantity = format!(
            r#"<label>{} <input name="qty" value="1" size="3"></label>"#,
            self.say("Quantity")
        );
        let mut before = String::new();
        let fields = match (&product.kind, product.chooser) {
            (Kind::PriceOnRequest, _) => return String::new(),
            (Kind::Group(members), _) => self.members(members),
            (_, Some(Variants::AskedByForm)) => {
                before = self.get_form(here, &format!("{chooser}<button>{update}</button>"));
                hidden("combination", &product.variant_sku(variant).to_lowercase()) + &quantity
            }
            (_, Some(Variants::AskedInCartForm)) => {
                let here = self.in_session(here);
                let kept = each(&here.query, |(name, value)| hidden(name, value));
                let button = format!(
                    r#"<button formmethod="get" formaction="{}">{update}</button>"#,
                    here.path
                );
                format!("{chooser}{kept}<noscript>{button}</noscript>{quantity}")
            }
            _ => chooser + &quantity,
        };
        let button = self.buy_button(variant);
        format!(
            r#"{before}<form method="post" action="{}">{}{fields}{}{button}</form>"#,
            self.href(self.address(Route::AddToCart)),
            hidden("product_id", &product.id().to_string()),
            self.add_on(product),
        )
    }

    fn buy_button(&self, variant: &Variant) -> String {
        let disabled = match variant.stock {
            Stock::Available => "",
            _ if self.shop.custom("keeps the button", &[true, false]) => " disabled",
            _ => return String::new(),
        };
        let (class, label) = (self.class("add-to-cart"), self.say("Add to cart"));
        match self.shop.habits.layout {
            Layout::Tables => format!(r#"<input type="submit" value="{label}"{disabled}>"#),
            _ => format!(r#"<button type="submit" class="{class}"{disabled}>{label}</button>"#),
        }
    }

    /// A group's table: each member with its link, its price and a quantity.
    fn members(&self, members: &[usize]) -> String {
        let rows = each(members, |&index| {
            let member = &self.shop.catalog.products[index];
            let variant = member.default_variant();
            let link = self.link(self.address(Route::product(index)), &self.title(member));
            let price = self.price_pair(
                variant.cents,
                member.reduced_by.map(|reduction| variant.cents + reduction),
            );
            let quantity = match variant.stock {
                Stock::Available => {
                    format!(r#"<input name="qty[{}]" value="0" size="3">"#, member.id())
                }
                Stock::SoldOut | Stock::AvailableFrom => self.sold_out().to_owned(),
            };
            format!("<tr><td>{link}</td><td>{price}</td><td>{quantity}</td></tr>")
        });
        self.element("table", "grouped-items", &rows)
    }

    fn add_on(&self, product: &Product) -> String {
        let content = match product.add_on {
            None => return String::new(),
            Some(AddOn::Warranty) => format!(
                r#"<label><input type="checkbox" name="warranty"> {} {}</label>"#,
                self.say("Add an extended warranty"),
                self.element("span", "retail-price", &self.money(6000)),
            ),
            Some(AddOn::Engraving) => format!(
                r#"<label>{} (+{}) <input type="text" name="engraving" maxlength="20"></label>"#,
                self.say("Engraving"),
                self.plain_money(750),
            ),
            Some(AddOn::GiftWrapping) => format!(
                r#"<label>{} <select name="wrap"><option value="0">{}</option><option value="1">{} (+{})</option></select></label>"#,
                self.say("Gift wrapping"),
                self.say("No"),
                self.say("Yes"),
                self.plain_money(350),
            ),
        };
        self.div("product-extra", &content)
    }

    fn product_links(&self, product: &Product) -> String {
        let notify = self.address(self.route).with("action", "notify");
        let notify = self.link(notify, self.say("Notify me of updates"));
        let reviews = self.link_to(Route::Reviews(product.index), "Reviews");
        [
            self.list_actions(product),
            when(self.has(Habit::ActionLinks), self.div("notify", &notify)),
            when(product.has_review_page, self.div("review-link", &reviews)),
        ]
        .concat()
    }

    fn related(&self, product: &Product) -> String {
        if !self.has(Habit::RelatedProducts) {
            return String::new();
        }
        let mut others: Vec<&Product> =
            self.shop.catalog.listed().filter(|other| other.index != product.index).collect();
        let start = product.index % others.len();
        others.rotate_left(start);
        others.truncate(self.shop.custom("related products", &[1, 3, 4]));
        self.titled("related-products", "You may also like", &self.grid(others, None))
    }
}
