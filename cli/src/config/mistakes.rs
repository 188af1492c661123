//! The usual mistakes in a settings file, each told in a line that says how to mend it.

use std::{collections::BTreeMap, sync::LazyLock};

use stocktake_records::settings::{IdealoSettings, Settings};
use stocktake_sources::ToolSettings;
use toml::{Table, Value, de::Error};

/// Beside those of a shop and of the browser, the model and the proxies.
const OF_THE_FILE: [&str; 3] = ["shops", "deliver", "operator"];

/// The tables of a shop's settings, each with its keys.
static SHOP_TABLES: LazyLock<BTreeMap<String, serde_json::Value>> = LazyLock::new(|| {
    let all = Settings { idealo: Some(IdealoSettings::default()), ..Settings::default() };
    serde_json::from_value(serde_json::json!(all)).unwrap_or_default()
});

/// Why a text is not TOML.
pub(super) fn in_syntax(text: &str, error: &Error) -> String {
    let start = error.span().map_or(0, |span| span.start);
    let index = text.bytes().take(start).filter(|byte| *byte == b'\n').count();
    let line = text.lines().nth(index).unwrap_or_default();
    let is_curly = line.contains(['“', '”', '„', '‘', '’']) && line.matches('"').count() < 2;
    let cause = if is_curly { "use straight quotes (\")" } else { error.message() };
    format!("line {}: {}", index + 1, stocktake_catalog::text::squeeze(cause))
}

/// Why a value does not fit its setting, without Rust's names for types.
pub(super) fn in_value(error: &Error) -> String {
    let plainer = [
        ("expected f64", "expected a number without quotes"),
        ("expected u32", "expected a whole number without quotes"),
        ("expected u64", "expected a whole number without quotes"),
        ("expected usize", "expected a whole number without quotes"),
        ("expected a string", "expected text in quotes"),
    ];
    let line = stocktake_catalog::text::squeeze(&error.to_string());
    plainer.iter().fold(line, |line, (terse, plain)| line.replace(terse, plain))
}

/// Finds a setting outside its table, or a table that does not exist.
pub(super) fn in_layout(file: &Table) -> Result<(), String> {
    let tables =
        SHOP_TABLES.keys().map(String::as_str).chain(OF_THE_FILE).chain(ToolSettings::TABLES);
    let tables: Vec<_> = tables.collect();
    if let Some(key) = file.keys().find(|key| !tables.contains(&key.as_str())) {
        return Err(match home_of(key) {
            Some(table) => format!("put `{key}` under [{table}]"),
            None if key == "recipe" => {
                "a recipe is for one shop, so it goes in that shop's [shops.\"name\"] table".into()
            }
            None => format!("`{key}` is not known; the tables are [{}]", tables.join("], [")),
        });
    }
    for (shop, own) in file.get("shops").and_then(Value::as_table).into_iter().flatten() {
        for (key, value) in own.as_table().into_iter().flatten() {
            if let Some(rest) = unquoted(key, value).filter(|_| !is_of_a_shop(key)) {
                return Err(format!(
                    "a name with a dot needs quotes, like [shops.\"{shop}.{rest}]"
                ));
            }
            if let Some(table) = home_of(key) {
                return Err(format!("put `{key}` under [shops.\"{shop}\".{table}]"));
            }
        }
    }
    Ok(())
}

fn is_of_a_shop(key: &str) -> bool {
    key == "recipe" || SHOP_TABLES.contains_key(key)
}

/// The table of a shop's settings that has this key.
fn home_of(key: &str) -> Option<&'static str> {
    SHOP_TABLES.iter().find(|(_, keys)| keys.get(key).is_some()).map(|(table, _)| table.as_str())
}

/// TOML splits a bare name at its dots. If a shop's settings lie further down, this gives the rest
/// of their header as it should be: `co.uk".crawl` for `[shops.shop.co.uk.crawl]`.
fn unquoted(label: &str, below: &Value) -> Option<String> {
    let (key, value) = below.as_table()?.iter().next()?;
    match key.as_str() {
        "recipe" => Some(format!("{label}\"")),
        table if is_of_a_shop(table) => Some(format!("{label}\".{table}")),
        _ => Some(format!("{label}.{}", unquoted(key, value)?)),
    }
}
