//! A page's schema.org things, with references between them resolved.

use std::cell::Cell;

use foldhash::HashMap;
use stocktake_catalog::Origin;

use super::Root;
use crate::{
    claim,
    html::Node,
    json::{Json, MAX_KEYS},
    limits,
};

const PRODUCT_TYPES: [&str; 9] = [
    "Product",
    "ProductGroup",
    "IndividualProduct",
    "ProductModel",
    "SomeProducts",
    "Vehicle",
    "Car",
    "Motorcycle",
    "DietarySupplement",
];

/// Types that are the page's product only if they carry an offer.
const SELLABLE_TYPES: [&str; 8] =
    ["Book", "VideoGame", "SoftwareApplication", "MusicAlbum", "Movie", "Course", "Event", "Drug"];

/// Properties that lead to products other than the page's.
const ASIDES: [&str; 9] = [
    "itemListElement",
    "isRelatedTo",
    "isSimilarTo",
    "isAccessoryOrSparePartFor",
    "isConsumableFor",
    "review",
    "hasOfferCatalog",
    "makesOffer",
    "mentions",
];

/// Descriptions of one thing past this many are not merged.
const MAX_PARTS: usize = 8;

/// A product that may be the page's.
pub(super) struct Entry<'g> {
    pub origin: Origin,
    pub thing: Thing<'g>,
    pub node: Option<Node<'g>>,
    /// The offer that holds the product, where markup nests them that way round.
    pub offer: Option<Thing<'g>>,
}

pub(crate) struct Graph<'g> {
    roots: &'g [Root<'g>],
    by_id: HashMap<&'g str, Vec<&'g Json<'g>>>,
    /// How much has been read. References let a small page be read over and over.
    steps: Cell<usize>,
}

/// An object, with all else that the page says under the same `@id`.
#[derive(Clone, Copy)]
pub(super) struct Thing<'g> {
    graph: &'g Graph<'g>,
    pub value: &'g Json<'g>,
}

