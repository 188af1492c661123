//! What goes with the price that won: its currency, the regular and unit prices, and mismatches.

use stocktake_catalog::{Amount, Currency, Field, Note, NoteKind, Offer, Origin};

use super::{BESIDE, Signal, ballot::is_markup, company, credit, note};
use crate::{
    claim::{Claim, Context},
    money::Measure,
    visible::{self, Sighting, Standing, View},
    words::Meaning,
};

pub(super) fn declared_currency(claims: &[Claim]) -> Option<(Currency, Origin)> {
    claims.iter().find_map(|claim| Some((claim.currency()?, claim.origin)))
}

/// The currency goes with the amount: it is that of the source which gives the amount. Where markup
/// and page give one amount in two currencies, the page wins, unless its sign is `$`,
/// which themes print for any currency.
pub(super) fn settle_currency(
    terms: &mut Offer,
    claims: &[Claim],
    amount: Amount,
    seen: Option<&Sighting>,
    context: &Context,
) {
    let shown = seen.and_then(|seen| seen.sign.zip(seen.currency));
    let gives_amount =
        |claim: &&Claim| claim.prices().any(|own| own.rounded(2) == amount.rounded(2));
    let mut agreeing =
        claims.iter().filter(|claim| claim.origin == Origin::Recipe || gives_amount(claim));
    let declared = agreeing
        .find_map(|claim| Some((claim.currency()?, claim.origin)))
        .or_else(|| declared_currency(claims));
    let mut won = declared.or(shown.map(|(_, currency)| (currency, Origin::Text)));
    if let (Some((declared, origin)), Some((sign, shown))) = (declared, shown)
        && !sign.can_mean(declared)
    {
        let is_other_amount = claims.iter().any(|claim| claim.prices().next().is_some())
            && !claims.iter().any(|claim| gives_amount(&claim));
        if origin != Origin::Recipe && (is_other_amount || !sign.is_dollar()) {
            won = Some((shown, Origin::Text));
        }
        note(
            terms,
            NoteKind::CurrencyMismatch,
            format!("The markup says {declared}, and the page shows {shown}."),
        );
    }
    let of_page = context.locale.declared.map(|currency| (currency, Origin::Embedded));
    terms.currency = credit(terms, Field::Currency, won.or(of_page));
}

/// Adds the regular and the unit price, from beside the price or from a claim of the same price.
pub(super) fn add_companions(
    terms: &mut Offer,
    view: &View,
    claims: &[Claim],
    shown: &[Sighting],
    seen: Option<&Sighting>,
) {
    let Some(price) = terms.price else { return };
    let mut beside: Vec<_> = seen
        .into_iter()
        .flat_map(|seen| {
            // What stands on the other side of the heading is a side box's, however near in the text.
            let is_above = |price: &Sighting| {
                view.title.node.is_some_and(|title| price.node.id() < title.id())
            };
            // So is what shares less of the page with the price than the heading does.
            let with_title = view.title.node.and_then(|title| {
                Some(seen.node.lineage().find(|it| it.ids().contains(&title.id()))?.ids())
            });
            let is_beyond_title = move |price: &Sighting| {
                with_title.as_ref().is_some_and(|both| !both.contains(&price.node.id()))
            };
            let near = shown.iter().filter(move |other| {
                other.standing <= Standing::Side
                    && is_above(other) == is_above(seen)
                    && !is_beyond_title(other)
                    && !company::is_of_another(other, seen)
                    && !other.is_hidden()
                    && other.currency.is_none_or(|c| seen.currency.is_none_or(|own| own == c))
            });
            near.map(|other| (view.distance(seen.node, other.node), other))
                .filter(|(distance, _)| *distance <= BESIDE)
        })
        .collect();
    beside.sort_by_key(|(distance, _)| *distance);
    let agreeing = || {
        claims.iter().filter(|claim| {
            claim.product.price.is_some_and(|own| own.rounded(2) == price.rounded(2))
        })
    };
    let is_former = |other: &&Sighting| {
        other.amount > price
            && seen.is_some_and(|seen| was_asked_before(view, other, seen, shown))
            && other.measure.is_none_or(Measure::is_one_piece)
            && !other.roles.has_any(&[Meaning::Recommended, Meaning::Shipping, Meaning::Threshold])
    };
    let claimed = agreeing().find_map(|claim| Some((claim.product.regular_price?, claim.origin)));
    let former = beside
        .iter()
        .map(|(_, other)| *other)
        .find(is_former)
        .map(|other| (other.amount, Origin::Text));
    terms.regular_price = credit(
        terms,
        Field::RegularPrice,
        claimed.or(former).filter(|(regular, _)| *regular > price),
    );

    let claimed =
        agreeing().find_map(|claim| Some((claim.product.unit_price.clone()?, claim.origin)));
    let per_measure = beside
        .iter()
        .filter(|(_, other)| !other.roles.has(Meaning::Former))
        .find_map(|(_, other)| {
            let measure =
                other.measure.filter(|measure| !measure.is_one_piece() || other.amount < price)?;
            Some((measure.at(other.amount), Origin::Text))
        });
    terms.unit_price = credit(terms, Field::UnitPrice, claimed.or(per_measure));
}

