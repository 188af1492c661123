//! What the names of a feed's columns and elements mean, in each dialect and language. An
//! attribute's names are part of its own definition.

mod prices;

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
    /// A price whose name says neither "current" nor "regular".
    Price,
    CurrentPrice,
    RegularPrice,
    /// A price without tax, which is never published.
    NetPrice,
    /// A word such as `net`, which says whether the row's price includes tax.
    PriceKind,
    SalePrice,
    SaleStart,
    SaleEnd,
    FormerPrice,
    BasePrice,
    Currency,
    Availability,
    AvailabilityDate,
    Quantity,
    /// A flag that is set when the product is sold out.
    SoldOut,
    /// A word such as `active` or `draft`.
    Status,
    /// A flag that is set when shoppers can see the product.
    Active,
    /// A flag that is set when they cannot.
    Inactive,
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
const NAMES: [(Column, &str); 29] = [
    (
        Column::Id,
        "id offerid itemid retailerid contentid identifiant identificador guid articleid productid artikelid produktid",
    ),
    (
        Column::Sku,
        "sku artikelnummer artikelnr artnr articlenumber itemnumber productcode reference referencia \
         artikelnummerimshop shopartikelnummer numerodarticle numerodarticledanslaboutique \
         numerodearticulo numerodearticuloenlatienda numeroarticolo codicearticolo \
         codicearticolonelloshop",
    ),
    (Column::Group, "itemgroupid groupid artikelgruppenid identifiantdegroupe parentid parentsku"),
    (
        Column::Title,
        "title titel titre titulo titolo tytul producttitle productname produktname produkttitel artikelname artikelbezeichnung bezeichnung name nom nombre nome naam nazwa \
         nomduproduit nombredelproducto nomeprodotto nomedelprodotto productnaam nazwaproduktu",
    ),
    (
        Column::Description,
        "description beschreibung descripcion descrizione descricao beschrijving opis productdescription produktbeschreibung artikelbeschreibung summary content \
         descriptionduproduit descripciondelproducto descrizioneprodotto descrizionedelprodotto",
    ),
    (
        Column::Link,
        "link url lien enlace deeplink producturl productlink produkturl produktlink artikellink \
         permalink urlproduit urlduproduit urlproducto urldelproducto urlprodotto urldelprodotto",
    ),
    (
        Column::Image,
        "imagelink imageurls imageurl bildlink bildurl lienimage liendelimage enlaceimagen enlacedeimagen linkimmagine linkdaimagem afbeeldingslink image images bild \
         bilder urlimage urldelimage urlimagen urldelaimagen urlimmagine urldellimmagine picture \
         pictures photo foto",
    ),
    (
        Column::MoreImages,
        "additionalimagelink additionalimagelinks additionalimageurls additionalimages zusatzlicherbildlink lienimagesupplementaire enlaceimagenadicional linkimmagineaggiuntiva",
    ),
    (Column::Price, "price preis prix precio prezzo preco prijs cena verkaufspreis"),
    (
        Column::SalePrice,
        "saleprice sonderangebotspreis angebotspreis sonderpreis aktionspreis prixsolde preciodeoferta preciorebajado prezzoscontato precopromocional actieprijs cenapromocyjna specialprice",
    ),
    (
        Column::SaleStart,
        "datesalepricestarts salestart salestarts salestartdate salepricestart salepricestartdate \
         salefrom salepricefrom salepricedatesfrom dateonsalefrom specialfromdate specialpricefrom \
         specialpricefromdate promostart discountfrom datumandemangebotspreisbeginnt angebotvon \
         angebotab angebotsbeginn angebotspreisvon angebotspreisab sonderpreisvon sonderpreisab \
         aktionvon aktionsbeginn aktionspreisvon aktionspreisab datededebutdepromo debutpromo \
         iniciooferta iniziopromozione actievan promocjaod promofrom promotionfrom promotionstart \
         validfrom pricevalidfrom gultigvon gultigab gueltigvon gueltigab",
    ),
    (
        Column::SaleEnd,
        "datesalepriceends saleend saleends saleenddate salepriceend salepriceenddate saleto \
         saleuntil salepriceto salepriceuntil salepricedatesto dateonsaleto specialtodate \
         specialpriceto specialpricetodate promoend discountto datumandemangebotspreisendet \
         angebotbis angebotsende angebotspreisbis sonderpreisbis aktionbis aktionsende \
         aktionspreisbis datedefindepromo finpromo finoferta finepromozione actietot promocjado \
         promoto promountil promotionto promotionend validto validuntil pricevaliduntil gultigbis \
         gueltigbis",
    ),
    (Column::FormerPrice, "formerprice priceold oldprice compareatprice streichpreis alterpreis"),
    (Column::PriceKind, "pricetype pricekind preistyp preisart typedeprix"),
    (Column::BasePrice, "baseprice grundpreis"),
    (
        Column::Currency,
        "currency currencycode pricecurrency wahrung waehrung devise moneda valuta moeda waluta",
    ),
    (
        Column::Availability,
        "availability verfugbarkeit verfuegbarkeit disponibilite disponibilidad disponibilita disponibilidade beschikbaarheid dostepnosc stockstatus lagerstatus instock \
         isinstock available isavailable auflager lieferbar verfugbar verfuegbar vorratig enstock \
         disponible disponibile opvoorraad leverbaar dostepny",
    ),
    (
        Column::AvailabilityDate,
        "availabilitydate verfugbarkeitsdatum datededisponibilite fechadedisponibilidad",
    ),
    (
        Column::Quantity,
        "stock inventory stockquantity bestand lagerbestand availablestock availablequantity \
         quantityavailable qtyavailable quantityinstock inventoryquantity inventoryqty stockqty \
         stocklevel stockcount unitsinstock onhand lagermenge warenbestand existencias inventario \
         giacenza voorraad stanmagazynowy estoque quantity qty menge anzahl stuckzahl quantite \
         cantidad quantita aantal ilosc",
    ),
    (Column::SoldOut, "soldout issoldout outofstock isoutofstock ausverkauft epuise agotado"),
    (
        Column::Status,
        "status visibility productstatus poststatus artikelstatus sichtbarkeit statut visibilite \
         visibilidad visibilita zichtbaarheid widocznosc",
    ),
    (
        Column::Active,
        "active isactive enabled isenabled published ispublished visible isvisible online aktiv \
         veroffentlicht veroeffentlicht sichtbar actif publie activo publicado attivo pubblicato \
         actief gepubliceerd zichtbaar aktywny opublikowany widoczny",
    ),
    (
        Column::Inactive,
        "inactive disabled hidden ishidden deleted isdeleted archived draft inaktiv deaktiviert \
         gesperrt geloscht inactif inactivo inattivo inactief nieaktywny",
    ),
    (
        Column::Brand,
        "brand marke marque marca merk marka manufacturer hersteller producer brandname markenname \
         herstellermarkenname manufacturername herstellername fabricant fabricante produttore \
         fabrikant producent",
    ),
    (
        Column::Gtin,
        "gtin gtins ean eans ean13 gtin13 gtin14 gtin12 gtin8 eancode eannummer gtinean eangtin upc isbn barcode \
         barcodenummer codeean codebarres codigoean codigodebarras codiceean codiceabarre kodean",
    ),
    (
        Column::Mpn,
        "mpn hans han herstellernummer herstellerartikelnummer referencefabricant \
         herstellerartikelnummern originalherstellerartikelnummer manufacturernumber \
         manufacturerpartnumber referenciadelfabricante codiceproduttore kodproducenta",
    ),
    (
        Column::Condition,
        "conditiontype condition zustand etat estado condizione condicao staat stan",
    ),
    (
        Column::Category,
        "producttype categorypath produkttyp typedeproduit tipodeproducto tipodiprodotto category kategorie categorie categoria \
         categoryname produktgruppeimshop produktgruppe produktkategorie kategoriepfad \
         categoriedeproduit categoriadelproducto categoriaprodotto kategoria",
    ),
    (Column::Options, "variantoption additionalvariantattribute"),
];

