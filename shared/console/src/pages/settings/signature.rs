//! A Shopify shop's signature, on the page of its platform.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_operations::{
    problem::Result,
    topics::signatures::{RemoveSignature, SetSignature, SignatureStatus},
    web::Endpoint,
};
use stocktake_records::shop::Shop;

use super::{
    connections::{trial_words, try_again},
    path,
};
use crate::{
    fields::{input, submit},
    route::action,
    visit::{Button, Visit},
    widgets::{Tone, badge, card},
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        action::<SetSignature>("/shops/{shop}/settings/connections/signature", set),
        action::<RemoveSignature>("/shops/{shop}/settings/connections/signature/remove", remove),
    ]
}

pub(super) fn status(visit: &Visit, shop: &Shop, signature: &SignatureStatus) -> Markup {
    let (tone, word, text) = match &signature.trial {
        _ if signature.expired => (Tone::Bad, "Expired", "It is no longer sent. Enter a new one."),
        Some(trial) => trial_words(trial),
        None => (Tone::Plain, "Stored", "It goes with every request to the shop."),
    };
    let remove = Button::plain("Remove").asking("Delete the stored signature?");
    html! {
        section #signature-status .card.stack data-live {
            header {
                .row { h2 { "Shopify signature" } (badge(tone, word)) }
                p.muted { (text) }
                @if let Some(expiry) = signature.expires_at {
                    p.muted { "Valid until " (expiry.strftime("%F %R UTC")) "." }
                }
            }
            .row {
                @if !signature.expired { (try_again(visit, shop)) }
                (visit.button::<RemoveSignature>(
                    &path(shop, "/connections/signature/remove"),
                    remove,
                ))
            }
        }
    }
}

pub(super) fn form(visit: &Visit, shop: &Shop) -> Markup {
    let secret = |name, label| input(name, label).kind("password").autocomplete("new-password");
    let fields = html! {
        (secret("signature_input", "Signature-Input").required())
        (secret("signature", "Signature").required())
        (input("signature_agent", "Signature-Agent (optional)").placeholder("https://shopify.com"))
        (submit("Store the signature"))
    };
    let explanation = "Shopify slows down or blocks crawlers that have none. Make one for this \
                       domain in Shopify's admin, under Online Store › Preferences › Crawler \
                       access. It lasts up to three months, and needs no app.";
    let form = visit.form::<SetSignature>(&path(shop, "/connections/signature"), &fields);
    html! { #signature { (card("Give Stocktake a signature", explanation, &form)) } }
}

async fn set(visit: Visit, shop: Shop) -> Result<Response> {
    let set = SetSignature {
        signature: visit.form.text("signature").to_owned(),
        signature_input: visit.form.text("signature_input").to_owned(),
        signature_agent: visit.form.filled("signature_agent"),
    };
    visit.perform(set, &shop).await?;
    visit.done(&path(&shop, "/connections"), "The signature is stored.").await
}

async fn remove(visit: Visit, shop: Shop) -> Result<Response> {
    visit.perform(RemoveSignature {}, &shop).await?;
    visit.done(&path(&shop, "/connections"), "The signature is deleted.").await
}
