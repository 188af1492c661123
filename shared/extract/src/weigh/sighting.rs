//! The signals of a price that the page shows.

use std::cmp::Ordering;

use rust_decimal::Decimal;
use stocktake_catalog::{Amount, Currency};

use super::{
    Signal, WINDOW,
    company::{self, plainly_replaces, replaces},
    price::LEAST,
    signal::{holding, points},
};
use crate::{
    html::{Node, Tag},
    visible::{Sighting, Standing, View},
    words::{Meaning, TEXT},
};

/// So many prices before and after one are its neighbours.
const NEIGHBOURS: usize = 8;

/// The signals of each price. `claimed` are those that markup or a platform's table gives, and
/// `declared` is the currency that the page names for programs.
pub(super) fn signals_of_all(
    view: &View,
    shown: &[Sighting],
    claimed: &[Amount],
    declared: Option<Currency>,
) -> Vec<Vec<Signal>> {
    let signals_of = |(index, sighting): (usize, &Sighting)| {
        if sighting.standing == Standing::Tile {
            return vec![Signal::InTile];
        }
        let neighbours =
            &shown[index.saturating_sub(NEIGHBOURS)..shown.len().min(index + NEIGHBOURS + 1)];
        let mut signals = of_place(view, sighting, !claimed.is_empty());
        // A "retail price" is the price unless the shop asks less. So is one that the markup
        // gives, whatever its class says.
        let may_be_paid = sighting.roles.has(Meaning::Regular)
            || (!sighting.worded.has(Meaning::Recommended) && claimed.contains(&sighting.amount));
        let is_compared = sighting.roles.has(Meaning::Recommended)
            && (!may_be_paid || neighbours.iter().any(|new| plainly_replaces(view, new, sighting)));
        signals.extend(of_kind(sighting, is_compared));
        signals.extend(of_company(view, sighting, neighbours));
        let adjacent = &shown[index.saturating_sub(1)..shown.len().min(index + 2)];
        let is_gross =
            adjacent.iter().any(|net| company::is_gross_of(view, sighting, net, claimed));
        signals.extend(holding([
            (company::is_superseded(view, shown, index), Signal::Superseded),
            (is_gross, Signal::GrossOfClaimed),
            (
                adjacent.iter().any(|gross| company::is_net_of(view, sighting, gross)),
                Signal::NetOfTax,
            ),
        ]));
        signals
    };
    let mut signals: Vec<_> = shown.iter().enumerate().map(signals_of).collect();
    mark_conversions(shown, &mut signals, declared);
    for index in 1..shown.len() {
        if let Some((low, high)) = plain_pair(shown, &signals, index) {
            let lower = &shown[low];
            let higher = &shown[high];
            if view.distance(lower.node, higher.node) <= 2
                && company::is_saving_stated(view, lower, higher, shown)
            {
                signals[low].push(Signal::LowerOfPair);
                signals[high].push(Signal::Superseded);
            } else if looks_reduced(view, lower, higher) {
                signals[low].push(Signal::LowerOfPair);
            }
        }
    }
    signals
}

/// Marks the prices in another currency than the product's own.
fn mark_conversions(shown: &[Sighting], signals: &mut [Vec<Signal>], declared: Option<Currency>) {
    let mut currencies = shown.iter().filter_map(|sighting| sighting.currency);
    let first = currencies.next();
    if currencies.all(|other| Some(other) == first) {
        return;
    }
    let best = signals.iter().map(|signals| points(signals)).max().unwrap_or(0);
    let scored = shown.iter().zip(signals.iter());
    let likely = scored.filter(|(_, signals)| points(signals) >= LEAST.max(best - LEAST));
    let likely: Vec<_> = likely.map(|(sighting, _)| sighting).collect();
    let Some(own) = company::own_currency(&likely, declared) else { return };
    for (sighting, signals) in shown.iter().zip(signals) {
        if sighting.currency.is_some_and(|currency| currency != own) {
            signals.push(Signal::Converted);
        }
    }
}

