//! Recognises a second copy of the shop by its front page.
//!
//! A shop may keep another market in a folder of any name, such as `/abroad/` or `/trade/`. That
//! front page has the same menu and footer as the start page, with each link moved into the
//! folder: `/trade/about` for `/about`. A category does not do that. It links the rest of the shop
//! at the usual addresses.

use foldhash::HashSet;

use crate::{Rules, Selector, address::Address, frontier::Frontier, seen::Seen};

/// A page needs at least this many moved links to be the front page of a mirror.
const MIN_MOVED_LINKS: usize = 4;

impl Frontier {
    /// If the page is the front page of a mirror of the shop, the mirror's folder.
    pub(crate) fn mirror_folder(
        &self,
        rules: &Rules,
        page: &Address,
        seen: &Seen,
    ) -> Option<Selector> {
        let start = rules.start_address();
        if !is_directly_below(page, &start) || !seen.offers.is_empty() || !page.params.is_empty() {
            return None;
        }
        let folder = Selector::Folder(page.folder().to_owned());
        // Pages with an image link are not counted. They may be a category's products, which often
        // have a second address outside the category.
        let image_links = seen.anchors.iter().filter(|anchor| anchor.pictured);
        let mut handled: HashSet<_> = image_links.map(|anchor| anchor.address.key()).collect();
        let mut moved_links = 0;
        let mut outside_links = 0;
        for anchor in seen.allowed_anchors() {
            let link = &*anchor.address;
            // A market switcher links both front pages, which shows nothing.
            let is_front_page = link.params.is_empty()
                && (link.folder() == page.folder() || link.folder() == start.folder());
            if is_front_page {
                continue;
            }
            let is_first_mention = handled.insert(link.key());
            if !is_first_mention {
                continue;
            }
            if !folder.selects(link) {
                outside_links += 1;
            } else if self.knows_original(link, &start, page) {
                moved_links += 1;
            }
        }
        let is_mirror = moved_links >= MIN_MOVED_LINKS && moved_links >= 2 * outside_links;
        if is_mirror { Some(folder) } else { None }
    }

    /// Whether the link without the mirror's folder, such as `/about` for `/trade/about`, is a
    /// page that was found before and is not known to be a product.
    fn knows_original(&self, link: &Address, start: &Address, mirror: &Address) -> bool {
        let path_in_mirror = &link.path[mirror.folder().len()..];
        let mut url = link.url().clone();
        url.set_path(&[start.folder(), path_in_mirror].concat());
        let original = Address::new(url).key();
        self.knows(original) && !self.is_product(original)
    }
}

/// Whether a page is exactly one folder below another, as `/shop/trade/` is below `/shop/`.
fn is_directly_below(page: &Address, parent: &Address) -> bool {
    let Some(rest) = page.folder().strip_prefix(parent.folder()) else { return false };
    rest.strip_prefix('/').is_some_and(|name| !name.contains('/'))
}
