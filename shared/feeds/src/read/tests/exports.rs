//! The platforms' own product exports.

use stocktake_catalog::Availability::{Backorder, InStock, OutOfStock, Unknown};

use super::*;
use crate::read::{ExportSample, is_product_feed, sample_export};

pub(super) const ALL: [&str; 6] =
    [SHOPIFY, WOOCOMMERCE, MAGENTO, PRESTASHOP_LIST, PRESTASHOP_IMPORT, SHOPWARE];

const SHOPIFY: &str = "\
Handle,Title,Body (HTML),Vendor,Type,Published,Option1 Name,Option1 Value,Option2 Name,Option2 Value,Variant SKU,Variant Grams,Variant Inventory Tracker,Variant Inventory Qty,Variant Inventory Policy,Variant Price,Variant Compare At Price,Variant Barcode,Image Src,Image Position,Google Shopping / Gender,Variant Image,Cost per item,Status
apron,Schürze,\"<p>Grün,\nlang</p>\",Kiln,Aprons,true,Color,Grün,Size,S,AP-S,300.0,shopify,4,deny,19.50,24.00,'4006381333931,https://i.example/2.jpg,2,female,,7.77,active
apron,,,,,,,Rot,,L,,350.0,shopify,0,deny,21.00,,,https://i.example/1.jpg,1,,https://i.example/3.jpg,7.77,
apron,,,,,,,,,,,,,,,,,,https://i.example/3.jpg,3,,,,
soap,Soap,,Kiln,,true,Title,Default Title,,,SO,0,,0,deny,4.00,,,,,,,,active
wax,Wax,,Kiln,,true,Title,Default Title,,,WX,0,shopify,-1,continue,5.00,,,,,,,,active
old,Old,,Kiln,,true,Size,S,,,OL-S,0,shopify,1,deny,5.00,,,,,,,,archived
old,,,,,,,L,,,OL-L,0,shopify,1,deny,5.00,,,,,,,,
till,Till only,,Kiln,,false,Title,Default Title,,,TI,0,shopify,1,deny,5.00,,,,,,,,active
";
const SHOPIFY_NEW_HEADER: &str = "URL handle,Title,Description,Vendor,Type,Published on online store,Option1 name,Option1 value,Option2 name,Option2 value,SKU,Weight value (grams),Inventory tracker,Inventory quantity,Continue selling when out of stock,Price,Compare-at price,Barcode,Product image URL,Image position,Google Shopping / Gender,Variant image URL,Cost per item,Status";

