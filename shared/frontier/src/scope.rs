//! How much of a shop a start address covers.

use serde::{Deserialize, Serialize};

use crate::{
    address::{Address, is_in_folder},
    translation::MarketParameter,
};

/// What a crawl covers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scope {
    /// The whole shop.
    #[default]
    Site,
    /// The pages under the start address, such as `/de/`. If none of them is a product, the address
    /// is taken to be a category, and the products that it links are covered.
    Folder,
    /// The pages under the start address, and the products that they list, at any address.
    Category,
    /// The pages of a sitemap and their variants. If none of them is a product, the products that
    /// they link are covered.
    Sitemap,
    /// One product and its variants.
    Product,
    /// The pages given, and no others.
    List,
}

impl Scope {
    /// Whether an address is a shop's home page, such as `/`, `/index.html` or `/?lang=de`.
    pub fn is_root(address: &Address) -> bool {
        let is_home_path = matches!(address.folder(), "" | "/home");
        is_home_path
            && address.params.iter().all(|(name, _)| MarketParameter::named(name).is_some())
    }

    /// Whether a linked page is in scope by its address alone, whether or not it is a product.
    pub(crate) fn contains(self, start: &Address, address: &Address) -> bool {
        match self {
            Self::Site => true,
            Self::Folder | Self::Category => {
                if !is_in_folder(address.folder(), start.folder()) {
                    return false;
                }
                // A category can be named by its query alone, as in `/index.php?cat=4`.
                let query_matters = start.folder().is_empty() || address.path == start.path;
                if query_matters { address.has_all_params_of(start) } else { true }
            }
            Self::Sitemap | Self::Product | Self::List => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(path: &str) -> Address {
        Address::new(format!("https://shop.example{path}").parse().unwrap())
    }

    #[test]
    fn a_folder_holds_what_lies_under_it() {
        for (start, inside, outside) in [
            ("/mugs/", "/mugs/blue?x=1", "/mugs-xl/red"),
            ("/mugs.html", "/mugs/blue.html", "/cups.html"),
            ("/index.php?cat=4", "/index.php?page=2&cat=4", "/index.php?cat=5"),
        ] {
            assert!(Scope::Folder.contains(&at(start), &at(inside)), "{inside}");
            assert!(!Scope::Folder.contains(&at(start), &at(outside)), "{outside}");
        }
    }

    #[test]
    fn the_front_door_has_several_spellings() {
        assert!(
            ["/", "/index.html", "/?lang=de&utm_source=x"]
                .iter()
                .all(|path| Scope::is_root(&at(path)))
        );
        assert!(!["/de/", "/?cat=4"].iter().any(|path| Scope::is_root(&at(path))));
    }
}
