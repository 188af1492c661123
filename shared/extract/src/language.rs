//! Tells a page's language by its menus and buttons, where the page does not name it rightly.
//!
//! Descriptions are left alone, since a shop may sell books in any language.

use std::sync::LazyLock;

use foldhash::{HashMap, HashSet};

use crate::{html::Tag, visible::View, words::fold};

/// The short texts that are read, from each end of the page.
const MAX_TEXTS: usize = 150;
const MAX_TEXT: usize = 60;
/// The different words that a language needs.
const LEAST_WORDS: usize = 3;

/// Folded words of a shop's frame that each belong to one of these languages. English words that
/// shops in other languages borrow, such as "home", "login" and "sale", are left out.
const WORDS: [(&str, &str); 8] = [
    (
        "en",
        "add to cart basket your my account search terms conditions privacy policy about us delivery shipping returns the and of all categories price wish list compare sort by next products reviews welcome",
    ),
    (
        "de",
        "warenkorb den ihr mein konto suche suchen agb datenschutz impressum uber uns versand lieferung widerruf und alle kategorien preis startseite anmelden merkzettel weiter produkte artikel bewertungen willkommen zum",
    ),
    (
        "fr",
        "panier ajouter au votre mon compte rechercher recherche generales confidentialite mentions legales propos livraison retours et tous toutes prix accueil connexion suivant produits avis bienvenue des trier",
    ),
    (
        "es",
        "carrito anadir cuenta buscar condiciones privacidad aviso nosotros envio envios devoluciones precio inicio iniciar sesion siguiente productos opiniones bienvenido los las",
    ),
    (
        "it",
        "carrello aggiungi cerca condizioni informativa chi siamo spedizione spedizioni resi tutti categorie prezzo accedi successivo prodotti recensioni benvenuto della",
    ),
    (
        "nl",
        "winkelwagen winkelmand mijn zoeken algemene voorwaarden privacybeleid ons verzending levering retourneren categorieen prijs inloggen volgende producten beoordelingen welkom het van naar verlanglijst",
    ),
    (
        "pl",
        "koszyk koszyka dodaj moje szukaj regulamin polityka prywatnosci dostawa zwroty wszystkie kategorie cena strona glowna zaloguj nastepna produkty opinie",
    ),
    (
        "pt",
        "carrinho adicionar minha conta pesquisar condicoes privacidade sobre entrega devolucoes preco seguinte produtos avaliacoes",
    ),
];

static LANGUAGE_OF: LazyLock<HashMap<&str, usize>> = LazyLock::new(|| {
    let lists = WORDS.iter().enumerate();
    lists
        .flat_map(|(language, (_, words))| words.split(' ').map(move |word| (word, language)))
        .collect()
});

/// The language that the page is in. Its own tag is believed, unless it has none or stands in the
/// folder of another language: many old themes print one tag on every page.
pub(crate) fn of(view: &View, tag: Option<&str>) -> Option<String> {
    let Some(tag) = tag else { return by_words(view).map(str::to_owned) };
    let folder = view.context.url.path().split('/').nth(1).unwrap_or_default();
    let is_contradicted = WORDS.iter().any(|(code, _)| *code == folder)
        && !tag.to_ascii_lowercase().starts_with(folder)
        && by_words(view) == Some(folder);
    Some(if is_contradicted { folder } else { tag }.to_owned())
}

fn by_words(view: &View) -> Option<&'static str> {
    let texts = &view.texts;
    let (start, rest) = texts.split_at(texts.len().min(MAX_TEXTS));
    let end = &rest[rest.len().saturating_sub(MAX_TEXTS)..];
    let mut found = HashSet::default();
    for text in start.iter().chain(end).filter(|text| !text.is_hidden()) {
        let is_control = text.is_linked() || text.lineage().take(3).any(|n| n.tag() == Tag::Button);
        if is_control && text.content().trim_ascii().len() <= MAX_TEXT {
            let words = fold(&text.text(MAX_TEXT));
            found.extend(words.split(' ').filter_map(|word| LANGUAGE_OF.get_key_value(word)));
        }
    }
    let mut counts: Vec<(usize, &str)> = WORDS.iter().map(|(code, _)| (0, *code)).collect();
    for (_, language) in found {
        counts[*language].0 += 1;
    }
    counts.sort_unstable_by(|a, b| b.cmp(a));
    let [(best, language), (next, _), ..] = counts[..] else { return None };
    if best >= LEAST_WORDS && best >= 2 * next { Some(language) } else { None }
}
