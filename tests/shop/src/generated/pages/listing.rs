//! A category's pages, with filters, sort orders, page sizes and paging.

use std::cmp::Reverse;

use super::{View, html::escape};
use crate::{
    Reply,
    generated::{
        address::Address,
        habits::{Count, Habit, Paging},
        language::slug,
        product::{BRANDS, Product},
        routes::Route,
    },
};

/// The price filter's bounds, in whole units.
const PRICE_BANDS: [(u64, u64); 3] = [(0, 50), (50, 200), (200, 2500)];
const SORT_ORDERS: [(&str, &str); 3] =
    [("name", "Name"), ("price_asc", "Lowest price"), ("price_desc", "Highest price")];
const PAGE_SIZES: [usize; 2] = [12, 36];

/// What a visitor has chosen on a category's page.
#[derive(Clone, Copy, Default)]
struct Selection {
    category: usize,
    brand: Option<usize>,
    band: Option<(u64, u64)>,
    order: Option<&'static str>,
    size: Option<usize>,
    /// Counted from 0.
    page: usize,
}

/// The names of this shop's parameters.
struct Parameters {
    brand: &'static str,
    band: &'static str,
    order: &'static str,
    size: &'static str,
    page: &'static str,
}

impl View<'_> {
    pub(super) fn listing(
        &self,
        category: usize,
        brand: Option<usize>,
        page: Option<usize>,
    ) -> Reply {
        let selection = self.selection(category, brand, page);
        let products = self.selected(selection);
        let size = self.page_size(selection);
        let skipped = selection.page.saturating_mul(size);
        let shown: Vec<&Product> = products.iter().copied().skip(skipped).take(size).collect();
        let name = self.say(self.shop.catalog.categories[category]);
        let mut parts =
            vec![self.breadcrumbs(category, ""), self.heading(name), self.filters(selection)];
        if shown.is_empty() {
            parts.push(format!("<p>{}</p>", self.say("No products match your choice.")));
        } else {
            parts.push(self.div(
                "toolbar",
                &(self.count(skipped, shown.len(), products.len()) + &self.sorting(selection)),
            ));
            parts.push(self.grid(shown, Some(category)));
            parts.push(self.paging(selection, products.len().div_ceil(size)));
        }
        self.framed(name, "", &parts.concat())
    }

    fn parameters(&self) -> Parameters {
        let shop = self.shop;
        Parameters {
            brand: shop.custom("brand parameter", &["brand", "manufacturer", "filter_id", "f"]),
            band: shop.custom("price parameter", &["price", "range", "pf"]),
            order: shop.custom("sort parameter", &["sort", "orderby", "o", "listing"]),
            size: shop.custom("size parameter", &["limit", "per_page", "n"]),
            page: match shop.habits.paging {
                Paging::Offset => shop.custom("offset parameter", &["start", "offset"]),
                _ => shop.custom("page parameter", &["page", "p", "pg", "seite"]),
            },
        }
    }

    fn selection(&self, category: usize, brand: Option<usize>, page: Option<usize>) -> Selection {
        let names = self.parameters();
        let is = |name: &str, value: &str| self.asked.get(name) == Some(value);
        let mut selection = Selection {
            category,
            brand: brand.or(BRANDS.iter().position(|brand| is(names.brand, &slug(brand)))),
            band: PRICE_BANDS
                .into_iter()
                .find(|(low, high)| is(names.band, &format!("{low}-{high}"))),
            order: SORT_ORDERS.into_iter().map(|(key, _)| key).find(|key| is(names.order, key)),
            size: PAGE_SIZES.into_iter().find(|size| is(names.size, &size.to_string())),
            page: 0,
        };
        let number = page.or(self.asked.number(names.page)).unwrap_or(0);
        selection.page = match self.shop.habits.paging {
            Paging::None => 0,
            Paging::Offset => number / self.page_size(selection),
            Paging::Parameter | Paging::Folder | Paging::NextOnly => number.saturating_sub(1),
        };
        selection
    }

    fn selection_address(&self, selection: Selection) -> Address {
        let names = self.parameters();
        let brand_folder = if self.shop.has_filter_folders() { selection.brand } else { None };
        let in_folder = self.shop.has_page_folders() && selection.page > 0;
        let mut address = self.address(Route::Listing {
            category: selection.category,
            brand: brand_folder,
            page: if in_folder { Some(selection.page + 1) } else { None },
        });
        if let (Some(brand), None) = (selection.brand, brand_folder) {
            address = address.with(names.brand, slug(BRANDS[brand]));
        }
        if let Some((low, high)) = selection.band {
            address = address.with(names.band, format!("{low}-{high}"));
        }
        if let Some(order) = selection.order {
            address = address.with(names.order, order);
        }
        if let Some(size) = selection.size {
            address = address.with(names.size, size);
        }
        if selection.page == 0 || in_folder {
            address
        } else if self.shop.habits.paging == Paging::Offset {
            address.with(names.page, selection.page * self.page_size(selection))
        } else {
            address.with(names.page, selection.page + 1)
        }
    }

    fn page_size(&self, selection: Selection) -> usize {
        match self.shop.habits.paging {
            Paging::None => self.shop.catalog.products.len(),
            _ => selection.size.unwrap_or(self.shop.custom("page size", &[3, 4, 4, 6])),
        }
    }

    fn selected(&self, selection: Selection) -> Vec<&Product> {
        let mut products: Vec<&Product> = self.shop.catalog.listed().collect();
        products.retain(|product| product.categories.contains(&selection.category));
        if let Some(brand) = selection.brand {
            products.retain(|product| product.brand == brand);
        }
        if let Some((low, high)) = selection.band {
            products
                .retain(|product| (low * 100..high * 100).contains(&self.lowest_price(product)));
        }
        match selection.order {
            Some("name") => products.sort_by_key(|product| product.title(self.market.language)),
            Some("price_asc") => products.sort_by_key(|product| self.lowest_price(product)),
            Some(_) => products.sort_by_key(|product| Reverse(self.lowest_price(product))),
            None => {}
        }
        products
    }

    /// What a link to a filter, a sort order or a page size keeps of the present selection.
    fn kept(&self, selection: Selection) -> Selection {
        if self.has(Habit::CombinedFilters) {
            Selection { page: 0, ..selection }
        } else {
            Selection { category: selection.category, ..Selection::default() }
        }
    }

    fn filters(&self, selection: Selection) -> String {
        let kept = self.kept(selection);
        let mut html = String::new();
        if self.has(Habit::BrandFilter) {
            let brands = BRANDS.iter().enumerate();
            let choices = brands
                .map(|(index, name)| (Selection { brand: Some(index), ..kept }, escape(name)));
            html += &self.filter("Brand", choices.collect());
        }
        if self.has(Habit::PriceFilter) {
            let choices = PRICE_BANDS.map(|(low, high)| {
                let label =
                    format!("{} - {}", self.plain_money(low * 100), self.plain_money(high * 100));
                (Selection { band: Some((low, high)), ..kept }, label)
            });
            html += &self.filter("Price", choices.to_vec());
        }
        html
    }

    /// A link for each choice that leaves any product, with their number.
    fn filter(&self, title: &'static str, choices: Vec<(Selection, String)>) -> String {
        let mut links = Vec::new();
        for (selection, label) in choices {
            let count = self.selected(selection).len();
            if count > 0 {
                links.push(format!(
                    "{} ({count})",
                    self.link(self.selection_address(selection), &label)
                ));
            }
        }
        self.titled("filter", title, &self.list("filter-options", self.in_any_order(links)))
    }

    fn sorting(&self, selection: Selection) -> String {
        let kept = self.kept(selection);
        let link = |selection, label: &str| self.link(self.selection_address(selection), label);
        let mut html = String::new();
        if self.has(Habit::SortOrders) {
            let links = SORT_ORDERS
                .map(|(key, label)| link(Selection { order: Some(key), ..kept }, self.say(label)));
            html += self.say("Sort by");
            html += &self.list("sorter", self.in_any_order(links));
        }
        if self.has(Habit::PageSizes) && self.shop.habits.paging != Paging::None {
            let links = PAGE_SIZES
                .map(|size| link(Selection { size: Some(size), ..kept }, &size.to_string()));
            html += self.say("Per page");
            html += &self.list("limiter", links.to_vec());
        }
        html
    }

    fn count(&self, skipped: usize, shown: usize, total: usize) -> String {
        let (phrase, numbers) = match self.shop.habits.count {
            Count::None => return String::new(),
            Count::Total if total == 1 => ("{} product", vec![total]),
            Count::Total => ("{} products", vec![total]),
            Count::Range => {
                ("Showing {} to {} of {} products", vec![skipped + 1, skipped + shown, total])
            }
        };
        let numbers: Vec<String> = numbers.iter().map(ToString::to_string).collect();
        self.div("result-count", &self.market.language.fill(phrase, &numbers))
    }

    fn paging(&self, selection: Selection, pages: usize) -> String {
        let link = |page, label: &str| {
            self.link(self.selection_address(Selection { page, ..selection }), label)
        };
        let next_only = self.shop.habits.paging == Paging::NextOnly;
        let mut links = Vec::new();
        if pages > 1 && !next_only {
            // Only the neighbours are linked, so a far page takes several steps.
            for page in selection.page.saturating_sub(2)..pages.min(selection.page + 3) {
                let number = (page + 1).to_string();
                links.push(if page == selection.page {
                    format!("<b>{number}</b>")
                } else {
                    link(page, &number)
                });
            }
        }
        if selection.page + 1 < pages {
            links.push(link(
                selection.page + 1,
                self.say(if next_only { "Show more" } else { "Next" }),
            ));
        }
        if links.is_empty() { String::new() } else { self.list("pagination", links) }
    }
}