const WOOCOMMERCE: &str = r#"ID,Type,SKU,"GTIN, UPC, EAN, or ISBN",Name,Published,Visibility in catalog,Description,Date sale price starts,Date sale price ends,In stock?,Stock,Weight (kg),Sale price,Regular price,Categories,Images,Parent,Brands,Attribute 1 name,Attribute 1 value(s),Attribute 1 visible,Attribute 1 global
32,variation,,,Krug - Hell Blau,1,visible,,,,0,0,,,12.00,,https://i.example/3.jpg,id:30,,Color,Hell Blau,,1
30,variable,JUG,,Krug,1,visible,Schön.\nGroß.,,,1,,0.4,,,"Kitchen, Kitchen > Jugs\, pots","https://i.example/1.jpg, https://i.example/2.jpg",,Kiln,Color,"Rot, Hell Blau",1,1
31,"variation, virtual",JUG-R,4006381333931,Krug - Rot,1,visible,,2027-01-01 0:00:00,2027-01-31 23:59:59,1,3,,9.50,12.00,,,JUG,,Color,Rot,,1
33,variation,JUG-X,,Krug - Gelb,0,visible,,,,1,3,,,12.00,,,JUG,,Color,Gelb,,1
40,simple,BOWL,,Bowl,1,search,,2026-01-01 0:00:00,2026-01-31 23:59:59,backorder,0,,5.00,8.00,,,,,Material,Clay,1,0
41,simple,NEXT,,Next,'-1,visible,,,,1,,,,8.00,,,,,,,,
42,grouped,SET,,Set,1,visible,,,,1,,,,,,,,,,,,
43,external,AWAY,,Away,1,visible,,,,1,,,,8.00,,,,,,,,
44,variation,LOST,,Lost,1,visible,,,,1,,,,8.00,,,id:99,,,,,
"#;
const WOOCOMMERCE_HEADERS: [&str; 3] = [
    r#"ID,Typ,Artikelnummer,"GTIN, UPC, EAN oder ISBN",Name,Veröffentlicht,Sichtbarkeit im Katalog,Beschreibung,"Datum, an dem Angebotspreis beginnt","Datum, an dem Angebotspreis endet",Vorrätig?,Lager,Gewicht (kg),Angebotspreis,Regulärer Preis,Kategorien,Bilder,Übergeordnetes Produkt,Marken,Attribut 1 Name,Attribut 1 Wert(e),Attribut 1 Sichtbar,Attribut 1 Global"#,
    r#"ID,Type,UGS,"GTIN, UPC, EAN ou ISBN",Nom,Publié,Visibilité dans le catalogue,Description,Date de début de promo,Date de fin de promo,En stock ?,Stock,Poids (kg),Tarif promo,Tarif régulier,Catégories,Images,Parent,Marques,Nom de l’attribut 1,Valeur(s) de l’attribut 1,Attribut 1 visible,Attribut 1 global"#,
    r#"ID,Tipo,SKU,"GTIN, UPC, EAN o ISBN",Nombre,Publicado,Visibilidad en el catálogo,Descripción,Día en que empieza el precio rebajado,Día en que termina el precio rebajado,¿Existencias?,Inventario,Peso (kg),Precio rebajado,Precio normal,Categorías,Imágenes,Superior,Marcas,Nombre del atributo 1,Valor(es) del atributo 1,Atributo visible 1,Atributo global 1"#,
];

const MAGENTO: &str = r#"sku,store_view_code,attribute_set_code,product_type,categories,product_websites,name,description,product_online,tax_class_name,visibility,price,special_price,special_price_from_date,special_price_to_date,url_key,base_image,updated_at,additional_attributes,qty,allow_backorders,is_in_stock,additional_images,configurable_variations,configurable_variation_labels
CAP-S,,Default,simple,,base,Mütze-S,,1,Full,Not Visible Individually,20.000000,15.000000,1/2/27,2/1/27,cap-s,,"12/24/26, 4:30 PM","cost=7.77,ean=4006381333931,size=S",5.0000,0,1,,,
CAP-L,,Default,simple,,base,Mütze-L,,1,Full,Not Visible Individually,22.000000,15.000000,,1/9/27,cap-l,/c/l/l.jpg,,,0.0000,2,1,,,
CAP,,Default,configurable,"Default Category/Wear,Default Category/Wear/Caps",base,Mütze,Schön warm,1,Full,"Catalog, Search",,,,,cap,/c/a/cap.jpg,,"manufacturer=Kiln, Inc.,material=Wool|Silk",0.0000,0,1,"/c/a/cap.jpg,/c/a/back.jpg","sku=CAP-S,size=S|sku=CAP-L,size=L",size=Size
CAP,fr,Default,configurable,,,Bonnet,,,,,,,,,bonnet,,,,,,,,,
PIN,,Default,simple,,base,Pin,,1,Reduced,Catalog,3.000000,,,,pin,,,,9.0000,0,0,,,
OFF,,Default,simple,,base,Off,,2,Full,Catalog,3.000000,,,,off,,,,9.0000,0,1,,,
PART,,Default,simple,,base,Part,,1,Full,Not Visible Individually,3.000000,,,,part,,,,9.0000,0,1,,,
KIT,,Default,bundle,,base,Kit,,1,Full,Catalog,9.000000,80.000000,,,kit,,,,0.0000,0,1,,,
"#;

