//! The command line and the server take turns on one state folder.

use serde_json::{Value, json};
use stocktake_test_shop::{RunningShop, Shop};

use super::served::{Served, text};
use crate::harness::Sandbox;

const FILE: &str = r#"
[feeds]
stale_days = 3

[[rules]]
action = "set"
field = "custom_label_0"
value = "from the file"
"#;

/// Serves the folder while `visit` is given the API's path of its one shop.
fn serving(sandbox: Sandbox, shop: &RunningShop, visit: impl FnOnce(&Served, &str)) -> Sandbox {
    let served = Served::for_tenant("default", sandbox, &shop.host(), &[]);
    let id = served.get("/v1/shops")["items"][0]["id"].take();
    let path = format!("/v1/shops/{}", text(&id));
    visit(&served, &path);
    let Served { process, sandbox, .. } = served;
    process.interrupt();
    process.wait();
    sandbox
}

fn label(value: &str) -> Value {
    json!({ "action": "set", "field": "custom_label_1", "value": value })
}

#[test]
fn a_crawl_changes_only_what_its_file_names_and_takes_back_what_that_no_longer_does() {
    let shop = Shop::with_products(4).start();
    let sandbox = Sandbox::with_settings(FILE);
    sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
    let sandbox = serving(sandbox, &shop, |served, path| {
        let mut settings = served.get(&format!("{path}/settings"));
        settings["feeds"]["keep_publications"] = 4.into();
        settings["rules"].as_array_mut().unwrap().push(label("from the API"));
        served.call(&format!("PUT {path}/settings"), &settings).expect(200);
        let recipe = json!({ "toml": "[urls]\nexclude = [\"/never/*\"]" });
        served.call(&format!("PUT {path}/recipe"), &recipe).expect(200);
    });

    sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
    let feed = sandbox.output().text("google.xml");
    assert!(feed.contains("from the file") && feed.contains("from the API"), "{feed}");

    sandbox.write("stocktake.toml", "");
    sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
    let feed = sandbox.output().text("google.xml");
    assert!(!feed.contains("from the file") && feed.contains("from the API"), "{feed}");
    serving(sandbox, &shop, |served, path| {
        let feeds = served.get(&format!("{path}/settings"))["feeds"].take();
        assert_eq!((&feeds["stale_days"], &feeds["keep_publications"]), (&json!(7), &json!(4)));
        assert!(text(&served.get(&format!("{path}/recipe"))["toml"]).contains("/never/*"));
    });
}

/// Release 0.1.0 kept no record of what the file had named.
#[test]
fn without_a_record_the_audit_log_tells_whose_the_rules_are() {
    for is_changed_by_api in [false, true] {
        let shop = Shop::with_products(4).start();
        let mut sandbox = Sandbox::with_settings(FILE);
        sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
        if is_changed_by_api {
            sandbox = serving(sandbox, &shop, |served, path| {
                let rules = json!({ "rules": [label("from the API")] });
                served.call(&format!("PUT {path}/rules"), &rules).expect(200);
            });
        }
        let record =
            sandbox.files().into_iter().find(|file| file.ends_with("applied-settings.blob"));
        std::fs::remove_file(record.unwrap()).unwrap();

        sandbox.write("stocktake.toml", "");
        sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
        let feed = sandbox.output().text("google.xml");
        assert!(!feed.contains("from the file"), "{feed}");
        assert_eq!(feed.contains("from the API"), is_changed_by_api);
    }
}
