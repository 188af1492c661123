//! What one source inside a page says about the page's product.

use stocktake_catalog::{Amount, Currency, Note, NoteKind, Offer, Origin, text};
use url::Url;

use crate::{head::resolve, money::Locale};

pub(crate) const MAX_IMAGES: usize = 20;
pub(crate) const MAX_DESCRIPTION: usize = 5_000;
pub(crate) const MAX_NAME: usize = 500;
const MAX_ADDRESS: usize = 2_000;
const MAX_CODE: usize = 100;

/// What shops write where they have no value.
const BLANKS: [&str; 15] = [
    "",
    "-",
    "–",
    "0",
    "n/a",
    "n.a.",
    "na",
    "n. v.",
    "n. a.",
    "nd",
    "n/d",
    "none",
    "null",
    "undefined",
    "unknown",
];

/// The page that is being read.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub url: &'a Url,
    pub canonical: Option<&'a Url>,
    /// What its links are relative to.
    pub base: &'a Url,
    pub locale: Locale,
}

impl Context<'_> {
    pub(crate) fn absolute(&self, href: &str) -> Option<String> {
        resolve(self.base, Some(href).filter(|href| href.len() <= MAX_ADDRESS)?).map(String::from)
    }

    /// Whether an address leads to this very page.
    pub(crate) fn is_here(&self, href: &str) -> bool {
        self.compares(href, |own, target| {
            target.query_pairs().all(|pair| own.query_pairs().any(|other| other == pair))
                && (target.query().is_some() || own.query().is_none() || !is_script(own))
        })
    }

    /// Whether an address leads to this page, or to it with a variant chosen.
    pub(crate) fn is_here_or_variant(&self, href: &str) -> bool {
        self.is_here(href)
            || self.compares(href, |own, target| {
                let is_kept = |pair| target.query_pairs().any(|other| other == pair);
                own.query_pairs().all(is_kept) && (own.query().is_some() || !is_script(own))
            })
    }

    /// Whether an address has the path of this page or its canonical one, and passes the test.
    fn compares(&self, href: &str, test: impl Fn(&Url, &Url) -> bool) -> bool {
        let Some(target) = resolve(self.base, href) else { return false };
        let mut own = [Some(self.url), self.canonical].into_iter().flatten();
        own.any(|own| path_of(own).eq_ignore_ascii_case(path_of(&target)) && test(own, &target))
    }

    /// The product's address: the canonical one, unless that is evidently some other page's.
    pub(crate) fn product_url(&self) -> Url {
        let is_sound = |canonical: &&Url| {
            let path = path_of(canonical);
            let is_above =
                path_of(self.url).strip_prefix(path).is_some_and(|rest| rest.starts_with('/'));
            canonical.origin() == self.url.origin()
                && (canonical.query().is_some() || !(is_above || is_script(canonical)))
        };
        let mut url = self.canonical.filter(is_sound).unwrap_or(self.url).clone();
        url.set_fragment(None);
        url
    }

    /// The product's address with these parameters set.
    pub(crate) fn url_with(&self, parameters: &[(&str, &str)]) -> String {
        let mut url = self.product_url();
        let is_set = |key: &str| parameters.iter().any(|(own, _)| *own == key);
        let kept: Vec<_> = url.query_pairs().into_owned().filter(|(key, _)| !is_set(key)).collect();
        if !parameters.is_empty() {
            url.query_pairs_mut().clear().extend_pairs(kept).extend_pairs(parameters);
        }
        url.into()
    }
}

fn path_of(url: &Url) -> &str {
    url.path().trim_end_matches('/')
}

/// Whether the path serves every page, so that the query alone tells them apart.
fn is_script(url: &Url) -> bool {
    let name = path_of(url).rsplit('/').next().unwrap_or_default();
    name.is_empty() || name.starts_with("index.") || name.starts_with("default.")
}

/// One source's account of the product.
#[derive(Debug, Clone)]
pub(crate) struct Claim {
    pub origin: Origin,
    /// What holds for the product as a whole.
    pub product: Offer,
    /// What differs by variant. They take from the product what they lack.
    pub variants: Vec<Offer>,
    /// The prices of other sellers, or the top of a range.
    pub other_prices: Vec<Amount>,
    /// The price is only the lowest of several.
    pub is_range: bool,
    /// An identifier that may or may not be the shop's own number.
    pub code: Option<String>,
    /// Its keys were recognised by their names alone, so a whole number may be one of cents.
    pub is_loose: bool,
    /// A variant with no SKU of its own is given the product's.
    pub skus_are_inherited: bool,
}

impl Claim {
    pub(crate) fn new(origin: Origin) -> Self {
        Self {
            origin,
            product: Offer::default(),
            variants: Vec::new(),
            other_prices: Vec::new(),
            is_range: false,
            code: None,
            is_loose: false,
            skus_are_inherited: false,
        }
    }

    /// The prices of the product and its variants.
    pub(crate) fn prices(&self) -> impl Iterator<Item = Amount> {
        self.offers().filter_map(|offer| offer.price)
    }

    pub(crate) fn currency(&self) -> Option<Currency> {
        self.offers().find_map(|offer| offer.currency)
    }

    fn offers(&self) -> impl Iterator<Item = &Offer> {
        std::iter::once(&self.product).chain(&self.variants)
    }
}

/// A name or brand as plain text, unless it is blank or an unfilled template.
pub(crate) fn name(raw: &str) -> Option<String> {
    filled(&text::name(text::cut(raw, 4 * MAX_NAME)))
}

fn filled(name: &str) -> Option<String> {
    let is_unfilled = name.contains("{{")
        || name
            .strip_prefix('$')
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_lowercase() || c == '{'));
    let is_blank = is_unfilled || BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(name));
    (!is_blank).then(|| text::cut(name, MAX_NAME).to_owned())
}

/// An identifier as plain text, unless it is blank or too long.
pub(crate) fn code(raw: &str) -> Option<String> {
    // It is never mended, since offers are recognised by it.
    let raw = text::cut(raw, 4 * MAX_NAME);
    let has_tags = raw.contains("</") || raw.contains("<br");
    let code = if has_tags { text::plain(raw) } else { text::decode(raw) };
    filled(&code).filter(|code| code.len() <= MAX_CODE && !code.contains("://"))
}

pub(crate) fn description(html: &str) -> Option<String> {
    let plain = text::prose(text::cut(html, 10 * MAX_DESCRIPTION));
    text::non_empty(text::cut(&plain, MAX_DESCRIPTION).to_owned())
}

/// Sets the GTIN if the offer has none, or notes why this one is unusable.
pub(crate) fn set_gtin(offer: &mut Offer, raw: &str) {
    let Some(raw) = name(raw).filter(|_| offer.gtin.is_none()) else { return };
    offer.notes.retain(|note| note.kind != NoteKind::BadGtin);
    match raw.parse() {
        Ok(gtin) => offer.gtin = Some(gtin),
        Err(error) => {
            let detail = format!("The GTIN {:?} was left out: {error}.", text::cut(&raw, 40));
            offer.notes.push(Note { kind: NoteKind::BadGtin, detail });
        }
    }
}

pub(crate) fn add_image(offer: &mut Offer, href: &str, context: &Context) {
    if offer.images.len() < MAX_IMAGES
        && let Some(url) = context.absolute(href).filter(|url| !offer.images.contains(url))
    {
        offer.images.push(url);
    }
}
