//! `stocktake categories`: suggests the `[categories]` settings, and searches Google's taxonomy.

use std::time::Duration;

use stocktake_catalog::{GoogleCategory, text::counted};
use stocktake_local::Home;
use stocktake_model::{Model, Payer, Silence};
use stocktake_operations::topics::categories::{ListCategories, ShopCategory};
use stocktake_records::{Ports, crawl::Crawl, ids::ShopId, shop::Shop, tenant::DEFAULT_TENANT};

use crate::{
    Global,
    config::Config,
    exit::{Exit, Trouble},
    source::Source,
    stages, terminal,
};

const FOUND: usize = 10;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A shop or feed that was crawled, as you gave it to `crawl`
    #[arg(required_unless_present = "search", conflicts_with = "search")]
    source: Option<String>,
    /// List the categories of Google's taxonomy that come nearest to these words
    #[arg(long, value_name = "WORDS")]
    search: Option<String>,
}

pub(crate) async fn run(args: Args, global: &Global) -> Result<Exit, Trouble> {
    let Some(source) = args.source else { return search(&args.search.unwrap_or_default()) };
    let source = Source::parse(&source)?;
    let unknown =
        || Trouble::failed(format!("{} has no catalog yet. Crawl it first.", source.label));
    if !global.state.is_dir() {
        return Err(unknown());
    }
    let ports = Home::open(&global.state)?.ports();
    let shop =
        ports.shop(&ShopId::of(DEFAULT_TENANT, &source.start.name())).await?.ok_or_else(unknown)?;
    let call = stages::command_line(ports.clone());
    let mut categories = call.perform(ListCategories {}, &shop).await?.items;
    if let Some(model) = Config::load(global.config.as_deref())?.tools()?.model() {
        ask(model, &ports, &shop, &mut categories).await?;
    }
    if categories.is_empty() {
        terminal::tell("No offer has a category. The entry \"*\" maps them all.");
    } else {
        terminal::tell("Check these suggestions, and copy them into the settings file.");
    }
    let lines = categories.iter().map(entry);
    terminal::print(&terminal::lines(
        ["[categories]".to_owned()].into_iter().chain(lines).collect::<Vec<_>>(),
    ));
    Ok(Exit::Complete)
}

fn search(words: &str) -> Result<Exit, Trouble> {
    let found = GoogleCategory::nearest(words, FOUND);
    if found.is_empty() {
        return Err(Trouble::failed("No category comes near. Try other English words."));
    }
    terminal::print(&terminal::lines(
        found.iter().map(GoogleCategory::to_string).collect::<Vec<_>>(),
    ));
    Ok(Exit::Complete)
}

/// Lets the model place the categories that are not mapped and whose names suggest nothing.
async fn ask(
    model: &Model,
    ports: &Ports,
    shop: &Shop,
    all: &mut [ShopCategory],
) -> Result<(), Trouble> {
    // The calls are paid from the budget of one crawl.
    let crawl = Crawl::new(shop, ports.clock.now());
    for category in all.iter_mut().filter(|it| it.mapped.is_none() && it.suggested.is_none()) {
        let deadline = ports.clock.after(Duration::from_mins(2));
        let payer = Payer { ports, crawl: &crawl };
        match model.categorise(payer, &category.path, &category.titles, deadline).await? {
            Ok(placed) => category.suggested = placed.map(Into::into),
            Err(Silence::Unavailable(reason)) => {
                terminal::tell(&format!("The model was not asked about the rest: {reason}."));
                break;
            }
            Err(Silence::Broken | Silence::Invented) => {}
        }
    }
    Ok(())
}

/// A line of TOML. What is mapped already, or has no suggestion, is a comment.
fn entry(category: &ShopCategory) -> String {
    // A string of JSON is one of TOML too, and has one line.
    let key = serde_json::json!(category.path);
    let offers = counted(category.offers, "offer");
    match (category.mapped, category.suggested) {
        (Some(mapped), _) => {
            format!("# {key} is mapped to {}: {} ({offers})", mapped.id, mapped.path)
        }
        (None, Some(suggested)) => {
            format!("{key} = {} # {} ({offers})", suggested.id, suggested.path)
        }
        (None, None) => {
            format!("# {key} = ? ({offers}; try `stocktake categories --search WORDS`)")
        }
    }
}
