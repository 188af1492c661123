//! A source as typed on the command line, and the folder that its files go to.

use std::{
    collections::HashSet,
    path::{Path, PathBuf},
};

use stocktake_feeds::read::{Input, read_address_list};
use stocktake_fetch::HostPort;
use stocktake_records::{ids::ShopId, shop::Start};

use crate::exit::Trouble;

/// Endings that make a missing name a mistyped file rather than a domain.
const FILE_ENDINGS: [&str; 9] = ["atom", "csv", "gz", "rss", "tsv", "txt", "xlsx", "xml", "zip"];
const MAX_FOLDER_CHARS: usize = 60;

/// Something to crawl.
pub(crate) struct Source {
    pub(crate) start: Start,
    /// The user and password that stood in its address.
    pub(crate) login: Option<(String, String)>,
    /// The file to read, for a feed file or a list of pages.
    pub(crate) file: Option<PathBuf>,
    /// What the user knows it as.
    pub(crate) label: String,
    /// The name of its folder of results.
    pub(crate) folder: String,
    /// The hosts of a list's pages.
    pub(crate) listed_hosts: Vec<HostPort>,
}

impl Source {
    /// Reads an argument: a file if there is one of that name, else an address.
    pub(crate) fn parse(text: &str) -> Result<Self, Trouble> {
        let path = Path::new(text);
        if path.is_file() {
            return Self::of_file(path, |name| Start::File { name });
        }
        if names_a_file(text) {
            if path.is_dir() {
                return Err(Trouble::usage(format!(
                    "{text:?} is a folder. Give a feed file in it."
                )));
            }
            return Err(Trouble::usage(format!(
                "There is no file {text:?}. Give a shop's address or an existing feed file."
            )));
        }
        let (start, login) =
            Start::parse(text).map_err(|error| Trouble::usage(error.to_string()))?;
        let label = start.name();
        Ok(Self {
            start,
            login,
            file: None,
            folder: folder_name(&label),
            label,
            listed_hosts: Vec::new(),
        })
    }

    /// A file, which is known by its whole path.
    fn of_file(path: &Path, start: fn(String) -> Start) -> Result<Self, Trouble> {
        let whole = std::fs::File::open(path).and_then(|_| path.canonicalize());
        let whole = whole.map_err(|error| {
            Trouble::usage(format!("The file {} cannot be read: {error}.", path.display()))
        })?;
        let folder = folder_name(&path.file_stem().unwrap_or_default().to_string_lossy());
        Ok(Self {
            start: start(whole.display().to_string()),
            login: None,
            file: Some(whole),
            label: path.display().to_string(),
            folder,
            listed_hosts: Vec::new(),
        })
    }

    /// The list of pages in a file.
    pub(crate) fn of_list(path: &Path) -> Result<Self, Trouble> {
        let source = Self::of_file(path, |name| Start::List { name })?;
        // A list that cannot be read allows no host, and its crawl says what is wrong with it.
        let list = read_address_list(Input::File(path)).unwrap_or_default();
        let hosts: HashSet<_> = list.addresses.iter().filter_map(HostPort::of).collect();
        Ok(Self { listed_hosts: hosts.into_iter().collect(), ..source })
    }

    /// The hosts that naming this source allows, private or not.
    pub(crate) fn hosts(&self) -> Vec<HostPort> {
        let Start::Url { url, scheme_guessed } = &self.start else {
            return self.listed_hosts.clone();
        };
        let mut plain = url.clone();
        let plain = (*scheme_guessed && plain.set_scheme("http").is_ok()).then_some(&plain);
        [Some(url), plain].into_iter().flatten().filter_map(HostPort::of).collect()
    }
}

/// Whether a text is meant as a file rather than an address.
pub(crate) fn names_a_file(text: &str) -> bool {
    let first = text.split(['/', '\\']).next().unwrap_or_default();
    let has_file_ending = |name: &str| {
        name.rsplit_once('.')
            .is_some_and(|(_, ending)| FILE_ENDINGS.contains(&ending.to_lowercase().as_str()))
    };
    let is_host = first.contains(['.', ':']) || first == "localhost";
    let is_path = matches!(first, "" | "." | ".." | "~")
        || has_file_ending(first)
        || (!is_host && has_file_ending(text));
    is_path && !text.contains("://")
}

/// Drops sources that are named twice, and gives the others folders that differ.
pub(crate) fn make_distinct(sources: &mut Vec<Source>) {
    let mut names = HashSet::new();
    sources.retain(|source| names.insert(source.start.name()));
    let mut folders = HashSet::new();
    for source in sources {
        if !folders.insert(source.folder.to_lowercase()) {
            source.folder = format!("{}-{}", source.folder, short_hash(&source.start.name()));
        }
    }
}

pub(crate) fn short_hash(name: &str) -> String {
    ShopId::prefix(name)[..6].to_owned()
}

/// A name that is one folder on every system.
pub(crate) fn folder_name(name: &str) -> String {
    let safe: String = name
        .chars()
        .map(|c| if c.is_alphanumeric() || matches!(c, '.' | '-') { c } else { '_' })
        .collect();
    let safe = safe.trim_matches('.');
    if safe.is_empty() || safe.chars().count() > MAX_FOLDER_CHARS {
        return format!(
            "{}-{}",
            stocktake_catalog::text::cut(safe, MAX_FOLDER_CHARS),
            short_hash(name)
        );
    }
    safe.to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_is_named_after_host_port_and_path() {
        for (text, folder) in [
            ("Shop.example", "shop.example"),
            ("http://u:pw@shop.example:8080/c/mugs/#x", "shop.example_8080_c_mugs"),
        ] {
            assert_eq!(Source::parse(text).unwrap().folder, folder);
        }
    }

    #[test]
    fn a_missing_file_is_not_taken_for_a_domain() {
        assert!(
            ["feed.csv", "./feed", "exports/feed.xml"]
                .iter()
                .all(|text| Source::parse(text).is_err())
        );
        assert!(Source::parse("shop.example/feed.xml").is_ok());
    }
}
