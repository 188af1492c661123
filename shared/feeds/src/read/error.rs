//! Why a whole file cannot be read.

pub(super) use stocktake_catalog::text::shown;

/// Why a file gave nothing. Each message names the cause and, where there is one, the fix.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    /// The file, or a temporary copy, could not be read or written.
    #[error("The file could not be read: {0}.")]
    Io(#[from] std::io::Error),
    /// It holds nothing but white space.
    #[error("The file is empty. Export it again.")]
    Empty,
    /// It is something else, or damaged; the sentence says what.
    #[error("{0}")]
    Unreadable(String),
    /// It passes a limit; the sentence says which.
    #[error("{0}")]
    TooLarge(String),
}
