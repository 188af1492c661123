//! What the names of a feed's columns and elements mean, in each dialect and language. An
//! attribute's names are part of its own definition.

use std::{collections::HashMap, sync::LazyLock};

use crate::{Attribute, Currency, OptionRole, price, text::fold};

/// What a column holds.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "most are named after the field of `Offer` that they fill")]
pub enum Column {
    Id,
    Sku,
    Group,
    Title,
    Description,
    Link,
    Image,
    MoreImages,
    Price,
    SalePrice,
    FormerPrice,
    BasePrice,
    Currency,
    Availability,
    AvailabilityDate,
    Quantity,
    Status,
    Brand,
    Gtin,
    Mpn,
    Condition,
    Category,
    /// A variant's choice, by the name that it has in an offer.
    Option(&'static str),
    /// Choices as `name:value`.
    Options,
    /// An attribute that is handed on to the channels without being interpreted.
    PassedOn(&'static Attribute),
}

/// Each column's names, folded, the most telling first.
const NAMES: [(Column, &str); 23] = [
    (
        Column::Id,
        "id offerid itemid retailerid contentid identifiant identificador guid articleid productid artikelid produktid",
    ),
    (
        Column::Sku,
        "sku artikelnummer artikelnr artnr articlenumber itemnumber productcode reference referencia",
    ),
    (Column::Group, "itemgroupid groupid artikelgruppenid identifiantdegroupe parentid parentsku"),
    (
        Column::Title,
        "title titel titre titulo titolo tytul producttitle productname produktname produkttitel artikelname artikelbezeichnung bezeichnung name nom nombre nome naam nazwa",
    ),
    (
        Column::Description,
        "description beschreibung descripcion descrizione descricao beschrijving opis productdescription produktbeschreibung artikelbeschreibung summary content",
    ),
    (
        Column::Link,
        "link url lien enlace deeplink producturl productlink produkturl produktlink artikellink",
    ),
    (
        Column::Image,
        "imagelink imageurls imageurl bildlink bildurl lienimage liendelimage enlaceimagen enlacedeimagen linkimmagine linkdaimagem afbeeldingslink image images bild",
    ),
    (
        Column::MoreImages,
        "additionalimagelink additionalimagelinks additionalimageurls additionalimages zusatzlicherbildlink lienimagesupplementaire enlaceimagenadicional linkimmagineaggiuntiva",
    ),
    (
        Column::Price,
        "price preis prix precio prezzo preco prijs cena verkaufspreis bruttopreis preisbrutto grossprice pricegross prixttc regularprice",
    ),
    (
        Column::SalePrice,
        "saleprice sonderangebotspreis angebotspreis sonderpreis aktionspreis prixsolde preciodeoferta preciorebajado prezzoscontato precopromocional actieprijs cenapromocyjna specialprice",
    ),
    (Column::FormerPrice, "formerprice priceold oldprice compareatprice streichpreis alterpreis"),
    (Column::BasePrice, "baseprice grundpreis"),
    (
        Column::Currency,
        "currency currencycode pricecurrency wahrung waehrung devise moneda valuta moeda waluta",
    ),
    (
        Column::Availability,
        "availability verfugbarkeit verfuegbarkeit disponibilite disponibilidad disponibilita disponibilidade beschikbaarheid dostepnosc stockstatus lagerstatus instock",
    ),
    (
        Column::AvailabilityDate,
        "availabilitydate verfugbarkeitsdatum datededisponibilite fechadedisponibilidad",
    ),
    (Column::Quantity, "stock inventory stockquantity bestand lagerbestand"),
    (Column::Status, "status visibility"),
    (Column::Brand, "brand marke marque marca merk marka manufacturer hersteller producer"),
    (
        Column::Gtin,
        "gtin gtins ean eans ean13 gtin13 gtin14 gtin12 gtin8 eancode eannummer gtinean eangtin upc isbn barcode",
    ),
    (Column::Mpn, "mpn hans han herstellernummer herstellerartikelnummer referencefabricant"),
    (
        Column::Condition,
        "conditiontype condition zustand etat estado condizione condicao staat stan",
    ),
    (
        Column::Category,
        "producttype categorypath produkttyp typedeproduit tipodeproducto tipodiprodotto category kategorie categorie categoria",
    ),
    (Column::Options, "variantoption additionalvariantattribute"),
];

static BY_NAME: LazyLock<HashMap<&str, (Column, usize)>> = LazyLock::new(|| {
    let ranked = NAMES.into_iter().flat_map(|(column, names)| {
        names.split(' ').enumerate().map(move |(rank, name)| (name, (column.clone(), rank)))
    });
    ranked.collect()
});

/// A column of one file.
#[derive(Debug, Clone)]
pub struct Slot {
    /// What it holds.
    pub column: Column,
    /// Of two slots for one column, the lower rank wins.
    pub rank: usize,
    /// The currency that a header like `Price (EUR)` names.
    pub currency: Option<Currency>,
    /// The parts that a header like `shipping(country:price)` names, folded.
    pub parts: Vec<String>,
}

impl Slot {
    /// What a header means by itself.
    pub fn named(header: &str) -> Option<Self> {
        let header = header.trim();
        if header.len() > 200 {
            return None;
        }
        let header = header.strip_prefix("g:").or(header.strip_prefix("G:")).unwrap_or(header);
        let (name, remark) = match header.split_once(['(', '[']) {
            Some((name, remark)) => (name, remark.trim_end_matches([')', ']'])),
            None => header.rsplit_once([' ', '_']).unwrap_or((header, "")),
        };
        // Google's help writes `Image link [image_link]`, and the name in brackets is the sure one.
        let bracketed = if header.ends_with(']') { Self::plain(remark) } else { None };
        if let Some(currency) = price::currency_named(remark) {
            let slot = Self::plain(name.trim_end().trim_end_matches(" in"));
            if let Some(slot) = slot.filter(|slot| slot.column.is_price()) {
                return Some(Self { currency: Some(currency), ..slot });
            }
        }
        bracketed.or_else(|| Self::plain(header)).or_else(|| {
            if !remark.contains(':') {
                return None;
            }
            Some(Self { parts: remark.split(':').map(fold).collect(), ..Self::plain(name)? })
        })
    }

    fn plain(name: &str) -> Option<Self> {
        let folded = fold(name);
        let unnumbered = folded.trim_end_matches(|c: char| c.is_ascii_digit());
        let is_picture =
            |(column, _): &&(Column, _)| matches!(column, Column::Image | Column::MoreImages);
        let (column, rank) = BY_NAME
            .get(folded.as_str())
            .or_else(|| BY_NAME.get(unnumbered).filter(is_picture))
            .cloned()
            .or_else(|| Column::of_attribute(&folded))?;
        Some(Self { column, rank: rank + 1, currency: None, parts: Vec::new() })
    }
}

impl Column {
    fn of_attribute(folded: &str) -> Option<(Self, usize)> {
        let (attribute, rank) = Attribute::called(folded)?;
        match attribute.option {
            OptionRole::Option(name) => Some((Self::Option(name), rank)),
            OptionRole::None | OptionRole::FilledByOption => Some((Self::PassedOn(attribute), 0)),
        }
    }

    /// Whether it holds one of an offer's prices.
    pub fn is_price(&self) -> bool {
        matches!(self, Self::Price | Self::SalePrice | Self::FormerPrice)
    }
}
