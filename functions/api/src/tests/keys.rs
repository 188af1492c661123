use std::time::Duration;

use serde_json::{Value, json};
use stocktake_ports::Query;

use super::site::Site;
use crate::{Role, keys};

#[tokio::test]
async fn a_key_is_stored_hashed_and_works_until_it_is_revoked() {
    let site = Site::new();
    let admin = site.key("acme", Role::Admin).await;
    let made =
        site.call(&admin, "POST /v1/keys", json!({ "role": "viewer", "name": "export" })).await;
    let key = made.field("key");
    let id = made.field("id");
    assert_eq!(site.get(&key, "/v1/me").await.field("role"), "viewer");

    let secret = key.rsplit('_').next().unwrap();
    for partition in ["keys", "audit#acme"] {
        let items = site.ports.table.query(&Query::new(partition, "")).await.unwrap();
        let stored: String = items.iter().map(|item| String::from_utf8_lossy(&item.body)).collect();
        assert!(stored.contains(&id[16..]) && !stored.contains(secret));
    }
    site.call(&admin, &format!("DELETE /v1/keys/{id}"), Value::Null).await.expect(204);
    let refusal = site.get(&key, "/v1/me").await;
    assert_eq!(refusal.expect(401)["status"], 401);
    assert_eq!(refusal.header("content-type"), "application/problem+json");
}

#[tokio::test]
async fn a_key_expires() {
    let mut site = Site::new();
    let body =
        json!({ "role": "viewer", "expires_at": site.ports.clock.after(Duration::from_hours(1)) });
    let key =
        site.call(&site.key("acme", Role::Admin).await, "POST /v1/keys", body).await.field("key");
    site.get(&key, "/v1/shops").await.expect(200);
    site.let_pass(Duration::from_mins(61));
    site.get(&key, "/v1/shops").await.expect(401);
}

#[tokio::test]
async fn no_one_hands_on_more_than_they_hold() {
    let site = Site::new();
    let admin = site.key("acme", Role::Admin).await;
    let end = site.ports.clock.after(Duration::from_hours(1));
    let confined = json!({ "role": "admin", "scopes": ["access"], "expires_at": end });
    let key = site.call(&admin, "POST /v1/keys", confined.clone()).await.field("key");
    site.call(&key, "POST /v1/keys", confined).await.expect(201);
    let member = format!("/v1/members/{}", site.member("acme", Role::Viewer).await);
    for (caller, line, body) in [
        (&admin, "POST /v1/keys", json!({ "role": "operator" })),
        (&admin, "POST /v1/invitations", json!({ "role": "operator" })),
        (&admin, &format!("PATCH {member}"), json!({ "role": "operator" })),
        (&key, "POST /v1/keys", json!({ "role": "viewer", "expires_at": end })),
        (&key, "POST /v1/keys", json!({ "role": "viewer", "scopes": ["access"] })),
        (&key, "POST /v1/invitations", json!({ "role": "viewer" })),
        (&key, &format!("POST {member}/reset"), Value::Null),
    ] {
        site.call(caller, line, body).await.expect(403);
    }
}

#[tokio::test]
async fn the_catalog_scope_is_needed_for_rules_and_drops_by_any_route() {
    let site = Site::new();
    let confined = json!({ "role": "merchant", "scopes": ["shops", "crawls"] });
    let key = site
        .call(&site.key("acme", Role::Admin).await, "POST /v1/keys", confined)
        .await
        .field("key");
    let shop =
        site.call(&key, "POST /v1/shops", json!({ "url": "shop.example" })).await.field("id");
    let settings = format!("PUT /v1/shops/{shop}/settings");
    site.call(&key, &settings, json!({ "crawl": { "rate": 1 } })).await.expect(200);
    site.call(&key, &settings, json!({ "edits": { "A": { "exclude": true } } })).await.expect(403);
    site.call(&key, "POST /v1/crawls", json!({ "shop": shop, "accept_drop": true }))
        .await
        .expect(403);
}

#[tokio::test]
async fn an_operators_key_and_account_are_hidden_from_the_admin_of_their_tenant() {
    let site = Site::new();
    let admin = site.key("acme", Role::Admin).await;
    let operator = site.key("acme", Role::Operator).await;
    let key = operator.split('_').nth(1).unwrap();
    let member = site.member("acme", Role::Operator).await;
    assert!(!site.get(&admin, "/v1/keys").await.text.contains(key));
    site.call(&admin, &format!("DELETE /v1/keys/{key}"), Value::Null).await.expect(404);
    site.call(&admin, &format!("POST /v1/members/{member}/reset"), Value::Null).await.expect(404);
}

#[tokio::test]
async fn the_configured_operator_key_makes_a_tenants_first_key() {
    let first = keys::generate();
    let site = Site::with(|config| config.operator_key_hash = Some(keys::hash(&first)));
    let body = json!({ "role": "admin", "tenant": "acme" });
    site.call(&keys::hash(&first), "POST /v1/keys", body.clone()).await.expect(401);
    Site::new().call(&first, "POST /v1/keys", body.clone()).await.expect(401);
    let key = site.call(&first, "POST /v1/keys", body).await.field("key");
    assert_eq!(site.get(&key, "/v1/tenants/acme").await.field("name"), "acme");
}