const PRESTASHOP_LIST: &str = "\
Product ID,Image,Name,Reference,Category,Price (tax excl.),Price (tax incl.),Quantity,Status,Position
5,https://i.example/5.jpg,Grüne Tasse,CUP,Cups,10.000000,11.90,3,1,1
6,,Saucer,,Cups,5.000000,5.95,0,1,2
7,,Old,OLD,Cups,5.000000,5.95,2,0,3
";

const PRESTASHOP_IMPORT: &str = r#"Product ID,Active (0/1),Name *,"Categories (x,y,z...)",Price tax excluded,Tax rules ID,Wholesale price,Discount amount,Discount percent,Discount from (yyyy-mm-dd),Discount to (yyyy-mm-dd),Reference #,Manufacturer,EAN13,Quantity,Visibility,URL rewritten,Feature(Name:Value:Position)
1,1,Grüne Tasse,"Home,Cups",20.00,1,7.77,,,,,CUP,Kiln,4006381333931,3,both,tasse,Material:Clay:1
2,1,Jug,Home,40.00,1,7.77,,25,2027-01-01,2027-02-01,JUG,,,3,both,jug,
3,1,Tea,Home,30.00,2,7.77,,,,,TEA,,,3,both,tea,
4,1,Pot,Home,50.00,1,7.77,10,,,,POT,,,3,both,pot,
5,0,Old,Home,50.00,1,7.77,,,,,OLD,,,3,both,old,
"#;

const SHOPWARE: &str = "\
id,parent_id,product_number,active,stock,name,description,price_net,price_gross,purchase_prices_net,tax_rate,cover_media_url,manufacturer_name,sales_channel
b2,b1,SW2.1,,4,,,,,7.77,,,,
b1,,SW2,1,0,Grüner Hocker,Schön,25.21,30.00,7.77,19,https://i.example/1.jpg,Kiln,c1
b3,b1,SW2.2,,0,Grüner Hocker XL,,33.61,40.00,7.77,,,,
b4,b1,SW2.3,0,4,,,,,7.77,,,,
a1,,SW1,1,2,Unlisted,,5.00,5.95,7.77,19,,,
";

pub(super) fn shop() -> Storefront {
    Storefront::at("https://shop.example/".parse().unwrap())
}

fn in_euros() -> ImportSettings {
    ImportSettings { currency: "EUR".parse().ok(), ..ImportSettings::default() }
}

fn read_export(file: impl AsRef<[u8]>) -> Read {
    try_read_of(Some(&shop()), file, &in_euros()).unwrap()
}

fn sample(file: &str) -> ExportSample {
    let settings = ImportSettings::default();
    sample_export(Input::Bytes(file.as_bytes()), &context(&settings), &shop().url).unwrap().unwrap()
}

fn links(found: &Read) -> Vec<&str> {
    found.offers.iter().map(|offer| offer.url.trim_start_matches("https://shop.example")).collect()
}

fn with_header(file: &str, header: &str) -> String {
    format!("{header}\n{}", file.split_once('\n').unwrap().1)
}

fn shown(prices: &[&str]) -> Vec<Vec<stocktake_catalog::Amount>> {
    prices.iter().map(|price| price.parse().into_iter().collect()).collect()
}

#[test]
fn without_the_shops_address_each_export_is_named_and_the_address_is_asked_for() {
    let platforms = ["Shopify", "WooCommerce", "Magento", "PrestaShop", "PrestaShop", "Shopware"];
    for (file, platform) in ALL.into_iter().zip(platforms) {
        let refusal = refusal(file);
        assert!(refusal.contains(platform) && refusal.contains("--shop-url"), "{refusal}");
        assert!(is_product_feed(file.as_bytes(), &ImportSettings::default()));
    }
}

