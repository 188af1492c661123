//! The signs for and against a page being a product's.

use stocktake_catalog::{Availability, NoteKind, Origin};
use url::Url;

use super::{PRODUCT, Signs, companion, listing};
use crate::{
    claim::Claim,
    embedded::WooListing,
    html::Tag,
    markup::opengraph,
    visible::{Sighting, Standing},
    weigh,
    words::{
        Meaning, NOTICES, TEXT,
        phrases::{INFORMATION, PRODUCT_FOLDERS},
    },
};

/// A shown price with these points is in the product's place.
const WELL_PLACED: i32 = 40;

/// A sign's name and points.
type Reason = (&'static str, i32);

/// The signs that hold.
pub(super) fn reasons(signs: &Signs) -> Vec<Reason> {
    let view = signs.evidence.view;
    let mut table = [in_favour(signs), against(signs)].concat();
    let points = sum(&table);
    // This costs more to look for, and matters only to a page that is nearly a product's.
    if (0..PRODUCT).contains(&points) {
        let is_numbered = points > 0 && weigh::sku_in_address(view).is_some();
        let is_sold_out = signs
            .evidence
            .statements
            .iter()
            .any(|said| said.says == Availability::OutOfStock && said.is_curt);
        table.push((is_numbered, ("number-in-address", 1)));
        let is_addressed =
            signs.price.shown_score >= WELL_PLACED && names_a_product(signs.evidence.context.url);
        table.push((is_addressed, ("product-address", 1)));
        table.push((is_numbered && is_sold_out, ("sold-out", 1)));
    }
    if sum(&table) >= PRODUCT {
        table.extend(other_purposes(signs));
    }
    table.into_iter().filter_map(|(holds, reason)| holds.then_some(reason)).collect()
}

fn sum(table: &[(bool, Reason)]) -> i32 {
    table.iter().filter(|(holds, _)| *holds).map(|(_, (_, points))| points).sum()
}

fn in_favour(signs: &Signs) -> Vec<(bool, Reason)> {
    let (price, view) = (signs.price, signs.evidence.view);
    let is_offered = signs.is_offered();
    let is_placed = price.shown_score >= WELL_PLACED;
    let is_clear = is_placed
        && !price.is_in_doubt
        && (price.is_displayed || view.buttons().iter().any(|button| button.is_certain));
    let is_tagged = opengraph::is_product(signs.metas)
        || signs.claims(&[Origin::OpenGraph]).any(|claim| claim.product.price.is_some());
    let has_real_button = view.buttons().iter().any(|button| button.is_certain);
    let is_alone = signs.tiles() == 0
        && view.title.node.is_some()
        && view.buttons().iter().any(|button| button.node.tag() != Tag::A);
    let says_no_price = price.why_none().is_some_and(|why| why != NoteKind::Free);
    let has_number = signs.has_label(&[Meaning::Sku, Meaning::Gtin, Meaning::Mpn]);
    vec![
        (signs.is_product_by_recipe, ("recipe", 100)),
        (is_offered, ("offer-in-markup", 6)),
        (!is_offered && signs.marked().next().is_some(), ("product-in-markup", 3)),
        (is_tagged, ("social-tags", 2)),
        (signs.claims(&[Origin::Embedded]).next().is_some(), ("product-in-scripts", 2)),
        (price.is_claimed() && !is_offered, ("claimed-price", 1)),
        (is_clear, ("price-by-heading", 2)),
        (price.shown_score > 0 && !is_clear, ("some-price", 1)),
        (is_placed && price.is_displayed, ("price-stands-out", 1)),
        (says_no_price, ("says-no-price", 3)),
        (price.why_none() == Some(NoteKind::Free), ("free", 1)),
        (has_real_button, ("buy-button", 2)),
        (!has_real_button && !view.buttons().is_empty(), ("buy-link", 1)),
        (is_alone, ("only-one-thing", 1)),
        (has_number, ("labelled-number", 2)),
        (!signs.evidence.statements.is_empty(), ("stock-statement", 1)),
    ]
}

fn against(signs: &Signs) -> Vec<(bool, Reason)> {
    let (price, view) = (signs.price, signs.evidence.view);
    let (buttons, tiles, heading) = (view.buttons(), signs.tiles(), &view.title.text);
    let is_listed = tiles >= 2 && buttons.is_empty();
    let is_summary = |claim: &Claim| {
        (claim.is_range || claim.product.price.is_none())
            && claim.product.sku.is_none()
            && claim.variants.is_empty()
    };
    let sums_up_tiles = is_listed
        && signs.marked().next().is_some()
        && signs.marked().all(is_summary)
        && price.shown_score < WELL_PLACED - 5;
    let is_elsewhere = WooListing::of(view).is_some_and(|listing| listing.is_sold_elsewhere);
    let mut table =
        vec![(sums_up_tiles, ("range-over-tiles", -6)), (is_elsewhere, ("sold-elsewhere", -50))];
    if signs.is_offered() {
        return table;
    }
    let seen = signs.shown.iter().find(|sighting| Some(sighting.node) == price.node);
    let is_named = !price.is_in_doubt
        && seen.is_some_and(|seen| {
            seen.roles.has(Meaning::Price) && !seen.roles.has(Meaning::From) && !seen.is_in_sentence
        });
    let is_above =
        seen.zip(view.title.node).is_some_and(|(seen, title)| seen.node.id() < title.id());
    // A bare price right by the heading is the page's own, whatever tiles follow.
    let is_by_heading = !price.is_in_doubt
        && seen.zip(view.title.node).is_some_and(|(seen, title)| {
            view.distance(title, seen.node) <= 2
                && seen.other_text <= 3
                && seen.worded.is_empty()
                && seen.standing == Standing::Main
                && seen.entry.is_none()
        });
    let is_several = price.is_in_doubt && buttons.len() > 1 && !signs.has_label(&[Meaning::Sku]);
    let address = signs.evidence.context.url;
    let is_front_page = address.path() == "/" && address.query().is_none();
    let notice = NOTICES.read(heading);
    let is_error = notice.has(Meaning::NotFound)
        && (buttons.is_empty() || (heading.split(' ').count() <= 4 && tiles > 0));
    let is_about_shipping =
        buttons.is_empty() && heading.len() < 32 && TEXT.read(heading).has(Meaning::Shipping);
    let other_types =
        ["Article", "BlogPosting", "NewsArticle", "CollectionPage", "SearchResultsPage"];
    table.extend([
        (seen.is_some_and(|seen| is_lone_entry(signs, seen)), ("list-of-one", -8)),
        (
            is_listed
                && !price.is_claimed()
                && !is_named
                && !is_by_heading
                && price.why_none().is_none(),
            ("tiles-and-no-button", -1),
        ),
        (is_above && !is_named && buttons.is_empty(), ("price-above-heading", -1)),
        (is_several, ("several-things", -4)),
        (
            is_front_page && (tiles > 0 || !buttons.iter().any(|button| button.is_certain)),
            ("front-page", -3),
        ),
        (notice.has(Meaning::Results), ("search-results", -4)),
        (is_error, ("error-heading", -3)),
        (is_about_shipping, ("shipping-page", -2)),
        (signs.graph.has(&other_types), ("other-type-in-markup", -2)),
    ]);
    table
}

/// The signs that a page which would pass for a product's is a listing, a review or a legal text.
fn other_purposes(signs: &Signs) -> Vec<(bool, Reason)> {
    let price = signs.price;
    let view = signs.evidence.view;
    let mut table = vec![
        (listing::is_declared(view), ("listing-by-platform", -20)),
        (companion::is_companion(signs), ("about-a-product", -50)),
    ];
    let is_placed = price.shown_score >= WELL_PLACED;
    let has_real_button = view.buttons().iter().any(|button| button.is_certain);
    let opens_with_tiles = listing::opens_with_tiles(signs);
    if signs.is_offered() {
        // Categories are marked as products to get stars in search results.
        let is_summary = signs.marked().all(|claim| claim.is_range && claim.variants.is_empty());
        let is_listed = !is_placed
            && opens_with_tiles
            && (is_summary && price.node.is_none() || listing::has_toolbar(signs));
        table.push((is_listed, ("markup-over-tiles", -12)));
        return table;
    }
    let is_on_sale = is_placed && has_real_button && !opens_with_tiles;
    let has_list = listing::first_tile(signs).is_some();
    let is_of_tile = price.node.is_none()
        && signs
            .shown
            .iter()
            .any(|s| s.standing == Standing::Tile && Some(s.amount) == price.amount());
    let is_far = view.title.node.zip(price.node).is_some_and(|(a, b)| view.distance(a, b) > 20);
    let is_one_of_many = is_far
        && signs.shown.len() > 6
        && view.buttons().is_empty()
        && !price.is_claimed()
        && !signs.has_label(&[Meaning::Sku]);
    let heading = &view.title.text;
    // A product may be called "Privacy Screen".
    let is_unsold = !is_placed && !has_real_button;
    let is_information = (!is_on_sale && INFORMATION.is_all_of(heading))
        || (is_unsold && heading.len() <= 60 && INFORMATION.is_in(heading));
    let is_in_folder = !is_on_sale && listing::is_in_listing_folder(signs.evidence.context.url);
    table.extend([
        (
            opens_with_tiles && !is_placed && !signs.has_label(&[Meaning::Sku]),
            ("opens-with-tiles", -2),
        ),
        (opens_with_tiles && is_of_tile, ("price-of-a-tile", -4)),
        (has_list && listing::has_toolbar(signs), ("toolbar-over-tiles", -6)),
        (is_in_folder && signs.shown.len() > 2, ("listing-address", -2)),
        (
            !price.is_claimed() && signs.shown.len() > 2 && listing::is_priced_in_grid(signs),
            ("price-in-a-grid", -6),
        ),
        (is_one_of_many, ("one-price-of-many", -1)),
        (is_information, ("information-heading", -6)),
    ]);
    table
}

/// Whether an address is like `/product/kettle`, `/kettle-4021337` or `?product_id=7`.
fn names_a_product(address: &Url) -> bool {
    let mut segments = address.path().trim_end_matches('/').rsplit('/');
    let last = segments.next().unwrap_or_default();
    let has_long_number = last.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() >= 7);
    let is_id = |key: &str| {
        ["pid", "product_id", "products_id", "productid", "id_product"]
            .iter()
            .any(|own| own.eq_ignore_ascii_case(key))
    };
    has_long_number
        || segments.next().is_some_and(|folder| PRODUCT_FOLDERS.is_all_of(folder))
        || address.query_pairs().any(|(key, _)| is_id(&key))
}

