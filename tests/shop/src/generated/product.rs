//! A product with its variants.

use super::{
    habits::Variants,
    language::{Language, slug},
};

pub(super) const BRANDS: [&str; 3] = ["Norrvik", "Tessaro", "Holm & Sons"];

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Kind {
    Priced,
    Free,
    PriceOnRequest,
    /// It only gathers these other products.
    Group(Vec<usize>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stock {
    Available,
    SoldOut,
    /// It cannot be ordered yet, and the page names the day.
    AvailableFrom,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum AddOn {
    Warranty,
    Engraving,
    GiftWrapping,
}

/// Where links to a product stand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Linked {
    Everywhere,
    SitemapOnly,
    PagesOnly,
}

/// Something to choose, such as the size, with its values in English.
#[derive(Debug, Clone)]
pub(super) struct ProductOption {
    pub(super) name: &'static str,
    pub(super) values: Vec<&'static str>,
}

#[derive(Debug, Clone)]
pub(super) struct Variant {
    /// For each of the product's options, the index of the value.
    pub(super) choice: Vec<usize>,
    pub(super) cents: u64,
    pub(super) stock: Stock,
}

#[derive(Debug)]
pub(super) struct Product {
    /// Its place in the catalog.
    pub(super) index: usize,
    pub(super) series: &'static str,
    pub(super) thing: &'static str,
    pub(super) brand: usize,
    /// The main one comes first.
    pub(super) categories: Vec<usize>,
    pub(super) kind: Kind,
    pub(super) chooser: Option<Variants>,
    pub(super) options: Vec<ProductOption>,
    /// A product without options has one.
    pub(super) variants: Vec<Variant>,
    /// By how much each variant's former price was higher.
    pub(super) reduced_by: Option<u64>,
    /// The outdated price that its tiles show.
    pub(super) cached_cents: Option<u64>,
    pub(super) add_on: Option<AddOn>,
    pub(super) linked: Linked,
    pub(super) has_review_page: bool,
    pub(super) behind_age_gate: bool,
}

impl Product {
    /// Its number in addresses. All have three digits, so none is a part of another.
    pub(super) fn id(&self) -> usize {
        101 + self.index * 7
    }

    pub(super) fn title(&self, language: Language) -> String {
        match language {
            Language::English => format!("{} {}", self.series, self.thing),
            _ => format!("{} {}", language.say(self.thing), self.series),
        }
    }

    pub(super) fn slug(&self, language: Language) -> String {
        format!("{}-{}", slug(self.series), language.slug(self.thing))
    }

    pub(super) fn sku(&self) -> String {
        format!("{}-{}", self.series[..3].to_uppercase(), 4000 + self.id())
    }

    pub(super) fn variant_sku(&self, variant: &Variant) -> String {
        let mut parts = vec![self.sku()];
        parts.extend(self.values(variant, Language::English).into_iter().map(str::to_uppercase));
        parts.join("-")
    }

    /// A variant's values, such as `M` and `Blue`.
    pub(super) fn values(&self, variant: &Variant, language: Language) -> Vec<&'static str> {
        let chosen = self.options.iter().zip(&variant.choice);
        chosen.map(|(option, &value)| language.say(option.values[value])).collect()
    }

    /// Whether its address takes the chooser's fields and shows that variant.
    pub(super) fn answers_choices(&self) -> bool {
        match self.chooser {
            Some(Variants::Alike | Variants::Surcharges | Variants::MarkedSoldOut) | None => false,
            Some(_) => true,
        }
    }

    /// The variant that its page shows at first.
    pub(super) fn default_variant(&self) -> &Variant {
        let available = self.variants.iter().find(|variant| variant.stock == Stock::Available);
        match available {
            Some(variant) if !self.answers_choices() => variant,
            _ => &self.variants[0],
        }
    }
}
