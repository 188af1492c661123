//! Serves a stored file. HEAD and conditional requests are answered here; where the blob store
//! serves files itself, the bytes come from there.

use std::time::SystemTime;

use axum::{
    body::Body,
    http::{Method, StatusCode, header, response::Builder},
    response::Response,
};
use httpdate::HttpDate;
use jiff::Timestamp;
use serde_json::{Value, json};
use stocktake_ports::{Error, clock};
use tokio_util::io::ReaderStream;

use crate::{
    call::Call,
    problem::{Problem, Result},
    records::secret,
    reply::Reply,
    schemas::Schemas,
};

/// A file holds shops' text, so a browser that shows one must run and load nothing.
const POLICY: &str = "default-src 'none'; sandbox";

/// The response to a request for a file: its bytes, a redirect to them, or 304.
pub struct Download(pub Response);

impl Reply for Download {
    fn respond(self, _: StatusCode) -> Response {
        self.0
    }

    fn describe(_: StatusCode, _: &mut Schemas) -> Value {
        json!({
            "200": { "description": "The file", "content": { "*/*": {} } },
            "302": { "description": "The file is at a short-lived address of the blob store" },
            "304": { "description": "The file has not changed" },
        })
    }
}

/// A blob to serve.
pub(crate) struct File {
    pub blob: String,
    /// The name under which it is saved.
    pub name: String,
    pub media_type: &'static str,
    pub size: u64,
    pub(crate) etag: String,
    pub(crate) modified: Timestamp,
    /// Whether another version has the same second, so that a date cannot tell the two apart.
    pub(crate) date_is_ambiguous: bool,
}

impl File {
    /// A blob that is written once, if it is there.
    pub(crate) async fn stored(
        call: &Call,
        blob: String,
        name: &str,
        media_type: &'static str,
    ) -> Result<Option<Self>> {
        let listed = call.ports().blobs.list(&blob).await?;
        Ok(listed.into_iter().find(|stored| stored.key == blob).map(|stored| Self {
            etag: secret::hash(&format!("{blob} {}", stored.written_at))[..32].to_owned(),
            blob,
            name: name.to_owned(),
            media_type,
            size: stored.size,
            modified: stored.written_at,
            date_is_ambiguous: false,
        }))
    }

    fn date(&self) -> HttpDate {
        (SystemTime::UNIX_EPOCH + clock::between(Timestamp::UNIX_EPOCH, self.modified)).into()
    }

    fn is_unchanged(&self, call: &Call) -> bool {
        if let Some(tags) = call.header(header::IF_NONE_MATCH) {
            let mut tags = tags.split(',').map(|tag| tag.trim().trim_start_matches("W/"));
            return tags.any(|tag| tag.trim_matches('"') == self.etag || tag == "*");
        }
        let modified = self.date();
        call.header(header::IF_MODIFIED_SINCE)
            .and_then(|since| since.parse::<HttpDate>().ok())
            .is_some_and(|since| modified < since || modified == since && !self.date_is_ambiguous)
    }

    pub(crate) async fn serve(&self, call: &Call) -> Result<Download> {
        let blobs = &call.ports().blobs;
        let reply = Response::builder()
            .header(header::ETAG, format!("\"{}\"", self.etag))
            .header(header::LAST_MODIFIED, self.date().to_string())
            .header(header::CACHE_CONTROL, "private, no-cache");
        let whole = |reply| attachment(reply, &self.name, self.media_type, self.size);
        finish(if self.is_unchanged(call) {
            reply.status(StatusCode::NOT_MODIFIED).body(Body::empty())
        } else if call.method == Method::HEAD {
            whole(reply).body(Body::empty())
        } else if let Some(address) = blobs.direct_url(&self.blob, self.media_type).await? {
            Response::builder()
                .status(StatusCode::FOUND)
                .header(header::LOCATION, address)
                .body(Body::empty())
        } else {
            let reader = blobs.get(&self.blob).await?.ok_or_else(|| Problem::no_such("file"))?;
            whole(reply).body(Body::from_stream(ReaderStream::with_capacity(reader, 1 << 16)))
        })
    }
}

impl Download {
    /// A small file that is not in the blob store.
    pub(crate) fn of_bytes(name: &str, media_type: &str, bytes: Vec<u8>) -> Result<Self> {
        let reply = attachment(Response::builder(), name, media_type, bytes.len() as u64);
        finish(reply.body(bytes.into()))
    }
}

fn attachment(reply: Builder, name: &str, media_type: &str, size: u64) -> Builder {
    reply
        .header(header::CONTENT_TYPE, media_type)
        .header(header::CONTENT_LENGTH, size)
        .header(header::CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\""))
        .header(header::CONTENT_SECURITY_POLICY, POLICY)
}

fn finish(response: Result<Response, axum::http::Error>) -> Result<Download> {
    Ok(Download(response.map_err(|error| Error::port("build a response", error))?))
}
