//! What only programs and data of release 0.1.0 need.

use crate::{Advice, Channel, FileName, Notice};

impl Channel {
    /// The channels of release 0.1.0. [`Channel::all`] has every one.
    pub const ALL: [Self; 3] = [Self::Google, Self::Meta, Self::Idealo];
}

impl FileName {
    /// The files of release 0.1.0. [`FileName::all`] has every one.
    pub const ALL: [Self; 7] = [
        Self::Offers,
        Self::GoogleXml,
        Self::GoogleTsv,
        Self::Meta,
        Self::Idealo,
        Self::Changes,
        Self::Report,
    ];
}

/// How advice began in the sentences that release 0.1.0 stored, where it is worded otherwise now.
const ADVICE_OPENINGS: [(&str, Advice); 8] = [
    ("; raise --max-pages to read the rest.", Advice::RaiseMaxPages),
    ("; raise max_hours or the rate.", Advice::RaiseMaxHours),
    ("; --fill always reads them all.", Advice::AlwaysFill),
    ("; for another, set currency under [import].", Advice::SetImportCurrency),
    ("Write it like 19.90 EUR, or set currency under [import].", Advice::SetImportCurrency),
    ("Pack the feed alone, or name it as sheet under [import].", Advice::NameSheet),
    ("Keep one, or name it as sheet under [import].", Advice::NameSheet),
    ("Add it, or name it under [import.columns], like ", Advice::NameColumn),
];

/// The notice behind a sentence that release 0.1.0 stored, if it gives advice.
pub(crate) fn notice_of_release_0_1(sentence: &str) -> Option<Notice> {
    if let Some(rest) = sentence.strip_prefix("Past --max-pages, ") {
        return Some(Notice::new(
            format!("Past the limit on pages, {rest}"),
            Advice::RaiseMaxPages,
        ));
    }
    if let Some(links) = sentence.strip_suffix(" than --max-depth allows and were not followed.") {
        let text = format!("{links} than allowed and were not followed.");
        return Some(Notice::new(text, Advice::RaiseMaxDepth));
    }
    ADVICE_OPENINGS.into_iter().find_map(|(opening, advice)| {
        let (text, _) = sentence.rsplit_once(opening)?;
        let stop = if opening.starts_with(';') { "." } else { "" };
        Some(Notice::new(format!("{}{stop}", text.trim_end()), advice))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_advice_in_a_stored_report_is_known() {
        for (stored, text, advice) in [
            (
                "The crawl stopped at its limit of 3 pages; raise --max-pages to read the rest.",
                "The crawl stopped at its limit of 3 pages.",
                Advice::RaiseMaxPages,
            ),
            (
                "It has no column for the link. Add it, or name it under [import.columns], like \
                 link = \"My column\".",
                "It has no column for the link.",
                Advice::NameColumn,
            ),
            (
                "4 links lie deeper than --max-depth allows and were not followed.",
                "4 links lie deeper than allowed and were not followed.",
                Advice::RaiseMaxDepth,
            ),
        ] {
            assert_eq!(Notice::from_sentence(stored), Some(Notice::new(text, advice)));
        }
    }
}
