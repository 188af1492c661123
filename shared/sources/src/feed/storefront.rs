//! Opens the pages of a sample of an export's products, to learn what the file does not say: the
//! form of the shop's links, its currency, and whether it adds tax.

use std::collections::HashMap;

use stocktake_catalog::{
    Advice, Amount, Currency, Field, Notice, Offer, Origin,
    text::{self, counted, fold},
};
use stocktake_extract::{Page, PageKind};
use stocktake_feeds::read::{ExportSample, SampledProduct, Storefront};
use stocktake_fetch::{Failure, FailureKind, HttpRequest};
use stocktake_pipeline::{
    retry::{Miss, Setback},
    visitor::Visitor,
};
use url::Url;

use crate::pages;

/// The pages by which a form of links is judged. It is also how many may fail in a row before the
/// shop is spared the rest, and how many must show other prices for the export to be refused.
const TRIALS: usize = 3;

/// What the shop has shown.
pub(super) struct Checked {
    pub(super) storefront: Storefront,
    pub(super) currency: Option<Currency>,
    /// What keeps the crawl from being complete.
    pub(super) gaps: Vec<String>,
    pub(super) remarks: Vec<String>,
}

/// What a link opens.
#[derive(Clone)]
enum Landing {
    Product {
        prices: Vec<Amount>,
        currency: Option<Currency>,
    },
    /// Nothing, or another page than the product's. The sentence says which.
    Dead(String),
    /// The sentence says why it is not known.
    Unknown(String),
}

/// Checks an export against the shop at `url`. `set` is the currency of the settings. A miss means
/// that the export would make a wrong feed.
pub(super) async fn check(
    visitor: &mut Visitor<'_>,
    url: &Url,
    sample: &ExportSample,
    set: Option<Currency>,
) -> Result<Checked, Setback> {
    let mut checked = Checked {
        storefront: Storefront::at(url.clone()),
        currency: set,
        gaps: Vec::new(),
        remarks: Vec::new(),
    };
    if sample.products.is_empty() {
        return Ok(checked);
    }
    let mut pages =
        Pages { visitor, shop: url, opened: HashMap::new(), unknown_in_a_row: 0, throttling: None };
    let style = pages.link_style(&sample.products).await?;
    checked.storefront.link_style = style;
    let mut landings = Vec::new();
    for product in &sample.products {
        landings.push((&product.links[style], pages.open(product, style).await?));
    }
    checked.judge_links(sample, &landings)?;
    if let Some(failure) = pages.throttling.take()
        && sample.platform == "Shopify"
        && let Some(gap) = checked.gaps.pop()
    {
        if set.is_none() && !sample.names_currency {
            return Err(failure.mended_by(Advice::GiveShopifySignature).into());
        }
        checked.gaps.push(Notice::new(gap, Advice::GiveShopifySignature).to_string());
    }
    if set.is_none() && !sample.names_currency {
        let shown = landings.iter().filter_map(|(_, landing)| match landing {
            Landing::Product { currency, .. } => *currency,
            Landing::Dead(_) | Landing::Unknown(_) => None,
        });
        let currency = match shown.collect::<Vec<_>>()[..] {
            [] => pages.currency_of_start_page().await?,
            [first, ref others @ ..] => others.iter().all(|it| *it == first).then_some(first),
        };
        checked.take_currency(sample, currency)?;
    }
    checked.judge_prices(sample, &landings)?;
    Ok(checked)
}

