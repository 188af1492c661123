//! Parses sitemaps in all their forms: XML, an index, RSS, Atom or plain text, gzipped or not.

use std::{borrow::Cow, io::Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use quick_xml::{
    Reader, escape,
    events::{BytesStart, Event},
};

/// The largest sitemap, unpacked. The protocol allows 50 MiB, but some generators write more.
const MAX_BYTES: usize = 64 << 20;
/// The most addresses that are read. The protocol allows 50,000. The size limit is not enough,
/// because short addresses take many times their length in memory.
const MAX_ADDRESSES: usize = 1_000_000;
/// How many tags are examined in the search for the root element.
const MAX_TAGS_BEFORE_ROOT: usize = 200;
/// How much of each such tag is examined for its name.
const MAX_NAME_BYTES: usize = 100;
/// Parsing stops where elements are nested deeper than this.
const MAX_DEPTH: usize = 32;
/// The first bytes of gzipped data.
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// The addresses in one sitemap, as written: they may be relative, or on another host.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Sitemap {
    /// The URLs of pages.
    pub pages: Vec<String>,
    /// The URLs of further sitemaps, as a sitemap index has them.
    pub children: Vec<String>,
    /// Whether it broke off, was damaged midway or is too long, so that addresses may be missing.
    pub truncated: bool,
}

/// Why a body gave no addresses.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum SitemapError {
    /// It is something else, such as an HTML page.
    #[error("The answer is not a sitemap.")]
    NotASitemap,
    /// It passes the size limit once unpacked.
    #[error("The sitemap is larger than 64 MiB when unpacked.")]
    TooLarge,
}

impl Sitemap {
    /// Reads a sitemap, judging its form by the body alone.
    pub fn parse(body: &[u8]) -> Result<Self, SitemapError> {
        let (bytes, is_damaged) = unpack(body)?;
        let text = decode(&bytes);
        let mut sitemap = match find_root(&text) {
            Some(start) => from_xml(&text[start..]),
            None => from_lines(&text)?,
        };
        if is_damaged {
            sitemap.truncated = true;
        }
        Ok(sitemap)
    }
}

/// Removes gzip, and does so twice if a server compressed a `.gz` file again. Also returns whether
/// the compressed data was damaged, so that the end may be missing.
fn unpack(body: &[u8]) -> Result<(Cow<'_, [u8]>, bool), SitemapError> {
    let mut bytes = Cow::Borrowed(body);
    let mut is_damaged = false;
    for _ in 0..2 {
        if bytes.starts_with(&GZIP_MAGIC) {
            let mut plain = Vec::new();
            let mut reader = flate2::read::MultiGzDecoder::new(&*bytes).take(MAX_BYTES as u64 + 1);
            let result = reader.read_to_end(&mut plain);
            // Padding after the compressed data is an error too, but the document is then whole.
            if result.is_err() && !ends_with_root(&plain) {
                is_damaged = true;
            }
            bytes = Cow::Owned(plain);
        }
        if bytes.len() > MAX_BYTES {
            return Err(SitemapError::TooLarge);
        }
    }
    Ok((bytes, is_damaged))
}

fn ends_with_root(xml: &[u8]) -> bool {
    let xml = xml.trim_ascii_end();
    xml.ends_with(b"urlset>") || xml.ends_with(b"sitemapindex>")
}

/// Decodes the text. The declared encoding is only used if the bytes are not UTF-8 or UTF-16.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let encoding = match bytes {
        // In UTF-16, an ASCII character has a zero byte beside it.
        [1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, ..] => UTF_16BE,
        _ if has_invalid_utf8(bytes) => declared_encoding(bytes).unwrap_or(WINDOWS_1252),
        _ => UTF_8,
    };
    // A byte order mark overrules the guess.
    let (text, ..) = encoding.decode(bytes);
    text
}

/// Whether the bytes are not UTF-8. A last character that is merely cut off does not count.
fn has_invalid_utf8(bytes: &[u8]) -> bool {
    std::str::from_utf8(bytes).is_err_and(|error| error.error_len().is_some())
}

