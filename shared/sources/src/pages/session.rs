//! Takes a session out of a page's addresses when the answer itself shows it to be one.

use http::header::SET_COOKIE;
use stocktake_extract::Page;
use stocktake_fetch::HttpResponse;
use url::Url;

const SHORTEST_TOKEN: usize = 16;

/// A shop that does not yet know whether a visitor takes cookies puts the session into its links
/// too. A parameter that has the very name and value of a cookie being set is that session.
pub(super) fn strip(response: &HttpResponse, page: &mut Page) {
    for pair in tokens_set(response) {
        let links = page.links.iter_mut().map(|link| &mut link.href);
        let tiles = page.listing.iter_mut().flat_map(|it| &mut it.tiles).map(|it| &mut it.link);
        let offers = page.offers.iter_mut().map(|offer| &mut offer.url);
        for address in links.chain(tiles).chain(offers) {
            remove(address, pair);
        }
    }
}

/// The same for a redirect's target, unless adding the session is all that the redirect does.
pub(crate) fn strip_target(response: &HttpResponse, asked: &Url, target: Url) -> Url {
    let mut plain = target.to_string();
    for pair in tokens_set(response) {
        remove(&mut plain, pair);
    }
    plain.parse().ok().filter(|plain| plain != asked).unwrap_or(target)
}

/// The address that the `typed` one led to, without a token that the shop added on the way and
/// repeats in most of the page's links.
pub(super) fn strip_start(typed: &Url, arrival: &Url, page: &Page) -> Url {
    let mut plain = arrival.to_string();
    for pair in arrival.query().unwrap_or_default().split('&') {
        let carriers = page.links.iter().filter(|link| link.href.contains(pair));
        if pair.split_once('=').is_some_and(|(_, value)| is_token(value))
            && !typed.as_str().contains(pair)
            && 2 * carriers.count() > page.links.len()
        {
            remove(&mut plain, pair);
        }
    }
    plain.parse().unwrap_or_else(|_| arrival.clone())
}

/// Each `name=value` among the cookies being set whose value may be a session.
fn tokens_set(response: &HttpResponse) -> impl Iterator<Item = &str> {
    let cookies = response.headers.get_all(SET_COOKIE).iter().filter_map(|it| it.to_str().ok());
    let pairs = cookies.take(20).map(|cookie| cookie.split(';').next().unwrap_or_default().trim());
    pairs.filter(|pair| pair.split_once('=').is_some_and(|(_, value)| is_token(value)))
}

/// A word that a shop remembers, such as a category's name, has no digits in it or has dashes.
fn is_token(value: &str) -> bool {
    value.len() >= SHORTEST_TOKEN
        && value.bytes().any(|b| b.is_ascii_digit())
        && value.bytes().filter(|b| *b == b'-').count() <= value.len() / 8
}

fn remove(address: &mut String, pair: &str) {
    let Some(start) = address.find(pair).filter(|at| address[..*at].ends_with(['?', '&'])) else {
        return;
    };
    let end = start + pair.len();
    match address[end..].chars().next() {
        Some('&') => address.replace_range(start..=end, ""),
        None | Some('#') => address.replace_range(start - 1..end, ""),
        Some(_) => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pair_goes_wherever_it_stands_in_the_query() {
        for (address, left) in [
            ("/a?visit=k3", "/a"),
            ("/a?visit=k3&id=4", "/a?id=4"),
            ("/a?id=4&visit=k3#top", "/a?id=4#top"),
            ("/a?visit=k34", "/a?visit=k34"),
            ("/a?revisit=k3", "/a?revisit=k3"),
        ] {
            let mut address = address.to_owned();
            remove(&mut address, "visit=k3");
            assert_eq!(address, left);
        }
    }
}
