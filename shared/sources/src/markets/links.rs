//! Finds out whether an offer's link opens in the crawl's market for a visitor without cookies, as a
//! channel's crawler is, and which parameters make it do so.

use std::collections::BTreeMap;

use http::{HeaderValue, header};
use serde::{Deserialize, Serialize};
use stocktake_catalog::{Amount, Currency, settings::with_parameters};
use stocktake_extract::{Market, Page};
use stocktake_pipeline::{
    batch::{PageRecord, Purpose},
    job::CrawlJob,
    leased_host::LeasedHost,
    notes::Memo,
    redirect,
    request::{Request, Task},
    retry::Setback,
    state::CrawlState,
};
use stocktake_ports::{Result, codec::stored_part};
use stocktake_records::{
    harvest::{Plan, SourceKind},
    market::{Switch, market_query},
};
use url::Url;

use crate::{pages, records};

/// What the link that is tried should show.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Expected {
    is_queued: bool,
    market: Market,
    /// The price on its page. An API's variant may not be the one that the page shows.
    price: Option<Amount>,
}

stored_part!(Expected as market_links_memo);

impl Memo for Expected {
    const NAME: &str = "market-links";
}

/// What the trial of a link found.
pub(crate) enum LinkReading {
    /// It opens in the market, with these parameters if it needs any.
    Opens(Option<String>),
    /// It opens in another market, whatever is added.
    Elsewhere,
    /// Its page shows no price.
    Unknown,
}

/// By currency, how many records have it, and the first link among them.
type Samples = BTreeMap<Option<Currency>, (u64, String, Expected)>;

fn note_sample(samples: &mut Samples, record: &PageRecord) {
    let Some(offer) = record.offers.iter().find(|offer| offer.price.is_some()) else { return };
    let mut expected = Expected { is_queued: true, market: record.market.clone(), price: None };
    match record.purpose {
        Purpose::Page => expected.price = offer.price,
        Purpose::Api if !record.doubtful => expected.market.currency = offer.currency,
        _ => return,
    }
    let sample = samples.entry(offer.currency).or_insert((0, offer.url.clone(), expected.clone()));
    sample.0 += 1;
    if offer.url < sample.1 {
        (sample.1, sample.2) = (offer.url.clone(), expected);
    }
}

/// Once the catalog is read, queues the trial of one link. The market at a host's root needs
/// none: it is what a new visitor gets.
pub(crate) async fn when_idle(job: &CrawlJob, state: &mut CrawlState) -> Result<()> {
    let shop = &job.shop;
    let is_further_market =
        shop.market_group.is_some() && shop.start.url().is_some_and(|url| url.path() != "/");
    if !(shop.is_switched() || is_further_market)
        || state.plan().source == SourceKind::Feed
        || state.has_requests()
        || state.frontier().ready() > 0
        || state.notes.recall::<Expected>()?.is_queued
    {
        return Ok(());
    }
    let samples = records::gather(job, state, note_sample).await?;
    let Some((_, link, mut expected)) = samples.into_values().max_by_key(|(count, ..)| *count)
    else {
        return Ok(());
    };
    expected.market.language = expected.market.language.or(state.plan().language.clone());
    state.notes.remember(&expected)?;
    let on_site = link.parse().ok().zip(state.rules()).and_then(|(url, rules)| rules.on_site(url));
    let Some(address) = on_site else { return Ok(()) };
    let task = Task::MarketLink(Box::new(serde_json::to_value(expected)?));
    state.queue(Request::new(address.url().clone(), task))
}

/// The parameters that may put a link into the market of the `typed` address, the likeliest first.
fn queries(typed: &Url, market: &Market) -> Vec<String> {
    let switches = Switch::all_of(typed);
    let own: Vec<_> = market_query(typed)
        .into_iter()
        .chain(switches.iter().filter_map(Switch::as_query))
        .collect();
    let mut queries = vec![own.join("&")];
    if !switches.is_empty() {
        let usual = market.currency.map(|currency| format!("currency={currency}"));
        queries.extend(
            usual.map(|usual| market_query(typed).map_or(usual.clone(), |own| own + "&" + &usual)),
        );
    }
    queries.retain(|query| !query.is_empty());
    queries.dedup();
    queries
}

pub(crate) async fn visit(
    job: &CrawlJob,
    request: &Request,
    expected: &serde_json::Value,
    host: &LeasedHost,
) -> Result<LinkReading, Setback> {
    let expected = Expected::deserialize(expected).map_err(stocktake_ports::Error::from)?;
    let queries = job.shop.start.url().map(|typed| queries(typed, &expected.market));
    for query in [None].into_iter().chain(queries.into_iter().flatten().map(Some)) {
        let link = with_parameters(request.url.as_str(), query.as_deref().unwrap_or_default());
        let Ok(link) = link.parse() else { continue };
        let page = open_as_stranger(job, link, host).await?;
        let Some(page) = page.filter(|page| page.offers.iter().any(|it| it.price.is_some())) else {
            match query {
                None => return Ok(LinkReading::Unknown),
                Some(_) => continue,
            }
        };
        let has_price =
            expected.price.is_none() || page.offers.iter().any(|it| it.price == expected.price);
        if has_price && !expected.market.differs_from(&page.market) {
            return Ok(LinkReading::Opens(query));
        }
    }
    Ok(LinkReading::Elsewhere)
}

/// Follows a link on its host with no cookies but those that its own redirects set.
async fn open_as_stranger(
    job: &CrawlJob,
    mut url: Url,
    host: &LeasedHost,
) -> Result<Option<Page>, Setback> {
    let mut cookies: Vec<String> = Vec::new();
    let mut hops = 0;
    loop {
        let mut request = host.page_request(url.clone());
        request.anonymous = true;
        if !cookies.is_empty()
            && let Ok(value) = HeaderValue::from_str(&cookies.join("; "))
        {
            request.headers.insert(header::COOKIE, value);
        }
        let response = host.send(request, true).await?;
        match redirect::target(&url, &response, hops)? {
            Some(target) if target.origin() == url.origin() => url = target,
            None if response.status < 400 => {
                return pages::page_in(url, response, job.recipe.clone()).await;
            }
            _ => return Ok(None),
        }
        let set = response.headers.get_all(header::SET_COOKIE).iter().take(20);
        cookies.extend(set.filter_map(|it| it.to_str().ok()?.split(';').next().map(Into::into)));
        hops += 1;
    }
}

pub(crate) fn absorb(
    request: &Request,
    reading: LinkReading,
    state: &mut CrawlState,
) -> Result<()> {
    let plan = state.plan().clone();
    let plan = match reading {
        LinkReading::Opens(link_query) => Plan { link_query, ..plan },
        LinkReading::Elsewhere => Plan { link_query: None, links_miss_market: true, ..plan },
        LinkReading::Unknown => {
            state.notes.remark(format!(
                "Whether the links open in this market for a new visitor could not be checked on <{}>.",
                request.url
            ));
            plan
        }
    };
    state.set_plan(plan, state.rules().cloned())?;
    state.settle(request, None)
}
