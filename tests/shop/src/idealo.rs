//! idealo's Partner Web Service 2.0 and its token server, as they are documented.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, MutexGuard},
};

use axum::{Router, body::Bytes};
use http::{HeaderMap, Method, Uri};
use serde_json::{Value, json};

use crate::{Reply, Server, server::lock};

/// The one API client that the mock knows.
pub const CLIENT_ID: &str = "client-7";
/// Its secret.
pub const CLIENT_SECRET: &str = "idealo-s3cret";
const LOGIN: &str = "Basic Y2xpZW50LTc6aWRlYWxvLXMzY3JldA==";

type Interceptor = Box<dyn FnMut(&str) -> Option<Reply> + Send>;

/// What the mock holds, and how it behaves.
#[derive(Default)]
pub struct Account {
    /// The shop's id.
    pub id: u64,
    /// Its offers by SKU.
    pub offers: BTreeMap<String, Value>,
    /// Each authorised call about offers, such as `PUT MUG-B`.
    calls: Vec<String>,
    /// How many tokens were issued. Only the last is valid.
    pub tokens: u32,
    /// A token expires after this many calls.
    pub calls_per_token: Option<usize>,
    /// Answers a call, which then has no effect.
    pub instead: Option<Interceptor>,
    /// Replaces the answer to a call that has taken effect.
    pub afterwards: Option<Interceptor>,
    calls_with_token: usize,
}

impl Account {
    /// An empty shop.
    pub fn empty() -> Self {
        Self { id: 4711, ..Self::default() }
    }

    /// Answers a call, without a socket.
    pub fn answer(
        &mut self,
        method: &Method,
        path: &str,
        headers: &HeaderMap,
        body: &[u8],
    ) -> Reply {
        let authorization = headers.get("authorization").and_then(|value| value.to_str().ok());
        if path == "/mer/businessaccount/api/v1/oauth/token" {
            if method != Method::POST
                || authorization != Some(LOGIN)
                || body != b"grant_type=client_credentials"
            {
                return reply(401, &json!({"error": "invalid_client"}));
            }
            (self.tokens, self.calls_with_token) = (self.tokens + 1, 0);
            let token = format!("token-{}", self.tokens);
            return reply(
                200,
                &json!({"access_token": token, "token_type": "bearer", "expires_in": 3600, "shop_id": self.id}),
            );
        }
        let is_spent = self.calls_per_token.is_some_and(|limit| self.calls_with_token >= limit);
        if is_spent || authorization != Some(&format!("Bearer token-{}", self.tokens)) {
            return Reply::status(401);
        }
        self.calls_with_token += 1;
        let Some(rest) = path.strip_prefix(&format!("/shop/{}/offer", self.id)) else {
            return Reply::status(403);
        };
        let sku = percent_encoding::percent_decode_str(rest.trim_matches('/')).decode_utf8_lossy();
        let call = format!("{method} {sku}");
        self.calls.push(call.clone());
        if let Some(reply) = self.instead.as_mut().and_then(|intercept| intercept(&call)) {
            return reply;
        }
        let reply = self.apply(method, &sku, body);
        self.afterwards.as_mut().and_then(|intercept| intercept(&call)).unwrap_or(reply)
    }

    fn apply(&mut self, method: &Method, sku: &str, body: &[u8]) -> Reply {
        match *method {
            Method::DELETE if sku.is_empty() => self.offers.clear(),
            Method::DELETE if self.offers.remove(sku).is_some() => {}
            Method::PUT => {
                let offer: Value = serde_json::from_slice(body).unwrap_or_default();
                let errors = field_errors(sku, &offer);
                if !errors.is_empty() {
                    return reply(400, &json!({"fieldErrors": errors, "generalErrors": []}));
                }
                self.offers.insert(sku.to_owned(), offer);
            }
            _ => return Reply::status(404),
        }
        Reply::text("").with_header("x-ratelimit-limit", "30000")
    }
}

fn field_errors(sku: &str, offer: &Value) -> Vec<Value> {
    let is_money = |value: &Value| {
        let parts = value.as_str().and_then(|text| text.split_once('.'));
        parts.is_some_and(|(whole, cents)| (1..=9).contains(&whole.len()) && cents.len() == 2)
    };
    let are_costs = |name| {
        offer[name]
            .as_object()
            .is_some_and(|costs| !costs.is_empty() && costs.values().all(is_money))
    };
    let rules = [
        ("sku", offer["sku"] == sku),
        ("title", offer["title"].is_string()),
        ("url", offer["url"].is_string()),
        ("price", is_money(&offer["price"])),
        ("deliveryCosts", are_costs("deliveryCosts")),
        ("paymentCosts", are_costs("paymentCosts")),
    ];
    let broken = rules.into_iter().filter(|(_, holds)| !holds);
    broken.map(|(field, _)| json!({"field": field, "message": "is missing or malformed"})).collect()
}

fn reply(status: u16, body: &Value) -> Reply {
    Reply::ok("application/json", body.to_string()).with_status(status)
}

/// The mock, on a loopback port.
pub struct Idealo {
    /// The server, which stands for both of idealo's hosts.
    pub server: Server,
    account: Arc<Mutex<Account>>,
}

impl Idealo {
    /// Starts it with an empty shop.
    pub fn start() -> Self {
        let account = Arc::new(Mutex::new(Account::empty()));
        let shared = Arc::clone(&account);
        let answer = move |method: Method, uri: Uri, headers: HeaderMap, body: Bytes| {
            lock(&shared).answer(&method, uri.path(), &headers, &body).send()
        };
        Self { server: Server::start(Router::new().fallback(answer)), account }
    }

    /// Its state. No call is answered while this is held.
    pub fn account(&self) -> MutexGuard<'_, Account> {
        lock(&self.account)
    }

    /// The calls since this was last asked, sorted.
    pub fn take_calls(&self) -> Vec<String> {
        let mut calls = std::mem::take(&mut self.account().calls);
        calls.sort();
        calls
    }
}
