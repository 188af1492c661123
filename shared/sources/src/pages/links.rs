//! Resolves a page's links and checks them against the crawl's rules.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use stocktake_extract::{Link, Listing, Recipe};
use stocktake_frontier::{Address, Anchor, Rules, SkipReason, robots::Robots};
use url::Url;

use super::recipe;

/// Menus and footers come to far fewer links than this.
const CACHED_LINKS: usize = 4096;
/// Stands for the language of a link that is known to be a translation, whatever its own tag.
pub(super) const TRANSLATION: &str = "x-translation";

type Resolved = Option<(Arc<Address>, Option<SkipReason>)>;

/// Most of a page's links are on every page, so each is parsed and checked once.
pub(super) struct Resolver {
    pub(super) rules: Arc<Rules>,
    pub(super) robots: Arc<Robots>,
    recipe: Option<Recipe>,
    /// The links met lately and those before them. One that is met again moves up, so the ones on
    /// every page stay.
    cache: Mutex<[HashMap<String, Resolved>; 2]>,
}

impl Resolver {
    pub(super) fn new(rules: Arc<Rules>, robots: Arc<Robots>, recipe: Option<Recipe>) -> Self {
        Self { rules, robots, recipe, cache: Mutex::default() }
    }

    /// Why an address of the site is never fetched, if it is not.
    pub(super) fn refusal(&self, address: &Address) -> Option<SkipReason> {
        self.rules
            .refusal(address, &self.robots)
            .or_else(|| recipe::judge(self.recipe.as_ref(), address.url()).0)
    }

    /// The anchors of a page. Only the links to the crawl's site stay in `links`.
    pub(super) fn anchors(&self, base: &Url, links: &mut Vec<Link>) -> Vec<Anchor> {
        let same_origin =
            base[..url::Position::BeforePath] == self.rules.start[..url::Position::BeforePath];
        let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        let mut anchors = Vec::with_capacity(links.len());
        links.retain(|link| {
            let href = link.href.as_str();
            // These mean the same on every page of the site.
            let is_shared = same_origin
                && (href.starts_with('/')
                    || href.starts_with("https://")
                    || href.starts_with("http://"));
            let resolved = match cache[0].get(href).filter(|_| is_shared) {
                Some(resolved) => resolved.clone(),
                None if is_shared => {
                    let (href, resolved) = cache[1]
                        .remove_entry(href)
                        .unwrap_or_else(|| (href.to_owned(), self.resolve(base, href)));
                    if cache[0].len() >= CACHED_LINKS {
                        cache[1] = std::mem::take(&mut cache[0]);
                    }
                    cache[0].insert(href, resolved.clone());
                    resolved
                }
                None => self.resolve(base, href),
            };
            let Some((address, refusal)) = resolved else { return false };
            let is_translation = link.language.as_deref().is_some_and(|tag| {
                tag == TRANSLATION || self.rules.translations.is_other_language(tag)
            });
            let refusal = refusal.or(is_translation.then_some(SkipReason::Translation));
            let (_, wanted) = recipe::judge(self.recipe.as_ref(), address.url());
            anchors.push(Anchor {
                address,
                refusal,
                next: link.next,
                pictured: link.pictured,
                aside: link.aside,
                number: link.number,
                wanted,
                tile: None,
            });
            true
        });
        anchors
    }

    /// Makes the links of a listing's tiles whole addresses. Tiles that lead off the site, or to
    /// pages that are never fetched, are dropped.
    pub(super) fn resolve_tiles(&self, base: &Url, listing: &mut Listing) {
        listing.tiles.retain_mut(|tile| match self.resolve(base, &tile.link) {
            Some((address, None)) => {
                tile.link = address.url().to_string();
                true
            }
            _ => false,
        });
    }

    fn resolve(&self, base: &Url, href: &str) -> Resolved {
        let address = self.rules.on_site(base.join(href).ok()?)?;
        let refusal = self.refusal(&address);
        Some((Arc::new(address), refusal))
    }
}
