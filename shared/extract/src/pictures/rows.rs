//! The picture of one row, in a table of variants or in a list of several products.

use stocktake_catalog::picture::is_placeholder;

use super::{
    element, ornament,
    picture::{Album, Picture},
};
use crate::{
    claim::{Context, MAX_IMAGES},
    html::Node,
};

/// The address of the picture in a row of several products.
pub(crate) fn in_row(row: Node, context: &Context) -> Option<String> {
    let shown = row.descendants().take(200).filter_map(element::picture);
    let is_own = |picture: &Picture| {
        let address = &picture.largest.address;
        !is_placeholder(address) && !ornament::is_of_theme(address)
    };
    context.absolute(&Album::of(shown.filter(is_own)).pictures.first()?.address())
}

/// The address of the picture among a variant's cells, each of which has a name and a text.
pub(crate) fn in_cells<'c>(
    cells: impl Iterator<Item = (&'c str, &'c str)>,
    context: &Context,
) -> Option<String> {
    let files = cells.filter(|(name, text)| {
        !name.contains("swatch")
            && text.contains('/')
            && element::is_file(text)
            && !is_placeholder(text)
    });
    let album = Album::of(files.filter_map(|(_, text)| Picture::named(text)));
    context.absolute(&album.pictures.first()?.address())
}

/// Puts a variant's own picture before the product's, in the larger size if they have it too.
pub(crate) fn lead_with(addresses: &mut Vec<String>, own: Option<&String>) {
    let Some(mut picture) = own.and_then(|address| Picture::named(address)) else { return };
    let is_it = |address: &String| Picture::named(address).is_some_and(|it| it.is_same(&picture));
    let listed = addresses.iter().position(is_it).map(|place| addresses.remove(place));
    if let Some(other) = listed.as_deref().and_then(Picture::named) {
        picture.merge(other);
    }
    addresses.insert(0, picture.address().into_owned());
    addresses.truncate(MAX_IMAGES);
}