/// Where it stands, and how it is set.
fn of_place(view: &View, sighting: &Sighting, is_claimed: bool) -> Vec<Signal> {
    let (node, other_text) = (sighting.node, sighting.other_text);
    let mut signals = Vec::with_capacity(8);
    if let Some(anchor) = view.anchor() {
        let (distance, is_above) = (view.distance(anchor, node), node.id() < anchor.id());
        let shared = node.lineage().find(|n| n.contains(anchor)).map_or(0, |n| view.size(n));
        let is_beyond = !view.around(anchor, WINDOW.0, WINDOW.1).contains(&view.position(node));
        signals.push(Signal::NearHeading(if is_above { 2 * distance + 2 } else { distance }));
        signals.extend(holding([
            (shared <= 80, Signal::SharesBox),
            (is_beyond && is_claimed, Signal::BeyondRegion),
        ]));
    }
    let buttons = view.buttons();
    signals.extend(
        buttons.iter().map(|button| view.distance(button.node, node)).min().map(Signal::NearButton),
    );
    let is_choice =
        |n: Node| n.tag() == Tag::Button && buttons.iter().all(|buy| buy.node.id() != n.id());
    let is_in_list = node.parent().is_some_and(|entry| entry.tag() == Tag::Option);
    let is_named = sighting.roles.has(Meaning::Price);
    let is_announced = is_named || sighting.roles.has(Meaning::Current);
    signals.extend(holding([
        (other_text <= 3, Signal::StandsAlone),
        (is_prominent(node), Signal::Prominent),
        (
            other_text < 90
                && ((!is_announced && other_text >= 30) || (!is_named && sighting.is_in_sentence)),
            Signal::InSentence,
        ),
        (
            other_text > 3 && view.title.node.is_some_and(|title| title.contains(node)),
            Signal::PartOfName,
        ),
        (
            is_named && sighting.is_in_sentence && sighting.worded.is_empty() && other_text >= 12,
            Signal::AfterOtherWords,
        ),
        (other_text >= if is_named { 200 } else { 90 }, Signal::InProse),
        (sighting.standing == Standing::Side, Signal::Sidelined),
        (sighting.standing == Standing::Apart, Signal::Apart),
        (sighting.follows_link, Signal::AfterLink),
        (is_in_others_entry(view, sighting), Signal::InOthersEntry),
        (node.lineage().take(6).any(is_choice), Signal::InChoice),
        (
            sighting.standing <= Standing::Side
                && (is_ticked(view, node) || is_filter_range(view, sighting)),
            Signal::NotTheGoods,
        ),
        (sighting.is_hidden() || is_in_list, Signal::Hidden),
    ]));
    signals
}

/// What its words and names say that it is. `is_compared` says that it is only there to compare with.
fn of_kind(sighting: &Sighting, is_compared: bool) -> impl Iterator<Item = Signal> + use<> {
    use Meaning as M;
    let roles = sighting.roles;
    // Some themes call the price of one piece the "unit price".
    let is_per_measure = sighting.measure.map_or(
        roles.has(M::PerUnit) && !roles.has(M::Price) && !sighting.is_per_piece,
        |measure| !measure.is_one_piece(),
    );
    holding([
        (sighting.currency.is_some(), Signal::HasCurrency),
        (roles.has(M::Price), Signal::CalledPrice),
        (roles.has(M::Current) && !roles.has_any(&[M::Former, M::Regular]), Signal::CalledCurrent),
        (roles.has(M::Regular), Signal::CalledRegular),
        (is_compared, Signal::Recommended),
        (is_per_measure, Signal::PerMeasure),
        (roles.has(M::Instalment), Signal::Instalment),
        (roles.has(M::Member), Signal::ForMembers),
        (roles.has(M::Net) && !roles.has(M::Gross), Signal::NetOfTax),
        (roles.has(M::From), Signal::LowestOfSeveral),
        (sighting.ends_range, Signal::TopOfRange),
        (roles.has_any(&[M::Shipping, M::Threshold, M::Saving, M::Surcharge]), Signal::NotTheGoods),
        (roles.has_any(&[M::Bulk, M::Total]), Signal::ForBulk),
        (roles.has_any(&[M::Used, M::Refurbished]), Signal::SecondHand),
    ])
}

