//! Choosers whose entries are addresses: links, or lists that a script follows.
//!
//! Where the addresses differ in one parameter, as `?size=s` and `?size=m` do, that parameter is
//! the chooser's field. Where they are other pages, those are crawled by themselves.

use stocktake_catalog::{Availability, Note, NoteKind, Offer};
use url::Url;

use crate::{
    Link,
    visible::{self, Control, ControlKind, View},
    words::CHOICE_WORDS as WORDS,
};

/// The parameters of OXID and of Salesforce Commerce Cloud, which a product's address takes.
const PLATFORM_FIELDS: [&str; 2] = ["varselid", "dwvar_"];

/// Gives each control whose entries are addresses of this product its field and values, and adds
/// the rows of such links.
pub(super) fn resolve<'t>(view: &View<'t>, controls: &mut Vec<Control<'t>>) {
    for control in controls.iter_mut().filter(|control| control.kind == ControlKind::List) {
        take_field(view, control);
    }
    let mut rows = visible::link_controls(view, has_choice_parameter);
    rows.retain_mut(|row| take_field(view, row));
    let repeats_field = |(place, row): (usize, &Control)| {
        rows[..place].iter().any(|other| other.field.is_some() && other.field == row.field)
    };
    // `?variant=7` in a row of sizes and in one of colours names a whole combination.
    if rows.is_empty() || rows.iter().enumerate().any(repeats_field) {
        return;
    }
    // Links with none marked may lead to the other variants than the one that is shown.
    let lists_all = |row: &Control| {
        row.entries.iter().any(|entry| entry.is_selected)
            || row.field.as_deref().is_some_and(is_platform_field)
    };
    if rows.iter().any(lists_all) || awaits_choice(view) {
        controls.retain(|control| !rows.iter().any(|row| shares_entries(row, control)));
        controls.extend(rows);
        controls.sort_by_key(|control| control.node.id());
    }
}

fn shares_entries(row: &Control, other: &Control) -> bool {
    row.entries.iter().any(|it| it.node.contains(other.node) || other.node.contains(it.node))
}

fn is_platform_field(name: &str) -> bool {
    PLATFORM_FIELDS.iter().any(|start| name.starts_with(start))
}

fn is_choice_parameter(name: &str) -> bool {
    is_platform_field(name)
        || ((WORDS.property.is_in(name) || name.starts_with("attribute"))
            && !WORDS.other.is_in(name))
}

fn has_choice_parameter(address: &str) -> bool {
    let Some((_, query)) = address.split_once('?') else { return false };
    let pairs = query.split(['&', ';']).take(16).filter_map(|pair| pair.split_once('='));
    pairs.into_iter().any(|(name, _)| is_choice_parameter(name))
}

fn target(view: &View, entry: &visible::Entry) -> Option<Url> {
    let address = htmlize::unescape_attribute(visible::address_of(entry.node)?);
    view.context.base.join(address.trim()).ok()
}

/// Says whether the control's entries ask this product for a choice.
fn take_field(view: &View, control: &mut Control) -> bool {
    // A list's first entry may only ask for a choice.
    let targets: Vec<Option<Url>> = control.entries.iter().map(|it| target(view, it)).collect();
    let [.., Some(one), Some(other)] = &targets[..] else { return false };
    let value_in = |url: &Url, field: &str| {
        let pair = url.query_pairs().find(|(name, _)| name == field);
        pair.map(|(_, value)| value.into_owned()).unwrap_or_default()
    };
    let mut names = one.query_pairs().chain(other.query_pairs()).map(|(name, _)| name);
    let differs = |name: &str| value_in(one, name) != value_in(other, name);
    let Some(field) = names.find(|name| is_choice_parameter(name) && differs(name)) else {
        return false;
    };
    let is_here = |url: &Url| {
        let mut bare = url.clone();
        bare.set_query(None);
        let others = url.query_pairs().filter(|(name, _)| !is_choice_parameter(name));
        for (name, value) in others {
            bare.query_pairs_mut().append_pair(&name, &value);
        }
        view.context.is_here(bare.as_str())
    };
    if !is_platform_field(&field) && !targets.iter().flatten().all(is_here) {
        return false;
    }
    for (entry, target) in control.entries.iter_mut().zip(&targets) {
        entry.value = target.as_ref().map(|url| value_in(url, &field)).unwrap_or_default();
        // The link of the selected entry may be one that takes the choice back.
        if entry.value.is_empty() && control.kind == ControlKind::Links {
            entry.value = own_value(entry);
        }
    }
    control.field = Some(field.into_owned());
    true
}