/// The encoding in a declaration such as `<?xml version="1.0" encoding="ISO-8859-2"?>`.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(200)];
    let attribute = memchr::memmem::find(head, b"encoding=")?;
    let label = head[attribute..].split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label(label).map(Encoding::output_encoding)
}

/// The offset of the root element. Warnings that a script printed before it are skipped. `None` if
/// there is no such element, or if the text is an HTML document.
fn find_root(text: &str) -> Option<usize> {
    let mut comment_end = 0;
    for (start, _) in text.match_indices('<').take(MAX_TAGS_BEFORE_ROOT) {
        if start < comment_end {
            continue;
        }
        let tag = &text[start + 1..];
        if tag.starts_with("!--") {
            match tag.find("-->") {
                Some(length) => comment_end = start + length,
                // The rest of the text is a comment.
                None => return None,
            }
        }
        match local_name(tag).to_ascii_lowercase().as_str() {
            "urlset" | "sitemapindex" | "rss" | "feed" | "rdf" => return Some(start),
            "html" | "head" | "body" => return None,
            _ => {}
        }
    }
    None
}

/// The name of a tag without its prefix, given the text after `<`: `urlset` for `s:urlset xmlns=`.
fn local_name(tag: &str) -> &str {
    let tag = &tag[..tag.floor_char_boundary(MAX_NAME_BYTES)];
    let name = tag.split(['>', '/', ' ', '\t', '\r', '\n']).next().unwrap_or_default();
    name.rsplit(':').next().unwrap_or_default()
}

/// Reads a text sitemap, which has one URL on each line and must begin with one.
fn from_lines(text: &str) -> Result<Sitemap, SitemapError> {
    let is_url = |line: &&str| {
        let scheme = line.split_once("://").map_or("", |(scheme, _)| scheme);
        scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https")
    };
    let lines = text.split(['\n', '\r']).map(str::trim);
    let mut lines = lines.filter(|line| !line.is_empty() && !line.starts_with('#')).peekable();
    if !lines.peek().is_some_and(is_url) {
        return Err(SitemapError::NotASitemap);
    }
    let mut addresses = lines.filter(is_url);
    let pages = addresses.by_ref().take(MAX_ADDRESSES).map(str::to_owned).collect();
    let has_more = addresses.next().is_some();
    Ok(Sitemap { pages, children: Vec::new(), truncated: has_more })
}

/// What an XML element means in a sitemap.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// The entry for a page: `url`, `item` or `entry`.
    Page,
    /// The entry for a further sitemap: `sitemap`.
    Child,
    /// The `loc` or `link` of a page.
    PageAddress,
    /// The `loc` of a further sitemap.
    ChildAddress,
    Other,
}

fn role(element: &BytesStart<'_>, parent: Option<Role>) -> Role {
    let (name, prefix) = element.name().decompose();
    // These extensions name a page's images, videos and translations, as `<image:loc>` does.
    if prefix.is_some_and(|prefix| matches!(prefix.as_ref(), "image" | "video" | "xhtml")) {
        return Role::Other;
    }
    let is = |wanted: &str| name.as_ref().eq_ignore_ascii_case(wanted);
    if parent == Some(Role::Page) && (is("loc") || is("link")) {
        Role::PageAddress
    } else if parent == Some(Role::Child) && is("loc") {
        Role::ChildAddress
    } else if is("url") || is("item") || is("entry") {
        Role::Page
    } else if is("sitemap") {
        Role::Child
    } else {
        Role::Other
    }
}

/// The `href` of an Atom link, if it leads to the entry's own page.
fn atom_link(element: &BytesStart<'_>) -> Option<String> {
    let attribute = |name| match element.try_get_attribute(name) {
        Ok(Some(attribute)) => Some(attribute.value),
        Ok(None) | Err(_) => None,
    };
    let leads_to_entry =
        element.name().as_ref() == "link" && attribute("rel").is_none_or(|rel| rel == "alternate");
    if !leads_to_entry {
        return None;
    }
    let href = attribute("href")?;
    match escape::unescape(&href) {
        Ok(unescaped) => Some(unescaped.into_owned()),
        Err(_) => Some(href.to_string()),
    }
}

