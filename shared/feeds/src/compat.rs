//! The functions of release 0.1.0 that a channel's [`Definition`] has replaced.

use std::collections::BTreeSet;

use stocktake_catalog::{
    Attribute, Cause, Channel, Offer,
    settings::{FeedTerms, IdealoSettings, UnknownStock},
};

use crate::write::{Definition, Row};

/// [`Attribute::exists`].
pub fn is_attribute(name: &str) -> bool {
    Attribute::exists(name)
}

/// [`Definition::header`].
pub fn columns(
    channel: Channel,
    used: &BTreeSet<String>,
    terms: Option<&IdealoSettings>,
    earlier: &[String],
) -> Vec<String> {
    Definition::of(channel).header(
        used,
        FeedTerms { idealo: terms, ..FeedTerms::default() },
        earlier,
    )
}

impl<'a> Row<'a> {
    /// [`Definition::row`] for Google.
    pub fn google(offer: &'a Offer, unknown_stock: UnknownStock) -> Result<Self, Cause> {
        Definition::of(Channel::Google)
            .row(offer, FeedTerms { unknown_stock, ..FeedTerms::default() })
    }

    /// [`Definition::row`] for Meta.
    pub fn meta(offer: &'a Offer, unknown_stock: UnknownStock) -> Result<Self, Cause> {
        Definition::of(Channel::Meta)
            .row(offer, FeedTerms { unknown_stock, ..FeedTerms::default() })
    }

    /// [`Definition::row`] for idealo.
    pub fn idealo(
        offer: &'a Offer,
        unknown_stock: UnknownStock,
        terms: &'a IdealoSettings,
    ) -> Result<Self, Cause> {
        Definition::of(Channel::Idealo)
            .row(offer, FeedTerms { unknown_stock, idealo: Some(terms), ..FeedTerms::default() })
    }
}
