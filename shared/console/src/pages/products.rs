//! The grid of a shop's offers: search, filters, editing many at once, and importing GTINs.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_catalog::{Edit, Field, Offer};
use stocktake_operations::{
    problem::{Problem, Result},
    reply::{self, Page},
    topics::{
        edits::{EditOffers, PreviewEdits},
        gtin_import::ImportGtins,
        offers::{ListOffers, PublishedOffer},
        publications,
    },
    variant::named,
    web::{Endpoint, from_query},
};
use stocktake_records::{report::Effect, shop::Shop};

use super::{add, health, offer};
use crate::{
    fields::{attribute_if, bare_select, hidden, options},
    frame::Frame,
    route::{action, page},
    visit::{Visit, with_query},
    widgets::{Tone, badge, empty, picture},
    wording::{self, counted, number},
};

const PAGE_SIZE: usize = 50;
const FILTERS: [(&str, &str); 5] = [
    ("no_gtin", "No GTIN"),
    ("left_out", "Left out"),
    ("stale", "Stale"),
    ("mismatch", "Mismatch"),
    ("edited", "Edited"),
];
/// Filters that other pages link to.
const LINKED_FILTERS: [&str; 3] = ["held", "cause", "left_out_of"];

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<ListOffers>("/shops/{shop}/products", show),
        action::<EditOffers>("/shops/{shop}/products", edit_many),
        action::<ImportGtins>("/shops/{shop}/gtins", import),
    ]
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let list = ListOffers { limit: Some(PAGE_SIZE), ..from_query(&visit.query)? };
    let offers = visit.perform(list.clone(), &shop).await?;
    let is_updating = publications::is_updating(&visit, &shop).await?;
    let frame = Frame::of_shop(&visit, &shop, "/products").await?.live(is_updating);
    let show_all = html! { a.button href=(visit.href(&visit.path)) { "Show all offers" } };
    let content = html! {
        @if !offers.items.is_empty() || !visit.query.is_empty() { (toolbar(&visit, &list)) }
        #offers .stack data-live {
            @if offers.items.is_empty() && visit.query.is_empty() {
                (health::unpublished(&visit, &shop, "No offers yet"))
            } @else if offers.items.is_empty() {
                (empty("No offer matches", "Try fewer words, or take a filter off.", &show_all))
            } @else {
                .heading {
                    p.muted {
                        (counted(offers.total.unwrap_or_default(), "offer")) " "
                        (health::updating(is_updating))
                    }
                    @if visit.may::<ImportGtins>() { a href="#import" { "GTINs from a file" } }
                }
                (grid(&visit, &shop, &offers.items))
                (pager(&visit, reply::offset(list.after.as_deref())?, &offers))
            }
        }
        @if visit.may::<ImportGtins>() && !offers.items.is_empty() { (import_form(&visit, &shop)) }
    };
    frame.show(content).await
}

fn toolbar(visit: &Visit, list: &ListOffers) -> Markup {
    let chip = |name: &str, label: &str| {
        let is_on = visit.form.is_on(name);
        let toggled = visit.here_with(&[(name, if is_on { "" } else { "true" }), ("after", "")]);
        let current = attribute_if(is_on, "true");
        html! { a href=(visit.href(&toggled)) aria-current=[current] { (label) } }
    };
    let filters = FILTERS.iter().map(|filter| filter.0).chain(LINKED_FILTERS);
    html! {
        form.joined role="search" action=(visit.href(&visit.path)) {
            @for name in filters.filter(|name| visit.form.is_on(name)) {
                (hidden(name, visit.form.text(name)))
            }
            input type="search" name="search" value=(list.search) aria-label="Search"
                placeholder="Search by title, id, SKU, GTIN or brand";
            button { "Search" }
        }
        nav.chips aria-label="Filters" {
            @for (name, label) in FILTERS { (chip(name, label)) }
            @if list.held { (chip("held", "Held")) }
            @if let Some(cause) = list.cause {
                (chip("cause", &wording::capitalised(cause.summary())))
            }
            @if let Some(feed) = list.left_out_of {
                (chip("left_out_of", &format!("Left out of {feed}")))
            }
        }
    }
}

