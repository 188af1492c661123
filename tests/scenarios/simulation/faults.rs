//! What goes wrong, and when.

use std::time::Duration;

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus, seq::IndexedRandom};

pub(super) type Dice = Xoshiro256PlusPlus;

/// What can befall one call of a port.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fault {
    /// The call fails and does nothing.
    Refused,
    /// The call takes effect, and fails all the same.
    ReplyLost,
    /// The call takes effect twice, as when a client retries by itself. It gives the second answer.
    Repeated,
    /// The call fails, and takes effect later.
    Straggles,
    /// The call hangs for longer than a lease, and then takes effect.
    StallsBefore,
    /// The call takes effect, and its answer takes longer than a lease.
    StallsAfter,
    /// The worker dies before the call takes effect.
    KilledBefore,
    /// The worker dies after the call took effect.
    KilledAfter,
    /// This write and all others fail for a while.
    DiskFull,
    /// A message is accepted and never delivered.
    MessageLost,
    /// A message is delivered once more, perhaps while its first delivery runs.
    MessageRepeated,
    /// A message is overtaken by later ones.
    MessageLate,
}

impl Fault {
    pub(super) const OF_CALLS: [Self; 9] = [
        Self::Refused,
        Self::ReplyLost,
        Self::Repeated,
        Self::Straggles,
        Self::StallsBefore,
        Self::StallsAfter,
        Self::KilledBefore,
        Self::KilledAfter,
        Self::DiskFull,
    ];
    /// Those of a call to idealo or a webhook.
    const OF_SERVICES: [Self; 3] = [Self::Refused, Self::ReplyLost, Self::KilledAfter];
    pub(super) const OF_MESSAGES: [Self; 3] =
        [Self::MessageLost, Self::MessageRepeated, Self::MessageLate];
}

/// Which calls of the ports can meet a fault. Conditional writes are few among all calls, so some
/// seeds aim at them alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    AnyCall,
    /// The writes of the journal's steps.
    Journal,
    /// The writes of a shop's publication list, edits and deliveries.
    ShopRecords,
}

impl Target {
    pub(super) fn choose(dice: &mut Dice) -> Self {
        match dice.random_range(0..6) {
            0 => Self::Journal,
            1 => Self::ShopRecords,
            _ => Self::AnyCall,
        }
    }

    /// `call` is worded as in the log.
    pub(super) fn covers(self, call: &str) -> bool {
        match self {
            Self::AnyCall => true,
            Self::Journal => call.starts_with("put journal#"),
            Self::ShopRecords => call.starts_with("put shop#"),
        }
    }
}

/// The faults of one run. Each seed leaves some kinds out, so that the others pile up.
pub(super) struct Plan {
    pub(super) dice: Dice,
    kinds: Vec<Fault>,
    pub(super) target: Target,
    /// The chance that a call meets a fault. Messages are few, so theirs is ten times that of any
    /// call.
    chance: f64,
    /// Faults end some time, or no crawl would have to.
    left: u32,
    /// Calls to idealo and the webhook are few and come last, so they have faults of their own:
    /// fewer than either is tried before it is given up.
    left_for_services: u32,
    /// How many more calls pass before faults begin.
    pub(super) calm: usize,
}

impl Plan {
    pub(super) fn none() -> Self {
        Self {
            dice: Dice::seed_from_u64(0),
            kinds: Vec::new(),
            target: Target::AnyCall,
            chance: 0.0,
            left: 0,
            left_for_services: 0,
            calm: 0,
        }
    }

    /// Only this fault, at each of its first `times` occasions.
    pub(super) fn only(fault: Fault, times: u32) -> Self {
        Self { kinds: vec![fault], chance: 1.0, left: times, ..Self::none() }
    }

    /// The first faults come after `calm` calls, so that they also reach the end of a long crawl.
    pub(super) fn seeded(seed: u64, target: Target, calm: usize) -> Self {
        let mut dice = Dice::seed_from_u64(seed);
        let all = Fault::OF_CALLS.into_iter().chain(Fault::OF_MESSAGES);
        let mut kinds: Vec<Fault> = all.filter(|_| dice.random_bool(0.6)).collect();
        if target == Target::Journal {
            // A write that comes late is what makes two workers write the same step.
            kinds.extend([Fault::StallsBefore, Fault::Straggles].repeat(4));
        }
        let chance = match target {
            Target::AnyCall => dice.random_range(0.01..0.08),
            Target::Journal | Target::ShopRecords => dice.random_range(0.2..0.5),
        };
        Self { kinds, target, chance, left: 15, left_for_services: 6, calm, dice }
    }

    /// The fault, if any, of the next call or message.
    pub(super) fn roll(&mut self, among: &[Fault]) -> Option<Fault> {
        let open: Vec<Fault> = self.kinds.iter().copied().filter(|it| among.contains(it)).collect();
        let is_message = among.contains(&Fault::MessageLate);
        let weight = if is_message && self.target == Target::AnyCall { 10.0 } else { 1.0 };
        let strikes = self.dice.random_bool((self.chance * weight).min(1.0));
        if !strikes || self.calm > 0 || self.left == 0 || open.is_empty() {
            return None;
        }
        self.left -= 1;
        Some(open[self.dice.random_range(0..open.len())])
    }

    /// The fault, if any, of the next call to idealo or the webhook.
    pub(super) fn roll_for_service(&mut self) -> Option<Fault> {
        if self.left_for_services == 0 || !self.dice.random_bool(0.3) {
            return None;
        }
        self.left_for_services -= 1;
        Fault::OF_SERVICES.choose(&mut self.dice).copied()
    }

    pub(super) fn end_faults(&mut self) {
        self.left = 0;
        self.left_for_services = 0;
    }

    /// A fraction that is under a fiftieth about as often as over a fifth.
    pub(super) fn mostly_small(&mut self) -> f64 {
        self.dice.random::<f64>().powi(4)
    }

    pub(super) fn up_to(&mut self, longest: Duration) -> Duration {
        longest.mul_f64(self.dice.random())
    }
}
