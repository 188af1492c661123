//! The number of products that a listing says it has, as in "Showing 1 to 12 of 40".

use std::ops::Range;

use super::{Line, Standing, View};
use crate::{
    html::{Gap, Node, Tag},
    money,
    words::{Meaning, fold},
};

/// The count stands within so many texts before the grid, or after it.
const REACH: (usize, usize) = (90, 30);
const MAX_LINE: usize = 120;

/// All lists are folded, with a space at each end.
const GOODS: &str = " item items product products result results article articles artikel artikeln produkt produkte produkten treffer ergebnis ergebnisse ergebnissen produit produits resultat resultats producto productos articulo articulos resultado resultados prodotto prodotti articolo articoli risultato risultati producten artikelen resultaten produkty produktow wynikow produto produtos produkter varer товар товара товаров ";
const OF: &str = " of von aus sur de di su van z av af из ";
const TO: &str = " to bis a al tot do thru through till по ";
/// Words that make a number a page size, the content of a cart, or a boast.
const OTHER_COUNTS: &str = " per pro par por na je cart basket bag warenkorb panier carrito carrello winkelwagen koszyk compare vergleich comparer wishlist over uber more mehr weitere plus left ";

/// What a listing says about its size.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Stated {
    pub total: u32,
    /// The length of the range that it names.
    pub on_this_page: Option<u32>,
}

#[derive(Debug, PartialEq)]
enum Word {
    Number(u32),
    Goods,
    Of,
    To,
    Other,
}

/// The count near the grid whose nodes are `grid`. Counts that differ are those of other things,
/// such as sub-categories, unless one names a range.
pub(super) fn stated(view: &View, grid: Range<u32>) -> Option<Stated> {
    let start = view.texts.partition_point(|text| text.id() < grid.start);
    let end = view.texts.partition_point(|text| text.id() < grid.end);
    let before = &view.texts[start.saturating_sub(REACH.0)..start];
    let after = &view.texts[end..view.texts.len().min(end + REACH.1)];
    let lines = [before, after]
        .into_iter()
        .flat_map(|texts| texts.chunk_by(|_, next| next.gap() != Gap::Line));
    let found: Vec<Stated> = lines.filter_map(|line| read_line(view, line)).collect();
    if let Some(ranged) = found.iter().find(|stated| stated.on_this_page.is_some()) {
        return Some(*ranged);
    }
    found.first().copied().filter(|first| found.iter().all(|other| other == first))
}

fn read_line<'t>(view: &View<'t>, texts: &[Node<'t>]) -> Option<Stated> {
    let is_control = |text: &Node| {
        let mut near = text.lineage().take(3);
        text.is_linked() || near.any(|n| matches!(n.tag(), Tag::Option | Tag::Button | Tag::Label))
    };
    let has_digit = |text: &&Node| text.content().bytes().any(|b| b.is_ascii_digit());
    let plain = || texts.iter().filter(|text| !text.is_hidden() && !is_control(text));
    let number = *plain().find(has_digit)?;
    let line = Line::of(plain().copied().take(12)).text.replace(money::JOINT, " ");
    if line.len() > MAX_LINE {
        return None;
    }
    let stated = parse(&line)?;
    // A pager is navigation, and a toolbar is often named for its filters. Neither makes a range
    // any less the listing's.
    let is_own = stated.on_this_page.is_some()
        || view.section(number) == Standing::Main
            && !view.branch(number).any(|node| node.hints().has(Meaning::Tile));
    is_own.then_some(stated)
}

fn parse(line: &str) -> Option<Stated> {
    use Word::{Goods, Number, Of, To};
    let is_listed = |list: &str, word: &str| list.contains(&format!(" {word} "));
    let folded = fold(&without_group_marks(line));
    let mut words = Vec::new();
    let mut is_other_count = false;
    for word in folded.split_whitespace() {
        is_other_count |= is_listed(OTHER_COUNTS, word);
        words.push(match word.parse() {
            Ok(number) => Number(number),
            Err(_) if is_listed(GOODS, word) => Goods,
            Err(_) if is_listed(OF, word) => Of,
            Err(_) if is_listed(TO, word) => To,
            Err(_) => Word::Other,
        });
    }
    let mut range = None;
    let (mut after_of, mut before_goods) = (None, None);
    for at in 0..words.len() {
        match words[at..] {
            [Number(from), To, Number(to), ..] | [Number(from), Number(to), ..]
                if range.is_none() && 0 < from && from <= to && !words[..at].contains(&Of) =>
            {
                range = Some((from, to));
            }
            [Of, Number(total), Goods, ..] | [Of, Word::Other, Number(total), Goods, ..] => {
                after_of = Some(total);
            }
            [Of, Number(total), ..] if range.is_some() => after_of = after_of.or(Some(total)),
            // "1 to 12 products" ends a range, and is no total.
            [Number(total), Goods, ..] if range.is_none_or(|(_, to)| to != total) => {
                before_goods = before_goods.or(Some(total));
            }
            _ => {}
        }
    }
    let total = after_of.or(before_goods)?;
    let on_this_page = range.filter(|(_, to)| *to <= total).map(|(from, to)| to - from + 1);
    let is_plain = on_this_page.is_some() || (words.len() <= 8 && !is_other_count);
    let has_price = money::find(line).iter().any(|number| number.sign.is_some());
    (is_plain && !has_price).then_some(Stated { total, on_this_page })
}

/// `1,204` as `1204`.
fn without_group_marks(line: &str) -> String {
    let mut plain = String::with_capacity(line.len());
    for (at, c) in line.char_indices() {
        let digits_after = line[at + c.len_utf8()..].bytes().take_while(u8::is_ascii_digit).count();
        let groups = matches!(c, ',' | '.' | '\'' | '’')
            && digits_after == 3
            && plain.ends_with(|last: char| last.is_ascii_digit());
        if !groups {
            plain.push(c);
        }
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_is_read_in_its_usual_wordings() {
        for (line, total, on_this_page) in [
            ("Showing 1 to 10 of 12 (2 Pages)", 12, Some(10)),
            ("Displaying 11 to 20 (of 24 Products)", 24, Some(10)),
            ("1,204 results - showing 21 to 40.", 1204, Some(20)),
            ("Artikel 1 - 12 von 34", 34, Some(12)),
            ("Zeige 1 bis 9 (von insgesamt 31 Artikeln)", 31, Some(9)),
            ("Affichage 1-12 de 19 article(s)", 19, Some(12)),
            ("Showing 1–8 of 8 results", 8, Some(8)),
            ("Showing 12 of 40 products", 40, None),
            ("There are 7 products.", 7, None),
            ("3 Item(s)", 3, None),
            ("Page 1 of 3 (25 items)", 25, None),
        ] {
            assert_eq!(parse(line), Some(Stated { total, on_this_page }), "{line}");
        }
    }

    #[test]
    fn other_numbers_are_no_count() {
        for line in [
            "Page 1 of 3",
            "Seite 2 von 5",
            "12 items per page",
            "2 items in your cart",
            "0 item(s) - $0.00",
            "Over 5000 products in stock",
            "Ships in 1 to 3 days",
        ] {
            assert_eq!(parse(line), None, "{line}");
        }
    }
}
