//! A page as the model gets it.

use bytes::Bytes;
use serde_json::{Value, json};
use stocktake_extract::{Input, Page, Recipe, VisibleText, read_page, trimmed_html};
use url::Url;

/// A page that was fetched, and drawn if it had to be.
#[derive(Debug, Clone)]
pub struct Sample {
    /// Its address.
    pub url: Url,
    /// Its `Content-Type`.
    pub content_type: Option<String>,
    /// Its body.
    pub body: Bytes,
}

impl Sample {
    /// Whether every price of `page`, which was read from this sample, can be seen in it.
    pub fn shows_prices(&self, page: &Page) -> bool {
        let prices = page.offers.iter().flat_map(|offer| [offer.price, offer.regular_price]);
        self.text().is_some_and(|text| prices.flatten().all(|price| text.has_price(price)))
    }

    pub(crate) fn text(&self) -> Option<VisibleText> {
        VisibleText::of(&self.input()).ok()
    }

    pub(crate) fn read_by(&self, recipe: &Recipe) -> Option<Page> {
        read_page(&Input { recipe: Some(recipe), ..self.input() }).ok()
    }

    pub(crate) fn as_data(&self, bytes: usize) -> Value {
        let html = trimmed_html(&self.input(), bytes).unwrap_or_default();
        json!({"path": self.url.path(), "html": html})
    }

    fn input(&self) -> Input<'_> {
        Input { content_type: self.content_type.as_deref(), ..Input::new(&self.body, &self.url) }
    }
}
