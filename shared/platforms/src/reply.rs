//! A platform's answer, and the ways in which it can give nothing.

use std::time::Duration;

use http::HeaderMap;
use serde_json::Value;
use stocktake_catalog::text;
use stocktake_fetch::{Failure, FailureKind};

use crate::json::{self, Json};

/// A platform's answer.
#[derive(Debug, Clone, Copy)]
pub struct Reply<'a> {
    /// The status code.
    pub status: u16,
    /// The headers.
    pub headers: &'a HeaderMap,
    /// The body, decompressed.
    pub body: &'a [u8],
}

/// Why an answer gave nothing.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Setback {
    /// The platform wants the same call again after this long.
    Throttled(Duration),
    /// The platform does not accept the credentials, or wants some. Renewing them may help.
    Refused(Failure),
    /// Anything else.
    Failed(Failure),
}

impl Setback {
    /// An answer that is not what the call asks for.
    pub(crate) fn unreadable(detail: impl Into<String>) -> Self {
        let advice = "Check that no plug-in or firewall alters the API's answers, or read the shop's pages instead.";
        Self::Failed(Failure::new(FailureKind::Parse, detail).advising(advice))
    }

    /// The failure to report when nothing more is tried.
    pub fn into_failure(self) -> Failure {
        match self {
            Self::Throttled(_) => Failure::new(FailureKind::RateLimit, "The API throttles us."),
            Self::Refused(failure) | Self::Failed(failure) => failure,
        }
    }
}

impl Reply<'_> {
    /// Whether the API refuses the query with GraphQL's list of errors.
    pub fn is_objection(&self) -> bool {
        json::parse(self.body).is_some_and(|json| json["errors"][0]["message"].is_string())
    }

    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok().map(str::trim)
    }

    pub(crate) fn header_number(&self, name: &str) -> Option<u64> {
        self.header(name)?.parse().ok()
    }

    /// The body of a successful answer.
    pub(crate) fn json(&self) -> Result<Value, Setback> {
        let json = json::parse(self.body);
        let status = self.status;
        if (200..300).contains(&status) {
            return json.ok_or_else(|| Setback::unreadable("The API's answer is not JSON."));
        }
        let said = json.as_ref().and_then(complaint).map(|said| format!(" (\"{said}\")"));
        let detail = format!("The API answered {status}{}.", said.unwrap_or_default());
        Err(match status {
            401 | 403 => Setback::Refused(Failure::new(FailureKind::Http4xx, detail)),
            402 => Setback::Failed(Failure::new(FailureKind::Http4xx, detail).advising(
                "The platform has frozen the store, most likely for an unpaid bill. Settle that in its admin.",
            )),
            429 => Setback::Failed(Failure::new(FailureKind::RateLimit, detail)),
            430 => Setback::Failed(Failure::new(FailureKind::BlockedBot, detail)),
            500.. => Setback::Failed(Failure::new(FailureKind::Http5xx, detail)),
            _ => Setback::Failed(Failure::new(FailureKind::Http4xx, detail)),
        })
    }
}

/// The first error message of an answer, wherever the platform puts it.
pub(crate) fn complaint(json: &Value) -> Option<String> {
    let errors = &json["errors"];
    let first = &errors[0];
    let places = [
        errors,
        &first["message"],
        &first["detail"],
        &first["title"],
        &json["message"],
        &json["title"],
        &json["error_description"],
        &json["error"],
    ];
    let said = places.into_iter().find_map(Json::prose)?;
    Some(text::cut(&said, 200).to_owned())
}

/// The setback of a GraphQL answer that lacks what was asked for. Such an API reports a fault of
/// its own with status 200, and the call is then worth making again.
pub(crate) fn no_data(json: &Value) -> Setback {
    let is_internal = json["errors"][0]["extensions"]["code"] == "INTERNAL_SERVER_ERROR";
    match complaint(json) {
        Some(said) if is_internal || said.starts_with("Internal ") => {
            let detail = format!("The API had a fault of its own (\"{said}\").");
            Setback::Failed(Failure::new(FailureKind::Http5xx, detail))
        }
        Some(said) => Setback::unreadable(format!("The API refused the query (\"{said}\").")),
        None => Setback::unreadable("The API's answer holds no list of products."),
    }
}
