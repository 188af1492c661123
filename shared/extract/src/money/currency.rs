//! Currency signs, and which currency a shared sign means where.

use std::sync::LazyLock;

use foldhash::HashMap;
use stocktake_catalog::Currency;
use url::Url;

/// Codes that are read beside a number. Those that are also common words are left out.
const CODES: &str = "AED AMD ARS AUD AZN BAM BDT BGN BHD BOB BRL BYN CAD CHF CLP CNY COP CRC CZK \
    DKK DOP DZD EGP EUR GBP GEL GHS GTQ HKD HRK HUF IDR ILS INR IQD IRR ISK JOD JPY KES KRW KWD \
    KZT LBP LKR LYD MAD MDL MKD MXN MYR NGN NOK NPR NZD OMR PEN PHP PKR PLN PYG QAR RON RSD RUB \
    SAR SEK SGD THB TND TRY TWD TZS UAH UGX USD UYU UZS VND XAF XOF ZAR";

/// Signs, and the currencies that they can mean. The first is the usual one; after a `?` there is
/// none, and the sign counts only where the page's country or markup settles it.
const SIGNS: &[(&str, &str)] = &[
    ("€ euro Euro euros Euros EURO eur Eur евро", "EUR"),
    ("$ ＄", "USD CAD AUD NZD MXN ARS CLP COP SGD HKD TWD UYU DOP BRL"),
    ("US$ U$S $US USD$ usd", "USD"),
    ("C$ CA$ CAD$ CDN$ Can$ $CA", "CAD"),
    ("A$ AU$ AUD$ $AU", "AUD"),
    ("NZ$", "NZD"),
    ("S$ SG$", "SGD"),
    ("HK$", "HKD"),
    ("NT$ NT", "TWD"),
    ("MX$ Mex$", "MXN"),
    ("R$", "BRL"),
    ("RD$", "DOP"),
    ("£ ￡", "GBP EGP"),
    ("¥ ￥", "JPY CNY"),
    ("円", "JPY"),
    ("元", "CNY TWD HKD"),
    ("RMB", "CNY"),
    ("₩ ￦ 원", "KRW"),
    ("₹", "INR"),
    ("Rs Rs. ₨", "INR PKR LKR NPR"),
    ("Fr. SFr. sFr. SFr Fr chf", "CHF"),
    ("kr kr. Kr Kr. KR", "SEK NOK DKK ISK"),
    ("zł zl ZŁ Zł", "PLN"),
    ("Kč KČ", "CZK"),
    ("Ft", "HUF"),
    ("lei Lei LEI", "RON MDL"),
    ("лв лв.", "BGN"),
    ("₽", "RUB"),
    ("руб руб. р. Руб Руб. рублей", "RUB BYN"),
    ("б.р. Br", "BYN"),
    ("₴ грн грн.", "UAH"),
    ("₸ тг тг.", "KZT"),
    ("₺ TL", "TRY"),
    ("₪ ש\"ח", "ILS"),
    ("฿ บาท", "THB"),
    ("₫ đ VNĐ", "VND"),
    ("₱ Php", "PHP"),
    ("Rp Rp.", "IDR"),
    ("RM", "MYR"),
    ("₦", "NGN"),
    ("৳ Tk", "BDT"),
    ("₾", "GEL"),
    ("₼", "AZN"),
    ("KSh Ksh", "KES"),
    ("S/ S/.", "PEN"),
    ("din din. дин", "RSD"),
    ("kn", "? HRK"),
    ("KM", "? BAM"),
    ("R", "? ZAR"),
    ("KD د.ك د.ك.", "KWD"),
    ("BD د.ب د.ب.", "BHD"),
    ("JD د.ا د.ا. د.أ د.أ.", "JOD"),
    ("ر.ق ر.ق.", "QAR"),
    ("ر.ع ر.ع.", "OMR"),
    ("د.م د.م.", "MAD"),
    ("ریال", "IRR"),
    ("﷼", "SAR IRR"),
    ("درهم", "AED MAD"),
    ("DT", "TND"),
    ("د.إ د.إ. Dhs", "AED"),
    ("DH Dh dh", "? MAD AED"),
    ("ر.س ر.س. ريال SR", "SAR"),
    ("ج.م ج.م. جنيه", "EGP"),
];

