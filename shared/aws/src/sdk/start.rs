//! Leaves word of why a function could not start.

use stocktake_ports::{QueueName, Result, vault::Vault};
use stocktake_records::{check, ids};

use super::{MainResult, Resources};

/// Runs a stage's `main`. If that fails, the reason goes to the table, where a check finds it.
pub async fn noting_failure(
    stage: QueueName,
    main: impl Future<Output = MainResult>,
) -> MainResult {
    let outcome = main.await;
    if let Err(failure) = &outcome
        && let Err(error) = Box::pin(note(stage, failure.to_string())).await
    {
        tracing::error!(%error, "the reason for a failed start could not be stored");
    }
    outcome
}

async fn note(stage: QueueName, reason: String) -> Result<()> {
    let ports = Resources::from_env().await?.ports(Vault::new(&ids::token(32)));
    check::note_failed_start(&ports, stage.as_str(), reason).await
}
