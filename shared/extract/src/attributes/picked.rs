//! The colour that a theme prints beside its swatches, with no label that we know.

use crate::{
    html::{Node, Tag},
    visible::{Standing, View},
};

/// The swatches stand within so many texts of the heading.
const REACH: usize = 60;

/// The text of the one element that is named for the picked colour, as `selected-color` is.
pub(super) fn color<'t>(view: &View<'t>, anchor: Node<'t>) -> Option<String> {
    let is_named = |element: Node| {
        let Some(class) = element.raw("class").filter(|class| class.contains("olo")) else {
            return false;
        };
        let class = class.to_ascii_lowercase();
        matches!(element.tag(), Tag::Other | Tag::Div | Tag::P | Tag::Format)
            && element.ids().len() == 2
            && (class.contains("color") || class.contains("colour"))
            && (class.contains("selected") || class.contains("current"))
            // Utility classes such as `text-color-current` set the colour of the text.
            && !["text", "background", "bg-", "currentcolor", "price", "label", "title"]
                .iter()
                .any(|word| class.contains(word))
    };
    let near = view.texts[view.around(anchor, 0, REACH)].iter();
    let mut named = near.filter(|text| {
        !text.is_hidden()
            && text.parent().is_some_and(is_named)
            && view.standing(**text) == Standing::Main
    });
    let color = named.next()?.text(80);
    let is_only = named.all(|other| other.text(80) == color);
    if is_only && !super::is_skipped("color", &color) { Some(color) } else { None }
}
