//! The ports of one installation, put together. The other modules add the methods that read and
//! write their records.

use std::sync::Arc;

use stocktake_ports::{Blobs, Queue, Table, clock::Clock, vault::Vault};

/// All that a stage uses of its environment, whether that is AWS or a local state folder.
#[derive(Clone)]
pub struct Ports {
    /// Passes jobs on.
    pub queue: Arc<dyn Queue>,
    /// Holds records.
    pub table: Arc<dyn Table>,
    /// Holds files.
    pub blobs: Arc<dyn Blobs>,
    /// Tells the time.
    pub clock: Clock,
    /// Seals secrets before they are stored.
    pub vault: Vault,
}