/// Reads an XML sitemap, given the text from its root element on. If the XML is broken, the
/// addresses before the break are kept.
fn from_xml(xml: &str) -> Sitemap {
    let mut reader = Reader::from_str(xml);
    let config = reader.config_mut();
    config.allow_dangling_amp = true;
    config.allow_unmatched_ends = true;
    config.check_end_names = false;
    config.expand_empty_elements = true;

    let mut sitemap = Sitemap::default();
    let mut open_elements = Vec::new();
    let mut address = String::new();
    loop {
        let parent = open_elements.last().copied();
        let in_address = matches!(parent, Some(Role::PageAddress | Role::ChildAddress));
        match reader.read_event() {
            Ok(Event::Start(element)) if open_elements.len() < MAX_DEPTH => {
                let role = role(&element, parent);
                address.clear();
                if role == Role::PageAddress
                    && let Some(href) = atom_link(&element)
                {
                    address.push_str(&href);
                }
                open_elements.push(role);
            }
            Ok(Event::Text(text)) if in_address => address.push_str(&text),
            Ok(Event::CData(text)) if in_address => address.push_str(&text.replace("&amp;", "&")),
            Ok(Event::GeneralRef(name)) if in_address => {
                let written = format!("&{};", &*name);
                address.push_str(escape::unescape(&written).as_deref().unwrap_or(&written));
            }
            Ok(Event::End(element)) => {
                let url = address.trim();
                if in_address && !url.is_empty() {
                    if sitemap.pages.len() + sitemap.children.len() >= MAX_ADDRESSES {
                        return Sitemap { truncated: true, ..sitemap };
                    }
                    if parent == Some(Role::PageAddress) {
                        sitemap.pages.push(url.to_owned());
                    } else {
                        sitemap.children.push(url.to_owned());
                    }
                }
                open_elements.pop();
                if open_elements.is_empty() {
                    // If the last end tag is not the root's, tags were lost on the way.
                    sitemap.truncated = !is_root_name(xml, element.name().as_ref());
                    return sitemap;
                }
            }
            Ok(Event::Start(_) | Event::Eof) | Err(_) => {
                return Sitemap { truncated: true, ..sitemap };
            }
            Ok(_) => {}
        }
    }
}

