//! Yandex's YML, whose `offer` elements refer to a list of categories before them.

use std::collections::HashMap;

use quick_xml::events::Event;

use super::{
    format::OwnNames,
    leaves::{self, Leaves},
};
use crate::read::{columns::Column, entry::Entry};

pub(super) static NAMES: OwnNames = OwnNames {
    columns: &[
        ("picture", Column::Image),
        ("vendor", Column::Brand),
        ("vendorcode", Column::Mpn),
        ("count", Column::Quantity),
    ],
    passed_over: "currencyid categoryid typeprefix model param weight condition delivery \
        deliveryoptions pickup pickupoptions store vat salesnotes manufacturerwarranty \
        countryoforigin dimensions age cpa downloadable enableautodiscounts",
};

const MAX_CATEGORIES: usize = 100_000;
const MAX_LEVELS: usize = 10;
/// A category with a longer name or id is passed over.
const MAX_TEXT: usize = 300;

/// By its id, each category's name and the id of its parent.
#[derive(Default)]
pub(super) struct Categories {
    by_id: HashMap<String, Category>,
    open: Option<(String, Category)>,
}

struct Category {
    name: String,
    parent: String,
}

impl Categories {
    /// Takes an event from outside the offers.
    pub(super) fn note(&mut self, event: &Event<'_>) {
        match event {
            Event::Start(tag) if tag.name().0 == "category" && tag.len() < MAX_TEXT => {
                let parent = leaves::attribute(tag, "parentId").unwrap_or_default();
                let category = Category { name: String::new(), parent };
                self.open = leaves::attribute(tag, "id").map(|id| (id, category));
            }
            Event::End(_) if self.by_id.len() < MAX_CATEGORIES => {
                self.by_id.extend(self.open.take());
            }
            content => {
                if let Some((_, category)) = &mut self.open {
                    leaves::push_text(&mut category.name, content);
                }
                self.open.take_if(|(_, category)| category.name.len() > MAX_TEXT);
            }
        }
    }

    fn path(&self, id: &str) -> String {
        let upwards = std::iter::successors(self.by_id.get(id), |it| self.by_id.get(&it.parent));
        let mut names: Vec<_> = upwards.take(MAX_LEVELS).map(|it| it.name.trim()).collect();
        names.reverse();
        names.join(" > ")
    }
}

pub(super) fn complete(leaves: &Leaves, categories: &Categories, entry: &mut Entry) {
    if entry.get(&Column::Title).is_none() && !leaves.text("model").is_empty() {
        let parts = ["typePrefix", "vendor", "model"].map(|name| leaves.text(name));
        entry.put(Column::Title, parts.join(" "));
    }
    if entry.get(&Column::Currency).is_none() {
        // The format still takes the rouble's code from before 1998.
        entry.put(Column::Currency, leaves.text("currencyId").replace("RUR", "RUB"));
    }
    if entry.get(&Column::Category).is_none() {
        entry.put(Column::Category, categories.path(leaves.text("categoryId")));
    }
    match leaves.text("condition/type") {
        "" => {}
        "refurbished" => entry.put(Column::Condition, "refurbished"),
        _ => entry.put(Column::Condition, "used"),
    }
    entry.put_weight(leaves.text("weight"), "kg");
    let mut unit = "";
    for leaf in &leaves.all {
        if leaf.path == "param/unit" {
            unit = &leaf.text;
        } else if let ("param", Some(label)) = (leaf.path.as_str(), &leaf.label) {
            let value = format!("{} {}", leaf.text, std::mem::take(&mut unit));
            entry.specifications.push((label.clone(), value));
        }
    }
}
