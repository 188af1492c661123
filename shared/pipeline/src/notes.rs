//! The small part of a crawl's state: counts, sentences for the report, and the sources' memos.

use std::{collections::BTreeMap, time::Duration};

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use stocktake_catalog::Notice;
use stocktake_fetch::Failure;
use stocktake_ports::Result;
use stocktake_records::harvest::{Ending, Tally};

const MAX_SENTENCES: usize = 30;

/// Something small that a source remembers from turn to turn. Each type has one value in a crawl.
pub trait Memo: Serialize + DeserializeOwned + Default {
    /// The name that it is stored under. No other type may have it, and it never changes.
    const NAME: &str;
}

/// The small part of the state, which every step stores whole.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Notes {
    /// The counts for the report.
    pub tally: Tally,
    /// Why the crawl ends. Setting it ends the crawl.
    pub ending: Option<Ending>,
    /// Why the start page could not be read, which is the crawl's reason if nothing else is found.
    pub start_failure: Option<Failure>,
    /// See [`stocktake_records::harvest::Harvest::list_complete`].
    pub list_complete: bool,
    /// Offers read so far, duplicates included.
    pub offers: u64,
    /// Requests settled that count against the budget of pages.
    pub pages: u64,
    pub(crate) failed: u64,
    pub(crate) blocked_in_a_row: u32,
    /// Pages in a row that showed a notice of maintenance.
    pub(crate) closed_in_a_row: u32,
    /// Time spent in turns and in waits that the host asked for.
    pub(crate) spent: Duration,
    /// The catalog is read, and what follows only fills it in.
    pub(crate) filling: bool,
    pub(crate) gaps: Vec<String>,
    pub(crate) remarks: Vec<String>,
    /// Those of the sentences that give advice, with the advice apart.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) advice: Vec<Notice>,
    /// Each [`Memo`] under its name. Their types belong to the sources, so they are kept as JSON.
    pub(crate) memos: BTreeMap<String, serde_json::Value>,
}

impl Notes {
    /// Says what was left unread, which makes the crawl partial.
    pub fn gap(&mut self, sentence: impl Into<String>) {
        add_once(&mut self.gaps, sentence.into());
    }

    /// Says something that does not change the verdict.
    pub fn remark(&mut self, sentence: impl Into<String>) {
        add_once(&mut self.remarks, sentence.into());
    }

    /// Says what was left unread, and which setting would have it read.
    pub fn gap_with_advice(&mut self, notice: Notice) {
        let sentence = self.keep_advice(notice);
        self.gap(sentence);
    }

    /// Says something that does not change the verdict, and which setting changes it.
    pub fn remark_with_advice(&mut self, notice: Notice) {
        let sentence = self.keep_advice(notice);
        self.remark(sentence);
    }

    /// Keeps a notice for the report, and gives its sentence.
    pub(crate) fn keep_advice(&mut self, notice: Notice) -> String {
        let sentence = notice.to_string();
        if self.advice.len() < MAX_SENTENCES && !self.advice.contains(&notice) {
            self.advice.push(notice);
        }
        sentence
    }

    /// What a source has remembered, or the default.
    pub fn recall<M: Memo>(&self) -> Result<M> {
        match self.memos.get(M::NAME) {
            Some(stored) => Ok(M::deserialize(stored)?),
            None => Ok(M::default()),
        }
    }

    /// Remembers a memo in place of the last one of its type.
    pub fn remember<M: Memo>(&mut self, memo: &M) -> Result<()> {
        self.memos.insert(M::NAME.to_owned(), serde_json::to_value(memo)?);
        Ok(())
    }
}

fn add_once(sentences: &mut Vec<String>, sentence: String) {
    if sentences.len() < MAX_SENTENCES && !sentences.contains(&sentence) {
        sentences.push(sentence);
    }
}
