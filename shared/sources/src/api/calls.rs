//! Makes an API's calls and files what they bring.

use std::collections::HashSet;

use async_trait::async_trait;
use serde::Deserialize;
use stocktake_catalog::{Offer, text};
use stocktake_fetch::{Failure, FailureKind, HttpRequest, HttpResponse};
use stocktake_pipeline::{
    batch::{Outcome, PageRecord},
    host::host_of,
    leased_host::LeasedHost,
    redirect,
    request::{Aim, Request, Task},
    retry::{Miss, Setback},
    state::CrawlState,
};
use stocktake_platforms::{Call, Reading, Setback as ApiSetback};
use stocktake_ports::{Error, Result};
use stocktake_records::harvest::Plan;
use url::Url;

use super::{
    Api, Progress,
    keyring::{ApiResponse, RequestSender, failure_of},
};
use crate::fill;

/// How often one call may be throttled inside an answer before it counts as failed.
const THROTTLINGS: u32 = 30;
/// The refusals that a call of the list may meet at the least, which span a minute. All the pages
/// after it hang on it, and no other request is there to show that the whole host is down.
const LIST_REFUSALS: u32 = 6;
/// Ends a list that never does.
const MAX_PRODUCTS: u64 = 5_000_000;

/// What a call brought.
pub(crate) enum ApiReading {
    Read(u16, Box<Reading>),
    Moved(Url),
}

/// Sends an API's requests through the turn's leased host.
struct HostSender<'a> {
    leased_host: &'a LeasedHost,
    repeated: bool,
}

#[async_trait]
impl RequestSender for HostSender<'_> {
    async fn send(&mut self, mut request: HttpRequest) -> Result<HttpResponse, Setback> {
        request.timeout = request.timeout.max(self.leased_host.page_timeout());
        self.leased_host.send(request, self.repeated).await
    }
}

fn parts(request: &Request) -> Result<(Call, &Aim)> {
    let Task::Api { call, aim, .. } = &request.task else { return Err(Error::WrongQueue) };
    Ok((Call::deserialize(&**call)?, aim))
}

impl Api {
    pub(crate) async fn visit(
        &self,
        request: &Request,
        leased_host: &LeasedHost,
    ) -> Result<ApiReading, Setback> {
        let (call, aim) = parts(request)?;
        let now = self.job.ports().clock.now();
        let mut answer = self.send(request, &call, leased_host).await;
        if let (Err(Setback::Missed(miss)), Aim::List) = (&mut answer, aim) {
            miss.refusals_allowed = miss.refusals_allowed.map(|own| own.max(LIST_REFUSALS));
        }
        let answer = answer?;
        if let Some(target) = redirect::target(&request.url, &answer.response, request.hops)? {
            let site = |url| host_of(url).trim_start_matches("www.");
            let elsewhere =
                Failure::new(FailureKind::Http4xx, "The API redirects to another site.");
            let stays = site(&target) == site(&request.url);
            return stays.then_some(ApiReading::Moved(target)).ok_or(elsewhere.into());
        }
        let (session, marks) = (self.session.clone(), self.marks.clone());
        let is_filling = matches!(aim, Aim::Fill(_));
        let (answer, reading) = tokio::task::spawn_blocking(move || {
            let reading = if is_filling {
                session.read(&call, &answer.reply(), &HashSet::new(), now)
            } else {
                session.read(&call, &answer.reply(), &*marks, now)
            };
            (answer, reading)
        })
        .await?;
        let status = answer.response.status;
        let setback = match reading {
            Ok(reading) => {
                if let Some(pause) = reading.pause {
                    leased_host.pause(pause).await?;
                }
                return Ok(ApiReading::Read(status, Box::new(reading)));
            }
            Err(setback) => setback,
        };
        let mut refusals_allowed = None;
        if let ApiSetback::Throttled(wait) = setback {
            leased_host.pause(wait).await?;
            refusals_allowed = Some(THROTTLINGS);
        }
        let mut failure = failure_of(&answer, setback, self.keyring.as_ref()).await;
        // The survey could read this API, so a garbled answer, or a page in its place, may be a
        // passing fault. Only an API that objects in its own words has no look-up.
        if failure.kind == FailureKind::Parse {
            failure.retryable |= match aim {
                Aim::List => true,
                Aim::LookUp => !answer.reply().is_objection(),
                Aim::Fill(_) => false,
            };
        }
        Err(Miss { status: Some(status), refusals_allowed, ..failure.into() }.into())
    }

