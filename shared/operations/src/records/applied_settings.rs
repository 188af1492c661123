//! What the settings file and the flags last named for a shop.
//!
//! A shop can be changed from the command line, the API and the console in turn. The command line
//! sets the values that it names, reverts those that it named last time and no longer does, and
//! leaves all others alone. This record remembers what it named last time.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use stocktake_catalog::{FeedName, Rule, custom_feed::CustomFeed};
use stocktake_ports::{Result, codec::versioned};
use stocktake_records::{ids::ShopId, settings::Settings, shop::Shop};

/// Settings together with which of their values were set explicitly.
#[derive(Debug, Clone, Default)]
pub struct NamedSettings {
    /// The values. All count that are not in the tables `crawl`, `import` and `feeds`, and so do the
    /// columns.
    pub values: Settings,
    /// Which of its other values are explicit, by paths such as `crawl.rate`.
    pub paths: BTreeSet<String>,
}

impl NamedSettings {
    /// Takes every value that differs from its default as explicit.
    pub fn unless_default(values: Settings) -> Self {
        let own = json!(values);
        let usual = json!(Settings::default());
        let mut paths = BTreeSet::new();
        for table in TABLES {
            for (key, value) in own[table].as_object().into_iter().flatten() {
                if *value != usual[table][key] {
                    paths.insert(format!("{table}.{key}"));
                }
            }
        }
        Self { values, paths }
    }

    fn custom_feed_names(&self) -> Vec<FeedName> {
        self.values.custom_feeds.iter().map(|feed| feed.name).collect()
    }

    /// Each explicit value with its path. These are applied and reverted one by one; rules and
    /// custom feeds are merged separately.
    fn units(&self) -> Vec<(Vec<String>, Value)> {
        let values = &self.values;
        let mut paths: Vec<Vec<&str>> = Vec::new();
        for (table, key) in self.paths.iter().filter_map(|path| path.split_once('.')) {
            if TABLES.contains(&table) && key != "columns" {
                paths.push(vec![table, key]);
            }
        }
        paths.extend(values.import.columns.keys().map(|name| vec!["import", "columns", name]));
        paths.extend(values.edits.keys().map(|id| vec!["edits", id]));
        paths.extend(values.categories.keys().map(|path| vec!["categories", path]));
        paths.extend(values.link_parameters.keys().map(|it| vec!["link_parameters", it.as_str()]));
        if !values.shipping.is_empty() {
            paths.push(vec!["shipping"]);
        }
        if values.idealo.is_some() {
            paths.push(vec!["idealo"]);
        }
        let document = json!(values);
        let unit = |path: Vec<&str>| {
            let path: Vec<String> = path.into_iter().map(str::to_owned).collect();
            let value = value_at(&document, &path)?.clone();
            Some((path, value))
        };
        paths.into_iter().filter_map(unit).collect()
    }
}

/// The tables of the settings whose keys are set one by one.
const TABLES: [&str; 3] = ["crawl", "import", "feeds"];

/// What the command line has put into a shop.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct AppliedSettings {
    values: Vec<AppliedValue>,
    rules: Vec<Rule>,
    custom_feeds: Vec<FeedName>,
    /// The recipe as it is shown, which is without its secrets.
    pub(crate) recipe: Option<String>,
}

versioned!(AppliedSettings as applied_settings, format 1);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct AppliedValue {
    path: Vec<String>,
    value: Value,
    /// The shop's earlier value, which reverting restores. Without one, reverting gives the
    /// default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    replaced: Option<Value>,
}

impl AppliedSettings {
    /// The blob that holds a shop's record. A file may have more edits than an item has room for.
    pub(crate) fn key(shop: &ShopId) -> String {
        Shop::blob_prefix(shop) + "applied-settings"
    }

    /// The record of a shop that has had just these settings applied.
    pub(crate) fn of(named: &NamedSettings) -> Self {
        let applied = |(path, value)| AppliedValue { path, value, replaced: None };
        Self {
            values: named.units().into_iter().map(applied).collect(),
            rules: named.values.rules.clone(),
            custom_feeds: named.custom_feed_names(),
            recipe: None,
        }
    }

    /// The `stored` settings with `named` in place of what this record holds, and the next record.
    pub(crate) fn replace_by(
        &self,
        named: &NamedSettings,
        stored: &Settings,
    ) -> Result<(Settings, Self)> {
        let mut document = json!(stored);
        // Revert the values applied last time, except those that someone has changed since.
        for earlier in &self.values {
            if value_at(&document, &earlier.path) == Some(&earlier.value) {
                set_value(&mut document, &earlier.path, earlier.replaced.clone());
            }
        }
        let mut values = Vec::new();
        for (path, value) in named.units() {
            let replaced = value_at(&document, &path).filter(|found| **found != value).cloned();
            set_value(&mut document, &path, Some(value.clone()));
            values.push(AppliedValue { path, value, replaced });
        }
        let rules = self.merged_rules(&named.values.rules, &stored.rules);
        let custom_feeds = self.merged_feeds(&named.values.custom_feeds, &stored.custom_feeds);
        let settings = Settings { rules, custom_feeds, ..serde_json::from_value(document)? };
        let record = Self {
            values,
            rules: named.values.rules.clone(),
            custom_feeds: named.custom_feed_names(),
            recipe: self.recipe.clone(),
        };
        Ok((settings, record))
    }

