//! Each platform's way to connect, against its mock. Forged callbacks are tried first.

use std::sync::mpsc;

use serde_json::{Value, json};
use stocktake_test_shop::platforms::{
    CLIENT_ID, CLIENT_SECRET, Kind, Mock, Quirk, SHOPIFY_DOMAIN, SIGNATURE, SIGNATURE_INPUT,
    STORE_HASH, Store,
};

use super::{
    client::Client,
    served::{Served, text},
};
use crate::harness::{Sandbox, wait_for};

struct Connecting {
    mock: Mock,
    served: Served,
    browser: Client,
    shop: String,
}

impl Connecting {
    fn new(kind: Kind) -> Self {
        let mock = Store::new(kind, 5).start();
        let base = mock.url("/");
        let names = ["ID", "SECRET", "URL"]
            .map(|part| format!("STOCKTAKE_{kind:?}_APP_{part}").to_uppercase());
        let app = [(&*names[0], CLIENT_ID), (&names[1], CLIENT_SECRET), (&names[2], &base)];
        let served = Served::start(Sandbox::new(), &mock.host(), &app);
        let shop =
            text(&served.call("POST /v1/shops", &json!({ "url": base })).expect(201)["id"]).into();
        Self { mock, browser: served.member(), served, shop }
    }

    fn page(&self) -> String {
        format!("/shops/{}/settings/connections", self.shop)
    }

    /// Presses the console's button, and gives the address that the merchant is led to or shown.
    fn begin(&self, platform: &str) -> String {
        let fields = [("platform", platform), ("store", SHOPIFY_DOMAIN)];
        let answer = self.browser.submit(&self.page(), &format!("{}/begin", self.page()), &fields);
        let page = if answer.status == 200 { answer } else { self.browser.get(answer.location()) };
        page.text.split('"').find(|part| part.starts_with("http:")).unwrap().replace("&amp;", "&")
    }

    fn status(&self) -> String {
        text(&self.served.get(&format!("/v1/shops/{}/connection", self.shop))["status"]).to_owned()
    }

    /// A request such as `PUT /signature` to the shop's connection.
    fn line(&self, method: &str, below: &str) -> String {
        format!("{method} /v1/shops/{}/connection{below}", self.shop)
    }

    /// The connection, once nothing of it is being tried.
    fn tried(&self) -> Value {
        wait_for("the trial", || {
            let connection = self.served.get(&format!("/v1/shops/{}/connection", self.shop));
            Some(connection).filter(|it| !it.to_string().contains("\"pending\""))
        })
    }

    /// Crawls with the connection, and disconnects.
    fn assert_works(&self) {
        assert_eq!(self.tried()["trial"]["outcome"], "accepted");
        assert!(self.browser.get(&self.page()).text.contains("accepted the credentials"));
        assert_eq!(self.status(), "untried");
        let crawl = self.served.crawl(&json!({ "shop": self.shop }));
        assert_eq!(crawl["offers"], self.mock.on_sale().len(), "{crawl}");
        assert_eq!(self.status(), "working");
        let shown = [
            self.browser.get(&self.page()).text,
            self.served.get("/v1/audit").to_string(),
            self.served.process.stderr(),
        ];
        assert!(shown[0].contains("Working"));
        assert!(
            shown.iter().all(|text| !text.contains(CLIENT_SECRET) && !text.contains("mock-token"))
        );

        self.browser.submit(&self.page(), &format!("{}/remove", self.page()), &[]).expect(303);
        assert_eq!(self.status(), "none");
    }
}

#[test]
fn shopify_connects_by_oauth() {
    let flow = Connecting::new(Kind::Shopify);
    let callback = flow.browser.get(&flow.begin("shopify")).location().to_owned();
    for (real, forged) in
        [("code=", "code=x"), ("hmac=", "hmac=0"), ("state=", "state=0"), ("shop=", "shop=x")]
    {
        flow.browser.get(&callback.replace(real, forged)).expect(403);
    }
    assert!(Client::new("").get(&callback).location().starts_with("/sign-in"));
    let finish = json!({ "platform": "shopify", "query": callback.split_once('?').unwrap().1 });
    let by_another_caller = format!("POST /v1/shops/{}/connection/finish", flow.shop);
    flow.served.call(&by_another_caller, &finish).expect(403);
    assert_eq!((flow.status().as_str(), flow.mock.visit_count()), ("none", 1));

    assert_eq!(flow.browser.get(&callback).location(), flow.page());
    flow.browser.get(&callback).expect(403);
    flow.assert_works();
}

