//! A platform's API as a source.

mod calls;
mod choose;
mod comparison;
mod directory;
mod handover;
mod keyring;
mod probe;
mod shared_token;
mod trial;
mod turned_away;
mod verdict;
mod witness;

use std::{
    collections::BTreeMap,
    sync::{Arc, PoisonError, RwLock},
};

use stocktake_pipeline::notes::Memo;

pub(crate) use calls::ApiReading;
pub use choose::{Entrance, begin};
pub use handover::trade_handover;
use serde::{Deserialize, Serialize};
pub use shared_token::pass_on_token;
use stocktake_frontier::mix;
use stocktake_pipeline::{
    host::host_of,
    job::CrawlJob,
    request::{Aim, Request, Task},
    state::CrawlState,
};
use stocktake_platforms::{Call, Listed, Omission, Session};
use stocktake_ports::{
    Error, Result,
    codec::{stored_part, versioned},
};
pub use trial::try_credentials;
pub use turned_away::recognise_shopify;

use self::{directory::Directory, keyring::Keyring};

/// How far the API has been read.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Progress {
    /// The blob that holds the session.
    session: Option<String>,
    phase: Phase,
    /// The products listed.
    listed: u64,
    /// How many the shop says it has.
    total: Option<u64>,
    omitted: BTreeMap<Omission, u64>,
    /// Why the list was not read to its end.
    trouble: Option<String>,
    /// A product that was missing from the list could not be looked up.
    unsure: bool,
    /// Present if the pages contradict the API, and are read in its place.
    #[serde(skip_serializing_if = "Option::is_none")]
    directory: Option<Directory>,
}

stored_part!(Progress as api_memo);

impl Memo for Progress {
    const NAME: &str = "api";
}

#[derive(Default, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Phase {
    #[default]
    Listing,
    LookingUp,
    /// The pages are read instead, after the API gave this many offers.
    FellBack(u64),
    Done,
}

impl Progress {
    fn of(state: &CrawlState) -> Result<Self> {
        state.notes.recall()
    }

    fn store(&self, state: &mut CrawlState) -> Result<()> {
        state.notes.remember(self)
    }
}

/// The products that the API has listed so far, and how many the shop says it has.
pub fn progress(state: &CrawlState) -> Result<(u64, Option<u64>)> {
    Progress::of(state).map(|progress| (progress.listed, progress.total))
}

#[derive(Serialize, Deserialize)]
struct Stored {
    session: Session,
}

versioned!(Stored as api_session, format 1);
stored_part!(stocktake_platforms::Call as api_call);
stored_part!(stocktake_platforms::magento::connect::Handover as magento_handover);
stored_part!(stocktake_platforms::Credentials as platform_credentials);

/// A copy of the crawl state's marks of listed products, which concurrent visits can read.
#[derive(Default)]
struct Marks(RwLock<(foldhash::HashSet<u64>, u64)>);

fn mark_of(product_id: &str) -> u64 {
    mix(mix(0, "product"), product_id)
}

impl Marks {
    /// Marks a product, and says whether it is new.
    fn add(&self, product_id: &str, state: &mut CrawlState) -> Result<bool> {
        let is_new = state.mark(mark_of(product_id))?;
        let (marks, count) = &mut *self.0.write().unwrap_or_else(PoisonError::into_inner);
        marks.insert(mark_of(product_id));
        *count += u64::from(is_new);
        Ok(is_new)
    }
}

impl Listed for Marks {
    fn has(&self, product_id: &str) -> bool {
        self.0.read().unwrap_or_else(PoisonError::into_inner).0.contains(&mark_of(product_id))
    }

    fn count(&self) -> u64 {
        self.0.read().unwrap_or_else(PoisonError::into_inner).1
    }
}

/// Reads the API of one crawl, during one attempt at a turn.
pub(crate) struct Api {
    job: Arc<CrawlJob>,
    session: Arc<Session>,
    keyring: Option<Keyring>,
    marks: Arc<Marks>,
}

impl Api {
    /// `None` if the crawl uses no API.
    pub(crate) async fn open(job: &Arc<CrawlJob>, state: &CrawlState) -> Result<Option<Self>> {
        let progress = Progress::of(state)?;
        let Some(key) = progress.session else { return Ok(None) };
        let Stored { session } =
            job.ports().load_document(&key).await?.ok_or(Error::Missing(key))?;
        let is_listing = matches!(progress.phase, Phase::Listing | Phase::LookingUp);
        let marks =
            if is_listing { (state.marks().clone(), progress.listed) } else { <_>::default() };
        Ok(Some(Self {
            job: job.clone(),
            keyring: if session.is_signed() { Keyring::open(job)? } else { None },
            session: Arc::new(session),
            marks: Arc::new(Marks(RwLock::new(marks))),
        }))
    }

    /// The call that tells what the list leaves out about an offer, if the platform has one.
    pub(crate) fn details(&self, offer: &stocktake_catalog::Offer) -> Option<Call> {
        self.session.details(offer)
    }

    /// The request for a call.
    pub(crate) fn request(&self, call: &Call, aim: Aim) -> Result<Request> {
        request(&self.session, call, aim)
    }
}

/// Stores a session and queues its list. With a `directory`, the list gives no offers.
async fn start(
    job: &CrawlJob,
    state: &mut CrawlState,
    session: Session,
    directory: Option<Directory>,
) -> Result<()> {
    state.queue(request(&session, &session.list(), Aim::List)?)?;
    let key = job.new_blob_key("session");
    job.ports().save_document(&key, &Stored { session }).await?;
    Progress { session: Some(key), directory, ..Progress::default() }.store(state)
}

fn request(session: &Session, call: &Call, aim: Aim) -> Result<Request> {
    let task = Task::Api {
        call: Box::new(serde_json::to_value(call)?),
        aim,
        authorised: session.is_signed(),
        account: account(session),
    };
    Ok(Request::new(session.address(call), task))
}

/// Names the pace to keep on an API host that shops share, where each has a folder.
fn account(session: &Session) -> Option<String> {
    let (api, shop) = (session.api(), session.shop());
    let is_shared = session.is_signed() && api.path() != "/" && host_of(api) != host_of(shop);
    is_shared.then(|| format!("{}{}", host_of(api), api.path()))
}
