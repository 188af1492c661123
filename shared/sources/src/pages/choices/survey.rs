//! Decides from the answers so far which choice to ask for next, and what the variants are. No I/O.

use stocktake_catalog::{NoteKind, Offer};
use stocktake_extract::{Choice, Choices, Chooser, Coverage};
use url::Url;

use super::{
    Means,
    answers::{ChoiceAnswer, ChoiceAnswers},
    habits::Habit,
};

/// A product is given up after so many answers that do not show their choice, if none does.
const MAX_MISSES: usize = 2;
/// The same in a shop that is known to show choices.
const MAX_MISSES_IF_HEEDED: usize = 4;
/// A product is given up after so many requests have failed.
const MAX_FAILURES: usize = 2;

pub(super) enum Step {
    /// Ask for these picks, one of each chooser.
    Ask(Vec<Choice>),
    End(Outcome),
}

pub(super) enum Outcome {
    /// All variants, the one that the page shows first.
    Whole(Vec<Offer>),
    /// The variants that were read, and a sentence on why there may be more.
    Partial(Vec<Offer>, String),
    /// The shop does not show the choices when it is asked in this way.
    Ignored,
    TooMany,
}

/// A product's page and the answers for its choices.
pub(super) struct Survey<'a> {
    pub(super) page: &'a Choices,
    pub(super) answers: &'a ChoiceAnswers,
    pub(super) means: Means,
    pub(super) habit: Habit,
    /// The page was fetched from the address to which the choices are added.
    pub(super) is_at_address: bool,
}

