//! Tells a page's language by its menus and buttons, where the page does not name it rightly.
//!
//! Descriptions are left alone, since a shop may sell books in any language.

use std::{ops::RangeInclusive, sync::LazyLock};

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

/// Scripts that tell a page from its translations, each under its commonest language.
const SCRIPTS: [(&str, RangeInclusive<char>); 6] = [
    ("el", '\u{391}'..='\u{3ce}'),
    ("ru", '\u{410}'..='\u{44f}'),
    ("he", '\u{5d0}'..='\u{5ea}'),
    ("ar", '\u{621}'..='\u{64a}'),
    ("th", '\u{e01}'..='\u{e2e}'),
    ("ko", '\u{ac00}'..='\u{d7a3}'),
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
    let mut in_script = [0; SCRIPTS.len()];
    let mut controls = 0;
    for text in start.iter().chain(end).filter(|text| !text.is_hidden()) {
        let is_control = text.is_linked() || text.lineage().take(3).any(|n| n.tag() == Tag::Button);
        if is_control && text.content().trim_ascii().len() <= MAX_TEXT {
            let label = text.text(MAX_TEXT);
            controls += 1;
            if !label.is_ascii()
                && let Some(at) =
                    SCRIPTS.iter().position(|(_, letters)| label.contains(|c| letters.contains(&c)))
            {
                in_script[at] += 1;
            }
            let words = fold(&label);
            found.extend(words.split(' ').filter_map(|word| LANGUAGE_OF.get_key_value(word)));
        }
    }
    if let Some(at) =
        in_script.iter().position(|count| *count >= LEAST_WORDS && 2 * count > controls)
    {
        return Some(SCRIPTS[at].0);
    }
    let mut counts: Vec<(usize, &str)> = WORDS.iter().map(|(code, _)| (0, *code)).collect();
    for (_, language) in found {
        counts[*language].0 += 1;
    }
    counts.sort_unstable_by(|a, b| b.cmp(a));
    let [(best, language), (next, _), ..] = counts[..] else { return None };
    if best >= LEAST_WORDS && best >= 2 * next { Some(language) } else { None }
}
