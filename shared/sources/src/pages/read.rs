//! Fetches a page, conditionally if it was read before, and makes its record.

use http::{HeaderValue, header};
use jiff::Timestamp;
use stocktake_catalog::Offer;
use stocktake_extract::{Link, Page};
use stocktake_fetch::{Failure, FailureKind};
use stocktake_frontier::{Address, PageKey, Seen, SkipReason, Translations, mix};
use stocktake_pipeline::{
    batch::{Outcome, PageRecord, Purpose, Revisit},
    request::{Request, Task},
    retry::Setback,
    wire::Wire,
};
use url::Url;

use super::{
    Pages,
    browser::{Fate, Finding},
    choices::Progress,
    fetched::Fetched,
    links::{Resolver, TRANSLATION},
};
use crate::answer::{self, Answer};

/// What a visit to a page brought.
pub(crate) enum PageReading {
    Read(Box<Read>),
    Moved(u16, Url),
    Gone(u16),
    Skipped(u16, SkipReason),
    /// It was not fetched.
    Excluded(SkipReason),
    /// It needs the render stage.
    HandedOver,
}

/// A page's record, and what the frontier learns from it.
pub(crate) struct Read {
    pub(super) record: PageRecord,
    pub(super) seen: Seen,
    /// What it says about the need for a browser.
    pub(super) finding: Finding,
    pub(super) is_drawn: bool,
    /// The shop's recipe should have matched it, and did not.
    pub(super) recipe_missed: bool,
    /// What the report must say was left unread.
    pub(super) gap: Option<String>,
}

/// What all of a turn's pages are read with.
pub(super) struct Context<'a> {
    pub(super) resolver: &'a Resolver,
    pub(super) reader: u64,
    pub(super) purpose: Purpose,
    pub(super) now: Timestamp,
}

impl Pages {
    pub(crate) async fn visit(
        &self,
        request: &Request,
        wire: &Wire,
    ) -> Result<PageReading, Setback> {
        // A page of an earlier crawl may be one that the recipe now excludes.
        if matches!(&request.task, Task::Page(page) if page.is_known())
            && let (Some(reason), _) = super::recipe::judge(self.job.recipe.as_ref(), &request.url)
        {
            return Ok(PageReading::Excluded(reason));
        }
        let mut http = wire.page_request(request.url.clone());
        let earlier = match &request.task {
            Task::Page(page) => self.revisits.earlier(&self.job, page.key).await?,
            _ => None,
        };
        let earlier = earlier.filter(|record| {
            record.url == request.url.as_str()
                && record.revisit.as_ref().is_some_and(|revisit| revisit.reader == self.reader)
        });
        if let Some(revisit) = earlier.as_ref().and_then(|record| record.revisit.as_ref()) {
            let validators = [
                (header::IF_NONE_MATCH, &revisit.etag),
                (header::IF_MODIFIED_SINCE, &revisit.last_modified),
            ];
            // Where both are sent, some servers wrongly let the coarser date decide.
            http.headers.extend(validators.into_iter().find_map(|(name, value)| {
                Some((name, HeaderValue::from_str(value.as_ref()?).ok()?))
            }));
        }
        let response = match answer::get(wire, request, http).await? {
            Answer::Content(response) => response,
            Answer::Moved(status, url) => return Ok(PageReading::Moved(status, url)),
            Answer::Gone(status) => return Ok(PageReading::Gone(status)),
        };
        if response.status == 304 {
            let unasked =
                || Failure::new(FailureKind::Parse, "The shop answered 304 without being asked.");
            return Ok(unchanged(
                &self.context(request),
                &request.url,
                earlier.ok_or_else(unasked)?,
            ));
        }
        let (status, url) = (response.status, request.url.clone());
        let Some(served) = Fetched::parse(url, response, self.job.recipe.clone()).await? else {
            return Ok(PageReading::Skipped(status, SkipReason::Asset));
        };
        let Fate::Read(mut fetched, finding) = self.complete(request, wire, served).await? else {
            return Ok(PageReading::HandedOver);
        };
        if let Progress::NeedsBrowser = self.read_choices(request, wire, &mut fetched).await? {
            return Ok(PageReading::HandedOver);
        }
        self.assist(request, &mut fetched).await?;
        Ok(take(&self.context(request), &request.url, *fetched, finding))
    }

    pub(super) fn context(&self, request: &Request) -> Context<'_> {
        let now = self.job.ports().clock.now();
        Context { resolver: &self.resolver, reader: self.reader, purpose: request.purpose(), now }
    }
}

/// The alternates of a page that are in another language or for another region.
pub(super) fn translations(url: &Url, page: &Page) -> Vec<Url> {
    let own = [Some(PageKey::of(url)), page.canonical.as_ref().map(PageKey::of)];
    let (ours, others): (Vec<_>, Vec<_>) = page
        .translations
        .iter()
        .partition(|(_, alternate)| own.contains(&Some(PageKey::of(alternate))));
    // If the page is not among its alternates, one in its language may be the page itself.
    let is_other = |tag: &str| {
        tag != "x-default"
            && (!ours.is_empty()
                || page
                    .language
                    .as_deref()
                    .is_none_or(|language| !Translations::same_language(language, tag)))
    };
    others
        .into_iter()
        .filter(|(tag, _)| is_other(tag))
        .map(|(_, alternate)| alternate.clone())
        .collect()
}

