//! Normalizes URLs, so that each page has one key however its address is spelt.

use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};
use url::Url;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Parameters whose name starts with one of these are for tracking.
const TRACKING_PREFIXES: [&str; 10] =
    ["utm_", "pk_", "mtm_", "matomo_", "hsa_", "mc_", "pr_", "gad_", "_hs", "wt_"];

/// Well-known tracking and session parameters, sorted for binary search.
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

/// Identifies a page by a hash of its address.
///
/// Scheme, `www.`, fragment, tracking and session parameters, parameter order, percent-escapes and
/// a closing slash make no difference. `http://www.shop.example/mug/?utm_source=x` has the same
/// key as `https://shop.example/mug`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PageKey(pub u64);

impl PageKey {
    /// The key of an address.
    pub fn of(url: &Url) -> Self {
        Address::new(url.clone()).key()
    }
}

/// A URL without tracking parameters, parsed once for all the rules that look at it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Address {
    url: Url,
    key: PageKey,
    /// The decoded path, without a closing slash. It is empty for the root.
    pub(crate) path: String,
    /// The decoded parameters as name and value, sorted and without repeats.
    pub(crate) params: Vec<(String, String)>,
}

impl Address {
    /// Drops the fragment, the user name and password, and tracking and session parameters. What
    /// is left keeps its spelling and order, since servers may depend on them.
    pub fn new(url: Url) -> Self {
        Self::without(url, is_tracking)
    }

    /// Parses an absolute URL. `None` if it is invalid.
    pub(crate) fn parse(url: &str) -> Option<Self> {
        url.parse().ok().map(Self::new)
    }

    /// Like [`Address::new`], but `should_drop` decides by name and value which query parameters
    /// are dropped.
    pub(crate) fn without(mut url: Url, should_drop: impl Fn(&str, &str) -> bool) -> Self {
        url.set_fragment(None);
        if !url.username().is_empty() || url.password().is_some() {
            // These only fail for a URL that cannot have a user name or password.
            let _ = url.set_password(None);
            let _ = url.set_username("");
        }
        if url.path().contains(';') {
            let path = without_path_sessions(url.path());
            url.set_path(&path);
        }
        let mut params = Vec::new();
        if let Some(query) = url.query() {
            let mut kept_pairs = Vec::new();
            for pair in query.split('&').filter(|pair| !pair.is_empty()) {
                let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
                let name = decode(&name.replace('+', " "));
                let value = decode(&value.replace('+', " "));
                if !should_drop(&name, &value) {
                    kept_pairs.push(pair);
                    params.push((name, value));
                }
            }
            let kept_query = kept_pairs.join("&");
            if kept_query.is_empty() {
                url.set_query(None);
            } else {
                url.set_query(Some(&kept_query));
            }
            params.sort_unstable();
            params.dedup();
        }
        let path = decode(url.path().trim_end_matches('/'));
        let mut address = Self { url, key: PageKey(0), path, params };
        address.key = address.key_without(None);
        address
    }

    /// The URL to request.
    pub fn url(&self) -> &Url {
        &self.url
    }

    /// The key that identifies the page.
    pub fn key(&self) -> PageKey {
        self.key
    }

    /// The keys that the address would have without one or two of its first six parameters. For
    /// `/p?a=1&b=2` they are the keys of `/p?b=2`, `/p?a=1` and `/p`.
    pub fn shorter_keys(&self) -> Vec<PageKey> {
        let names = || self.params.iter().take(6).map(|(name, _)| name.as_str());
        let mut keys: Vec<PageKey> = names().map(|name| self.key_without(Some(name))).collect();
        for (index, first) in names().enumerate() {
            let shorter = Self::without(self.url.clone(), |name, _| name == first);
            keys.extend(names().skip(index + 1).map(|second| shorter.key_without(Some(second))));
        }
        keys
    }

    /// The key that the address would have without the named parameter. `None` gives its own key.
    pub(crate) fn key_without(&self, left_out: Option<&str>) -> PageKey {
        let port = self.url.port().map_or(0, u64::from);
        let site = mix(port, site_of(&self.url));
        let mut hash = mix(site, &self.path);
        for (name, value) in &self.params {
            if Some(name.as_str()) != left_out {
                hash = mix(mix(hash, name), value);
            }
        }
        PageKey(hash)
    }

