//! Trades what Magento has posted for the integration's credentials.

use stocktake_fetch::{Failure, Fetcher, HttpRequest, Profile};
use stocktake_platforms::{ConnectError, Credentials, magento::connect::Handover};
use stocktake_ports::{Result, vault::Sealed};
use stocktake_records::{
    connection_trial::{TrialOutcome, TrialResult},
    operator::FetchContext,
    shop::Shop,
};

use super::keyring::ApiResponse;

const MAX_ANSWER_BYTES: u64 = 1 << 16;
const AGAIN: &str = "Start connecting again, or paste the integration's four values.";

/// Gives the credentials, sealed for the shop, or says why there are none.
///
/// The two requests wait for no lease. Magento takes them only for five minutes, and the first
/// only once.
pub async fn trade_handover(
    context: &FetchContext,
    shop: &Shop,
    handover: &Sealed,
) -> Result<Result<Sealed, TrialResult>> {
    let vault = &context.ports.vault;
    match trade(context, vault.open(&shop.id.0, handover)?).await {
        Ok(credentials) => Ok(Ok(vault.seal(&shop.id.0, &credentials)?)),
        Err(result) => Ok(Err(result)),
    }
}

async fn trade(context: &FetchContext, handover: Handover) -> Result<Credentials, TrialResult> {
    let denied =
        |error: ConnectError| TrialResult::new(TrialOutcome::Refused, format!("{error} {AGAIN}"));
    let clock = context.ports.clock;
    let client = context.network.client(&Profile::default()).map_err(|it| unreachable(&it))?;
    let first = send(&*client, handover.first_request(clock.now())).await?;
    let second = handover.second_request(&first.reply(), clock.now()).map_err(denied)?;
    let second = send(&*client, second).await?;
    handover.credentials(&second.reply()).map_err(denied)
}

async fn send(client: &dyn Fetcher, request: HttpRequest) -> Result<ApiResponse, TrialResult> {
    let response = client.fetch(HttpRequest { max_bytes: MAX_ANSWER_BYTES, ..request }).await;
    response.and_then(ApiResponse::of).map_err(|failure| unreachable(&failure))
}

fn unreachable(failure: &Failure) -> TrialResult {
    let detail = format!("Magento could not be asked for its token. {} {AGAIN}", failure.detail);
    TrialResult::new(TrialOutcome::Unreachable, detail)
}