#[test]
fn shopifys_variants_inherit_from_the_first_row_and_picture_rows_are_no_offers() {
    let found = read_export(SHOPIFY);
    assert_eq!((found.ids(), &found.bad), (vec!["AP-S", "apron-rot-l", "SO", "WX"], &vec![]));
    assert_eq!(found.prices(), ["19.50 EUR", "21.00 EUR", "4.00 EUR", "5.00 EUR"]);
    assert_eq!(found.stock(), [InStock, OutOfStock, InStock, InStock]);
    assert_eq!(links(&found)[1..3], ["/products/apron", "/products/soap"]);
    let [small, large, soap, _] = &found.offers[..] else { panic!() };
    assert_eq!((small.regular_price, small.gtin.is_some()), ("24".parse().ok(), true));
    assert_eq!((large.regular_price, &large.gtin), (None, &None));
    assert_eq!([&large.title, &large.options["Size"]], ["Schürze, Rot / L", "L"]);
    assert_eq!(large.images, [3, 1, 2].map(|n| format!("https://i.example/{n}.jpg")));
    assert_eq!((large.group_id.as_deref(), large.brand.as_deref()), (Some("apron"), Some("Kiln")));
    assert_eq!(large.attribute("gender"), Some("female"));
    assert_eq!(large.attribute("shipping_weight"), Some("350 g"));
    assert_eq!((&*soap.title, &soap.group_id, soap.options.len()), ("Soap", &None, 0));
    assert_eq!(read_export(with_header(SHOPIFY, SHOPIFY_NEW_HEADER)).offers, found.offers);
}

#[test]
fn a_sku_that_variants_share_is_no_id_and_missing_quantities_are_said() {
    let found = read_export(SHOPIFY.replace(",WX,", ",SO,").replace("Variant Inventory Qty", "x"));
    assert_eq!(found.ids()[2..], ["soap", "wax"]);
    assert_eq!((found.stock()[0], found.remarks_with("several locations")), (Unknown, 1));
}

#[test]
fn woocommerces_variations_find_their_parents_in_any_admin_language() {
    let found = read_export(WOOCOMMERCE);
    assert_eq!((found.ids(), found.bad_lines()), (vec!["32", "JUG-R", "BOWL"], vec![10]));
    assert_eq!(found.prices(), ["12.00 EUR", "9.50 EUR", "8.00 EUR"]);
    assert_eq!(found.stock(), [OutOfStock, InStock, Backorder]);
    assert_eq!(links(&found)[0], "/?post_type=product&p=30&attribute_pa_color=hell-blau");
    let [blue, red, bowl] = &found.offers[..] else { panic!() };
    assert_eq!((&*blue.title, blue.images.len(), red.images.len()), ("Krug, Hell Blau", 3, 2));
    assert_eq!(blue.category, ["Kitchen", "Jugs, pots"]);
    assert!(!blue.description.as_ref().unwrap().contains('\\'));
    assert_eq!((red.brand.as_deref(), red.gtin.is_some()), (Some("Kiln"), true));
    assert_eq!(red.attribute("shipping_weight"), Some("0.4 kg"));
    assert_eq!((bowl.attribute("material"), bowl.options.len()), (Some("Clay"), 0));
    assert_eq!(found.remarks_with("was left out"), 3);
    for header in WOOCOMMERCE_HEADERS {
        assert_eq!(read_export(with_header(WOOCOMMERCE, header)).offers, found.offers, "{header}");
    }
}

#[test]
fn magentos_variants_link_to_their_configurable_product() {
    let found = read_export(MAGENTO);
    assert_eq!((found.ids(), &found.bad), (vec!["CAP-S", "CAP-L", "PIN"], &vec![]));
    assert_eq!(found.prices(), ["15.00 EUR", "22.00 EUR", "3.00 EUR"]);
    assert_eq!(found.stock(), [InStock, Backorder, OutOfStock]);
    assert_eq!(links(&found), ["/cap.html", "/cap.html", "/pin.html"]);
    let [small, large, _] = &found.offers[..] else { panic!() };
    assert_eq!((&*small.title, small.brand.as_deref()), ("Mütze, S", Some("Kiln, Inc.")));
    assert_eq!((small.gtin.is_some(), &large.gtin), (true, &None));
    assert_eq!(
        (small.category.join(">"), small.attribute("material")),
        ("Wear>Caps".into(), Some("Wool/Silk"))
    );
    assert_eq!(large.images[0], "https://shop.example/media/catalog/product/c/l/l.jpg");
    assert_eq!((large.images.len(), found.remarks_with("one store view")), (3, 1));
    let german =
        Storefront { link_style: 1, ..Storefront::at("https://shop.example/de".parse().unwrap()) };
    let there = try_read_of(Some(&german), MAGENTO, &in_euros()).unwrap();
    assert_eq!((links(&there)[0], &there.offers[1].images), ("/de/cap", &large.images));
}

