//! Every price that a page shows, with what its words and its place say about it.

use std::{borrow::Cow, ops::Range, sync::LazyLock};

use stocktake_catalog::{Amount, Currency};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{
    Line, Standing, View,
    captions::{column_roles, label_above, named_roles},
    roles,
    styles::StruckSelectors,
};
use crate::{
    html::{Gap, Node, unescape},
    memo::Memo,
    money::{self, Found, Locale, Measure, Sign, Written},
    words::{Meaning, Meanings},
};

/// Prices past this many on one page are not read.
const MAX_SIGHTINGS: usize = 400;
/// A longer text is prose, whatever numbers it holds.
const MAX_TEXT: usize = 240;
const MAX_LINE_TEXTS: usize = 24;

/// A price where it is shown.
#[expect(clippy::struct_excessive_bools, reason = "independent facts about one price")]
pub(crate) struct Sighting<'t> {
    /// The text with its first digit.
    pub node: Node<'t>,
    pub amount: Amount,
    pub sign: Option<Sign>,
    pub currency: Option<Currency>,
    /// What its words and the names of its elements say that it is.
    pub roles: Meanings,
    /// What its words alone say.
    pub worded: Meanings,
    /// It is said to be for one of something, such as a pair or a roll.
    pub is_per_piece: bool,
    /// What it is the price of, if not of the product.
    pub measure: Option<Measure>,
    pub ends_range: bool,
    /// How many bytes of its line are neither prices nor markers.
    pub other_text: usize,
    /// Running words lead up to it.
    pub is_in_sentence: bool,

    pub standing: Standing,
    /// A link to another page comes just before it.
    pub follows_link: bool,
    /// The element that would be its tile, if the page were a list of one.
    pub entry: Option<Node<'t>>,
    /// A digest of the tags and classes around it, the same wherever a template is used.
    pub place: u32,
    number: Written,
}

impl Sighting<'_> {
    pub(crate) fn is_hidden(&self) -> bool {
        self.roles.has(Meaning::Hidden)
    }
}

/// The prices among the texts at these positions.
pub(crate) fn sightings<'t>(
    view: &View<'t>,
    positions: Range<usize>,
    locale: &Locale,
) -> Vec<Sighting<'t>> {
    let mut all = Vec::new();
    let mut next = positions.start;
    while next < positions.end && all.len() < MAX_SIGHTINGS {
        let raw = view.texts[next].content().trim_ascii();
        if raw.len() > MAX_TEXT || !money::has_digit(raw) {
            next += 1;
            continue;
        }
        let line = line_around(
            view,
            next,
            positions
                .start
                .max(all.last().map_or(0, |last: &Sighting| view.position(last.node) + 1)),
        );
        next = line.end;
        if line.len() > 1 || may_hold_price(view.texts[line.start]) {
            read_line(view, line, &mut all);
        }
    }
    let decimal_mark =
        all.iter().filter(|s| s.sign.is_some()).find_map(|s| s.number.decimal_mark());
    let locale = Locale { decimal_mark, ..*locale };
    all.retain_mut(|sighting| {
        sighting.currency = sighting.sign.and_then(|sign| locale.currency(sign));
        let amount = sighting.number.amount(sighting.currency.or(locale.declared), &locale);
        let is_price = sighting.currency.is_some() || sighting.roles.has(Meaning::Price);
        amount
            .and_then(Amount::as_price)
            .filter(|_| is_price)
            .map(|amount| sighting.amount = amount)
            .is_some()
    });
    place(view, &mut all);
    if all.iter().filter(|sighting| sighting.standing == Standing::Main).count() > 1 {
        let struck = StruckSelectors::of(view.tree);
        for sighting in all.iter_mut().filter(|sighting| sighting.standing == Standing::Main) {
            if view.branch(sighting.node).take(4).any(|element| struck.strike(element)) {
                sighting.roles |= Meaning::Former.into();
            }
        }
    }
    all
}

/// The texts that are read as one line with the text at `position`.
fn line_around(view: &View, position: usize, floor: usize) -> Range<usize> {
    let texts = &view.texts;
    // Themes put the sign and the cents in blocks of their own.
    let is_piece = |text: Node| {
        let raw = text.content().trim_ascii();
        raw.len() <= 8 && (money::is_sign(&unescape(raw)) || raw.starts_with([',', '.']))
    };
    let is_cents = |at: usize| {
        let raw = texts[at].content().trim_ascii();
        let is_named = |node: Node, meaning| node.hints().has(meaning);
        raw.len() == 2
            && raw.bytes().all(|b| b.is_ascii_digit())
            && (texts[at].parent().is_some_and(|own| is_named(own, Meaning::Cents))
                || is_named(view.common(texts[at - 1], texts[at]), Meaning::Price))
    };
    let continues = |at: usize| {
        let (before, text) = (texts[at - 1], texts[at]);
        let is_close = || view.size(view.common(before, text)) <= 4;
        before.is_hidden() == text.is_hidden()
            && view.title.node.is_none_or(|title| title.contains(before) == title.contains(text))
            && (text.gap() != Gap::Line
                || ((is_piece(before) || is_piece(text) || is_cents(at)) && is_close()))
    };
    let (mut start, mut end) = (position, position + 1);
    while start > floor && position - start < MAX_LINE_TEXTS / 3 && continues(start) {
        start -= 1;
    }
    while end < texts.len() && end - start < MAX_LINE_TEXTS && continues(end) {
        end += 1;
    }
    start..end
}

