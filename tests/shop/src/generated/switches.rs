//! A shop's languages and currencies, and the links that change between them.

use std::fmt;

use super::{address::Address, dice::Dice, habits::Habits, language::Language, money::Currency};

/// The language and currency that a page is shown in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Market {
    pub(super) language: Language,
    pub(super) currency: Currency,
}

impl fmt::Display for Market {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.language.code(), self.currency.code())
    }
}

/// How a visitor changes the language or the currency.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Switch {
    None,
    /// `/de/...`
    Folder,
    /// `?lang=de`, which every link on that page then carries.
    Parameter,
    /// `?lang=de`, which the session remembers.
    RememberedParameter,
    /// `/switch/2`, which changes the session and redirects back.
    RememberedPath,
}

impl Switch {
    pub(super) fn is_remembered(self) -> bool {
        matches!(self, Self::RememberedParameter | Self::RememberedPath)
    }

    pub(super) fn is_parameter(self) -> bool {
        matches!(self, Self::Parameter | Self::RememberedParameter)
    }
}

/// One language or currency on offer.
#[derive(Debug)]
pub(super) struct Choice<T> {
    pub(super) value: T,
    /// How a parameter or a switch's path names it.
    pub(super) key: String,
    pub(super) folder: String,
    /// The content of its link.
    pub(super) label: String,
}

/// The languages or the currencies on offer, that of the start page first.
#[derive(Debug)]
pub(super) struct Choices<T> {
    pub(super) switch: Switch,
    pub(super) parameter: &'static str,
    pub(super) path: &'static str,
    pub(super) all: Vec<Choice<T>>,
}

impl<T: Copy + PartialEq> Choices<T> {
    pub(super) fn of(&self, value: T) -> &Choice<T> {
        self.all.iter().find(|choice| choice.value == value).expect("a value on offer")
    }

    /// The value whose folder starts `path`, and the rest of the path.
    pub(super) fn in_folder<'a>(&self, path: &'a str) -> Option<(T, &'a str)> {
        if self.switch != Switch::Folder {
            return None;
        }
        let first = path.split('/').nth(1)?;
        let choice = self.all.iter().find(|choice| choice.folder == first)?;
        Some((choice.value, &path[first.len() + 1..]))
    }

    /// The value that the switch's parameter asks for.
    pub(super) fn in_parameter(&self, address: &Address) -> Option<T> {
        if !self.switch.is_parameter() {
            return None;
        }
        let key = address.get(self.parameter)?;
        self.all.iter().find(|choice| choice.key == key).map(|choice| choice.value)
    }
}

#[derive(Debug)]
pub(super) struct Switches {
    pub(super) languages: Choices<Language>,
    pub(super) currencies: Choices<Currency>,
}

impl Switches {
    pub(super) fn draw(seed: u64, habits: &Habits) -> Self {
        Self {
            languages: languages(&mut Dice::new(seed, "language switch"), habits),
            currencies: currencies(&mut Dice::new(seed, "currency switch"), habits),
        }
    }
}

fn languages(dice: &mut Dice, habits: &Habits) -> Choices<Language> {
    let others = [Language::English, Language::German, Language::French, Language::Dutch];
    let numbered = dice.percent(40);
    let label: fn(Language) -> String = dice.pick(&[
        |language: Language| language.name().to_owned(),
        |language: Language| language.code().to_uppercase(),
        |language: Language| format!(r#"<img src="/images/flag{}.png" alt="">"#, language as usize),
    ]);
    let choice = |language: Language| Choice {
        value: language,
        key: if numbered { (language as usize + 1).to_string() } else { language.code().into() },
        folder: language.code().to_owned(),
        label: label(language),
    };
    let on_offer = on_offer(dice, habits.languages, habits.start.language, &others);
    Choices {
        switch: habits.languages,
        parameter: dice.pick(&["lang", "language", "l", "___store", "sprache", "site"]),
        path: dice.pick(&["/switch", "/language/set", "/view", "/i18n"]),
        all: on_offer.into_iter().map(choice).collect(),
    }
}

fn currencies(dice: &mut Dice, habits: &Habits) -> Choices<Currency> {
    let others = [Currency::Usd, Currency::Eur, Currency::Gbp, Currency::Chf];
    let numbered = dice.percent(40);
    let label = dice.pick(&[Currency::code, Currency::sign, Currency::region]);
    let choice = |currency: Currency| Choice {
        value: currency,
        key: if numbered { (currency as usize + 1).to_string() } else { currency.code().into() },
        folder: if numbered { currency.region() } else { currency.code() }.to_lowercase(),
        label: label(currency).to_owned(),
    };
    let on_offer = on_offer(dice, habits.currencies, habits.start.currency, &others);
    Choices {
        switch: habits.currencies,
        parameter: dice.pick(&["currency", "cur", "id_currency", "waehrung", "pay_in", "zone"]),
        path: dice.pick(&["/change", "/currency/switch", "/prefs", "/region"]),
        all: on_offer.into_iter().map(choice).collect(),
    }
}

/// The start value, and one or two others if there is a switch.
fn on_offer<T: Copy + PartialEq>(dice: &mut Dice, switch: Switch, start: T, all: &[T]) -> Vec<T> {
    let mut values = vec![start];
    if switch != Switch::None {
        let others = dice.shuffled(all.iter().copied().filter(|other| *other != start));
        values.extend(others.into_iter().take(dice.within(1..=2)));
    }
    values
}
