//! The product's description: the full text, in place of a stub or the shop's blurb.

use stocktake_catalog::{Field, Offer, Origin, text};

use super::{Ballot, Evidence, Explanation, Signal, credit, signal::holding};
use crate::{
    blurb::DescriptionClue,
    claim,
    likeness::Name,
    money,
    visible::{self, Certainty},
    words::{Meaning, TEXT, TEXT_WORDS, fold},
};

const LEAST: i32 = 10;
/// Summaries for search engines and social media have at most so many characters.
const SUMMARY: usize = 330;
/// A longer text in the markup yields only to what is surely the description.
const ONE_SENTENCE: usize = 120;

struct Candidate {
    text: String,
    origin: Origin,
    source: Signal,
    /// How much speaks for it, if it was read from the visible page.
    certainty: Option<Certainty>,
}

impl Candidate {
    fn is_from_head(&self) -> bool {
        matches!(self.source, Signal::SocialTag | Signal::Fallback)
    }

    /// Whether a longer description may exist of which this is the summary or the start.
    fn may_be_stub(&self) -> bool {
        let is_cut = self.text.ends_with('…') || self.text.ends_with("...");
        self.origin != Origin::Recipe && (is_cut || self.is_from_head() || is_short(&self.text))
    }
}

fn is_short(text: &str) -> bool {
    text.chars().nth(SUMMARY).is_none()
}

/// Sets the description, and says what the shop's other pages may yet find out about it.
pub(super) fn decide(
    evidence: &Evidence,
    offer: &mut Offer,
    explanation: &mut Explanation,
) -> Option<DescriptionClue> {
    let title = Name::new(&offer.title);
    let mut all = claimed(evidence);
    all.retain(|it| it.origin == Origin::Recipe || !says_nothing(&it.text, &title));
    // A full text in the markup spares the search of the page.
    if all.iter().all(Candidate::may_be_stub) {
        all.extend(
            shown(evidence, &all, &offer.title).filter(|it| !says_nothing(&it.text, &title)),
        );
    }
    all.retain(|it| !is_blurb(it, &title, evidence));

    let mut ballot = Ballot::new(Field::Description);
    let is_stub =
        |it: &Candidate| it.may_be_stub() && all.iter().any(|other| replaces(other, it, &title));
    let stubs: Vec<bool> = all.iter().map(is_stub).collect();
    for (candidate, is_stub) in all.iter().zip(&stubs) {
        // Two texts may each have a reason to yield to the other.
        let is_stub = *is_stub && stubs.contains(&false);
        let signals = holding([(true, candidate.source), (is_stub, Signal::Stub)]);
        ballot.add(candidate.text.clone(), candidate.origin, signals.collect());
    }
    let won = ballot.winner(LEAST, explanation);
    offer.description = credit(offer, Field::Description, won);

    let text = offer.description.as_deref()?;
    let is_vouched =
        |it: &Candidate| it.text == text && matches!(it.source, Signal::Shown | Signal::Recipe);
    let is_own = all.iter().any(is_vouched) || title.within(&Name::new(text)) > 50;
    let others = all.iter().filter(|it| it.text != text);
    let spare = others.max_by_key(|it| it.source.points()).map(|it| (it.text.as_str(), it.origin));
    Some(DescriptionClue::new(text, is_own, spare))
}

fn claimed(evidence: &Evidence) -> Vec<Candidate> {
    let claims = evidence.claims.iter().filter_map(|claim| {
        let given = claim.product.description.as_deref()?;
        let text = if claim.origin == Origin::Recipe { given } else { trimmed(given) }.to_owned();
        Some(Candidate {
            text,
            origin: claim.origin,
            source: Signal::of_claim(claim),
            certainty: None,
        })
    });
    let summary = evidence.summary.and_then(claim::description);
    let summary = summary.map(|text| Candidate {
        text,
        origin: Origin::Text,
        source: Signal::Fallback,
        certainty: None,
    });
    claims.chain(summary).collect()
}

/// The description on the page. One that is only likely must be about the product.
fn shown(evidence: &Evidence, claimed: &[Candidate], title: &str) -> Option<Candidate> {
    let stubs: Vec<&str> = claimed.iter().map(|it| it.text.as_str()).collect();
    let (text, certainty) = visible::description(evidence.view, &stubs)?;
    let text = trimmed(&text).to_owned();
    let is_on_topic = || {
        let own = fold(text::cut(&text, 1_000));
        let shared = |other: &str| {
            let other = fold(text::cut(other, SUMMARY));
            other.split(' ').filter(|word| word.len() > 3 && own.contains(word)).count()
        };
        let is_terms = TEXT.read(text::cut(&text, 150)).has(Meaning::Shipping);
        !is_terms && (shared(title) > 0 || stubs.iter().any(|stub| shared(stub) > 3))
    };
    let source = match certainty {
        Certainty::Sure => Signal::Shown,
        Certainty::Likely if is_on_topic() => Signal::Shown,
        Certainty::Likely | Certainty::Guessed => Signal::NamedElement,
    };
    Some(Candidate { text, origin: Origin::Text, source, certainty: Some(certainty) })
}

