//! The drop-down lists, radio buttons and swatches in the product's region, as the page has them.
//! Which of them choose a variant is decided in `crate::choices`.

use super::{
    Standing, View,
    buy_region::{buy_region, form_of},
    choice_links, choice_rows,
    swatches::{hidden_field, is_swatch, is_value_attribute, swatch_row},
};
use crate::{
    html::{Node, Tag},
    words::{CHOICE_WORDS, Meaning},
};

const MAX_CONTROLS: usize = 24;
const MAX_ENTRIES: usize = 500;
const MAX_TEXT: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ControlKind {
    List,
    Radios,
    Swatches,
    /// Links, or buttons that keep an address.
    Links,
}

/// Something in which a shopper picks one entry.
pub(crate) struct Control<'t> {
    pub kind: ControlKind,
    /// The `select`, or the first radio button or swatch.
    pub node: Node<'t>,
    /// The name under which its form sends it.
    pub field: Option<String>,
    /// The text that labels it.
    pub caption: Option<String>,
    pub entries: Vec<Entry<'t>>,
    /// It is in the form of the buy button.
    pub is_in_buy_form: bool,
}

impl Control<'_> {
    /// Whether it takes a script to put its choice in the cart.
    pub(crate) fn is_scripted(&self) -> bool {
        matches!(self.kind, ControlKind::Swatches | ControlKind::Links)
            || self.field.is_none()
            || !self.is_in_buy_form
    }
}

pub(crate) struct Entry<'t> {
    pub node: Node<'t>,
    pub value: String,
    pub text: String,
    pub is_selected: bool,
    pub is_disabled: bool,
}

/// The controls of the product's region, in the page's order.
pub(crate) fn controls<'t>(view: &View<'t>) -> Vec<Control<'t>> {
    let region = buy_region(view);
    let mut groups: Vec<(ControlKind, Vec<Node<'t>>)> = Vec::new();
    for node in view.tree.nodes(region.clone()) {
        let Some(kind) = kind_of(node) else { continue };
        let has_room = groups.len() < MAX_CONTROLS;
        let group =
            groups.iter_mut().rfind(|(own, nodes)| *own == kind && are_one(kind, nodes[0], node));
        match group {
            Some((_, nodes)) if nodes.len() >= MAX_ENTRIES => {}
            // A swatch may consist of several elements.
            Some((_, nodes)) if nodes.last().is_some_and(|last| last.contains(node)) => {}
            Some((_, nodes)) => nodes.push(node),
            None if has_room => groups.push((kind, vec![node])),
            None => break,
        }
    }
    if groups.is_empty() {
        return Vec::new();
    }
    let labels = view.tree.nodes(region).filter(|node| node.tag() == Tag::Label);
    let reader = Reader { view, labels: labels.take(2 * MAX_ENTRIES).collect() };
    groups.iter().filter_map(|(kind, nodes)| reader.control(*kind, nodes)).collect()
}

/// The rows of links in the product's region whose addresses pass a test.
pub(crate) fn link_controls<'t>(view: &View<'t>, is_wanted: fn(&str) -> bool) -> Vec<Control<'t>> {
    let rows = choice_links::rows(view.tree.nodes(buy_region(view)), is_wanted);
    let reader = Reader { view, labels: Vec::new() };
    let rows = rows.iter().take(MAX_CONTROLS);
    rows.filter_map(|links| reader.control(ControlKind::Links, links)).collect()
}

fn kind_of(node: Node) -> Option<ControlKind> {
    match node.tag() {
        // A script may hide a list, and draw its own in that place.
        Tag::Select if !node.parent()?.is_hidden() && node.raw("multiple").is_none() => {
            Some(ControlKind::List)
        }
        // A radio button is often hidden behind its label.
        Tag::Input if node.has_token("type", "radio") && !node.parent()?.is_hidden() => {
            Some(ControlKind::Radios)
        }
        Tag::Button | Tag::Li | Tag::A | Tag::Div | Tag::Other if is_swatch(node) => {
            Some(ControlKind::Swatches)
        }
        _ => None,
    }
}

/// Whether a node belongs to the control that `first` opens.
fn are_one<'t>(kind: ControlKind, first: Node<'t>, node: Node<'t>) -> bool {
    match kind {
        ControlKind::List | ControlKind::Links => false,
        ControlKind::Radios => first.raw("name") == node.raw("name"),
        ControlKind::Swatches => swatch_row(first).contains(node),
    }
}

struct Reader<'v, 't> {
    view: &'v View<'t>,
    labels: Vec<Node<'t>>,
}

