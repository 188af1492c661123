//! The pictures of a page whose markup lacks them.

use stocktake_catalog::Offer;

use super::{Standing, View};
use crate::{
    claim,
    html::{Node, Tag},
    likeness::Name,
    words::{Meaning, Meanings},
};

/// Where an image's address may be, the largest version first.
const SOURCES: [&str; 8] = [
    "data-zoom-image",
    "data-large_image",
    "data-old-hires",
    "data-src",
    "data-original",
    "data-lazy-src",
    "data-lazy",
    "src",
];
const MAX_IMAGES_SEEN: usize = 40;
const SMALLEST_SIDE: u32 = 80;

/// The product's pictures, the main one first.
pub(crate) fn images(view: &View) -> Vec<String> {
    let Some(anchor) = view.anchor() else { return Vec::new() };
    let name = Name::new(&view.title.text);
    let mut near: Vec<_> = view.tree.all(Tag::Img).collect();
    near.sort_by_key(|image| image.id().abs_diff(anchor.id()));
    let score = |image: Node<'_>, hints: Meanings| {
        let alt = Name::new(&image.attribute("alt").unwrap_or_default());
        let shared = view.size(image.lineage().find(|n| n.contains(anchor)).unwrap_or(anchor));
        i32::from(name.within(&alt) >= 60) * 2
            + i32::from(hints.has(Meaning::Gallery)) * 2
            + i32::from(shared <= 80)
    };
    let mut scored = Vec::new();
    for image in near.into_iter().take(MAX_IMAGES_SEEN) {
        let Some(source) = source(image) else { continue };
        let hints = view.branch(image).take(6).fold(Meanings::default(), |all, n| all | n.hints());
        let is_small = ["width", "height"].iter().any(|side| {
            image.raw(side).and_then(|n| n.parse::<u32>().ok()).is_some_and(|n| n < SMALLEST_SIDE)
        });
        let is_link =
            image.lineage().take(4).filter_map(|n| n.raw("href")).any(|href| view.leaves(href));
        let file = source.rsplit('/').next().unwrap_or_default().to_ascii_lowercase();
        let is_ornament = image.hints().has(Meaning::Logo)
            || (["logo.", "icon", "sprite", "placeholder"]
                .iter()
                .any(|word| file.starts_with(word)));
        if !is_small && !is_link && !is_ornament && view.section(image) <= Standing::Side {
            scored.push((score(image, hints), image.id(), source));
        }
    }
    let best = scored.iter().map(|(score, ..)| *score).max().unwrap_or(0);
    scored.retain(|(score, ..)| *score == best || *score >= 3);
    // With nothing to tell pictures apart, only the nearest is taken.
    scored.truncate(if best >= 2 { claim::MAX_IMAGES } else { 1 });
    scored.sort_by_key(|(score, id, _)| (-score, *id));
    let mut offer = Offer::default();
    for (.., source) in scored {
        claim::add_image(&mut offer, &source, view.context);
    }
    offer.images
}

fn source(image: Node) -> Option<String> {
    let given = SOURCES.iter().filter_map(|name| image.attribute(name)).map(String::from);
    let from_set = ["data-srcset", "srcset"].into_iter().filter_map(|name| {
        Some(image.attribute(name)?.rsplit(", ").next()?.split_whitespace().next()?.to_owned())
    });
    given.chain(from_set).find(|source| {
        !source.trim().is_empty() && !source.starts_with("data:") && !source.contains('{')
    })
}
