//! Over random runs of crawls, no offer leaves without a proof, and no suspect drop escapes a hold.
//!
//! A `Witness` knows what each crawl truly showed, and judges only the files that were published.
//! `PLAN_SEEDS=500..2000` chooses other seeds.

mod crawls;
mod witness;

use std::{collections::BTreeSet, ops::Range};

use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IndexedRandom};

use self::{
    crawls::{Event, RandomCrawl},
    witness::{Breach, Published, Witness},
};
use super::*;

const CRAWLS_PER_SEED: usize = 5;

/// A rule that is taken out of the stage, without the witness being told.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sabotage {
    None,
    /// Whatever was not read counts as gone.
    NoProofNeeded,
    /// Nothing is held.
    NoHolds,
}

/// Runs one seed, and adds the proofs and holds that came up to `seen`.
async fn run(seed: u64, sabotage: Sabotage, seen: &mut BTreeSet<String>) -> Result<(), Breach> {
    let mut random = StdRng::seed_from_u64(seed);
    let mut world = World::new().await;
    let mut crawl = RandomCrawl::first(&mut random);
    publish(&world, &crawl, Sabotage::None).await;
    let mut witness = Witness::new(Published::of(&world).await);
    for _ in 0..CRAWLS_PER_SEED {
        world.wait_hours(*[0, 2, 2, 100, 200].choose(&mut random).unwrap());
        crawl = crawl.next(&mut random);
        let report = publish(&world, &crawl, sabotage).await;
        let is_published = report.publication.is_some();
        let published = Published::of(&world).await;
        witness.after_crawl(&crawl, is_published, published, world.ports.clock.now())?;

        seen.extend(report.removals.keys().map(|proof| format!("{proof:?}")));
        for suspect in report.hold.iter().flat_map(|hold| &hold.suspects) {
            seen.insert(serde_json::json!(suspect)["kind"].as_str().unwrap().to_owned());
        }
        if is_published && report.hold.is_some() && random.random_bool(0.3) {
            assert!(publication::accept_hold(&world.ports, &world.shop).await.unwrap());
            world.run(&Job::Republish).await;
            witness.after_acceptance(&crawl, Published::of(&world).await)?;
            seen.insert("accepted".into());
        }
    }
    Ok(())
}

async fn publish(world: &World, crawl: &RandomCrawl, sabotage: Sabotage) -> Report {
    let mut crawl = crawl.clone();
    if sabotage == Sabotage::NoProofNeeded {
        for event in &mut crawl.events {
            if matches!(event, Event::Failed | Event::WaitingRoom | Event::NoPrice) {
                *event = Event::Gone;
            }
        }
    }
    let record = world.start(sabotage == Sabotage::NoHolds).await;
    let job = world.job(&record, &crawl.records(), |harvest| crawl.describe(harvest)).await;
    world.run(&job).await;
    world.report().await
}

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("PLAN_SEEDS") else { return 0..60 };
    let (first, end) = range.split_once("..").expect("a range such as 0..100");
    first.parse().unwrap()..end.parse().unwrap()
}

#[tokio::test]
async fn no_offer_leaves_without_a_proof_and_no_suspect_drop_escapes_a_hold() {
    let mut seen = BTreeSet::new();
    for seed in seeds() {
        assert_eq!(run(seed, Sabotage::None, &mut seen).await, Ok(()), "seed {seed}");
    }
    let proofs = ["PageNotFound", "NotListed", "Expired"];
    let holds = ["removals", "feed-removals", "prices", "currency", "emptied", "accepted"];
    for expected in proofs.into_iter().chain(holds) {
        assert!(seen.contains(expected), "no run came to {expected}: {seen:?}");
    }
}

async fn first_breach(sabotage: Sabotage) -> Breach {
    for seed in 0..100 {
        if let Err(breach) = run(seed, sabotage, &mut BTreeSet::new()).await {
            return breach;
        }
    }
    panic!("the witness noticed nothing");
}

#[tokio::test]
async fn the_witness_notices_removals_without_a_proof() {
    let breach = first_breach(Sabotage::NoProofNeeded).await;
    assert!(matches!(breach, Breach::NoProof { .. }), "{breach:?}");
}

#[tokio::test]
async fn the_witness_notices_drops_that_are_not_held() {
    let breach = first_breach(Sabotage::NoHolds).await;
    assert!(matches!(breach, Breach::NotHeld(_)), "{breach:?}");
}
