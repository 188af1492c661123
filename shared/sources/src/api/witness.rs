//! Reads the pages of a few products that an API listed, and decides whether it is believed.

use std::time::Duration;

use stocktake_catalog::{Advice, Offer, text};
use stocktake_extract::{Page, PageKind};
use stocktake_fetch::{FailureKind, HttpRequest};
use stocktake_frontier::{Address, Rules, Scope, Translations};
use stocktake_pipeline::{
    retry::{Miss, Setback},
    visitor::Visitor,
};
use stocktake_platforms::Session;
use stocktake_records::shop::Shop;

use super::{
    comparison::{Comparison, compare, is_named_alike},
    directory::Leads,
};
use crate::{gates, pages};

/// The pages that are compared, and how many more once one of them differs.
const PAGES: usize = 5;
const MORE_PAGES: usize = 5;
/// After this many pages in a row that cannot be read, no more are asked for.
const UNREAD_PAGES: usize = 3;
/// In a shop with no more products, one page that differs is reason enough to read them all.
const SMALL_SHOP: u64 = 9;
const PAGE_TIME: Duration = Duration::from_secs(15);
/// What the job needs after the last page. With a long `Crawl-delay`, fewer pages are read.
const RESERVE: Duration = Duration::from_mins(1);

/// What the pages said about an API's sample.
#[derive(Debug, Default)]
pub(super) struct Testimony {
    comparisons: Vec<Comparison>,
    /// One page that differs outweighs all that agree.
    is_strict: bool,
    /// Whether the pages showed all variants of their product, if any product had several.
    shows_variants: Option<bool>,
}

/// Why an API is not believed.
#[derive(Debug, Clone)]
pub(super) struct Objection {
    pub(super) reason: String,
    /// Whether its prices differ, and not only its links.
    pub(super) is_about_prices: bool,
    /// Which of its addresses still lead to products.
    pub(super) leads: Leads,
    /// Whether it lists another market, whose products and count say nothing about ours.
    pub(super) is_other_market: bool,
}

/// Compares a sample of an API's offers with their pages. An API that names no currency gets theirs.
pub(super) async fn examine(
    visitor: &mut Visitor<'_>,
    rules: &Rules,
    session: &mut Session,
    sample: &[Offer],
    total: Option<u64>,
) -> Result<Testimony, Setback> {
    let products = products_of(sample);
    let is_small = total.unwrap_or(products.len() as u64) <= SMALL_SHOP;
    // An admin API knows no price rules, and a rule may touch one product of the sample.
    let is_strict = is_small || (session.is_admin() && session.prices_unsure());
    let mut testimony = Testimony { is_strict, ..Testimony::default() };
    let job = visitor.job();
    for (number, variants) in products.iter().enumerate() {
        let is_late = number > 0 && job.ports().clock.until(job.deadline) < RESERVE;
        if is_late || testimony.is_sufficient(is_small) {
            break;
        }
        let page = match open(visitor, rules, variants[0]).await {
            Ok(Ok(page)) => page,
            Ok(Err(comparison)) => {
                testimony.comparisons.push(comparison);
                continue;
            }
            Err(Setback::Missed(miss)) => {
                testimony.comparisons.push(missed(&miss, variants[0]));
                if miss.refusals_allowed.is_some() || miss.failure.kind == FailureKind::Timeout {
                    break;
                }
                continue;
            }
            Err(other) => return Err(other),
        };
        if let Some(currency) = page.offers.iter().find_map(|offer| offer.currency) {
            session.assume_currency(currency);
        }
        if variants.len() > 1 {
            *testimony.shows_variants.get_or_insert(true) &= page.offers.len() >= variants.len();
        }
        let other_market = other_market(&job.shop, rules, variants[0], &page);
        testimony.comparisons.push(other_market.unwrap_or_else(|| compare(variants, &page.offers)));
    }
    Ok(testimony)
}

/// Whether a shop's address asks for another market than the API may give unasked.
fn chooses_market(shop: &Shop, rules: &Rules) -> bool {
    let mut folders = rules.start.path().split('/');
    shop.is_switched()
        || shop.market_group.is_some()
        || folders.any(|folder| Translations::language_named(folder).is_some())
}

/// What shows that the API gives an offer in another language than the crawl's, if anything does.
fn other_market(shop: &Shop, rules: &Rules, offer: &Offer, page: &Page) -> Option<Comparison> {
    let link = text::cut(&offer.url, 300);
    let is_chosen = chooses_market(shop, rules);
    if let Some(language) = &page.language
        && rules.translations.is_other_language(language)
        && (is_chosen || !page.translations.is_empty())
    {
        let language = text::cut(language, 12);
        return Some(Comparison::OtherMarket(format!("{link} is in the language {language}.")));
    }
    if is_chosen && !is_named_alike(offer, &page.offers) {
        let title = text::cut(&offer.title, 80);
        return Some(Comparison::OtherMarket(format!("{link} is not called \"{title}\".")));
    }
    None
}

/// The sample's offers by product. Products from all over it go first, as neighbours in a list
/// tend to share a rate of tax or a price rule.
fn products_of(sample: &[Offer]) -> Vec<Vec<&Offer>> {
    let mut products: Vec<Vec<&Offer>> = Vec::new();
    for offer in sample {
        let is_sibling = |variants: &&mut Vec<&Offer>| {
            offer.group_id.is_some() && variants[0].group_id == offer.group_id
        };
        match products.iter_mut().find(is_sibling) {
            Some(variants) => variants.push(offer),
            None => products.push(vec![offer]),
        }
    }
    let stride = products.len().div_ceil(PAGES).max(1);
    let mut numbered: Vec<_> = products.into_iter().enumerate().collect();
    numbered.sort_by_key(|(number, _)| number % stride);
    numbered.into_iter().map(|(_, variants)| variants).collect()
}

