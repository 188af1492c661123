//! Finds the data in scripts, without running them.

use std::{borrow::Cow, sync::LazyLock};

use memchr::memmem::{self, Finder};
use stocktake_catalog::Currency;

use super::nuxt;
use crate::{
    html::{Node, Tag, Tree},
    json::{Json, Reader, Unread},
    money::Sign,
};

/// A script without one of these has no table of variants.
static VARIANT_MARKS: LazyLock<[Finder; 3]> =
    LazyLock::new(|| ["variants", "\"option1\"", "optionPrices"].map(Finder::new));

/// Calls whose argument is data inside a string.
const QUOTING_CALLS: [&str; 2] = ["JSON.parse(", "__next_f.push([1,"];

fn code<'t>(tree: &'t Tree) -> impl Iterator<Item = Node<'t>> {
    let is_data =
        |kind: &str| kind.contains("ld+json") || kind.contains("template") || kind.contains("html");
    tree.all(Tag::Script).filter(move |script| !script.raw("type").is_some_and(is_data))
}

/// The texts that may hold the product.
pub(super) fn texts<'t>(tree: &'t Tree, variants_only: bool) -> Vec<Cow<'t, str>> {
    let is_wanted = |text: &str| {
        VARIANT_MARKS.iter().any(|mark| mark.find(text.as_bytes()).is_some())
            || (!variants_only && memmem::find(text.as_bytes(), b"rice").is_some())
    };
    let mut texts = Vec::new();
    for script in code(tree).map(Node::content).filter(|script| is_wanted(script)) {
        texts.push(script.into());
        let calls = QUOTING_CALLS.iter().flat_map(|call| script.match_indices(call).take(8));
        for (at, call) in calls {
            if let Ok(Json::Text(inner)) = Json::parse(&script[at + call.len()..]) {
                texts.push(inner);
            }
        }
    }
    if !variants_only {
        let attributes = tree.root().descendants().flat_map(Node::raw_attributes);
        let data = attributes.filter(|(_, value)| value.starts_with('{') && is_wanted(value));
        texts.extend(data.take(200).map(|(_, value)| htmlize::unescape_attribute(value)));
    }
    texts
}

/// The objects and lists that the texts hold. Reading stops at the limit on JSON.
pub(crate) fn values<'t>(texts: &'t [Cow<str>]) -> Vec<Json<'t>> {
    let mut values = Vec::new();
    let mut reader = Reader::new("");
    for text in texts {
        reader.turn_to(text);
        if let Some(state) = nuxt::called_state(text, &mut reader) {
            values.push(state);
            continue;
        }
        let mut at = 0;
        while let Some(offset) = memchr::memchr2(b'{', b'[', &text.as_bytes()[at..]) {
            let start = at + offset;
            at = start + 1;
            // After anything else, a bracket opens a block or an index.
            if !matches!(
                text.as_bytes()[..start].trim_ascii_end().last(),
                None | Some(b'=' | b'(' | b':' | b',' | b'[' | b'|' | b'-')
            ) {
                continue;
            }
            match reader.value_at(start) {
                Ok(value) if value.is_empty() => {}
                Ok(value) => values.push(nuxt::unflattened(&value).unwrap_or(value)),
                Err(Unread::Malformed) => {}
                Err(Unread::Refused(_)) => return values,
            }
            at = at.max(reader.position());
        }
    }
    values
}

/// The currency that a page's scripts name, if they agree on one.
pub(crate) fn currency(tree: &Tree) -> Option<Currency> {
    let finder = Finder::new("urrency");
    let mut named = code(tree).map(Node::content).flat_map(|script| {
        finder.find_iter(script.as_bytes()).take(8).filter_map(|at| {
            let near = &script[at..script.floor_char_boundary(at + 32)];
            let code = near
                .split(['"', '\''])
                .skip(1)
                .find(|part| part.len() == 3 && Sign::named(part).is_some())?;
            code.parse::<Currency>().ok()
        })
    });
    let first = named.next()?;
    named.take(16).all(|other| other == first).then_some(first)
}

/// The keys and attribute names, in lower case, under which the page's source gives this value.
pub(crate) fn keys_before<'s>(
    source: &'s str,
    value: &'s str,
) -> impl Iterator<Item = String> + 's {
    let ends_value = move |at: &usize| {
        !source[at + value.len()..]
            .starts_with(|c: char| c.is_alphanumeric() || "/-_.%".contains(c))
    };
    memmem::find_iter(source.as_bytes(), value).take(300).filter(ends_value).filter_map(move |at| {
        let before = &source[source.ceil_char_boundary(at.saturating_sub(64))..at];
        let is_quote = |c: char| matches!(c, '"' | '\'' | '\\' | ' ' | '[');
        let mut key =
            before.trim_end_matches(is_quote).strip_suffix([':', '='])?.trim_end_matches(is_quote);
        // `<input name="sku" value="...">`
        for carrier in [" value", " content"] {
            key = key.strip_suffix(carrier).map_or(key, |rest| rest.trim_end_matches(is_quote));
        }
        let start = key
            .rfind(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '-')
            .map_or(0, |at| key.ceil_char_boundary(at + 1));
        let is_in_address = key[..start].ends_with(['?', '&', ';']);
        (!is_in_address).then(|| key[start..].to_ascii_lowercase())
    })
}
