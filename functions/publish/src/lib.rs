//! The publish stage: merges a crawl into the catalog and writes the feeds.
//!
//! Offers pass through temporary files; memory holds about 200 bytes for each. In order:
//!
//! 1. `intake` reads the crawl's batches, and `selection` drops duplicates and other currencies.
//! 2. `matching` finds the published offers among them; `evidence` explains those that are absent.
//! 3. `merge` walks both in the order of their ids, and `referee` holds back what is suspect.
//! 4. `output` applies edits and rules, and writes the files.
//! 5. `attempt` stores those, and makes them current with one conditional write.

mod attempt;
mod changes;
mod edition;
mod evidence;
mod files;
mod intake;
mod matching;
mod merge;
mod output;
mod problems;
mod referee;
mod requests;
mod selection;
mod splitting;
mod spool;
mod stage;
#[cfg(test)]
mod tests;
mod verdict;

pub use stage::Publish;
