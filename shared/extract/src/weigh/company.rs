//! How a shown price relates to those beside it: as a reduction, a share, or a conversion.

use rust_decimal::Decimal;
use stocktake_catalog::{Amount, Currency};

use super::BESIDE;
use crate::{
    money::Measure,
    visible::{Sighting, Standing, View},
    words::{Meaning as M, TEXT, phrases::SALE_BADGE},
};

/// The common rates of value added tax, in tenths of a percent.
const TAX_RATES: [i64; 17] =
    [50, 55, 60, 70, 77, 81, 90, 100, 150, 190, 200, 210, 220, 230, 240, 250, 270];

/// Whether one price could have taken the place of another.
pub(super) fn replaces(new: &Sighting, old: &Sighting) -> bool {
    let other_kinds =
        [M::Former, M::Instalment, M::Shipping, M::Threshold, M::Surcharge, M::Saving];
    new.amount < old.amount
        && new.measure == old.measure
        && !is_of_another(old, new)
        && new.currency.zip(old.currency).is_none_or(|(new, old)| new == old)
        && !new.roles.has_any(&other_kinds)
        && new.roles.has(M::Net) == old.roles.has(M::Net)
}

/// Whether a price stands in a list's entry about another page, and `own` does not.
pub(super) fn is_of_another(price: &Sighting, own: &Sighting) -> bool {
    price.entry.is_some_and(|entry| !entry.is_text() && !entry.ids().contains(&own.node.id()))
}

/// Whether one price has evidently taken the place of another, as that of an add-on has not.
pub(super) fn plainly_replaces(view: &View, new: &Sighting, old: &Sighting) -> bool {
    let distance = view.distance(new.node, old.node);
    let is_together = if distance == 0 {
        new.other_text <= old.other_text.max(3)
    } else {
        new.other_text <= 3 && shares_small_box(view, new, old)
    };
    let is_plain = (is_together || !new.worded.is_empty())
        && new.amount.decimal() * Decimal::TEN > old.amount.decimal()
        && !new.is_per_piece;
    replaces(new, old)
        && (old.is_hidden() || !new.is_hidden())
        && distance <= BESIDE
        && (new.roles.has(M::Current) || is_plain)
}

/// Whether two prices stand in a box of their own.
pub(super) fn shares_small_box(view: &View, a: &Sighting, b: &Sighting) -> bool {
    a.node.lineage().find(|holder| holder.contains(b.node)).is_some_and(|holder| {
        view.size(holder) <= 8 && !view.title.node.is_some_and(|title| holder.contains(title))
    })
}

/// Whether two prices are set in the same way, as those of a list are.
pub(super) fn is_styled_alike(a: &Sighting, b: &Sighting) -> bool {
    let (Some(own), Some(other)) = (a.node.parent(), b.node.parent()) else { return false };
    let is_set_apart = own.parent() == other.parent() && own.raw("class") != other.raw("class");
    a.place == b.place && a.roles == b.roles && !is_set_apart
}

/// Whether the page states the saving from one price to the other: as a percentage, as an amount,
/// or by a "Sale" badge.
pub(super) fn is_saving_stated(
    view: &View,
    low: &Sighting,
    high: &Sighting,
    shown: &[Sighting],
) -> bool {
    let saving = high.amount.decimal() - low.amount.decimal();
    let Some(share) = (saving * Decimal::ONE_HUNDRED).checked_div(high.amount.decimal()) else {
        return false;
    };
    let states_share = |text: &str| {
        let Some((before, _)) = text.split_once('%') else { return false };
        let number = before.trim_end().rsplit(|c: char| !c.is_ascii_digit()).next();
        let stated = number.and_then(|digits| digits.parse::<u8>().ok());
        stated.is_some_and(|stated| (Decimal::from(stated) - share).abs() < Decimal::ONE)
    };
    let unlinked = view.texts[view.around(low.node, 4, 5)].iter().filter(|text| !text.is_linked());
    let near: Vec<String> = unlinked.map(|text| text.text(60)).collect();
    // "Subscribe and save 20%" is no reduction for everyone.
    if near.iter().any(|text| TEXT.read(text).has(M::Member)) {
        return false;
    }
    let is_badged = !is_styled_alike(low, high)
        && shares_small_box(view, low, high)
        && near.iter().any(|text| SALE_BADGE.is_all_of(text));
    is_badged
        || near.iter().any(|text| states_share(text))
        || shown.iter().any(|other| other.roles.has(M::Saving) && other.amount.decimal() == saving)
}

