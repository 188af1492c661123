//! When a shop is crawled automatically.
//!
//! Each schedule also has a [`Due`] entry in one list that is ordered by time, so that the schedule
//! stage reads only the shops that are due.

use std::time::Duration;

use jiff::{SignedDuration, Timestamp, civil::Time, tz::TimeZone};
use serde::{Deserialize, Serialize};
use stocktake_ports::{Key, Query, Result, codec::versioned};
use utoipa::ToSchema;
use xxhash_rust::xxh3::xxh3_64;

use crate::{Ports, ids::ShopId, shop::Shop, store::Record};

const DUE: &str = "due";
const MAX_MINUTES: u32 = 30 * 24 * 60;
/// Daily crawls start within this many seconds of their time.
const DAILY_SPREAD: i64 = 15 * 60;
/// A [`Due`] entry is written before its schedule. So an entry without a matching schedule is only
/// deleted once it has been due for this long.
const GRACE: Duration = Duration::from_mins(5);

/// How often a shop is crawled.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Cadence {
    /// At a fixed interval. Each shop has its own place within it.
    Interval {
        /// The minutes from one start to the next.
        #[schema(minimum = 1, maximum = 43200, example = 360)]
        minutes: u32,
    },
    /// Once a day, within a quarter of an hour after a local time.
    Daily {
        /// The time of day, on the 24-hour clock.
        #[schema(example = "03:30")]
        at: String,
        /// The time zone's IANA name.
        #[schema(example = "Europe/Berlin")]
        time_zone: String,
    },
}

impl Cadence {
    /// The shop's first start after `now`, or a sentence that says what is wrong with the cadence.
    fn next(&self, shop: &ShopId, now: Timestamp) -> Result<Timestamp, String> {
        let place = i64::try_from(xxh3_64(shop.0.as_bytes()) >> 1).unwrap_or_default();
        let next = match self {
            Self::Interval { minutes: minutes @ 1..=MAX_MINUTES } => {
                let period = i64::from(*minutes) * 60;
                let gone = (now.as_second() - place % period).rem_euclid(period);
                Timestamp::from_second(now.as_second() - gone + period).ok()
            }
            Self::Interval { .. } => {
                return Err(format!("minutes must be from 1 to {MAX_MINUTES} (30 days)"));
            }
            Self::Daily { at, time_zone } => {
                let time = Time::strptime("%H:%M", at.trim())
                    .map_err(|_| "at must be a time of day such as \"03:30\"")?;
                let zone = TimeZone::get(time_zone.trim())
                    .map_err(|_| "time_zone must be a name such as \"Europe/Berlin\"")?;
                next_daily(time, &zone, SignedDuration::from_secs(place % DAILY_SPREAD), now)
            }
        };
        Ok(next.unwrap_or(Timestamp::MAX))
    }
}

/// The first daily start after `now`. If daylight saving skips 02:30, that day's start is at 03:30.
/// If it repeats 02:30, there is still only one start.
fn next_daily(
    time: Time,
    zone: &TimeZone,
    offset: SignedDuration,
    now: Timestamp,
) -> Option<Timestamp> {
    let yesterday = zone.to_datetime(now).date().yesterday().ok()?;
    std::iter::successors(Some(yesterday), |day| day.tomorrow().ok())
        .filter_map(|day| zone.to_timestamp(day.to_datetime(time)).ok()?.checked_add(offset).ok())
        .find(|start| *start > now)
}

/// A shop's schedule.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Schedule {
    /// The shop.
    pub shop: ShopId,
    /// How often it is crawled.
    pub cadence: Cadence,
    /// Whether no crawl starts for now.
    pub paused: bool,
    /// The next start; null while paused.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub next_at: Option<Timestamp>,
}

versioned!(Schedule as schedule, format 1);

impl Record for Schedule {
    fn key(&self) -> Key {
        key_of(&self.shop)
    }
}

fn key_of(shop: &ShopId) -> Key {
    Key::new(Shop::partition(shop), "schedule")
}

impl Schedule {
    /// A schedule from `now` on, not yet stored, or a sentence that says what is wrong with it.
    pub fn new(
        shop: ShopId,
        cadence: Cadence,
        paused: bool,
        now: Timestamp,
    ) -> Result<Self, String> {
        // This also checks the cadence, so it is needed even for a paused schedule.
        let next = cadence.next(&shop, now)?;
        let next_at = if paused { None } else { Some(next) };
        Ok(Self { shop, cadence, paused, next_at })
    }

    fn entry(&self) -> Option<Due> {
        self.next_at.map(|at| Due { shop: self.shop.clone(), at })
    }
}

/// An entry in the list of starts. It counts only while the shop's schedule names the same time.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Due {
    /// The shop.
    pub shop: ShopId,
    /// The start.
    at: Timestamp,
}

versioned!(Due as due_start, format 1);

