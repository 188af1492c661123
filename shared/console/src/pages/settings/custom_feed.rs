//! The editor of one custom feed, with a preview of its first rows.

use axum::response::{IntoResponse, Response};
use maud::{Markup, html};
use stocktake_catalog::{
    Availability, FeedName,
    custom_feed::{Charset, Columns, CustomFeed, CustomFormat, Preset, Source},
    price::DecimalMark,
};
use stocktake_operations::{
    problem::{Problem, Result},
    topics::{
        custom_feeds::PreviewCustomFeed,
        settings::{GetSettings, ReplaceSettings},
    },
    variant::name_of,
    web::Endpoint,
};
use stocktake_records::shop::Shop;

use crate::{
    fields::{Options, hidden, input, options, select},
    form::Form,
    route::{action, page},
    test_fields,
    visit::Visit,
    widgets::card,
    wording::{self, counted},
};

const STOCK_STATES: [Availability; 4] = [
    Availability::InStock,
    Availability::OutOfStock,
    Availability::Preorder,
    Availability::Backorder,
];

const FIRST_COLUMNS: [&str; 6] = ["id", "title", "price", "availability", "url", "image"];

/// The most rows of the filter that are read.
const MOST_TESTS: usize = 52;

/// In the field of a word for stock, this stands for no word at all. An empty field keeps ours.
const NO_WORD: &str = "-";

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<GetSettings>("/shops/{shop}/settings/custom-feed", show),
        action::<ReplaceSettings>("/shops/{shop}/settings/custom-feed", save),
        action::<PreviewCustomFeed>("/shops/{shop}/settings/custom-feed/preview", preview_again),
        action::<ReplaceSettings>("/shops/{shop}/settings/custom-feed/remove", remove),
    ]
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let settings = visit.perform(GetSettings {}, &shop).await?;
    let stored = visit.form.text("feed");
    let mut notes = String::new();
    let feed = if let Some(name) = visit.form.filled("preset") {
        let preset = Preset::named(&name).map_err(Problem::invalid)?;
        let comments = preset.toml.lines().map_while(|line| line.strip_prefix('#'));
        notes = comments.collect();
        preset.feed().map_err(Problem::invalid)?
    } else if stored.is_empty() {
        first_draft()?
    } else {
        let found = settings.custom_feeds.into_iter().find(|it| it.name.as_str() == stored);
        found.ok_or_else(|| Problem::no_such("feed"))?
    };
    let content = html! {
        @if !notes.is_empty() { p.callout.plain { (notes) } }
        (editor(&visit, &shop, &feed, stored).await)
    };
    super::show(&visit, &shop, false, content).await
}

fn first_draft() -> Result<CustomFeed> {
    let columns: serde_json::Map<_, _> = FIRST_COLUMNS
        .iter()
        .map(|name| ((*name).to_owned(), format!("{{{name}}}").into()))
        .collect();
    let draft = serde_json::json!({ "name": "partner", "columns": columns });
    serde_json::from_value(draft).map_err(Problem::invalid)
}

/// The form for a feed that is stored under the name `stored`, or is new if that is empty.
async fn editor(visit: &Visit, shop: &Shop, feed: &CustomFeed, stored: &str) -> Markup {
    let path = super::path(shop, "/custom-feed");
    let fields = html! {
        (hidden("feed", stored))
        (card("File", "", &file_fields(feed)))
        (card("Columns", "", &column_fields(feed)))
        #preview aria-live="polite" { (preview(visit, shop, Ok(feed.clone())).await) }
        (card("Which offers", "Your edits and rules apply too.", &filter_fields(feed)))
        details.fold { summary { "Words and signs" } .stack { (wording_fields(feed)) } }
        .row {
            button.primary { "Save" }
            button formaction=(visit.href(&format!("{path}/preview"))) data-preview { "Preview" }
        }
    };
    visit.form::<ReplaceSettings>(&path, &fields)
}

