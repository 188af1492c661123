//! Finds a file's encoding and decodes it as it is read.

use std::io::{self, BufRead, BufReader, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use stocktake_catalog::Advice;

use super::{Input, error::shown};

const CHUNK: usize = 1 << 16;
/// The most bytes in one row, or in one XML item.
pub(super) const MAX_ROW_BYTES: usize = 1 << 20;

/// How a file's bytes become text.
#[derive(Debug, Clone)]
pub(super) struct Charset {
    encoding: &'static Encoding,
    /// A sentence, if the file gave no certain sign and the encoding is a guess.
    pub(super) doubt: Option<String>,
}

impl Charset {
    /// Believes, in this order: a byte-order mark, bytes that are valid UTF-8, the `named`
    /// encoding, the XML declaration, and at last statistics.
    pub(super) fn detect(input: Input<'_>, named: Option<&'static Encoding>) -> io::Result<Self> {
        let sure = |encoding| Ok(Self { encoding, doubt: None });
        let head = input.head(1024)?;
        if let Some(encoding) = utf_16(&head) {
            return sure(encoding);
        }
        let survey = Survey::of(input)?;
        let Some((line, example)) = survey.first_stray else {
            return sure(UTF_8);
        };
        let is_legacy = |encoding: &&'static Encoding| encoding.output_encoding() != UTF_8;
        if let Some(encoding) = named.filter(is_legacy).or(declared(&head).filter(is_legacy)) {
            return sure(encoding);
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&survey.sample, false);
        let guess = detector.guess(None, Utf8Detection::Deny);
        // Text in a multi-byte code page often passes for UTF-8 by chance; Western text hardly does.
        let needed = if guess == WINDOWS_1252 { survey.strays.div_ceil(10) } else { survey.strays };
        let is_mixed = survey.sequences >= needed || head.starts_with(b"\xef\xbb\xbf");
        let (encoding, strays) = if is_mixed { (UTF_8, WINDOWS_1252) } else { (guess, guess) };
        let doubt = format!(
            "Line {line} is not UTF-8, so its encoding was taken to be {}, which gives {}. {}",
            strays.name(),
            shown(&strays.decode_without_bom_handling(&example).0),
            Advice::SetEncoding
        );
        Ok(Self { encoding, doubt: Some(doubt) })
    }

    pub(super) fn open<'a>(&self, input: Input<'a>) -> io::Result<Text<'a>> {
        Ok(Text {
            source: input.open()?,
            decoder: self.encoding.new_decoder_with_bom_removal(),
            raw: Vec::new(),
            buffer: Vec::new(),
            position: 0,
            after_return: false,
            ended: false,
            line: 1,
            allowance: MAX_ROW_BYTES,
        })
    }
}

/// Decodes a small text file, however it was saved. Lines end in `\n`.
pub fn decode_text(bytes: &[u8]) -> io::Result<String> {
    let input = Input::Bytes(bytes);
    let mut reader = Charset::detect(input, None)?.open(input)?;
    reader.allowance = usize::MAX;
    let mut text = String::new();
    reader.read_to_string(&mut text)?;
    Ok(text)
}

/// UTF-16 shows by its mark, or by the zero beside each ASCII letter.
fn utf_16(head: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return (encoding != UTF_8).then_some(encoding);
    }
    let pairs = || head.chunks_exact(2).take(16);
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(zero, _)| {
            pairs().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > 8
        })
        .map(|(_, encoding)| encoding)
}

fn declared(head: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(head);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes())
}

/// How much of a whole file is UTF-8. A first accent may come after megabytes of ASCII.
#[derive(Default)]
struct Survey {
    /// Valid sequences of several bytes.
    sequences: usize,
    /// Runs of bytes that are not UTF-8.
    strays: usize,
    /// The first of them: its line, and the text around it.
    first_stray: Option<(u64, Vec<u8>)>,
    /// The first lines that hold them.
    sample: Vec<u8>,
}