#[test]
fn bigcommerce_connects_by_oauth_once_the_merchant_confirms_the_store() {
    let flow = Connecting::new(Kind::BigCommerce);
    let query = Mock::installation();
    let callback = format!("/connect/bigcommerce/callback?{query}");
    let confirm = flow.browser.get(&callback).location().to_owned();
    flow.browser.get(&confirm).expect(403);

    flow.begin("bigcommerce");
    let framed = Client::new(&flow.served.url).get(&callback);
    assert!(
        framed.headers["content-security-policy"].to_str().unwrap().contains("bigcommerce.com")
    );
    assert!(flow.browser.get(&confirm).text.contains(STORE_HASH));
    let send = |query: &str| flow.browser.submit(&confirm, &confirm, &[("query", query)]);
    send(&query.replace("mock-code", "guess")).expect(422);
    assert_eq!(flow.status(), "none");

    assert_eq!(send(&query).location(), flow.page());
    flow.assert_works();
}

#[test]
fn woocommerce_posts_its_key_after_approval() {
    let flow = Connecting::new(Kind::WooCommerce);
    let approval = url::Url::parse(&flow.begin("woocommerce")).unwrap();
    let sent = |name| approval.query_pairs().find(|pair| pair.0 == name).unwrap().1.into_owned();
    let post = |state: &str| {
        Client::new("")
            .send(&format!("POST {}", sent("callback_url")), |it| it.body(Mock::approval(state)))
    };
    post("guess").expect(403);
    assert_eq!(flow.status(), "none");

    post(&sent("user_id")).expect(200);
    post(&sent("user_id")).expect(403);
    flow.browser.get(&sent("return_url")).expect(200);
    flow.assert_works();
}

#[test]
fn magento_hands_over_its_integration() {
    let flow = Connecting::new(Kind::Magento);
    let (callback, handover) = (flow.begin("magento"), flow.mock.handover());
    let post = |url: &str, form: &str| {
        Client::new("").send(&format!("POST {url}"), |it| it.body(form.to_owned()))
    };
    post(&format!("{callback}0"), &handover).expect(403);
    post(&callback, &handover.replace("127.0.0.1", "localhost")).expect(403);
    assert_eq!((flow.status().as_str(), flow.mock.visit_count()), ("none", 0));

    post(&callback, &handover).expect(200);
    post(&callback, &handover).expect(403);
    flow.assert_works();
}

#[test]
fn shopware_takes_pasted_client_credentials_and_wrong_ones_show_as_failing() {
    let flow = Connecting::new(Kind::Shopware);
    let paste = |secret| {
        let fields =
            [("platform", "shopware"), ("client_id", CLIENT_ID), ("client_secret", secret)];
        flow.browser.submit(&flow.page(), &flow.page(), &fields).expect(303);
    };
    paste("wrong");
    assert_eq!(flow.tried()["trial"]["outcome"], "refused");
    assert!(flow.browser.get(&flow.page()).text.contains("refused the credentials"));
    flow.served.crawl(&json!({ "shop": flow.shop }));
    assert_eq!(flow.status(), "failing");
    assert!(flow.browser.get(&flow.page()).text.contains("refused the credentials"));

    paste(CLIENT_SECRET);
    flow.assert_works();
}

#[test]
fn magento_gets_both_addresses_and_its_post_is_answered_before_the_shop_gives_a_token() {
    let flow = Connecting::new(Kind::Magento);
    let next = flow.served.call(&flow.line("POST", "/begin"), &json!({"platform": "magento"}));
    let next = next.expect(200);
    assert!(Mock::hands_over(next["url"].as_str(), next["identity_link_url"].as_str()));
    let identity = text(&next["identity_link_url"]);
    assert!(flow.browser.get(&format!("{}?platform=magento", flow.page())).text.contains(identity));

    // Like a shop with one worker, this one does nothing else until its post is answered.
    let (answered, is_answered) = mpsc::channel::<()>();
    flow.mock.change(|store| {
        store.intercept(move |_, _| {
            is_answered.recv().ok();
            None
        });
    });
    let handover = flow.mock.handover();
    let post =
        Client::new("").send(&format!("POST {}", text(&next["url"])), |it| it.body(handover));
    let connection = post.expect(200);
    assert_eq!([&connection["platform"], &connection["status"]], ["magento", "untried"]);
    drop(answered);

    let query = "oauth_consumer_key=k&success_call_back=https%3A%2F%2Felsewhere.invalid%2F";
    let window = Client::new("").get(&format!("{identity}?{query}"));
    window.expect(200);
    assert!(!window.text.contains("elsewhere"));
    flow.assert_works();
}

#[test]
fn a_handover_that_magento_does_not_honour_is_shown() {
    let flow = Connecting::new(Kind::Magento);
    let handover = flow.mock.handover().replace("mock-verifier", "stale");
    Client::new("").send(&format!("POST {}", flow.begin("magento")), |it| it.body(handover));
    let connection = flow.tried();
    assert_eq!([&connection["status"], &connection["trial"]["outcome"]], ["none", "refused"]);
    assert!(flow.browser.get(&flow.page()).text.contains("Start connecting again"));
}

