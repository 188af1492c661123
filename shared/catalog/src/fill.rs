//! Filling in what a feed or API lacks from a lower source, which never overrides it.

use crate::{Attribute, Field, Offer, Origin};

/// What all variants of a product share.
const OF_PRODUCT: [Field; 4] = [Field::Description, Field::Brand, Field::Images, Field::Category];
/// What is true of one variant only. Price and stock are never filled in: they would grow old.
const OF_VARIANT: [Field; 3] = [Field::Gtin, Field::Mpn, Field::UnitPrice];
/// The attributes that all variants of a product share.
const SHARED_ATTRIBUTES: [&str; 5] =
    ["gender", "age_group", "star_rating", "review_count", "product_detail"];

impl Offer {
    /// Takes what it lacks from another reading of the same offer.
    pub fn fill_from(&mut self, same: &Self) {
        self.take(same, OF_PRODUCT.into_iter().chain(OF_VARIANT));
        self.fill_attributes(same, |_| true);
    }

    /// Takes what it lacks, and variants share, from an offer of the same product.
    pub fn fill_from_sibling(&mut self, sibling: &Self) {
        self.take(sibling, OF_PRODUCT.into_iter());
        // The colour is shared too if the variants are known to differ in something else.
        let options = self.options.keys().map(|name| Some(Attribute::of_option(name)?.name));
        let varying: Option<Vec<&str>> = options.collect();
        let is_constant = |name: &str| match &varying {
            Some(varying) => !varying.is_empty() && !varying.contains(&name),
            None => false,
        };
        self.fill_attributes(sibling, |name| {
            SHARED_ATTRIBUTES.contains(&name)
                || (Attribute::OF_VARIANTS.contains(&name) && is_constant(name))
        });
    }

    /// Takes what it lacks and its earlier version had from a page. What a feed or API gave then
    /// and no longer gives was taken away on purpose.
    pub fn remember_filling(&mut self, earlier: &Self) {
        let from_page = |field: &Field| {
            let origin = earlier.evidence.get(field);
            origin.is_some_and(|it| !matches!(it, Origin::Feed | Origin::AdminApi | Origin::Api))
        };
        self.take(earlier, OF_PRODUCT.into_iter().chain(OF_VARIANT).filter(from_page));
        let was_page = from_page(&Field::Attributes) && earlier.filled_attributes.is_empty();
        self.fill_attributes(earlier, |name| {
            was_page || earlier.filled_attributes.iter().any(|filled| filled == name)
        });
    }

    /// Takes the `wanted` attributes that it lacks. The dates of a sale would grow old, and the
    /// cost of shipping may hang on the price.
    fn fill_attributes(&mut self, other: &Self, wanted: impl Fn(&str) -> bool) {
        let is_same_price = self.price == other.price;
        let taken = self.take_attributes(other, |name| match name {
            "sale_price_effective_date" => false,
            "shipping" => is_same_price && wanted(name),
            _ => wanted(name),
        });
        self.filled_attributes.extend(taken);
        self.filled_attributes.sort_unstable();
    }

    fn take(&mut self, other: &Self, fields: impl Iterator<Item = Field>) {
        for field in fields.filter(|&field| other.has(field)) {
            match field {
                _ if self.has(field) => continue,
                Field::Description => self.description.clone_from(&other.description),
                Field::Brand => self.brand.clone_from(&other.brand),
                Field::Images => self.images.clone_from(&other.images),
                Field::Category => self.category.clone_from(&other.category),
                Field::Gtin => self.gtin.clone_from(&other.gtin),
                Field::Mpn => self.mpn.clone_from(&other.mpn),
                Field::UnitPrice if self.price == other.price => {
                    self.unit_price.clone_from(&other.unit_price);
                }
                _ => continue,
            }
            self.evidence.extend(other.evidence.get(&field).map(|origin| (field, *origin)));
        }
    }
}
