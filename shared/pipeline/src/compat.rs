//! The paths and names that release 0.1.0 had.

pub use stocktake_ports::{Error, Result, clock, codec, stored_part, vault, versioned};
pub use stocktake_records::{
    Ports, dead_letter, delivery, diagnosis, edits, feed_login, harvest, ids, lifecycle, message,
    report, schedule, settings, shop, stage, store, tenant,
};

use serde::{Serialize, de::DeserializeOwned};

use crate::{notes::Notes, state::CrawlState};

/// Now [`stocktake_records::crawl`].
pub mod crawl {
    pub use stocktake_records::crawl::{OfferSample as Glimpse, *};
}

/// Now [`crate::state`].
pub mod ledger {
    pub use crate::{
        notes::Notes,
        state::{Batch, CrawlState as Ledger},
    };
}

/// Now [`stocktake_records::operator`] and [`crate::job`].
pub mod operator {
    pub use stocktake_records::operator::{FetchContext as Crew, Operator};

    pub use crate::job::CrawlJob as Assignment;
}

/// Now [`stocktake_ports`].
pub mod ports {
    pub use stocktake_ports::{
        BlobInfo, BlobReader, Blobs, Condition, Item, Key, MAX_DELAY, MAX_ITEM_BYTES,
        MAX_MESSAGE_BYTES, MAX_RECEIVES, Query, Queue, QueueName, Revision, Table, Upload, Written,
        check_message,
    };
    pub use stocktake_records::Ports;
}

/// Now [`stocktake_records::publication`].
pub mod publication {
    pub use stocktake_records::publication::{PublicationList as Shelf, *};
}

/// Now [`crate::leased_host`].
pub mod wire {
    pub use crate::leased_host::LeasedHost as Wire;
}

/// For `turn` to re-export.
pub(crate) mod in_turn {
    pub use crate::turn::DryRun as Rehearsal;
}

impl CrawlState {
    /// Now [`CrawlState::has_requests`].
    pub fn has_errands(&self) -> bool {
        self.has_requests()
    }

    /// Now [`CrawlState::dry_run_copy`].
    pub fn rehearsal_copy(&self) -> Result<Self> {
        self.dry_run_copy()
    }
}

impl Notes {
    /// Now [`Notes::recall`].
    pub fn memo<T: DeserializeOwned + Default>(&self, name: &str) -> Result<T> {
        Ok(self.memos.get(name).map(T::deserialize).transpose()?.unwrap_or_default())
    }

    /// Now [`Notes::remember`].
    pub fn set_memo(&mut self, name: &str, value: &impl Serialize) -> Result<()> {
        self.memos.insert(name.to_owned(), serde_json::to_value(value)?);
        Ok(())
    }
}
