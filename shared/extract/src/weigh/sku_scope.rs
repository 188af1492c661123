//! Whether a number is that of the whole product or of the variant that the page has chosen.

use stocktake_catalog::{Field, Offer, Origin};

use super::{Evidence, Signal, ballot::is_markup};
use crate::{
    claim,
    html::{Node, Tag},
    json::Json,
    visible::View,
};

/// A chooser stands within so many nodes after the heading.
const REACH: u32 = 600;

/// What speaks for a labelled SKU that differs from the markup's.
///
/// An offer that is one variant, with its own GTIN or its option in the number, takes the variant's
/// number. An offer for the whole product takes the product's, although the markup names a variant.
pub(super) fn of_label(evidence: &Evidence, offer: &Offer, label: &str) -> Option<Signal> {
    if evidence.claims.iter().any(|claim| !claim.variants.is_empty()) {
        return None;
    }
    let mut claims = evidence.claims.iter().filter(|claim| is_markup(claim.origin));
    let marked = claims.find_map(|claim| claim.product.sku.as_deref())?;
    if marked == label {
        return None;
    }
    let gtin_origin = offer.evidence.get(&Field::Gtin);
    if marked.starts_with(label) {
        let is_identified = gtin_origin.is_some() || !offer.options.is_empty();
        return if label.len() < 4 || is_identified { None } else { Some(Signal::OfWholeProduct) };
    }
    let chosen = chosen_options(evidence.view);
    let ending = label.strip_prefix(marked).unwrap_or_default();
    let ends_in_option = ending.split(|c: char| !c.is_alphanumeric()).any(|part| {
        !part.is_empty() && chosen.iter().any(|option| option.eq_ignore_ascii_case(part))
    });
    let has_own_gtin = gtin_origin == Some(&Origin::Text) && !chosen.is_empty();
    if ends_in_option || has_own_gtin { Some(Signal::OfChosenVariant) } else { None }
}

/// The selected entries of the drop-down lists and radio buttons under the heading.
fn chosen_options(view: &View) -> Vec<String> {
    let Some(title) = view.title.node else { return Vec::new() };
    let name = |node: Node| match node.tag() {
        Tag::Option if node.raw("selected").is_some() => Some(node.text(40)),
        Tag::Input if node.has_token("type", "radio") && node.raw("checked").is_some() => {
            Some(view.texts.get(view.position(node))?.text(40))
        }
        _ => None,
    };
    view.tree.nodes(title.id()..title.id() + REACH).filter_map(name).take(8).collect()
}

/// The reference of the combination that a PrestaShop page shows. Its markup has the product's.
pub(super) fn of_prestashop_combination(view: &View) -> Option<String> {
    let mut boxes = view.tree.all(Tag::Div).filter(|node| node.raw("data-product").is_some());
    let data = boxes.find(|node| node.raw("id") == Some("product-details"))?.raw("data-product")?;
    // `claim::code` takes the id 0, which means no combination, for a blank.
    member(data, "id_product_attribute")?;
    member(data, "reference_to_display")
}

/// The first value of a key in an attribute's JSON. The whole is too long to parse for one value.
fn member(raw: &str, key: &str) -> Option<String> {
    let start = memchr::memmem::find(raw.as_bytes(), key.as_bytes())? + key.len();
    let rest = htmlize::unescape_attribute(&raw[start..raw.floor_char_boundary(start + 200)]);
    let value =
        Json::parse(rest.strip_prefix('"')?.trim_start().strip_prefix(':')?.trim_start()).ok()?;
    claim::code(value.text()?)
}
