//! Decides whether `report.json` names a product.

use serde_json::Value;

use super::judge::Subject;
use crate::generated::{GeneratedShop, address::Address, routes::Route};

/// Whether any text of the report holds the subject's title or one of its addresses. A product
/// behind the age gate needs its address.
pub(super) fn is_named(
    shop: &GeneratedShop,
    origin: &str,
    report: &Value,
    subject: &Subject,
) -> bool {
    let mut texts = Vec::new();
    collect_texts(report, &mut texts);
    let holds = |part: &str| !part.is_empty() && texts.iter().any(|text| text.contains(part));
    let mut targets = texts.iter().flat_map(|text| text.split_whitespace()).map(|word| {
        let word = word.trim_matches(['(', ')', '"', '`', ',', '.', ';', ':']);
        word.strip_prefix(origin).unwrap_or(word)
    });
    match subject {
        Subject::Page { url, title } => holds(title) || targets.any(|target| target == url),
        Subject::Product(wanted) => {
            let start = shop.habits.start;
            let product = &shop.catalog.products[*wanted];
            let opens_it = |target: &str| {
                let (route, _) = shop.resolve(&Address::parse(target), start);
                matches!(route, Route::Product { index, .. } if index == *wanted)
            };
            targets.any(opens_it)
                || (!product.behind_age_gate && holds(&product.title(start.language)))
        }
    }
}

fn collect_texts<'a>(value: &'a Value, texts: &mut Vec<&'a str>) {
    match value {
        Value::String(text) => texts.push(text),
        Value::Array(items) => items.iter().for_each(|item| collect_texts(item, texts)),
        // That one channel leaves an offer out, say as sold out, does not warn of a mistake in it.
        Value::Object(fields) if fields.get("feed").is_some_and(Value::is_string) => {}
        Value::Object(fields) => fields.values().for_each(|field| collect_texts(field, texts)),
        Value::Null | Value::Bool(_) | Value::Number(_) => {}
    }
}
