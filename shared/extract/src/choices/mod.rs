//! The variants of a product whose page has choosers: drop-down lists, radio buttons or swatches.
//!
//! `chooser` tells them from a form's other controls. The variants then come from a table in the
//! page (`magento`, `table`) or from the choosers' own entries (`split`). Where `hooks` finds that
//! neither is enough, the page gives one offer with a note, and a crawl asks the shop for the rest
//! by the page's [`Choices`]. `addressed` reads choosers that consist of links, and `members` the
//! pages that have a row with a price and a button for each thing that they sell.

mod addressed;
mod chooser;
mod cost;
mod entry;
mod hooks;
mod listed;
mod magento;
mod members;
mod parts;
mod prestashop;
mod siblings;
mod split;
mod table;
mod variant;

pub(crate) use addressed::has_open_links;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
pub(crate) use siblings::{correct, product_of};
use stocktake_catalog::{Amount, Note, NoteKind, Offer};
use url::Url;

use crate::{
    Link, attributes,
    claim::{Claim, Context},
    visible::{self, Sighting, View},
};

/// The most combinations of choices that are made into offers, unless the shop lists them itself.
const MAX_COMBINATIONS: usize = 100;
/// The name of a chooser that the page does not name.
const NAMELESS: &str = "Option";

/// A product's choosers, and what its page shows with the choices that it has selected.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Choices {
    /// The choosers, in the page's order.
    pub choosers: Vec<Chooser>,
    /// The product as the page shows it, as one offer.
    pub shown: Offer,
    /// The product's address, without the choosers' fields.
    pub address: Url,
    /// The address that the markup gives to the variant shown, if it is another one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub variant_address: Option<Url>,
    /// How far the page alone tells the variants.
    pub coverage: Coverage,
}

/// How far a page alone tells a product's variants.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Coverage {
    /// It lists the variants, or states what each choice costs.
    Stated,
    /// Nothing says that a choice changes price or stock, so its offers assume that none does.
    Assumed,
    /// A choice may change them, and the page does not say how. It gives one offer.
    Unread,
    /// The choices make too many combinations. It gives one offer.
    TooMany,
}

/// One property that a shopper picks, such as the size.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Chooser {
    /// What the page calls it.
    pub name: String,
    /// The name under which its form sends it.
    pub field: Option<String>,
    /// Its entries, without the one that only asks for a choice.
    pub choices: Vec<Choice>,
    /// The place of the entry that is selected.
    pub selected: Option<usize>,
}

/// An entry of a chooser.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    /// Its text, without what that says about price and stock.
    pub label: String,
    /// What its form sends for it.
    pub value: String,
    /// It is marked as sold out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_sold_out: bool,
    #[serde(skip)]
    pub(crate) cost: Option<Cost>,
    #[serde(skip)]
    pub(crate) sku: Option<String>,
}

/// What an entry says that it costs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cost {
    /// So much more than the product's price, or less if it is negative.
    Surcharge(Decimal),
    /// So many hundredths of the product's price more or less.
    Percent(Decimal),
    /// The variant's whole price.
    Price(Amount),
    /// An amount after words, or in an attribute, that we do not know. It is the whole price if
    /// the page shows such an amount as the product's.
    Unconfirmed(Amount),
    /// An amount that fits neither a surcharge nor the price that the page shows.
    Unclear,
}

impl Chooser {
    /// The entry that is selected.
    pub fn selection(&self) -> Option<&Choice> {
        self.choices.get(self.selected?)
    }
}

impl Choices {
    /// Every way to pick one entry of each chooser; `None` if there are too many.
    pub fn combinations(choosers: &[Chooser]) -> Option<Vec<Vec<&Choice>>> {
        split::combinations(choosers, MAX_COMBINATIONS)
    }

    /// The address at which the form would ask for one choice of each chooser, if it were sent to
    /// the product by GET. `None` if a field is missing, or is one that could fill a cart.
    pub fn address_for(&self, picks: &[&Choice]) -> Option<Url> {
        let mut url = self.address.clone();
        for (chooser, choice) in self.choosers.iter().zip(picks) {
            let field = chooser.field.as_deref()?;
            let is_taken = self.address.query_pairs().any(|(name, _)| name == field);
            if is_taken || is_cart_field(field) {
                return None;
            }
            url.query_pairs_mut().append_pair(field, &choice.value);
        }
        Some(url)
    }

    /// The product as one offer, with a note that says why its variants are unread.
    pub fn unread(&self, reason: &str) -> Offer {
        let mut offer = self.shown.clone();
        offer.notes.push(self.unread_note(reason));
        offer
    }

