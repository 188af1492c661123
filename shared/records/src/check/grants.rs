//! What each function must be able to do. `infra/template.yaml` grants it, and a check tries it.

use stocktake_ports::QueueName::{self, Deliver, Discover, Harvest, Publish, Render};

/// What one function needs beside the table, which all use.
pub(super) struct Grants {
    pub(super) function: &'static str,
    pub(super) sends_to: &'static [QueueName],
    /// The blobs that it writes and deletes, as the template spells them. A function that writes
    /// any also reads all under `crawls/` and `shops/`.
    pub(super) writes: &'static [&'static str],
    /// The blobs that it deletes but does not write.
    pub(super) deletes: &'static [&'static str],
    pub(super) uses_vault: bool,
}

const OF_FETCHERS: &[&str] = &["crawls/*", "shops/*/browser", "shops/*/revisits"];

impl Grants {
    pub(super) const API: Self =
        Self { deletes: &["crawls/*"], ..Self::with_vault("api", &QueueName::ALL, &["shops/*"]) };
    pub(super) const SCHEDULE: Self = Self::new("schedule", &QueueName::ALL, &[]);
    pub(super) const DEAD_LETTER: Self = Self::new("dead-letter", &[Deliver], &[]);

    pub(super) fn of(stage: QueueName) -> Self {
        let name = stage.as_str();
        match stage {
            Discover => Self::with_vault(name, &QueueName::ALL, OF_FETCHERS),
            Harvest | Render => {
                Self::with_vault(name, &[Harvest, Render, Publish, Deliver], OF_FETCHERS)
            }
            Publish => Self::new(name, &[Publish, Deliver], &["crawls/*", "shops/*"]),
            Deliver => Self::with_vault(name, &[Deliver], &["shops/*"]),
        }
    }

    const fn new(
        function: &'static str,
        sends_to: &'static [QueueName],
        writes: &'static [&'static str],
    ) -> Self {
        Self { function, sends_to, writes, deletes: &[], uses_vault: false }
    }

    const fn with_vault(
        function: &'static str,
        sends_to: &'static [QueueName],
        writes: &'static [&'static str],
    ) -> Self {
        Self { uses_vault: true, ..Self::new(function, sends_to, writes) }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    const TEMPLATE: &str = include_str!("../../../../infra/template.yaml");

    #[test]
    fn a_check_tries_all_that_the_template_grants() {
        let stages = QueueName::ALL.map(|stage| (format!("{stage:?}"), Grants::of(stage)));
        let others = [
            ("Api".to_owned(), Grants::API),
            ("Schedule".to_owned(), Grants::SCHEDULE),
            ("DeadLetter".to_owned(), Grants::DEAD_LETTER),
        ];
        for (name, grants) in stages.into_iter().chain(others) {
            let (_, rest) = TEMPLATE.split_once(&format!("\n  {name}Function:\n")).unwrap();
            let function = rest.split("\n\n").next().unwrap();

            let (_, sends) = function.split_once("sqs:SendMessage").unwrap();
            let mut queues = QueueName::ALL.to_vec();
            queues.retain(|queue| sends.contains(&format!("{queue:?}Queue.Arn")));
            assert_eq!(queues, grants.sends_to, "{name}");

            let blobs = function.split("${Bucket.Arn}/").skip(1);
            let blobs: BTreeSet<_> = blobs.filter_map(|it| it.split(['"', '\n']).next()).collect();
            let tried = grants.writes.iter().chain(grants.deletes).copied().collect();
            assert_eq!(blobs, tried, "{name}");
            assert_eq!(function.contains("ReadBlobs"), !grants.writes.is_empty(), "{name}");
            assert_eq!(function.contains("UseVault"), grants.uses_vault, "{name}");
        }
    }
}
