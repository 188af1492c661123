//! Picks the products of an export whose pages are opened to check its links and prices.

use std::{collections::HashMap, ops::ControlFlow};

use indexmap::IndexMap;
use stocktake_catalog::Amount;
use url::Url;

use super::{Export, Storefront, draft::Outcome};
use crate::read::{
    Context, Input, ReadError,
    columns::{Column, PRICES},
    entry::{self, Entry},
    grid::Document,
    price::{Denomination, Number},
    pricing::with_tax,
    stock,
};

/// How many products are taken from all over the file.
const SPREAD: usize = 8;
/// How many are taken of each class of tax, if it has so many.
const PER_TAX_CLASS: usize = 3;
const MOST_PRODUCTS: usize = 20;

/// A few products of an export.
#[derive(Debug)]
pub struct ExportSample {
    /// The platform's name.
    pub platform: &'static str,
    /// Whether the file says which currency its prices are in.
    pub names_currency: bool,
    /// Whether it says that they lack tax, but not how much.
    pub is_net: bool,
    /// The products, in the file's order.
    pub products: Vec<SampledProduct>,
}

/// A product with all its variants.
#[derive(Debug, Default)]
pub struct SampledProduct {
    /// The title of its first variant.
    pub title: String,
    /// That variant's link in each form that the platform's links can have, the likeliest first.
    pub links: Vec<Url>,
    /// All that its page may show as a price. Empty if the file does not tell.
    pub prices: Vec<Amount>,
    pub(super) tax_class: String,
    line: u64,
    is_sold_out: bool,
}

/// Samples a file for the shop at `url`, if it is an export.
pub fn sample_export(
    input: Input<'_>,
    context: &Context<'_>,
    url: &Url,
) -> Result<Option<ExportSample>, ReadError> {
    let storefront = Storefront::at(url.clone());
    let mut document = Document::open(input, context.settings, context.charset)?;
    document.storefront = Some(&storefront);
    entry::scan(&document, &mut |_| ControlFlow::Break(()))?;
    let Some(export) = document.export.get() else { return Ok(None) };
    let (all, names_currency) = products(export, &storefront);
    let mut products = choose(all);
    for link_style in 0..export.platform.link_styles {
        let storefront = Storefront { link_style, ..storefront.clone() };
        for outcome in (export.platform.read)(&export.sheet, Some(&storefront)) {
            if let Outcome::Offer(draft) = outcome
                && let Some(product) = products.iter_mut().find(|it| it.line == draft.entry.line)
                && let Some(link) = draft.finish().get(&Column::Link)
            {
                product.links.extend(link.parse::<Url>());
            }
        }
    }
    products.retain(|product| product.links.len() == export.platform.link_styles);
    let platform = export.platform.name;
    Ok(Some(ExportSample { platform, names_currency, is_net: export.is_net(), products }))
}

/// All products, and whether a currency is named anywhere.
fn products(export: &Export, storefront: &Storefront) -> (Vec<SampledProduct>, bool) {
    let mut products = IndexMap::<String, SampledProduct>::new();
    let mut names_currency = false;
    for outcome in (export.platform.read)(&export.sheet, Some(storefront)) {
        let Outcome::Offer(draft) = outcome else { continue };
        let tax_class = draft.tax_class.to_owned();
        let is_comparable = draft.is_comparable;
        let entry = draft.finish();
        let Some(key) = entry.get(&Column::Group).map(str::to_owned).or_else(|| entry.id()) else {
            continue;
        };
        let product = products.entry(key).or_insert_with(|| SampledProduct {
            title: entry.get(&Column::Title).unwrap_or_default().to_owned(),
            tax_class,
            line: entry.line,
            is_sold_out: true,
            ..SampledProduct::default()
        });
        product.is_sold_out &= is_sold_out(&entry);
        names_currency |= entry.get(&Column::Currency).is_some();
        for column in PRICES.iter().chain([&Column::SalePrice]) {
            let Some((slot, text)) = entry.best(column) else { continue };
            let Some((number, currency)) = entry.read_price(slot, text) else { continue };
            names_currency |= slot.currency.is_some() || matches!(currency, Denomination::Named(_));
            let readings = match number {
                Number::Sure { amount, .. } => vec![amount],
                Number::Either { small, large, .. } => vec![small, large],
            };
            let paid = readings.into_iter().filter_map(|amount| match entry.missing_tax {
                Some(rate) => with_tax(amount, rate, 2),
                None => amount.as_price(),
            });
            if is_comparable {
                product.prices.extend(paid);
            }
        }
    }
    (products.into_values().collect(), names_currency)
}

fn is_sold_out(entry: &Entry) -> bool {
    let said = entry.get(&Column::Availability).or(entry.get(&Column::Quantity));
    said.is_some_and(|text| text == "out_of_stock" || stock::has_pieces(text) == Some(false))
}

/// Some shops hide what is sold out, so such products are taken only if there are no others.
fn choose(mut products: Vec<SampledProduct>) -> Vec<SampledProduct> {
    let on_sale = |product: &SampledProduct| !product.is_sold_out;
    let mut on_sale_by_class = HashMap::<String, bool>::new();
    for product in &products {
        *on_sale_by_class.entry(product.tax_class.clone()).or_default() |= on_sale(product);
    }
    products.retain(|product| on_sale(product) || !on_sale_by_class[&product.tax_class]);
    let count = products.len();
    let is_spread = |place: usize| (place * SPREAD) % count < SPREAD;
    let mut per_class = HashMap::<String, usize>::new();
    for (_, product) in products.iter().enumerate().filter(|(place, _)| is_spread(*place)) {
        *per_class.entry(product.tax_class.clone()).or_default() += 1;
    }
    let mut room = MOST_PRODUCTS - SPREAD;
    let mut chosen = Vec::new();
    for (place, product) in products.into_iter().enumerate() {
        if is_spread(place) {
            chosen.push(product);
        } else if let taken = per_class.entry(product.tax_class.clone()).or_default()
            && *taken < PER_TAX_CLASS
            && room > 0
        {
            *taken += 1;
            room -= 1;
            chosen.push(product);
        }
    }
    chosen
}
