//! The emulated stack as its users reach it: over HTTP and through the command line.

use std::{
    net::{Ipv4Addr, SocketAddr},
    path::Path,
    sync::atomic::{AtomicUsize, Ordering},
    time::{Duration, Instant},
};

use reqwest::{Client, Method, redirect::Policy};
use serde_json::{Value, json};
use stocktake_test_shop::{RunningShop, Shop};
use url::Url;

pub(super) fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_else(|_| panic!("{name} is not set; run infra/test-emulator"))
}

/// Serves a shop on one of the ports that the stack was deployed to allow.
pub(super) fn open(shop: Shop) -> RunningShop {
    shop.start_on(allowed_port())
}

pub(super) fn allowed_port() -> u16 {
    static TAKEN: AtomicUsize = AtomicUsize::new(0);
    let ports = variable("EMULATOR_SHOP_PORTS");
    let port = ports.split(' ').nth(TAKEN.fetch_add(1, Ordering::SeqCst));
    port.expect("infra/test-emulator allows too few ports").parse().unwrap()
}

/// Asks again and again until there is an answer.
pub(super) async fn wait_for<T>(what: &str, ask: impl AsyncFn() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(answer) = ask().await {
            return answer;
        }
        assert!(began.elapsed() < Duration::from_mins(5), "gave up waiting for {what}");
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}

/// Runs `stocktake` in a folder, and gives its standard output. It must succeed.
pub(super) async fn stocktake(folder: &Path, arguments: &[&str]) -> String {
    let mut command = tokio::process::Command::new("stocktake");
    let run = command.args(arguments).current_dir(folder).kill_on_drop(true).output();
    let output = tokio::time::timeout(Duration::from_mins(5), run).await.unwrap().unwrap();
    let [said, logged] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert!(output.status.success(), "{arguments:?}\n{said}\n{logged}");
    said
}

/// The JSON lines that the functions behind queues have logged.
pub(super) fn log_lines() -> Vec<Value> {
    let log = std::fs::read_to_string(variable("EMULATOR_LOG")).unwrap();
    log.lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
}

pub(super) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no text"))
}

/// A client of the API. It keeps cookies and follows no redirect.
pub(super) struct Caller {
    pub(super) http: Client,
    pub(super) base: Url,
    key: String,
}

impl Caller {
    pub(super) fn operator() -> Self {
        let base: Url = variable("STOCKTAKE_API").parse().unwrap();
        let http = Client::builder()
            .resolve(base.host_str().unwrap(), SocketAddr::from((Ipv4Addr::LOCALHOST, 0)))
            .no_proxy()
            .cookie_store(true)
            .redirect(Policy::none());
        Self { http: http.build().unwrap(), base, key: variable("STOCKTAKE_KEY") }
    }

    pub(super) async fn admin_of(tenant: &str) -> Self {
        let operator = Self::operator();
        let made = operator.post("/v1/keys", json!({"tenant": tenant, "role": "admin"})).await;
        Self { key: text(&made["key"]).to_owned(), ..operator }
    }

    /// Makes a call that must succeed.
    pub(super) async fn call(&self, method: Method, path: &str, body: Option<Value>) -> Value {
        let mut request = self.http.request(method, self.base.join(path).unwrap());
        if let Some(body) = body {
            request = request.json(&body);
        }
        let reply = request.bearer_auth(&self.key).send().await.unwrap();
        let (status, body) = (reply.status(), reply.text().await.unwrap());
        assert!(status.is_success(), "{path}: {status} {body}");
        serde_json::from_str(&body).unwrap_or_default()
    }

    pub(super) async fn get(&self, path: &str) -> Value {
        self.call(Method::GET, path, None).await
    }

    pub(super) async fn post(&self, path: &str, body: Value) -> Value {
        self.call(Method::POST, path, Some(body)).await
    }

    /// Adds a shop without crawling it, and gives its id.
    pub(super) async fn add(&self, shop: &RunningShop) -> String {
        text(&self.post("/v1/shops", json!({"url": shop.url("/")})).await["id"]).to_owned()
    }

    /// Waits for a crawl's verdict.
    pub(super) async fn ended(&self, crawl: &str) -> Value {
        let path = format!("/v1/crawls/{crawl}");
        wait_for("a verdict", async || {
            Some(self.get(&path).await).filter(|crawl| !crawl["verdict"].is_null())
        })
        .await
    }

    /// Submits a shop and waits for the verdict.
    pub(super) async fn crawl(&self, shop: &RunningShop) -> Value {
        self.ended(text(&self.post("/v1/crawls", json!({"url": shop.url("/")})).await["id"])).await
    }
}

/// Asserts that a crawl is complete, with as many offers as the shop has products.
pub(super) fn assert_complete(crawl: &Value, shop: &RunningShop) {
    assert_eq!(crawl["verdict"], "complete", "{crawl}");
    assert_eq!(crawl["offers"], shop.products().len(), "{crawl}");
}
