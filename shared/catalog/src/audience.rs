//! Completes an offer's attributes from its options, its category path and its title.

use crate::{Attribute, Field, GoogleCategory, Offer, Origin, Wording, text::fold};

/// A folded word, and the gender and age group that it tells. A German one that ends with a dash
/// also counts as the start of a compound, as in "Damenjacke".
#[rustfmt::skip]
const WORDS: &[(&[&str], Option<&str>, Option<&str>)] = &[
    (&["damen-", "frauen", "women", "womens", "womenswear", "woman", "ladies", "femme", "femmes",
       "mujer", "donna", "mulher", "dames", "damskie", "damska"], Some("female"), Some("adult")),
    (&["herren-", "manner", "men", "mens", "menswear", "homme", "hommes", "hombre", "uomo",
       "homem", "heren", "meskie", "meska"], Some("male"), Some("adult")),
    (&["madchen-", "girls", "girl", "fille", "filles", "nina", "ninas", "bambina", "meisjes"],
     Some("female"), Some("kids")),
    (&["jungen-", "jungs", "buben", "boys", "boy", "garcon", "garcons", "jongens"],
     Some("male"), Some("kids")),
    (&["unisex", "unisexe"], Some("unisex"), None),
    (&["kinder-", "kids", "kidswear", "children", "childrens", "enfant", "enfants", "ninos",
       "bambini", "kinderen", "dzieci"], None, Some("kids")),
    (&["kleinkind-", "toddler", "toddlers"], None, Some("toddler")),
    (&["baby-", "babies", "infant", "bebe"], None, Some("infant")),
    (&["neugeborene", "newborn"], None, Some("newborn")),
];

/// In a title, these are as likely to be a model's name.
const FIRST_NAMES: [&str; 6] = ["donna", "nina", "girl", "boy", "woman", "bambina"];

/// After "baby", these make a colour, a fibre or a cut.
const NOT_FOR_BABIES: [&str; 10] =
    ["blau", "blue", "rosa", "pink", "alpaka", "alpaca", "doll", "cord", "tee", "cashmere"];

/// From the youngest.
const AGE_GROUPS: [&str; 5] = ["newborn", "infant", "toddler", "kids", "adult"];

/// Whom a text says that goods are for.
#[derive(Default)]
struct Audience {
    gender: Option<&'static str>,
    age_group: Option<&'static str>,
}

impl Audience {
    fn of(text: &str, is_title: bool) -> Self {
        let words = text.split(|c: char| !c.is_alphanumeric() && !matches!(c, '\'' | '’'));
        let words: Vec<String> = words.map(fold).filter(|word| !word.is_empty()).collect();
        let mut audience = Self::default();
        for (place, word) in words.iter().enumerate() {
            let after_baby = match word.strip_prefix("baby") {
                Some("") => words.get(place + 1).map_or("", String::as_str),
                rest => rest.unwrap_or_default(),
            };
            if NOT_FOR_BABIES.iter().any(|other| after_baby.starts_with(other))
                || is_title && FIRST_NAMES.contains(&word.as_str())
            {
                continue;
            }
            let fits = |known: &&str| match known.strip_suffix('-') {
                Some(start) => word.starts_with(start),
                None => word == known,
            };
            if let Some(&(_, gender, age_group)) = WORDS.iter().find(|it| it.0.iter().any(fits)) {
                audience.add(gender, age_group);
            }
        }
        audience
    }

    /// "Damen & Herren" is unisex, and "Baby Girls" is for infants.
    fn add(&mut self, gender: Option<&'static str>, age_group: Option<&'static str>) {
        self.gender = match (self.gender, gender) {
            (Some(one), Some(other)) if one != other => Some("unisex"),
            (one, other) => one.or(other),
        };
        let youth = |group: &&str| AGE_GROUPS.iter().position(|it| it == group);
        self.age_group = self.age_group.into_iter().chain(age_group).min_by_key(youth);
    }

    /// The deepest level that tells a gender gives it.
    fn of_path(path: &[String], is_apparel: bool) -> Self {
        let mut audience = Self::default();
        for level in path.iter().rev() {
            // Outside apparel, "Herren" is an audience and "Gifts for Men" is not.
            if is_apparel || is_only_an_audience(level) {
                let of_level = Self::of(level, false);
                audience.gender = audience.gender.or(of_level.gender);
                audience.add(None, of_level.age_group);
            }
        }
        audience
    }
}

fn is_only_an_audience(level: &str) -> bool {
    let mut attributes = ["gender", "age_group"].into_iter().filter_map(Attribute::named);
    attributes.any(|attribute| attribute.choice(level).is_some())
}

/// Whether a size is a child's height in centimetres, or an age.
fn is_childs_size(size: &str) -> bool {
    let digits = size.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
    let unit = fold(size).trim_start_matches(|c: char| c.is_ascii_digit()).to_owned();
    digits.parse::<u32>().is_ok_and(|number| (62..=176).contains(&number))
        || ["y", "j", "m", "t"].iter().any(|age| !digits.is_empty() && unit.starts_with(age))
}

impl Offer {
    /// Gives the offer the attributes that its options name, spells fixed values as the channels
    /// do, and derives a missing gender or age group.
    pub fn complete_attributes(&mut self, wording: Wording) {
        self.copy_options();
        for name in ["gender", "age_group"] {
            if let Some(value) = self.attribute(name).map(str::to_owned) {
                self.set_attribute(name, &value);
            }
        }
        if !self.has(Field::Gender) || !self.has(Field::AgeGroup) {
            self.derive_audience(wording);
        }
    }

