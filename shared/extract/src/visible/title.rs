//! Finds the heading that names the page's subject.

use super::{View, loose_title};
use crate::{
    Page,
    claim::MAX_NAME,
    head::Metas,
    html::{Node, Tag},
    likeness::Name,
    words::Meaning,
};

/// A heading with this score ends the search.
const CLEAR: i32 = 100;
const LEAST: i32 = 20;
/// Headings of one kind past this many are not looked at.
const MAX_HEADINGS: usize = 150;

/// What stands between a page's own name and the shop's in its `<title>`.
const SEPARATORS: [&str; 8] = [" | ", " – ", " — ", " - ", " :: ", " · ", " » ", "｜"];

/// What a shop's name may have after the name of its domain; the first is nothing.
const SHOP_WORDS: &str = " shop store online onlineshop onlinestore webshop studio boutique official \
    co com gmbh ltd inc";

#[derive(Default)]
pub(crate) struct Title<'t> {
    /// The heading, if the page shows one.
    pub node: Option<Node<'t>>,
    /// Its text or, failing that, the page's title without the shop's name.
    pub text: String,
    /// The page's title without the shop's name.
    pub declared: String,
    /// The words of the page's whole title.
    pub of_page: Name,
    /// Only its looks speak for the heading.
    pub is_guessed: bool,
    /// The name that the shop gives itself.
    pub shop: Name,
}

impl Title<'_> {
    /// Whether a text is the shop's name or its domain. `url` is the page's.
    pub(crate) fn is_shop(&self, text: &str, url: &url::Url) -> bool {
        use stocktake_catalog::text::fold;
        if Name::new(text).likeness(&self.shop) == 100 {
            return true;
        }
        let host = url.host_str().unwrap_or_default().trim_start_matches("www.");
        let mut labels = host.rsplit('.').skip(1).map(fold);
        let letters = fold(text);
        let is_name = |label: String| {
            let rest = letters.strip_prefix(&label);
            label.len() > 3 && rest.is_some_and(|rest| SHOP_WORDS.split(' ').any(|it| it == rest))
        };
        letters == fold(host) || labels.any(is_name)
    }
}

/// The names that a page gives itself, to which its heading should be alike.
struct Names {
    given: Vec<Name>,
    shop: Name,
}

pub(super) fn find<'t>(
    view: &View<'t>,
    page: &Page,
    metas: &Metas,
    marked_name: Option<&str>,
) -> Title<'t> {
    let whole = page.title.as_deref().unwrap_or_default();
    let social = metas.first(&["og:title"]);
    let shop = Name::new(&metas.first(&["og:site_name"]).unwrap_or_default());
    let declared = own_part(social.as_deref().unwrap_or(whole), &shop, view).to_owned();
    let given = [marked_name.unwrap_or_default(), &declared, own_part(whole, &shop, view), whole];
    let names = Names { given: given.iter().map(|name| Name::new(name)).collect(), shop };

    let mut best: Option<(i32, Node, String)> = None;
    let mut consider = |node: Node<'t>, points: i32| {
        if best.as_ref().is_none_or(|(score, ..)| *score < CLEAR) {
            let text = node.text(MAX_NAME);
            let score = points + score(view, node, &text, &names, LEAST - points);
            if score >= LEAST && best.as_ref().is_none_or(|(best, ..)| score > *best) {
                best = Some((score, node, text));
            }
        }
        best.as_ref().is_none_or(|(score, ..)| *score < CLEAR)
    };
    let tree = view.tree;
    let tagged = |tag, points| tree.all(tag).take(MAX_HEADINGS).map(move |node| (node, points));
    // Where no heading tag is used, the name is still some element's whole text.
    let opening =
        declared.get(..declared.ceil_char_boundary(4)).filter(|opening| !opening.is_empty());
    let echoes = view.texts.iter().filter(|text| {
        !text.is_linked()
            && opening.is_some_and(|o| text.content().trim_ascii_start().starts_with(o))
    });
    let echoes = echoes
        .filter_map(|text| Some((text.parent().filter(|p| view.size(*p) <= 3)?, -25)))
        .take(MAX_HEADINGS)
        .filter(|(node, _)| !is_in_tile(view, *node));
    for (node, points) in
        tagged(Tag::H1, 50).chain(tagged(Tag::H2, 5)).chain(tagged(Tag::H3, -10)).chain(echoes)
    {
        if !consider(node, points) {
            break;
        }
    }
    let of_page = Name::new(whole);
    let is_guessed = best.is_none();
    let best =
        best.or_else(|| loose_title::find(view).map(|node| (LEAST, node, node.text(MAX_NAME))));
    match best {
        Some((_, node, mut text)) => {
            if let Some((_, number)) = number_in(node) {
                text.truncate(text.trim_end_matches(&format!("[{number}]")).trim_end().len());
            }
            Title { node: Some(node), text, declared, of_page, is_guessed, shop: names.shop }
        }
        None => Title {
            node: None,
            text: declared.clone(),
            declared,
            of_page,
            is_guessed,
            shop: names.shop,
        },
    }
}