/// The ranks of prices that are known by their words. The names in the list above lie between.
const GROSS_RANK: usize = 1;
const WORDED_RANK: usize = 50;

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
    /// Whether the header says that the price includes tax.
    pub is_gross: bool,
}

impl Slot {
    /// A slot for a column whose meaning is known in another way than by its header.
    pub fn of(column: Column) -> Self {
        Self { column, rank: 1, currency: None, parts: Vec::new(), is_gross: false }
    }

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
        if let Some(slot) = bracketed.or_else(|| Self::plain(header)) {
            return Some(slot);
        }
        if remark.contains(':') {
            return Some(Self {
                parts: remark.split(':').map(fold).collect(),
                ..Self::plain(name)?
            });
        }
        Self::explained(header)
    }

    /// Reads a header that explains itself, as `EAN / GTIN` and `Herstellerartikelnummer (HAN)` do.
    /// An id or a price that needs explaining may be someone else's, so those are not read this way.
    fn explained(header: &str) -> Option<Self> {
        let (names, remark) = header.split_once('(').unwrap_or((header, ""));
        let mut slots = names.split('/').map(Self::plain);
        let first = slots.next()??;
        let is_meant = match first.column {
            Column::Gtin | Column::Mpn | Column::Brand | Column::Category => true,
            Column::Active | Column::Availability => ["01", "10"].contains(&&*fold(remark)),
            _ => false,
        };
        if is_meant && slots.all(|slot| slot.is_some_and(|slot| slot.column == first.column)) {
            Some(Self { rank: first.rank + WORDED_RANK, ..first })
        } else {
            None
        }
    }

    fn plain(name: &str) -> Option<Self> {
        let folded = fold(name);
        let unnumbered = folded.trim_end_matches(|c: char| c.is_ascii_digit());
        let is_picture =
            |(column, _): &&(Column, _)| matches!(column, Column::Image | Column::MoreImages);
        let listed = BY_NAME
            .get(folded.as_str())
            .or_else(|| BY_NAME.get(unnumbered).filter(is_picture))
            .cloned()
            .or_else(|| Column::of_attribute(&folded));
        if let Some((column, place)) = listed {
            return Some(Self { rank: GROSS_RANK + 1 + place, ..Self::of(column) });
        }
        let prices::PriceName { column, is_gross } = prices::read(&folded)?;
        let rank = if is_gross { GROSS_RANK } else { WORDED_RANK };
        Some(Self { rank, is_gross, ..Self::of(column) })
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
        matches!(
            self,
            Self::Price
                | Self::CurrentPrice
                | Self::RegularPrice
                | Self::NetPrice
                | Self::SalePrice
                | Self::FormerPrice
        )
    }
}
