use std::time::Duration;

use serde_json::{Value, json};
use stocktake_operations::records::account;

use super::site::{Site, TestResponse, request};
use crate::{Role, keys};

const EMAIL: &str = "owner@shop.example";
const PASSWORD: &str = "correct horse";

fn cookie(answer: &TestResponse) -> &str {
    answer.header("set-cookie").split([';', '=']).nth(1).unwrap()
}

/// Uses the one-time link whose address or path is `link`.
async fn redeem(site: &Site, link: &str, password: &str) -> TestResponse {
    let body = json!({ "token": link.rsplit('/').next(), "email": EMAIL, "password": password });
    site.call("", "POST /v1/welcome", body).await
}

async fn sign_in(site: &Site, email: &str, password: &str) -> TestResponse {
    site.call("", "POST /v1/sign-in", json!({ "email": email, "password": password })).await
}

#[tokio::test]
async fn the_first_operators_link_works_once() {
    let site = Site::new();
    let link = keys::operator_link(&site.ports).await.unwrap();
    assert!(!keys::has_operator(&site.ports).await.unwrap());
    redeem(&site, &link, "too short").await.expect(422);

    let (first, second) =
        tokio::join!(redeem(&site, &link, PASSWORD), redeem(&site, &link, PASSWORD));
    assert_eq!([first.status, second.status].iter().filter(|status| **status == 201).count(), 1);
    site.get("", &link).await.expect(404);
    let account = account::by_email(&site.ports, EMAIL).await.unwrap().unwrap();
    assert_eq!(account.member.role, Role::Operator);
    assert!(account.password.0.starts_with("$argon2id$"));
}

#[tokio::test]
async fn five_wrong_passwords_lock_sign_in_for_fifteen_minutes() {
    let mut site = Site::new();
    redeem(&site, &keys::operator_link(&site.ports).await.unwrap(), PASSWORD).await.expect(201);
    // Sent at once, so that none of them can wait for another's count.
    let guesses =
        futures_util::future::join_all([(); 7].map(|()| sign_in(&site, EMAIL, "a wrong guess")));
    let refused = guesses.await.iter().filter(|guess| guess.status == 401).count();
    assert_eq!(refused, 5);

    site.let_pass(Duration::from_mins(10));
    let locked = sign_in(&site, EMAIL, PASSWORD).await;
    locked.expect(429);
    assert!(locked.header("retry-after").parse::<u32>().unwrap() <= 301);
    site.let_pass(Duration::from_secs(301));
    sign_in(&site, " Owner@Shop.example", PASSWORD).await.expect(201);
}

#[tokio::test]
async fn signing_in_renews_the_cookie_and_goes_only_to_our_own_pages() {
    let site = Site::new();
    redeem(&site, &keys::operator_link(&site.ports).await.unwrap(), PASSWORD).await.expect(201);
    let detour = site.get("", "/team/keys").await;
    assert_eq!(detour.header("location"), "/sign-in?next=%2Fteam%2Fkeys");
    let page = site.get("", detour.header("location")).await;

    let fields = format!("email={EMAIL}&password={PASSWORD}&next=/team/keys");
    let entered = site.browse(cookie(&page), "POST /sign-in", &fields).await;
    assert_eq!(entered.header("location"), "/team/keys");
    assert!(entered.header("set-cookie").ends_with("; HttpOnly; SameSite=Lax"));
    site.browse(cookie(&entered), "GET /team/keys", "").await.expect(200);
    site.browse(cookie(&page), "GET /team/keys", "").await.expect(303);
    for elsewhere in ["//other.example", "/%5Cother.example", "https://other.example", "/%09/x"] {
        let line = format!("GET /sign-in?next={elsewhere}");
        assert_eq!(site.browse(cookie(&entered), &line, "").await.header("location"), "/");
    }
}

#[tokio::test]
async fn behind_https_and_a_prefix_the_cookie_is_secure_and_every_link_has_the_prefix() {
    let site = Site::with(|config| config.public_url = "https://api.example/live/".parse().ok());
    for path in ["/sign-in", "/live/sign-in"] {
        let page = site.get("", path).await;
        let cookie = page.header("set-cookie");
        assert!(cookie.starts_with("__Secure-") && cookie.contains("; Path=/live;"));
        assert!(
            cookie.ends_with("; Secure") && !page.header("strict-transport-security").is_empty()
        );
    }
    let session = site.session(&site.member("acme", Role::Operator).await).await;
    let url = json!({ "url": "shop.example" });
    let crawl = site.call(&session, "POST /live/v1/crawls", url).await.expect(202);
    assert!(
        crawl["feeds"]["meta.csv"].as_str().unwrap().starts_with("https://api.example/live/feeds/")
    );
    let shop = crawl["shop"].as_str().unwrap();
    let pages =
        stocktake_console::endpoints().into_iter().filter(|endpoint| endpoint.method == "GET");
    for path in
        pages.map(|page| page.path.replace("{shop}", shop)).filter(|path| !path.contains('{'))
    {
        let request = request(&format!("GET /live{path}"))
            .header("cookie", format!("__Secure-stocktake={session}"));
        let page = site.send(request, "").await;
        assert_eq!(
            page.text.matches("=\"/").count(),
            page.text.matches("=\"/live/").count(),
            "{path}"
        );
    }
}

