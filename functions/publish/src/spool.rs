//! Temporary files that keep what does not fit in memory.

use std::{
    fs::File,
    io::{BufWriter, Read, Seek, SeekFrom, Write},
};

use futures_util::{StreamExt, stream};
use stocktake_ports::Result;
use stocktake_records::{
    Ports,
    publication::{Entry, read_chunk},
};
use tokio::io::AsyncWriteExt;

/// Where some bytes lie in a temporary file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span {
    start: u64,
    length: usize,
}

impl Span {
    /// Orders spans as they were written.
    pub(crate) fn start(self) -> u64 {
        self.start
    }

    fn read(self, mut file: &File) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.length];
        file.seek(SeekFrom::Start(self.start))?;
        file.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

/// Entries that are written once, and then read in any order.
pub(crate) struct Spool {
    file: BufWriter<File>,
    length: u64,
    line: Vec<u8>,
}

impl Spool {
    pub(crate) fn new() -> Result<Self> {
        let file = BufWriter::with_capacity(1 << 18, tempfile::tempfile()?);
        Ok(Self { file, length: 0, line: Vec::new() })
    }

    /// Adds an entry, and gives its place and its bytes.
    pub(crate) fn push(&mut self, entry: &Entry) -> Result<(Span, &[u8])> {
        self.line.clear();
        serde_json::to_writer(&mut self.line, entry)?;
        self.file.write_all(&self.line)?;
        let span = Span { start: self.length, length: self.line.len() };
        self.length += span.length as u64;
        Ok((span, &self.line))
    }

    /// Ends the writing.
    pub(crate) fn seal(&mut self) -> Result<()> {
        Ok(self.file.flush()?)
    }

    pub(crate) fn get(&self, span: Span) -> Result<Entry> {
        Ok(serde_json::from_slice(&span.read(self.file.get_ref())?)?)
    }
}

/// A local copy of some blobs, which blocking code can read as often as it needs.
pub(crate) struct Downloaded {
    file: File,
    spans: Vec<Span>,
}

impl Downloaded {
    /// Copies the blobs; `None` if one is missing.
    pub(crate) async fn fetch(ports: &Ports, keys: Vec<String>) -> Result<Option<Self>> {
        let mut file = tokio::fs::File::from_std(tempfile::tempfile()?);
        let mut spans = Vec::new();
        let mut start = 0;
        let mut blobs =
            stream::iter(keys).map(|key| async move { ports.read_blob(&key).await }).buffered(4);
        while let Some(blob) = blobs.next().await {
            let Some(blob) = blob? else {
                return Ok(None);
            };
            file.write_all(&blob).await?;
            spans.push(Span { start, length: blob.len() });
            start += blob.len() as u64;
        }
        file.flush().await?;
        Ok(Some(Self { file: file.into_std().await, spans }))
    }

    /// The blobs, in order.
    pub(crate) fn blobs(&self) -> impl Iterator<Item = Result<Vec<u8>>> {
        self.spans.iter().map(|span| span.read(&self.file))
    }

    /// The entries of a catalog whose chunks these are.
    pub(crate) fn entries(&self) -> impl Iterator<Item = Result<Entry>> {
        self.blobs().flat_map(|blob| match blob.and_then(|blob| read_chunk(&blob)) {
            Ok(entries) => entries.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        })
    }
}
