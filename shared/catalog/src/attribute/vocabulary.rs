//! The words that shops and merchants use for attributes' values, and for the rows that state them.

use std::{collections::HashMap, sync::LazyLock};

use crate::text::fold;

/// An attribute, one of its values, and the words for that value.
#[rustfmt::skip]
const WORDS: &[(&str, &str, &[&str])] = &[
    ("gender", "male", &[
        "m", "man", "men", "men's", "gents", "boy", "boys", "herren", "herr", "männer", "mann",
        "männlich", "jungen", "junge", "jungs", "buben", "homme", "hommes", "masculin", "garçon",
        "garçons", "hombre", "hombres", "masculino", "caballero", "uomo", "maschile", "homem",
        "heren", "mannen", "jongens", "męskie", "męski", "męska", "herre", "miehet", "pánské",
    ]),
    ("gender", "female", &[
        "f", "w", "woman", "women", "women's", "ladies", "girl", "girls", "damen", "frauen",
        "frau", "weiblich", "mädchen", "femme", "femmes", "féminin", "fille", "filles", "mujer",
        "mujeres", "femenino", "donna", "femminile", "mulher", "feminino", "dames", "vrouwen",
        "meisjes", "damskie", "damski", "damska", "dam", "dame", "naiset", "dámské",
    ]),
    ("gender", "unisex", &[
        "u", "uni", "unisexe", "unissex", "mixte", "damen und herren", "herren und damen",
        "damen/herren", "herren/damen", "men/women", "women/men", "men and women", "women and men",
    ]),
    ("age_group", "newborn", &["newborns", "neugeborene", "neugeborenes", "nouveau-né", "neonato"]),
    ("age_group", "infant", &["infants", "baby", "babys", "babies", "säugling", "säuglinge", "bébé", "bébés"]),
    ("age_group", "toddler", &["toddlers", "kleinkind", "kleinkinder", "tout-petit", "peuter", "peuters"]),
    ("age_group", "kids", &[
        "kid", "child", "children", "children's", "kinder", "kind", "enfant", "enfants", "niños",
        "infantil", "bambini", "criança", "crianças", "kinderen", "dzieci", "dziecięce", "barn",
        "børn", "lapset", "dětské",
    ]),
    ("age_group", "adult", &[
        "adults", "erwachsene", "erwachsener", "erwachsen", "adulte", "adultes", "adulto",
        "adultos", "adulti", "volwassenen", "dorośli", "vuxen", "voksen",
    ]),
];

static VALUES: LazyLock<HashMap<&str, HashMap<String, &str>>> = LazyLock::new(|| {
    let mut values: HashMap<_, HashMap<_, _>> = HashMap::new();
    for &(attribute, value, words) in WORDS {
        let of_attribute = values.entry(attribute).or_default();
        of_attribute.extend(words.iter().map(|word| (fold(word), value)));
    }
    values
});

/// The value of an attribute that a folded word stands for.
pub(super) fn value_of(attribute: &str, folded: &str) -> Option<&'static str> {
    VALUES.get(attribute)?.get(folded).copied()
}