impl Checked {
    fn judge_links(
        &mut self,
        sample: &ExportSample,
        landings: &[(&Url, Landing)],
    ) -> Result<(), Failure> {
        let mut dead = Vec::new();
        let mut unknown = Vec::new();
        for (link, landing) in landings {
            match landing {
                Landing::Product { .. } => {}
                Landing::Dead(reason) => dead.push(format!("<{}>. {reason}", short(link))),
                Landing::Unknown(reason) => unknown.push(format!("<{}>. {reason}", short(link))),
            }
        }
        let built = format!("the links that were built for {}'s export", sample.platform);
        let tried = landings.len();
        if let Some(first) = dead.first() {
            let text =
                format!("Of {built}, {} of {tried} tried are dead, such as {first}", dead.len());
            if dead.len() + unknown.len() == tried && dead.len() >= TRIALS.min(tried) {
                let failure = Failure::new(FailureKind::Http4xx, text);
                return Err(failure.mended_by(Advice::CorrectShopAddress));
            }
            self.gaps.push(Notice::new(text, Advice::CorrectShopAddress).to_string());
        } else if let Some(first) = unknown.first().filter(|_| 2 * unknown.len() > tried) {
            self.gaps.push(format!("The shop did not confirm {built}, such as {first}"));
        } else {
            let opened = tried - unknown.len();
            self.remarks
                .push(format!("Of {built}, {opened} of {tried} tried open a product's page."));
        }
        Ok(())
    }

    fn take_currency(
        &mut self,
        sample: &ExportSample,
        shown: Option<Currency>,
    ) -> Result<(), Failure> {
        let platform = sample.platform;
        let Some(currency) = shown else {
            let why = self.gaps.first().map(|gap| format!("{gap} ")).unwrap_or_default();
            let text =
                format!("{why}{platform}'s export names no currency, and the shop showed none.");
            return Err(Failure::new(FailureKind::Parse, text).mended_by(Advice::SetExportCurrency));
        };
        self.currency = shown;
        self.remarks
            .push(format!("The export names no currency, so the shop's was taken: {currency}."));
        Ok(())
    }

    fn judge_prices(
        &mut self,
        sample: &ExportSample,
        landings: &[(&Url, Landing)],
    ) -> Result<(), Failure> {
        let mut shown = Vec::new();
        let mut other_currency = None;
        for (_, landing) in landings {
            shown.push(match (landing, self.currency) {
                (Landing::Product { currency: Some(seen), .. }, Some(set)) if *seen != set => {
                    other_currency = Some((*seen, set));
                    Vec::new()
                }
                (Landing::Product { prices, .. }, _) => prices.clone(),
                (Landing::Dead(_) | Landing::Unknown(_), _) => Vec::new(),
            });
        }
        let check = sample.compare(&shown);
        if sample.is_net && check.tax_rates.is_empty() {
            let text = "The export's prices lack tax, and the shop's pages did not show how much. \
                        It needs a column of prices with tax.";
            return Err(Failure::new(FailureKind::Parse, text).mended_by(Advice::NameColumn));
        }
        if !check.tax_rates.is_empty() {
            self.remarks.push(format!(
                "The export's prices lack tax. It was added as the shop's pages show it: {}.",
                check.tax_rates
            ));
        }
        if let Some((seen, set)) = other_currency {
            let text = format!(
                "The shop's pages show {seen}, and the settings say {set}. Check the currency."
            );
            self.gaps.push(text);
        }
        if let Some(&first) = check.differing.first() {
            let text = format!(
                "Of {} compared, {} show another price than the export. <{}> shows {}, and the export has {}.",
                counted(check.compared as u64, "product page"),
                check.differing.len(),
                short(landings[first].0),
                shown[first][0],
                sample.products[first].prices[0],
            );
            let advice = "Export the products again, or crawl the shop's address.";
            if check.differing.len() == check.compared && check.compared >= TRIALS {
                return Err(Failure::new(FailureKind::Parse, text).advising(advice));
            }
            self.gaps.push(format!("{text} {advice}"));
        }
        self.storefront.tax_rates = check.tax_rates;
        Ok(())
    }
}

fn short(link: &Url) -> &str {
    text::cut(link.as_str(), 300)
}

/// Fetches the pages of one shop, each once.
struct Pages<'a, 'v> {
    visitor: &'a mut Visitor<'v>,
    shop: &'a Url,
    opened: HashMap<Url, Landing>,
    /// How many requests in a row have failed.
    unknown_in_a_row: usize,
    /// The latest failure by which the shop has limited or blocked us.
    throttling: Option<Failure>,
}