    fn copy_options(&mut self) {
        // A feed's own column says more than the option that was made of it.
        let is_from_feed = self.evidence.get(&Field::Title) == Some(&Origin::Feed);
        for (option, value) in self.options.clone().into_iter().rev() {
            if let Some(attribute) = Attribute::of_option(&option)
                && !(is_from_feed && self.attributes.contains_key(attribute.name))
            {
                // A value that Google would not take is kept as it is, and its check names it.
                if !self.state_attribute(attribute.name, &value) {
                    self.set_attribute(attribute.name, &value);
                }
                if let Some(&origin) = self.evidence.get(&Field::Options) {
                    self.evidence.entry(Field::Attributes).or_insert(origin);
                }
            }
        }
    }

    fn derive_audience(&mut self, wording: Wording) {
        let given = self.attribute("google_product_category").and_then(GoogleCategory::named);
        let category = given.or_else(|| GoogleCategory::guess(self, wording));
        let is_apparel = category.is_some_and(|it| it.is_within(GoogleCategory::APPAREL));
        self.take_audience(&Audience::of_path(&self.category, is_apparel), Origin::Category);
        if !is_apparel {
            return;
        }
        self.take_audience(&Audience::of(&self.title, true), Origin::Title);

        // A shop that says "Herren" or "Unisex", and nothing of children, means adults. A feed's
        // `male` may as well be a boy.
        let said_by =
            [Field::Gender, Field::Attributes].iter().find_map(|it| self.evidence.get(it));
        if let Some(&origin) = said_by
            && origin != Origin::Feed
            && self.has(Field::Gender)
            && !self.attribute("size").is_some_and(is_childs_size)
        {
            self.take_audience(&Audience { gender: None, age_group: Some("adult") }, origin);
        }
    }

    fn take_audience(&mut self, audience: &Audience, origin: Origin) {
        for (field, name, value) in [
            (Field::Gender, "gender", audience.gender),
            (Field::AgeGroup, "age_group", audience.age_group),
        ] {
            if let Some(value) = value
                && !self.has(field)
            {
                self.set_attribute(name, value);
                self.evidence.insert(field, origin);
            }
        }
    }

    /// Drops the attributes that only followed from the category path or the title.
    pub fn forget_derived_attributes(&mut self) {
        for (field, name) in [(Field::Gender, "gender"), (Field::AgeGroup, "age_group")] {
            if matches!(self.evidence.get(&field), Some(Origin::Category | Origin::Title)) {
                self.evidence.remove(&field);
                self.attributes.remove(name);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn completed(language: &str, path: &str, title: &str) -> Offer {
        let category = path.split(" > ").filter(|it| !it.is_empty()).map(str::to_owned).collect();
        let mut offer = Offer { title: title.into(), category, ..Offer::default() };
        offer.complete_attributes(Wording::of(Some(language)));
        offer
    }

    #[test]
    fn gender_and_age_group_follow_from_the_path_or_the_title() {
        for (language, path, title, gender, age_group) in [
            ("de", "Damen > Kleider", "Mila", Some("female"), Some("adult")),
            ("de", "Herrenmode > Hosen", "Chino", Some("male"), Some("adult")),
            ("de", "Kinder > Mädchen > Röcke", "Lotte", Some("female"), Some("kids")),
            ("de", "Baby > Jungen", "Strampler", Some("male"), Some("infant")),
            ("de", "Kinder > Jacken", "Regenjacke", None, Some("kids")),
            ("de", "", "Damenjacke Ida", Some("female"), Some("adult")),
            ("de", "Jacken", "Regenjacke für Damen und Herren", Some("unisex"), Some("adult")),
            ("de", "Pullover", "Pullover Nina, babyblau", None, None),
            ("de", "", "Kinderschokolade", None, None),
            ("en", "", "Women’s Linen Shirt", Some("female"), Some("adult")),
            ("en", "Unisex > Hoodies", "Crew", Some("unisex"), Some("adult")),
            ("en", "Gifts for Men > Mugs", "Big Mug", None, None),
        ] {
            let offer = completed(language, path, title);
            let found = (offer.attribute("gender"), offer.attribute("age_group"));
            assert_eq!(found, (gender, age_group), "{path}: {title}");
        }
        assert_eq!(completed("de", "Damen", "Hose").evidence[&Field::Gender], Origin::Category);
        assert_eq!(completed("de", "", "Damenhose").evidence[&Field::AgeGroup], Origin::Title);
    }

    #[test]
    fn an_option_beats_what_is_said_of_the_whole_product() {
        let mut offer = completed("de", "Damen > Hosen", "Chino");
        offer.forget_derived_attributes();
        offer.set_attribute("color", "Rot");
        offer.options = [("Farbe", "Blau"), ("Geschlecht", "Herren"), ("Länge", "32")]
            .map(|(name, value)| (name.to_owned(), value.to_owned()))
            .into();
        offer.complete_attributes(Wording::German);
        let found = ["color", "gender", "age_group"].map(|name| offer.attribute(name));
        assert_eq!(found, [Some("Blau"), Some("male"), Some("adult")]);
    }
}
