//! The memory that the turns of one process share.
//!
//! A turn holds its whole crawl's state, which grows with the pages that the crawl knows. A turn
//! therefore claims room for those pages before it loads them, and for more as it finds them.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A crawl of 200,000 pages peaks at 238 MB; see `docs/performance.md`.
const BYTES_PER_PAGE: u64 = 1200;

/// Room for the crawls that one process works on at once.
#[derive(Debug)]
pub struct Room {
    pages: u64,
    usage: Mutex<Usage>,
}

#[derive(Debug, Default)]
struct Usage {
    pages: u64,
    /// The turns that hold a claim and were not told to end.
    staying: usize,
}

/// One turn's share of a [`Room`]. Dropping it frees that.
pub(super) struct Claim<'a> {
    room: &'a Room,
    pages: u64,
    is_staying: bool,
}

/// What a turn is to do after its crawl has grown.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Growth {
    GoOn,
    /// The crawl goes on in its next turn, which waits for room.
    EndTurn,
}

impl Default for Room {
    /// Room for any number of crawls.
    fn default() -> Self {
        Self::of_bytes(u64::MAX)
    }
}

impl Room {
    /// Room for as many pages as fit into this much memory.
    pub fn of_bytes(bytes: u64) -> Self {
        Self { pages: bytes / BYTES_PER_PAGE, usage: Mutex::default() }
    }

    /// Claims room for a crawl of this many pages, unless other turns leave too little. A turn that
    /// is alone always gets it, since waiting would not help.
    pub(super) fn claim(&self, pages: u64) -> Option<Claim<'_>> {
        let mut usage = self.usage();
        if usage.pages > 0 && usage.pages + pages > self.pages {
            return None;
        }
        usage.pages += pages;
        usage.staying += 1;
        Some(Claim { room: self, pages, is_staying: true })
    }

    fn usage(&self) -> MutexGuard<'_, Usage> {
        self.usage.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Claim<'_> {
    /// Notes that the crawl now knows this many pages. A turn that outgrows the room ends, unless it
    /// is the last one that stays.
    pub(super) fn grow_to(&mut self, pages: u64) -> Growth {
        if pages > self.pages {
            let mut usage = self.room.usage();
            usage.pages += pages - self.pages;
            self.pages = pages;
            if self.is_staying && usage.pages > self.room.pages && usage.staying > 1 {
                usage.staying -= 1;
                self.is_staying = false;
            }
        }
        if self.is_staying { Growth::GoOn } else { Growth::EndTurn }
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        let mut usage = self.room.usage();
        usage.pages -= self.pages;
        usage.staying -= usize::from(self.is_staying);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crawl_gets_room_if_it_fits_or_is_alone() {
        let room = Room::of_bytes(100 * BYTES_PER_PAGE);
        let large = room.claim(70).unwrap();
        assert!(room.claim(70).is_none() && room.claim(30).is_some());
        drop(large);
        assert!(room.claim(500).is_some());
    }

    #[test]
    fn of_crawls_that_outgrow_the_room_one_stays() {
        let room = Room::of_bytes(100 * BYTES_PER_PAGE);
        let mut claims = [1, 1, 1].map(|pages| room.claim(pages).unwrap());
        let growth = claims.each_mut().map(|claim| claim.grow_to(200));
        assert_eq!(growth, [Growth::EndTurn, Growth::EndTurn, Growth::GoOn]);
        drop(claims);
        let usage = room.usage();
        assert_eq!((usage.pages, usage.staying), (0, 0));
    }
}
