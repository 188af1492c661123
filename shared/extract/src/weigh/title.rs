//! The product's title, without the shop's name.

use stocktake_catalog::{Field, Offer, Origin, text};

use super::{Ballot, Evidence, Explanation, Signal, credit};
use crate::{likeness::Name, visible::View};

const LEAST: i32 = 10;
/// What stands between a product's name and the shop's.
const SEPARATORS: [&str; 9] = [" | ", " – ", " — ", " - ", " :: ", " · ", " • ", " » ", "｜"];
/// A name that is so many bytes longer than the heading has a description in it.
const SENTENCES: usize = 100;

pub(super) fn decide(evidence: &Evidence, offer: &mut Offer, explanation: &mut Explanation) {
    let view = evidence.view;
    let heading = text::mended(&view.title.text);
    let mut ballot = Ballot::new(Field::Title);
    // The social title usually carries the shop's name, and is known here without it.
    for claim in evidence.claims.iter().filter(|claim| claim.origin != Origin::OpenGraph) {
        let given = claim.product.title.as_str();
        let name = if claim.origin == Origin::Recipe || given == heading {
            given
        } else if stands_for_heading(given, &heading, view) {
            &heading
        } else {
            without_shop(given, view)
        };
        ballot.offer(text::non_empty(name.to_owned()), claim.origin, vec![Signal::of_claim(claim)]);
    }
    let signal = if view.title.node.is_some() { Signal::Heading } else { Signal::Fallback };
    ballot.offer(text::non_empty(heading), Origin::Text, vec![signal]);
    let won = ballot.winner(LEAST, explanation);
    let title = credit(offer, Field::Title, won).unwrap_or_default();
    without_shop(&title, view).clone_into(&mut offer.title);
}

/// Whether the markup's name is the heading with a description, or dressed up for search engines.
fn stands_for_heading(name: &str, heading: &str, view: &View) -> bool {
    if view.title.node.is_none() || view.title.is_guessed || heading.is_empty() {
        return false;
    }
    let is_long = name.len() > heading.len() + SENTENCES;
    let Some((before, after)) = name.split_once(heading) else {
        return is_long && Name::new(heading).within(&view.title.of_page) == 100;
    };
    let is_shop = |part: &str| view.title.is_shop(part, view.context.url);
    let follows_shop = after.is_empty()
        && SEPARATORS.iter().any(|it| before.strip_suffix(it).is_some_and(is_shop));
    let is_page_title = Name::new(name).likeness(&view.title.of_page) == 100
        && (after.contains(" | ") || without_shop(name, view) != name);
    let has_sentence = after.len() > 40 && (after.contains(". ") || after.ends_with('.'));
    is_long || follows_shop || is_page_title || has_sentence
}

/// A name without the shop's at its end. After a plain dash in the heading itself, that is the
/// brand, and stays.
pub(super) fn without_shop<'n>(name: &'n str, view: &View) -> &'n str {
    let ends =
        SEPARATORS.iter().filter_map(|separator| Some((name.rsplit_once(separator)?, *separator)));
    for ((rest, last), separator) in ends {
        let is_brand =
            separator != " | " && view.title.node.is_some() && view.title.text.contains(last);
        if !is_brand && !rest.trim().is_empty() && view.title.is_shop(last, view.context.url) {
            return rest.trim_end();
        }
    }
    name
}