/// What specification tables and choosers call an attribute, besides its name and its words in
/// `table.rs`. These do not name a feed's column, where a `weight` has no unit.
#[rustfmt::skip]
pub(super) const LABELS: &[(&str, &str)] = &[
    ("color",
        "color name, colour name, colorway, colourway, main color, main colour, primary color, \
        primary colour, product color, product colour, item color, selected color, selected \
        colour, shade, farbton, farbname, farbbezeichnung, hauptfarbe, grundfarbe, produktfarbe, \
        herstellerfarbe, gewählte farbe, coloris, couleur principale, teinte, color principal, \
        colore principale, hoofdkleur, kolor dominujący, kolor producenta, farve, farge, väri, \
        barva, farba, szín, culoare, boja, spalva, krāsa, värv, renk, цвет, колір, цвят, χρώμα, \
        اللون, צבע, 颜色, 顏色, カラー, 色, 색상, warna, màu sắc"),
    ("size",
        "selected size, clothing size, ring size, konfektionsgröße, kleidergröße, ringgröße, \
        gewählte größe, tamaño, misura, schoenmaat, kledingmaat, størrelse, koko, velikost, \
        veľkosť, méret, mărime, veličina, dydis, izmērs, suurus, beden, размер, розмір, μέγεθος, \
        المقاس, מידה, 尺码, サイズ, 사이즈, ukuran"),
    ("material",
        "materials, main material, primary material, material composition, fabric composition, \
        fabric content, fiber content, fibre content, made of, made from, materialien, \
        materialzusammensetzung, hauptmaterial, werkstoff, stoff, matières, matériaux, matière \
        principale, materiales, material principal, tejido, materiali, tessuto, materialen, \
        materiał, materiały, skład materiału, tecido, materiais, materialer, materiaali, anyag, \
        materijal, medžiaga, materiāls, materjal, malzeme, kumaş, материал, матеріал, υλικό, \
        الخامة, المادة, חומר, 材质, 素材, 材質, 소재, bahan, chất liệu"),
    ("pattern",
        "musterung, dessin, imprimé, fantasia, wzór, padrão, mönster, mønster, kuosi, vzor, \
        desen, узор"),
    ("gender",
        "sex, department, suitable for, zielgruppe, geeignet für, genre, género, sexo, genere, \
        sesso, geslacht, doelgroep, płeć, kön, køn, kjønn, sukupuoli, pohlaví, cinsiyet, пол, \
        стать, φύλο, الجنس"),
    ("age_group",
        "age, alter, edad, età, leeftijd, wiek, \
        age range, altersklasse, tranche d'âge, groupe d'âge, grupo de edad, fascia d'età, \
        leeftijdsgroep, grupa wiekowa, faixa etária, åldersgrupp"),
    ("product_weight",
        "weight, item weight, net weight, net wt, total weight, unit weight, gewicht, \
        artikelgewicht, produktgewicht, nettogewicht, eigengewicht, gesamtgewicht, gewicht \
        netto, poids, poids net, poids du produit, poids de l'article, peso, peso neto, peso \
        netto, peso líquido, peso del producto, peso articolo, productgewicht, waga, waga netto, \
        waga produktu, masa, vikt, vægt, vekt, paino, hmotnost, hmotnosť, váha, súly, tömeg, \
        greutate, težina, teža, svoris, svars, kaal, ağırlık, вес, вага, тегло, βάρος, الوزن, \
        משקל, 重量, 重さ, 무게, berat"),
    ("shipping_weight",
        "package weight, packaged weight, gross weight, weight with packaging, bruttogewicht, \
        gewicht brutto, paketgewicht, gewicht mit verpackung, gewicht inkl verpackung, poids \
        brut, poids du colis, poids d'expédition, peso bruto, peso de envío, peso del paquete, \
        peso lordo, peso di spedizione, verzendgewicht, brutogewicht, waga brutto, waga z \
        opakowaniem, waga przesyłki, fraktvikt"),
    ("energy_efficiency_class",
        "energy class, energy rating, energy label, energy efficiency, energy efficiency rating, \
        energieklasse, energieeffizienz, energielabel, eek, classe énergétique, classe énergie, \
        classe d'efficacité énergétique, clase energética, clase de eficiencia energética, \
        eficiencia energética, classe energetica, classe di efficienza energetica, \
        energie-efficiëntieklasse, klasa energetyczna, klasa efektywności energetycznej, \
        energiklass, energiklasse, energialuokka, energetická třída"),
    ("certification",
        "eprel, eprel id, eprel code, eprel no, eprel number, eprel registration number, eprel \
        nr, eprel nummer, eprel registrierungsnummer, code eprel, numéro eprel, código eprel, \
        número eprel, codice eprel, numer eprel, kod eprel"),
    ("minimum_quantity",
        "minimum order quantity, minimum order, minimum purchase, minimum qty, min order \
        quantity, min order qty, min order, min qty, moq, mindestmenge, mindestabnahmemenge, \
        quantité minimale, quantité minimum, quantité minimale de commande, cantidad mínima, \
        pedido mínimo, quantità minima, ordine minimo, minimale afname, minimale \
        bestelhoeveelheid, minimum aantal, minimalna ilość, minimalne zamówienie, quantidade \
        mínima"),
];

/// Labels of a product's main part. They give the attribute if no row is about the whole.
#[rustfmt::skip]
pub(super) const PART_LABELS: &[(&str, &str)] = &[
    ("color",
        "frame color, frame colour, case color, case colour, body color, body colour, exterior \
        color, exterior colour, upper color, fabric color, fabric colour, color family, colour \
        family, gehäusefarbe, farbe gehäuse, farbe front, frontfarbe, farbe korpus, korpusfarbe, \
        bezugsfarbe, farbe bezug, rahmenfarbe, außenfarbe, farbfamilie, farbgruppe, couleur \
        dominante, famille de couleur, kleur behuizing, kolor obudowy"),
    ("material",
        "composition, material type, fabric type, outer material, outer fabric, main fabric, \
        upper, upper material, shell, shell material, shell fabric, case material, body \
        material, frame material, housing material, obermaterial, oberstoff, außenmaterial, \
        materialart, zusammensetzung, gehäusematerial, material gehäuse, material korpus, \
        bezugsmaterial, material bezug, rahmenmaterial, holzart, dessus, matière extérieure, \
        composición, material exterior, composizione, tomaia, samenstelling, bovenmateriaal, \
        buitenmateriaal, skład, composição, состав"),
];

/// The words that make a request of an option's name, as in "Choose your size".
pub(super) const PROMPT_WORDS: &str = "\
    choose, select, pick, please, your, a, bitte, wählen, auswählen, wähle, deine, ihre, sie, \
    choisir, choisissez, sélectionnez, votre, la, une, elige, selecciona, tu, scegli, seleziona, \
    il, kies, je, uw, een, wybierz";

