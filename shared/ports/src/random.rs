//! Chance for ids and back-offs: cryptographically random, unless a simulation has seeded it.
//!
//! Only [`Clock::simulated_with_seed`](crate::clock::Clock::simulated_with_seed) sets a seed, and
//! only for its own thread. The vault's nonces and webhooks' signing keys never come from here.

use std::cell::RefCell;

use rand::{Rng, RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

thread_local! {
    static SEEDED: RefCell<Option<Xoshiro256PlusPlus>> = const { RefCell::new(None) };
}

pub(crate) fn seed_this_thread(seed: u64) {
    SEEDED.set(Some(Xoshiro256PlusPlus::seed_from_u64(seed)));
}

/// `count` random bytes.
pub fn bytes(count: usize) -> Vec<u8> {
    let mut bytes = vec![0; count];
    SEEDED.with_borrow_mut(|seeded| match seeded {
        Some(generator) => generator.fill_bytes(&mut bytes),
        None => rand::rng().fill_bytes(&mut bytes),
    });
    bytes
}

/// A random number that is at least 0 and less than 1.
pub fn fraction() -> f64 {
    SEEDED.with_borrow_mut(|seeded| match seeded {
        Some(generator) => generator.random(),
        None => rand::random(),
    })
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::*;

    fn draw_on_a_new_thread(seed: Option<u64>) -> Vec<u8> {
        let draw = move || {
            if let Some(seed) = seed {
                seed_this_thread(seed);
            }
            bytes(16)
        };
        thread::spawn(draw).join().unwrap()
    }

    #[test]
    fn a_seed_binds_its_own_thread_and_no_other() {
        assert_eq!(draw_on_a_new_thread(Some(7)), draw_on_a_new_thread(Some(7)));
        assert_ne!(draw_on_a_new_thread(None), draw_on_a_new_thread(None));
    }
}
