//! Matches offers where a product was published as one offer and is now read as variants, or was
//! published as variants that are now unread.

use std::collections::{HashMap, HashSet};

use stocktake_catalog::Identity;

use super::intake::{Intake, Role};

/// The published offers, and the key of each one's page; zero for one from a feed or API.
#[derive(Clone, Copy)]
pub(super) struct Catalog<'a> {
    pub(super) identities: &'a [Identity],
    pub(super) pages: &'a [u64],
}

impl Catalog<'_> {
    /// Drops the candidates that stand for unread variants which the catalog has. Those are kept as
    /// they were, and the whole product must neither join them nor replace one.
    pub(super) fn drop_stand_ins(self, intake: &Intake, left: &mut Vec<u32>) {
        let is_stand_in = |at: u32| intake.candidates[at as usize].role == Role::StandIn;
        if !left.iter().copied().any(is_stand_in) {
            return;
        }
        let shared = self.shared_pages();
        left.retain(|&at| {
            let pages = [intake.candidates[at as usize].origin, intake.identities[at as usize].url];
            !(is_stand_in(at) && pages.iter().any(|page| shared.contains(page)))
        });
    }

    /// Gives each single offer that is not found yet to the variant that its page shows.
    pub(super) fn pair_splits(
        self,
        intake: &Intake,
        left: &mut Vec<u32>,
        found: &mut [Option<u32>],
    ) {
        let name = |it: &Identity| (it.url, it.title, it.options);
        // The page's own reading of that variant may have lost to a twin from another page.
        let mut shown = HashMap::new();
        for at in intake.places(|it| it.role == Role::ShownVariant) {
            shown.insert(
                intake.candidates[at as usize].origin,
                name(&intake.identities[at as usize]),
            );
        }
        if shown.is_empty() || found.iter().all(Option::is_some) {
            return;
        }
        let wanted: HashSet<_> = shown.values().collect();
        let mut free: HashMap<_, u32> = (left.iter())
            .map(|&at| (name(&intake.identities[at as usize]), at))
            .filter(|(name, _)| wanted.contains(name))
            .collect();
        let shared = self.shared_pages();
        let mut paired = HashSet::new();
        for ((old, &page), found) in self.identities.iter().zip(self.pages).zip(found) {
            let was_single = if page == 0 { old.options == 0 } else { !shared.contains(&page) };
            if found.is_some() || !was_single {
                continue;
            }
            let page = intake.evidence.moved(page).unwrap_or(page);
            if let Some(variant) = shown.get(&page).or_else(|| shown.get(&old.url)) {
                *found = free.remove(variant);
                paired.extend(*found);
            }
        }
        left.retain(|at| !paired.contains(at));
    }

    /// The pages that gave more than one published offer.
    fn shared_pages(self) -> HashSet<u64> {
        let mut pages: Vec<u64> = self.pages.iter().copied().filter(|page| *page != 0).collect();
        pages.sort_unstable();
        pages.chunk_by(u64::eq).filter(|run| run.len() > 1).map(|run| run[0]).collect()
    }
}
