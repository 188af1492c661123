//! A merchant's rules for the offers of a feed: exclude, set and replace.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Amount, Channel, FeedName, Note, NoteKind, Offer, Outlet, price, text};

/// The most characters of a value that a rule makes, so that rules cannot grow one without end.
const MAX_VALUE: usize = 10_000;

/// Does one thing to each offer that passes all its tests.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, from = "WrittenRule", into = "WrittenRule")]
pub struct Rule {
    /// The feeds that it applies to; none means all. Custom feeds are written among the channels.
    #[serde(default)]
    #[schema(value_type = Vec<Outlet>)]
    pub feeds: Vec<Channel>,
    /// The custom feeds among them.
    #[serde(skip)]
    pub custom_feeds: Vec<FeedName>,
    /// The tests; none means every offer.
    #[serde(default)]
    pub when: Vec<Test>,
    /// What it does.
    pub action: Action,
    /// The field to set, or to replace text in.
    #[serde(default)]
    pub field: String,
    /// The text to replace.
    #[serde(default)]
    pub find: String,
    /// The new text. In `set`, `{brand}` and the like stand for the offer's values.
    #[serde(default)]
    pub value: String,
}

/// A rule as settings and records have it.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenRule {
    #[serde(default)]
    feeds: Vec<Outlet>,
    #[serde(default)]
    when: Vec<Test>,
    action: Action,
    #[serde(default)]
    field: String,
    #[serde(default)]
    find: String,
    #[serde(default)]
    value: String,
}

impl From<WrittenRule> for Rule {
    fn from(written: WrittenRule) -> Self {
        let WrittenRule { feeds: outlets, when, action, field, find, value } = written;
        let (feeds, custom_feeds) = Outlet::sorted(outlets);
        Self { feeds, custom_feeds, when, action, field, find, value }
    }
}

impl From<Rule> for WrittenRule {
    fn from(rule: Rule) -> Self {
        let feeds = rule.outlets().collect();
        let Rule { when, action, field, find, value, .. } = rule;
        Self { feeds, when, action, field, find, value }
    }
}

/// What a rule does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Action {
    /// Leaves the offer out.
    Exclude,
    /// Sets `field` to `value`.
    Set,
    /// Replaces each `find` in `field` by `value`.
    Replace,
}

/// A question about one field of an offer.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Test {
    /// One of [`Rule::FIELDS`], `option.<name>`, or a feed attribute.
    pub field: String,
    /// How it is compared.
    pub op: Operator,
    /// What it is compared with.
    #[serde(default)]
    pub value: String,
}

/// A comparison. Text is compared without regard to case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[expect(missing_docs, reason = "each reads as the middle of a sentence")]
pub enum Operator {
    Is,
    IsNot,
    Contains,
    DoesNotContain,
    StartsWith,
    IsEmpty,
    IsNotEmpty,
    Below,
    Above,
}

impl Rule {
    /// The fields that a rule can test.
    pub const FIELDS: [&str; 16] = [
        "title",
        "description",
        "brand",
        "gtin",
        "mpn",
        "category",
        "url",
        "image",
        "availability",
        "availability_date",
        "condition",
        "id",
        "group_id",
        "sku",
        "price",
        "regular_price",
    ];

    /// Those of [`Self::FIELDS`] that it can change. Ids must stay, and prices match the shop's.
    pub const WRITABLE: &[&str] = Self::FIELDS.split_at(11).0;

    /// Says what is wrong with the rule, if anything is. `is_attribute` knows the feed attributes.
    pub fn check(&self, is_attribute: impl Fn(&str) -> bool) -> Result<(), String> {
        self.when.iter().try_for_each(|test| test.check(&is_attribute))?;
        let field = self.field.as_str();
        let mut names = self.value.split('{').skip(1).filter_map(placeholder).map(|(name, _)| name);
        let unknown = names.find(|name| !is_field(name) && !is_attribute(name));
        if self.action == Action::Set
            && let Some(name) = unknown
        {
            return Err(format!("{{{name}}} in value names no field and no feed attribute"));
        }
        match self.action {
            Action::Exclude if self.when.is_empty() && self.outlets().next().is_none() => {
                Err("it would exclude every offer from every feed; add a test".into())
            }
            Action::Exclude if !self.when.is_empty() && self.when.iter().all(Test::is_blank) => {
                Err("its test has no text to look for, so it would exclude every offer".into())
            }
            Action::Exclude if !field.is_empty() => {
                Err("exclude takes no field; put the test in when".into())
            }
            Action::Exclude => Ok(()),
            _ if !Self::WRITABLE.contains(&field) && !is_attribute(field) => Err(format!(
                "a rule cannot change {field:?}; use {} or a feed attribute",
                Self::WRITABLE.join(", ")
            )),
            _ if self.value.len() > MAX_VALUE => Err("value is longer than 10,000 bytes".into()),
            Action::Replace if self.find.is_empty() => Err("replace needs a text to find".into()),
            Action::Set
                if !self.value.contains('{') && !Offer::default().set_text(field, &self.value) =>
            {
                Err(format!("{:?} is no valid {field}", self.value))
            }
            Action::Set | Action::Replace => Ok(()),
        }
    }

