//! Goes through what a crawl has recorded so far.

use stocktake_pipeline::{
    batch::{self, PageRecord},
    job::CrawlJob,
    state::CrawlState,
};
use stocktake_ports::{Error, Result};

/// Shows each record to `note`, off the async threads, and gives what it has gathered.
pub(crate) async fn gather<T: Default + Send + 'static>(
    job: &CrawlJob,
    state: &mut CrawlState,
    note: fn(&mut T, &PageRecord),
) -> Result<T> {
    state.flush(job).await?;
    let mut gathered = T::default();
    for batch in state.batches() {
        let blob = job.ports().read_blob(&batch.key).await?;
        let blob = blob.ok_or_else(|| Error::Missing(batch.key.clone()))?;
        let read = tokio::task::spawn_blocking(move || {
            for record in batch::records(&blob)? {
                note(&mut gathered, &record?);
            }
            Ok::<_, Error>(gathered)
        });
        gathered = read.await??;
    }
    Ok(gathered)
}
