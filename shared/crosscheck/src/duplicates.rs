//! Finds the pages that show one product, such as its review page and its address in each
//! category, and chooses the one that stands for them all.

use std::cmp::Reverse;

use foldhash::HashMap;
use stocktake_pipeline::batch::AddressKind;

use crate::{
    pages::{PageFacts, Pages, Role},
    tiles::{Tiles, Unfetched},
};

/// A page is compared with so many other products of its name and price.
const MAX_NAMESAKES: usize = 16;

/// Marks the duplicates. Gives the better address of each product that has one.
pub(crate) fn resolve(pages: &mut Pages, tiles: &mut Tiles) -> HashMap<usize, String> {
    let is_product = |page: &PageFacts| page.offers > 0 && page.role == Role::AsRead;
    let mut places: Vec<usize> =
        (0..pages.all.len()).filter(|at| is_product(&pages.all[*at])).collect();
    places.sort_unstable_by_key(|at| pages.all[*at].name_and_price());
    let mut homes = HashMap::default();
    let mut start = 0;
    while let Some(first) = places.get(start) {
        let product = pages.all[*first].name_and_price();
        let namesakes =
            places[start..].partition_point(|at| pages.all[*at].name_and_price() == product);
        let group = &mut places[start..start + namesakes];
        start += namesakes;
        let unfetched = tiles.unfetched.remove(&product);
        let originals = mark(pages, group, unfetched.as_ref());
        // A link that was not fetched is this product's only if no other looks the same.
        if let ([original], Some(unfetched)) = (&originals[..], unfetched) {
            let page = &mut pages.all[*original];
            let (length, key, _) = unfetched.shortest;
            let is_better =
                !page.is_tiled || (length, key) < (page.address_length.into(), page.key);
            if is_better && page.offers == 1 && page.address.is_none() && page.canonical.is_none() {
                homes.extend(unfetched.link.map(|link| (*original, link)));
            }
            page.is_tiled = true;
            tiles.credit(*original, unfetched.witness);
        }
    }
    mark_repriced(pages, &mut places);
    mark_namesakes(pages, &mut places);
    tiles.merge_duplicates(pages);
    homes
}

/// Among listed products of one name and SKU, marks all but the first that go into the cart as
/// items of their own. Two pages whose offers have one link list the same variants, and are none.
fn mark_namesakes(pages: &mut Pages, places: &mut Vec<usize>) {
    places.retain(|at| {
        let page = &pages.all[*at];
        page.role == Role::AsRead && page.is_tiled && page.outline.cart_item != 0
    });
    let product = |page: &PageFacts| {
        let [sku, gtin, ..] = page.numbers;
        (page.outline.heading, sku, gtin)
    };
    places.sort_unstable_by_key(|at| (product(&pages.all[*at]), pages.all[*at].outline.cart_item));
    let Some((&(mut first), others)) = places.split_first() else { return };
    for &place in others {
        if product(&pages.all[place]) == product(&pages.all[first]) {
            let (item, link) = (pages.all[first].outline.cart_item, pages.all[first].link);
            let page = &mut pages.all[place];
            page.is_namesake = page.outline.cart_item != item && page.link != link;
        } else {
            first = place;
        }
    }
}

/// Marks the pages that differ from another in nothing but the price, not even in their offers'
/// link. The price changed between the two requests, and the one at the better address stands.
fn mark_repriced(pages: &mut Pages, places: &mut Vec<usize>) {
    places.retain(|at| pages.all[*at].sells());
    let product = |page: &PageFacts| {
        (page.link, page.outline.heading, page.numbers, page.options, page.image, page.offers)
    };
    places.sort_unstable_by_key(|at| {
        let page = &pages.all[*at];
        (product(page), page.address.unwrap_or(AddressKind::Filter), page.address_length, page.key)
    });
    let Some((&(mut original), others)) = places.split_first() else { return };
    for &place in others {
        if product(&pages.all[place]) == product(&pages.all[original]) {
            pages.all[original].is_tiled |= pages.all[place].is_tiled;
            pages.all[place].role = Role::Duplicate(original);
        } else {
            original = place;
        }
    }
    for place in 0..pages.all.len() {
        if let Role::Duplicate(first) = pages.all[place].role
            && let further @ Role::Duplicate(_) = pages.all[first].role
        {
            pages.all[place].role = further;
        }
    }
}

/// Marks the duplicates among pages of one name and price, and gives the places of the others.
fn mark(pages: &mut Pages, group: &mut [usize], unfetched: Option<&Unfetched>) -> Vec<usize> {
    if let [only] = group {
        return vec![*only];
    }
    let tiled = group.iter().map(|at| &pages.all[*at]).filter(|page| page.is_tiled);
    let stems = tiled.map(|page| page.stem).chain(unfetched.map(|it| it.shortest.2));
    let tile_stems: Vec<u32> = stems.take(MAX_NAMESAKES).collect();
    let is_listed = |page: &PageFacts| page.is_tiled || tile_stems.contains(&page.stem);
    group.sort_unstable_by_key(|at| {
        let page = &pages.all[*at];
        let address = page.address.unwrap_or(AddressKind::Filter);
        (
            !is_listed(page),
            Reverse(page.offers),
            address,
            !page.is_tiled,
            page.address_length,
            page.key,
        )
    });
    let mut originals: Vec<usize> = Vec::new();
    for &place in &*group {
        let page = &pages.all[place];
        let is_original_of = |at: &&usize| {
            let original = &pages.all[**at];
            is_same_product(original, page, is_listed(original) && !is_listed(page))
        };
        match originals.iter().take(MAX_NAMESAKES).find(is_original_of) {
            Some(&original) => {
                pages.all[original].is_tiled |= pages.all[place].is_tiled;
                pages.all[place].role = Role::Duplicate(original);
            }
            None => originals.push(place),
        }
    }
    originals
}

/// Whether two pages with one name and price show one product. `is_sideways` says that listings
/// lead to the original and not to the other, which is then reached from the side.
fn is_same_product(original: &PageFacts, other: &PageFacts, is_sideways: bool) -> bool {
    let differ = |ours: u32, theirs: u32| ours != 0 && theirs != 0 && ours != theirs;
    let numbers = || original.numbers.into_iter().zip(other.numbers);
    if original.outline.heading == 0 || numbers().any(|(ours, theirs)| differ(ours, theirs)) {
        return false;
    }
    let are_single = original.offers == 1 && other.offers == 1;
    if are_single && original.options != other.options {
        return false;
    }
    // A page that lists variants may list others than its namesake does.
    if other.offers > 1 && (original.offers, original.options) != (other.offers, other.options) {
        return false;
    }
    let home = |page: &PageFacts| page.canonical.unwrap_or(page.key);
    let same_picture = !differ(original.image, other.image);
    let same_content = original.image == other.image && original.description == other.description;
    let same_template = original.outline.template == other.outline.template;
    // Some shops give many products one SKU, so a shared number needs a second sign.
    let same_cart_item =
        original.outline.cart_item != 0 && original.outline.cart_item == other.outline.cart_item;
    let same_number = numbers().any(|(ours, theirs)| ours != 0 && ours == theirs);
    same_cart_item
        || (same_picture && (same_number || home(original) == home(other)))
        || (same_content && original.stem == other.stem)
        || (is_sideways && (!same_template || (same_picture && original.shape != other.shape)))
}