    /// The offer as a channel's feed gets it after `rules`, in order; `None` if one excludes it.
    pub fn apply_all<'a>(
        rules: &[Self],
        channel: Channel,
        offer: &'a Offer,
    ) -> Option<Cow<'a, Offer>> {
        Self::apply_for(rules, Outlet::Channel(channel), offer)
    }

    /// The same for any feed.
    pub fn apply_for<'a>(
        rules: &[Self],
        outlet: Outlet,
        offer: &'a Offer,
    ) -> Option<Cow<'a, Offer>> {
        let mut offer = Cow::Borrowed(offer);
        for rule in rules.iter().filter(|rule| rule.is_for(outlet)) {
            rule.apply(&mut offer)?;
        }
        Some(offer)
    }

    /// The feeds that it names.
    pub fn outlets(&self) -> impl Iterator<Item = Outlet> {
        Outlet::all_of(&self.feeds, &self.custom_feeds)
    }

    /// Whether it applies to a feed.
    pub fn is_for(&self, outlet: Outlet) -> bool {
        self.outlets().next().is_none() || self.outlets().any(|named| named == outlet)
    }

    /// Applies this rule, whatever its feeds; `None` if it excludes the offer.
    pub fn apply(&self, offer: &mut Cow<'_, Offer>) -> Option<()> {
        if !self.when.iter().all(|test| test.passes(offer)) {
            return Some(());
        }
        let before = offer.text_of(&self.field);
        let after = match self.action {
            Action::Exclude => return None,
            Action::Set => expand(&self.value, offer),
            Action::Replace => before.replacen(&self.find, &self.value, 100),
        };
        if after != before && !offer.to_mut().set_text(&self.field, text::cut(&after, MAX_VALUE)) {
            let detail =
                format!("A rule gave {}, which is no valid {}.", text::shown(&after), self.field);
            offer.to_mut().notes.push(Note { kind: NoteKind::RuleNotApplied, detail });
        }
        Some(())
    }
}

impl Test {
    /// Says what is wrong with the test, if anything is.
    pub(crate) fn check(&self, is_attribute: impl Fn(&str) -> bool) -> Result<(), String> {
        if !is_field(&self.field) && !is_attribute(&self.field) {
            let fields = Rule::FIELDS.join(", ");
            return Err(format!(
                "{:?} is no field; use {fields}, option.<name> or a feed attribute",
                self.field
            ));
        }
        if matches!(self.op, Operator::Below | Operator::Above) {
            self.value.parse::<Amount>().map_err(|error| error.to_string())?;
        }
        Ok(())
    }

    /// Whether it looks for an empty text, which every offer has.
    fn is_blank(&self) -> bool {
        matches!(self.op, Operator::Contains | Operator::StartsWith) && self.value.trim().is_empty()
    }

    pub(crate) fn passes(&self, offer: &Offer) -> bool {
        let found = offer.text_of(&self.field).to_lowercase();
        let mut wanted = self.value.trim().to_lowercase();
        if self.field == "availability" {
            // Several channels write `in stock`.
            wanted = wanted.replace(' ', "_");
        }
        let order = || {
            Some(
                found
                    .parse::<Amount>()
                    .ok()?
                    .cmp(&wanted.parse().or_else(|_| price::typed(&wanted)).ok()?),
            )
        };
        let equal = || {
            found == wanted
                || self.field.ends_with("price") && order().is_some_and(std::cmp::Ordering::is_eq)
        };
        match self.op {
            Operator::Is => equal(),
            Operator::IsNot => !equal(),
            Operator::Contains => found.contains(&wanted),
            Operator::DoesNotContain => !found.contains(&wanted),
            Operator::StartsWith => found.starts_with(&wanted),
            Operator::IsEmpty => found.is_empty(),
            Operator::IsNotEmpty => !found.is_empty(),
            Operator::Below => order().is_some_and(std::cmp::Ordering::is_lt),
            Operator::Above => order().is_some_and(std::cmp::Ordering::is_gt),
        }
    }
}

