//! All that needs the AWS SDK or the Lambda runtime.

mod dynamodb;
mod function;
mod resources;
mod s3;
mod sqs;
mod start;

pub use function::{Function, MainResult};
pub use resources::Resources;
pub use start::noting_failure;
use stocktake_ports::Error;

/// Turns an SDK error into ours. The SDK's own wording is only "service error"; the cause is
/// further down its chain.
fn failed<E: std::error::Error>(action: &'static str) -> impl FnOnce(E) -> Error {
    move |error| {
        let causes = std::iter::successors(error.source(), |cause| cause.source());
        let mut words = error.to_string();
        for cause in causes.map(ToString::to_string) {
            if !words.contains(&cause) {
                words = format!("{words}: {cause}");
            }
        }
        Error::port(action, words)
    }
}
