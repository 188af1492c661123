//! Whether a shop shows a choice that it is asked for, and how many a crawl has asked for.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use stocktake_extract::{Choices, Coverage};
use stocktake_pipeline::notes::Memo;
use stocktake_ports::codec::stored_part;

/// After so many answers that do not show the choice, and none that does, a shop is not asked again.
const MAX_MISSES: u32 = 3;
/// Forms past so many count as one.
const MAX_FORMS: usize = 32;

/// What a shop does with a chooser's fields in a product's address.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Habit {
    Unknown,
    Heeds,
    Ignores,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Habits {
    /// By the kind of form, since a shop may heed its platform's fields and not a plug-in's.
    forms: BTreeMap<String, Trials>,
    asked: u32,
    #[serde(skip)]
    has_news: bool,
}

stored_part!(Habits as choices_memo);

impl Memo for Habits {
    const NAME: &str = "choices";
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Trials {
    is_heeded: bool,
    misses: u32,
}

impl Habits {
    pub(super) fn of(&self, choices: &Choices) -> Habit {
        match self.forms.get(&self.form(choices)) {
            Some(trials) if trials.is_heeded => Habit::Heeds,
            Some(trials) if trials.misses >= MAX_MISSES => Habit::Ignores,
            _ => Habit::Unknown,
        }
    }

    pub(super) fn note_heeded(&mut self, choices: &Choices) {
        self.trials(choices).is_heeded = true;
    }

    pub(super) fn note_miss(&mut self, choices: &Choices) {
        self.trials(choices).misses += 1;
    }

    /// Counts one choice against the crawl's budget. False if that is used up.
    pub(super) fn spend(&mut self, budget: u32) -> bool {
        if self.asked >= budget {
            return false;
        }
        self.asked += 1;
        self.has_news = true;
        true
    }

    pub(super) fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.has_news)
    }

    fn trials(&mut self, choices: &Choices) -> &mut Trials {
        self.has_news = true;
        self.forms.entry(self.form(choices)).or_default()
    }

    /// The kind of form: the stem of fields such as `group[3]`, and whether the page suggests that a
    /// choice changes anything. Plain fields, such as `size`, have no stem.
    fn form(&self, choices: &Choices) -> String {
        let field = choices.choosers.first().and_then(|chooser| chooser.field.as_deref());
        let stem = field.and_then(|field| field.split_once('[')).map_or("", |(stem, _)| stem);
        let mut stem: String = stem.chars().filter(char::is_ascii_alphabetic).take(24).collect();
        if choices.coverage == Coverage::Unread {
            stem.push_str(" unread");
        }
        if self.forms.len() >= MAX_FORMS && !self.forms.contains_key(&stem) {
            return String::new();
        }
        stem
    }
}
