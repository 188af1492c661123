//! Advice names a setting as the settings file and the flags spell it. The console has forms
//! instead, so here the same sentences point at those.

/// What a sentence may hold, and what the console says in its place. Longer phrases come first.
const PHRASES: [(&str, &str); 27] = [
    ("currency under [import]", "the currency under Settings › General"),
    ("currency under [feeds] in the settings", "the currency under Settings › General"),
    (
        "unknown_stock under [feeds] in the settings",
        "“If stock is unknown” under Settings › General",
    ),
    ("decimal_mark under [import]", "the decimal mark under Settings › Your own feed"),
    ("under [import.columns]", "in “Columns” under Settings › Your own feed"),
    ("under [import]", "under Settings › Your own feed"),
    ("to the shop's [idealo] settings", "under Settings › Delivery and costs"),
    ("raise --max-pages", "raise “Most pages in a crawl” under Settings › General"),
    ("--max-pages", "the limit on pages"),
    (" If the shop has reopened, add --retry-now.", ""),
    (" If its limit was raised, add --retry-now.", ""),
    ("crawl with --source pages", "choose the pages as “Source” under Settings › General"),
    ("with --source feed", "with “Source” under Settings › General"),
    ("leave out --source", "choose another source under Settings › General"),
    ("Leave out --source", "Choose another source under Settings › General"),
    ("; --fill always reads them all", ""),
    ("Save one and try `stocktake extract --recipe` on it", "Correct it under Settings › Recipe"),
    (
        "idealo.delivery_costs needs at least one entry, such as { dhl = \"4.90\" }",
        "Enter the cost of at least one carrier",
    ),
    (
        "idealo.payment_costs needs at least one entry, such as { paypal = \"0.00\" }",
        "Enter the fee of at least one method of payment",
    ),
    ("idealo.delivery must", "The delivery time must"),
    ("crawl.rate must", "“Requests a second” must"),
    ("crawl.concurrency must", "“Requests at once” must"),
    ("crawl.max_pages must", "“Most pages in a crawl” must"),
    ("crawl.language must", "The language must"),
    ("feeds.stale_days must", "“Days to keep stale offers” must"),
    ("import.encoding ", "The encoding "),
    ("import.columns: ", "In “Columns”, "),
];

/// A reason, remark, fix or refusal in the console's words.
pub(crate) fn reworded(sentence: &str) -> String {
    PHRASES.iter().fold(sentence.to_owned(), |text, (phrase, ours)| text.replace(phrase, ours))
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use stocktake_catalog::Cause;
    use stocktake_records::settings::Settings;

    use super::*;

    #[test]
    fn a_fix_points_at_a_form() {
        for cause in [Cause::MissingCurrency, Cause::UnknownStock] {
            assert!(reworded(cause.fix()).ends_with("under Settings › General."), "{cause:?}");
        }
    }

    #[test]
    fn whatever_a_form_can_get_wrong_is_refused_in_the_forms_words() {
        let (delivery, cost) = ("2 Tage", json!({ "dhl": "1" }));
        for wrong in [
            json!({ "crawl": { "rate": -1 } }),
            json!({ "crawl": { "concurrency": 0 } }),
            json!({ "crawl": { "max_pages": 0 } }),
            json!({ "crawl": { "language": "ü" } }),
            json!({ "feeds": { "stale_days": 999 } }),
            json!({ "import": { "encoding": "x" } }),
            json!({ "import": { "columns": { "x": "y" } } }),
            json!({ "idealo": { "delivery": "soon" } }),
            json!({ "idealo": { "delivery": "ca. 2 Tage" } }),
            json!({ "idealo": { "delivery": delivery } }),
            json!({ "idealo": { "delivery": delivery, "delivery_costs": cost } }),
        ] {
            let settings: Settings = serde_json::from_value(wrong).unwrap();
            let refusal = reworded(&settings.check().unwrap_err());
            let names = ["crawl.", "feeds.", "import.", "idealo.", "{"];
            assert!(!names.iter().any(|name| refusal.contains(name)), "{refusal}");
        }
    }
}