/// The page that an offer's link opens, or what it amounts to that there is none.
async fn open(
    visitor: &mut Visitor<'_>,
    rules: &Rules,
    offer: &Offer,
) -> Result<Result<Page, Comparison>, Setback> {
    let link = text::cut(&offer.url, 300);
    let Some(address) = offer.url.parse().ok().and_then(|url| rules.on_site(url)) else {
        let sentence = format!("{link} is on another site.");
        return Ok(Err(match visitor.job().shop.market_group {
            Some(_) => Comparison::OtherMarket(sentence),
            None => Comparison::Unread(sentence),
        }));
    };
    let timeout = visitor.page_timeout().min(PAGE_TIME);
    let request = HttpRequest { timeout, ..HttpRequest::get(address.url().clone()) };
    let arrival = visitor.sample(request).await?;
    let response = arrival.response;
    let dead = |what: &str| Ok(Err(Comparison::DeadLink(format!("{link} {what}."))));
    match response.status {
        404 | 410 => return dead(&format!("answers with status {}", response.status)),
        400.. => return Err(gates::refusal(&arrival.url, &response).into()),
        _ => {}
    }
    let is_start = Scope::is_root(&Address::new(arrival.url.clone()));
    let recipe = visitor.job().recipe.clone();
    match pages::page_in(arrival.url, response, recipe).await? {
        None => dead("is no page"),
        Some(page) if page.kind == PageKind::NotFound => dead("says that it was not found"),
        Some(page) if is_start && page.offers.is_empty() => dead("leads to the start page"),
        Some(page) => Ok(Ok(page)),
    }
}

/// A shopper gets past an age gate or a chooser, but not past a password.
fn missed(miss: &Miss, offer: &Offer) -> Comparison {
    match miss.failure.kind {
        FailureKind::Password | FailureKind::Login => {
            Comparison::DeadLink(format!("{} asks for a password.", text::cut(&offer.url, 300)))
        }
        _ => Comparison::Unread(miss.failure.detail.clone()),
    }
}

impl Testimony {
    /// The pages that agreed or differed.
    pub(super) fn compared(&self) -> usize {
        self.agreeing() + self.against().count()
    }

    pub(super) fn agreeing(&self) -> usize {
        self.comparisons.iter().filter(|it| **it == Comparison::Agrees).count()
    }

    /// Why the API is not believed, if it is not. In a large shop, one page that differs among
    /// several that agree may be cached or misread.
    pub(super) fn objection(&self) -> Option<Objection> {
        let against = self.against().count();
        if against == 0 || (against == 1 && self.agreeing() >= 2 && !self.is_strict) {
            return None;
        }
        for comparison in &self.comparisons {
            if let Comparison::OtherMarket(example) = comparison {
                let reason = format!("It gives another market's texts or links: {example}");
                return Some(Objection {
                    reason,
                    is_about_prices: true,
                    leads: Leads::Nowhere,
                    is_other_market: true,
                });
            }
        }
        let mut comparisons = self.comparisons.iter();
        if let Some(Comparison::Differs(example)) =
            comparisons.find(|it| matches!(it, Comparison::Differs(_)))
        {
            let leads =
                if self.shows_variants == Some(true) { Leads::Products } else { Leads::Variants };
            let reason = format!(
                "Its prices are not those that a shopper pays, because of tax, currency or a price rule: {example}"
            );
            return Some(Objection {
                reason,
                is_about_prices: true,
                leads,
                is_other_market: false,
            });
        }
        // One dead link says nothing against the prices, nor against links that do open.
        if against == 1 && self.agreeing() > 0 {
            return None;
        }
        let reason = format!("Its links do not open for a shopper: {}", self.against().next()?);
        let leads = if self.agreeing() > 0 { Leads::Variants } else { Leads::Nowhere };
        Some(Objection { reason, is_about_prices: false, leads, is_other_market: false })
    }

    /// What the report should say about an API that is believed.
    pub(super) fn remark(&self) -> Option<String> {
        if let Some(example) = self.against().next() {
            return Some(format!(
                "One of {} product pages differs from the API, and was taken to be out of date: {example} {}",
                self.compared(),
                Advice::ReadPages
            ));
        }
        match self.comparisons.first() {
            Some(Comparison::Unread(why)) if self.compared() == 0 => {
                Some(format!("The API's prices could not be compared with any product page. {why}"))
            }
            _ => None,
        }
    }

    fn against(&self) -> impl Iterator<Item = &str> {
        self.comparisons.iter().filter_map(|comparison| match comparison {
            Comparison::Differs(sentence)
            | Comparison::DeadLink(sentence)
            | Comparison::OtherMarket(sentence) => Some(&**sentence),
            Comparison::Agrees | Comparison::Unread(_) => None,
        })
    }

    /// Whether further pages are not worth their requests. A small shop's are all read.
    fn is_sufficient(&self, is_small: bool) -> bool {
        let is_unread = |it: &&Comparison| matches!(it, Comparison::Unread(_));
        let unread = self.comparisons.iter().rev().take_while(is_unread).count();
        let against = self.against().count();
        let wanted = if against > 0 || is_small { PAGES + MORE_PAGES } else { PAGES };
        unread >= UNREAD_PAGES || against >= 3 || self.comparisons.len() >= wanted
    }
}
