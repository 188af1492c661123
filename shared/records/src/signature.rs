//! The signature with which a Shopify merchant lets a crawler past Shopify's limits on bots.

use std::time::Duration;

use http::{HeaderMap, HeaderValue};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::{Advice, Notice};
use stocktake_ports::{Result, clock, codec::stored_part};
use url::{Host, Url};

use crate::{Ports, shop::Shop};

const SHOPIFY_AGENT: &str = "https://shopify.com";
const MAX_BYTES: usize = 2048;
/// How long before it expires each crawl says so.
const WARNING: Duration = Duration::from_hours(7 * 24);

/// The values of the headers `Signature`, `Signature-Input` and `Signature-Agent`. It has no
/// `Debug`, so that it cannot be logged.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signature {
    value: String,
    input: String,
    agent: String,
}

stored_part!(Signature as shopify_signature);

/// Why values do not make a signature. The sentence never repeats them.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("This signature cannot be used: {0}.")]
pub struct BadSignature(String);

/// A header's value as it was pasted, without the header's name or quotes around the whole.
fn pasted<'a>(header: &str, text: &'a str) -> Result<&'a str, BadSignature> {
    let mut value = text.trim();
    if let Some((name, rest)) = value.split_once(':')
        && name.eq_ignore_ascii_case(header)
    {
        value = rest.trim();
    }
    for quote in ['\'', '"'] {
        value = value.strip_prefix(quote).and_then(|it| it.strip_suffix(quote)).unwrap_or(value);
    }
    if value.is_empty() {
        return Err(BadSignature(format!("{header} is missing")));
    }
    if value.len() > MAX_BYTES || !value.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return Err(BadSignature(format!(
            "{header} must be one line of at most {MAX_BYTES} ASCII characters"
        )));
    }
    Ok(value)
}

impl Signature {
    /// Its name in [`Shop::secrets`].
    pub const PURPOSE: &str = "shopify-signature";
    /// The names of its values in JSON, in forms and, in upper case, in the environment.
    pub const FIELDS: [&str; 3] = ["signature", "signature_input", "signature_agent"];

    /// Makes it from the values of [`Self::FIELDS`]. Without an agent, that is Shopify's.
    pub fn from_fields(
        mut value_of: impl FnMut(&str) -> Option<String>,
    ) -> Result<Self, BadSignature> {
        let [value, input, agent] = Self::FIELDS.map(|name| value_of(name).unwrap_or_default());
        let value = pasted("Signature", &value)?;
        let input = pasted("Signature-Input", &input)?;
        let agent = if agent.trim().is_empty() { SHOPIFY_AGENT } else { &agent };
        let agent = pasted("Signature-Agent", agent)?;
        let bad = |problem: &str| Err(BadSignature(problem.to_owned()));
        let Some((label, _)) = value.strip_suffix(':').and_then(|it| it.split_once("=:")) else {
            return bad("Signature must have the form sig1=:...:, with both colons");
        };
        if !input.starts_with(&format!("{label}=(")) {
            return bad("Signature-Input must begin like Signature, as in sig1=(...)");
        }
        if !agent.starts_with("https://") || agent.contains(['"', '\\']) {
            return bad("Signature-Agent must be an https address");
        }
        // The quotes are part of what is signed.
        Ok(Self { value: value.to_owned(), input: input.to_owned(), agent: format!("\"{agent}\"") })
    }

    /// A shop's signature, if it has one.
    pub fn of(ports: &Ports, shop: &Shop) -> Result<Option<Self>> {
        let sealed = shop.secrets.get(Self::PURPOSE);
        sealed.map(|sealed| ports.vault.open(&shop.id.0, sealed)).transpose()
    }

    /// When it expires, if it says.
    pub fn expires_at(&self) -> Option<Timestamp> {
        let mut parameters = self.input.split(';');
        let seconds = parameters.find_map(|parameter| parameter.trim().strip_prefix("expires="))?;
        Timestamp::from_second(seconds.parse().ok()?).ok()
    }

    /// Whether it has expired. It is not sent then.
    pub fn has_expired(&self, now: Timestamp) -> bool {
        self.expires_at().is_some_and(|expiry| expiry <= now)
    }

