//! Walks every route of the API and the console with every kind of caller.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};
use stocktake_operations::{
    access::Grant,
    records::{key, secret},
    variant::{name_of, named},
    web::Endpoint,
};

use super::site::{Site, TestResponse, with_cookie, with_key};
use crate::{Role, Scope, router::endpoints};

/// The parameters that name something of a tenant. Each is its thing's noun, but for a key's `id`.
const OWNED: [&str; 8] =
    ["shop", "crawl", "diagnosis", "audit", "id", "member", "invitation", "tenant"];

/// The words of the rule over each route in `rules.txt`.
fn rules() -> BTreeMap<&'static str, Vec<&'static str>> {
    let mut rules = BTreeMap::new();
    let mut rule = Vec::new();
    for line in include_str!("rules.txt").lines() {
        if let Some(words) = line.strip_prefix('[') {
            rule = words.trim_end_matches(']').split(' ').collect();
        } else if !line.is_empty() && !line.starts_with('#') {
            assert!(rules.insert(line, rule.clone()).is_none(), "{line} has two rules");
        }
    }
    rules
}

fn line(endpoint: &Endpoint) -> String {
    format!("{} {}", endpoint.method, endpoint.path)
}

/// One of each thing that a path can name, all of the tenant `acme`.
struct Things(BTreeMap<&'static str, String>);

impl Things {
    async fn new(site: &Site, admin: &str) -> Self {
        let url = json!({ "url": "https://shop.example" });
        let crawl = site.call(admin, "POST /v1/crawls", url.clone()).await;
        let viewer = json!({ "role": "viewer" });
        Self(BTreeMap::from([
            ("shop", crawl.field("shop")),
            ("crawl", crawl.field("id")),
            ("audit", site.call(admin, "POST /v1/feed-audits", url.clone()).await.field("id")),
            ("diagnosis", site.call(admin, "POST /v1/diagnoses", url).await.field("id")),
            ("id", site.call(admin, "POST /v1/keys", viewer.clone()).await.field("id")),
            ("invitation", site.call(admin, "POST /v1/invitations", viewer).await.field("id")),
            ("member", site.member("acme", Role::Viewer).await),
            ("tenant", "acme".to_owned()),
        ]))
    }

    fn fill(&self, line: &str) -> String {
        let part = |part: &str| match part.strip_prefix('{') {
            Some(name) => self.0.get(name.trim_end_matches('}')).map_or("x", |id| id).to_owned(),
            None => part.to_owned(),
        };
        line.split('/').map(part).collect::<Vec<_>>().join("/")
    }
}

#[derive(Debug, PartialEq)]
enum Outcome {
    Unauthenticated,
    /// What the path names does not exist for the caller.
    Hidden,
    Forbidden,
    /// The request got past the rules, whatever came of it then.
    Admitted,
}

impl Outcome {
    fn of(answer: &TestResponse) -> Self {
        assert!(answer.status < 500, "{answer:?}");
        assert!(answer.header("content-security-policy").starts_with("default-src 'none'"));
        let says = |words: &str| answer.text.contains(words);
        match answer.status {
            401 if says("valid key") => Self::Unauthenticated,
            303 if answer.header("location").starts_with("/sign-in")
                && answer.header("set-cookie").is_empty() =>
            {
                Self::Unauthenticated
            }
            404 if OWNED.iter().chain(&["key"]).any(|noun| says(&format!("no such {noun}."))) => {
                Self::Hidden
            }
            403 if says("This needs") || says("lacks the scope") || says("form has expired") => {
                Self::Forbidden
            }
            _ => Self::Admitted,
        }
    }
}

#[derive(Debug)]
struct Visitor {
    tenant: &'static str,
    role: Option<Role>,
    scope: Option<Scope>,
    key: String,
    member: Option<String>,
}

impl Visitor {
    async fn all(site: &Site) -> Vec<Self> {
        let nobody = |key: String| Self { tenant: "", role: None, scope: None, key, member: None };
        let real = site.key("acme", Role::Admin).await;
        let mut all = vec![nobody(String::new()), nobody(format!("{real}0"))];
        let roles = [Role::Viewer, Role::Merchant, Role::Admin].map(|role| ("acme", role, None));
        let outsiders =
            [Role::Viewer, Role::Admin, Role::Operator].map(|role| ("rival", role, None));
        let confined = Scope::ALL.map(|scope| ("acme", Role::Operator, Some(scope)));
        for (tenant, role, scope) in roles.into_iter().chain(outsiders).chain(confined) {
            let grant = Grant { scopes: scope.into_iter().collect(), ..Grant::whole(role) };
            let key = key::issue(&site.ports, tenant, "", grant).await.unwrap().key;
            let member = Some(site.member(tenant, role).await);
            all.push(Self { tenant, role: Some(role), scope, key, member });
        }
        all
    }

    fn deserves(&self, line: &str, words: &[&str], by_key: bool) -> Outcome {
        let names_a_thing = OWNED.iter().any(|name| line.contains(&format!("{{{name}}}")));
        let allowed = match (words[0], self.role) {
            ("anyone", _) => true,
            (_, None) => return Outcome::Unauthenticated,
            (_, Some(role)) if names_a_thing && self.tenant != "acme" && role != Role::Operator => {
                return Outcome::Hidden;
            }
            ("member", _) => !by_key,
            (least, Some(role)) => {
                role >= named(least).unwrap()
                    && self.scope.is_none_or(|scope| words[1..].contains(&name_of(&scope).as_str()))
            }
        };
        if allowed { Outcome::Admitted } else { Outcome::Forbidden }
    }
}

#[tokio::test]
async fn every_route_has_a_rule_and_holds_each_caller_to_it() {
    let rules = rules();
    let endpoints = endpoints();
    let routes: BTreeSet<_> = endpoints.iter().map(line).collect();
    let listed: BTreeSet<_> = rules.keys().map(ToString::to_string).collect();
    let unmatched: Vec<_> = routes.symmetric_difference(&listed).collect();
    assert!(unmatched.is_empty(), "routes and rules.txt differ in {unmatched:?}");

    let site = Site::new();
    let visitors = Visitor::all(&site).await;
    let admin = site.key("acme", Role::Admin).await;
    let mut things = Things::new(&site, &admin).await;
    for endpoint in &endpoints {
        let line = line(endpoint);
        let by_key = endpoint.describe.is_some();
        // Only keys have scopes, and only sessions open the console.
        for visitor in visitors.iter().filter(|visitor| by_key || visitor.scope.is_none()) {
            let answer = match &visitor.member {
                _ if by_key => site.call(&visitor.key, &things.fill(&line), Value::Null).await,
                Some(member) => {
                    site.browse(&site.session(member).await, &things.fill(&line), "").await
                }
                None => site.browse(&format!("x{}", visitor.key), &things.fill(&line), "").await,
            };
            let outcome = Outcome::of(&answer);
            let deserved = visitor.deserves(&line, &rules[line.as_str()], by_key);
            assert_eq!(outcome, deserved, "{line} by {visitor:?} gave {answer:?}");
            let removes = ["DELETE", "/delete", "/remove", "/revoke", "/withdraw"];
            if outcome == Outcome::Admitted && removes.iter().any(|word| line.contains(word)) {
                things = Things::new(&site, &admin).await;
            }
        }
    }
}

#[tokio::test]
async fn no_form_is_taken_without_its_token_or_from_another_site() {
    let site = Site::new();
    let things = Things::new(&site, &site.key("acme", Role::Admin).await).await;
    let operator = site.member("acme", Role::Operator).await;
    let session = site.session(&operator).await;
    let other = site.session(&operator).await;
    let token_of = |cookie: &str| secret::hash(&format!("csrf {cookie}"));
    let forms = endpoints().into_iter().filter(|it| it.describe.is_none() && it.method == "POST");
    for line in forms.map(|endpoint| things.fill(&line(&endpoint))) {
        for (token, origin) in [
            (String::new(), "same-origin"),
            (token_of(&other), "same-origin"),
            (token_of(&session), "same-site"),
        ] {
            let request = with_cookie(&session, &line).header("sec-fetch-site", origin);
            let answer = site.send(request, format!("csrf={token}")).await;
            assert_eq!(Outcome::of(&answer), Outcome::Forbidden, "{line}");
        }
    }
}

#[tokio::test]
async fn a_cookie_does_not_open_the_api_nor_a_key_the_console() {
    let site = Site::new();
    let session = site.session(&site.member("acme", Role::Admin).await).await;
    site.send(with_cookie(&session, "GET /v1/shops"), "").await.expect(401);
    site.get(&session, "/v1/shops").await.expect(200);
    let page = site.get(&site.key("acme", Role::Admin).await, "/").await;
    assert_eq!(page.header("location"), "/sign-in");
}

#[tokio::test]
async fn lists_and_bodies_reach_no_other_tenant() {
    let site = Site::new();
    let things = Things::new(&site, &site.key("acme", Role::Admin).await).await;
    let rival = site.key("rival", Role::Admin).await;
    let operator = site.key("hq", Role::Operator).await;
    let lists = ["shops", "crawls", "crawls?running=true", "keys", "members", "invitations"];
    for list in lists.map(|list| format!("/v1/{list}")) {
        let shows = |answer: TestResponse| things.0.values().any(|id| answer.text.contains(id));
        assert!(!shows(site.get(&rival, &list).await), "{list}");
        assert!(shows(site.get(&operator, &list).await), "{list}");
    }
    for (line, body) in [
        ("POST /v1/crawls", json!({ "shop": things.0["shop"] })),
        ("POST /v1/diagnoses", json!({ "shop": things.0["shop"] })),
        ("POST /v1/feed-audits", json!({ "shop": things.0["shop"] })),
        ("POST /v1/shops", json!({ "diagnosis": things.0["diagnosis"] })),
        ("POST /v1/keys", json!({ "role": "viewer", "tenant": "acme" })),
    ] {
        site.call(&rival, line, body).await.expect(404);
    }
    for (key, sees) in [(&rival, false), (&operator, true)] {
        let request = with_key(key, "GET /v1/audit").header("stocktake-tenant", "acme");
        assert_eq!(site.send(request, "").await.text.contains("Submit a crawl"), sees);
    }
}