    async fn send(
        &self,
        request: &Request,
        call: &Call,
        leased_host: &LeasedHost,
    ) -> Result<ApiResponse, Setback> {
        let mut sender = HostSender { leased_host, repeated: request.attempts > 0 };
        if let Some(keyring) = &self.keyring {
            return keyring.send(&self.session, call, &mut sender).await;
        }
        let http = self.session.request(call, None, self.job.ports().clock.now())?;
        Ok(ApiResponse::of(sender.send(HttpRequest { url: request.url.clone(), ..http }).await?)?)
    }

    pub(crate) fn absorb(
        &self,
        request: Request,
        reading: ApiReading,
        state: &mut CrawlState,
    ) -> Result<()> {
        let (status, mut reading) = match reading {
            ApiReading::Read(status, reading) => (status, *reading),
            ApiReading::Moved(target) => return state.requeue(request.moved(target)),
        };
        if let (_, Aim::Fill(page)) = parts(&request)? {
            return fill::absorb_details(&self.job, &request, page, reading.offers, state);
        }
        let mut progress = Progress::of(state)?;
        for product_id in &reading.listed {
            progress.listed += u64::from(self.marks.add(product_id, state)?);
        }
        for (reason, count) in reading.omitted {
            *progress.omitted.entry(reason).or_default() += count;
        }
        progress.total = reading.total.or(progress.total);
        if progress.total.is_some() && progress.total != state.plan().counted {
            let plan = Plan { counted: progress.total, ..state.plan().clone() };
            state.set_plan(plan, state.rules().cloned())?;
        }
        if let Some(directory) = &mut progress.directory {
            directory.follow(&self.job, std::mem::take(&mut reading.offers), state)?;
        }
        progress.trouble = progress.trouble.or(reading.gap);
        if progress.listed < MAX_PRODUCTS {
            for call in &reading.calls {
                state.queue(self.request(call, Aim::List)?)?;
            }
        } else {
            progress.trouble = Some(format!("The list has more than {MAX_PRODUCTS} products."));
        }
        progress.store(state)?;
        let outcome = if matches!(status, 404 | 410) { Outcome::Gone } else { Outcome::Read };
        self.settle(&request, Some(status), outcome, reading.offers, state)
    }

    pub(crate) fn give_up(
        &self,
        request: &Request,
        miss: Miss,
        state: &mut CrawlState,
    ) -> Result<()> {
        let (mut progress, Miss { failure, status, .. }) = (Progress::of(state)?, miss);
        let (call, aim) = parts(request)?;
        if let Some(product) = self.session.cut_off_product(&call) {
            state.notes.gap(format!(
                "<{}> may have more variants than the shop's list gives, and the rest could not be read. {} Connect the admin API to read them all.",
                text::cut(&product.url, 300),
                failure.detail
            ));
            // Listed without a price, the product keeps the variants that were published before.
            return self.settle(request, status, Outcome::Read, vec![product], state);
        }
        let outcome = match aim {
            Aim::Fill(page) => {
                return fill::absorb_details(&self.job, request, page, Vec::new(), state);
            }
            // Where products cannot be asked for one by one, the list is all the evidence there is.
            Aim::LookUp if is_unsupported(&failure, status) => Outcome::Dispensable(failure),
            Aim::LookUp => {
                progress.unsure = true;
                Outcome::Failed(failure)
            }
            Aim::List => {
                progress.trouble.get_or_insert_with(|| failure.detail.clone());
                if self.may_fall_back() {
                    Outcome::Dispensable(failure)
                } else {
                    Outcome::Failed(failure)
                }
            }
        };
        progress.store(state)?;
        self.settle(request, status, outcome, Vec::new(), state)
    }

    fn settle(
        &self,
        request: &Request,
        status: Option<u16>,
        outcome: Outcome,
        offers: Vec<Offer>,
        state: &mut CrawlState,
    ) -> Result<()> {
        let now = self.job.ports().clock.now();
        let record = PageRecord::new(request.url.as_str(), request.purpose(), now, outcome);
        state.settle(request, Some(&PageRecord { status, offers, ..record }))
    }
}

fn is_unsupported(failure: &Failure, status: Option<u16>) -> bool {
    match failure.kind {
        FailureKind::Parse | FailureKind::Robots => !failure.retryable,
        FailureKind::Http4xx => matches!(status, Some(400 | 404 | 405 | 422)),
        _ => false,
    }
}
