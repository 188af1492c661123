//! A country in which offers are sold.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};
use url::Url;
use utoipa::ToSchema;

use crate::{Currency, text};

/// ISO 3166-1, and Kosovo.
const CODES: &str = "AD AE AF AG AI AL AM AO AQ AR AS AT AU AW AX AZ BA BB BD BE BF BG BH BI BJ BL BM BN BO BQ BR BS BT BV BW BY BZ CA CC CD CF CG CH CI CK CL CM CN CO CR CU CV CW CX CY CZ DE DJ DK DM DO DZ EC EE EG EH ER ES ET FI FJ FK FM FO FR GA GB GD GE GF GG GH GI GL GM GN GP GQ GR GS GT GU GW GY HK HM HN HR HT HU ID IE IL IM IN IO IQ IR IS IT JE JM JO JP KE KG KH KI KM KN KP KR KW KY KZ LA LB LC LI LK LR LS LT LU LV LY MA MC MD ME MF MG MH MK ML MM MN MO MP MQ MR MS MT MU MV MW MX MY MZ NA NC NE NF NG NI NL NO NP NR NU NZ OM PA PE PF PG PH PK PL PM PN PR PS PT PW PY QA RE RO RS RU RW SA SB SC SD SE SG SH SI SJ SK SL SM SN SO SR SS ST SV SX SY SZ TC TD TF TG TH TJ TK TL TM TN TO TR TT TV TW TZ UA UG UM US UY UZ VA VC VE VG VI VN VU WF WS XK YE YT ZA ZM ZW";

const EU: &str = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK";

const EURO_AREA: &str = "AT BE BG CY DE EE ES FI FR GR HR IE IT LT LU LV MT NL PT SI SK";

/// Currencies that are at home in one country, whose code they start with.
const NATIONAL_CURRENCIES: &str = "AED AUD BRL CAD CHF CZK DKK GBP HUF ILS INR ISK JPY KRW MXN NOK NZD PLN RON SEK SGD TRY UAH USD ZAR";

/// The euro country in which each language is spoken most.
const EURO_LANGUAGES: [(&str, &str); 15] = [
    ("de", "DE"),
    ("fr", "FR"),
    ("it", "IT"),
    ("es", "ES"),
    ("nl", "NL"),
    ("pt", "PT"),
    ("fi", "FI"),
    ("el", "GR"),
    ("sk", "SK"),
    ("sl", "SI"),
    ("et", "EE"),
    ("lv", "LV"),
    ("lt", "LT"),
    ("hr", "HR"),
    ("bg", "BG"),
];

/// A code of ISO 3166-1, in upper case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(try_from = "String", into = "String")]
#[schema(value_type = String, example = "DE")]
pub struct Country([u8; 2]);

impl Country {
    /// The two letters.
    pub fn as_str(&self) -> &str {
        std::str::from_utf8(&self.0).unwrap_or_default()
    }

    /// Whether it is one of these codes, which spaces separate.
    pub fn is_among(self, codes: &str) -> bool {
        codes.split(' ').any(|code| code == self.as_str())
    }

    /// Whether it belongs to the European Union.
    pub fn is_in_eu(self) -> bool {
        self.is_among(EU)
    }

    /// Where a shop most likely sells. Its currency tells, and among the euro's countries its
    /// domain or else its language. `None` for a shop such as `.com`, in English, with euros.
    pub fn of_shop(
        address: Option<&Url>,
        language: Option<&str>,
        currency: Option<Currency>,
    ) -> Option<Self> {
        let currency = currency?;
        if NATIONAL_CURRENCIES.split(' ').any(|code| code == currency.as_str()) {
            return currency.as_str()[..2].parse().ok();
        }
        if currency.as_str() != "EUR" {
            return None;
        }
        let mut subtags = language.unwrap_or_default().split(['-', '_']);
        let language = subtags.next().unwrap_or_default().to_ascii_lowercase();
        let domain = address.and_then(Url::domain).and_then(|it| it.rsplit('.').next());
        let usual = EURO_LANGUAGES.iter().find(|it| it.0 == language).map(|it| it.1);
        let signs = [domain, subtags.next(), usual].into_iter().flatten();
        signs.filter_map(|code| code.parse::<Self>().ok()).find(|it| it.is_among(EURO_AREA))
    }
}

impl FromStr for Country {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let code = match typed.trim().to_ascii_uppercase().as_bytes() {
            b"UK" => Some(Self(*b"GB")),
            &[first, second] => Some(Self([first, second])),
            _ => None,
        };
        match code {
            Some(country) if country.is_among(CODES) => Ok(country),
            _ => Err(format!("{} is no country's code; write it like DE", text::shown(typed))),
        }
    }
}

impl TryFrom<String> for Country {
    type Error = String;

    fn try_from(typed: String) -> Result<Self, String> {
        typed.parse()
    }
}

impl From<Country> for String {
    fn from(country: Country) -> Self {
        country.as_str().to_owned()
    }
}

impl fmt::Display for Country {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_is_read_as_people_type_it() {
        let read = |typed: &str| typed.parse::<Country>().map(String::from).ok();
        assert_eq!([read(" de"), read("UK")], [Some("DE".into()), Some("GB".into())]);
        assert_eq!([read("Germany"), read("EU"), read("ü"), read("")], [None, None, None, None]);
    }

    #[test]
    fn a_shops_country_follows_from_its_currency_domain_and_language() {
        for (host, language, currency, country) in [
            ("kiln.at", Some("de-DE"), "EUR", Some("AT")),
            ("kiln.com", Some("de-AT"), "EUR", Some("AT")),
            ("kiln.io", Some("de"), "EUR", Some("DE")),
            ("kiln.de", Some("de"), "CHF", Some("CH")),
            ("kiln.com", Some("en-US"), "GBP", Some("GB")),
            ("kiln.com", Some("en-US"), "EUR", None),
            ("kiln.com", None, "EUR", None),
        ] {
            let address = format!("https://{host}").parse().ok();
            let found = Country::of_shop(address.as_ref(), language, currency.parse().ok());
            assert_eq!(found.as_ref().map(Country::as_str), country, "{host} {language:?}");
        }
    }
}
