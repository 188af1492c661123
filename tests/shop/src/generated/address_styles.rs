//! How each style of address spells a route.

use super::{
    GeneratedShop,
    address::Address,
    habits::{Addresses, Habit},
    language::{Language, slug},
    product::BRANDS,
    routes::{LEGAL_PAGES, Route},
    switches::Switch,
};

impl GeneratedShop {
    /// An address without the market's folders and parameters.
    pub(super) fn local_address(&self, route: Route, language: Language) -> Address {
        let translated =
            self.habits.languages == Switch::Folder && self.has(Habit::TranslatedSlugs);
        let language = if translated { language } else { self.habits.start.language };
        let (languages, currencies) = (&self.switches.languages, &self.switches.currencies);
        Address::parse(&match route {
            Route::SetLanguage(index) => format!("{}/{}", languages.path, languages.all[index].key),
            Route::SetCurrency(index) => {
                format!("{}/{}", currencies.path, currencies.all[index].key)
            }
            Route::Home | Route::Unknown => "/".to_owned(),
            _ if self.habits.addresses == Addresses::Script => {
                format!("/index.php?main_page={}", self.script_query(route))
            }
            _ => self.path(route, language),
        })
    }

    fn script_query(&self, route: Route) -> String {
        let id = |index: usize| self.catalog.products[index].id();
        match route {
            Route::Listing { category, .. } => format!("index&cPath={}", category + 1),
            Route::Product { index, through: None } => format!("product_info&id={}", id(index)),
            Route::Product { index, through: Some(category) } => {
                format!("product_info&cPath={}&id={}", category + 1, id(index))
            }
            Route::Reviews(index) => format!("product_reviews&id={}", id(index)),
            Route::GoneProduct => "product_info&id=999".to_owned(),
            Route::Legal(index) => format!("page&id={}", index + 1),
            Route::Contact => "contact_us".to_owned(),
            Route::Search => "search".to_owned(),
            Route::Login => "login".to_owned(),
            Route::AgeCheck => "age_check".to_owned(),
            Route::Cart => "shopping_cart".to_owned(),
            Route::AddToCart => "shopping_cart&action=add_product".to_owned(),
            Route::WishList => "wishlist&action=add".to_owned(),
            Route::Compare => "compare&action=add".to_owned(),
            Route::Banner => "redirect&action=banner".to_owned(),
            Route::Home | Route::Unknown | Route::SetLanguage(_) | Route::SetCurrency(_) => {
                "index".to_owned()
            }
        }
    }

    fn path(&self, route: Route, language: Language) -> String {
        let style = self.habits.addresses;
        let ending = if style == Addresses::Html { ".html" } else { "" };
        let category_slug = |category: usize| language.slug(self.catalog.categories[category]);
        let product_path =
            |name: String, main: usize, through: Option<usize>| match (style, through) {
                (Addresses::Prefixed, None) => format!("/p/{name}"),
                (Addresses::Prefixed, Some(category)) => {
                    format!("/c/{}/p/{name}", category_slug(category))
                }
                (Addresses::Html, None) => format!("/{name}{ending}"),
                _ => format!("/{}/{name}{ending}", category_slug(through.unwrap_or(main))),
            };
        match route {
            Route::Listing { category, brand, page } => {
                let prefix = if style == Addresses::Prefixed { "/c" } else { "" };
                let brand = brand.map(|brand| format!("/brand/{}", slug(BRANDS[brand])));
                let page = page.map(|page| format!("/page/{page}"));
                let rest = brand.unwrap_or_default() + &page.unwrap_or_default();
                format!("{prefix}/{}{rest}{ending}", category_slug(category))
            }
            Route::Product { index, through } => {
                let product = &self.catalog.products[index];
                product_path(product.slug(language), product.categories[0], through)
            }
            Route::Reviews(index) if style == Addresses::Html => {
                format!("/review/product/list/id/{}/", self.catalog.products[index].id())
            }
            Route::Reviews(index) => {
                format!(
                    "{}/{}",
                    self.path(Route::product(index), language),
                    language.slug("Reviews")
                )
            }
            Route::GoneProduct => {
                product_path(format!("tindra-{}", language.slug("Candle Holder")), 0, None)
            }
            Route::Legal(index) => format!("/{}{ending}", language.slug(LEGAL_PAGES[index])),
            Route::Contact => format!("/{}{ending}", language.slug("Contact us")),
            Route::Search => "/search".to_owned(),
            Route::Login => "/account/login".to_owned(),
            Route::AgeCheck => "/age-check".to_owned(),
            Route::Cart => format!("/{}", language.slug("Cart")),
            Route::AddToCart => format!("/{}/add", language.slug("Cart")),
            Route::WishList => self.custom("wish list", &["/wishlist/add", "/note/add"]).to_owned(),
            Route::Compare => "/compare/add".to_owned(),
            Route::Banner => self.custom("banner", &["/banner/click", "/promo/go"]).to_owned(),
            Route::Home | Route::Unknown | Route::SetLanguage(_) | Route::SetCurrency(_) => {
                "/".to_owned()
            }
        }
    }
}
