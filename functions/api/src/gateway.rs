//! Undoes what API Gateway does to a path.
//!
//! An HTTP API hands the path over decoded. The offer `A/1#2` then arrives as `…/offers/A/1#2`,
//! which names no route, or the offer `A`. Only an offer's id can hold such characters.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

const SHOPS: &str = "/v1/shops/";
const IN_SEGMENT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
const IN_PATH: &AsciiSet = &IN_SEGMENT.remove(b'/');

/// The path that the client meant, from the decoded one in API Gateway's event.
pub fn encode_gateway_path(decoded: &str) -> String {
    // Reports differ on whether the gateway decodes `%25` too, so both spellings are taken.
    let decoded = decoded.replace("%25", "%");
    let (path, offer) = decoded.split_at(start_of_offer(&decoded).unwrap_or(decoded.len()));
    format!("{}{}", utf8_percent_encode(path, IN_PATH), utf8_percent_encode(offer, IN_SEGMENT))
}

fn start_of_offer(path: &str) -> Option<usize> {
    let (_prefix, rest) = path.split_once(SHOPS)?;
    let (_shop, rest) = rest.split_once('/')?;
    let offer = rest.strip_prefix("offers/").or_else(|| rest.strip_prefix("edits/"))?;
    Some(path.len() - offer.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offers_id_becomes_one_segment_again() {
        for (decoded, meant) in [
            ("/v1/shops/s/offers/A/1#2?3 ü", "/v1/shops/s/offers/A%2F1%232%3F3%20%C3%BC"),
            ("/base/v1/shops/s/edits/offers/50%", "/base/v1/shops/s/edits/offers%2F50%25"),
            ("/v1/shops/s/edits/50%25", "/v1/shops/s/edits/50%25"),
            ("/v1/shops/s#x/files/google.xml", "/v1/shops/s%23x/files/google.xml"),
            ("/v1/shops/s/offers", "/v1/shops/s/offers"),
        ] {
            assert_eq!(encode_gateway_path(decoded), meant);
        }
    }

    #[test]
    fn every_route_that_takes_an_offer_is_known() {
        for endpoint in crate::router::endpoints() {
            assert_eq!(start_of_offer(endpoint.path), endpoint.path.find("{offer}"));
        }
    }
}