impl Pages<'_, '_> {
    /// The first form of links in which one of the first few products opens, or else the usual one.
    async fn link_style(&mut self, products: &[SampledProduct]) -> Result<usize, Setback> {
        for style in 0..products.first().map_or(0, |product| product.links.len()) {
            for product in products.iter().take(TRIALS) {
                if let Landing::Product { .. } = self.open(product, style).await? {
                    return Ok(style);
                }
            }
        }
        Ok(0)
    }

    async fn open(&mut self, product: &SampledProduct, style: usize) -> Result<Landing, Setback> {
        let link = &product.links[style];
        if let Some(landing) = self.opened.get(link) {
            return Ok(landing.clone());
        }
        if self.unknown_in_a_row >= TRIALS {
            return Ok(Landing::Unknown("It was not asked for, as others had failed.".into()));
        }
        let failures = std::mem::take(&mut self.unknown_in_a_row);
        let landing = match self.fetch(link).await {
            Ok((arrival, page)) => self.landing(product, &arrival, page),
            Err(Setback::Missed(miss)) if matches!(miss.status, Some(404 | 410)) => {
                Landing::Dead(miss.failure.detail)
            }
            Err(Setback::Missed(miss)) => {
                // robots.txt may forbid one form of links and allow the next, and costs no request.
                self.unknown_in_a_row =
                    failures + usize::from(miss.failure.kind != FailureKind::Robots);
                if miss.failure.is_throttling() || miss.failure.kind == FailureKind::BlockedBot {
                    self.throttling = Some(miss.failure.clone());
                }
                Landing::Unknown(miss.failure.detail)
            }
            Err(other) => return Err(other),
        };
        self.opened.insert(link.clone(), landing.clone());
        Ok(landing)
    }

    async fn fetch(&mut self, url: &Url) -> Result<(Url, Option<Page>), Setback> {
        let timeout = self.visitor.page_timeout();
        let request = HttpRequest { timeout, ..HttpRequest::get(url.clone()) };
        let arrival = self.visitor.sample(request).await?;
        if arrival.response.status >= 400 {
            return Err(Miss::of(&arrival.response).into());
        }
        let recipe = self.visitor.job().recipe.clone();
        let page = pages::page_in(arrival.url.clone(), arrival.response, recipe).await?;
        Ok((arrival.url, page))
    }

    fn landing(&self, product: &SampledProduct, arrival: &Url, page: Option<Page>) -> Landing {
        let Some(page) = page else {
            return Landing::Dead("It opens a file, not a page.".into());
        };
        // A variant's options follow a comma.
        let name = fold(product.title.split(", ").next().unwrap_or_default());
        let mut titles = page.title.iter().chain(page.offers.iter().map(|offer| &offer.title));
        let is_named = !name.is_empty() && titles.any(|title| fold(title).contains(&name));
        let path = arrival.path().trim_end_matches("index.php").trim_end_matches('/');
        let is_start_page = path.is_empty() || path == self.shop.path().trim_end_matches('/');
        if page.kind == PageKind::NotFound {
            Landing::Dead("The page says that it was not found.".into())
        } else if is_start_page
            && (arrival.query().is_none() || !is_named && page.offers.is_empty())
        {
            Landing::Dead("It opens the start page.".into())
        } else if is_named || page.kind == PageKind::Product {
            // A currency that is read from a sign such as `$` is only a guess.
            let is_stated = |offer: &&Offer| {
                offer.evidence.get(&Field::Currency).is_some_and(|origin| *origin != Origin::Text)
            };
            let stated = page.offers.iter().find(is_stated).and_then(|offer| offer.currency);
            let currency = stated.or(page.currency);
            let prices = page.offers.iter().filter_map(|offer| offer.price).collect();
            Landing::Product { prices, currency }
        } else if page.kind == PageKind::Listing {
            Landing::Dead("It opens a list of products.".into())
        } else {
            Landing::Unknown("The page does not show the product.".into())
        }
    }

    async fn currency_of_start_page(&mut self) -> Result<Option<Currency>, Setback> {
        if self.unknown_in_a_row >= TRIALS {
            return Ok(None);
        }
        match self.fetch(self.shop).await {
            Ok((_, page)) => Ok(page.and_then(|page| page.currency)),
            Err(Setback::Missed(_)) => Ok(None),
            Err(other) => Err(other),
        }
    }
}
