//! The harvest stage: takes one turn at a host, fetching requests and reading their answers.
//!
//! [`Harvest`] is the stage. Fetching and extracting are one stage because storing each page
//! between them would cost more than all the rest of a crawl.

use async_trait::async_trait;
use jiff::Timestamp;
use stocktake_pipeline::turn;
use stocktake_ports::Result;
use stocktake_records::{message::Message, operator::FetchContext, stage::Stage};
use stocktake_sources::{Reader, Tools};

/// The harvest stage.
pub struct Harvest {
    context: FetchContext,
    tools: Tools,
}

impl Harvest {
    /// The stage, working with `context`.
    pub fn new(context: FetchContext) -> Self {
        Self { context, tools: Tools::default() }
    }

    /// The same stage with the operator's model, and knowing whether there is a browser.
    #[must_use]
    pub fn with(self, tools: Tools) -> Self {
        Self { tools, ..self }
    }
}

#[async_trait]
impl Stage for Harvest {
    async fn run(&self, message: &Message, deadline: Timestamp) -> Result<()> {
        turn::take::<Reader>(&self.context, &self.tools, message, deadline).await
    }
}
