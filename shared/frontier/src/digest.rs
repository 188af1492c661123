//! Turns what was learned about a page into changes of the frontier.

use foldhash::{HashMap, HashSet};

use crate::{
    Rules, Scope, SkipReason,
    address::{Address, PageKey, mix},
    candidate::{Candidate, Lead},
    follow::Origin,
    frontier::{Change, Delta, Frontier, State, Visit},
    paging::{self, Pagers},
    seen::{Anchor, Seen},
    session::Sessions,
    translation,
};

const MAX_WITNESSES: usize = 48;

impl Frontier {
    /// The changes that follow from reading a page.
    pub fn digest(
        &self,
        rules: &Rules,
        page: &Candidate,
        address: &Address,
        seen: &Seen,
    ) -> Vec<Change> {
        let Some(sessions) = Sessions::of(rules, address, seen, &self.met) else {
            return self.digest_plain(rules, page, address, seen, []);
        };
        let (address, seen) = (sessions.strip(address), sessions.strip_links(seen));
        self.digest_plain(rules, page, &address, &seen, sessions.marks())
    }

    /// An address as it is fetched: without the parameters that pages have shown to be a session,
    /// or to say only how a product was reached.
    pub fn plain_address(&self, address: &Address) -> Address {
        let address = Sessions::strip_known(address, &self.met);
        self.incidental.strip(&address).unwrap_or(address)
    }

    /// The same for a page whose addresses hold no session. `marks` are remembered as met.
    fn digest_plain(
        &self,
        rules: &Rules,
        page: &Candidate,
        address: &Address,
        seen: &Seen,
        marks: impl IntoIterator<Item = u64>,
    ) -> Vec<Change> {
        if page.depth > 0
            && let Some(folder) = self.mirror(rules, address, seen)
        {
            return vec![
                Change::skipped(page.key, SkipReason::Translation),
                Change::closed(folder),
            ];
        }
        let stripped = self.incidental.strip_links(seen);
        let seen = stripped.as_ref().unwrap_or(seen);
        let is_product = !seen.offers.is_empty();
        let root = match &page.lead {
            Lead::Pager(paging) => paging.root.parse().ok(),
            Lead::Refinement(refinement) if !is_product => refinement.root.parse().ok(),
            Lead::Variant(root) if is_product => root.parse().ok(),
            _ => None,
        };
        let mut origin = Origin {
            rules,
            start: Address::new(rules.start.clone()),
            page,
            address,
            root: root.map_or_else(|| address.clone(), Address::new),
            is_product,
            pagers: Pagers::default(),
            currency_switches: translation::currency_switches(address, &seen.anchors),
        };
        let follows_links = rules.scope != Scope::List && (is_product || !page.outside);
        let anchors = if follows_links { seen.anchors.as_slice() } else { &[] };
        if !is_product {
            origin.pagers = paging::find(
                address,
                origin.paging().map(|paging| paging.counter.as_str()),
                anchors,
            );
        }
        let mut visit = self.describe(&origin, anchors, seen);
        visit.fresh_links.extend(marks);
        // A page that only repeats its listing's earlier pages ends the paging.
        let repeats = origin.paging().is_some() && visit.witnesses.is_empty();
        let mut changes = vec![Change(Delta::Visited(Box::new(visit)))];
        let mut done: HashSet<PageKey> = [page.key].into_iter().collect();
        let spellings = seen.variants.iter().copied().chain([address.key()]);
        for key in spellings.filter(|key| done.insert(*key) && !self.knows(*key)) {
            changes.push(Change(Delta::Ended(key, State::Alias(page.key))));
        }
        if let Some(canonical) = seen.canonical.as_ref().filter(|_| is_product) {
            changes.extend(
                self.named_canonical(address, canonical)
                    .inspect(|_| _ = done.insert(canonical.key())),
            );
        }
        if is_product
            && !page.is_named()
            && let Some((dropped, trial)) = self.dropped_by(address, seen)
        {
            changes.push(Change(Delta::Dropped(dropped)));
            if let Some(trial) = trial {
                done.insert(trial.key);
                changes.push(Change(Delta::Found(trial)));
            }
        }
        // A product is often linked twice, and only the link with the picture shows what it is.
        let mut order: Vec<_> =
            anchors.iter().enumerate().filter(|(_, anchor)| self.is_news(anchor)).collect();
        order.sort_by_key(|(place, anchor)| {
            !(anchor.pictured || origin.pagers.by_place.contains_key(place))
        });
        for (place, anchor) in order {
            if done.insert(anchor.address.key())
                && !(repeats && origin.pagers.by_place.contains_key(&place))
            {
                changes.extend(self.follow(&origin, place, anchor));
            }
        }
        changes
    }

