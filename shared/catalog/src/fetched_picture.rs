//! What the first bytes of a picture have shown.

use serde::{Deserialize, Serialize};

/// A picture that was fetched.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Picture {
    /// What its address gave.
    pub content: PictureContent,
    /// Whether the robots.txt of its host lets Google fetch it.
    pub admits_google: bool,
}

/// What the address of a picture gave.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PictureContent {
    /// A picture.
    Image {
        /// Its format.
        format: PictureFormat,
        /// Its width and height, if its first bytes tell them.
        pixels: Option<(u32, u32)>,
        /// The size of its file, if the server tells it.
        bytes: Option<u64>,
    },
    /// Nothing, or something that is no picture.
    Dead,
    /// Nothing is known: the request failed for a reason that may pass, or was not allowed.
    Unknown,
}

/// The format of a picture.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[expect(missing_docs, reason = "each is a format's name")]
pub enum PictureFormat {
    Jpeg,
    Png,
    Webp,
    Gif,
    Bmp,
    Tiff,
    /// One that no channel takes, such as AVIF or SVG.
    Other,
}
