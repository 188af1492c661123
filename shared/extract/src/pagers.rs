//! The ways to a list's further pages that are no links: a drop-down of page numbers, and a
//! "load more" button that names its address.

use url::form_urlencoded::Serializer;

use crate::{
    Link,
    html::{Node, Tag, Tree},
    words::{Meaning, TEXT},
};

/// What the field of a drop-down pager is called, or what its name ends in.
const PAGE_FIELDS: [&str; 9] =
    ["page", "pagenumber", "pageno", "pagenr", "seite", "pagina", "strona", "offset", "start"];
const MAX_PAGES: usize = 500;

/// These ways, as the links that they amount to.
pub(crate) fn links(tree: &Tree) -> Vec<Link> {
    let mut links = Vec::new();
    for select in tree.all(Tag::Select).take(60) {
        links.extend(drop_down(select).unwrap_or_default());
        if links.len() >= MAX_PAGES {
            break;
        }
    }
    links.extend(tree.all(Tag::Button).take(300).filter_map(load_more).take(2));
    links
}

/// A link for each entry, if the entries count pages from the first.
fn drop_down(select: Node) -> Option<Vec<Link>> {
    let options = select.descendants().filter(|node| node.tag() == Tag::Option);
    let mut links = Vec::new();
    for (number, option) in (1..).zip(options.take(MAX_PAGES)) {
        let label = option.text(24);
        let shown = label.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty());
        if shown?.parse() != Ok(number) {
            return None;
        }
        let value = option.attribute("value").unwrap_or(label.as_str().into());
        let is_address = value.starts_with(['/', '?']) || value.starts_with("http");
        let href = if is_address { value.into_owned() } else { submitted(select, &value)? };
        links.push(Link { href, number: Some(number), ..Link::default() });
    }
    Some(links)
}

/// The address that a pager's form opens with this value chosen.
fn submitted(select: Node, value: &str) -> Option<String> {
    let name = select.attribute("name")?;
    let letters = name.replace(|c: char| !c.is_ascii_alphabetic(), "").to_ascii_lowercase();
    let is_pager = matches!(letters.as_str(), "p" | "pg")
        || (PAGE_FIELDS.iter().any(|field| letters.ends_with(field)) && !letters.contains("per"));
    if !is_pager {
        return None;
    }
    let form = select.lineage().find(|node| node.tag() == Tag::Form)?;
    if form.raw("method").is_some() && !form.has_token("method", "get") {
        return None;
    }
    let mut query = Serializer::new(String::new());
    for field in form.descendants().take(2 * MAX_PAGES + 200) {
        if field.tag() == Tag::Input
            && field.has_token("type", "hidden")
            && let Some((key, given)) = field.attribute("name").zip(field.attribute("value"))
            && key != name
        {
            query.append_pair(&key, &given);
        }
    }
    let action = form.attribute("action").unwrap_or_default();
    let path = action.split(['?', '#']).next().unwrap_or_default();
    Some(format!("{path}?{}", query.append_pair(&name, value).finish()))
}

fn load_more(button: Node) -> Option<Link> {
    let names = ["data-url", "data-href", "data-next", "data-next-url", "data-next-page-url"];
    let href = names.into_iter().find_map(|name| button.attribute(name))?;
    let is_address = href.starts_with(['/', '?']) || href.starts_with("http");
    let says_more =
        button.hints().has(Meaning::LoadMore) || TEXT.read(&button.text(48)).has(Meaning::LoadMore);
    (is_address && says_more).then(|| Link {
        href: href.into_owned(),
        next: true,
        ..Link::default()
    })
}
