//! The files of a publication while they are written.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs::File,
    io::{self, BufReader, BufWriter, Write},
    path::Path,
};

use flate2::{Compression, write::GzEncoder};
use serde::Serialize;
use stocktake_catalog::Channel;
use stocktake_feeds::write::{Format, JsonLines, Row, Rss, Table};
use stocktake_ports::Result;
use stocktake_records::publication::{FileInfo, FileName};
use xxhash_rust::xxh3::Xxh3Default;

use crate::tailoring::Tailoring;

/// Higher levels take much longer for a file that is hardly smaller.
const GZIP_LEVEL: u32 = 3;

/// A file that learns its size and hash as it is written.
pub(super) struct Measured {
    file: File,
    hash: Box<Xxh3Default>,
    size: u64,
}

impl Measured {
    pub(super) fn create(folder: &Path, name: &str) -> io::Result<Self> {
        Ok(Self { file: File::create(folder.join(name))?, hash: Box::default(), size: 0 })
    }

    pub(super) fn buffered(folder: &Path, name: FileName) -> io::Result<BufWriter<Self>> {
        Ok(BufWriter::with_capacity(1 << 16, Self::create(folder, name.as_str())?))
    }

    /// Writes a gzipped copy beside a finished file, and gives its name.
    pub(super) fn gzip(folder: &Path, name: &str) -> io::Result<(String, FileInfo)> {
        let packed = format!("{name}.gz");
        let mut out = GzEncoder::new(Self::create(folder, &packed)?, Compression::new(GZIP_LEVEL));
        io::copy(&mut BufReader::with_capacity(1 << 16, File::open(folder.join(name))?), &mut out)?;
        Ok((packed, out.finish()?.info()))
    }

    fn info(&self) -> FileInfo {
        FileInfo { size: self.size, etag: format!("{:032x}", self.hash.digest128()) }
    }

    pub(super) fn close(mut file: BufWriter<Self>) -> io::Result<FileInfo> {
        file.flush()?;
        Ok(file.get_ref().info())
    }
}

impl Write for Measured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.hash.update(&bytes[..written]);
        self.size += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Writes a value as a line of JSON.
pub(super) fn write_line(out: &mut impl Write, value: &impl Serialize) -> Result<()> {
    serde_json::to_writer(&mut *out, value).map_err(io::Error::from)?;
    Ok(out.write_all(b"\n")?)
}

/// The feeds of all channels.
pub(super) struct Feeds {
    files: Vec<(FileName, FeedWriter)>,
    /// The header of idealo's feed, which the next publication keeps.
    pub(super) idealo_columns: Vec<String>,
}

enum FeedWriter {
    Rss(Rss<BufWriter<Measured>>),
    Table(Box<Table<Measured>>),
    JsonLines(JsonLines<BufWriter<Measured>>),
}

impl Feeds {
    /// Begins the feeds for offers that have these `attributes`. `home` is the shop's address.
    pub(super) fn create(
        folder: &Path,
        tailoring: &Tailoring<'_>,
        home: &str,
        attributes: &BTreeSet<String>,
        mut idealo_columns: Vec<String>,
    ) -> Result<Self> {
        let terms = tailoring.terms;
        let shop_name =
            home.split_once("://").map_or("the shop", |(_, host)| host.trim_end_matches('/'));
        let mut files = Vec::new();
        for definition in &tailoring.channels {
            let header = if definition.channel == Channel::Idealo {
                idealo_columns = definition.header(attributes, terms, &idealo_columns);
                idealo_columns.clone()
            } else {
                definition.header(attributes, terms, &[])
            };
            for file in definition.files {
                let writer = match file.format {
                    Format::Rss => {
                        let out = Measured::buffered(folder, file.name)?;
                        FeedWriter::Rss(Rss::new(out, shop_name, home)?)
                    }
                    Format::JsonLines { types } => {
                        let out = Measured::buffered(folder, file.name)?;
                        FeedWriter::JsonLines(JsonLines::new(out, definition, types))
                    }
                    Format::Tsv | Format::Csv { .. } => {
                        let out = Measured::create(folder, file.name.as_str())?;
                        let table = Table::feed(out, definition.channel, header.clone())?;
                        FeedWriter::Table(Box::new(table))
                    }
                };
                files.push((file.name, writer));
            }
        }
        Ok(Self { files, idealo_columns })
    }

    /// Writes a row to each of a channel's files.
    pub(super) fn write(&mut self, channel: Channel, row: &Row<'_>) -> io::Result<()> {
        for (name, writer) in &mut self.files {
            if name.channel() == Some(channel) {
                match writer {
                    FeedWriter::Rss(rss) => rss.item(row)?,
                    FeedWriter::Table(table) => table.row(row)?,
                    FeedWriter::JsonLines(lines) => lines.line(row)?,
                }
            }
        }
        Ok(())
    }

    pub(super) fn finish(self) -> io::Result<BTreeMap<FileName, FileInfo>> {
        let mut infos = BTreeMap::new();
        for (name, writer) in self.files {
            let info = match writer {
                FeedWriter::Rss(rss) => Measured::close(rss.finish()?)?,
                FeedWriter::Table(table) => table.finish()?.info(),
                FeedWriter::JsonLines(lines) => Measured::close(lines.finish())?,
            };
            infos.insert(name, info);
        }
        Ok(infos)
    }
}
