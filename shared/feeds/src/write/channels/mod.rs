//! The channels. Each is defined by one module and one line in [`Definition::of`].

mod chatgpt;
mod google;
mod idealo;
mod merchant;
mod meta;
mod microsoft;
mod pinterest;
mod tiktok;

use std::{cell::OnceCell, collections::BTreeSet};

use stocktake_catalog::{
    Attribute, Cause, Channel, Edit, FileName, Offer, Rule, Severity,
    settings::{FeedTerms, Setting},
};

use super::{
    JsonType, Row,
    checks::{Check, Outcome, Subject},
    terms,
};

/// All that is known of one channel: its files, columns, vocabulary, limits, checks and set-up.
pub struct Definition {
    /// The channel.
    pub channel: Channel,
    /// Its feed in each format, the usual one first.
    pub files: &'static [FeedFile],
    /// What the merchant must set before its feed is written.
    pub requirement: Option<Requirement>,
    /// The columns that its table always has.
    pub(super) columns: &'static [&'static str],
    pub(super) names: ColumnNames,
    /// The columns that its file calls otherwise than its rows do, each with its name there.
    pub(super) headings: &'static [(&'static str, &'static str)],
    pub(super) limits: Limits,
    /// Whether it takes an attribute under the attribute's own name.
    pub(super) takes: fn(&Attribute) -> bool,
    /// Adds all but the id, title and link to an offer's row, in the channel's vocabulary.
    pub(super) fill: for<'a> fn(&mut Row<'a>, &'a Offer, FeedTerms<'a>),
    /// What offers are checked for, in groups. The first that refuses an offer gives the cause.
    pub(super) checks: &'static [&'static [Check]],
    /// Completes the header, if the channel has columns of its own or rules for their order.
    pub(super) arrange_header: Option<ArrangeHeader>,
}

/// Takes the usual header, the attributes in use, the terms and the earlier header.
pub(super) type ArrangeHeader =
    fn(Vec<String>, &BTreeSet<String>, FeedTerms<'_>, &[String]) -> Vec<String>;

/// A channel's feed in one format.
pub struct FeedFile {
    /// The file.
    pub name: FileName,
    /// How it is written.
    pub format: Format,
    /// What a list of feeds calls it.
    pub title: &'static str,
    /// How a merchant hands its address to the channel.
    pub set_up: &'static str,
}

/// How a feed is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// RSS 2.0 with Google's namespace.
    Rss,
    /// Tab-separated, with Google's rules for lists.
    Tsv,
    /// Comma-separated.
    Csv {
        /// What stands between the values of a list in one cell.
        list_separator: char,
    },
    /// A line of JSON per offer.
    JsonLines {
        /// The fields that are not texts.
        types: &'static [(&'static str, JsonType)],
    },
}

/// Settings without which a channel gets no feed.
pub struct Requirement {
    /// Whether the merchant has given them.
    pub is_met: fn(FeedTerms<'_>) -> bool,
    /// The setting to begin with.
    pub setting: Setting,
    /// What is missing, in a sentence.
    pub explanation: &'static str,
    /// The label of a link to the form.
    pub call_to_action: &'static str,
}

/// What a channel calls the columns that every channel has.
pub(super) struct ColumnNames {
    pub(super) id: &'static str,
    pub(super) link: &'static str,
    pub(super) image: &'static str,
    pub(super) gtin: &'static str,
    pub(super) mpn: &'static str,
}

/// The most characters that a channel takes.
pub(super) struct Limits {
    pub(super) id: usize,
    pub(super) title: usize,
    pub(super) description: usize,
}

impl Definition {
    /// A channel's definition.
    pub fn of(channel: Channel) -> &'static Self {
        match channel {
            Channel::Google => &google::GOOGLE,
            Channel::Meta => &meta::META,
            Channel::Idealo => &idealo::IDEALO,
            Channel::Microsoft => &microsoft::MICROSOFT,
            Channel::Pinterest => &pinterest::PINTEREST,
            Channel::ChatGpt => &chatgpt::CHATGPT,
            Channel::TikTok => &tiktok::TIKTOK,
        }
    }

