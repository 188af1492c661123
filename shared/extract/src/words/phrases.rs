//! Lists of phrases that each answer one question, kept in `phrases.toml`.

use std::{collections::BTreeMap, sync::LazyLock};

use super::Lexicon;

type Tables = BTreeMap<String, BTreeMap<String, String>>;

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    toml::from_str(include_str!("phrases.toml")).expect("the word lists are valid")
});

/// The whole label of a button that takes an address until the product is back.
pub(crate) static NOTIFY_ME: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("notify-me"));
/// The label of a listing's sort control.
pub(crate) static SORTING: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("sorting"));
/// What a listing counts.
pub(crate) static GOODS: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("goods"));
/// The other words of a listing's count.
pub(crate) static SHOWING: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("showing"));
/// The folders of an address under which listings stand.
pub(crate) static LISTING_FOLDERS: LazyLock<Phrases> =
    LazyLock::new(|| Phrases::of("listing-folders"));
/// The folders of an address under which products stand.
pub(crate) static PRODUCT_FOLDERS: LazyLock<Phrases> =
    LazyLock::new(|| Phrases::of("product-folders"));
/// How addresses name the pages that only accompany a product, such as its reviews.
pub(crate) static ABOUT_A_PRODUCT: LazyLock<Phrases> =
    LazyLock::new(|| Phrases::of("about-a-product"));
/// The headings of legal and service pages.
pub(crate) static INFORMATION: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("information"));
/// What an error message says is missing.
pub(crate) static PRODUCT_OR_PAGE: LazyLock<Phrases> =
    LazyLock::new(|| Phrases::of("product-or-page"));
/// What stands in the place of a free product's price.
pub(crate) static FREE_OF_CHARGE: LazyLock<Phrases> =
    LazyLock::new(|| Phrases::of("free-of-charge"));
/// What means "price on request" after the label of a price.
pub(crate) static ON_REQUEST: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("on-request"));
/// Invitations to ask for a price, which a product with a price may have too.
pub(crate) static ASK_FOR_QUOTE: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("ask-for-quote"));
/// What marks a price as that of one piece of a pack.
pub(crate) static PER_PIECE: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("per-piece"));
/// What follows the bound of a price filter.
pub(crate) static AND_ABOVE: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("and-above"));
/// The badge of a reduced product.
pub(crate) static SALE_BADGE: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("sale-badge"));
/// The months, and the words for calendar weeks.
pub(crate) static MONTHS: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("months"));
/// What stands before the date on which something begins.
pub(crate) static STARTING: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("starting"));
/// What puts a statement of stock in the future, with no date.
pub(crate) static SOON: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("soon"));
/// What makes a date one of delivery and not of stock.
pub(crate) static DISPATCH: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("dispatch"));
/// What calls a number the least that can be ordered.
pub(crate) static MINIMUM: LazyLock<Phrases> = LazyLock::new(|| Phrases::of("minimum"));

/// One table of `phrases.toml`.
pub(crate) struct Phrases(Lexicon);

impl Phrases {
    fn of(table: &str) -> Self {
        Self(Lexicon::of_lines(TABLES[table].values().map(String::as_str)))
    }

    /// Whether one of the phrases stands in the text.
    pub(crate) fn is_in(&self, text: &str) -> bool {
        !self.0.read(text).is_empty()
    }

    /// Whether the text is one of the phrases and nothing else.
    pub(crate) fn is_all_of(&self, text: &str) -> bool {
        !self.0.exactly(text).is_empty()
    }
}
