//! Questions about a published catalog: search, filters and changes.

use std::io;

use futures_util::{StreamExt, TryStreamExt, stream};
use serde::{Deserialize, Serialize};
use stocktake_catalog::{Cause, Change, Channel, Gtin};
use stocktake_ports::{Error, Result, codec};
use tokio::io::{AsyncBufReadExt, BufReader};
use utoipa::ToSchema;

use super::{
    Entry, FileName, Publication,
    chunks::{self, CHUNK_ENTRIES, CONTENTS, Contents, INDEX, fetch},
    read_chunk,
};
use crate::{Ports, report::Effect};

// An index line starts with these flags, in hex. Each cause has the bit of its position, but
// skips the bits from 48 to 79, which these and the feeds have.
const NO_GTIN: u128 = 1 << 48;
const EDITED: u128 = 1 << 49;
const HELD: u128 = 1 << 50;
const MISMATCH: u128 = 1 << 51;
const LEFT_OUT: u128 = 1 << 52;

fn cause_flag(cause: Cause) -> u128 {
    match cause as u32 {
        early @ ..48 => 1 << early,
        late => 1 << (late + 32),
    }
}

fn left_out_flag(feed: Channel) -> u128 {
    LEFT_OUT << (1 + feed as u32)
}

fn flags(wanted: impl IntoIterator<Item = (bool, u128)>) -> u128 {
    wanted.into_iter().filter(|(on, _)| *on).fold(0, |all, (_, flag)| all | flag)
}

pub(super) fn write_index_line(out: &mut impl io::Write, entry: &Entry) -> io::Result<()> {
    let offer = entry.published();
    let mut all = flags([
        (offer.gtin.is_none(), NO_GTIN),
        (entry.edited.is_some(), EDITED),
        (entry.held.is_some(), HELD),
    ]);
    for finding in &entry.findings {
        let mismatches = [Cause::PriceMismatch, Cause::CurrencyMismatch, Cause::StockMismatch];
        all |= cause_flag(finding.cause) | flags([(mismatches.contains(&finding.cause), MISMATCH)]);
        if finding.effect == Effect::LeftOut {
            all |= finding.feeds.iter().fold(LEFT_OUT, |all, feed| all | left_out_flag(*feed));
        }
    }
    let words = [
        Some(offer.id.as_str()),
        Some(offer.title.as_str()),
        offer.sku.as_deref().filter(|sku| *sku != offer.id),
        offer.gtin.as_ref().map(Gtin::as_str),
        offer.mpn.as_deref(),
        offer.brand.as_deref(),
    ];
    let text = words.map(Option::unwrap_or_default).join(" ").to_lowercase();
    writeln!(out, "{all:x} {}", text.replace('\n', " "))
}

/// Which offers to list. All that is set must hold.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a filter of its own")]
pub struct OfferFilter {
    /// Words that must all occur in the id, title, SKU, GTIN, MPN or brand.
    pub search: String,
    /// Only offers without a GTIN.
    pub no_gtin: bool,
    /// Only offers that some feed lacks.
    pub left_out: bool,
    /// Only offers that this feed lacks.
    pub left_out_of: Option<Channel>,
    /// Only offers that keep older values.
    pub stale: bool,
    /// Only offers whose markup and visible page disagree.
    pub mismatch: bool,
    /// Only offers with an edit.
    pub edited: bool,
    /// Only offers with a held change.
    pub held: bool,
    /// Only offers with this problem.
    pub cause: Option<Cause>,
}

impl OfferFilter {
    fn flags(&self) -> u128 {
        flags([
            (self.no_gtin, NO_GTIN),
            (self.left_out, LEFT_OUT),
            (self.stale, cause_flag(Cause::Stale)),
            (self.mismatch, MISMATCH),
            (self.edited, EDITED),
            (self.held, HELD),
        ]) | self.left_out_of.map_or(0, left_out_flag)
            | self.cause.map_or(0, cause_flag)
    }

    /// Counts the matches in the index, and returns the catalog positions of those in `range`. For
    /// example, `50..100` asks for the 51st to the 100th match.
    fn scan(&self, index: &[u8], range: &std::ops::Range<u64>) -> Result<(u64, Vec<u64>)> {
        let wanted = self.flags();
        let search = self.search.to_lowercase();
        let words: Vec<_> = search.split_whitespace().take(20).collect();
        let mut total = 0;
        let mut places = Vec::new();
        for (line, place) in chunks::lines(index)?.zip(0..) {
            let line = line?;
            let (has, text) = line.split_once(' ').unwrap_or_default();
            if u128::from_str_radix(has, 16).is_ok_and(|has| has & wanted == wanted)
                && words.iter().all(|word| text.contains(word))
            {
                if range.contains(&total) {
                    places.push(place);
                }
                total += 1;
            }
        }
        Ok((total, places))
    }
}

