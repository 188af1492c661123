//! Tenants, their limits and their usage.

use futures_util::{StreamExt, TryStreamExt, stream};
use serde::{Deserialize, Serialize};
use stocktake_records::{
    shop::Shop,
    tenant::{Limits, Tenant, Usage},
};
use utoipa::ToSchema;

use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    records::tenancy,
    reply::{self, Page},
};

/// A tenant with what it uses.
#[derive(Serialize, ToSchema)]
pub struct TenantWithUsage {
    /// The tenant's name and limits.
    #[serde(flatten)]
    pub tenant: Tenant,
    /// How many shops it has.
    pub shops: usize,
    /// This month's.
    pub usage: Usage,
}

async fn with_usage(call: &Call, tenant: Tenant) -> Result<TenantWithUsage> {
    let shops = call.ports().table.query(&Shop::query(Some(&tenant.name))).await?.len();
    Ok(TenantWithUsage { shops, usage: call.ports().usage(&tenant.name).await?, tenant })
}

fn check(limits: Limits) -> Result<Limits> {
    if limits.pages_per_crawl == 0 {
        return Err(Problem::invalid("pages_per_crawl must be at least 1."));
    }
    Ok(limits)
}

/// List the tenants with their usage.
#[derive(Default, Deserialize, ToSchema)]
pub struct ListTenants {
    /// The `next` of an earlier reply.
    pub after: Option<String>,
    /// How many items to return at most. The default is 50.
    #[schema(minimum = 1, maximum = 200)]
    pub limit: Option<usize>,
}

impl Operation for ListTenants {
    const ROUTE: Route = Route::get("/v1/tenants", Access::OPERATE);
    type Target = ();
    type Reply = Page<TenantWithUsage>;

    async fn run(self, call: &Call, (): &()) -> Result<Self::Reply> {
        let limit = reply::page_size(self.limit)?;
        let tenants =
            call.ports().list(&reply::page_query(Tenant::query(), self.after, limit)?).await?;
        let tenants = Page::cut(tenants, limit, |tenant: &Tenant| tenant.name.clone());
        let views = stream::iter(tenants.items).map(|tenant| with_usage(call, tenant)).buffered(16);
        Ok(Page { items: views.try_collect().await?, next: tenants.next, total: None })
    }
}

/// Create a tenant.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CreateTenant {
    /// Its name: 1 to 64 letters, digits, dots, dashes or underscores.
    #[schema(pattern = "^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$", example = "acme")]
    pub name: String,
    /// Its limits. One that is left out takes its default.
    #[serde(default)]
    pub limits: Limits,
}

impl Operation for CreateTenant {
    const ROUTE: Route = Route::post("/v1/tenants", Access::OPERATE).created();
    type Target = ();
    type Reply = Tenant;

    async fn run(self, call: &Call, (): &()) -> Result<Tenant> {
        let tenant = tenancy::create(call.ports(), &self.name, check(self.limits)?).await?;
        tenant.ok_or_else(|| Problem::conflict("There is already a tenant of this name."))
    }

    fn detail(&self) -> String {
        self.name.clone()
    }
}

/// Get a tenant's limits and usage.
#[derive(Deserialize, ToSchema)]
pub struct GetTenant {}

impl Operation for GetTenant {
    const ROUTE: Route = Route::get("/v1/tenants/{tenant}", Access::READ);
    type Target = Tenant;
    type Reply = TenantWithUsage;

    async fn run(self, call: &Call, tenant: &Tenant) -> Result<TenantWithUsage> {
        with_usage(call, tenant.clone()).await
    }
}

/// Set a tenant's limits. One that is left out takes its default.
#[derive(Deserialize, ToSchema)]
pub struct SetLimits(pub Limits);

impl Operation for SetLimits {
    const ROUTE: Route = Route::put("/v1/tenants/{tenant}/limits", Access::OPERATE);
    type Target = Tenant;
    type Reply = Tenant;

    async fn run(self, call: &Call, tenant: &Tenant) -> Result<Tenant> {
        let tenant = Tenant { limits: check(self.0)?, ..tenant.clone() };
        call.ports().save(&tenant).await?;
        Ok(tenant)
    }
}
