//! Stores some shops, and runs the stages in this process until all of them are published.

use std::path::Path;

use stocktake_extract::Recipe;
use stocktake_feeds::read::{Input, check_kind};
use stocktake_fetch::{Guard, HostPort};
use stocktake_local::Home;
use stocktake_operations::{
    call::Call,
    topics::{
        command_line::{ApplyCredentials, ApplySignature, NamedSettings, RegisterShop},
        markets::JoinMarkets,
    },
};
use stocktake_ports::Result as PortResult;
use stocktake_records::{
    Ports, deletion,
    ids::ShopId,
    operator::Operator,
    shop::{Shop, Start},
    tenant::DEFAULT_TENANT,
};
use stocktake_sources::Tools;

use super::{Wanted, configure, follow, submit};
use crate::{
    environment::Environment,
    exit::{Exit, Trouble},
    source::Source,
    stages, terminal,
};

/// One run of the stages.
pub(crate) struct Run<'a> {
    pub(crate) shops: Vec<(Source, NamedSettings, Option<Recipe>)>,
    /// The shop whose markets they are.
    pub(crate) market_of: Option<Source>,
    pub(crate) state: &'a Path,
    pub(crate) out: &'a Path,
    pub(crate) operator: Operator,
    pub(crate) tools: Tools,
    pub(crate) allowed: Vec<HostPort>,
    pub(crate) accept_drop: bool,
    pub(crate) retry_now: bool,
    pub(crate) deliver: Wanted,
}

impl Run<'_> {
    /// Crawls all shops side by side, and gives the worst of their statuses.
    pub(crate) async fn until_published(self) -> Result<Exit, Trouble> {
        for (source, ..) in &self.shops {
            check_writable(&self.out.join(&source.folder))?;
        }
        let environment = Environment::read()?;
        let home = Home::open(self.state)?;
        let ports = home.ports();
        let allowed = self.shops.iter().flat_map(|(source, ..)| source.hosts()).chain(self.allowed);
        let operator = stages::by_hand(self.operator, &home, self.retry_now);
        let runner = stages::runner(&home, Guard::new(allowed), operator, self.tools)?;
        self.deliver.mention_unused(self.shops.iter().map(|(source, ..)| &source.start));
        let login = configure::login_from_environment(self.shops.len())?;
        let call = stages::command_line(ports.clone());
        let first = match &self.market_of {
            Some(first) => Some(first_market(&call, first, &self.shops).await?),
            None => None,
        };
        let mut crawls = Vec::new();
        let mut no_shops = Vec::new();
        for (source, settings, recipe) in self.shops {
            let is_no_shop = is_new_and_no_feed(&ports, &source).await?;
            let shop = configure::store(&call, &source, settings, recipe, login.as_ref()).await?;
            if let Some(first) = first.clone().filter(|first| *first != shop.id) {
                call.perform(JoinMarkets { first }, &shop).await?;
            }
            call.perform(ApplyCredentials(environment.given_for(&shop).cloned()), &shop).await?;
            let given = environment.signature_for(&shop).cloned();
            call.perform(ApplySignature { given }, &shop).await?;
            self.deliver.store(&ports, &shop).await?;
            let crawl = submit::start_or_resume(&ports, &source, &shop, self.accept_drop).await?;
            if is_no_shop {
                no_shops.push(shop.id.clone());
            }
            crawls.push(follow::Followed {
                shop,
                crawl,
                folder: self.out.join(&source.folder),
                label: source.label,
            });
        }
        let runner = runner.only(crawls.iter().map(|followed| followed.shop.id.clone()));
        let monitor = runner.monitor();
        let work = async {
            tokio::select! {
                exit = follow::to_the_end(&ports, &monitor, &crawls) => exit,
                Ok(()) = tokio::signal::ctrl_c() => {
                    terminal::tell("Interrupted. The same command goes on from here within 24 hours.");
                    Exit::Interrupted
                }
            }
        };
        let exit = Box::pin(runner.run(work)).await?;
        for shop in &no_shops {
            deletion::delete_shop(&ports, shop).await?;
        }
        Ok(exit)
    }
}

/// The id of the shop that `--market-of` names. It must be stored, or be among those to crawl.
async fn first_market(
    call: &Call,
    first: &Source,
    shops: &[(Source, NamedSettings, Option<Recipe>)],
) -> Result<ShopId, Trouble> {
    let shop = Shop::new(DEFAULT_TENANT, first.start.clone(), call.ports().clock.now());
    if shops.iter().any(|(source, ..)| source.start.name() == first.start.name()) {
        call.perform(RegisterShop {}, &shop).await?;
    } else if call.ports().shop(&shop.id).await?.is_none() {
        return Err(Trouble::usage(format!(
            "{} has not been crawled with this state folder. Crawl it first, or name it among the sources too.",
            first.label
        )));
    }
    Ok(shop.id)
}

/// Whether a source is a file such as a PDF that was never a shop. Its crawl says what it is, in the
/// summary and the report as for any other file, and it is not kept as a shop.
async fn is_new_and_no_feed(ports: &Ports, source: &Source) -> PortResult<bool> {
    let (Start::File { .. }, Some(file)) = (&source.start, &source.file) else { return Ok(false) };
    let shop = Shop::new(DEFAULT_TENANT, source.start.clone(), ports.clock.now());
    Ok(check_kind(Input::File(file)).is_err() && ports.shop(&shop.id).await?.is_none())
}

/// Finds out before the crawl, not after it.
fn check_writable(folder: &Path) -> Result<(), Trouble> {
    std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder).map(drop)).map_err(
        |error| {
            Trouble::failed(format!(
                "The folder {} cannot be written: {error}. Name another with --out.",
                folder.display()
            ))
        },
    )
}
