//! Finds the product's gallery among the pictures that a page shows.
//!
//! The images near the heading are grouped into panels, which are elements with pictures and little
//! text. The best panel is the gallery, and others join it if they are plainly part of it, as a
//! strip of thumbnails or a lightbox is.

use std::ops::Range;

use stocktake_catalog::picture::is_placeholder;

use super::{
    address::Address,
    element, ornament,
    picture::{Album, Picture},
};
use crate::{
    html::{Node, Tag},
    likeness::Name,
    visible::{Standing, View},
    words::{Meaning, Meanings, read_picture_names},
};

/// So many images before the heading are looked at, and as many after it.
const MAX_IMAGES: usize = 100;
/// Other elements are looked at in so many nodes before the heading, and as many after it.
const NEAR: u32 = 400;
const MAX_PANELS: usize = 12;
/// So many of a panel's nodes are read.
const MAX_NODES: usize = 2_000;
/// An element with more nodes than this is not one slide.
const MAX_SLIDE: usize = 40;
/// A picture that has no larger size than this is an icon.
const SMALLEST_SIDE: u32 = 80;

/// What the page shows of its product.
#[derive(Default)]
pub(super) struct Gallery<'t> {
    pub album: Album<'t>,
    /// More than its place says that it is the product's.
    pub is_sure: bool,
    /// The pictures that it shows only once another variant is chosen.
    pub withheld: Album<'t>,
    /// The alternative texts of its pictures.
    pub captions: Vec<(Picture<'t>, &'t str)>,
}

/// One picture where it stands.
struct Slide<'t> {
    picture: Picture<'t>,
    /// Its image, or else the element that names it.
    node: Node<'t>,
    /// What the elements around it are called.
    hints: Meanings,
    /// Markup, a social tag or a script names it too.
    is_claimed: bool,
    /// Its alternative text has the product's name, or the page has it loaded before all others.
    is_titled: bool,
    is_linked_to_file: bool,
}

impl Slide<'_> {
    fn points(&self) -> u32 {
        4 * u32::from(self.is_claimed)
            + 2 * u32::from(self.is_titled)
            + 2 * u32::from(self.hints.has(Meaning::Gallery))
            + u32::from(self.is_linked_to_file || self.hints.has(Meaning::Showcase))
    }
}

struct Panel<'t> {
    slides: Vec<Slide<'t>>,
    /// How many texts lie between it and the heading.
    distance: usize,
    /// It shares a small element with the heading.
    is_beside_heading: bool,
}

impl Panel<'_> {
    /// Whether it is so plainly the gallery, and so complete, that no other panel need be read.
    fn is_whole_gallery(&self) -> bool {
        let is_own = |slide: &Slide| slide.is_claimed && slide.hints.has(Meaning::Gallery);
        let is_full_size = |slide: &Slide| {
            self.slides.iter().any(|it| it.picture.is_large() && it.picture.is_same(&slide.picture))
        };
        self.slides.len() <= MAX_IMAGES
            && self.slides.iter().any(is_own)
            && self.slides.iter().any(|slide| !slide.picture.is_same(&self.slides[0].picture))
            && self.slides.iter().all(is_full_size)
    }

    fn best_slide(&self) -> u32 {
        self.slides.iter().map(Slide::points).max().unwrap_or(0)
    }

    fn points(&self) -> u32 {
        let is_large = self.slides.iter().any(|slide| !slide.picture.is_thumbnail());
        let has_several =
            self.slides.iter().any(|slide| !slide.picture.is_same(&self.slides[0].picture));
        self.best_slide()
            + u32::from(is_large)
            + u32::from(has_several && self.best_slide() >= 2)
            + u32::from(self.is_beside_heading)
            + 2 * u32::from(self.distance <= 40)
    }
}

struct Search<'s, 't> {
    view: &'s View<'t>,
    anchor: Node<'t>,
    name: &'s Name,
    claimed: &'s Album<'s>,
    /// The pictures that the page's head asks the browser to load first.
    preloaded: Album<'t>,
    /// The elements that show a picture, in document order.
    images: Vec<Node<'t>>,
}

/// `claimed` has the pictures that markup, social tags and scripts give the product.
pub(super) fn find<'t>(view: &View<'t>, name: &Name, claimed: &Album) -> Gallery<'t> {
    let Some(anchor) = view.anchor() else { return Gallery::default() };
    let images = view.tree.all(Tag::Img).collect();
    let mut search = Search { view, anchor, name, claimed, preloaded: preloaded(view), images };
    let mut panels = search.panels();
    if panels.iter().all(|panel| panel.best_slide() < 4) && search.add_backgrounds() {
        panels = search.panels();
    }
    assemble(panels, anchor, claimed)
}

