//! How a command ends: its exit status, and its one sentence of trouble.

use std::process::ExitCode;

use stocktake_records::crawl::Verdict;

use crate::terminal;

/// An exit status, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exit {
    Complete,
    Partial,
    Failed,
    Usage,
    Interrupted,
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Complete => Self::Complete,
            Verdict::Partial => Self::Partial,
            Verdict::Failed => Self::Failed,
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(match exit {
            Exit::Complete => 0,
            Exit::Failed => 1,
            Exit::Usage => 2,
            Exit::Partial => 3,
            Exit::Interrupted => 130,
        })
    }
}

/// Why a command could not do its job.
#[derive(Debug)]
pub(crate) struct Trouble {
    exit: Exit,
    sentence: String,
}

impl Trouble {
    /// A wrong argument or setting.
    pub(crate) fn usage(sentence: impl Into<String>) -> Self {
        Self { exit: Exit::Usage, sentence: sentence.into() }
    }

    /// Anything else.
    pub(crate) fn failed(sentence: impl Into<String>) -> Self {
        Self { exit: Exit::Failed, sentence: sentence.into() }
    }

    /// Says it on standard error.
    pub(crate) fn report(self) -> Exit {
        terminal::tell(&format!("error: {}", self.sentence));
        self.exit
    }
}

impl From<stocktake_ports::Error> for Trouble {
    fn from(error: stocktake_ports::Error) -> Self {
        Self::failed(format!("The state folder could not be used: {error}."))
    }
}

impl From<stocktake_local::Error> for Trouble {
    fn from(error: stocktake_local::Error) -> Self {
        Self::failed(error.to_string())
    }
}

impl From<crate::export::ExportError> for Trouble {
    fn from(error: crate::export::ExportError) -> Self {
        Self::failed(error.to_string())
    }
}
