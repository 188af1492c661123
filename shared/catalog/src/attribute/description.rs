//! Finds the tables and labelled lines in the HTML of a description.

use super::Specifications;
use crate::text;

/// The characters of a description that are looked at.
const LONGEST_HTML: usize = 40_000;
const LINE_BREAKS: [&str; 12] =
    ["br", "p", "div", "li", "ul", "ol", "h1", "h2", "h3", "h4", "h5", "h6"];

impl Specifications {
    /// Adds the tables, definition lists and labelled lines of a description in HTML or plain text.
    pub fn add_description(&mut self, html: &str) {
        let html = text::cut(html, LONGEST_HTML);
        if !html.contains([':', '：']) && !html.contains("<tr") && !html.contains("<dt") {
            return;
        }
        let (mut lines, mut rows) = (Vec::new(), Vec::new());
        for line in laid_out(html).lines().filter(|line| !line.trim().is_empty()) {
            if line.contains('\t') {
                let cells = line.trim_end_matches(' ').split_terminator('\t');
                let cells: Vec<_> = cells.map(cell_text).collect();
                // A table with one cell in a row often only frames labelled lines.
                match cells.as_slice() {
                    [only] if only.contains(": ") => lines.push(only.clone()),
                    _ => rows.push(cells),
                }
                continue;
            }
            self.add_table("", &std::mem::take(&mut rows));
            if line.contains([':', '：']) {
                lines.push(text::plain(line));
            } else {
                self.add_lines(&std::mem::take(&mut lines));
            }
        }
        self.add_table("", &rows);
        self.add_lines(&lines);
    }
}

/// The text of a cell, with commas between its lines.
fn cell_text(cell: &str) -> String {
    let lines: Vec<_> = cell.split('\r').map(text::plain).filter(|line| !line.is_empty()).collect();
    lines.join(", ")
}

/// The HTML with a line for each line or row, a tab after each cell, and a carriage return between
/// the lines of a cell. Tags within a line stay.
fn laid_out(html: &str) -> String {
    let has_tags = html.contains("</") || html.contains("<br");
    if !has_tags {
        return html.replace(['\t', '\r'], " ");
    }
    let html = html.replace(['\t', '\r', '\n'], " ");
    let mut out = String::with_capacity(html.len());
    let mut pieces = html.split('<');
    out.extend(pieces.next());
    let (mut is_in_cell, mut is_in_code) = (false, false);
    for piece in pieces {
        let (tag, after) = piece.split_once('>').unwrap_or(("", piece));
        let closes = tag.starts_with('/');
        let name = tag.trim_start_matches('/').split([' ', '/']).next().unwrap_or_default();
        match name.to_ascii_lowercase().as_str() {
            "style" | "script" => is_in_code = !closes,
            _ if is_in_code => {}
            "td" | "th" | "dt" | "dd" if closes => {
                is_in_cell = false;
                out.push('\t');
            }
            "dt" => {
                is_in_cell = true;
                out.push('\n');
            }
            "td" | "th" | "dd" => is_in_cell = true,
            "tr" => out.push('\n'),
            // A line that is no row keeps two tables apart.
            "table" | "dl" => out.push_str("\n-\n"),
            name if LINE_BREAKS.contains(&name) => out.push(if is_in_cell { '\r' } else { '\n' }),
            "" => out.push('<'),
            _ => out.extend(["<", tag, ">"]),
        }
        if !is_in_code {
            out.push_str(after);
        }
    }
    out
}