fn preloaded<'t>(view: &View<'t>) -> Album<'t> {
    let links = view.tree.all(Tag::Link).filter(|link| link.raw("as") == Some("image")).take(4);
    Album::of(links.filter_map(|link| Picture::named(link.raw("href")?)))
}

/// The gallery of the best panel, with the slides of the others that belong to it.
fn assemble<'t>(mut panels: Vec<Panel<'t>>, anchor: Node, claimed: &Album) -> Gallery<'t> {
    let best = (0..panels.len()).rev().max_by_key(|at| panels[*at].points());
    let Some(best) = best else { return Gallery::default() };
    let mut main = panels.remove(best);
    let mut gallery = Gallery { is_sure: main.best_slide() >= 2, ..Gallery::default() };
    if main.best_slide() == 0 {
        // With nothing to tell pictures apart, only the nearest is taken.
        main.slides.sort_by_key(|slide| {
            (slide.picture.is_thumbnail(), slide.node.id().abs_diff(anchor.id()))
        });
        main.slides.truncate(1);
    }
    let model = main.slides.iter().rev().max_by_key(|slide| slide.points()).map(|slide| slide.node);
    let mut rest = Vec::new();
    let mut slides = Vec::new();
    for slide in main.slides {
        if slide.points() > 0 || model.is_some_and(|model| is_built_alike(slide.node, model)) {
            slides.push(slide);
        } else {
            rest.push(slide);
        }
    }
    let own = Album::of(slides.iter().map(|slide| slide.picture.clone()));
    let first = slides.first().map_or(0, |slide| slide.node.id());
    let mut later = Vec::new();
    for panel in panels {
        let repeats_it = panel.slides.iter().any(|slide| own.has(&slide.picture));
        let is_near = panel.distance <= 40;
        for slide in panel.slides {
            let is_in_gallery = slide.hints.has(Meaning::Gallery);
            let is_slide =
                is_in_gallery || slide.is_linked_to_file || slide.hints.has(Meaning::Showcase);
            let belongs = !slide.hints.has(Meaning::Description)
                && ((slide.is_titled
                    && (is_in_gallery || (is_near && (is_slide || panel.is_beside_heading))))
                    || (is_near && is_in_gallery && own.pictures.len() == 1)
                    || (is_near && is_slide && repeats_it && own.pictures.len() == 1));
            if belongs { later.push(slide) } else { rest.push(slide) }
        }
    }
    // The large picture may stand apart, before the thumbnails of the other views.
    later.sort_by_key(|slide| slide.node.id());
    let before = later.iter().take_while(|slide| slide.node.id() < first).count();
    let leading: Vec<_> = later.drain(..before).collect();
    for slide in leading.into_iter().chain(slides).chain(later) {
        if let Some(text) = slide.node.raw("alt").filter(|text| !text.is_empty()) {
            gallery.captions.push((slide.picture.clone(), text));
        }
        let is_withheld = gallery.withheld.has(&slide.picture)
            || (slide.hints.has(Meaning::Choice) && !gallery.album.pictures.is_empty());
        if is_withheld && !gallery.album.has(&slide.picture) {
            gallery.withheld.add(slide.picture);
        } else {
            gallery.album.add(slide.picture);
        }
    }
    for slide in rest {
        gallery.album.enlarge(slide.picture);
    }
    drop_small(&mut gallery.album, claimed);
    gallery
}

/// Drops icons, and thumbnails that are probably those of the large pictures under other names.
fn drop_small(album: &mut Album, claimed: &Album) {
    let is_gif = |picture: &Picture| {
        Address::of(&picture.largest.address).path.rsplit('.').next() == Some("gif")
    };
    let has_photographs = album.pictures.iter().any(|it| !is_gif(it) && claimed.has(it));
    let thumbnails = album.pictures.iter().filter(|picture| picture.is_thumbnail()).count();
    let are_repeats =
        2 * thumbnails <= album.pictures.len() && album.pictures.iter().any(Picture::is_large);
    album.pictures.retain(|picture| {
        let is_small = picture.is_thumbnail() && (are_repeats || picture.side() < SMALLEST_SIDE);
        // Among photographs, a GIF with a short name is a spacer or a button.
        let is_spacer = has_photographs
            && is_gif(picture)
            && Address::of(&picture.largest.address).stem().len() < 8;
        !(is_small || is_spacer) || claimed.has(picture)
    });
}

/// Whether two elements have the same tags and first classes, up to their grandparents.
fn is_built_alike(a: Node, b: Node) -> bool {
    let class = |node: Node<'_>| {
        node.raw("class").and_then(|names| names.split_ascii_whitespace().next()).map(str::to_owned)
    };
    a.lineage().zip(b.lineage()).take(3).all(|(a, b)| a.tag() == b.tag() && class(a) == class(b))
}