impl Survey {
    fn of(input: Input<'_>) -> io::Result<Self> {
        let mut survey = Self::default();
        let mut reader = BufReader::with_capacity(CHUNK, input.open()?);
        let mut bytes = Vec::new();
        let mut line = 1;
        while survey.sample.len() < CHUNK
            && reader.by_ref().take(CHUNK as u64).read_until(b'\n', &mut bytes)? > 0
        {
            let whole = whole_characters(&bytes);
            survey.add(line, &bytes[..whole]);
            line += u64::from(bytes.ends_with(b"\n"));
            bytes.drain(..whole);
        }
        survey.add(line, &bytes);
        Ok(survey)
    }

    fn add(&mut self, line: u64, bytes: &[u8]) {
        if bytes.is_ascii() {
            return;
        }
        let before = self.strays;
        for chunk in bytes.utf8_chunks() {
            self.sequences += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
            self.strays += usize::from(!chunk.invalid().is_empty());
        }
        if self.strays > before {
            self.sample.extend(bytes);
            self.first_stray.get_or_insert_with(|| {
                let at = Encoding::utf8_valid_up_to(bytes);
                let word = bytes[..at].iter().rev().take_while(|b| b.is_ascii_alphabetic()).count();
                (line, bytes[at - word..].iter().copied().take(24).collect())
            });
        }
    }
}

/// The length of `bytes` without a UTF-8 character that is only begun at their end.
fn whole_characters(bytes: &[u8]) -> usize {
    (bytes.len().saturating_sub(3)..bytes.len())
        .find(|&start| {
            std::str::from_utf8(&bytes[start..])
                .is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
        })
        .unwrap_or(bytes.len())
}

/// A file as UTF-8 without NULs, whose lines end in `\n`. It fails with
/// [`io::ErrorKind::FileTooLarge`] when a row passes [`MAX_ROW_BYTES`].
pub(super) struct Text<'a> {
    source: Box<dyn super::unpack::Seekable + 'a>,
    decoder: Decoder,
    raw: Vec<u8>,
    buffer: Vec<u8>,
    position: usize,
    after_return: bool,
    ended: bool,
    line: u64,
    allowance: usize,
}

impl Text<'_> {
    /// The line of the next byte.
    pub(super) fn line(&self) -> u64 {
        self.line
    }

    /// Says that a new row begins.
    pub(super) fn begin_row(&mut self) {
        self.allowance = MAX_ROW_BYTES;
    }

    fn decode_more(&mut self) -> io::Result<()> {
        self.ended = self.source.by_ref().take(CHUNK as u64).read_to_end(&mut self.raw)? < CHUNK;
        let mut decoded = String::with_capacity(self.raw.len() * 3 + 16);
        if self.decoder.encoding() == UTF_8 {
            let whole = if self.ended { self.raw.len() } else { whole_characters(&self.raw) };
            for chunk in self.raw[..whole].utf8_chunks() {
                decoded.push_str(chunk.valid());
                decoded.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            }
            self.raw.drain(..whole);
        } else {
            // The capacity holds the worst case, so all of `raw` is consumed.
            let _ = self.decoder.decode_to_string(&self.raw, &mut decoded, self.ended);
            self.raw.clear();
        }
        self.buffer = decoded.replace('\u{feff}', "").into_bytes();
        self.position = 0;
        let after_return = &mut self.after_return;
        self.buffer.retain_mut(|byte| {
            let follows_return = std::mem::replace(after_return, *byte == b'\r');
            if *after_return {
                *byte = b'\n';
                return true;
            }
            // 0x1A is the end-of-file mark of old Windows programs.
            !(matches!(*byte, 0 | 0x1a) || follows_return && *byte == b'\n')
        });
        Ok(())
    }
}

impl BufRead for Text<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.allowance == 0 {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        while self.position == self.buffer.len() && !self.ended {
            self.decode_more()?;
        }
        Ok(&self.buffer[self.position..])
    }

    fn consume(&mut self, amount: usize) {
        let consumed = &self.buffer[self.position..self.position + amount];
        self.line += memchr::memchr_iter(b'\n', consumed).count() as u64;
        self.position += amount;
        self.allowance = self.allowance.saturating_sub(amount);
    }
}

impl Read for Text<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(into)?;
        self.consume(read);
        Ok(read)
    }
}
