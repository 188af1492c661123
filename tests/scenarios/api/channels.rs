//! Further channels and custom feeds through the API and the console.

use serde_json::{Value, json};

use super::{
    losses::crawl_of_mugs,
    served::{Served, shop_of, text},
};

fn feed_named(served: &Served, path: &str, name: &str) -> Option<Value> {
    let feeds = served.get(&format!("{path}/feeds"));
    feeds["items"].as_array().unwrap().iter().find(|feed| feed["name"] == name).cloned()
}

fn status_of(served: &Served, address: &Value) -> u16 {
    let line = format!("GET {}", text(address).trim_start_matches(&served.url));
    served.client.send(&line, |request| request).status
}

#[test]
fn each_further_feed_has_an_address_of_its_own_while_it_is_set() {
    let served = Served::allowing("shop.example:443");
    let crawl = crawl_of_mugs(&served, 2);
    let path = shop_of(&crawl);
    assert_eq!(feed_named(&served, &path, "tiktok.csv"), None);

    let partner = json!({"name": "partner", "format": "tsv", "columns": {"z": "{id}", "a": "x"}});
    let preview = served.call(&format!("POST {path}/custom-feed-preview"), &partner).expect(200);
    assert_eq!(preview, json!({"tried": 2, "listed": 2, "text": "z\ta\nM100\tx\nM101\tx\n"}));
    let settings = json!({"feeds": {"extra": ["tiktok"], "gzip": true}, "custom_feeds": [partner]});
    served.call(&format!("PUT {path}/settings"), &settings).expect(200);
    assert_eq!(served.feed(&crawl, "partner.tsv"), preview["text"]);
    assert!(served.feed(&crawl, "tiktok.csv").starts_with("sku_id,"));

    let feed = feed_named(&served, &path, "partner.tsv").unwrap();
    let others = json!(text(&feed["url"]).replace("partner.tsv", "google.xml"));
    let addresses = [&feed["url"], &feed["gzip_url"], &others];
    assert_eq!(addresses.map(|address| status_of(&served, address)), [200, 200, 404]);

    let rule = |feed| json!({"rules": [{"feeds": [feed], "action": "exclude"}]});
    served.call(&format!("PUT {path}/rules"), &rule("patner")).expect(422);
    let stored = served.call(&format!("PUT {path}/rules"), &rule("partner")).expect(200);
    assert_eq!(stored["items"][0]["feeds"], json!(["partner"]));
    assert_eq!(served.feed(&crawl, "partner.tsv"), "z\ta\n");

    // A later feed of the same name may be for someone else.
    served.call(&format!("PUT {path}/settings"), &json!({})).expect(200);
    served.call(&format!("PUT {path}/settings"), &settings).expect(200);
    assert_eq!(status_of(&served, &feed["url"]), 404);
}

#[test]
fn the_console_saves_a_custom_feed_without_its_script() {
    let served = Served::allowing("shop.example:443");
    let crawl = crawl_of_mugs(&served, 2);
    let browser = served.member();
    let editor = format!("{}/settings/custom-feed", shop_of(&crawl).trim_start_matches("/v1"));
    for preset in served.get("/v1/feed-presets")["items"].as_array().unwrap() {
        let page = browser.get(&format!("{editor}?preset={}", text(&preset["name"]))).text;
        assert!(page.contains("It lists 2 of 2 offers") && page.contains("M100"), "{page}");
    }
    let fields = |columns| {
        [("name", "list"), ("format", "csv"), ("encoding", "utf-8"), ("columns", columns)]
    };
    let refusal = browser.submit(&editor, &editor, &fields("Nr = {nr}"));
    assert!(refusal.status == 422 && refusal.text.contains("{nr} is no field"), "{}", refusal.text);
    let marked = fields("<b>Nr</b> = {id}");
    let page = browser.submit(&editor, &format!("{editor}/preview"), &marked).text;
    assert!(page.contains("&lt;b&gt;Nr&lt;/b&gt;\r\nM100") && !page.contains("<b>"), "{page}");
    assert_eq!(browser.submit(&editor, &editor, &marked).status, 303);
    assert_eq!(served.feed(&crawl, "list.csv"), "<b>Nr</b>\r\nM100\r\nM101\r\n");
}
