//! Whatever goes wrong, a crawl ends with the catalog of a crawl without faults.
//!
//! `SIMULATION_SEEDS=0..10000` runs other seeds. A single seed, such as `41..42`, prints its log.

use std::{collections::BTreeSet, ops::Range, time::Duration};

use rand::{RngExt, SeedableRng};
use stocktake_records::{crawl::Verdict, settings::CrawlSettings};
use stocktake_test_shop::{Language, Product, Reply, Shop, Sitemaps, Validators};

use super::{
    faults::{Dice, Fault, Plan},
    installation::{Ended, Installation, broken_wait},
    network::ORIGIN,
};

/// Seeds share this many shops, so that the runs without faults are few.
const SHOPS: u64 = 6;

fn shop(number: u64) -> Shop {
    Shop::seeded(7, number, Language::English).with(|shop| {
        shop.sitemaps = [Sitemaps::None, Sitemaps::Index(4)][usize::from(number % 2 == 1)];
        shop.validators = Validators::ETag;
        shop.page_size = 2;
        for product in &mut shop.products {
            product.category = product.id % 2;
        }
    })
}

/// Before the recrawl one price changes, one product goes and one comes.
fn restock(shop: &mut Shop) {
    shop.products[0].cents += 100;
    shop.products.remove(3);
    shop.products.push(Product::invent(10, 99, Language::English));
}

/// The first crawl and the recrawl of each shop, without faults.
fn truths() -> Vec<[Ended; 2]> {
    let truth = |number| async move {
        let installation = Installation::new(shop(number)).await;
        let first = installation.crawl(&CrawlSettings::default()).await;
        restock(&mut installation.world.state().shop);
        let second = installation.crawl(&CrawlSettings::default()).await;
        assert_eq!((first.offers.len(), second.offers.len(), second.changes), (7, 7, 3));
        [first, second]
    };
    (0..SHOPS).map(|number| simulate(truth(number))).collect()
}

fn simulate<T>(run: impl Future<Output = T>) -> T {
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    runtime.enable_time().start_paused(true).build().unwrap().block_on(run)
}

/// One seed's crawls. Slow rates stretch a small shop over many checkpoints and turns.
async fn run(seed: u64, installation: &Installation, truth: &[Ended; 2]) -> Result<(), String> {
    let mut dice = Dice::seed_from_u64(!seed);
    let rate = [0.05, 0.2, 0.2, 5.0][dice.random_range(0..4)];
    let settings = CrawlSettings { rate, max_hours: 168, ..CrawlSettings::default() };
    let tenants = &["one", "two"][..if dice.random_bool(0.2) { 2 } else { 1 }];
    let crawls = if dice.random_bool(0.25) { 2 } else { 1 };
    // Three refusals in a row of robots.txt rightly end a crawl, so the shop stops at two.
    let mut in_a_row = 0;
    installation.world.state().shop.intercept(move |_| {
        let wait = [1, 3, 8, 45, 1200][dice.random_range(0..5)];
        let refuses = dice.random_bool(0.07) && in_a_row < 2;
        in_a_row = if refuses { in_a_row + 1 } else { 0 };
        refuses.then(|| Reply::slow_down(wait))
    });

    for (round, truth) in (0..crawls).zip(truth) {
        installation.world.state().plan = Plan::seeded(seed * 2 + round);
        let mut started = Vec::new();
        for tenant in tenants {
            started.push(installation.submit(tenant, ORIGIN, &settings).await);
        }
        if !installation.settle().await {
            return Err("messages never stopped, or a crawl never ended".to_owned());
        }
        // Calls that straggle may still arrive, and must change nothing.
        installation.world.state().plan.left = 0;
        tokio::time::sleep(Duration::from_mins(5)).await;
        installation.settle().await;
        for crawl in &started {
            compare(&installation.ended(crawl).await.ok_or("a crawl has no verdict")?, truth)?;
        }
        if round == 0 {
            restock(&mut installation.world.state().shop);
        }
    }
    Ok(())
}

fn compare(ended: &Ended, truth: &Ended) -> Result<(), String> {
    let pages: Vec<&str> = ended.pages.lines().filter_map(|row| row.split(',').next()).collect();
    if ended.conclusion.verdict != Verdict::Complete {
        Err(format!("it ended with {:?}", ended.conclusion))
    } else if ended.offers != truth.offers {
        Err(format!("the catalog differs, with {} offers of 7", ended.offers.len()))
    } else if ended.changes != truth.changes {
        Err(format!("{} changes in place of {}", ended.changes, truth.changes))
    } else if pages.iter().collect::<BTreeSet<_>>().len() < pages.len() {
        Err(format!("a page is counted twice: {pages:?}"))
    } else if let Some((refusal, fetch)) = broken_wait(&ended.fetches) {
        Err(format!("{fetch:?} began inside the wait of {refusal:?}"))
    } else {
        Ok(())
    }
}

struct Outcome {
    failure: Option<String>,
    faults_met: BTreeSet<Fault>,
    log: String,
}

fn outcomes(seeds: Range<u64>, sabotaged: bool) -> impl Iterator<Item = Outcome> {
    let truths = truths();
    seeds.map(move |seed| {
        simulate(async {
            let installation = Installation::new(shop(seed % SHOPS)).await;
            installation.world.state().ignores_journal_condition = sabotaged;
            let truth = &truths[usize::try_from(seed % SHOPS).unwrap()];
            let failure = run(seed, &installation, truth).await.err();
            let faults_met = installation.world.state().faults_met.clone();
            Outcome {
                failure: failure.map(|failure| format!("seed {seed}: {failure}")),
                faults_met,
                log: installation.take_log(),
            }
        })
    })
}

fn seeds() -> Range<u64> {
    let asked = std::env::var("SIMULATION_SEEDS").unwrap_or_else(|_| "0..200".to_owned());
    let (from, to) = asked.split_once("..").expect("a range such as 0..10000");
    from.parse().unwrap()..to.parse().unwrap()
}

#[test]
fn every_seed_ends_with_the_true_catalog_and_keeps_every_wait() {
    let seeds = seeds();
    let count = seeds.end - seeds.start;
    let (mut failures, mut faults_met) = (Vec::new(), BTreeSet::new());
    for outcome in outcomes(seeds, false) {
        if count == 1 || outcome.failure.is_some() && failures.is_empty() {
            println!("{}", outcome.log);
        }
        failures.extend(outcome.failure);
        faults_met.extend(outcome.faults_met);
    }
    assert!(failures.is_empty(), "{} seeds fail:\n{}", failures.len(), failures.join("\n"));
    let kinds = Fault::OF_CALLS.len() + Fault::OF_MESSAGES.len();
    assert!(count < 50 || faults_met.len() == kinds, "only met {faults_met:?}");
}

#[test]
fn without_the_journal_s_conditional_write_the_simulation_fails() {
    let failure = outcomes(seeds(), true).find_map(|outcome| outcome.failure);
    println!("{}", failure.expect("a seed that loses or doubles something"));
}
