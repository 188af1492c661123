//! Tells a product feed from pages, sitemaps and news feeds by its first bytes.

use std::{io::Read, ops::ControlFlow};

use flate2::read::MultiGzDecoder;

use super::{
    ImportSettings, Input, ReadError,
    columns::PRICES,
    decode_text, entry,
    grid::{Document, Format, Line},
    unpack::{self, GZIP, ZIP},
    xml::{self, GOOGLE_NAMESPACE},
};

/// How many first bytes [`is_product_feed`] looks at.
pub const SNIFF_BYTES: usize = 1 << 16;

/// Whether a file that starts with `head` is meant as a product feed, readable or not.
pub fn is_product_feed(head: &[u8], settings: &ImportSettings) -> bool {
    let head = &unpacked_start(head)[..];
    // A zip archive lists its files at its end. Neither pages nor sitemaps come in one.
    if head.starts_with(ZIP) {
        return true;
    }
    let Ok(document) = Document::open(Input::Bytes(head), settings, None) else {
        return false;
    };
    let mut is_feed = false;
    if let Format::Markup(_) = document.format {
        let scanned = entry::scan(&document, &mut |entry| {
            is_feed |= entry.is_ok_and(|entry| PRICES.iter().any(|it| entry.get(it).is_some()));
            ControlFlow::Continue(())
        });
        let names_google = || decode_text(head).is_ok_and(|text| text.contains(GOOGLE_NAMESPACE));
        return scanned.is_ok() && (is_feed || names_google());
    }
    let read = document.lines(&mut |line| {
        is_feed =
            matches!(line, Line::Header(row) if document.vocabulary.count_known(&row.cells) >= 3);
        Ok(ControlFlow::Break(()))
    });
    read.is_ok() && is_feed
}

/// Refuses a file that no setting could make a feed of, such as a PDF or a web page. It looks only
/// at the start, so the file may yet prove unreadable.
pub fn check_kind(input: Input<'_>) -> Result<(), ReadError> {
    let packed = input.head(SNIFF_BYTES)?;
    if packed.starts_with(ZIP) {
        return unpack::refuse_documents(input);
    }
    let head = unpacked_start(&packed);
    if head.starts_with(ZIP) || head.starts_with(GZIP) {
        return Ok(());
    }
    let settings = ImportSettings::default();
    let document = Document::open(Input::Bytes(&head), &settings, None)?;
    if let Format::Markup(charset) = &document.format {
        return xml::check_root(document.text(charset)?);
    }
    document.lines(&mut |line| match line {
        Line::Header(row) if row.cells.len() < 2 => Err(ReadError::Unreadable(
            "The file is text without columns. Give a CSV, XML or xlsx file.".into(),
        )),
        _ => Ok(ControlFlow::Break(())),
    })?;
    Ok(())
}

/// The first bytes of a file, unpacked if it is in gzip.
fn unpacked_start(file: &[u8]) -> Vec<u8> {
    let head = &file[..file.len().min(SNIFF_BYTES)];
    if !head.starts_with(GZIP) {
        return head.to_vec();
    }
    let mut unpacked = Vec::new();
    // The start of an archive ends in an error, after all that it holds has been read.
    let _ = MultiGzDecoder::new(head).take(SNIFF_BYTES as u64).read_to_end(&mut unpacked);
    unpacked
}