fn file_fields(feed: &CustomFeed) -> Markup {
    let formats =
        options(&[("csv", "CSV"), ("tsv", "TSV"), ("xml", "XML"), ("jsonl", "JSON lines")]);
    let separators = [(",", "Comma"), (";", "Semicolon"), ("|", "Bar")];
    let separator = feed.separator.unwrap_or(',').to_string();
    let encodings = [
        ("utf-8", "UTF-8"),
        ("utf-8-bom", "UTF-8 for Excel"),
        ("windows-1252", "Western (windows-1252)"),
        ("iso-8859-1", "Western (ISO-8859-1)"),
        ("windows-1250", "Central European (windows-1250)"),
        ("iso-8859-2", "Central European (ISO-8859-2)"),
    ];
    let encoding = feed.encoding.to_string();
    let mark = if feed.decimal_mark == Some(DecimalMark::Comma) { "," } else { "." };
    html! {
        .fields {
            (input("name", "Name").value(&feed.name).required().hint("It names the file."))
            (select("format", "Format", &formats, feed.format.as_str()))
            (select("decimal_mark", "Amounts", &options(&[(".", "19.90"), (",", "19,90")]), mark))
        }
        .fields {
            (select("separator", "Separator of CSV", &including(&separators, &separator), &separator))
            (select("encoding", "Encoding", &including(&encodings, &encoding), &encoding))
        }
        .fields {
            (input("root", "XML element around all").maybe(feed.root.as_ref()).placeholder("products"))
            (input("item", "XML element of an offer").maybe(feed.item.as_ref()).placeholder("product"))
        }
    }
}

/// The usual choices, and one that the settings file or the API has made.
fn including(usual: &[(&str, &str)], chosen: &str) -> Options {
    let mut all = options(usual);
    if usual.iter().all(|(value, _)| *value != chosen) {
        all.push((chosen.to_owned(), chosen.to_owned()));
    }
    all
}

fn column_fields(feed: &CustomFeed) -> Markup {
    let lines = feed.columns.0.iter().map(|(name, pattern)| format!("{name} = {pattern}"));
    let names: Vec<String> = Source::names().map(|name| format!("{{{name}}}")).collect();
    html! {
        .source {
            (input("columns", "A line for each: its name, =, and what it holds")
                .rows(12)
                .value(&lines.collect::<Vec<_>>().join("\n")))
        }
        small.muted {
            "Use " (names.join(", ")) ", an attribute such as {color}, or {option.Size}. "
            "{title:80} is cut to 80 characters, and {mpn|sku} is the first of the two that an "
            "offer has. In XML, a name can be a path such as DELIVERY/PRICE or @id."
        }
    }
}

fn filter_fields(feed: &CustomFeed) -> Markup {
    html! {
        @for (place, test) in feed.filter.iter().enumerate() {
            (test_fields::row(&test_name(place), "No test", &test.field, &name_of(&test.op), &test.value))
        }
        @for place in feed.filter.len()..feed.filter.len() + 2 {
            (test_fields::row(&test_name(place), if place == 0 { "All" } else { "And nothing else" }, "", "", ""))
        }
    }
}

fn test_name(place: usize) -> String {
    format!("test_{place}")
}

fn wording_fields(feed: &CustomFeed) -> Markup {
    let word = |state| match feed.stock_words.get(&state) {
        Some(word) if word.is_empty() => NO_WORD,
        Some(word) => word,
        None => "",
    };
    html! {
        p.muted { "What {availability} says. Type a dash for nothing at all." }
        .fields {
            @for state in STOCK_STATES {
                (input(&name_of(&state), &wording::words(&state)).value(&word(state)).placeholder(&name_of(&state)))
            }
        }
        .fields {
            (input("category_separator", "Between a category's levels").maybe(feed.category_separator.as_ref()).placeholder(" > "))
            (input("list_separator", "Between a list's values").maybe(feed.list_separator.as_ref()).placeholder(","))
            (input("link_parameters", "Added to each link").maybe(feed.link_parameters.as_ref()).placeholder("utm_source=partner"))
        }
    }
}

