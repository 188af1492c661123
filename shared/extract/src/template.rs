//! Learning across a shop, whose pages share templates.
//!
//! What stands on nearly every page is not the product's, and where the price stood on the pages
//! that left no doubt, it stands on the others.

use serde::{Deserialize, Serialize};
use stocktake_catalog::{Amount, Currency, Field, Note, NoteKind, Offer, Origin};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::{blurb::DescriptionClue, choices, weigh::PriceVerdict};

/// Nothing is learned from fewer pages than this.
const LEAST_PAGES: u32 = 3;
/// A shown price with these points stands in the product's own place.
const FIRM: i32 = 50;
/// Counters in each of the two rows of the table of counts.
const WIDTH: usize = 1 << 14;

/// What one page contributes to learning across its shop.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Clues {
    /// The likeliest prices shown, the likeliest first, each after a digest of its place.
    #[serde(rename = "p", skip_serializing_if = "Vec::is_empty")]
    prices: Vec<(u32, Amount, Option<Currency>)>,
    /// The first of them left no doubt.
    #[serde(rename = "s", skip_serializing_if = "std::ops::Not::not")]
    is_sure: bool,
    /// It also stood in the product's own place, or markup vouches for it.
    #[serde(rename = "f", skip_serializing_if = "std::ops::Not::not")]
    is_firm: bool,
    /// Digests of the values that no product markup vouches for.
    #[serde(rename = "v", skip_serializing_if = "Vec::is_empty")]
    values: Vec<u32>,
    /// The page's own title, where it differs from the heading.
    #[serde(rename = "t", skip_serializing_if = "Option::is_none")]
    title: Option<String>,
    /// A picture that the page shows, and that was passed over for the main one.
    #[serde(rename = "i", skip_serializing_if = "Option::is_none")]
    pub(crate) spare_picture: Option<String>,
    #[serde(rename = "d", skip_serializing_if = "Option::is_none")]
    description: Option<DescriptionClue>,
}

/// The fields whose value may turn out to be the shop's rather than the product's.
const LEARNED: [Field; 5] =
    [Field::Title, Field::Description, Field::Images, Field::Sku, Field::Gtin];

impl Clues {
    /// Whether the page left no doubt about its price. Other pages never overrule such a reading.
    pub fn price_is_sure(&self) -> bool {
        self.is_firm
    }

    /// The prices that the page could have meant, the likeliest first.
    pub fn likely_prices(&self) -> impl Iterator<Item = (Amount, Option<Currency>)> {
        self.prices.iter().map(|(_, amount, currency)| (*amount, *currency))
    }

    /// The picture to take if the main one turns out to be the whole shop's.
    pub fn spare_picture(&self) -> Option<&str> {
        self.spare_picture.as_deref()
    }

    /// Takes the price as settled, so that the shop's template leaves it alone.
    pub fn confirm_price(&mut self) {
        self.prices.clear();
        self.is_firm = true;
    }

    pub(crate) fn of(
        offers: &[Offer],
        price: &PriceVerdict,
        declared_title: &str,
        description: Option<DescriptionClue>,
    ) -> Option<Self> {
        let offer = offers.first()?;
        let is_shown_title = offer.evidence.get(&Field::Title) == Some(&Origin::Text);
        let kept = if price.is_claimed() { 1 } else { price.contenders.len() };
        Some(Self {
            prices: price.contenders.iter().take(kept).copied().collect(),
            is_sure: price.is_sure,
            is_firm: price.amount().is_some()
                && (price.is_claimed() || (price.is_sure && price.shown_score >= FIRM)),
            values: LEARNED.into_iter().filter_map(|field| digest(offer, field)).collect(),
            title: (is_shown_title && !declared_title.is_empty() && declared_title != offer.title)
                .then(|| declared_title.to_owned()),
            spare_picture: None,
            description,
        })
    }
}

/// The digest of a field that was read from the visible page or the social tags. The title always
/// has one, since it tells whether two pages are the same product.
fn digest(offer: &Offer, field: Field) -> Option<u32> {
    let value = match field {
        Field::Title => return Some(hash(field as u64, &offer.title)),
        Field::Description => offer.description.as_deref(),
        Field::Images => offer.images.first().map(String::as_str),
        Field::Sku => offer.sku.as_deref(),
        _ => offer.gtin.as_ref().map(stocktake_catalog::Gtin::as_str),
    };
    let origin = offer.evidence.get(&field)?;
    // A picture in the product's region stays even if it repeats: a feed needs one.
    let is_unvouched =
        *origin == Origin::OpenGraph || (*origin == Origin::Text && field != Field::Images);
    value.filter(|_| is_unvouched).map(|value| hash(field as u64, value))
}

pub(crate) fn hash(seed: u64, text: &str) -> u32 {
    u32::try_from(xxh3_64_with_seed(text.as_bytes(), seed) >> 32).unwrap_or_default()
}

/// What the pages of one crawl have in common. The order of [`observe`](Self::observe) calls does
/// not matter, and it never takes more than 128 KB.
#[derive(Debug, Clone, Default)]
pub struct ShopTemplate {
    pages: u32,
    /// A count-min sketch: each digest is counted in two places, and the lower count is believed.
    counts: Vec<u32>,
}

