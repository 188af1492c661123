//! What the merchant's edits, rules and settings make of an offer in each feed.

use stocktake_catalog::{
    Country, Edit, Offer,
    custom_feed::CustomFeed,
    settings::{CatalogFacts, FeedTerms},
};
use stocktake_feeds::write::Definition;
use stocktake_records::{edits::Edits, publication::Entry, settings::Settings};

/// The edits, rules and settings that a publication is written with.
pub(crate) struct Tailoring<'a> {
    pub(crate) settings: &'a Settings,
    stored_edits: &'a Edits,
    pub(crate) terms: FeedTerms<'a>,
    /// The channels that get a feed.
    pub(crate) channels: Vec<&'static Definition>,
}

impl<'a> Tailoring<'a> {
    pub(crate) fn new(settings: &'a Settings, stored_edits: &'a Edits) -> Self {
        let channels = Definition::in_use(settings.feed_terms()).collect();
        Self { settings, stored_edits, terms: settings.feed_terms(), channels }
    }

    /// The same with all that the checks need.
    pub(crate) fn checking(self, country: Option<Country>, facts: &'a CatalogFacts) -> Self {
        Self { terms: FeedTerms { country, catalog: Some(facts), ..self.terms }, ..self }
    }

    pub(crate) fn has_edits(&self) -> bool {
        self.edits().next().is_some()
    }

    /// The edits of an offer, in the order in which they apply.
    pub(crate) fn edits_of(&self, id: &str) -> Vec<&'a Edit> {
        self.settings.edits_of(id, self.stored_edits)
    }

    /// Every edit.
    pub(crate) fn edits(&self) -> impl Iterator<Item = &'a Edit> {
        self.settings.edits.values().chain(self.stored_edits.values())
    }

    /// Whether a channel's feed would list the offer.
    pub(crate) fn lists(&self, channel: &Definition, offer: &Offer) -> bool {
        let edits = self.edits_of(&offer.id);
        channel.lists(offer, &edits, &self.settings.rules, self.terms)
    }

    /// Whether a custom feed would list the offer.
    pub(crate) fn custom_lists(&self, feed: &CustomFeed, offer: &Offer) -> bool {
        let edits = self.edits_of(&offer.id);
        feed.lists(offer, &edits, &self.settings.rules, self.terms.unknown_stock)
    }

    /// The shop's offer by which a custom feed has a published one, unless the merchant has since
    /// taken it out.
    pub(crate) fn last_fit<'e>(&self, feed: &CustomFeed, old: &'e Entry) -> Option<&'e Offer> {
        let last = old.last_fit.get(&feed.name).unwrap_or(&old.offer);
        let is_listed = old.custom_feeds.contains(&feed.name) && self.custom_lists(feed, last);
        if is_listed { Some(last) } else { None }
    }

    /// The row that a feed has of a published offer, unless the merchant has since taken it out.
    /// Only what the shop changes is suspect, never what the merchant asks for.
    pub(crate) fn row_to_keep<'e>(
        &self,
        channel: &Definition,
        old: &'e Entry,
    ) -> Option<&'e Offer> {
        let shown = old.offer_for(channel.channel)?;
        let is_held = old.held.as_ref().is_some_and(|held| held.feeds.contains(&channel.channel));
        let last_fit = if is_held { shown } else { &old.offer };
        if self.lists(channel, last_fit) { Some(shown) } else { None }
    }
}
