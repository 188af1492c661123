//! Pages that only choose among countries or languages.

use url::Url;

use super::{FEW_LINKS, SHORT_NOTICE, outline::Outline};
use crate::{
    Page, PageKind, head,
    html::{Node, Tag},
    words::{GateWord, GateWords},
};

const MOST_MARKETS: usize = 300;
const LONGEST_ADDRESS: usize = 200;

/// The languages and countries that shops name their folders and hosts after.
const CODES: &str = "ae ar at au be bg br ca ch cl cn cs cz da de dk ee el en es et eu fi fr gb gr \
    he hk hr hu ie il in int it ja jp ko kr lt lu lv mx nb nl no nz pl pt ro ru sa se sg si sk sl sv \
    th tr tw ua uk us za zh";

/// Parameters that select a market.
const SELECTORS: [&str; 10] = [
    "country", "lang", "language", "locale", "market", "region", "store", "___store", "land",
    "sprache",
];

/// The addresses that a chooser offers, or `None` if the page is no chooser. A form that is posted
/// offers none.
pub(super) fn offered(outline: &Outline, page: &Page) -> Option<Vec<Url>> {
    let is_headed = outline.is_headed(GateWord::ChooseMarket);
    let prompt = outline.first(GateWord::ChooseMarket);
    let is_bare = if is_headed {
        outline.links.len() <= FEW_LINKS
    } else {
        outline.length <= SHORT_NOTICE && outline.is_dead_end()
    };
    let shows_prices = page.kind == PageKind::Listing && page.currency.is_some();
    if !is_bare || shows_prices {
        return None;
    }
    let mut choices: Vec<(Node, Option<Url>)> = Vec::new();
    let mut links = outline.markets.clone();
    if is_headed || prompt.is_some() || outline.length < SHORT_NOTICE / 10 {
        links.extend(outline.markets_in_menus());
    }
    choices.extend(links.into_iter().map(|(link, address)| (link, Some(address))));
    if is_headed || prompt.is_some() {
        choices.extend(in_forms(outline));
    }
    choices.retain(|(node, _)| !node.is_hidden());
    if choices.len() < 2 || outline.is_overlay(choices[0].0) {
        return None;
    }
    let mut addresses: Vec<Url> = Vec::new();
    let mut named: Vec<Url> = choices.into_iter().filter_map(|(_, address)| address).collect();
    if named.is_empty() {
        let alternates = page.translations.iter().filter(|(tag, _)| tag != "x-default");
        named.extend(alternates.map(|(_, address)| address.clone()));
    }
    for address in named {
        let fits = address.as_str().len() <= LONGEST_ADDRESS && addresses.len() < MOST_MARKETS;
        if fits && !addresses.contains(&address) {
            addresses.push(address);
        }
    }
    if addresses.len() == 1 { None } else { Some(addresses) }
}

/// The choices that are options of a list or buttons, each with the address that it opens.
fn in_forms<'t>(outline: &Outline<'t>) -> Vec<(Node<'t>, Option<Url>)> {
    let mut choices = Vec::new();
    for choice in outline.tree.any_of(&[Tag::Option, Tag::Button]).take(2 * MOST_MARKETS) {
        let value = choice.attribute("value").or_else(|| choice.attribute("data-url"));
        let value = value.unwrap_or_default();
        let is_market = is_tag(&value) || is_name(&choice.text(80));
        if outline.is_framed(choice) {
            continue;
        }
        if value.starts_with('/') || value.starts_with("http") {
            choices.push((choice, head::resolve(outline.base, &value)));
        } else if is_market {
            choices.push((choice, submitted(choice, &value, outline.base)));
        }
    }
    choices
}

/// The address that a form asks for with this choice, unless it is posted.
fn submitted(choice: Node, value: &str, base: &Url) -> Option<Url> {
    let form = choice.lineage().find(|node| node.tag() == Tag::Form)?;
    if form.has_token("method", "post") {
        return None;
    }
    let name = choice.lineage().take(3).find_map(|node| node.attribute("name"))?;
    let action = form.attribute("action").and_then(|action| head::resolve(base, &action));
    let mut address = action.unwrap_or_else(|| base.clone());
    address.query_pairs_mut().clear().append_pair(&name, value);
    Some(address)
}

/// Whether a link on the page at `here` leads to the front page of a country or language.
pub(super) fn is_market(label: &str, address: &Url, here: &Url) -> bool {
    if is_name(label) {
        return true;
    }
    let mut folders: Vec<&str> = address.path().split('/').filter(|it| !it.is_empty()).collect();
    folders.pop_if(|last| last.starts_with("index.") || *last == "home");
    if !folders.iter().all(|folder| is_tag(folder)) {
        return false;
    }
    // Some shops name the language in every link, beside what the link is for.
    if !address.query_pairs().all(|(name, _)| SELECTORS.contains(&&*name)) {
        return false;
    }
    if !folders.is_empty() || address.query().is_some() {
        return true;
    }
    // `de.shop.example` and `shop.de` are markets of `shop.example`; `agency.de` is not.
    let labels = |url: &Url| -> Vec<String> {
        url.domain().unwrap_or_default().split('.').map(str::to_owned).collect()
    };
    let theirs = labels(address);
    let is_sister = labels(here).iter().any(|ours| ours.len() > 3 && theirs.contains(ours));
    is_sister && address.host() != here.host() && theirs.iter().any(|it| is_tag(it))
}

/// Whether a text is a code such as `de`, `en-GB` or `fr_ch`.
fn is_tag(text: &str) -> bool {
    let is_code = |part: &str| CODES.split(' ').any(|code| code.eq_ignore_ascii_case(part));
    match text.split_once(['-', '_']) {
        Some((first, second)) => {
            is_code(first) && second.len() == 2 && second.bytes().all(|b| b.is_ascii_alphabetic())
        }
        None => is_code(text),
    }
}

/// Whether a label is a country or language, as in "Schweiz (Deutsch)" and not "French wines".
fn is_name(label: &str) -> bool {
    let name = label.split(['(', '/', '|', ',', '-', '–']).next().unwrap_or_default();
    name.len() <= 32 && GateWords::is_only(name, GateWord::Market)
}
