//! Has the model read one page, and keeps only what stands in it.

use jiff::Timestamp;
use serde::Deserialize;
use serde_json::json;
use stocktake_catalog::{Offer, Origin, text::squeeze};
use stocktake_extract::{Page, read_price, read_stock};
use stocktake_ports::Result;

use crate::{
    Model, Payer, Sample, Silence,
    dialect::{object_schema, optional_text},
    question::Question,
};

const TASK: &str = "You read one page of an online shop. If it presents one product, copy each \
    value exactly as the page shows it, or give null. If it does not, give null for everything.";

#[derive(Default, Deserialize)]
#[serde(default)]
struct Answer {
    title: Option<String>,
    price: Option<String>,
    regular_price: Option<String>,
    stock: Option<String>,
    sku: Option<String>,
    brand: Option<String>,
    image: Option<String>,
}

impl Model {
    /// The offer on a page that gave `page` without one, if it has any.
    pub async fn read(
        &self,
        payer: Payer<'_>,
        sample: &Sample,
        page: &Page,
        deadline: Timestamp,
    ) -> Result<Result<Option<Offer>, Silence>> {
        let properties = [
            ("title", "The product's name."),
            ("price", "What a customer pays now, with its currency."),
            ("regular_price", "A struck-out earlier price."),
            ("stock", "The words that say whether it can be ordered."),
            ("sku", "The shop's number for it."),
            ("brand", "Its brand."),
            ("image", "The src of its main image."),
        ];
        let schema = object_schema(properties.map(|(name, what)| (name, optional_text(what))));
        let data = |bytes| json!({"page": sample.as_data(bytes)});
        let question = Question { task: TASK, data: &data, schema };
        let answer = self.ask::<Answer>(payer, &question, deadline).await?;
        Ok(answer.and_then(|answer| match answer.price {
            None => Ok(None),
            Some(_) => answer.witnessed(sample, page).map(Some).ok_or(Silence::Invented),
        }))
    }
}

impl Answer {
    /// The offer, if its title and price stand in the page. Other values that do not are dropped.
    fn witnessed(self, sample: &Sample, page: &Page) -> Option<Offer> {
        let text = sample.text()?;
        let words = |said: Option<String>| said.map(|s| squeeze(&s)).filter(|s| text.has_text(s));
        let money = |said: &str| {
            let read = read_price(said, &sample.url, page.language.as_deref());
            read.filter(|(amount, _)| text.has_price(*amount))
        };
        let said = self.price?;
        let (price, currency) = money(&said)?;
        let sign =
            said.trim_matches(|c: char| c.is_numeric() || c.is_whitespace() || ".,'-".contains(c));
        let image = self.image.filter(|src| {
            !src.is_empty()
                && String::from_utf8_lossy(&sample.body).replace("&amp;", "&").contains(src)
        });
        let mut offer = Offer {
            url: sample.url.to_string(),
            title: words(self.title)?,
            currency: currency.filter(|_| text.as_str().contains(sign)).or(page.currency),
            availability: words(self.stock).map(|stock| read_stock(&stock)).unwrap_or_default(),
            sku: words(self.sku),
            brand: words(self.brand),
            images: Vec::from_iter(
                image.and_then(|src| sample.url.join(&src).ok()).map(String::from),
            ),
            ..Offer::default()
        };
        offer.images.retain(|image| image.starts_with("http"));
        let regular = self.regular_price.and_then(|said| money(&said));
        offer.set_prices(Some(price), regular.map(|(amount, _)| amount));
        offer.credit(Origin::Model);
        Some(offer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn witnessed(answer: &str) -> Option<Offer> {
        let body =
            "<h1>Trail Mug</h1><p>19,90 €</p><p hidden>1,00 €</p><img src=/m.jpg><p>Sold out</p>";
        let url = "https://shop.example/mug".parse().unwrap();
        let sample = Sample { url, content_type: None, body: body.into() };
        serde_json::from_str::<Answer>(answer).unwrap().witnessed(&sample, &Page::default())
    }

    #[test]
    fn a_price_or_title_that_the_page_does_not_show_refuses_the_offer() {
        for (title, price) in [
            ("Trail Mug", "18,90 €"),
            ("Trail Mug", "9,90 €"),
            ("Trail Mug", "1,00 €"),
            ("Cup", "19,90 €"),
        ] {
            assert_eq!(
                witnessed(&json!({"title": title, "price": price}).to_string()),
                None,
                "{price}"
            );
        }
    }

    #[test]
    fn other_invented_values_are_dropped() {
        let answer = r#"{"title": "Trail Mug", "price": "19.90 USD", "regular_price": "30 €",
            "brand": "Acme", "stock": "Sold out", "image": "https://other.example/m.jpg"}"#;
        let offer = witnessed(answer).unwrap();
        assert_eq!(offer.price, "19.90".parse().ok());
        assert_eq!((offer.currency, offer.regular_price, offer.brand), (None, None, None));
        assert!(offer.images.is_empty());
        assert_eq!(offer.availability, stocktake_catalog::Availability::OutOfStock);
    }
}
