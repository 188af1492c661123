//! The few facts by which a page is compared with the shop's other pages.

use serde::{Deserialize, Serialize};
use url::Url;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::{
    html::{Node, Tag},
    visible::View,
    words::fold,
};

/// The names of the form fields that tell a cart which product to take, without punctuation.
const CART_FIELDS: [&str; 14] = [
    "a",
    "addtocart",
    "aid",
    "articleid",
    "artikelid",
    "id",
    "idproduct",
    "itemid",
    "pid",
    "product",
    "productid",
    "productsid",
    "sadd",
    "variantid",
];
/// A cart form's fields are looked for among so many of its nodes.
const FORM_REACH: usize = 600;

/// What tells a page's template and subject from those of other pages. The numbers are digests,
/// and zero where the page has nothing to digest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Outline {
    /// The elements around the heading, which are the same wherever a template is used.
    #[serde(rename = "t")]
    pub template: u32,
    /// The heading, as [`name_key`] gives it.
    #[serde(rename = "h")]
    pub heading: u32,
    /// The number under which its form puts the product into the cart.
    #[serde(rename = "c", skip_serializing_if = "is_zero")]
    pub cart_item: u32,
    /// A product's addresses in all its languages, if it has no such number.
    #[serde(rename = "l", skip_serializing_if = "is_zero")]
    pub translations: u32,
    /// It has a buy button that works.
    #[serde(rename = "b", skip_serializing_if = "std::ops::Not::not")]
    pub can_be_ordered: bool,
    /// It presents a product that is sold on other pages or by another shop.
    #[serde(rename = "e", skip_serializing_if = "std::ops::Not::not")]
    pub is_sold_elsewhere: bool,
}

#[expect(clippy::trivially_copy_pass_by_ref, reason = "serde passes a reference")]
fn is_zero(digest: &u32) -> bool {
    *digest == 0
}

/// A digest of a name that case, accents and punctuation do not change. Zero for no name.
pub fn name_key(name: &str) -> u32 {
    let words = fold(name);
    if words.trim().is_empty() { 0 } else { shorten(xxh3_64_with_seed(words.as_bytes(), 0)) }
}

fn shorten(hash: u64) -> u32 {
    u32::try_from(hash >> 32).unwrap_or_default().max(1)
}

pub(crate) fn read(view: &View, translations: &[(String, Url)], is_product: bool) -> Outline {
    let mut outline = Outline {
        template: view.title.node.map_or(0, template),
        heading: name_key(&view.title.text),
        ..Outline::default()
    };
    if is_product {
        let button = view.buttons().iter().find(|button| button.is_certain);
        outline.can_be_ordered = button.is_some_and(|button| !button.is_disabled);
        outline.cart_item = button.and_then(|button| cart_item(button.node)).unwrap_or(0);
        if outline.cart_item == 0 && translations.len() > 1 {
            let hashes =
                translations.iter().map(|(_, url)| xxh3_64_with_seed(url.path().as_bytes(), 0));
            outline.translations = shorten(hashes.fold(0, u64::wrapping_add));
        }
    } else {
        outline.is_sold_elsewhere =
            crate::embedded::WooListing::of(view).is_some_and(|it| it.is_sold_elsewhere);
    }
    outline
}

/// Only the letters of each element's first class count, since ids often follow them.
fn template(heading: Node) -> u32 {
    let elements =
        heading.lineage().take_while(|node| !matches!(node.tag(), Tag::Body | Tag::Html));
    shorten(elements.take(16).fold(0, |seed, element| {
        let class = element.raw("class").unwrap_or_default().trim_ascii_start().as_bytes();
        let letters = class.iter().take_while(|b| b.is_ascii_alphabetic() || **b == b'-').count();
        xxh3_64_with_seed(&class[..letters], seed ^ element.tag() as u64)
    }))
}

/// The product's number in the button's form: in a field, or else at the end of its address.
fn cart_item(button: Node) -> Option<u32> {
    let form = button.lineage().take(16).find(|node| node.tag() == Tag::Form)?;
    let names_product = |name: &str| {
        let letters = || name.bytes().filter(u8::is_ascii_alphabetic).map(|b| b | 0x20);
        CART_FIELDS.iter().any(|field| field.bytes().eq(letters()))
    };
    let is_product_field = |node: &Node| {
        *node == button || (node.tag() == Tag::Input && node.has_token("type", "hidden"))
    };
    let in_field = (form.descendants().take(FORM_REACH).filter(is_product_field))
        .filter(|field| field.raw("name").is_some_and(names_product))
        .find_map(|field| field.raw("value"));
    let in_address = || {
        let last = form.raw("action")?.trim_end_matches('/').rsplit('/').next()?;
        last.bytes().all(|b| b.is_ascii_digit()).then_some(last)
    };
    // An id has a digit; `a=add` is a command.
    let item = in_field.or_else(in_address).filter(|id| id.bytes().any(|b| b.is_ascii_digit()))?;
    Some(shorten(xxh3_64_with_seed(item.as_bytes(), 0)))
}
