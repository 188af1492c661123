//! The security headers of every response.

use axum::http::{HeaderMap, HeaderValue, header};

const DEFAULTS: [(&str, &str); 7] = [
    ("x-content-type-options", "nosniff"),
    // Browsers heed a policy's `frame-ancestors` instead, where they know it.
    ("x-frame-options", "DENY"),
    ("referrer-policy", "same-origin"),
    ("cross-origin-opener-policy", "same-origin"),
    ("permissions-policy", "camera=(), geolocation=(), microphone=()"),
    ("x-robots-tag", "noindex"),
    ("cache-control", "no-store"),
];

/// Only our own script and style run. Products' pictures are on the shops' hosts.
pub fn policy(frame_ancestors: &str) -> String {
    format!(
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' https: http:; \
         connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors {frame_ancestors}"
    )
}

/// Adds each header that the response has not set itself.
pub fn secure(headers: &mut HeaderMap, over_https: bool) {
    let strict = over_https.then_some(("strict-transport-security", "max-age=31536000"));
    for (name, value) in DEFAULTS.into_iter().chain(strict) {
        headers.entry(name).or_insert(HeaderValue::from_static(value));
    }
    if let Ok(policy) = HeaderValue::try_from(policy("'none'")) {
        headers.entry(header::CONTENT_SECURITY_POLICY).or_insert(policy);
    }
}