#[test]
fn prestashops_list_gives_its_gross_prices() {
    let found = read_export(PRESTASHOP_LIST);
    assert_eq!((found.ids(), found.stock()), (vec!["CUP", "6"], vec![InStock, OutOfStock]));
    assert_eq!(found.prices(), ["11.90 EUR", "5.95 EUR"]);
    assert_eq!(links(&found)[0], "/index.php?id_product=5&controller=product");
    for header in [
        "Product ID,Bild,Name,Artikel-Nr.,Kategorie,Preis (zzgl. MwSt.),Preis (inkl. MwSt.),Menge,Status,Position",
        "Product ID,Image,Nom,Référence,Catégorie,Montant HT,Montant TTC,Quantité,État,Position",
        "ID,Photo,Name,Reference,Category,Base price,Final price,Quantity,Status,Position",
    ] {
        assert_eq!(
            read_export(with_header(PRESTASHOP_LIST, header)).offers,
            found.offers,
            "{header}"
        );
    }
}

#[test]
fn a_status_that_only_mirrors_the_stock_hides_no_product() {
    let found = read_export(PRESTASHOP_LIST.replace(",3,1,", ",3,0,"));
    assert_eq!((found.offers.len(), found.remarks_with("which products are active")), (3, 1));
}

#[test]
fn net_prices_get_the_tax_that_the_pages_show_and_are_never_published_without() {
    assert_eq!(read_export(PRESTASHOP_IMPORT).bad.len(), 4);
    let sample = sample(PRESTASHOP_IMPORT);
    let check = sample.compare(&shown(&["23.80", "35.70", "32.10", "49.50"]));
    assert_eq!((check.tax_rates.to_string(), &check.differing), ("19% and 7%".into(), &vec![]));
    let taxed = Storefront { tax_rates: check.tax_rates, ..shop() };
    let found = try_read_of(Some(&taxed), PRESTASHOP_IMPORT, &in_euros()).unwrap();
    assert_eq!(found.prices(), ["23.80 EUR", "35.70 EUR", "32.10 EUR", "49.50 EUR"]);
    assert_eq!(
        (links(&found)[0], found.offers[1].regular_price),
        ("/1-tasse.html", "47.60".parse().ok())
    );
    let cup = &found.offers[0];
    assert_eq!(
        (&cup.category[..], cup.attribute("material")),
        (&["Cups".to_owned()][..], Some("Clay"))
    );
    let tax_rates = sample.compare(&shown(&["23.80", "35.70", "", ""])).tax_rates;
    let partly =
        try_read_of(Some(&Storefront { tax_rates, ..shop() }), PRESTASHOP_IMPORT, &in_euros());
    assert_eq!(partly.unwrap().bad_lines(), [4]);
}

#[test]
fn one_page_with_another_price_is_not_taken_for_a_tax() {
    let sample = sample(SHOPIFY);
    assert_eq!((sample.products.len(), sample.names_currency), (3, false));
    let check = sample.compare(&shown(&["21.00", "4.40", "5.00"]));
    assert_eq!((check.tax_rates.is_empty(), check.differing), (true, vec![1]));
    assert!(sample.compare(&shown(&["", "4.40", ""])).tax_rates.is_empty());
    assert_eq!(sample.compare(&shown(&["23.40", "4.80", "6.00"])).tax_rates.to_string(), "20%");
}

