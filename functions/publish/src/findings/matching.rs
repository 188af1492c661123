//! Finds the published offers among those that a crawl read, and gives the others their ids.

use std::collections::{BTreeSet, HashMap, HashSet};

use stocktake_catalog::{
    Availability, Identity, Proof, Side, possible_ids, settings::CatalogFacts,
};
use stocktake_ports::Result;
use stocktake_records::{harvest::SourceKind, publication::Entry};

use super::{
    evidence::{Reach, key_of, page_key},
    intake::{Intake, note_attributes},
    other_markets::SharedIds,
    selection::Selection,
    splitting::Catalog,
};
use crate::{draft::CrawlResults, plan::Absence};

/// What a crawl found of a published offer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sighting {
    /// It is the candidate at this place.
    Found(u32),
    /// Nothing.
    Absent(Absence),
}

/// How a crawl's offers relate to the published catalog.
pub(super) struct Matching {
    /// One for each published offer, in the catalog's order.
    pub(super) sightings: Vec<Sighting>,
    /// The candidates that are new, in the order of their ids.
    pub(super) added: Vec<u32>,
    /// The feed attributes that published offers have.
    pub(super) attributes: BTreeSet<String>,
    /// The new candidates that have the address and options of an absent offer, as a row has whose
    /// id was changed, each with that offer's place in the catalog.
    pub(super) successors: HashMap<u32, u32>,
    /// The main pictures that several published offers have, if an older reader chose them. They
    /// may be placeholders, which today's reader drops.
    pub(super) doubtful_pictures: HashSet<u64>,
    /// How many new candidates the shop's other markets do not seem to have.
    pub(super) strangers: usize,
    /// The ids of the new candidates that could not have their preferred one.
    other_ids: HashMap<u32, String>,
}

/// What memory keeps of the published catalog.
#[derive(Default)]
struct Published {
    identities: Vec<Identity>,
    /// The key of each offer's page; zero for one from a feed or API.
    pages: Vec<u64>,
    /// Whether each offer is sold out.
    sold_out: Vec<bool>,
    /// The hashes of the ids.
    ids: HashSet<u64>,
}

impl Matching {
    pub(super) fn of(
        catalog: impl Iterator<Item = Result<Entry>>,
        selection: &Selection,
        results: &CrawlResults,
        reach: Reach,
        has_older_reader: bool,
    ) -> Result<Self> {
        let mut published = Published::default();
        let mut attributes = BTreeSet::new();
        let mut pictures = Vec::new();
        for entry in catalog {
            let Entry { offer, source, feed_id, page, .. } = &entry?.with_link_as_read();
            let feed_id = match (feed_id, source) {
                (Some(id), _) => Some(id.as_str()),
                (None, SourceKind::Feed) => Some(offer.id.as_str()),
                (None, _) => None,
            };
            let feed_id = feed_id.filter(|id| !id.is_empty());
            published.identities.push(Identity::of(offer, feed_id, page_key));
            published.pages.push(page.as_deref().map_or(0, key_of));
            published.sold_out.push(offer.availability == Availability::OutOfStock);
            published.ids.insert(Identity::hash(&offer.id));
            note_attributes(&mut attributes, offer);
            if has_older_reader && *source != SourceKind::Feed {
                pictures.extend(offer.images.first().map(|main| Identity::hash(main)));
            }
        }
        let intake = &selection.intake;
        let taken = selection.taken();
        let (found, added) = published.find(intake, taken.clone());
        let sighting = |(place, found): (usize, &Option<u32>)| {
            if let Some(candidate) = found {
                return Sighting::Found(*candidate);
            }
            let offer = &published.identities[place];
            match intake.evidence.absence(offer, published.pages[place], &results.harvest, reach) {
                // It was sold out before, so all that is new is the missing price.
                Absence::Gone(Proof::Withdrawn) if published.sold_out[place] => {
                    Sighting::Absent(Absence::Unread)
                }
                absence => Sighting::Absent(absence),
            }
        };
        let sightings = found.iter().enumerate().map(sighting).collect();
        let successors = published.successors(intake, &found, &added);
        let mut used = std::mem::take(&mut published.ids);
        drop(published);
        let shared = SharedIds::find(&results.other_markets, intake, (&added, &taken), &mut used)?;
        let mut matching = Self {
            sightings,
            added,
            attributes,
            successors,
            doubtful_pictures: CatalogFacts::repeated(pictures),
            strangers: shared.strangers,
            other_ids: shared.of_candidates,
        };
        matching.name_added(intake, &taken, used, &shared.all)?;
        Ok(matching)
    }

    /// The id of a new candidate.
    pub(super) fn id_of<'a>(&'a self, intake: &'a Intake, at: u32) -> &'a str {
        self.other_ids.get(&at).map_or_else(|| intake.preferred_id(at), String::as_str)
    }

