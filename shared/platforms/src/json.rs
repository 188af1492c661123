//! Reads JSON in which any field may be missing or of another type, and keeps numbers exact.

use std::str::FromStr;

use rust_decimal::Decimal;
use serde_json::Value;
use stocktake_catalog::{Amount, Currency, text};

/// Parses a reply's body. Every number becomes a string, so that no price passes through a float.
/// What PHP prints around the document (warnings, a byte order mark) is skipped.
pub(crate) fn parse(body: &[u8]) -> Option<Value> {
    let body = String::from_utf8_lossy(body);
    let body = body.trim_start_matches('\u{feff}').trim();
    let head = text::cut(body, 20).to_ascii_lowercase();
    if head.starts_with("<!doctype") || head.starts_with("<html") {
        return None;
    }
    let opens_document = |at: &usize| {
        let rest = &body[*at..];
        *at == 0 || rest.starts_with("{\"") || rest.starts_with("[{") || rest == "[]"
    };
    let start = body.match_indices(['{', '[']).map(|(at, _)| at).find(opens_document)?;
    let quoted = quote_numbers(&body.as_bytes()[start..]);
    serde_json::Deserializer::from_slice(&quoted).into_iter().next()?.ok()
}

fn quote_numbers(json: &[u8]) -> Vec<u8> {
    let mut quoted = Vec::with_capacity(json.len() + json.len() / 8);
    let mut rest = json;
    while let Some(&first) = rest.first() {
        let length = match first {
            b'"' => string_length(rest),
            b'-' | b'0'..=b'9' => {
                let length = rest.iter().take_while(|b| b"0123456789+-.eE".contains(b)).count();
                quoted.push(b'"');
                quoted.extend_from_slice(&rest[..length]);
                quoted.push(b'"');
                rest = &rest[length..];
                continue;
            }
            _ => 1,
        };
        quoted.extend_from_slice(&rest[..length]);
        rest = &rest[length..];
    }
    quoted
}

/// The length of the string that `json` starts with, quotes included.
fn string_length(json: &[u8]) -> usize {
    let mut at = 1;
    while let Some(found) = json.get(at..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)) {
        at += found;
        if json[at] == b'"' {
            return at + 1;
        }
        at += 2;
    }
    json.len()
}

/// Lenient views of a value from [`parse`].
pub(crate) trait Json {
    /// The string or number as written, unless it is blank.
    fn raw(&self) -> Option<&str>;

    /// The elements of an array, or the nodes of a GraphQL connection in either of its forms.
    fn items(&self) -> impl Iterator<Item = &Value>;

    /// A name as plain text, mended if it is damaged.
    fn name(&self) -> Option<String> {
        text::non_empty(text::name(self.raw()?))
    }

    /// A SKU or part number, with entities decoded.
    fn code(&self) -> Option<String> {
        text::non_empty(text::decode(self.raw()?))
    }

    /// HTML as plain text.
    fn prose(&self) -> Option<String> {
        text::non_empty(text::prose(self.raw()?))
    }

    /// An id, as written.
    fn id(&self) -> Option<String> {
        self.raw().map(str::to_owned)
    }

    /// A whole number.
    fn number<T: FromStr>(&self) -> Option<T> {
        self.raw()?.parse().ok()
    }

    /// An exact decimal.
    fn decimal(&self) -> Option<Decimal> {
        let digits = self.raw().filter(|digits| digits.len() <= 40)?;
        Decimal::from_str(digits).or_else(|_| Decimal::from_scientific(digits)).ok()
    }

    /// A price in major units. Zero is no price.
    fn amount(&self) -> Option<Amount> {
        Amount::new(self.decimal()?)?.as_price()
    }

    /// A currency code.
    fn currency(&self) -> Option<Currency> {
        self.raw()?.parse().ok()
    }
}

impl Json for Value {
    fn raw(&self) -> Option<&str> {
        Some(self.as_str()?.trim()).filter(|text| !text.is_empty())
    }

    fn items(&self) -> impl Iterator<Item = &Value> {
        let list = [self, &self["nodes"], &self["edges"]].into_iter().find_map(Value::as_array);
        list.into_iter().flatten().map(|item| item.get("node").unwrap_or(item))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn numbers_keep_every_digit() {
        let body =
            br#"{"id":18446744073709551615,"price":123456789012.3456,"e":1.5E+2,"t":"a\"1\\"}"#;
        let json = parse(body).unwrap();
        assert_eq!(json["id"].raw(), Some("18446744073709551615"));
        assert_eq!(json["price"].amount().unwrap().to_string(), "123456789012.3456");
        assert_eq!(json["e"].amount().unwrap().to_string(), "150.00");
        assert_eq!(json["t"].raw(), Some("a\"1\\"));
    }

    #[test]
    fn names_and_descriptions_are_mended_and_codes_are_not() {
        let damaged = Value::from("Jug<br><i>GrÃ¼n</i> [su_note]1 l[/su_note]");
        assert_eq!([damaged.name().unwrap(), damaged.prose().unwrap()], ["Jug Grün 1 l"; 2]);
        assert_eq!(Value::from("A%20B").code().unwrap(), "A%20B");
    }

    #[test]
    fn what_php_prints_around_the_document_is_skipped() {
        let body = "\u{feff}<br /><b>Warning</b>: key [3] in {main}\n[{\"id\":7}]<!-- cached -->";
        assert_eq!(parse(body.as_bytes()).unwrap()[0]["id"].raw(), Some("7"));
        assert_eq!(parse(b"Notice: x\n[]\n").unwrap().items().count(), 0);
    }

    #[test]
    fn a_page_or_a_cut_off_document_is_not_json() {
        assert!(parse(br#"<!DOCTYPE html><script>{"products":[]}</script>"#).is_none());
        assert!(parse(br#"[{"id":1},{"id":2,"images":[{"id":3}]"#).is_none());
    }

    #[test]
    fn a_flood_of_brackets_and_spaces_is_read_once() {
        let body = format!("Notice {}{}", "[".repeat(200_000), " ".repeat(200_000));
        assert!(parse(body.as_bytes()).is_none());
    }

    proptest! {
        #[test]
        fn any_string_survives(text in ".*", number in any::<i64>()) {
            let json = parse(serde_json::json!([text, number]).to_string().as_bytes()).unwrap();
            prop_assert_eq!(json[0].as_str(), Some(text.as_str()));
            prop_assert_eq!(json[1].number(), Some(number));
        }

        #[test]
        fn no_text_panics(text in r#"[\[\]{}"\\:,0-9eé -]{0,40}"#) {
            parse(text.as_bytes());
        }
    }
}
