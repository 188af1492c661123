//! Compares a feed's offer with what its landing page shows. What the page leaves open is no fault.

use stocktake_catalog::{
    Amount, Availability, Cause, Currency, Field, NoteKind, Offer, Origin, text::fold,
};
use stocktake_extract::{Coverage, Page, PageKind};
use stocktake_frontier::PageKey;
use url::Url;

/// The attributes in which a product's variants differ.
const VARYING: [&str; 4] = ["color", "size", "material", "pattern"];

/// What a link gave.
pub(super) enum Landing {
    /// A page that sells something. `elsewhere` is the other site that the link has led to.
    Product { page: Box<Page>, elsewhere: Option<String> },
    /// Nothing that could be bought, for this reason.
    Dead(String),
    /// A page in which no offer could be read.
    Unread,
    /// No answer, for this reason.
    Unfetched(String),
}

fn site(url: &Url) -> &str {
    url.host_str().unwrap_or_default().trim_start_matches("www.")
}

impl Landing {
    /// `page` is what `link` gave at `arrival`; none if that is a file of another kind.
    pub(super) fn of(link: &Url, arrival: Url, page: Option<Page>) -> Self {
        let Some(page) = page else {
            return Self::Dead("The link opens a file, not a page.".into());
        };
        let has_moved = PageKey::of(link) != PageKey::of(&arrival);
        let is_front = arrival.path() == "/" && arrival.query().is_none();
        match page.kind {
            PageKind::NotFound => Self::Dead("The page says that it was not found.".into()),
            _ if has_moved && (is_front || page.kind == PageKind::Listing) => {
                Self::Dead(format!("The link leads on to {arrival}, which is no product's page."))
            }
            _ if page.offers.is_empty() => Self::Unread,
            _ => {
                let elsewhere =
                    if site(link) == site(&arrival) { None } else { Some(arrival.into()) };
                Self::Product { page: Box::new(page), elsewhere }
            }
        }
    }

    /// What is wrong with an offer that links here, each with a sentence.
    pub(super) fn faults(&self, offer: &Offer) -> Vec<(Cause, String)> {
        match self {
            Self::Dead(reason) => vec![(Cause::DeadLink, reason.clone())],
            Self::Unfetched(reason) => vec![(Cause::LandingPageUnread, reason.clone())],
            Self::Unread => vec![unread("No offer could be read in the page.")],
            Self::Product { page, elsewhere } => {
                let moved =
                    elsewhere.iter().map(|to| (Cause::LinkRedirects, format!("It leads to {to}.")));
                moved.chain(differences(offer, page)).collect()
            }
        }
    }
}

fn unread(reason: &str) -> (Cause, String) {
    (Cause::LandingPageUnread, reason.to_owned())
}

/// Those of a page's offers that the feed's may be. Each sign narrows them down if it fits any.
fn counterparts<'a>(offer: &Offer, page: &'a Page) -> Vec<&'a Offer> {
    let key = |offer: &Offer| {
        Url::parse(&offer.url)
            .ok()
            .map(|url| (PageKey::of(&url), url.fragment().map(str::to_owned)))
    };
    // A feed names a variant's colour and size whether or not it groups its variants.
    let described = VARYING.iter().filter_map(|name| offer.attribute(name));
    let own: Vec<String> =
        offer.options.values().map(String::as_str).chain(described).map(fold).collect();
    let shared =
        |shown: &Offer| shown.options.values().filter(|it| own.contains(&fold(it))).count();
    let most_shared = page.offers.iter().map(shared).max().unwrap_or_default();
    let has_own_values = |shown: &Offer| most_shared > 0 && shared(shown) == most_shared;
    let signs: [&dyn Fn(&Offer) -> bool; 5] = [
        &|shown| [&shown.sku, &shown.variant_id].iter().any(|it| it.as_ref() == Some(&offer.id)),
        &|shown| offer.gtin.is_some() && shown.gtin == offer.gtin,
        &has_own_values,
        &|shown| fold(&shown.title) == fold(&offer.title),
        &|shown| key(shown) == key(offer),
    ];
    let mut left: Vec<&Offer> = page.offers.iter().collect();
    for (place, fits) in signs.into_iter().enumerate() {
        // Variants without addresses of their own leave the page's plain one to the first.
        let is_address = place == 4;
        let tells = !is_address || offer.url.contains(['?', '#']);
        if tells && left.iter().any(|shown| fits(shown)) {
            left.retain(|shown| fits(shown));
        }
    }
    left
}

