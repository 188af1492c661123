//! Makes variants from the choosers alone: each combination, at the shown price plus surcharges.

use rust_decimal::Decimal;
use stocktake_catalog::{Amount, Availability, Field, NoteKind, Offer, Origin};

use super::{Choice, Choices, Chooser, Cost, Coverage, MAX_COMBINATIONS, hooks::Hooks, variant};
use crate::words::fold;

/// Units of how much a variant holds. More of it hardly ever costs the same.
const CONTENTS: [&str; 14] =
    ["g", "gr", "kg", "oz", "lb", "lbs", "ml", "cl", "liter", "litre", "gb", "tb", "pack", "pcs"];
const LENGTHS: [&str; 6] = ["mm", "cm", "m", "in", "inch", "ft"];

/// How far the page tells the variants and, if it does, what is each one's own.
pub(super) fn read(choices: &Choices, hooks: Hooks) -> (Coverage, Vec<Offer>) {
    let Choices { choosers, shown, .. } = choices;
    let all = || choosers.iter().flat_map(|chooser| &chooser.choices);
    let is_stated = all().any(|choice| choice.cost.is_some());
    // The entries of a single chooser are the shop's own list.
    let most = if choosers.len() == 1 && is_stated { usize::MAX } else { MAX_COMBINATIONS };
    let Some(combinations) = combinations(choosers, most) else {
        return (Coverage::TooMany, Vec::new());
    };
    let has_note = |kind| shown.notes.iter().any(|note| note.kind == kind);
    let is_lowest = has_note(NoteKind::PriceRange);
    let may_differ = hooks.reloads
        || hooks.has_amounts_between
        || (is_lowest && !hooks.has_priced_extras)
        || has_note(NoteKind::PriceInDoubt)
        || (!hooks.states_surcharges && entries_suggest_more(choosers, hooks));
    let is_unclear = all().any(|it| matches!(it.cost, Some(Cost::Unclear | Cost::Unconfirmed(_))));
    if is_unclear || (may_differ && !is_stated) {
        return (Coverage::Unread, Vec::new());
    }
    let base = base_price(choices, hooks, is_lowest);
    let mut rows = Vec::new();
    for picks in combinations {
        let price = price_of(&picks, base, shown);
        if price.is_none() && is_stated && (shown.price.is_some() || may_differ) {
            return (Coverage::Unread, Vec::new());
        }
        let mut row = Offer {
            price,
            availability: stock_of(&picks, choices),
            options: variant::options(choosers, &picks),
            ..Offer::default()
        };
        if let [only] = picks[..] {
            row.sku.clone_from(&only.sku);
        }
        if price != shown.price {
            row.evidence.insert(Field::Price, Origin::Text);
        }
        rows.push(row);
    }
    // The forks of osCommerce never show a choice, and `id` in an address may mean something else.
    let is_oscommerce =
        choosers.iter().all(|it| it.field.as_deref().is_some_and(|field| field.starts_with("id[")));
    (
        if is_stated || (hooks.states_surcharges && is_oscommerce) {
            Coverage::Stated
        } else {
            Coverage::Assumed
        },
        rows,
    )
}

/// Whether the entries themselves make it unlikely that the page tells all about each variant.
fn entries_suggest_more(choosers: &[Chooser], hooks: Hooks) -> bool {
    let differs_in = |units: &[&str]| {
        choosers.iter().any(|chooser| {
            chooser.choices.iter().filter(|choice| has_measure(&choice.label, units)).count() > 1
        })
    };
    // A script marks what is sold out in the selected colour, which says nothing of the others.
    let has_relative_marks = choosers.len() > 1
        && choosers.iter().flat_map(|chooser| &chooser.choices).any(|choice| choice.is_sold_out);
    differs_in(&CONTENTS) || (hooks.is_scripted && (has_relative_marks || differs_in(&LENGTHS)))
}

