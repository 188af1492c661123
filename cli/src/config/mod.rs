//! Reads `stocktake.toml`: a shop's settings, `[shops."name"]` tables that override them for one
//! shop, and the tables of the operator and of `[deliver]`.

mod mistakes;

use std::{
    collections::{BTreeMap, BTreeSet},
    io::ErrorKind,
    path::{Path, PathBuf},
};

use stocktake_extract::Recipe;
use stocktake_operations::topics::command_line::NamedSettings;
use stocktake_records::{operator::Operator, settings::Settings, shop::Start};
use stocktake_sources::{ToolSettings, Tools};
use toml::{Table, Value};

use crate::{
    crawl::{DeliverSettings, recipe},
    exit::Trouble,
    input, source,
};

const DEFAULT_FILE: &str = "stocktake.toml";
const MAX_BYTES: u64 = 16 << 20;

/// All that the settings file says, checked.
#[derive(Default)]
pub(crate) struct Config {
    /// The operator's settings.
    pub(crate) operator: Operator,
    /// The settings of a shop without a table of its own.
    pub(crate) settings: NamedSettings,
    /// Where `crawl` delivers to.
    pub(crate) deliver: DeliverSettings,
    shops: BTreeMap<String, NamedSettings>,
    tool_settings: ToolSettings,
    /// The recipe files by shop, relative to `folder`.
    recipes: BTreeMap<String, PathBuf>,
    folder: PathBuf,
}

impl Config {
    /// Reads the file named or, without one, the default file if it is there.
    pub(crate) fn load(named: Option<&Path>) -> Result<Self, Trouble> {
        let path = named.unwrap_or(Path::new(DEFAULT_FILE));
        let text = match input::text(path, MAX_BYTES) {
            Err(error) if error.kind() == ErrorKind::NotFound && named.is_none() => {
                return Ok(Self::default());
            }
            read => read.map_err(|error| {
                Trouble::usage(format!(
                    "The settings file {} cannot be read: {error}.",
                    path.display()
                ))
            })?,
        };
        let config = Self::parse(&text).map_err(|problem| {
            let (file, problem) = (path.display(), problem.trim_end_matches('.'));
            Trouble::usage(format!("A setting in {file} is wrong: {problem}."))
        })?;
        Ok(Self { folder: path.parent().unwrap_or(path).to_owned(), ..config })
    }

    /// The settings of one shop, with the default for all that the file does not name.
    pub(crate) fn settings_of(&self, start: &Start) -> Settings {
        self.named_for(start).values
    }

    /// What the file names for one shop.
    pub(crate) fn named_for(&self, start: &Start) -> NamedSettings {
        self.shops.get(&table_name(start)).unwrap_or(&self.settings).clone()
    }

    /// The recipe of one shop: the file that a flag names, or else the one in its table.
    pub(crate) fn recipe_of(
        &self,
        start: &Start,
        flag: Option<&Path>,
    ) -> Result<Option<Recipe>, Trouble> {
        let named = || Some(self.folder.join(self.recipes.get(&table_name(start))?));
        flag.map(Path::to_owned).or_else(named).as_deref().map(recipe::load).transpose()
    }

    /// The browser, proxies and model that the file and the environment name.
    pub(crate) fn tools(&self) -> Result<Tools, Trouble> {
        let wrong = |problem| Trouble::usage(format!("A setting is wrong: {problem}."));
        self.tool_settings.clone().into_tools().map_err(wrong)
    }

    fn parse(text: &str) -> Result<Self, String> {
        let text = stocktake_catalog::text::unpasted(text);
        let mut shared: Table = text.parse().map_err(|error| mistakes::in_syntax(&text, &error))?;
        mistakes::in_layout(&shared)?;
        let operator: Operator = take(&mut shared, "operator")?;
        operator.check()?;
        let deliver = take(&mut shared, "deliver")?;
        let tool_settings =
            ToolSettings::TABLES.into_iter().filter_map(|name| shared.remove_entry(name));
        let tool_settings = tool_settings
            .collect::<Table>()
            .try_into()
            .map_err(|error| mistakes::in_value(&error))?;
        let (mut shops, mut recipes) = (BTreeMap::new(), BTreeMap::new());
        let tables: BTreeMap<String, Table> = take(&mut shared, "shops")?;
        let settings = read_settings(shared.clone())?;
        for (name, mut own) in tables {
            let recipe: Option<PathBuf> = take(&mut own, "recipe")?;
            recipes.extend(recipe.map(|path| (table_name_of(&name), path)));
            let mut merged = shared.clone();
            overlay(&mut merged, own);
            let settings = read_settings(merged)
                .map_err(|problem| format!("for the shop {name:?}, {problem}"))?;
            shops.insert(table_name_of(&name), settings);
        }
        Ok(Self {
            operator,
            settings,
            deliver,
            shops,
            tool_settings,
            recipes,
            folder: PathBuf::new(),
        })
    }
}