fn grid(visit: &Visit, shop: &Shop, offers: &[PublishedOffer]) -> Markup {
    let may_edit = visit.may::<EditOffers>();
    let changes = options(&[
        ("brand", "Set brand"),
        ("category", "Set category"),
        ("google_product_category", "Set Google's category"),
        ("condition", "Set condition"),
    ]);
    let fields = html! {
        (hidden("back", &visit.here_with(&[])))
        .card.flush {
            table {
                thead {
                    tr {
                        @if may_edit {
                            th {
                                input type="checkbox" data-select-all
                                    aria-label="Select all on this page";
                            }
                        }
                        @for heading in ["Product", "Price", "Stock", "GTIN", "Feeds"] {
                            th scope="col" { (heading) }
                        }
                    }
                }
                tbody { @for offer in offers { (row(visit, shop, offer, may_edit)) } }
            }
        }
        .card.row.bulk {
            (bare_select("field", "What to change in the selected offers", &changes, ""))
            input name="value" aria-label="New value" placeholder="New value";
            .row {
                button.primary.small name="do" value="set" { "Apply" }
                button.small name="do" value="exclude" { "Exclude" }
                button.small name="do" value="include" { "Include" }
            }
        }
    };
    visit.form::<EditOffers>(&visit.path, &fields)
}

/// Where a field's value came from.
fn origin(offer: &Offer, field: Field) -> Markup {
    html! {
        @if let Some(origin) = offer.evidence.get(&field) {
            small { "from " (wording::origin(*origin)) }
        }
    }
}

/// One badge for an offer's most serious state, such as "Left out of Google" or "Listed".
pub(super) fn status_badge(published: &PublishedOffer) -> Markup {
    let findings = &published.findings;
    let left_out = findings.iter().filter(|finding| finding.effect == Effect::LeftOut);
    let weightiest = left_out.min_by_key(|finding| finding.cause.is_intended());
    let warnings = findings.iter().filter(|finding| finding.effect == Effect::Warning).count();
    html! {
        @if published.refusal.is_some() { (badge(Tone::Bad, "Refused by idealo")) }
        @else if published.held { (badge(Tone::Warn, "Change held")) }
        @else if let Some(finding) = weightiest {
            @let tone = if finding.cause.is_intended() { Tone::Plain } else { Tone::Bad };
            (badge(tone, &format!("Left out of {}", health::feed_names(&finding.feeds))))
        }
        @else if published.offer.stale { (badge(Tone::Warn, "Stale")) }
        @else if warnings > 0 { (badge(Tone::Warn, &counted(warnings as u64, "warning"))) }
        @else { (badge(Tone::Good, "Listed")) }
    }
}

fn row(visit: &Visit, shop: &Shop, published: &PublishedOffer, may_edit: bool) -> Markup {
    let offer = &published.offer;
    let back = visit.here_with(&[]);
    let detail = with_query(&offer::path(shop), [("id", offer.id.as_str()), ("back", &back)]);
    let title = if offer.title.is_empty() { &offer.id } else { &offer.title };
    html! {
        tr {
            @if may_edit {
                td.tick {
                    input type="checkbox" name="id" value=(offer.id)
                        aria-label={ "Select " (title) };
                }
            }
            td.wide {
                .product {
                    (picture(offer.images.first()))
                    div {
                        a.clamp href=(visit.href(&detail)) { (title) }
                        small {
                            (offer.id)
                            @if let Some(brand) = &offer.brand { " · " (brand) }
                            @if published.edited { " · edited" }
                        }
                        @if let Some(refusal) = &published.refusal {
                            small { "idealo: " (refusal) }
                        }
                    }
                }
            }
            td { (wording::price(offer)) (origin(offer, Field::Price)) }
            td { (wording::words(&offer.availability)) (origin(offer, Field::Availability)) }
            td {
                @if let Some(gtin) = &offer.gtin { (gtin.as_str()) (origin(offer, Field::Gtin)) }
                @else { span.muted { "No GTIN" } }
            }
            td { (status_badge(published)) }
        }
    }
}

