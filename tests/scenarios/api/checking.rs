//! `stocktake remote check` against a server. `tests/stack` has it against the emulated stack.

use super::served::Served;
use crate::harness::{Finished, Process, Sandbox};

fn check(served: &Served, key: &str) -> Finished {
    let mut command = served.sandbox.command(&["remote", "check", "--api", &served.url]);
    command.env("STOCKTAKE_KEY", key);
    Process::start(command).wait()
}

fn serve_with_browser(browser: &str) -> (Served, String) {
    let served = Served::start(Sandbox::new(), "127.0.0.1:1", &[("STOCKTAKE_BROWSER", browser)]);
    let made = served.sandbox.run(&["keys", "create", "--operator"]);
    let key = made.assert_status(0).stdout.trim_end().to_owned();
    (served, key)
}

#[test]
fn a_server_without_a_browser_passes_and_only_its_operator_may_ask() {
    let (served, key) = serve_with_browser("off");
    check(&served, &served.key).assert_status(1).assert_says("403");
    check(&served, &key)
        .assert_status(0)
        .assert_says("harvest: trigger, table, queues, bucket, secrets\n")
        .assert_says("skipped  render: browser")
        .assert_says("feeds: address, download");
}

#[test]
fn a_browser_that_does_not_start_fails_the_check() {
    let (served, key) = serve_with_browser("false");
    check(&served, &key).assert_status(1).assert_says("FAILED   render: browser");
}
