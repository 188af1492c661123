//! Structured data: JSON-LD, microdata, RDFa and OpenGraph.
//!
//! The first three are brought into one shape, schema.org as JSON, and read by the same code.

mod attributes;
mod choose;
mod graph;
mod items;
mod json_ld;
pub(crate) mod opengraph;
mod product;
mod terms;
mod trails;

pub(crate) use graph::Graph;
pub(crate) use json_ld::blocks;
pub(crate) use terms::{availability, condition};

use crate::{
    Refusal,
    html::{Node, Tree},
    json::Json,
};
use stocktake_catalog::Origin;

/// A top-level value of a page's structured data.
pub(crate) struct Root<'t> {
    origin: Origin,
    value: Json<'t>,
    /// The element that it marks up.
    node: Option<Node<'t>>,
}

/// All structured data but OpenGraph. `blocks` are from [`blocks`].
pub(crate) fn roots<'t>(
    tree: &'t Tree,
    blocks: &'t [std::borrow::Cow<str>],
) -> Result<Vec<Root<'t>>, Refusal> {
    let mut roots = json_ld::roots(blocks)?;
    roots.extend(items::roots(tree));
    Ok(roots)
}
