//! Reads a whole feed: offers and bad rows one by one, and at last whether it was whole.

use std::{
    collections::{HashMap, hash_map},
    ops::ControlFlow,
};

use jiff::Timestamp;
use stocktake_catalog::Offer;
use url::Url;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use stocktake_catalog::Advice;

use super::{
    BadRow, ImportSettings, Input, ReadError, Storefront,
    conventions::Survey,
    entry::{self, Entry},
    error::shown,
    grid::Document,
    offer::Interpreter,
    remarks::{Remark, Remarks},
};

/// The most rows in a feed. Each costs some 30 bytes of memory, for finding repeated ids.
const MAX_ROWS: u64 = 3_000_000;

/// What is known about a feed from outside it.
#[derive(Debug, Clone, Copy)]
pub struct Context<'a> {
    /// The shop's settings.
    pub settings: &'a ImportSettings,
    /// The time, which decides whether a dated sale is on.
    pub now: Timestamp,
    /// The address against which links like `/mug` are resolved.
    pub base: Option<&'a Url>,
    /// The charset that the server named.
    pub charset: Option<&'a str>,
}

impl<'a> Context<'a> {
    /// The context of a file of which nothing else is known.
    pub fn new(settings: &'a ImportSettings, now: Timestamp) -> Self {
        Self { settings, now, base: None, charset: None }
    }
}

/// What one row or item gave.
#[derive(Debug)]
pub enum Row {
    /// An offer with a title, link, price and currency, and an id that no earlier row had.
    Offer(Box<Offer>),
    /// Nothing.
    Bad(BadRow),
    /// An offer that is sold out and has no price. It shows that the goods are no longer on sale.
    Withdrawn(Box<Offer>),
}

/// What is known after the last row.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// A sentence, unless the file was read to its end. Only without one is an offer's absence
    /// evidence.
    pub cut_off: Option<String>,
    /// Sentences on what was guessed or left out.
    pub remarks: Vec<String>,
}

/// Reads a feed in any format, and gives each row to `sink` until that breaks off. An export
/// without links is refused with [`Advice::GiveShopAddress`].
pub fn read_feed(
    input: Input<'_>,
    context: &Context<'_>,
    sink: impl FnMut(Row) -> ControlFlow<()>,
) -> Result<Summary, ReadError> {
    read_feed_of(None, input, context, sink)
}

/// Like [`read_feed`], but an export gets links to the `storefront`.
pub fn read_feed_of(
    storefront: Option<&Storefront>,
    input: Input<'_>,
    context: &Context<'_>,
    mut sink: impl FnMut(Row) -> ControlFlow<()>,
) -> Result<Summary, ReadError> {
    let mut document = Document::open(input, context.settings, context.charset)?;
    document.storefront = storefront;
    let mut reading = Reading {
        interpreter: Interpreter {
            context,
            survey: Survey::new(&document),
            remarks: Remarks::default(),
        },
        seen: HashMap::new(),
        bad_last_line: None,
    };
    let (mut rows, mut stopped) = (0, false);
    let scanned = entry::scan(&document, &mut |entry| {
        rows += 1;
        let row = entry.map_or_else(|bad| Some(Row::Bad(bad)), |entry| reading.row(&entry));
        stopped = rows > MAX_ROWS || row.is_some_and(|row| sink(row).is_break());
        if stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    if rows > MAX_ROWS {
        return Err(ReadError::TooLarge("The feed has more than 3,000,000 rows. Split it.".into()));
    }
    let cut_off = match scanned.cut_off_at.or(reading.bad_last_line) {
        Some(line) => Some(format!(
            "The feed is cut off or broken in line {line}, so offers may be missing. Export it again."
        )),
        None if document.file.is_cut_off => {
            Some("The packed feed is cut off, so offers may be missing. Export it again.".into())
        }
        None => stopped.then(|| "The feed was not read to its end.".into()),
    };
    let remarks = document.doubt().into_iter().chain(scanned.remarks);
    let remarks = remarks.chain(reading.interpreter.remarks.into_sentences());
    Ok(Summary { cut_off, remarks: remarks.chain(unused_remark(&scanned.unused)).collect() })
}

fn unused_remark(names: &[String]) -> Option<String> {
    let shown: Vec<_> = names.iter().take(10).map(|name| shown(name)).collect();
    let more = if names.len() > shown.len() { " and more" } else { "" };
    (!names.is_empty())
        .then(|| format!("No channel knows {}{more}. {}", shown.join(", "), Advice::UseColumn))
}

/// Whether a row is what a program prints when it dies in the middle of an export.
fn is_server_error(entry: &Entry) -> bool {
    const SIGNS: [&str; 9] = [
        "error",
        "exception",
        "traceback",
        "fehler",
        "exhausted",
        "exceeded",
        "timed out",
        "time-out",
        "<html",
    ];
    let has_sign = |text: &str| SIGNS.iter().any(|sign| text.to_lowercase().contains(sign));
    !entry.values.iter().any(|(_, text)| text.starts_with("http"))
        && entry.values.iter().any(|(_, text)| has_sign(text))
}

struct Reading<'a> {
    interpreter: Interpreter<'a>,
    /// By the hash of an id: the line that had it first, and the hash of that line's values.
    seen: HashMap<u64, (u64, u64)>,
    /// Where the file breaks off: at a bad row without a line end, which is most likely only half a
    /// row, or at a server's error that no offer follows.
    bad_last_line: Option<u64>,
}

impl Reading<'_> {
    fn row(&mut self, entry: &Entry) -> Option<Row> {
        let line = entry.line;
        let offer = match self.interpreter.offer(entry) {
            Ok(offer) => offer?,
            Err(reason) => {
                if entry.unterminated || is_server_error(entry) {
                    self.bad_last_line.get_or_insert(line);
                }
                return Some(Row::Bad(BadRow { line, id: entry.id(), reason }));
            }
        };
        self.bad_last_line = None;
        if offer.price.is_none() {
            return Some(Row::Withdrawn(Box::new(offer)));
        }
        let mut hasher = Xxh3::new();
        for (_, value) in &entry.values {
            hasher.update(value.as_bytes());
            hasher.update(&[0]);
        }
        let values = hasher.digest();
        match self.seen.entry(if offer.id.is_empty() {
            values
        } else {
            xxh3_64(offer.id.as_bytes())
        }) {
            hash_map::Entry::Vacant(vacant) => {
                vacant.insert((line, values));
                Some(Row::Offer(Box::new(offer)))
            }
            hash_map::Entry::Occupied(first) if first.get().1 == values => {
                let sentence =
                    || format!("The row repeats line {} and was left out.", first.get().0);
                self.interpreter.remarks.add(Remark::Repeat, line, sentence);
                None
            }
            hash_map::Entry::Occupied(first) => {
                let reason = format!(
                    "The id {} is already used in line {}. Give each variant its own.",
                    shown(&offer.id),
                    first.get().0
                );
                Some(Row::Bad(BadRow { line, id: Some(offer.id), reason }))
            }
        }
    }
}
