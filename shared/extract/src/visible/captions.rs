//! What a price is called outside its own line: by a label above it, by its column's heading, and
//! by the names of its elements.

use super::{
    View,
    roles::{self, Reading},
};
use crate::{
    html::{Node, Tag},
    likeness::Name,
    words::{Meaning, Meanings, TEXT},
};

/// What class names can say about a price.
const NAMED_ROLES: [Meaning; 14] = {
    use Meaning::{
        Bulk, Current, Former, Gross, Instalment, Member, Net, PerUnit, Price, Recommended,
        Regular, Saving, Shipping, Surcharge,
    };
    [
        Price,
        Current,
        Regular,
        Former,
        Recommended,
        Saving,
        Instalment,
        Member,
        Net,
        Gross,
        Shipping,
        Surcharge,
        PerUnit,
        Bulk,
    ]
};

/// What the short text just before a line says, if it is that line's label: a table's first cell, say.
pub(super) fn label_above(view: &View, position: usize) -> Option<Reading> {
    let label = view.texts[position.checked_sub(1)?];
    let first = view.texts[position];
    let raw = label.content().trim_ascii();
    let is_title = view.title.node.is_some_and(|title| title.contains(label));
    if raw.len() > 40 || label.is_linked() || is_title {
        return None;
    }
    let holder = view.common(label, first);
    if raw.bytes().any(|b| b.is_ascii_digit()) {
        let is_tier = holder.tag() == Tag::Row
            && view.position(holder) + 1 == position
            && roles::is_tier(&label.text(40));
        return is_tier.then(|| Reading { roles: Meaning::Bulk.into(), ..Reading::default() });
    }
    let is_term = label.lineage().take(3).any(|n| n.tag() == Tag::Dt) || holder.tag() == Tag::Row;
    let opens_box = view.position(holder) + 1 == position
        && view.size(holder) <= 6
        && raw.split(' ').count() <= 3
        && !label.parent().is_some_and(|p| p.hints().has(Meaning::Badge));
    if !(raw.ends_with(':') || is_term || opens_box) {
        return None;
    }
    let text = label.text(40);
    let reading = roles::label(&text);
    if !reading.roles.is_empty() && repeats_name(view, &text) { None } else { Some(reading) }
}

/// What the names of the elements around a price say that it is, and whether they hide it.
pub(super) fn named_roles<'t>(view: &View<'t>, node: Node<'t>) -> Meanings {
    let mut roles = if node.is_hidden() { Meaning::Hidden.into() } else { Meanings::default() };
    let mut is_listed = false;
    for (level, ancestor) in view.branch(node).skip(1).take(8).enumerate() {
        let hints = ancestor.hints();
        roles |= hints.only(&[Meaning::Hidden, Meaning::Threshold]);
        is_listed |= matches!(ancestor.tag(), Tag::Li | Tag::List | Tag::Row | Tag::Table);
        if is_listed {
            roles |= hints.only(&[Meaning::Bulk]);
        }
        let named =
            hints.only(&NAMED_ROLES).without(if level < 4 { &[] } else { &[Meaning::Price] });
        let kinds = named.without(&[Meaning::Price]);
        // The name of a box around several prices, such as `has-old-price`, is not about each.
        let is_own = kinds.is_empty()
            || ancestor.tag() == Tag::Struck
            || (view.size(ancestor) <= 8 && !holds_other(ancestor, node));
        roles |= if is_own { named } else { named.only(&[Meaning::Price]) };
    }
    roles
}

/// Whether an element holds another number than the one at `own`, and not merely its cents.
fn holds_other(element: Node, own: Node) -> bool {
    let mut texts = element.texts().map(|text| text.content().trim_ascii());
    texts.any(|text| {
        let digits = text.bytes().filter(u8::is_ascii_digit).count();
        let is_entity = text.starts_with("&#") && text.ends_with(';') && text.len() <= 8;
        let is_cents =
            digits == 2 && text.len() <= 3 && text.ends_with(|c: char| c.is_ascii_digit());
        digits > 0
            && !is_cents
            && !text.contains('%')
            && !is_entity
            && text != own.content().trim_ascii()
    })
}

/// Whether a text repeats the product's name, whose words are no label even in "Bread Basket".
fn repeats_name(view: &View, text: &str) -> bool {
    let own = Name::new(text);
    let name = Name::new(&view.title.text);
    !text.ends_with(':')
        && own.within(&name) == 100
        && (text.contains(' ') || name.within(&own) >= 50)
}

/// What the heading of a table's column says about a price in it.
pub(super) fn column_roles(node: Node) -> Meanings {
    use Meaning::{Former, Gross, Member, Net, Recommended, Saving};
    fn cells(row: Node<'_>) -> impl Iterator<Item = Node<'_>> {
        row.children().filter(|cell| cell.tag() == Tag::Cell).take(12)
    }
    let heading = || {
        let cell = node.lineage().take(5).find(|cell| cell.tag() == Tag::Cell)?;
        let row = cell.parent()?;
        let table = row.lineage().take(3).find(|table| table.tag() == Tag::Table)?;
        let first = table.descendants().take(20).find(|first| first.tag() == Tag::Row)?;
        let is_heading_row = first != row
            && first.ids().len() <= 60
            && cells(first).count() == cells(row).count()
            && cells(row).count() > 1
            && !first.texts().any(|text| text.content().contains(|c: char| c.is_ascii_digit()));
        if !is_heading_row {
            return None;
        }
        cells(first).nth(cells(row).position(|own| own == cell)?)
    };
    let words = heading().map(|cell| TEXT.read(&cell.text(40))).unwrap_or_default();
    words.only(&[Net, Gross, Former, Recommended, Member, Saving])
}

/// Whether a note after a price, or the footnote that its star points to, says that it is net.
pub(crate) fn is_called_net(view: &View, price: Node) -> bool {
    let says = |text: &Node| {
        let words = TEXT.read(&roles::fold_tax(&text.text(160)));
        let tax = words.only(&[Meaning::Net, Meaning::Gross]);
        if tax.is_empty() { None } else { Some(!tax.has(Meaning::Gross)) }
    };
    let is_note = |text: &&Node| !text.is_hidden() && text.content().trim_ascii().len() <= 100;
    let after = &view.texts[view.around(price, 0, 4)];
    if let Some(is_net) = after.iter().filter(is_note).find_map(says) {
        return is_net;
    }
    if !after.iter().take(3).any(|text| text.content().trim_ascii_end().ends_with('*')) {
        return false;
    }
    let footnotes = view.texts.iter().rev().take(200);
    let mut starred = footnotes.filter(|text| text.content().trim_ascii_start().starts_with('*'));
    starred.find_map(says).unwrap_or(false)
}