/// Checks settings that flags have changed. Those of the file have passed, so a flag is at fault.
pub(crate) fn check_flags(settings: &Settings) -> Result<(), Trouble> {
    settings.validate_values().map_err(|wrong| {
        let flag = wrong.setting.path().trim_start_matches("crawl.").replace('_', "-");
        Trouble::usage(format!("--{flag} {}.", wrong.demand))
    })
}

/// A shop's table may be named with or without scheme and `www.`; a file's, by its file name.
pub(crate) fn table_name(start: &Start) -> String {
    match start {
        Start::Url { .. } => start.name().trim_start_matches("www.").to_owned(),
        Start::File { name } | Start::List { name } => {
            Path::new(name).file_name().unwrap_or_default().to_string_lossy().to_lowercase()
        }
    }
}

/// The [`table_name`] of the source that a setting names.
pub(crate) fn table_name_of(typed: &str) -> String {
    if source::names_a_file(typed) {
        return table_name(&Start::File { name: typed.to_owned() });
    }
    Start::parse(typed).map_or_else(|_| typed.to_lowercase(), |(start, _)| table_name(&start))
}

fn take<T: serde::de::DeserializeOwned + Default>(
    table: &mut Table,
    name: &str,
) -> Result<T, String> {
    let value = table.remove(name).map(Value::try_into).transpose();
    value
        .map(Option::unwrap_or_default)
        .map_err(|error| format!("[{name}]: {}", mistakes::in_value(&error)))
}

fn read_settings(file: Table) -> Result<NamedSettings, String> {
    let mut paths = BTreeSet::new();
    for (name, table) in &file {
        for key in table.as_table().into_iter().flat_map(Table::keys) {
            paths.insert(format!("{name}.{key}"));
        }
    }
    let values: Settings = file.try_into().map_err(|error| mistakes::in_value(&error))?;
    values.check()?;
    Ok(NamedSettings { values, paths })
}

fn overlay(base: &mut Table, own: Table) {
    for (key, value) in own {
        match (base.get_mut(&key), value) {
            (Some(Value::Table(base)), Value::Table(own)) => overlay(base, own),
            (_, value) => _ = base.insert(key, value),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shops_table_overrides_only_what_it_names() {
        let config = Config::parse(
            "[crawl]\nrate = 2\nconcurrency = 3\n[shops.\"https://a.example/\".crawl]\nrate = 1",
        )
        .unwrap();
        let of = |address| config.settings_of(&Start::parse(address).unwrap().0).crawl;
        assert_eq!(
            (of("www.a.example").rate.to_string(), of("www.a.example").concurrency),
            ("1".to_owned(), 3)
        );
        assert_eq!(of("b.example").rate.to_string(), "2");
    }

    #[test]
    fn a_wrong_setting_is_named_in_one_line() {
        for (text, named) in [
            ("[crawl]\nrat = 2", "`rat`"),
            ("[crawl]\nrate = \"x\"", "crawl.rate"),
            ("[crawl]\n\nrate = ", "line 3"),
            ("[operator]\nmax_rate = -1", "operator.max_rate"),
            ("rate = 2", "put `rate` under [crawl]"),
            ("delivery = \"2 Tage\"", "put `delivery` under [idealo]"),
            ("[browsers]", "[browser], [proxies]"),
            ("recipe = \"shop.toml\"", "[shops.\"name\"]"),
            ("[shops.shop.co.uk.crawl]\nrate = 1", "[shops.\"shop.co.uk\".crawl]"),
            ("[shops.\"a.example\"]\nrate = 1", "put `rate` under [shops.\"a.example\".crawl]"),
            ("[shops.\"a.example\".crawls]", "`crawls`"),
            ("[crawl]\nrate = \"2\"", "a number without quotes"),
            ("[crawl]\nmax_pages = 1.5", "a whole number"),
            ("[edits.A]\ngtin = 4006381333931", "text in quotes"),
            ("[crawl]\nlanguage = “de”", "line 2: use straight quotes"),
        ] {
            let problem = Config::parse(text).err().unwrap();
            assert!(problem.contains(named) && !problem.contains('\n'), "{problem}");
        }
    }
}