/// A page of a list of offers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OfferPage {
    /// How many offers pass the filter.
    pub total: u64,
    /// Those on this page.
    pub entries: Vec<Entry>,
}

/// Up to `limit` of the offers that pass the filter, after the first `offset`, by id.
pub async fn offers(
    ports: &Ports,
    publication: &Publication,
    filter: &OfferFilter,
    offset: u64,
    limit: u64,
) -> Result<OfferPage> {
    let range = offset..offset.saturating_add(limit);
    let (total, places) = if *filter == OfferFilter::default() {
        (publication.offers, (range.start..range.end.min(publication.offers)).collect())
    } else {
        let index = fetch(ports, format!("{}{INDEX}", publication.folder)).await?;
        let filter = filter.clone();
        tokio::task::spawn_blocking(move || filter.scan(&index, &range)).await??
    };
    let same_chunk = |a: &u64, b: &u64| a / CHUNK_ENTRIES == b / CHUNK_ENTRIES;
    let reads: Vec<_> =
        places.chunk_by(same_chunk).map(|places| pick(ports, publication, places)).collect();
    let entries = stream::iter(reads).buffered(16).try_concat().await?;
    Ok(OfferPage { total, entries })
}

/// The entries at these places, which lie in one chunk.
async fn pick(ports: &Ports, publication: &Publication, places: &[u64]) -> Result<Vec<Entry>> {
    let chunk = places[0] / CHUNK_ENTRIES;
    let blob = fetch(ports, publication.chunk_key(chunk)).await?;
    let lines = chunks::lines(&blob)?.zip(chunk * CHUNK_ENTRIES..);
    lines
        .filter(|(_, place)| places.binary_search(place).is_ok())
        .take(places.len())
        .map(|(line, _)| Ok(serde_json::from_str(&line?)?))
        .collect()
}

/// The offer with this id.
pub async fn offer(ports: &Ports, publication: &Publication, id: &str) -> Result<Option<Entry>> {
    let contents = fetch(ports, format!("{}{CONTENTS}", publication.folder)).await?;
    let Contents(firsts) = codec::decode(&contents)?;
    let Some(chunk) = firsts.partition_point(|first| first.as_str() <= id).checked_sub(1) else {
        return Ok(None);
    };
    let entries = read_chunk(&fetch(ports, publication.chunk_key(chunk as u64)).await?)?;
    Ok(entries.into_iter().find(|entry| entry.offer.id == id))
}

/// Up to `limit` lines of the publication's `changes.jsonl`, after the first `offset`.
pub async fn changes(
    ports: &Ports,
    publication: &Publication,
    offset: u64,
    limit: u64,
) -> Result<Vec<Change>> {
    let key = publication.key(FileName::Changes);
    let file = ports.blobs.get(&key).await?.ok_or(Error::Missing(key))?;
    let mut lines = BufReader::with_capacity(1 << 16, file).lines();
    let mut found = Vec::new();
    for place in 0..offset.saturating_add(limit) {
        match lines.next_line().await? {
            Some(line) if place >= offset => found.push(serde_json::from_str(&line)?),
            Some(_) => {}
            None => break,
        }
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn causes_and_feeds_keep_the_bits_that_stored_indexes_have() {
        let causes = "missing-id missing-title missing-link missing-price missing-currency \
            missing-image other-currency duplicate-id id-too-long link-too-long \
            price-out-of-range unsupported-currency sold-out excluded unknown-stock \
            missing-brand missing-identifier missing-availability-date \
            missing-description title-shortened bad-gtin price-mismatch \
            currency-mismatch stock-mismatch price-in-doubt price-range stale \
            price-on-request free group-of-products net-price variants-unread too-many-variants";
        for (name, bit) in causes.split(' ').zip(0..) {
            let cause = serde_json::from_value(name.into()).unwrap();
            assert_eq!(cause_flag(cause), 1 << bit, "{name}");
        }
        let feeds = [Channel::Google, Channel::Meta, Channel::Idealo];
        assert_eq!(feeds.map(left_out_flag), [1 << 53, 1 << 54, 1 << 55]);
    }
}
