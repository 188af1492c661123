//! The harvest stage: takes one turn at a host, fetching requests and reading their answers.
//!
//! [`Harvest`] is the stage. Fetching and extracting are one stage because storing each page
//! between them would cost more than all the rest of a crawl.

use async_trait::async_trait;
use jiff::Timestamp;
use stocktake_pipeline::turn::{self, Room};
use stocktake_ports::Result;
use stocktake_records::{message::Message, operator::FetchContext, stage::Stage};
use stocktake_sources::{Reader, Tools};

/// The memory that the program and ten turns take, however small their crawls.
const BASE_MEMORY: u64 = 80 << 20;

/// The harvest stage.
pub struct Harvest {
    context: FetchContext,
    tools: Tools,
    room: Room,
}

impl Harvest {
    /// The stage, working with `context`.
    pub fn new(context: FetchContext) -> Self {
        Self { context, tools: Tools::default(), room: Room::default() }
    }

    /// The same stage with the operator's model, and knowing whether there is a browser.
    #[must_use]
    pub fn with(self, tools: Tools) -> Self {
        Self { tools, ..self }
    }

    /// The same stage for a process with this many bytes of memory. A turn whose crawl does not
    /// fit beside those under way is sent back to the queue.
    #[must_use]
    pub fn within_memory(self, bytes: u64) -> Self {
        Self { room: Room::of_bytes(bytes.saturating_sub(BASE_MEMORY)), ..self }
    }
}

#[async_trait]
impl Stage for Harvest {
    async fn run(&self, message: &Message, deadline: Timestamp) -> Result<()> {
        turn::take_within::<Reader>(&self.room, &self.context, &self.tools, message, deadline).await
    }
}
