//! What the merchant has said once for all offers: shipping, categories and link parameters.

use stocktake_catalog::{
    Amount, Offer,
    settings::{self, FeedTerms},
};

use super::{Definition, Row, link, shipping::has_location};

impl Row<'_> {
    /// Adds the offer's link, with the channel's parameters if they fit.
    pub(super) fn put_link(&mut self, offer: &Offer, channel: &Definition, terms: FeedTerms<'_>) {
        let Some(address) = link::encode(&offer.url) else { return };
        let mut address = address.into_owned();
        if let Some(parameters) = terms.link_parameters.and_then(|all| all.get(&channel.channel)) {
            let tagged = settings::with_parameters(&address, parameters);
            if tagged.len() <= link::MAX_LENGTH {
                address = tagged;
            } else {
                self.note_unwritten();
            }
        }
        self.put(channel.names.link, address);
    }

    /// Adds the category that the merchant has mapped the offer's path to, unless it has its own.
    pub(super) fn put_mapped_category(&mut self, offer: &Offer, terms: FeedTerms<'_>) {
        if self.get("google_product_category").is_none()
            && let Some(category) = terms.catalog.and_then(|it| it.categories.get(&offer.category))
        {
            self.put("google_product_category", category.id().to_string());
        }
    }

    /// Adds the cost of shipping an order of this `value` to each country that the offer has no
    /// cost of its own for.
    pub(super) fn put_shipping(
        &mut self,
        offer: &Offer,
        value: Option<Amount>,
        service: &str,
        terms: FeedTerms<'_>,
    ) {
        let (Some(value), Some(currency)) = (value, offer.currency) else { return };
        for shipping in terms.shipping {
            let country = shipping.country;
            let is_for_country =
                |own: &str| own.split(':').next() == Some(country.as_str()) && !has_location(own);
            if !self.all("shipping").any(is_for_country)
                && let Some(cost) = shipping.cost_of(value, currency)
            {
                self.put("shipping", format!("{country}::{service}:{cost} {currency}"));
            }
        }
    }

    /// Adds Google's thresholds, by which it knows that a larger order ships free.
    pub(super) fn put_free_shipping_thresholds(&mut self, offer: &Offer, terms: FeedTerms<'_>) {
        let Some(currency) = offer.currency else { return };
        if self.get("free_shipping_threshold").is_some() {
            return;
        }
        for shipping in terms.shipping.iter().filter(|it| it.is_in(currency)) {
            if let Some(threshold) = shipping.free_from {
                let threshold = threshold.rounded(currency.decimals());
                self.put(
                    "free_shipping_threshold",
                    format!("{}:{threshold} {currency}", shipping.country),
                );
            }
        }
    }
}

/// Whether the terms give offers this attribute.
pub(super) fn fills(terms: FeedTerms<'_>, attribute: &str) -> bool {
    match attribute {
        "shipping" => !terms.shipping.is_empty(),
        "free_shipping_threshold" => terms.shipping.iter().any(|it| it.free_from.is_some()),
        "google_product_category" => terms.catalog.is_some_and(|it| !it.categories.is_empty()),
        _ => false,
    }
}
