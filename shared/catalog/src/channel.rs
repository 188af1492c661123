//! The names of the channels and of the files of a publication.
//!
//! What a channel's feed holds is defined in its module under `stocktake_feeds::write::channels`.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A shopping channel with a feed of its own.
///
/// Stored indexes refer to a channel by its position, so new ones go last.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum Channel {
    /// Google Merchant Center.
    Google,
    /// Meta's catalogs for Facebook and Instagram.
    Meta,
    /// The idealo price comparison.
    Idealo,
    /// Microsoft Merchant Center.
    Microsoft,
    /// Pinterest's catalogs.
    Pinterest,
    /// OpenAI's feed for ChatGPT.
    #[serde(rename = "chatgpt")]
    ChatGpt,
    /// TikTok's catalogs for ads.
    #[serde(rename = "tiktok")]
    TikTok,
}

/// Each channel with its name in settings and its name in a sentence, in the enum's order.
const CHANNELS: &[(Channel, &str, &str)] = &[
    (Channel::Google, "google", "Google"),
    (Channel::Meta, "meta", "Meta"),
    (Channel::Idealo, "idealo", "idealo"),
    (Channel::Microsoft, "microsoft", "Microsoft"),
    (Channel::Pinterest, "pinterest", "Pinterest"),
    (Channel::ChatGpt, "chatgpt", "ChatGPT"),
    (Channel::TikTok, "tiktok", "TikTok"),
];

impl Channel {
    /// Every channel.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        CHANNELS.iter().map(|(channel, ..)| *channel)
    }

    /// Whether its feed is written only if `feeds.extra` in the settings asks for it.
    pub fn is_extra(self) -> bool {
        self > Self::Idealo
    }

    /// The name in settings and reports.
    pub fn as_str(self) -> &'static str {
        CHANNELS[self as usize].1
    }
}

/// The name in a sentence.
impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(CHANNELS[*self as usize].2)
    }
}

/// A file of a publication.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[expect(missing_docs, reason = "each is documented by its file name")]
pub enum FileName {
    #[serde(rename = "offers.jsonl")]
    Offers,
    #[serde(rename = "google.xml")]
    GoogleXml,
    #[serde(rename = "google.tsv")]
    GoogleTsv,
    #[serde(rename = "meta.csv")]
    Meta,
    #[serde(rename = "idealo.csv")]
    Idealo,
    #[serde(rename = "changes.jsonl")]
    Changes,
    #[serde(rename = "report.json")]
    Report,
    #[serde(rename = "microsoft.tsv")]
    Microsoft,
    #[serde(rename = "pinterest.csv")]
    Pinterest,
    #[serde(rename = "chatgpt.jsonl")]
    ChatGpt,
    #[serde(rename = "tiktok.csv")]
    TikTok,
}

/// Each file with its name and the channel that reads it, in the enum's order.
const FILES: &[(FileName, &str, Option<Channel>)] = &[
    (FileName::Offers, "offers.jsonl", None),
    (FileName::GoogleXml, "google.xml", Some(Channel::Google)),
    (FileName::GoogleTsv, "google.tsv", Some(Channel::Google)),
    (FileName::Meta, "meta.csv", Some(Channel::Meta)),
    (FileName::Idealo, "idealo.csv", Some(Channel::Idealo)),
    (FileName::Changes, "changes.jsonl", None),
    (FileName::Report, "report.json", None),
    (FileName::Microsoft, "microsoft.tsv", Some(Channel::Microsoft)),
    (FileName::Pinterest, "pinterest.csv", Some(Channel::Pinterest)),
    (FileName::ChatGpt, "chatgpt.jsonl", Some(Channel::ChatGpt)),
    (FileName::TikTok, "tiktok.csv", Some(Channel::TikTok)),
];

impl FileName {
    /// Every file. A publication lacks those of a channel that is not set up.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        FILES.iter().map(|(file, ..)| *file)
    }

    /// The file of this name.
    pub fn parse(name: &str) -> Option<Self> {
        Self::all().find(|file| file.as_str() == name)
    }

    /// The name.
    pub fn as_str(self) -> &'static str {
        FILES[self as usize].1
    }

    /// The media type.
    pub fn content_type(self) -> &'static str {
        match self.as_str().rsplit('.').next() {
            Some("jsonl") => "application/x-ndjson",
            Some("xml") => "application/xml; charset=utf-8",
            Some("tsv") => "text/tab-separated-values; charset=utf-8",
            Some("csv") => "text/csv; charset=utf-8",
            _ => "application/json",
        }
    }

    /// The channel that reads it, if it is a feed.
    pub fn channel(self) -> Option<Channel> {
        FILES[self as usize].2
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn the_tables_follow_the_enums_and_their_stored_names() {
        for (place, channel) in Channel::all().enumerate() {
            assert_eq!((channel as usize, json!(channel)), (place, json!(channel.as_str())));
        }
        for (place, file) in FileName::all().enumerate() {
            assert_eq!((file as usize, json!(file)), (place, json!(file.as_str())));
        }
    }
}
