//! The readers as a whole, on invented files.

mod choices;
mod damage;
mod exports;
mod meaning;
mod other_xml;
mod own_feeds;
mod saving;
mod wrappings;

use std::{io::Write, ops::ControlFlow};

use stocktake_catalog::{Availability, Offer};

use super::{
    BadRow, Context, ImportSettings, Input, ReadError, Row, Storefront, Summary, read_feed_of,
};

const CLEAN: &str = "\
id,title,description,link,gtin,availability,price
A1,Grüne Tasse für Tee,\"Schön, groß\",https://shop.example/a,4006381333931,in_stock,1219.90 EUR
007,Mug,\"Say \"\"hi\"\"\",https://shop.example/b,012345000065,out_of_stock,9.50 EUR
";

#[derive(Debug, Default)]
struct Read {
    offers: Vec<Offer>,
    bad: Vec<BadRow>,
    summary: Summary,
}

impl Read {
    fn ids(&self) -> Vec<&str> {
        self.offers.iter().map(|offer| offer.id.as_str()).collect()
    }

    fn prices(&self) -> Vec<String> {
        let shown = |offer: &Offer| format!("{} {}", offer.price.unwrap(), offer.currency.unwrap());
        self.offers.iter().map(shown).collect()
    }

    fn stock(&self) -> Vec<Availability> {
        self.offers.iter().map(|offer| offer.availability).collect()
    }

    /// How many remarks hold these words.
    fn remarks_with(&self, words: &str) -> usize {
        self.summary.remarks.iter().filter(|remark| remark.contains(words)).count()
    }

    fn bad_lines(&self) -> Vec<u64> {
        self.bad.iter().map(|row| row.line).collect()
    }
}

fn try_read(bytes: impl AsRef<[u8]>, settings: &ImportSettings) -> Result<Read, ReadError> {
    try_read_of(None, bytes, settings)
}

fn context(settings: &ImportSettings) -> Context<'_> {
    Context::new(settings, "2027-01-10T12:00:00Z".parse().unwrap())
}

fn mapping(pairs: &[(&str, &str)]) -> ImportSettings {
    let columns = pairs.iter().map(|&(attribute, header)| (attribute.into(), header.into()));
    ImportSettings { columns: columns.collect(), ..ImportSettings::default() }
}

/// The text in each usual encoding that can hold it.
fn encodings(text: &str, legacy: &'static encoding_rs::Encoding) -> [Vec<u8>; 5] {
    let marked = || [0xfeff].into_iter().chain(text.encode_utf16());
    [
        format!("\u{feff}{text}").into_bytes(),
        marked().flat_map(u16::to_le_bytes).collect(),
        marked().flat_map(u16::to_be_bytes).collect(),
        legacy.encode(text).0.into_owned(),
        gzip(text.replace('\n', "\r\n")),
    ]
}

fn try_read_of(
    storefront: Option<&Storefront>,
    bytes: impl AsRef<[u8]>,
    settings: &ImportSettings,
) -> Result<Read, ReadError> {
    let mut read = Read::default();
    let input = Input::Bytes(bytes.as_ref());
    read.summary = read_feed_of(storefront, input, &context(settings), |row| {
        match row {
            Row::Offer(offer) => read.offers.push(*offer),
            Row::Withdrawn(offer) => assert_eq!(offer.price, None),
            Row::Bad(row) => read.bad.push(row),
        }
        ControlFlow::Continue(())
    })?;
    Ok(read)
}

fn read(bytes: impl AsRef<[u8]>) -> Read {
    try_read(bytes, &ImportSettings::default()).unwrap()
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    try_read(bytes, &ImportSettings::default()).unwrap_err().to_string()
}

#[track_caller]
fn assert_same_as_clean(bytes: impl AsRef<[u8]>) {
    let found = read(&bytes);
    let shown = String::from_utf8_lossy(bytes.as_ref());
    assert_eq!((found.bad, found.summary.cut_off), (vec![], None), "{shown}");
    assert_eq!(found.offers, read(CLEAN).offers, "{shown}");
}

/// A semicolon-separated feed with these prices, and more columns after them if wanted.
fn priced(more_columns: &str, prices: &[&str]) -> String {
    let rows = prices
        .iter()
        .zip(1..)
        .map(|(price, n)| format!("P{n};Mug;https://shop.example/{n};{price}\n"));
    rows.fold(format!("id;title;link;price{more_columns}\n"), |feed, row| feed + &row)
}

fn rss(items: &[&str]) -> String {
    let item = |(extra, n)| {
        format!(
            "<item><g:id>P{n}</g:id><title>Mug</title><link>https://shop.example/{n}</link>{extra}<g:price>5.00 EUR</g:price></item>\n"
        )
    };
    let items: String = items.iter().zip(1..).map(item).collect();
    format!(
        "<rss xmlns:g=\"http://base.google.com/ns/1.0\"><channel><title>Shop</title>\n{items}</channel></rss>"
    )
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A sheet's XML. A cell that reads as a number is stored as one, unless it starts with a zero.
fn sheet(rows: &[&[&str]]) -> String {
    let cell = |text: &&str| match text.parse::<f64>() {
        Ok(_) if !text.starts_with('0') => format!("<c><v>{text}</v></c>"),
        _ => format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    };
    let row =
        |cells: &&[&str]| ["<row>", &cells.iter().map(cell).collect::<String>(), "</row>"].concat();
    format!(
        "<worksheet><sheetData>{}</sheetData></worksheet>",
        rows.iter().map(row).collect::<String>()
    )
}

/// A workbook with the sheets `Notes` and `Products`.
fn workbook(notes: &[u8], products: &[u8]) -> Vec<u8> {
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{kinds}/{kind}" Target="{target}"/>"#)
    };
    let links = |links: &[String]| format!("<Relationships>{}</Relationships>", links.concat());
    let sheets =
        [link("a", "worksheet", "worksheets/a.xml"), link("b", "worksheet", "worksheets/b.xml")];
    let contents = format!(
        r#"<workbook xmlns:r="{kinds}"><sheets><sheet name="Notes" sheetId="1" r:id="a"/><sheet name="Products" sheetId="2" r:id="b"/></sheets></workbook>"#
    );
    zip(&[
        ("[Content_Types].xml", b"<Types/>"),
        ("_rels/.rels", links(&[link("w", "officeDocument", "xl/workbook.xml")]).as_bytes()),
        ("xl/workbook.xml", contents.as_bytes()),
        ("xl/_rels/workbook.xml.rels", links(&sheets).as_bytes()),
        ("xl/worksheets/a.xml", notes),
        ("xl/worksheets/b.xml", products),
    ])
}
