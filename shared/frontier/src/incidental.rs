//! Learns which parameters of a product's address only say how it was reached.
//!
//! Script-driven shops link `product.php?id=4&category=2`, and name `product.php?id=4` as canonical.
//! Once a few such canonical addresses were fetched and showed the same offers, further links of
//! that form lose the parameter, so that each product is fetched once, at its proper address.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::{
    address::{Address, mix, split_ending},
    candidate::{Candidate, Lead},
    frontier::{Change, Delta, Frontier, State},
    seen::{Anchor, Seen},
    shape,
};

/// The canonical addresses that must have shown the same offers.
const PROOFS: u32 = 2;
/// The canonical addresses that are fetched at once to find that out.
const TRIALS: u32 = 3;

/// What canonical addresses have shown, by form of address.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Incidental {
    /// The parameters that the canonical address drops; none if the pages of a form disagree.
    dropped: HashMap<u64, Vec<String>>,
    trials: u32,
    alike: u32,
    /// A canonical address showed other offers than the page that named it.
    is_refuted: bool,
}

/// What one product page shows about the form of its address.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Dropped {
    form: u64,
    names: Vec<String>,
    /// Its canonical address is fetched to compare.
    is_trial: bool,
}

/// The script and the names of its parameters; `None` for any other address.
fn form(address: &Address) -> Option<u64> {
    let is_script =
        address.path.is_empty() || !matches!(split_ending(&address.path).1, "" | ".html" | ".htm");
    if is_script && address.params.len() > 1 {
        Some(mix(shape::plain(address), &address.path))
    } else {
        None
    }
}

impl Incidental {
    pub(crate) fn add(&mut self, dropped: &Dropped) {
        self.trials += u32::from(dropped.is_trial);
        let known = self.dropped.entry(dropped.form).or_insert_with(|| dropped.names.clone());
        if *known != dropped.names {
            known.clear();
        }
    }

    /// Notes whether a product's proper address showed offers that no other page had. True if
    /// that completes the proof.
    pub(crate) fn note_home(&mut self, is_new: bool) -> bool {
        self.alike += u32::from(!is_new);
        self.is_refuted |= is_new;
        !self.is_refuted && self.alike == PROOFS
    }

    /// The address without its incidental parameters, if it has any.
    pub(crate) fn strip(&self, address: &Address) -> Option<Address> {
        if self.alike < PROOFS || self.is_refuted {
            return None;
        }
        let names = self.dropped.get(&form(address)?).filter(|names| !names.is_empty())?;
        Some(Address::without(address.url().clone(), |name, _| names.iter().any(|it| it == name)))
    }

    /// The same for all links of a page, if any has some.
    pub(crate) fn strip_links(&self, seen: &Seen) -> Option<Seen> {
        let mut stripped: Option<Seen> = None;
        for (place, anchor) in seen.anchors.iter().enumerate() {
            if let Some(address) = self.strip(&anchor.address) {
                let anchors = &mut stripped.get_or_insert_with(|| seen.clone()).anchors;
                anchors[place] = Anchor { address: address.into(), ..*anchor };
            }
        }
        stripped
    }
}

impl Frontier {
    /// Takes the incidental parameters out of the links that were found before they were known.
    pub(crate) fn drop_incidental(&mut self) {
        if self.incidental.alike < PROOFS {
            return;
        }
        let mut links = Vec::new();
        for (place, page) in self.pending.values() {
            if matches!(page.lead, Lead::Tile | Lead::Link)
                && self.is_waiting(page.key)
                && let Ok(url) = page.url.parse()
                && let Some(plain) = self.incidental.strip(&Address::new(url))
            {
                links.push((*place, page.clone(), plain));
            }
        }
        links.sort_unstable_by_key(|(place, ..)| *place);
        for (_, page, plain) in links {
            if !self.knows(plain.key()) {
                let candidate = Candidate::plain(&plain, page.depth, page.lead);
                self.add(Candidate { parent: page.parent, outside: page.outside, ..candidate });
            }
            self.apply(Change(Delta::Ended(page.key, State::Alias(plain.key()))));
        }
    }

    /// What a product page's canonical link drops, with the page to fetch as a trial, if any.
    pub(crate) fn dropped_by(
        &self,
        address: &Address,
        seen: &Seen,
    ) -> Option<(Dropped, Option<Candidate>)> {
        let form = form(address)?;
        let is_part = |it: &&Address| {
            it.path == address.path && it.params.iter().all(|param| address.params.contains(param))
        };
        // A parameter that chose this variant stays, whatever the canonical link says.
        let canonical =
            if seen.is_chosen_variant { None } else { seen.canonical.as_ref().filter(is_part) };
        let mut dropped = Dropped { form, names: Vec::new(), is_trial: false };
        let mut trial = None;
        if let Some(canonical) = canonical {
            let lost = address.params.iter().filter(|param| !canonical.params.contains(param));
            dropped.names = lost.map(|(name, _)| name.clone()).collect();
            let is_unasked = match self.states.get(&canonical.key()) {
                None => true,
                Some(State::Pending) => self.is_waiting(canonical.key()),
                Some(_) => false,
            };
            if self.incidental.trials < TRIALS && is_unasked {
                dropped.is_trial = true;
                trial = Some(Candidate::plain(canonical, 1, Lead::Home));
            }
        }
        let is_news = dropped.is_trial
            || self
                .incidental
                .dropped
                .get(&form)
                .is_none_or(|known| !known.is_empty() && *known != dropped.names);
        if is_news { Some((dropped, trial)) } else { None }
    }
}
