//! The product's pictures: each once, in the largest size that the page names, the main one first.
//!
//! Markup, social tags and scripts claim pictures, `gallery` finds those that a shopper sees, and
//! `data` those that a script would show. `marks` tells when two addresses are one picture.

mod address;
mod data;
mod element;
mod gallery;
mod marks;
mod merge;
mod ornament;
mod picture;
mod rows;
mod variants;

pub(crate) use rows::{in_cells, in_row, lead_with};
use stocktake_catalog::{Field, Offer, Origin, picture::is_placeholder};

use self::{
    gallery::Gallery,
    merge::merge,
    picture::{Album, Picture},
};
use crate::{
    Explanation, Page, Refusal,
    claim::{Claim, Context, MAX_IMAGES},
    likeness::Name,
    limits,
    visible::View,
    weigh::kebab,
};

/// What a page gives as its product's pictures.
pub(crate) struct Pictures<'a> {
    album: Album<'a>,
    /// The absolute address of each picture in the album.
    addresses: Vec<String>,
    /// The source of the main picture.
    origin: Origin,
    captions: Vec<(Picture<'a>, &'a str)>,
    /// A shown picture that was passed over, in case the main one turns out to be the whole shop's.
    spare: Option<String>,
}

impl<'a> Pictures<'a> {
    /// Reads the pictures, if there are offers, and gives them to each after those that are its own.
    pub(crate) fn give(
        offers: &mut [Offer],
        view: &View<'a>,
        claims: &'a [Claim],
        context: &Context,
        explanation: &mut Explanation,
    ) -> Result<Option<Self>, Refusal> {
        if offers.is_empty() {
            return Ok(None);
        }
        let pictures = Self::read(view, claims, context, explanation);
        pictures.add_to(offers, context)?;
        Ok(Some(pictures))
    }

    /// Does what has to wait until the page's choosers have made their variants.
    pub(crate) fn finish(self, page: &mut Page, view: &View<'a>, context: &Context) {
        self.tell_variants_apart(&mut page.offers, view, context);
        if let Some(clues) = &mut page.clues {
            clues.spare_picture = self.spare;
        }
    }

    fn read(
        view: &View<'a>,
        claims: &'a [Claim],
        context: &Context,
        explanation: &mut Explanation,
    ) -> Self {
        let mut sources: Vec<&Claim> =
            claims.iter().filter(|it| !it.product.images.is_empty()).collect();
        sources
            .sort_by_key(|claim| (claim.origin == Origin::OpenGraph, claim.is_loose, claim.origin));
        if let Some(recipe) = sources.first().filter(|claim| claim.origin == Origin::Recipe) {
            return Self::of_recipe(recipe);
        }
        let name = Name::new(&view.title.text);
        let named = |claim: &'a Claim| {
            let addresses = claim.product.images.iter().filter(|address| !is_placeholder(address));
            addresses.filter_map(|address| Picture::named(address))
        };
        let is_of_shop = |picture: &Picture| {
            let address = &picture.largest.address;
            ornament::is_named_so(address, &name) || ornament::is_for_sharing(address)
        };
        let lists: Vec<(Origin, Album)> =
            sources.iter().map(|claim| (claim.origin, Album::of(named(claim)))).collect();
        let all = || lists.iter().flat_map(|(_, album)| &album.pictures);
        let of_variants = claims.iter().flat_map(|claim| claim.variants.iter().take(MAX_IMAGES));
        let of_variants = of_variants.filter_map(|variant| Picture::named(variant.images.first()?));
        let known = Album::of(all().filter(|it| !is_of_shop(it)).cloned().chain(of_variants));

        let mut shown = gallery::find(view, &name, &known);

        add_scripted(&mut shown, view, &known);