impl<'t> Reader<'_, 't> {
    fn control(&self, kind: ControlKind, nodes: &[Node<'t>]) -> Option<Control<'t>> {
        let node = *nodes.first()?;
        let form = form_of(node);
        let is_in_buy_form = self.view.buttons().iter().any(|button| {
            form_of(button.node).is_some_and(|own| {
                form == Some(own) || (own.raw("id").is_some() && own.raw("id") == node.raw("form"))
            })
        });
        let furthest = if is_in_buy_form { Standing::Side } else { Standing::Main };
        // A link with a picture of its colour looks like a tile.
        let standing = match kind {
            ControlKind::Links => self.view.section(node),
            _ => self.view.standing(node),
        };
        if standing > furthest || (kind == ControlKind::List && node.is_hidden() && !is_in_buy_form)
        {
            return None;
        }
        let entries: Vec<Entry> = match kind {
            ControlKind::List => {
                let options = node.descendants().filter(|inner| inner.tag() == Tag::Option);
                options.take(MAX_ENTRIES).map(list_entry).collect()
            }
            ControlKind::Radios => {
                let rows = (0..nodes.len()).map(|place| choice_rows::row_of(nodes, place));
                nodes.iter().zip(rows).map(|(radio, row)| self.radio_entry(*radio, row)).collect()
            }
            ControlKind::Swatches => {
                let mut entries: Vec<Entry> = nodes.iter().copied().map(swatch_entry).collect();
                for (place, entry) in entries.iter_mut().enumerate() {
                    if let Some(row) = choice_rows::row_of(nodes, place) {
                        entry.text = choice_rows::with_row(&entry.text, Some(entry.node), row);
                    }
                }
                entries
            }
            ControlKind::Links => nodes.iter().copied().map(link_entry).collect(),
        };
        let named = match kind {
            ControlKind::List | ControlKind::Radios => Some(node),
            ControlKind::Swatches => hidden_field(swatch_row(node)),
            ControlKind::Links => None,
        };
        let field = named.and_then(|named| named.attribute("name")).map(String::from);
        let caption = self.caption(kind, node, &entries);
        Some(Control { kind, node, field, caption, entries, is_in_buy_form })
    }

    fn label_of(&self, input: Node<'t>) -> Option<Node<'t>> {
        let id = input.raw("id");
        let is_own =
            |label: &Node| label.contains(input) || (id.is_some() && label.raw("for") == id);
        self.labels.iter().copied().find(is_own)
    }

    fn radio_entry(&self, node: Node<'t>, row: Option<Node<'t>>) -> Entry<'t> {
        let label = self.label_of(node);
        let value = node.attribute("value").unwrap_or_default().into_owned();
        let mut text = label.map(shown_text).unwrap_or_default();
        if text.is_empty() {
            text = shown_text(node);
        }
        if text.is_empty() && label.is_none() {
            text = text_after(node);
        }
        if let Some(row) = row {
            text = choice_rows::with_row(&text, label, row);
        } else if let Some(label) = label {
            text = choice_rows::with_rest_of_line(text, label);
        }
        if text.is_empty() && value.contains(char::is_alphabetic) {
            text.clone_from(&value);
        }
        let around = label.into_iter().chain(node.parent().filter(|it| it.ids().len() < 12));
        Entry {
            node,
            value,
            text,
            is_selected: node.raw("checked").is_some(),
            is_disabled: is_disabled(node) || around.into_iter().any(is_disabled),
        }
    }

    fn caption(&self, kind: ControlKind, node: Node<'t>, entries: &[Entry<'t>]) -> Option<String> {
        if kind == ControlKind::List {
            let texts = self.label_of(node).into_iter().flat_map(Node::texts);
            let mut texts = texts.filter(|text| !node.contains(*text)).map(|text| text.text(60));
            let own = texts.find(|text| text.contains(char::is_alphabetic));
            if let Some(own) = own.or_else(|| node.attribute("aria-label").map(String::from)) {
                return Some(own);
            }
        } else if let Some(group) =
            node.lineage().take(4).find(|holder| holder.has_token("role", "radiogroup"))
            && let Some(own) = group.attribute("aria-label")
        {
            return Some(own.into_owned());
        }
        self.text_before(node, entries)
    }

    /// The text that stands before a control. The picked entry or a hint often stands between.
    fn text_before(&self, node: Node<'t>, entries: &[Entry<'t>]) -> Option<String> {
        let holder = self.view.branch(node).take(7).last()?;
        let before = &self.view.texts[self.view.around(node, 5, 0)];
        let mut nearest = None;
        for text in before.iter().rev().filter(|text| !text.is_hidden()) {
            let words = text.text(MAX_TEXT);
            let is_entry = entries.iter().any(|entry| entry.text.starts_with(&words));
            if self.is_in_other_control(*text, entries) {
                break;
            }
            // A link there leads to a size chart or the like.
            if is_entry || text.is_linked() || !words.contains(char::is_alphanumeric) {
                continue;
            }
            let is_property = CHOICE_WORDS.property.is_in(words.split(':').next().unwrap_or(""));
            let is_near = holder.contains(*text);
            let is_beside = is_near && self.view.common(*text, node).tag() != Tag::Form;
            if is_property && (nearest.is_none() || is_beside) {
                return Some(words);
            }
            if !is_near || (nearest.is_some() && !is_beside) {
                break;
            }
            if nearest.is_none() {
                // What ends with a colon is the caption, whatever stands before it.
                if words.ends_with(':') || CHOICE_WORDS.extra.is_in(&words) {
                    return Some(words);
                }
                nearest = Some(words);
            }
        }
        nearest
    }

    /// Whether a text is the product's heading, or an entry of another control.
    fn is_in_other_control(&self, text: Node<'t>, entries: &[Entry<'t>]) -> bool {
        let is_own = |holder: Node<'t>| entries.iter().any(|entry| holder.contains(entry.node));
        self.view.title.node.is_some_and(|title| title.contains(text))
            || text.lineage().skip(1).take(3).any(|holder| match holder.tag() {
                Tag::Option => true,
                Tag::Label => {
                    !is_own(holder) && holder.descendants().any(|it| it.tag() == Tag::Input)
                }
                _ => is_swatch(holder),
            })
    }
}

