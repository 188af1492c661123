//! Generated shops: each catalog is exact, or the report says what is wrong with it.
//!
//! `GENERATED_SEEDS=0..2000` runs other seeds, and `GENERATED_BINARY` names another binary.

use std::{env, path::Path};

use stocktake_test_shop::generated::{check_seeds, parse_seeds};

#[test]
fn every_catalog_is_exact_or_its_report_names_the_mistakes() {
    let seeds = env::var("GENERATED_SEEDS").unwrap_or_else(|_| "0..24".to_owned());
    let seeds = parse_seeds(&seeds).expect("GENERATED_SEEDS is a range such as 0..2000");
    let built = env!("CARGO_BIN_EXE_stocktake");
    let binary = env::var_os("GENERATED_BINARY").unwrap_or_else(|| built.into());
    let summary = check_seeds(Path::new(&binary), seeds);
    println!("{summary}");
    assert!(summary.passed(), "a seed failed, or under 95% were exact");
}

#[test]
fn rare_mixes_of_habits_give_no_wrong_catalog() {
    let seeds = [
        (128, "a category whose products also live outside it"),
        (417, "a session that a redirect adds to the start address"),
        (511, "a switch that redirects with a session"),
        (957, "choices on a translated page"),
        (1387, "a side box with the page's own product, beside a reduced one"),
    ];
    for (seed, mix) in seeds {
        let summary = check_seeds(Path::new(env!("CARGO_BIN_EXE_stocktake")), seed..seed + 1);
        assert!(summary.passed(), "{mix}: {summary}");
    }
}
