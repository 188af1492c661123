//! What the shop and its users do in one run, whatever goes wrong.

use rand::{RngExt, seq::IndexedRandom};

use super::faults::Dice;

/// Where the catalog comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    /// Pages that only links lead to.
    LinkedPages,
    /// Pages that sitemaps list.
    SitemapPages,
    /// Shopify's public API alone, which has no GTINs.
    Shopify,
    /// Shopify's public API, with GTINs filled in from the product pages.
    ShopifyFilledIn,
    /// WooCommerce's Store API, filled in likewise.
    WooCommerceFilledIn,
    /// A CSV feed at an address.
    Feed,
}

impl Source {
    const ALL: [Self; 6] = [
        Self::LinkedPages,
        Self::SitemapPages,
        Self::Shopify,
        Self::ShopifyFilledIn,
        Self::WooCommerceFilledIn,
        Self::Feed,
    ];

    pub(super) fn is_pages(self) -> bool {
        matches!(self, Self::LinkedPages | Self::SitemapPages)
    }

    pub(super) fn is_filled_in(self) -> bool {
        matches!(self, Self::ShopifyFilledIn | Self::WooCommerceFilledIn)
    }
}

/// What changes in the shop before its second crawl.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    /// One price changes, one product goes and one comes.
    Restock,
    /// Most offers go.
    Drop,
    /// Most prices grow tenfold.
    PriceJump,
}

/// One thing that happens, and then runs its course.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Step {
    FirstCrawl,
    /// The shop changes and is crawled again.
    Recrawl(Change),
    /// A person accepts the held change.
    Accept,
    /// A crawl that starts over an hour later reads the held change again.
    Confirm,
}

impl Step {
    /// Whether it must leave a change held.
    pub(super) fn holds(self) -> bool {
        matches!(self, Self::Recrawl(Change::Drop | Change::PriceJump))
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Story {
    pub(super) source: Source,
    pub(super) steps: Vec<Step>,
    /// The step during which someone edits an offer's title.
    pub(super) edit_during: Option<Step>,
    /// Whether the shop is connected to idealo and has a webhook.
    pub(super) delivers: bool,
}

/// One part of a story. The default seeds must meet each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Source(Source),
    Restock,
    Hold { of: Change, ended_by: Step },
    Edit,
    Delivery,
}

impl Kind {
    pub(super) fn all() -> Vec<Self> {
        let mut all = vec![Self::Restock, Self::Edit, Self::Delivery];
        all.extend(Source::ALL.map(Self::Source));
        for of in [Change::Drop, Change::PriceJump] {
            all.extend([Step::Accept, Step::Confirm].map(|ended_by| Self::Hold { of, ended_by }));
        }
        all
    }
}

impl Story {
    /// Stories with a hold cost the most, so they are the fewest.
    pub(super) fn choose(dice: &mut Dice) -> Self {
        let source = *Source::ALL.choose(dice).unwrap();
        let mut steps = vec![Step::FirstCrawl];
        match dice.random_range(0..10) {
            0..2 => {
                steps.push(Step::Recrawl(*[Change::Drop, Change::PriceJump].choose(dice).unwrap()));
                steps.push(*[Step::Accept, Step::Confirm].choose(dice).unwrap());
            }
            2..5 => steps.push(Step::Recrawl(Change::Restock)),
            _ => {}
        }
        let edit_during = if dice.random_bool(0.4) { steps.choose(dice).copied() } else { None };
        Self { source, steps, edit_during, delivers: dice.random_bool(0.4) }
    }

    pub(super) fn has_hold(&self) -> bool {
        self.steps.iter().any(|step| step.holds())
    }

    pub(super) fn kinds(&self) -> Vec<Kind> {
        let mut kinds = vec![Kind::Source(self.source)];
        match self.steps[..] {
            [_, Step::Recrawl(Change::Restock)] => kinds.push(Kind::Restock),
            [_, Step::Recrawl(of), ended_by] => kinds.push(Kind::Hold { of, ended_by }),
            _ => {}
        }
        if self.edit_during.is_some() {
            kinds.push(Kind::Edit);
        }
        if self.delivers {
            kinds.push(Kind::Delivery);
        }
        kinds
    }
}