fn pager(visit: &Visit, offset: u64, offers: &Page<PublishedOffer>) -> Markup {
    let link = |after: &str| visit.href(&visit.here_with(&[("after", after)]));
    let earlier = offset.saturating_sub(PAGE_SIZE as u64).to_string();
    html! {
        @if offset > 0 || offers.next.is_some() {
            nav.pager aria-label="Pages" {
                span.muted {
                    (number(offset + 1)) " to " (number(offset + offers.items.len() as u64))
                }
                @if offset > 0 { a.button.small rel="prev" href=(link(&earlier)) { "Previous" } }
                @if let Some(next) = &offers.next {
                    a.button.small rel="next" href=(link(next)) { "Next" }
                }
            }
        }
    }
}

fn import_form(visit: &Visit, shop: &Shop) -> Markup {
    let fields = html! { .joined { (add::file_field("Spreadsheet")) button { "Import" } } };
    html! {
        section #import .card.stack {
            header {
                h2 { "Import GTINs" }
                p.muted {
                    "A CSV or Excel file with a column " code { "id" } " or " code { "sku" }
                    ", and a column " code { "gtin" } " or " code { "ean" } "."
                }
            }
            (visit.form::<ImportGtins>(&format!("/shops/{}/gtins", shop.id), &fields))
        }
    }
}

async fn edit_many(visit: Visit, shop: Shop) -> Result<Response> {
    let form = &visit.form;
    let mut set = Edit::default();
    let mut unset = Vec::new();
    match (form.text("do"), form.text("field"), form.filled("value")) {
        ("exclude", ..) => set.exclude = true,
        ("include", ..) => unset.push("exclude".to_owned()),
        (_, _, None) => return Err(Problem::invalid("Type the new value.")),
        (_, "brand", brand) => set.brand = brand,
        (_, "category", Some(path)) => set.category = Some(offer::category(&path)),
        (_, "condition", Some(name)) => {
            set.condition = Some(named(&name.to_lowercase())?);
        }
        (_, attribute, Some(value)) => drop(set.attributes.insert(attribute.to_owned(), value)),
    }
    let ids: Vec<_> = form.all("id").into_iter().map(str::to_owned).collect();
    let is_excluded_in_settings =
        |id: &&String| shop.settings.edits.get(*id).is_some_and(|it| it.exclude);
    if !unset.is_empty()
        && let Some(id) = ids.iter().find(is_excluded_in_settings)
    {
        return Err(Problem::conflict(format!("{id}: {}", offer::EDITED_IN_SETTINGS)));
    }
    let text = format!("The change to {} is saved.", counted(ids.len() as u64, "offer"));
    let change = EditOffers { ids, set, unset };
    let preview = visit.perform(PreviewEdits(change.clone()), &shop).await?;
    if let Some(question) = visit.question_about(&preview.large_losses) {
        return Ok(question);
    }
    visit.perform(change, &shop).await?;
    visit.done(visit.path_in("back", &visit.path), &text).await
}

async fn import(visit: Visit, shop: Shop) -> Result<Response> {
    let outcome = visit.perform(ImportGtins { content: visit.form.file()?.1 }, &shop).await?;
    let mut sentences = vec![format!("{} imported.", counted(outcome.imported, "GTIN"))];
    if outcome.unchanged > 0 {
        sentences.push(format!("{} had theirs already.", counted(outcome.unchanged, "offer")));
    }
    if outcome.skipped > 0 {
        sentences.push(format!("{} could not be used.", counted(outcome.skipped, "row")));
    }
    sentences.extend(outcome.reasons.into_iter().take(10));
    visit.done(&format!("/shops/{}/products", shop.id), &sentences.join("\n")).await
}
