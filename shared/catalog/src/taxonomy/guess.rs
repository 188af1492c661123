//! Guesses a category from the names of goods, in English and German.
//!
//! Only a name's head noun counts: a "coffee table" is a table, and a "Kleiderschrank" no dress.
//! A guess chooses an offer's checks and is suggested to the merchant. It is never written.

use std::{collections::HashMap, sync::LazyLock};

use super::GoogleCategory;
use crate::{Attribute, Country, Offer, text::fold};

/// Words that look like German nouns, and mean something else in English.
const FALSE_FRIENDS: [&str; 15] = [
    "those",
    "whose",
    "chose",
    "firehose",
    "regal",
    "storyteller",
    "hose",
    "rock",
    "hut",
    "mantel",
    "tee",
    "tees",
    "pumps",
    "handy",
    "mode",
];

/// Clothes are no apparel if a word that starts with one of these is in their name or path.
const NOT_WORN_BY_PEOPLE: [&str; 17] = [
    "hund",
    "katzen",
    "pferde",
    "puppen",
    "fahrradmantel",
    "schnittmuster",
    "strickanleitung",
    "einweg",
    "dog",
    "puppy",
    "pet",
    "cat",
    "horse",
    "doll",
    "disposable",
    "nitril",
    "pattern",
];

/// The folded endings of things that go with other goods, and are often named after them.
const ACCESSORIES: &str = "abdeckung adapter aufkleber bezug bugel burste deckel dichtung \
    ersatzteil filter halter halterung hulle kabel kanne kocher ladegerat magnet muhle pflege \
    reiniger schlauch schutzfolie sieb sohle sohlen spanner stander tabs thermometer unterlage \
    zubehor accessories bracket brush cable case charger cleaner cover grinder hanger holder hook \
    insole mount protector rack sticker strainer";

const BEVERAGES: u32 = 413;
const KITCHEN: u32 = 638;

/// After one of these, a name goes on with something else than its goods.
const PREPOSITIONS: [&str; 11] =
    ["with", "for", "in", "of", "by", "from", "mit", "fur", "aus", "von", "zum"];

/// The language that a shop's names are in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Wording {
    /// English.
    English,
    /// German.
    German,
    /// Either may be tried.
    #[default]
    Unknown,
}

impl Wording {
    /// The wording of a catalog. A feed names no language, but its country may tell.
    pub fn of_market(language: Option<&str>, country: Option<Country>) -> Self {
        match language {
            None if country.is_some_and(|it| it.is_among("AT DE")) => Self::German,
            _ => Self::of(language),
        }
    }

    /// The wording for a language tag such as `de-AT`.
    pub fn of(language: Option<&str>) -> Self {
        match language.and_then(|tag| tag.get(..2)).map(str::to_ascii_lowercase).as_deref() {
            Some("de") => Self::German,
            Some("en") => Self::English,
            _ => Self::Unknown,
        }
    }
}

/// The folded nouns of `nouns.txt`.
#[derive(Default)]
struct Nouns {
    english: HashMap<String, GoogleCategory>,
    german: HashMap<String, GoogleCategory>,
    german_endings: HashMap<String, GoogleCategory>,
}

static NOUNS: LazyLock<Nouns> = LazyLock::new(|| {
    let mut nouns = Nouns::default();
    for line in include_str!("nouns.txt").lines() {
        let [id, english, german] = line.split(" | ").collect::<Vec<_>>()[..] else { continue };
        let Some(category) = GoogleCategory::named(id) else { continue };
        nouns.english.extend(english.split(", ").map(|noun| (fold(noun), category)));
        for noun in german.split(", ") {
            nouns.german.insert(fold(noun), category);
            if noun.starts_with('-') {
                nouns.german_endings.insert(fold(noun), category);
            }
        }
    }
    nouns
});