fn own_value(entry: &visible::Entry) -> String {
    let mut nodes = entry.node.tree().nodes(entry.node.ids());
    let value = nodes.find_map(|node| node.attribute("data-attr-value"));
    value.map_or_else(|| entry.text.clone(), String::from)
}

/// Whether the buy button is switched off without saying that the product is sold out.
fn awaits_choice(view: &View) -> bool {
    let button = view.buttons().first();
    button.is_some_and(|button| button.is_disabled && button.says == Availability::Unknown)
}

fn is_captioned_as_property(control: &Control) -> bool {
    let caption = control.caption.as_deref().unwrap_or_default();
    let prompt = control.entries.first().filter(|entry| entry.value.is_empty());
    WORDS.property.is_in(caption) || prompt.is_some_and(|it| WORDS.property.is_in(&it.text))
}

/// The variants' own pages that a drop-down list leads to, which no link may name.
pub(super) fn links(view: &View, controls: &[Control]) -> Vec<Link> {
    let lists = controls.iter().filter(|control| leads_away(view, control));
    let targets = lists.flat_map(|list| &list.entries).filter_map(|entry| target(view, entry));
    targets.map(|url| Link { href: url.into(), ..Link::default() }).collect()
}

/// Whether a control picks a property, and its entries are pages of their own.
pub(super) fn leads_away(view: &View, control: &Control) -> bool {
    let [.., one, other] = &control.entries[..] else { return false };
    let Some((one, other)) = target(view, one).zip(target(view, other)) else { return false };
    let has_field = control.field.as_ref().is_some_and(|field| {
        one.query_pairs().chain(other.query_pairs()).any(|(name, _)| name == *field)
    });
    one != other && !has_field && is_captioned_as_property(control)
}

/// Whether a control asks for a property, and none of its entries is this page. Links under
/// "Other colours" ask for nothing.
fn is_open(view: &View, control: &Control) -> bool {
    let caption = control.caption.as_deref().unwrap_or_default();
    let name = caption.split(':').next().unwrap_or_default();
    let asks = control.kind == ControlKind::List
        || WORDS.property.is_all_of(name)
        || WORDS.prompt.is_in(name);
    let is_shown = |entry: &visible::Entry| match target(view, entry) {
        Some(url) => entry.is_selected || view.context.is_here(url.as_str()),
        None => false,
    };
    asks && !control.entries.iter().any(is_shown)
}

/// Whether a row of links still waits for a choice, which explains a disabled buy button.
pub(crate) fn has_open_links(view: &View) -> bool {
    let rows = visible::link_controls(view, |_| true);
    rows.iter().any(|row| is_captioned_as_property(row) && is_open(view, row))
}

/// Takes the price from a product that cannot be bought itself, since its page only leads to those
/// of its variants.
pub(super) fn withdraw_parent(view: &View, controls: &[Control], product: &mut Offer) {
    let is_lowest = product.notes.iter().any(|note| note.kind == NoteKind::PriceRange);
    let is_unbuyable = awaits_choice(view) || (is_lowest && view.buttons().is_empty());
    if !is_unbuyable || product.availability == Availability::OutOfStock {
        return;
    }
    let rows = visible::link_controls(view, |_| true);
    if controls.iter().chain(&rows).any(|it| leads_away(view, it) && is_open(view, it)) {
        product.set_prices(None, None);
        product.evidence.remove(&stocktake_catalog::Field::Price);
        let detail = "The product is sold only in its variants, which have their own pages.";
        product.notes = vec![Note { kind: NoteKind::GroupOfProducts, detail: detail.to_owned() }];
    }
}