    /// The value of a parameter.
    pub(crate) fn param(&self, name: &str) -> Option<&str> {
        self.params.iter().find(|(other, _)| other == name).map(|(_, value)| value.as_str())
    }

    /// The parameters that `other` lacks, or has with another value.
    pub(crate) fn params_not_in(&self, other: &Self) -> impl Iterator<Item = &(String, String)> {
        self.params.iter().filter(|param| !other.params.contains(param))
    }

    /// The parameter that `other` lacks or has with another value, if there is exactly one.
    pub(crate) fn only_param_not_in(&self, other: &Self) -> Option<&(String, String)> {
        let mut params = self.params_not_in(other);
        let first = params.next();
        let has_more = params.next().is_some();
        if has_more { None } else { first }
    }

    /// Whether this address has each parameter of `other`, with the same value.
    pub(crate) fn has_all_params_of(&self, other: &Self) -> bool {
        other.params.iter().all(|param| self.params.contains(param))
    }

    /// The parts of the path between its slashes.
    pub(crate) fn segments(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.path.split('/').filter(|segment| !segment.is_empty())
    }

    /// The path as a folder that other pages may lie in. Both `/mugs.html` and `/mugs/index.php`
    /// give `/mugs`.
    pub(crate) fn folder(&self) -> &str {
        let (stem, _) = split_extension(&self.path);
        stem.strip_suffix("/index").or_else(|| stem.strip_suffix("/default")).unwrap_or(stem)
    }
}

/// The host without `www.`.
pub(crate) fn site_of(url: &Url) -> &str {
    let host = url.host_str().unwrap_or_default();
    host.strip_prefix("www.").unwrap_or(host)
}

/// Whether a path is a folder or lies in it. `/de/mug` is in `/de`, but `/deco` is not.
pub(crate) fn is_in_folder(path: &str, folder: &str) -> bool {
    path.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// Hashes `text` with `hash` as the seed, so that calls can be chained. Stored keys depend on the
/// result, so it must never change.
pub fn mix(hash: u64, text: &str) -> u64 {
    xxh3_64_with_seed(text.as_bytes(), hash)
}

/// Splits off an extension that pages have: `/mugs.html` gives `/mugs` and `.html`. For any other
/// path the second part is empty.
pub(crate) fn split_extension(path: &str) -> (&str, &str) {
    for extension in [".html", ".htm", ".php", ".aspx", ".asp", ".jsp", ".cfm"] {
        if let Some(stem) = path.strip_suffix(extension) {
            return (stem, extension);
        }
    }
    (path, "")
}

/// Decodes percent-escapes. If the result is not UTF-8 it is read as Latin-1, so that `%E4` and
/// `%F6` stay different.
fn decode(text: &str) -> String {
    if !text.contains('%') {
        return text.to_owned();
    }
    String::from_utf8(percent_decode_str(text).collect())
        .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect())
}

/// Removes session and tracking parameters from a path: `/mug;jsessionid=AB12` becomes `/mug`.
fn without_path_sessions(path: &str) -> String {
    let is_kept = |param: &&str| match param.split_once('=') {
        Some((name, value)) => !is_tracking(name, value),
        None => true,
    };
    let clean_segment = |segment: &str| {
        let mut parts = segment.split(';');
        let name = parts.next();
        name.into_iter().chain(parts.filter(is_kept)).collect::<Vec<_>>().join(";")
    };
    path.split('/').map(clean_segment).collect::<Vec<_>>().join("/")
}

/// Whether a parameter is a well-known tracking or session parameter.
fn is_tracking(name: &str, value: &str) -> bool {
    let name = name.to_ascii_lowercase();
    // A link that was escaped twice has `&amp;` between its parameters.
    let name = name.trim_start_matches("amp;");
    if matches!(name, "sid" | "session" | "sess" | "pr_id" | "pk_id" | "mc_id") {
        // Some shops number their sections or products with these names, as in `?sid=4`.
        let is_short_number = value.len() < 10 && value.bytes().all(|b| b.is_ascii_digit());
        return !is_short_number;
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
