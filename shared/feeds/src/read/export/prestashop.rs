//! PrestaShop's two layouts: the list that Catalog > Products exports, and the one that its import
//! takes, which modules export. Neither holds a product's combinations.

use rust_decimal::Decimal;
use url::Url;

use super::{
    Outcomes, Platform, Storefront,
    draft::{Draft, Outcome},
    links::slug,
    repeated,
    sheet::{Names, Row, Sheet},
};
use crate::read::{
    columns::Column,
    price::{self, Number},
    rivals, stock, words,
};

pub(super) static PRESTASHOP: Platform = Platform {
    name: "PrestaShop",
    fits,
    link_styles: 3,
    is_net: |names| gross_price(names).is_none(),
    read,
    remarks,
};

const ID: &str = "productid id idproduct";
const NAME: &str = "name nom nombre nome naam nazwa";
const REFERENCE: &str = "reference referenz artikelnr artikelnummer referencia riferimento \
    referentie indeks";
const CATEGORY: &str = "categoriesxyz category kategorie categorie categoria kategoria";
const IMAGE: &str = "imageurlsxyz image photo bild imagen immagine afbeelding obraz zdjecie";
const QUANTITY: &str = "quantity menge anzahl quantite cantidad quantita aantal hoeveelheid ilosc";
const STATUS: &str = "status statut etat estado stato stan";
const ACTIVE: &str = "active01 active";
const IMPORT_COLUMNS: &str = "active01 categoriesxyz taxrulesid urlrewritten imageurlsxyz";

/// Version 1.6 calls its prices base and final.
fn gross_price(names: &Names) -> Option<usize> {
    let by_words = names.place_of(rivals::is_gross_price);
    by_words.or_else(|| names.place("finalprice prixfinal endpreis preciofinal prezzofinale"))
}

fn net_price(names: &Names) -> Option<usize> {
    let by_words = names.place_of(|slot| slot.column == Column::NetPrice);
    by_words.or_else(|| names.place("baseprice prixdebase grundpreis preciobase prezzobase"))
}

fn fits(names: &Names) -> bool {
    let has_prices = |test: fn(bool, bool) -> bool| {
        names.maps_price() || test(gross_price(names).is_some(), net_price(names).is_some())
    };
    let is_import = names.has(IMPORT_COLUMNS) && has_prices(|gross, net| gross || net);
    let is_list = !names.has_links()
        && [IMAGE, CATEGORY, QUANTITY].iter().all(|it| names.has(it))
        && (names.has("productid") || names.has(REFERENCE))
        && has_prices(|gross, net| gross && net);
    names.has(ID) && names.has(NAME) && (is_import || is_list)
}

/// Whether the list's "Status" is the flag for "no pieces left", which version 1.7 writes there.
fn is_status_of_stock(sheet: &Sheet) -> bool {
    let mirrors = |row: Row<'_>| {
        let has_pieces = stock::has_pieces(row.get(QUANTITY));
        row.whole(STATUS) == if has_pieces == Some(true) { "0" } else { "1" }
    };
    sheet.rows().all(mirrors)
}

fn read<'s>(sheet: &'s Sheet, storefront: Option<&'s Storefront>) -> Outcomes<'s> {
    let has_status = !is_status_of_stock(sheet);
    let shared_references = repeated(sheet, REFERENCE);
    let price = gross_price(&sheet.names).or_else(|| net_price(&sheet.names));
    Box::new(sheet.rows().map(move |row| {
        let status = if has_status { row.whole(STATUS) } else { "" };
        let states = [status, row.get(ACTIVE), row.get("showprice0no1yes")];
        if row.get("visibility") == "none"
            || states.into_iter().any(|state| words::is_visible(state) == Some(false))
        {
            return Outcome::hidden(row);
        }
        let mut draft = Draft::new(row, None);
        let reference = row.get(REFERENCE);
        // A file with links was read as a feed before, and its offers keep their ids.
        if reference.is_empty() || shared_references.contains(reference) || row.names.has_links() {
            draft.entry.put(Column::Id, row.whole(ID));
        }
        draft.copy(Column::Sku, REFERENCE);
        draft.put_price(Column::Price, row, price);
        draft.tax_class = row.whole("taxrulesid taxruleid");
        let rate = storefront.and_then(|shop| shop.tax_rates.of(draft.tax_class));
        put_discount(&mut draft, price.map_or("", |place| row.at(place)), rate);
        describe(&mut draft);
        draft.linked(storefront.and_then(|shop| link(shop, row)))
    }))
}