impl<'t> Search<'_, 't> {
    /// Adds the elements near the heading that show a picture without being an image, and says
    /// whether there are any.
    fn add_backgrounds(&mut self) -> bool {
        let shows_one = |node: &Node| {
            let named =
                ["data-image-src", "data-src", "data-image", "data-bgset", "data-zoom-image"];
            !matches!(node.tag(), Tag::Text | Tag::Img | Tag::Script | Tag::Embedded)
                && (named.into_iter().any(|name| node.raw(name).is_some())
                    || node.raw("style").is_some_and(|style| style.contains("url(")))
        };
        let count = self.images.len();
        let middle = self.anchor.id();
        self.images.extend(
            self.view.tree.nodes(middle.saturating_sub(NEAR)..middle + NEAR).filter(shows_one),
        );
        self.images.sort_by_key(|node| node.id());
        self.images.len() > count
    }

    /// The panels of the product's region, the nearest to the heading first.
    fn panels(&self) -> Vec<Panel<'t>> {
        let middle = self.images.partition_point(|image| image.id() < self.anchor.id());
        let near = middle.saturating_sub(MAX_IMAGES)..(middle + MAX_IMAGES).min(self.images.len());
        let mut near = self.images[near].to_vec();
        near.sort_by_key(|image| image.id().abs_diff(self.anchor.id()));
        let mut seen: Vec<Range<u32>> = Vec::new();
        let mut panels: Vec<Panel> = Vec::new();
        let mut has_gallery = false;
        for image in near {
            if seen.iter().any(|ids| ids.contains(&image.id())) {
                continue;
            }
            // Once the gallery is found, only what is close to the heading can add to it.
            if (has_gallery && self.view.distance(image, self.anchor) > 120)
                || self.leads_away(image)
            {
                continue;
            }
            let holder = self.holder(image);
            seen.push(holder.ids());
            if let Some(panel) = self.panel(holder, image) {
                has_gallery |= panel.best_slide() >= 4;
                let is_whole = panel.is_whole_gallery();
                panels.push(panel);
                if is_whole {
                    break;
                }
            }
            if panels.len() >= MAX_PANELS || seen.len() >= 3 * MAX_PANELS {
                break;
            }
        }
        panels
    }

    /// The largest element around an image that has neither the heading nor much text.
    fn holder(&self, image: Node<'t>) -> Node<'t> {
        let button = self.view.buttons().first().map(|button| button.node);
        let mut holder = image;
        for ancestor in self.view.branch(image).skip(1).take(16) {
            if button.is_some_and(|button| ancestor.contains(button)) || ancestor.tag() == Tag::Main
            {
                break;
            }
            if self.view.size(ancestor) <= 6 + 3 * self.images_in(ancestor).len().min(30) {
                holder = ancestor;
            }
        }
        holder
    }

    fn images_in(&self, node: Node) -> &[Node<'t>] {
        let start = self.images.partition_point(|image| image.id() < node.id());
        let end = self.images.partition_point(|image| image.id() < node.ids().end);
        &self.images[start..end]
    }

    /// Whether it is in a link to another page.
    fn leads_away(&self, node: Node) -> bool {
        if !node.is_linked() {
            return false;
        }
        let link = node.lineage().take(8).find(|link| link.tag() == Tag::A);
        let Some((link, href)) = link.and_then(|link| Some((link, link.raw("href")?))) else {
            return false;
        };
        // An image server's address may look like a page's, and old shops enlarge in a pop-up.
        let enlarges = || {
            let host = Address::of(href).host;
            let is_served = !host.is_empty()
                && Some(host) != self.view.context.url.host_str()
                && Picture::named(href).is_some_and(|picture| self.claimed.has(&picture));
            is_served
                || href.contains("popup_image")
                || link.raw("data-fancybox").or(link.raw("data-lightbox")).is_some()
                || link.raw("data-pswp-width").is_some()
        };
        self.view.leaves(href) && !element::is_file(href) && !enlarges()
    }

    fn panel(&self, holder: Node<'t>, image: Node<'t>) -> Option<Panel<'t>> {
        let outer = self
            .view
            .branch(holder)
            .skip(1)
            .take(3)
            .fold(Meanings::default(), |all, it| all | names(it));
        if self.is_apart(holder, image) {
            return None;
        }
        let slides = self.slides(holder, outer.only(&[Meaning::Gallery, Meaning::Description]));
        if slides.is_empty() {
            return None;
        }
        Some(Panel {
            slides,
            distance: self.view.distance(holder, self.anchor),
            is_beside_heading: self.view.size(self.view.common(holder, self.anchor)) <= 80,
        })
    }

    /// Whether a panel is in the page's frame or among other products. A gallery's own thumbnails
    /// are often called its navigation, so the names inside the panel do not count.
    fn is_apart(&self, holder: Node<'t>, image: Node<'t>) -> bool {
        let is_above = holder.id() < self.anchor.id();
        let mut hints = Meanings::default();
        for ancestor in self.view.branch(holder) {
            if ancestor.tag() == Tag::Footer || (ancestor.tag() == Tag::Header && is_above) {
                return true;
            }
            hints |= ancestor.hints();
        }
        hints.has_any(&[Meaning::Related, Meaning::Review])
            || (hints.has(Meaning::Frame) && self.view.section(image) > Standing::Side)
            || self.view.is_under_related_heading(image)
    }

    /// The product's pictures in a panel, in order.
    fn slides(&self, holder: Node<'t>, outer: Meanings) -> Vec<Slide<'t>> {
        let mut slides: Vec<Slide> = Vec::new();
        // The open ancestors of a node, each with what it and those above it are called.
        let mut open: Vec<(u32, Meanings)> = Vec::new();
        // Up to this node, elements name further files of the last slide.
        let mut slide_end = 0;
        let elements = self.view.tree.nodes(holder.ids()).take(MAX_NODES);
        for node in elements.filter(|node| node.tag() != Tag::Text && !node.is_foreign()) {
            while open.pop_if(|(end, _)| *end <= node.id()).is_some() {}
            let above = open.last().map_or(outer, |(_, hints)| *hints);
            let hints = self.hints(node, above, node == holder);
            open.push((node.ids().end, hints));
            if hints.has(Meaning::Related)
                || matches!(node.tag(), Tag::Embedded | Tag::Script | Tag::Input)
            {
                continue;
            }
            let Some(picture) = element::picture(node) else { continue };
            if self.leads_away(node) {
                continue;
            }
            let is_claimed = self.claimed.has(&picture);
            let is_titled =
                node.raw("alt").or(node.raw("title")).is_some_and(|text| self.is_name(text))
                    || self.preloaded.has(&picture);
            let address = &picture.largest.address;
            let is_ornament = hints.has(Meaning::Logo)
                || ornament::is_of_theme(address)
                || (!is_titled && ornament::is_named_so(address, self.name));
            if (is_ornament && !is_claimed) || is_placeholder(address) {
                continue;
            }
            let is_linked_to_file = node.tag() == Tag::A;
            if let Some(slide) = slides.last_mut().filter(|_| node.id() < slide_end) {
                slide.picture.merge(picture);
                slide.node = node;
                slide.hints |= hints;
                slide.is_claimed |= is_claimed;
                slide.is_titled |= is_titled;
                slide.is_linked_to_file |= is_linked_to_file;
            } else {
                slide_end = self.end_of_slide(node);
                slides.push(Slide {
                    picture,
                    node,
                    hints,
                    is_claimed,
                    is_titled,
                    is_linked_to_file,
                });
            }
            if node.tag() == Tag::Img && !is_fallback(node) {
                slide_end = 0;
            }
        }
        slides
    }

    /// What an element and those above it are called. A gallery may be in something that is called
    /// like an ornament, as `<div class=product-badges>` around a picture and its badges is.
    fn hints(&self, node: Node<'t>, above: Meanings, is_holder: bool) -> Meanings {
        let own = names(node);
        let mut hints = above | own;
        if own.has(Meaning::Gallery) && !own.has(Meaning::Logo) && !above.has(Meaning::Gallery) {
            hints = hints.without(&[Meaning::Logo, Meaning::Description]);
        } else if own.has(Meaning::Gallery) && (is_holder || self.images_in(node).len() > 2) {
            hints = above | own.without(&[Meaning::Logo]);
        }
        if !is_holder && node.ids().len() > 3 {
            hints |= node.hints().only(&[Meaning::Related]);
        }
        hints
    }

    /// The end of the elements that show the same picture as this one: the rest of a `<picture>`,
    /// or the content of a link around one image.
    fn end_of_slide(&self, node: Node<'t>) -> u32 {
        let whole = match node.tag() {
            Tag::Void => node.parent().unwrap_or(node),
            _ => node,
        };
        let shown = self.images_in(whole).iter().filter(|image| !image.is_hidden());
        if whole.ids().len() <= MAX_SLIDE && shown.count() <= 2 { whole.ids().end } else { 0 }
    }

    fn is_name(&self, text: &str) -> bool {
        !text.is_empty()
            && (text == self.view.title.text || self.name.within(&Name::new(text)) >= 60)
    }
}

/// Whether an image is the one for browsers without scripts, which stands beside the real one.
fn is_fallback(image: Node) -> bool {
    image.parent().is_some_and(|parent| parent.tag() == Tag::Noscript)
}

/// What an element's classes and id say about the pictures in it.
fn names(node: Node) -> Meanings {
    let given = ["class", "id", "data-testid"].into_iter().filter_map(|name| node.raw(name));
    given.fold(Meanings::default(), |all, names| {
        all | read_picture_names(&names[..names.floor_char_boundary(300)])
    })
}
