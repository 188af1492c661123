//! Serves the generated shop of one seed, or checks a binary against many.

use std::{path::Path, process::ExitCode};

use stocktake_test_shop::generated::{GeneratedShop, check_seeds, parse_seeds};

const USAGE: &str = "usage: generated_shop SEED [--shuffled]
       generated_shop --check BINARY FIRST..END";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match arguments[..] {
        ["--check", binary, seeds] => check(Path::new(binary), seeds),
        [seed] => serve(seed, false),
        [seed, "--shuffled"] => serve(seed, true),
        _ => usage(),
    }
}

fn check(binary: &Path, seeds: &str) -> ExitCode {
    let Some(seeds) = parse_seeds(seeds) else { return usage() };
    if !binary.is_file() {
        eprintln!("{} is not a file", binary.display());
        return usage();
    }
    let summary = check_seeds(binary, seeds);
    println!("{summary}");
    if summary.passed() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Prints the origin, the habits and the true offers, and serves until it is interrupted.
fn serve(seed: &str, shuffled: bool) -> ExitCode {
    let Ok(seed) = seed.parse() else { return usage() };
    let running = GeneratedShop::new(seed).start();
    if shuffled {
        running.shuffle();
    }
    println!("{}\n{}", running.origin(), running.shop().habits());
    for offer in running.shop().true_offers() {
        println!("  {offer}");
    }
    loop {
        std::thread::park();
    }
}

fn usage() -> ExitCode {
    eprintln!("{USAGE}");
    ExitCode::from(2)
}
