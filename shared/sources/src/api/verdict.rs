//! What follows once an API's list has ended: looking up what is missing from it, comparing it
//! with the shop's total, and falling back to the pages.

use std::collections::BTreeMap;

use stocktake_pipeline::{request::Aim, state::CrawlState};
use stocktake_platforms::{Listed, Missing, Omission};
use stocktake_ports::Result;
use stocktake_records::{
    harvest::{PassedOver, SourceKind},
    publication,
    settings::SourceChoice,
};

use super::{Api, Phase, Progress, choose::source_of, directory::offers_from_pages};
use crate::pages;

/// A list that lacks less than this part of the shop's total is reported as it is. Reading every
/// page for it would cost the shop more than it gains.
const SMALL_SHORTFALL: u64 = 20;

impl Api {
    pub(super) fn may_fall_back(&self) -> bool {
        self.job.crawl.settings.source == SourceChoice::Auto
    }

    /// Takes the next step after all that was queued is settled.
    pub(crate) async fn when_idle(&self, state: &mut CrawlState) -> Result<()> {
        let mut progress = Progress::of(state)?;
        if let (Some(directory), Phase::Listing) = (&progress.directory, progress.phase) {
            directory.check_pages(&self.job, source_of(&self.session), state).await?;
            progress.phase = Phase::Done;
        }
        if progress.phase == Phase::Listing {
            progress.phase = Phase::LookingUp;
            if progress.trouble.is_none() && !progress.lacks_much() && self.look_up(state).await? {
                return progress.store(state);
            }
        }
        progress.phase = match progress.phase {
            Phase::Listing | Phase::LookingUp => self.conclude(&progress, state).await?,
            Phase::FellBack(_) => {
                progress.check_pages(offers_from_pages(&self.job, state).await?, state);
                Phase::Done
            }
            Phase::Done => Phase::Done,
        };
        progress.store(state)
    }

    /// A list shifts while it is paged, so each published product that it lacks is asked for.
    /// False if there is none.
    async fn look_up(&self, state: &mut CrawlState) -> Result<bool> {
        let ports = self.job.ports();
        let Some(publication) = publication::current(ports, &self.job.shop.id).await? else {
            return Ok(false);
        };
        let (mut catalog, mut missing) = (publication.catalog(ports), BTreeMap::new());
        while let Some(entry) = catalog.next().await? {
            if let Some(id) = entry.offer.product_id.filter(|id| !self.marks.has(id)) {
                missing.insert(id, entry.offer.url);
            }
        }
        let missing: Vec<_> =
            missing.into_iter().map(|(product_id, url)| Missing { product_id, url }).collect();
        for call in self.session.look_up(&missing) {
            state.queue(self.request(&call, Aim::LookUp)?)?;
        }
        Ok(state.has_requests())
    }

    async fn conclude(&self, progress: &Progress, state: &mut CrawlState) -> Result<Phase> {
        for (reason, count) in &progress.omitted {
            state.notes.remark(match reason {
                Omission::Hidden => format!("Left out as drafts or hidden: {count}."),
                Omission::NotForSale => format!("Left out as shown but not sold here: {count}."),
            });
        }
        let Some(reason) = progress.incompleteness() else {
            state.notes.list_complete = !progress.unsure;
            return Ok(Phase::Done);
        };
        if !self.may_fall_back() || (progress.trouble.is_none() && !progress.lacks_much()) {
            state.notes.gap(reason);
            return Ok(Phase::Done);
        }
        let mut plan = state.plan().clone();
        let source = std::mem::replace(&mut plan.source, SourceKind::Pages);
        plan.passed_over.push(PassedOver { source, reason });
        state.set_plan(plan, state.rules().cloned())?;
        pages::begin(&self.job, state, None).await?;
        Ok(Phase::FellBack(state.notes.offers))
    }
}

impl Progress {
    fn shortfall(&self) -> u64 {
        self.total.unwrap_or(0).saturating_sub(self.listed)
    }

    fn lacks_much(&self) -> bool {
        self.shortfall() > self.total.unwrap_or(0) / SMALL_SHORTFALL
    }

    /// Why the list is not the whole catalog, if it is not.
    fn incompleteness(&self) -> Option<String> {
        let listed = self.listed;
        let count = match self.total.filter(|total| *total > listed) {
            Some(total) => {
                format!("The API listed {listed} of the {total} products that the shop counts.")
            }
            None if self.trouble.is_some() => {
                format!("The API was not read in full ({listed} products listed).")
            }
            None => return None,
        };
        Some(self.trouble.as_ref().map_or(count.clone(), |trouble| format!("{count} {trouble}")))
    }

    /// The pages make up for the API only if they gave at least an offer per product known to exist.
    fn check_pages(&self, found: u64, state: &mut CrawlState) {
        let known = self.total.unwrap_or(0).max(self.listed);
        let expected = known.saturating_sub(self.omitted.values().sum()).max(1);
        let reason = self.incompleteness().unwrap_or_default();
        if found < expected {
            state.notes.gap(format!("{reason} The pages did not make up for it."));
        } else {
            state.notes.remark(format!("{reason} The shop's pages were read for the rest."));
        }
    }
}
