//! The shop's own number for the product.

use percent_encoding::percent_decode_str;
use stocktake_catalog::{Field, Offer, Origin};
use url::Url;

use super::{
    Ballot, Evidence, Explanation, Signal, credit, facts::label_signals, sku_scope as scope,
};
use crate::{
    claim,
    embedded::{self, WooListing},
    html::{Node, Tag},
    visible::View,
    words::{LABELS, Meaning},
};

const LEAST: i32 = 28;
/// A shorter number in an address is a row's id or a size, not an article number.
const SHORTEST_IN_ADDRESS: usize = 5;

/// How the keys end under which pages keep a product's number.
const ID_KEYS: [&str; 8] = ["id", "ids", "sku", "code", "number", "no", "ref", "reference"];
/// Keys that hold some other thing's number.
const OTHER_KEYS: [&str; 11] = [
    "cat", "store", "shop", "seller", "variant", "user", "session", "brand", "page", "post",
    "merchant",
];

pub(super) fn decide(evidence: &Evidence, offer: &mut Offer, explanation: &mut Explanation) {
    let view = evidence.view;
    let mut all: Vec<(String, Origin, Vec<Signal>)> = Vec::new();
    for claim in evidence.claims {
        all.extend(
            claim.product.sku.clone().map(|sku| (sku, claim.origin, vec![Signal::of_claim(claim)])),
        );
        all.extend(claim.code.clone().map(|code| (code, claim.origin, vec![Signal::KeyedAsSku])));
    }
    for found in
        evidence.labelled.iter().filter(|found| found.kind.has_any(&[Meaning::Sku, Meaning::Code]))
    {
        let mut signals = label_signals(view, found);
        if found.kind.has(Meaning::Sku) && !found.is_named_only {
            signals.extend(scope::of_label(evidence, offer, &found.value));
        }
        all.push((found.value.clone(), Origin::Text, signals));
    }
    if let Some(sku) = scope::of_prestashop_combination(view) {
        all.push((sku, Origin::Embedded, vec![Signal::KeyedAsSku, Signal::OfChosenVariant]));
    }
    let listing = WooListing::of(view);
    if !all.iter().any(|(.., signals)| signals[0] == Signal::Markup) && listing.is_none() {
        all.extend(in_controls(view).map(|sku| (sku, Origin::Embedded, vec![Signal::KeyedAsSku])));
        all.extend(
            shown_by_heading(view).map(|code| (code, Origin::Text, vec![Signal::NamedElement])),
        );
        all.extend(in_address(view).map(|id| (id, Origin::Embedded, vec![Signal::KeyedAsId])));
    }
    let mut ballot = Ballot::new(Field::Sku);
    let address =
        percent_decode_str(&evidence.context.url[url::Position::BeforePath..]).decode_utf8_lossy();
    for (mut sku, origin, mut signals) in all {
        // `<span itemprop="sku">SKU: 12</span>`
        if let Some((label, rest)) = sku.split_once([':', '#'])
            && !LABELS.exactly(label).is_empty()
        {
            let label = sku.len() - rest.trim_start_matches([' ', '#']).len();
            sku.drain(..label);
        }
        // WooCommerce's markup gives the post's id for a product that has no SKU.
        let is_internal =
            origin != Origin::Text && listing.as_ref().is_some_and(|listing| listing.id == sku);
        signals.extend(is_internal.then_some(Signal::InternalId));
        signals.extend(
            (stands_in(&address, &sku) || stands_in(&address, &bare(&sku)))
                .then_some(Signal::InAddress),
        );
        signals.extend((!sku.contains(|c: char| c.is_ascii_digit())).then_some(Signal::NoDigits));
        if !sku.is_empty() {
            ballot.add(sku, origin, signals);
        }
    }
    let won = ballot.winner(LEAST, explanation);
    offer.sku = credit(offer, Field::Sku, won);
}

/// A code without its punctuation, as addresses have it.
fn bare(code: &str) -> String {
    code.chars().filter(char::is_ascii_alphanumeric).collect()
}

/// A text of its own near the heading that is a code in the page's address.
fn shown_by_heading(view: &View) -> Option<String> {
    let title = view.title.node?;
    let codes = codes_of(view.context.url);
    let near = view.texts[view.around(title, 5, 30)]
        .iter()
        .filter(|text| !codes.is_empty() && !title.contains(**text) && !text.is_linked());
    let mut texts = near
        .map(|text| text.content().trim())
        .filter(|text| text.len() <= 30 && !text.contains(' '));
    texts
        .find(|text| codes.contains(&bare(text)))
        .and_then(|text| claim::code(text.trim_start_matches('#')))
}

