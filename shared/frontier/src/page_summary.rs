//! Reduces a page that was read to a [`Visit`]: what it shows that no earlier page did.

use foldhash::HashMap;

use crate::{
    address::{PageKey, mix},
    candidate::Discovery,
    follow::SourcePage,
    frontier::{Frontier, PageState},
    seen::{Anchor, Seen},
    visit::Visit,
};

/// The most links of a navigation page that are kept to see later whether it lists products.
const MAX_SAMPLE_LINKS: usize = 48;

impl Frontier {
    /// Summarizes a page. `anchors` are those of its links that may be followed.
    pub(crate) fn summarize(&self, source: &SourcePage, anchors: &[Anchor], seen: &Seen) -> Visit {
        let mut visit = Visit {
            page: source.page.clone(),
            new_content: Vec::new(),
            is_product: source.is_product,
            first_links: Vec::new(),
            link_fingerprints: Vec::new(),
            sample_links: Vec::new(),
            new_details: None,
            tiles: self.tile_update(source.page, seen),
            has_tiles: false,
            has_product_count: seen.is_counted,
        };
        if source.is_product {
            if self.is_unseen(seen.details) {
                visit.new_details = Some(seen.details);
            }
            visit.new_content.extend(seen.offers.iter().filter(|offer| self.is_unseen(**offer)));
        } else {
            self.summarize_navigation(source, anchors, &seen.title, &mut visit);
            self.trim_sample_links(&mut visit.sample_links);
        }
        visit
    }

    /// Fills in what the title and links of a navigation page show.
    fn summarize_navigation(
        &self,
        source: &SourcePage,
        anchors: &[Anchor],
        title: &str,
        visit: &mut Visit,
    ) {
        let links = content_links(source, anchors);
        let is_later_page = source.page.is_later_page();
        let is_paginated = is_later_page || !source.pagination_links.counter_by_index.is_empty();
        let is_filtered_view = match &source.page.discovery {
            Discovery::Refinement(refinement) => !refinement.in_path,
            _ => false,
        };
        let has_tiles = links.iter().any(|anchor| anchor.tile.is_some());
        let mut link_counts: HashMap<PageKey, u64> = HashMap::default();
        for anchor in &links {
            *link_counts.entry(anchor.address.key()).or_default() += 1;
        }

        // The page's fingerprint covers its title and its links, in any order. Text links to its
        // own path are left out, because they vary with the parameters that it was fetched with.
        let mut page_fingerprint = mix(0, title);
        for anchor in links {
            let key = anchor.address.key();
            // Removing the count skips all further links to the same page.
            let Some(link_count) = link_counts.remove(&key) else { continue };
            if anchor.address.path != source.address.path || anchor.pictured {
                page_fingerprint = page_fingerprint.wrapping_add(key.0);
            }
            let cannot_be_product = matches!(
                self.resolved_state(key),
                Some(PageState::Navigation | PageState::Gone | PageState::Skipped(_))
            );
            if cannot_be_product {
                continue;
            }

            if !is_filtered_view
                && let Some(fingerprint) = anchor.tile.map(tile_fingerprint)
                && self.is_unseen(fingerprint)
            {
                visit.link_fingerprints.push(fingerprint);
            }
            let earns_no_credit = is_filtered_view && self.is_shown_unfiltered(anchor, has_tiles);
            if !self.is_linked(key) && !earns_no_credit {
                visit.first_links.push(key);
            }

            let fingerprint = link_fingerprint(source.first_page(), key, link_count);
            let is_new_in_listing = !is_later_page || self.is_unseen(fingerprint);
            if is_new_in_listing {
                if is_paginated {
                    visit.link_fingerprints.push(fingerprint);
                }
                visit.sample_links.push(key);
                if anchor.tile.is_some() {
                    visit.has_tiles = true;
                }
            }
        }
        if self.is_unseen(page_fingerprint) {
            visit.new_content.push(page_fingerprint);
        }
    }

    /// Whether a link on a filtered view leads to a product that is found without the filter.
    ///
    /// That holds for a tile which an unfiltered listing has shown, even with another URL. It also
    /// holds for a known product that is linked outside the page's grid, as in a side box.
    fn is_shown_unfiltered(&self, anchor: &Anchor, page_has_tiles: bool) -> bool {
        match anchor.tile {
            Some(product) => self.fingerprints.contains(&tile_fingerprint(product)),
            None => page_has_tiles && self.is_product(anchor.address.key()),
        }
    }

    /// Keeps as few links as are needed to tell whether the page lists products. One link is
    /// enough if it is a known product.
    fn trim_sample_links(&self, links: &mut Vec<PageKey>) {
        // `false` sorts first, so known products come first.
        links.sort_by_key(|key| !self.is_product(*key));
        let has_known_product = links.first().is_some_and(|key| self.is_product(*key));
        if has_known_product {
            links.truncate(1);
        } else {
            links.truncate(MAX_SAMPLE_LINKS);
        }
    }

    fn is_unseen(&self, fingerprint: u64) -> bool {
        !self.fingerprints.contains(&fingerprint)
    }
}

/// A page's links without pagination and refused links, with the likeliest products first: main
/// content before menus, images before text, and other paths before the page's own.
fn content_links<'a>(source: &SourcePage, anchors: &'a [Anchor]) -> Vec<&'a Anchor> {
    let mut links = Vec::new();
    for (index, anchor) in anchors.iter().enumerate() {
        if anchor.refusal.is_none() && !source.pagination_links.contains(index) {
            links.push(anchor);
        }
    }
    links.sort_by_key(|anchor| {
        (anchor.aside, !anchor.pictured, anchor.address.path == source.address.path)
    });
    links
}

/// The fingerprint which records that an unfiltered listing has a tile for this product.
fn tile_fingerprint(product: u64) -> u64 {
    mix(product, "listed")
}

/// The fingerprint which records that a page of a listing links `target` this many times.
///
/// The count matters for a product that the menu links on every page: the one page that also lists
/// it has one more link to it, and so still shows something new.
fn link_fingerprint(first_page: PageKey, target: PageKey, link_count: u64) -> u64 {
    target.0.wrapping_add(link_count) ^ first_page.0.rotate_left(17)
}
