//! What idealo has of a shop. Its API lists nothing, so this is the only record of it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use stocktake_ports::codec::versioned;
use stocktake_records::delivery::Refusals;

/// What is known of each offer that idealo may have, by id.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct DeliveredOffers {
    /// idealo's id of the shop that this is about.
    pub(super) account: Option<u64>,
    pub(super) offers: BTreeMap<String, Known>,
}

versioned!(DeliveredOffers as idealo_ledger, format 1);

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Known {
    /// idealo took the body with this hash.
    Has(u64),
    /// It refused the body with this hash, or without one the removal, and keeps what it had.
    Refused(Option<u64>, String),
    /// A call may have been made. This is stored before the call, so that after a crash the offer
    /// is sent or removed again whatever the catalog says by then.
    Unsure,
}

impl DeliveredOffers {
    /// Whether sending the body with this hash could change anything.
    pub(super) fn needs(&self, id: &str, hash: u64) -> bool {
        match self.offers.get(id) {
            Some(Known::Has(sent) | Known::Refused(Some(sent), _)) => *sent != hash,
            Some(Known::Refused(None, _) | Known::Unsure) | None => true,
        }
    }

    /// Makes each refused offer be tried once more.
    pub(super) fn forget_refusals(&mut self) {
        for known in self.offers.values_mut().filter(|known| matches!(known, Known::Refused(..))) {
            *known = Known::Unsure;
        }
    }

    pub(super) fn refusals(&self) -> Refusals {
        let refused = self.offers.iter().filter_map(|(id, known)| match known {
            Known::Refused(_, reason) => Some((id.clone(), reason.clone())),
            Known::Has(_) | Known::Unsure => None,
        });
        Refusals(refused.collect())
    }
}