fn is_field(name: &str) -> bool {
    Rule::FIELDS.contains(&name) || name.starts_with("option.")
}

/// The name and the rest of a text that follows a `{`. Braces around anything but a name are text.
fn placeholder(text: &str) -> Option<(&str, &str)> {
    text.split_once('}').filter(|(name, _)| {
        is_field(name)
            || name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
    })
}

/// Fills in each `{field}`, with nothing if the offer lacks it.
fn expand(template: &str, offer: &Offer) -> String {
    let mut parts = template.split('{');
    let mut out = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match placeholder(part) {
            Some((name, rest)) => out.extend([&*offer.text_of(name), rest]),
            None => out.extend(["{", part]),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn applied(rules: Value) -> Option<Offer> {
        let offer = Offer {
            title: "Blue Mug".into(),
            brand: Some("Acme".into()),
            price: "9.5".parse().ok(),
            category: vec!["Home".into(), "Mugs".into()],
            options: [("Size".into(), "L".into())].into(),
            ..Offer::default()
        };
        let rules: Vec<Rule> = serde_json::from_value(rules).unwrap();
        Rule::apply_all(&rules, Channel::Google, &offer).map(Cow::into_owned)
    }

    #[test]
    fn tests_compare_text_in_any_case_and_prices_by_value() {
        for (field, op, value, passes) in [
            ("brand", "is", " ACME", true),
            ("brand", "is-not", "acme", false),
            ("category", "starts-with", "home >", true),
            ("title", "does-not-contain", "mug", false),
            ("option.size", "is", "l", true),
            ("gtin", "is-empty", "", true),
            ("availability", "is", "unknown", true),
            ("price", "is", "9.5", true),
            ("price", "below", "10", true),
            ("regular_price", "below", "10", false),
        ] {
            let when = json!([{"field": field, "op": op, "value": value}]);
            let excluded = applied(json!([{"action": "exclude", "when": when}])).is_none();
            assert_eq!(excluded, passes, "{field} {op} {value}");
        }
    }

    #[test]
    fn a_misspelt_placeholder_is_refused_by_name() {
        let check = |value: &str| {
            let rule = json!({"action": "set", "field": "title", "value": value});
            serde_json::from_value::<Rule>(rule).unwrap().check(|name| name == "color")
        };
        assert_eq!(check("{title} {color} {option.Größe} {2 for 1}"), Ok(()));
        assert!(check("{brnad} {title}").unwrap_err().starts_with("{brnad}"));
    }

    #[test]
    fn an_exclusion_that_looks_for_nothing_is_refused() {
        let check = |action: &str, field: &str, when: Value| {
            let rule = json!({"action": action, "field": field, "when": when});
            serde_json::from_value::<Rule>(rule).unwrap().check(|_| false)
        };
        let test = |op: &str, value: &str| json!({"field": "title", "op": op, "value": value});
        for blank in [test("contains", ""), test("contains", " "), test("starts-with", "")] {
            assert!(check("exclude", "", json!([blank])).unwrap_err().contains("every offer"));
            assert_eq!(check("exclude", "", json!([blank, test("is", "Mug")])), Ok(()));
            assert_eq!(check("set", "brand", json!([blank])), Ok(()));
        }
    }

    #[test]
    fn rules_apply_in_order_and_only_to_their_feeds() {
        let offer = applied(json!([
            {"action": "set", "field": "title", "value": "{brand} {title} {mpn} {color} {2 for 1}"},
            {"action": "replace", "field": "title", "find": "Acme Blue", "value": "Azure"},
            {"action": "set", "field": "gtin", "value": "{title}"},
            {"action": "exclude", "feeds": ["meta"]},
        ]));
        assert_eq!(
            offer.map(|offer| (offer.title, offer.gtin)),
            Some(("Azure Mug {2 for 1}".into(), None))
        );
    }
}
