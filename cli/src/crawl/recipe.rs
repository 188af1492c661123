//! Recipes on the command line: read from a file, and written out when the model wrote one.

use std::path::Path;

use stocktake_extract::Recipe;
use stocktake_pipeline::recipe::ShopRecipe;
use stocktake_records::{Ports, shop::Shop};

use crate::{exit::Trouble, export::ExportError, input};

const LEARNED: &str = "learned-recipe.toml";
/// More than a recipe may have, so that the recipe's own limit is the one that is named.
const MAX_BYTES: u64 = 1 << 20;

/// Reads and checks a recipe file.
pub(crate) fn load(path: &Path) -> Result<Recipe, Trouble> {
    let text = input::text(path, MAX_BYTES).map_err(|error| {
        Trouble::usage(format!("The recipe {} cannot be read: {error}.", path.display()))
    })?;
    Recipe::parse(&text).map_err(|error| Trouble::usage(format!("In {}, {error}.", path.display())))
}

/// Writes the recipe that the model has written for a shop into its folder, if it has.
pub(crate) async fn export_learned(
    ports: &Ports,
    shop: &Shop,
    folder: &Path,
) -> Result<(), Trouble> {
    let current = ports.shop(&shop.id).await?;
    let recipe =
        current.map(|shop| ShopRecipe::of(ports, &shop, ports.clock.now())).transpose()?.flatten();
    let Some((until, recipe)) = recipe.and_then(|recipe| Some((recipe.learned_until?, recipe)))
    else {
        return Ok(());
    };
    let text = format!(
        "# The model wrote this recipe, and Stocktake uses it until {}.\n\
         # To change or keep it, copy this file and name the copy with --recipe.\n\n{}",
        until.strftime("%F"),
        recipe.shown()
    );
    let written = tokio::fs::write(folder.join(LEARNED), text).await;
    Ok(written.map_err(|cause| ExportError::Folder { folder: folder.to_owned(), cause })?)
}
