//! The three ways to add a shop: by address, by file, and by connecting a platform.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_operations::{
    problem::Result,
    topics::{
        diagnoses::Diagnose,
        schedules::SetSchedule,
        shops::{AddShop, UploadFeed},
    },
    web::Endpoint,
};
use stocktake_platforms::Platform;
use stocktake_records::{schedule::Cadence, shop::Shop};
use url::Url;

use crate::{
    fields::{Options, attribute_if, input, select},
    frame::Frame,
    route::{action, page},
    visit::{Visit, with_query},
    widgets::card,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<AddShop>("/add", show),
        action::<Diagnose>("/add", diagnose),
        action::<UploadFeed>("/add/file", upload),
        action::<AddShop>("/add/platform", add_for_platform),
    ]
}

/// The four steps from an address to feeds, with step `current` marked. The first step is 0.
pub(super) fn steps(current: usize) -> Markup {
    html! {
        ol.steps {
            @for (place, step) in ["Address", "Diagnosis", "Crawl", "Feeds"].iter().enumerate() {
                li aria-current=[attribute_if(place == current, "step")] { (step) }
            }
        }
    }
}

/// A field that the script fills with the browser's time zone.
pub(super) fn time_zone() -> Markup {
    html! { input type="hidden" name="time_zone"; }
}

/// Adds a shop. A new one is crawled each night, so that its feeds stay current unasked.
pub(super) async fn add_with_schedule(visit: &Visit, add: AddShop) -> Result<Shop> {
    let added = visit.perform(add, &()).await?;
    let shop = visit.find(&added.id.0).await?;
    if added.schedule.is_none() && added.latest_crawl.is_none() {
        let known =
            visit.form.filled("time_zone").filter(|name| jiff::tz::TimeZone::get(name).is_ok());
        let time_zone = known.unwrap_or_else(|| "UTC".to_owned());
        let cadence = Cadence::Daily { at: "03:00".to_owned(), time_zone };
        visit.perform(SetSchedule { cadence, paused: false }, &shop).await?;
    }
    Ok(shop)
}

pub(super) fn file_field(label: &str) -> Markup {
    html! { input type="file" name="file" required aria-label=(label); }
}

pub(super) fn shop_url_field(value: Option<&Url>) -> Markup {
    html! {
        (input("shop_url", "Your shop's address")
            .kind("url")
            .maybe(value)
            .placeholder("www.your-shop.example")
            .hint("Only for a product export of your platform, which has no links."))
    }
}

async fn show(visit: Visit, (): ()) -> Result<Response> {
    let address = html! {
        .joined {
            input name="url" inputmode="url" autocapitalize="none" spellcheck="false" required
                autofocus
                value=(visit.form.text("url")) placeholder="www.your-shop.example"
                    aria-label="Shop or feed address";
            button.primary { "Check it" }
        }
    };
    let file = html! {
        (file_field("Feed file"))
        (shop_url_field(None))
        .row { button { "Upload" } }
    };
    let platforms: Options =
        Platform::all().iter().map(|it| (it.name.into(), it.title.into())).collect();
    let platform = html! {
        (time_zone())
        (select("platform", "Platform", &platforms, ""))
        (input("url", "Shop address").kind("url").placeholder("www.your-shop.example").required())
        .row { button { "Continue" } }
    };
    let formats = format!(
        "CSV, TSV, XML or Excel, packed or not, of up to {} MB.",
        visit.config().max_upload_bytes >> 20
    );
    let content = html! {
        .stack.narrow {
            (steps(0))
            (card(
                "Paste an address",
                "Your shop's home page is enough. A category, a sitemap or an existing feed works \
                 too.",
                &visit.form::<Diagnose>("/add", &address),
            ))
            .columns {
                (card("Or upload a feed", &formats, &visit.form::<UploadFeed>("/add/file", &file)))
                (card(
                    "Or connect a platform",
                    "Gives every variant and GTIN, in a few requests.",
                    &visit.form::<AddShop>("/add/platform", &platform),
                ))
            }
        }
    };
    Frame::new(&visit, "Add a shop", &html! {}).show(content).await
}

async fn diagnose(visit: Visit, (): ()) -> Result<Response> {
    let url = Some(visit.form.text("url").to_owned());
    let diagnosis = visit.perform(Diagnose { url, shop: None }, &()).await?;
    Ok(visit.go(&format!("/diagnoses/{}", diagnosis.id)))
}

async fn upload(visit: Visit, (): ()) -> Result<Response> {
    let (name, content) = visit.form.file()?;
    let name = visit.form.filled("name").unwrap_or(name);
    let shop_url = visit.form.filled("shop_url");
    let shop = visit.perform(UploadFeed { name, shop_url, content }, &()).await?;
    super::crawls::start(&visit, &shop.id).await
}

async fn add_for_platform(visit: Visit, (): ()) -> Result<Response> {
    let add = AddShop { url: Some(visit.form.text("url").to_owned()), diagnosis: None };
    let path = format!("/shops/{}/settings/connections", add_with_schedule(&visit, add).await?.id);
    Ok(visit.go(&with_query(&path, [("platform", visit.form.text("platform"))])))
}