/// False if a text on a line of its own is no price, wherever it stands.
fn may_hold_price(text: Node) -> bool {
    static VERDICTS: LazyLock<Memo> = LazyLock::new(Memo::new);
    let judge = |_: &str| {
        let line = Line::of([text]);
        let may_be = |found: &Found| found.sign.is_some() || is_bare_price(&line, found, || true);
        money::find(&line.text).iter().any(may_be).into()
    };
    VERDICTS.recall(text.content(), judge) != 0
}

fn read_line<'t>(view: &View<'t>, positions: Range<usize>, all: &mut Vec<Sighting<'t>>) {
    let line = Line::of(view.texts[positions.clone()].iter().copied());
    let numbers = money::find(&line.text);
    let mut prices: Vec<&Found> = numbers.iter().filter(|found| found.sign.is_some()).collect();
    let mut range_start = None;
    if let [low, high, ..] = numbers.as_slice()
        && (low.sign.is_none() != high.sign.is_none())
        && matches!(
            line.text[low.at.end..high.at.start].trim_matches([' ', money::JOINT]),
            "-" | "–" | "~"
        )
        && low.number.has_decimals() == high.number.has_decimals()
        && low.at.start < 3
    {
        // `10,00 – 20,00 €`
        range_start = low.sign.or(high.sign);
        prices = vec![low, high];
    } else if prices.is_empty() && numbers.len() <= 2 && line.text.len() <= 48 {
        // A number with no sign is a price only where a class or a label says so.
        let is_named = |found: &Found| {
            line.node_at(found.digits_at).is_some_and(|node| {
                view.branch(node).take(3).any(|n| n.hints().has(Meaning::Price))
            })
        };
        prices = numbers
            .iter()
            .filter(|found| is_bare_price(&line, found, || is_named(found)))
            .collect();
    }
    if prices.is_empty() {
        return;
    }
    let in_prices = prices.iter().map(|price| length(&line.text[price.at.clone()]));
    let other_text = length(&line.text).saturating_sub(in_prices.sum());
    let mut readings = roles::read(&without_name(&line.text, &view.title.text), &prices);
    if !readings[0].is_labelled
        && let Some(above) = label_above(view, positions.start)
    {
        readings[0].roles |= above.roles;
        readings[0].is_per_piece |= above.is_per_piece;
        readings[0].measure = readings[0].measure.or(above.measure);
    }
    for (price, reading) in prices.into_iter().zip(readings) {
        let (Some(node), Some(amount)) = (line.node_at(price.digits_at), Amount::from_minor(0, 0))
        else {
            continue;
        };

        all.push(Sighting {
            node,
            amount,
            sign: price.sign.or(range_start),
            currency: None,
            roles: reading.roles | named_roles(view, node) | column_roles(node),
            worded: reading.roles,
            is_per_piece: reading.is_per_piece,
            measure: reading.measure,
            ends_range: reading.ends_range,
            other_text,
            is_in_sentence: reading.is_in_sentence,
            standing: Standing::Main,
            follows_link: false,
            entry: None,
            place: 0,
            number: price.number,
        });
    }
}

/// A text's length in bytes, with one for each Greek, Cyrillic, Hebrew or Arabic letter.
fn length(text: &str) -> usize {
    text.bytes().filter(|byte| !(0xce..=0xdb).contains(byte)).count()
}

/// The line with the product's name blanked, so that "Bar Cart" is not read as a label.
fn without_name<'l>(line: &'l str, name: &str) -> Cow<'l, str> {
    if name.len() > 2 && line.contains(name) {
        line.replace(name, &" ".repeat(name.len())).into()
    } else {
        line.into()
    }
}

/// `is_named` says whether a class name calls the number a price.
fn is_bare_price(line: &Line, found: &Found, is_named: impl Fn() -> bool) -> bool {
    let (before, after) = (&line.text[..found.at.start], &line.text[found.at.end..]);
    let is_alone =
        |side: &str| side.chars().filter(|c| c.is_alphanumeric() || *c == '(').count() <= 1;
    if is_alone(before) && is_alone(after) && !before.contains(['(', '-']) {
        is_named()
    } else if before.len() > 3 && found.number.has_decimals() {
        roles::label(before).roles.has(Meaning::Price) || (is_alone(after) && is_named())
    } else {
        found.number.has_decimals() && is_alone(before) && is_named()
    }
}

/// Sets each price's place and standing. Prices in the same place under different links are tiles.
fn place<'t>(view: &View<'t>, all: &mut [Sighting<'t>]) {
    let namings: Vec<_> = all.iter().map(|sighting| view.naming(sighting.node)).collect();
    for sighting in all.iter_mut() {
        let digest = view.branch(sighting.node).skip(1).take(4).fold(0, |seed, element| {
            let class =
                element.raw("class").and_then(|names| names.split_ascii_whitespace().next());
            let class = class.unwrap_or_default().trim_end_matches(|c: char| c.is_ascii_digit());
            xxh3_64_with_seed(class.as_bytes(), seed ^ element.tag() as u64)
        });
        sighting.place = u32::try_from(digest >> 32).unwrap_or_default();
    }
    let mut tiles: Vec<Node> = Vec::new();
    for (index, naming) in namings.iter().enumerate() {
        let Some(naming) = naming else { continue };
        let is_like = |other: usize| {
            all[other].place == all[index].place
                && namings[other].as_ref().is_some_and(|n| n.href != naming.href)
        };
        if naming.is_tile || (index.saturating_sub(8)..all.len().min(index + 8)).any(is_like) {
            tiles.push(naming.holder);
        }
        all[index].entry = naming.is_entry.then_some(naming.holder);
        all[index].follows_link = naming.leads && view.size(naming.holder) <= 8;
    }
    for sighting in all {
        let is_tile = tiles.iter().any(|tile| tile.contains(sighting.node));
        sighting.standing = if is_tile { Standing::Tile } else { view.section(sighting.node) };
    }
}
