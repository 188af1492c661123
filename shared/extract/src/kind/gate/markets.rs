//! Pages that only choose among countries or languages.

use url::Url;

use super::{FEW_LINKS, SHORT_NOTICE, content::Content};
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
pub(super) fn offered(content: &Content, page: &Page) -> Option<Vec<Url>> {
    let shows_prices = page.kind == PageKind::Listing && page.currency.is_some();
    if shows_prices || page.kind == PageKind::Shell {
        return None;
    }
    let links = in_links(content)?;
    let mut choices: Vec<_> =
        links.into_iter().map(|(link, address)| (link, Some(address))).collect();
    if content.is_choosing() || content.prompts_for_market() {
        choices.extend(in_forms(content));
    }
    choices.sort_by_key(|(node, _)| node.id());
    choices.retain(|(node, _)| !node.is_hidden());
    if choices.len() < 2 || content.is_overlay(choices[0].0) {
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

/// The choices that are links, or `None` if the page also leads into the shop.
fn in_links<'t>(content: &Content<'t>) -> Option<Vec<(Node<'t>, Url)>> {
    let mut links = content.markets.clone();
    let is_choosing = content.is_choosing();
    if content.has_menu() {
        // Inside the shop's frame, "Choose a country" may also head a category of wines.
        let others = content.links.len() + content.named.len();
        return if is_choosing && others <= FEW_LINKS { Some(links) } else { None };
    }
    if !is_choosing && (!content.links.is_empty() || content.length > SHORT_NOTICE) {
        return None;
    }
    let is_asked = is_choosing || content.prompts_for_market();
    if is_asked || content.is_start() {
        links.extend(content.named.iter().cloned());
    }
    if is_asked || content.length < SHORT_NOTICE / 10 {
        links.extend(content.markets_in_menus());
    }
    if is_choosing {
        links.extend(content.elsewhere.iter().cloned());
        for link in &content.links {
            let address =
                link.attribute("href").and_then(|href| head::resolve(content.base, &href));
            links.extend(address.map(|address| (*link, address)));
        }
    }
    Some(links)
}

/// The choices that are options of a list or buttons, each with the address that it opens.
fn in_forms<'t>(content: &Content<'t>) -> Vec<(Node<'t>, Option<Url>)> {
    let mut choices = Vec::new();
    for choice in content.tree.any_of(&[Tag::Option, Tag::Button]).take(2 * MOST_MARKETS) {
        let value = choice.attribute("value").or_else(|| choice.attribute("data-url"));
        let value = value.unwrap_or_default();
        let is_market = is_tag(&value) || is_name(&choice.text(80));
        if content.is_framed(choice) {
            continue;
        }
        if value.starts_with('/') || value.starts_with("http") {
            choices.push((choice, head::resolve(content.base, &value)));
        } else if is_market {
            choices.push((choice, submitted(choice, &value, content.base)));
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

/// Whether a link is called like a country or language, in its label or at the end of its address.
pub(super) fn is_named(label: &str, address: &Url) -> bool {
    let last = address.path().trim_end_matches('/').rsplit('/').next().unwrap_or_default();
    let is_code = last.len() == 2 && last.bytes().all(|b| b.is_ascii_lowercase());
    is_code || is_tag(label) || is_name(label)
}

/// Whether an address, linked from the page at `here`, is the front page of a country or language.
pub(crate) fn is_front_page(address: &Url, here: &Url) -> bool {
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
pub(crate) fn is_tag(text: &str) -> bool {
    let is_code = |part: &str| CODES.split(' ').any(|code| code.eq_ignore_ascii_case(part));
    match text.split_once(['-', '_']) {
        Some((first, second)) => {
            is_code(first) && second.len() == 2 && second.bytes().all(|b| b.is_ascii_alphabetic())
        }
        None => is_code(text),
    }
}

/// Whether a label is a country or language, as in "Schweiz (Deutsch)" and not "French wines".
pub(crate) fn is_name(label: &str) -> bool {
    let name = label.split(['(', '/', '|', ',', '-', '–']).next().unwrap_or_default();
    name.len() <= 32 && GateWords::is_only(name, GateWord::Market)
}
