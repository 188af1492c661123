//! Tells the controls that choose a variant from those for quantity, extras, delivery and ratings.

use rust_decimal::Decimal;
use stocktake_catalog::{Amount, Offer};

use super::{Choice, Chooser, Cost, NAMELESS, entry};
use crate::{
    claim::{self, Context},
    money,
    visible::{Control, ControlKind, Entry},
    words::{CHOICE_WORDS as WORDS, Meaning, fold},
};

const MAX_CHOOSERS: usize = 8;
const MAX_NAME: usize = 40;
/// A longer list that counts up from 1 is a quantity, whatever stands before it.
const MAX_NUMBERED_SIZES: usize = 15;
const SIZES: [&str; 10] = ["XXS", "XS", "S", "M", "L", "XL", "XXL", "XXXL", "2XL", "3XL"];

/// The choosers among a page's controls, and the control of each.
pub(super) fn find<'t>(
    controls: Vec<Control<'t>>,
    product: &Offer,
    context: &Context,
) -> (Vec<Chooser>, Vec<Control<'t>>) {
    let (hidden, shown): (Vec<_>, Vec<_>) =
        controls.into_iter().partition(|it| it.kind == ControlKind::List && it.node.is_hidden());
    let found = find_among(shown, product, context);
    // A hidden list only mirrors the choosers that are shown, if there are any.
    if found.0.is_empty() { find_among(hidden, product, context) } else { found }
}

fn find_among<'t>(
    controls: Vec<Control<'t>>,
    product: &Offer,
    context: &Context,
) -> (Vec<Chooser>, Vec<Control<'t>>) {
    let mut found: Vec<(Chooser, Control)> = Vec::new();
    for control in controls {
        let Some(mut chooser) = read(&control, product, context) else { continue };
        // Themes repeat a chooser for small screens, or put swatches beside a list.
        match found.iter().position(|(other, _)| are_same(other, &chooser)) {
            Some(at) if found[at].0.field.is_none() && chooser.field.is_some() => {
                found[at] = (chooser, control);
            }
            Some(_) => {}
            None => {
                if found.iter().any(|(other, _)| other.name == chooser.name) {
                    chooser.name = format!("{} {}", chooser.name, found.len() + 1);
                }
                found.push((chooser, control));
            }
        }
    }
    let whole = found
        .iter()
        .position(|(list, _)| found.iter().any(|(other, _)| lists_combinations_of(list, other)));
    if let Some(at) = whole {
        found = vec![found.swap_remove(at)];
    }
    found.into_iter().take(MAX_CHOOSERS).unzip()
}

/// The name of a list of variants that holds nothing but its prompt, and that a script will fill.
pub(super) fn unfilled(controls: &[Control]) -> Option<String> {
    controls.iter().find_map(|control| {
        let [prompt] = &control.entries[..] else { return None };
        let is_shown_list = control.kind == ControlKind::List && !control.node.is_hidden();
        if !is_shown_list || !control.is_in_buy_form || !is_prompt(prompt, control) {
            return None;
        }
        let name = name_of(control, Some(prompt))?;
        if WORDS.property.is_in(&name) && !WORDS.extra.is_in(&name) { Some(name) } else { None }
    })
}

fn are_same(a: &Chooser, b: &Chooser) -> bool {
    if a.field.is_some() && a.field == b.field {
        return true;
    }
    let has_same_labels =
        a.choices.iter().map(|it| &it.label).eq(b.choices.iter().map(|it| &it.label));
    let lacks_field = a.field.is_none() || b.field.is_none();
    (a.name == b.name && a.name != NAMELESS && (has_same_labels || lacks_field))
        || (has_same_labels && lacks_field)
}

/// Whether a list has entries such as `M / Blue`, of which another chooser picks a part.
fn lists_combinations_of(list: &Chooser, other: &Chooser) -> bool {
    list.choices.iter().all(|whole| {
        whole.label.contains(" / ")
            && whole.label.split(" / ").any(|part| other.choices.iter().any(|it| it.label == part))
    })
}

