//! The `[categories]` settings: the shop's category paths in Google's taxonomy.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Setting, WrongSetting};
use crate::{
    GoogleCategory,
    text::{self, fold},
};

const MOST_ENTRIES: usize = 2_000;
const SUGGESTED: usize = 3;

/// One of Google's categories, by its id or its English path.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "write one of Google's ids, such as 2271, or its path")]
pub enum CategoryName {
    /// An id, such as 2271.
    Id(u32),
    /// A path, such as `Apparel & Accessories > Clothing > Dresses`.
    Path(String),
}

impl CategoryName {
    fn category(&self) -> Option<GoogleCategory> {
        match self {
            Self::Id(id) => GoogleCategory::from_id(*id),
            Self::Path(path) => GoogleCategory::typed(path),
        }
    }
}

/// Says that a value is no category, and offers the nearest ones. It follows a name in a sentence.
fn not_in_taxonomy(typed: &str) -> String {
    let nearest = GoogleCategory::nearest(typed, SUGGESTED);
    let nearest: Vec<String> = nearest.iter().map(GoogleCategory::to_string).collect();
    let help = match &nearest[..] {
        [] => "give one of its ids or English paths".to_owned(),
        _ => format!("the nearest are {}", nearest.join("; ")),
    };
    format!("{}, which is not in Google's taxonomy; {help}", text::shown(typed))
}

/// The settings, ready to look paths up in.
#[derive(Debug, Clone, Default)]
pub struct CategoryMap {
    by_folded_path: HashMap<Vec<String>, GoogleCategory>,
}

impl CategoryMap {
    /// Leaves out the entries that [`Self::validate`] would refuse.
    pub fn new(settings: &BTreeMap<String, CategoryName>) -> Self {
        let entry = |(path, name): (&String, &CategoryName)| Some((levels(path), name.category()?));
        Self { by_folded_path: settings.iter().filter_map(entry).collect() }
    }

    /// Finds the entry that is wrong, if one is.
    pub fn validate(settings: &BTreeMap<String, CategoryName>) -> Result<(), WrongSetting> {
        if settings.len() > MOST_ENTRIES {
            return Err(Setting::Categories.refuse("may have 2,000 entries at most"));
        }
        let Some((path, name)) = settings.iter().find(|(_, name)| name.category().is_none()) else {
            return Ok(());
        };
        let typed = match name {
            CategoryName::Id(id) => id.to_string(),
            CategoryName::Path(typed) => typed.clone(),
        };
        let demand = format!("maps {} to {}", text::shown(path), not_in_taxonomy(&typed));
        Err(Setting::Categories.refuse(demand))
    }

    /// Whether it has no entry.
    pub fn is_empty(&self) -> bool {
        self.by_folded_path.is_empty()
    }

    /// The category of a path: its own entry's, or else that of the nearest path above it. The
    /// entry `*` stands above all.
    pub fn get(&self, path: &[String]) -> Option<GoogleCategory> {
        if self.is_empty() {
            return None;
        }
        let folded = levels(&path.join(">"));
        let mut upwards = (0..=folded.len()).rev().map(|depth| &folded[..depth]);
        upwards.find_map(|path| self.by_folded_path.get(path)).copied()
    }

    /// The entries' paths that none of these paths is or lies below.
    pub fn unused<'a>(
        settings: &'a BTreeMap<String, CategoryName>,
        paths: &[Vec<String>],
    ) -> Vec<&'a str> {
        let paths: Vec<_> = paths.iter().map(|path| levels(&path.join(">"))).collect();
        let is_unused = |entry: &&str| {
            let entry = levels(entry);
            !paths.iter().any(|path| path.starts_with(&entry))
        };
        settings.keys().map(String::as_str).filter(is_unused).collect()
    }
}

/// A path's levels, whatever their case and spacing.
fn levels(path: &str) -> Vec<String> {
    path.split(['>', '›']).map(fold).filter(|level| !level.is_empty()).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn an_entry_is_inherited_downwards() {
        let entries = json!({
            "damen": "Apparel & Accessories > Clothing", "Damen>Kleider ": 2271, "*": "166",
        });
        let map = CategoryMap::new(&serde_json::from_value(entries).unwrap());
        let id = |path: &[&str]| {
            let path: Vec<String> = path.iter().map(|it| (*it).to_owned()).collect();
            map.get(&path).map(GoogleCategory::id)
        };
        assert_eq!(id(&["Damen", "Kleider", "Maxi"]), Some(2271));
        assert_eq!(id(&["Damen", "Hosen"]), Some(1604));
        assert_eq!((id(&["Herren", "Kleider"]), id(&[])), (Some(166), Some(166)));
    }

    #[test]
    fn a_value_outside_the_taxonomy_is_refused_with_the_nearest() {
        let entries = serde_json::from_value(json!({"Damen": "Clothing > Dreses"})).unwrap();
        let refusal = CategoryMap::validate(&entries).unwrap_err().to_string();
        assert!(refusal.contains("Damen") && refusal.contains("2271 - Apparel"), "{refusal}");
    }
}
