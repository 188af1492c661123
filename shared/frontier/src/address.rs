//! One key per page, however its address is spelt.

use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};
use url::Url;
use xxhash_rust::xxh3::xxh3_64_with_seed;

const TRACKING_PREFIXES: [&str; 10] =
    ["utm_", "pk_", "mtm_", "matomo_", "hsa_", "mc_", "pr_", "gad_", "_hs", "wt_"];

const TRACKING: [&str; 41] = [
    "_fid",
    "_ga",
    "_gl",
    "_kx",
    "_pos",
    "_psq",
    "_sid",
    "_ss",
    "aspsessionid",
    "awc",
    "cfid",
    "cftoken",
    "dclid",
    "epik",
    "fbclid",
    "force_sid",
    "gbraid",
    "gclid",
    "gclsrc",
    "igshid",
    "jsessionid",
    "jtlshop",
    "mkt_tok",
    "modsid",
    "msclkid",
    "oscsid",
    "phpsessid",
    "ref_",
    "sessid",
    "session-id",
    "session_id",
    "sessionid",
    "spm",
    "srsltid",
    "stoken",
    "ttclid",
    "twclid",
    "wbraid",
    "xtcsid",
    "yclid",
    "zenid",
];

/// Names a page. Scheme, `www.`, fragment, tracking and session parameters, parameter order,
/// percent-escapes and a closing slash make no difference.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PageKey(pub u64);

impl PageKey {
    /// The key of an address.
    pub fn of(url: &Url) -> Self {
        Address::new(url.clone()).key()
    }
}

/// An address, taken apart once for all the rules that look at it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Address {
    url: Url,
    key: PageKey,
    /// Decoded, without a closing slash; empty for the root.
    pub(crate) path: String,
    /// Decoded and sorted.
    pub(crate) params: Vec<(String, String)>,
}

impl Address {
    /// Drops the fragment, the login, and tracking and session parameters. What is left keeps its
    /// spelling and order, since servers may depend on them.
    pub fn new(url: Url) -> Self {
        Self::without(url, is_tracking)
    }

    /// The same, with `is_noise` saying by name and value which parameters are dropped.
    pub(crate) fn without(mut url: Url, is_noise: impl Fn(&str, &str) -> bool) -> Self {
        url.set_fragment(None);
        if !url.username().is_empty() || url.password().is_some() {
            url.set_password(None).and(url.set_username("")).ok();
        }
        if let Some(path) = without_path_session(url.path()) {
            url.set_path(&path);
        }
        let mut params = Vec::new();
        if let Some(query) = url.query() {
            let mut kept = Vec::new();
            for pair in query.split('&').filter(|pair| !pair.is_empty()) {
                let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
                let (name, value) =
                    (decode(&name.replace('+', " ")), decode(&value.replace('+', " ")));
                if !is_noise(&name, &value) {
                    kept.push(pair);
                    params.push((name, value));
                }
            }
            let kept = kept.join("&");
            url.set_query((!kept.is_empty()).then_some(&kept));
            params.sort_unstable();
            params.dedup();
        }
        let path = decode(url.path().trim_end_matches('/'));
        let mut address = Self { url, key: PageKey(0), path, params };
        address.key = address.key_without(None);
        address
    }

    /// The address to fetch.
    pub fn url(&self) -> &Url {
        &self.url
    }

    /// The page's key.
    pub fn key(&self) -> PageKey {
        self.key
    }

    /// The keys that the address would have without one or two of its parameters.
    pub fn shorter_keys(&self) -> Vec<PageKey> {
        let names = || self.params.iter().take(6).map(|(name, _)| name.as_str());
        let mut keys: Vec<PageKey> = names().map(|name| self.key_without(Some(name))).collect();
        for (place, first) in names().enumerate() {
            let shorter = Self::without(self.url.clone(), |name, _| name == first);
            keys.extend(names().skip(place + 1).map(|second| shorter.key_without(Some(second))));
        }
        keys
    }

    /// The key that the address would have without one parameter.
    pub(crate) fn key_without(&self, name: Option<&str>) -> PageKey {
        let site =
            xxh3_64_with_seed(site_of(&self.url).as_bytes(), self.url.port().map_or(0, u64::from));
        let params = self.params.iter().filter(|(other, _)| Some(other.as_str()) != name);
        PageKey(
            params.fold(mix(site, &self.path), |hash, (name, value)| mix(mix(hash, name), value)),
        )
    }

    pub(crate) fn param(&self, name: &str) -> Option<&str> {
        self.params.iter().find(|(other, _)| other == name).map(|(_, value)| value.as_str())
    }

    pub(crate) fn segments(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.path.split('/').filter(|segment| !segment.is_empty())
    }

    /// The path without the ending of a page's file name, so that `/mugs.html` holds `/mugs/blue`.
    pub(crate) fn folder(&self) -> &str {
        let stem = split_ending(&self.path).0;
        stem.strip_suffix("/index").or_else(|| stem.strip_suffix("/default")).unwrap_or(stem)
    }
}

