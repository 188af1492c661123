//! What goes into drawing a page, and what comes out.

use std::time::Duration;

use bytes::Bytes;
use futures_util::future::BoxFuture;
use http::HeaderMap;
use stocktake_fetch::{Failure, Fetcher};
use url::Url;

/// Who the browser appears to be. Shops set their prices by it.
#[derive(Debug, Clone, Default)]
pub struct Persona {
    /// Replaces the default User-Agent.
    pub user_agent: Option<String>,
    /// The language, such as `de-DE`.
    pub language: Option<String>,
    /// The time zone, such as `Europe/Berlin`.
    pub time_zone: Option<String>,
    /// Latitude and longitude.
    pub position: Option<(f64, f64)>,
}

/// A page that was fetched and is to be drawn.
pub struct Drawing<'a> {
    /// Its address.
    pub url: &'a Url,
    /// The headers that it came with.
    pub headers: &'a HeaderMap,
    /// Its body.
    pub body: Bytes,
    /// Makes the requests that the page asks for.
    pub fetcher: &'a dyn Fetcher,
    /// How long `fetcher` may hold a request back to keep the host's pace.
    pub pace: Duration,
    /// The time allowed for the page, with all its "load more" steps.
    pub time: Duration,
    /// Says what the page, as drawn so far, amounts to.
    pub judge: &'a (dyn Fn(Bytes) -> BoxFuture<'static, Impression> + Sync),
}

/// What a page amounts to so far.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Impression {
    /// A product with its price: there is nothing to wait or scroll for.
    Product,
    /// A list, which may go on.
    List,
    /// An empty frame, or a product without its price.
    Unfinished,
    /// Anything else.
    Unclear,
}

/// A script or data that a page asked for in vain.
#[derive(Debug, Clone)]
pub struct Trouble {
    /// Why it did not arrive.
    pub failure: Failure,
    /// Whether it is on the page's own site. Pages usually do without what is not.
    pub is_own: bool,
}

/// A drawn page.
#[derive(Debug, Clone, Default)]
pub struct Drawn {
    /// The document in UTF-8, with the links that a list showed earlier and then took away.
    pub html: Bytes,
    /// Where a script tried to send the browser as the page loaded.
    pub redirect: Option<Url>,
    /// Why a script or data of the page did not arrive, if one did not.
    pub trouble: Option<Trouble>,
    /// Why its list was not followed to the end, if it was not.
    pub cut_short: Option<Failure>,
}

/// An entry of a product's chooser.
#[derive(Debug, Clone, Copy)]
pub struct Pick<'a> {
    /// The name of its list or radio button.
    pub field: Option<&'a str>,
    /// Its value.
    pub value: &'a str,
    /// Its text.
    pub label: &'a str,
}

/// What came of picking entries on a page.
#[derive(Debug)]
pub enum Picked {
    /// The document, in UTF-8, once all were picked.
    Shown(Bytes),
    /// A pick leads to another page.
    Left {
        /// That page's address.
        to: Url,
        /// How many picks were made, at least one.
        after: usize,
    },
    /// The page does not have one of the entries.
    NotOffered,
    /// The page did not get what it needed to show a pick.
    Failed(Failure),
}