/// An English noun without its plural ending.
pub(super) fn singular(noun: &str) -> &str {
    match noun.strip_suffix("es") {
        Some(stem) if stem.ends_with("ss") || stem.ends_with("ch") || stem.ends_with('x') => stem,
        _ if noun.ends_with("ss") => noun,
        _ => noun.strip_suffix('s').unwrap_or(noun),
    }
}

/// The folded words of a name, up to its first preposition and without numbers and units.
fn words(name: &str) -> Vec<String> {
    let words = name.split_whitespace().map(fold);
    let before_preposition = words.take_while(|word| !PREPOSITIONS.contains(&word.as_str()));
    let is_unit = |word: &str| matches!(word, "" | "g" | "kg" | "ml" | "l" | "cm" | "oz" | "x");
    before_preposition
        .filter(|word| !word.starts_with(|c: char| c.is_ascii_digit()) && !is_unit(word))
        .collect()
}

fn of_english(words: &[String]) -> Option<GoogleCategory> {
    let (last, rest) = words.split_last()?;
    let pair = rest.last().map(|before| format!("{before}{last}")).unwrap_or_default();
    let nouns = [pair.as_str(), singular(&pair), last, singular(last)];
    nouns.into_iter().find_map(|noun| NOUNS.english.get(noun)).copied()
}

fn of_german(word: &str) -> Option<GoogleCategory> {
    if let Some(category) = NOUNS.german.get(word) {
        return Some(*category);
    }
    let mut endings = word.char_indices().skip(1).map(|(at, _)| &word[at..]);
    endings.find_map(|ending| NOUNS.german_endings.get(ending)).copied()
}

/// The words of a title that name its goods.
fn head(title: &str) -> String {
    let title = title.replace(" - ", ",");
    title.split([',', '(', '|', '–', ':', '"', '„']).next().unwrap_or_default().to_owned()
}

/// Whether a name is that of an accessory which no noun covers, as "Kühlschrank Thermometer" and
/// "Phone Holder" are. English names its goods last, German anywhere.
fn is_accessory(name: &str, wording: Wording) -> bool {
    let words = words(name);
    let is_one = |word: &String| {
        let mut endings = ACCESSORIES.split(' ');
        endings.any(|it| word.ends_with(it) || singular(word) == it) && of_german(word).is_none()
    };
    match wording {
        Wording::German => words.iter().any(is_one),
        Wording::English | Wording::Unknown => {
            words.last().is_some_and(is_one) && of_english(&words).is_none()
        }
    }
}

fn is_worn_by_others(names: &[&str]) -> bool {
    let mut words = names.iter().flat_map(|name| name.split([' ', '-'])).map(fold);
    words.any(|word| {
        NOT_WORN_BY_PEOPLE.iter().any(|other| {
            // The short English words must stand alone: a "petticoat" is for people.
            singular(&word) == *other
                || (other.len() > 5 || *other == "hund") && word.starts_with(other)
        })
    })
}

impl GoogleCategory {
    /// The category of goods that have this name, such as "Sommerkleid Mila".
    pub(super) fn of_name(name: &str, wording: Wording) -> Option<Self> {
        let words = words(name);
        let in_german = || {
            let is_sure = |word: &&String| {
                wording == Wording::German || !FALSE_FRIENDS.contains(&word.as_str())
            };
            words.iter().filter(is_sure).find_map(|word| of_german(word))
        };
        match wording {
            Wording::English => of_english(&words),
            Wording::German => in_german(),
            Wording::Unknown => of_english(&words).or_else(|| match &words[..] {
                // In English, "Shirt Hanger" is no shirt.
                [_, _, ..] if words.iter().any(|it| NOUNS.english.contains_key(singular(it))) => {
                    None
                }
                _ => in_german(),
            }),
        }
    }

    /// The category that holds all which one level of a path names, as in "Jacken & Mäntel".
    fn of_level(level: &str, wording: Wording) -> Option<Self> {
        let level = level.replace(" und ", "&").replace(" and ", "&");
        let mut kinds = level.split(['&', ',', '/']).filter_map(|it| Self::of_name(it, wording));
        let first = kinds.next()?;
        kinds.try_fold(first, Self::shared_with)
    }

