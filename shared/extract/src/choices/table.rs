//! A table of variants that a page keeps for its scripts, in any shape.
//!
//! It may be JSON in a script or an attribute, or a run of elements with `data-` attributes. It is
//! known by its content: in one column each row names an entry of a chooser, and in another some
//! row has the price that the page shows.

use std::borrow::Cow;

use foldhash::HashSet;
use rust_decimal::Decimal;
use stocktake_catalog::{Amount, Availability, Field, Offer, Origin};

use super::{Choice, Choices, Chooser, split, variant};
use crate::{
    claim::{self, Context},
    embedded,
    html::{Node, Tag},
    json::Json,
    money,
    visible::{self, View, stock_in},
    words::TEXT,
};

const MAX_ROWS: usize = 1_000;
const MAX_CELLS: usize = 120;
/// So many lists and objects are tried on one page.
const MAX_TRIES: usize = 2_000;
const MAX_SCRIPT: usize = 1 << 20;
/// The column that holds the parts of a row's key, such as `12` and `34` of `"12_34": {...}`.
const KEY: &str = "#";

const FORMER: [&str; 7] = ["old", "compare", "regular", "original", "list", "was", "before"];
const NOT_THE_PRICE: [&str; 6] = ["unit", "cost", "min", "max", "saving", "discount"];
const IN_STOCK: [&str; 10] = [
    "purchasable",
    "available",
    "isavailable",
    "instock",
    "isinstock",
    "availability",
    "stock",
    "inventory",
    "quantity",
    "qty",
];
const SOLD_OUT: [&str; 3] = ["soldout", "issoldout", "outofstock"];

/// Values by column. A column is named by its keys in lower-case letters, such as `price.amount`.
type Row<'a> = Vec<(String, Cow<'a, str>)>;

/// What is each variant's own, if the page has such a table.
pub(super) fn read(view: &View, choices: &Choices, context: &Context) -> Option<Vec<Offer>> {
    choices.shown.price?;
    let mut search = Search { choices, context, tries: 0 };
    let region = || view.tree.nodes(visible::buy_region(view));
    let holders = view.anchor()?.lineage().chain(region());
    let attributes = holders
        .flat_map(Node::raw_attributes)
        .filter(|(name, value)| name.starts_with("data-") && value.starts_with(['{', '[']));
    let mut texts: Vec<Cow<str>> =
        attributes.take(50).map(|(_, value)| htmlize::unescape_attribute(value)).collect();
    let first = choices.choosers.first()?.choices.first()?;
    let may_hold_table = |code: &&str| {
        code.len() <= MAX_SCRIPT
            && (code.contains(&first.label) || code.contains(&first.value))
            && ["rice", "reis", "tock"].iter().any(|word| code.contains(word))
    };
    let scripts =
        view.tree.all(Tag::Script).filter(|it| !it.has_token("type", "application/ld+json"));
    texts.extend(scripts.map(Node::content).filter(may_hold_table).take(20).map(Cow::from));
    let values = embedded::json_values(&texts);
    values
        .iter()
        .find_map(|value| search.in_json(value))
        .or_else(|| region().find_map(|holder| search.offers(&element_rows(holder)?)))
}

