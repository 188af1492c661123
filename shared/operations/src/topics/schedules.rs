//! When a shop is crawled automatically.

use serde::Deserialize;
use stocktake_records::{
    schedule::{self, Cadence, Schedule},
    shop::Shop,
};
use utoipa::ToSchema;

use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::Done,
};

async fn current(call: &Call, shop: &Shop) -> Result<Schedule> {
    schedule::get(call.ports(), &shop.id).await?.ok_or_else(|| Problem::no_such("schedule"))
}

/// Get a shop's schedule.
#[derive(Deserialize, ToSchema)]
pub struct GetSchedule {}

impl Operation for GetSchedule {
    const ROUTE: Route = Route::get("/v1/shops/{shop}/schedule", Access::READ);
    type Target = Shop;
    type Reply = Schedule;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Schedule> {
        current(call, shop).await
    }
}

/// Set a shop's schedule.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SetSchedule {
    /// When crawls start.
    pub cadence: Cadence,
    /// Whether no crawl starts for now.
    #[serde(default)]
    pub paused: bool,
}

impl Operation for SetSchedule {
    const ROUTE: Route = Route::put("/v1/shops/{shop}/schedule", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Schedule;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Schedule> {
        let now = call.ports().clock.now();
        let schedule = Schedule::new(shop.id.clone(), self.cadence, self.paused, now)
            .map_err(Problem::invalid)?;
        schedule::set(call.ports(), &schedule).await?;
        Ok(schedule)
    }
}

/// Remove a shop's schedule.
#[derive(Deserialize, ToSchema)]
pub struct RemoveSchedule {}

impl Operation for RemoveSchedule {
    const ROUTE: Route = Route::delete("/v1/shops/{shop}/schedule", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Done;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Done> {
        schedule::remove(call.ports(), &shop.id).await?;
        Ok(Done)
    }
}

async fn set_paused(call: &Call, shop: &Shop, paused: bool) -> Result<Schedule> {
    SetSchedule { cadence: current(call, shop).await?.cadence, paused }.run(call, shop).await
}

/// Pause a shop's schedule. Its feeds stay, and crawls can still be submitted.
#[derive(Deserialize, ToSchema)]
pub struct PauseSchedule {}

impl Operation for PauseSchedule {
    const ROUTE: Route = Route::post("/v1/shops/{shop}/pause", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Schedule;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Schedule> {
        set_paused(call, shop, true).await
    }
}

/// Resume a shop's schedule.
#[derive(Deserialize, ToSchema)]
pub struct ResumeSchedule {}

impl Operation for ResumeSchedule {
    const ROUTE: Route = Route::post("/v1/shops/{shop}/resume", Access::CONFIGURE);
    type Target = Shop;
    type Reply = Schedule;

    async fn run(self, call: &Call, shop: &Shop) -> Result<Schedule> {
        set_paused(call, shop, false).await
    }
}
