//! What must be true after each step of a story, and the ways in which it can be false.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;
use stocktake_catalog::{FileName, Suspicion};
use stocktake_records::{crawl::Verdict, delivery::Event, harvest::SourceKind, ids::CrawlId};

use super::{
    installation::{Ended, broken_wait},
    merchant::{TrueCatalog, TrueOffer},
    story::{Change, Source, Step, Story},
    world::State,
};

pub(super) const EDITED_TITLE: &str = "A title that a person chose";

#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error("messages never stopped, or a crawl never ended")]
    NeverRests,
    #[error("a crawl has no verdict")]
    NoVerdict,
    #[error("a crawl ended with {0}")]
    WrongVerdict(String),
    #[error("a crawl was published without offer {0}")]
    OfferLost(String),
    #[error("offer {0} is published twice")]
    OfferPublishedTwice(String),
    #[error("offer {0} is twice in the crawl's harvest")]
    OfferHarvestedTwice(String),
    #[error("offer {0} is published, though the shop does not sell it")]
    OfferLeftOver(String),
    #[error("offer {id} has {found:?} in place of {truth:?}")]
    WrongValues { id: String, found: TrueOffer, truth: TrueOffer },
    #[error("the edit is not in the current publication")]
    EditLost,
    #[error("{found:?} is held in place of {expected:?}")]
    WrongHold { found: Option<Suspicion>, expected: Option<Suspicion> },
    #[error("the catalog was read from {0:?}")]
    WrongSource(Option<SourceKind>),
    #[error("the first crawl made {0} publications")]
    WrongInterim(u64),
    #[error("{0:?} differs from that of the run without faults")]
    FileDiffers(FileName),
    #[error("the changes are {found:?} in place of {expected:?}")]
    ChangesDiffer { found: Vec<String>, expected: Vec<String> },
    #[error("page {0} is counted twice")]
    PageCountedTwice(String),
    #[error("{0}")]
    WaitBroken(String),
    #[error("idealo holds {found:?} in place of {expected:?}")]
    IdealoDiffers { found: Vec<String>, expected: Vec<String> },
    #[error("the webhook never heard how crawl {0} ended")]
    WebhookMissed(CrawlId),
    #[error("the webhook got a call with a wrong id or body: {0}")]
    WebhookMisled(String),
}

impl Failure {
    pub(super) fn is_lost_or_doubled_offer(&self) -> bool {
        matches!(
            self,
            Self::OfferLost(_) | Self::OfferPublishedTwice(_) | Self::OfferHarvestedTwice(_)
        )
    }
}

/// What the current publication must hold, worked out from the shop and not from a crawl.
#[derive(Default)]
pub(super) struct Expected {
    pub(super) catalog: TrueCatalog,
    /// The offer that has [`EDITED_TITLE`].
    pub(super) edited: Option<String>,
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}

/// Checks the offers, their prices and GTINs, the edit, the hold and the verdict.
pub(super) fn true_values(ended: &Ended, expected: &Expected, step: Step) -> Result<(), Failure> {
    let wrong_verdict = || Err(Failure::WrongVerdict(format!("{:?}", ended.conclusion)));
    // A failed crawl publishes nothing, so it has not lost an offer.
    if ended.conclusion.verdict == Verdict::Failed {
        return wrong_verdict();
    }
    catalog(&ended.offers, &expected.catalog)?;
    if let Some(id) = &expected.edited
        && !ended.offers.iter().any(|offer| offer["id"] == *id && offer["title"] == EDITED_TITLE)
    {
        return Err(Failure::EditLost);
    }
    hold(ended, step)?;
    // Accepting a hold does not change how its crawl ended.
    let held = step.holds() || step == Step::Accept;
    let verdict = if held { Verdict::Partial } else { Verdict::Complete };
    if ended.conclusion.verdict != verdict || ended.conclusion.held != held {
        return wrong_verdict();
    }
    Ok(())
}

fn catalog(offers: &[Value], truth: &TrueCatalog) -> Result<(), Failure> {
    let mut published = TrueCatalog::new();
    for offer in offers {
        // A double would get another id, and keep its SKU.
        let sku = text(if offer["sku"].is_null() { &offer["id"] } else { &offer["sku"] });
        let gtin = offer["gtin"].as_str().map(str::to_owned);
        if published.insert(sku.clone(), TrueOffer { price: text(&offer["price"]), gtin }).is_some()
        {
            return Err(Failure::OfferPublishedTwice(sku));
        }
    }
    if let Some(id) = truth.keys().find(|id| !published.contains_key(*id)) {
        return Err(Failure::OfferLost(id.clone()));
    }
    for (id, found) in published {
        match truth.get(&id) {
            None => return Err(Failure::OfferLeftOver(id)),
            Some(truth) if *truth == found => {}
            Some(truth) => return Err(Failure::WrongValues { id, found, truth: truth.clone() }),
        }
    }
    Ok(())
}

fn hold(ended: &Ended, step: Step) -> Result<(), Failure> {
    let expected = match step {
        Step::Recrawl(Change::Drop) => Some(Suspicion::Removals),
        Step::Recrawl(Change::PriceJump) => Some(Suspicion::Prices),
        Step::FirstCrawl | Step::Recrawl(Change::Restock) | Step::Accept | Step::Confirm => None,
    };
    let hold = ended.publication.as_ref().and_then(|current| current.hold.as_ref());
    let found = hold.map(|hold| hold.suspects[0].suspicion);
    if found == expected { Ok(()) } else { Err(Failure::WrongHold { found, expected }) }
}

