//! An installation to test, and requests to it.

use std::{io, net::IpAddr, sync::Arc, time::Duration};

use async_trait::async_trait;
use axum::{
    Router,
    body::Body,
    http::{HeaderMap, Request, request::Builder},
};
use serde_json::Value;
use stocktake_fetch::{Failure, FailureKind, Fetcher, Guard, Network, Profile, Resolver};
use stocktake_local::Home;
use stocktake_operations::{
    access::Grant,
    records::{account, key, password::PasswordHash, secret, session, tenancy},
};
use stocktake_ports::clock::Clock;
use stocktake_records::{Ports, ids};
use tempfile::TempDir;
use tower::ServiceExt;

use crate::{Config, Role};

/// Knows one name, which leads to a private address, and dials nothing.
struct Offline;

#[async_trait]
impl Resolver for Offline {
    async fn resolve(&self, name: &str) -> io::Result<Vec<IpAddr>> {
        Ok(if name == "intranet.example" { vec![[127, 0, 0, 1].into()] } else { Vec::new() })
    }
}

impl Network for Offline {
    fn client(&self, _: &Profile) -> Result<Arc<dyn Fetcher>, Failure> {
        Err(Failure::new(FailureKind::Network, "These tests have no network."))
    }
}

pub(super) struct Site {
    _folder: TempDir,
    pub(super) ports: Ports,
    pub(super) config: Config,
    router: Router,
}

impl Site {
    pub(super) fn new() -> Self {
        Self::with(|_| {})
    }

    pub(super) fn with(change: impl FnOnce(&mut Config)) -> Self {
        let folder = TempDir::new().unwrap();
        let ports = Home::open(folder.path()).unwrap().ports();
        let guard = Guard::default().with_resolver(Arc::new(Offline));
        let mut config = Config::new(guard, Arc::new(Offline));
        change(&mut config);
        Self {
            _folder: folder,
            router: crate::router(ports.clone(), config.clone()),
            ports,
            config,
        }
    }

    pub(super) fn change_ports(&mut self, change: impl FnOnce(&mut Ports)) {
        change(&mut self.ports);
        self.router = crate::router(self.ports.clone(), self.config.clone());
    }

    pub(super) fn let_pass(&mut self, time: Duration) {
        self.change_ports(|ports| ports.clock = Clock::simulated(ports.clock.after(time)));
    }

    pub(super) async fn key(&self, tenant: &str, role: Role) -> String {
        key::issue(&self.ports, tenant, "", Grant::whole(role)).await.unwrap().key
    }

    /// The id of a new member, who has no usable password.
    pub(super) async fn member(&self, tenant: &str, role: Role) -> String {
        tenancy::ensure(&self.ports, tenant).await.unwrap();
        let email = format!("{}@{tenant}.example", ids::token(4));
        let hash = PasswordHash(String::new());
        account::create(&self.ports, tenant, role, email, hash).await.unwrap().member.id
    }

    pub(super) async fn session(&self, member: &str) -> String {
        session::start(&self.ports, member, "").await.unwrap()
    }

    pub(super) async fn send(&self, request: Builder, body: impl Into<Body>) -> TestResponse {
        let request = request.header("host", "127.0.0.1:8080").body(body.into()).unwrap();
        let (parts, body) = self.router.clone().oneshot(request).await.unwrap().into_parts();
        let body = axum::body::to_bytes(body, usize::MAX).await.unwrap();
        let text = String::from_utf8_lossy(&body).into_owned();
        TestResponse { status: parts.status.as_u16(), headers: parts.headers, text }
    }

    /// A call such as `POST /v1/crawls`. A null body is none.
    pub(super) async fn call(&self, key: &str, line: &str, body: Value) -> TestResponse {
        let body = if body.is_null() { String::new() } else { body.to_string() };
        self.send(with_key(key, line), body).await
    }

    pub(super) async fn get(&self, key: &str, path: &str) -> TestResponse {
        self.call(key, &format!("GET {path}"), Value::Null).await
    }

    /// A browser's request, which carries the token of the console's forms beside `fields`.
    pub(super) async fn browse(&self, cookie: &str, line: &str, fields: &str) -> TestResponse {
        let csrf = secret::hash(&format!("csrf {cookie}"));
        self.send(with_cookie(cookie, line), format!("csrf={csrf}&{fields}")).await
    }
}

pub(super) fn request(line: &str) -> Builder {
    let (method, path) = line.split_once(' ').unwrap();
    Request::builder().method(method).uri(path)
}

pub(super) fn with_key(key: &str, line: &str) -> Builder {
    request(line).header("authorization", format!("Bearer {key}"))
}

pub(super) fn with_cookie(cookie: &str, line: &str) -> Builder {
    request(line).header("cookie", format!("other=1; stocktake={cookie}"))
}

#[derive(Debug)]
pub(super) struct TestResponse {
    pub(super) status: u16,
    pub(super) headers: HeaderMap,
    pub(super) text: String,
}

impl TestResponse {
    /// The JSON of an answer that must have this status.
    #[track_caller]
    pub(super) fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        serde_json::from_str(&self.text).unwrap_or_default()
    }

    /// A text in the JSON of an answer that must be a success.
    #[track_caller]
    pub(super) fn field(&self, name: &str) -> String {
        assert!((200..300).contains(&self.status), "{self:?}");
        self.expect(self.status)[name].as_str().unwrap().to_owned()
    }

    pub(super) fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}
