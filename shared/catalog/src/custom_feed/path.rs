//! Where a value goes in XML: `NAME`, `@id`, `DELIVERY/PRICE`, `imgs/i*/@url` or `a[name=EAN]`.

use std::str::FromStr;

use crate::text;

const MOST_LEVELS: usize = 8;

/// The elements that lead from an offer's own to a value.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct XmlPath {
    /// From the outermost on. Without any, the value is an attribute of the offer's element.
    pub elements: Vec<Element>,
    /// The attribute of the last element that takes the value, unless its text does.
    pub attribute: Option<String>,
}

/// One step of a path.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Element {
    /// Its name.
    pub name: String,
    /// The attributes that it always has, from `[name=value]`.
    pub fixed: Vec<(String, String)>,
    /// Whether it is written once for each value of a list, which `*` asks for.
    pub repeats: bool,
}

impl FromStr for XmlPath {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        read(typed.trim()).ok_or_else(|| {
            format!(
                "{} is no name in XML, which has no spaces and begins with a letter; write it like \
                 NAME, @id, DELIVERY/PRICE or attrs/a[name=EAN]",
                text::shown(typed)
            )
        })
    }
}

fn read(mut rest: &str) -> Option<XmlPath> {
    let mut path = XmlPath { elements: Vec::new(), attribute: None };
    while path.elements.len() < MOST_LEVELS {
        if let Some(attribute) = rest.strip_prefix('@') {
            path.attribute = Some(name(attribute)?);
            return Some(path);
        }
        let (own, mut after) = rest.split_at(rest.find(['/', '[', '*']).unwrap_or(rest.len()));
        let mut element = Element { name: name(own)?, fixed: Vec::new(), repeats: false };
        while let Some(bracketed) = after.strip_prefix('[') {
            let (pair, beyond) = bracketed.split_once(']')?;
            let (attribute, value) = pair.trim_start_matches('@').split_once('=')?;
            let attribute = name(attribute)?;
            if element.fixed.iter().any(|(known, _)| *known == attribute) {
                return None;
            }
            element.fixed.push((attribute, text::squeeze(value.trim_matches(['"', '\'']))));
            after = beyond;
        }
        if let Some(beyond) = after.strip_prefix('*') {
            element.repeats = true;
            after = beyond;
        }
        path.elements.push(element);
        if after.is_empty() {
            return Some(path);
        }
        rest = after.strip_prefix('/')?;
    }
    None
}

/// A name that XML allows, with at most one prefix.
fn name(text: &str) -> Option<String> {
    // XML excludes a few signs that Unicode counts as letters or digits, such as `ª` and `²`.
    let is_letter =
        |c: char| c.is_ascii_alphabetic() || c == '_' || (c >= 'À' && c.is_alphabetic());
    let is_part = |part: &str| {
        part.starts_with(is_letter)
            && part.chars().all(|c| is_letter(c) || c.is_ascii_digit() || c == '-' || c == '.')
    };
    if text.splitn(2, ':').all(is_part) { Some(text.to_owned()) } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_has_elements_fixed_attributes_and_perhaps_one_to_fill() {
        let path: XmlPath = "imgs[xmlns:g=http://example.org/ns]/i*/@url".parse().unwrap();
        let fixed = vec![("xmlns:g".to_owned(), "http://example.org/ns".to_owned())];
        assert_eq!(path.elements[0], Element { name: "imgs".into(), fixed, repeats: false });
        assert_eq!((path.elements[1].repeats, path.attribute.as_deref()), (true, Some("url")));
        for wrong in ["", "Old price", "1st", "a/", "a//b", "@id/b", "a[b]", "a>b", "m²", "a:b:c"]
        {
            assert!(wrong.parse::<XmlPath>().is_err(), "{wrong}");
        }
    }
}
