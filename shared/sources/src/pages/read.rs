//! Fetches a page, conditionally if it was read before, and makes its record.

use http::{HeaderValue, header};
use jiff::Timestamp;
use stocktake_extract::{Link, Market, Page};
use stocktake_fetch::{Failure, FailureKind, HttpRequest};
use stocktake_frontier::{Anchor, PageKey, Seen, Selector, SkipReason, Translations};
use stocktake_pipeline::{
    batch::{AddressKind, Outcome, PageRecord, Purpose, Revisit},
    leased_host::LeasedHost,
    request::{Request, Task},
    retry::Setback,
};
use url::Url;

use super::{
    Pages,
    browser::{Fate, Finding},
    choices::Progress,
    fetched::Fetched,
    links::{Resolver, TRANSLATION},
    market::Checked,
    seen, session, variant_limit,
};
use crate::answer::{self, ResponseKind};

/// What the shop answered to one request for a page.
pub(super) enum Served {
    Page(Box<Fetched>),
    /// A 304.
    Unchanged,
    Moved(u16, Url),
    Gone(u16),
    /// A file of another kind.
    File(u16),
}

impl Served {
    /// The market that the page is shown in, if it is a page.
    pub(super) fn market(&self) -> Option<&Market> {
        if let Self::Page(fetched) = self { Some(&fetched.page.market) } else { None }
    }
}

/// What a visit to a page brought.
pub(crate) enum PageReading {
    Read(Box<Read>),
    Moved(u16, Url),
    Gone(u16),
    Skipped(u16, SkipReason),
    /// It is in another market, which this part of its address selects.
    Foreign(u16, Selector),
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
        leased_host: &LeasedHost,
    ) -> Result<PageReading, Setback> {
        // A page of an earlier crawl may be one that the recipe now excludes.
        if matches!(&request.task, Task::Page(page) if page.is_known())
            && let (Some(reason), _) = super::recipe::judge(self.job.recipe.as_ref(), &request.url)
        {
            return Ok(PageReading::Excluded(reason));
        }
        let mut http = leased_host.page_request(request.url.clone());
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
        let served = match self.fetch_in_market(request, leased_host, http).await? {
            Checked::Foreign(status, selector) => {
                return Ok(PageReading::Foreign(status, selector));
            }
            Checked::Ours(Served::Page(fetched)) => *fetched,
            Checked::Ours(Served::Moved(status, url)) => {
                return Ok(PageReading::Moved(status, url));
            }
            Checked::Ours(Served::Gone(status)) => return Ok(PageReading::Gone(status)),
            Checked::Ours(Served::File(status)) => {
                return Ok(PageReading::Skipped(status, SkipReason::Asset));
            }
            Checked::Ours(Served::Unchanged) => {
                let unasked = || {
                    Failure::new(FailureKind::Parse, "The shop answered 304 without being asked.")
                };
                let earlier = earlier.ok_or_else(unasked)?;
                return Ok(unchanged(&self.context(request), &request.url, earlier));
            }
        };
        let Fate::Read(mut fetched, finding) = self.complete(request, leased_host, served).await?
        else {
            return Ok(PageReading::HandedOver);
        };
        if let Progress::NeedsBrowser =
            self.read_choices(request, leased_host, &mut fetched).await?
        {
            return Ok(PageReading::HandedOver);
        }
        self.assist(request, &mut fetched).await?;
        Ok(take(&self.context(request), &request.url, *fetched, finding))
    }

    /// Makes one request, and reads the answer if it is a page.
    pub(super) async fn serve(
        &self,
        request: &Request,
        leased_host: &LeasedHost,
        http: HttpRequest,
    ) -> Result<Served, Setback> {
        let url = http.url.clone();
        let response = match answer::get(leased_host, request, http).await? {
            ResponseKind::Content(response) if response.status == 304 => {
                return Ok(Served::Unchanged);
            }
            ResponseKind::Content(response) => response,
            ResponseKind::Moved(status, url) => return Ok(Served::Moved(status, url)),
            ResponseKind::Gone(status) => return Ok(Served::Gone(status)),
        };
        let status = response.status;
        Ok(match Fetched::parse(url, response, self.job.recipe.clone()).await? {
            Some(fetched) => Served::Page(Box::new(fetched)),
            None => Served::File(status),
        })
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
    session::strip(&response, &mut page);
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
    if let Some(listing) = &mut page.listing {
        context.resolver.resolve_tiles(base, listing);
    }
    if page.base.is_some() {
        links
            .iter_mut()
            .zip(&anchors)
            .for_each(|(link, anchor)| link.href = anchor.address.url().to_string());
    }
    let outcome = failure.map_or(Outcome::Read, Outcome::Failed);
    let cut_off = variant_limit::gap(url, &page.offers);
    let doubtful = is_doubtful || page.recipe_missed || cut_off.is_some();
    let validator =
        |name| response.header(name).filter(|value| value.len() < 256).map(str::to_owned);
    let revisit = Revisit {
        etag: validator("etag"),
        last_modified: validator("last-modified"),
        reader: context.reader,
        links,
    };
    let is_canonical =
        page.canonical.as_ref().is_some_and(|it| PageKey::of(it) == PageKey::of(url));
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
        listing: page.listing,
        market: page.market,
        outline: Some(page.outline),
        address: if is_canonical { Some(AddressKind::Canonical) } else { None },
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
        gap: gap.or(cut_off),
        ..read(record, anchors)
    }))
}

fn unchanged(context: &Context, url: &Url, mut record: PageRecord) -> PageReading {
    (record.at, record.status, record.outcome) = (context.now, Some(304), Outcome::Unchanged);
    let anchors =
        record.revisit.as_mut().map(|revisit| context.resolver.anchors(url, &mut revisit.links));
    PageReading::Read(Box::new(read(record, anchors.unwrap_or_default())))
}

fn read(record: PageRecord, anchors: Vec<Anchor>) -> Read {
    let seen = seen::of(&record, anchors);
    let priced = record.offers.iter().any(|offer| offer.price.is_some());
    let finding = Finding { served_priced: priced, priced, ..Finding::default() };
    Read { record, seen, finding, is_drawn: false, recipe_missed: false, gap: None }
}
