//! The habits that a shop either has or lacks, and how often it has each.

/// Defines each habit with its share of shops in percent.
macro_rules! habits {
    ($($(#[$doc:meta])* $name:ident = $percent:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Habit {
            $($(#[$doc])* $name,)*
        }
        pub(super) const SHARES: &[(Habit, u32)] = &[$((Habit::$name, $percent),)*];
    };
}

habits! {
    /// With language folders, the start language has one too, and `/` redirects to it.
    StartFolder = 50,
    /// With language folders, each language has its own slugs.
    TranslatedSlugs = 50,
    Hreflang = 40,
    LanguagesInSitemap = 50,
    NoLangAttribute = 8,
    /// A remembered parameter is answered by a redirect to the address without it.
    SwitchRedirects = 30,
    StartPageWithoutPrices = 35,
    /// Headings are large bold text, and no page has an `h1`.
    NoH1 = 8,
    Skus = 55,
    /// Only the buy button says that a product is in stock.
    SilentStock = 25,
    /// A product's page also gives its price roughly in another currency.
    TwoCurrencies = 5,
    BrandFilter = 40,
    /// The brand filter is a folder, as in `/kitchen/brand/norrvik`, unless addresses are a script's.
    FilterFolders = 30,
    PriceFilter = 30,
    SortOrders = 50,
    PageSizes = 25,
    /// Links to filters, sort orders and page sizes keep what is chosen already.
    CombinedFilters = 25,
    TileButtons = 50,
    /// With microdata, tiles have it too.
    TileMarkup = 40,
    FromPrices = 60,
    /// Tiles show prices without tax, and product pages with it.
    NetTiles = 8,
    /// One product's tiles show the price that it had earlier.
    CachedTile = 10,
    ReviewPages = 25,
    /// Some products are in two categories, and their tiles link through each.
    CategoryPaths = 35,
    /// Side boxes show other products on each request.
    RandomSideBoxes = 40,
    RelatedProducts = 50,
    FreeProduct = 15,
    PriceOnRequest = 20,
    GroupedProduct = 15,
    LegalPages = 75,
    Sales = 60,
    /// A warranty, an engraving or gift wrapping, each with a price of its own.
    AddOns = 30,
    /// Names such as "Bread Basket" and "Bar Cart".
    CartWordsInNames = 35,
    RadioButtons = 35,
    /// A drop-down list starts with "Please choose", unless the page shows one variant.
    PleaseChoose = 40,
    SoldOut = 60,
    AvailableFrom = 20,
    /// The start page and the sitemap link to a product that is gone.
    DeadLink = 30,
    /// "Product not found" comes with status 200.
    SoftNotFound = 60,
    /// Links that notify, compare or add to a wish list.
    ActionLinks = 45,
    /// Banners whose clicks are counted and then redirected.
    Banners = 25,
    /// One product is in the sitemap only, and another in the listings only.
    PatchySitemap = 25,
    RobotsForbidCart = 30,
    /// One product is behind an age check, so no crawl can read it.
    AgeGate = 1,
}
