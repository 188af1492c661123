//! The words that shops and merchants use for the values of attributes with a fixed vocabulary.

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
