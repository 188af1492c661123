//! Pages that present several products, each with its own price and quantity.

use super::{Sighting, Standing, View};
use crate::{
    html::{Node, Tag},
    words::Meaning,
};

/// A group's members are listed within so many texts of its heading.
const MEMBERS_REACH: usize = 30;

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
    if opens_with_members(view, shown) {
        return true;
    }
    let Some(own) = price.and_then(|price| member_row(view, price)) else { return false };
    let mut members = shown.iter().filter(|sighting| sighting.standing == Standing::Main);
    members.any(|other| {
        member_row(view, other.node).is_some_and(|row| row != own && row.parent() == own.parent())
    })
}

/// Whether the first price under the heading is in a list of other products, each linked by its
/// name, which the page's one button puts into the cart.
fn opens_with_members<'t>(view: &View<'t>, shown: &[Sighting<'t>]) -> bool {
    let Some(title) = view.title.node else { return false };
    let mut below = shown.iter().filter(|it| it.node.id() > title.id() && !it.is_hidden());
    let Some(first) = below.find(|it| !it.roles.has(Meaning::From)) else { return false };
    let is_named = |row: &Node<'t>| {
        let mut links = row.descendants().filter(|link| link.tag() == Tag::A);
        links.any(|link| view.names_a_page(link).is_some())
    };
    let mut small = view.branch(first.node).take(5).take_while(|row| row.ids().len() <= 60);
    let Some(row) = small.find(|row| matches!(row.tag(), Tag::Row | Tag::Li) && is_named(row))
    else {
        return false;
    };
    let Some(list) = row.parent() else { return false };
    if view.distance(title, row) > MEMBERS_REACH {
        return false;
    }
    let has_price = |row: &Node| shown.iter().any(|it| row.contains(it.node));
    let members = list.children().take(50).filter(|row| is_named(row) && has_price(row));
    // A listing has a picture or a button in each row; a group has one button for all.
    let has_own_button = view.buttons().iter().any(|button| {
        let form = button.node.lineage().take(12).find(|node| node.tag() == Tag::Form);
        !list.contains(button.node) && form.is_some_and(|form| form.contains(list))
    });
    has_own_button
        && members.count() > 1
        && !list.descendants().take(400).any(|it| it.tag() == Tag::Img)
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
