//! Which price is the one that a customer pays.

use std::fmt;

use rust_decimal::Decimal;
use stocktake_catalog::{Amount, Currency, Field, Note, NoteKind, Offer, Origin};

use super::{
    Ballot, Explanation, Signal, company, credit, note, sighting,
    signal::points,
    terms::{add_companions, declared_currency, mismatch, note_if_net, settle_currency},
    unpriced,
};
use crate::{
    claim::{Claim, Context},
    html::Node,
    visible::{Sighting, Standing, View},
    words::Meaning,
};

/// The product's region reaches so many texts before and after the heading.
pub(crate) const WINDOW: (usize, usize) = (30, 100);

/// The points that a price needs.
pub(super) const LEAST: i32 = 25;
/// Two prices closer than this are in doubt; closer than the second, if they are styled alike.
const DOUBT: (i32, i32) = (3, 14);
/// With a lead of this much, other pages can learn from this one.
const SURE: i32 = 25;
/// A former or unit price stands within so many texts of the price.
pub(crate) const BESIDE: usize = 12;

#[derive(Clone, Copy, PartialEq)]
struct Price(Amount);

impl fmt::Debug for Price {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

/// The outcome for the price and all that goes with it.
#[derive(Default)]
pub(crate) struct PriceVerdict<'t> {
    /// The prices, the currency, their evidence and the notes on them.
    terms: Offer,
    /// Where the page shows the price.
    pub node: Option<Node<'t>>,
    /// The best points of the price, or of those in doubt, where it is shown.
    pub shown_score: i32,
    /// The price is shown with no sentence around it, or is named as a price.
    pub is_displayed: bool,
    pub is_in_doubt: bool,
    /// No other price comes near it.
    pub is_sure: bool,
    /// The best prices shown, the best first, with their places.
    pub contenders: Vec<(u32, Amount, Option<Currency>)>,
    /// A claimed amount that the page shows to be the price in another currency.
    converted: Option<Amount>,
}

impl PriceVerdict<'_> {
    pub(crate) fn amount(&self) -> Option<Amount> {
        self.terms.price
    }

    pub(crate) fn currency(&self) -> Option<Currency> {
        self.terms.currency
    }

    /// Whether anything but the visible page vouches for the price.
    pub(crate) fn is_claimed(&self) -> bool {
        self.terms.evidence.get(&Field::Price).is_some_and(|origin| *origin != Origin::Text)
    }

    /// Why the product has no price, if the page says so.
    pub(crate) fn why_none(&self) -> Option<NoteKind> {
        self.terms.notes.iter().map(|note| note.kind).find(|kind| kind.means_no_price())
    }

    pub(super) fn is_by_recipe(&self) -> bool {
        self.terms.evidence.get(&Field::Price) == Some(&Origin::Recipe)
    }

    /// Leaves the product without a price, and with none that other pages could settle on.
    pub(super) fn withdraw(&mut self, why: Option<Note>) {
        *self = Self::default();
        self.terms.notes.extend(why);
    }

    /// Takes from the variants the claimed prices that the page has shown to be no prices of theirs.
    pub(super) fn correct_variants(&self, variants: &mut [Offer]) {
        let why_none = self.terms.notes.iter().find(|note| note.kind.means_no_price());
        for variant in variants {
            if let Some(why) = why_none {
                variant.set_prices(None, None);
                variant.notes.retain(|note| note != why);
                variant.notes.push(why.clone());
            } else if self.converted.is_some() && variant.price != self.amount() {
                let price = if variant.price == self.converted { self.amount() } else { None };
                variant.set_prices(price, None);
                variant.currency = self.currency();
            } else {
                continue;
            }
            variant.evidence.remove(&Field::RegularPrice);
            variant.evidence.remove(&Field::Price);
            variant.credit(Origin::Text);
            variant.evidence.remove(&Field::Url);
        }
    }

    pub(super) fn apply(&self, offer: &mut Offer) {
        *offer = Offer { url: std::mem::take(&mut offer.url), ..self.terms.clone() };
    }
}

