//! Takes a file out of its gzip or zip wrapping, within limits. Bytes decide, never names.

use std::{
    fs::File,
    io::{self, BufReader, Cursor, Read, Seek, SeekFrom, Write},
    path::Path,
};

use flate2::read::MultiGzDecoder;
use tempfile::NamedTempFile;
use zip::ZipArchive;

use stocktake_catalog::Advice;

use super::{ReadError, encoding::MAX_ROW_BYTES, error::shown};

/// The largest file, packed or unpacked.
pub const MAX_FILE_BYTES: u64 = 2 << 30;
/// Real feeds shrink by a factor of 5 to 50, and bombs by 1,000.
const MAX_RATIO: u64 = 400;
/// Up to this size the ratio does not matter.
const HARMLESS_BYTES: u64 = 32 << 20;
const MAX_WRAPPINGS: usize = 3;
const MAX_MEMBERS: usize = 1000;
/// A workbook's table of distinct texts is the one part of any file that is held in memory.
const MAX_SHARED_TEXT_BYTES: u64 = 256 << 20;

pub(super) const GZIP: &[u8] = b"\x1f\x8b";
pub(super) const ZIP: &[u8] = b"PK\x03\x04";

/// Files that people mistake for ones we read, by their first bytes.
const FOREIGN: [(&[u8], &str); 9] = [
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
    (b"{\\rtf", "a text document"),
    (b"\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook"),
    (b"%PDF-", "a PDF document"),
    (b"BZh9", "a bzip2 archive"),
    (b"7z\xbc\xaf", "a 7z archive"),
    (b"Rar!", "a RAR archive"),
    (b"\xfd7zXZ", "an xz archive"),
];

/// A file to read. It is opened more than once, and never held in memory unless it already is.
#[derive(Debug, Clone, Copy)]
pub enum Input<'a> {
    /// Its bytes.
    Bytes(&'a [u8]),
    /// Its path.
    File(&'a Path),
}

pub(super) trait Seekable: Read + Seek {}
impl<T: Read + Seek> Seekable for T {}

impl<'a> Input<'a> {
    pub(super) fn open(self) -> io::Result<Box<dyn Seekable + 'a>> {
        Ok(match self {
            Self::Bytes(bytes) => Box::new(Cursor::new(bytes)),
            Self::File(path) => Box::new(BufReader::new(File::open(path)?)),
        })
    }

    pub(super) fn head(self, limit: usize) -> io::Result<Vec<u8>> {
        let mut head = Vec::new();
        self.open()?.take(limit as u64).read_to_end(&mut head)?;
        Ok(head)
    }
}

/// A file without its wrapping.
pub(super) struct Unpacked<'a> {
    original: Input<'a>,
    copy: Option<NamedTempFile>,
    pub(super) is_workbook: bool,
    /// The wrapping ended early, so the content is only the start of the file.
    pub(super) is_cut_off: bool,
}

impl<'a> Unpacked<'a> {
    /// Unwraps `original`. From an archive of several files it takes the one called `member`.
    pub(super) fn new(original: Input<'a>, member: Option<&str>) -> Result<Self, ReadError> {
        let size = original.open()?.seek(SeekFrom::End(0))?;
        if size > MAX_FILE_BYTES {
            return Err(ReadError::TooLarge("The file is larger than 2 GiB. Split it.".into()));
        }
        let allowed = (size * MAX_RATIO).clamp(HARMLESS_BYTES, MAX_FILE_BYTES);
        let mut file = Self { original, copy: None, is_workbook: false, is_cut_off: false };
        for _ in 0..=MAX_WRAPPINGS {
            let head = file.content().head(8)?;
            if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
                return Err(foreign(what));
            }
            if !head.starts_with(GZIP) && !head.starts_with(ZIP) {
                return Ok(file);
            }
            let mut copy = NamedTempFile::new()?;
            if head.starts_with(GZIP) {
                let unpacking = MultiGzDecoder::new(file.content().open()?);
                file.is_cut_off |= inflate(unpacking, &mut copy, allowed)? == Inflated::CutOff;
            } else if unzip(file.content(), member, &mut copy, allowed)? == Zip::Workbook {
                file.is_workbook = true;
                return Ok(file);
            }
            file.copy = Some(copy);
        }
        Err(ReadError::TooLarge("The file is packed more than three times. Unpack it.".into()))
    }

    pub(super) fn content(&self) -> Input<'_> {
        self.copy.as_ref().map_or(self.original, |copy| Input::File(copy.path()))
    }
}

#[derive(PartialEq)]
enum Inflated {
    Whole(u64),
    CutOff,
}

