//! What the frontier remembers of the pages that lead to products.

use serde::{Deserialize, Serialize};

use crate::address::PageKey;

/// A page that sells nothing itself.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[expect(clippy::struct_excessive_bools, reason = "each is an independent fact")]
pub(crate) struct Node {
    pub(crate) parent: Option<PageKey>,
    pub(crate) pattern: u64,
    /// Whether it led to a product that no other listing had linked.
    pub(crate) fruitful: bool,
    pub(crate) paged: bool,
    /// For a refinement or a page of one, where the choice stands.
    pub(crate) refined: Option<Choice>,
    pub(crate) witnesses: Vec<PageKey>,
    /// It has a grid of products with prices that its listing's earlier pages did not show.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) has_tiles: bool,
    /// It is a listing that counts its products, or a filtered view of one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_counted: bool,
}

/// Where in its address a refinement makes its choice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Choice {
    Path,
    Query,
}