    /// Whether a link leads to an unknown page, or shows a doubtful one to be a listed product.
    fn is_news(&self, anchor: &Anchor) -> bool {
        let key = anchor.address.key();
        let is_upgrade = || {
            self.pending.get(&key).is_some_and(|(_, page)| page.outside && page.lead == Lead::Link)
        };
        !self.knows(key) || (anchor.pictured && !anchor.aside && is_upgrade())
    }

    fn describe(&self, origin: &Origin, anchors: &[Anchor], seen: &Seen) -> Visit {
        let mut visit = Visit {
            page: origin.page.clone(),
            novelties: Vec::new(),
            is_product: origin.is_product,
            first_links: Vec::new(),
            fresh_links: Vec::new(),
            witnesses: Vec::new(),
            new_details: None,
            tiles: self.tile_news(origin.page, seen),
            has_tiles: false,
            is_counted: seen.is_counted,
        };
        if origin.is_product {
            visit.new_details = Some(seen.details).filter(|details| !self.met.contains(details));
            visit.novelties.extend(seen.offers.iter().filter(|offer| !self.met.contains(offer)));
            return visit;
        }
        let is_paged = origin.paging().is_some() || !origin.pagers.by_place.is_empty();
        let mut links: Vec<&Anchor> = (anchors.iter().enumerate())
            .filter(|(place, anchor)| {
                anchor.refusal.is_none() && !origin.pagers.by_place.contains_key(place)
            })
            .map(|(_, anchor)| anchor)
            .collect();
        links.sort_by_key(|anchor| {
            (anchor.aside, !anchor.pictured, anchor.address.path == origin.address.path)
        });
        let is_view = matches!(&origin.page.lead, Lead::Refinement(it) if !it.in_path);
        let has_tiles = links.iter().any(|anchor| anchor.tile.is_some());
        let mut signature = mix(0, &seen.title);
        let mut counts: HashMap<PageKey, u64> = HashMap::default();
        for anchor in &links {
            *counts.entry(anchor.address.key()).or_default() += 1;
        }
        for anchor in links {
            let key = anchor.address.key();
            let Some(count) = counts.remove(&key) else { continue };
            if anchor.address.path != origin.address.path || anchor.pictured {
                signature = signature.wrapping_add(key.0);
            }
            if matches!(self.resolved(key), Some(State::Other | State::Gone | State::Skipped(_))) {
                continue;
            }
            // A sort order or a filter finds nothing by linking what plain listings show, whatever
            // it adds to the link, or by what its side boxes link.
            let listed = anchor.tile.map(|product| mix(product, "listed"));
            let is_no_find = is_view
                && listed.map_or(has_tiles && self.is_product(key), |it| self.met.contains(&it));
            visit.fresh_links.extend(listed.filter(|it| !is_view && !self.met.contains(it)));
            if !self.linkers.contains_key(&key) && !is_no_find {
                visit.first_links.push(key);
            }
            // A product that every page's menu links has one link more on the page that lists it.
            let in_listing = key.0.wrapping_add(count) ^ origin.head().0.rotate_left(17);
            if origin.paging().is_none() || !self.met.contains(&in_listing) {
                visit.fresh_links.extend(is_paged.then_some(in_listing));
                visit.witnesses.push(key);
                visit.has_tiles |= anchor.tile.is_some();
            }
        }
        visit.witnesses.sort_by_key(|key| !self.is_product(*key));
        visit.witnesses.truncate(
            if visit.witnesses.first().is_some_and(|key| self.is_product(*key)) {
                1
            } else {
                MAX_WITNESSES
            },
        );
        visit.novelties.extend((!self.met.contains(&signature)).then_some(signature));
        visit
    }
}
