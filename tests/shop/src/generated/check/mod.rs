//! Crawls generated shops with a binary, and judges what it publishes.

mod crawl;
mod judge;
mod naming;
mod seed;
mod summary;
#[cfg(test)]
mod tests;

use std::{ops::Range, path::Path, sync::Mutex, thread};

pub use summary::Summary;

use crate::server::lock;

/// Seeds that are checked at once.
const THREADS: usize = 3;

/// Crawls each seed's shop three times with the `stocktake` at `binary`: in a new folder, again in
/// that folder, and in another folder and another order.
///
/// # Panics
/// If the binary cannot be started, or no temporary folder can be written.
pub fn check_seeds(binary: &Path, seeds: Range<u64>) -> Summary {
    // The crawls run in folders of their own, where a relative path would mean something else.
    let binary = std::path::absolute(binary).expect("the binary's path");
    let waiting = Mutex::new(seeds);
    let results = Mutex::new(Vec::new());
    let next = || lock(&waiting).next();
    thread::scope(|scope| {
        for _ in 0..THREADS {
            scope.spawn(|| {
                while let Some(seed) = next() {
                    let result = seed::check(&binary, seed);
                    lock(&results).push(result);
                }
            });
        }
    });
    Summary::of(std::mem::take(&mut lock(&results)))
}

/// Reads `0..200`, or one seed such as `41`. An empty range is refused.
pub fn parse_seeds(text: &str) -> Option<Range<u64>> {
    let seeds = if let Some((first, end)) = text.split_once("..") {
        first.parse().ok()?..end.parse().ok()?
    } else {
        let seed: u64 = text.parse().ok()?;
        seed..seed.checked_add(1)?
    };
    if seeds.is_empty() { None } else { Some(seeds) }
}
