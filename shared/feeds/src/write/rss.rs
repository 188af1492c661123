//! Google's feed as RSS 2.0.

use std::io::{self, Write};

use quick_xml::escape::partial_escape;

use super::{
    Row, link,
    row::{one_line, parts_of},
    shipping,
};

/// Writes the items of a feed. Give it a buffered writer.
pub struct Rss<W: Write> {
    out: W,
}

impl<W: Write> Rss<W> {
    /// Starts the feed of the shop with this name and address.
    pub fn new(mut out: W, shop: &str, address: &str) -> io::Result<Self> {
        let shop = partial_escape(one_line(shop));
        let address = partial_escape(link::encode(address).unwrap_or_default());
        write!(
            out,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
             <rss version=\"2.0\" xmlns:g=\"http://base.google.com/ns/1.0\">\n<channel>\n\
             <title>{shop}</title>\n<link>{address}</link>\n\
             <description>The products of {shop}</description>\n"
        )?;
        Ok(Self { out })
    }

    /// Writes an offer.
    pub fn item(&mut self, row: &Row<'_>) -> io::Result<()> {
        self.out.write_all(b"<item>\n")?;
        for (name, value) in row.cells() {
            self.out.write_all(b"  ")?;
            match parts_of(name) {
                [] if matches!(name, "title" | "link" | "description") => {
                    self.element("", name, value)?;
                }
                [] => self.element("g:", name, value)?,
                parts => {
                    write!(self.out, "<g:{name}>")?;
                    for (part, value) in parts.iter().zip(value.splitn(parts.len(), ':')) {
                        let is_postal = *part == "region" && shipping::is_postal_code(value);
                        let part = if is_postal { "postal_code" } else { part };
                        if !value.is_empty() {
                            self.element("g:", part, value)?;
                        }
                    }
                    write!(self.out, "</g:{name}>")?;
                }
            }
            self.out.write_all(b"\n")?;
        }
        self.out.write_all(b"</item>\n")
    }

    fn element(&mut self, prefix: &str, name: &str, text: &str) -> io::Result<()> {
        ["<", prefix, name, ">", &partial_escape(text), "</", prefix, name, ">"]
            .iter()
            .try_for_each(|piece| self.out.write_all(piece.as_bytes()))
    }

    /// Ends the feed, and gives the writer back.
    pub fn finish(mut self) -> io::Result<W> {
        self.out.write_all(b"</channel>\n</rss>\n")?;
        Ok(self.out)
    }
}
