//! What the names of a file's elements and attributes mean.

use std::{collections::HashMap, rc::Rc};

use indexmap::{IndexMap, IndexSet};
use quick_xml::events::BytesStart;

use super::{
    format::{Format, Layout},
    leaves::{Leaf, Leaves, joined},
};
use crate::read::{
    columns::{Column, Slot, Vocabulary},
    entry::{Entry, Scanned},
    rivals, words,
};

/// What the address of Google's namespace contains, whatever its scheme.
pub(in crate::read) const GOOGLE_NAMESPACE: &str = "base.google.com/ns/1.0";
/// The most different element names and prefixes that are remembered.
const MAX_NAMES: usize = 2000;
/// Added to the rank of an element outside Google's namespace, so that `g:link` beats `link`.
const PLAIN_RANK: usize = 100;

pub(super) struct Names<'v> {
    vocabulary: &'v Vocabulary,
    layout: &'v Layout,
    /// Feeds bind each prefix once, so scopes are not kept, and unbalanced tags cannot upset them.
    prefixes: HashMap<String, String>,
    slots: IndexMap<String, Rc<[Rc<Slot>]>>,
    unused: IndexSet<String>,
    /// Whether an element has said that its price includes tax.
    has_gross_price: bool,
}

impl<'v> Names<'v> {
    pub(super) fn new(vocabulary: &'v Vocabulary, layout: &'v Layout) -> Self {
        Self {
            vocabulary,
            layout,
            prefixes: HashMap::new(),
            slots: IndexMap::new(),
            unused: IndexSet::new(),
            has_gross_price: false,
        }
    }

    pub(super) fn declare(&mut self, tag: &BytesStart<'_>) {
        for attribute in tag.attributes().with_checks(false).flatten() {
            if let Some(prefix) = attribute.key.0.strip_prefix("xmlns:")
                && self.prefixes.len() < MAX_NAMES
            {
                self.prefixes.insert(prefix.to_owned(), attribute.value.into_owned());
            }
        }
    }

    /// What an item's child with this name holds, or what lies at this path.
    pub(super) fn slots(&mut self, name: &str) -> Rc<[Rc<Slot>]> {
        if let Some(slots) = self.slots.get(name) {
            return Rc::clone(slots);
        }
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        let namespace = self.prefixes.get(prefix).map_or("", String::as_str);
        let is_googles = prefix == "g" || namespace.contains(GOOGLE_NAMESPACE);
        let is_plain = prefix.is_empty()
            || namespace.to_ascii_lowercase().contains("/atom")
            || self.layout.has_prefix(prefix);
        let mut slots = self.vocabulary.slots_or(local, self.layout.format.meaning(local));
        slots.retain(|slot| is_googles || is_plain || slot.rank == 0);
        for slot in &mut slots {
            slot.rank += if is_googles { 0 } else { PLAIN_RANK };
            self.has_gross_price |= rivals::is_gross_price(slot);
        }
        let slots: Rc<[_]> = slots.into_iter().map(Rc::new).collect();
        if self.slots.len() < MAX_NAMES && name.len() < 200 {
            self.slots.insert(name.to_owned(), Rc::clone(&slots));
        }
        slots
    }

    /// Notes that something was not used, unless it is known or of no interest.
    pub(super) fn note_unused(&mut self, name: &str) {
        if self.slots.get(name).is_some_and(|slots| slots.is_empty())
            && !self.unused.contains(name)
            && !self.layout.format.passes_over(name)
        {
            self.unused.insert(name.to_owned());
        }
    }

    /// Adds the values of an item's attributes, and of the elements below its children.
    pub(super) fn add_nested(&mut self, leaves: &Leaves, entry: &mut Entry) {
        for leaf in leaves.all.iter().filter(|leaf| !leaf.text.is_empty()) {
            let child = leaf.path.split_once('/').map(|(child, _)| child);
            if child.is_none() && !leaf.is_attribute {
                continue;
            }
            if let Some(is_net) = tax_flag(leaf) {
                entry.put(Column::PriceKind, if is_net { "net" } else { "gross" });
                continue;
            }
            let labelled = leaf.label.as_ref().map(|label| self.slots(&joined(&leaf.path, label)));
            let slots =
                labelled.filter(|it| !it.is_empty()).unwrap_or_else(|| self.slots(&leaf.path));
            let values = slots.iter().map(|slot| (Rc::clone(slot), leaf.text.clone()));
            entry.values.extend(values);
            if slots.is_empty()
                && self.layout.format == Format::Other
                && child.is_none_or(|child| self.is_unknown(child))
            {
                self.note_unused(&leaf.path);
            }
        }
    }

    fn is_unknown(&self, child: &str) -> bool {
        self.slots.get(child).is_some_and(|slots| slots.is_empty())
    }

    /// Takes out the prices that lack tax, or that may, in a file that has a gross one.
    pub(super) fn drop_net_prices(&self, entry: &mut Entry) {
        entry.values.retain(|(slot, _)| {
            slot.column != Column::NetPrice && !(self.has_gross_price && rivals::may_be_net(slot))
        });
    }

    pub(super) fn finish(self, cut_off_at: Option<u64>) -> Scanned {
        let met = self
            .slots
            .iter()
            .filter(|(name, slots)| !slots.is_empty() || self.unused.contains(name.as_str()));
        let columns: Vec<_> = met
            .map(|(name, slots)| (name.as_str(), slots.iter().map(|slot| &**slot).collect()))
            .collect();
        let remarks = rivals::remarks(&columns);
        Scanned { cut_off_at, unused: self.unused.into_iter().collect(), remarks }
    }
}

/// Whether a price lacks tax, if the leaf is a flag such as that of `<price gross="false">`.
fn tax_flag(leaf: &Leaf) -> Option<bool> {
    if !leaf.is_attribute || leaf.text.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let is_set = words::flag(&leaf.text)?;
    match Slot::named(&leaf.path)? {
        Slot { column: Column::NetPrice, .. } => Some(is_set),
        Slot { is_gross: true, .. } => Some(!is_set),
        _ => None,
    }
}
