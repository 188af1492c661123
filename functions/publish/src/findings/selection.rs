//! Chooses what enters the catalog: one currency, each offer once, the higher source first.

use std::collections::{BTreeMap, HashMap};

use stocktake_catalog::{Cause, Currency, Side};
use stocktake_ports::Result;
use stocktake_records::{harvest::SourceKind, publication::Entry};

use super::intake::{Candidate, Intake, Standing};

/// The currencies that a catalog could have, other than the commonest.
#[derive(Debug, Clone, Copy)]
pub(super) struct Currencies {
    pub(super) start_page: Option<Currency>,
    pub(super) earlier: Option<Currency>,
    /// The setting for prices that name none.
    pub(super) assumed: Option<Currency>,
}

/// The offers of a crawl that enter the catalog.
pub(super) struct Selection {
    pub(super) intake: Intake,
    pub(super) currency: Option<Currency>,
    /// For a candidate, another reading of the same offer by a lower source.
    fillers: HashMap<u32, u32>,
    /// For a page that was read to fill in, one of its offers.
    siblings: HashMap<u64, u32>,
}

impl Selection {
    pub(super) fn of(mut intake: Intake, currencies: Currencies) -> Self {
        let currency = choose_currency(&intake.candidates, currencies);
        for candidate in &mut intake.candidates {
            let own = candidate.currency.or(currencies.assumed).or(currency);
            if candidate.standing == Standing::Taken && own != currency {
                candidate.standing = Standing::Rejected(Cause::OtherCurrency);
            }
        }
        drop_twins(&mut intake);
        let mut selection =
            Self { intake, currency, fillers: HashMap::new(), siblings: HashMap::new() };
        for lower in [SourceKind::AdminApi, SourceKind::Api, SourceKind::Pages] {
            selection.prefer_higher_than(lower);
        }
        selection.find_fillers();
        doubt_unusable(&mut selection.intake);
        selection
    }

    /// The places of the candidates that enter the catalog.
    pub(super) fn taken(&self) -> Vec<u32> {
        self.intake.places(|it| it.standing == Standing::Taken)
    }

    /// Whether a candidate has a GTIN, or may get one by filling in.
    pub(super) fn may_have_gtin(&self, at: u32) -> bool {
        self.intake.identities[at as usize].gtin != 0 || self.fillers.contains_key(&at)
    }

    /// A candidate in full, filled in.
    pub(super) fn entry(&self, at: u32) -> Result<Entry> {
        let mut entry = self.intake.entry(at)?;
        entry.offer.currency = self.currency;
        if entry.source == SourceKind::Pages {
            return Ok(entry);
        }
        let identity = &self.intake.identities[at as usize];
        entry.filled_at = self.intake.evidence.filled_at(identity);
        if let Some(&same) = self.fillers.get(&at) {
            let same = self.intake.entry(same)?;
            entry.offer.fill_from(&same.offer);
            entry.filled_at = entry.filled_at.or(same.tried_at);
        } else if let Some(&sibling) =
            self.siblings.get(&identity.url).or_else(|| self.siblings.get(&identity.path))
        {
            entry.offer.fill_from_sibling(&self.intake.entry(sibling)?.offer);
        }
        Ok(entry)
    }

    /// Whether this crawl read a candidate's own page or the like, to fill it in.
    pub(super) fn is_filled(&self, at: u32) -> bool {
        self.fillers.contains_key(&at)
    }

    fn pair(&self, higher: &[u32], lower: &[u32]) -> Vec<(u32, u32)> {
        let side = |members| Side { identities: &self.intake.identities, members };
        side(higher).pair(side(lower), |_, _| true)
    }

