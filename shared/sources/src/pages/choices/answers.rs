//! What a shop answered for a product's choices.

use std::{
    collections::BTreeMap,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
};

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use stocktake_extract::{Choice, Choices};
use stocktake_frontier::PageKey;
use stocktake_pipeline::job::CrawlJob;
use stocktake_ports::codec::versioned;
use stocktake_records::crawl::Crawl;

use super::Means;

/// A turn keeps about so many answers in memory.
const MAX_RECENT: usize = 1_000;

/// What came of asking for one combination.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum ChoiceAnswer {
    /// A page with the product's choosers, which may or may not have that combination selected.
    Page(Box<Choices>),
    /// A dead link or another page.
    Nothing,
    /// The page in a browser no longer offered one of the choices once the others were picked.
    NotOffered,
    /// The request failed for good, as this sentence says.
    Failed(String),
}

/// The answers for one product. They are stored when a turn ends before the last one has come.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct ChoiceAnswers {
    by_values: BTreeMap<String, ChoiceAnswer>,
    /// How often the request that is still unanswered has failed, and has been refused.
    pub(super) attempts: u32,
    pub(super) refusals: u32,
}

versioned!(ChoiceAnswers as choice_answers, format 1);

impl ChoiceAnswers {
    /// Where a product's answers are stored.
    pub(super) fn key(job: &CrawlJob, choices: &Choices, means: Means) -> String {
        let means = match means {
            Means::Get => "asked",
            Means::Browser => "picked",
        };
        let product = PageKey::of(&choices.address).0;
        format!("{}choices-{means}-{product:016x}", Crawl::blob_prefix(&job.crawl.id))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.by_values.is_empty() && self.attempts == 0 && self.refusals == 0
    }

    pub(super) fn get(&self, picks: &[&Choice]) -> Option<&ChoiceAnswer> {
        self.by_values.get(&values(picks))
    }

    pub(super) fn insert(&mut self, picks: &[&Choice], answer: ChoiceAnswer) {
        self.by_values.insert(values(picks), answer);
        self.attempts = 0;
        self.refusals = 0;
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &ChoiceAnswer> {
        self.by_values.values()
    }
}

fn values(picks: &[&Choice]) -> String {
    picks.iter().map(|choice| choice.value.as_str()).collect::<Vec<_>>().join("\n")
}

/// The answers for the latest products, since one is often fetched under several addresses.
#[derive(Default)]
pub(super) struct Recent {
    products: Mutex<HashMap<String, Arc<tokio::sync::Mutex<ChoiceAnswers>>>>,
    answers: AtomicUsize,
}

impl Recent {
    pub(super) fn of(&self, key: &str) -> Arc<tokio::sync::Mutex<ChoiceAnswers>> {
        let mut products = self.products.lock().unwrap_or_else(PoisonError::into_inner);
        if self.answers.load(Ordering::Relaxed).max(products.len()) > MAX_RECENT {
            self.answers.store(0, Ordering::Relaxed);
            products.clear();
        }
        products.entry(key.to_owned()).or_default().clone()
    }

    pub(super) fn count_answer(&self) {
        self.answers.fetch_add(1, Ordering::Relaxed);
    }
}