pub(crate) fn decide<'t>(
    view: &View<'t>,
    claims: &[Claim],
    shown: &[Sighting<'t>],
    context: &Context,
    explanation: &mut Explanation,
) -> PriceVerdict<'t> {
    let mut verdict = weigh(view, claims, shown, context, explanation);
    unpriced::apply(&mut verdict, view, claims, shown);
    if let Some(why) = verdict.why_none() {
        explanation.add(|| format!("no price\n  {}\n", super::kebab(why)));
    }
    verdict
}

fn weigh<'t>(
    view: &View<'t>,
    claims: &[Claim],
    shown: &[Sighting<'t>],
    context: &Context,
    explanation: &mut Explanation,
) -> PriceVerdict<'t> {
    let firm = claims.iter().filter(|claim| !claim.is_loose);
    let claimed: Vec<Amount> = firm.filter_map(|claim| claim.prices().next()).collect();
    let mut signals = sighting::signals_of_all(view, shown, &claimed, context.locale.declared);
    for (sighting, signals) in shown.iter().zip(&mut signals) {
        let mut claimed = claims.iter().filter_map(|claim| claim.product.price);
        signals.extend(
            claimed
                .any(|price| is_piece_of(price, sighting, view))
                .then_some(Signal::PieceOfClaimed),
        );
    }
    let mut ranked: Vec<_> =
        shown.iter().zip(&signals).map(|(sighting, signals)| (points(signals), sighting)).collect();
    ranked.sort_by_key(|(score, _)| -score);
    let best_of =
        |amount: Amount| ranked.iter().copied().find(|(_, sighting)| sighting.amount == amount);

    let mut ballot = Ballot::new(Field::Price);
    for claim in claims {
        add_claim(&mut ballot, claim, shown, &signals);
    }
    for (sighting, signals) in
        shown.iter().zip(signals).filter(|(sighting, _)| sighting.standing != Standing::Tile)
    {
        ballot.add(Price(sighting.amount), Origin::Text, signals);
    }
    let standings = ballot.tally();
    let mut verdict = PriceVerdict::default();
    let Some(best) = standings.first().filter(|best| best.score >= LEAST) else {
        ballot.explain(&standings, None, explanation);
        verdict.terms.currency = declared_currency(claims).map(|(currency, _)| currency);
        return verdict;
    };
    let amount = best.value().0;
    let seen = best_of(amount).filter(|(score, _)| *score > 0);
    let rival = standings.get(1).filter(|rival| rival.score >= LEAST);
    let lead = rival.map_or(i32::MAX, |rival| best.score - rival.score);
    let rival_seen = rival.and_then(|rival| best_of(rival.value().0));
    let is_styled_alike = seen.zip(rival_seen).is_some_and(|((_, a), (_, b))| {
        company::is_styled_alike(a, b) && a.ends_range == b.ends_range
    });
    verdict.is_in_doubt =
        best.origin() == Origin::Text && lead < if is_styled_alike { DOUBT.1 } else { DOUBT.0 };
    verdict.is_sure = lead >= SURE && seen.is_some();
    verdict.node = seen.map(|(_, sighting)| sighting.node);
    verdict.shown_score = seen.map_or(0, |(score, _)| score);
    verdict.is_displayed = seen.is_some_and(|(_, s)| {
        s.roles.has(Meaning::Price) || (s.other_text < 24 && !s.is_in_sentence)
    });
    let contenders = seen
        .into_iter()
        .chain(ranked.iter().copied().filter(|(score, s)| *score >= LEAST && s.amount != amount));
    verdict.contenders = contenders.take(4).map(|(_, s)| (s.place, s.amount, s.currency)).collect();
    ballot.explain(&standings, (!verdict.is_in_doubt).then(|| best.value()), explanation);

    let seen = seen.map(|(_, sighting)| sighting);
    verdict.converted = seen.and_then(|seen| converted_claim(view, claims, shown, seen));
    let terms = &mut verdict.terms;
    settle_currency(terms, claims, amount, seen, context);
    if let Some(rival) = rival.filter(|_| verdict.is_in_doubt) {
        let detail = format!(
            "The page shows {amount} and {}, and nothing says which is the price.",
            rival.value().0
        );
        note(terms, NoteKind::PriceInDoubt, detail);
        return verdict;
    }
    terms.price = credit(terms, Field::Price, Some((amount, best.origin())));
    let is_lowest =
        claims.iter().any(|claim| claim.is_range && claim.product.price == Some(amount))
            || (best.origin() == Origin::Text
                && seen.is_some_and(|seen| seen.roles.has(Meaning::From)));
    if is_lowest {
        note(
            terms,
            NoteKind::PriceRange,
            format!("{amount} is only the lowest of the product's prices."),
        );
    }
    add_companions(terms, view, claims, shown, seen);
    note_if_net(terms, view, shown, seen);
    terms.notes.extend(mismatch(
        claims,
        amount,
        best.origin(),
        ranked.first().copied().filter(|_| seen.is_none()),
    ));
    verdict
}

