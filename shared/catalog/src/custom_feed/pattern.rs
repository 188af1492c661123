//! A column's pattern: text with placeholders such as `{price}`, `{title:80}` or `{mpn|sku}`.

use crate::{Attribute, Rule, text};

/// A part of a pattern.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Piece {
    /// Text that stands as it is.
    Text(String),
    /// A value of the offer.
    Value(Placeholder),
}

/// What stands between two braces.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Placeholder {
    /// The first of these that the offer has gives the value.
    pub sources: Vec<Source>,
    /// The most characters.
    pub limit: Option<usize>,
}

/// What a placeholder names.
#[derive(Debug, Clone, PartialEq, Eq)]
#[expect(missing_docs, reason = "`NAMES` spells each, and the manual describes it")]
pub enum Source {
    PlainId,
    PlainGroupId,
    Url,
    Image,
    Images,
    AdditionalImages,
    Category,
    Availability,
    Price,
    RegularPrice,
    SalePrice,
    Currency,
    UnitPrice,
    ShippingCost,
    Delivery,
    Ean,
    OptionNames,
    OptionValues,
    SellerName,
    GoogleCategory,
    /// An attribute, which a variant's option may fill.
    Attribute(String),
    /// Any other field, as rules see it.
    Field(String),
}

const NAMES: &[(&str, Source)] = &[
    ("plain_id", Source::PlainId),
    ("plain_group_id", Source::PlainGroupId),
    ("url", Source::Url),
    ("image", Source::Image),
    ("images", Source::Images),
    ("additional_images", Source::AdditionalImages),
    ("category", Source::Category),
    ("availability", Source::Availability),
    ("price", Source::Price),
    ("regular_price", Source::RegularPrice),
    ("sale_price", Source::SalePrice),
    ("currency", Source::Currency),
    ("unit_price", Source::UnitPrice),
    ("shipping_cost", Source::ShippingCost),
    ("delivery", Source::Delivery),
    ("ean", Source::Ean),
    ("option_names", Source::OptionNames),
    ("option_values", Source::OptionValues),
    ("seller_name", Source::SellerName),
    ("google_product_category", Source::GoogleCategory),
];

/// Google's names, which people know, with ours.
const SYNONYMS: [(&str, &str); 5] = [
    ("link", "url"),
    ("image_link", "image"),
    ("additional_image_link", "additional_images"),
    ("item_group_id", "group_id"),
    ("product_type", "category"),
];

impl Source {
    /// The names of all but the attributes and options.
    pub fn names() -> impl Iterator<Item = &'static str> {
        let further = NAMES.iter().map(|(name, _)| *name);
        Rule::FIELDS.into_iter().chain(further.filter(|name| !Rule::FIELDS.contains(name)))
    }

    fn named(typed: &str) -> Result<Self, String> {
        let name = SYNONYMS.iter().find(|(other, _)| *other == typed).map_or(typed, |it| it.1);
        if let Some((_, source)) = NAMES.iter().find(|(known, _)| *known == name) {
            Ok(source.clone())
        } else if Rule::FIELDS.contains(&name) || name.starts_with("option.") {
            Ok(Self::Field(name.to_owned()))
        } else if Attribute::exists(name) {
            Ok(Self::Attribute(name.to_owned()))
        } else {
            let fields = Self::names().collect::<Vec<_>>().join(", ");
            let shown = text::cut(typed, 40);
            Err(format!("{{{shown}}} is no field; use {fields}, option.<name> or a feed attribute"))
        }
    }
}

/// The parts of a pattern. Braces around anything but names are text.
pub fn pieces(pattern: &str) -> Result<Vec<Piece>, String> {
    let mut parts = pattern.split('{');
    let mut pieces = vec![Piece::Text(parts.next().unwrap_or_default().to_owned())];
    for part in parts {
        match part.split_once('}').filter(|(inside, _)| looks_like_names(inside)) {
            Some((inside, rest)) => {
                pieces.extend([Piece::Value(placeholder(inside)?), Piece::Text(rest.to_owned())]);
            }
            None if is_name(part) => return Err(format!("{{{part} lacks its closing brace")),
            None => pieces.push(Piece::Text(format!("{{{part}"))),
        }
    }
    pieces.retain(|piece| *piece != Piece::Text(String::new()));
    Ok(pieces)
}

fn is_name(text: &str) -> bool {
    text.starts_with("option.")
        || text.starts_with(char::is_alphabetic)
            && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

fn looks_like_names(inside: &str) -> bool {
    inside.split(['|', ':']).next().is_some_and(|first| is_name(first.trim()))
}

fn placeholder(inside: &str) -> Result<Placeholder, String> {
    let (names, limit) = match inside.rsplit_once(':') {
        Some((names, limit)) => match limit.trim().parse() {
            Ok(limit @ 1..) => (names, Some(limit)),
            _ => {
                return Err(format!(
                    "in {{{inside}}}, a number of characters must follow the colon"
                ));
            }
        },
        None => (inside, None),
    };
    let sources = names.split('|').map(|name| Source::named(name.trim()));
    Ok(Placeholder { sources: sources.collect::<Result<_, _>>()?, limit })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_misspelt_placeholder_is_refused_and_other_braces_are_text() {
        for (pattern, fault) in [
            ("{prise}", "{prise} is no field"),
            ("{title:short}", "number of characters"),
            ("{title", "closing brace"),
            ("{mpn|skew}", "{skew} is no field"),
        ] {
            assert!(pieces(pattern).unwrap_err().contains(fault), "{pattern}");
        }
        assert_eq!(pieces("{2 for 1}"), Ok(vec![Piece::Text("{2 for 1}".into())]));
        let sources = vec![Source::Field("mpn".into()), Source::Url];
        let value = Piece::Value(Placeholder { sources, limit: Some(9) });
        assert_eq!(pieces("{ mpn | link:9}"), Ok(vec![value]));
    }
}
