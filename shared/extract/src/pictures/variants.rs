//! Finds the picture of a variant that the page's data gives none.

use stocktake_catalog::Offer;

use super::{Pictures, address::Address, element, picture::Picture};
use crate::{
    html::{Node, Tag},
    visible::{self, View},
    words::fold,
};

/// So many values of an option are looked for.
const MAX_VALUES: usize = 50;

/// The picture for each value of the first option whose values have different ones.
pub(super) fn by_option<'a>(
    pictures: &Pictures<'a>,
    view: &View<'a>,
    variants: &[Offer],
) -> Option<(String, Vec<(String, Picture<'a>)>)> {
    let entries = pictured_entries(pictures, view);
    if entries.is_empty() && pictures.album.pictures.len() < 2 {
        return None;
    }
    let captions = captions(pictures);
    let product = fold(&view.title.text);
    variants.first()?.options.keys().find_map(|option| {
        let mut values: Vec<&String> =
            variants.iter().filter_map(|it| it.options.get(option)).collect();
        values.sort_unstable();
        values.dedup();
        values.truncate(MAX_VALUES);
        let words: Vec<String> = values.iter().map(|value| fold(value)).collect();
        let mut found = Vec::new();
        for (value, own) in values.iter().zip(&words) {
            let of_entry = entries.iter().find(|(label, _)| label == own).or_else(|| {
                entries
                    .iter()
                    .find(|(label, _)| label.starts_with(own) && is_only_value(label, own, &words))
            });
            // A letter or a number in a file's name is rarely a size.
            let is_word =
                own.chars().filter(|c| c.is_alphabetic()).count() >= 3 && !product.contains(own);
            let of_caption =
                || captions.iter().find(|(text, _)| is_word && is_only_value(text, own, &words));
            if let Some((_, picture)) = of_entry.or_else(of_caption) {
                found.push(((*value).clone(), picture.clone()));
            }
        }
        let differ = found.iter().any(|(_, picture)| !picture.is_same(&found[0].1));
        if differ { Some((option.clone(), found)) } else { None }
    })
}

/// Whether a text names this value and no other. "Light Blue" does not name "Blue".
fn is_only_value(text: &str, own: &str, values: &[String]) -> bool {
    text.contains(own) && values.iter().all(|other| own.contains(other) || !text.contains(other))
}

/// The folded alternative texts and file names of the product's pictures.
fn captions<'a>(pictures: &Pictures<'a>) -> Vec<(String, Picture<'a>)> {
    let texts = pictures.captions.iter().map(|(picture, text)| (*text, picture));
    let names =
        pictures.album.pictures.iter().map(|it| (Address::of(&it.largest.address).stem(), it));
    let cut = |text| stocktake_catalog::text::cut(text, 300);
    texts.chain(names).map(|(text, picture)| (fold(cut(text)), picture.clone())).collect()
}

/// The choosers' entries that name a picture of the product, each by its folded label. A swatch's
/// own picture is a patch of colour, unless the gallery has it too.
fn pictured_entries<'a>(pictures: &Pictures<'a>, view: &View<'a>) -> Vec<(String, Picture<'a>)> {
    let mut entries = Vec::new();
    for node in view.tree.nodes(visible::buy_region(view)) {
        let mut names = node.raw_attributes().map(|(name, _)| name);
        let has_data = names
            .any(|name| name.starts_with("data-") && (name.contains("im") || name.contains("src")));
        if !(has_data || node.tag() == Tag::Img) || entries.len() >= 4 * MAX_VALUES {
            continue;
        }
        let Some(picture) = element::picture(node) else { continue };
        let is_field = matches!(node.tag(), Tag::Option | Tag::Input);
        let is_photograph = is_field
            && !picture.is_thumbnail()
            && !super::ornament::is_of_theme(&picture.largest.address)
            && !picture.largest.address.contains("swatch");
        if is_photograph || pictures.album.has(&picture) {
            entries.extend(labels(node).map(|label| (label, picture.clone())));
        }
    }
    entries
}

fn labels(node: Node<'_>) -> impl Iterator<Item = String> {
    let named = ["data-value", "value", "title", "aria-label", "alt"].into_iter();
    let named = named.filter_map(move |name| node.attribute(name)).filter(|text| text.len() < 100);
    let label =
        node.next_sibling().filter(|next| node.tag() == Tag::Input && next.tag() == Tag::Label);
    named.map(|text| fold(&text)).chain([fold(&label.unwrap_or(node).text(100))])
}
