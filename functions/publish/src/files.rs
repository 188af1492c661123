//! The files of a publication while they are written.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs::File,
    io::{self, BufWriter, Write},
    path::Path,
};

use serde::Serialize;
use stocktake_catalog::Channel;
use stocktake_feeds::write::{self, Row, Rss, Table};
use stocktake_ports::Result;
use stocktake_records::{
    publication::{FileInfo, FileName},
    shop::Shop,
};
use xxhash_rust::xxh3::Xxh3Default;

/// A file that learns its size and hash as it is written.
pub(crate) struct Measured {
    file: File,
    hash: Box<Xxh3Default>,
    size: u64,
}

impl Measured {
    pub(crate) fn create(folder: &Path, name: FileName) -> io::Result<Self> {
        Ok(Self { file: File::create(folder.join(name.as_str()))?, hash: Box::default(), size: 0 })
    }

    pub(crate) fn buffered(folder: &Path, name: FileName) -> io::Result<BufWriter<Self>> {
        Ok(BufWriter::with_capacity(1 << 16, Self::create(folder, name)?))
    }

    fn info(&self) -> FileInfo {
        FileInfo { size: self.size, etag: format!("{:032x}", self.hash.digest128()) }
    }

    pub(crate) fn close(mut file: BufWriter<Self>) -> io::Result<FileInfo> {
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
pub(crate) fn write_line(out: &mut impl Write, value: &impl Serialize) -> Result<()> {
    serde_json::to_writer(&mut *out, value).map_err(io::Error::from)?;
    Ok(out.write_all(b"\n")?)
}

/// The feeds of all channels.
pub(crate) struct Feeds {
    rss: Rss<BufWriter<Measured>>,
    tables: BTreeMap<Channel, (FileName, Table<Measured>)>,
    pub(crate) idealo_columns: Vec<String>,
}

impl Feeds {
    /// Begins the feeds for offers that have these `attributes`. `home` is the shop's address.
    pub(crate) fn create(
        folder: &Path,
        shop: &Shop,
        home: &str,
        attributes: &BTreeSet<String>,
        mut idealo_columns: Vec<String>,
    ) -> Result<Self> {
        let terms = shop.settings.idealo.as_ref();
        let mut tables = BTreeMap::new();
        for (channel, name) in [
            (Channel::Google, FileName::GoogleTsv),
            (Channel::Meta, FileName::Meta),
            (Channel::Idealo, FileName::Idealo),
        ] {
            let columns = write::columns(channel, attributes, terms, &idealo_columns);
            match (channel, terms) {
                (Channel::Idealo, None) => continue,
                (Channel::Idealo, Some(_)) => idealo_columns.clone_from(&columns),
                _ => {}
            }
            let table = Table::feed(Measured::create(folder, name)?, channel, columns)?;
            tables.insert(channel, (name, table));
        }
        let name =
            home.split_once("://").map_or("the shop", |(_, host)| host.trim_end_matches('/'));
        let rss = Rss::new(Measured::buffered(folder, FileName::GoogleXml)?, name, home)?;
        Ok(Self { rss, tables, idealo_columns })
    }

    pub(crate) fn channels(&self) -> Vec<Channel> {
        self.tables.keys().copied().collect()
    }

    pub(crate) fn write(&mut self, channel: Channel, row: &Row<'_>) -> io::Result<()> {
        if channel == Channel::Google {
            self.rss.item(row)?;
        }
        self.tables.get_mut(&channel).map_or(Ok(()), |(_, table)| table.row(row))
    }

    pub(crate) fn finish(self) -> io::Result<BTreeMap<FileName, FileInfo>> {
        let mut files =
            BTreeMap::from([(FileName::GoogleXml, Measured::close(self.rss.finish()?)?)]);
        for (name, table) in self.tables.into_values() {
            files.insert(name, table.finish()?.info());
        }
        Ok(files)
    }
}