/// What the prices around it say about it.
fn of_company(
    view: &View,
    sighting: &Sighting,
    neighbours: &[Sighting],
) -> impl Iterator<Item = Signal> + use<> {
    use Meaning as M;
    let others = || neighbours.iter().filter(|other| other.amount != sighting.amount);
    let distance = |other: &Sighting| view.distance(other.node, sighting.node);
    let is_replaced = || others().any(|new| plainly_replaces(view, new, sighting));
    let is_called_former = sighting.roles.has(M::Former);
    // Themes give their `old-price` class to the only price, too.
    let is_former = is_called_former
        && (sighting.other_text > 3
            || sighting.node.lineage().take(5).any(|n| n.tag() == Tag::Struck)
            || is_replaced());
    let is_share = others().any(|pack| company::is_share_of(view, sighting, pack));
    let is_reduced = !sighting.roles.has(M::Member)
        && others().any(|old| {
            old.roles.has(M::Former)
                && !(sighting.is_in_sentence && sighting.worded.is_empty())
                && !old.is_hidden()
                && replaces(sighting, old)
                && distance(old) <= 2
        });
    let alike =
        others().filter(|other| other.place == sighting.place && distance(other) > 0).count();
    holding([
        (is_former, Signal::Former),
        (is_called_former && !is_former, Signal::FormerByName),
        (is_share, Signal::PerMeasure),
        (is_reduced, Signal::BesideFormer),
        (alike >= if sighting.standing == Standing::Main { 2 } else { 1 }, Signal::OneOfList),
    ])
}

/// Whether a price stands under a link to another page, and outside the box that holds the
/// product's heading and buy button, as a side box's does.
fn is_in_others_entry(view: &View, sighting: &Sighting) -> bool {
    let Some(title) = view.title.node.filter(|_| sighting.entry.is_some()) else { return false };
    let mut buttons = view.buttons().iter().filter(|button| button.is_certain);
    buttons.next().is_some_and(|button| {
        let mut around = title.lineage().map(Node::ids);
        let own = around.find(|ids| ids.contains(&button.node.id()));
        own.is_some_and(|ids| !ids.contains(&sighting.node.id()))
    })
}

/// Whether a price stands by a checkbox or a slider, as that of an add-on or of a filter does.
fn is_ticked(view: &View, price: Node) -> bool {
    let mut boxes =
        view.branch(view.tree.own(price)).skip(1).take(3).take_while(|n| n.ids().len() <= 16);
    boxes.any(|holder| {
        holder.children().any(|n| {
            n.tag() == Tag::Input
                && (n.has_token("type", "checkbox") || n.has_token("type", "range"))
        }) && !TEXT.read(&holder.text(120)).has_any(&[Meaning::Gross, Meaning::Net])
    })
}

/// Whether a price is one end of a range that can be clicked, as a filter's can.
fn is_filter_range(view: &View, sighting: &Sighting) -> bool {
    let is_control = |n: Node| {
        (matches!(n.tag(), Tag::Button | Tag::Label)
            || n.raw("href").is_some_and(|href| !href.starts_with('#')))
            && view.size(n) <= 4
    };
    sighting.worded.has(Meaning::From) && sighting.node.lineage().take(4).any(is_control)
}

/// Whether a text is in a heading, or in large type by an inline style.
fn is_prominent(text: Node) -> bool {
    let is_large = |style: &str| {
        let sizes =
            style.split([':', ' ', ';']).skip_while(|word| !word.starts_with("font")).take(4);
        sizes.filter_map(|word| word.strip_suffix("px")?.parse::<u32>().ok()).any(|size| size >= 20)
    };
    text.lineage().take(4).any(|n| n.tag().is_heading() || n.raw("style").is_some_and(is_large))
}

/// The lower and the higher of a price and the one before it, if nothing speaks against either.
fn plain_pair(
    shown: &[Sighting],
    signals: &[Vec<Signal>],
    second: usize,
) -> Option<(usize, usize)> {
    let is_plain = |at: usize| {
        signals[at]
            .iter()
            .all(|signal| signal.points() > -10 || matches!(signal, Signal::NearHeading(_)))
    };
    let first = second - 1;
    if !is_plain(first) || !is_plain(second) || shown[first].currency != shown[second].currency {
        return None;
    }
    match shown[first].amount.cmp(&shown[second].amount) {
        Ordering::Less => Some((first, second)),
        Ordering::Greater => Some((second, first)),
        Ordering::Equal => None,
    }
}

/// Of two unexplained prices side by side in different styles, the lower is the reduced one.
fn looks_reduced(view: &View, low: &Sighting, high: &Sighting) -> bool {
    let is_regular = high.roles.has(Meaning::Regular);
    low.amount.decimal() * Decimal::from(5) > high.amount.decimal()
        && (low.place != high.place
            || (!company::is_styled_alike(low, high) && (is_regular || low.roles == high.roles)))
        && (!low.is_per_piece || high.is_per_piece)
        && !high.roles.has_any(&[Meaning::Gross, Meaning::Current])
        && (is_regular || company::shares_small_box(view, low, high))
        && view.distance(low.node, high.node) <= 4
}
