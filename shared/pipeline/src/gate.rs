//! The failure that each closed door amounts to: a gate, or a wait too long to sit through.

use std::time::Duration;

use jiff::Timestamp;
use stocktake_catalog::Advice;
use stocktake_extract::Gate;
use stocktake_fetch::{Failure, FailureKind};
use stocktake_frontier::pace::Pace;
use stocktake_ports::clock;

/// The longest waits that a person at a terminal is kept: for a shop that is unavailable (503), and
/// for one that only wants fewer requests.
const LONGEST_OUTAGE: Duration = Duration::from_secs(90);
const LONGEST_THROTTLING: Duration = Duration::from_mins(10);

/// The failure of a request that met a gate.
pub fn failure_at(gate: &Gate) -> Failure {
    let (kind, detail) = match gate {
        Gate::Age => (FailureKind::AgeGate, "The shop showed an age gate instead of the page."),
        Gate::Password => {
            (FailureKind::Password, "The shop asked for a password instead of showing the page.")
        }
        Gate::Login => (
            FailureKind::Login,
            "The shop asked for a customer's login and password instead of showing the page.",
        ),
        Gate::Markets(_) => (
            FailureKind::MarketChooser,
            "The shop showed a country or language chooser instead of the page.",
        ),
        Gate::Maintenance => (
            FailureKind::Maintenance,
            "The shop says that it is closed for maintenance, and not until when.",
        ),
    };
    Failure::new(kind, detail)
}

/// The failure of a shop that has answered 503 for as long as we would wait.
pub fn unavailable() -> Failure {
    Failure::new(
        FailureKind::Maintenance,
        "The shop keeps answering that it is unavailable (status 503), as it does during maintenance.",
    )
}

/// The failure that ends a command whose host is paused for longer than a person would wait.
pub(crate) fn long_wait(pace: &Pace, now: Timestamp) -> Option<Failure> {
    let until = Timestamp::from_millisecond(pace.paused_until()).ok()?;
    let wait = clock::between(now, until);
    if wait <= LONGEST_OUTAGE {
        return None;
    }
    let until = until.strftime("%F %R UTC");
    let failure = if pace.is_unavailable() {
        let detail = format!(
            "The shop is closed for maintenance (status 503), and asked us to wait until {until}."
        );
        Failure::new(FailureKind::Maintenance, detail).mended_by(Advice::WaitForReopening)
    } else if wait > LONGEST_THROTTLING {
        Failure::new(FailureKind::RateLimit, format!("The shop asked us to wait until {until}."))
            .mended_by(Advice::WaitAndLowerRate)
    } else {
        return None;
    };
    Some(failure)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outage_ends_a_command_sooner_than_throttling_does() {
        for (is_unavailable, seconds, kind) in [
            (true, 60, None),
            (true, 120, Some(FailureKind::Maintenance)),
            (false, 300, None),
            (false, 3600, Some(FailureKind::RateLimit)),
        ] {
            let mut pace = Pace::default();
            pace.refuse(1, 1, Some(Duration::from_secs(seconds)));
            if is_unavailable {
                pace.note_unavailable();
            }
            assert_eq!(long_wait(&pace, Timestamp::UNIX_EPOCH).map(|it| it.kind), kind);
        }
    }
}