impl Survey<'_> {
    pub(super) fn next_step(&self) -> Step {
        let choosers = self.choosers();
        let Some(combinations) = Choices::combinations(&choosers) else {
            return Step::End(Outcome::TooMany);
        };
        let is_askable = |picks: &Vec<&Choice>| self.page.address_for(picks).is_some();
        if self.means == Means::Get && !combinations.first().is_some_and(is_askable) {
            return Step::End(Outcome::Ignored);
        }
        let misses = combinations.iter().filter(|picks| self.is_miss(picks)).count();
        let is_ignored = misses > 0 && !self.proves_heeding();
        let patience = if self.habit == Habit::Heeds { MAX_MISSES_IF_HEEDED } else { MAX_MISSES };
        if self.habit == Habit::Ignores || (is_ignored && misses >= patience) {
            return Step::End(self.ignored());
        }
        let failures =
            self.answers.all().filter(|it| matches!(it, ChoiceAnswer::Failed(_))).count();
        // A combination next to the one that is shown, and in stock, is the likeliest to exist.
        let next = combinations
            .iter()
            .filter(|picks| self.answers.get(picks).is_none() && self.page_showing(picks).is_none())
            .min_by_key(|picks| {
                (picks.iter().any(|it| it.is_sold_out), distance(self.page, picks))
            });
        match next {
            Some(picks) if failures < MAX_FAILURES => {
                Step::Ask(picks.iter().copied().cloned().collect())
            }
            _ if is_ignored && failures == 0 => Step::End(self.ignored()),
            _ => Step::End(self.outcome(&combinations)),
        }
    }

    /// In a shop that shows its other products' choices, a dead link is a failure.
    fn ignored(&self) -> Outcome {
        let has_dead_link =
            self.answers.all().any(|answer| matches!(answer, ChoiceAnswer::Nothing));
        if self.habit == Habit::Heeds && self.page.coverage == Coverage::Assumed && has_dead_link {
            return Outcome::Partial(Vec::new(), "A choice led to a dead link.".to_owned());
        }
        Outcome::Ignored
    }

    /// Whether the answers show that the shop's page follows the choices.
    pub(super) fn proves_heeding(&self) -> bool {
        let mut pages = self.answered_pages().filter(|page| self.has_own_price(page));
        let Some(first) = pages.next() else { return false };
        let differs = |other: &Choices| selection(other) != selection(first);
        self.means == Means::Browser
            || (self.is_at_address && differs(self.page))
            || pages.any(differs)
    }

    /// Whether the answer for these picks has come, and does not show them.
    pub(super) fn is_miss(&self, picks: &[&Choice]) -> bool {
        match self.answers.get(picks) {
            Some(ChoiceAnswer::Page(page)) => !self.shows(page, picks),
            Some(ChoiceAnswer::Nothing | ChoiceAnswer::NotOffered) => true,
            Some(ChoiceAnswer::Failed(_)) | None => false,
        }
    }

    fn answered_pages(&self) -> impl Iterator<Item = &Choices> {
        self.answers.all().filter_map(|answer| match answer {
            ChoiceAnswer::Page(page) => Some(&**page),
            ChoiceAnswer::Nothing | ChoiceAnswer::NotOffered | ChoiceAnswer::Failed(_) => None,
        })
    }

    /// The choosers with the entries of all pages. A page may offer only the colours in which its
    /// selected size is made.
    fn choosers(&self) -> Vec<Chooser> {
        let mut choosers = self.page.choosers.clone();
        for page in self.answered_pages() {
            for (chooser, other) in choosers.iter_mut().zip(&page.choosers) {
                for choice in &other.choices {
                    if chooser.choices.iter().all(|own| own.value != choice.value) {
                        chooser.choices.push(choice.clone());
                    }
                }
            }
        }
        choosers
    }

    fn shows(&self, page: &Choices, picks: &[&Choice]) -> bool {
        distance(page, picks) == 0 && self.has_own_price(page)
    }

    /// A "from" price is a variant's own only if the answers for others have other prices.
    fn has_own_price(&self, page: &Choices) -> bool {
        let price = page.shown.price;
        let is_other = |other: &Choices| other.shown.price.is_some() && other.shown.price != price;
        price.is_some() && (!is_range(page) || self.answered_pages().any(is_other))
    }

    /// The page that shows these picks: their own answer, or else the product's page.
    fn page_showing(&self, picks: &[&Choice]) -> Option<&Choices> {
        if let Some(ChoiceAnswer::Page(page)) = self.answers.get(picks)
            && self.shows(page, picks)
        {
            return Some(page);
        }
        if self.means == Means::Get && !is_range(self.page) && self.shows(self.page, picks) {
            return Some(self.page);
        }
        None
    }

    fn outcome(&self, combinations: &[Vec<&Choice>]) -> Outcome {
        let mut read: Vec<(&[&Choice], &Choices)> = Vec::new();
        let mut gap = None;
        for picks in combinations {
            let is_alone = picks.len() == 1;
            match (self.page_showing(picks), self.answers.get(picks)) {
                (Some(page), _) => read.push((picks, page)),
                (None, Some(ChoiceAnswer::Failed(reason))) => gap = Some(reason.clone()),
                // A shop may refuse to select what is sold out.
                (None, Some(_)) if is_alone && picks[0].is_sold_out => {
                    read.push((picks, self.page));
                }
                // For a combination that is not made, a shop shows the nearest one that is.
                (None, Some(ChoiceAnswer::Page(page)))
                    if !is_alone && distance(page, picks) > 0 => {}
                (None, Some(ChoiceAnswer::NotOffered)) if !is_alone => {}
                (None, Some(_) | None) => {
                    let labels: Vec<&str> = picks.iter().map(|it| it.label.as_str()).collect();
                    gap.get_or_insert(format!("The shop did not show {}.", labels.join(", ")));
                }
            }
        }
        read.sort_by_key(|(picks, page)| {
            (distance(self.page, picks) > 0, page.shown.price != self.page.shown.price)
        });
        let links = self.links(&read);
        let variants =
            read.iter().zip(&links).map(|((picks, page), link)| page.variant(picks, link));
        let mut variants: Vec<Offer> = variants.collect();
        let addresses = read.iter().map(|(_, page)| page.address.as_str());
        Choices::group(&mut variants, addresses.min().unwrap_or_default());
        match gap {
            None if variants.is_empty() => Outcome::Ignored,
            None => Outcome::Whole(variants),
            Some(reason) => Outcome::Partial(variants, reason),
        }
    }

    /// Each variant's own address if it has one, or else the one at which it was asked for.
    fn links(&self, read: &[(&[&Choice], &Choices)]) -> Vec<Url> {
        let has_own_pages = read.iter().any(|(_, page)| page.address != self.page.address);
        let own = |page: &Choices| match &page.variant_address {
            _ if has_own_pages => Some(page.address.clone()),
            // A script that shows a choice leaves the markup as it was served.
            Some(address) if self.means == Means::Get => Some(address.clone()),
            _ => None,
        };
        let own: Vec<Option<Url>> = read.iter().map(|(_, page)| own(page)).collect();
        let link = |((picks, page), address): (&(&[&Choice], &Choices), &Option<Url>)| {
            let is_unique = own.iter().filter(|other| *other == address).count() == 1;
            match (address, self.means) {
                (Some(address), _) if is_unique => address.clone(),
                (_, Means::Get) => page.address_for(picks).unwrap_or_else(|| page.address.clone()),
                (_, Means::Browser) => page.address.clone(),
            }
        };
        read.iter().zip(&own).map(link).collect()
    }
}

fn is_range(page: &Choices) -> bool {
    page.shown.notes.iter().any(|note| note.kind == NoteKind::PriceRange)
}

fn selection(page: &Choices) -> Vec<Option<&str>> {
    page.choosers.iter().map(|chooser| Some(chooser.selection()?.value.as_str())).collect()
}

/// In how many choosers a page has something else selected than these picks.
fn distance(page: &Choices, picks: &[&Choice]) -> usize {
    let pairs = page.choosers.iter().zip(picks);
    pairs
        .filter(|(chooser, pick)| chooser.selection().is_none_or(|it| it.value != pick.value))
        .count()
}