/// Whether a higher price is the regular one: it is called so, or it stands right beside a price
/// that is called reduced, or the saving between the two is stated.
fn was_asked_before(view: &View, other: &Sighting, seen: &Sighting, shown: &[Sighting]) -> bool {
    use Meaning::{Current, Former, Price, Regular};
    if other.roles.has_any(&[Former, Regular]) {
        // Rows that are all called "regular" are the prices of different things.
        return other.place != seen.place || other.roles != seen.roles;
    }
    let is_unexplained = other.roles.without(&[Price, Meaning::Gross]).is_empty()
        && (!other.roles.has(Meaning::Gross) || seen.roles.has(Meaning::Gross))
        && !seen.roles.has(Meaning::Net)
        && other.is_per_piece == seen.is_per_piece
        && view.distance(other.node, seen.node) <= 2;
    let is_called_reduced = seen.roles.has(Current)
        && (other.other_text <= 3
            || view.distance(other.node, seen.node) == 0 && other.other_text == seen.other_text)
        && view.size(view.common(view.tree.own(other.node), view.tree.own(seen.node))) <= 6;
    is_unexplained && (is_called_reduced || company::is_saving_stated(view, seen, other, shown))
}

/// Notes that the price is without tax, if the page says so and shows it nowhere with tax.
pub(super) fn note_if_net(
    terms: &mut Offer,
    view: &View,
    shown: &[Sighting],
    seen: Option<&Sighting>,
) {
    let Some(seen) = seen else { return };
    let is_gross =
        |other: &Sighting| other.amount == seen.amount && other.roles.has(Meaning::Gross);
    // The words of "Ex Tax: $100" under a price are about their own amount.
    let is_other_net = |other: &Sighting| {
        other.node != seen.node
            && other.amount <= seen.amount
            && other.roles.has(Meaning::Net)
            && view.distance(other.node, seen.node) <= 4
    };
    if shown.iter().any(is_gross) {
        return;
    }
    // North American shops add tax at the checkout, and their themes name every price so.
    let is_usual =
        terms.currency.is_some_and(|currency| matches!(currency.as_str(), "USD" | "CAD"));
    if seen.worded.has(Meaning::Net)
        || (seen.roles.has(Meaning::Net) && !is_usual)
        || (!shown.iter().any(is_other_net) && visible::is_called_net(view, seen.node))
    {
        note(terms, NoteKind::NetPrice, format!("The page shows {} without tax.", seen.amount));
    }
}

/// Markup that the page contradicts is reported, whichever of them won.
pub(super) fn mismatch(
    claims: &[Claim],
    price: Amount,
    origin: Origin,
    best_shown: Option<(i32, &Sighting)>,
) -> Option<Note> {
    let marked: Vec<_> = claims
        .iter()
        .filter(|claim| is_markup(claim.origin))
        .flat_map(|claim| claim.prices().chain(claim.other_prices.iter().copied()))
        .collect();
    let is_marked =
        |amount: Amount| marked.iter().any(|marked| marked.rounded(2) == amount.rounded(2));
    let (marked, shown) = match best_shown {
        Some((score, other))
            if is_markup(origin)
                && score >= Signal::Markup.points()
                && !is_marked(other.amount) =>
        {
            (price, other.amount)
        }
        _ if !is_marked(price)
            && origin != Origin::Recipe
            && claims.iter().all(|claim| {
                claim.variants.is_empty() || !claim.prices().any(|own| own == price)
            }) =>
        {
            (*marked.first()?, price)
        }
        _ => return None,
    };
    let detail =
        format!("The markup says {marked}, and the page shows {shown}; {price} was taken.");
    Some(Note { kind: NoteKind::PriceMismatch, detail })
}
