//! Makes an offer of each row, on a page that sells several things which have no page of their own.

use stocktake_catalog::{Amount, Availability, Field, Note, NoteKind, Offer, Origin};

use super::variant;
use crate::{
    claim::{self, Context},
    visible::{self, Labelled, Member, Ordered, Says, Sighting, Standing, View},
    words::{Meaning, fold},
};

const FORMER: [Meaning; 2] = [Meaning::Former, Meaning::Regular];
/// Prices in a row that are not what one of it costs.
const OTHER_PRICES: [Meaning; 9] = [
    Meaning::Recommended,
    Meaning::Saving,
    Meaning::Instalment,
    Meaning::Member,
    Meaning::Shipping,
    Meaning::Threshold,
    Meaning::Surcharge,
    Meaning::PerUnit,
    Meaning::Bulk,
];

/// The members' offers, if the page has members and no price of its own.
pub(super) fn read<'t>(
    view: &View<'t>,
    shown: &[Sighting<'t>],
    product: &Offer,
    context: &Context,
) -> Option<Vec<Offer>> {
    let (ordered, members) = visible::members(view, shown, &context.locale)?;
    let has_note = |kind| product.notes.iter().any(|note| note.kind == kind);
    if ordered == Ordered::ByQuantity && has_note(NoteKind::GroupOfProducts) {
        return None;
    }
    // Below a product that is priced on request or has a price of its own, the rows are accessories.
    if let Some(instead) = visible::instead_of_price(view)
        && matches!(instead.says, Says::OnRequest | Says::Free)
        && instead.node.id() < members.first()?.row.id()
    {
        return None;
    }
    let is_in_rows = |price: &Sighting| members.iter().any(|it| it.row.contains(price.node));
    let is_listed =
        members.iter().flat_map(|it| &it.prices).any(|it| Some(it.amount) == product.price);
    let has_own_price = shown.iter().any(|price| {
        Some(price.amount) == product.price
            && price.standing == Standing::Main
            && !is_in_rows(price)
    });
    if has_own_price && !is_listed && !has_note(NoteKind::PriceRange) {
        return None;
    }
    let labelled = visible::labelled(view);
    let mut offers: Vec<Offer> =
        members.iter().map(|member| offer_of(member, product, &labelled, context)).collect();
    let is_unread =
        |(member, offer): &(&Member, &Offer)| member.has_chooser || offer.price.is_none();
    let unread = members.iter().zip(&offers).find(is_unread);
    if let Some((member, _)) = unread {
        let detail = format!("The page does not say clearly what {} costs.", member.name);
        offers[0].notes.push(Note { kind: NoteKind::VariantsUnread, detail });
    }
    Some(offers)
}

fn offer_of(member: &Member, product: &Offer, labelled: &[Labelled], context: &Context) -> Offer {
    let mut offer = Offer {
        url: product.url.clone(),
        title: product.title.clone(),
        description: product.description.clone(),
        brand: product.brand.clone(),
        category: product.category.clone(),
        condition: product.condition,
        currency: product.currency.or_else(|| member.prices.iter().find_map(|it| it.currency)),
        availability: member.availability,
        ..Offer::default()
    };
    let (price, regular) = prices(member, &offer);
    offer.set_prices(price, regular);
    if price.is_none() {
        let detail = "Its row shows no price, or several.".to_owned();
        offer.notes.push(Note { kind: NoteKind::PriceInDoubt, detail });
    }
    offer.notes.extend(product.notes.iter().filter(|it| it.kind == NoteKind::NetPrice).cloned());
    if member.availability == Availability::Unknown {
        offer.availability = product.availability;
    }
    for found in labelled.iter().filter(|found| member.row.contains(found.node)) {
        if found.kind.has(Meaning::Gtin) {
            claim::set_gtin(&mut offer, &found.value);
        } else if found.kind.has(Meaning::Sku) && offer.sku.is_none() {
            offer.sku = claim::code(&found.value);
        }
    }
    offer.images.extend(crate::pictures::in_row(member.row, context));
    if offer.images.is_empty() {
        offer.images.clone_from(&product.images);
    }
    for field in [Field::Description, Field::Brand, Field::Category, Field::Condition] {
        offer.evidence.extend(product.evidence.get_key_value(&field));
    }
    if stands_alone(&member.name, &product.title) {
        offer.title.clone_from(&member.name);
    } else {
        offer.group_id = Some(variant::group_id(product, &product.url));
        variant::name(&mut offer, [(super::NAMELESS.to_owned(), member.name.clone())].into());
    }
    offer.credit(Origin::Text);
    offer.evidence.remove(&Field::Url);
    offer
}

/// Whether a name needs no heading before it: "Hearth Dutch Oven" under "Hearth Cast Iron" does
/// not, and "Dark Blue" does.
fn stands_alone(name: &str, heading: &str) -> bool {
    let name = fold(name);
    let heading = fold(heading);
    let is_shared = |word: &str| word.len() > 3 && heading.split(' ').any(|own| own == word);
    name.split_whitespace().count() > 1 && name.split_whitespace().any(is_shared)
}

/// The one price to pay in a row, and its former one.
fn prices(member: &Member, offer: &Offer) -> (Option<Amount>, Option<Amount>) {
    let mut own: Vec<&Sighting> = member.prices.iter().collect();
    own.retain(|it| {
        let is_foreign = it.currency.is_some() && it.currency != offer.currency;
        !is_foreign && it.measure.is_none() && !it.roles.has_any(&OTHER_PRICES)
    });
    if own.iter().any(|it| !it.roles.has(Meaning::Net)) {
        own.retain(|it| !it.roles.has(Meaning::Net));
    }
    let (former, mut paid): (Vec<&Sighting>, _) =
        own.iter().partition(|it| it.roles.has_any(&FORMER));
    let mut regular = former.iter().map(|it| it.amount).max();
    if paid.is_empty() {
        // A "regular price" is paid where there is no other.
        paid.extend(former.iter().filter(|it| !it.roles.has(Meaning::Former)));
    } else if paid.iter().any(|it| it.roles.has(Meaning::Current)) {
        regular = regular.or(paid.iter().map(|it| it.amount).max());
        paid.retain(|it| it.roles.has(Meaning::Current));
    }
    match paid.split_first() {
        Some((first, others)) if others.iter().all(|it| it.amount == first.amount) => {
            (Some(first.amount), regular)
        }
        _ => (None, None),
    }
}