#[test]
fn shopwares_variants_inherit_what_they_leave_empty() {
    let found = read_export(SHOPWARE);
    assert_eq!((found.ids(), found.stock()), (vec!["SW2.1", "SW2.2"], vec![InStock, OutOfStock]));
    assert_eq!(found.prices(), ["30.00 EUR", "40.00 EUR"]);
    let stool = &found.offers[0];
    assert_eq!((&*stool.title, links(&found)[0]), ("Grüner Hocker", "/detail/b2"));
    assert_eq!((stool.brand.as_deref(), stool.images.len()), (Some("Kiln"), 1));
    assert_eq!(read_export(SHOPWARE.replace("price_gross", "x")).prices(), found.prices());
}

#[test]
fn ids_and_codes_survive_what_programs_add_to_numbers() {
    let magento = MAGENTO.replace(",2,Full,", ",2.0,Full,").replace("0.0000,2,1", "0.0,2.0,1.0");
    assert_eq!(read_export(magento).offers, read_export(MAGENTO).offers);
    let woocommerce = WOOCOMMERCE.replace("\n30,", "\n30.0,").replace("\n32,", "\n32.0,");
    assert_eq!(read_export(woocommerce).offers, read_export(WOOCOMMERCE).offers);
    assert_eq!(read_export(SHOPIFY.replace(",SO,", ",'0042,")).ids()[2], "0042");
}

#[test]
fn an_export_may_bring_links_and_have_its_columns_mapped() {
    let file = "Handle,Title,Variant Price,Dealer,URL\njug,Jug,5.00,6.00,https://other.example/j\n";
    let settings =
        ImportSettings { currency: in_euros().currency, ..mapping(&[("price", "Dealer")]) };
    let found = try_read(file, &settings).unwrap();
    assert_eq!(
        (found.prices(), links(&found)),
        (vec!["6.00 EUR".to_owned()], vec!["https://other.example/j"])
    );
}

#[test]
fn no_cell_leads_a_link_to_another_host_and_no_cost_is_passed_on() {
    let found = read_export(MAGENTO.replace(",pin,", ",//evil.example/x?y#z,"));
    assert!(found.offers[2].url.starts_with("https://shop.example/"), "{found:?}");
    for file in ALL {
        assert!(!format!("{:?}", read_export(file).offers).contains("7.77"));
    }
}

fn cells(file: &str) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(file.as_bytes());
    reader.records().map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect()
}

fn saved(rows: &[Vec<String>], separator: u8) -> String {
    let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).unwrap();
    }
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

/// A cell as a German spreadsheet saves it.
fn respelled(cell: &str) -> String {
    match cell {
        "true" => "WAHR".to_owned(),
        "false" => "FALSCH".to_owned(),
        number if number.parse::<f64>().is_ok() => number.replace('.', ","),
        text => text.to_owned(),
    }
}

#[test]
fn each_export_reads_the_same_in_any_encoding_separator_and_spelling() {
    for file in ALL {
        let file = file.replace("Price tax excluded", "Price tax included");
        let offers = read_export(&file).offers;
        let rows = cells(&file);
        let mut files = Vec::from(encodings(&file, encoding_rs::WINDOWS_1252));
        files.extend(b";\t|".map(|separator| saved(&rows, separator).into_bytes()));
        let mut changed: Vec<Vec<_>> =
            rows.iter().map(|row| row.iter().rev().map(|it| respelled(it)).collect()).collect();
        changed[0].iter_mut().for_each(|name| *name = format!(" {} ", name.to_uppercase()));
        files.push(format!("Our products\n\n{}", saved(&changed, b';')).into_bytes());
        let escaped = |cell: &String| cell.replace('<', "&lt;").replace("'-1", "-1");
        let escaped: Vec<Vec<_>> =
            rows.iter().map(|row| row.iter().map(escaped).collect()).collect();
        let texts: Vec<Vec<_>> =
            escaped.iter().map(|row| row.iter().map(|it| &**it).collect()).collect();
        let table: Vec<_> = texts.iter().map(Vec::as_slice).collect();
        files.push(workbook(sheet(&[]).as_bytes(), sheet(&table).as_bytes()));
        assert!(!offers.is_empty());
        for (number, saved) in files.iter().enumerate() {
            assert_eq!(read_export(saved).offers, offers, "form {number} of {}", &file[..20]);
        }
    }
}
