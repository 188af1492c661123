//! The feeds beside the usual three: further channels, and the list of custom feeds.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_catalog::{Channel, custom_feed::Preset};
use stocktake_feeds::write::Definition;
use stocktake_operations::{
    problem::Result,
    topics::settings::{GetSettings, ReplaceSettings},
    web::Endpoint,
};
use stocktake_records::{settings::Settings, shop::Shop};

use crate::{
    fields::{check, input, submit},
    route::{action, page},
    visit::{Button, Visit, with_query},
    widgets::{card, table},
    wording::counted,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<GetSettings>("/shops/{shop}/settings/channels", show),
        action::<ReplaceSettings>("/shops/{shop}/settings/channels", save),
    ]
}

fn custom_feeds(visit: &Visit, shop: &Shop, settings: &Settings) -> Markup {
    let editor = super::path(shop, "/custom-feed");
    let link = |key, value| visit.href(&with_query(&editor, [(key, value)]));
    let rows = html! {
        @for feed in &settings.custom_feeds {
            tr {
                td.wide { a href=(link("feed", feed.name.as_str())) { (feed.file_name()) } }
                td.muted { (counted(feed.columns.0.len() as u64, "column")) }
                td.actions {
                    (visit.button::<ReplaceSettings>(
                        &format!("{editor}/remove"),
                        Button::small("Remove").sending("feed", feed.name.as_str()),
                    ))
                }
            }
        }
    };
    html! {
        @if !settings.custom_feeds.is_empty() { (table(&["Feed", "Size", ""], &rows)) }
        @if visit.may::<ReplaceSettings>() {
            .row {
                a.button href=(visit.href(&editor)) { "New custom feed" }
                @for preset in Preset::ALL {
                    a.button href=(link("preset", preset.name)) { "For " (preset.title) }
                }
            }
        }
        p.muted { "Awin, Prisjakt and Klarna need none: give them the address of your Google feed." }
    }
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let settings = visit.perform(GetSettings {}, &shop).await?;
    let fields = html! {
        @for channel in Channel::all().filter(|channel| channel.is_extra()) {
            div {
                (check("extra", channel.as_str(), &channel.to_string(), settings.wants(channel)))
                small.muted { (Definition::of(channel).files[0].set_up) }
            }
        }
        .fields {
            (input("seller_name", "Your name as a seller")
                .maybe(settings.feeds.seller_name.as_ref())
                .placeholder("The shop's domain"))
        }
        (check("gzip", "yes", "Also write each feed gzipped", settings.feeds.gzip))
        (submit("Save"))
    };
    let content = html! {
        (card(
            "Channels",
            "Google and Meta always get a feed, and idealo once it has your terms.",
            &visit.form::<ReplaceSettings>(&visit.path, &fields),
        ))
        (card(
            "Custom feeds",
            "For any other site: a table, XML or JSON with the columns that it asks for.",
            &custom_feeds(&visit, &shop, &settings),
        ))
    };
    super::show(&visit, &shop, false, content).await
}

async fn save(visit: Visit, shop: Shop) -> Result<Response> {
    let mut settings = shop.settings.clone();
    settings.feeds.extra = visit.form.choices("extra")?;
    settings.feeds.seller_name = visit.form.filled("seller_name");
    settings.feeds.gzip = visit.form.is_on("gzip");
    super::save(&visit, &shop, settings).await
}