/// The host without `www.`.
pub(crate) fn site_of(url: &Url) -> &str {
    let host = url.host_str().unwrap_or_default();
    host.strip_prefix("www.").unwrap_or(host)
}

/// Extends a hash by a text. Stored keys depend on it, so it never changes.
pub fn mix(hash: u64, text: &str) -> u64 {
    xxh3_64_with_seed(text.as_bytes(), hash)
}

/// A path and its ending, if that is one that pages have.
pub(crate) fn split_ending(path: &str) -> (&str, &str) {
    [".html", ".htm", ".php", ".aspx", ".asp", ".jsp", ".cfm"]
        .into_iter()
        .find_map(|ending| Some((path.strip_suffix(ending)?, ending)))
        .unwrap_or((path, ""))
}

/// Escapes that are not UTF-8 are read as Latin-1, so that different ones stay different.
fn decode(text: &str) -> String {
    if !text.contains('%') {
        return text.to_owned();
    }
    String::from_utf8(percent_decode_str(text).collect())
        .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect())
}

/// The path without parameters such as `;jsessionid=AB12`, unless it has no parameters at all.
fn without_path_session(path: &str) -> Option<String> {
    let stays = |part: &&str| part.split_once('=').is_none_or(|(n, value)| !is_tracking(n, value));
    let clean = |segment: &str| {
        let mut parts = segment.split(';');
        parts.next().into_iter().chain(parts.filter(stays)).collect::<Vec<_>>().join(";")
    };
    path.contains(';').then(|| path.split('/').map(clean).collect::<Vec<_>>().join("/"))
}

fn is_tracking(name: &str, value: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let name = name.trim_start_matches("amp;");
    // Some shops number their sections or products with these names, so a short number stays.
    let is_number = value.len() < 10 && value.bytes().all(|b| b.is_ascii_digit());
    if matches!(name, "sid" | "session" | "sess" | "pr_id" | "pk_id" | "mc_id") {
        return !is_number;
    }
    TRACKING.binary_search(&name).is_ok()
        || TRACKING_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    fn key(url: &str) -> PageKey {
        PageKey::of(&url.parse().unwrap())
    }

    #[test]
    fn spellings_of_one_page_share_a_key() {
        for url in [
            "http://www.shop.example/t%c3%a4sse/?b=2&a=1#top",
            "https://shop.example/tässe?a=1&utm_source=x&b=2&gclid=7&PHPSESSID=9",
            "https://shop.example/tässe;jsessionid=AB12?a=%31&b=2&sid=f00f00&",
        ] {
            assert_eq!(key(url), key("https://shop.example/tässe?a=1&b=2"), "{url}");
        }
    }

    #[test]
    fn keys_stay_as_release_0_1_stored_them() {
        assert_eq!(key("http://127.0.0.1:37753/all"), PageKey(9_199_267_203_076_962_668));
    }

    #[test]
    fn different_pages_keep_different_keys() {
        let urls = [
            "/p",
            "/P",
            "/p?variant=1",
            "/p?variant=2",
            "/p?sid=4",
            "/p?ref=A7",
            "/%E4",
            "/%F6",
            ":8443/p",
        ];
        let keys: std::collections::HashSet<_> =
            urls.iter().map(|url| key(&format!("https://shop.example{url}"))).collect();
        assert_eq!(keys.len(), urls.len());
    }

    #[test]
    fn the_address_to_fetch_keeps_its_order_and_spelling() {
        let address = Address::new(
            "https://a:b@shop.example/s.xml?to=9&utm_id=1&from=%31#x".parse().unwrap(),
        );
        assert_eq!(address.url().as_str(), "https://shop.example/s.xml?to=9&from=%31");
    }

    #[test]
    fn a_password_goes_even_without_a_user() {
        let address = Address::new("https://:secret@shop.example/mug".parse().unwrap());
        assert_eq!(address.url().as_str(), "https://shop.example/mug");
    }

    #[test]
    fn every_session_in_a_path_goes_and_its_other_parameters_stay() {
        let url = "https://shop.example/a;jsessionid=A1;b=1/c;sid=4/d;e=2;jsessionid=A1";
        assert_eq!(Address::new(url.parse().unwrap()).url().path(), "/a;b=1/c;sid=4/d;e=2");
    }

    #[test]
    fn the_tracking_names_are_sorted_for_searching() {
        assert!(TRACKING.is_sorted());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn order_and_tracking_never_change_a_key(path in "[a-zä%/;=]{0,12}", pairs in prop::collection::vec("[a-d]{1,2}=[a-z0-9%+]{0,4}", 0..5)) {
            let plain = format!("https://shop.example/{path}?{}", pairs.join("&"));
            let reversed: Vec<_> = pairs.iter().rev().cloned().collect();
            let noisy = format!("http://shop.example/{path}?fbclid=1&{}#end", reversed.join("&"));
            prop_assert_eq!(key(&plain), key(&noisy));
            let once = Address::new(plain.parse().unwrap());
            prop_assert_eq!(Address::new(once.url().clone()), once);
        }
    }
}
