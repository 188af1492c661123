//! A shop's recipe: the user's own, or one that the model wrote. Both are kept sealed in the
//! shop's record, because a recipe's headers and cookies may be secret.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_extract::{Recipe, RecipeError};
use stocktake_ports::{
    Result, clock,
    codec::{self, versioned},
};
use stocktake_records::{Ports, shop::Shop};

const PURPOSE: &str = "recipe";
const LEARNED_FOR: Duration = Duration::from_hours(7 * 24);
/// Stands for a secret value when a recipe is shown.
const MASK: &str = "********";

/// A shop's recipe. It has no `Debug`, so that it cannot be logged.
#[derive(Clone, Serialize, Deserialize)]
pub struct ShopRecipe {
    toml: String,
    /// When a recipe that the model wrote lapses. The user's own never does.
    pub learned_until: Option<Timestamp>,
}

versioned!(ShopRecipe as shop_recipe, format 1);

impl ShopRecipe {
    /// The user's own recipe. Values that were left masked are taken from the one that it replaces.
    pub fn written(toml: &str, replaced: Option<&Self>) -> Result<Self, RecipeError> {
        let recipe = Recipe::parse(toml)?;
        let earlier = replaced.and_then(Self::recipe);
        let unmasked = with_secrets(&recipe, |table, name, value| match &earlier {
            Some(earlier) if value == MASK => {
                let values = if table == "headers" { earlier.headers() } else { earlier.cookies() };
                values.get(name).cloned()
            }
            _ => None,
        });
        Ok(Self { toml: unmasked.unwrap_or_else(|| toml.to_owned()), learned_until: None })
    }

    /// A recipe that the model has just written.
    pub fn learned(recipe: &Recipe, now: Timestamp) -> Self {
        Self { toml: recipe.to_toml(), learned_until: Some(clock::later(now, LEARNED_FOR)) }
    }

    /// The shop's recipe, unless it has none or the model's has lapsed by `at`.
    pub fn of(ports: &Ports, shop: &Shop, at: Timestamp) -> Result<Option<Self>> {
        let Some(sealed) = shop.secrets.get(PURPOSE) else { return Ok(None) };
        let text: String = ports.vault.open(&shop.id.0, sealed)?;
        let recipe: Self = codec::decode(text.as_bytes())?;
        if recipe.is_valid_at(at) { Ok(Some(recipe)) } else { Ok(None) }
    }

    fn is_valid_at(&self, at: Timestamp) -> bool {
        self.learned_until.is_none_or(|end| at < end)
    }

    /// Seals it into a shop's record, which the caller then stores.
    pub fn seal_into(&self, ports: &Ports, shop: &mut Shop) -> Result<()> {
        let sealed = ports.vault.seal(&shop.id.0, &codec::to_text(self)?)?;
        shop.secrets.insert(PURPOSE.to_owned(), sealed);
        Ok(())
    }

    /// Takes any recipe out of a shop's record, which the caller then stores.
    pub fn remove_from(shop: &mut Shop) {
        shop.secrets.remove(PURPOSE);
    }

    /// Makes `recipe` the user's own in a shop's record, which the caller then stores. Without
    /// one, only a recipe of the model's stays.
    pub fn set_own(ports: &Ports, shop: &mut Shop, recipe: Option<&Recipe>) -> Result<()> {
        if Self::is_own(ports, shop) {
            Self::remove_from(shop);
        }
        match recipe {
            Some(recipe) => {
                Self { toml: recipe.to_toml(), learned_until: None }.seal_into(ports, shop)
            }
            None => Ok(()),
        }
    }

    /// Stores or removes what the model has learned of a shop, unless the user has a recipe.
    pub async fn set_learned(ports: &Ports, shop: &Shop, learned: Option<&Self>) -> Result<()> {
        let change = |shop: &mut Shop| {
            if Self::is_own(ports, shop) {
                return false;
            }
            Self::remove_from(shop);
            learned.is_none_or(|learned| learned.seal_into(ports, shop).is_ok())
        };
        ports.update(&Shop::key_of(&shop.id), change).await.map(drop)
    }

    /// Whether a shop has a recipe of the user's.
    pub fn is_own(ports: &Ports, shop: &Shop) -> bool {
        !matches!(Self::of(ports, shop, Timestamp::MAX), Ok(None))
    }

    /// The recipe, ready for use. It was checked when it was stored.
    pub fn recipe(&self) -> Option<Recipe> {
        Recipe::parse(&self.toml).ok()
    }

    /// Its TOML, with the values of headers and cookies masked.
    pub fn shown(&self) -> String {
        let Some(recipe) = self.recipe() else { return String::new() };
        with_secrets(&recipe, |_, _, _| Some(MASK.to_owned())).unwrap_or_else(|| self.toml.clone())
    }
}

/// The recipe's TOML with each header and cookie value for which `replace(table, name, value)`
/// returns a new one. `None` if no value was replaced.
fn with_secrets(
    recipe: &Recipe,
    replace: impl Fn(&str, &str, &str) -> Option<String>,
) -> Option<String> {
    let mut document = serde_json::to_value(recipe).ok()?;
    let mut is_changed = false;
    for (table, entries) in [("headers", recipe.headers()), ("cookies", recipe.cookies())] {
        for (name, value) in entries {
            if let Some(value) = replace(table, name, value) {
                document[table][name] = value.into();
                is_changed = true;
            }
        }
    }
    if !is_changed {
        return None;
    }
    Some(Recipe::deserialize(document).map(|recipe| recipe.to_toml()).unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn secrets_are_masked_when_shown_and_survive_an_edit_of_what_was_shown() {
        let toml = "[fields]\nprice = '.a'\n[headers]\nX-Key = 'hunter2'\n[cookies]\nb = 'c'";
        let first = ShopRecipe::written(toml, None).unwrap();
        assert!(!first.shown().contains("hunter2"));
        let edited = ShopRecipe::written(&first.shown().replace(".a", ".b"), Some(&first)).unwrap();
        assert_eq!(edited.recipe(), Recipe::parse(&toml.replace(".a", ".b")).ok());
    }

    #[test]
    fn only_a_learned_recipe_lapses_after_seven_days() {
        let day = |number: i64| Timestamp::from_second(number * 86_400).unwrap();
        let own = ShopRecipe::written("[fields]\nprice = '.a'", None).unwrap();
        let learned = ShopRecipe::learned(&own.recipe().unwrap(), day(0));
        assert!(
            learned.is_valid_at(day(6))
                && !learned.is_valid_at(day(7))
                && own.is_valid_at(day(700))
        );
    }

    #[test]
    fn a_recipe_without_secrets_is_shown_as_it_was_written() {
        let toml = "# ours\n[fields]\nprice = '.a'\n";
        assert_eq!(ShopRecipe::written(toml, None).unwrap().shown(), toml);
    }
}