/// The children of an element as rows, if each has a price in an attribute.
fn element_rows(holder: Node<'_>) -> Option<Vec<Row<'_>>> {
    let mut rows = Vec::new();
    for child in holder.children().filter(|child| child.tag() != Tag::Text).take(MAX_ROWS) {
        child.raw("data-value").or_else(|| child.raw("data-price"))?;
        let cells = child.raw_attributes().take(MAX_CELLS).filter_map(|(name, value)| {
            Some((column(name.strip_prefix("data-")?), htmlize::unescape_attribute(value)))
        });
        rows.push(cells.collect());
    }
    Some(rows)
}

fn column(key: &str) -> String {
    key.chars()
        .take(40)
        .filter(char::is_ascii_alphanumeric)
        .map(|c| c.to_ascii_lowercase())
        .collect()
}

fn flatten<'a>(value: &'a Json, path: &str, row: &mut Row<'a>) {
    if row.len() >= MAX_CELLS || path.matches('.').count() > 2 {
        return;
    }
    match value {
        Json::Object(members) => {
            for (key, inner) in members.iter().take(MAX_CELLS) {
                let dot = if path.is_empty() { "" } else { "." };
                flatten(inner, &format!("{path}{dot}{}", column(key)), row);
            }
        }
        Json::List(items) => {
            for item in items.iter().take(8).filter(|item| !matches!(item, Json::List(_))) {
                flatten(item, path, row);
            }
        }
        Json::Bool(flag) => {
            row.push((path.to_owned(), if *flag { "true" } else { "false" }.into()));
        }
        Json::Number(_) | Json::Text(_) => {
            row.extend(value.text().map(|text| (path.to_owned(), text.into())));
        }
        Json::Null | Json::Name(_) => {}
    }
}

fn json_row<'a>(key: Option<&'a str>, value: &'a Json) -> Row<'a> {
    let mut row = Row::new();
    if let Some(key) = key {
        row.push((KEY.to_owned(), key.into()));
        let parts = key.split(['_', '-', '|', ':', ',', '/', ';']).map(str::trim).take(8);
        for (place, part) in parts.enumerate() {
            row.push((format!("{KEY}{place}"), part.into()));
        }
    }
    flatten(value, "", &mut row);
    row
}

fn cell<'r>(row: &'r Row, name: &str) -> Option<&'r str> {
    row.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_ref())
}

struct Search<'a> {
    choices: &'a Choices,
    context: &'a Context<'a>,
    tries: usize,
}

/// The column of prices.
struct Prices<'r> {
    name: &'r str,
    is_in_cents: bool,
}

impl Search<'_> {
    fn in_json(&mut self, value: &Json) -> Option<Vec<Offer>> {
        let inner: Vec<(Option<&str>, &Json)> = match value {
            Json::List(items) => items.iter().map(|item| (None, item)).collect(),
            Json::Object(members) => members.iter().map(|(key, it)| (Some(&**key), it)).collect(),
            _ => return None,
        };
        self.tries += 1;
        if self.tries > MAX_TRIES {
            return None;
        }
        if (2..=MAX_ROWS).contains(&inner.len())
            && self.names_choices(&json_row(inner[0].0, inner[0].1))
        {
            let rows: Vec<Row> = inner.iter().map(|(key, item)| json_row(*key, item)).collect();
            // A table that was tried in full counts by its size.
            self.tries += rows.len() / 10;
            if let Some(offers) = self.offers(&rows) {
                return Some(offers);
            }
        }
        inner.into_iter().find_map(|(_, item)| self.in_json(item))
    }

    /// Whether a row has a label or a value of each chooser.
    fn names_choices(&self, row: &Row) -> bool {
        self.choices.choosers.iter().all(|chooser| {
            let mut choices = chooser.choices.iter();
            choices.any(|it| row.iter().any(|(_, text)| *text == it.label || *text == it.value))
        })
    }

    fn offers(&self, rows: &[Row]) -> Option<Vec<Offer>> {
        if rows.len() < 2 {
            return None;
        }
        let choosers = &self.choices.choosers;
        let picks: Vec<Vec<&Choice>> =
            choosers.iter().map(|chooser| picks_in(rows, chooser)).collect::<Option<_>>()?;
        let prices = self.price_column(rows)?;
        let mut seen = HashSet::default();
        let mut offers = Vec::new();
        for (at, row) in rows.iter().enumerate() {
            let picks: Vec<&Choice> = picks.iter().map(|column| column[at]).collect();
            if !seen.insert(picks.iter().map(|choice| &choice.label).collect::<Vec<_>>()) {
                return None;
            }
            let any = |names: &[&str]| names.iter().find_map(|name| cell(row, name));
            let mut offer = Offer {
                sku: any(&["sku", "reference", "ordernumber", "articlenumber"])
                    .and_then(claim::code),
                gtin: any(&["gtin", "gtin13", "ean", "ean13", "barcode"])
                    .and_then(|it| it.parse().ok()),
                availability: stock(row),
                options: variant::options(choosers, &picks),
                ..Offer::default()
            };
            let former = row.iter().find(|(name, _)| is_price(name) && has_word(name, &FORMER));
            let regular = former.and_then(|(_, text)| self.amount(text, prices.is_in_cents));
            let price = self.amount(cell(row, prices.name)?, prices.is_in_cents)?;
            offer.set_prices(Some(price), regular);
            let cells = row.iter().map(|(name, text)| (name.as_str(), text.as_ref()));
            offer.images.extend(crate::pictures::in_cells(cells, self.context));
            offer.credit(Origin::Embedded);
            if !offer.has(Field::Availability) {
                offer.availability = split::stock_of(&picks, self.choices);
            }
            offers.push(offer);
        }
        Some(offers)
    }

    fn price_column<'r>(&self, rows: &'r [Row]) -> Option<Prices<'r>> {
        let is_current = |name: &&str| {
            (is_price(name) || matches!(*name, "" | "value" | "amount"))
                && !has_word(name, &FORMER)
                && !has_word(name, &NOT_THE_PRICE)
        };
        let names = rows.first()?.iter().map(|(name, _)| name.as_str()).filter(is_current);
        let mut columns =
            names.flat_map(|name| [false, true].map(|is_in_cents| Prices { name, is_in_cents }));
        columns.find(|Prices { name, is_in_cents }| {
            let mut amounts = rows.iter().map(|row| self.amount(cell(row, name)?, *is_in_cents));
            amounts.any(|amount| amount == self.choices.shown.price)
        })
    }

    fn amount(&self, text: &str, is_in_cents: bool) -> Option<Amount> {
        if is_in_cents {
            return Amount::new(Decimal::from(text.parse::<u32>().ok()?) / Decimal::ONE_HUNDRED);
        }
        let currency = self.choices.shown.currency;
        let places = currency.map_or(2, |currency| currency.decimals().max(2));
        Some(money::read_machine(text, currency, &self.context.locale)?.rounded(places))
    }
}

