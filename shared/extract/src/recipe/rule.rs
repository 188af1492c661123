//! A rule that points at a value in a page.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use regex::Regex;
use scraper::{ElementRef, Selector};
use stocktake_catalog::{Availability, Currency, Field, text};

use super::{
    RecipeError,
    format::{Short, WrittenRule},
    pattern,
};
use crate::{markup, money::JOINT, weigh::kebab};

const MAX_SELECTOR: usize = 300;
/// One rule reads at most so many elements, and so many bytes of each.
const MAX_MATCHES: usize = 40;
const MAX_BYTES: usize = 100_000;

pub(super) struct Rule {
    selector: Option<Selector>,
    pattern: Option<Regex>,
    pub written: WrittenRule,
}

/// The rules for a product or for each of its variants.
pub(super) struct Fields {
    pub rules: Vec<(Field, Rule)>,
    pub options: Vec<(String, Rule)>,
}

impl Fields {
    pub(super) fn new(
        table: &str,
        fields: &BTreeMap<Field, Short<WrittenRule>>,
        options: &IndexMap<String, Short<WrittenRule>>,
    ) -> Result<Self, RecipeError> {
        let mut all = Self { rules: Vec::new(), options: Vec::new() };
        for (&field, Short(written)) in fields {
            let key = format!("{table}fields.{}", kebab(field).replace('-', "_"));
            let mut fixed = written.value.iter().chain(&written.otherwise);
            let fault = match field {
                Field::Options => Some("options go in [variants.options]"),
                Field::Attributes | Field::Gender | Field::AgeGroup => {
                    Some("a recipe reads no attributes; set them by a rule")
                }
                Field::Currency if fixed.clone().any(|code| code.parse::<Currency>().is_err()) => {
                    Some("write a currency like \"EUR\"")
                }
                Field::Availability
                    if fixed.any(|term| markup::availability(term) == Availability::Unknown) =>
                {
                    Some("write in_stock, out_of_stock, preorder or backorder")
                }
                _ if table.is_empty() && written.selector.is_none() && written.value.is_none() => {
                    Some("it needs a `selector` or a `value`")
                }
                _ => None,
            };
            if let Some(reason) = fault {
                return Err(RecipeError::value(&key, reason));
            }
            all.rules.push((field, Rule::new(&key, written)?));
        }
        for (name, Short(written)) in options {
            all.options
                .push((name.clone(), Rule::new(&format!("{table}options.{name}"), written)?));
        }
        Ok(all)
    }
}

pub(super) fn selector(key: &str, text: &str) -> Result<Selector, RecipeError> {
    if text.len() > MAX_SELECTOR {
        return Err(RecipeError::value(
            key,
            format!("a selector may be at most {MAX_SELECTOR} bytes long"),
        ));
    }
    Selector::parse(text)
        .map_err(|_| RecipeError::value(key, format!("{text:?} is not a CSS selector")))
}

impl Rule {
    pub(super) fn new(key: &str, written: &WrittenRule) -> Result<Self, RecipeError> {
        Ok(Self {
            selector: written.selector.as_deref().map(|text| selector(key, text)).transpose()?,
            pattern: written
                .pattern
                .as_deref()
                .map(|text| pattern::regex(key, text))
                .transpose()?,
            written: written.clone(),
        })
    }

    /// Whether it looks at the page at all.
    pub(super) fn selects(&self) -> bool {
        self.selector.is_some()
    }

    /// The values that it finds in `scope`. Without an `attribute`, the first of `usual` that an
    /// element has is read, and failing those its text.
    pub(super) fn read(&self, scope: ElementRef, usual: &[&str]) -> Vec<String> {
        let elements: Vec<_> = match &self.selector {
            Some(selector) => scope.select(selector).take(MAX_MATCHES).collect(),
            None => vec![scope],
        };
        let mut values: Vec<_> =
            elements.into_iter().filter_map(|element| self.value_of(element, usual)).collect();
        if values.is_empty() {
            values.extend(self.written.otherwise.clone());
        }
        values
    }

    fn value_of(&self, element: ElementRef, usual: &[&str]) -> Option<String> {
        let WrittenRule { attribute, value, .. } = &self.written;
        let mut found = match attribute {
            Some(name) => element.attr(&name.to_ascii_lowercase())?.to_owned(),
            None if value.is_some() && self.pattern.is_none() => String::new(),
            None => usual
                .iter()
                .find_map(|name| element.attr(name))
                .map_or_else(|| text_of(element), str::to_owned),
        };
        if let Some(pattern) = &self.pattern {
            let plain = text::squeeze(&found);
            let captures = pattern.captures(&plain)?;
            captures.get(1).or(captures.get(0))?.as_str().clone_into(&mut found);
        }
        // A fixed value may take in what was found.
        let found = value
            .as_ref()
            .map_or(found.clone(), |value| value.replace("{}", text::squeeze(&found).as_str()));
        (!found.trim().is_empty()).then_some(found)
    }
}

/// An element's text, with a [`JOINT`] between text nodes and a space at the edges of blocks.
fn text_of(element: ElementRef) -> String {
    use ego_tree::iter::Edge;
    let mut out = String::new();
    for edge in element.traverse().take(MAX_BYTES) {
        let (Edge::Open(node) | Edge::Close(node)) = edge;
        let parent = node.parent().filter(|parent| parent.id() != element.id());
        let is_code = parent
            .and_then(|parent| parent.value().as_element())
            .is_some_and(|e| matches!(e.name(), "script" | "style"));
        match (node.value(), edge) {
            (scraper::Node::Text(text), Edge::Open(_)) if !is_code && out.len() < MAX_BYTES => {
                out.extend(
                    (!out.trim_end().is_empty() && !text.trim().is_empty()).then_some(JOINT),
                );
                out.push_str(&text[..text.floor_char_boundary(MAX_BYTES)]);
            }
            (scraper::Node::Element(inner), _)
                if crate::html::Tag::named(inner.name().as_bytes()).is_block() =>
            {
                out.push(' ');
            }
            _ => {}
        }
    }
    out
}
