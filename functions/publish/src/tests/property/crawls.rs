//! Random crawls of one shop, each with what it truly shows about every product.

use rand::{RngExt, rngs::StdRng, seq::IndexedRandom};
use stocktake_catalog::{Amount, Currency};
use stocktake_pipeline::batch::BadRow;
use stocktake_records::harvest::SkipReason;

use crate::tests::*;

/// What a crawl meets at one product.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    Same,
    PriceJump,
    NoPicture,
    /// Its page answers 404, or the list does not have it.
    Gone,
    NoPrice,
    /// Its page is blocked, or its row is broken.
    Failed,
    /// Its page leads to another site for the moment. A list breaks off before it.
    WaitingRoom,
    /// The crawl ends before it.
    Untried,
}

#[derive(Debug, Clone)]
pub(super) struct RandomCrawl {
    pub(super) source: SourceKind,
    pub(super) currency: Currency,
    /// By the number of the product.
    pub(super) events: Vec<Event>,
}

impl RandomCrawl {
    pub(super) fn first(random: &mut StdRng) -> Self {
        let events = vec![Event::Same; random.random_range(4..48)];
        Self { source: any_source(random), currency: "EUR".parse().unwrap(), events }
    }

    /// The crawl after this one. Some repeat it, so that holds get confirmed.
    pub(super) fn next(&self, random: &mut StdRng) -> Self {
        let mut next = self.clone();
        if random.random_bool(0.3) {
            return next;
        }
        if random.random_bool(0.25) {
            next.source = any_source(random);
        }
        if random.random_bool(0.12) {
            let other = if self.currency.to_string() == "EUR" { "USD" } else { "EUR" };
            next.currency = other.parse().unwrap();
        }
        next.events = vec![Event::Same; self.events.len() + random.random_range(0..3)];
        for _ in 0..random.random_range(1..4) {
            let kinds = [
                Event::PriceJump,
                Event::NoPicture,
                Event::Gone,
                Event::Gone,
                Event::NoPrice,
                Event::Failed,
                Event::WaitingRoom,
                Event::Untried,
            ];
            let kind = *kinds.choose(random).unwrap();
            let share = *[0.1, 0.25, 0.35, 0.6, 1.0].choose(random).unwrap();
            for event in &mut next.events {
                if random.random_bool(share) {
                    *event = kind;
                }
            }
        }
        next
    }

    fn is_cut_off(&self) -> bool {
        self.events.contains(&Event::Untried)
            || self.source != SourceKind::Pages && self.events.contains(&Event::WaitingRoom)
    }

    /// Whether the crawl shows that a product is no longer sold.
    pub(super) fn proves_gone(&self, product: usize) -> bool {
        self.events[product] == Event::Gone
            && (self.source == SourceKind::Pages || !self.is_cut_off())
    }

    /// Whether the crawl went through, and so can confirm what an earlier one read.
    pub(super) fn can_confirm(&self) -> bool {
        !self.is_cut_off()
    }

    /// The price that is read, if the product is.
    pub(super) fn price(&self, product: usize) -> Option<Amount> {
        match self.events[product] {
            Event::Same | Event::NoPicture => "10".parse().ok(),
            Event::PriceJump => "1000".parse().ok(),
            _ => None,
        }
    }

    fn offer(&self, product: usize) -> Offer {
        let mut offer = offer(product.try_into().unwrap());
        offer.price = self.price(product);
        offer.currency = Some(self.currency);
        if self.events[product] == Event::NoPicture {
            offer.images.clear();
        }
        offer
    }

    pub(super) fn records(&self) -> Vec<PageRecord> {
        match self.source {
            SourceKind::Pages => (0..self.events.len()).filter_map(|n| self.page(n)).collect(),
            SourceKind::Api | SourceKind::AdminApi => vec![self.list(Purpose::Api, Origin::Api)],
            SourceKind::Feed => vec![self.list(Purpose::Feed, Origin::Feed)],
        }
    }

    fn page(&self, number: usize) -> Option<PageRecord> {
        let answering = |status, outcome| PageRecord {
            status: Some(status),
            ..settled(number.try_into().unwrap(), outcome)
        };
        match self.events[number] {
            Event::Same | Event::PriceJump | Event::NoPicture | Event::NoPrice => {
                Some(product(self.offer(number)))
            }
            Event::Gone => Some(answering(404, Outcome::Gone)),
            Event::Failed => Some(answering(403, Outcome::Failed(blocked()))),
            Event::WaitingRoom => Some(answering(302, Outcome::Skipped(SkipReason::OutOfScope))),
            Event::Untried => None,
        }
    }

    fn list(&self, purpose: Purpose, origin: Origin) -> PageRecord {
        let mut offers = Vec::new();
        let mut bad_rows = Vec::new();
        for (number, event) in self.events.iter().enumerate() {
            let id = format!("S{number}");
            match event {
                Event::Same | Event::PriceJump | Event::NoPicture | Event::NoPrice => {
                    let id = if purpose == Purpose::Feed { id } else { String::new() };
                    offers.push(Offer { id, ..self.offer(number) });
                }
                Event::Failed => {
                    bad_rows.push(BadRow { line: None, id: Some(id), reason: "Broken.".into() });
                }
                Event::Gone | Event::WaitingRoom | Event::Untried => {}
            }
        }
        PageRecord { bad_rows, ..record(&address("/list"), purpose, origin, offers) }
    }

    pub(super) fn describe(&self, harvest: &mut Harvest) {
        harvest.plan.source = self.source;
        harvest.list_complete = self.source != SourceKind::Pages && !self.is_cut_off();
        if self.events.contains(&Event::Untried) {
            harvest.ending = Ending::Budget("The budget ran out.".into());
        } else if self.is_cut_off() {
            harvest.gaps.push("The list broke off.".into());
        }
    }
}

fn any_source(random: &mut StdRng) -> SourceKind {
    *[SourceKind::Pages, SourceKind::Api, SourceKind::Feed].choose(random).unwrap()
}
