//! The ports on SQS, DynamoDB and S3, and the Lambda glue.
//!
//! A `main` starts a `Function`, which reaches the stack's queues, table and bucket through
//! `Resources`. [`batch`] runs the messages of one SQS [`event`], [`environment`] reads the
//! template's parameters, and [`metrics`] writes CloudWatch metrics.
//!
//! What needs the AWS SDK is behind the feature `lambda`. The rules for a batch of messages are
//! not, so they are tested without it.

pub mod batch;
mod compat;
pub mod environment;
pub mod event;
pub mod metrics;
#[cfg(any(test, feature = "lambda"))]
mod scratch;
#[cfg(feature = "lambda")]
mod sdk;

#[cfg(feature = "lambda")]
pub use sdk::{Function, MainResult, Resources, noting_failure};
