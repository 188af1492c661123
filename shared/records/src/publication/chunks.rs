//! How a catalog is stored: chunks of entries in the order of their ids, and an index.
//!
//! The blob store has no ranged reads, so a chunk is a blob. The index has a short line per entry,
//! with what filters ask about, so that a search reads only the chunks that it shows.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, BufWriter, Write},
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};
use stocktake_ports::{
    Error, Result,
    codec::{self, versioned},
};

use super::{Entry, Publication, browse};
use crate::Ports;

/// The entries in every chunk but the last.
pub(crate) const CHUNK_ENTRIES: u64 = 500;
pub(super) const INDEX: &str = "index";
pub(super) const CONTENTS: &str = "contents";

/// The first line of a chunk and of the index.
#[derive(Serialize, Deserialize)]
struct Header {}

versioned!(Header as catalog_header, format 1);

/// The first id of each chunk.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Contents(pub(super) Vec<String>);

versioned!(Contents as catalog_contents, format 1);

fn chunk_name(chunk: u64) -> String {
    format!("catalog-{chunk}")
}

impl Publication {
    /// The blobs that hold its catalog, in order.
    pub fn chunk_keys(&self) -> Vec<String> {
        (0..self.offers.div_ceil(CHUNK_ENTRIES)).map(|chunk| self.chunk_key(chunk)).collect()
    }

    pub(super) fn chunk_key(&self, chunk: u64) -> String {
        format!("{}{}", self.folder, chunk_name(chunk))
    }
}

pub(super) async fn fetch(ports: &Ports, key: String) -> Result<Vec<u8>> {
    ports.read_blob(&key).await?.ok_or(Error::Missing(key))
}

/// The lines of a chunk or of the index, after the header.
pub(super) fn lines(blob: &[u8]) -> Result<impl Iterator<Item = io::Result<String>>> {
    let mut lines = BufReader::with_capacity(1 << 16, zstd::Decoder::with_buffer(blob)?).lines();
    codec::decode::<Header>(lines.next().transpose()?.unwrap_or_default().as_bytes())?;
    Ok(lines)
}

/// The entries of a chunk.
pub fn read_chunk(blob: &[u8]) -> Result<Vec<Entry>> {
    lines(blob)?.map(|line| Ok(serde_json::from_str(&line?)?)).collect()
}

/// Reads a catalog with one chunk in memory at a time.
pub struct CatalogReader {
    ports: Ports,
    chunks: std::vec::IntoIter<String>,
    entries: std::vec::IntoIter<Entry>,
}

impl CatalogReader {
    pub(super) fn new(ports: &Ports, publication: &Publication) -> Self {
        let chunks = publication.chunk_keys().into_iter();
        Self { ports: ports.clone(), chunks, entries: Vec::new().into_iter() }
    }

    /// The next entry, or `None` after the last.
    pub async fn next(&mut self) -> Result<Option<Entry>> {
        if self.entries.len() == 0
            && let Some(key) = self.chunks.next()
        {
            let blob = fetch(&self.ports, key).await?;
            self.entries =
                tokio::task::spawn_blocking(move || read_chunk(&blob)).await??.into_iter();
        }
        Ok(self.entries.next())
    }
}

/// Writes a catalog's blobs as files of a folder, each named as it is within a publication.
pub struct CatalogWriter {
    folder: PathBuf,
    chunk: Vec<u8>,
    entries: u64,
    contents: Contents,
    index: BufWriter<zstd::Encoder<'static, File>>,
    compressor: zstd::bulk::Compressor<'static>,
}

impl CatalogWriter {
    /// An empty catalog.
    pub fn new(folder: &Path) -> Result<Self> {
        let mut index = BufWriter::new(zstd::Encoder::new(File::create(folder.join(INDEX))?, 1)?);
        writeln!(index, "{}", codec::to_text(&Header {})?)?;
        Ok(Self {
            folder: folder.to_owned(),
            chunk: Vec::new(),
            entries: 0,
            contents: Contents::default(),
            index,
            compressor: zstd::bulk::Compressor::new(1)?,
        })
    }

    /// Adds an entry, whose id must be greater than the last one's.
    pub fn push(&mut self, entry: &Entry) -> Result<()> {
        if self.entries.is_multiple_of(CHUNK_ENTRIES) {
            self.close_chunk()?;
            self.contents.0.push(entry.offer.id.clone());
            writeln!(self.chunk, "{}", codec::to_text(&Header {})?)?;
        }
        serde_json::to_writer(&mut self.chunk, entry)?;
        self.chunk.push(b'\n');
        self.entries += 1;
        Ok(browse::write_index_line(&mut self.index, entry)?)
    }

    fn close_chunk(&mut self) -> Result<()> {
        if !self.chunk.is_empty() {
            let name = chunk_name((self.entries - 1) / CHUNK_ENTRIES);
            std::fs::write(self.folder.join(name), self.compressor.compress(&self.chunk)?)?;
            self.chunk.clear();
        }
        Ok(())
    }

    /// Completes the files.
    pub fn finish(mut self) -> Result<()> {
        self.close_chunk()?;
        self.index.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?;
        Ok(std::fs::write(self.folder.join(CONTENTS), codec::encode(&self.contents)?)?)
    }
}
