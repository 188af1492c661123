//! Fills a custom feed's patterns with an offer's values.

use std::borrow::Cow;

use stocktake_catalog::{
    Amount, Attribute, Availability, Currency, Offer, ValueKind,
    custom_feed::{CustomFeed, Piece, Placeholder, Source},
    price::DecimalMark,
    settings::{self, FeedTerms},
    text,
};
use xxhash_rust::xxh3::xxh3_64;

use crate::write::{link, row::one_line, unit_price};

/// The longest `{plain_id}`, which is Heureka's limit.
const LONGEST_PLAIN_ID: usize = 36;

/// An offer as one feed words it.
pub(super) struct Values<'a> {
    pub(super) offer: &'a Offer,
    pub(super) feed: &'a CustomFeed,
    pub(super) terms: FeedTerms<'a>,
}

/// What a placeholder stands for.
enum Filling<'a> {
    One(Cow<'a, str>),
    List(Vec<Cow<'a, str>>),
}

impl Filling<'_> {
    fn is_empty(&self) -> bool {
        match self {
            Self::One(text) => text.is_empty(),
            Self::List(texts) => texts.is_empty(),
        }
    }
}

impl<'a> Values<'a> {
    /// A pattern filled in, on one line. A list gives its value at `place`, or else all of them.
    /// If the offer has none of the pattern's values, the text around them is left out too.
    pub(super) fn text(&self, pattern: &[Piece], place: Option<usize>) -> String {
        let mut filled = String::new();
        // A currency says nothing without its amount.
        let counts = |placeholder: &Placeholder| placeholder.sources != [Source::Currency];
        let mut has_value = !pattern.iter().any(|it| matches!(it, Piece::Value(it) if counts(it)));
        for piece in pattern {
            match piece {
                Piece::Text(text) => filled.push_str(text),
                Piece::Value(placeholder) => {
                    let value = match (self.filling(placeholder), place) {
                        (Filling::One(value), _) => value,
                        (Filling::List(all), Some(place)) => {
                            all.into_iter().nth(place).unwrap_or_default()
                        }
                        (Filling::List(all), None) => all.join(self.list_separator()).into(),
                    };
                    has_value |= !value.is_empty() && counts(placeholder);
                    filled.push_str(text::cut(&one_line(&value), limit(placeholder)));
                }
            }
        }
        if !has_value {
            return String::new();
        }
        match one_line(&filled) {
            Cow::Owned(squeezed) => squeezed,
            Cow::Borrowed(_) => filled,
        }
    }

    /// The values of a pattern that is one list and nothing else.
    pub(super) fn list(&self, pattern: &[Piece]) -> Option<Vec<String>> {
        let [Piece::Value(placeholder)] = pattern else { return None };
        match self.filling(placeholder) {
            Filling::List(all) => {
                let cut = |value: &str| text::cut(&one_line(value), limit(placeholder)).to_owned();
                Some(all.iter().map(|value| cut(value)).collect())
            }
            Filling::One(_) => None,
        }
    }

    /// How many values the longest list of a pattern has, if it has one.
    pub(super) fn repeats(&self, pattern: &[Piece]) -> Option<usize> {
        let length = |piece: &Piece| match piece {
            Piece::Value(placeholder) => match self.filling(placeholder) {
                Filling::List(all) => Some(all.len()),
                Filling::One(_) => None,
            },
            Piece::Text(_) => None,
        };
        pattern.iter().filter_map(length).max()
    }

    fn list_separator(&self) -> &str {
        self.feed.list_separator.as_deref().unwrap_or(",")
    }

