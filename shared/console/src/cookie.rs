//! The console's one cookie. It holds a session's token or, before sign-in, a random value that
//! forms are tied to.

use axum::{
    http::{HeaderValue, header},
    response::Response,
};
use stocktake_operations::{call::Call, records::session};

const NAME: &str = "stocktake";

/// Over https, browsers take a cookie with such a prefix only from a secure origin.
fn name(call: &Call) -> String {
    match (call.is_secure(), call.config().prefix()) {
        (true, "") => format!("__Host-{NAME}"),
        (true, _) => format!("__Secure-{NAME}"),
        (false, _) => NAME.to_owned(),
    }
}

pub(crate) fn read(call: &Call) -> Option<String> {
    let name = name(call);
    let headers = call.headers.get_all(header::COOKIE).iter();
    // Not `to_str`: another application's cookie on this host may hold any bytes.
    let lines: Vec<_> = headers.map(|line| String::from_utf8_lossy(line.as_bytes())).collect();
    let mut pairs = lines
        .iter()
        .flat_map(|line| line.split(';'))
        .filter_map(|pair| pair.trim().split_once('='));
    pairs.find(|pair| pair.0 == name && !pair.1.is_empty()).map(|pair| pair.1.to_owned())
}

/// Sets the cookie; an empty value removes it.
pub(crate) fn set(call: &Call, mut response: Response, value: &str) -> Response {
    let path = Some(call.config().prefix()).filter(|prefix| !prefix.is_empty()).unwrap_or("/");
    let life = if value.is_empty() { 0 } else { session::LIFE.as_secs() };
    let secure = if call.is_secure() { "; Secure" } else { "" };
    let name = name(call);
    let cookie =
        format!("{name}={value}; Path={path}; Max-Age={life}; HttpOnly; SameSite=Lax{secure}");
    if let Ok(cookie) = HeaderValue::try_from(cookie) {
        response.headers_mut().insert(header::SET_COOKIE, cookie);
    }
    response
}