fn stands_in(address: &str, code: &str) -> bool {
    let is_edge = |c: Option<char>| c.is_none_or(|c| !c.is_ascii_digit());
    code.len() >= SHORTEST_IN_ADDRESS
        && address.match_indices(code).any(|(at, _)| {
            is_edge(address[..at].chars().next_back())
                && is_edge(address[at + code.len()..].chars().next())
        })
}

/// A SKU in an attribute of the buy button, its form, or a box around the heading.
fn in_controls(view: &View) -> Option<String> {
    let button = view.buttons().first().map(|button| button.node);
    let form = button.and_then(|button| button.lineage().take(12).find(|n| n.tag() == Tag::Form));
    let is_sku = |key: &str| {
        ["sku", "product-sku", "product_sku", "productsku", "productcode", "product-code"]
            .iter()
            .any(|own| own.eq_ignore_ascii_case(key))
    };
    let inputs =
        form.into_iter().flat_map(Node::descendants).take(400).filter(|n| n.tag() == Tag::Input);
    let fields = inputs
        .filter(|input| input.raw("name").is_some_and(is_sku))
        .filter_map(|input| input.raw("value"));
    let boxes = button
        .into_iter()
        .chain(view.title.node)
        .flat_map(Node::lineage)
        .flat_map(Node::raw_attributes);
    let data = boxes
        .filter(|(name, _)| name.strip_prefix("data-").is_some_and(is_sku))
        .map(|(_, value)| value);
    fields.chain(data).find_map(claim::code)
}

/// A code in the page's address that its source also keeps under a key such as `productId`.
pub(crate) fn in_address(view: &View) -> Option<String> {
    let source = view.tree.source();
    // A long number is no coincidence, whatever its key is called.
    let is_key = |key: &str, code: &str| {
        (code.len() >= 8 || ID_KEYS.iter().any(|end| key.ends_with(end)))
            && !OTHER_KEYS.iter().any(|other| key.contains(other))
            && !["href", "url", "slug", "handle", "alt", "title", "name"]
                .iter()
                .any(|end| key.ends_with(end))
    };
    codes_of(view.context.url)
        .into_iter()
        .take(6)
        .find(|code| embedded::keys_before(source, code).any(|key| is_key(&key, code)))
}

/// The parts of an address that could be a code, the likeliest first.
fn codes_of(url: &Url) -> Vec<String> {
    let is_id = |key: &str| {
        ID_KEYS.iter().any(|end| key.to_ascii_lowercase().ends_with(end))
            && !OTHER_KEYS.iter().any(|other| key.contains(other))
    };
    let mut codes: Vec<String> = url
        .query_pairs()
        .filter(|(key, _)| is_id(key))
        .map(|(_, value)| value.into_owned())
        .collect();
    for segment in url.path().rsplit('/').filter(|segment| !segment.is_empty()).take(3) {
        let segment = percent_decode_str(segment).decode_utf8_lossy();
        let stem = segment
            .rsplit_once('.')
            .filter(|(_, end)| end.len() <= 5 && end.bytes().all(|b| b.is_ascii_lowercase()))
            .map_or(&*segment, |(stem, _)| stem);
        let parts: Vec<_> = stem.split(|c: char| !c.is_ascii_alphanumeric()).collect();
        let ends = [parts.last(), parts.first(), parts.get(1)].into_iter().flatten().copied();
        let ends = ends
            .flat_map(|part| [part, part.trim_start_matches(|c: char| c.is_ascii_alphabetic())]);
        codes
            .extend([stem].into_iter().filter(|_| parts.len() <= 3).chain(ends).map(str::to_owned));
    }
    let is_code = |code: &String| {
        let digits = code.bytes().filter(u8::is_ascii_digit).count();
        let small_letters = code.bytes().filter(u8::is_ascii_lowercase).count();
        (SHORTEST_IN_ADDRESS..=24).contains(&code.len())
            && digits >= 2
            && (small_letters == 0 || (digits >= 5 && small_letters <= 4 && !code.contains('-')))
    };
    codes.retain(is_code);
    codes.dedup();
    codes
}
