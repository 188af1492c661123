//! An opened file of any kind, and the rows of one that is a table.

use std::{cell::OnceCell, io::Read, ops::ControlFlow};

use encoding_rs::Encoding;

use super::{
    ImportSettings, Input, ReadError,
    columns::Vocabulary,
    delimited::Lines,
    encoding::{Charset, Text},
    export::{Export, Storefront},
    layout,
    unpack::Unpacked,
    workbook,
};

/// A row of cells, each trimmed.
#[derive(Debug, Default)]
pub(super) struct GridRow {
    pub(super) line: u64,
    pub(super) cells: Vec<String>,
    /// The cells that a workbook holds as numbers, whose dot is certainly decimal.
    pub(super) numbers: Vec<usize>,
    /// It is the file's last, and no line end follows it.
    pub(super) unterminated: bool,
}

/// A part of a table. The header comes first, once.
pub(super) enum Line {
    Header(GridRow),
    Row(GridRow),
    Broken { line: u64, reason: String },
}

/// Takes a table's parts until it has enough.
pub(super) type LineSink<'s> = dyn FnMut(Line) -> Result<ControlFlow<()>, ReadError> + 's;

/// What a file holds once it is unpacked.
pub(super) enum Format {
    Workbook,
    Markup(Charset),
    Delimited(Charset),
}

/// A file that is ready to be read, any number of times.
pub(super) struct Document<'a> {
    pub(super) file: Unpacked<'a>,
    pub(super) format: Format,
    pub(super) vocabulary: Vocabulary,
    /// The shop that an export's links are built for.
    pub(super) storefront: Option<&'a Storefront>,
    /// Its rows, once it has been read and has turned out to be an export.
    pub(super) export: OnceCell<Export>,
    sheet: Option<&'a str>,
}

impl<'a> Document<'a> {
    /// Opens a file that a server may have labelled with `charset`.
    pub(super) fn open(
        input: Input<'a>,
        settings: &'a ImportSettings,
        charset: Option<&str>,
    ) -> Result<Self, ReadError> {
        let sheet = settings.sheet.as_deref();
        let file = Unpacked::new(input, sheet)?;
        let labelled = charset.and_then(|label| Encoding::for_label(label.as_bytes()));
        let format = if file.is_workbook {
            Format::Workbook
        } else {
            let charset = Charset::detect(file.content(), settings.encoding().or(labelled))?;
            let mut start = Vec::new();
            charset.open(file.content())?.take(1 << 14).read_to_end(&mut start)?;
            text_format(&String::from_utf8_lossy(&start), charset)?
        };
        let vocabulary = Vocabulary::new(settings);
        Ok(Self { file, format, vocabulary, storefront: None, export: OnceCell::new(), sheet })
    }

    /// A sentence on the encoding, if it is a guess.
    pub(super) fn doubt(&self) -> Option<String> {
        match &self.format {
            Format::Markup(charset) | Format::Delimited(charset) => charset.doubt.clone(),
            Format::Workbook => None,
        }
    }

    pub(super) fn text(&self, charset: &Charset) -> Result<Text<'_>, ReadError> {
        Ok(charset.open(self.file.content())?)
    }

    /// Gives each part of the table to `sink`, and then the line in which it is cut off, if it is.
    pub(super) fn lines(&self, sink: &mut LineSink<'_>) -> Result<Option<u64>, ReadError> {
        let charset = match &self.format {
            Format::Delimited(charset) => charset,
            Format::Workbook => {
                workbook::read(self.file.content(), self.sheet, &self.vocabulary, sink)?;
                return Ok(None);
            }
            Format::Markup(_) => {
                return Err(ReadError::Unreadable(
                    "The file is XML or HTML, not a table. Save it as CSV or xlsx.".into(),
                ));
            }
        };
        let (header, mut rows) =
            layout::open_table(Lines::new(self.text(charset)?), &self.vocabulary)?;
        let names = header.cells.clone();
        let mut flow = sink(Line::Header(header))?;
        while flow.is_continue()
            && let Some(mut line) = rows.next()?
        {
            if let Line::Row(row) = &mut line {
                if row.unterminated && self.file.is_cut_off {
                    return Ok(Some(row.line));
                }
                if row.cells == names || row.cells.iter().all(String::is_empty) {
                    continue;
                }
                row.cells.iter_mut().for_each(unguard);
            }
            flow = sink(line)?;
        }
        Ok(rows.cut_off_at)
    }
}

fn text_format(start: &str, charset: Charset) -> Result<Format, ReadError> {
    let mut start = start.trim_start();
    if start.starts_with("```") {
        start = start.split_once('\n').map_or("", |(_, rest)| rest.trim_start());
    }
    let refuse = |what: &str| {
        Err(ReadError::Unreadable(format!("The file is {what}. Give a CSV, XML or xlsx file.")))
    };
    let controls = start.chars().filter(|&c| c.is_control() && !c.is_whitespace()).count();
    if controls > 8 && controls > start.len() / 30 {
        refuse("not text")
    } else if start.trim_start_matches(['[', ' ', '\n']).starts_with('{') {
        refuse("JSON")
    } else if start.starts_with('<') {
        Ok(Format::Markup(charset))
    } else {
        Ok(Format::Delimited(charset))
    }
}

/// Undoes what keeps a spreadsheet from taking text for a formula or number: `'=1` and `="007"`.
fn unguard(cell: &mut String) {
    if cell.starts_with('\'') && cell.trim_start_matches('\'').starts_with(['=', '+', '-', '@']) {
        cell.remove(0);
    } else if let Some(text) = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'))
        && !text.contains('"')
    {
        *cell = text.to_owned();
    }
}