    fn of_title(title: &str, wording: Wording) -> Option<Self> {
        let name = head(title);
        if is_accessory(&name, wording) { None } else { Self::of_name(&name, wording) }
    }

    fn of_path(path: &[String], wording: Wording) -> Option<Self> {
        let mut upwards = path.iter().rev().filter_map(|level| Self::of_level(level, wording));
        let deepest = upwards.next()?;
        // "Kitchen > Tea & Coffee" has pots and cups.
        let kitchen = upwards.find(|upper| upper.is_within(KITCHEN));
        if deepest.is_within(BEVERAGES) { kitchen.or(Some(deepest)) } else { Some(deepest) }
    }

    /// What an offer probably is, by its title and its category path.
    pub fn guess(offer: &Offer, wording: Wording) -> Option<Self> {
        if is_accessory(&head(&offer.title), wording) {
            return None;
        }
        let by_title = Self::of_title(&offer.title, wording);
        let guess = match (by_title, Self::of_path(&offer.category, wording)) {
            (Some(by_title), Some(by_path)) => {
                // Shoe polish stands under "Shoes", but a "Tank Top" under "Toys" is a toy.
                let is_other_apparel =
                    by_title.is_within(Self::APPAREL) && !by_path.is_within(Self::APPAREL);
                if is_other_apparel { by_path } else { by_title }
            }
            (Some(only), None) | (None, Some(only)) => only,
            (None, None) if is_sized_by_gender(offer) => Self::from_id(Self::CLOTHING)?,
            (None, None) => return None,
        };
        let mut names: Vec<&str> = offer.category.iter().map(String::as_str).collect();
        names.push(&offer.title);
        if guess.is_within(Self::APPAREL) && is_worn_by_others(&names) { None } else { Some(guess) }
    }

    /// The category to suggest for one of a shop's paths, given some of its products' titles.
    pub fn suggest(path: &[String], titles: &[String], wording: Wording) -> Option<Self> {
        let (level, upper) = path.split_last()?;
        let by_name = match Self::of_level(level, wording) {
            Some(_) => Self::of_path(path, wording),
            None => Self::called(level),
        };
        let by_titles = || {
            let guesses: Vec<Self> =
                titles.iter().filter_map(|title| Self::of_title(title, wording)).collect();
            // One product says too little about all that its category may come to hold.
            if guesses.len() < 2 || guesses.len() * 2 < titles.len() {
                return None;
            }
            guesses.iter().copied().try_fold(*guesses.first()?, Self::shared_with)
        };
        // Below "Dresses" stand kinds of dresses, but below "Bicycles" also their tyres.
        let by_upper = || Self::of_path(upper, wording).filter(|it| it.is_within(Self::APPAREL));
        let suggestion = by_name.or_else(by_titles).or_else(by_upper)?;
        let names: Vec<&str> = path.iter().map(String::as_str).collect();
        if suggestion.is_within(Self::APPAREL) && is_worn_by_others(&names) {
            return Self::of_path(upper, wording).filter(|it| !it.is_within(Self::APPAREL));
        }
        Some(suggestion)
    }
}

