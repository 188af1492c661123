//! One offer: its values, where each came from, and its edit.

use axum::{http::Method, response::Response};
use maud::{Markup, html};
use stocktake_catalog::{Availability, Condition, Edit, Field, Gtin, Offer, price, text};
use stocktake_operations::{
    access::Access,
    problem::{Problem, Result},
    target::Part,
    topics::{
        edits::{RemoveEdit, ReplaceEdit},
        offers::{GetOffer, OfferDetail, PublishedOffer},
        publications,
    },
    variant::name_of,
    web::Endpoint,
};
use stocktake_records::{report::Effect, shop::Shop};

use super::{health, products};
use crate::{
    advice::Adviser,
    fields::{check, hidden, input, select, variants},
    frame::Frame,
    route::endpoint,
    visit::Visit,
    widgets::{card, outward_link, picture, table},
    wording::{self, capitalised},
};

const CLEARABLE: [Field; 4] = [Field::Gtin, Field::Mpn, Field::Brand, Field::RegularPrice];

pub(super) const EDITED_IN_SETTINGS: &str = "This offer also has an edit in the shop's settings, \
    which the settings file or the API put there. It can only be taken back in the same way.";

/// An offer's id is in the query, since it can hold anything, even `/` or `..`.
pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        endpoint(Method::GET, "/shops/{shop}/offer", Access::READ, show),
        endpoint(Method::POST, "/shops/{shop}/offer", Access::EDIT, save),
    ]
}

pub(super) fn path(shop: &Shop) -> String {
    format!("/shops/{}/offer", shop.id)
}

/// The levels of `Camping > Mugs`.
pub(super) fn category(path: &str) -> Vec<String> {
    path.split('>').filter_map(|level| text::non_empty(level.trim().to_owned())).collect()
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let named = Part { of: shop, name: visit.form.exact("id").to_owned() };
    let detail = visit.perform(GetOffer {}, &named).await?;
    let shop = &named.of;
    let published = &detail.published;
    let adviser = Adviser::new(&visit, Some(&shop.id));
    let is_updating = publications::is_updating(&visit, shop).await?;
    let grid = format!("/shops/{}/products", shop.id);
    let back = visit.path_in("back", &grid);
    let form = visit.form::<ReplaceEdit>(&path(shop), &edit_fields(&detail, back));
    let content = html! {
        p { a href=(visit.href(back)) { "Back to the products" } }
        #offer .card.stack data-live { (summary(adviser, published, is_updating)) }
        @if shop.settings.edits.contains_key(&named.name) {
            p.callout.warn { (EDITED_IN_SETTINGS) }
        }
        .columns {
            (card(
                "Edit",
                "What you type here replaces the shop's value in every feed, also after a recrawl. \
                 A blank field keeps the shop's value.",
                &form,
            ))
            #values data-live {
                (card("Published values", "And where each came from.", &values(&published.offer)))
            }
        }
    };
    Frame::of_shop(&visit, shop, "/products").await?.live(is_updating).show(content).await
}

fn summary(adviser: Adviser<'_>, published: &PublishedOffer, is_updating: bool) -> Markup {
    let offer = &published.offer;
    html! {
        .product.large {
            (picture(offer.images.first()))
            div {
                h2 { (offer.title) }
                p.muted { (offer.id) " · " (outward_link(&offer.url, "Open in the shop")) }
                .row { (products::status_badge(published)) (health::updating(is_updating)) }
            }
        }
        @if published.refusal.is_some() || !published.findings.is_empty() {
            ul {
                @if let Some(refusal) = &published.refusal {
                    li { strong { "idealo refused it." } " " (refusal) }
                }
                @for finding in &published.findings {
                    li {
                        strong { (capitalised(finding.cause.summary())) }
                        @if finding.effect == Effect::LeftOut {
                            ", so it is left out of " (health::feed_names(&finding.feeds))
                        }
                        ". " span.muted { (adviser.on_cause(finding.cause)) }
                    }
                }
                @for note in &offer.notes { li.muted { (note.detail) } }
            }
        }
    }
}

fn value(offer: &Offer, field: Field) -> String {
    match field {
        Field::Currency => offer.currency.map(|it| it.to_string()).unwrap_or_default(),
        Field::Availability => wording::words(&offer.availability),
        Field::Condition => wording::words(&offer.condition),
        Field::Images => wording::counted(offer.images.len() as u64, "picture"),
        Field::UnitPrice => offer
            .unit_price
            .as_ref()
            .map(|it| format!("{} per {} {}", it.price, it.quantity, it.unit))
            .unwrap_or_default(),
        Field::Options => {
            let options = offer.options.iter().map(|(name, value)| format!("{name}: {value}"));
            options.collect::<Vec<_>>().join(", ")
        }
        _ => offer.text_of(&name_of(&field)).into_owned(),
    }
}

