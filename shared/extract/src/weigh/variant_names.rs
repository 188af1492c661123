//! What variants are called: no price or stock in a name, and a size in place of a bare SKU.

use foldhash::HashSet;
use stocktake_catalog::{Attribute, Field, Offer, Origin, text};
use url::Url;

use super::title::without_shop;
use crate::{
    claim,
    html::{Node, Tag},
    visible::View,
};

/// So many entries of drop-down lists are searched, for at most so many variants.
const MAX_ENTRIES: usize = 300;

/// Cleans the names and option values that the page's data gives its variants.
pub(super) fn tidy(variants: &mut [Offer], view: &View) {
    for variant in variants.iter_mut() {
        variant.title.truncate(without_shop(&variant.title, view).len());
    }
    let is_nameless = |it: &Offer| {
        it.options.is_empty()
            && (it.title == variants[0].title || it.sku.as_ref() == Some(&it.title))
    };
    if (2..=MAX_ENTRIES).contains(&variants.len()) && variants.iter().all(is_nameless) {
        name_from_page(variants, view);
    }
    // Vouchers differ in nothing but their amounts.
    if count_names(variants, text::without_remarks) == count_names(variants, |name| name) {
        for variant in variants {
            for name in variant.options.values_mut().chain([&mut variant.title]) {
                name.truncate(text::without_remarks(name).len());
            }
        }
    }
}

/// How many different names the variants have, once each is cleaned.
fn count_names(variants: &[Offer], clean: fn(&str) -> &str) -> usize {
    let names = variants.iter().map(|variant| {
        let parts = variant.options.values().chain([&variant.title]);
        parts.map(|part| clean(part)).collect::<Vec<_>>()
    });
    names.collect::<HashSet<_>>().len()
}

/// Gives variants that have only numbers the options that their addresses or a list's entries name.
fn name_from_page(variants: &mut [Offer], view: &View) {
    let entries: Vec<Node> = view.tree.all(Tag::Option).take(MAX_ENTRIES).collect();
    let found: Option<Vec<_>> = (variants.iter())
        .map(|variant| in_list(variant, &entries, view).or_else(|| in_address(variant)))
        .collect();
    let Some(found) = found else { return };
    if found.iter().collect::<HashSet<_>>().len() < variants.len() {
        return;
    }
    for (variant, options) in variants.iter_mut().zip(found) {
        variant.options.extend(options);
        variant.evidence.insert(Field::Options, Origin::Text);
        variant.title.clear();
    }
}

fn in_list(variant: &Offer, entries: &[Node], view: &View) -> Option<Vec<(String, String)>> {
    let numbers = [variant.variant_id.as_deref(), variant.sku.as_deref()];
    let is_its = |entry: &&Node| {
        ["value", "data-sku"]
            .iter()
            .any(|it| entry.raw(it).is_some_and(|id| id.len() > 2 && numbers.contains(&Some(id))))
    };
    let entry = entries.iter().find(is_its)?;
    let id = entry.lineage().take(3).find(|node| node.tag() == Tag::Select)?.raw("id");
    let label =
        view.tree.all(Tag::Label).take(MAX_ENTRIES).find(|it| id.is_some() && it.raw("for") == id);
    let name =
        label.and_then(|label| claim::name(label.text(60).trim_end_matches([':', '*', ' '])));
    Some(vec![(name.unwrap_or_else(|| "Variant".to_owned()), claim::name(&entry.text(100))?)])
}

/// The options in an address such as `?size=XL`. A number there is an id as likely as a size.
fn in_address(variant: &Offer) -> Option<Vec<(String, String)>> {
    let url = Url::parse(&variant.url).ok()?;
    let options = url.query_pairs().take(8).filter_map(|(key, value)| {
        let name = key.trim_start_matches("attribute_").trim_start_matches("pa_");
        Attribute::of_option(name)?;
        let value = claim::name(&value).filter(|value| value.contains(char::is_alphabetic))?;
        Some((name.to_owned(), value))
    });
    Some(options.collect::<Vec<_>>()).filter(|options| !options.is_empty())
}
