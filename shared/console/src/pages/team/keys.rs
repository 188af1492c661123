//! API keys.

use std::time::Duration;

use axum::response::Response;
use maud::{Markup, html};
use stocktake_operations::{
    access::Scope,
    problem::Result,
    records::key::{ApiKey, StoredKey},
    topics::keys::{CreateKey, ListKeys, RevokeKey},
    variant::name_of,
    web::Endpoint,
};

use super::{frame, roles};
use crate::{
    fields::{check, input, options, select},
    route::{action, page},
    visit::{Button, Visit},
    widgets::{card, table, when},
    wording,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<ListKeys>("/team/keys", keys),
        action::<CreateKey>("/team/keys", create_key),
        action::<RevokeKey>("/team/keys/{id}/revoke", revoke_key),
    ]
}

fn key_row(visit: &Visit, key: &ApiKey) -> Markup {
    let scopes: Vec<_> = key.scopes.iter().map(Scope::to_string).collect();
    let revoke = Button::small("Revoke").asking("Revoke this key? It stops working at once.");
    html! {
        tr {
            td.wide {
                @if key.name.is_empty() { "Unnamed" } @else { (key.name) }
                small { code { "stk_" (key.id) "_…" } }
            }
            td { (wording::words(&key.role)) }
            td.wraps data-label="Scopes" {
                @if scopes.is_empty() { "All" } @else { (scopes.join(", ")) }
            }
            td data-label="Expiry" {
                @if let Some(end) = key.expires_at { (when(visit, end)) } @else { "Never" }
            }
            td.actions {
                (visit.button::<RevokeKey>(&format!("/team/keys/{}/revoke", key.id), revoke))
            }
        }
    }
}

async fn keys(visit: Visit, (): ()) -> Result<Response> {
    let keys = visit.perform(ListKeys {}, &()).await?.items;
    let rows = html! { @for key in &keys { (key_row(&visit, key)) } };
    let lives =
        options(&[("", "Never"), ("30", "In 30 days"), ("90", "In 90 days"), ("365", "In a year")]);
    let scopes =
        Scope::ALL.into_iter().filter(|it| *it != Scope::Operate || visit.caller.is_operator());
    let fields = html! {
        .fields {
            (input("name", "What it is for").placeholder("Nightly export").required())
            (select("role", "Role", &roles(&visit), "viewer"))
            (select("days", "Expires", &lives, ""))
        }
        fieldset {
            legend { "Confine it to " span.muted { "(none means all that its role allows)" } }
            @for scope in scopes {
                (check("scopes", &name_of(&scope), &wording::words(&scope), false))
            }
        }
        .row {
            button.primary { "Create the key" }
            a.button href=(visit.href("/v1/openapi.json")) { "OpenAPI document" }
        }
    };
    let content = html! {
        @if !keys.is_empty() {
            .card.flush { (table(&["Key", "Role", "Scopes", "Expiry", ""], &rows)) }
        }
        (card(
            "New API key",
            "With a key, your own programs can do all that this console does.",
            &visit.form::<CreateKey>("/team/keys", &fields),
        ))
    };
    frame(&visit).show(content).await
}

async fn create_key(visit: Visit, (): ()) -> Result<Response> {
    let form = &visit.form;
    let life = form.number::<u16>("days")?.map(|days| Duration::from_hours(u64::from(days) * 24));
    let create = CreateKey {
        name: form.text("name").to_owned(),
        role: form.choice("role")?,
        scopes: form.choices("scopes")?,
        expires_at: life.map(|life| visit.ports().clock.after(life)),
        tenant: None,
    };
    let key = visit.perform(create, &()).await?.key;
    visit.reveal("/team/keys", "Here is the new key. It is not shown again.", key).await
}

async fn revoke_key(visit: Visit, key: StoredKey) -> Result<Response> {
    visit.perform(RevokeKey {}, &key).await?;
    visit.done("/team/keys", "The key is revoked.").await
}
