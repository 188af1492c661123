//! The words that shops use, kept as data in the TOML files beside this one.
//!
//! Each file has a table per meaning and a line per language, with phrases between `|`. Case,
//! accents and punctuation do not matter. A phrase matches whole words, except at an end marked
//! with `*`. A phrase inside a longer one that matches is not counted, so "not in stock" does not
//! say "in stock".

mod choices;
mod gates;
mod lexicon;
mod names;
pub(crate) mod phrases;
mod texts;

use std::sync::LazyLock;

pub(crate) use choices::CHOICE_WORDS;
pub(crate) use gates::{GateWord, GateWords};
pub(crate) use lexicon::{Lexicon, Meanings, fold};
pub(crate) use names::{read_names, read_picture_names};
use serde::Deserialize;
pub(crate) use texts::{TEXT_WORDS, Words};

/// The words that shoppers read.
pub(crate) static TEXT: LazyLock<Lexicon> = LazyLock::new(|| {
    Lexicon::new(&[
        include_str!("price.toml"),
        include_str!("stock.toml"),
        include_str!("sections.toml"),
    ])
});

/// The labels of identifiers and brands.
pub(crate) static LABELS: LazyLock<Lexicon> =
    LazyLock::new(|| Lexicon::new(&[include_str!("labels.toml")]));

/// The words of error pages, bot checks and empty frames.
pub(crate) static NOTICES: LazyLock<Lexicon> =
    LazyLock::new(|| Lexicon::new(&[include_str!("notices.toml")]));

/// The words in the names of an address's parameters.
pub(crate) static PARAMETERS: LazyLock<Lexicon> =
    LazyLock::new(|| Lexicon::new(&[include_str!("parameters.toml")]));

/// What a phrase means. The data files say what belongs to each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Meaning {
    Price,
    Current,
    Regular,
    Former,
    Recommended,
    Saving,
    Instalment,
    Member,
    Net,
    Gross,
    From,
    Shipping,
    Free,

    Threshold,
    Surcharge,
    PerUnit,
    Bulk,
    Total,
    Cents,
    OnRequest,
    Buy,
    InStock,
    OutOfStock,
    Preorder,
    Backorder,
    Stock,
    Conditional,
    Used,
    Refurbished,
    Sku,
    Code,
    Gtin,
    Mpn,
    Brand,
    Condition,
    Related,
    Showcase,
    LoadMore,
    Mount,
    Frame,
    Side,
    Tile,
    Review,
    Hidden,
    Disabled,
    Badge,
    Choice,
    Title,
    Logo,
    Breadcrumb,
    Home,
    Description,
    Gallery,
    Button,
    NextPage,
    Results,
    NotFound,
    BotCheck,
    NeedsScript,
    /// Says nothing, and keeps a shorter phrase inside it from matching.
    Neutral,
}
