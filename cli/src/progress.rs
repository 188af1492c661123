//! A progress bar per shop on a terminal, and only what must be said anywhere else.

use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};
use jiff::Timestamp;
use stocktake_catalog::text::counted;
use stocktake_records::crawl::{Crawl, Phase};

use crate::terminal;

/// More bars than this would not fit a terminal.
const MAX_BARS: usize = 20;

/// The bars of one run.
pub(crate) struct Board {
    bars: MultiProgress,
    shown: std::cell::Cell<usize>,
}

/// One shop's line.
pub(crate) struct Line<'a> {
    board: &'a Board,
    label: &'a str,
    bar: Option<ProgressBar>,
    announced_wait: Option<Timestamp>,
}

impl Board {
    pub(crate) fn new() -> Self {
        let target = if terminal::is_watched() {
            ProgressDrawTarget::stderr()
        } else {
            ProgressDrawTarget::hidden()
        };
        Self { bars: MultiProgress::with_draw_target(target), shown: 0.into() }
    }

    pub(crate) fn line<'a>(&'a self, label: &'a str) -> Line<'a> {
        Line { board: self, label, bar: None, announced_wait: None }
    }

    /// Prints above the bars.
    pub(crate) fn aside(&self, print: impl FnOnce()) {
        self.bars.suspend(print);
    }
}

impl Line<'_> {
    pub(crate) fn show(&mut self, crawl: &Crawl) {
        let progress = &crawl.progress;
        if let Some(until) = progress
            .waiting_until
            .filter(|until| self.announced_wait.replace(*until) != Some(*until))
        {
            let time =
                until.to_zoned_datetime(jiff::tz::TimeZone::system()).strftime("%T").to_string();
            self.board.aside(|| {
                terminal::tell(&format!(
                    "{}: the shop needs a pause; going on at {time}.",
                    self.label
                ));
            });
        }
        if self.bar.is_none() && !self.board.bars.is_hidden() && self.board.shown.get() < MAX_BARS {
            self.board.shown.set(self.board.shown.get() + 1);
            let style = ProgressStyle::with_template(
                "{spinner} {prefix:.bold} {bar:24.cyan/dim} {wide_msg}",
            )
            .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = self.board.bars.add(
                ProgressBar::new(1)
                    .with_style(style.progress_chars("━━─"))
                    .with_prefix(self.label.to_owned()),
            );
            bar.enable_steady_tick(Duration::from_millis(120));
            self.bar = Some(bar);
        }
        let Some(bar) = &self.bar else { return };
        let total = progress.done + progress.pending;
        bar.set_length(total.max(1));
        bar.set_position(progress.done);
        bar.set_message(match crawl.phase {
            Phase::Discovering => "looking at the shop".to_owned(),
            Phase::Harvesting if progress.failed > 0 => format!(
                "{} of {}, {}, {} failed",
                progress.done,
                counted(total, "page"),
                counted(progress.offers, "offer"),
                progress.failed
            ),
            Phase::Harvesting => format!(
                "{} of {}, {}",
                progress.done,
                counted(total, "page"),
                counted(progress.offers, "offer")
            ),
            Phase::Publishing | Phase::Ended => "writing the feeds".to_owned(),
        });
    }
}

impl Drop for Line<'_> {
    fn drop(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
            self.board.bars.remove(&bar);
            self.board.shown.set(self.board.shown.get() - 1);
        }
    }
}
