//! WooCommerce's export, whose header is in the admin's language. A variation names its parent by
//! id or SKU, and may stand anywhere in the file.

use std::collections::{HashMap, HashSet};

use url::Url;

use super::{
    Outcomes, Platform, Storefront,
    draft::{Draft, Outcome},
    links::slug,
    repeated,
    sheet::{Names, Row, Sheet},
};
use crate::read::{columns::Column, remarks::Remark, stock, words};

pub(super) static WOOCOMMERCE: Platform = Platform {
    name: "WooCommerce",
    fits,
    link_styles: 1 + PRODUCT_FOLDERS.len(),
    is_net: |_| false,
    read,
    remarks: |_| Vec::new(),
};

const TYPE: &str = "type typ tipo";
const SKU: &str = "sku artikelnummer ugs";
const NAME: &str = "name nom nombre";
const PUBLISHED: &str = "published veroffentlicht publie publicado";
const VISIBILITY: &str = "visibilityincatalog visibilityincatalogue sichtbarkeitimkatalog \
    visibilitedanslecatalogue visibilidadenelcatalogo";
const DESCRIPTION: &str = "description beschreibung descripcion shortdescription kurzbeschreibung \
    descriptioncourte descripcioncorta";
const REGULAR_PRICE: &str = "regularprice regularerpreis tarifregulier prixdebase precionormal";
const SALE_PRICE: &str = "saleprice angebotspreis tarifpromo prixdevente preciorebajado";
const SALE_START: &str = "datesalepricestarts datumandemangebotspreisbeginnt datededebutdepromo \
    diaenqueempiezaelpreciorebajado";
const SALE_END: &str = "datesalepriceends datumandemangebotspreisendet datedefindepromo \
    diaenqueterminaelpreciorebajado";
const IN_STOCK: &str = "instock vorratig auflager enstock existencias eninventario";
const QUANTITY: &str = "stock bestand lager lagerbestand inventario";
const TAX_CLASS: &str = "taxclass steuerklasse classedetva classetva clasedeimpuesto";
const CATEGORIES: &str = "categories kategorien categorias";
const IMAGES: &str = "images bilder imagenes";
const PARENT: &str = "parent ubergeordnetesprodukt superior";
const BRANDS: &str = "brands marken marques marcas";
/// WooCommerce's own column, then those of plug-ins.
const GTIN: &str = "gtinupceanorisbn gtinupceanoderisbn gtinupceanouisbn gtinupceanoisbn \
    metaglobaluniqueid metatsgtin metagtin metawpmgtincode metaalgean metaean metahwpproductgtin";
const WEIGHTS: [&str; 4] = ["weight", "gewicht", "poids", "peso"];
/// Where the pages of products lie in the usual settings and languages.
const PRODUCT_FOLDERS: [&str; 5] = ["product", "produkt", "produit", "producto", "shop"];
const MAX_ATTRIBUTES: usize = 100;

fn fits(names: &Names) -> bool {
    // The merchant chooses the columns. With few of them, only the lack of links tells it from a feed.
    let is_likely = names.has(VISIBILITY)
        || (!names.has_links() && [PUBLISHED, PARENT, IN_STOCK].iter().any(|it| names.has(it)));
    is_likely && names.has(NAME) && names.has(REGULAR_PRICE)
}

fn read<'s>(sheet: &'s Sheet, storefront: Option<&'s Storefront>) -> Outcomes<'s> {
    let mut parents = HashMap::new();
    for row in sheet.rows().filter(|row| row.get(PARENT).is_empty()) {
        parents.insert(format!("id:{}", row.whole("id")), row);
        parents.insert(row.get(SKU).to_owned(), row);
    }
    parents.remove("");
    let with_variations: HashSet<_> =
        sheet.rows().filter_map(|row| Some(parent_of(row, &parents)?.line())).collect();
    let shared_skus = repeated(sheet, SKU);
    Box::new(sheet.rows().filter_map(move |row| {
        let parent = parent_of(row, &parents);
        let sku = row.get(SKU);
        // A file with links was read as a feed before, and its offers keep their ids.
        let is_sku = !sku.is_empty() && !shared_skus.contains(sku) && !row.names.has_links();
        let id = if is_sku { sku } else { row.whole(&format!("id {SKU}")) };
        let kind = row.get(TYPE).to_lowercase();
        Some(if with_variations.contains(&row.line()) {
            return None;
        } else if is_hidden(row) || parent.is_some_and(is_hidden) {
            Outcome::hidden(row)
        } else if kind.contains("variation") && parent.is_none() {
            Outcome::orphan(row, id, row.get(PARENT))
        } else if kind.contains("variable") || kind.contains("grouped") {
            Outcome::without_own_price(row)
        } else if kind.contains("external") {
            let sentence = "The product is sold by another shop, and was left out.";
            Outcome::LeftOut { line: row.line(), kind: Remark::SoldElsewhere, sentence }
        } else {
            offer(row, parent, id, storefront)
        })
    }))
}

/// In old shops, a simple product may name the group that it is in as its parent.
fn parent_of<'s>(row: Row<'s>, parents: &HashMap<String, Row<'s>>) -> Option<Row<'s>> {
    if row.get(TYPE).starts_with("simple") { None } else { parents.get(row.get(PARENT)).copied() }
}

fn is_hidden(row: Row<'_>) -> bool {
    let published = row.get(PUBLISHED);
    let is_published = published.is_empty() || words::is_visible(published) == Some(true);
    !is_published || words::is_visible(row.get(VISIBILITY)) == Some(false)
}

