//! How a shop is crawled and published, and deleting it.

use axum::response::Response;
use maud::html;
use stocktake_operations::{
    problem::{Problem, Result},
    target::Target,
    topics::{
        settings::{GetSettings, ReplaceSettings},
        shops::DeleteShop,
    },
    variant::name_of,
    web::Endpoint,
};
use stocktake_records::{
    settings::{SourceChoice, UnknownStock},
    shop::Shop,
};

use super::path;
use crate::{
    fields::{input, options, select, submit},
    route::{action, page},
    visit::{Button, Visit},
    widgets::card,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<GetSettings>("/shops/{shop}/settings", show),
        action::<ReplaceSettings>("/shops/{shop}/settings", save),
        action::<DeleteShop>("/shops/{shop}/delete", delete),
    ]
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let settings = visit.perform(GetSettings {}, &shop).await?;
    let crawl = &settings.crawl;
    let feeds = &settings.feeds;
    let sources = options(&[
        ("auto", "The best that works"),
        ("feed", "Only a feed"),
        ("api", "Only the platform's API"),
        ("pages", "Only the shop's pages"),
    ]);
    let browsers = options(&[
        ("auto", "Where it is needed"),
        ("always", "For every page"),
        ("never", "Never"),
    ]);
    let fills = options(&[
        ("auto", "After an API, if they have GTINs"),
        ("always", "After an API or a feed"),
        ("never", "Never"),
    ]);
    let stock = options(&[
        ("in_stock", "List it as in stock"),
        ("out_of_stock", "List it as sold out"),
        ("leave_out", "Leave it out"),
    ]);
    let pictures = options(&[
        ("", "Some of a shop, none of a feed"),
        ("some", "Up to 200 new ones"),
        ("all", "All new ones"),
        ("none", "None"),
    ]);
    let chosen_pictures = feeds.pictures.as_ref().map(name_of).unwrap_or_default();
    let crawling = html! {
        .fields {
            (select("source", "Source", &sources, &name_of(&crawl.source)))
            (select("browser", "Use a browser", &browsers, &name_of(&crawl.browser)))
            (input("language", "Language")
                .maybe(crawl.language.as_ref())
                .placeholder("As the shop chooses")
                .hint("Such as de-DE."))
        }
        .fields {
            (input("rate", "Requests a second")
                .kind("decimal")
                .value(&crawl.rate)
                .hint("At most the operator's cap."))
            (input("concurrency", "Requests at once").kind("numeric").value(&crawl.concurrency))
            (input("max_pages", "Most pages in a crawl").kind("numeric").value(&crawl.max_pages))
        }
        .fields {
            (input("max_hours", "Most hours of a crawl").kind("numeric").value(&crawl.max_hours))
            (input("max_depth", "Most links from the start")
                .kind("numeric")
                .maybe(crawl.max_depth.as_ref())
                .placeholder("No limit"))
            (select("fill", "Fill in from product pages", &fills, &name_of(&crawl.fill)))
        }
        .fields { (select("pictures", "Check pictures", &pictures, &chosen_pictures)) }
    };
    let publishing = html! {
        .fields {
            (select("unknown_stock", "If stock is unknown", &stock, &name_of(&feeds.unknown_stock)))
            (input("currency", "Currency")
                .maybe(feeds.currency.as_ref())
                .placeholder("As the shop says")
                .hint("For prices that name none."))
            (input("stale_days", "Days to keep stale offers")
                .kind("numeric")
                .value(&feeds.stale_days)
                .hint("While their pages cannot be read."))
        }
    };
    let fields = html! {
        (card("Crawling", "These count from the next crawl.", &crawling))
        (card("Feeds", "", &publishing))
        (submit("Save"))
    };
    let question = format!("Delete {} with its feeds? This cannot be undone.", shop.label());
    let delete = Button::danger("Delete this shop").asking(&question);
    let content = html! {
        (visit.form::<ReplaceSettings>(&path(&shop, ""), &fields))
        @if visit.may::<DeleteShop>() {
            (card(
                "Delete the shop",
                "Its feed addresses stop working, and its offers, edits and credentials are \
                 deleted.",
                &visit.button::<DeleteShop>(&format!("/shops/{}/delete", shop.id), delete),
            ))
        }
    };
    super::show(&visit, &shop, false, content).await
}

async fn save(visit: Visit, shop: Shop) -> Result<Response> {
    let form = &visit.form;
    let mut settings = shop.settings.clone();
    let crawl = &mut settings.crawl;
    let feeds = &mut settings.feeds;
    crawl.source = form.choice::<SourceChoice>("source")?;
    crawl.browser = form.optional_choice("browser")?.unwrap_or(crawl.browser);
    crawl.language = form.filled("language");
    crawl.rate = form.number("rate")?.unwrap_or(crawl.rate);
    crawl.concurrency = form.number("concurrency")?.unwrap_or(crawl.concurrency);
    crawl.max_pages = form.number("max_pages")?.unwrap_or(crawl.max_pages);
    crawl.max_hours = form.number("max_hours")?.unwrap_or(crawl.max_hours);
    if !form.all("max_depth").is_empty() {
        crawl.max_depth = form.number("max_depth")?;
    }
    crawl.fill = form.optional_choice("fill")?.unwrap_or(crawl.fill);
    if !form.all("pictures").is_empty() {
        feeds.pictures = form.optional_choice("pictures")?;
    }
    feeds.unknown_stock = form.choice::<UnknownStock>("unknown_stock")?;
    feeds.stale_days = form.number("stale_days")?.unwrap_or(feeds.stale_days);
    let currency = form.filled("currency").map(|code| code.parse()).transpose();
    feeds.currency = currency.map_err(Problem::invalid)?;
    super::save(&visit, &shop, settings).await
}

async fn delete(visit: Visit, shop: Shop) -> Result<Response> {
    visit.perform(DeleteShop {}, &shop).await?;
    visit.done("/", &format!("{} is deleted.", shop.label())).await
}
