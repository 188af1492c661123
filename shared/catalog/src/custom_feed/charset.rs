//! The encodings that a custom feed can be written in.

use std::{borrow::Cow, fmt, str::FromStr};

use encoding_rs::{Encoding, UTF_8};
use serde::{Deserialize, Serialize};

use crate::text;

/// An encoding in which ASCII stays ASCII, so that separators and markup need no translating.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Charset {
    /// UTF-8.
    #[default]
    Utf8,
    /// UTF-8 with a byte order mark, by which Excel knows it.
    Utf8WithMark,
    /// ISO-8859-1. Browsers take that name for windows-1252, but a strict reader does not.
    Latin1,
    /// Another encoding of one byte per character.
    SingleByte(&'static Encoding),
}

impl Charset {
    /// Its name in an XML declaration or a media type.
    pub fn standard_name(self) -> &'static str {
        match self {
            Self::Utf8 | Self::Utf8WithMark => "UTF-8",
            Self::Latin1 => "ISO-8859-1",
            Self::SingleByte(encoding) => encoding.name(),
        }
    }

    /// Whether it has every character.
    pub fn is_unicode(self) -> bool {
        matches!(self, Self::Utf8 | Self::Utf8WithMark)
    }

    /// Whether it has this character.
    pub fn has(self, character: char) -> bool {
        self.is_unicode() || self.byte_of(character).is_some()
    }

    /// The bytes of a text, with a question mark for each character that it lacks.
    pub fn encode(self, text: &str) -> Cow<'_, [u8]> {
        if self.is_unicode() || text.is_ascii() {
            return text.as_bytes().into();
        }
        text.chars().map(|character| self.byte_of(character).unwrap_or(b'?')).collect()
    }

    /// The text of bytes that were written in it.
    pub fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Utf8 | Self::Utf8WithMark => UTF_8.decode(bytes).0.into_owned(),
            Self::Latin1 => bytes.iter().copied().map(char::from).collect(),
            Self::SingleByte(encoding) => {
                encoding.decode_without_bom_handling(bytes).0.into_owned()
            }
        }
    }

    fn byte_of(self, character: char) -> Option<u8> {
        match self {
            Self::SingleByte(encoding) if !character.is_ascii() => {
                let mut buffer = [0; 4];
                match encoding.encode(character.encode_utf8(&mut buffer)) {
                    (bytes, _, false) => bytes.first().copied(),
                    (_, _, true) => None,
                }
            }
            _ => u8::try_from(character).ok(),
        }
    }
}

impl FromStr for Charset {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        match (text::fold(typed).as_str(), Encoding::for_label(typed.as_bytes())) {
            ("utf8bom" | "utf8sig" | "utf8withbom", _) => Ok(Self::Utf8WithMark),
            ("iso88591" | "latin1", _) => Ok(Self::Latin1),
            (_, Some(encoding)) if encoding == UTF_8 => Ok(Self::Utf8),
            (name, Some(encoding)) if encoding.is_single_byte() && !name.contains("ascii") => {
                Ok(Self::SingleByte(encoding))
            }
            _ => Err(format!(
                "a feed cannot be written in {}; use utf-8, utf-8-bom, or an encoding of one byte \
                 per character such as windows-1252 or iso-8859-2",
                text::shown(typed)
            )),
        }
    }
}

impl TryFrom<String> for Charset {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}

impl From<Charset> for String {
    fn from(charset: Charset) -> Self {
        charset.to_string()
    }
}

/// Its name in the settings.
impl fmt::Display for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Utf8WithMark => f.write_str("utf-8-bom"),
            other => f.write_str(&other.standard_name().to_lowercase()),
        }
    }
}