/// Whether the page has variants that only a click would show, and the offer may be one of them.
fn may_be_hidden(offer: &Offer, shown: &[&Offer], page: &Page) -> bool {
    let is_open = |it: &Offer| {
        let kinds = [NoteKind::VariantsUnread, NoteKind::PriceRange, NoteKind::TooManyVariants];
        it.notes.iter().any(|note| kinds.contains(&note.kind))
    };
    let is_named = |it: &&Offer| it.sku.as_ref() == Some(&offer.id) && !is_open(it);
    let is_variant = offer.group_id.is_some() || !offer.options.is_empty();
    let hides_variants = page.choices.as_ref().is_some_and(|choices| match choices.coverage {
        Coverage::Stated | Coverage::Assumed => false,
        Coverage::Unread | Coverage::TooMany => true,
    });
    is_variant && !shown.iter().any(is_named) && (hides_variants || page.offers.iter().any(is_open))
}

fn differences(offer: &Offer, page: &Page) -> Vec<(Cause, String)> {
    let shown = counterparts(offer, page);
    let mut faults = Vec::new();
    faults.extend(of_price(offer, &shown));
    faults.extend(of_stock(offer, &shown));
    let is_mismatch =
        |fault: &(Cause, String)| matches!(fault.0, Cause::PriceMismatch | Cause::StockMismatch);
    if let Some((_, difference)) = faults.iter().find(|fault| is_mismatch(fault))
        && may_be_hidden(offer, &shown, page)
    {
        return vec![unread(&format!("{difference} This variant may show only after a choice."))];
    }
    faults
}

fn of_price(offer: &Offer, shown: &[&Offer]) -> Option<(Cause, String)> {
    let (price, currency) = offer.price.zip(offer.currency)?;
    let priced: Vec<(&Offer, Amount)> =
        shown.iter().filter_map(|it| Some((*it, it.price?))).collect();
    let Some(&(first, first_price)) = priced.first() else {
        return Some(unread("No price could be read in the page."));
    };
    // A bare "$" or "kr" stands for several currencies.
    let has_one_sign = |other: Currency| {
        let family = |code: &str| {
            ["USD CAD AUD NZD SGD MXN HKD", "SEK NOK DKK ISK"]
                .iter()
                .position(|it| it.contains(code))
        };
        family(other.as_str()).is_some() && family(other.as_str()) == family(currency.as_str())
    };
    let is_read_from_text = first.evidence.get(&Field::Currency) == Some(&Origin::Text);
    if let Some(other) = first.currency
        && other != currency
        && !(is_read_from_text && has_one_sign(other))
    {
        return Some((
            Cause::CurrencyMismatch,
            format!("The feed says {currency}, and the page {other}."),
        ));
    }
    let rounded = |amount: Amount| amount.rounded(currency.decimals());
    let agrees = |&(it, each): &(&Offer, Amount)| {
        let total = each.decimal().checked_mul(it.minimum_quantity().into()).and_then(Amount::new);
        [Some(each), total].into_iter().flatten().any(|shown| rounded(shown) == rounded(price))
    };
    if priced.iter().any(agrees) {
        return None;
    }
    Some((
        Cause::PriceMismatch,
        format!("The feed says {price} {currency}, and the page {first_price}."),
    ))
}

fn of_stock(offer: &Offer, shown: &[&Offer]) -> Option<(Cause, String)> {
    let is_sold_out = |it: &Offer| match it.availability {
        Availability::Unknown => None,
        known => Some(known == Availability::OutOfStock),
    };
    let in_feed = is_sold_out(offer)?;
    if shown.iter().any(|it| is_sold_out(it).is_none_or(|on_page| on_page == in_feed)) {
        return None;
    }
    let sentence = if in_feed {
        "The feed says sold out, and the page sells it."
    } else {
        "The feed says that it can be ordered, and the page that it is sold out."
    };
    Some((Cause::StockMismatch, sentence.to_owned()))
}