impl Record for Due {
    fn key(&self) -> Key {
        Key::new(DUE, format!("{:012}#{}", self.at.as_second(), self.shop))
    }
}

/// A shop's schedule, if it has one.
pub async fn get(ports: &Ports, shop: &ShopId) -> Result<Option<Schedule>> {
    ports.load(&key_of(shop)).await
}

/// Stores a shop's schedule in place of any earlier one.
pub async fn set(ports: &Ports, schedule: &Schedule) -> Result<()> {
    if let Some(entry) = schedule.entry() {
        ports.save(&entry).await?;
    }
    ports.save(schedule).await
}

/// Takes a shop's schedule away.
pub async fn remove(ports: &Ports, shop: &ShopId) -> Result<()> {
    ports.table.delete(&key_of(shop)).await
}

/// The entries whose time has come, oldest first.
pub async fn due(ports: &Ports) -> Result<Vec<Due>> {
    let after = Some(format!("{:012}", ports.clock.now().as_second() + 1));
    let mut entries = ports.list(&Query { after, descending: true, ..Query::new(DUE, "") }).await?;
    entries.reverse();
    Ok(entries)
}

impl Due {
    /// The schedule that asks for this start. If there is none, the entry is left over from a
    /// changed or deleted one, and is cleared away in time.
    pub async fn schedule(&self, ports: &Ports) -> Result<Option<Schedule>> {
        let schedule = get(ports, &self.shop).await?.filter(|it| it.next_at == Some(self.at));
        if schedule.is_none() && ports.clock.since(self.at) > GRACE {
            ports.table.delete(&self.key()).await?;
        }
        Ok(schedule)
    }

    /// Moves `schedule` on to its first start after now. Starts that were missed are not made up.
    pub async fn advance(&self, ports: &Ports, schedule: &Schedule) -> Result<()> {
        let next_at = schedule.cadence.next(&self.shop, ports.clock.now()).ok();
        let advanced = Schedule { next_at, ..schedule.clone() };
        if let Some(entry) = advanced.entry() {
            ports.save(&entry).await?;
        }
        let unless_edited = |stored: Option<Schedule>| {
            if stored.as_ref() == Some(schedule) { Some(advanced.clone()) } else { None }
        };
        ports.upsert(&schedule.key(), unless_edited).await?;
        ports.table.delete(&self.key()).await
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn daily(at: &str, time_zone: &str) -> Cadence {
        Cadence::Daily { at: at.into(), time_zone: time_zone.into() }
    }

    fn starts(cadence: &Cadence, from: &str) -> impl Iterator<Item = Timestamp> {
        let next = |time: &Timestamp| cadence.next(&ShopId("mugs".into()), *time).ok();
        std::iter::successors(from.parse().ok(), next).skip(1)
    }

    fn hours_between(starts: impl Iterator<Item = Timestamp>) -> Vec<i64> {
        let starts: Vec<_> = starts.take(4).collect();
        starts.windows(2).map(|pair| pair[1].duration_since(pair[0]).as_hours()).collect()
    }

    #[test]
    fn an_interval_is_kept() {
        let cadence = Cadence::Interval { minutes: 360 };
        assert_eq!(hours_between(starts(&cadence, "2026-05-01T10:00:00.5Z")), [6, 6, 6]);
    }

    #[test]
    fn a_daily_crawl_follows_the_local_clock_and_starts_once_a_day() {
        let cadence = daily("2:30", "Europe/Berlin");
        let first = starts(&cadence, "2026-07-01T12:00Z").next().unwrap();
        let late = first.duration_since("2026-07-02T00:30Z".parse().unwrap());
        assert!((0..DAILY_SPREAD).contains(&late.as_secs()));
        assert_eq!(hours_between(starts(&cadence, "2026-03-27T12:00Z")), [24, 23, 24]);
        assert_eq!(hours_between(starts(&cadence, "2026-10-23T12:00Z")), [24, 25, 24]);
    }

    #[test]
    fn shops_with_one_cadence_do_not_start_together() {
        let now = "2026-05-01T10:00Z".parse().unwrap();
        for cadence in [Cadence::Interval { minutes: 15 }, daily("03:00", "UTC")] {
            let minutes: BTreeSet<_> = (0..300)
                .map(|n| cadence.next(&ShopId(n.to_string()), now).unwrap().as_second() / 60)
                .collect();
            assert!(minutes.len() >= 15, "{minutes:?}");
        }
    }

    #[test]
    fn a_wrong_cadence_names_its_field() {
        for (cadence, field) in [
            (Cadence::Interval { minutes: 0 }, "minutes"),
            (Cadence::Interval { minutes: u32::MAX }, "minutes"),
            (daily("25:00", "UTC"), "at"),
            (daily("03:00", "Mars/Olympus"), "time_zone"),
        ] {
            let error = cadence.next(&ShopId("a".into()), Timestamp::UNIX_EPOCH).unwrap_err();
            assert!(error.starts_with(field), "{error}");
        }
    }
}
