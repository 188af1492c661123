//! The service's health check.

use serde::{Deserialize, Serialize};
use stocktake_records::tenant::{DEFAULT_TENANT, Tenant};
use utoipa::ToSchema;

use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::Result,
};

/// Check that the service is up. It answers once it has read from its table.
#[derive(Deserialize, ToSchema)]
pub struct CheckService {}

/// The running service.
#[derive(Serialize, ToSchema)]
pub struct Service {
    /// The release that is running.
    version: &'static str,
}

impl Operation for CheckService {
    const ROUTE: Route = Route::get("/v1/health", Access::Anyone);
    type Target = ();
    type Reply = Service;

    async fn run(self, call: &Call, (): &()) -> Result<Service> {
        call.ports().table.get(&Tenant::key_of(DEFAULT_TENANT)).await?;
        Ok(Service { version: env!("CARGO_PKG_VERSION") })
    }
}