    /// The channels that get a feed under these terms.
    pub fn in_use(terms: FeedTerms<'_>) -> impl Iterator<Item = &'static Self> {
        let wanted = Channel::all().filter(move |it| !it.is_extra() || terms.extra.contains(it));
        wanted.map(Self::of).filter(move |definition| match &definition.requirement {
            Some(requirement) => (requirement.is_met)(terms),
            None => true,
        })
    }

    /// What its file calls a column.
    pub(super) fn heading<'a>(&self, column: &'a str) -> &'a str {
        self.headings.iter().find(|(name, _)| *name == column).map_or(column, |it| it.1)
    }

    /// The offer as the channel takes it, or why it does not.
    pub fn row<'a>(&self, offer: &'a Offer, terms: FeedTerms<'a>) -> Result<Row<'a>, Cause> {
        let row = self.filled_row(offer, terms);
        let subject = self.subject(offer, &row, terms);
        let mut findings = Vec::new();
        for check in self.failed_checks(&subject) {
            if let Outcome::LeaveOut = check.outcome {
                return Err(check.cause);
            }
            findings.push((check.cause, check.severity(&subject)));
        }
        Ok(row.with_findings(findings))
    }

    /// All that is wrong with an offer, also beside a fault that would keep it out of the feed.
    pub fn findings(&self, offer: &Offer, terms: FeedTerms<'_>) -> Vec<(Cause, Severity)> {
        let row = self.filled_row(offer, terms);
        let subject = self.subject(offer, &row, terms);
        self.failed_checks(&subject).map(|check| (check.cause, check.severity(&subject))).collect()
    }

    fn failed_checks(&self, subject: &Subject<'_>) -> impl Iterator<Item = &'static Check> {
        self.checks.iter().copied().flatten().filter(|check| (check.fails)(subject))
    }

    /// Whether no check keeps the offer out.
    fn takes_offer(&self, offer: &Offer, terms: FeedTerms<'_>) -> bool {
        let row = self.filled_row(offer, terms);
        let subject = self.subject(offer, &row, terms);
        let mut checks = self.checks.iter().copied().flatten();
        !checks.any(|check| matches!(check.outcome, Outcome::LeaveOut) && (check.fails)(&subject))
    }

    fn filled_row<'a>(&self, offer: &'a Offer, terms: FeedTerms<'a>) -> Row<'a> {
        let mut row = Row::begin(offer, self, terms);
        (self.fill)(&mut row, offer, terms);
        row
    }

    fn subject<'a>(
        &'a self,
        offer: &'a Offer,
        row: &'a Row<'a>,
        terms: FeedTerms<'a>,
    ) -> Subject<'a> {
        Subject { offer, row, channel: self, terms, category: OnceCell::new() }
    }

    /// Whether the feed lists an offer, as the shop gives it, after the merchant's edits and rules.
    pub fn lists(
        &self,
        offer: &Offer,
        edits: &[&Edit],
        rules: &[Rule],
        terms: FeedTerms<'_>,
    ) -> bool {
        if edits.iter().any(|edit| edit.exclude) {
            return false;
        }
        let edited = Edit::apply_all(edits, offer);
        match Rule::apply_all(rules, self.channel, &edited) {
            Some(ruled) => self.takes_offer(&ruled, terms),
            None => false,
        }
    }

    /// The header of its table, for a catalog whose offers have the attributes `used`. `earlier` is
    /// the last header, which only a channel that must keep its order looks at.
    pub fn header(
        &self,
        used: &BTreeSet<String>,
        terms: FeedTerms<'_>,
        earlier: &[String],
    ) -> Vec<String> {
        let mut header: Vec<String> = self.columns.iter().map(|&name| name.to_owned()).collect();
        let is_used = |name: &str| used.contains(name) || terms::fills(terms, name);
        for attribute in Attribute::all() {
            let name = attribute.name;
            if (self.takes)(attribute) && is_used(name) && !self.columns.contains(&name) {
                header.push(name.to_owned());
            }
        }
        match self.arrange_header {
            Some(arrange) => arrange(header, used, terms, earlier),
            None => header,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_channel_writes_just_the_files_that_are_named_for_it() {
        for channel in Channel::all() {
            let definition = Definition::of(channel);
            let written: Vec<_> = definition.files.iter().map(|file| file.name).collect();
            let named: Vec<_> =
                FileName::all().filter(|file| file.channel() == Some(channel)).collect();
            assert_eq!((definition.channel, written), (channel, named));
        }
    }
}
