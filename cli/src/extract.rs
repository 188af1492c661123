//! `stocktake extract`: reads one saved page, offline.

use std::{
    collections::{HashMap, HashSet},
    path::{Path, PathBuf},
};

use stocktake_catalog::{Identity, Offer, Wording, possible_ids};
use stocktake_extract::{Input, PageKind, explain_page};
use stocktake_frontier::PageKey;
use url::Url;

use crate::{
    exit::{Exit, Trouble},
    input, terminal,
};

/// A longer file is not read, just as a crawl would not fetch it.
const MAX_BYTES: u64 = 16 << 20;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The saved page, plain or gzipped; `-` for standard input
    file: PathBuf,
    /// The address that the page came from
    #[arg(long, value_parser = web_address)]
    url: Url,
    /// Show each field's candidates and why one won, on standard error
    #[arg(long)]
    explain: bool,
    /// A recipe to try on the page
    #[arg(long, value_name = "FILE")]
    recipe: Option<PathBuf>,
}

fn web_address(text: &str) -> Result<Url, String> {
    let text = text.trim();
    let whole = if text.contains("://") { text.to_owned() } else { format!("https://{text}") };
    let url = Url::parse(&whole).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    url.ok_or_else(|| "write a web address, like https://shop.example/mug".to_owned())
}

pub(crate) fn run(args: &Args) -> Result<Exit, Trouble> {
    let recipe = args.recipe.as_deref().map(crate::crawl::recipe::load);
    let (recipe, body) = (recipe.transpose()?, read(&args.file)?);
    let input = Input { recipe: recipe.as_ref(), ..Input::new(&body, &args.url) };
    let (mut page, explanation) =
        explain_page(&input).map_err(|refusal| Trouble::failed(refusal.to_string()))?;

    give_ids(&mut page.offers);
    let wording = Wording::of(page.market.language.as_deref().or(page.language.as_deref()));
    for offer in &mut page.offers {
        offer.complete_attributes(wording);
        let line = serde_json::to_string(offer)
            .map_err(|error| Trouble::failed(format!("An offer could not be written: {error}.")))?;
        terminal::print(&(line + "\n"));
    }
    if args.explain {
        terminal::tell(explanation.to_string().trim_end());
    }
    match page.kind {
        _ if let Some(gate) = &page.gate => {
            terminal::tell(&format!("No offer. {}", stocktake_pipeline::gate::failure_at(gate)));
        }
        PageKind::Product => {}
        PageKind::Listing => {
            terminal::tell("No offer: the page lists products. Try one of their pages.");
        }
        PageKind::NotFound => terminal::tell("No offer: the page says that it was not found."),
        PageKind::BotCheck => terminal::tell("No offer: the page is a bot check."),
        PageKind::Shell => {
            terminal::tell("No offer: a script draws this page. Save it from a browser.");
        }
        PageKind::Other => terminal::tell("No offer: the page does not seem to sell a product."),
    }
    if page.recipe_missed {
        terminal::tell("The recipe's fields matched nothing, so the page was read without them.");
        return Ok(Exit::Partial);
    }
    if recipe.is_some()
        && page
            .offers
            .iter()
            .flat_map(|offer| offer.evidence.values())
            .all(|origin| *origin != stocktake_catalog::Origin::Recipe)
    {
        terminal::tell("No value came from the recipe: it has no fields for this address.");
    }
    Ok(Exit::Complete)
}

fn read(path: &Path) -> Result<Vec<u8>, Trouble> {
    let unpacked = |bytes: Vec<u8>| {
        if bytes.starts_with(&[0x1f, 0x8b]) {
            return input::bounded(flate2::read::GzDecoder::new(&bytes[..]), MAX_BYTES);
        }
        Ok(bytes)
    };
    input::bytes(path, MAX_BYTES)
        .and_then(unpacked)
        .map_err(|error| Trouble::failed(format!("Cannot read {}: {error}.", path.display())))
}

/// Gives each offer the id that a catalog of this page alone would.
fn give_ids(offers: &mut [Offer]) {
    let mut shared = HashMap::<String, bool>::new();
    for sku in offers.iter().filter_map(|offer| offer.sku.clone()) {
        shared.entry(sku).and_modify(|is_shared| *is_shared = true).or_default();
    }
    let mut taken = HashSet::new();
    for offer in offers {
        let identity = Identity::of(offer, None, |url| PageKey::of(url).0);
        let id = possible_ids(offer, &identity)
            .find(|id| shared.get(id) != Some(&true) && taken.insert(id.clone()));
        offer.id = id.unwrap_or_default();
    }
}
