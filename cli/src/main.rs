//! Turns an online shop into product feeds and keeps them current.

mod audit;
mod categories;
mod config;
mod connect;
mod crawl;
mod dead_letters;
mod demo;
mod diagnose;
mod environment;
mod exit;
mod export;
mod extract;
mod input;
mod keys;
mod markets;
mod presets;
mod progress;
mod publications;
mod remote;
mod serve;
mod source;
mod stages;
mod summary;
mod terminal;

use std::{path::PathBuf, process::ExitCode};

use clap::{Args, CommandFactory, Parser, Subcommand};
use tracing::level_filters::LevelFilter;

use crate::exit::{Exit, Trouble};

/// Turns an online shop into product feeds for Google and other channels, and keeps them current.
#[derive(Parser)]
#[command(
    name = "stocktake",
    version,
    after_help = "Exit status: 0 complete, 1 failed, 2 wrong usage, 3 partial, 130 interrupted."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

/// The flags that every command takes.
#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
struct Global {
    /// The folder that remembers crawls, catalogs and keys
    #[arg(long, global = true, value_name = "DIR", default_value = "./.stocktake")]
    state: PathBuf,
    /// The settings file [default: ./stocktake.toml, if present]
    #[arg(long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Log more to standard error; twice for every failed request
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    /// Crawl shops into feeds, or resume a crawl that was interrupted
    Crawl(crawl::Args),
    /// Crawl a small built-in shop, to see what you get
    Demo(demo::Args),
    /// Read one saved page, offline, and print a JSON line per offer
    Extract(extract::Args),
    /// Say within a few requests whether and how a shop can be read
    Diagnose(diagnose::Args),
    /// Check any feed against a channel's rules and its landing pages, and write a report page
    Audit(audit::Args),
    /// Suggest how a shop's categories map to Google's taxonomy, or search that
    Categories(categories::Args),
    /// List the presets of custom feeds for comparison sites, or print one
    Presets(presets::Args),
    /// List or restore a shop's publications, accept a held change, or apply new edits
    Publications(publications::Args),
    /// Drive a deployed stack through its API
    #[command(subcommand)]
    Remote(remote::Remote),
    /// List, replay or discard the jobs that failed too often
    DeadLetters(dead_letters::DeadLetters),
    /// Run the API, the console, the schedules and all stages in one process
    Serve(serve::Args),
    /// Create, list and revoke API keys
    #[command(subcommand)]
    Keys(keys::Command),
    /// Print a one-time link that makes an operator's account in the console
    InviteOperator(keys::InviteArgs),
    /// Store and try credentials for a shop's platform, or a Shopify signature
    Connect(connect::Args),
    /// Delete a shop's stored credentials and signature
    Disconnect {
        /// The shop's address or domain
        shop: String,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

async fn run(command: Command, global: &Global) -> Result<Exit, Trouble> {
    match command {
        Command::Crawl(args) => crawl::run(args, global).await,
        Command::Demo(args) => demo::run(args, global).await,
        Command::Extract(args) => extract::run(&args),
        Command::Diagnose(args) => diagnose::run(args, global).await,
        Command::Audit(args) => audit::run(args, global).await,
        Command::Categories(args) => categories::run(args, global).await,
        Command::Presets(args) => presets::run(&args),
        Command::Publications(args) => publications::run(args, global).await,
        Command::Remote(command) => command.run().await,
        Command::DeadLetters(command) => command.run(&global.state).await,
        Command::Serve(args) => serve::run(args, global).await,
        Command::Keys(command) => keys::run(command, global).await,
        Command::InviteOperator(args) => keys::invite_operator(args, global).await,
        Command::Connect(args) => connect::connect(args, global).await,
        Command::Disconnect { shop } => connect::disconnect(&shop, global).await,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "stocktake", &mut script);
            terminal::print(&String::from_utf8_lossy(&script));
            Ok(Exit::Complete)
        }
    }
}

fn main() -> ExitCode {
    let Cli { command, global } = Cli::parse();
    start_logging(global.verbose);
    let runtime =
        tokio::runtime::Builder::new_multi_thread().enable_all().max_blocking_threads(32).build();
    let outcome = runtime
        .map_err(|error| Trouble::failed(format!("Stocktake could not start: {error}.")))
        .and_then(|runtime| {
            let outcome = runtime.block_on(run(command, &global));
            // Whatever is still running has stored nothing that the next run needs.
            runtime.shutdown_timeout(std::time::Duration::from_secs(1));
            outcome
        });
    outcome.unwrap_or_else(Trouble::report).into()
}

fn start_logging(verbose: u8) {
    use tracing_subscriber::{filter::Targets, prelude::*};
    let ours = [LevelFilter::WARN, LevelFilter::INFO]
        .get(usize::from(verbose))
        .copied()
        .unwrap_or(LevelFilter::DEBUG);
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false);
    tracing_subscriber::registry()
        .with(lines)
        .with(Targets::new().with_target("stocktake", ours))
        .init();
}
