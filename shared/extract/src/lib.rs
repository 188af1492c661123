//! Reads offers, links and page facts from the bytes of a page. No I/O.
//!
//! A page is scanned once into a flat tree (`html`). Its markup, its embedded state and a recipe
//! each make a claim about the product, `visible` finds what a shopper sees, and `weigh` combines
//! them field by field.

mod attributes;
mod blurb;
mod brand;
mod category;
mod choices;
mod claim;
mod embedded;
mod encoding;
mod head;
mod html;
mod json;
mod kind;
mod language;
mod likeness;
mod limits;
mod links;
mod listing;
mod market;
mod markup;
mod memo;
mod money;
mod outline;
mod page;
mod pagers;
mod pictures;
mod query;
mod read;
mod recipe;
mod switchers;
mod template;
mod trim;
mod visible;
mod weigh;
mod witness;
mod words;

pub use choices::{Choice, Choices, Chooser, Coverage};
pub use kind::{
    gate::{Gate, says_maintenance},
    is_bot_check,
};
pub use listing::{Listing, Tile};
pub use market::{Market, Tax};
pub use outline::{Outline, name_key};
pub use page::{Input, Link, Page, PageKind, Refusal};
pub use read::{explain_page, read_page, read_page_fully};
pub use recipe::{Recipe, RecipeError, Route};
pub use switchers::{MarketAction, MarketOption, market_options};
pub use template::{Clues, ShopTemplate};
pub use trim::trimmed_html;
pub use weigh::Explanation;
pub use witness::{VisibleText, read_price, read_stock};

/// Raised whenever the same page would be read differently, so that recrawls read it again.
pub const VERSION: u32 = 3;

#[cfg(test)]
mod tests;
