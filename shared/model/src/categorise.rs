//! Asks the model where a shop's categories belong in Google's taxonomy.

use jiff::Timestamp;
use serde::Deserialize;
use serde_json::json;
use stocktake_catalog::GoogleCategory;
use stocktake_ports::Result;

use crate::{
    Model, Payer, Silence,
    dialect::{object_schema, optional_text},
    question::Question,
};

const TASK: &str = "You place one category of an online shop in Google's product taxonomy. You get \
    its path and some of its products' titles. Give the English path of the deepest category that \
    holds all those products, or null if they are too different.";

const BYTES_OF_A_TITLE: usize = 200;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Placement {
    path: Option<String>,
}

impl Model {
    /// The category for one of a shop's paths. Of what the model names, only the levels count that
    /// the taxonomy has.
    pub async fn categorise(
        &self,
        payer: Payer<'_>,
        path: &str,
        titles: &[String],
        deadline: Timestamp,
    ) -> Result<Result<Option<GoogleCategory>, Silence>> {
        let what = "A whole path, such as Apparel & Accessories > Clothing > Dresses.";
        let data = |bytes: usize| {
            let fitting = titles.iter().take(bytes / BYTES_OF_A_TITLE);
            json!({ "category": path, "titles": fitting.collect::<Vec<_>>() })
        };
        let question = Question {
            task: TASK,
            data: &data,
            schema: object_schema([("path", optional_text(what))]),
        };
        let answer = self.ask::<Placement>(payer, &question, deadline).await?;
        Ok(answer.map(|placement| {
            let named = placement.path?;
            let levels: Vec<&str> = named.split('>').take(8).collect();
            (1..=levels.len())
                .rev()
                .find_map(|depth| GoogleCategory::typed(&levels[..depth].join(">")))
        }))
    }
}
