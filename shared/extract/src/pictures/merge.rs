//! Decides between the pictures that a page claims and those that it shows.

use super::{
    address::Address,
    gallery::Gallery,
    picture::{Album, Picture},
};

/// A gallery of so many pictures is taken to be complete.
const FULL_GALLERY: usize = 4;

/// The product's pictures from those of its markup and data, its social tags and its gallery, and a
/// shown picture that was passed over.
pub(super) fn merge<'a>(
    marked: Album<'a>,
    social: Album<'a>,
    shown: Gallery<'a>,
) -> (Album<'a>, Option<Picture<'a>>) {
    let is_marked = !marked.pictures.is_empty();
    let mut claimed = marked;
    let mut seen = shown.album;
    let is_confirmed = |it: &Picture| claimed.has(it) || seen.has(it);
    // Social tags that open with some other picture are the shop's, or repeat one under another name.
    let is_social_own = !is_marked || social.pictures.first().is_some_and(is_confirmed);
    for picture in social.pictures {
        if is_social_own || seen.has(&picture) {
            claimed.add(picture);
        } else {
            claimed.enlarge(picture);
        }
    }
    let (Some(main), Some(first)) = (claimed.pictures.first(), seen.pictures.first()) else {
        claimed.pictures.append(&mut seen.pictures);
        return (claimed, None);
    };
    if claimed.pictures.iter().any(|picture| seen.has(picture)) {
        if let Some(place) = seen.place(main) {
            seen.pictures[..=place].rotate_right(1);
        } else if is_marked {
            seen.pictures.insert(0, main.clone());
        } else {
            // A social picture that the gallery lacks is the shop's, or a crop of another.
            claimed.pictures.remove(0);
        }
        for picture in claimed.pictures {
            if seen.has(&picture) || !seen.pictures.iter().any(|own| is_copy(&picture, own)) {
                seen.add(picture);
            }
        }
        return (seen, None);
    }
    // The two have nothing in common. They may be the same pictures under other names.
    let is_usable = shown.is_sure && !first.is_thumbnail();
    let is_full =
        seen.pictures.len() >= FULL_GALLERY && seen.pictures.len() > claimed.pictures.len();
    if is_usable && (is_full || (!is_marked && seen.pictures.len() >= claimed.pictures.len())) {
        return (seen, None);
    }
    let folder = |picture: &Picture| {
        Address::of(&picture.largest.address).folder().rsplit('/').next().map(str::to_owned)
    };
    let are_other_views = folder(main) == folder(first);
    let spare = first.clone();
    if shown.is_sure && seen.pictures.len() > 1 && claimed.pictures.len() == 1 {
        let others = seen.pictures.into_iter().skip(usize::from(!are_other_views));
        claimed.pictures.extend(others.filter(|picture| !picture.is_thumbnail()));
    }
    (claimed, Some(spare))
}

/// Whether a picture is in another folder than a shown one, and has its name with a mark after it.
fn is_copy(picture: &Picture, shown: &Picture) -> bool {
    let address = Address::of(&picture.largest.address);
    let shown = Address::of(&shown.largest.address);
    let is_mark = |rest: &str| {
        rest.len() <= 3
            && rest.starts_with(['-', '_'])
            && !rest.contains(|c: char| c.is_ascii_digit())
    };
    !address.folder().ends_with(shown.folder())
        && address.stem().strip_prefix(shown.stem()).is_some_and(is_mark)
}
