//! A tenant's audit log.

use serde::Deserialize;
use utoipa::ToSchema;

use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::Result,
    records::audit::{self, AuditEntry},
    reply::{self, Page},
};

/// List the audit log, newest first. Entries are kept for a year.
#[derive(Default, Deserialize, ToSchema)]
pub struct ListAudit {
    /// The `next` of an earlier reply.
    pub after: Option<String>,
    /// How many items to return at most. The default is 50.
    #[schema(minimum = 1, maximum = 200)]
    pub limit: Option<usize>,
}

impl Operation for ListAudit {
    const ROUTE: Route = Route::get("/v1/audit", Access::ADMINISTER);
    type Target = ();
    type Reply = Page<AuditEntry>;

    async fn run(self, call: &Call, (): &()) -> Result<Self::Reply> {
        let limit = reply::page_size(self.limit)?;
        let query = reply::page_query(audit::query(&call.caller.tenant), self.after, limit)?;
        Ok(Page::cut(call.ports().list(&query).await?, limit, |entry: &AuditEntry| {
            entry.id.clone()
        }))
    }
}