    /// What to tell the merchant if it has expired or soon will.
    pub fn expiry_notice(&self, now: Timestamp) -> Option<Notice> {
        let expiry = self.expires_at().filter(|expiry| clock::between(now, *expiry) < WARNING)?;
        let time = expiry.strftime("%F %R UTC");
        let text = if self.has_expired(now) {
            format!("The Shopify signature expired on {time}, and is no longer sent.")
        } else {
            format!("The Shopify signature expires on {time}.")
        };
        Some(Notice::new(text, Advice::GiveShopifySignature))
    }

    /// Whether the signature of the shop at `shop` goes to `url`: only to its host and port, with
    /// or without `www.`, and only where nobody on the way can read it.
    pub fn goes_to(shop: &Url, url: &Url) -> bool {
        let [own, asked] = [shop, url].map(|url| {
            (url.host_str().map(|host| host.strip_prefix("www.").unwrap_or(host)), url.port())
        });
        let is_loopback = match url.host() {
            Some(Host::Ipv4(address)) => address.is_loopback(),
            Some(Host::Ipv6(address)) => address.is_loopback(),
            Some(Host::Domain(name)) => name == "localhost",
            None => false,
        };
        own == asked && (url.scheme() == "https" || is_loopback)
    }

    /// Adds its three headers, in place of any of the same names.
    pub fn sign(&self, headers: &mut HeaderMap) {
        for (name, value) in [
            ("signature", &self.value),
            ("signature-input", &self.input),
            ("signature-agent", &self.agent),
        ] {
            if let Ok(mut value) = HeaderValue::try_from(value) {
                value.set_sensitive(true);
                headers.insert(name, value);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INPUT: &str =
        r#"sig1=("@authority" "signature-agent");expires=864000;tag="web-bot-auth""#;

    fn made(values: [&str; 3]) -> Result<Signature, BadSignature> {
        let mut values = values.into_iter();
        Signature::from_fields(|_| values.next().map(str::to_owned))
    }

    #[test]
    fn values_are_read_however_they_are_pasted() {
        let plain = made(["sig1=:aGk=:", INPUT, ""]).unwrap();
        let mut headers = HeaderMap::new();
        plain.sign(&mut headers);
        assert_eq!(headers["signature-input"], INPUT);
        assert_eq!(headers["signature-agent"], "\"https://shopify.com\"");
        for values in [
            [" Signature: sig1=:aGk=:\r\n", &format!("signature-input: {INPUT}"), SHOPIFY_AGENT],
            ["\"sig1=:aGk=:\"", &format!("'{INPUT}'"), "Signature-Agent: \"https://shopify.com\""],
        ] {
            assert!(made(values).unwrap() == plain);
        }
    }

    #[test]
    fn a_wrong_value_is_named_and_not_repeated() {
        for (values, cause) in [
            ([INPUT, "sig1=:aGk=:", ""], "Signature must have the form"),
            (["sig1=:aGk=:", "", ""], "Signature-Input is missing"),
            (["sig2=:aGk=:", INPUT, ""], "must begin like"),
            (["sig1=:aGk=\r\nHost: x:", INPUT, ""], "one line"),
            (["sig1=:aGk=:", INPUT, "shopify.com"], "https address"),
        ] {
            let said = made(values).err().unwrap().to_string();
            assert!(said.contains(cause) && !said.contains("aGk"), "{said}");
        }
    }

    #[test]
    fn its_expiry_is_said_from_a_week_before() {
        let signature = made(["sig1=:aGk=:", INPUT, ""]).unwrap();
        let on_day = |day: i64| {
            signature.expiry_notice(Timestamp::from_second(day * 86_400).unwrap()).map(|it| it.text)
        };
        assert_eq!(on_day(2), None);
        assert!(on_day(4).unwrap().contains("expires on 1970-01-11"));
        assert!(on_day(10).unwrap().contains("expired on 1970-01-11"));
    }

    #[test]
    fn it_goes_only_to_its_shop_and_never_in_the_open() {
        let shop = Url::parse("https://shop.example/").unwrap();
        for (url, goes) in [
            ("https://shop.example/robots.txt", true),
            ("https://www.shop.example/", true),
            ("http://shop.example/", false),
            ("https://shop.example:8443/", false),
            ("https://cdn.shop.example/", false),
            ("https://shop.example.org/", false),
        ] {
            assert_eq!(Signature::goes_to(&shop, &url.parse().unwrap()), goes, "{url}");
        }
    }
}