/// Whether a label has a number with one of these units, as `500 g` and `128GB` do.
fn has_measure(label: &str, units: &[&str]) -> bool {
    let folded = fold(label);
    let mut rests = folded.split(|c: char| c.is_ascii_digit()).skip(1);
    rests.any(|rest| rest.split_whitespace().next().is_some_and(|word| units.contains(&word)))
}

/// Every way to pick one entry of each chooser; `None` if there are more than `most`.
pub(super) fn combinations(choosers: &[Chooser], most: usize) -> Option<Vec<Vec<&Choice>>> {
    let mut all = vec![Vec::new()];
    for chooser in choosers {
        if all.len() * chooser.choices.len() > most {
            return None;
        }
        let mut longer = Vec::new();
        for picks in &all {
            longer.extend(
                chooser.choices.iter().map(|choice| [picks.as_slice(), &[choice]].concat()),
            );
        }
        all = longer;
    }
    Some(all)
}

fn surcharge(choice: &Choice) -> Decimal {
    match choice.cost {
        Some(Cost::Surcharge(amount)) => amount,
        Some(Cost::Percent(_) | Cost::Price(_) | Cost::Unconfirmed(_) | Cost::Unclear) | None => {
            Decimal::ZERO
        }
    }
}

/// The price that the surcharges are added to.
fn base_price(choices: &Choices, hooks: Hooks, is_lowest: bool) -> Option<Decimal> {
    let shown = choices.shown.price?.decimal();
    let choosers = &choices.choosers;
    if hooks.includes_selection && !is_lowest {
        let selected = choosers.iter().filter_map(Chooser::selection);
        return Some(shown - selected.map(surcharge).sum::<Decimal>());
    }
    // "From $5" above `+$5` and `+$10`: the product costs nothing but its options.
    let cheapest = choosers.iter().filter_map(|it| it.choices.iter().map(surcharge).min());
    if is_lowest && cheapest.sum::<Decimal>() == shown {
        return Some(Decimal::ZERO);
    }
    Some(shown)
}

fn price_of(picks: &[&Choice], base: Option<Decimal>, shown: &Offer) -> Option<Amount> {
    let mut whole_prices = picks.iter().filter_map(|choice| match choice.cost {
        Some(Cost::Price(amount)) => Some(amount.decimal()),
        Some(Cost::Surcharge(_) | Cost::Percent(_) | Cost::Unconfirmed(_) | Cost::Unclear)
        | None => None,
    });
    let mut price = whole_prices.next().or(base)?;
    // Each further whole price is that of the product with only this choice changed.
    for other in whole_prices {
        price += other - base?;
    }
    for choice in picks {
        price += surcharge(choice);
        if let Some(Cost::Percent(percent)) = choice.cost {
            let places = shown.currency.map_or(2, stocktake_catalog::Currency::decimals);
            let share = Amount::new(base? * percent.abs() / Decimal::ONE_HUNDRED)?.rounded(places);
            price += if percent.is_sign_negative() { -share.decimal() } else { share.decimal() };
        }
    }
    Amount::new(price)?.as_price()
}

/// The stock of a combination, going by which entries are marked as sold out.
pub(super) fn stock_of(picks: &[&Choice], choices: &Choices) -> Availability {
    let Choices { choosers, shown, .. } = choices;
    if picks.iter().any(|choice| choice.is_sold_out) {
        return Availability::OutOfStock;
    }
    // What the page says of stock is then about the entry that is marked, not about its siblings.
    let shows_sold_out_entry = choosers.iter().any(|chooser| {
        chooser.selection().is_some_and(|selected| selected.is_sold_out)
            || chooser.choices.first().is_some_and(|first| first.is_sold_out)
    });
    let has_marks = choosers.iter().flat_map(|it| &it.choices).any(|choice| choice.is_sold_out);
    let is_from_text = shown.evidence.get(&Field::Availability) == Some(&Origin::Text);
    if shown.availability == Availability::OutOfStock
        && (shows_sold_out_entry || (has_marks && is_from_text))
    {
        return Availability::InStock;
    }
    shown.availability
}
