//! What class names and ids say.

use std::sync::LazyLock;

use super::{Lexicon, Meanings};

static CLASSES: LazyLock<Lexicon> =
    LazyLock::new(|| Lexicon::folding_with(fold_names, &[include_str!("classes.toml")]));

/// All that a list of class names says.
pub(crate) fn read_names(names: &str) -> Meanings {
    CLASSES.read(names)
}

/// What a list of class names says about the pictures in an element.
pub(crate) fn read_picture_names(names: &str) -> Meanings {
    static PICTURES: LazyLock<Lexicon> =
        LazyLock::new(|| Lexicon::folding_with(fold_names, &[include_str!("pictures.toml")]));
    PICTURES.read(names)
}

/// Folds class names one by one, split at capitals as well as at punctuation.
fn fold_names(names: &str) -> String {
    let mut folded = String::with_capacity(names.len() + 16);
    // A class with a colon applies only on some screens, or in some states.
    for name in names.split_ascii_whitespace().filter(|n| !n.contains(':')) {
        folded.push_str("| ");
        // The price in a list of products, which is no list price.
        let name = name
            .split_once("list__")
            .filter(|(_, part)| part.starts_with("price"))
            .map_or(name, |(_, part)| part);
        let mut after_lower = false;
        for byte in name.bytes() {
            let is_edge = !byte.is_ascii_alphabetic() || (after_lower && byte.is_ascii_uppercase());
            if is_edge && !folded.ends_with(' ') {
                folded.push(' ');
            }
            if byte.is_ascii_alphabetic() {
                folded.push(char::from(byte.to_ascii_lowercase()));
            }
            after_lower = byte.is_ascii_lowercase();
        }
        if !folded.ends_with(' ') {
            folded.push(' ');
        }
    }
    folded
}
