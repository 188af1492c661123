//! Names a feed that offers go out through: a channel's, or one that the merchant has defined.

use std::{fmt, str::FromStr};

use arrayvec::ArrayString;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Channel, text};

const LONGEST_NAME: usize = 32;

/// The name of a custom feed, which is also that of its file: up to 32 letters, digits, `-` and `_`.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema,
)]
#[serde(try_from = "String", into = "String")]
#[schema(value_type = String, example = "partner")]
pub struct FeedName(ArrayString<LONGEST_NAME>);

impl FeedName {
    /// The name as it was written.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for FeedName {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let name = typed.trim();
        let is_plain = name.starts_with(|c: char| c.is_ascii_alphanumeric())
            && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-' || b == b'_');
        match ArrayString::from(name) {
            Ok(name) if is_plain => Ok(Self(name)),
            _ => Err(format!(
                "{} is no name for a feed; use up to 32 of the letters a to z, digits, - and _, \
                 without an ending such as .csv",
                text::shown(typed)
            )),
        }
    }
}

impl TryFrom<String> for FeedName {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}

impl From<FeedName> for String {
    fn from(name: FeedName) -> Self {
        name.as_str().to_owned()
    }
}

impl fmt::Display for FeedName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// A channel, or a custom feed by its name.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema,
)]
#[serde(untagged, expecting = "write a channel such as \"google\", or the name of a custom feed")]
pub enum Outlet {
    /// A channel's feed.
    Channel(Channel),
    /// A custom feed.
    Custom(FeedName),
}

impl Outlet {
    /// The name in settings.
    pub fn as_str(&self) -> &str {
        match self {
            Self::Channel(channel) => channel.as_str(),
            Self::Custom(name) => name.as_str(),
        }
    }

    /// The channels among some feeds, and the custom feeds.
    pub fn sorted(outlets: impl IntoIterator<Item = Self>) -> (Vec<Channel>, Vec<FeedName>) {
        let mut channels = Vec::new();
        let mut custom_feeds = Vec::new();
        for outlet in outlets {
            match outlet {
                Self::Channel(channel) => channels.push(channel),
                Self::Custom(name) => custom_feeds.push(name),
            }
        }
        (channels, custom_feeds)
    }

    /// These channels, and then these custom feeds.
    pub fn all_of<'a>(
        channels: &'a [Channel],
        custom_feeds: &'a [FeedName],
    ) -> impl Iterator<Item = Self> + 'a {
        let channels = channels.iter().copied().map(Self::Channel);
        channels.chain(custom_feeds.iter().copied().map(Self::Custom))
    }
}

/// The name in a sentence.
impl fmt::Display for Outlet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Channel(channel) => channel.fmt(f),
            Self::Custom(name) => name.fmt(f),
        }
    }
}
