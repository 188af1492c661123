//! The queue port.

use std::time::Duration;

use async_trait::async_trait;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Error, Result};

/// The longest delay of one message.
pub const MAX_DELAY: Duration = Duration::from_mins(15);
/// The largest message.
pub const MAX_MESSAGE_BYTES: usize = 1 << 20;
/// How often a message is delivered before it becomes a dead letter.
pub const MAX_RECEIVES: u32 = 5;

/// The queue in front of a stage.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema,
)]
#[serde(rename_all = "kebab-case")]
#[expect(missing_docs, reason = "each is named after its stage")]
pub enum QueueName {
    Discover,
    Harvest,
    Render,
    Publish,
    Deliver,
}

impl QueueName {
    /// Every queue.
    pub const ALL: [Self; 5] =
        [Self::Discover, Self::Harvest, Self::Render, Self::Publish, Self::Deliver];

    /// The stage's name.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Discover => "discover",
            Self::Harvest => "harvest",
            Self::Render => "render",
            Self::Publish => "publish",
            Self::Deliver => "deliver",
        }
    }
}

/// Delivers each message at least once, in any order.
#[async_trait]
pub trait Queue: Send + Sync {
    /// Sends a message that becomes visible after `delay`.
    async fn send(&self, queue: QueueName, body: &str, delay: Duration) -> Result<()>;
}

/// Fails for a size or delay that SQS would refuse. Every adapter calls this.
pub fn check_message(body: &str, delay: Duration) -> Result<()> {
    if body.len() > MAX_MESSAGE_BYTES {
        return Err(Error::Limit {
            what: "a message's size in bytes",
            limit: MAX_MESSAGE_BYTES as u64,
        });
    }
    if delay > MAX_DELAY {
        return Err(Error::Limit {
            what: "a message's delay in seconds",
            limit: MAX_DELAY.as_secs(),
        });
    }
    Ok(())
}
