//! Collects what the merchant should know about a file, once per kind.

use std::collections::BTreeMap;

/// Something that was read, but not quite as written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Remark {
    AssumedCurrency,
    BadGtin,
    BadImage,
    UnknownAvailability,
    UnclearDate,
    Garbled,
    Hidden,
    UnknownStatus,
    NoOwnPrice,
    SoldElsewhere,
    OtherStoreView,
    Total,
    Repeat,
}

/// The sentence for [`Remark::Hidden`].
pub(super) const HIDDEN: &str =
    "The product is inactive, a draft, archived or hidden, and was left out.";

/// The first sentence of each kind, and how often the kind came up.
#[derive(Default)]
pub(super) struct Remarks(BTreeMap<Remark, (String, u64)>);

impl Remarks {
    pub(super) fn add(&mut self, kind: Remark, line: u64, sentence: impl FnOnce() -> String) {
        self.0.entry(kind).or_insert_with(|| (format!("Line {line}: {}", sentence()), 0)).1 += 1;
    }

    pub(super) fn into_sentences(self) -> impl Iterator<Item = String> {
        self.0.into_values().map(|(first, count)| match count {
            1 => first,
            2 => format!("{first} One more row is like it."),
            _ => format!("{first} {} more rows are like it.", count - 1),
        })
    }
}
