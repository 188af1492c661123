//! Splits CSV and its relatives into rows.
//!
//! The `csv` crate lets one stray quote swallow the rows after it, and takes the quotes in
//! `a, "b, c"` as text. Both are common in feeds, so rows are split here.

use std::{
    collections::VecDeque,
    io::{self, BufRead},
};

use super::{
    ReadError,
    encoding::{MAX_ROW_BYTES, Text},
    error::shown,
    grid::{GridRow, Line},
};

/// How many bytes may be searched in vain for closing quotes before cells stop spanning lines.
/// It keeps the time linear whatever the file holds.
const MAX_WASTED_BYTES: usize = 64 << 20;

/// A file's lines, with a look ahead.
pub(super) struct Lines<'a> {
    text: Text<'a>,
    ahead: VecDeque<(u64, String)>,
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: Text<'a>) -> Self {
        Self { text, ahead: VecDeque::new() }
    }

    /// The line `index` lines ahead, with its number and its line end.
    pub(super) fn peek(&mut self, index: usize) -> Result<Option<&(u64, String)>, ReadError> {
        while self.ahead.len() <= index {
            let number = self.text.line();
            let mut line = String::new();
            self.text.begin_row();
            match self.text.read_line(&mut line) {
                Ok(0) => break,
                Ok(_) => self.ahead.push_back((number, line)),
                Err(error) if error.kind() == io::ErrorKind::FileTooLarge => {
                    return Err(ReadError::TooLarge(format!(
                        "Line {number} is longer than 1 MiB. Check that the file is a feed."
                    )));
                }
                Err(error) => return Err(error.into()),
            }
        }
        Ok(self.ahead.get(index))
    }

    pub(super) fn skip(&mut self, count: usize) {
        self.ahead.drain(..count);
    }
}

/// What a quote in a quoted cell means when neither a quote nor the cell's end follows it.
#[derive(Clone, Copy, PartialEq)]
enum InnerQuote {
    Fault,
    Text,
}

/// The state after a line.
#[derive(PartialEq)]
enum Split {
    Done,
    InsideQuotes,
    StrayQuote,
}

/// Adds a line's cells to `cells`. If `resume` is set, the last of them is still open.
fn split(
    line: &str,
    separator: char,
    resume: bool,
    inner: InnerQuote,
    cells: &mut Vec<String>,
) -> Split {
    let is_padding = |c: char| c != separator && c.is_whitespace();
    let mut rest = line;
    let mut open = if resume { cells.pop() } else { None };
    loop {
        if open.is_none()
            && !(separator == '\t' && starts_list(rest))
            && let Some(quoted) = rest.trim_start_matches(is_padding).strip_prefix('"')
        {
            (open, rest) = (Some(String::new()), quoted);
        }
        let Some(mut cell) = open.take() else {
            let (cell, after) =
                rest.split_once(separator).map_or((rest, None), |(c, a)| (c, Some(a)));
            cells.push(cell.trim().to_owned());
            let Some(after) = after else { return Split::Done };
            rest = after;
            continue;
        };
        let Some((text, after)) = rest.split_once('"') else {
            cells.push(cell + rest);
            return Split::InsideQuotes;
        };
        cell.push_str(text);
        let next = after.trim_start_matches(is_padding);
        if next.is_empty() || next.starts_with(separator) {
            cells.push(if cell.trim().len() == cell.len() { cell } else { cell.trim().to_owned() });
            let Some(next) = next.strip_prefix(separator) else { return Split::Done };
            rest = next;
        } else if after.starts_with('"') || inner == InnerQuote::Text {
            cell.push('"');
            rest = after.strip_prefix('"').unwrap_or(after);
            open = Some(cell);
        } else {
            return Split::StrayQuote;
        }
    }
}

/// Whether a tab-separated cell starts like `"Light, strong",Red` or `"Size: EU":42`. Its quotes are
/// then those of its first value, and not of the cell.
fn starts_list(rest: &str) -> bool {
    let cell = rest.split('\t').next().unwrap_or_default().trim();
    let Some(mut inside) = cell.strip_prefix('"') else { return false };
    while let Some((_, after)) = inside.split_once('"') {
        match after.strip_prefix('"') {
            Some(more) => inside = more,
            None => return after.trim_start().starts_with([',', ':']),
        }
    }
    false
}

/// The cells of one line, read as leniently as possible.
pub(super) fn cells_of(line: &str, separator: char) -> Vec<String> {
    let mut cells = Vec::new();
    split(line, separator, false, InnerQuote::Text, &mut cells);
    cells
}

