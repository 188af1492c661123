//! The feeds beside the usual three: further channels, custom feeds and gzipped files.

mod built_in;
mod custom;

use std::collections::BTreeMap;

use crate::harness::Sandbox;

const FEED: &str = "\
id,item_group_id,title,description,link,image_link,additional_image_link,price,sale_price,availability,brand,color,size,product_type
K1,K,\"Kleid \"\"Mia\"\", Blau\",=SUM(A1),https://www.shop.example/k?v=1,\"https://shop.example/k,1.jpg\",https://shop.example/k2.jpg,80 EUR,60 EUR,in_stock,Faden,Blau,\"38,5\",Damen > Kleider
T1,,Tasse,Aus Ton.,https://www.shop.example/t,https://shop.example/t.jpg,,9.5 EUR,,backorder,,,,Küche
V1,,Vase,Aus Glas.,https://www.shop.example/v,https://shop.example/v.jpg,,20 EUR,,out_of_stock,Glas,,,Küche
";

fn crawled(settings: &str) -> Sandbox {
    let sandbox = Sandbox::with_settings(settings);
    sandbox.write("mode.csv", FEED);
    sandbox.crawl("mode.csv", &[]).assert_status(0);
    sandbox
}

/// The rows of a table by its header. It reads RFC 4180 by hand, to share nothing with the writer.
fn rows(table: &str, separator: char) -> Vec<BTreeMap<String, String>> {
    let cells = |line: &str| {
        let mut cells = vec![String::new()];
        let mut is_quoted = false;
        let mut characters = line.chars().peekable();
        while let Some(character) = characters.next() {
            let cell = cells.last_mut().unwrap();
            match character {
                '"' if is_quoted && characters.next_if_eq(&'"').is_some() => cell.push('"'),
                '"' if is_quoted || cell.is_empty() => is_quoted = !is_quoted,
                _ if character == separator && !is_quoted => cells.push(String::new()),
                _ => cell.push(character),
            }
        }
        assert!(!is_quoted, "{line}");
        cells
    };
    let mut lines = table.lines().map(cells);
    let header = lines.next().unwrap();
    let row = |cells: Vec<String>| {
        assert_eq!(cells.len(), header.len(), "{cells:?}");
        header.iter().cloned().zip(cells).collect()
    };
    lines.map(row).collect()
}
