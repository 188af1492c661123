//! The publish stage: merges a crawl into the catalog and writes the feeds.
//!
//! Publishing is a plan, then a write:
//!
//! 1. `findings` reads the crawl's records and says of each published offer what was found: it was
//!    read again, it is gone with a `Proof`, or it could not be read.
//! 2. `plan` turns that into a `Plan` with one `Decision` per offer. Its `HoldPolicy` then judges
//!    the whole plan, and turns suspect decisions into `Keep`. This step does no I/O, and it alone
//!    decides that an offer is removed.
//! 3. `write` carries the plan out: it applies edits and rules, and writes the files of a `Draft`.
//! 4. An `Attempt` stores those, and makes them current with one conditional write.
//!
//! Offers pass through temporary files; memory holds about 200 bytes for each.

mod attempt;
mod draft;
mod facts;
mod findings;
mod plan;
mod spool;
mod stage;
mod tailoring;
#[cfg(test)]
mod tests;
mod verdict;
mod write;

pub use stage::Publish;
