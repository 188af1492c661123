//! What a product's page says to machines: JSON-LD or microdata.

use serde_json::{Value, json};

use super::{View, html::when, product::DESCRIPTION};
use crate::generated::{
    habits::{Habit, Markup, Variants},
    money::decimal,
    product::{BRANDS, Kind, Product, Stock, Variant},
    routes::Route,
};

fn availability(variant: &Variant) -> &'static str {
    match variant.stock {
        Stock::Available => "https://schema.org/InStock",
        Stock::SoldOut | Stock::AvailableFrom => "https://schema.org/OutOfStock",
    }
}

impl View<'_> {
    fn has_microdata(&self) -> bool {
        self.shop.habits.markup == Markup::Microdata
    }

    pub(super) fn itemscope(&self, kind: &str) -> String {
        when(self.has_microdata(), format!(r#" itemscope itemtype="https://schema.org/{kind}""#))
    }

    pub(super) fn itemprop(&self, name: &str) -> String {
        when(self.has_microdata(), format!(r#" itemprop="{name}""#))
    }

    /// `content`, marked as a property if the shop has microdata.
    pub(super) fn property(&self, name: &str, content: &str) -> String {
        if self.has_microdata() {
            format!(r#"<span itemprop="{name}">{content}</span>"#)
        } else {
            content.to_owned()
        }
    }

    pub(super) fn microdata_offer(
        &self,
        product: &Product,
        variant: &Variant,
        shown: String,
    ) -> String {
        if !self.has_microdata() || !matches!(product.kind, Kind::Priced | Kind::Free) {
            return shown;
        }
        format!(
            r#"<div itemprop="offers"{}><meta itemprop="price" content="{}">
<meta itemprop="priceCurrency" content="{}"><link itemprop="availability" href="{}">{shown}</div>"#,
            self.itemscope("Offer"),
            decimal(self.converted(variant.cents)),
            self.market.currency.code(),
            availability(variant),
        )
    }

    pub(super) fn json_ld(&self, product: &Product, shown: &Variant) -> String {
        if self.shop.habits.markup != Markup::JsonLd {
            return String::new();
        }
        let mut data = json!({
            "@context": "https://schema.org",
            "@type": "Product",
            "name": product.title(self.market.language),
            "description": self.say(DESCRIPTION),
            "image": format!("{}/images/{}.png", self.origin, product.id()),
            "brand": {"@type": "Brand", "name": BRANDS[product.brand]},
        });
        let variants = product.variants.iter();
        match (&product.kind, product.chooser) {
            (Kind::PriceOnRequest, _) => {}
            (Kind::Group(members), _) => {
                data["offers"] = json!({
                    "@type": "AggregateOffer",
                    "lowPrice": decimal(self.converted(self.lowest_price(product))),
                    "priceCurrency": self.market.currency.code(),
                    "offerCount": members.len(),
                });
            }
            (_, Some(Variants::Offers)) => {
                data["offers"] = variants
                    .map(|variant| self.named(self.offer(product, variant), product, variant))
                    .collect();
            }
            (_, Some(Variants::ProductGroup)) => {
                data["@type"] = json!("ProductGroup");
                data["productGroupID"] = json!(product.id().to_string());
                let properties = product.options.iter().map(|option| schema_property(option.name));
                data["variesBy"] =
                    properties.map(|name| format!("https://schema.org/{name}")).collect();
                data["hasVariant"] =
                    variants.map(|variant| self.group_member(product, variant)).collect();
            }
            _ => {
                data["offers"] = self.offer(product, shown);
                if let Some(sku) = self.sku(product, shown) {
                    data["sku"] = json!(sku);
                }
            }
        }
        format!(r#"<script type="application/ld+json">{data}</script>"#)
    }

    fn offer(&self, product: &Product, variant: &Variant) -> Value {
        let mut address = self.address(Route::product(product.index));
        if product.answers_choices() {
            address = self.shop.variant_address(address, product, variant);
        }
        json!({
            "@type": "Offer",
            "url": format!("{}{address}", self.origin),
            "price": decimal(self.converted(variant.cents)),
            "priceCurrency": self.market.currency.code(),
            "availability": availability(variant),
        })
    }

    fn group_member(&self, product: &Product, variant: &Variant) -> Value {
        let mut member = json!({"@type": "Product", "offers": self.offer(product, variant)});
        for (option, value) in
            product.options.iter().zip(product.values(variant, self.market.language))
        {
            member[schema_property(option.name)] = json!(value);
        }
        self.named(member, product, variant)
    }

    /// `data` with the variant's name and SKU.
    fn named(&self, mut data: Value, product: &Product, variant: &Variant) -> Value {
        let language = self.market.language;
        let values = product.values(variant, language).join(" / ");
        data["name"] = json!(format!("{} - {values}", product.title(language)));
        if self.has(Habit::Skus) {
            data["sku"] = json!(product.variant_sku(variant));
        }
        data
    }
}

fn schema_property(option: &str) -> &'static str {
    if option == "Size" { "size" } else { "color" }
}
