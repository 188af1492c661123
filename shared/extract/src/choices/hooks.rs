//! Signs that a script reloads the page, or its price, when a choice is made.

use crate::{
    html::{Node, Tag},
    money,
    visible::{self, Control, ControlKind, View},
};

/// The fields of shop systems that print every surcharge in its entry, whatever their scripts do:
/// osCommerce and its forks, OpenCart, Magento's custom options, nopCommerce, CS-Cart and Odoo.
const FIELDS_WITH_SURCHARGES: [&str; 6] =
    ["id[", "option[", "options[", "product_attribute_", "product_data[", "ptal-"];

/// The fields of shop systems that load a variant's price when it is picked: OXID, Drupal Commerce,
/// Gambio's properties, JTL and Lightspeed.
const RELOADING_FIELDS: [&str; 7] = [
    "varselid",
    "purchased_entity[",
    "properties_values_ids",
    "modifiers[property]",
    "eigenschaftwert",
    "matrix[",
    "attributes[field_",
];

/// BigCommerce's field, which plain forms use as well. It loads a price only with a script.
const SCRIPTED_FIELD: &str = "attribute[";

/// Attributes, of a control or an element around it, by which shop systems reload a product.
const RELOADING_ATTRIBUTES: [&str; 9] = [
    "data-product-attribute",
    "data-auto-submit",
    "data-variant-switch",
    "data-variant-switch-options",
    "data-selection-id",
    "data-live-url-value",
    "data-product_variations",
    "hx-get",
    "hx-post",
];

/// What the code of a hook holds if it loads something, or changes the price.
const RELOADING_CODE: [&str; 8] =
    ["submit", "location", "reload", "refresh", "fetch(", "ajax", "xmlhttprequest", "price"];

/// So many bytes after a control's name in a script are taken to be its handler.
const HANDLER: usize = 600;

#[derive(Clone, Copy)]
#[expect(clippy::struct_excessive_bools, reason = "the signs are independent of each other")]
pub(super) struct Hooks {
    /// A choice makes the page load another price or stock.
    pub reloads: bool,
    /// The shop's system would print a surcharge, so an entry without one costs nothing more.
    pub states_surcharges: bool,
    /// A chooser is no plain field of the buy form, so a script knows more than the page shows.
    pub is_scripted: bool,
    /// The price that is shown has the surcharges of the selected entries in it.
    pub includes_selection: bool,
    /// Something else in the form, such as a check box, states a surcharge. That explains a price
    /// that is shown as the lowest of several.
    pub has_priced_extras: bool,
    /// An amount stands between a chooser's entries.
    pub has_amounts_between: bool,
}

pub(super) fn find(view: &View, controls: &[Control]) -> Hooks {
    let is_surcharge = |text: Node| {
        text.content().contains('+')
            && money::find(&text.text(200)).iter().any(|found| found.sign.is_some())
    };
    let after_first = controls.first().map_or(0, |first| first.node.id());
    let form = view.tree.nodes(after_first..visible::buy_region(view).end);
    let reloads = controls.iter().any(|control| reloads(view, control));
    let adds_selection = |control: &Control| {
        control.kind == ControlKind::Swatches
            || control.entries.iter().any(|entry| entry.node.raw("data-price_extra").is_some())
    };
    Hooks {
        reloads,
        has_amounts_between: controls.iter().any(has_amounts_between),
        is_scripted: controls.iter().any(Control::is_scripted),
        includes_selection: reloads || controls.iter().any(adds_selection),
        states_surcharges: controls.iter().all(states_surcharges),
        has_priced_extras: form.filter(|node| node.is_text()).any(is_surcharge),
    }
}

fn has_amounts_between(control: &Control) -> bool {
    let [first, .., last] = &control.entries[..] else { return false };
    let mut between = control.node.tree().nodes(first.node.id()..last.node.id());
    between.any(|node| {
        node.is_text()
            && money::has_digit(node.content())
            && node.parent().is_some_and(|holder| {
                let words = if holder.ids().len() <= 8 { holder } else { node };
                money::find(&words.text(200)).iter().any(|found| found.sign.is_some())
            })
    })
}

fn states_surcharges(control: &Control) -> bool {
    let field = control.field.as_deref().unwrap_or_default();
    let mut rests = FIELDS_WITH_SURCHARGES.iter().filter_map(|start| field.strip_prefix(start));
    rests.any(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

fn reloads(view: &View, control: &Control) -> bool {
    if is_sent_by_get(control) {
        return true;
    }
    if states_surcharges(control) {
        return false;
    }
    let is_hook = |(name, value): (&str, &str)| match name {
        "onchange" | "onclick" => is_reloading(value),
        _ => RELOADING_ATTRIBUTES.contains(&name),
    };
    let field = control.field.as_deref().unwrap_or_default();
    RELOADING_FIELDS.iter().any(|start| field.starts_with(start))
        || (field.starts_with(SCRIPTED_FIELD) && runs_scripts(view))
        || control.entries.iter().any(|entry| visible::address_of(entry.node).is_some())
        || control.node.lineage().take(8).flat_map(Node::raw_attributes).any(is_hook)
        || has_handler(view, control)
}

fn runs_scripts(view: &View) -> bool {
    let is_data = |script: Node| script.raw("type").is_some_and(|kind| kind.contains("json"));
    !view.tree.all(Tag::Script).all(is_data)
}

/// Whether a form of its own, or a second button in the buy form, shows another variant.
fn is_sent_by_get(control: &Control) -> bool {
    let Some(form) = control.node.lineage().find(|it| it.tag() == Tag::Form) else { return false };
    // While a sold-out variant is shown, the buy form may lack its button.
    if control.is_in_buy_form || form.has_token("method", "post") {
        return form.descendants().any(|button| button.has_token("formmethod", "get"));
    }
    let has_button =
        form.descendants().any(|it| it.tag() == Tag::Button || it.has_token("type", "submit"));
    form.has_token("method", "get") || (form.raw("method").is_none() && has_button)
}

fn is_reloading(code: &str) -> bool {
    let code = code.to_ascii_lowercase();
    RELOADING_CODE.iter().any(|word| code.contains(word))
}

/// Whether a script in the page listens to the control, and then loads something.
fn has_handler(view: &View, control: &Control) -> bool {
    let tag = if control.node.tag() == Tag::Select { Some("select'") } else { None };
    let names = [control.node.raw("id"), control.field.as_deref(), tag, tag.and(Some("select\""))];
    let scripts = view.tree.all(Tag::Script).map(Node::content);
    scripts.filter(|code| code.contains("change")).take(20).any(|code| {
        let uses = names.iter().flatten().flat_map(|name| code.match_indices(name).take(8));
        uses.into_iter().any(|(at, _)| {
            let is_selector = code[..at].ends_with(['#', '"', '\'', '=']);
            let handler = &code[at..code.floor_char_boundary(at + HANDLER)];
            is_selector && handler.contains("change") && is_reloading(handler)
        })
    })
}
