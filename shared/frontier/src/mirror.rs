//! Knows a second copy of the shop by its front page.
//!
//! A shop may keep a market in a folder of any name, such as `/abroad/` or `/trade/`. Its front
//! page links the same menu and footer as the start page does, each moved into that folder. A
//! category never does that: it links the rest of the shop where it is.

use foldhash::HashSet;

use crate::{Rules, Selector, address::Address, frontier::Frontier, seen::Seen};

/// Fewer links than this say nothing.
const LEAST_LINKS: usize = 4;

impl Frontier {
    /// The folder of the copy whose front page this is, if it is one.
    pub(crate) fn mirror(&self, rules: &Rules, page: &Address, seen: &Seen) -> Option<Selector> {
        let start = Address::new(rules.start.clone());
        let name = page.folder().strip_prefix(start.folder())?.strip_prefix('/')?;
        if name.contains('/') || !seen.offers.is_empty() || !page.params.is_empty() {
            return None;
        }
        let folder = Selector::Folder(page.folder().to_owned());
        // A category's products may each have an address outside it too, so they say nothing.
        let pictured = seen.anchors.iter().filter(|anchor| anchor.pictured);
        let mut links: HashSet<_> = pictured.map(|anchor| anchor.address.key()).collect();
        let (mut moved, mut elsewhere) = (0, 0);
        for anchor in seen.anchors.iter().filter(|anchor| anchor.refusal.is_none()) {
            let link = &*anchor.address;
            // The ways back to the other markets' front pages are no part of the copy.
            let is_front =
                |front: &Address| link.folder() == front.folder() && link.params.is_empty();
            if is_front(page) || is_front(&start) || !links.insert(link.key()) {
                continue;
            }
            if !folder.selects(link) {
                elsewhere += 1;
            } else if self.knows_original(link, &start, page) {
                moved += 1;
            }
        }
        if moved >= LEAST_LINKS && moved >= 2 * elsewhere { Some(folder) } else { None }
    }

    /// Whether the link is known, as no product, without the copy's folder.
    fn knows_original(&self, link: &Address, start: &Address, copy: &Address) -> bool {
        let mut url = link.url().clone();
        url.set_path(&[start.folder(), &link.path[copy.folder().len()..]].concat());
        let original = Address::new(url).key();
        self.knows(original) && !self.is_product(original)
    }
}
