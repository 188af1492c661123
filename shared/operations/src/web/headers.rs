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

/// The Content Security Policy. It allows only our own script and style, but images from any host,
/// because product images are on the shops' hosts.
pub fn policy(frame_ancestors: &str) -> String {
    format!(
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' https: http:; \
         connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors {frame_ancestors}"
    )
}

/// Adds each header that the response has not set itself.
pub fn secure(headers: &mut HeaderMap, over_https: bool) {
    for (name, value) in DEFAULTS {
        headers.entry(name).or_insert(HeaderValue::from_static(value));
    }
    if over_https {
        headers
            .entry(header::STRICT_TRANSPORT_SECURITY)
            .or_insert(HeaderValue::from_static("max-age=31536000"));
    }
    if let Ok(policy) = HeaderValue::try_from(policy("'none'")) {
        headers.entry(header::CONTENT_SECURITY_POLICY).or_insert(policy);
    }
}
