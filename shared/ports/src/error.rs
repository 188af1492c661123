//! Our own faults. What a shop does wrong is an outcome, not an error.

/// The result of anything that touches a port.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A fault that fails the message at hand, so that it is delivered again.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A port could not do what was asked. A write may have happened all the same.
    #[error("could not {action}: {cause}")]
    Port {
        /// What was asked.
        action: &'static str,
        /// The adapter's own error.
        cause: Box<dyn std::error::Error + Send + Sync>,
    },
    /// A message, item, key or delay passes a limit of the ports.
    #[error("{what} passes the limit of {limit}")]
    Limit {
        /// What is too large.
        what: &'static str,
        /// The limit.
        limit: u64,
    },
    /// A temporary file or a stream failed.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// Stored data or a message is not what it should be.
    #[error("unreadable data: {0}")]
    Json(#[from] serde_json::Error),
    /// Stored data comes from a later release.
    #[error(
        "stored data ({kind}) has format {found}, but this release reads up to {known}; upgrade Stocktake"
    )]
    NewerFormat {
        /// What kind of data it is.
        kind: &'static str,
        /// The data's format version.
        found: u32,
        /// The latest one that this release knows.
        known: u32,
    },
    /// Something that must be stored is not.
    #[error("{0} is missing")]
    Missing(String),
    /// Another worker took over, or kept winning a conditional write.
    #[error("another worker is working on {0}")]
    Contended(String),
    /// A message reached a stage that has no such job.
    #[error("this stage has no such job")]
    WrongQueue,
    /// A secret could not be sealed or opened.
    #[error("a stored secret does not open with this installation's key")]
    Sealed,
    /// Background work panicked or was cancelled.
    #[error("background work failed: {0}")]
    Task(#[from] tokio::task::JoinError),
}

impl Error {
    /// Wraps an adapter's error.
    pub fn port(
        action: &'static str,
        cause: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        Self::Port { action, cause: cause.into() }
    }
}
