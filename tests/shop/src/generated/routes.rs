//! Which address each page has, and which page an address opens.

use std::collections::HashMap;

use super::{
    GeneratedShop,
    address::Address,
    habits::{Addresses, Habit, Paging},
    language::Language,
    product::BRANDS,
    switches::{Market, Switch},
};

pub(super) const LEGAL_PAGES: [&str; 3] =
    ["Terms and Conditions", "Shipping and Returns", "Privacy Notice"];

/// More pages than any listing has.
const MOST_PAGES: usize = 12;

/// A page or an action. Numbers are indices into the shop's lists.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    Home,
    /// `brand` and `page` are set only where they are folders.
    Listing {
        category: usize,
        brand: Option<usize>,
        page: Option<usize>,
    },
    /// `through` is the category that the address names.
    Product {
        index: usize,
        through: Option<usize>,
    },
    Reviews(usize),
    GoneProduct,
    Legal(usize),
    Contact,
    Search,
    Login,
    AgeCheck,
    Cart,
    AddToCart,
    WishList,
    Compare,
    Banner,
    SetLanguage(usize),
    SetCurrency(usize),
    Unknown,
}

impl Route {
    pub(super) fn category(category: usize) -> Self {
        Self::Listing { category, brand: None, page: None }
    }

    /// A product's main address.
    pub(super) fn product(index: usize) -> Self {
        Self::Product { index, through: None }
    }
}

/// Each language's routes by their path.
#[derive(Debug, Default)]
pub(super) struct RouteTable(HashMap<(Language, String), Vec<(Address, Route)>>);

impl RouteTable {
    pub(super) fn of(shop: &GeneratedShop) -> Self {
        let mut table = Self::default();
        for choice in &shop.switches.languages.all {
            for route in shop.all_routes() {
                let address = shop.local_address(route, choice.value);
                let key = (choice.value, address.path.clone());
                table.0.entry(key).or_default().push((address, route));
            }
        }
        table
    }

    /// Of the routes whose parameters the address has, the first with the most.
    fn find(&self, language: Language, path: &str, asked: &Address) -> Route {
        let routes = self.0.get(&(language, path.to_owned())).into_iter().flatten();
        let fitting = routes.filter(|(address, _)| asked.has_query_of(address));
        let best = fitting.rev().max_by_key(|(address, _)| address.query.len());
        best.map_or(Route::Unknown, |(_, route)| *route)
    }
}

impl GeneratedShop {
    /// The page that an address opens, and its market for a visitor whose session is in `market`.
    pub(super) fn resolve(&self, address: &Address, mut market: Market) -> (Route, Market) {
        let (languages, currencies) = (&self.switches.languages, &self.switches.currencies);
        let mut path = address.path.as_str();
        if let Some((language, rest)) = languages.in_folder(path) {
            market.language = language;
            path = rest;
        }
        if let Some((currency, rest)) = currencies.in_folder(path) {
            market.currency = currency;
            path = rest;
        }
        market.language = languages.in_parameter(address).unwrap_or(market.language);
        market.currency = currencies.in_parameter(address).unwrap_or(market.currency);
        let route =
            self.routes.find(market.language, if path.is_empty() { "/" } else { path }, address);
        match route {
            Route::SetLanguage(index) => market.language = languages.all[index].value,
            Route::SetCurrency(index) => market.currency = currencies.all[index].value,
            _ => {}
        }
        (route, market)
    }

    /// The address by which a page in `market` links to `route`.
    pub(super) fn address(&self, route: Route, market: Market) -> Address {
        let (languages, currencies) = (&self.switches.languages, &self.switches.currencies);
        let mut address = self.local_address(route, market.language);
        if market.currency != self.habits.start.currency {
            let choice = currencies.of(market.currency);
            match currencies.switch {
                Switch::Folder => address.path = format!("/{}{}", choice.folder, address.path),
                Switch::Parameter => address = address.with(currencies.parameter, &choice.key),
                _ => {}
            }
        }
        if market.language != self.habits.start.language || self.has_start_folder() {
            let choice = languages.of(market.language);
            match languages.switch {
                Switch::Folder => address.path = format!("/{}{}", choice.folder, address.path),
                Switch::Parameter => address = address.with(languages.parameter, &choice.key),
                _ => {}
            }
        }
        address
    }

    /// The address that opens `route` in `language` for anyone, if the shop has one.
    pub(super) fn translation(&self, route: Route, language: Language) -> Option<Address> {
        let languages = &self.switches.languages;
        let address = self.address(route, Market { language, ..self.habits.start });
        match languages.switch {
            Switch::Folder | Switch::Parameter => Some(address),
            Switch::RememberedParameter => {
                Some(address.with(languages.parameter, &languages.of(language).key))
            }
            Switch::None | Switch::RememberedPath => None,
        }
    }

    pub(super) fn has_start_folder(&self) -> bool {
        self.habits.languages == Switch::Folder && self.has(Habit::StartFolder)
    }

    pub(super) fn has_page_folders(&self) -> bool {
        self.habits.paging == Paging::Folder && self.habits.addresses != Addresses::Script
    }

    pub(super) fn has_filter_folders(&self) -> bool {
        self.has(Habit::FilterFolders) && self.habits.addresses != Addresses::Script
    }

    fn all_routes(&self) -> Vec<Route> {
        let mut routes = vec![Route::Home, Route::GoneProduct, Route::Contact, Route::Search];
        routes.extend([Route::Login, Route::AgeCheck, Route::Cart, Route::AddToCart]);
        routes.extend([Route::WishList, Route::Compare, Route::Banner]);
        routes.extend((0..LEGAL_PAGES.len()).map(Route::Legal));
        if self.habits.languages == Switch::RememberedPath {
            routes.extend((0..self.switches.languages.all.len()).map(Route::SetLanguage));
        }
        if self.habits.currencies == Switch::RememberedPath {
            routes.extend((0..self.switches.currencies.all.len()).map(Route::SetCurrency));
        }
        let mut brands = vec![None];
        if self.has_filter_folders() {
            brands.extend((0..BRANDS.len()).map(Some));
        }
        let mut pages = vec![None];
        if self.has_page_folders() {
            pages.extend((1..=MOST_PAGES).map(Some));
        }
        for category in 0..self.catalog.categories.len() {
            for &brand in &brands {
                routes.extend(pages.iter().map(|&page| Route::Listing { category, brand, page }));
            }
        }
        for (index, product) in self.catalog.products.iter().enumerate() {
            routes.extend([Route::product(index), Route::Reviews(index)]);
            for &category in &product.categories {
                routes.push(Route::Product { index, through: Some(category) });
            }
        }
        routes
    }
}
