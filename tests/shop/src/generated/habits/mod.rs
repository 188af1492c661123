//! Draws a shop's habits from its seed.

mod shares;
mod styles;

use std::fmt;

pub(super) use shares::Habit;
pub(super) use styles::{
    Addresses, Canonical, Count, Layout, Markup, Paging, Sessions, Sitemap, Tax, Variants,
};

use super::{
    dice::Dice,
    language::Language,
    money::{Currency, PriceFormat},
    switches::{Market, Switch},
};

/// One shop's habits. Each is drawn apart from the others.
#[derive(Debug)]
pub(super) struct Habits {
    pub(super) start: Market,
    pub(super) languages: Switch,
    pub(super) currencies: Switch,
    pub(super) sessions: Sessions,
    pub(super) addresses: Addresses,
    pub(super) layout: Layout,
    pub(super) markup: Markup,
    pub(super) canonical: Canonical,
    pub(super) prices: PriceFormat,
    pub(super) tax: Tax,
    pub(super) paging: Paging,
    pub(super) count: Count,
    pub(super) sitemap: Sitemap,
    pub(super) variants: Vec<Variants>,
    others: Vec<Habit>,
}

const START_MARKETS: [(u32, (Language, Currency)); 8] = [
    (24, (Language::English, Currency::Usd)),
    (12, (Language::English, Currency::Gbp)),
    (6, (Language::English, Currency::Eur)),
    (24, (Language::German, Currency::Eur)),
    (4, (Language::German, Currency::Chf)),
    (17, (Language::French, Currency::Eur)),
    (11, (Language::Dutch, Currency::Eur)),
    (2, (Language::Arabic, Currency::Aed)),
];

impl Habits {
    pub(super) fn draw(seed: u64) -> Self {
        let dice = |purpose: &str| Dice::new(seed, purpose);
        let (language, currency) = dice("market").weighted(&START_MARKETS);
        let markup = dice("markup").weighted(&[
            (9, Markup::None),
            (7, Markup::JsonLd),
            (4, Markup::Microdata),
        ]);
        let mut others = Vec::new();
        for &(habit, share) in shares::SHARES {
            if dice(&format!("{habit:?}")).percent(share) {
                others.push(habit);
            }
        }
        Self {
            start: Market { language, currency },
            languages: dice("languages").weighted(&[
                (45, Switch::None),
                (25, Switch::Folder),
                (8, Switch::Parameter),
                (12, Switch::RememberedParameter),
                (10, Switch::RememberedPath),
            ]),
            currencies: dice("currencies").weighted(&[
                (50, Switch::None),
                (6, Switch::Folder),
                (8, Switch::Parameter),
                (22, Switch::RememberedParameter),
                (14, Switch::RememberedPath),
            ]),
            sessions: dice("sessions").weighted(&[
                (13, Sessions::Cookie),
                (3, Sessions::Parameter),
                (4, Sessions::Both),
            ]),
            addresses: dice("addresses").pick(&[
                Addresses::Prefixed,
                Addresses::Html,
                Addresses::Nested,
                Addresses::Script,
            ]),
            layout: dice("layout").weighted(&[
                (2, Layout::Modern),
                (1, Layout::Tables),
                (1, Layout::Opaque),
            ]),
            markup,
            canonical: dice("canonical").weighted(&[
                (4, Canonical::None),
                (5, Canonical::Main),
                (1, Canonical::Itself),
            ]),
            prices: dice("prices").weighted(&[
                (6, PriceFormat::Sign),
                (2, PriceFormat::Code),
                (1, PriceFormat::RaisedCents),
                (1, PriceFormat::NoZeroCents),
            ]),
            tax: dice("tax").weighted(&[
                (9, Tax::Unsaid),
                (7, Tax::Included),
                (3, Tax::IncludedAndNet),
                (1, Tax::Excluded),
            ]),
            paging: dice("paging").weighted(&[
                (2, Paging::None),
                (3, Paging::Parameter),
                (2, Paging::Folder),
                (1, Paging::Offset),
                (1, Paging::NextOnly),
            ]),
            count: dice("count").pick(&[Count::None, Count::Total, Count::Range]),
            sitemap: dice("sitemap").weighted(&[
                (2, Sitemap::None),
                (2, Sitemap::Single),
                (1, Sitemap::Index),
            ]),
            variants: draw_variants(&mut dice("variants"), markup),
            others,
        }
    }

    pub(super) fn has(&self, habit: Habit) -> bool {
        self.others.contains(&habit)
    }
}

/// The ways in which this shop tells variants: none, one or two.
fn draw_variants(dice: &mut Dice, markup: Markup) -> Vec<Variants> {
    let asked = dice.pick(&[Variants::AskedByForm, Variants::AskedInCartForm]);
    let mut ways = vec![asked, Variants::Alike, Variants::Surcharges, Variants::MarkedSoldOut];
    ways = dice.shuffled(ways);
    if markup == Markup::JsonLd && dice.percent(60) {
        ways.insert(0, dice.pick(&[Variants::Offers, Variants::ProductGroup]));
    }
    ways.truncate(dice.weighted(&[(35, 0), (45, 1), (20, 2)]));
    ways
}

impl fmt::Display for Habits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} languages={:?} currencies={:?}",
            self.start, self.languages, self.currencies
        )?;
        write!(f, " sessions={:?} addresses={:?}", self.sessions, self.addresses)?;
        write!(f, " layout={:?} markup={:?}", self.layout, self.markup)?;
        write!(f, " canonical={:?} prices={:?} tax={:?}", self.canonical, self.prices, self.tax)?;
        write!(f, " paging={:?} count={:?} sitemap={:?}", self.paging, self.count, self.sitemap)?;
        write!(f, " variants={:?}", self.variants)?;
        self.others.iter().try_for_each(|habit| write!(f, " {habit:?}"))
    }
}
