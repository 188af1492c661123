//! Pages that a shop shows in place of the one that was asked for.
//!
//! A gate asks or announces something and has next to nothing else. The same question in a box
//! above a page's real content is an overlay, and no gate.

mod address;
mod markets;
mod outline;

use url::Url;

use self::outline::Outline;
use crate::{
    Page, PageKind,
    html::{Node, Tag, Tree},
    words::{GateWord, GateWords},
};

/// How many nodes after an age question its answer is looked for.
const ANSWER_WITHIN: u32 = 600;
/// The most text, in bytes, of a notice that no heading announces.
const SHORT_NOTICE: usize = 700;
/// The most links into the shop that a gate with a heading has among its content.
const FEW_LINKS: usize = 2;
/// Only the start of an error's body is read.
const BYTES_READ: usize = 256 << 10;

/// What stands between a visitor and a page.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Gate {
    /// A question about the visitor's age.
    Age,
    /// A password for the whole shop, or for this page.
    Password,
    /// A customer's login.
    Login,
    /// A choice of country or language, with the addresses that it offers.
    Markets(Vec<Url>),
    /// A notice that the shop is closed for now.
    Maintenance,
}

/// Whether the body of an answer with status 503 speaks of maintenance.
pub fn says_maintenance(body: &[u8]) -> bool {
    let source = String::from_utf8_lossy(&body[..body.len().min(BYTES_READ)]);
    let Ok(tree) = Tree::parse(&source) else { return false };
    let title = tree.all(Tag::Title).take(1).map(|title| title.content().to_owned());
    let texts = tree.texts().take(200).map(|text| text.text(SHORT_NOTICE));
    title.chain(texts).any(|text| GateWords::of(&text).has(GateWord::Maintenance))
}

/// The gate that a page is, if it is one. `page` has its kind and its offers.
pub(crate) fn find(tree: &Tree, page: &Page, url: &Url) -> Option<Gate> {
    let sells = page.offers.iter().any(|offer| offer.price.is_some());
    if sells || page.refresh.is_some() || page.kind == PageKind::NotFound {
        return None;
    }
    let outline = Outline::of(tree, page, url)?;
    if let Some(gate) = asks_for_password(&outline, page) {
        return Some(gate);
    }
    // The first asks for something else, and the second has content that is yet to be drawn.
    if matches!(page.kind, PageKind::BotCheck | PageKind::Shell) {
        return None;
    }
    if asks_for_age(&outline) {
        return Some(Gate::Age);
    }
    if page.kind == PageKind::Product {
        return None;
    }
    if demands_login(&outline) {
        return Some(Gate::Login);
    }
    if announces_maintenance(&outline) {
        return Some(Gate::Maintenance);
    }
    markets::offered(&outline, page).map(Gate::Markets)
}

/// A password field alone is the shop's password. With a field for the user, it is a login.
fn asks_for_password(outline: &Outline, page: &Page) -> Option<Gate> {
    let is_password = |input: &Node| input.has_token("type", "password");
    let names_user = |node: Node| {
        node.tag() == Tag::Input
            && node.raw("type").is_none_or(|kind| matches!(kind, "text" | "email" | "tel"))
    };
    for field in outline.tree.all(Tag::Input).filter(is_password).take(4) {
        let form = field.lineage().find(|node| node.tag() == Tag::Form);
        let has_user = form.unwrap_or(outline.tree.root()).descendants().any(names_user);
        let is_content = !field.is_hidden() && !outline.is_framed(field);
        if has_user {
            let is_announced =
                outline.is_headed(GateWord::Login) || outline.says(GateWord::LoginRequired);
            let is_wall = outline.is_dead_end() || (is_announced && page.kind != PageKind::Product);
            if is_content && is_wall && !outline.is_overlay(field) {
                return Some(Gate::Login);
            }
        } else if outline.is_dead_end() {
            // A page that says "Opening soon" often keeps its field in a closed dialog.
            return Some(Gate::Password);
        } else if is_content && !outline.is_overlay(field) {
            let is_announced = outline.says(GateWord::Password);
            if is_announced || outline.links.len() <= FEW_LINKS {
                return Some(Gate::Password);
            }
        }
    }
    None
}

fn asks_for_age(outline: &Outline) -> bool {
    let Some(question) = outline.first(GateWord::Age) else { return false };
    let is_headed = outline.is_headed(GateWord::Age);
    let after = outline.tree.nodes(question.id()..question.id().saturating_add(ANSWER_WITHIN));
    let mut controls = after.filter(|node| !node.is_hidden());
    let Some(answer) = controls.find(|node| answers(*node, outline, is_headed)) else {
        return false;
    };
    if outline.is_overlay(question) {
        return false;
    }
    if is_headed {
        return outline.links.len() <= FEW_LINKS;
    }
    let dialog = question.lineage().find(|node| node.contains(answer));
    outline.links.is_empty()
        && outline.length <= SHORT_NOTICE
        && dialog.is_some_and(|dialog| !outline.has_content_beside(dialog))
}

/// Whether a node lets the visitor answer an age question. Under a heading that asks it, any
/// button does.
fn answers(node: Node, outline: &Outline, is_headed: bool) -> bool {
    let assents = |label: &str| GateWords::of(label).has(GateWord::Assent);
    let is_asked = is_headed && !outline.is_framed(node);
    match node.tag() {
        Tag::Button => is_asked || assents(&node.text(80)),
        Tag::Input if node.has_token("type", "hidden") => false,
        Tag::Input => is_asked || node.raw("value").is_some_and(assents),
        Tag::Select => is_asked,
        Tag::A => assents(&node.text(80)),
        _ => false,
    }
}

/// A login wall that only links to the form.
fn demands_login(outline: &Outline) -> bool {
    let Some(notice) = outline.first(GateWord::LoginRequired) else { return false };
    outline.links.is_empty() && outline.length <= SHORT_NOTICE / 2 && !outline.is_overlay(notice)
}

fn announces_maintenance(outline: &Outline) -> bool {
    if outline.is_headed(GateWord::Maintenance) {
        return outline.links.is_empty() && outline.length <= SHORT_NOTICE;
    }
    let is_said = outline.says(GateWord::Maintenance) || outline.is_headed(GateWord::Closed);
    is_said && outline.length <= SHORT_NOTICE && outline.is_dead_end()
}
