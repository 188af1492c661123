//! Has the model write a recipe from a few pages, and checks it on others.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use serde::Deserialize;
use serde_json::{Value, json};
use stocktake_extract::{Recipe, read_price};
use stocktake_ports::Result;

use crate::{
    Model, Payer, Sample, Silence,
    dialect::{object_schema, optional_text},
    question::Question,
};

const PAGES_SHOWN: usize = 3;
const ATTEMPTS: usize = 2;
const FIELDS: [&str; 11] = [
    "title",
    "price",
    "regular_price",
    "currency",
    "availability",
    "sku",
    "gtin",
    "mpn",
    "brand",
    "description",
    "images",
];

const TASK: &str = "You write CSS selectors that read the product pages of one online shop. For \
    each field, give a selector that finds it on every product page of the shop, or null. `price` \
    is what a customer pays now for the page's own product, and `regular_price` a struck-out \
    earlier one. In `prices`, copy that price from each page as it is shown, in the pages' order, \
    or give null for a page that does not present one product. If `rejected` is given, an \
    earlier answer failed for that reason.";

/// The model chooses where values are read. It cannot state a value, a header or an address.
#[derive(Deserialize)]
struct Rule {
    selector: String,
    attribute: Option<String>,
    pattern: Option<String>,
}

#[derive(Deserialize)]
struct Answer {
    prices: Vec<Option<String>>,
    fields: BTreeMap<String, Option<Rule>>,
}

fn schema() -> Value {
    let rule = object_schema([
        ("selector", json!({"type": "string"})),
        ("attribute", optional_text("The attribute to read; null for the element's text.")),
        ("pattern", optional_text("A regular expression whose first group is the value.")),
    ]);
    // Spelt out for each field, the rule would fill half of a small context.
    let optional_rule = json!({"anyOf": [{"$ref": "#/$defs/rule"}, {"type": "null"}]});
    let mut schema = object_schema([
        ("prices", json!({"type": "array", "items": {"type": ["string", "null"]}})),
        ("fields", object_schema(FIELDS.map(|field| (field, optional_rule.clone())))),
    ]);
    schema["$defs"] = json!({"rule": rule});
    schema
}

impl Model {
    /// A recipe that reads the `unread` pages, which are of one kind, and finds no product on the
    /// `lists`; or the reason why there is none. The model sees only some of the pages.
    pub async fn learn(
        &self,
        payer: Payer<'_>,
        unread: &[Sample],
        lists: &[Sample],
        deadline: Timestamp,
    ) -> Result<Result<Recipe, String>> {
        let most = if self.has_small_context() { PAGES_SHOWN - 1 } else { PAGES_SHOWN };
        let (shown, unseen) = unread.split_at(most.min(unread.len().div_ceil(2)));
        if unseen.is_empty() {
            return Ok(Err("there are too few pages to check one on".to_owned()));
        }
        let mut fault = String::new();
        for _ in 0..ATTEMPTS {
            let data = |bytes| {
                let pages: Vec<_> = shown.iter().map(|page| page.as_data(bytes)).collect();
                match fault.as_str() {
                    "" => json!({"pages": pages}),
                    rejected => json!({"pages": pages, "rejected": rejected}),
                }
            };
            let question = Question { task: TASK, data: &data, schema: schema() };
            let checked = match self.ask::<Answer>(payer, &question, deadline).await? {
                Ok(answer) => answer.recipe(unread).and_then(|recipe| {
                    check(&recipe, &answer.prices, shown, unseen, lists).map(|()| recipe)
                }),
                Err(Silence::Unavailable(reason)) => return Ok(Err(reason)),
                Err(silence) => Err(silence.to_string()),
            };
            match checked {
                Ok(recipe) => return Ok(Ok(recipe)),
                Err(reason) => fault = reason,
            }
        }
        Ok(Err(fault))
    }
}

impl Answer {
    fn recipe(&self, pages: &[Sample]) -> Result<Recipe, String> {
        let mut recipe = json!({"fields": {}});
        for (field, rule) in &self.fields {
            if let Some(Rule { selector, attribute, pattern }) = rule
                && FIELDS.contains(&field.as_str())
            {
                let [attribute, pattern] =
                    [attribute, pattern].map(|t| t.as_ref().filter(|t| !t.is_empty()));
                recipe["fields"][field] =
                    json!({"selector": selector, "attribute": attribute, "pattern": pattern});
            }
        }
        if let Some(folder) = shared_folder(pages) {
            recipe["urls"] = json!({"product": format!("/{folder}/*")});
        }
        serde_json::from_value(recipe).map_err(|error| format!("its recipe is not valid: {error}"))
    }
}

fn shared_folder(pages: &[Sample]) -> Option<&str> {
    let mut folders = pages.iter().map(|page| {
        page.url.path()[1..].trim_end_matches('/').split_once('/').map(|(folder, _)| folder)
    });
    let first = folders.next()??;
    folders.all(|folder| folder == Some(first)).then_some(first)
}

fn check(
    recipe: &Recipe,
    claimed: &[Option<String>],
    shown: &[Sample],
    unseen: &[Sample],
    lists: &[Sample],
) -> Result<(), String> {
    let mut titles = BTreeSet::new();
    let mut price_on = |sample: &Sample| {
        let page = sample.read_by(recipe).filter(|page| !page.recipe_missed);
        let Some(page) = page.filter(|page| page.offers.iter().any(|o| o.price.is_some())) else {
            return Ok(None);
        };
        if !sample.shows_prices(&page) {
            return Err(format!("its price on {} does not stand in the page", sample.url.path()));
        }
        titles.insert(page.offers[0].title.clone());
        Ok(page.offers[0].price.map(|price| (price, page.language)))
    };
    for (index, sample) in shown.iter().enumerate() {
        let (price, language) = price_on(sample)?.unzip();
        let claim = claimed.get(index).and_then(Option::as_deref);
        let claim =
            claim.and_then(|text| read_price(text, &sample.url, language.flatten().as_deref()));
        if claim.map(|(amount, _)| amount) != price {
            return Err(format!("its selector and its price for {} disagree", sample.url.path()));
        }
    }
    let mut read = 0;
    for sample in unseen {
        read += usize::from(price_on(sample)?.is_some());
    }
    // A page of the same kind may be sold out and show no price.
    if read * 3 < unseen.len() * 2 {
        return Err("its selector finds no price on the shop's other pages".to_owned());
    }
    for sample in lists {
        if price_on(sample)?.is_some() {
            return Err(format!("its selector also takes {} for a product", sample.url.path()));
        }
    }
    if titles.len() < 2 {
        return Err("its recipe gives every product the same title".to_owned());
    }
    Ok(())
}
