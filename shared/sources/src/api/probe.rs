//! Runs the survey of one API, and checks its sample against the shop's pages.

use std::time::Duration;

use async_trait::async_trait;
use stocktake_fetch::{Failure, FailureKind, HttpRequest, HttpResponse};
use stocktake_frontier::Rules;
use stocktake_pipeline::{retry::Setback, visitor::Visitor};
use stocktake_platforms::{Call, Session, Setback as ApiSetback, Survey};

use super::{
    account,
    keyring::{ApiResponse, Keyring, RequestSender, failure_of},
    witness::{self, Testimony},
};

/// The time allowed for an address that may not exist.
const GUESS_TIME: Duration = Duration::from_secs(10);
const THROTTLINGS: u32 = 8;
/// The waits before a call is made again whose answer reports a fault of the API's own.
const FAULT_WAITS: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(2)];

struct Signed<'a, 'b> {
    visitor: &'a mut Visitor<'b>,
    account: Option<String>,
    last_answer: &'a mut LastAnswer,
}

#[async_trait]
impl RequestSender for Signed<'_, '_> {
    async fn send(&mut self, request: HttpRequest) -> Result<HttpResponse, Setback> {
        let answer = self.visitor.ask(&request, self.account.as_deref()).await;
        let status = answer.as_ref().ok().map(|response| response.status);
        *self.last_answer = LastAnswer { status, lacks_scope: false };
        answer
    }
}

/// How an API answered the last request that held credentials.
#[derive(Clone, Copy, Default)]
pub(super) struct LastAnswer {
    /// `None` if it gave no answer, was at fault or asked us to wait.
    pub(super) status: Option<u16>,
    /// Whether it knows the credentials, and says that they may not read what was asked for.
    pub(super) lacks_scope: bool,
}

/// Tries one API.
pub(super) struct Probe<'a, 'b> {
    visitor: &'a mut Visitor<'b>,
    keyring: Option<&'a Keyring>,
    /// Nothing says that the API is there, so its first call is not repeated.
    is_guess: bool,
    pub(super) last_answer: LastAnswer,
}

/// An API that gives offers.
pub(super) struct Probed {
    pub(super) session: Session,
    /// What the pages say to its offers.
    pub(super) testimony: Testimony,
    /// How many products the shop says it has.
    pub(super) total: Option<u64>,
}

fn useless(detail: impl Into<String>) -> Setback {
    let advice = "Read the shop's pages or its feed instead.";
    Failure::new(FailureKind::Parse, detail).advising(advice).into()
}

impl<'a, 'b> Probe<'a, 'b> {
    pub(super) fn new(
        visitor: &'a mut Visitor<'b>,
        keyring: Option<&'a Keyring>,
        is_guess: bool,
    ) -> Self {
        Self { visitor, keyring, is_guess, last_answer: LastAnswer::default() }
    }

    /// Makes the calls of a survey with credentials, only as far as its first good offer.
    pub(super) async fn sample(&mut self, survey: &mut Survey) -> Result<(), Setback> {
        while !survey.has_sample()
            && let Some(call) = survey.next_call()
        {
            match self.call(survey, &call).await {
                Err(Setback::Missed(miss))
                    if survey.can_do_without(&call) && !miss.failure.is_out_of_reach() => {}
                outcome => outcome?,
            }
        }
        Ok(())
    }

    /// A miss if the API gives no offers.
    pub(super) async fn run(
        mut self,
        mut survey: Survey,
        rules: &Rules,
    ) -> Result<Probed, Setback> {
        while let Some(call) = survey.next_call() {
            match self.call(&mut survey, &call).await {
                Err(Setback::Missed(_)) if survey.can_do_without(&call) => {}
                outcome => outcome?,
            }
            self.is_guess = false;
        }
        let total = survey.total();
        let (mut session, sample) = survey.finish().map_err(useless)?;
        let testimony = witness::examine(self.visitor, rules, &mut session, &sample, total).await?;
        Ok(Probed { session, testimony, total })
    }

    async fn call(&mut self, survey: &mut Survey, call: &Call) -> Result<(), Setback> {
        let clock = self.visitor.job().ports().clock;
        let (mut throttlings, mut faults) = (0, 0);
        loop {
            let answer = self.send(survey.session(), call).await?;
            let setback = match survey.read(call, &answer.reply(), clock.now()) {
                Ok(pause) => return self.pause(pause).await,
                Err(setback) => setback,
            };
            match (&setback, self.keyring) {
                (ApiSetback::Throttled(wait), _) if throttlings < THROTTLINGS => {
                    throttlings += 1;
                    self.pause(Some(*wait)).await?;
                }
                (ApiSetback::Failed(failure), _)
                    if failure.kind == FailureKind::Http5xx
                        && !self.is_guess
                        && faults < FAULT_WAITS.len() =>
                {
                    self.pause(Some(FAULT_WAITS[faults])).await?;
                    faults += 1;
                }
                (ApiSetback::Refused(_), Some(keyring)) => {
                    let credentials = keyring.credentials().await;
                    let lacks_scope = survey.session().lacks_scope(&credentials, &answer.reply());
                    self.last_answer.lacks_scope = lacks_scope;
                    // Credentials that are known were signed in the right way.
                    if lacks_scope || !survey.sign_otherwise(&credentials) {
                        return Err(failure_of(&answer, setback, self.keyring).await.into());
                    }
                }
                _ => return Err(failure_of(&answer, setback, self.keyring).await.into()),
            }
        }
    }

    async fn send(&mut self, session: &Session, call: &Call) -> Result<ApiResponse, Setback> {
        if let Some(keyring) = self.keyring {
            let mut sender = Signed {
                visitor: self.visitor,
                account: account(session),
                last_answer: &mut self.last_answer,
            };
            return keyring.send(session, call, &mut sender).await;
        }
        let mut request = session.request(call, None, self.visitor.job().ports().clock.now())?;
        request.timeout = self.visitor.page_timeout();
        let response = if self.is_guess {
            request.timeout = request.timeout.min(GUESS_TIME);
            self.visitor.guess(&request).await?
        } else {
            self.visitor.get(request).await?.response
        };
        Ok(ApiResponse::of(response)?)
    }

    async fn pause(&self, wait: Option<Duration>) -> Result<(), Setback> {
        match wait {
            Some(wait) => Ok(self.visitor.pause(wait).await?),
            None => Ok(()),
        }
    }
}
