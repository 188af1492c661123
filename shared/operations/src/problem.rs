//! What went wrong with a request, as an RFC 9457 problem.

use axum::{
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use serde::Serialize;
use stocktake_fetch::Failure;
use utoipa::ToSchema;

pub const MEDIA_TYPE: &str = "application/problem+json";

pub type Result<T, E = Problem> = std::result::Result<T, E>;

/// A refusal or a fault, as RFC 9457 describes it.
#[derive(Debug, Serialize, ToSchema, thiserror::Error)]
#[schema(as = ProblemDetails)]
#[error("{detail}")]
pub struct Problem {
    /// Always `about:blank`: the status says what kind of problem it is.
    r#type: &'static str,
    /// The name of the status.
    title: &'static str,
    /// The HTTP status.
    status: u16,
    /// A sentence that says what is wrong.
    detail: String,
    /// The failure behind it, if an address or a shop is the cause.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Failure>)]
    failure: Option<Box<Failure>>,
    #[serde(skip)]
    retry_after: Option<u64>,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        Self {
            r#type: "about:blank",
            title: status.canonical_reason().unwrap_or_default(),
            status: status.as_u16(),
            detail: detail.into(),
            failure: None,
            retry_after: None,
        }
    }

    pub fn invalid(detail: impl std::fmt::Display) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, detail.to_string())
    }

    pub(crate) fn unauthorized(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::UNAUTHORIZED, detail)
    }

    pub fn forbidden(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::FORBIDDEN, detail)
    }

    /// The same words for what does not exist and for what belongs to another tenant.
    pub fn no_such(what: &str) -> Self {
        Self::not_found(format!("There is no such {what}."))
    }

    pub fn not_found(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, detail)
    }

    pub fn conflict(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::CONFLICT, detail)
    }

    pub(crate) fn too_many(detail: impl Into<String>, wait: std::time::Duration) -> Self {
        let retry_after = Some(wait.as_secs() + 1);
        Self { retry_after, ..Self::new(StatusCode::TOO_MANY_REQUESTS, detail) }
    }

    /// Whether what was asked for is malformed, rather than missing, forbidden or failed.
    pub fn is_about_input(&self) -> bool {
        self.status() == StatusCode::UNPROCESSABLE_ENTITY
    }

    pub fn status(&self) -> StatusCode {
        StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
    }
}

impl From<stocktake_ports::Error> for Problem {
    fn from(error: stocktake_ports::Error) -> Self {
        use stocktake_ports::Error;
        match error {
            Error::Limit { .. } => {
                Self::new(StatusCode::PAYLOAD_TOO_LARGE, format!("This is too large: {error}."))
            }
            Error::Contended(_) => {
                Self::conflict("Someone else is changing this right now. Try again.")
            }
            _ => {
                tracing::error!(%error, "a request failed");
                let detail = "Something failed on our side. Try again; the log has the cause.";
                Self::new(StatusCode::INTERNAL_SERVER_ERROR, detail)
            }
        }
    }
}

impl From<Failure> for Problem {
    fn from(failure: Failure) -> Self {
        let problem = Self::invalid(format!("{} {}", failure.detail, failure.advice));
        Self { failure: Some(Box::new(failure)), ..problem }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let mut response = (self.status(), axum::Json(&self)).into_response();
        let headers = response.headers_mut();
        headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(MEDIA_TYPE));
        if self.status() == StatusCode::UNAUTHORIZED {
            headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        if let Some(seconds) = self.retry_after {
            headers.insert(header::RETRY_AFTER, seconds.into());
        }
        response
    }
}