impl<'g> Graph<'g> {
    pub(crate) fn new(roots: &'g [Root<'g>]) -> Self {
        let mut by_id = HashMap::<_, Vec<_>>::default();
        for root in roots {
            root.value.walk("", &mut |_, object| {
                if let Some(id) = object.get("@id").text().filter(|_| object.members().len() > 1) {
                    let parts = by_id.entry(id).or_default();
                    parts.extend((parts.len() < MAX_PARTS).then_some(object));
                }
                true
            });
        }
        Self { roots, by_id, steps: Cell::new(0) }
    }

    pub(super) fn steps(&self) -> usize {
        self.steps.get()
    }

    /// Things that pass the test, outside lists and reviews.
    pub(super) fn find(&'g self, test: impl Fn(Thing) -> bool) -> Vec<Entry<'g>> {
        let mut found = Vec::new();
        for root in self.roots {
            root.value.walk("", &mut |key, value| {
                let thing = Thing { graph: self, value };
                let is_aside = ASIDES.iter().any(|aside| aside.eq_ignore_ascii_case(key));
                let passes = !is_aside && test(thing);
                let node = root.node.filter(|_| std::ptr::eq(value, &raw const root.value));
                found.extend(passes.then_some(Entry {
                    origin: root.origin,
                    thing,
                    node,
                    offer: None,
                }));
                !is_aside && !passes
            });
        }
        found
    }

    pub(super) fn products(&'g self) -> Vec<Entry<'g>> {
        let sells = |thing: Thing| {
            thing.is(&["Offer"]) && thing.things("itemOffered").any(Thing::is_product)
        };
        let mut products = self.find(|thing| thing.is_product() || sells(thing));
        for entry in products.iter_mut().filter(|entry| !entry.thing.is_product()) {
            entry.offer = Some(entry.thing);
            entry.thing = entry.thing.things("itemOffered").next().unwrap_or(entry.thing);
        }
        products
    }

    /// Offers that belong to no product.
    pub(super) fn loose_offers(&'g self) -> Vec<Entry<'g>> {
        let mut offers =
            self.find(|thing| thing.is_product() || thing.is(&["Offer", "AggregateOffer"]));
        offers.retain(|entry| !entry.thing.is_product());
        offers
    }

    /// Whether the page has a thing of one of these types.
    pub(crate) fn has(&'g self, types: &[&str]) -> bool {
        !self.find(|thing| thing.is(types)).is_empty()
    }

    /// The name of the page's product, if its markup has only one.
    pub(crate) fn sole_name(&'g self) -> Option<String> {
        let products = self.products();
        let mut names = products.iter().filter_map(|entry| entry.thing.text("name"));
        let first = names.next()?;
        names.all(|name| name == first).then(|| claim::name(first))?
    }
}

impl<'g> Thing<'g> {
    /// A property; null once the limit on reading is passed, which the caller then reports.
    pub(super) fn get(self, key: &str) -> &'g Json<'g> {
        let steps = &self.graph.steps;
        if steps.get() > limits::MARKUP_STEPS.most() {
            return &Json::Null;
        }
        let value = self.merged(key);
        let size = if let Json::Text(text) = value { text.len() / 16 } else { value.items().len() };
        steps.set(steps.get() + 1 + size + self.value.members().len() / 16);
        value
    }

    fn merged(self, key: &str) -> &'g Json<'g> {
        let own = member(self.value, key);
        if !own.is_empty() {
            return own;
        }
        // Shops give one id to a product and its offer, or to all offers; those are not one thing.
        let kind = self.value.get("@type");
        let parts = self.value.get("@id").text().and_then(|id| self.graph.by_id.get(id));
        let is_part = |part: &&&Json| {
            let other = part.get("@type");
            kind.is_empty()
                || other.is_empty()
                || (kind == other && member(part, "price").is_empty())
        };
        let mut values = parts.into_iter().flatten().filter(is_part).map(|part| member(part, key));
        values.find(|value| !value.is_empty()).unwrap_or(own)
    }

    /// The things under a key. A list that was written as an object counts as a list.
    pub(super) fn things(self, key: &str) -> impl Iterator<Item = Self> + use<'g> {
        let items = self.get(key).items().iter().flat_map(Json::items);
        items.filter(|value| !value.is_empty()).map(move |value| Self { value, ..self })
    }

    /// The first text under a key, or the name of the first thing there.
    pub(super) fn text(self, key: &str) -> Option<&'g str> {
        self.things(key).find_map(|thing| {
            let inner = || ["@value", "name"].iter().find_map(|key| thing.get(key).text());
            thing.value.text().or_else(inner)
        })
    }

    /// The last segment of an enumeration value such as `https://schema.org/InStock`.
    pub(super) fn term(self, key: &str) -> Option<&'g str> {
        let text = self.text(key).or_else(|| self.things(key).next()?.get("@id").text())?;
        Some(last_segment(text))
    }

    pub(super) fn is(self, types: &[&str]) -> bool {
        let own = self.value.any(&["@type", "type"]).items().iter().filter_map(Json::text);
        own.map(last_segment).any(|own| types.iter().any(|kind| kind.eq_ignore_ascii_case(own)))
    }

    pub(super) fn is_product(self) -> bool {
        self.is(&PRODUCT_TYPES) || (self.is(&SELLABLE_TYPES) && !self.get("offers").is_empty())
    }
}

/// A member whose key may carry a vocabulary, as in `schema:name`.
fn member<'g>(object: &'g Json<'g>, key: &str) -> &'g Json<'g> {
    let is_named = |own: &str| {
        let Some((prefix, name)) =
            own.len().checked_sub(key.len()).and_then(|at| own.split_at_checked(at))
        else {
            return false;
        };
        name.eq_ignore_ascii_case(key) && (prefix.is_empty() || prefix.ends_with([':', '/']))
    };
    object
        .members()
        .iter()
        .take(MAX_KEYS)
        .find(|(own, _)| is_named(own))
        .map_or(&Json::Null, |(_, value)| value)
}

fn last_segment(text: &str) -> &str {
    text.trim_end_matches('/').rsplit(['/', ':', '#']).next().unwrap_or(text).trim()
}
