//! Decides whether an entry can be ordered, from its words, flags and quantities.

use std::{collections::HashMap, sync::LazyLock};

use stocktake_catalog::Availability;

use super::{
    columns::{Column, fold},
    entry::{Dialect, Entry},
    error::shown,
    offer::Interpreter,
    remarks::Remark,
    words,
};

/// A longer text is not a statement of stock.
const LONGEST_STATEMENT: usize = 120;

/// In the order in which they are looked for in a longer text, since "not in stock" and "available
/// on backorder" both hold a phrase of the last kind.
const PHRASES: [(Availability, &str); 4] = [
    (
        Availability::OutOfStock,
        "out of stock, sold out, oos, discontinued, unavailable, not available, not in stock, \
         no stock, no longer available, in store only, ausverkauft, vergriffen, nicht auf lager, \
         nicht vorrätig, nicht lieferbar, nicht verfügbar, nicht lagernd, nicht mehr lieferbar, \
         nicht mehr verfügbar, non disponible, indisponible, en rupture de stock, rupture de stock, \
         rupture, hors stock, épuisé, épuisée, agotado, agotada, no disponible, sin stock, \
         sin existencias, fuera de stock, descatalogado, non disponibile, esaurito, esaurita, \
         terminato, niet op voorraad, niet leverbaar, niet beschikbaar, geen voorraad, uitverkocht, \
         niedostępny, niedostępna, niedostępne, brak w magazynie, brak na stanie, brak towaru, \
         wyprzedany, wyprzedane, esgotado, indisponível, fora de estoque, sem estoque, slutsåld, \
         slut i lager, ej i lager, udsolgt, utsolgt, ikke på lager, loppuunmyyty, vyprodáno, \
         není skladem, nedostupné, vypredané, elfogyott, stoc epuizat, tükendi, stokta yok, \
         нет в наличии, немає в наявності, غير متوفر",
    ),
    (
        Availability::Preorder,
        "pre order, pre sale, vorbestellung, vorbestellbar, vorbestellen, précommande, reserva, \
         preventa, preordine, prevendita, voorbestelling, voorverkoop, przedsprzedaż, pré venda, \
         předobjednávka, предзаказ",
    ),
    (
        Availability::Backorder,
        "back order, backorder, on backorder, available for order, made to order, lieferrückstand, \
         nachbestellt, nachbestellung, auf bestellung, sur commande, bajo pedido, su ordinazione, \
         nabestelling, op bestelling, na zamówienie, sob encomenda, na objednávku, под заказ",
    ),
    (
        Availability::InStock,
        "in stock, available, limited availability, online only, low stock, ready to ship, \
         auf lager, am lager, lagernd, lieferbar, sofort lieferbar, verfügbar, vorrätig, \
         versandfertig, en stock, disponible, en existencia, hay existencias, disponibile, \
         in magazzino, pronta consegna, op voorraad, leverbaar, beschikbaar, voorradig, dostępny, \
         dostępna, dostępne, w magazynie, na stanie, disponível, em estoque, em stock, i lager, \
         på lager, varastossa, skladem, skladom, na sklade, raktáron, în stoc, stokta, в наличии, \
         в наявності, متوفر",
    ),
];

/// Beside one of these words, "available" does not mean now.
const NOT_NOW: &str = "not soon shortly when nicht bald kurze demnachst pas bientot non presto \
    pronto proximamente niet binnenkort nie wkrotce";

/// These say the same before a time, but not before a word for the warehouse.
const FROM: &str = "from ab partir dal vanaf od";
const WAREHOUSE: &str = "stock warehouse lager werk voorraad";

/// Beside one of these words, it is unclear whether "available" means now.
const PERHAPS_NOT_NOW: &str = "no again back kein wieder plus weer";

/// What may stand beside a quantity.
const BESIDE_QUANTITY: &str = "pcs pc pieces piece units unit items stk st stuck stueck pz pezzi \
    uds unidades unites stuks szt ks left more than over mehr als uber";

static BY_FOLDED: LazyLock<HashMap<String, Availability>> = LazyLock::new(|| {
    let folded = |(stock, list): (Availability, &'static str)| {
        list.split(',').map(move |phrase| (fold(phrase), stock))
    };
    PHRASES.into_iter().flat_map(folded).collect()
});