fn is_price(name: &str) -> bool {
    has_word(name, &["price", "preis"])
}

fn has_word(name: &str, words: &[&str]) -> bool {
    words.iter().any(|word| name.contains(word))
}

/// The entry that each row names in one and the same column. Labels are tried first, since a
/// value is often a small number that other columns have too.
fn picks_in<'c>(rows: &[Row], chooser: &'c Chooser) -> Option<Vec<&'c Choice>> {
    let texts: [fn(&Choice) -> &str; 2] = [|it| &it.label, |it| &it.value];
    let mut names: Vec<&str> = rows.first()?.iter().map(|(name, _)| name.as_str()).collect();
    names.retain(|name| !name.is_empty() && !is_price(name) && !IN_STOCK.contains(name));
    // A row's own id is the last place to look.
    names.sort_by_key(|name| *name == "id");
    for text_of in texts {
        for name in &names {
            let pick = |row: &Row| {
                let mut cells = row.iter().filter(|(own, _)| own == name);
                cells.find_map(|(_, text)| chooser.choices.iter().find(|it| text_of(it) == text))
            };
            if let Some(picks) = rows.iter().map(pick).collect() {
                return Some(picks);
            }
        }
    }
    None
}

fn stock(row: &Row) -> Availability {
    let says = |text: &str| match text {
        "true" => Availability::InStock,
        "false" => Availability::OutOfStock,
        _ => match text.parse::<i64>() {
            Ok(1..) => Availability::InStock,
            Ok(_) => Availability::OutOfStock,
            Err(_) => stock_in(TEXT.read(stocktake_catalog::text::cut(text, 100))),
        },
    };
    if let Some(text) = SOLD_OUT.iter().find_map(|name| cell(row, name)) {
        return if matches!(text, "true" | "1") {
            Availability::OutOfStock
        } else {
            Availability::InStock
        };
    }
    IN_STOCK.iter().find_map(|name| cell(row, name)).map_or(Availability::Unknown, says)
}
