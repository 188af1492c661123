//! `stocktake dead-letters`: lists, replays and discards the jobs that failed too often.

use std::path::Path;

use clap::{Args, Subcommand};
use reqwest::Method;
use serde::Deserialize;
use stocktake_api::Config;
use stocktake_local::Home;
use stocktake_records::{
    Ports,
    dead_letter::{self, DeadLetter, Replayed},
};
use url::Url;

use crate::{
    exit::{Exit, Trouble},
    remote::client::Api,
    terminal,
};

const PATH: &str = "dead-letters";
const NOT_FOUND: &str = "There is no such dead letter.";
const OBSOLETE: &str =
    "Its crawl was cancelled, has published, or was followed by a newer one. Discard it.";

/// What to do with the dead letters, and whose.
#[derive(Debug, Args)]
pub(crate) struct DeadLetters {
    #[command(subcommand)]
    action: Action,
    /// Work on a deployed stack, not the state folder; needs an operator's key in `STOCKTAKE_KEY`
    #[arg(long, global = true, env = "STOCKTAKE_API", value_name = "URL")]
    #[arg(value_parser = Config::parse_url)]
    api: Option<Url>,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// Print a line for each, oldest first: id, time, stage, crawl and reason
    List {
        /// Print JSON lines, which include the messages themselves
        #[arg(long)]
        json: bool,
    },
    /// Send them to their stages again, and reopen the crawls that they ended
    Replay(Chosen),
    /// Delete them
    Discard(Chosen),
}

#[derive(Debug, Args)]
#[group(required = true, multiple = false)]
struct Chosen {
    /// Their ids
    #[arg(value_name = "ID")]
    ids: Vec<String>,
    /// Every dead letter
    #[arg(long)]
    all: bool,
}

type Result<T> = std::result::Result<T, Trouble>;

impl DeadLetters {
    /// Runs the command, on the folder `state` unless it names a stack.
    pub(crate) async fn run(self, state: &Path) -> Result<Exit> {
        let keeper = match self.api {
            Some(url) => Keeper::Stack(Api::new(url)?),
            None => Keeper::Folder(Home::open(state)?.ports()),
        };
        match self.action {
            Action::List { json } => {
                for letter in keeper.list().await? {
                    let text =
                        if json { serde_json::json!(letter).to_string() } else { line(&letter) };
                    terminal::print(&(text + "\n"));
                }
                Ok(Exit::Complete)
            }
            Action::Replay(chosen) => {
                let done = match keeper {
                    Keeper::Folder(_) => "queued for `stocktake serve` or its shop's next `crawl`",
                    Keeper::Stack(_) => "replayed",
                };
                chosen.each(&keeper, done, async |id| keeper.replay(id).await).await
            }
            Action::Discard(chosen) => {
                chosen.each(&keeper, "discarded", async |id| keeper.discard(id).await).await
            }
        }
    }
}

impl Chosen {
    /// Acts on each, and goes on past those that fail.
    async fn each(
        mut self,
        keeper: &Keeper,
        done: &str,
        act: impl AsyncFn(&str) -> Result<()>,
    ) -> Result<Exit> {
        if self.all {
            self.ids = keeper.list().await?.into_iter().map(|letter| letter.id).collect();
        }
        let mut worst = Exit::Complete;
        for id in &self.ids {
            match act(id).await {
                Ok(()) => terminal::print(&format!("{id} {done}\n")),
                Err(trouble) => {
                    terminal::tell(&format!("{id} is left as it was."));
                    worst = trouble.report();
                }
            }
        }
        Ok(worst)
    }
}

fn line(letter: &DeadLetter) -> String {
    let crawl = letter.crawl.as_ref().map_or("-", |crawl| &crawl.0);
    let (id, at, stage) = (&letter.id, letter.at, letter.queue.as_str());
    terminal::harmless(&format!("{id}  {at:.0}  {stage:8}  {crawl}  {}", letter.reason))
}

/// Where the dead letters are.
enum Keeper {
    Folder(Ports),
    Stack(Api),
}

#[derive(Deserialize)]
struct Page {
    items: Vec<DeadLetter>,
    next: Option<String>,
}

impl Keeper {
    /// All of them, oldest first. Says so if there are none.
    async fn list(&self) -> Result<Vec<DeadLetter>> {
        let mut letters = Vec::new();
        match self {
            Self::Folder(ports) => letters = dead_letter::list(ports, None, usize::MAX).await?,
            Self::Stack(api) => {
                let mut url = api.url(&[PATH]);
                loop {
                    let page: Page = api.json(Method::GET, url.clone(), None).await?;
                    letters.extend(page.items);
                    let Some(next) = page.next else { break };
                    url.query_pairs_mut().clear().append_pair("after", &next);
                }
            }
        }
        if letters.is_empty() {
            terminal::tell("There are no dead letters.");
        }
        letters.sort_by_key(|letter| letter.at);
        Ok(letters)
    }

    async fn replay(&self, id: &str) -> Result<()> {
        match self {
            Self::Folder(ports) => match dead_letter::replay(ports, id).await? {
                Replayed::Sent => Ok(()),
                Replayed::Obsolete => Err(Trouble::failed(OBSOLETE)),
                Replayed::NotFound => Err(Trouble::failed(NOT_FOUND)),
            },
            Self::Stack(api) => {
                Ok(api.call(Method::POST, api.url(&[PATH, id, "replay"]), None).await.map(drop)?)
            }
        }
    }

    async fn discard(&self, id: &str) -> Result<()> {
        match self {
            Self::Folder(ports) => {
                let found = dead_letter::discard(ports, id).await?;
                found.then_some(()).ok_or_else(|| Trouble::failed(NOT_FOUND))
            }
            Self::Stack(api) => {
                Ok(api.call(Method::DELETE, api.url(&[PATH, id]), None).await.map(drop)?)
            }
        }
    }
}