    /// The same, but the settings for crawling and importing stay as they are.
    pub(crate) fn replace_publishing_by(
        &self,
        named: &NamedSettings,
        stored: &Settings,
    ) -> Result<(Settings, Self)> {
        let (merged, mut record) = self.replace_by(named, stored)?;
        let is_for_crawl = |value: &AppliedValue| {
            value.path.first().is_some_and(|it| it == "crawl" || it == "import")
        };
        record.values.retain(|value| !is_for_crawl(value));
        record.values.extend(self.values.iter().filter(|value| is_for_crawl(value)).cloned());
        Ok((
            Settings { crawl: stored.crawl.clone(), import: stored.import.clone(), ..merged },
            record,
        ))
    }

    /// The settings file's custom feeds, and those of `stored` that it has never named.
    fn merged_feeds(&self, named: &[CustomFeed], stored: &[CustomFeed]) -> Vec<CustomFeed> {
        let is_others = |feed: &&CustomFeed| {
            !self.custom_feeds.contains(&feed.name) && named.iter().all(|it| it.name != feed.name)
        };
        named.iter().chain(stored.iter().filter(is_others)).cloned().collect()
    }

    /// Replaces the settings file's rules within `stored` and keeps all others. The new rules go
    /// where the file's first rule was, or at the start if there was none.
    fn merged_rules(&self, named: &[Rule], stored: &[Rule]) -> Vec<Rule> {
        let is_the_files = |rule: &Rule| self.rules.contains(rule) || named.contains(rule);
        if stored.iter().filter(|rule| is_the_files(rule)).eq(named) {
            return stored.to_vec();
        }
        let place = stored.iter().position(is_the_files).unwrap_or(0);
        let mut rules: Vec<Rule> = stored.iter().filter(|it| !is_the_files(it)).cloned().collect();
        rules.splice(place..place, named.iter().cloned());
        rules
    }
}

fn value_at<'a>(document: &'a Value, path: &[String]) -> Option<&'a Value> {
    path.iter().try_fold(document, |value, key| value.get(key))
}

/// Without a value the key is removed, which gives the setting its default.
fn set_value(document: &mut Value, path: &[String], value: Option<Value>) {
    let Some((key, tables)) = path.split_last() else { return };
    let table = tables.iter().try_fold(document, |value, key| value.get_mut(key));
    if let Some(Value::Object(table)) = table {
        match value {
            Some(value) => table.insert(key.clone(), value),
            None => table.swap_remove(key),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settings(json: Value) -> Settings {
        serde_json::from_value(json).unwrap()
    }

    fn rule(brand: &str) -> Value {
        json!({ "action": "set", "field": "brand", "value": brand })
    }

    /// Applies each file in turn.
    fn applied(stored: Value, files: &[Value]) -> Settings {
        let mut stored = settings(stored);
        let mut record = AppliedSettings::default();
        for file in files {
            let named = NamedSettings::unless_default(settings(file.clone()));
            (stored, record) = record.replace_by(&named, &stored).unwrap();
        }
        stored
    }

    #[test]
    fn what_the_file_never_named_stays_and_what_it_no_longer_names_goes() {
        let console = json!({
            "crawl": { "max_pages": 100 },
            "import": { "columns": { "price": "VK" } },
            "rules": [rule("Console")],
            "edits": { "A": { "exclude": true } },
        });
        let file = json!({
            "crawl": { "max_pages": 3, "rate": 1 },
            "import": { "columns": { "title": "Name" } },
            "rules": [rule("File")],
            "edits": { "B.1": { "brand": "Acme" } },
        });
        let both = json!({
            "crawl": { "max_pages": 3, "rate": 1 },
            "import": { "columns": { "price": "VK", "title": "Name" } },
            "rules": [rule("File"), rule("Console")],
            "edits": { "A": { "exclude": true }, "B.1": { "brand": "Acme" } },
        });
        assert_eq!(applied(console.clone(), &[file.clone(), file.clone()]), settings(both));
        assert_eq!(applied(console.clone(), &[file.clone(), file, json!({})]), settings(console));
    }

    #[test]
    fn a_value_that_someone_changed_since_is_not_taken_back() {
        let file = NamedSettings::unless_default(settings(json!({ "feeds": { "stale_days": 1 } })));
        let changed = settings(json!({ "feeds": { "stale_days": 2 } }));
        let (merged, _) =
            AppliedSettings::of(&file).replace_by(&NamedSettings::default(), &changed).unwrap();
        assert_eq!(merged, changed);
    }

    #[test]
    fn a_changed_rule_of_the_file_keeps_its_place() {
        let file = NamedSettings::unless_default(settings(json!({ "rules": [rule("Old")] })));
        let stored = settings(json!({ "rules": [rule("First"), rule("Old"), rule("Last")] }));
        let changed = NamedSettings::unless_default(settings(json!({ "rules": [rule("New")] })));
        let (merged, _) = AppliedSettings::of(&file).replace_by(&changed, &stored).unwrap();
        assert_eq!(
            merged,
            settings(json!({ "rules": [rule("First"), rule("New"), rule("Last")] }))
        );
    }
}