impl ShopTemplate {
    /// Takes note of one page.
    pub fn observe(&mut self, clues: &Clues) {
        self.pages = self.pages.saturating_add(1);
        self.counts.resize(2 * WIDTH, 0);
        let sure = clues.prices.first().filter(|_| clues.is_sure).map(|(place, ..)| *place);
        let mut digests: Vec<u32> = clues.prices.iter().map(price_digest).chain(sure).collect();
        digests.extend(clues.prices.first().map(|(place, ..)| leading(*place)));
        digests.extend(
            clues.values.iter().copied().chain(clues.title.as_deref().map(|title| hash(0, title))),
        );
        if let Some(description) = &clues.description {
            digests.push(description.digest);
            digests.extend(description.spare_digest());
        }
        digests.sort_unstable();
        digests.dedup();
        for cell in digests.into_iter().flat_map(cells) {
            self.counts[cell] = self.counts[cell].saturating_add(1);
        }
    }

    /// Corrects one page's offers by what all pages showed.
    pub fn settle(&self, clues: &Clues, offers: &mut Vec<Offer>) {
        if let Some(description) = &clues.description
            && !self.shows_one_product(clues)
        {
            description.settle(offers, |digest| self.is_everywhere(digest));
        }
        if let Some(product) = choices::product_of(offers, clues.prices.first().map(|it| it.1))
            && clues.values.contains(&hash(Field::Title as u64, &product.title))
        {
            let mut settled = vec![product.clone()];
            self.settle(clues, &mut settled);
            return choices::correct(offers, &product, settled.first().unwrap_or(&product));
        }
        let [offer] = offers.as_mut_slice() else { return };
        let repeats = |offer: &Offer, field| {
            digest(offer, field).is_some_and(|digest| self.is_everywhere(digest))
        };
        if repeats(offer, Field::Title) {
            // Either the heading is the shop's name, or all pages show one product.
            let Some(title) =
                clues.title.as_ref().filter(|title| !self.is_everywhere(hash(0, title)))
            else {
                return;
            };
            offer.title.clone_from(title);
            offer.evidence.insert(Field::Title, Origin::Template);
        }
        if repeats(offer, Field::Sku) {
            offer.sku = None;
        }
        if repeats(offer, Field::Gtin) {
            offer.gtin = None;
        }
        if repeats(offer, Field::Description)
            && offer.evidence.get(&Field::Description) == Some(&Origin::OpenGraph)
        {
            offer.description = None;
        }
        self.settle_price(clues, offer);
        let mut evidence = std::mem::take(&mut offer.evidence);
        evidence.retain(|field, _| offer.has(*field));
        offer.evidence = evidence;
    }

    /// Whether nearly all pages have this page's heading and title.
    fn shows_one_product(&self, clues: &Clues) -> bool {
        // The first value is the digest of the heading.
        clues.values.first().is_some_and(|heading| self.is_everywhere(*heading))
            && clues.title.as_ref().is_none_or(|title| self.is_everywhere(hash(0, title)))
    }

    fn settle_price(&self, clues: &Clues, offer: &mut Offer) {
        if offer.evidence.get(&Field::Price).is_some_and(|origin| *origin != Origin::Text) {
            return;
        }
        let own: Vec<_> =
            clues.prices.iter().filter(|price| !self.is_everywhere(price_digest(price))).collect();
        let sure_pages = |place: u32| self.count(place).saturating_sub(self.pages / 500);
        let Some(&first) = own.first() else {
            // Either the shop has one price for everything, or most pages have a better one.
            if let [(place, amount, _)] = clues.prices[..]
                && self.count(leading(place)) < self.pages / 2
            {
                offer.set_prices(None, None);
                let detail = format!(
                    "{amount} stands on every page of the shop, so it is not this page's price."
                );
                offer.notes.push(Note { kind: NoteKind::PriceInDoubt, detail });
            }
            return;
        };
        let usual =
            own.iter().copied().rev().max_by_key(|(place, ..)| sure_pages(*place)).unwrap_or(first);
        let is_usual = sure_pages(usual.0) >= LEAST_PAGES
            && own
                .iter()
                .all(|other| other.1 == usual.1 || 4 * sure_pages(other.0) < sure_pages(usual.0));
        let is_displaced = clues.prices.first() != Some(first);
        let chosen =
            match (is_usual && (!clues.is_sure || is_displaced), is_displaced || own.len() == 1) {
                (true, _) => usual,
                (false, true) => first,
                (false, false) => return,
            };
        // A reduced product has its former price where the others have their only one.
        let is_former = offer.regular_price == Some(chosen.1)
            || (!is_displaced && offer.price.is_some_and(|price| price < chosen.1));
        if is_former {
            return;
        }
        if offer.price != Some(chosen.1) && (offer.price.is_some() || own.len() == 1 || is_usual) {
            offer.set_prices(Some(chosen.1), offer.regular_price);
            offer.currency = chosen.2.or(offer.currency);
            offer.evidence.insert(Field::Price, Origin::Template);
            offer.notes.retain(|note| note.kind != NoteKind::PriceInDoubt);
        }
    }

    fn count(&self, digest: u32) -> u32 {
        cells(digest)
            .into_iter()
            .map(|cell| self.counts.get(cell).copied().unwrap_or(0))
            .min()
            .unwrap_or(0)
    }

    /// On at least nine pages in ten.
    fn is_everywhere(&self, digest: u32) -> bool {
        self.pages > LEAST_PAGES && u64::from(self.count(digest)) * 10 >= u64::from(self.pages) * 9
    }
}

fn price_digest((place, amount, _): &(u32, Amount, Option<Currency>)) -> u32 {
    hash(u64::from(*place), &amount.to_string())
}

/// The digest under which a place is counted when it has a page's likeliest price.
fn leading(place: u32) -> u32 {
    hash(u64::from(place), "leading")
}

fn cells(digest: u32) -> [usize; 2] {
    [digest as usize % WIDTH, WIDTH + (digest >> 16) as usize % WIDTH]
}
