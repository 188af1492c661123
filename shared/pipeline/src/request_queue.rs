//! The queue of all requests that the frontier does not hold: sitemaps, API calls, and pages that
//! are retried, redirected or moved to a browser.

use std::collections::{BTreeMap, VecDeque};

use foldhash::{HashMap, HashSet};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_records::journal::Lane;

use crate::request::{Request, Task};

/// Requests by lane, first in, first out.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct RequestQueue {
    /// The unsettled requests, each with its place in the order of queueing.
    open: HashMap<u64, (u64, Request)>,
    queued: u64,
    /// The open sitemaps that are on their first attempt.
    first_sitemaps: HashSet<u64>,
    /// The order of work, which is rebuilt from `open`.
    #[serde(skip)]
    order: Option<Order>,
}

#[derive(Debug, Default)]
struct Order {
    /// Places and keys. An entry whose place is outdated is passed over.
    lanes: BTreeMap<Lane, VecDeque<(u64, u64)>>,
    /// Requests that wait for a retry, each with the time at which it is due.
    retries: Vec<(Timestamp, u64)>,
    /// Requests that wait for their host's robots.txt.
    held: HashSet<u64>,
}

impl RequestQueue {
    pub(crate) fn len(&self) -> usize {
        self.open.len()
    }

    pub(crate) fn contains(&self, key: u64) -> bool {
        self.open.contains_key(&key)
    }

    /// Puts a request at the end of its lane, in place of any with its key.
    pub(crate) fn push(&mut self, request: Request) {
        self.queued += 1;
        if matches!(request.task, Task::Sitemap { .. }) && request.attempts + request.refusals == 0
        {
            self.first_sitemaps.insert(request.key);
        } else {
            self.first_sitemaps.remove(&request.key);
        }
        if let Some(order) = &mut self.order {
            order.lanes.entry(request.lane()).or_default().push_back((self.queued, request.key));
        }
        self.open.insert(request.key, (self.queued, request));
    }

    pub(crate) fn remove(&mut self, key: u64) {
        self.open.remove(&key);
        self.first_sitemaps.remove(&key);
    }

    /// Whether a sitemap is yet to be tried. Pages wait for that, since what the sitemaps name
    /// decides which links are worth following.
    pub(crate) fn awaits_sitemap(&self) -> bool {
        !self.first_sitemaps.is_empty()
    }

    /// Takes `request`, which must be the last one pushed, out of its lane. It returns at `until`
    /// or, without a time, at the next [`Self::release`].
    pub(crate) fn defer(&mut self, request: &Request, until: Option<Timestamp>) {
        let order = self.order();
        order.lanes.entry(request.lane()).or_default().pop_back();
        match until {
            Some(until) => order.retries.push((until, request.key)),
            None => _ = order.held.insert(request.key),
        }
    }

    /// Returns the requests that were held for a robots.txt to their lanes.
    pub(crate) fn release(&mut self) {
        let held =
            self.order.as_mut().map(|order| std::mem::take(&mut order.held)).unwrap_or_default();
        self.add_to_lanes(held);
    }

    /// The next request of a lane. It stays open until it is removed or pushed again.
    pub(crate) fn next(&mut self, lane: &Lane, now: Timestamp) -> Option<Request> {
        let due: Vec<u64> = self
            .order()
            .retries
            .extract_if(.., |(until, _)| *until <= now)
            .map(|(_, key)| key)
            .collect();
        self.add_to_lanes(due);
        let waiting = self.order.as_mut()?.lanes.get_mut(lane)?;
        std::iter::from_fn(|| waiting.pop_front())
            .find_map(|(place, key)| self.open.get(&key).filter(|open| open.0 == place))
            .map(|(_, request)| request.clone())
    }

    /// When the earliest retry is due.
    pub(crate) fn next_due(&self) -> Option<Timestamp> {
        self.order.as_ref()?.retries.iter().map(|(until, _)| *until).min()
    }

    /// The lane of the oldest request that can be made.
    pub(crate) fn oldest_lane(&self) -> Option<Lane> {
        let is_held = |request: &Request| {
            self.order.as_ref().is_some_and(|order| order.held.contains(&request.key))
        };
        self.open
            .values()
            .min_by_key(|(place, request)| {
                (is_held(request), !matches!(request.task, Task::Robots(_)), *place)
            })
            .map(|(_, request)| request.lane())
    }

    fn order(&mut self) -> &mut Order {
        if self.order.is_none() {
            self.order = Some(Order::default());
            self.add_to_lanes(self.open.keys().copied().collect::<Vec<_>>());
        }
        self.order.get_or_insert_default()
    }

    fn add_to_lanes(&mut self, keys: impl IntoIterator<Item = u64>) {
        let Some(order) = &mut self.order else { return };
        let mut requests: Vec<_> = keys.into_iter().filter_map(|key| self.open.get(&key)).collect();
        requests.sort_unstable_by_key(|(place, _)| *place);
        for (place, request) in requests {
            order.lanes.entry(request.lane()).or_default().push_back((*place, request.key));
        }
    }
}