fn values(offer: &Offer) -> Markup {
    let rows = html! {
        @for field in Field::ALL.into_iter().filter(|field| offer.has(*field)) {
            tr {
                td.muted { (wording::words(&field)) }
                td.wraps { span.clamp { (value(offer, field)) } }
                td.muted {
                    @if let Some(origin) = offer.evidence.get(&field) { (wording::origin(*origin)) }
                }
            }
        }
        @for (name, values) in &offer.attributes {
            @let field = match name.as_str() {
                "gender" => Field::Gender,
                "age_group" => Field::AgeGroup,
                _ => Field::Attributes,
            };
            tr {
                td.muted { (name) }
                td.wraps { (values.join(", ")) }
                td.muted {
                    @if let Some(origin) = offer.evidence.get(&field) { (wording::origin(*origin)) }
                }
            }
        }
    };
    table(&["Field", "Value", "From"], &rows)
}

fn edit_fields(detail: &OfferDetail, back: &str) -> Markup {
    use Availability::{Backorder, InStock, OutOfStock, Preorder};
    let read = &detail.as_read;
    let edit = detail.edit.clone().unwrap_or_default();
    let over = |name, label| input(name, label).placeholder(text::cut(&read.text_of(name), 300));
    let stock = variants("As in the shop", &[InStock, OutOfStock, Preorder, Backorder]);
    let conditions =
        variants("As in the shop", &[Condition::New, Condition::Refurbished, Condition::Used]);
    let clearable = CLEARABLE.into_iter().filter(|field| read.has(*field));
    html! {
        (hidden("id", &read.id))
        (hidden("back", back))
        (over("title", "Title").maybe(edit.title.as_ref()))
        .fields {
            (over("gtin", "GTIN")
                .kind("numeric")
                .maybe(edit.gtin.as_ref().map(Gtin::as_str).as_ref()))
            (over("mpn", "MPN").maybe(edit.mpn.as_ref()))
            (over("brand", "Brand").maybe(edit.brand.as_ref()))
            (over("category", "Category")
                .maybe(edit.category.map(|levels| levels.join(" > ")).as_ref()))
            (select("availability", "Stock", &stock, &name_of(&edit.availability)))
            (select("condition", "Condition", &conditions, &name_of(&edit.condition)))
        }
        (over("price", "Price")
            .kind("decimal")
            .maybe(edit.price.map(price::for_typing).as_ref())
            .hint(
                "It stays when the shop's price changes, and channels refuse a price that differs \
                 from the shop's.",
            ))
        (over("description", "Description").rows(3).maybe(edit.description.as_ref()))
        (input("images", "Pictures")
            .rows(2)
            .placeholder(&read.images.join("\n"))
            .maybe(edit.images.map(|all| all.join("\n")).as_ref())
            .hint("One address a line, the main one first."))
        @if clearable.clone().next().is_some() {
            fieldset {
                legend { "Drop a value that is wrong in the shop" }
                @for field in clearable {
                    (check(
                        "clear",
                        &name_of(&field),
                        &wording::words(&field),
                        edit.clear.contains(&field),
                    ))
                }
            }
        }
        (check("exclude", "on", "Exclude this offer from all feeds", edit.exclude))
        .row {
            button.primary { "Save" }
            @if detail.edit.is_some() { button name="undo" value="all" { "Undo all edits" } }
        }
    }
}

async fn save(visit: Visit, shop: Shop) -> Result<Response> {
    let form = &visit.form;
    let grid = format!("/shops/{}/products", shop.id);
    let named = Part { of: shop, name: form.exact("id").to_owned() };
    if form.is_on("undo") {
        visit.perform(RemoveEdit {}, &named).await?;
        return visit.done(visit.path_in("back", &grid), "The shop's values count again.").await;
    }
    let earlier = visit.perform(GetOffer {}, &named).await?.edit.unwrap_or_default();
    let gtin = form.filled("gtin").map(|gtin| gtin.parse()).transpose();
    let gtin =
        gtin.map_err(|error| Problem::invalid(format!("This GTIN is not usable: {error}.")))?;
    let mut clear = form.choices("clear")?;
    clear.extend(earlier.clear.iter().filter(|field| !CLEARABLE.contains(field)));
    let edit = Edit {
        exclude: form.is_on("exclude"),
        title: form.filled("title"),
        description: form.filled("description"),
        brand: form.filled("brand"),
        gtin,
        mpn: form.filled("mpn"),
        price: form.amount("price")?,
        availability: form.optional_choice("availability")?,
        condition: form.optional_choice("condition")?,
        images: form.filled("images").map(|all| {
            all.lines().filter_map(|line| text::non_empty(line.trim().into())).collect()
        }),
        category: form.filled("category").map(|path| category(&path)),
        attributes: earlier.attributes,
        clear,
    };
    visit.perform(ReplaceEdit(edit), &named).await?;
    visit.done(visit.path_in("back", &grid), "Your edit is saved.").await
}
