//! The envelope of everything stored or sent: `{"format": N, "data": ...}`, compressed if large.

use std::io::{self, BufWriter, Write};

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::value::RawValue;

use crate::{Error, Result};

/// The table bills by the kilobyte, so anything larger is worth compressing.
const COMPRESS_FROM: usize = 900;
const STREAM_FROM: usize = 1 << 20;
const ZSTD_MAGIC: [u8; 4] = [0x28, 0xb5, 0x2f, 0xfd];

/// Data that outlives a release, declared with [`versioned!`]. New fields need a serde default; any
/// other change needs a new `FORMAT` and a migration in [`Versioned::upgrade`].
pub trait Versioned: Serialize + DeserializeOwned + Send + Sync {
    /// Its name in errors and among the fixtures.
    const KIND: &str;
    /// The format that this release writes.
    const FORMAT: u32;

    /// Reads `json`, which was written in `_format`, at most [`Self::FORMAT`].
    fn upgrade(_format: u32, json: &str) -> Result<Self> {
        Ok(serde_json::from_str(json)?)
    }
}

/// Implements [`Versioned`], and adds a test that opens the samples of all releases. An `upgrade`
/// function may follow the format.
#[macro_export]
macro_rules! versioned {
    ($type:ty as $kind:ident, format $format:literal $(, $upgrade:item)?) => {
        impl $crate::codec::Versioned for $type {
            const KIND: &str = stringify!($kind);
            const FORMAT: u32 = $format;
            $($upgrade)?
        }

        #[cfg(test)]
        mod $kind {
            use super::*;

            #[test]
            fn the_samples_of_all_releases_open() {
                stocktake_test_samples::assert_versioned(stringify!($kind), $format, |text| {
                    $crate::codec::to_text(&$crate::codec::decode::<$type>(text.as_bytes())?)
                });
            }
        }
    };
}
pub use versioned;

/// Adds the same test as [`versioned!`] for a type that has no envelope of its own and is decoded
/// separately, such as a line after a header, a memo or a sealed secret.
#[macro_export]
macro_rules! stored_part {
    ($type:ty as $kind:ident) => {
        #[cfg(test)]
        mod $kind {
            #[allow(unused_imports, reason = "a type of another crate is named by its path")]
            use super::*;

            #[test]
            fn the_samples_of_all_releases_open() {
                stocktake_test_samples::assert_part::<$type>(stringify!($kind));
            }
        }
    };
}
pub use stored_part;

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    format: u32,
    data: T,
}

/// The value as JSON text.
pub fn to_text<T: Versioned>(value: &T) -> Result<String> {
    Ok(serde_json::to_string(&Envelope { format: T::FORMAT, data: value })?)
}

/// The value as bytes.
pub fn encode<T: Versioned>(value: &T) -> Result<Vec<u8>> {
    let mut compressor = BufWriter::new(Compressor::Plain(Vec::new()));
    serde_json::to_writer(&mut compressor, &Envelope { format: T::FORMAT, data: value })?;
    Ok(compressor.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?)
}

/// Collects JSON, and compresses it on the way once it is large, so that a snapshot of a large
/// crawl is never held as text.
enum Compressor {
    Plain(Vec<u8>),
    Streaming(zstd::Encoder<'static, Vec<u8>>),
}

impl Compressor {
    fn finish(self) -> io::Result<Vec<u8>> {
        match self {
            Self::Plain(json) if json.len() < COMPRESS_FROM => Ok(json),
            Self::Plain(json) => zstd::bulk::compress(&json, 1),
            Self::Streaming(encoder) => encoder.finish(),
        }
    }
}

impl Write for Compressor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Self::Plain(json) = self
            && json.len() + bytes.len() > STREAM_FROM
        {
            let mut encoder = zstd::Encoder::new(Vec::new(), 1)?;
            encoder.write_all(json)?;
            *self = Self::Streaming(encoder);
        }
        match self {
            Self::Plain(json) => json.write(bytes),
            Self::Streaming(encoder) => encoder.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Reads what [`encode`] or [`to_text`] wrote.
pub fn decode<T: Versioned>(bytes: &[u8]) -> Result<T> {
    let unpacked =
        if bytes.starts_with(&ZSTD_MAGIC) { Some(zstd::decode_all(bytes)?) } else { None };
    let envelope: Envelope<&RawValue> =
        serde_json::from_slice(unpacked.as_deref().unwrap_or(bytes))?;
    if envelope.format > T::FORMAT {
        return Err(Error::NewerFormat { kind: T::KIND, found: envelope.format, known: T::FORMAT });
    }
    T::upgrade(envelope.format, envelope.data.get())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Words(String);

    impl Versioned for Words {
        const KIND: &str = "words";
        const FORMAT: u32 = 1;
    }

    #[test]
    fn small_and_large_values_read_back() {
        for (length, most) in [(1, 100), (5000, 100), (3 * STREAM_FROM, 300)] {
            let words = Words("a".repeat(length));
            let bytes = encode(&words).unwrap();
            assert!(bytes.len() < most);
            assert_eq!(decode::<Words>(&bytes).unwrap(), words);
        }
    }

    #[test]
    fn a_later_format_is_refused_by_name() {
        let error = decode::<Words>(br#"{"format":2,"data":{}}"#).unwrap_err();
        assert_eq!(
            error.to_string(),
            "stored data (words) has format 2, but this release reads up to 1; upgrade Stocktake"
        );
    }
}