/// Whether `name` is that of the element with which `xml` begins.
fn is_root_name(xml: &str, name: &str) -> bool {
    xml[1..].strip_prefix(name).is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    const MUG: &str = "https://shop.example/mug?a=1&b=2";
    const XML: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
        <urlset xmlns=\"http://www.sitemaps.org/schemas/sitemap/0.9\">\
        <url><loc>https://shop.example/mug?a=1&amp;b=2</loc></url></urlset>";

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    #[track_caller]
    fn assert_lists_the_mug(body: impl AsRef<[u8]>) {
        let expected = Sitemap { pages: vec![MUG.to_owned()], ..Sitemap::default() };
        assert_eq!(Sitemap::parse(body.as_ref()), Ok(expected));
    }

    #[test]
    fn gzip_is_recognised_by_its_first_bytes() {
        assert_lists_the_mug(XML);
        assert_lists_the_mug(gzip(XML.as_bytes()));
        assert_lists_the_mug(gzip(&gzip(XML.as_bytes())));
        assert_lists_the_mug([gzip(XML.as_bytes()), vec![0; 20]].concat());
    }

    #[test]
    fn what_stands_around_the_document_is_passed_over() {
        assert_lists_the_mug(format!("\u{feff}\n\n  {XML}"));
        assert_lists_the_mug(format!("<br /><b>Notice</b>: x <!-- <html> -->{XML}<p>cached"));
    }

    #[test]
    fn other_encodings_are_read() {
        assert_lists_the_mug(XML.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
        let marked = format!("\u{feff}{XML}");
        assert_lists_the_mug(marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        let latin = Sitemap::parse(b"<urlset><url><loc>/gr\xfcn</loc></url></urlset>").unwrap();
        assert_eq!(latin.pages, ["/grün"]);
    }

    #[test]
    fn an_address_is_whole_trimmed_and_unescaped() {
        for loc in [
            format!("\n  {}\n", MUG.replace('&', "&#38;")),
            format!(" <![CDATA[ {MUG} ]]> "),
            MUG.to_owned(),
        ] {
            assert_lists_the_mug(format!("<urlset><url><loc>{loc}</loc></url></urlset>"));
        }
    }

    #[test]
    fn any_namespace_will_do_but_an_image_is_not_a_page() {
        assert_lists_the_mug(XML.replace("http://www", "https://www"));
        assert_lists_the_mug(format!(
            "<s:urlset><s:url><i:image><i:loc>/a.jpg</i:loc></i:image><s:loc>{MUG}</s:loc>\
             <image:loc>/b.jpg</image:loc><xhtml:link rel='alternate' href='/de'/></s:url></s:urlset>"
        ));
    }

    #[test]
    fn an_index_gives_children() {
        let index =
            b"<sitemapindex><sitemap><loc>/s.xml?from=1&amp;to=9</loc></sitemap></sitemapindex>";
        let sitemap = Sitemap::parse(index).unwrap();
        assert_eq!((sitemap.children, sitemap.pages.len()), (vec!["/s.xml?from=1&to=9".into()], 0));
    }

    #[test]
    fn text_rss_and_atom_are_sitemaps_too() {
        assert_lists_the_mug(format!("\u{feff}\r\n{MUG} \r\n"));
        assert_lists_the_mug(format!(
            "<rss><channel><link>/</link><item><link>{MUG}</link></item></channel></rss>"
        ));
        assert_lists_the_mug(format!(
            "<feed><link href='/'/><entry><link rel='edit' href='/e'/><link href='{MUG}'/></entry></feed>"
        ));
    }

    #[test]
    fn html_and_empty_bodies_are_not() {
        for body in ["", "Not found", "<!doctype html><html><body><urlset>", "{\"a\": 1}"] {
            assert_eq!(Sitemap::parse(body.as_bytes()), Err(SitemapError::NotASitemap), "{body}");
        }
        assert_eq!(Sitemap::parse(b"<urlset/>"), Ok(Sitemap::default()));
    }

    #[test]
    fn what_came_before_a_break_is_kept() {
        let cut = XML.replace("</urlset>", "<url><loc>https://shop.example/ha");
        let packed = gzip(cut.as_bytes());
        let stray_end = XML.replace("</urlset>", "</url><url><loc>/b</loc></url></urlset>");
        for body in [cut.as_bytes(), &packed[..packed.len() - 8], stray_end.as_bytes()] {
            let sitemap = Sitemap::parse(body).unwrap();
            assert_eq!((sitemap.pages, sitemap.truncated), (vec![MUG.to_owned()], true));
        }
    }

    #[test]
    fn a_gzip_bomb_is_refused() {
        let bomb = gzip(&vec![b' '; 1 << 20]).repeat(1000);
        assert_eq!(Sitemap::parse(&bomb), Err(SitemapError::TooLarge));
    }

    #[test]
    fn a_flood_of_addresses_is_cut_off() {
        let sitemap = Sitemap::parse("http://a\n".repeat(MAX_ADDRESSES + 1).as_bytes()).unwrap();
        assert_eq!((sitemap.pages.len(), sitemap.truncated), (MAX_ADDRESSES, true));
    }

    #[test]
    fn a_flood_of_unclosed_tags_is_read_once() {
        assert_eq!(Sitemap::parse(&vec![b'<'; 4 << 20]), Err(SitemapError::NotASitemap));
    }
}
