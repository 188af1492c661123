//! What the API and the console share as HTTP front ends.

pub mod authenticate;
pub mod download;
mod endpoint;
pub mod headers;

pub use endpoint::{
    Endpoint, Incoming, MAX_BODY_BYTES, PendingResponse, admit, from_query, read_body,
    rejection_cause,
};