/// The product's number, where it follows the name in an element of its own: `<small>[K-1]</small>`.
pub(super) fn number_in(heading: Node<'_>) -> Option<(Node<'_>, String)> {
    let last = heading.texts().take(6).skip(1).last()?;
    let text = last.text(48);
    let number = text.strip_prefix('[')?.strip_suffix(']')?;
    let is_number = !number.is_empty() && !number.contains(|c: char| c == ' ' || c.is_lowercase());
    (is_number && last.parent() != Some(heading)).then(|| (last, number.to_owned()))
}

/// Whether an element stands in a small box whose heading or picture leads to another page, as a
/// category's name does in each of its tiles.
fn is_in_tile<'t>(view: &View<'t>, node: Node<'t>) -> bool {
    let is_card = |n: Node| n.tag() == Tag::Li || n.hints().has(Meaning::Tile);
    let mut boxes = node.lineage().skip(1).take(4).take_while(|holder| view.size(*holder) <= 12);
    boxes.any(|holder| {
        let mut links = holder.descendants().take(100).filter(|link| {
            link.tag() == Tag::A && link.raw("href").is_some_and(|href| view.leaves(href))
        });
        let is_twin = |other: Node<'t>| {
            other != holder
                && other.tag() == holder.tag()
                && other.ids().len() == holder.ids().len()
                && other
                    .texts()
                    .any(|text| text.content() == node.texts().next().map_or("", Node::content))
        };
        let is_repeated = holder.parent().is_some_and(|list| list.children().take(4).any(is_twin));
        links.any(|link| {
            let mut near = link.lineage().take(2).chain(link.descendants().take(4));
            is_repeated
                || near.any(|n| n.tag().is_heading() || (n.tag() == Tag::Img && is_card(holder)))
        })
    })
}

/// How much speaks for an element. One that cannot reach `needed` is not looked at closely.
fn score<'t>(view: &View<'t>, node: Node<'t>, text: &str, names: &Names, needed: i32) -> i32 {
    let name = Name::new(text);
    if name.is_empty() || loose_title::is_price(text) {
        return -CLEAR;
    }
    let fit = |given: &Name| name.likeness(given).max(given.within(&name).min(80));
    let mut score = names.given.iter().map(fit).max().unwrap_or(0) * 7 / 10;
    let is_named = node.hints().has(Meaning::Title) || node.has_token("itemprop", "name");
    score += if is_named { 20 } else { 0 };
    if score < needed {
        return score;
    }
    let link = node.lineage().take(4).chain(node.descendants().take(4)).find(|n| n.tag() == Tag::A);
    let leaves =
        link.and_then(|link| link.attribute("href")).is_some_and(|href| view.leaves(&href));
    let near = node.lineage().take(3).fold(node.hints(), |all, n| all | n.hints());
    let is_framed = node.lineage().take(8).any(|n| matches!(n.tag(), Tag::Nav | Tag::Footer));
    let is_in_banner = node.lineage().take(4).any(|n| {
        n.tag() == Tag::Header
            && n.parent().is_none_or(|p| matches!(p.tag(), Tag::Body | Tag::Html))
    });
    let faults = [
        (leaves, 70),
        (node.is_hidden(), 35),
        (node.hints().has(Meaning::Logo) || name.likeness(&names.shop) == 100, 60),
        (near.has(Meaning::Breadcrumb) && node.tag() != Tag::H1 || is_framed, 45),
        (is_in_banner, 28),
        (near.has(Meaning::Side), 10),
    ];
    score - faults.iter().filter(|(holds, _)| *holds).map(|(_, points)| points).sum::<i32>()
}

/// The part of a page's title that is not the shop's name.
fn own_part<'a>(title: &'a str, shop: &Name, view: &View) -> &'a str {
    let host = view.context.url.host_str().unwrap_or_default();
    let is_shop = |part: &str| {
        let letters: String = part.chars().filter(|c| c.is_alphanumeric() || *c == '.').collect();
        Name::new(part).likeness(shop) == 100
            || (letters.len() > 2 && host.contains(&letters.to_lowercase()))
    };
    let Some(separator) = SEPARATORS.iter().find(|separator| title.contains(**separator)) else {
        return title;
    };
    match (title.split_once(separator), title.rsplit_once(separator)) {
        (Some((first, rest)), _) if is_shop(first) => rest,
        (_, Some((rest, _))) => rest,
        _ => title,
    }
}
