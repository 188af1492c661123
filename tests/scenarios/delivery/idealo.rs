//! Pushing offers to idealo.

use std::time::Duration;

use stocktake_records::delivery::{self, IdealoState};
use stocktake_test_shop::{
    Reply,
    idealo::{CLIENT_ID, CLIENT_SECRET, Idealo},
};

use super::{Invocation, TERMS};
use crate::{
    feed_source::feed_of,
    harness::{Finished, Process, Sandbox, wait_for},
};

const LONG: Duration = Duration::from_mins(10);

/// A merchant whose feed file goes to the mock.
struct Merchant {
    sandbox: Sandbox,
    idealo: Idealo,
    secret: &'static str,
}

impl Merchant {
    fn new() -> Self {
        let merchant =
            Self { sandbox: Sandbox::new(), idealo: Idealo::start(), secret: CLIENT_SECRET };
        merchant.set(TERMS, "");
        merchant
    }

    fn set(&self, terms: &str, more: &str) {
        self.sandbox.write(
            "stocktake.toml",
            format!("{terms}[deliver.idealo]\nshop = \"mugs.csv\"\n{more}"),
        );
    }

    fn start(&self, feed: &str) -> Process {
        self.sandbox.write("mugs.csv", feed);
        let host = self.idealo.server.host();
        let mut command = self.sandbox.command(&["crawl", "mugs.csv", "--allow-host", &host]);
        command.env("STOCKTAKE_IDEALO_URL", self.idealo.server.url("/"));
        command
            .env("STOCKTAKE_IDEALO_CLIENT_ID", CLIENT_ID)
            .env("STOCKTAKE_IDEALO_CLIENT_SECRET", self.secret);
        Process::start(command)
    }

    fn crawl(&self, feed: &str) -> Finished {
        self.start(feed).wait()
    }

    /// Asserts that idealo has exactly the catalog's offers, at their prices.
    #[track_caller]
    fn assert_in_step(&self) {
        let published = self.sandbox.output().offers().into_iter();
        let published: Vec<_> =
            published.map(|offer| [offer["id"].clone(), offer["price"].clone()]).collect();
        let account = self.idealo.account();
        let held =
            account.offers.values().map(|offer| [offer["sku"].clone(), offer["price"].clone()]);
        assert_eq!(held.collect::<Vec<_>>(), published);
    }

    /// Publishes a feed in a dry run, then turns that off without running the stage.
    async fn leave_undelivered(&self, feed: &str) -> Invocation {
        self.set(TERMS, "dry_run = true");
        self.crawl(feed).assert_status(0);
        let invocation = self.invocation(Duration::ZERO).await;
        delivery::set_dry_run(&invocation.ports, &invocation.shop.id, false).await.unwrap();
        invocation
    }

    async fn invocation(&self, after: Duration) -> Invocation {
        Invocation::after(after, &self.sandbox, &self.idealo.server).await
    }
}

async fn state(invocation: &Invocation) -> IdealoState {
    delivery::idealo_status(&invocation.ports, &invocation.shop.id).await.unwrap().unwrap().state
}

#[test]
fn three_changed_prices_make_three_offer_calls() {
    let merchant = Merchant::new();
    merchant.crawl(&feed_of(20)).assert_status(0).assert_says("sent 20 offers to idealo");
    assert_eq!(merchant.idealo.take_calls().len(), 20);
    let changed =
        feed_of(20).replace(",3.90", ",3.50").replace(",7.90", ",8.00").replace(",20.90", ",19.90");
    merchant.crawl(&changed).assert_status(0);
    assert_eq!(merchant.idealo.take_calls(), ["PUT M-20", "PUT M-3", "PUT M-7"]);
    merchant.assert_in_step();
    merchant.crawl(&changed).assert_status(0);
    assert_eq!(merchant.idealo.take_calls(), [""; 0]);
    merchant.sandbox.assert_no_file_holds(&[CLIENT_SECRET, "token-1"]);
}

#[test]
fn sold_out_and_vanished_offers_are_removed_and_no_others() {
    let merchant = Merchant::new();
    merchant.idealo.account().offers.insert("not-ours".into(), 1.into());
    merchant.crawl(&feed_of(4)).assert_status(0);
    merchant.idealo.take_calls();
    merchant.crawl(&feed_of(3).replace("in_stock,1.90", "out_of_stock,1.90")).assert_status(0);
    assert_eq!(merchant.idealo.take_calls(), ["DELETE M-1", "DELETE M-4"]);
    merchant.set("", "");
    merchant.crawl(&feed_of(3)).assert_status(3).assert_says("[idealo] settings");
    merchant.sandbox.write("stocktake.toml", TERMS);
    merchant.crawl(&feed_of(5)).assert_status(0);
    assert_eq!(
        merchant.idealo.account().offers.keys().collect::<Vec<_>>(),
        ["M-2", "M-3", "not-ours"]
    );
}

#[test]
fn a_delivery_killed_halfway_finishes_without_loss_though_the_catalog_changes() {
    let merchant = Merchant::new();
    let mut taken = 0;
    merchant.idealo.account().afterwards = Some(Box::new(move |_| {
        taken += 1;
        (taken > 130).then(Reply::stall)
    }));
    let process = merchant.start(&feed_of(260));
    wait_for("half the offers", || (merchant.idealo.account().offers.len() > 130).then_some(()));
    drop(process);
    merchant.idealo.account().afterwards = None;
    let before = merchant.idealo.take_calls();
    // idealo took this one, but its answer never arrived. It is now no longer sold.
    let unanswered = format!("{},", &before[130][4..]);
    let feed = feed_of(260);
    let rows: Vec<_> = feed.lines().filter(|row| !row.starts_with(&unanswered)).collect();
    merchant.crawl(&rows.join("\n")).assert_status(0);
    merchant.assert_in_step();
    let repeated = merchant.idealo.take_calls().iter().filter(|call| before.contains(call)).count();
    assert!(repeated <= 40, "{repeated} calls were repeated");
}