/// The rows below a header.
pub(super) struct Rows<'a> {
    lines: Lines<'a>,
    separator: char,
    /// How many cells the header has.
    width: usize,
    /// How many cells most rows have; a separator at each row's end makes it differ.
    usual_width: usize,
    wasted: usize,
    cells_left_out: bool,
    /// A quote was open at the end of the file, and no whole row has come since.
    open_at_end: bool,
    /// The line in which the file seems to be cut off.
    pub(super) cut_off_at: Option<u64>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(lines: Lines<'a>, separator: char, width: usize, usual_width: usize) -> Self {
        let (cells_left_out, open_at_end) = (false, false);
        Self {
            lines,
            separator,
            width,
            usual_width,
            wasted: 0,
            cells_left_out,
            open_at_end,
            cut_off_at: None,
        }
    }

    pub(super) fn next(&mut self) -> Result<Option<Line>, ReadError> {
        let number = loop {
            let Some((number, text)) = self.lines.peek(0)? else { return Ok(None) };
            let (number, text) = (*number, text.trim());
            let is_remark = text.starts_with("```")
                || (text.starts_with('#') && !text.contains(self.separator));
            if !text.is_empty() && !is_remark {
                break number;
            }
            self.lines.skip(1);
        };
        let (cells, count) = match self.quoted_row()? {
            Some((cells, count)) => (Ok(cells), count),
            None => (self.misquoted_row(&self.lines.ahead[0].1), 1),
        };
        let unterminated = !self.lines.ahead[count - 1].1.ends_with('\n');
        self.lines.skip(count);
        let row = cells.and_then(|cells| self.fit(cells, unterminated));
        self.open_at_end &= !row.as_ref().is_ok_and(|cells| cells.len() >= self.width);
        if self.open_at_end || (unterminated && row.is_err()) {
            self.cut_off_at.get_or_insert(number);
        } else {
            self.cut_off_at = None;
        }
        Ok(Some(match row {
            Ok(cells) => {
                Line::Row(GridRow { line: number, cells, unterminated, ..GridRow::default() })
            }
            Err(reason) => Line::Broken { line: number, reason },
        }))
    }

    /// The next row by RFC 4180, and how many lines it takes.
    fn quoted_row(&mut self) -> Result<Option<(Vec<String>, usize)>, ReadError> {
        let mut cells = Vec::with_capacity(self.width);
        let (mut count, mut bytes) = (0, 0);
        let (separator, width) = (self.separator, self.width);
        loop {
            let Some((_, line)) = self.lines.peek(count)? else {
                self.open_at_end = true;
                break;
            };
            let state = split(line, separator, count > 0, InnerQuote::Fault, &mut cells);
            (count, bytes) = (count + 1, bytes + line.len());
            if state == Split::Done {
                // Two stray quotes can pair up across lines that are each a row of their own.
                let is_row = |(_, line): &(u64, String)| {
                    line.split(separator).count() >= width && line.contains("://")
                };
                if count == 1 || !self.lines.ahead.iter().take(count).all(is_row) {
                    return Ok(Some((cells, count)));
                }
            }
            if state != Split::InsideQuotes
                || bytes > MAX_ROW_BYTES
                || self.wasted > MAX_WASTED_BYTES
            {
                break;
            }
        }
        self.wasted += bytes;
        Ok(None)
    }

    /// Reads a line whose quotes break the rules, if some reading gives the header's width.
    fn misquoted_row(&self, line: &str) -> Result<Vec<String>, String> {
        let mut cells = Vec::new();
        let state = split(line, self.separator, false, InnerQuote::Text, &mut cells);
        if state == Split::Done && cells.len() == self.usual_width {
            return Ok(cells);
        }
        // Google's tab-separated format has no quoting, so there a lone quote is only text.
        let plain: Vec<_> = line.split(self.separator).map(|cell| cell.trim().to_owned()).collect();
        let is_closed = |cell: &String| !cell.starts_with('"') || cell[1..].contains('"');
        let may_be_text = self.separator == '\t' && line.ends_with('\n');
        if plain.len() == self.usual_width && (may_be_text || plain.iter().all(is_closed)) {
            return Ok(plain);
        }
        Err(format!(
            "A quote is not closed within 1 MiB in the row that starts with {}. Close it, and \
             double each quote inside a quoted cell.",
            shown(line)
        ))
    }

    /// Refuses a row whose cells cannot be in their columns.
    fn fit(&mut self, cells: Vec<String>, unterminated: bool) -> Result<Vec<String>, String> {
        let (found, width) = (cells.len(), self.width);
        let is_filled = |cell: &String| !cell.is_empty();
        let fits = if found > width {
            found == self.usual_width && !cells[width..].iter().any(is_filled)
        } else {
            // Some programs leave out a row's empty last cells.
            found >= width.min(self.usual_width) || !unterminated || self.cells_left_out
        };
        if fits || !cells.iter().any(is_filled) {
            self.cells_left_out |= found < width && found > width / 2;
            return Ok(cells);
        }
        let fix =
            if found > width { " Put quotes around cells that hold the separator." } else { "" };
        Err(format!(
            "The row that starts with {} has {found} cells, but the header has {width}.{fix}",
            shown(&cells[0])
        ))
    }
}
