//! Magento 1's `Product.Config`, from which a script fills the lists of a configurable product.

use indexmap::IndexMap;
use rust_decimal::Decimal;
use stocktake_catalog::{Amount, Offer, Origin, text};

use crate::{
    claim::Context,
    html::Tag,
    json::Json,
    visible::{Control, View},
};

const CALL: &str = "Product.Config(";
const MAX_VARIANTS: usize = 1_000;

/// A variant, as far as the attributes read so far make it.
#[derive(Default)]
struct Simple {
    options: IndexMap<String, String>,
    /// Parts of the fragment that selects it.
    fragment: Vec<String>,
    surcharge: Decimal,
    old_surcharge: Decimal,
}

/// What is each variant's own. The table lists only those that can be bought.
pub(super) fn read(
    view: &View,
    controls: &[Control],
    product: &mut Offer,
    context: &Context,
) -> Option<Vec<Offer>> {
    let is_configurable = |control: &Control| {
        control.field.as_deref().is_some_and(|field| field.starts_with("super_attribute["))
    };
    if !controls.iter().any(is_configurable) {
        return None;
    }
    let table = view.tree.all(Tag::Script).find_map(|script| {
        let (_, argument) = script.content().split_once(CALL)?;
        Json::parse(argument).ok().filter(|table| table.get("attributes").is_object())
    })?;
    let attributes = table.get("attributes").members();
    let base = number(table.get("basePrice"))?;
    let old_base = number(table.get("oldPrice")).unwrap_or(base);
    let places = product.currency.map_or(2, |currency| currency.decimals().max(2));
    let shown =
        |price| Some(Amount::new(with_tax(price, table.get("taxConfig"))?)?.rounded(places));
    let mut rows = Vec::new();
    for (id, simple) in simples(attributes) {
        if simple.options.len() < attributes.len() {
            continue;
        }
        let mut row = Offer {
            url: format!("{}#{}", context.product_url(), simple.fragment.join("&")),
            variant_id: Some(id.to_owned()),
            options: simple.options,
            ..Offer::default()
        };
        row.set_prices(shown(base + simple.surcharge), shown(old_base + simple.old_surcharge));
        row.credit(Origin::Embedded);
        row.evidence.remove(&stocktake_catalog::Field::Url);
        rows.push(row);
    }
    if rows.is_empty() {
        return None;
    }
    product.product_id = table.get("productId").text().map(str::to_owned);
    Some(rows)
}

/// The simple products by id. Each option names those that have it.
fn simples<'j>(attributes: &'j [(std::borrow::Cow<str>, Json)]) -> IndexMap<&'j str, Simple> {
    let mut simples = IndexMap::<&str, Simple>::new();
    for (attribute_id, attribute) in attributes.iter().take(8) {
        let label =
            |of: &Json| text::decode(text::cut(of.get("label").text().unwrap_or_default(), 200));
        for option in attribute.get("options").items() {
            let surcharge = number(option.get("price")).unwrap_or_default();
            let value = text::cut(option.get("id").text().unwrap_or_default(), 20);
            for id in option.get("products").items().iter().filter_map(Json::text) {
                if simples.len() >= MAX_VARIANTS && !simples.contains_key(id) {
                    continue;
                }
                let simple = simples.entry(id).or_default();
                if simple.options.insert(label(attribute), label(option)).is_none() {
                    simple.fragment.push(format!("{attribute_id}={value}"));
                    simple.surcharge += surcharge;
                    simple.old_surcharge += number(option.get("oldPrice")).unwrap_or(surcharge);
                }
            }
        }
    }
    simples
}

fn number(value: &Json) -> Option<Decimal> {
    let text = value.text()?;
    let amount = text.trim_start_matches('-').parse::<Amount>().ok()?.decimal();
    Some(if text.starts_with('-') { -amount } else { amount })
}

/// A price as the shop shows it. The table has prices as the merchant entered them.
fn with_tax(price: Decimal, config: &Json) -> Option<Decimal> {
    let is_set = |key| config.get(key).flag() == Some(true);
    let factor =
        |key| Decimal::ONE + number(config.get(key)).unwrap_or_default() / Decimal::ONE_HUNDRED;
    let net = if is_set("includeTax") { price.checked_div(factor("defaultTax"))? } else { price };
    if is_set("showIncludeTax") || is_set("showBothPrices") {
        return net.checked_mul(factor("currentTax"));
    }
    Some(net)
}
