//! Weighs the price that a product's page gave against the prices on its tiles.

use foldhash::{HashMap, HashSet};
use rust_decimal::Decimal;
use stocktake_catalog::{Amount, Availability, Field, Note, NoteKind, Offer, Origin};
use stocktake_extract::Clues;

use crate::{
    pages::Pages,
    tiles::{Tiles, Witness},
};

/// Rates of value-added tax, in tenths of a percent.
const TAX_RATES: [i64; 26] = [
    21, 26, 38, 40, 50, 55, 60, 70, 77, 80, 81, 90, 100, 130, 150, 160, 170, 180, 190, 200, 210,
    220, 230, 240, 250, 270,
];
/// Fewer products than this say nothing about their template.
const LEAST_PRODUCTS: u32 = 4;

/// How a page's prices stand to those of its tiles.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Agreement {
    /// No tile shows a price.
    NoWitness,
    /// A tile shows one of them.
    Confirmed,
    /// The tiles show a price without tax, or the lowest of several.
    Explained,
    /// A tile shows this price, for no known reason.
    Differs(Amount),
}

impl Agreement {
    pub(crate) fn of(prices: &[Amount], witnesses: &[Witness]) -> Self {
        let any = |test: fn(&Witness, Amount) -> bool| {
            witnesses.iter().any(|tile| prices.iter().any(|price| test(tile, *price)))
        };
        match witnesses.iter().find_map(|tile| tile.price) {
            None => Self::NoWitness,
            Some(_) if any(Witness::shows) => Self::Confirmed,
            Some(_) if any(is_explained) => Self::Explained,
            Some(shown) => Self::Differs(shown),
        }
    }
}

fn is_explained(tile: &Witness, price: Amount) -> bool {
    let Some(shown) = tile.price.filter(|shown| *shown < price) else { return false };
    let is_net_at = |rate: i64| {
        // Either figure may be the one that was rounded, by half a cent at most.
        let net = price.decimal().checked_div(Decimal::new(1_000 + rate, 3));
        net.is_some_and(|net| (net - shown.decimal()).abs() <= Decimal::new(5, 3))
    };
    tile.is_lowest || tile.is_net || TAX_RATES.into_iter().any(is_net_at)
}

/// The templates in which nearly every product differs from its tiles. One cached listing does not
/// do that; a price that is read from the wrong place does.
pub(crate) fn doubtful_templates(pages: &Pages, tiles: &Tiles) -> HashSet<u32> {
    let mut counts = HashMap::<u32, (u32, u32)>::default();
    for (place, page) in pages.all.iter().enumerate() {
        let Some(price) = page.price.filter(|_| page.sells() && page.offers == 1) else { continue };
        let agreement = Agreement::of(&[price], &tiles.of(place));
        if agreement != Agreement::NoWitness {
            let (compared, differing) = counts.entry(page.outline.template).or_default();
            *compared += 1;
            *differing += u32::from(matches!(agreement, Agreement::Differs(_)));
        }
    }
    counts.retain(|_, (compared, differing)| {
        *compared >= LEAST_PRODUCTS && 10 * *differing >= 9 * *compared
    });
    counts.into_keys().collect()
}

/// Settles a weak reading by a tile that shows one of the prices which the page could have meant.
pub(crate) fn settle(offer: &mut Offer, clues: &mut Clues, witnesses: &[Witness]) {
    let is_shown = |price: Amount| witnesses.iter().any(|tile| tile.shows(price));
    let is_main = |price: Amount| {
        witnesses
            .iter()
            .any(|tile| tile.price == Some(price.rounded(2)) && !tile.is_net && !tile.is_lowest)
    };
    if offer.price.is_some_and(is_shown) {
        return clues.confirm_price();
    }
    if clues.price_is_sure() || offer.notes.iter().any(|note| note.kind.means_no_price()) {
        return;
    }
    let Some((price, currency)) = clues.likely_prices().find(|(price, _)| is_main(*price)) else {
        return;
    };
    // The tile of a reduced product may be older than its sale.
    if offer.regular_price == Some(price) {
        return;
    }
    offer.set_prices(Some(price), offer.regular_price);
    offer.currency = currency.or(offer.currency);
    offer.evidence.insert(Field::Price, Origin::Template);
    offer.notes.retain(|note| note.kind != NoteKind::PriceInDoubt);
    clues.confirm_price();
}

/// Takes a page's prices away, so that its offers stay as they were published, or stay out.
pub(crate) fn cast_doubt(offers: &mut [Offer], shown: Amount) {
    for offer in offers {
        let Some(read) = offer.price else { continue };
        offer.set_prices(None, None);
        offer.evidence.remove(&Field::Price);
        offer.evidence.remove(&Field::RegularPrice);
        let detail = format!("Its page was read as {read}, and a listing shows {shown}.");
        offer.notes.push(Note { kind: NoteKind::PriceInDoubt, detail });
    }
}

/// Takes the stock from the tiles where the page gives no sign of it, and they agree.
pub(crate) fn fill_stock(offer: &mut Offer, witnesses: &[Witness]) {
    let mut said = witnesses.iter().map(|tile| tile.availability);
    if let Some(first) = said.find(|says| *says != Availability::Unknown)
        && offer.availability == Availability::Unknown
        && said.all(|says| says == first || says == Availability::Unknown)
    {
        offer.availability = first;
        offer.evidence.insert(Field::Availability, Origin::Template);
    }
}
