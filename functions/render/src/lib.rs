//! The render stage: takes one turn at a host, as harvest does, and draws the pages that need it
//! in a browser.
//!
//! [`Render`] is the stage.

use async_trait::async_trait;
use jiff::Timestamp;
use stocktake_pipeline::turn;
use stocktake_ports::{QueueName, Result};
use stocktake_records::{check::Finding, message::Message, operator::FetchContext, stage::Stage};
use stocktake_sources::{Reader, Tools};

/// The render stage.
pub struct Render {
    context: FetchContext,
    tools: Tools,
}

impl Render {
    /// The stage, working with `context`. Without a browser in `tools`, its pages are
    /// `js-required`.
    pub fn new(context: FetchContext, tools: Tools) -> Self {
        Self { context, tools: tools.drawing() }
    }
}

#[async_trait]
impl Stage for Render {
    async fn run(&self, message: &Message, deadline: Timestamp) -> Result<()> {
        turn::take::<Reader>(&self.context, &self.tools, message, deadline).await
    }

    async fn check_tools(&self) -> Vec<Finding> {
        vec![self.tools.check_browser(QueueName::Render).await]
    }
}
