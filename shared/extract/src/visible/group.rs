//! Pages that present several products, each with its own price and quantity.

use super::{Sighting, Standing, View};
use crate::html::{Node, Tag};

/// Whether the page is that of a group of products. `price` is where its likeliest price stands.
pub(crate) fn is_group<'t>(
    view: &View<'t>,
    shown: &[Sighting<'t>],
    price: Option<Node<'t>>,
) -> bool {
    let tree = view.tree;
    // Magento's and WooCommerce's own names for the list of members.
    let is_named = |node: &Node| {
        node.raw("id") == Some("super-product-table")
            || node.raw("name").is_some_and(|name| name.starts_with("super_group["))
            || node.has_token("class", "grouped_form")
            || node.has_token("class", "woocommerce-grouped-product-list")
    };
    let lists = tree.all(Tag::Table).chain(tree.all(Tag::Form)).chain(tree.all(Tag::Input));
    if lists.take(300).filter(is_named).any(|list| view.section(list) <= Standing::Side) {
        return true;
    }
    let Some(own) = price.and_then(|price| member_row(view, price)) else { return false };
    let mut members = shown.iter().filter(|sighting| sighting.standing == Standing::Main);
    members.any(|other| {
        member_row(view, other.node).is_some_and(|row| row != own && row.parent() == own.parent())
    })
}

/// The row around a price that has a name and a quantity field of its own. A name with digits, or
/// a very short one, is a size: such rows are the variants of one product.
fn member_row<'t>(view: &View<'t>, price: Node<'t>) -> Option<Node<'t>> {
    let mut small = view.branch(price).take(7).take_while(|row| row.ids().len() <= 120);
    let row = small.find(|row| row.descendants().any(is_quantity))?;
    let name = row.texts().next()?.text(80);
    let is_name = name.contains(' ') && name.len() > 5 && !name.contains(|c: char| c.is_numeric());
    if is_name { Some(row) } else { None }
}

/// Whether an element is a field for a quantity.
pub(crate) fn is_quantity(node: Node) -> bool {
    let is_named = |name: &str| name.contains("qty") || name.contains("quantity");
    matches!(node.tag(), Tag::Input | Tag::Select)
        && !node.has_token("type", "hidden")
        && (node.has_token("type", "number") || node.raw("name").is_some_and(is_named))
}
