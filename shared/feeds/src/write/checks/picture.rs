//! The checks of an offer's main picture, by its address and by what fetching it has shown.

use jiff::{Timestamp, civil::date};
use stocktake_catalog::{Cause, Identity, Picture, PictureContent, PictureFormat, Severity};

use super::{Check, Subject, warn};

/// The least width and height that Meta advises, and that Google demands from 2027-01-31.
const FULL_SIZE: u32 = 500;
/// What Google demands until then, of apparel and of other goods.
const LEAST_FOR_APPAREL: u32 = 250;
const LEAST: u32 = 100;

const MOST_BYTES: u64 = 16 << 20;
const MOST_PIXELS: u64 = 64_000_000;

pub(in crate::write) const FOR_GOOGLE: &[Check] = &[
    ALIVE,
    warn(Cause::PictureForbidden, |it| it.picture().is_some_and(|it| !it.admits_google)),
    warn(Cause::PictureFormat, |it| format(it) == Some(PictureFormat::Other)),
    warn(Cause::SmallPicture, is_small).graded(|it| {
        let least = if it.is_apparel() { LEAST_FOR_APPAREL } else { LEAST };
        if it.terms.catalog.is_some_and(|it| demands_full_size(it.now)) || is_under(it, least) {
            Severity::Refused
        } else {
            Severity::Advice
        }
    }),
    warn(Cause::LargePicture, |it| {
        let Some(PictureContent::Image { pixels, bytes, .. }) = content(it) else { return false };
        bytes.is_some_and(|bytes| bytes > MOST_BYTES)
            || pixels
                .is_some_and(|(width, height)| u64::from(width) * u64::from(height) > MOST_PIXELS)
    }),
];

/// Meta asks for JPEG or PNG, and is said to take WebP and GIF all the same.
pub(in crate::write) const FOR_META: &[Check] = &[
    ALIVE,
    warn(Cause::PictureFormat, |it| {
        format(it).is_some_and(|it| !matches!(it, PictureFormat::Jpeg | PictureFormat::Png))
    })
    .graded(|it| match format(it) {
        Some(PictureFormat::Other) => Severity::Refused,
        _ => Severity::Advice,
    }),
    warn(Cause::SmallPicture, is_small)
        .graded(|it| if is_under(it, LEAST) { Severity::Limited } else { Severity::Advice }),
];

/// idealo lists an offer without a picture too.
pub(in crate::write) const FOR_IDEALO: &[Check] = &[ALIVE.graded(|_| Severity::Limited)];

pub(in crate::write) const ALIVE: Check =
    warn(Cause::DeadPicture, |it| content(it) == Some(PictureContent::Dead));

impl Subject<'_> {
    fn picture(&self) -> Option<Picture> {
        let key = Identity::hash(self.offer.images.first()?);
        self.terms.catalog?.pictures.get(&key).copied()
    }
}

fn content(it: &Subject<'_>) -> Option<PictureContent> {
    it.picture().map(|picture| picture.content)
}

/// The format that was found. Of a picture that was not fetched, only an ending that some channel
/// refuses is believed.
pub(in crate::write) fn format(it: &Subject<'_>) -> Option<PictureFormat> {
    match content(it) {
        Some(PictureContent::Image { format, .. }) => Some(format),
        Some(PictureContent::Dead) => None,
        Some(PictureContent::Unknown) | None => {
            let path = it.offer.images.first()?.split(['?', '#']).next()?;
            let (_, ending) = path.rsplit_once('.')?;
            match ending.to_ascii_lowercase().as_str() {
                "svg" | "avif" | "heic" => Some(PictureFormat::Other),
                "webp" => Some(PictureFormat::Webp),
                _ => None,
            }
        }
    }
}

fn is_small(it: &Subject<'_>) -> bool {
    is_under(it, FULL_SIZE)
}

pub(in crate::write) fn is_under(it: &Subject<'_>, least: u32) -> bool {
    match content(it) {
        Some(PictureContent::Image { pixels: Some((width, height)), .. }) => {
            width.min(height) < least
        }
        _ => false,
    }
}

fn demands_full_size(now: Timestamp) -> bool {
    jiff::tz::Offset::UTC.to_datetime(now).date() >= date(2027, 1, 31)
}
