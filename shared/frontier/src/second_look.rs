//! What the tiles of a shop's listings ask for once all else is read.
//!
//! Two kinds of page get a second look. One is a tile's page that the crawl left as a trap or a
//! duplicate, though no page read has that tile's name and price. The other is the proper address
//! of a product that was first met under another: its canonical one, or else its shortest tile
//! link. That is fetched only if the shop's pages differ by address, as breadcrumbs do, so that the
//! catalog does not depend on which address came first.

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use crate::{
    address::{Address, PageKey},
    candidate::{Candidate, Lead},
    frontier::{Frontier, State},
    seen::Seen,
};

/// Products that are read at a second address before it is believed that all read alike.
const SAMPLE: usize = 12;

/// What is known of the products that tiles show. A product is a digest of its name and price.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Tiles {
    /// The product of each tile link that the crawl might leave out, and the link's length.
    links: HashMap<PageKey, (u64, usize)>,
    /// The products that have a page which is read, or is sure to be, at a proper address.
    at_home: HashSet<u64>,
    /// The product pages that were read at an address which may not be the proper one.
    strays: HashMap<PageKey, Stray>,
    /// The pages that got a second look.
    looked_at: HashSet<PageKey>,
    /// How many products were read a second time.
    repeats: usize,
    /// Whether one of them read differently then.
    addresses_matter: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stray {
    product: u64,
    canonical: Option<String>,
    /// It names itself as canonical, which some shops do at every address.
    is_canonical: bool,
    /// Its variants' addresses may be made from its own, so only the proper page can give them.
    has_variants: bool,
}

/// What one page adds to [`Tiles`].
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct TileNews {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    links: Vec<(PageKey, u64, usize)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    at_home: Vec<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stray: Option<Stray>,
}

impl TileNews {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl Tiles {
    pub(crate) fn add(&mut self, page: PageKey, news: TileNews) {
        self.links.extend(news.links.into_iter().map(|(key, product, len)| (key, (product, len))));
        self.at_home.extend(news.at_home);
        self.strays.extend(news.stray.map(|stray| (page, stray)));
    }

    pub(crate) fn note_look(&mut self, page: PageKey) {
        self.looked_at.insert(page);
    }

    /// Notes that a known product was read again, and whether any detail was new.
    pub(crate) fn note_repeat(&mut self, differs: bool) {
        self.repeats += 1;
        self.addresses_matter |= differs;
    }
}

impl Frontier {
    pub(crate) fn tile_news(&self, page: &Candidate, seen: &Seen) -> TileNews {
        let mut news = TileNews::default();
        if let Some(product) = seen.product {
            if !page.is_named() {
                let canonical = seen.canonical.as_ref().map(|it| it.url().to_string());
                news.stray = Some(Stray {
                    product,
                    canonical,
                    is_canonical: seen.is_canonical,
                    has_variants: seen.offers.len() > 1,
                });
            } else if !self.tiles.at_home.contains(&product) {
                news.at_home.push(product);
            }
        }
        for anchor in seen.anchors.iter().filter(|anchor| anchor.refusal.is_none()) {
            let Some(product) = anchor.tile else { continue };
            let key = anchor.address.key();
            if self.tiles.at_home.contains(&product) || self.tiles.links.contains_key(&key) {
                continue;
            }
            let is_named = self.pending.get(&key).is_some_and(|(_, page)| page.is_named());
            let is_read_at_home = self.states.get(&key) == Some(&State::Product)
                && !self.tiles.strays.contains_key(&key);
            if is_named || is_read_at_home {
                news.at_home.push(product);
            } else {
                news.links.push((key, product, anchor.address.url().as_str().len()));
            }
        }
        news.links.dedup();
        news.at_home.dedup();
        news
    }

    /// The pages to fetch after all. Nothing may be under way.
    pub fn second_looks(&self) -> Vec<Candidate> {
        let tiles = &self.tiles;
        let mut by_product: HashMap<u64, Vec<(usize, PageKey)>> = HashMap::default();
        for (key, (product, length)) in &tiles.links {
            if !tiles.at_home.contains(product) {
                by_product.entry(*product).or_default().push((*length, *key));
            }
        }
        let canonicals_choose = tiles.strays.values().any(|stray| stray.canonical.is_some());
        let mut read = HashSet::default();
        let mut homeless = HashMap::default();
        let mut homes = Vec::new();
        for (key, stray) in &tiles.strays {
            let tiled_as = tiles.links.get(key).map(|(product, _)| *product);
            read.insert(stray.product);
            match &stray.canonical {
                Some(canonical) => homes.extend(self.unread_canonical(canonical)),
                None if stray.is_canonical && canonicals_choose => {}
                None => {
                    for product in [stray.product].into_iter().chain(tiled_as) {
                        *homeless.entry(product).or_insert(false) |= stray.has_variants;
                    }
                }
            }
        }
        let mut unread = Vec::new();
        for (product, mut links) in by_product {
            links.sort_unstable();
            let waiting = |(_, key): &(usize, PageKey)| {
                self.pending.get(key).map(|(_, page)| page).filter(|page| !page.outside)
            };
            let is_read =
                read.contains(&product) || links.iter().any(|(_, key)| self.was_asked(*key));
            if !is_read {
                unread.extend(links.iter().find_map(waiting).map(|page| again(page, Lead::Tile)));
            } else if let Some(is_needed) = homeless.get(&product) {
                let home = waiting(&links[0]).map(|page| again(page, Lead::Home));
                if *is_needed { &mut unread } else { &mut homes }.extend(home);
            }
        }
        homes.sort_unstable_by_key(|page| page.key);
        homes.dedup_by_key(|page| page.key);
        if !tiles.addresses_matter {
            homes.truncate(SAMPLE.saturating_sub(tiles.repeats));
        }
        unread.sort_unstable_by_key(|page| page.key);
        unread.extend(homes);
        unread
    }

    fn was_asked(&self, key: PageKey) -> bool {
        !self.pending.contains_key(&key) && self.states.contains_key(&key)
    }

    fn unread_canonical(&self, canonical: &str) -> Option<Candidate> {
        let address = Address::new(canonical.parse().ok()?);
        match self.states.get(&address.key()) {
            _ if self.tiles.looked_at.contains(&address.key()) => None,
            // An alias was taken to be the page that named it.
            None | Some(State::Pending | State::Alias(_)) => {
                Some(Candidate::plain(&address, 1, Lead::Home))
            }
            Some(_) => None,
        }
    }
}

fn again(page: &Candidate, lead: Lead) -> Candidate {
    Candidate { lead, twin: None, ..page.clone() }
}
