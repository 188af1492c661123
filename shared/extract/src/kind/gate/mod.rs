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
/// The same for a notice that has no form or button either.
const SHORTEST_NOTICE: usize = 350;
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
    if sells || page.refresh.is_some() || page.kind == PageKind::NotFound || is_full_listing(page) {
        return None;
    }
    let outline = Outline::of(tree, page, url)?;
    if let Some(gate) = asks_for_password(&outline, page) {
        return Some(gate);
    }
    if page.kind == PageKind::BotCheck {
        return None;
    }
    if asks_for_age(&outline, page) {
        return Some(Gate::Age);
    }
    if page.kind == PageKind::Product {
        return None;
    }
    if announces_password(&outline) {
        return Some(Gate::Password);
    }
    if demands_login(&outline) {
        return Some(Gate::Login);
    }
    if announces_maintenance(&outline) {
        return Some(Gate::Maintenance);
    }
    markets::offered(&outline, page).map(Gate::Markets)
}

/// Whether the page lists more products than a gate's side boxes would, which spares the outline.
fn is_full_listing(page: &Page) -> bool {
    let mut tiles = page.links.iter().filter(|link| link.pictured && !link.aside);
    page.kind == PageKind::Listing && page.currency.is_some() && tiles.nth(3).is_some()
}

/// A password field alone is the shop's password. With a field for the user, it is a login.
fn asks_for_password(outline: &Outline, page: &Page) -> Option<Gate> {
    let is_password = |input: &Node| input.has_token("type", "password");
    let names_user = |node: Node| {
        node.tag() == Tag::Input
            && node.raw("type").is_none_or(|kind| matches!(kind, "text" | "email" | "tel"))
    };
    let has_few_links = outline.links.len() <= FEW_LINKS;
    for field in outline.tree.all(Tag::Input).filter(is_password).take(4) {
        let form = field.lineage().find(|node| node.tag() == Tag::Form);
        let has_user = form.unwrap_or(outline.tree.root()).descendants().any(names_user);
        let is_content =
            !field.is_hidden() && !outline.is_framed(field) && !outline.is_overlay(field);
        if has_user {
            let is_prompted =
                outline.says(GateWord::LoginPrompt) || outline.says(GateWord::LoginRequired);
            let is_announced = outline.is_headed(GateWord::Login)
                || (is_prompted && has_few_links && !outline.is_start_with_menu());
            let is_wall = outline.is_dead_end() || (is_announced && page.kind != PageKind::Product);
            if is_content && is_wall {
                return Some(Gate::Login);
            }
            continue;
        }
        // A page that says "Opening soon" often keeps its field in a closed dialog.
        let is_closed = outline.is_dead_end() || (has_few_links && outline.is_called_closed());
        if is_closed || (is_content && (has_few_links || outline.says(GateWord::Password))) {
            return Some(Gate::Password);
        }
    }
    None
}

/// A password page whose field is a plain one, or is missing.
fn announces_password(outline: &Outline) -> bool {
    outline.says(GateWord::Password) && outline.length <= SHORTEST_NOTICE && outline.is_dead_end()
}

fn asks_for_age(outline: &Outline, page: &Page) -> bool {
    let plain = outline.first(GateWord::Age);
    let Some(question) = plain.or_else(|| outline.first(GateWord::Years)) else { return false };
    if outline.is_overlay(question) {
        return false;
    }
    let is_headed = outline.is_headed(GateWord::Age);
    // "For those over 18" may also stand above a product, or a form for a newsletter or a message.
    let takes_address = |node: Node| node.tag() == Tag::Textarea || node.has_token("type", "email");
    let mut fields = outline.tree.any_of(&[Tag::Input, Tag::Textarea]);
    let has_other_purpose = page.kind == PageKind::Product
        || fields.any(|field| takes_address(field) && !outline.is_framed(field));
    let takes_any_button = is_headed || (plain.is_some() && !has_other_purpose);
    let after = outline.tree.nodes(question.id()..question.id().saturating_add(ANSWER_WITHIN));
    let mut controls = after.filter(|node| !node.is_hidden());
    let Some(answer) = controls.find(|node| answers(*node, outline, takes_any_button)) else {
        let is_notice = outline.links.is_empty() && outline.length <= SHORTEST_NOTICE;
        return is_headed && is_notice && outline.says(GateWord::Barred);
    };
    if is_headed {
        return outline.links.len() <= FEW_LINKS;
    }
    let dialog = question.lineage().find(|node| node.contains(answer));
    (plain.is_some() || !has_other_purpose)
        && outline.links.is_empty()
        && outline.length <= SHORT_NOTICE
        && !outline.is_start_with_menu()
        && dialog.is_some_and(|dialog| !outline.has_content_beside(dialog))
}

/// Whether a node lets the visitor answer an age question.
fn answers(node: Node, outline: &Outline, takes_any_button: bool) -> bool {
    let assents = |label: &str| GateWords::of(label).has(GateWord::Assent);
    let is_taken = || takes_any_button && !outline.is_framed(node);
    match node.tag() {
        Tag::Button => is_taken() || assents(&node.text(80)),
        Tag::Input if node.has_token("type", "hidden") => false,
        Tag::Input => is_taken() || node.raw("value").is_some_and(assents),
        Tag::Select => is_taken(),
        Tag::A => assents(&node.text(80)),
        _ => false,
    }
}

/// A login wall that only links to the form.
fn demands_login(outline: &Outline) -> bool {
    let Some(notice) = outline.first(GateWord::LoginRequired) else { return false };
    outline.links.is_empty()
        && outline.length <= SHORTEST_NOTICE
        && !outline.is_overlay(notice)
        && !outline.is_start_with_menu()
}

fn announces_maintenance(outline: &Outline) -> bool {
    // A frame that a script is yet to fill has only its title, which may be that of a category.
    if !outline.links.is_empty() || !(1..=SHORT_NOTICE).contains(&outline.length) {
        return false;
    }
    let Some(notice) = outline.first(GateWord::Maintenance) else {
        let is_called_closed =
            outline.is_headed(GateWord::Maintenance) || outline.is_called_closed();
        return is_called_closed && outline.is_dead_end();
    };
    let is_all_there_is = !outline.has_heading() && outline.length <= SHORTEST_NOTICE;
    let is_announced = outline.is_headed(GateWord::Maintenance) || outline.is_called_closed();
    (is_announced || is_all_there_is || outline.is_dead_end()) && !outline.is_overlay(notice)
}
