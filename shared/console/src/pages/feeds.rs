//! The feeds' addresses, with what to do with each.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_catalog::Channel;
use stocktake_feeds::write::Definition;
use stocktake_operations::{
    problem::Result,
    target::Part,
    topics::{
        feeds::{DownloadFile, Feed, ListFeeds, RevokeFeedAddress},
        publications,
    },
    web::Endpoint,
};
use stocktake_records::{publication::FileName, shop::Shop};

use super::health;
use crate::{
    advice,
    frame::Frame,
    route::{action, page},
    visit::{Button, Visit},
    widgets::copy_field,
    wording,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<ListFeeds>("/shops/{shop}/feeds", show),
        page::<DownloadFile>("/shops/{shop}/files/{file}", download),
        action::<RevokeFeedAddress>("/shops/{shop}/feeds/{feed}/revoke", revoke),
    ]
}

/// A feed's title, and how to hand it to its channel.
fn guide(feed: &Feed) -> (&str, &'static str) {
    let files = feed.channel.map_or(&[][..], |channel| Definition::of(channel).files);
    match files.iter().find(|file| file.name.as_str() == feed.name) {
        Some(file) => (file.title, file.set_up),
        None if feed.name == FileName::Offers.as_str() => {
            ("The whole catalog", "A line of JSON per offer, for your own programs.")
        }
        None => (&feed.name, "Your custom feed. Give this address to whoever reads it."),
    }
}

/// Why a channel has no feed, and the way to the form that gives it one.
pub(super) fn unmet_requirement(visit: &Visit, shop: &Shop, channel: Channel) -> Markup {
    html! {
        @if let Some(requirement) = &Definition::of(channel).requirement {
            p.muted { (requirement.explanation) }
            @if let Some(form) = advice::form_path(&shop.id, requirement.setting) {
                .row { a.button.small href=(visit.href(&form)) { (requirement.call_to_action) } }
            }
        }
    }
}

fn feed_card(visit: &Visit, shop: &Shop, feed: &Feed) -> Markup {
    let base = format!("/shops/{}", shop.id);
    let name = feed.name.as_str();
    let (title, instructions) = guide(feed);
    let revoke = Button::small("Replace the address")
        .asking("The present address stops working at once. Give the feed a new one?");
    html! {
        section.card.stack {
            @if let Some(size) = feed.size {
                header { h2 { (title) } p.muted { (instructions) } }
                (copy_field(&format!("Address of {name}"), &feed.url))
                @if let Some(url) = &feed.gzip_url { (copy_field("The same, gzipped", url)) }
                .row {
                    a.button.small href=(visit.href(&format!("{base}/files/{name}"))) download {
                        "Download " (name)
                    }
                    (visit.button::<RevokeFeedAddress>(
                        &format!("{base}/feeds/{name}/revoke"),
                        revoke,
                    ))
                    small.muted { (wording::size(size)) }
                }
            } @else {
                h2 { (title) }
                @if let Some(channel) = feed.channel { (unmet_requirement(visit, shop, channel)) }
            }
        }
    }
}

/// The feeds of a shop that has published.
pub(super) fn addresses(visit: &Visit, shop: &Shop, feeds: &[Feed]) -> Markup {
    let is_main = |feed: &&Feed| match feed.channel {
        Some(channel) => Definition::of(channel).files[0].name.as_str() == feed.name,
        None => feed.name != FileName::Offers.as_str(),
    };
    html! {
        @if visit.is_on_loopback() {
            p.callout.warn {
                "These addresses work only on this computer, so Google, Meta and idealo cannot "
                "fetch them. Download the files and upload them there, or have the operator give "
                "Stocktake a public address."
            }
        }
        @for feed in feeds.iter().filter(is_main) { (feed_card(visit, shop, feed)) }
        p {
            a href=(visit.href(&format!("/shops/{}/settings/channels", shop.id))) {
                "Add a feed for Microsoft, Pinterest, TikTok, ChatGPT or any other site"
            }
        }
        details.fold {
            summary { "Other formats" }
            .stack {
                @for feed in feeds.iter().filter(|feed| !is_main(feed)) {
                    (feed_card(visit, shop, feed))
                }
            }
        }
    }
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let feeds = visit.perform(ListFeeds {}, &shop).await?.items;
    let is_updating = publications::is_updating(&visit, &shop).await?;
    let content = html! {
        #feeds .stack data-live {
            @if feeds.iter().any(|feed| feed.size.is_some()) {
                p.muted {
                    "Give each channel its address once; it always serves the latest feed. "
                    "Anyone who has an address can read that feed. "
                    (health::updating(is_updating))
                }
                (addresses(&visit, &shop, &feeds))
            } @else {
                (health::unpublished(&visit, &shop, "No feeds yet"))
            }
        }
    };
    Frame::of_shop(&visit, &shop, "/feeds").await?.live(is_updating).show(content).await
}

async fn download(visit: Visit, file: Part<Shop>) -> Result<Response> {
    Ok(visit.perform(DownloadFile {}, &file).await?.0)
}

async fn revoke(visit: Visit, feed: Part<Shop>) -> Result<Response> {
    visit.perform(RevokeFeedAddress {}, &feed).await?;
    let text = "The feed has a new address. Give it to whoever used the old one.";
    visit.done(&format!("/shops/{}/feeds", feed.of.id), text).await
}
