//! The charts of a shop's history, drawn as SVG.

use maud::{Markup, html};
use stocktake_records::{publication::Point, report::Readiness};

use super::wording::{counted, number};

/// The plot, within a picture of 420 by 170.
const LEFT: u64 = 66;
const WIDTH: u64 = 348;
const FLOOR: u64 = 144;
const HEIGHT: u64 = 132;
const MOST_POINTS: usize = 30;

/// An even, round top for an axis that must reach `highest`.
fn ceiling(highest: u64) -> u64 {
    let power = 10_u64.pow(highest.max(1).ilog10());
    let tops = [10, 12, 16, 20, 30, 40, 50, 60, 80, 100].map(|tenths| tenths * power / 10);
    tops.into_iter().find(|top| *top >= highest.max(2) && top % 2 == 0).unwrap_or(highest)
}

struct Plot<'a> {
    points: &'a [Point],
    top: u64,
}

impl<'a> Plot<'a> {
    fn new(history: &'a [Point], value: impl Fn(&Point) -> u64) -> Self {
        let points = &history[history.len().saturating_sub(MOST_POINTS)..];
        Self { points, top: ceiling(points.iter().map(value).max().unwrap_or(0)) }
    }

    fn step(&self) -> u64 {
        WIDTH / self.points.len().max(1) as u64
    }

    /// Each point with the middle of its column.
    fn columns(&self) -> impl Iterator<Item = (u64, &'a Point)> {
        let columns = self.points.len() as u64;
        (0..)
            .map(move |place| LEFT + (2 * place + 1) * WIDTH / (2 * columns.max(1)))
            .zip(self.points)
    }

    /// A value's height in the plot. It is rounded up, so that any value above zero is visible.
    fn height(&self, value: u64) -> u64 {
        (value * HEIGHT).div_ceil(self.top)
    }

    fn draw(&self, description: &str, marks: &Markup) -> Markup {
        let date = |point: &Point| point.at.strftime("%-d %b").to_string();
        let is_one_day = self.points.first().map(date) == self.points.last().map(date);
        let day = |point: &Point| if is_one_day { moment(point) } else { date(point) };
        html! {
            svg.chart viewBox="0 0 420 170" role="img" aria-label=(description) {
                @for value in [0, self.top / 2, self.top] {
                    @let y = FLOOR - self.height(value);
                    line.grid x1=(LEFT) x2=(LEFT + WIDTH) y1=(y) y2=(y) {}
                    text x=(LEFT - 8) y=(y + 4) text-anchor="end" { (number(value)) }
                }
                @if let [first, .., last] = self.points {
                    text x=(LEFT) y="164" { (day(first)) }
                    text x=(LEFT + WIDTH) y="164" text-anchor="end" { (day(last)) }
                }
                (marks)
            }
        }
    }
}

fn moment(point: &Point) -> String {
    point.at.strftime("%-d %b, %H:%M UTC").to_string()
}

pub(crate) fn offers(history: &[Point]) -> Markup {
    let plot = Plot::new(history, |point| point.offers);
    let dots: Vec<_> =
        plot.columns().map(|(x, point)| (x, FLOOR - plot.height(point.offers), point)).collect();
    let line = dots.iter().map(|(x, y, _)| format!("{x},{y}")).collect::<Vec<_>>().join(" ");
    let marks = html! {
        @if let [first, .., last] = &dots[..] {
            polygon.area points={ (first.0) "," (FLOOR) " " (line) " " (last.0) "," (FLOOR) } {}
            polyline.line points=(line) {}
        }
        @for (x, y, point) in &dots {
            circle.dot cx=(x) cy=(y) r="3" {
                title { (moment(point)) ": " (counted(point.offers, "offer")) }
            }
        }
    };
    let now = counted(history.last().map_or(0, |point| point.offers), "offer");
    plot.draw(&format!("Offers in each publication; now {now}"), &marks)
}

pub(crate) fn changes(history: &[Point]) -> Markup {
    let kinds = |point: &Point| {
        let changes = point.changes;
        [("added", changes.added), ("changed", changes.changed), ("removed", changes.removed)]
    };
    // The first publication adds the whole catalog, which would dwarf every later change.
    let history = &history[history.partition_point(|point| point.number == 1)..];
    let plot = Plot::new(history, |point| kinds(point).iter().map(|kind| kind.1).sum());
    let width = (plot.step() * 2 / 3).clamp(2, 28);
    let marks = html! {
        @for (x, point) in plot.columns() {
            @let kinds = kinds(point);
            @for (place, (kind, offers)) in kinds.iter().enumerate().filter(|kind| kind.1.1 > 0) {
                @let below: u64 = kinds[..place].iter().map(|kind| plot.height(kind.1)).sum();
                @let height = plot.height(*offers);
                @let y = FLOOR - below - height;
                rect class=(kind) x=(x - width / 2) y=(y) width=(width) height=(height) {
                    title { (moment(point)) ": " (number(*offers)) " " (kind) }
                }
            }
        }
    };
    html! {
        (plot.draw("Offers added, changed and removed by each publication", &marks))
        ul.legend { li.added { "Added" } li.changed { "Changed" } li.removed { "Removed" } }
    }
}

/// The shares of a catalog that a feed has without fault, has with a warning, and lacks.
pub(crate) fn readiness(feed: Readiness) -> Markup {
    let share = |part: u64| (part * 1000).div_ceil((feed.offers + feed.left_out).max(1));
    html! {
        svg.meter viewBox="0 0 1000 10" preserveAspectRatio="none" aria-hidden="true" {
            rect.refused width=(share(feed.offers)) height="10" {}
            rect.warned width=(share(feed.estimate.map_or(feed.offers, |it| it.accepted))) height="10" {}
            rect.added width=(share(feed.offers.saturating_sub(feed.with_warnings))) height="10" {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_ends_at_a_round_number_that_can_be_halved() {
        assert_eq!([0, 1, 3, 11, 300, 301, 99_999].map(ceiling), [2, 2, 4, 12, 300, 400, 100_000]);
    }
}
