//! Finds the pages that look like products of our market only when they are seen alone.
//!
//! No page that a tile leads to is ever overruled here.

use foldhash::{HashMap, HashSet};
use stocktake_extract::PageKind;

use crate::pages::{PageFacts, Pages, Role};

/// Fewer listings than this say nothing about their template.
const LEAST_LISTINGS: u32 = 3;

/// What the pages of one template are.
#[derive(Debug, Clone, Copy, Default)]
struct Template {
    listings: u32,
    priced: u32,
    /// Those with a price that a tile leads to.
    tiled: u32,
}

/// The kinds of a crawl's pages, by the template of their content and the shape of their address.
#[derive(Default)]
pub(crate) struct Templates {
    by_content: HashMap<u32, Template>,
    /// The pairs of content template and address shape that have a tiled product.
    of_products: HashSet<(u32, u32)>,
}

impl Templates {
    pub(crate) fn of(pages: &Pages) -> Self {
        let mut templates = Self::default();
        for page in &pages.all {
            let template = templates.by_content.entry(page.outline.template).or_default();
            template.listings += u32::from(page.offers == 0 && page.has_tiles);
            template.priced += u32::from(page.price.is_some());
            if page.price.is_some() && page.is_tiled {
                template.tiled += 1;
                templates.of_products.insert((page.outline.template, page.shape));
            }
        }
        templates
    }

    /// Whether a page is built and addressed as the shop's listed products are.
    pub(crate) fn is_like_products(&self, page: &PageFacts) -> bool {
        self.of_products.contains(&(page.outline.template, page.shape))
    }

    fn of_page(&self, page: &PageFacts) -> Template {
        self.by_content.get(&page.outline.template).copied().unwrap_or_default()
    }
}

/// Gives each page that is no product of our market its role.
pub(crate) fn assign(pages: &mut Pages, templates: &Templates) {
    let is_listing = |page: &&PageFacts| page.kind == Some(PageKind::Listing) && page.has_tiles;
    let listings: HashSet<(u32, u32, u32)> =
        pages.all.iter().filter(is_listing).map(likeness).collect();
    let has_priced = pages.all.iter().any(|page| page.price.is_some());
    let has_tiled = pages.all.iter().any(|page| page.price.is_some() && page.is_tiled);
    // A theme may name its language carelessly, so another counts only beside products in ours.
    let has_own_language =
        pages.all.iter().any(|page| page.price.is_some() && !page.in_other_language);
    for page in pages.all.iter_mut().filter(|page| page.offers > 0 && !page.is_tiled) {
        let template = templates.of_page(page);
        let is_sure_product = page.price_is_sure && page.outline.can_be_ordered;
        let is_among_listings = has_tiled
            && template.tiled == 0
            && template.listings >= LEAST_LISTINGS.max(template.priced)
            && !is_sure_product
            && page.numbers[..3] == [0; 3];
        page.role = if page.in_other_language && has_own_language {
            Role::Foreign
        } else if listings.contains(&likeness(page)) || is_among_listings {
            Role::Listing
        } else if page.price.is_none() && has_priced && !may_be_product(page, template) {
            Role::NoProduct
        } else {
            Role::AsRead
        };
    }
}

/// What a listing has in common with its filtered views: the address but for the filter, the
/// template and the heading.
fn likeness(page: &PageFacts) -> (u32, u32, u32) {
    (page.stem, page.outline.template, page.outline.heading)
}

/// Whether a page without a price has anything of a product about it.
fn may_be_product(page: &PageFacts, template: Template) -> bool {
    page.outline.can_be_ordered || page.numbers != [0; 4] || template.priced > 0
}
