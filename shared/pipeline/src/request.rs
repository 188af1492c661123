//! A request that a crawl has yet to make.

use serde::{Deserialize, Serialize};
use stocktake_frontier::{Candidate, mix};
use stocktake_records::journal::Lane;
use url::Url;

use crate::{batch::Purpose, host::host_of};

/// A request. It is stored in the journal, so it never holds a secret.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Request {
    /// Names it within its crawl. A request is queued once per key.
    pub key: u64,
    /// The address.
    pub url: Url,
    /// What it is for.
    pub task: Task,
    /// Whether it is made in a browser.
    #[serde(default, skip_serializing_if = "is_default")]
    pub browser: bool,
    /// The redirects that led to it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub hops: u32,
    /// How often it has failed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub attempts: u32,
    /// How often it was refused.
    #[serde(default, skip_serializing_if = "is_default")]
    pub refusals: u32,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// What a request is for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Task {
    /// The robots.txt of this host. The turn reads it itself.
    Robots(String),
    /// A page from the frontier.
    Page(Box<Candidate>),
    /// A sitemap.
    Sitemap {
        /// How many sitemap indexes led to it.
        depth: u32,
        /// For a guessed address, the further guesses to try if it holds nothing.
        guesses: Option<Vec<Url>>,
    },
    /// A page that only fills in what a feed or API lacks.
    Fill,
    /// A call to a platform's API.
    Api {
        /// The call, as its platform describes it.
        call: Box<serde_json::Value>,
        /// What it is made for.
        aim: Aim,
        /// Whether we hold credentials for it, so that robots.txt does not apply to it.
        authorised: bool,
        /// On an API host that many shops share, the name under which this shop is paced.
        account: Option<String>,
    },
    /// The start of the picture that offers have under this address.
    Picture(String),
    /// An offer's link, opened as by a new visitor. This is what it should show.
    MarketLink(Box<serde_json::Value>),
}

/// What a call to an API is made for.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Aim {
    /// To read the catalog.
    List,
    /// To ask for published products that the list did not have.
    LookUp,
    /// To fill in what the list lacks, in place of this page.
    Fill(Url),
}

impl Request {
    /// A request whose key follows from its address and task.
    pub fn new(url: Url, task: Task) -> Self {
        let key = match &task {
            Task::Page(page) => page.key.0,
            Task::Robots(host) => mix(1, host),
            Task::Sitemap { .. } => mix(2, url.as_str()),
            Task::Fill => mix(3, url.as_str()),
            Task::Picture(address) => mix(7, address),
            Task::MarketLink(_) => mix(8, url.as_str()),
            Task::Api { call, aim, .. } => {
                let kind = if matches!(aim, Aim::Fill(_)) { 6 } else { 5 };
                mix(mix(kind, url.as_str()), &call.to_string())
            }
        };
        Self { key, url, task, browser: false, hops: 0, attempts: 0, refusals: 0 }
    }

    /// The same request at the address that it was redirected to.
    #[must_use]
    pub fn moved(self, url: Url) -> Self {
        Self { url, hops: self.hops + 1, ..self }
    }

    /// The host whose lease it needs, and whether it needs a browser.
    pub(crate) fn lane(&self) -> Lane {
        let host = match &self.task {
            Task::Api { account: Some(account), .. } => account,
            _ => host_of(&self.url),
        };
        Lane { host: host.to_owned(), browser: self.browser }
    }

    /// The purpose that its [`PageRecord`](crate::batch::PageRecord) gets.
    pub fn purpose(&self) -> Purpose {
        match self.task {
            Task::Page(_) | Task::Robots(_) | Task::MarketLink(_) => Purpose::Page,
            Task::Sitemap { .. } => Purpose::Sitemap,
            Task::Fill | Task::Api { aim: Aim::Fill(_), .. } => Purpose::Fill,
            Task::Api { .. } => Purpose::Api,
            Task::Picture(_) => Purpose::Picture,
        }
    }

    /// Whether robots.txt applies to it.
    pub(crate) fn obeys_robots(&self) -> bool {
        match self.task {
            Task::Page(_)
            | Task::Sitemap { .. }
            | Task::Fill
            | Task::Picture(_)
            | Task::MarketLink(_) => true,
            Task::Api { authorised, .. } => !authorised,
            Task::Robots(_) => false,
        }
    }

    /// Whether it counts against the budget of pages.
    pub(crate) fn is_budgeted(&self) -> bool {
        matches!(self.task, Task::Page(_) | Task::Fill | Task::Api { aim: Aim::Fill(_), .. })
    }
}
