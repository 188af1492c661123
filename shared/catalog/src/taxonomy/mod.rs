//! Google's product taxonomy, in its English list of 2019-07-10. Ids are the same in all languages.

mod guess;
mod search;

use std::{fmt, sync::LazyLock};

use google_taxonomy::ProductCategory;
pub use guess::Wording;

use crate::text::fold;

/// No id in the list is higher.
const HIGHEST_ID: u32 = 550_000;

/// The crate has no iterator.
static ALL: LazyLock<Vec<GoogleCategory>> =
    LazyLock::new(|| (1..=HIGHEST_ID).filter_map(GoogleCategory::from_id).collect());

/// A category of Google's taxonomy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GoogleCategory(ProductCategory);

impl GoogleCategory {
    /// The id of "Apparel & Accessories".
    pub const APPAREL: u32 = 166;
    /// The id of "Clothing".
    pub const CLOTHING: u32 = 1604;

    /// The category with this id.
    pub fn from_id(id: u32) -> Option<Self> {
        ProductCategory::from_id(id).ok().map(Self)
    }

    /// The category with exactly this id or English path.
    pub fn named(id_or_path: &str) -> Option<Self> {
        match id_or_path.trim().parse() {
            Ok(id) => Self::from_id(id),
            Err(_) => ProductCategory::from_name(id_or_path.trim()).ok().map(Self),
        }
    }

    /// The same for what a person types: a path in any case and spacing, or a whole line of
    /// Google's list, as in `2271 - Apparel & Accessories > Clothing > Dresses`.
    pub fn typed(text: &str) -> Option<Self> {
        let id = text.split_once(" - ").map_or(text, |(id, _)| id);
        Self::named(id).or_else(|| {
            let folded = fold(&text.replace("&amp;", "&").replace("&gt;", ">"));
            ALL.iter().copied().find(|category| fold(category.path()) == folded)
        })
    }

    /// Its id.
    pub fn id(self) -> u32 {
        self.0.id()
    }

    /// Its path from the top, such as `Apparel & Accessories > Shoes`.
    pub fn path(self) -> &'static str {
        self.0.name()
    }

    /// The last level of its path.
    fn name(self) -> &'static str {
        self.path().rsplit(" > ").next().unwrap_or_default()
    }

    /// Whether it is the category with this id, or lies below it.
    pub fn is_within(self, id: u32) -> bool {
        let rest = Self::from_id(id).and_then(|upper| self.path().strip_prefix(upper.path()));
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(" > "))
    }

    /// Whether it is within any of these.
    pub fn is_within_any(self, ids: &[u32]) -> bool {
        ids.iter().any(|&id| self.is_within(id))
    }

    /// The deepest category that holds both.
    pub fn shared_with(self, other: Self) -> Option<Self> {
        let pairs = self.path().split(" > ").zip(other.path().split(" > "));
        let shared: Vec<_> = pairs.take_while(|(a, b)| a == b).map(|(level, _)| level).collect();
        Self::named(&shared.join(" > "))
    }
}

/// A line of Google's list.
impl fmt::Display for GoogleCategory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} - {}", self.id(), self.path())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_category_is_known_by_its_id_its_path_or_its_line() {
        assert_eq!(ALL.len(), 5582);
        assert!(ALL.iter().all(|it| GoogleCategory::named(it.path()) == Some(*it)));
        for typed in [
            " 2271",
            "Apparel & Accessories > Clothing > Dresses",
            "apparel &amp; accessories>clothing>dresses",
            "2271 - Bekleidung & Accessoires > Bekleidung > Kleider",
        ] {
            assert_eq!(GoogleCategory::typed(typed).map(GoogleCategory::id), Some(2271), "{typed}");
        }
        assert_eq!(["Dresses", "99999999", ""].map(GoogleCategory::typed), [None; 3]);
    }

    #[test]
    fn clothing_accessories_are_not_clothing() {
        let belts = GoogleCategory::from_id(169).unwrap();
        assert!(belts.is_within(GoogleCategory::APPAREL) && belts.is_within(169));
        assert!(!belts.is_within(GoogleCategory::CLOTHING));
        let shared = belts.shared_with(GoogleCategory::from_id(2271).unwrap());
        assert_eq!(shared.map(GoogleCategory::id), Some(GoogleCategory::APPAREL));
    }
}