fn read_feed(form: &Form) -> Result<CustomFeed> {
    let format: CustomFormat = form.choice("format")?;
    let untrimmed = |name| Some(form.exact(name).to_owned()).filter(|text| !text.is_empty());
    let word = |state: Availability| {
        let typed = form.filled(&name_of(&state))?;
        Some((state, if typed == NO_WORD { String::new() } else { typed }))
    };
    // The form shows the fields of every format, and only the chosen one's count.
    let of_xml = |name| if format == CustomFormat::Xml { form.filled(name) } else { None };
    Ok(CustomFeed {
        name: form.text("name").parse::<FeedName>().map_err(Problem::invalid)?,
        format,
        columns: read_columns(form.text("columns"))?,
        filter: test_fields::read(form, (0..MOST_TESTS).map(test_name))?,
        separator: match format {
            CustomFormat::Csv => form.exact("separator").chars().next(),
            _ => None,
        },
        encoding: match format {
            CustomFormat::Jsonl => Charset::Utf8,
            _ => form.text("encoding").parse().map_err(Problem::invalid)?,
        },
        decimal_mark: form.optional_choice("decimal_mark")?,
        stock_words: STOCK_STATES.into_iter().filter_map(word).collect(),
        category_separator: untrimmed("category_separator"),
        list_separator: untrimmed("list_separator"),
        root: of_xml("root"),
        item: of_xml("item"),
        link_parameters: form.filled("link_parameters"),
    })
}

fn read_columns(typed: &str) -> Result<Columns> {
    let mut columns = Vec::new();
    for (line, number) in typed.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
        // A name in XML may have an equals sign between brackets.
        let is_outside =
            |at: &usize| line[..*at].matches('[').count() <= line[..*at].matches(']').count();
        let Some(at) = line.match_indices('=').map(|(at, _)| at).find(is_outside) else {
            return Err(Problem::invalid(format!(
                "Line {number} of the columns has no equals sign. Write it like Price = {{price}}."
            )));
        };
        columns.push((line[..at].trim().to_owned(), line[at + 1..].trim().to_owned()));
    }
    Ok(Columns(columns))
}

async fn preview(visit: &Visit, shop: &Shop, feed: Result<CustomFeed>) -> Markup {
    if !visit.may::<PreviewCustomFeed>() {
        return html! {};
    }
    match async { visit.perform(PreviewCustomFeed(feed?), shop).await }.await {
        Ok(preview) => {
            let listed = wording::number(preview.listed);
            let title = format!("It lists {listed} of {}", counted(preview.tried, "offer"));
            card(&title, "This is how it begins.", &html! { pre { (preview.text) } })
        }
        Err(problem) => html! { p.callout.bad { (wording::capitalised(&problem.to_string())) } },
    }
}

/// Gives the console's script just the preview, and a browser without it the whole page again.
async fn preview_again(visit: Visit, shop: Shop) -> Result<Response> {
    let feed = read_feed(&visit.form);
    if visit.is_by_script() {
        let part = preview(&visit, &shop, feed).await.into_string();
        return Ok(axum::Json(serde_json::json!({ "preview": part })).into_response());
    }
    let content = editor(&visit, &shop, &feed?, visit.form.text("feed")).await;
    super::show(&visit, &shop, false, content).await
}

async fn save(visit: Visit, shop: Shop) -> Result<Response> {
    let feed = read_feed(&visit.form)?;
    let mut settings = shop.settings.clone();
    let stored = visit.form.text("feed");
    match settings.custom_feeds.iter().position(|it| it.name.as_str() == stored) {
        Some(place) => {
            let earlier = settings.custom_feeds[place].name;
            let named = settings.rules.iter_mut().flat_map(|rule| &mut rule.custom_feeds);
            named.filter(|name| **name == earlier).for_each(|name| *name = feed.name);
            settings.custom_feeds[place] = feed;
        }
        None => settings.custom_feeds.push(feed),
    }
    super::save_and_go(&visit, &shop, settings, &format!("/shops/{}/feeds", shop.id)).await
}

async fn remove(visit: Visit, shop: Shop) -> Result<Response> {
    let mut settings = shop.settings.clone();
    settings.custom_feeds.retain(|feed| feed.name.as_str() != visit.form.text("feed"));
    super::save_and_go(&visit, &shop, settings, &super::path(&shop, "/channels")).await
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_split_at_its_first_equals_sign_outside_brackets() {
        let Columns(columns) = read_columns("a[name=EAN]={gtin}\r\n\r\n Link = {url}&x=1").unwrap();
        let expected = [("a[name=EAN]", "{gtin}"), ("Link", "{url}&x=1")];
        assert_eq!(columns, expected.map(|(name, pattern)| (name.to_owned(), pattern.to_owned())));
        assert!(read_columns("id = {id}\nPrice").unwrap_err().to_string().contains("Line 2"));
    }
}