/// Countries, and languages that point to one, by currency.
const PLACES: &str = "CAD:ca AUD:au NZD:nz MXN:mx ARS:ar CLP:cl COP:co SGD:sg HKD:hk TWD:tw UYU:uy \
    DOP:do BRL:br EGP:eg CNY:cn PKR:pk LKR:lk NPR:np SEK:se NOK:no DKK:dk ISK:is MDL:md BYN:by \
    HRK:hr BAM:ba ZAR:za MAD:ma AED:ae IRR:ir USD:us GBP:uk GBP:gb JPY:jp INR:in CHF:ch PLN:pl CZK:cz \
    HUF:hu RON:ro RUB:ru UAH:ua TRY:tr KRW:kr EUR:de EUR:at EUR:fr EUR:es EUR:it EUR:nl EUR:be \
    EUR:pt EUR:fi EUR:ie EUR:gr EUR:sk EUR:si EUR:ee EUR:lv EUR:lt EUR:lu";
const LANGUAGES: &str = "SEK:sv NOK:no NOK:nb NOK:nn DKK:da ISK:is CNY:zh JPY:ja IRR:fa";

static BY_TEXT: LazyLock<HashMap<&str, Sign>> = LazyLock::new(|| {
    let signs =
        SIGNS.iter().flat_map(|&(all, codes)| all.split(' ').map(move |s| (s, Sign(codes))));
    CODES.split_ascii_whitespace().map(|code| (code, Sign(code))).chain(signs).collect()
});

/// A currency sign or code, as the currencies that it can mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Sign(&'static str);

impl Sign {
    pub(crate) fn named(text: &str) -> Option<Self> {
        BY_TEXT.get(text).copied()
    }

    pub(crate) fn can_mean(self, currency: Currency) -> bool {
        self.0.split(' ').any(|code| code == currency.as_str())
    }

    /// Whether it is a bare `$`.
    pub(crate) fn is_dollar(self) -> bool {
        self.0.starts_with("USD ")
    }

    pub(crate) fn is_shared(self) -> bool {
        self.0.len() > 3
    }
}

/// Whether one sign, such as `$`, can mean either currency.
pub(crate) fn share_a_sign(one: Currency, other: Currency) -> bool {
    SIGNS.iter().any(|(_, codes)| Sign(codes).can_mean(one) && Sign(codes).can_mean(other))
}

/// What a page tells about how to read its prices.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Locale {
    /// The currency that its markup or its scripts name.
    pub declared: Option<Currency>,
    /// The currency of the country that its domain or its language points to.
    pub local: Option<Currency>,
    pub is_english: bool,
    /// The decimal mark of those of its prices that leave no doubt.
    pub decimal_mark: Option<char>,
}

impl Locale {
    pub(crate) fn new(language: Option<&str>, url: &Url) -> Self {
        let look_up = |table: &str, key: &str| {
            let mut rows = table.split_ascii_whitespace();
            rows.find(|row| row[4..].eq_ignore_ascii_case(key))?[..3].parse::<Currency>().ok()
        };
        let mut parts = language.unwrap_or_default().split('-');
        let (language, region) = (parts.next().unwrap_or_default(), parts.next_back());
        // `.co` is sold worldwide; Colombian shops use `.com.co`.
        let domain =
            url.domain().filter(|d| d.ends_with(".com.co") || d.rsplit('.').next() != Some("co"));
        let local = domain
            .and_then(|domain| look_up(PLACES, domain.rsplit('.').next()?))
            .or_else(|| look_up(PLACES, region?))
            .or_else(|| look_up(LANGUAGES, language));
        Self { local, is_english: language.eq_ignore_ascii_case("en"), ..Self::default() }
    }

    /// The currency that a sign means on this page.
    pub(crate) fn currency(&self, sign: Sign) -> Option<Currency> {
        let known = [self.declared, self.local].into_iter().flatten().find(|&c| sign.can_mean(c));
        known.or_else(|| sign.0.get(..3)?.parse().ok())
    }

    /// The currency that a code or sign in markup stands for.
    pub(crate) fn named(&self, text: &str) -> Option<Currency> {
        let text = text.trim();
        Sign::named(text).map_or_else(|| text.parse().ok(), |sign| self.currency(sign))
    }
}