/// Whether an offer has a size and stands under "Damen" or the like, as only clothes do.
fn is_sized_by_gender(offer: &Offer) -> bool {
    let is_size = |name: &String| Attribute::of_option(name).is_some_and(|it| it.name == "size");
    let has_size = offer.attributes.contains_key("size") || offer.options.keys().any(is_size);
    let gender = Attribute::named("gender");
    let is_gender = |level: &String| gender.is_some_and(|it| it.choice(level).is_some());
    has_size && offer.category.iter().any(is_gender)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(text: &str) -> Vec<String> {
        text.split(" > ").filter(|it| !it.is_empty()).map(str::to_owned).collect()
    }

    #[test]
    fn every_line_of_nouns_names_a_category() {
        for line in include_str!("nouns.txt").lines().filter(|line| !line.starts_with('#')) {
            let parts: Vec<_> = line.split(" | ").collect();
            assert!(parts.len() == 3 && GoogleCategory::named(parts[0]).is_some(), "{line}");
        }
    }

    #[test]
    fn only_the_head_noun_counts() {
        for (language, category, title, expected) in [
            ("de", "", "Sommerkleid Mila, Blau, 38", Some(2271)),
            ("de", "Damen > Jacken & Mäntel", "Mila", Some(5598)),
            ("de", "Herren > Hosen & Hemden", "Ole", Some(1604)),
            ("de", "", "Kleiderschrank Ole", Some(4063)),
            ("de", "", "Lederhandschuhe", Some(170)),
            ("de", "", "Bügel für Hosen", None),
            ("de", "", "Hundemantel Rex", None),
            ("de", "Schuhe > Zubehör", "Schuhcreme 75 ml", Some(628)),
            ("de", "", "Barock Rahmen", None),
            ("de", "Küche > Tee & Kaffee", "Kyoto 1,2 l", Some(638)),
            ("de", "Kaffee & Tee", "Wasserkocher 1,7 l", Some(751)),
            ("de", "Kaffee", "Milchaufschäumer Reiniger 250 ml", None),
            ("de", "Tee > Grüntee", "Sencha 100 g", Some(2073)),
            ("de", "Waschmaschinen", "Waschmaschinen Unterlage", None),
            ("de", "", "Smartphone Halterung Auto", None),
            ("de", "", "Handyhülle Nova", Some(2353)),
            ("de", "Küche", "Silikon Handschuh", Some(638)),
            ("de", "Garten > Stauden", "Sonnenhut im Topf", Some(985)),
            ("en", "Wine", "Wine Glass 450 ml", Some(674)),
            ("en", "Smartphones", "Car Mount", None),
            ("en", "", "Linen Dress with Belt - Blue", Some(2271)),
            ("en", "Women > T-Shirts", "Mila", Some(212)),
            ("en", "", "Coffee Table", Some(6392)),
            ("en", "", "Coat Hook", None),
            ("en", "Dog Supplies > Coats", "Rain Coat", None),
            ("en", "", "Olive Oil 500 ml", Some(2126)),
            ("", "", "Hydraulic Hose", None),
            ("", "", "Shirt Hanger", None),
            ("", "Damen > Kleider", "Mila", Some(2271)),
        ] {
            let offer = Offer { title: title.into(), category: path(category), ..Offer::default() };
            let guess = GoogleCategory::guess(&offer, Wording::of(Some(language)));
            assert_eq!(guess.map(GoogleCategory::id), expected, "{category}: {title}");
        }
    }

    #[test]
    fn a_suggestion_follows_the_name_or_else_the_products() {
        let suggest = |category: &str, titles: &[&str], wording| {
            let titles: Vec<String> = titles.iter().map(|it| (*it).to_owned()).collect();
            GoogleCategory::suggest(&path(category), &titles, wording).map(GoogleCategory::id)
        };
        assert_eq!(suggest("Damen > Kleider", &[], Wording::German), Some(2271));
        assert_eq!(suggest("Damen", &["Maxikleid", "Leinenhose"], Wording::German), Some(1604));
        assert_eq!(suggest("Garden > Watering Cans", &[], Wording::English), Some(6318));
        assert_eq!(suggest("Küche > Tee & Kaffee", &[], Wording::German), Some(638));
        assert_eq!(suggest("Fahrrad > Reifen", &[], Wording::German), None);
        assert_eq!(suggest("Kinder > Mädchen", &["Regenjacke"], Wording::German), None);
        assert_eq!(suggest("Sale", &["Maxikleid", "Teetasse"], Wording::German), None);
    }
}
