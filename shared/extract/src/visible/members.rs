//! The rows of a page that sells several things which have no page of their own. Each row has a
//! name, a price, and its own buy button or quantity field.

use stocktake_catalog::Availability;

use super::{Sighting, Standing, View, buy_region, is_quantity, sightings, statements, stock_in};
use crate::{
    html::{Node, Tag},
    money::{self, Locale},
    words::{CHOICE_WORDS, LABELS, Meaning, TEXT},
};

const MAX_MEMBERS: usize = 100;
/// A larger element is a part of the page, not a row.
const MAX_ROW: usize = 400;
const MAX_NAME: usize = 150;
/// Rows named so are ways to buy one product.
const OTHER_ROWS: [&str; 4] = ["seller", "vendor", "merchant", "subscri"];

pub(crate) struct Member<'t> {
    pub row: Node<'t>,
    pub name: String,
    /// The prices that its row shows.
    pub prices: Vec<Sighting<'t>>,
    pub availability: Availability,
    /// Its row has a chooser of its own.
    pub has_chooser: bool,
}

/// What each row has of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ordered {
    ByButton,
    ByQuantity,
}

/// The members, if the page has such rows. `shown` are the prices that were found so far.
pub(crate) fn members<'t>(
    view: &View<'t>,
    shown: &[Sighting<'t>],
    locale: &Locale,
) -> Option<(Ordered, Vec<Member<'t>>)> {
    // Most pages show no two prices in the same kind of place.
    let mut places: Vec<u32> =
        shown.iter().filter(|it| it.standing == Standing::Main).map(|it| it.place).collect();
    places.sort_unstable();
    if !places.windows(2).any(|pair| pair[0] == pair[1]) {
        return None;
    }
    let buttons: Vec<Node> = view.buttons().iter().map(|button| button.node).collect();
    let (ordered, rows) = if let Some(rows) = rows_around(view, shown, &buttons) {
        (Ordered::ByButton, rows)
    } else {
        let fields = view.tree.nodes(buy_region(view)).filter(|node| is_quantity(*node));
        let fields: Vec<Node> = fields.take(MAX_MEMBERS).collect();
        (Ordered::ByQuantity, rows_around(view, shown, &fields)?)
    };
    let mut members: Vec<Member> = Vec::new();
    for row in rows {
        let start = view.position(row);
        let positions = start..start + view.size(row);
        let mut prices = sightings(view, positions.clone(), locale);
        prices.retain(|price| !price.is_hidden());
        // A row of captions, or one with the button for all.
        if prices.is_empty() {
            continue;
        }
        let name = name_in(row)?;
        let is_linked = row.descendants().any(|link| names_its_page(view, link, &name));
        if is_linked || is_way_to_buy(row, &name) || members.iter().any(|it| it.name == name) {
            return None;
        }
        let said = statements(view, &positions.collect::<Vec<_>>()).first().map(|it| it.says);
        let availability = said.unwrap_or_else(|| stock_by_controls(row));
        let has_chooser = row.descendants().any(|node| {
            (node.tag() == Tag::Select && !is_quantity(node)) || node.has_token("type", "radio")
        });
        members.push(Member { row, name, prices, availability, has_chooser });
    }
    if members.len() > 1 { Some((ordered, members)) } else { None }
}

/// The like elements of a list that holds all the controls, the first of them in a row that has
/// its price in the same place as another row.
fn rows_around<'t>(
    view: &View<'t>,
    shown: &[Sighting<'t>],
    controls: &[Node<'t>],
) -> Option<Vec<Node<'t>>> {
    let small = view.branch(*controls.first()?).take(10);
    small.take_while(|row| row.ids().len() <= MAX_ROW).find_map(|row| {
        let list = row.parent()?;
        let own = shown.iter().find(|it| it.standing == Standing::Main && row.contains(it.node))?;
        let is_like = |other: &Node| other.tag() == row.tag() && stem(*other) == stem(row);
        let rows: Vec<Node> = list.children().filter(is_like).take(MAX_MEMBERS + 1).collect();
        let is_in_rows = |node: Node| rows.iter().any(|row| row.contains(node));
        let has_twin = shown.iter().any(|it| {
            it.standing == Standing::Main
                && !row.contains(it.node)
                && it.place == own.place
                && is_in_rows(it.node)
        });
        let has_heading = view.title.node.is_some_and(is_in_rows);
        if has_twin
            && !has_heading
            && rows.len() <= MAX_MEMBERS
            && controls.iter().all(|control| is_in_rows(*control))
        {
            return Some(rows);
        }
        None
    })
}

/// An element's first class, without what numbers it. The rows of a table need none.
fn stem(row: Node<'_>) -> &str {
    if matches!(row.tag(), Tag::Row | Tag::Li) {
        return "";
    }
    let first = row.raw("class").and_then(|names| names.split_ascii_whitespace().next());
    first.unwrap_or_default().trim_end_matches(|c: char| c.is_ascii_digit())
}

/// The row's heading or the text that is named as its name, or else its first text that is no label.
fn name_in(row: Node) -> Option<String> {
    let is_name = |text: &String| {
        let said = TEXT.exactly(text);
        text.contains(char::is_alphanumeric)
            && !text.ends_with(':')
            && said.is_empty()
            && LABELS.exactly(text).is_empty()
            && !CHOICE_WORDS.quantity.is_all_of(text)
            && money::find(text).iter().all(|found| found.sign.is_none())
    };
    let is_named = |node: &Node| {
        node.tag().is_heading()
            || node.has_token("itemprop", "name")
            || node.raw("class").is_some_and(|it| it.contains("name") || it.contains("title"))
    };
    let is_control = |text: &Node| {
        text.lineage().take(3).any(|it| matches!(it.tag(), Tag::Button | Tag::Option))
    };
    let plain = row.texts().filter(|text| !is_control(text));
    let candidates = row.descendants().filter(is_named).chain(plain);
    candidates.filter(|node| !node.is_hidden()).map(|node| node.text(MAX_NAME)).find(is_name)
}

/// Whether an element is a link by the member's name to another page.
fn names_its_page<'t>(view: &View<'t>, link: Node<'t>, name: &str) -> bool {
    view.names_a_page(link).is_some()
        && (link.text(MAX_NAME).contains(name) || link.descendants().any(|it| it.tag() == Tag::Img))
}

/// Whether a row is a seller's offer, a subscription or a second-hand copy of the one product.
fn is_way_to_buy(row: Node, name: &str) -> bool {
    let classes = row.tree().nodes(row.ids()).chain(row.parent()).filter_map(|it| it.raw("class"));
    TEXT.read(name).has_any(&[Meaning::Used, Meaning::Refurbished, Meaning::Instalment])
        || CHOICE_WORDS.extra.is_in(name)
        || classes.into_iter().any(|class| OTHER_ROWS.iter().any(|word| class.contains(word)))
}

/// What a row's button or quantity field says about its stock.
fn stock_by_controls(row: Node) -> Availability {
    let is_control = |node: &Node| {
        node.tag() == Tag::Button || node.has_token("type", "submit") || is_quantity(*node)
    };
    let mut availability = Availability::Unknown;
    for control in row.descendants().filter(is_control) {
        let says = stock_in(TEXT.read(&control.text(60)));
        if says != Availability::Unknown {
            return says;
        }
        if control.raw("disabled").is_none() {
            availability = Availability::InStock;
        } else if availability == Availability::Unknown {
            availability = Availability::OutOfStock;
        }
    }
    availability
}
