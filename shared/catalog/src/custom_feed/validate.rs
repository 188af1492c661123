//! Finds what is wrong with a shop's custom feeds.

use super::{CustomFeed, CustomFormat, Element, XmlPath, pieces};
use crate::{
    Attribute, Channel,
    settings::{Setting, WrongSetting, are_link_parameters},
    text,
};

const MOST_FEEDS: usize = 10;
const MOST_COLUMNS: usize = 200;
const MOST_TESTS: usize = 50;
const LONGEST_TEXT: usize = 1_000;
/// With the longest values, the placeholders of a feed make a row of about a megabyte.
const MOST_PLACEHOLDERS: usize = 250;

/// The files that a publication or a crawl has beside its feeds, without their endings.
const OTHER_FILES: [&str; 4] = ["offers", "changes", "report", "pages"];

impl CustomFeed {
    /// Finds the feed that is wrong, if one is.
    pub fn validate(all: &[Self]) -> Result<(), WrongSetting> {
        if all.len() > MOST_FEEDS {
            return Err(Setting::CustomFeeds.refuse("may have 10 feeds at most"));
        }
        for (place, feed) in all.iter().enumerate() {
            let name = feed.name.as_str();
            let is_same = |other: &str| other.eq_ignore_ascii_case(name);
            if all[..place].iter().any(|earlier| is_same(earlier.name.as_str())) {
                return Err(Setting::CustomFeeds.refuse(format!("has {name:?} twice")));
            }
            let mut taken = Channel::all().map(Channel::as_str).chain(OTHER_FILES);
            let fault = if taken.any(is_same) {
                Err("a built-in file has this name; choose another".to_owned())
            } else {
                feed.check()
            };
            fault.map_err(|fault| {
                Setting::CustomFeeds.refuse(format!("has a mistake in {name:?}: {fault}"))
            })?;
        }
        Ok(())
    }

    fn check(&self) -> Result<(), String> {
        self.check_sizes()?;
        for (place, (name, pattern)) in self.columns.0.iter().enumerate() {
            if name.trim().is_empty() {
                return Err("a column has no name".to_owned());
            }
            if self.columns.0[..place].iter().any(|(earlier, _)| earlier == name) {
                return Err(format!("the column {} is there twice", text::shown(name)));
            }
            pieces(pattern).map_err(|fault| format!("for {}, {fault}", text::shown(name)))?;
        }
        self.filter.iter().try_for_each(|test| test.check(Attribute::exists))?;
        if self.link_parameters.as_deref().is_some_and(|it| !are_link_parameters(it)) {
            return Err("link_parameters must be like utm_source=partner&utm_medium=cpc".into());
        }
        match (self.format, self.separator) {
            (CustomFormat::Csv, Some(separator)) if !can_separate(separator) => {
                Err("separator must be one sign such as ; or |, or a tab".to_owned())
            }
            (CustomFormat::Tsv, Some(separator)) if separator != '\t' => {
                Err("TSV is separated by tabs; for another separator, choose CSV".to_owned())
            }
            (CustomFormat::Jsonl, _) if self.encoding != super::Charset::Utf8 => {
                Err("JSON lines are always written in utf-8".to_owned())
            }
            (CustomFormat::Xml, _) => self.check_xml(),
            _ => Ok(()),
        }
    }

    fn check_sizes(&self) -> Result<(), String> {
        let columns = &self.columns.0;
        let placeholders: usize = columns.iter().map(|it| it.1.matches('{').count()).sum();
        let others = [&self.category_separator, &self.list_separator, &self.root, &self.item];
        let mut texts = (columns.iter().flat_map(|(name, pattern)| [name, pattern]))
            .chain(self.stock_words.values())
            .chain(others.into_iter().flatten());
        if !(1..=MOST_COLUMNS).contains(&columns.len()) {
            Err(format!("it must have 1 to {MOST_COLUMNS} columns"))
        } else if placeholders > MOST_PLACEHOLDERS {
            Err(format!("it may have {MOST_PLACEHOLDERS} placeholders at most"))
        } else if self.filter.len() > MOST_TESTS {
            Err(format!("its filter may have {MOST_TESTS} tests at most"))
        } else if texts.any(|text| text.len() > LONGEST_TEXT) {
            Err("a name or pattern is longer than 1,000 bytes".to_owned())
        } else {
            Ok(())
        }
    }