fn read(control: &Control, product: &Offer, context: &Context) -> Option<Chooser> {
    let prompt = control.entries.first().filter(|first| is_prompt(first, control));
    let entries = &control.entries[usize::from(prompt.is_some())..];
    let mut name = name_of(control, prompt);
    let is_size = |entry: &Entry| SIZES.contains(&entry.text.split(' ').next().unwrap_or_default());
    if name.is_none() && entries.len() > 1 && entries.iter().all(is_size) {
        name = Some("Size".to_owned());
    }
    let is_labelled = name.is_some() || prompt.is_some();
    let field = control.field.as_deref().unwrap_or_default();
    let naming = format!("{} | {field}", name.as_deref().unwrap_or_default());
    let is_property = WORDS.property.is_in(&naming);
    if !is_about_variants(control, entries, &naming, is_property) {
        return None;
    }
    let mut chooser = Chooser {
        name: name.unwrap_or_else(|| NAMELESS.to_owned()),
        field: control.field.clone().filter(|field| !field.is_empty()),
        choices: Vec::new(),
        selected: None,
    };
    for entry in entries.iter().filter(|entry| !entry.value.is_empty()) {
        let Some(choice) = entry::read(entry, &context.locale) else { continue };
        if chooser.choices.iter().any(|other| other.label == choice.label) {
            continue;
        }
        if entry.is_selected {
            chooser.selected = Some(chooser.choices.len());
        }
        chooser.choices.push(choice);
    }
    // A browser selects the first entry of a list that is not disabled.
    if control.kind == ControlKind::List && prompt.is_none() && chooser.selected.is_none() {
        chooser.selected = chooser.choices.iter().position(|choice| !choice.is_sold_out);
    }
    if chooser.choices.is_empty() || offers_extras(&chooser.choices, is_property) {
        return None;
    }
    let is_variant = is_property || is_named_for_variants(control);
    let is_placed = is_labelled
        && control.is_in_buy_form
        && matches!(control.kind, ControlKind::List | ControlKind::Radios);
    let is_priced = settle_costs(&mut chooser.choices, product.price, is_variant);
    if is_variant || is_priced || is_placed {
        return Some(chooser);
    }
    None
}

/// Whether the first entry only asks for a choice.
fn is_prompt(first: &Entry, control: &Control) -> bool {
    let repeats_caption =
        control.caption.as_deref().is_some_and(|caption| fold(caption) == fold(&first.text));
    first.value.is_empty()
        || !first.text.contains(char::is_alphanumeric)
        || WORDS.prompt.is_in(&first.text)
        || first.text.starts_with("--")
        || (control.kind == ControlKind::List && repeats_caption)
}

fn name_of(control: &Control, prompt: Option<&Entry>) -> Option<String> {
    let property_in = |text: &str| {
        let word = text.split(|c: char| !c.is_alphabetic()).find(|it| WORDS.property.is_in(it))?;
        let mut letters = word.chars();
        Some(letters.next()?.to_uppercase().chain(letters).collect::<String>())
    };
    if let Some(caption) = &control.caption {
        // `Size: M`
        let name = caption.split(':').next().unwrap_or_default().trim_matches([' ', '*']);
        let is_price = money::find(name).iter().any(|found| found.sign.is_some());
        if WORDS.prompt.is_in(name) || name.len() > MAX_NAME {
            if let Some(property) = property_in(name) {
                return Some(property);
            }
            if WORDS.extra.is_in(name) {
                return claim::name(name);
            }
        } else if !is_price && name.contains(char::is_alphabetic) {
            return claim::name(name);
        }
    }
    let attributes = control.node.raw_attributes().map(|(name, _)| name);
    let others =
        prompt.map(|prompt| prompt.text.as_str()).into_iter().chain(control.field.as_deref());
    others.chain(attributes.filter(|name| name.starts_with("data-"))).find_map(property_in)
}

