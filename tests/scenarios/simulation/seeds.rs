//! Whatever goes wrong, a story ends as it does without faults.
//!
//! `SIMULATION_SEEDS=0..10000` runs other seeds. A single seed, such as `41..42`, prints its log.

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Range,
};

use rand::SeedableRng;

use super::{
    faults::{Dice, Fault, Target},
    run::{Conditions, Outcome, StepResult, play},
    story::{Kind, Story},
};

const DEFAULT_SEEDS: Range<u64> = 0..80;

/// Runs seeds, and remembers each story's run without faults.
#[derive(Default)]
struct Simulation {
    references: BTreeMap<Story, Vec<StepResult>>,
}

impl Simulation {
    /// The outcome of a seed, or of its story without faults if that already fails.
    fn run(&mut self, seed: u64, sabotaged: bool) -> Outcome {
        let Choice { story, target, dice } = Choice::of(seed);
        if !self.references.contains_key(&story) {
            let ideal = play(&story, &Conditions::Ideal, Dice::seed_from_u64(0));
            let Ok(steps) = ideal.result else {
                println!("the story of seed {seed} fails without faults");
                return ideal;
            };
            self.references.insert(story.clone(), steps);
        }
        play(
            &story,
            &Conditions::Faulty { reference: &self.references[&story], target, sabotaged },
            dice,
        )
    }
}

/// What a seed chooses before its run, and the dice for the rest.
struct Choice {
    story: Story,
    target: Target,
    dice: Dice,
}

impl Choice {
    fn of(seed: u64) -> Self {
        let mut dice = Dice::seed_from_u64(seed);
        Self { story: Story::choose(&mut dice), target: Target::choose(&mut dice), dice }
    }
}

fn seeds() -> Range<u64> {
    let Ok(asked) = std::env::var("SIMULATION_SEEDS") else { return DEFAULT_SEEDS };
    let (from, to) = asked.split_once("..").expect("a range such as 0..10000");
    from.parse().unwrap()..to.parse().unwrap()
}

#[test]
fn every_seed_ends_with_the_true_catalog_and_keeps_every_wait() {
    let seeds = seeds();
    let is_single = seeds.end - seeds.start == 1;
    let mut simulation = Simulation::default();
    let mut failures = Vec::new();
    let mut faults_met = BTreeSet::new();
    for seed in seeds.clone() {
        let outcome = simulation.run(seed, false);
        if is_single {
            println!("{}", outcome.log);
        }
        if let Err(failure) = outcome.result {
            println!("seed {seed}: {failure}\n    in {:?}", Choice::of(seed).story);
            failures.push(seed);
        }
        faults_met.extend(outcome.faults_met);
    }
    assert!(failures.is_empty(), "seeds {failures:?} fail; run one alone to see its log");
    if seeds == DEFAULT_SEEDS {
        for fault in Fault::OF_CALLS.iter().chain(&Fault::OF_MESSAGES) {
            assert!(faults_met.contains(fault), "no seed meets {fault:?}");
        }
        let told: BTreeSet<Kind> = seeds.flat_map(|seed| Choice::of(seed).story.kinds()).collect();
        for kind in Kind::all() {
            assert!(told.contains(&kind), "no seed's story has {kind:?}");
        }
    }
}

#[test]
fn a_seed_reproduces_its_run() {
    let mut simulation = Simulation::default();
    let mut untold: BTreeSet<Kind> = Kind::all().into_iter().collect();
    for seed in DEFAULT_SEEDS {
        let kinds = Choice::of(seed).story.kinds();
        if !kinds.iter().any(|kind| untold.contains(kind)) {
            continue;
        }
        untold.retain(|kind| !kinds.contains(kind));
        let first = simulation.run(seed, false).log;
        let second = simulation.run(seed, false).log;
        let difference = first.lines().zip(second.lines()).find(|(one, other)| one != other);
        assert!(first == second, "the runs of seed {seed} part at {difference:#?}");
    }
}

#[test]
fn without_the_journal_s_conditional_write_an_offer_is_lost_or_doubled() {
    // Two workers must write the same step differently, which is likeliest in these seeds.
    let promising = (0..10_000).filter(|seed| {
        let Choice { story, target, .. } = Choice::of(*seed);
        target == Target::Journal && story.source.is_pages() && story.steps.len() == 1
    });
    let mut simulation = Simulation::default();
    for seed in promising {
        if let Err(failure) = simulation.run(seed, true).result
            && failure.is_lost_or_doubled_offer()
        {
            println!("seed {seed}: {failure}");
            assert!(simulation.run(seed, false).result.is_ok(), "it also fails without sabotage");
            return;
        }
    }
    panic!("no seed loses or doubles an offer");
}