    fn check_xml(&self) -> Result<(), String> {
        let root: XmlPath = self.root().parse()?;
        let item: XmlPath = self.item().parse()?;
        if item.elements.len() != 1 || root.attribute.is_some() || item.attribute.is_some() {
            return Err("root and item must name elements, such as offers and offer".to_owned());
        }
        let mut paths = Vec::new();
        for (name, _) in &self.columns.0 {
            let path: XmlPath = name.parse()?;
            let owner = path.elements.last().unwrap_or(&item.elements[0]);
            let is_fixed = owner.fixed.iter().any(|it| Some(&it.0) == path.attribute.as_ref());
            if is_fixed || paths.contains(&path) {
                return Err(format!("{} is given twice", text::shown(name)));
            }
            if path.elements.iter().filter(|element| element.repeats).count() > 1 {
                return Err(format!("{} has more than one *", text::shown(name)));
            }
            paths.push(path);
        }
        let fixed = root.elements.iter().chain(&item.elements).flat_map(|it| &it.fixed);
        let declared: Vec<&str> = fixed.filter_map(|it| it.0.strip_prefix("xmlns:")).collect();
        for name in paths.iter().chain([&root, &item]).flat_map(names_in) {
            if let Some((prefix, _)) = name.split_once(':')
                && !declared.contains(&prefix)
                && !["xml", "xmlns"].contains(&prefix)
            {
                return Err(format!(
                    "the prefix of {name} is not declared; write the root like \
                     products[xmlns:{prefix}=http://example.org/ns]"
                ));
            }
            if !name.chars().all(|character| self.encoding.has(character)) {
                return Err(format!("{name} cannot be written in {}", self.encoding));
            }
        }
        Ok(())
    }
}

/// The names of a path's elements and attributes.
fn names_in(path: &XmlPath) -> impl Iterator<Item = &String> {
    fn of_element(element: &Element) -> impl Iterator<Item = &String> {
        element.fixed.iter().map(|(name, _)| name).chain([&element.name])
    }
    path.elements.iter().flat_map(of_element).chain(&path.attribute)
}

fn can_separate(separator: char) -> bool {
    separator == '\t' || separator.is_ascii_punctuation() && !matches!(separator, '"' | '\'')
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn fault(changes: &Value) -> String {
        let mut feed = json!({"name": "partner", "columns": {"Number": "{id}"}});
        feed.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        match serde_json::from_value(feed) {
            Ok(feed) => CustomFeed::validate(&[feed]).unwrap_err().to_string(),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn each_mistake_is_named() {
        let xml = |name: &str| json!({"format": "xml", "columns": {name: "{id}"}});
        for (changes, named) in [
            (json!({"name": "../x"}), "no name for a feed"),
            (json!({"name": "Google"}), "a built-in file"),
            (json!({"name": "pages"}), "a built-in file"),
            (json!({"columns": {}}), "1 to 200 columns"),
            (json!({"columns": {"Price": "{prise}"}}), "for \"Price\", {prise} is no field"),
            (json!({"columns": {"Tax": 19}}), "in quotes"),
            (json!({"separator": "\""}), "one sign"),
            (json!({"encoding": "utf-16"}), "cannot be written in \"utf-16\""),
            (json!({"format": "jsonl", "encoding": "latin1"}), "always written in utf-8"),
            (json!({"filter": [{"field": "prize", "op": "is"}]}), "\"prize\" is no field"),
            (json!({"preset": "amazon"}), "the presets are heureka"),
            (xml("Old price"), "no name in XML"),
            (xml("g:id"), "not declared"),
            (xml("a[n=1]/@n"), "given twice"),
        ] {
            assert!(fault(&changes).contains(named), "{changes}: {}", fault(&changes));
        }
    }
}