/// Checks that the crawl recorded each offer once. The catalog cannot show this, because
/// publishing merges equal offers.
pub(super) fn harvest(skus: &[String]) -> Result<(), Failure> {
    let mut seen = BTreeSet::new();
    match skus.iter().find(|sku| !seen.insert(*sku)) {
        Some(sku) => Err(Failure::OfferHarvestedTwice(sku.clone())),
        None => Ok(()),
    }
}

/// Checks that no page is counted twice, and that no request began inside a demanded wait.
pub(super) fn conduct(ended: &Ended) -> Result<(), Failure> {
    let mut seen = BTreeSet::new();
    for page in ended.pages.lines().filter_map(|row| row.split(',').next()) {
        if !seen.insert(page) {
            return Err(Failure::PageCountedTwice(page.to_owned()));
        }
    }
    match broken_wait(&ended.fetches) {
        Some((refusal, fetch)) => {
            Err(Failure::WaitBroken(format!("{fetch:?} began inside the wait of {refusal:?}")))
        }
        None => Ok(()),
    }
}

pub(super) fn source(ended: &Ended, source: Source) -> Result<(), Failure> {
    let kind = match source {
        Source::LinkedPages | Source::SitemapPages => SourceKind::Pages,
        Source::Shopify | Source::ShopifyFilledIn | Source::WooCommerceFilledIn => SourceKind::Api,
        Source::Feed => SourceKind::Feed,
    };
    if ended.source == Some(kind) { Ok(()) } else { Err(Failure::WrongSource(ended.source)) }
}

/// Checks that a first crawl that fills in publishes twice. With faults it need not, because its
/// final publication may overtake the interim one.
pub(super) fn interim(ended: &Ended, story: &Story, step: Step) -> Result<(), Failure> {
    if step != Step::FirstCrawl || story.edit_during == Some(step) {
        return Ok(());
    }
    let made = ended.publication.as_ref().map_or(0, |current| current.number);
    let expected = if story.source.is_filled_in() { 2 } else { 1 };
    if made == expected { Ok(()) } else { Err(Failure::WrongInterim(made)) }
}

/// Compares the catalog, the feeds and the changes with those of the run without faults.
pub(super) fn same_as(
    ended: &Ended,
    reference: &Ended,
    expected: &Expected,
) -> Result<(), Failure> {
    use FileName::{GoogleTsv, GoogleXml, Idealo, Meta, Offers};
    for file in [Offers, GoogleXml, GoogleTsv, Meta, Idealo] {
        let hash = |ended: &Ended| ended.publication.as_ref()?.files.get(&file).cloned();
        if hash(ended) != hash(reference) {
            return Err(Failure::FileDiffers(file));
        }
    }
    // Which publication reports the edited title depends on the moment of the edit.
    let is_edit = |change: &Value| {
        change["change"] == "changed" && change["id"].as_str() == expected.edited.as_deref()
    };
    let changes = |ended: &Ended| -> Vec<String> {
        let changes = ended.changes.iter().filter(|change| !is_edit(change));
        changes.map(|it| format!("{} {} {}", it["change"], it["id"], it["fields"])).collect()
    };
    let found = changes(ended);
    let expected = changes(reference);
    if found == expected { Ok(()) } else { Err(Failure::ChangesDiffer { found, expected }) }
}

/// Checks that idealo holds exactly the published offers that are not sold out.
pub(super) fn idealo(state: &State, ended: &Ended) -> Result<(), Failure> {
    let found: Vec<String> = (state.services.idealo.offers.values())
        .map(|it| format!("{} {} {} {}", it["sku"], it["title"], it["price"], it["eans"][0]))
        .collect();
    let expected: Vec<String> = (ended.offers.iter())
        .filter(|offer| offer["availability"] != "out_of_stock")
        .map(|it| format!("{} {} {} {}", it["id"], it["title"], it["price"], it["gtin"]))
        .collect();
    if found == expected { Ok(()) } else { Err(Failure::IdealoDiffers { found, expected }) }
}

/// Checks that the webhook has heard how a crawl ended, and that one event has one id and body.
///
/// A crawl that failed on a dead letter and was replayed has ended twice, so its failure may have
/// been told too.
pub(super) fn webhook(state: &State, crawl: &CrawlId, ended: &Ended) -> Result<(), Failure> {
    let event = Event::of(&ended.conclusion).as_str();
    let calls = &state.services.webhook_calls;
    let mut first_calls = BTreeMap::new();
    for call in calls.iter().filter(|call| call.body["data"]["crawl"] == crawl.0) {
        let told = text(&call.body["type"]);
        let is_true = if told == event {
            call.body["data"]["offers"] == ended.conclusion.offers
        } else {
            told == Event::Failed.as_str() && state.replayed_crawls.contains(crawl)
        };
        let first = *first_calls.entry(told).or_insert(call);
        let shares_id = calls.iter().any(|other| other.id == call.id && other.body != call.body);
        if !is_true || first != call || shares_id {
            return Err(Failure::WebhookMisled(format!("{call:?}")));
        }
    }
    if first_calls.contains_key(event) {
        Ok(())
    } else {
        Err(Failure::WebhookMissed(crawl.clone()))
    }
}
