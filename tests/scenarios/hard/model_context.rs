//! Long pages, and a model's server with a small context.

use serde_json::json;
use stocktake_test_shop::{
    Reply, Shop,
    model::{Call, MockModel, completion, odd_shop},
};

use crate::harness::Sandbox;

/// The odd shop, with some 20 KB of text after each product's values.
fn shop_with_long_pages() -> Shop {
    odd_shop(8, "k7").with(|shop| {
        for product in shop.products.clone() {
            let notes = (0..200).map(|line| {
                format!("<p>Remark {line}: the ledger has more to say about this lot and its past.")
            });
            let page = format!(
                "<html lang=en><title>The ledger</title><div class=k2>{}</div><div class=k4>{}</div>\
                 <div class=k5>12.40</div><div class=k7>{}</div><div class=k8>3.75</div>\
                 <img src=/lot.jpg><p>We keep our books in <i class=k9>GBP</i>.{}",
                product.title,
                product.sku,
                product.price(),
                notes.collect::<String>()
            );
            shop.put(&format!("/lot/{}", product.id), Reply::html(page));
        }
    })
}

fn prompt_tokens(call: &Call) -> u64 {
    call.0["messages"].to_string().len() as u64 / 3
}

fn refusal(error: &serde_json::Value) -> Reply {
    Reply::ok("application/json", json!({ "error": error }).to_string()).with_status(400)
}

/// Answers as llama.cpp does, but also counts the room that the reply may take.
fn refusing_over<const TOKENS: u64>(call: &Call) -> Reply {
    let needed = prompt_tokens(call) + call.0["max_tokens"].as_u64().unwrap();
    if needed <= TOKENS {
        return completion(&call.right_answer());
    }
    let message = "the request exceeds the available context size, try increasing it";
    refusal(&json!({"message": message, "type": "exceed_context_size_error", "n_ctx": TOKENS}))
}

/// Answers as Ollama does when it has dropped the instructions.
fn cutting(call: &Call) -> Reply {
    if prompt_tokens(call) <= 4_096 {
        return completion(&call.right_answer());
    }
    let choices = [json!({"message": {"content": "This looks like a ledger."}})];
    let body = json!({"choices": choices, "usage": {"prompt_tokens": 2_051}});
    Reply::ok("application/json", body.to_string())
}

#[test]
fn a_prompt_fits_a_small_context_or_shrinks_to_it() {
    type Server = fn(&Call) -> Reply;
    let servers: [(Server, &str, usize); 3] = [
        (refusing_over::<4_000>, "", 1),
        (refusing_over::<4_000>, "context_tokens = 32000", 2),
        (cutting, "context_tokens = 32000", 2),
    ];
    for (server, setting, calls) in servers {
        let shop = shop_with_long_pages().start();
        let model = MockModel::start(server);
        let sandbox = Sandbox::with_settings(&(model.settings() + setting));
        sandbox.crawl(&shop.url("/"), &[]).assert_status(0);
        assert_eq!(sandbox.output().offers().len(), 8);
        let made = model.take_calls();
        assert_eq!(made.len(), calls, "{setting}");
        assert!(made.iter().all(|call| call.0["response_format"]["type"] == "json_schema"));
    }
}

#[test]
fn the_servers_own_reason_is_shown() {
    let shop = shop_with_long_pages().start();
    let model = MockModel::start(refusing_over::<512>);
    let sandbox = Sandbox::with_settings(&model.settings());
    sandbox
        .crawl(&shop.url("/"), &[])
        .assert_says("answered 400: the request exceeds the available context size")
        .assert_says("4,000 tokens or more");
    assert!(model.take_calls().len() <= 2);
}
