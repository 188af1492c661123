//! The habits of which a shop has one out of several.

/// How a visitor is recognised.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sessions {
    Cookie,
    /// Every link carries the session's id.
    Parameter,
    /// Links carry the id until the cookie comes back.
    Both,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Addresses {
    /// `/p/slug`
    Prefixed,
    /// `/slug.html`
    Html,
    /// `/category/slug`
    Nested,
    /// `/index.php?main_page=product_info&id=123`
    Script,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    /// Semantic elements and telling class names.
    Modern,
    /// Nested tables.
    Tables,
    /// Only `div`s, with class names that a build tool made up.
    Opaque,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Markup {
    None,
    JsonLd,
    Microdata,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Canonical {
    None,
    /// Each path to a product names the main one.
    Main,
    /// Each path names itself.
    Itself,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Paging {
    None,
    /// `?page=2`
    Parameter,
    /// `/page/2`
    Folder,
    /// `?start=12`
    Offset,
    /// One link, "Show more", and no page numbers.
    NextOnly,
}

/// What a listing says about its length.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Count {
    None,
    /// "12 products"
    Total,
    /// "Showing 1 to 6 of 12 products"
    Range,
}

/// What a product's page says about tax.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tax {
    Unsaid,
    Included,
    /// The price includes it, and the net price stands below.
    IncludedAndNet,
    /// The shop sells to businesses and shows net prices only.
    Excluded,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sitemap {
    None,
    Single,
    Index,
}

/// How a page tells its variants.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Variants {
    /// As a list of offers in JSON-LD.
    Offers,
    /// As a `ProductGroup` in JSON-LD.
    ProductGroup,
    /// The chooser is a GET form of its own, and the page shows the variant that is asked for.
    AskedByForm,
    /// The same, but the chooser is in the cart's form, with a second button that makes the GET.
    AskedInCartForm,
    /// No choice changes price or stock.
    Alike,
    /// Options state their surcharge.
    Surcharges,
    /// Options say if they are sold out.
    MarkedSoldOut,
}