    /// Gives each new offer that has no id yet the first of its possible ones to which no other offer
    /// has a claim, here or `elsewhere` in the shop's markets.
    fn name_added(
        &mut self,
        intake: &Intake,
        taken: &[u32],
        mut used: HashSet<u64>,
        elsewhere: &HashSet<u64>,
    ) -> Result<()> {
        let identity = |at: u32| &intake.identities[at as usize];
        let shared = |field: fn(&Identity) -> u64| {
            let mut all: Vec<_> = taken.iter().map(|&at| field(identity(at))).collect();
            all.sort_unstable();
            all.chunk_by(u64::eq).filter(|run| run.len() > 1).map(|run| run[0]).collect()
        };
        let skus: HashSet<u64> = shared(|it| it.sku);
        let variants: HashSet<u64> = shared(|it| it.variant);
        let mut claim = |id: &str, it: &Identity| {
            let id = Identity::hash(id);
            let is_own = it.from_feed && id == it.id;
            let is_shared =
                id == it.sku && skus.contains(&id) || id == it.variant && variants.contains(&id);
            (is_own || !(is_shared || elsewhere.contains(&id))) && used.insert(id)
        };
        // Who asks first wins, so the order must follow from the offers alone.
        let mut added = std::mem::take(&mut self.added);
        added.sort_unstable_by_key(|&at| {
            let it = identity(at);
            (!it.from_feed, it.sku == 0, it.url, it.options, it.title, it.sku, it.terms, at)
        });
        let mut refused = added.clone();
        refused.retain(|&at| {
            !self.other_ids.contains_key(&at) && !claim(intake.preferred_id(at), identity(at))
        });
        for at in refused {
            let offer = intake.entry(at)?.offer;
            let id = possible_ids(&offer, identity(at)).find(|id| claim(id, identity(at)));
            self.other_ids.extend(id.map(|id| (at, id)));
        }
        added.sort_unstable_by_key(|&at| self.id_of(intake, at));
        self.added = added;
        Ok(())
    }
}

impl Published {
    /// The candidate of each published offer, and the candidates that are left.
    fn find(&mut self, intake: &Intake, mut left: Vec<u32>) -> (Vec<Option<u32>>, Vec<u32>) {
        let mut found = vec![None; self.identities.len()];
        let all: Vec<u32> = (0..).take(found.len()).collect();
        self.catalog().drop_stand_ins(intake, &mut left);
        self.pair(&all, intake, &mut left, &mut found);

        // An offer without identifiers is known by its address, which a redirect changes.
        let mut moved = Vec::new();
        for at in all {
            let page = self.pages[at as usize];
            if found[at as usize].is_none()
                && let Some(target) = intake.evidence.moved(page)
            {
                let offer = &mut self.identities[at as usize];
                offer.url = if offer.url == offer.path || offer.url == page { target } else { 0 };
                offer.path = target;
                moved.push(at);
            }
        }
        self.pair(&moved, intake, &mut left, &mut found);
        self.catalog().pair_splits(intake, &mut left, &mut found);
        (found, left)
    }

    fn successors(
        &self,
        intake: &Intake,
        found: &[Option<u32>],
        added: &[u32],
    ) -> HashMap<u32, u32> {
        let link = |offer: &Identity| (offer.url, offer.options);
        let places = self.identities.iter().zip(found).zip(0..);
        let absent: HashMap<_, u32> = places
            .filter(|((_, found), _)| found.is_none())
            .map(|((it, _), place)| (link(it), place))
            .collect();
        let with_predecessor =
            |&new: &u32| Some((new, *absent.get(&link(&intake.identities[new as usize]))?));
        added.iter().filter_map(with_predecessor).collect()
    }

    fn catalog(&self) -> Catalog<'_> {
        Catalog { identities: &self.identities, pages: &self.pages }
    }

    fn pair(
        &self,
        members: &[u32],
        intake: &Intake,
        left: &mut Vec<u32>,
        found: &mut [Option<u32>],
    ) {
        // An offer whose page failed is probably still there; a namesake elsewhere is not it.
        let allowed = |old: usize, new: usize| {
            let before = &self.identities[old];
            let now = &intake.identities[new];
            before.path == now.path
                || before.title == now.title
                || matches!(intake.evidence.of_page(self.pages[old]), None | Some(Absence::Gone(_)))
        };
        let read = Side { identities: &intake.identities, members: left };
        let mut paired = vec![false; intake.identities.len()];
        for (old, new) in (Side { identities: &self.identities, members }).pair(read, allowed) {
            found[old as usize] = Some(new);
            paired[new as usize] = true;
        }
        left.retain(|&at| !paired[at as usize]);
    }
}
