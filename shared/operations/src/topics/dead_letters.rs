//! The operator's handling of messages that failed too often.

use serde::Deserialize;
use stocktake_records::dead_letter::{self, DeadLetter, Replayed};
use utoipa::ToSchema;

use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    reply::{self, Done, Page},
    target::Part,
};

/// List the dead letters. They are kept for 30 days.
#[derive(Default, Deserialize, ToSchema)]
pub struct ListDeadLetters {
    /// The `next` of an earlier reply.
    pub after: Option<String>,
    /// How many items to return at most. The default is 50.
    #[schema(minimum = 1, maximum = 200)]
    pub limit: Option<usize>,
}

impl Operation for ListDeadLetters {
    const ROUTE: Route = Route::get("/v1/dead-letters", Access::OPERATE);
    type Target = ();
    type Reply = Page<DeadLetter>;

    async fn run(self, call: &Call, (): &()) -> Result<Self::Reply> {
        let limit = reply::page_size(self.limit)?;
        let after = reply::cursor(self.after)?;
        let letters = dead_letter::list(call.ports(), after.as_deref(), limit + 1).await?;
        Ok(Page::cut(letters, limit, |letter| letter.id.clone()))
    }
}

/// Replay a dead letter. It goes to its stage again, and the crawl that it ended is reopened.
#[derive(Deserialize, ToSchema)]
pub struct ReplayDeadLetter {}

impl Operation for ReplayDeadLetter {
    const ROUTE: Route = Route::post("/v1/dead-letters/{letter}/replay", Access::OPERATE);
    type Target = Part<()>;
    type Reply = Done;

    async fn run(self, call: &Call, letter: &Part<()>) -> Result<Done> {
        match dead_letter::replay(call.ports(), &letter.name).await? {
            Replayed::Sent => Ok(Done),
            Replayed::NotFound => Err(Problem::no_such("dead letter")),
            Replayed::Obsolete => Err(Problem::conflict(
                "Its crawl was cancelled, has published, or was followed by a newer one. Discard \
                 it.",
            )),
        }
    }
}

/// Discard a dead letter.
#[derive(Deserialize, ToSchema)]
pub struct DiscardDeadLetter {}

impl Operation for DiscardDeadLetter {
    const ROUTE: Route = Route::delete("/v1/dead-letters/{letter}", Access::OPERATE);
    type Target = Part<()>;
    type Reply = Done;

    async fn run(self, call: &Call, letter: &Part<()>) -> Result<Done> {
        let found = dead_letter::discard(call.ports(), &letter.name).await?;
        if found { Ok(Done) } else { Err(Problem::no_such("dead letter")) }
    }
}
