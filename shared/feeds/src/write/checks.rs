//! What offers are checked for. A channel's definition lists the checks that hold for it, and each
//! check's [`Cause`] says what is wrong and how to mend it.

use stocktake_catalog::{Availability, Cause, Offer, settings::FeedTerms};

use super::{Definition, Row, link, row::one_line};

/// One thing that can be wrong with an offer.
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
    /// The feed gets it, and the report names it.
    Warn,
}

/// What a check looks at.
pub(super) struct Subject<'a> {
    pub(super) offer: &'a Offer,
    /// What the feed would say of it.
    pub(super) row: &'a Row<'a>,
    pub(super) channel: &'a Definition,
    pub(super) terms: FeedTerms<'a>,
}

impl Subject<'_> {
    fn lacks(&self, column: &str) -> bool {
        self.row.get(column).is_none()
    }

    fn availability(&self) -> Availability {
        self.terms.unknown_stock.apply_to(self.offer.availability)
    }
}

const fn leave_out(cause: Cause, fails: fn(&Subject<'_>) -> bool) -> Check {
    Check { cause, outcome: Outcome::LeaveOut, fails }
}

const fn warn(cause: Cause, fails: fn(&Subject<'_>) -> bool) -> Check {
    Check { cause, outcome: Outcome::Warn, fails }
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

/// A brand, and a GTIN or MPN.
pub(super) const IDENTIFIERS: &[Check] = &[
    warn(Cause::MissingBrand, |it| it.lacks("brand")),
    warn(Cause::MissingIdentifier, |it| {
        let names = &it.channel.names;
        it.lacks(names.gtin) && it.lacks(names.mpn) && !has_no_identifier(it.offer)
    }),
];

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

pub(super) const AVAILABILITY_DATE: Check = warn(Cause::MissingAvailabilityDate, |it| {
    matches!(it.availability(), Availability::Preorder | Availability::Backorder)
        && it.lacks("availability_date")
});

fn lacks_image(it: &Subject<'_>) -> bool {
    it.lacks(it.channel.names.image)
}

fn is_longer(text: &str, limit: usize) -> bool {
    text.len() > limit && text.chars().count() > limit
}

/// Whether the merchant says that the product has no GTIN and no MPN.
fn has_no_identifier(offer: &Offer) -> bool {
    let mut said = offer.attributes.get("identifier_exists").into_iter().flatten();
    said.any(|said| said.eq_ignore_ascii_case("no") || said.eq_ignore_ascii_case("false"))
}
