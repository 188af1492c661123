//! The blobs that hold what a crawl read: zstd-compressed lines, a header and then one per page.

use std::io::{BufRead, BufReader, Write};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_catalog::{Offer, Picture};
use stocktake_extract::{Clues, Link, Listing, Market, Outline, PageKind};
use stocktake_fetch::Failure;
use stocktake_ports::{
    Result, Upload,
    codec::{self, stored_part, versioned},
};
use stocktake_records::{Ports, harvest::SkipReason};

/// What a request was for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Purpose {
    /// An HTML page.
    Page,
    /// A sitemap.
    Sitemap,
    /// A feed.
    Feed,
    /// A call to a platform's API.
    Api,
    /// A page that is read only to fill in what a feed or API lacks. Its offers add and remove
    /// nothing, and its failure does not change the verdict.
    Fill,
    /// A picture that is fetched to check it.
    Picture,
}

/// How a request ended.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// It was read in full.
    Read,
    /// It answered 304. The record repeats what was read earlier.
    Unchanged,
    /// It answered 404 or 410, or is a guessed address that holds nothing. A dead link.
    Gone,
    /// It leads to this address, which has its own record.
    Redirected(String),
    /// It was not fetched, or its answer not used.
    Skipped(SkipReason),
    /// It failed for good.
    Failed(Failure),
    /// It failed for good, but could not have held an offer that the crawl lacks.
    Dispensable(Failure),
}

/// What came of one request.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PageRecord {
    /// The address asked for. It never holds a secret.
    pub url: String,
    /// What it was for.
    pub purpose: Purpose,
    /// When it was settled.
    pub at: Timestamp,
    /// How the request ended.
    pub outcome: Outcome,
    /// The HTTP status.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub status: Option<u16>,
    /// What kind of page it is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<PageKind>,
    /// The page's title.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// The page's meta description.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// The page's canonical address, if that is another page of this crawl.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub canonical: Option<String>,
    /// The page's JSON-LD blocks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub json_ld: Vec<String>,
    /// The offers read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub offers: Vec<Offer>,
    /// What the page contributes to learning across the shop.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clues: Option<Clues>,
    /// Rows of a feed, or items of an API's reply, that could not be read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bad_rows: Vec<BadRow>,
    /// The offers may be missing or wrong for a reason of ours, such as a recipe that stopped
    /// matching, so the page is no evidence that an offer is gone. An API's doubtful offers count only
    /// if that API is the crawl's source.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub doubtful: bool,
    /// More offers of the same answer follow in another record. A large feed is split like this.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub continued: bool,
    /// The blob that keeps the body of a failed page as a sample.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sample: Option<String>,
    /// What the next crawl needs for a conditional request to this page.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub revisit: Option<Revisit>,
    /// The main grid of a page that lists products. Its tiles' links are whole addresses.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub listing: Option<Listing>,
    /// The market that the page was shown in.
    #[serde(default, skip_serializing_if = "Market::is_unknown")]
    pub market: Market,
    /// The page's outline, by which it is compared with the shop's other pages.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outline: Option<Outline>,
    /// What is known of the address that was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub address: Option<AddressKind>,
    /// What the start of a picture has shown.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub picture: Option<Picture>,
}

stored_part!(PageRecord as page_record);

impl PageRecord {
    /// A record with nothing read.
    pub fn new(url: impl Into<String>, purpose: Purpose, at: Timestamp, outcome: Outcome) -> Self {
        Self {
            url: url.into(),
            purpose,
            at,
            outcome,
            status: None,
            kind: None,
            title: None,
            description: None,
            canonical: None,
            json_ld: Vec::new(),
            offers: Vec::new(),
            clues: None,
            bad_rows: Vec::new(),
            doubtful: false,
            continued: false,
            sample: None,
            revisit: None,
            listing: None,
            market: Market::default(),
            outline: None,
            address: None,
            picture: None,
        }
    }
}

/// How good an address is as the main address of its page. The variants are ordered best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AddressKind {
    /// It is both [`Self::Canonical`] and [`Self::Named`].
    CanonicalAndNamed,
    /// The page names it as canonical.
    Canonical,
    /// The user, a sitemap or an earlier crawl named it.
    Named,
    /// It filters or sorts a listing.
    Filter,
}

/// A row that could not be read. An offer that it names is kept as stale.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct BadRow {
    /// Its line in the file.
    pub line: Option<u64>,
    /// Its id, if that much could be read.
    pub id: Option<String>,
    /// What is wrong, in a sentence.
    pub reason: String,
}

/// A page's cache validators, and the links to follow if it answers 304 and so sends no body.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Revisit {
    /// The `ETag` header.
    pub etag: Option<String>,
    /// The `Last-Modified` header.
    pub last_modified: Option<String>,
    /// Names the extractor version and recipe that read the page.
    pub reader: u64,
    /// The page's links to its own site; for most products, without the shop's menu.
    pub links: Vec<Link>,
}

#[derive(Serialize, Deserialize)]
struct Header {}

versioned!(Header as batch_header, format 1);

/// Collects records for one blob.
pub struct BatchWriter {
    encoder: zstd::Encoder<'static, Vec<u8>>,
    line: Vec<u8>,
    records: usize,
}

impl BatchWriter {
    /// An empty batch.
    pub fn new() -> Result<Self> {
        let mut encoder = zstd::Encoder::new(Vec::new(), 1)?;
        writeln!(encoder, "{}", codec::to_text(&Header {})?)?;
        Ok(Self { encoder, line: Vec::new(), records: 0 })
    }

    /// Adds a record.
    pub fn push(&mut self, record: &PageRecord) -> Result<()> {
        self.line.clear();
        serde_json::to_writer(&mut self.line, record)?;
        self.line.push(b'\n');
        self.records += 1;
        Ok(self.encoder.write_all(&self.line)?)
    }

    /// How many records it holds.
    pub fn records(&self) -> usize {
        self.records
    }

    /// The blob's content.
    pub fn finish(self) -> Result<Vec<u8>> {
        Ok(self.encoder.finish()?)
    }

    /// Stores the batch.
    pub async fn store(self, ports: &Ports, key: &str) -> Result<()> {
        ports.blobs.put(key, Upload::Bytes(self.finish()?.into())).await
    }
}

/// The lines of a batch, each the JSON of a [`PageRecord`].
pub fn lines(blob: &[u8]) -> Result<impl Iterator<Item = Result<String>>> {
    let mut lines = BufReader::with_capacity(1 << 16, zstd::Decoder::with_buffer(blob)?).lines();
    codec::decode::<Header>(lines.next().transpose()?.unwrap_or_default().as_bytes())?;
    Ok(lines.map(|line| Ok(line?)))
}

/// The records of a batch, decoded one at a time.
pub fn records(blob: &[u8]) -> Result<impl Iterator<Item = Result<PageRecord>>> {
    Ok(lines(blob)?.map(|line| Ok(serde_json::from_str(&line?)?)))
}