fn is_about_variants(
    control: &Control,
    entries: &[Entry],
    naming: &str,
    is_property: bool,
) -> bool {
    // Such a list leads to other pages, which are crawled by themselves.
    let is_address =
        |entry: &Entry| entry.value.starts_with(['/', '?']) || entry.value.contains("://");
    if entries.iter().any(is_address) || WORDS.extra.is_in(naming) {
        return false;
    }
    if WORDS.other.is_in(naming) && !is_property {
        return false;
    }
    let number = |entry: &Entry| entry.text.trim().trim_end_matches('+').parse::<usize>().ok();
    let Some(numbers) = entries.iter().map(number).collect::<Option<Vec<_>>>() else {
        // `1 piece`, `2 pieces`
        let counts_up =
            entries.iter().zip(1..).all(|(entry, count)| entry.value.parse() == Ok(count));
        let field = control.field.as_deref().unwrap_or_default();
        return !(counts_up && WORDS.quantity.is_in(field));
    };
    let counts_up = numbers.iter().take(3).zip(1..).all(|(number, count)| *number == count);
    !WORDS.quantity.is_in(naming)
        && (!counts_up || (is_property && numbers.len() <= MAX_NUMBERED_SIZES))
}

/// Whether the entries are things to add to the product, which can be declined.
fn offers_extras(choices: &[Choice], is_property: bool) -> bool {
    choices.iter().any(|choice| {
        WORDS.refusal.is_all_of(&choice.label) || (!is_property && WORDS.extra.is_in(&choice.label))
    })
}

fn is_named_for_variants(control: &Control) -> bool {
    const PARTS: [&str; 7] =
        ["variant", "variation", "attribut", "group[", "varsel", "dwvar_", "eigenschaftwert"];
    let field = control.field.as_deref().unwrap_or_default().to_ascii_lowercase();
    if field.starts_with("option") || PARTS.iter().any(|part| field.contains(part)) {
        return true;
    }
    control.caption.is_some()
        && control.field.is_some()
        && control.node.lineage().take(4).any(|node| node.hints().has(Meaning::Choice))
}

/// Decides whether amounts without a sign are whole prices or surcharges. Says whether they are
/// prices that the product's own confirms. `is_variant` says that the chooser's name or field is
/// that of variants.
fn settle_costs(choices: &mut [Choice], shown: Option<Amount>, is_variant: bool) -> bool {
    // An attribute that repeats the product's price in every entry says nothing about them.
    if choices.iter().all(|choice| choice.cost == shown.map(Cost::Unconfirmed)) {
        for choice in choices {
            choice.cost = None;
        }
        return false;
    }
    let price_of = |choice: &Choice| match choice.cost {
        Some(Cost::Price(amount) | Cost::Unconfirmed(amount)) => Some(amount),
        Some(Cost::Surcharge(_) | Cost::Percent(_) | Cost::Unclear) | None => None,
    };
    let amounts: Vec<Amount> = choices.iter().filter_map(price_of).collect();
    let (Some(lowest), Some(highest)) = (amounts.iter().min(), amounts.iter().max()) else {
        return false;
    };
    let Some(shown) = shown else { return false };
    let has_free_entry = lowest.as_price().is_none();
    let are_all_priced = choices.iter().all(|choice| choice.cost.is_some());
    let has_shown = amounts.contains(&shown);
    if has_shown && are_all_priced && !has_free_entry {
        for choice in choices {
            if let Some(amount) = price_of(choice) {
                choice.cost = Some(Cost::Price(amount));
            }
        }
        return true;
    }
    let are_small = highest.decimal() * Decimal::TWO < shown.decimal();
    if has_free_entry || (is_variant && are_small) {
        for choice in choices {
            if let Some(Cost::Price(amount)) = choice.cost {
                choice.cost = Some(Cost::Surcharge(amount.decimal()));
            }
        }
        return false;
    }
    // The page shows the price of the entries that state none. An amount below that price could
    // as well be a surcharge.
    if is_variant && !are_all_priced && *lowest > shown {
        return false;
    }
    // The amounts may be net, or in cents, so only the shop can say what each choice costs.
    for choice in choices {
        choice.cost = Some(Cost::Unclear);
    }
    false
}
