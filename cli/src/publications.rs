//! `stocktake publications`: lists a shop's publications, and makes a new one without a crawl.

use std::path::PathBuf;

use clap::Subcommand;
use jiff::{Timestamp, tz::TimeZone};
use stocktake_catalog::text::counted;
use stocktake_local::Home;
use stocktake_operations::{
    target::Part,
    topics::{
        command_line::ApplySettings,
        publications::{AcceptHold, RestorePublication},
    },
};
use stocktake_publish::Publish;
use stocktake_records::{
    Ports,
    ids::ShopId,
    message::{Job, Message},
    publication::{self, Occasion, Publication},
    stage::Stage,
    tenant::DEFAULT_TENANT,
};

use crate::{
    Global,
    config::Config,
    crawl::configure,
    exit::{Exit, Trouble},
    export,
    source::Source,
    stages, summary, terminal,
};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// List the publications that are kept, the current one first
    List {
        /// The shop, as it was given to `crawl`
        source: String,
    },
    /// Make an earlier publication current again
    Restore {
        #[command(flatten)]
        target: Target,
        /// The publication's number in the list
        number: u64,
    },
    /// Publish the change that is held
    Accept {
        #[command(flatten)]
        target: Target,
        /// Accept only what this publication holds, and nothing that a later crawl has held
        #[arg(long, value_name = "NUMBER")]
        publication: Option<u64>,
    },
    /// Publish the catalog again with the edits, rules and terms of the settings file
    Refresh(Target),
}

#[derive(clap::Args)]
struct Target {
    /// The shop, as it was given to `crawl`
    source: String,
    /// The folder that has a folder of feeds per source
    #[arg(long, value_name = "DIR", default_value = "feeds")]
    out: PathBuf,
}

pub(crate) async fn run(Args { action }: Args, global: &Global) -> Result<Exit, Trouble> {
    let (Action::List { source }
    | Action::Restore { target: Target { source, .. }, .. }
    | Action::Accept { target: Target { source, .. }, .. }
    | Action::Refresh(Target { source, .. })) = &action;
    let source = Source::parse(source)?;
    let unpublished = || {
        Trouble::failed(format!(
            "{} has no publication in {}. Crawl it first, or name another folder with --state.",
            source.label,
            global.state.display()
        ))
    };
    if !global.state.is_dir() {
        return Err(unpublished());
    }
    let ports = &Home::open(&global.state)?.ports();
    let id = &ShopId::of(DEFAULT_TENANT, &source.start.name());
    let kept = publication::list(ports, id).await?;
    if kept.is_empty() {
        return Err(unpublished());
    }
    let shop = ports.shop(id).await?.ok_or_else(unpublished)?;
    let call = stages::command_line(ports.clone());
    let target = match action {
        Action::List { .. } => {
            terminal::print(&table(&kept));
            return Ok(Exit::Complete);
        }
        Action::Restore { target, number } => {
            if kept.iter().all(|kept| kept.number != number) {
                let numbers: Vec<_> = kept.iter().map(|kept| kept.number.to_string()).collect();
                let numbers = numbers.join(", ");
                let refusal = format!("Publication {number} is not kept; choose from {numbers}.");
                return Err(Trouble::usage(refusal));
            }
            let named = Part { of: shop.clone(), name: number.to_string() };
            call.perform(RestorePublication {}, &named).await?;
            target
        }
        Action::Accept { target, publication } => {
            if kept[0].hold.is_some() {
                call.perform(AcceptHold { publication }, &shop).await?;
                republish(ports, id).await?;
            } else {
                terminal::tell("No change is held.");
            }
            target
        }
        Action::Refresh(target) => {
            let config = Config::load(global.config.as_deref())?;
            let named = config.named_for(&source.start);
            configure::apply(
                &call,
                &source,
                id,
                ApplySettings { named, recipe: None, is_for_crawl: false },
            )
            .await?;
            publication::reopen_restored(ports, id).await?;
            republish(ports, id).await?;
            target
        }
    };
    let current = publication::current(ports, id).await?.ok_or_else(unpublished)?;
    let folder = target.out.join(&source.folder);
    export::export_publication(ports, &shop, &current, &folder).await?;
    terminal::print(&format!(
        "Publication {} with {} is in {}.\n",
        current.number,
        counted(current.offers, "offer"),
        folder.display()
    ));
    if let Some(sentence) = summary::unused_edits(&current.report(ports).await?) {
        terminal::tell(&sentence);
    }
    match current.hold {
        None => return Ok(Exit::Complete),
        Some(hold) if hold.accepted => {
            terminal::print("The next crawl publishes the held change.\n");
        }
        Some(hold) => terminal::print(&format!("{hold}\n")),
    }
    Ok(Exit::Partial)
}

/// Publishing takes no lease and ends in one conditional write, so it can run beside a runner.
async fn republish(ports: &Ports, shop: &ShopId) -> Result<(), Trouble> {
    let message = Message::new(shop.clone(), Job::Republish);
    Ok(Publish::new(ports.clone()).run(&message, Timestamp::MAX).await?)
}

fn table(kept: &[Publication]) -> String {
    let line = |cells: [&dyn std::fmt::Display; 7]| {
        let [number, at, offers, added, changed, removed, note] = cells;
        format!(
            "{number:>6}  {at:<16}  {offers:>7}  {added:>7}  {changed:>7}  {removed:>7}  {note}\n"
        )
    };
    let row = |(place, it): (usize, &Publication)| {
        let occasion = match it.occasion {
            Occasion::Crawl => "crawl".to_owned(),
            Occasion::Interim => "crawl, before filling in".to_owned(),
            Occasion::Edit => "edits, rules or settings".to_owned(),
            Occasion::Accepted => "held change accepted".to_owned(),
            Occasion::Restored { from } => format!("restored from {from}"),
        };
        let held = if it.hold.is_some() { ", a change is held" } else { "" };
        let note = format!("{occasion}{held}{}", if place == 0 { " (current)" } else { "" });
        let at = it.at.to_zoned_datetime(TimeZone::system()).strftime("%F %R").to_string();
        let changes = it.changes;
        line([
            &it.number,
            &at,
            &it.offers,
            &changes.added,
            &changes.changed,
            &changes.removed,
            &note,
        ])
    };
    let header =
        line([&"Number", &"Published", &"Offers", &"Added", &"Changed", &"Removed", &"Occasion"]);
    [header].into_iter().chain(kept.iter().enumerate().map(row)).collect()
}