/// Whether a price is that of one piece, and the other that of the pack. It takes words such as
/// "each", or the number of pieces in the product's name.
pub(super) fn is_share_of(view: &View, piece: &Sighting, pack: &Sighting) -> bool {
    let other_kinds = [M::Former, M::Bulk, M::Total, M::Shipping, M::Threshold, M::Hidden];
    let each = piece.amount.decimal();
    let all = pack.amount.decimal();
    if piece.standing > Standing::Side
        || all <= each
        || pack.roles.has_any(&other_kinds)
        || (pack.roles.has(M::Recommended) && !pack.roles.has(M::Regular))
        || !pack.measure.is_none_or(Measure::is_one_piece)
        || view.distance(piece.node, pack.node) > BESIDE / 2
        || all < each + each / Decimal::TWO
    {
        return false;
    }
    let is_one_of = |count: Decimal| {
        all.checked_div(count).is_some_and(|exact| (exact - each).abs() <= Decimal::new(1, 2))
    };
    if piece.is_per_piece || piece.roles.has(M::PerUnit) {
        return all.checked_div(each).is_some_and(|count| is_one_of(count.round()));
    }
    let numbers = view.title.text.split(|c: char| !c.is_ascii_digit());
    let mut counts = numbers.filter_map(|digits| digits.parse::<u16>().ok());
    !piece.roles.has(M::Current) && counts.any(|count| count > 2 && is_one_of(count.into()))
}

/// Whether a price is one of the first two in "$120 $90 Sale: $108". Only the last is paid.
pub(super) fn is_superseded(view: &View, shown: &[Sighting], index: usize) -> bool {
    let mut rows = shown[index.saturating_sub(1)..shown.len().min(index + 3)].windows(3);
    rows.any(|row| is_reduced_twice(view, &row[0], &row[1], &row[2]))
}

fn is_reduced_twice(view: &View, first: &Sighting, middle: &Sighting, last: &Sighting) -> bool {
    first.roles.has_any(&[M::Regular, M::Former])
        && middle.worded.is_empty()
        && last.worded.has(M::Current)
        && replaces(middle, first)
        && replaces(last, first)
        && last.amount != middle.amount
        && !last.roles.has_any(&[M::Member, M::Bulk, M::Hidden])
        && view.distance(first.node, last.node) <= 3
}

/// Whether a price with no label is the net one, as in "€10.00 (€12.00 inc VAT)".
pub(super) fn is_net_of(view: &View, net: &Sighting, gross: &Sighting) -> bool {
    let fits = |rate: &i64| {
        let taxed = net.amount.decimal() * Decimal::new(1_000 + rate, 3);
        (taxed - gross.amount.decimal()).abs() <= Decimal::new(1, 2)
    };
    gross.roles.has(M::Gross)
        && !gross.roles.has_any(&[M::Former, M::Regular, M::Recommended, M::Hidden])
        && !net.roles.has_any(&[M::Gross, M::Net])
        && net.amount < gross.amount
        && view.distance(net.node, gross.node) <= 1
        && TAX_RATES.iter().any(fits)
}

/// Whether a price is the gross one beside the net price that the markup gives.
pub(super) fn is_gross_of(
    view: &View,
    gross: &Sighting,
    net: &Sighting,
    claimed: &[Amount],
) -> bool {
    let low = net.amount.decimal();
    let high = gross.amount.decimal();
    (net.roles.has(M::Net) || is_net_of(view, net, gross))
        && (gross.roles.has(M::Gross) || !gross.roles.has(M::Net))
        && !gross.roles.has_any(&[M::Former, M::Recommended])
        && claimed.contains(&net.amount)
        && gross.currency.zip(net.currency).is_none_or(|(a, b)| a == b)
        && low < high
        && high <= low * Decimal::new(128, 2)
        && view.distance(gross.node, net.node) <= 3
}

/// The currency that the product is sold in, of those of its likely prices in document order: the
/// declared one if it is among them, or else the first. The others are conversions.
pub(super) fn own_currency(likely: &[&Sighting], declared: Option<Currency>) -> Option<Currency> {
    let mut currencies = likely.iter().filter_map(|sighting| sighting.currency);
    currencies.clone().find(|currency| Some(*currency) == declared).or_else(|| currencies.next())
}