/// Whole labels of rows that are no detail of the product.
pub(super) const NO_DETAIL_WORDS: &str = "\
    ražotājs, gamintojas, tootja, gyártó, producător, üretici, valmistaja, tillverkare, виробник, \
    brand, brand name, make, vendor, manufacturer, manufactured by, made by, marke, markenname, \
    hersteller, marque, fabricant, marca, fabricante, marchio, produttore, merk, fabrikant, \
    marka, producent, varumärke, mærke, značka, výrobce, бренд, производитель, id, code, item, \
    item no, item number, item code, product code, product id, product number, part number, \
    article number, reference, ref, artnr, artikelnr, artikelcode, han, referencia, riferimento, \
    codice, código, kod produktu, indeks, артикул, barcode, asin, stock, in stock, out of stock, \
    stock status, stock level, units in stock, available, status, lager, auf lager, en stock, \
    existencias, quantity, qty, menge, anzahl, quantité, cantidad, quantità, aantal, ilość, \
    total, subtotal, summe, gesamt, sale, save, you save, was, now, rrp, msrp, uvp, pvp, tax, ex \
    tax, mwst, tva, iva, btw, cost, cena, preço, pris, цена, condition, zustand, état, category, \
    categories, kategorie, kategorien, catégorie, catégories, categoría, categorías, categoria, \
    categorie, categorieën, kategoria, tag, tags, schlagwort, schlagwörter, étiquette, \
    étiquettes, etiqueta, etiquetas, tagi, description, beschreibung, descripción, descrizione, \
    omschrijving, beschrijving, opis, name, title, product, product name, produkt, artikel, nom, \
    nombre, nome, naam, nazwa, colors, colours, sizes, farben, größen, couleurs, tailles, \
    colores, tallas, colori, taglie, kleuren, maten, kolory, rozmiary, size guide, size chart, \
    größentabelle, guide des tailles, options, share, teilen, partager, compartir, condividi, \
    delen, udostępnij, rating, ratings, review, reviews, note, notes, please note, important, \
    attention, warning, tip, hinweis, achtung, wichtig, tipp, remarque, nota, let op, uwaga, \
    phone, tel, telephone, telefon, téléphone, teléfono, telefoon, fax, email, mail, web, \
    website, internet, url, address, adresse, anschrift, dirección, indirizzo, adres, contact, \
    kontakt, seller, sold by, verkäufer, returns, return policy, rückgabe, retours, payment, \
    zahlung, paiement, date added, views, viewed, reward points, points, monday, tuesday, \
    wednesday, thursday, friday, saturday, sunday, montag, dienstag, mittwoch, donnerstag, \
    freitag, samstag, sonntag, mon-fri, mo-fr, lieferung, http, https";

/// What makes any label that holds it one of those.
pub(super) const NO_DETAIL_STEMS: &str = "\
    return, rückgabe, retoure, review, recension, évaluation, partnumber, descripti, beschreibung, \
    price, preis, prix, precio, prezzo, prijs, discount, rabatt, availab, verfügbar, lieferbar, \
    lagerbestand, disponib, voorraad, dostępn, наличи, shipping, delivery, dispatch, versand, \
    lieferzeit, livraison, expédition, spedizion, consegna, entrega, levertijd, verzend, wysyłk, \
    dostaw, artikelnummer, herstellernummer, produktnummer, bestellnummer, bewertung, bestseller";

/// What shops write where a row has no value.
pub(super) const NO_VALUES: &str = "\
    n/a, n. v., k. a., nd, null, undefined, unknown, not specified, not applicable, does not \
    apply, keine angabe, nicht zutreffend, unbekannt, non spécifié, non applicable, no \
    aplicable, tbd, default, default title";

/// Words of a colour's row that say that it names no colour which Google takes.
pub(super) const NO_COLORS: &str = "\
    multi, multicolor, multicolour, multicolored, multicoloured, multicolore, mehrfarbig, bunt, \
    meerkleurig, wielokolorowy, various, assorted, random, mixed, varies, custom, verschiedene, \
    sortiert, diverse, divers, assorti, varios, surtido, vari, or, oder, ou, o, of, lub, see, \
    shown, picture, pictures, photo, image, siehe, abbildung, abgebildet, bild, voir, foto, \
    available, choice, wahl, wählbar, choix, colors, colours, farben, couleurs, colores, colori, \
    kleuren, may, is, are, ist, yes, no, ja, nein, oui, non, none, other, sonstige";

/// Words that are a size without holding a digit, besides those such as `M` and `XXL`.
pub(super) const SIZE_WORDS: &str = "\
    small, medium, large, xlarge, mini, midi, maxi, petite, regular, standard, tall, one, \
    onesize, os, osfa, osfm, universal, single, double, twin, full, queen, king, junior, klein, \
    mittel, groß, einheitsgröße, petit, moyen, moyenne, grand, grande, unique, tu, pequeño, \
    pequeña, mediano, mediana, única, único, piccolo, piccola, medio, media, groot, mały, \
    średni, duży, uniwersalny";

/// The folded entries of a list that commas separate.
pub(super) fn phrases(list: &str) -> impl Iterator<Item = String> {
    list.split(',').map(fold)
}
