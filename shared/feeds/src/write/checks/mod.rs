//! What offers are checked for. A channel's definition lists the checks that hold for it, and each
//! check's [`Cause`] says what is wrong and how to mend it.

pub(super) mod goods;
pub(super) mod picture;
pub(super) mod title;

use std::cell::OnceCell;

use jiff::{ToSpan, civil::Date, tz::Offset};
use stocktake_catalog::{
    Attribute, Availability, Cause, GoogleCategory, NoteKind, Offer, Severity, ValueKind,
    settings::{CatalogFacts, FeedTerms},
};

use super::{Definition, Row, link, row::one_line};

/// One thing that can be wrong with an offer.
#[derive(Clone, Copy)]
pub(super) struct Check {
    pub(super) cause: Cause,
    pub(super) outcome: Outcome,
    pub(super) fails: fn(&Subject<'_>) -> bool,
}

/// What becomes of an offer that fails a check.
#[derive(Clone, Copy)]
pub(super) enum Outcome {
    /// The feed does not get it.
    LeaveOut,
    /// The feed gets it, and the report names it with the severity of its cause.
    Warn,
    /// The same, with a severity that depends on the channel, the country or the goods.
    Grade(fn(&Subject<'_>) -> Severity),
}

impl Check {
    /// How grave it is that an offer has failed it.
    pub(super) fn severity(&self, subject: &Subject<'_>) -> Severity {
        match self.outcome {
            Outcome::LeaveOut => self.cause.severity_if_left_out(),
            Outcome::Warn => self.cause.severity(),
            Outcome::Grade(severity) => severity(subject),
        }
    }

    pub(super) const fn graded(self, severity: fn(&Subject<'_>) -> Severity) -> Self {
        Self { outcome: Outcome::Grade(severity), ..self }
    }
}

/// What a check looks at.
pub(super) struct Subject<'a> {
    pub(super) offer: &'a Offer,
    /// What the feed would say of it.
    pub(super) row: &'a Row<'a>,
    pub(super) channel: &'a Definition,
    pub(super) terms: FeedTerms<'a>,
    pub(super) category: OnceCell<Option<GoogleCategory>>,
}

impl Subject<'_> {
    /// Whether the offer's category is within one of these. Without a category in the row, it is
    /// guessed.
    fn is_within(&self, ids: &[u32]) -> bool {
        let category = self.category.get_or_init(|| {
            let wording = self.terms.catalog?.wording;
            let given = self.row.get("google_product_category").and_then(GoogleCategory::named);
            match (given, GoogleCategory::guess(self.offer, wording)) {
                // "Apparel & Accessories" for a whole shop leaves open what needs a size.
                (Some(given), Some(guess)) if guess.is_within(given.id()) => Some(guess),
                (given, guess) => given.or(guess),
            }
        });
        category.is_some_and(|category| category.is_within_any(ids))
    }

    /// Whether the country of sale is among these codes.
    pub(super) fn is_sold_in(&self, countries: &str) -> bool {
        self.terms.country.is_some_and(|country| country.is_among(countries))
    }

    pub(super) fn is_apparel(&self) -> bool {
        self.is_within(&[GoogleCategory::APPAREL])
    }

    fn lacks(&self, column: &str) -> bool {
        self.row.get(column).is_none()
    }

    fn availability(&self) -> Availability {
        self.terms.unknown_stock.apply_to(self.offer.availability)
    }
}

pub(super) const fn leave_out(cause: Cause, fails: fn(&Subject<'_>) -> bool) -> Check {
    Check { cause, outcome: Outcome::LeaveOut, fails }
}

pub(super) const fn warn(cause: Cause, fails: fn(&Subject<'_>) -> bool) -> Check {
    Check { cause, outcome: Outcome::Warn, fails }
}

/// Some checks, with the severity that another channel gives them.
pub(super) const fn all_graded<const N: usize>(
    mut checks: [Check; N],
    severity: fn(&Subject<'_>) -> Severity,
) -> [Check; N] {
    let mut place = 0;
    while place < N {
        checks[place] = checks[place].graded(severity);
        place += 1;
    }
    checks
}

/// What every channel needs: an id, a title, a link and a price.
pub(super) const ESSENTIALS: &[Check] = &[
    leave_out(Cause::MissingId, |it| it.lacks(it.channel.names.id)),
    leave_out(Cause::IdTooLong, |it| {
        it.row.get(it.channel.names.id).is_some_and(|id| is_longer(id, it.channel.limits.id))
    }),
    leave_out(Cause::MissingTitle, |it| it.lacks("title")),
    leave_out(Cause::MissingLink, |it| it.lacks(it.channel.names.link)),
    leave_out(Cause::LinkTooLong, |it| {
        it.row.get(it.channel.names.link).is_some_and(|link| link.len() > link::MAX_LENGTH)
    }),
    warn(Cause::TitleShortened, |it| {
        is_longer(&one_line(&it.offer.title), it.channel.limits.title)
    }),
    leave_out(Cause::MissingPrice, |it| it.offer.price.is_none()),
];

pub(super) const BRAND: Check = warn(Cause::MissingBrand, |it| it.lacks("brand"));

pub(super) const IDENTIFIER: Check = warn(Cause::MissingIdentifier, |it| {
    let names = &it.channel.names;
    it.lacks(names.gtin) && it.lacks(names.mpn) && !has_no_identifier(it.offer)
});

pub(super) const OWN_GTIN: Check = warn(Cause::SharedGtin, |it| {
    let Some(catalog) = it.terms.catalog.filter(|it| !it.shared_gtins.is_empty()) else {
        return false;
    };
    CatalogFacts::gtin_key(it.offer).is_some_and(|key| catalog.shared_gtins.contains(&key))
});

pub(super) const LINK_IN_MARKET: Check = warn(Cause::LinkInOtherMarket, |it| {
    it.terms.catalog.is_some_and(|catalog| catalog.links_miss_market)
});

/// Nothing that a merchant has set is dropped in silence.
pub(super) const ALL_WRITTEN: &[Check] = &[
    warn(Cause::UnknownValue, |it| {
        let mut attributes = it.offer.attributes.keys().filter_map(|name| Attribute::named(name));
        attributes.any(|attribute| {
            matches!(attribute.kind, ValueKind::Choice(_))
                && (it.channel.takes)(attribute)
                && it.lacks(attribute.name)
        })
    })
    .graded(|it| if it.is_apparel() { goods::of_apparel(it) } else { Severity::Limited }),
    warn(Cause::ValueNotWritten, |it| {
        it.row.has_unwritten()
            || it.offer.notes.iter().any(|note| note.kind == NoteKind::RuleNotApplied)
    }),
];

pub(super) const MINIMUM_QUANTITY: Check =
    warn(Cause::MinimumQuantity, |it| it.offer.minimum_quantity() > 1);

pub(super) const CURRENCY: Check =
    leave_out(Cause::MissingCurrency, |it| it.offer.currency.is_none());

/// The channel's module writes no price that the channel cannot take.
pub(super) const PRICE_IN_RANGE: Check = leave_out(Cause::PriceOutOfRange, |it| it.lacks("price"));

pub(super) const EUROS_OR_POUNDS: Check = warn(Cause::UnsupportedCurrency, |it| {
    it.offer.currency.is_some_and(|code| !matches!(code.as_str(), "EUR" | "GBP"))
});

pub(super) const IMAGE: Check = leave_out(Cause::MissingImage, lacks_image);

pub(super) const IMAGE_WANTED: Check = warn(Cause::MissingImage, lacks_image);

pub(super) const DESCRIPTION: Check = warn(Cause::MissingDescription, |it| {
    // Any letter or digit is text, and most descriptions begin with one.
    let description = it.offer.description.as_deref().unwrap_or_default();
    !description.contains(char::is_alphanumeric) && one_line(description).is_empty()
});

pub(super) const KNOWN_STOCK: Check =
    leave_out(Cause::UnknownStock, |it| it.availability() == Availability::Unknown);

pub(super) const IN_STOCK: Check =
    leave_out(Cause::SoldOut, |it| it.availability() == Availability::OutOfStock);

pub(super) const AVAILABILITY_DATE: &[Check] = &[
    warn(Cause::AvailabilityDateTooFar, |it| lacks_date(it) && is_too_far(it.offer, it.terms)),
    warn(Cause::MissingAvailabilityDate, |it| lacks_date(it) && !is_too_far(it.offer, it.terms)),
];

fn lacks_date(it: &Subject<'_>) -> bool {
    matches!(it.availability(), Availability::Preorder | Availability::Backorder)
        && it.lacks("availability_date")
}

/// Whether the offer's availability date is over a year away.
pub(super) fn is_too_far(offer: &Offer, terms: FeedTerms<'_>) -> bool {
    let day = offer.availability_date.as_deref().and_then(|it| it.get(..10)?.parse::<Date>().ok());
    let (Some(day), Some(catalog)) = (day, terms.catalog) else { return false };
    day > Offset::UTC.to_datetime(catalog.now).date().saturating_add(1.year())
}

fn lacks_image(it: &Subject<'_>) -> bool {
    it.lacks(it.channel.names.image)
}

fn is_longer(text: &str, limit: usize) -> bool {
    text.len() > limit && text.chars().count() > limit
}

/// Whether the merchant says that the product has no GTIN and no MPN.
pub(super) fn has_no_identifier(offer: &Offer) -> bool {
    let mut said = offer.attributes.get("identifier_exists").into_iter().flatten();
    said.any(|said| said.eq_ignore_ascii_case("no") || said.eq_ignore_ascii_case("false"))
}