    /// The note for variants that are unread. `reason` is a sentence.
    pub fn unread_note(&self, reason: &str) -> Note {
        let detail = format!("The variants by {} are unread. {reason}", self.names());
        Note { kind: NoteKind::VariantsUnread, detail }
    }

    /// The product as one offer, with a note that it has too many combinations.
    pub fn too_many(&self) -> Offer {
        let mut offer = self.shown.clone();
        let detail = format!(
            "The choices of {} make more than {MAX_COMBINATIONS} combinations, so the product is one offer.",
            self.names()
        );
        offer.notes.push(Note { kind: NoteKind::TooManyVariants, detail });
        offer
    }

    fn names(&self) -> String {
        let names: Vec<&str> = self.choosers.iter().map(|chooser| chooser.name.as_str()).collect();
        names.join(", ")
    }
}

fn is_cart_field(field: &str) -> bool {
    let field = field.to_ascii_lowercase();
    ["cart", "basket", "warenkorb"].iter().any(|word| field.contains(word))
        || matches!(field.as_str(), "add" | "buy" | "action")
}

/// Replaces a page's single offer with its variants, if it has choosers. Variants that it
/// lists already only get their options. `links` gets the variants' pages that only a list names.
pub(crate) fn read<'t>(
    view: &View<'t>,
    prices: &[Sighting<'t>],
    claims: &[Claim],
    context: &Context,
    offers: &mut Vec<Offer>,
    links: &mut Vec<Link>,
) -> Option<Choices> {
    let product = offers.first()?;
    if offers.len() > 1 {
        if offers.len() <= MAX_COMBINATIONS && offers.iter().all(|offer| offer.options.is_empty()) {
            let (choosers, _) = chooser::find(visible::controls(view), product, context);
            listed::add_options(offers, &choosers);
        }
        return None;
    }
    if claims.iter().any(|claim| !claim.variants.is_empty()) {
        return None;
    }
    if let Some(members) = members::read(view, prices, product, context) {
        *offers = members;
        return None;
    }
    let mut controls = visible::controls(view);
    addressed::resolve(view, &mut controls);
    links.extend(addressed::links(view, &controls));
    addressed::withdraw_parent(view, &controls, offers.first_mut()?);
    controls.retain(|control| !addressed::leads_away(view, control));
    if controls.is_empty() {
        return None;
    }
    let mut shown = offers.first()?.clone();
    let listed = magento::read(view, &controls, &mut shown, context);
    if listed.is_none()
        && let Some(name) = chooser::unfilled(&controls)
    {
        let detail = format!("The variants by {name} are unread. A script fills their list.");
        offers.first_mut()?.notes.push(Note { kind: NoteKind::VariantsUnread, detail });
        return None;
    }
    let (choosers, controls) = chooser::find(controls, &shown, context);
    attributes::follow_choosers(&mut shown, &choosers);
    attributes::follow_choosers(offers.first_mut()?, &choosers);
    if listed.is_none() && choosers.iter().all(|chooser| chooser.choices.len() < 2) {
        return None;
    }
    prestashop::identify(view, &controls, &mut shown);
    let address = without_fields(context.product_url(), &choosers);
    let variant_address = claims
        .iter()
        .filter_map(|claim| Url::parse(&claim.product.url).ok())
        .find(|url| url.origin() == address.origin() && *url != address);
    let mut choices =
        Choices { choosers, shown, address, variant_address, coverage: Coverage::Stated };
    if let Some(rows) = listed.or_else(|| table::read(view, &choices, context)) {
        *offers = variant::offers(&choices, rows);
        return Some(choices);
    }
    let hooks = hooks::find(view, &controls);
    let (coverage, rows) = split::read(&choices, hooks);
    choices.coverage = coverage;
    *offers = match coverage {
        Coverage::Stated | Coverage::Assumed => variant::offers(&choices, rows),
        Coverage::Unread => vec![choices.unread("The page does not say what each one costs.")],
        Coverage::TooMany => vec![choices.too_many()],
    };
    Some(choices)
}

fn without_fields(mut url: Url, choosers: &[Chooser]) -> Url {
    let is_choice = |(name, value): &(String, String)| {
        choosers.iter().any(|chooser| {
            chooser.field.as_ref() == Some(name)
                && chooser.choices.iter().any(|choice| choice.value == *value)
        })
    };
    let mut pairs: Vec<_> = url.query_pairs().into_owned().collect();
    if pairs.iter().any(is_choice) {
        pairs.retain(|pair| !is_choice(pair));
        url.set_query(None);
        if !pairs.is_empty() {
            url.query_pairs_mut().extend_pairs(pairs);
        }
    }
    url
}
