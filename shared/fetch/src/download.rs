//! Reads an answer's body within its limit.

use std::io::{self, Write};

use bytes::Bytes;
use http::HeaderMap;
use tempfile::NamedTempFile;
use tokio::io::{AsyncWriteExt, BufWriter};
use url::Url;

use crate::{Body, Failure, FailureKind, cause, coding::Coding};

/// Memory reserved on the word of a `Content-Length`.
const MAX_RESERVED: u64 = 1 << 20;

/// A body on its way in. The limit holds before and after decompression, so a bomb stops at it.
pub(crate) struct Download<'a> {
    response: reqwest::Response,
    url: &'a Url,
    limit: u64,
    read: u64,
}

impl<'a> Download<'a> {
    pub(crate) fn new(response: reqwest::Response, url: &'a Url, limit: u64) -> Self {
        Self { response, url, limit, read: 0 }
    }

    /// The decompressed body. The `headers` that describe it as packed are removed.
    pub(crate) async fn finish(
        self,
        headers: &mut HeaderMap,
        spool: bool,
    ) -> Result<Body, Failure> {
        let codings = Coding::take_from(headers).ok_or_else(|| {
            let detail = "The answer is compressed in a way that was not asked for.";
            Failure::new(FailureKind::Parse, detail)
                .advising("Make the shop's server or cache keep to the Accept-Encoding header.")
        })?;
        let (announced, limit) = (self.response.content_length().unwrap_or_default(), self.limit);
        check_size(announced, limit)?;
        let unpack = move |body| codings.iter().try_fold(body, |body, it| unpack(body, *it, limit));
        if !spool {
            return unpack(self.into_memory(announced).await?);
        }
        let file = self.into_file().await?;
        tokio::task::spawn_blocking(move || unpack(file)).await.map_err(disk)?
    }

    /// The body up to the limit, as it comes, also if the server sends more.
    pub(crate) async fn start(mut self) -> Result<Body, Failure> {
        let limit = usize::try_from(self.limit).unwrap_or(usize::MAX);
        let mut bytes = Vec::new();
        while bytes.len() < limit
            && let Some(chunk) =
                self.response.chunk().await.map_err(|e| cause::failure(&e, self.url))?
        {
            bytes.extend_from_slice(&chunk);
        }
        bytes.truncate(limit);
        Ok(Body::Bytes(bytes.into()))
    }

    async fn into_memory(mut self, announced: u64) -> Result<Body, Failure> {
        let Some(first) = self.chunk().await? else { return Ok(Body::Bytes(Bytes::new())) };
        let Some(second) = self.chunk().await? else { return Ok(Body::Bytes(first)) };
        let reserved = usize::try_from(announced.min(MAX_RESERVED)).unwrap_or_default();
        let mut bytes = Vec::with_capacity(reserved);
        bytes.extend_from_slice(&first);
        bytes.extend_from_slice(&second);
        drop((first, second));
        while let Some(chunk) = self.chunk().await? {
            bytes.extend_from_slice(&chunk);
        }
        Ok(Body::Bytes(bytes.into()))
    }

    async fn into_file(mut self) -> Result<Body, Failure> {
        let file = temporary_file()?;
        let handle = tokio::fs::File::from_std(file.reopen().map_err(disk)?);
        let mut writer = BufWriter::with_capacity(256 << 10, handle);
        while let Some(chunk) = self.chunk().await? {
            writer.write_all(&chunk).await.map_err(disk)?;
        }
        writer.flush().await.map_err(disk)?;
        Ok(Body::File(file))
    }

    async fn chunk(&mut self) -> Result<Option<Bytes>, Failure> {
        let chunk = self.response.chunk().await.map_err(|e| cause::failure(&e, self.url))?;
        self.read += chunk.as_ref().map_or(0, |chunk| chunk.len() as u64);
        check_size(self.read, self.limit)?;
        Ok(chunk)
    }
}

fn unpack(body: Body, coding: Coding, limit: u64) -> Result<Body, Failure> {
    let most = limit.saturating_add(1);
    let (outcome, body) = match body {
        Body::Bytes(packed) => {
            let mut bytes = Vec::new();
            (coding.undo(&*packed, &mut bytes, most), Body::Bytes(bytes.into()))
        }
        Body::File(packed) => {
            let packed = io::BufReader::new(packed.reopen().map_err(disk)?);
            let file = temporary_file()?;
            let mut writer = io::BufWriter::with_capacity(256 << 10, file.reopen().map_err(disk)?);
            let outcome = coding.undo(packed, &mut writer, most);
            writer.flush().map_err(disk)?;
            (outcome, Body::File(file))
        }
    };
    let size = outcome.map_err(|error| match error.raw_os_error() {
        Some(_) => disk(error),
        None => Failure::new(FailureKind::Network, "The answer broke off or was damaged."),
    })?;
    check_size(size, limit).map(|()| body)
}

fn temporary_file() -> Result<NamedTempFile, Failure> {
    NamedTempFile::with_prefix("stocktake-download-").map_err(disk)
}

fn disk(error: impl std::fmt::Display) -> Failure {
    Failure::new(FailureKind::Network, format!("The download could not be saved: {error}."))
        .advising("Make room in the temporary folder, or set TMPDIR to another.")
}

fn check_size(size: u64, limit: u64) -> Result<(), Failure> {
    if size <= limit {
        return Ok(());
    }
    let limit = match limit >> 20 {
        0 => format!("{limit} bytes"),
        mebibytes => format!("{mebibytes} MiB"),
    };
    Err(Failure::new(FailureKind::TooLarge, format!("The answer is larger than {limit}.")))
}