/// Makes the record of a page that was read in full.
pub(super) fn take(
    context: &Context,
    url: &Url,
    fetched: Fetched,
    finding: Finding,
) -> PageReading {
    let Fetched { response, mut page, failure, is_drawn, is_doubtful, gap } = fetched;
    let rules = &context.resolver.rules;
    if let Some(target) = page
        .refresh
        .take()
        .filter(|target| page.offers.is_empty() && PageKey::of(target) != PageKey::of(url))
    {
        return PageReading::Moved(response.status, target);
    }
    let has_our_version = page
        .translations
        .iter()
        .any(|(tag, _)| tag != "x-default" && !rules.translations.is_other_language(tag));
    if has_our_version
        && page.language.as_deref().is_some_and(|tag| rules.translations.is_other_language(tag))
    {
        return PageReading::Skipped(response.status, SkipReason::Translation);
    }
    let alternates = translations(url, &page).into_iter().map(|alternate| Link {
        href: alternate.into(),
        language: Some(TRANSLATION.to_owned()),
        ..Link::default()
    });
    let mut links = page.links;
    links.splice(..0, alternates);
    let base = page.base.as_ref().unwrap_or(url);
    let anchors = context.resolver.anchors(base, &mut links);
    if page.base.is_some() {
        links
            .iter_mut()
            .zip(&anchors)
            .for_each(|(link, anchor)| link.href = anchor.address.url().to_string());
    }
    let outcome = failure.map_or(Outcome::Read, Outcome::Failed);
    let doubtful = is_doubtful || page.recipe_missed;
    let validator =
        |name| response.header(name).filter(|value| value.len() < 256).map(str::to_owned);
    let revisit = Revisit {
        etag: validator("etag"),
        last_modified: validator("last-modified"),
        reader: context.reader,
        links,
    };
    let canonical = page
        .canonical
        .and_then(|canonical| rules.on_site(canonical))
        .filter(|canonical| canonical.key() != PageKey::of(url));
    let record = PageRecord {
        status: Some(response.status),
        kind: Some(page.kind),
        title: page.title,
        description: page.description,
        canonical: canonical.map(|canonical| canonical.url().to_string()),
        json_ld: page.json_ld,
        offers: page.offers,
        clues: page.clues,
        doubtful,
        revisit: (outcome == Outcome::Read
            && !doubtful
            && context.purpose == Purpose::Page
            && (revisit.etag.is_some() || revisit.last_modified.is_some()))
        .then_some(revisit),
        ..PageRecord::new(url.as_str(), context.purpose, context.now, outcome)
    };
    let recipe_missed = page.recipe_missed && record.outcome == Outcome::Read;
    PageReading::Read(Box::new(Read {
        finding,
        is_drawn,
        recipe_missed,
        gap,
        ..read(record, anchors)
    }))
}

fn unchanged(context: &Context, url: &Url, mut record: PageRecord) -> PageReading {
    (record.at, record.status, record.outcome) = (context.now, Some(304), Outcome::Unchanged);
    let anchors =
        record.revisit.as_mut().map(|revisit| context.resolver.anchors(url, &mut revisit.links));
    PageReading::Read(Box::new(read(record, anchors.unwrap_or_default())))
}

fn read(record: PageRecord, anchors: Vec<stocktake_frontier::Anchor>) -> Read {
    let variants = record.offers.iter().filter(|offer| {
        record.offers.len() > 1 && offer.price.is_some() && offer.url.contains('?')
    });
    let seen = Seen {
        anchors,
        offers: record.offers.iter().map(fingerprint).collect(),
        variants: variants
            .filter_map(|offer| Some(PageKey::of(&offer.url.parse().ok()?)))
            .collect(),
        canonical: record
            .canonical
            .as_ref()
            .and_then(|canonical| canonical.parse().ok())
            .map(Address::new),
        title: record.title.clone().unwrap_or_default(),
    };
    let priced = record.offers.iter().any(|offer| offer.price.is_some());
    let finding = Finding { served_priced: priced, priced, ..Finding::default() };
    Read { record, seen, finding, is_drawn: false, recipe_missed: false, gap: None }
}

/// Equal for one offer on two pages. It only steers the crawl; the catalog has its own rule.
fn fingerprint(offer: &Offer) -> u64 {
    let price = offer.price.map(|price| price.to_string());
    let parts = [
        Some(offer.title.as_str()),
        offer.sku.as_deref(),
        offer.gtin.as_ref().map(stocktake_catalog::Gtin::as_str),
        price.as_deref(),
        offer.images.first().map(String::as_str),
    ];
    parts.into_iter().flatten().chain(offer.options.values().map(String::as_str)).fold(0, mix)
}
