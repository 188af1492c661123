//! Gives a product whose page names no category that of a listing which links it.

use std::cmp::Reverse;

use foldhash::HashMap;
use stocktake_catalog::{Field, Offer, Origin, text::fold};
use stocktake_extract::{Listing, name_key};
use stocktake_pipeline::batch::AddressKind;

use crate::{
    pages::{Pages, Role, address_of},
    tiles::{ListingRecord, Tiles},
};

/// A listing's category takes in those of at most so many listings above its address.
const MAX_DEPTH: usize = 6;

/// The categories of a crawl's listings, and the products in each.
#[derive(Default)]
pub(crate) struct Categories {
    /// Each category's path, by its number.
    paths: Vec<Vec<String>>,
    /// By path and, for a path of one name, by its listing's folder: "Trousers" may stand below
    /// both "Women" and "Men".
    numbers: HashMap<(Vec<String>, String), usize>,
    /// The categories of the listings whose address has no query, by that address.
    at_address: HashMap<String, usize>,
    /// The place of a page, and a category that lists it; in order, once sealed.
    members: Vec<(usize, usize)>,
    /// The name on a tile whose link was not fetched, and the category that lists it.
    unfetched: Vec<(u32, usize)>,
    /// How many of both were left when repeats were last taken out.
    distinct: usize,
    /// How many products each category has, once sealed.
    sizes: Vec<usize>,
}

impl Categories {
    pub(crate) fn add(
        &mut self,
        record: &ListingRecord,
        listing: &Listing,
        tiles: &Tiles,
        pages: &Pages,
    ) {
        // A filter shows a part of its category, perhaps under another heading.
        if listing.category.is_empty() || record.address == Some(AddressKind::Filter) {
            return;
        }
        let own_folder = if listing.category.len() == 1 { folder(&record.url) } else { "" };
        let key = (listing.category.clone(), own_folder.to_owned());
        let number = *self.numbers.entry(key).or_insert(self.paths.len());
        if number == self.paths.len() {
            self.paths.push(listing.category.clone());
        }
        if !record.url.contains('?') {
            let known = self.at_address.entry(folder(&record.url).to_owned()).or_insert(number);
            if self.paths[number] < self.paths[*known] {
                *known = number;
            }
        }
        for tile in &listing.tiles {
            match address_of(&tile.link).and_then(|link| tiles.page_of(&link, pages)) {
                Some(place) => self.members.push((place, number)),
                None => self.unfetched.push((name_key(&tile.name), number)),
            }
        }
        if self.members.len() + self.unfetched.len() > 2 * self.distinct + 10_000 {
            self.drop_repeats();
        }
    }

    /// Ends the adding, once it is known which pages are duplicates.
    pub(crate) fn seal(&mut self, pages: &Pages) {
        self.drop_repeats();
        self.place_unfetched(pages);
        self.nest();
        let mut first_with_path = HashMap::default();
        for (place, number) in &mut self.members {
            *number = *first_with_path.entry(&self.paths[*number]).or_insert(*number);
            if let Role::Duplicate(original) = pages.all[*place].role {
                *place = original;
            }
        }
        self.drop_repeats();
        self.sizes = vec![0; self.paths.len()];
        for (_, number) in &self.members {
            self.sizes[*number] += 1;
        }
    }

    /// Gives the offers of a page that have no category the deepest one that lists them, and of
    /// equally deep ones the smallest.
    pub(crate) fn fill(&self, place: usize, offers: &mut [Offer]) {
        let start = self.members.partition_point(|(other, _)| *other < place);
        let own = self.members[start..].iter().take_while(|(other, _)| *other == place);
        let brand = offers.first().and_then(|offer| offer.brand.as_deref()).map(fold);
        // A brand's listing may have an address like any other.
        let is_brands = |path: &[String]| matches!(path, [only] if Some(fold(only)) == brand);
        let best = own
            .map(|(_, number)| (&self.paths[*number], self.sizes[*number]))
            .filter(|(path, _)| !is_brands(path))
            .min_by_key(|(path, size)| (Reverse(path.len()), *size, *path));
        let Some((path, _)) = best else { return };
        for offer in offers.iter_mut().filter(|offer| offer.category.is_empty()) {
            offer.category.clone_from(path);
            offer.evidence.insert(Field::Category, Origin::Listing);
        }
    }

    /// Takes a tile whose link was not fetched for the only product that has its name.
    fn place_unfetched(&mut self, pages: &Pages) {
        if self.unfetched.is_empty() {
            return;
        }
        let mut named = HashMap::<u32, Option<usize>>::default();
        for (place, page) in pages.all.iter().enumerate() {
            if page.sells() && page.outline.heading != 0 {
                named
                    .entry(page.outline.heading)
                    .and_modify(|it| *it = None)
                    .or_insert(Some(place));
            }
        }
        let tiles = std::mem::take(&mut self.unfetched).into_iter();
        self.members
            .extend(tiles.filter_map(|(name, number)| Some(((*named.get(&name)?)?, number))));
    }

    /// Without breadcrumbs, "Dresses" at `/women/dresses` stands below "Women" at `/women`.
    fn nest(&mut self) {
        let mut nested = Vec::new();
        for ((own, address), &number) in self.numbers.iter().filter(|(key, _)| key.0.len() == 1) {
            let upwards =
                std::iter::successors(Some(address.as_str()), |it| Some(it.rsplit_once('/')?.0));
            let above = upwards.take(MAX_DEPTH).skip(1).filter_map(|it| self.at_address.get(it));
            let mut path = own.clone();
            path.extend(above.filter_map(|it| self.paths[*it].last().cloned()));
            path.reverse();
            path.dedup();
            nested.push((number, path));
        }
        for (number, path) in nested {
            self.paths[number] = path;
        }
    }

    fn drop_repeats(&mut self) {
        self.members.sort_unstable();
        self.members.dedup();
        self.unfetched.sort_unstable();
        self.unfetched.dedup();
        self.distinct = self.members.len() + self.unfetched.len();
    }
}

/// An address as the folder of the listings below it.
fn folder(url: &str) -> &str {
    let path = url.split('?').next().unwrap_or(url);
    path.trim_end_matches('/').trim_end_matches(".html")
}
