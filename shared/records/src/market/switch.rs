//! The end of a market's address, where no folder, host or parameter leads into the market.
//!
//! `shop.example/de/#cookie:currency=USD` is the German shop with that cookie. Several switches are
//! joined by `;`.

use std::fmt;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use stocktake_catalog::Currency;
use stocktake_frontier::MarketParameter;
use url::{Url, form_urlencoded};

const RESERVED: &AsciiSet = &CONTROLS.add(b';').add(b'=').add(b'%').add(b' ').add(b'#');
const KINDS: [&str; 3] = ["cookie:", "form:", "link:"];
const MOST: usize = 4;

/// One thing that a visitor does to get into a market.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Switch {
    /// `cookie:NAME=VALUE` sends this cookie with every request.
    Cookie(String, String),
    /// `form:NAME=VALUE` submits the start page's form that offers this choice.
    Form(String, String),
    /// `link:PATH` opens this path of the shop.
    Link(String),
}

impl Switch {
    /// The switches at the end of an address.
    pub fn all_of(url: &Url) -> Vec<Self> {
        Self::parse_all(url.fragment().unwrap_or_default()).unwrap_or_default()
    }

    /// Reads a fragment. An ordinary one, such as `top`, has no switches.
    pub(crate) fn parse_all(fragment: &str) -> Result<Vec<Self>, &'static str> {
        if !KINDS.iter().any(|kind| fragment.starts_with(kind)) {
            return Ok(Vec::new());
        }
        let switches: Option<Vec<Self>> = fragment.split(';').map(Self::parse).collect();
        switches.filter(|all| all.len() <= MOST).ok_or(
            "a market's switch is written like #cookie:currency=USD, #form:code=USD or \
             #link:/currency/usd, with up to four joined by ;",
        )
    }

    fn parse(text: &str) -> Option<Self> {
        let (kind, rest) = text.split_once(':')?;
        if kind == "link" {
            let is_path = rest.starts_with('/') && !rest[1..].starts_with(['/', '\\']);
            return if is_path { Some(Self::Link(rest.to_owned())) } else { None };
        }
        let decode = |part: &str| percent_decode_str(part).decode_utf8_lossy().into_owned();
        let (name, value) = rest.split_once('=').filter(|(name, _)| !name.is_empty())?;
        let (name, value) = (decode(name), decode(value));
        let fits_a_cookie = |part: &str| part.bytes().all(|b| b.is_ascii_graphic() && b != b';');
        match kind {
            "cookie" if fits_a_cookie(&name) && fits_a_cookie(&value) => {
                Some(Self::Cookie(name, value))
            }
            "form" => Some(Self::Form(name, value)),
            _ => None,
        }
    }

    /// An address with just these switches at its end.
    pub fn appended(switches: &[Self], mut url: Url) -> Url {
        let parts: Vec<String> = switches.iter().map(Self::to_string).collect();
        url.set_fragment(Some(parts.join(";").as_str()).filter(|text| !text.is_empty()));
        url
    }

    /// Whether it seems to choose the language, and not the currency or country.
    pub fn is_about_language(&self) -> bool {
        let text = self.to_string().to_ascii_lowercase();
        ["lang", "locale", "sprach"].iter().any(|word| text.contains(word))
            && !text.contains("curr")
    }

    /// The parameters that may do in a link what this switch does.
    pub fn as_query(&self) -> Option<String> {
        match self {
            Self::Cookie(name, value) | Self::Form(name, value) => Some(
                form_urlencoded::Serializer::new(String::new()).append_pair(name, value).finish(),
            ),
            Self::Link(path) => {
                let pairs = form_urlencoded::parse(path.split_once('?')?.1.as_bytes());
                // A way back, as in `next=/`, belongs to the switch alone.
                let kept = pairs.filter(|(_, value)| !value.contains('/'));
                let query =
                    form_urlencoded::Serializer::new(String::new()).extend_pairs(kept).finish();
                Some(query).filter(|query| !query.is_empty())
            }
        }
    }
}

impl fmt::Display for Switch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, name, value) = match self {
            Self::Link(path) => return write!(f, "link:{}", path.replace(';', "%3B")),
            Self::Cookie(name, value) => ("cookie", name, value),
            Self::Form(name, value) => ("form", name, value),
        };
        let (name, value) =
            (utf8_percent_encode(name, RESERVED), utf8_percent_encode(value, RESERVED));
        write!(f, "{kind}:{name}={value}")
    }
}

/// Those parameters of an address that choose a market, such as `currency=USD`.
pub fn market_query(url: &Url) -> Option<String> {
    let pairs = url.query_pairs().filter(|(name, _)| MarketParameter::named(name).is_some());
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish();
    Some(query).filter(|query| !query.is_empty())
}

/// The currency that an address asks for by its code, in a parameter or a switch.
pub fn chosen_currency(url: &Url) -> Option<Currency> {
    let is_currency = |name: &str| MarketParameter::named(name) == Some(MarketParameter::Currency);
    let mut values: Vec<String> =
        url.query_pairs().filter(|(name, _)| is_currency(name)).map(|(_, it)| it.into()).collect();
    for switch in Switch::all_of(url).into_iter().filter(|it| !it.is_about_language()) {
        match switch {
            Switch::Cookie(name, value) | Switch::Form(name, value) => {
                if name.to_ascii_lowercase().contains("cur") || name == "code" {
                    values.push(value);
                }
            }
            Switch::Link(path) => {
                let words = path.split(|c: char| !c.is_ascii_alphabetic());
                let mut after = words.skip_while(|word| !word.eq_ignore_ascii_case("currency"));
                let is_code = |word: &&str| word.bytes().all(|b| b.is_ascii_uppercase());
                values.extend(after.find(|word| word.len() == 3 && is_code(word)).map(Into::into));
            }
        }
    }
    values.iter().find_map(|value| value.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::Start;

    fn typed(address: &str) -> Url {
        Start::parse(address).unwrap().0.url().unwrap().clone()
    }

    #[test]
    fn switches_are_part_of_a_shops_name_and_other_fragments_are_not() {
        assert_eq!(Start::parse("shop.example/#top").unwrap().0.name(), "shop.example");
        let switches = [
            Switch::Cookie("currency".into(), "a=%".into()),
            Switch::Form("price list".into(), "ü;#".into()),
            Switch::Link("/set?c=2&next=/".into()),
        ];
        let address = Switch::appended(&switches, typed("shop.example/de/"));
        assert_eq!(Switch::all_of(&typed(address.as_str())), switches);
        assert_eq!(switches[2].as_query().unwrap(), "c=2");
    }

    #[test]
    fn a_switch_that_could_leave_the_shop_or_add_a_header_is_refused() {
        for end in
            ["link://other.example/", "link:x", "cookie:a=b%0D%0AHost", "form:a", "cookie:a=b;c"]
        {
            let refusal = Start::parse(&format!("shop.example/#{end}")).unwrap_err().to_string();
            assert!(refusal.contains("#cookie:currency=USD"), "{end}");
        }
    }

    #[test]
    fn the_currency_that_an_address_asks_for_is_known_only_by_its_code() {
        for (end, code) in [
            ("?currency=usd", Some("USD")),
            ("?id_currency=2", None),
            ("#form:code=GBP", Some("GBP")),
            ("#cookie:lang=deu", None),
            ("#link:/currency/set/CHF", Some("CHF")),
        ] {
            let chosen = chosen_currency(&typed(&format!("shop.example/{end}")));
            assert_eq!(chosen, code.map(|code| code.parse().unwrap()), "{end}");
        }
    }
}
