//! The shape of an operation. Each is written once; the JSON routes, the OpenAPI document and the
//! console are all built on it.

use axum::http::{Method, StatusCode};
use bytes::Bytes;
use serde::de::DeserializeOwned;
use utoipa::ToSchema;

use crate::{access::Access, call::Call, problem::Result, reply::Reply, target::Target};

/// Something that a caller can ask for. The type is its input: the query of a GET or an upload,
/// else the JSON body. Its doc comment is its description in the OpenAPI document, and the
/// comment's first sentence names it in the audit log.
pub trait Operation: DeserializeOwned + ToSchema + Send + 'static {
    const ROUTE: Route;

    /// What the path names. Finding it applies the tenant rule.
    type Target: Target;
    type Reply: Reply;

    /// Does the work. Only [`Call::perform`] calls this.
    fn run(
        self,
        call: &Call,
        target: &Self::Target,
    ) -> impl Future<Output = Result<Self::Reply>> + Send;

    /// Takes the body of an upload.
    fn attach(&mut self, _content: Bytes) {}

    /// What the audit log should say beyond the target. Never a secret.
    fn detail(&self) -> String {
        String::new()
    }
}

/// Where an operation is found in the API, and who may use it.
#[derive(Debug, Clone)]
pub struct Route {
    pub method: Method,
    pub path: &'static str,
    pub access: Access,
    pub status: StatusCode,
    pub(crate) audited: bool,
    /// Whether the body is a file.
    pub upload: bool,
    /// Whether it heeds `Idempotency-Key`.
    pub idempotent: bool,
    /// Whether it can do without a body.
    pub optional_body: bool,
}

impl Route {
    const fn new(method: Method, path: &'static str, access: Access) -> Self {
        let status = StatusCode::OK;
        Self {
            method,
            path,
            access,
            status,
            audited: true,
            upload: false,
            idempotent: false,
            optional_body: false,
        }
    }

    pub const fn get(path: &'static str, access: Access) -> Self {
        Self::new(Method::GET, path, access).unaudited()
    }

    pub(crate) const fn post(path: &'static str, access: Access) -> Self {
        Self::new(Method::POST, path, access)
    }

    pub const fn put(path: &'static str, access: Access) -> Self {
        Self::new(Method::PUT, path, access)
    }

    pub(crate) const fn patch(path: &'static str, access: Access) -> Self {
        Self::new(Method::PATCH, path, access)
    }

    pub const fn delete(path: &'static str, access: Access) -> Self {
        Self::new(Method::DELETE, path, access)
    }

    /// For what only the command line does. It has no path, and writes its own audit entries.
    pub(crate) const fn local(access: Access) -> Self {
        Self::new(Method::POST, "", access).unaudited()
    }

    pub(crate) const fn optional_body(mut self) -> Self {
        self.optional_body = true;
        self
    }

    pub(crate) const fn created(mut self) -> Self {
        self.status = StatusCode::CREATED;
        self
    }

    pub(crate) const fn accepted(mut self) -> Self {
        self.status = StatusCode::ACCEPTED;
        self
    }

    /// For what changes nothing, or writes its own entry.
    pub(crate) const fn unaudited(mut self) -> Self {
        self.audited = false;
        self
    }

    pub const fn upload(mut self) -> Self {
        self.upload = true;
        self
    }

    pub(crate) const fn idempotent(mut self) -> Self {
        self.idempotent = true;
        self
    }

    /// Whether the operation's fields come from the query rather than from a JSON body.
    pub fn takes_query(&self) -> bool {
        self.upload || matches!(self.method, Method::GET | Method::DELETE)
    }
}

/// Whether an operation needs a JSON body. One that has no fields does not.
pub fn takes_json<O: Operation>() -> bool {
    !O::ROUTE.takes_query() && size_of::<O>() > 0
}

/// An operation's schema, with its doc comment as `description`.
pub fn schema<O: Operation>() -> serde_json::Value {
    serde_json::json!(O::schema())
}

/// The first sentence of an operation's doc comment.
pub fn summary<O: Operation>() -> String {
    let description = schema::<O>()["description"].as_str().unwrap_or_default().replace('\n', " ");
    description.split(". ").next().unwrap_or_default().trim_end_matches('.').to_owned()
}