    /// Where a crawl changed its source midway, drops what a higher source had given already.
    fn prefer_higher_than(&mut self, source: SourceKind) {
        let counts =
            |it: &Candidate| matches!(it.standing, Standing::Taken | Standing::Rejected(_));
        let lower = self.intake.places(|it| counts(it) && it.source == source);
        let higher = self.intake.places(|it| it.standing == Standing::Taken && it.source < source);
        if lower.is_empty() || higher.is_empty() {
            return;
        }
        for (kept, dropped) in self.pair(&higher, &lower) {
            self.fillers.insert(kept, dropped);
            self.intake.candidates[dropped as usize].standing = Standing::Duplicate;
        }
        // A page that shows a product as one offer adds nothing to an API's variants of it.
        let Intake { identities, candidates, .. } = &mut self.intake;
        let mut products: Vec<_> = higher.iter().map(|&at| identities[at as usize].path).collect();
        products.sort_unstable();
        for at in lower {
            let offer = &identities[at as usize];
            if offer.options == 0 && offer.url != 0 && products.binary_search(&offer.url).is_ok() {
                candidates[at as usize].standing = Standing::Duplicate;
            }
        }
    }

    fn find_fillers(&mut self) {
        let fillers = self.intake.places(|it| it.standing == Standing::Filler);
        if !fillers.is_empty() {
            let pairs = self.pair(&self.taken(), &fillers);
            self.fillers.extend(pairs);
        }
        for at in fillers {
            self.siblings.entry(self.intake.candidates[at as usize].origin).or_insert(at);
        }
    }
}

/// An offer that the shop still shows, without a usable price, is not gone.
fn doubt_unusable(intake: &mut Intake) {
    for (candidate, identity) in intake.candidates.iter().zip(&intake.identities) {
        if !matches!(candidate.standing, Standing::Rejected(_)) {
            continue;
        }
        match (candidate.source, candidate.is_withdrawn) {
            // A page that hides the price of what is sold out has clearly stopped selling it.
            (SourceKind::Pages, true) => {}
            (SourceKind::Pages, false) => intake.evidence.doubt_page(candidate.origin),
            (_, true) => intake.evidence.note_withdrawn(identity),
            (_, false) => intake.evidence.doubt_listed(identity),
        }
    }
}

/// The start page's currency or else the catalog's earlier one, if an offer has it; else the
/// commonest.
fn choose_currency(candidates: &[Candidate], currencies: Currencies) -> Option<Currency> {
    let mut counts = BTreeMap::<Currency, u64>::new();
    for candidate in candidates.iter().filter(|it| it.standing == Standing::Taken) {
        if let Some(currency) = candidate.currency.or(currencies.assumed) {
            *counts.entry(currency).or_default() += 1;
        }
    }
    let mut preferred = [currencies.start_page, currencies.earlier].into_iter().flatten();
    preferred
        .find(|currency| counts.is_empty() || counts.contains_key(currency))
        .or_else(|| counts.iter().max_by_key(|(_, count)| **count).map(|(currency, _)| *currency))
}

/// Lets one of each set of twins stand for the rest. Which one does not depend on the order of
/// fetching; only a feed, whose order is the merchant's, has its first row win.
fn drop_twins(intake: &mut Intake) {
    let mut keys = std::mem::take(&mut intake.twin_keys);
    let candidates = &mut intake.candidates;
    keys.sort_unstable_by(|a, b| {
        let merit = |at: u32| {
            let it = &candidates[at as usize];
            (matches!(it.standing, Standing::Rejected(_)), it.rank, it.origin, it.span.start())
        };
        a.0.cmp(&b.0).then_with(|| merit(a.1).cmp(&merit(b.1)))
    });
    for &(_, at) in keys.chunk_by(|a, b| a.0 == b.0).flat_map(|twins| &twins[1..]) {
        let twin = &mut candidates[at as usize];
        twin.standing = match (twin.source, twin.standing) {
            (SourceKind::Feed, Standing::Rejected(cause)) => Standing::Rejected(cause),
            (SourceKind::Feed, _) => Standing::Rejected(Cause::DuplicateId),
            _ => Standing::Duplicate,
        };
    }
}