#[tokio::test]
async fn sessions_are_listed_and_end_one_by_one_all_at_once_or_with_time() {
    let mut site = Site::new();
    let member = site.member("acme", Role::Viewer).await;
    let mut tokens = Vec::new();
    for _ in 0..3 {
        tokens.push(site.session(&member).await);
    }
    let listed = site.get(&tokens[0], "/v1/me/sessions").await.expect(200);
    assert_eq!(listed["items"].as_array().unwrap().len(), 3);

    let end = format!("DELETE /v1/me/sessions/{}", tokens[1].split('_').nth(1).unwrap());
    let stranger = site.session(&site.member("acme", Role::Admin).await).await;
    site.call(&stranger, &end, Value::Null).await.expect(404);
    site.call(&tokens[0], &end, Value::Null).await.expect(204);
    site.get(&tokens[1], "/v1/me").await.expect(401);
    site.get(&tokens[2], "/v1/me").await.expect(200);
    site.call(&tokens[0], "DELETE /v1/me/sessions", Value::Null).await.expect(204);
    site.get(&tokens[2], "/v1/me").await.expect(401);

    site.get(&stranger, "/v1/me").await.expect(200);
    site.let_pass(Duration::from_hours(14 * 24));
    site.get(&stranger, "/v1/me").await.expect(401);
}

#[tokio::test]
async fn an_invited_member_gets_the_role_and_a_reset_ends_their_sessions() {
    let site = Site::new();
    let admin = site.key("acme", Role::Admin).await;
    let invitation = json!({ "email": "clerk@shop.example", "role": "merchant" });
    let link = site.call(&admin, "POST /v1/invitations", invitation).await.field("url");
    let joined = redeem(&site, &link, PASSWORD).await;
    let member = &joined.expect(201)["member"];
    assert_eq!(
        (&member["email"], &member["role"]),
        (&json!("clerk@shop.example"), &json!("merchant"))
    );

    let member = format!("/v1/members/{}", member["id"].as_str().unwrap());
    let reset = async || site.call(&admin, &format!("POST {member}/reset"), Value::Null).await;
    let replaced = reset().await.field("url");
    let link = reset().await.field("url");
    redeem(&site, &replaced, "another password").await.expect(404);
    let token = redeem(&site, &link, "another password").await.field("token");
    site.get(&joined.field("token"), "/v1/me").await.expect(401);
    sign_in(&site, "clerk@shop.example", PASSWORD).await.expect(401);

    site.call(&admin, &format!("PATCH {member}"), json!({ "role": "viewer" })).await.expect(200);
    assert_eq!(site.get(&token, "/v1/me").await.field("role"), "viewer");
    site.call(&admin, &format!("DELETE {member}"), Value::Null).await.expect(204);
    site.get(&token, "/v1/me").await.expect(401);

    let log = site.get(&admin, "/v1/audit").await.text;
    for action in
        ["Invite a member", "Reset the password", "Give a wrong password", "Remove a member"]
    {
        assert!(log.contains(action), "{action} is not in {log}");
    }
}

#[tokio::test]
async fn a_new_password_needs_the_old_one_and_ends_the_other_sessions() {
    let site = Site::new();
    let joined = redeem(&site, &keys::operator_link(&site.ports).await.unwrap(), PASSWORD).await;
    let other = site.session(joined.expect(201)["member"]["id"].as_str().unwrap()).await;
    let token = joined.field("token");
    for (current, status) in [("not the password", 422), (PASSWORD, 204)] {
        let body = json!({ "current": current, "new": "another password" });
        site.call(&token, "PUT /v1/me/password", body).await.expect(status);
    }
    site.get(&token, "/v1/me").await.expect(200);
    site.get(&other, "/v1/me").await.expect(401);
}

#[tokio::test]
async fn signing_up_needs_the_setting_and_never_joins_a_tenant() {
    let body = |tenant| json!({ "tenant": tenant, "email": EMAIL, "password": PASSWORD });
    Site::new().call("", "POST /v1/sign-up", body("acme")).await.expect(403);
    let site = Site::with(|config| config.sign_up = true);
    site.call("", "POST /v1/sign-up", body("default")).await.expect(409);
    let token = site.call("", "POST /v1/sign-up", body("acme")).await.field("token");
    assert_eq!(site.get(&token, "/v1/tenants/acme").await.expect(200)["limits"]["shops"], 5);
}

#[tokio::test]
async fn a_new_key_is_shown_on_one_page_only() {
    let site = Site::new();
    let session = site.session(&site.member("acme", Role::Admin).await).await;
    site.browse(&session, "POST /team/keys", "name=export&role=viewer").await.expect(303);
    let page = site.browse(&session, "GET /team/keys", "").await.text;
    let key = page.split('"').find(|part| part.starts_with("stk_")).unwrap();
    site.get(key, "/v1/me").await.expect(200);
    assert!(!site.browse(&session, "GET /team/keys", "").await.text.contains(key));
}
