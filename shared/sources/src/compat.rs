//! The names that release 0.1.0 had.

use std::sync::Arc;

use stocktake_pipeline::{job::CrawlJob, retry::Setback, visitor::Arrival};
use url::Url;

use crate::feed::{Feed, FeedFile};
pub use crate::tools::{ToolSettings as Outfit, Tools as Kit};

impl Outfit {
    /// Now [`Self::into_tools`].
    pub fn into_kit(self) -> Result<Kit, String> {
        self.into_tools()
    }
}

/// Now [`FeedFile::downloaded`] and [`FeedFile::read`], which also reads exports.
pub async fn read(
    job: &Arc<CrawlJob>,
    asked: &Url,
    arrival: Arrival,
    base: &Url,
) -> Result<Feed, Setback> {
    Feed::read(job, FeedFile::downloaded(job, asked, arrival, base)).await
}

/// Now [`FeedFile::uploaded`] and [`FeedFile::read`], which also reads exports.
pub async fn read_upload(job: &Arc<CrawlJob>) -> Result<Feed, Setback> {
    Feed::read(job, FeedFile::uploaded(job).await?).await
}
