//! `stocktake remote`: drives a deployed stack through its API.

mod check;
pub(crate) mod client;
mod crawls;

use std::{path::PathBuf, time::Duration};

use clap::{Args, Subcommand};
use stocktake_api::{Config, keys};
use url::Url;

use self::client::Api;
use crate::{
    exit::{Exit, Trouble},
    terminal,
};

/// What to do on a deployed stack.
#[derive(Debug, Subcommand)]
pub(crate) enum Remote {
    /// Make a stack's first operator key, and the hash to deploy it with
    FirstKey,
    /// Try every stage of a deployment, and say what is wrong; needs an operator's key
    Check {
        /// How long the functions may take to answer
        #[arg(long, value_name = "SECONDS", default_value_t = 150)]
        wait: u64,
        #[command(flatten)]
        stack: Stack,
    },
    /// Submit a shop, follow its crawl and download its files
    Crawl {
        #[command(flatten)]
        submission: Submission,
        #[command(flatten)]
        out: Out,
    },
    /// Submit a shop and print its crawl's id
    Submit(Submission),
    /// Wait for a crawl to end, and print its verdict and feed addresses
    Follow(Target),
    /// Download an ended crawl's report and its shop's current feeds
    Download {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        out: Out,
    },
}

#[derive(Debug, Args)]
pub(crate) struct Stack {
    /// The stack's address; its key is read from `STOCKTAKE_KEY`
    #[arg(long, env = "STOCKTAKE_API", value_name = "URL", value_parser = Config::parse_url)]
    api: Url,
}

#[derive(Debug, Args)]
pub(crate) struct Submission {
    /// A shop's URL or bare domain; or a category, product, sitemap or feed URL
    url: String,
    /// Publish a suspect change instead of holding it
    #[arg(long)]
    accept_drop: bool,
    #[command(flatten)]
    stack: Stack,
}

#[derive(Debug, Args)]
pub(crate) struct Target {
    /// The crawl's id
    crawl: String,
    #[command(flatten)]
    stack: Stack,
}

#[derive(Debug, Args)]
pub(crate) struct Out {
    /// Where the shop's folder goes
    #[arg(long, value_name = "DIR", default_value = "feeds")]
    out: PathBuf,
}

impl Remote {
    pub(crate) async fn run(self) -> Result<Exit, Trouble> {
        match self {
            Self::FirstKey => {
                let key = keys::generate();
                terminal::print(&format!(
                    "STOCKTAKE_KEY={key}\nOperatorKeyHash={}\n",
                    keys::hash(&key)
                ));
                terminal::tell(
                    "Keep the key: it is stored nowhere. Give the second line to \
                     `sam deploy --parameter-overrides`.",
                );
                Ok(Exit::Complete)
            }
            Self::Check { wait, stack } => {
                check::run(&Api::new(stack.api)?, Duration::from_secs(wait)).await
            }
            Self::Crawl { submission: Submission { url, accept_drop, stack }, out } => {
                let api = Api::new(stack.api)?;
                let id = crawls::submit(&api, &url, accept_drop).await?.id;
                terminal::tell(&format!("Crawl {id} goes on even if this command is stopped."));
                crawls::download(&api, &crawls::follow(&api, &id).await?, &out.out).await
            }
            Self::Submit(Submission { url, accept_drop, stack }) => {
                let crawl = crawls::submit(&Api::new(stack.api)?, &url, accept_drop).await?;
                terminal::print(&(crawl.id + "\n"));
                Ok(Exit::Complete)
            }
            Self::Follow(Target { crawl, stack }) => {
                let crawl = crawls::follow(&Api::new(stack.api)?, &crawl).await?;
                terminal::print(&crawl.ending());
                Ok(crawl.verdict.map_or(Exit::Failed, Exit::from))
            }
            Self::Download { target: Target { crawl, stack }, out } => {
                let api = Api::new(stack.api)?;
                crawls::download(&api, &crawls::get(&api, &crawl).await?, &out.out).await
            }
        }
    }
}