/// The number of pieces in `7`, `-2`, `5.0000`, `>10` or `1.200 Stk.`, as far as it tells whether
/// there are any.
pub(super) fn has_pieces(text: &str) -> Option<bool> {
    let start = text.find(|c: char| c.is_ascii_digit())?;
    let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
    let is_number = text[start..end].chars().all(|c| !c.is_alphabetic() && !"-/:".contains(c));
    let mut beside = words_of(&text[..start]).chain(words_of(&text[end..]));
    if !is_number || !beside.all(|word| words::is_among(BESIDE_QUANTITY, &word)) {
        return None;
    }
    let is_zero = !text[start..end].contains(|c| matches!(c, '1'..='9'));
    let is_negative = text[..start].trim_end().ends_with(['-', '−']);
    Some(text.starts_with('>') || !(is_zero || is_negative))
}

pub(super) fn of_flag(is_in_stock: bool) -> Availability {
    if is_in_stock { Availability::InStock } else { Availability::OutOfStock }
}

fn words_of(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| c.is_whitespace() || c.is_ascii_punctuation())
        .map(fold)
        .filter(|word| !word.is_empty())
}

/// What a text says in words, such as `in_stock` or `Sofort lieferbar, 1-3 Tage`.
fn of_words(text: &str) -> Option<Availability> {
    // schema.org's values are addresses that end in the word.
    let text = text.rsplit_once("schema.org/").map_or(text, |(_, word)| word);
    if text.len() > LONGEST_STATEMENT {
        return None;
    }
    if let Some(stock) = BY_FOLDED.get(&fold(text)) {
        return Some(*stock);
    }
    let words: Vec<String> = words_of(text).collect();
    let runs = (1..=4).flat_map(|length| words.windows(length));
    let said: Vec<_> = runs.filter_map(|run| BY_FOLDED.get(&run.concat())).collect();
    let (stock, _) = PHRASES.into_iter().find(|(stock, _)| said.contains(&stock))?;
    let says = |list| words.iter().any(|word| words::is_among(list, word));
    let is_from_a_time =
        |pair: &[String]| words::is_among(FROM, &pair[0]) && !words::is_among(WAREHOUSE, &pair[1]);
    // "Sofort lieferbar, ab 50 € versandfrei" speaks of two things.
    let is_one_clause = !text.contains([',', ';', '(']);
    let is_later = says(NOT_NOW) || words.windows(2).any(is_from_a_time);
    if stock != Availability::InStock {
        Some(stock)
    } else if is_later && is_one_clause {
        Some(Availability::OutOfStock)
    } else if is_later || says(PERHAPS_NOT_NOW) {
        None
    } else {
        Some(of_flag(words.first().is_none_or(|first| first != "0")))
    }
}

fn read(text: &str) -> Option<Availability> {
    let by_sign = || words::flag(text).or_else(|| has_pieces(text)).map(of_flag);
    of_words(text).or_else(by_sign)
}

impl Interpreter<'_> {
    /// A flag or status that says "sold out" comes first, then the availability, then the quantity,
    /// and last the delivery time.
    pub(super) fn availability(&mut self, entry: &Entry) -> Availability {
        let is_sold_out = entry.get(&Column::SoldOut).and_then(words::flag);
        let status = entry.all(&Column::Status).find_map(|(_, text)| of_words(text));
        if is_sold_out == Some(true) || status == Some(Availability::OutOfStock) {
            return Availability::OutOfStock;
        }
        let mut is_unclear = false;
        for column in [Column::Availability, Column::Quantity] {
            let Some(text) = entry.get(&column) else { continue };
            if let Some(stock) = read(text) {
                return stock;
            }
            if !is_unclear {
                self.remarks.add(Remark::UnknownAvailability, entry.line, || {
                    format!(
                        "The availability {} is not known. Write in_stock, out_of_stock, preorder or backorder.",
                        shown(text)
                    )
                });
            }
            is_unclear = true;
        }
        if let Some(stock) = status {
            stock
        } else if entry.passed_on("delivery").and_then(of_words) == Some(Availability::OutOfStock) {
            Availability::OutOfStock
        } else if !is_unclear && (is_sold_out.is_some() || entry.traits.dialect == Dialect::Idealo)
        {
            Availability::InStock
        } else {
            Availability::Unknown
        }
    }
}

/// Whether a status such as `sold out` speaks of stock.
pub(super) fn is_statement(text: &str) -> bool {
    of_words(text).is_some()
}