#[test]
fn a_refusal_is_shown_by_offer_and_repeated_only_when_the_offer_changes() {
    let merchant = Merchant::new();
    let errors =
        r#"{"fieldErrors":[{"field":"title","message":"is advertising"}],"generalErrors":[]}"#;
    merchant.idealo.account().instead = Some(Box::new(move |call| {
        (call == "PUT M-2").then(|| Reply::ok("application/json", errors).with_status(400))
    }));
    let feed = feed_of(4).replace("M-3,", "..,").replace("M-4,", "A/B,");
    merchant
        .crawl(&feed)
        .assert_status(0)
        .assert_says("M-2: title: is advertising")
        .assert_says("A/B: idealo's API takes only");
    assert_eq!(merchant.idealo.take_calls(), ["PUT M-1", "PUT M-2"]);
    merchant.idealo.account().instead = None;
    merchant.crawl(&feed).assert_says("3 offers refused");
    let mended = merchant.crawl(&feed_of(2).replace("Mug 2", "Cup 2"));
    let mut lines = mended.assert_status(0).stdout.lines();
    assert!(lines.all(|it| !it.contains("refused") || it.contains("likely to be")), "{mended}");
    assert_eq!(merchant.idealo.take_calls(), ["PUT M-2"]);
}

#[test]
fn a_dry_run_calls_nobody_and_changes_nothing() {
    let merchant = Merchant::new();
    merchant.set(TERMS, "dry_run = true");
    merchant
        .crawl(&feed_of(3))
        .assert_status(0)
        .assert_says("would send 3 offers")
        .assert_says("PUT M-2");
    assert_eq!(merchant.idealo.server.visit_count(), 0);
    merchant.set(TERMS, "");
    merchant.crawl(&feed_of(3)).assert_status(0);
    merchant.assert_in_step();
}

#[test]
fn wrong_credentials_are_named_and_another_account_gets_every_offer() {
    let mut merchant = Merchant { secret: "wrong", ..Merchant::new() };
    merchant.crawl(&feed_of(3)).assert_status(3).assert_says("refused the client id or secret");
    merchant.secret = CLIENT_SECRET;
    merchant.crawl(&feed_of(3)).assert_status(0);
    merchant.idealo.account().id += 1;
    merchant.idealo.account().offers.clear();
    merchant.crawl(&feed_of(3)).assert_status(0);
    merchant.assert_in_step();
}

#[test]
fn an_expired_token_a_short_wait_and_a_server_error_cost_no_offer() {
    let merchant = Merchant::new();
    let mut troubles = vec![Reply::status(502), Reply::slow_down(1)];
    merchant.idealo.account().calls_per_token = Some(25);
    merchant.idealo.account().instead = Some(Box::new(move |_| troubles.pop()));
    merchant.crawl(&feed_of(60)).assert_status(0);
    merchant.assert_in_step();
    assert_eq!(merchant.idealo.account().tokens, 3);
    let visits = merchant.idealo.server.visits();
    let refused = visits.iter().find(|visit| visit.status == 429).unwrap().at;
    let hasty = visits
        .iter()
        .filter(|visit| visit.at > refused && visit.at < refused + Duration::from_secs(1));
    assert!(hasty.count() < 8, "only calls that were under way may follow a 429");
}

#[tokio::test]
async fn a_long_wait_and_an_outage_are_sat_out_in_the_queue() {
    for (trouble, over) in [(Reply::slow_down(300), 301), (Reply::status(500), 61)] {
        let merchant = Merchant::new();
        merchant.idealo.account().instead = Some(Box::new(move |_| Some(trouble.clone())));
        merchant.crawl(&feed_of(30)).assert_status(3).assert_says("Crawl again after");
        merchant.idealo.account().instead = None;
        merchant.idealo.take_calls();
        let early = merchant.invocation(Duration::ZERO).await;
        early.run(LONG).await;
        assert_eq!(
            (state(&early).await, merchant.idealo.take_calls().len()),
            (IdealoState::Waiting, 0)
        );
        merchant.invocation(Duration::from_secs(over)).await.run(LONG).await;
        merchant.assert_in_step();
    }
}

#[tokio::test]
async fn two_workers_at_once_make_each_call_once() {
    let merchant = Merchant::new();
    let first = merchant.leave_undelivered(&feed_of(30)).await;
    let second = merchant.invocation(Duration::ZERO).await;
    tokio::join!(first.run(LONG), second.run(LONG));
    second.run(LONG).await;
    assert_eq!(merchant.idealo.take_calls().len(), 30);
    merchant.assert_in_step();
}

#[tokio::test]
async fn a_delivery_that_outlasts_its_deadline_goes_on_in_the_next_invocation() {
    let merchant = Merchant::new();
    let invocation = merchant.leave_undelivered(&feed_of(80)).await;
    // At 100 calls a second, a third of this is too short for all.
    invocation.run(Duration::from_millis(1500)).await;
    assert_eq!(state(&invocation).await, IdealoState::Delivering);
    merchant.invocation(Duration::ZERO).await.run(LONG).await;
    assert_eq!(
        (state(&invocation).await, merchant.idealo.take_calls().len()),
        (IdealoState::Delivered, 80)
    );
}
