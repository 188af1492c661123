//! Pages that a shop shows in place of the one that was asked for.
//!
//! A gate asks or announces something and has next to nothing else. The same question in a box
//! above a page's real content is an overlay, and no gate.

mod address;
mod content;
pub(crate) mod markets;

use url::Url;

use self::content::Content;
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
    let Some(content) = Content::of(tree, page, url) else {
        return heading_asks_for_age(tree, page).then_some(Gate::Age);
    };
    if let Some(gate) = asks_for_password(&content, page) {
        return Some(gate);
    }
    if page.kind == PageKind::BotCheck {
        return None;
    }
    if asks_for_age(&content, page) {
        return Some(Gate::Age);
    }
    if page.kind == PageKind::Product {
        return None;
    }
    if announces_password(&content) {
        return Some(Gate::Password);
    }
    if demands_login(&content) {
        return Some(Gate::Login);
    }
    if announces_maintenance(&content) {
        return Some(Gate::Maintenance);
    }
    markets::offered(&content, page).map(Gate::Markets)
}

/// Whether the page lists more products than a gate's side boxes would, which spares a look at its content.
fn is_full_listing(page: &Page) -> bool {
    let mut tiles = page.links.iter().filter(|link| link.pictured && !link.aside);
    page.kind == PageKind::Listing && page.currency.is_some() && tiles.nth(3).is_some()
}

/// A password field alone is the shop's password. With a field for the user, it is a login.
fn asks_for_password(content: &Content, page: &Page) -> Option<Gate> {
    let is_password = |input: &Node| input.has_token("type", "password");
    let names_user = |node: Node| {
        node.tag() == Tag::Input
            && node.raw("type").is_none_or(|kind| matches!(kind, "text" | "email" | "tel"))
    };
    let has_few_links = content.links.len() <= FEW_LINKS;
    for field in content.tree.all(Tag::Input).filter(is_password).take(4) {
        let form = field.lineage().find(|node| node.tag() == Tag::Form);
        let has_user = form.unwrap_or(content.tree.root()).descendants().any(names_user);
        let is_content =
            !field.is_hidden() && !content.is_framed(field) && !content.is_overlay(field);
        if has_user {
            let is_prompted =
                content.says(GateWord::LoginPrompt) || content.says(GateWord::LoginRequired);
            let is_announced = content.is_headed(GateWord::Login)
                || (is_prompted && has_few_links && !content.is_start_with_menu());
            let is_wall = content.is_dead_end() || (is_announced && page.kind != PageKind::Product);
            if is_content && is_wall {
                return Some(Gate::Login);
            }
            continue;
        }
        // A page that says "Opening soon" often keeps its field in a closed dialog.
        let is_closed = content.is_dead_end() || (has_few_links && content.is_called_closed());
        if is_closed || (is_content && (has_few_links || content.says(GateWord::Password))) {
            return Some(Gate::Password);
        }
    }
    None
}

/// A password page whose field is a plain one, or is missing.
fn announces_password(content: &Content) -> bool {
    content.says(GateWord::Password) && content.length <= SHORTEST_NOTICE && content.is_dead_end()
}

fn asks_for_age(content: &Content, page: &Page) -> bool {
    let plain = content.first(GateWord::Age);
    let Some(question) = plain.or_else(|| content.first(GateWord::Years)) else { return false };
    if content.is_overlay(question) {
        return false;
    }
    let is_headed = content.is_headed(GateWord::Age);
    // "For those over 18" may also stand above a product, or a form for a newsletter or a message.
    let takes_address = |node: Node| node.tag() == Tag::Textarea || node.has_token("type", "email");
    let mut fields = content.tree.any_of(&[Tag::Input, Tag::Textarea]);
    let has_other_purpose = page.kind == PageKind::Product
        || fields.any(|field| takes_address(field) && !content.is_framed(field));
    let takes_any_button = is_headed || (plain.is_some() && !has_other_purpose);
    let after = content.tree.nodes(question.id()..question.id().saturating_add(ANSWER_WITHIN));
    let mut controls = after.filter(|node| !node.is_hidden());
    let Some(answer) = controls.find(|node| answers(*node, content, takes_any_button)) else {
        let is_notice = content.links.is_empty() && content.length <= SHORTEST_NOTICE;
        return is_headed && is_notice && content.says(GateWord::Barred);
    };
    if is_headed {
        return content.links.len() <= FEW_LINKS;
    }
    let dialog = question.lineage().find(|node| node.contains(answer));
    (plain.is_some() || !has_other_purpose)
        && content.links.is_empty()
        && content.length <= SHORT_NOTICE
        && !content.is_start_with_menu()
        && dialog.is_some_and(|dialog| !content.has_content_beside(dialog))
}

/// An age question in place of a page's content, among menus that nothing marks as such.
fn heading_asks_for_age(tree: &Tree, page: &Page) -> bool {
    let mut headings = tree.all(Tag::H1).filter(|heading| !heading.texts().all(Node::is_linked));
    let (Some(heading), None) = (headings.next(), headings.next()) else { return false };
    let is_asking = page.kind != PageKind::Product
        && GateWords::of(&heading.text(200)).has(GateWord::Age)
        && !heading.lineage().take(24).any(content::is_dialog);
    let assents = |node: Node| {
        let label = match node.tag() {
            Tag::Button | Tag::A => node.text(80),
            Tag::Input => node.raw("value").unwrap_or_default().to_owned(),
            _ => return false,
        };
        GateWords::of(&label).has(GateWord::Assent)
    };
    let mut panes = heading.lineage().skip(1).take(3).take_while(|pane| {
        pane.descendants().filter(|node| node.tag() == Tag::A).nth(FEW_LINKS).is_none()
    });
    is_asking && panes.any(|pane| pane.descendants().any(assents))
}

/// Whether a node lets the visitor answer an age question.
fn answers(node: Node, content: &Content, takes_any_button: bool) -> bool {
    let assents = |label: &str| GateWords::of(label).has(GateWord::Assent);
    let is_taken = || takes_any_button && !content.is_framed(node);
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
fn demands_login(content: &Content) -> bool {
    let Some(notice) = content.first(GateWord::LoginRequired) else { return false };
    content.links.is_empty()
        && content.length <= SHORTEST_NOTICE
        && !content.is_overlay(notice)
        && !content.is_start_with_menu()
}

fn announces_maintenance(content: &Content) -> bool {
    // A frame that a script is yet to fill has only its title, which may be that of a category.
    if !content.links.is_empty() || !(1..=SHORT_NOTICE).contains(&content.length) {
        return false;
    }
    let Some(notice) = content.first(GateWord::Maintenance) else {
        let is_called_closed =
            content.is_headed(GateWord::Maintenance) || content.is_called_closed();
        return is_called_closed && content.is_dead_end();
    };
    let is_all_there_is = !content.has_heading() && content.length <= SHORTEST_NOTICE;
    let is_announced = content.is_headed(GateWord::Maintenance) || content.is_called_closed();
    (is_announced || is_all_there_is || content.is_dead_end()) && !content.is_overlay(notice)
}