/// A text without what markup takes in from around a description: its heading before it, and a
/// notice such as "There are no reviews yet." after it.
fn trimmed(mut text: &str) -> &str {
    let words = &*TEXT_WORDS;
    if words.description.may_open(text) {
        let ends = text.match_indices(' ').map(|(at, _)| at).take(3);
        let ends_heading = |at: &usize| {
            words.description.is_all_of(&text[..*at])
                && text[at + 1..].starts_with(char::is_uppercase)
        };
        if let Some(end) = ends.filter(ends_heading).last() {
            text = &text[end + 1..];
        }
    }
    for _ in 0..3 {
        match text.rsplit_once(". ") {
            Some((rest, last)) if last.len() < ONE_SENTENCE && words.no_description.is_in(last) => {
                text = &text[..=rest.len()];
            }
            _ => break,
        }
    }
    text
}

/// Gives up a variant's own description where it is a stub beside the product's.
pub(super) fn drop_stubs(variants: &mut [Offer], product: &Offer, evidence: &Evidence) {
    let Some(full) = product.description.as_deref() else { return };
    let is_from_head = product.evidence.get(&Field::Description) == Some(&Origin::OpenGraph)
        || evidence.summary == Some(full);
    for variant in variants {
        let is_stub = |own: &mut String| is_short(own) && 10 * full.len() >= 13 * own.len();
        if !is_from_head && variant.description.take_if(is_stub).is_some() {
            variant.evidence.remove(&Field::Description);
        }
    }
}

/// Whether a text is a placeholder, an address, or only the title again.
fn says_nothing(text: &str, title: &Name) -> bool {
    let is_address = text.starts_with("http") && !text.contains(' ');
    visible::is_notice(text)
        || is_address
        || (text.len() < 60 && claim::name(text).is_none())
        || (text.len() < 200 && Name::new(text).likeness(title) == 100)
}

/// Whether a text advertises the shop and its terms, and does not describe the product.
fn is_blurb(candidate: &Candidate, title: &Name, evidence: &Evidence) -> bool {
    let text = &candidate.text;
    if matches!(candidate.source, Signal::Shown | Signal::Recipe) || !is_short(text) {
        return false;
    }
    let words = Name::new(text);
    let is_off_topic = title.within(&words) == 0;
    let has_price = money::find(text).iter().any(|number| number.sign.is_some());
    if TEXT_WORDS.advertising.is_in(text) {
        let ticks = text.matches(['✓', '✔', '✅', '★', '►', '➤', '☆']).count();
        return is_off_topic || has_price || ticks > 1 || words.within(title) >= 40;
    }
    let shop = &evidence.view.title.shop;
    candidate.is_from_head() && is_off_topic && !has_price && shop.within(&words) == 100
}

/// Whether `other` is the full text for which `stub` stands.
fn replaces(other: &Candidate, stub: &Candidate, title: &Name) -> bool {
    let (length, stubs_length) = (other.text.len(), stub.text.len());
    let goes_on = || {
        let start = fold(text::cut(&stub.text, 60));
        length > stubs_length + 30 && fold(text::cut(&other.text, 600)).contains(start.trim_end())
    };
    let is_fuller = 10 * length >= 13 * stubs_length;
    match other.source {
        // What is written for search engines yields to any real text on the page.
        Signal::Shown if stub.is_from_head() => {
            other.text != stub.text && (length >= 60 || 2 * length >= stubs_length)
        }
        Signal::NamedElement if stub.is_from_head() => {
            let names_product = |it: &Candidate| title.within(&Name::new(&it.text)) > 0;
            (is_fuller && length >= 100 && names_product(other))
                || goes_on()
                || !names_product(stub)
        }
        Signal::NamedElement | Signal::SocialTag | Signal::Fallback => {
            goes_on() || (stubs_length < 30 && length >= 80)
        }
        _ if other.certainty == Some(Certainty::Likely) => {
            (is_fuller && stubs_length < ONE_SENTENCE) || goes_on()
        }
        _ => is_fuller || goes_on(),
    }
}
