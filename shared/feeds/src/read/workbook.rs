//! Reads the rows of an xlsx workbook, cell by cell.

use std::{
    ops::ControlFlow,
    panic::{AssertUnwindSafe, catch_unwind},
};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use stocktake_catalog::Advice;

use super::{
    Input, ReadError,
    columns::Vocabulary,
    encoding::MAX_ROW_BYTES,
    error::shown,
    grid::{GridRow, Line, LineSink},
    layout::{HEADER_WITHIN, find_header},
    unpack::{MAX_FILE_BYTES, Seekable, damaged},
};

/// Cells further right are ignored.
const MAX_COLUMNS: usize = 2000;

type Workbook<'a> = Xlsx<Box<dyn Seekable + 'a>>;

/// Reads the sheet called `wanted`, or else the visible one with the best header.
pub(super) fn read(
    input: Input<'_>,
    wanted: Option<&str>,
    vocabulary: &Vocabulary,
    sink: &mut LineSink<'_>,
) -> Result<(), ReadError> {
    let file = input.open()?;
    let mut workbook = guarded(|| Xlsx::new(file))?;
    let mut candidates = Vec::new();
    for sheet in sheet_names(&workbook, wanted)? {
        let mut head = Vec::new();
        each_row(&mut workbook, &sheet, &mut |row| {
            head.push(row);
            Ok(if head.len() < HEADER_WITHIN {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            })
        })?;
        if let Some((index, (known, _))) = find_header(&head, vocabulary) {
            // A template's empty sheet of headers must not win over the filled one.
            let merit = (known > 0 && index + 1 < head.len(), known);
            candidates.push((merit, sheet, head[index].line));
        }
    }
    let best = candidates.iter().map(|candidate| candidate.0).max().ok_or(ReadError::Empty)?;
    candidates.retain(|candidate| candidate.0 == best);
    let (_, sheet, header_line) = &candidates[0];
    if let Some((_, other, _)) = candidates.get(1).filter(|_| best.0) {
        return Err(ReadError::Unreadable(format!(
            "The sheets {} and {} both look like the table. {}",
            shown(sheet),
            shown(other),
            Advice::NameSheet
        )));
    }
    each_row(&mut workbook, sheet, &mut |row| match row.line.cmp(header_line) {
        std::cmp::Ordering::Less => Ok(ControlFlow::Continue(())),
        std::cmp::Ordering::Equal => sink(Line::Header(row)),
        std::cmp::Ordering::Greater => sink(Line::Row(row)),
    })
}

fn sheet_names(workbook: &Workbook<'_>, wanted: Option<&str>) -> Result<Vec<String>, ReadError> {
    let sheets =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let Some(wanted) = wanted else {
        let visible = sheets.filter(|sheet| sheet.visible == SheetVisible::Visible);
        return Ok(visible.take(100).map(|sheet| sheet.name.clone()).collect());
    };
    let mut names = sheets.map(|sheet| sheet.name.clone());
    let name = names.find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
    name.map(|name| vec![name]).ok_or_else(|| {
        ReadError::Unreadable(format!(
            "The workbook has no sheet {}. {}",
            shown(wanted),
            Advice::CorrectSheet
        ))
    })
}

fn each_row(
    workbook: &mut Workbook<'_>,
    sheet: &str,
    sink: &mut dyn FnMut(GridRow) -> Result<ControlFlow<()>, ReadError>,
) -> Result<(), ReadError> {
    let mut cells = guarded(move || Workbook::worksheet_cells_reader(workbook, sheet))?;
    let mut row = GridRow::default();
    // Any number of cells can refer to one long text, so the archive's size bounds neither sum.
    let (mut row_bytes, mut all_bytes) = (0, 0);
    loop {
        let cell = guarded(|| cells.next_cell())?;
        let line = cell.as_ref().map(|cell| u64::from(cell.get_position().0) + 1);
        if line != Some(row.line) {
            let next = GridRow { line: line.unwrap_or_default(), ..GridRow::default() };
            row_bytes = 0;
            let done = std::mem::replace(&mut row, next);
            if !done.cells.is_empty() && sink(done)?.is_break() {
                return Ok(());
            }
        }
        let Some(cell) = cell else { return Ok(()) };
        let (column, text) = (cell.get_position().1 as usize, text_of(cell.get_value()));
        (row_bytes, all_bytes) = (row_bytes + text.len(), all_bytes + text.len() as u64);
        if row_bytes > MAX_ROW_BYTES || all_bytes > MAX_FILE_BYTES {
            return Err(ReadError::TooLarge(format!(
                "In row {}, the sheet passes 1 MiB of text a row or 2 GiB in all. Shorten or split it.",
                row.line
            )));
        }
        if column < MAX_COLUMNS && !text.is_empty() {
            row.cells.resize(row.cells.len().max(column + 1), String::new());
            row.cells[column] = text;
            if matches!(cell.get_value(), DataRef::Float(_)) {
                row.numbers.push(column);
            }
        }
    }
}

/// calamine indexes and calculates with a file's numbers unchecked, so damage can make it panic.
fn guarded<T>(step: impl FnOnce() -> Result<T, calamine::XlsxError>) -> Result<T, ReadError> {
    catch_unwind(AssertUnwindSafe(step))
        .map_err(|_| damaged("a cell is out of range"))?
        .map_err(damaged)
}

fn text_of(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::SharedString(text) => text.trim().to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.trim().to_owned()
        }
        DataRef::Int(number) => number.to_string(),
        // A spreadsheet shows 15 significant digits, which hides the noise of its arithmetic.
        DataRef::Float(number) => format!("{number:.14e}").parse().unwrap_or(*number).to_string(),
        DataRef::Bool(truth) => (if *truth { "yes" } else { "no" }).to_owned(),
        DataRef::DateTime(time) if (1.0..100_000.0).contains(&time.as_f64()) => {
            let (year, month, day, hour, minute, ..) = time.to_ymd_hms_milli();
            let date = format!("{year:04}-{month:02}-{day:02}");
            if (hour, minute) == (0, 0) { date } else { format!("{date}T{hour:02}:{minute:02}") }
        }
        DataRef::DateTime(time) => time.as_f64().to_string(),
        DataRef::Error(error) => error.to_string(),
    }
}