fn describe(draft: &mut Draft<'_>) {
    let row = draft.row;
    draft.copy(Column::Title, NAME);
    draft.copy(Column::Description, "description summary shortdescription");
    draft.copy(Column::Image, IMAGE);
    let category = if row.names.has("categoriesxyz") {
        let mut listed = row.get(CATEGORY).split(',').map(str::trim);
        // The list may hold ids, and starts with the root that all products are in.
        listed
            .rfind(|name| name.contains(char::is_alphabetic) && *name != "Home")
            .unwrap_or_default()
    } else {
        row.get(CATEGORY)
    };
    draft.entry.put(Column::Category, category);
    if words::flag(row.get("availablefororder0no1yes")) == Some(false) {
        draft.entry.put(Column::Availability, "out_of_stock");
    } else if stock::has_pieces(row.get(QUANTITY)) == Some(false)
        && row.whole("outofstockaction outofstock") == "1"
    {
        draft.entry.put(Column::Availability, "backorder");
    }
    draft.copy(Column::Quantity, QUANTITY);
    for feature in row.get("featurenamevalueposition featurenamevaluepositioncustomized").split(',')
    {
        let mut parts = feature.split(':');
        if let (Some(name), Some(value)) = (parts.next(), parts.next()) {
            draft.entry.specifications.push((name.to_owned(), value.to_owned()));
        }
    }
}

/// A discount is a share of the price, or an amount that includes tax.
fn put_discount(draft: &mut Draft<'_>, price: &str, missing_tax: Option<Decimal>) {
    let row = draft.row;
    let number = |text: &str| {
        let (Number::Sure { amount, .. } | Number::Either { small: amount, .. }) =
            price::read(text.trim_end_matches('%'))?.0;
        amount.as_price().map(stocktake_catalog::Amount::decimal)
    };
    let Some(price) = number(price) else { return };
    let discount = match (number(row.get("discountamount")), number(row.get("discountpercent"))) {
        (Some(amount), _) => {
            draft.is_comparable = gross_price(row.names).is_some();
            amount / (Decimal::ONE + missing_tax.unwrap_or_default() / Decimal::ONE_HUNDRED)
        }
        (None, Some(share)) => price * share / Decimal::ONE_HUNDRED,
        (None, None) => return,
    };
    if discount < price {
        let places = if gross_price(row.names).is_some() { 2 } else { 4 };
        let rounding = rust_decimal::RoundingStrategy::MidpointAwayFromZero;
        let sale = (price - discount).round_dp_with_strategy(places, rounding);
        // Four decimals cannot be taken for a group of thousands.
        draft.entry.put(Column::SalePrice, format!("{sale:.4}"));
        draft.copy(Column::SaleStart, "discountfromyyyymmdd discountfrom");
        draft.copy(Column::SaleEnd, "discounttoyyyymmdd discountto");
    }
}

/// The shop leads from either form to the product's page, whatever its own addresses look like,
/// unless it has been set up not to.
fn link(shop: &Storefront, row: Row<'_>) -> Option<Url> {
    let id = row.whole(ID);
    if id.is_empty() {
        return None;
    }
    match (shop.link_style, row.get("urlrewritten friendlyurl linkrewrite")) {
        (0, "") | (1, _) => {
            let mut link = shop.link(["index.php"])?;
            link.query_pairs_mut()
                .append_pair("id_product", id)
                .append_pair("controller", "product");
            Some(link)
        }
        (_, "") => shop.link([&*format!("{id}-{}.html", slug(row.get(NAME)))]),
        (_, name) => shop.link([&*format!("{id}-{name}.html")]),
    }
}

fn remarks(sheet: &Sheet) -> Vec<&'static str> {
    let mut remarks = vec![
        "The export holds no combinations, so each product is one offer. A crawl of the shop's \
         address gives its variants.",
    ];
    if !sheet.names.has(ACTIVE) && (!sheet.names.has(STATUS) || is_status_of_stock(sheet)) {
        remarks.push(
            "The export does not tell which products are active. Filter the list by status before \
             you export it.",
        );
    }
    remarks
}