/// In a list of one, all that speaks for a product stands in the entry with its link.
fn is_lone_entry(signs: &Signs, seen: &Sighting) -> bool {
    let (evidence, view) = (signs.evidence, signs.evidence.view);
    let Some(entry) = seen.entry.filter(|_| !signs.price.is_claimed()) else { return false };
    let buttons = view.buttons().iter().map(|button| button.node);
    let labels = evidence.labelled.iter().map(|found| found.node);
    let mut others = buttons.chain(labels).chain(evidence.statements.iter().map(|said| said.node));
    others.all(|node| {
        entry.contains(node) || (entry.tag() == Tag::Text && view.distance(entry, node) == 0)
    })
}

impl Signs<'_, '_> {
    fn claims(&self, origins: &'static [Origin]) -> impl Iterator<Item = &Claim> {
        self.evidence.claims.iter().filter(|claim| origins.contains(&claim.origin))
    }

    fn marked(&self) -> impl Iterator<Item = &Claim> {
        self.claims(&[Origin::JsonLd, Origin::Microdata, Origin::Rdfa])
    }

    pub(super) fn is_offered(&self) -> bool {
        self.marked().any(|claim| {
            claim.product.price.is_some()
                || claim.product.sku.is_some()
                || !claim.variants.is_empty()
        })
    }

    fn has_label(&self, kinds: &[Meaning]) -> bool {
        self.evidence.labelled.iter().any(|found| found.kind.has_any(kinds) && !found.is_named_only)
    }

    fn tiles(&self) -> usize {
        self.shown.iter().filter(|sighting| sighting.standing == Standing::Tile).count()
    }
}