        let mut marked = Album::default();
        let mut social = Album::default();
        for (origin, album) in &lists {
            for picture in album.pictures.iter().filter(|it| known.has(it) || shown.album.has(it)) {
                let list = if *origin == Origin::OpenGraph { &mut social } else { &mut marked };
                // Microdata is on the page's images, and careless themes put it on other products' too.
                let is_elsewhere = matches!(origin, Origin::Microdata | Origin::Rdfa)
                    && album.pictures.len() > shown.album.pictures.len()
                    && shown.album.pictures.len() > 1
                    && !list.pictures.is_empty()
                    && !shown.album.has(picture);
                if !is_elsewhere && !shown.withheld.has(picture) {
                    list.add(picture.clone());
                }
            }
        }
        let captions = std::mem::take(&mut shown.captions);
        let (mut album, spare) = merge(marked, social, shown);
        // A variant may name a larger size.
        known.pictures.into_iter().for_each(|picture| album.enlarge(picture));
        let mut addresses = Vec::new();
        album.pictures.truncate(MAX_IMAGES);
        album.pictures.retain(|picture| {
            let address = context.absolute(&picture.address()).filter(|it| !addresses.contains(it));
            let is_usable = address.is_some();
            addresses.extend(address);
            is_usable
        });
        let has_main = |list: &Album| album.pictures.first().is_some_and(|main| list.has(main));
        let origin = lists
            .iter()
            .find(|(_, list)| has_main(list))
            .map_or(Origin::Text, |(origin, _)| *origin);
        let spare = spare.and_then(|picture| context.absolute(&picture.address()));
        let pictures = Self { album, addresses, origin, captions, spare };
        explanation.add(|| pictures.explain(&lists));
        pictures
    }

    /// A recipe's pictures are taken as they are.
    fn of_recipe(recipe: &Claim) -> Self {
        Self {
            album: Album::default(),
            addresses: recipe.product.images.clone(),
            origin: Origin::Recipe,
            captions: Vec::new(),
            spare: None,
        }
    }

    fn add_to(&self, offers: &mut [Offer], context: &Context) -> Result<(), Refusal> {
        let bytes: usize = self.addresses.iter().map(String::len).sum();
        limits::OFFER_BYTES.check(offers.len() * bytes)?;
        let are_sizes_variants = has_sizes_as_variants(offers);
        for offer in offers {
            let own = std::mem::take(&mut offer.images);
            let usable = own.iter().filter(|address| !is_placeholder(address));
            for picture in Album::of(usable.filter_map(|address| Picture::named(address))).pictures
            {
                let address = if are_sizes_variants {
                    Some(picture.largest.address.into_owned())
                } else {
                    self.largest(&picture, context)
                };
                offer.images.extend(address);
            }
            if offer.images.is_empty() {
                offer.evidence.remove(&Field::Images);
            }
            self.append_to(offer);
        }
        Ok(())
    }

    /// Puts each variant's own picture first, where its chooser's entry or the gallery tells which
    /// that is.
    fn tell_variants_apart(&self, variants: &mut [Offer], view: &View<'a>, context: &Context) {
        let [first, others @ ..] = &*variants else { return };
        if others.is_empty()
            || self.origin == Origin::Recipe
            || others.iter().any(|it| it.images.first() != first.images.first())
        {
            return;
        }
        let Some((option, found)) = variants::by_option(self, view, variants) else { return };
        for (value, picture) in found {
            let Some(address) = self.largest(&picture, context) else { continue };
            for variant in variants.iter_mut().filter(|it| it.options.get(&option) == Some(&value))
            {
                lead_with(&mut variant.images, Some(&address));
                variant.evidence.insert(Field::Images, Origin::Text);
            }
        }
    }

    /// A picture's address, which is that of its size in the album if it is there.
    fn largest(&self, picture: &Picture, context: &Context) -> Option<String> {
        match self.album.place(picture) {
            Some(place) => self.addresses.get(place).cloned(),
            None => context.absolute(&picture.address()),
        }
    }

    fn append_to(&self, offer: &mut Offer) {
        for address in &self.addresses {
            if offer.images.len() < MAX_IMAGES && !offer.images.contains(address) {
                offer.images.push(address.clone());
            }
        }
        if !offer.images.is_empty() {
            offer.evidence.entry(Field::Images).or_insert(self.origin);
        }
    }

    fn explain(&self, lists: &[(Origin, Album)]) -> String {
        let mut lines = vec!["images".to_owned()];
        for (picture, address) in self.album.pictures.iter().zip(&self.addresses) {
            let naming = lists.iter().filter(|(_, list)| list.has(picture));
            let origins: Vec<String> = naming.map(|(origin, _)| kebab(origin)).collect();
            let origins = if origins.is_empty() { kebab(Origin::Text) } else { origins.join(", ") };
            lines.push(format!("  won       {address}\n{:14}{origins}", ""));
        }
        if lines.len() == 1 { String::new() } else { lines.join("\n") + "\n" }
    }
}

/// Where the page shows one picture or only small ones, a script may have the gallery.
fn add_scripted(shown: &mut Gallery, view: &View, known: &Album) {
    let has_several = shown.album.pictures.len() > 1;
    if has_several && shown.album.pictures.iter().all(Picture::is_large) {
        return;
    }
    let first = shown.album.pictures.first();
    let confirmed = first.filter(|picture| known.has(picture));
    let Some(main) = confirmed.or(known.pictures.first()).or(first) else { return };
    let listed = data::gallery(view, main);
    if listed.pictures.is_empty() {
        return;
    }
    if !shown.album.has(&listed.pictures[0]) && !shown.album.has(main) {
        shown.album = Album::default();
    }
    shown.is_sure = true;
    for picture in listed.pictures {
        if !shown.withheld.has(&picture) && !is_placeholder(&picture.largest.address) {
            shown.album.add(picture);
        }
    }
}

/// Whether variants have files that differ only in what looks like a size, as `rug-120x180.jpg` and
/// `rug-200x300.jpg` do. Each then keeps its own.
fn has_sizes_as_variants(offers: &[Offer]) -> bool {
    let mut firsts: Vec<&String> = offers.iter().filter_map(|offer| offer.images.first()).collect();
    firsts.sort_unstable();
    firsts.dedup();
    firsts.truncate(MAX_IMAGES);
    let pictures: Vec<Picture> =
        firsts.iter().filter_map(|address| Picture::named(address)).collect();
    let count = pictures.len();
    Album::of(pictures).pictures.len() < count
}
