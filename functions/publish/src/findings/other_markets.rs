//! Finds a market's new offers in the catalogs of the shop's other markets, for their ids.
//!
//! Titles, options and addresses are translated, so only what no language changes can tell.

use std::collections::{HashMap, HashSet};

use stocktake_catalog::Identity;
use stocktake_frontier::Translations;
use stocktake_ports::Result;
use stocktake_records::publication::Entry;
use url::Url;

use super::intake::Intake;
use crate::spool::Downloaded;

const KEYS: usize = 13;

/// What a variant may have in common with itself in another market. Zero stands for what it lacks.
struct Traits {
    sku: u64,
    gtin: u64,
    host: u64,
    path: u64,
    picture: u64,
    /// The keys to look it up by, the most telling first.
    keys: [u64; KEYS],
    /// Which of them rest on a number that an installation gives its own products.
    is_own_number: [bool; KEYS],
}

impl Traits {
    fn of(entry: &Entry) -> Self {
        let offer = &entry.offer;
        let hash = |text: Option<&str>| Identity::hash(text.unwrap_or_default());
        let sku = hash(offer.sku.as_deref());
        let gtin = offer.gtin.as_ref().map_or(0, |gtin| Identity::hash(&gtin.padded()));
        let options = offer.options.values().map(|value| Identity::hash(&value.to_lowercase()));
        let options = options.fold(0, u64::wrapping_add);
        let on_page = entry.on_page.unwrap_or_default();
        let product = match offer.product_id.as_deref() {
            Some(id) => Identity::hash(id),
            None => on_page.product.into(),
        };
        let link = Url::parse(entry.link_as_read()).ok();
        let path = link.as_ref().map_or(0, path_in_any_language);
        let query = hash(link.as_ref().and_then(Url::query));
        // A shop lists a product's variants in one order in all its languages, as a rule.
        let place = match (entry.on_page, &offer.group_id) {
            (Some(it), _) => u64::from(it.place) << 16 | u64::from(it.of),
            (None, None) => 1,
            (None, Some(_)) => 0,
        };
        let picture = offer.images.first().map_or(0, |main| picture_on_any_host(main));
        let host = hash(link.as_ref().map(Url::authority));
        let is_numbered = offer.product_id.is_some() || !on_page.by_addresses;
        let both = |one: u64, other: u64| match other {
            0 => 0,
            _ => Identity::combine([one, other]).unwrap_or(0),
        };
        let keys = [
            (sku, false),
            (gtin, false),
            (hash(offer.variant_id.as_deref()), true),
            (both(sku, options), false),
            (both(product, query), is_numbered),
            (both(product, options), is_numbered),
            (Identity::combine([path, query, options]).unwrap_or(0), false),
            (both(product, picture), false),
            (picture, false),
            (both(product, place), is_numbered),
            (both(sku, place), false),
            (both(path, place), false),
            (both(picture, place), false),
        ];
        let is_own_number = keys.map(|(_, is_own_number)| is_own_number);
        Self { sku, gtin, host, path, picture, keys: keys.map(|(key, _)| key), is_own_number }
    }

    /// Whether two offers that agree in a key are one variant. Two hosts may be two installations,
    /// whose own numbers mean different things, so there a number needs a second sign.
    fn is_same_by(&self, key: usize, other: &Self) -> bool {
        let differ = |own: u64, its: u64| own != 0 && its != 0 && own != its;
        let agree = |own: u64, its: u64| own != 0 && own == its;
        if differ(self.gtin, other.gtin) {
            return false;
        }
        if differ(self.sku, other.sku) {
            return agree(self.gtin, other.gtin);
        }
        !self.is_own_number[key]
            || self.host == other.host
            || agree(self.sku, other.sku)
            || agree(self.path, other.path)
            || agree(self.picture, other.picture)
    }
}

/// The hash of a picture's path. One whose name is only a number counts on its own host alone.
fn picture_on_any_host(address: &str) -> u64 {
    let Ok(url) = Url::parse(address) else { return 0 };
    let name = url.path().rsplit('/').next().and_then(|file| file.split('.').next());
    if name.unwrap_or_default().chars().filter(|c| c.is_alphabetic()).count() >= 3 {
        Identity::hash(url.path())
    } else {
        Identity::hash(&url[..url::Position::AfterPath])
    }
}

/// The hash of a path without the folder of its language.
fn path_in_any_language(url: &Url) -> u64 {
    let path = url.path().trim_matches('/');
    match path.split_once('/') {
        Some((folder, rest)) if Translations::language_named(folder).is_some() => {
            Identity::hash(rest)
        }
        _ => Identity::hash(path),
    }
}

/// The places of the offers whose key no other has, by that key.
fn unique(offers: &[Traits], key: usize) -> HashMap<u64, Option<usize>> {
    let mut places = HashMap::new();
    for (place, traits) in offers.iter().enumerate().filter(|(_, it)| it.keys[key] != 0) {
        places.entry(traits.keys[key]).and_modify(|other| *other = None).or_insert(Some(place));
    }
    places
}

/// The ids that the other markets have given.
#[derive(Default)]
pub(super) struct SharedIds {
    /// For a new candidate, the id of the same variant there.
    pub(super) of_candidates: HashMap<u32, String>,
    /// The hashes of them all. No other variant may have one, since edits go by id.
    pub(super) all: HashSet<u64>,
    /// How many new candidates were found in none of them.
    pub(super) strangers: usize,
}

impl SharedIds {
    /// Looks for the `added` candidates in the `catalogs`, where the first that has one decides.
    /// `taken` are all candidates of this catalog, and `used` the hashes of its ids.
    pub(super) fn find(
        catalogs: &[Downloaded],
        intake: &Intake,
        (added, taken): (&[u32], &[u32]),
        used: &mut HashSet<u64>,
    ) -> Result<Self> {
        let mut shared = Self::default();
        let is_nameless = |at: &&u32| !intake.identities[**at as usize].from_feed;
        let mut wanted: HashSet<u32> = added.iter().filter(is_nameless).copied().collect();
        if catalogs.is_empty() || wanted.is_empty() {
            return Ok(shared);
        }
        let ours = taken.iter().map(|&at| Ok(Traits::of(&intake.entry(at)?)));
        let ours = ours.collect::<Result<Vec<_>>>()?;
        for catalog in catalogs {
            let (mut theirs, mut ids) = (Vec::new(), Vec::new());
            for entry in catalog.entries() {
                let entry = entry?;
                theirs.push(Traits::of(&entry));
                shared.all.insert(Identity::hash(&entry.offer.id));
                ids.push(entry.offer.id);
            }
            for key in 0..KEYS {
                let (own, other) = (unique(&ours, key), unique(&theirs, key));
                for (place, candidate) in taken.iter().enumerate() {
                    let value = &ours[place].keys[key];
                    if wanted.contains(candidate)
                        && own.get(value) == Some(&Some(place))
                        && let Some(&Some(found)) = other.get(value)
                        && ours[place].is_same_by(key, &theirs[found])
                        && used.insert(Identity::hash(&ids[found]))
                    {
                        wanted.remove(candidate);
                        shared.of_candidates.insert(*candidate, ids[found].clone());
                    }
                }
            }
        }
        if !shared.all.is_empty() {
            shared.strangers = wanted.len();
        }
        Ok(shared)
    }
}