fn list_entry(node: Node<'_>) -> Entry<'_> {
    let text = node.text(MAX_TEXT);
    Entry {
        node,
        value: node.attribute("value").map_or_else(|| text.clone(), String::from),
        text,
        is_selected: node.raw("selected").is_some(),
        is_disabled: is_disabled(node),
    }
}

fn swatch_entry(node: Node<'_>) -> Entry<'_> {
    let value = node.raw_attributes().find(|(name, _)| is_value_attribute(name));
    let value = value.map(|(_, value)| htmlize::unescape_attribute(value).into_owned());
    let mut text = shown_text(node);
    if text.is_empty()
        && let Some(value) = value.as_ref().filter(|value| !value.contains('_'))
    {
        text.clone_from(value);
    }
    Entry {
        node,
        value: value.unwrap_or_else(|| text.clone()),
        text,
        is_selected: choice_links::is_marked(node),
        is_disabled: is_disabled(node),
    }
}

fn link_entry(node: Node<'_>) -> Entry<'_> {
    choice_links::with_marks(swatch_entry(node), is_disabled)
}

/// An element's text or, for a colour or a picture, its tooltip.
fn shown_text(node: Node) -> String {
    let mut text = node.text(MAX_TEXT);
    // A style sheet sets `<b>M</b><i>US 6-9</i>` apart.
    let parts: Vec<String> = node.texts().take(6).map(|part| part.text(MAX_TEXT)).collect();
    for pair in parts.windows(2) {
        if pair[0].ends_with(char::is_alphabetic) && pair[1].starts_with(char::is_alphanumeric) {
            text = text.replacen(&pair.concat(), &pair.join(" "), 1);
        }
    }
    if !text.is_empty() {
        return text;
    }
    let tooltip = node.tree().nodes(node.ids()).take(6).find_map(|inner| {
        let mut values =
            ["title", "aria-label", "alt"].into_iter().filter_map(|it| inner.attribute(it));
        values.find(|value| !value.trim().is_empty())
    });
    tooltip.map(String::from).unwrap_or_default()
}

/// The text between a radio button that has no label and the end of its line.
fn text_after(radio: Node) -> String {
    let siblings = std::iter::successors(radio.next_sibling(), |node| node.next_sibling());
    let line = siblings.take(4).take_while(|node| !matches!(node.tag(), Tag::Input | Tag::Br));
    line.map(|node| node.text(MAX_TEXT)).collect::<Vec<_>>().join(" ").trim().to_owned()
}

fn is_disabled(node: Node) -> bool {
    node.raw("disabled").is_some()
        || node.has_token("aria-disabled", "true")
        || node.hints().has(Meaning::Disabled)
        || node.raw("class").is_some_and(|classes| classes.contains("out-of-stock"))
}