    fn filling(&self, placeholder: &Placeholder) -> Filling<'a> {
        let mut filling = Filling::One("".into());
        for source in &placeholder.sources {
            filling = self.of_source(source);
            if !filling.is_empty() {
                break;
            }
        }
        filling
    }

    fn of_source(&self, source: &Source) -> Filling<'a> {
        let Self { offer, feed, terms } = *self;
        let one: Option<Cow<'a, str>> = match source {
            Source::Images => return self.images(0),
            Source::AdditionalImages => return self.images(1),
            Source::OptionNames => return list(offer.options.keys()),
            Source::OptionValues => return list(offer.options.values()),
            Source::Attribute(name) => return self.attribute(name),
            Source::Field(name) => Some(offer.text_of(name)),
            Source::PlainId => Some(plain_id(&offer.id)),
            Source::PlainGroupId => offer.group_id.as_deref().map(plain_id),
            Source::Url => link::encode(&offer.url).map(|url| match &feed.link_parameters {
                Some(parameters) => settings::with_parameters(&url, parameters).into(),
                None => url,
            }),
            Source::Image => link::images(offer).next(),
            Source::Category => {
                let separator = feed.category_separator.as_deref().unwrap_or(" > ");
                Some(offer.category.join(separator).into())
            }
            Source::Availability => Some(match feed.stock_words.get(&offer.availability) {
                Some(words) => words.into(),
                None => offer.text_of("availability"),
            }),
            Source::Price => self.amount(offer.price),
            Source::RegularPrice => self.amount(offer.regular_price),
            Source::SalePrice => self.amount(offer.regular_price.and(offer.price)),
            Source::Currency => offer.currency.map(|currency| currency.to_string().into()),
            Source::UnitPrice => {
                let per = offer.unit_price.as_ref();
                let price = per.and_then(|per| unit_price::base_price(per, offer.currency));
                price.map(|price| self.marked(price))
            }
            Source::ShippingCost => self.amount(self.shipping_cost()),
            Source::Delivery => {
                // The usual delivery time does not hold for what has yet to come in.
                let usual = match (offer.availability, terms.idealo) {
                    (Availability::InStock, Some(idealo)) => Some(idealo.delivery.as_str()),
                    _ => None,
                };
                offer.attribute("delivery").or(usual).map(Cow::from)
            }
            Source::Ean => offer.gtin.as_ref().and_then(|gtin| {
                gtin.padded().strip_prefix('0').map(|digits| digits.to_owned().into())
            }),
            Source::SellerName => terms.seller_name.map(Cow::from),
            Source::GoogleCategory => {
                let mapped = || terms.catalog?.categories.get(&offer.category);
                let own = offer.attribute("google_product_category").map(Cow::from);
                own.or_else(|| Some(mapped()?.id().to_string().into()))
            }
        };
        Filling::One(one.unwrap_or_default())
    }

    fn images(&self, skipped: usize) -> Filling<'a> {
        let separators: Vec<char> =
            self.list_separator().chars().filter(|c| link::SEPARATORS.contains(c)).collect();
        let images = link::images(self.offer).skip(skipped);
        Filling::List(
            images.map(|it| link::in_list(&it, &separators).into_owned().into()).collect(),
        )
    }

    fn attribute(&self, name: &str) -> Filling<'a> {
        let offer = self.offer;
        let values = offer.attributes.get(name).map_or(&[][..], Vec::as_slice);
        let kind = Attribute::named(name).map(|attribute| attribute.kind);
        if let Some(ValueKind::Texts | ValueKind::Codes | ValueKind::Parts(_)) = kind {
            return list(values.iter());
        }
        let fills = |option: &String| {
            Attribute::of_option(option).is_some_and(|attribute| attribute.name == name)
        };
        let chosen = offer.options.iter().find(|(option, _)| fills(option)).map(|it| it.1);
        Filling::One(values.first().or(chosen).map_or("", String::as_str).into())
    }

    /// What delivery to the country of sale costs: by the offer's own rate, or else the shop's.
    fn shipping_cost(&self) -> Option<Amount> {
        let own = self.offer.attributes.get("shipping").into_iter().flatten().find_map(|rate| {
            let [country, "", _, price, ..] = rate.split(':').collect::<Vec<_>>()[..] else {
                return None;
            };
            let is_home = self.terms.country.is_none_or(|home| home.as_str() == country);
            if is_home || country.is_empty() { price.split(' ').next()?.parse().ok() } else { None }
        });
        own.or_else(|| self.terms.home_shipping()?.cost_of(self.offer.price?, self.offer.currency?))
    }

    fn amount(&self, amount: Option<Amount>) -> Option<Cow<'a, str>> {
        let decimals = self.offer.currency.map_or(2, Currency::decimals);
        Some(self.marked(amount?.rounded(decimals).to_string()))
    }

    fn marked(&self, amount: String) -> Cow<'a, str> {
        match self.feed.decimal_mark {
            Some(DecimalMark::Comma) => amount.replacen('.', ",", 1).into(),
            Some(DecimalMark::Dot) | None => amount.into(),
        }
    }
}

fn list<'a>(values: impl Iterator<Item = &'a String>) -> Filling<'a> {
    Filling::List(values.map(Cow::from).collect())
}

fn limit(placeholder: &Placeholder) -> usize {
    placeholder.limit.unwrap_or(usize::MAX)
}

/// The id if it is short and has only ASCII letters, digits, `-` and `_`. Any other ends in a hash,
/// so that two ids stay two.
fn plain_id(id: &str) -> Cow<'_, str> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    if id.len() <= LONGEST_PLAIN_ID && id.chars().all(is_plain) {
        return id.into();
    }
    let hash = format!("{:016x}", xxh3_64(id.as_bytes()));
    let start = id.chars().map(|c| if is_plain(c) { c } else { '_' });
    format!("{}-{hash}", start.take(LONGEST_PLAIN_ID - hash.len() - 1).collect::<String>()).into()
}