fn inflate(mut from: impl Read, to: &mut impl Write, allowed: u64) -> Result<Inflated, ReadError> {
    let mut chunk = vec![0; 1 << 16];
    let mut total = 0;
    loop {
        match from.read(&mut chunk) {
            Ok(0) => return Ok(Inflated::Whole(total)),
            Ok(read) if total + read as u64 > allowed => {
                return Err(ReadError::TooLarge(format!(
                    "The file unpacks to more than 2 GiB, or to over {MAX_RATIO} times its size. \
                     Give it unpacked, or split it."
                )));
            }
            Ok(read) => {
                total += read as u64;
                to.write_all(&chunk[..read])?;
            }
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof && total > 0 => {
                return Ok(Inflated::CutOff);
            }
            Err(error) => return Err(damaged(error)),
        }
    }
}

#[derive(PartialEq)]
enum Zip {
    Workbook,
    Copied,
}

/// Refuses an archive that is a document of another kind than a workbook.
pub(super) fn refuse_documents(input: Input<'_>) -> Result<(), ReadError> {
    let archive = ZipArchive::new(input.open()?).map_err(damaged)?;
    let has = |name: &str| archive.index_for_name(name).is_some();
    if has("content.xml") && has("mimetype") {
        Err(foreign("an OpenDocument file"))
    } else if has("word/document.xml") || has("ppt/presentation.xml") {
        Err(foreign("a Word document or a presentation"))
    } else {
        Ok(())
    }
}

fn unzip(
    input: Input<'_>,
    wanted: Option<&str>,
    to: &mut impl Write,
    mut allowed: u64,
) -> Result<Zip, ReadError> {
    refuse_documents(input)?;
    let mut archive = ZipArchive::new(input.open()?).map_err(damaged)?;
    if archive.len() > MAX_MEMBERS {
        return Err(ReadError::TooLarge(
            "The archive holds more than 1,000 files. Pack the feed alone.".into(),
        ));
    }
    let names: Vec<String> =
        archive.file_names().map(|name| name.unwrap_or_default().into_owned()).collect();
    let has = |name: &str| names.iter().any(|member| member.eq_ignore_ascii_case(name));
    let mut extract = |name: &str, mut to: &mut dyn Write| match inflate(
        archive.by_name(name).map_err(damaged)?,
        &mut to,
        allowed,
    )? {
        Inflated::Whole(size) => {
            allowed -= size;
            Ok(size)
        }
        Inflated::CutOff => Err(damaged("it ends early")),
    };
    if !has("[Content_Types].xml") {
        extract(choose_member(&names, wanted)?, to)?;
        return Ok(Zip::Copied);
    }
    // The sizes that an archive states may lie, so each part is measured before it is trusted.
    for name in &names {
        let mut texts = LongestText::default();
        let size = extract(name, &mut texts)?;
        let has_cells = name.contains("worksheets/") || name.contains("sharedStrings");
        if has_cells && texts.longest > MAX_ROW_BYTES {
            return Err(ReadError::TooLarge(
                "A cell of the workbook holds more than 1 MiB of text. Shorten it.".into(),
            ));
        }
        if size > MAX_SHARED_TEXT_BYTES && !name.contains("worksheets/") {
            return Err(ReadError::TooLarge(
                "The workbook holds more than 256 MiB of distinct text. Save it as CSV.".into(),
            ));
        }
    }
    Ok(Zip::Workbook)
}

/// Measures the longest text between two tags, which the workbook's parser would hold whole.
#[derive(Default)]
struct LongestText {
    current: usize,
    longest: usize,
}

impl Write for LongestText {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.current += memchr::memchr(b'<', bytes).unwrap_or(bytes.len());
        self.longest = self.longest.max(self.current);
        if let Some(last) = memchr::memrchr(b'<', bytes) {
            self.current = bytes.len() - last;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The one file that can be the feed, leaving aside what operating systems add to archives.
fn choose_member<'n>(names: &'n [String], wanted: Option<&str>) -> Result<&'n str, ReadError> {
    let base = |name: &str| name.rsplit(['/', '\\']).next().unwrap_or(name).to_lowercase();
    let mut files: Vec<&str> = names.iter().map(String::as_str).collect();
    files.retain(|name| !base(name).is_empty() && !base(name).starts_with('.'));
    if let Some(name) = files.iter().find(|name| Some(base(name)) == wanted.map(base)) {
        return Ok(name);
    }
    if files.len() > 1 {
        files.retain(|name| {
            base(name).rsplit_once('.').is_some_and(|(stem, extension)| {
                stem != "readme" && ["csv", "tsv", "txt", "xml", "xlsx", "gz"].contains(&extension)
            })
        });
    }
    match files[..] {
        [only] => Ok(only),
        [] => Err(ReadError::Unreadable("The archive holds no CSV, XML or xlsx file.".into())),
        [first, second, ..] => Err(ReadError::Unreadable(format!(
            "The archive holds several files, such as {} and {}. {}",
            shown(first),
            shown(second),
            Advice::NameSheet
        ))),
    }
}

fn foreign(what: &str) -> ReadError {
    ReadError::Unreadable(format!(
        "The file is {what}. Save the feed as CSV, XML or xlsx; gzip and zip are fine too."
    ))
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> ReadError {
    ReadError::Unreadable(format!(
        "The archive or workbook is damaged or cut off ({cause}). Export it again."
    ))
}
