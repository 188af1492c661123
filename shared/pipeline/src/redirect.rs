//! Finds the target of a redirect, and limits how many are followed.

use stocktake_fetch::{Failure, FailureKind, HttpResponse};
use url::Url;

/// The most redirects that one request may go through.
const MAX_REDIRECTS: u32 = 10;

/// The address that an answer to `from` redirects to, if it does, after `hops` earlier redirects.
pub fn target(from: &Url, response: &HttpResponse, hops: u32) -> Result<Option<Url>, Failure> {
    if !(300..400).contains(&response.status) || response.status == 304 {
        return Ok(None);
    }
    if hops >= MAX_REDIRECTS {
        let failure = Failure::new(
            FailureKind::TooLarge,
            format!("The address redirects more than {MAX_REDIRECTS} times."),
        );
        return Err(failure.advising("Mend the shop's redirects, which probably run in a circle."));
    }
    let location =
        response.headers.get(http::header::LOCATION).map(|value| escaped(value.as_bytes()));
    let url = location
        .and_then(|location| from.join(&location).ok())
        .filter(|url| matches!(url.scheme(), "http" | "https"));
    url.map(Some).ok_or_else(|| {
        Failure::new(FailureKind::Parse, "The shop redirects without a usable address.")
    })
}

/// A `Location` header as text. If it is not UTF-8, bytes outside ASCII are percent-encoded, so
/// that the server gets back what it sent: a Latin-1 `é` becomes `%E9`.
fn escaped(location: &[u8]) -> String {
    let escape_byte = |byte: &u8| match byte {
        0x80.. => format!("%{byte:02X}"),
        _ => char::from(*byte).to_string(),
    };
    // UTF-8 is left as it is: it may be part of the host's name, and the URL parser escapes the
    // rest.
    String::from_utf8(location.to_vec())
        .unwrap_or_else(|_| location.iter().map(escape_byte).collect())
}

#[cfg(test)]
mod tests {
    use http::{HeaderValue, header::LOCATION};
    use stocktake_fetch::Body;

    use super::*;

    #[test]
    fn a_location_keeps_its_bytes_in_any_encoding() {
        for (location, path) in [("/grün".as_bytes(), "/gr%C3%BCn"), (b"/gr\xfcn", "/gr%FCn")] {
            let headers = [(LOCATION, HeaderValue::from_bytes(location).unwrap())];
            let headers = headers.into_iter().collect();
            let body = Body::Bytes(bytes::Bytes::new());
            let response = HttpResponse { status: 301, headers, body };
            let url = target(&"https://shop.example/".parse().unwrap(), &response, 0);
            assert_eq!(url.unwrap().unwrap().path(), path);
        }
    }
}