#[test]
fn the_api_names_what_a_trial_found_and_tries_again_without_the_credentials() {
    let flow = Connecting::new(Kind::BigCommerce);
    flow.served.call(&flow.line("POST", "/trial"), &json!({})).expect(409);
    let mut credentials = json!(flow.mock.pasted());
    credentials["platform"] = "bigcommerce".into();
    flow.mock.change(|store| {
        let outage = stocktake_test_shop::Reply::status(500);
        store.intercept(move |call, _| call.path().starts_with("/stores/").then(|| outage.clone()));
    });
    let stored = flow.served.call(&flow.line("PUT", ""), &credentials).expect(200);
    assert_eq!([&stored["platform"], &stored["status"]], ["bigcommerce", "untried"]);
    assert_eq!(flow.tried()["trial"]["outcome"], "unreachable");

    let again = || {
        flow.served.call(&flow.line("POST", "/trial"), &json!({})).expect(200);
        flow.tried()["trial"]["outcome"].take()
    };
    flow.mock.change(|store| store.intercept(|_, _| None));
    assert_eq!(again(), "accepted");
    flow.mock.change(|store| store.take_on(Quirk::NoScope));
    assert_eq!(again(), "missing-scope");

    credentials["store_hash"] = "other".into();
    flow.served.call(&flow.line("PUT", ""), &credentials).expect(200);
    assert_eq!(flow.tried()["trial"]["outcome"], "wrong-address");
}

#[test]
fn two_shops_of_one_shopify_store_share_its_one_token() {
    let mut flow = Connecting::new(Kind::Shopify);
    let first = flow.shop.clone();
    let second = flow.served.call("POST /v1/shops", &json!({"url": flow.mock.url("/en-ca")}));
    for shop in [first.clone(), text(&second.expect(201)["id"]).to_owned()] {
        flow.shop = shop;
        flow.browser.get(flow.browser.get(&flow.begin("shopify")).location()).expect(303);
        assert_eq!(flow.tried()["trial"]["outcome"], "accepted");
    }
    // From here on each shop renews the token, which retires the one that the other had.
    flow.mock.change(|store| store.take_on(Quirk::ShortTokens));
    for _ in 0..2 {
        flow.served.crawl(&json!({ "shop": first }));
        assert_eq!(flow.served.get(&format!("/v1/shops/{first}/connection"))["status"], "working");
        for _ in 0..2 {
            flow.served.call(&flow.line("POST", "/trial"), &json!({})).expect(200);
            assert_eq!(flow.tried()["trial"]["outcome"], "accepted");
        }
    }
}

#[test]
fn a_signature_is_entered_in_the_console_or_the_api_and_never_comes_out() {
    let flow = Connecting::new(Kind::Shopify);
    flow.mock.change(|store| store.take_on(Quirk::LimitsBots));
    let form = format!("{}?platform=shopify", flow.page());
    let action = format!("{}/signature", flow.page());
    let fields = [("signature", SIGNATURE), ("signature_input", SIGNATURE_INPUT)];
    flow.browser.submit(&form, &action, &fields).expect(303);
    let connection = flow.tried();
    assert_eq!([&connection["status"], &connection["trial"]], [&json!("none"), &Value::Null]);
    assert_eq!(connection["signature"]["expires_at"], "2100-01-01T00:00:00Z");
    assert_eq!(connection["signature"]["trial"]["outcome"], "accepted");
    let crawl = flow.served.crawl(&json!({ "shop": flow.shop }));
    assert_eq!(crawl["offers"], flow.mock.on_sale().len(), "{crawl}");

    let line = flow.line("PUT", "/signature");
    let swapped = json!({"signature": SIGNATURE_INPUT, "signature_input": SIGNATURE});
    let shown = [
        flow.served.call(&line, &swapped).expect(422).to_string(),
        flow.served
            .call(&line, &json!({"signature": SIGNATURE, "signature_input": SIGNATURE_INPUT}))
            .expect(200)
            .to_string(),
        flow.browser.get(&flow.page()).text,
        flow.served.get("/v1/audit").to_string(),
        flow.served.process.stderr(),
    ];
    assert!(shown[2].contains("Valid until 2100-01-01"));
    assert!(shown.iter().all(|text| !text.contains("bW9jay1z") && !text.contains("mock-key")));
    flow.served.sandbox.assert_no_file_holds(&["bW9jay1z", "mock-key"]);

    flow.served.call(&flow.line("DELETE", "/signature"), &json!({})).expect(204);
    assert_eq!(flow.tried()["signature"], Value::Null);
}
