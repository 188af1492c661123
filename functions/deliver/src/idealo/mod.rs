//! Decides whether a delivery to idealo is due, and lets one worker at a time make it.

mod address;
mod body;
mod client;
mod delivered;
mod difference;
mod pace;
mod run;

use std::time::Duration;

pub use address::IdealoAddresses;
use jiff::Timestamp;
use stocktake_fetch::{FailureKind, Fetcher};
use stocktake_ports::{Condition, Result, clock};
use stocktake_records::{
    Ports,
    delivery::{IdealoConnection, IdealoDelivery, IdealoState, IdealoStatus},
    ids::ShopId,
    message::{Job, Message},
    publication,
};

use self::{client::Client, run::Run};
use crate::Deliver;

/// The longest that one invocation makes calls before it hands the rest back to the queue.
const LONGEST_RUN: Duration = Duration::from_mins(5);
/// What is kept back from the deadline for the last answers and the last checkpoint.
const MARGIN: Duration = Duration::from_secs(client::TIMEOUT.as_secs() + 15);
/// How soon a worker that found another at work looks again.
const LOOK_AGAIN: Duration = Duration::from_secs(3);

/// Brings idealo up to the shop's current publication, or as far as the deadline allows.
pub(crate) async fn deliver(
    stage: &Deliver,
    http: &dyn Fetcher,
    shop: &ShopId,
    connection: &IdealoConnection,
    deadline: Timestamp,
) -> Result<()> {
    let ports = &stage.ports;
    // Read in this order, so that whoever takes the lease has a publication no older than its
    // record's.
    let stored = ports.load_stored::<IdealoDelivery>(&IdealoDelivery::key_of(shop)).await?;
    let Some(publication) = publication::current(ports, shop).await? else { return Ok(()) };
    let (earlier, condition) = match stored {
        Some(stored) => (Some(stored.value), Condition::Unchanged(stored.revision)),
        None => (None, Condition::Absent),
    };
    match earlier
        .as_ref()
        .map_or(Due::Now, |record| due(stage, record, connection, publication.number))
    {
        Due::Now => {}
        Due::At(time) => return come_back(ports, shop, time).await,
        Due::Never => return Ok(()),
    }
    let left = ports.clock.until(deadline);
    let stop_at = ports.clock.after(left.saturating_sub(MARGIN).max(left / 3).min(LONGEST_RUN));
    let credentials = ports.vault.open(&shop.0, &connection.credentials)?;
    let is_new_connection =
        earlier.as_ref().is_none_or(|record| record.connection != connection.changed_at);
    let mut record = begin(earlier, shop, connection, publication.number, ports.clock.now());
    record.lease = Some((stage.runner.clone(), clock::later(stop_at, MARGIN).min(deadline)));
    let Some(revision) = ports.put_if(&record, condition).await? else {
        return come_back(ports, shop, ports.clock.after(LOOK_AGAIN)).await;
    };
    let client = Client::new(http, &stage.idealo, credentials, ports.clock, stop_at);
    let run = Run::new(ports, connection, record, revision);
    match run.deliver(&client, &publication, is_new_connection).await? {
        Some(time) => come_back(ports, shop, time).await,
        None => Ok(()),
    }
}

enum Due {
    Now,
    At(Timestamp),
    Never,
}

fn due(
    stage: &Deliver,
    record: &IdealoDelivery,
    connection: &IdealoConnection,
    publication: u64,
) -> Due {
    let (clock, status) = (stage.ports.clock, &record.status);
    if let Some((runner, until)) = &record.lease
        && *until > clock.now()
        && (*runner == stage.runner || !stage.alone)
    {
        return Due::At(clock.after(LOOK_AGAIN));
    }
    let is_same = record.connection == connection.changed_at && status.publication == publication;
    let is_demanded =
        status.failure.as_ref().is_some_and(|failure| failure.kind == FailureKind::RateLimit);
    match (status.state, status.retry_at) {
        (IdealoState::Waiting, Some(time)) if time > clock.now() && (is_same || is_demanded) => {
            Due::At(time)
        }
        (IdealoState::Delivered | IdealoState::DryRun | IdealoState::Failed, _) if is_same => {
            Due::Never
        }
        _ => Due::Now,
    }
}

/// The record of a delivery that starts or goes on.
fn begin(
    earlier: Option<IdealoDelivery>,
    shop: &ShopId,
    connection: &IdealoConnection,
    publication: u64,
    now: Timestamp,
) -> IdealoDelivery {
    let same = earlier.as_ref().filter(|record| {
        record.connection == connection.changed_at && record.status.publication == publication
    });
    IdealoDelivery {
        shop: shop.clone(),
        status: IdealoStatus {
            state: IdealoState::Delivering,
            publication,
            at: now,
            sent: same.map_or(0, |record| record.status.sent),
            removed: same.map_or(0, |record| record.status.removed),
            pending: same.map_or(0, |record| record.status.pending),
            refused: earlier.as_ref().map_or(0, |record| record.status.refused),
            planned: Vec::new(),
            failure: None,
            retry_at: None,
        },
        connection: connection.changed_at,
        failures: same.map_or(0, |record| record.failures),
        lease: None,
        ledger: earlier.and_then(|record| record.ledger),
    }
}

async fn come_back(ports: &Ports, shop: &ShopId, time: Timestamp) -> Result<()> {
    ports.send(&Message::new(shop.clone(), Job::Deliver { ended: None }).at(time)).await
}
