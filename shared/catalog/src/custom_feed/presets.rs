//! The custom feeds that are shipped for comparison sites, as files that a user can copy.

use serde::Deserialize;
use serde_json::{Map, Value};

use super::CustomFeed;
use crate::text;

/// A shipped definition of a custom feed.
#[derive(Debug, Clone, Copy)]
pub struct Preset {
    /// Its name in the settings.
    pub name: &'static str,
    /// The site that it is for.
    pub title: &'static str,
    /// Whether its format is known only from others' exporters, and not from the site itself.
    pub is_second_hand: bool,
    /// Its file: one `[[custom_feeds]]` table, as it would stand in `stocktake.toml`.
    pub toml: &'static str,
}

impl Preset {
    /// Every preset.
    pub const ALL: [Self; 5] = [
        Self {
            name: "heureka",
            title: "Heureka",
            is_second_hand: false,
            toml: include_str!("../../presets/heureka.toml"),
        },
        Self {
            name: "ceneo",
            title: "Ceneo",
            is_second_hand: true,
            toml: include_str!("../../presets/ceneo.toml"),
        },
        Self {
            name: "kelkoo",
            title: "Kelkoo",
            is_second_hand: true,
            toml: include_str!("../../presets/kelkoo.toml"),
        },
        Self {
            name: "billiger",
            title: "billiger.de",
            is_second_hand: true,
            toml: include_str!("../../presets/billiger.toml"),
        },
        Self {
            name: "geizhals",
            title: "Geizhals",
            is_second_hand: true,
            toml: include_str!("../../presets/geizhals.toml"),
        },
    ];

    /// The preset with this name or title. The error lists the names.
    pub fn named(typed: &str) -> Result<Self, String> {
        let wanted = text::fold(typed);
        let is_meant = |it: &Self| wanted == it.name || wanted == text::fold(it.title);
        Self::ALL.into_iter().find(is_meant).ok_or_else(|| {
            let names = Self::ALL.map(|preset| preset.name).join(", ");
            format!("there is no preset {}; the presets are {names}", text::shown(typed))
        })
    }

    /// The feed that it defines.
    pub fn feed(self) -> Result<CustomFeed, String> {
        serde_json::from_value(Value::Object(self.table()?)).map_err(|error| error.to_string())
    }

    fn table(self) -> Result<Map<String, Value>, String> {
        #[derive(Deserialize)]
        struct File {
            custom_feeds: [Map<String, Value>; 1],
        }
        let File { custom_feeds: [table] } =
            toml::from_str(self.toml).map_err(|error| error.to_string())?;
        Ok(table)
    }
}

/// A feed's settings with those of the preset that they name. Their columns and words for stock
/// replace the preset's of the same name, and the others are added.
pub(super) fn filled_in(mut own: Map<String, Value>) -> Result<Map<String, Value>, String> {
    let Some(name) = own.shift_remove("preset") else { return Ok(own) };
    let mut whole = Preset::named(name.as_str().unwrap_or_default())?.table()?;
    for (key, value) in own {
        match (whole.get_mut(&key), value) {
            (Some(Value::Object(shipped)), Value::Object(changed)) => shipped.extend(changed),
            (_, value) => _ = whole.insert(key, value),
        }
    }
    Ok(whole)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn each_preset_is_a_valid_feed_and_says_whether_it_is_second_hand() {
        for preset in Preset::ALL {
            let feed = preset.feed().unwrap();
            assert_eq!(feed.name.as_str(), preset.name);
            assert_eq!(CustomFeed::validate(&[feed]), Ok(()));
            assert_eq!(preset.toml.contains("second-hand"), preset.is_second_hand);
        }
    }

    #[test]
    fn a_feed_changes_and_adds_to_its_preset() {
        let own = json!({"preset": "billiger.de", "columns": {"extra": "x", "aid": "{sku}"}});
        let feed: CustomFeed = serde_json::from_value(own).unwrap();
        let columns = &feed.columns.0;
        assert_eq!(columns[0], ("aid".into(), "{sku}".into()));
        assert_eq!(columns.last(), Some(&("extra".into(), "x".into())));
        assert_eq!(serde_json::from_value::<CustomFeed>(json!(feed)).unwrap(), feed);
    }
}
