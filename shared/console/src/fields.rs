//! The controls of forms, each with its label.

use maud::{Markup, Render, html};
use serde::Serialize;
use stocktake_operations::variant::name_of;

use super::wording;

/// A field to type in.
#[derive(Default)]
pub(crate) struct Input<'a> {
    name: &'a str,
    label: &'a str,
    kind: Option<&'a str>,
    value: String,
    placeholder: Option<String>,
    hint: Option<&'a str>,
    autocomplete: Option<&'a str>,
    rows: Option<u8>,
    required: bool,
    focused: bool,
}

pub(crate) fn input<'a>(name: &'a str, label: &'a str) -> Input<'a> {
    Input { name, label, ..Input::default() }
}

impl<'a> Input<'a> {
    /// The HTML type, or `decimal` for a text field with a phone's number pad.
    pub(crate) fn kind(self, kind: &'a str) -> Self {
        Self { kind: Some(kind), ..self }
    }

    pub(crate) fn value(self, value: &impl ToString) -> Self {
        Self { value: value.to_string(), ..self }
    }

    pub(crate) fn maybe(self, value: Option<&impl ToString>) -> Self {
        Self { value: value.map(ToString::to_string).unwrap_or_default(), ..self }
    }

    pub(crate) fn placeholder(self, placeholder: &str) -> Self {
        Self { placeholder: Some(placeholder.to_owned()), ..self }
    }

    pub(crate) fn hint(self, hint: &'a str) -> Self {
        Self { hint: Some(hint), ..self }
    }

    pub(crate) fn autocomplete(self, autocomplete: &'a str) -> Self {
        Self { autocomplete: Some(autocomplete), ..self }
    }

    /// Makes it a text area.
    pub(crate) fn rows(self, rows: u8) -> Self {
        Self { rows: Some(rows), ..self }
    }

    pub(crate) fn required(self) -> Self {
        Self { required: true, ..self }
    }

    pub(crate) fn focused(self) -> Self {
        Self { focused: true, ..self }
    }
}

impl Render for Input<'_> {
    fn render(&self) -> Markup {
        let (kind, mode) = match self.kind {
            Some(mode @ ("decimal" | "numeric" | "url")) => ("text", Some(mode)),
            kind => (kind.unwrap_or("text"), None),
        };
        html! {
            label.field {
                span { (self.label) }
                @if let Some(rows) = self.rows {
                    textarea name=(self.name) rows=(rows) placeholder=[&self.placeholder] {
                        (self.value)
                    }
                } @else {
                    input name=(self.name) type=(kind) inputmode=[mode]
                        value=[Some(&self.value).filter(|value| !value.is_empty())]
                        placeholder=[&self.placeholder]
                            autocomplete=(self.autocomplete.unwrap_or("off"))
                        autocapitalize=[mode.map(|_| "none")]
                        required[self.required] autofocus[self.focused];
                }
                @if let Some(hint) = self.hint { small { (hint) } }
            }
        }
    }
}

/// The values of a list to choose from, with their words.
pub(crate) type Options = Vec<(String, String)>;

pub(crate) fn options(pairs: &[(&str, &str)]) -> Options {
    pairs.iter().map(|(value, words)| ((*value).to_owned(), (*words).to_owned())).collect()
}

/// An option for each variant, labelled from its JSON name: `out_of_stock` becomes "Out of stock".
/// Unless `blank` is empty, the first option has no value and `blank` as its label.
pub(crate) fn variants<T: Serialize>(blank: &str, variants: &[T]) -> Options {
    let mut options = Options::new();
    if !blank.is_empty() {
        options.push((String::new(), blank.to_owned()));
    }
    options.extend(variants.iter().map(|variant| (name_of(variant), wording::words(variant))));
    options
}

/// A `<select>` whose label is only for screen readers.
pub(crate) fn bare_select(name: &str, label: &str, options: &Options, chosen: &str) -> Markup {
    html! {
        select name=(name) aria-label=(label) {
            @for (value, words) in options {
                option value=(value) selected[value == chosen] { (words) }
            }
        }
    }
}

pub(crate) fn select(name: &str, label: &str, options: &Options, chosen: &str) -> Markup {
    html! { label.field { span { (label) } (bare_select(name, label, options, chosen)) } }
}

pub(crate) fn check(name: &str, value: &str, label: &str, checked: bool) -> Markup {
    html! {
        label.check { input type="checkbox" name=(name) value=(value) checked[checked]; (label) }
    }
}

/// An optional attribute's value, for maud's `name=[...]`: the attribute is left out unless
/// `condition` holds.
pub(crate) fn attribute_if<T>(condition: bool, value: T) -> Option<T> {
    if condition { Some(value) } else { None }
}

pub(crate) fn hidden(name: &str, value: &str) -> Markup {
    html! { input type="hidden" name=(name) value=(value); }
}

pub(crate) fn submit(label: &str) -> Markup {
    html! { .row { button.primary { (label) } } }
}