/// A claimed amount that stands near the price in another currency, if the price is not claimed.
fn converted_claim(
    view: &View,
    claims: &[Claim],
    shown: &[Sighting],
    seen: &Sighting,
) -> Option<Amount> {
    let is_claimed = |amount| claims.iter().flat_map(Claim::prices).any(|own| own == amount);
    let conversion = shown.iter().find(|other| {
        other.currency.zip(seen.currency).is_some_and(|(a, b)| a != b)
            && view.distance(other.node, seen.node) <= 2 * BESIDE
            && is_claimed(other.amount)
    })?;
    if is_claimed(seen.amount) { None } else { Some(conversion.amount) }
}

/// Whether a shown price is a claimed one whose cents only a style sets apart.
fn is_piece_of(claimed: Amount, shown: &Sighting, view: &View) -> bool {
    let (claimed, amount) = (claimed.decimal(), shown.amount.decimal());
    let cents = (claimed.fract() * Decimal::ONE_HUNDRED).normalize();
    let has_cents_after = || {
        let mut after = view.texts[view.around(shown.node, 0, 4)].iter().skip(1);
        after.any(|text| {
            text.text(8).trim_matches(|c: char| !c.is_ascii_digit()).parse() == Ok(cents)
        })
    };
    !cents.is_zero()
        && (amount == claimed * Decimal::ONE_HUNDRED
            || (amount == claimed.trunc() && has_cents_after()))
}

fn add_claim(
    ballot: &mut Ballot<Price>,
    claim: &Claim,
    shown: &[Sighting],
    signals: &[Vec<Signal>],
) {
    let mut amounts: Vec<Amount> = Vec::new();
    for amount in claim.prices() {
        if amounts.len() < 16 && !amounts.contains(&amount) {
            amounts.push(amount);
        }
    }
    let own = amounts.len();
    amounts.extend(&claim.other_prices);
    for (index, mut amount) in amounts.into_iter().enumerate() {
        let places = |amount: Amount| {
            shown.iter().zip(signals).filter(move |(s, _)| {
                s.amount == amount && s.standing <= Standing::Side && !s.is_hidden()
            })
        };
        let mut all = vec![Signal::of_claim(claim)];
        // Markup is often unrounded, and sometimes in cents.
        let in_units = Amount::new(amount.decimal() / Decimal::ONE_HUNDRED)
            .filter(|_| claim.is_loose && amount.decimal().is_integer());
        match [Some(amount), Some(amount.rounded(2)), in_units]
            .into_iter()
            .flatten()
            .find(|&a| places(a).next().is_some())
        {
            Some(seen) => amount = seen,
            None if in_units.is_some() && amount.decimal() >= Decimal::ONE_THOUSAND => {
                all.push(Signal::MayBeCents);
            }
            None => {}
        }
        let is_other = |signals: &Vec<Signal>| {
            signals.iter().any(|s| {
                matches!(
                    s,
                    Signal::Former
                        | Signal::Recommended
                        | Signal::NetOfTax
                        | Signal::PerMeasure
                        | Signal::Instalment
                        | Signal::ForMembers
                        | Signal::Converted
                        | Signal::Superseded
                )
            })
        };
        let has_rival = || {
            shown.iter().zip(signals).any(|(s, signals)| {
                s.amount != amount && !is_other(signals) && points(signals) >= LEAST
            })
        };
        if places(amount).next().is_some()
            && has_rival()
            && places(amount).all(|(_, signals)| is_other(signals))
        {
            all.push(Signal::ShownAsAnother);
        }
        all.extend((index >= own).then_some(Signal::OtherSeller));
        ballot.add(Price(amount), claim.origin, all);
    }
}
