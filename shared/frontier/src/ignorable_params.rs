//! Learns which parameters of a product's address only say how the product was reached.
//!
//! Script-driven shops link `product.php?id=4&category=2`, and name `product.php?id=4` as
//! canonical. A few such canonical addresses are fetched as trials. If they show the same offers,
//! `category` is dropped from further links of that form, so that each product is fetched once, at
//! its canonical address.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::{
    address::{Address, mix, split_extension},
    candidate::{Candidate, Discovery},
    change::Change,
    frontier::{Frontier, PageState},
    pattern,
    seen::{Anchor, Seen},
};

/// How many canonical addresses must show the same offers before parameters are dropped.
const MATCHES_NEEDED: u32 = 2;
/// How many canonical addresses are fetched as trials.
const MAX_TRIALS: u32 = 3;

/// What canonical links have shown about the parameters of product pages.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct IgnorableParams {
    /// For each [`script_form`], the parameters that its canonical addresses leave out. The list
    /// is empty if the pages of that form disagree.
    dropped: HashMap<u64, Vec<String>>,
    /// How many canonical addresses were queued as trials.
    trials: u32,
    /// How many canonical addresses showed only offers that were seen before.
    #[serde(rename = "alike")]
    matches: u32,
    /// Whether a canonical address showed new offers, which means that the parameters matter.
    is_refuted: bool,
}

/// The parameters that one product page's canonical link leaves out.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct DroppedParams {
    /// The [`script_form`] of the page's address.
    form: u64,
    names: Vec<String>,
    /// Whether the canonical address is fetched as a trial.
    is_trial: bool,
}

/// A hash of a script's path and the names of its parameters, which `product.php?id=4&category=2`
/// and `product.php?id=5&category=1` share. `None` unless it is a script with several parameters.
fn script_form(address: &Address) -> Option<u64> {
    let (_, extension) = split_extension(&address.path);
    let is_script = address.path.is_empty() || !matches!(extension, "" | ".html" | ".htm");
    if is_script && address.params.len() > 1 {
        Some(mix(pattern::of_address(address), &address.path))
    } else {
        None
    }
}

impl IgnorableParams {
    /// Records what a product page's canonical link leaves out.
    pub(crate) fn record_dropped(&mut self, dropped: &DroppedParams) {
        if dropped.is_trial {
            self.trials += 1;
        }
        let known = self.dropped.entry(dropped.form).or_insert_with(|| dropped.names.clone());
        if *known != dropped.names {
            known.clear();
        }
    }

    /// Records that a product was read at its canonical address.
    pub(crate) fn record_comparison(&mut self, has_new_offers: bool) {
        if has_new_offers {
            self.is_refuted = true;
        } else {
            self.matches += 1;
        }
    }

    /// Whether the latest comparison was the last one needed to start dropping parameters.
    pub(crate) fn has_just_enough_matches(&self) -> bool {
        !self.is_refuted && self.matches == MATCHES_NEEDED
    }

    /// The address without its ignorable parameters. `None` if it is not known to have any.
    pub(crate) fn strip(&self, address: &Address) -> Option<Address> {
        if self.matches < MATCHES_NEEDED || self.is_refuted {
            return None;
        }
        if let Some(form) = script_form(address)
            && let Some(names) = self.dropped.get(&form)
            && !names.is_empty()
        {
            let is_ignorable = |name: &str, _: &str| names.iter().any(|dropped| dropped == name);
            Some(Address::without(address.url().clone(), is_ignorable))
        } else {
            None
        }
    }

    /// A copy of a page whose links have no ignorable parameters. `None` if no link had any, which
    /// saves the copy.
    pub(crate) fn strip_links(&self, seen: &Seen) -> Option<Seen> {
        let mut stripped: Option<Seen> = None;
        for (index, anchor) in seen.anchors.iter().enumerate() {
            if let Some(address) = self.strip(&anchor.address) {
                let copy = stripped.get_or_insert_with(|| seen.clone());
                copy.anchors[index] = Anchor { address: address.into(), ..*anchor };
            }
        }
        stripped
    }
}

impl Frontier {
    /// Replaces each waiting link that has ignorable parameters by the address without them.
    pub(crate) fn strip_pending_links(&mut self) {
        if self.ignorable_params.matches < MATCHES_NEEDED {
            return;
        }
        let mut links = Vec::new();
        for (sequence, page) in self.pending.values() {
            if page.is_ordinary_link()
                && self.is_waiting(page.key)
                && let Some(address) = page.address()
                && let Some(stripped) = self.ignorable_params.strip(&address)
            {
                links.push((*sequence, page.clone(), stripped));
            }
        }
        links.sort_unstable_by_key(|(sequence, ..)| *sequence);
        for (_, page, stripped) in links {
            if !self.knows(stripped.key()) {
                let candidate = Candidate::new(&stripped, page.depth, page.discovery);
                self.add(Candidate { parent: page.parent, outside: page.outside, ..candidate });
            }
            self.apply(Change::redirected(page.key, stripped.key()));
        }
    }

    /// The parameters that a product page's canonical link leaves out, and the canonical page if
    /// it is to be fetched as a trial. `None` if the page teaches nothing new.
    pub(crate) fn params_dropped_by_canonical(
        &self,
        address: &Address,
        seen: &Seen,
    ) -> Option<(DroppedParams, Option<Candidate>)> {
        let form = script_form(address)?;
        let mut dropped = DroppedParams { form, names: Vec::new(), is_trial: false };
        let mut trial = None;
        // A parameter that selects a variant is kept, whatever the canonical link says.
        if !seen.is_chosen_variant
            && let Some(canonical) = &seen.canonical
            && canonical.path == address.path
            && address.has_all_params_of(canonical)
        {
            dropped.names =
                address.params_not_in(canonical).map(|(name, _)| name.clone()).collect();
            let is_unrequested = match self.states.get(&canonical.key()) {
                None => true,
                Some(PageState::Pending) => self.is_waiting(canonical.key()),
                Some(_) => false,
            };
            if self.ignorable_params.trials < MAX_TRIALS && is_unrequested {
                dropped.is_trial = true;
                trial = Some(Candidate::new(canonical, 1, Discovery::Canonical));
            }
        }
        let changes_the_list = match self.ignorable_params.dropped.get(&form) {
            Some(known) => !known.is_empty() && *known != dropped.names,
            None => true,
        };
        if dropped.is_trial || changes_the_list { Some((dropped, trial)) } else { None }
    }
}
