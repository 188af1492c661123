//! Five wrong passwords lock an e-mail address for 15 minutes, whether or not it has an account.

use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_ports::{Key, codec::versioned};
use stocktake_records::{Ports, store::Record};

use super::secret;
use crate::problem::{Problem, Result};

const TRIES: u32 = 5;
const LOCK: Duration = Duration::from_mins(15);

#[derive(Clone, Serialize, Deserialize)]
struct Attempts {
    address_hash: String,
    count: u32,
    until: Timestamp,
}

versioned!(Attempts as sign_in_attempts, format 1);

impl Record for Attempts {
    fn key(&self) -> Key {
        key_of(&self.address_hash)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.until)
    }
}

fn key_of(address_hash: &str) -> Key {
    Key::new(format!("login#{address_hash}"), "attempts")
}

/// Counts an attempt before its password is checked, so that guesses sent at once count too.
pub(crate) async fn attempt(ports: &Ports, email: &str) -> Result<()> {
    let address_hash = secret::hash(email);
    let until = ports.clock.after(LOCK);
    let mut locked_until = None;
    let count = |attempts: Option<Attempts>| match attempts {
        Some(attempts) if attempts.count >= TRIES => {
            locked_until = Some(attempts.until);
            None
        }
        _ => {
            locked_until = None;
            let count = attempts.map_or(0, |attempts| attempts.count) + 1;
            Some(Attempts { address_hash: address_hash.clone(), count, until })
        }
    };
    ports.upsert(&key_of(&address_hash), count).await?;
    let Some(until) = locked_until else { return Ok(()) };
    let wait = ports.clock.until(until);
    let minutes = wait.as_secs().div_ceil(60).max(1);
    let detail = format!("Too many wrong passwords. Sign-in is locked for {minutes} min.");
    Err(Problem::too_many(detail, wait))
}

pub(crate) async fn clear(ports: &Ports, email: &str) -> Result<()> {
    Ok(ports.table.delete(&key_of(&secret::hash(email))).await?)
}