fn offer<'s>(
    row: Row<'s>,
    parent: Option<Row<'s>>,
    id: &str,
    storefront: Option<&Storefront>,
) -> Outcome<'s> {
    let product = parent.unwrap_or(row);
    let mut draft = Draft::new(row, parent);
    draft.entry.put(Column::Id, id);
    draft.copy(Column::Sku, SKU);
    let mut choices = Vec::new();
    if let Some(parent) = parent {
        draft.entry.put(
            Column::Group,
            if parent.get(SKU).is_empty() { parent.whole("id") } else { parent.get(SKU) },
        );
        choices = attributes(row);
    }
    let options: Vec<_> = choices.iter().map(|choice| (choice.name, &choice.values)).collect();
    draft.put_name(product.get(NAME), &options);
    for attribute in attributes(product) {
        if attribute.is_visible && !choices.iter().any(|choice| choice.name == attribute.name) {
            draft.entry.specifications.push((attribute.name.to_owned(), attribute.values));
        }
    }
    // The export writes a line break as `\n`.
    let description =
        product.or(Some(row), DESCRIPTION).replace("\\r\\n", "\n").replace("\\n", "\n");
    draft.entry.put(Column::Description, description);
    draft.copy_price(Column::Price, REGULAR_PRICE);
    draft.copy_price(Column::SalePrice, SALE_PRICE);
    draft.copy(Column::SaleStart, SALE_START);
    draft.copy(Column::SaleEnd, SALE_END);
    draft.copy(Column::Availability, IN_STOCK);
    if stock::has_pieces(row.get(QUANTITY)).is_some() {
        draft.copy(Column::Quantity, QUANTITY);
    }
    draft.copy(Column::Gtin, GTIN);
    draft.copy(Column::Mpn, "metatsmpn metampn");
    draft.entry.put(Column::Brand, terms(product.get(BRANDS)).next().unwrap_or_default());
    let categories = terms(product.get(CATEGORIES));
    let deepest = categories.min_by_key(|path| std::cmp::Reverse(path.matches('>').count()));
    draft.entry.put(Column::Category, deepest.unwrap_or_default());
    draft.copy(Column::Image, IMAGES);
    draft.entry.put(Column::MoreImages, product.get(IMAGES));
    put_weight(&mut draft);
    draft.tax_class = match row.get(TAX_CLASS) {
        "parent" => product.get(TAX_CLASS),
        own => own,
    };
    draft.linked(storefront.and_then(|shop| link(shop, product, &choices)))
}

/// The entries of a list in which a comma that separates nothing is escaped.
fn terms(cell: &str) -> impl Iterator<Item = String> + use<> {
    let marked = cell.replace("\\,", "\0");
    let terms: Vec<_> = marked.split(',').map(|term| term.trim().replace('\0', ",")).collect();
    terms.into_iter()
}

/// The header names the unit, as in `Weight (kg)`.
fn put_weight(draft: &mut Draft<'_>) {
    for (written, unit) in [("kg", "kg"), ("g", "g"), ("lbs", "lb"), ("oz", "oz")] {
        let names = WEIGHTS.map(|word| format!("{word}{written}")).join(" ");
        draft.entry.put_weight(draft.inherited(&names), unit);
    }
}

struct ProductAttribute<'s> {
    name: &'s str,
    values: String,
    is_visible: bool,
    /// It is defined for the whole shop, and links name its values by their slugs.
    is_global: bool,
}

/// A row's attributes that have a value. A variation's has none if it holds for any.
fn attributes(row: Row<'_>) -> Vec<ProductAttribute<'_>> {
    let mut attributes = Vec::new();
    for n in 1..=MAX_ATTRIBUTES {
        let name =
            format!("attribute{n}name attribut{n}name nomdelattribut{n} nombredelatributo{n}");
        if !row.names.has(&name) {
            break;
        }
        let values = row.get(&format!(
            "attribute{n}values attribut{n}werte valeursdelattribut{n} valoresdelatributo{n}"
        ));
        let flag = |names: String| words::flag(row.get(&names));
        let visible = format!(
            "attribute{n}visible attribut{n}sichtbar attribut{n}visible atributovisible{n}"
        );
        let global = format!("attribute{n}global attribut{n}global atributoglobal{n}");
        if !values.is_empty() && !row.get(&name).is_empty() {
            attributes.push(ProductAttribute {
                name: row.get(&name),
                values: values.replace("\\,", ","),
                is_visible: flag(visible) != Some(false),
                is_global: flag(global) == Some(true),
            });
        }
    }
    attributes
}

/// The export has no slugs, but WordPress leads from a product's id to its page under any setting.
/// Where that fails, the page is most likely named after the product.
fn link(shop: &Storefront, product: Row<'_>, choices: &[ProductAttribute<'_>]) -> Option<Url> {
    let is_german = product.names.has("regularerpreis");
    let slug = |name: &str| {
        let name = name.to_lowercase();
        if is_german {
            slug(&name.replace('ä', "ae").replace('ö', "oe").replace('ü', "ue"))
        } else {
            slug(&name)
        }
    };
    let id = product.whole("id");
    let mut link = if shop.link_style == 0 && !id.is_empty() {
        let mut link = shop.link([""])?;
        link.query_pairs_mut().append_pair("post_type", "product").append_pair("p", id);
        link
    } else {
        let folder = PRODUCT_FOLDERS.get(shop.link_style.saturating_sub(1))?;
        shop.link([*folder, &slug(product.get(NAME)), ""])?
    };
    for ProductAttribute { name, values, is_global, .. } in choices {
        let mut query = link.query_pairs_mut();
        if *is_global {
            query.append_pair(&format!("attribute_pa_{}", slug(name)), &slug(values));
        } else {
            query.append_pair(&format!("attribute_{}", slug(name)), values);
        }
    }
    Some(link)
}
