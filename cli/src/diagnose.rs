//! `stocktake diagnose`: says whether and how a shop can be read.

use std::{fmt::Write, path::PathBuf, time::Duration};

use stocktake_catalog::{Offer, text::counted};
use stocktake_discover::Discover;
use stocktake_fetch::{Guard, HostPort};
use stocktake_local::Home;
use stocktake_pipeline::recipe::ShopRecipe;
use stocktake_platforms::Credentials;
use stocktake_records::{
    diagnosis::{Estimate, Findings, Outlook, RobotsFinding},
    feed_login::FeedLogin,
    harvest::SourceKind,
    operator::FetchContext,
    shop::{Shop, Start},
    signature::Signature,
    tenant::DEFAULT_TENANT,
};

use crate::{
    Global,
    config::{self, Config},
    environment::Environment,
    exit::{Exit, Trouble},
    source::Source,
    stages, terminal,
};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A shop's address or domain, or a category, product, sitemap or feed address
    url: String,
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    /// Ask the shop now, though it told an earlier run to wait
    #[arg(long)]
    retry_now: bool,
    /// Read the shop by this recipe
    #[arg(long, value_name = "FILE")]
    recipe: Option<PathBuf>,
    /// Requests a second; 0 means no cap [default: 5]
    #[arg(long, value_name = "N")]
    rate: Option<f64>,
    /// Also allow this private or loopback host
    #[arg(long, value_name = "HOST:PORT")]
    allow_host: Vec<HostPort>,
}

pub(crate) async fn run(args: Args, global: &Global) -> Result<Exit, Trouble> {
    let config = Config::load(global.config.as_deref())?;
    let source = Source::parse(&args.url)?;
    if source.start.url().is_none() {
        return Err(Trouble::usage("A file needs no diagnosis; give it to `stocktake crawl`."));
    }
    let mut settings = config.settings_of(&source.start);
    settings.crawl.rate = args.rate.unwrap_or(settings.crawl.rate);
    config::check_flags(&settings)?;
    let recipe = config.recipe_of(&source.start, args.recipe.as_deref())?;
    let tools = config.tools()?;

    // A state folder knows the shop's credentials and its host's pace, but none is made for this.
    let scratch = tempfile::tempdir().map_err(stocktake_ports::Error::from)?;
    let home = Home::open(if global.state.is_dir() { &global.state } else { scratch.path() })?;
    let (ports, asked_at) = (home.ports(), home.ports().clock.now());
    let new = Shop::new(DEFAULT_TENANT, source.start.clone(), asked_at);
    let mut shop =
        Shop { start: source.start.clone(), settings, ..ports.shop(&new.id).await?.unwrap_or(new) };
    ShopRecipe::set_own(&ports, &mut shop, recipe.as_ref())?;
    let environment = Environment::read()?;
    if let Some(given) = environment.signature_for(&shop) {
        shop.secrets.insert(Signature::PURPOSE.to_owned(), ports.vault.seal(&shop.id.0, given)?);
    }
    if let Some(given) = environment.given_for(&shop) {
        shop.secrets.insert(Credentials::PURPOSE.to_owned(), ports.vault.seal(&shop.id.0, given)?);
    }
    if let Some((url, login)) = source.start.url().zip(source.login.as_ref()) {
        FeedLogin::from_address(url, login).seal_into(&ports, &mut shop)?;
    }

    let network = tools.network(Guard::new(source.hosts().into_iter().chain(args.allow_host)));
    let operator = stages::by_hand(config.operator, &home, args.retry_now);
    let discover = Discover::new(FetchContext::new(ports.clone(), network, operator)).with(tools);
    let findings = loop {
        match discover.diagnose(&shop, asked_at, ports.clock.after(Duration::from_mins(5))).await? {
            Ok(findings) => break findings,
            Err(until) => tokio::time::sleep(ports.clock.until(until)).await,
        }
    };
    terminal::print(&if args.json {
        serde_json::to_string_pretty(&findings).map_err(stocktake_ports::Error::from)? + "\n"
    } else {
        describe(&findings, &shop.start)
    });
    Ok(match findings.outlook {
        Outlook::Ready => Exit::Complete,
        Outlook::Uncertain => Exit::Partial,
        Outlook::Blocked => Exit::Failed,
    })
}

fn describe(findings: &Findings, start: &Start) -> String {
    let outlook = match findings.outlook {
        Outlook::Ready => "can be read",
        Outlook::Uncertain if findings.sample_offers.is_empty() => "gave no offer yet",
        Outlook::Uncertain => "can be read in part",
        Outlook::Blocked => "cannot be read now",
    };
    let mut text =
        format!("{} {outlook} ({}).\n\n", findings.url, counted(findings.requests, "request"));
    let mut row = |label: &str, lines: Vec<String>| {
        for (index, line) in lines.iter().enumerate() {
            let line = terminal::harmless(line);
            writeln!(text, "  {:<16}{line}", if index == 0 { label } else { "" }).ok();
        }
    };
    row("Reachable", vec![if findings.reachable { "yes" } else { "no" }.to_owned()]);
    row("robots.txt", findings.robots.iter().map(robots).collect());
    if let Some(source) = findings.source {
        if source != SourceKind::Feed {
            let sitemaps = findings.sitemaps.iter().map(|sitemap| match sitemap.sitemaps {
                0 => format!("{}: {}", sitemap.url, counted(sitemap.pages, "page")),
                more => format!("{}: {}", sitemap.url, counted(more, "sitemap")),
            });
            let none = findings.sitemaps.is_empty().then(|| "none found".to_owned());
            row("Sitemaps", sitemaps.chain(none).collect());
            row(
                "Platform",
                vec![findings.platform.clone().unwrap_or_else(|| "not recognised".to_owned())],
            );
        }
        let drawn = if findings.needs_browser { ", drawn in a browser" } else { "" };
        let passed =
            findings.passed_over.iter().map(|it| format!("not {}: {}", name(it.source), it.reason));
        row(
            "Best source",
            [format!("{}{drawn}", name(source))].into_iter().chain(passed).collect(),
        );
        row(
            "Expected size",
            vec![findings.estimate.as_ref().map_or("unknown".to_owned(), estimate)],
        );
    }
    row("Sample offers", findings.sample_offers.iter().map(offer).collect());
    let confirmation = &findings.confirmation;
    let confirmed =
        confirmation.sentence().into_iter().chain(crate::summary::concerns(confirmation));
    row("Confirmed", confirmed.collect());
    let missing = findings.missing_fields.iter().map(|field| format!("{field:?}").to_lowercase());
    let missing = missing.collect::<Vec<_>>().join(", ");
    row("Missing fields", Vec::from_iter((!missing.is_empty()).then_some(missing)));
    row(
        "Blockers",
        findings.blockers.iter().map(|it| format!("{}: {}", it.kind, it.detail)).collect(),
    );
    // The first market must be named as the command below crawls it.
    let arrival = Start::parse(&findings.url).map_or_else(|_| start.clone(), |(start, _)| start);
    row("Other markets", crate::markets::how_to_add(&findings.markets, &arrival));
    write!(text, "\nNext: {}\n", findings.next_step).ok();
    if !findings.sample_offers.is_empty() {
        writeln!(text, "  stocktake crawl '{}'", findings.url.replace('\'', "%27")).ok();
    }
    text
}

fn name(source: SourceKind) -> &'static str {
    match source {
        SourceKind::Feed => "the shop's feed",
        SourceKind::AdminApi => "the platform's admin API",
        SourceKind::Api => "the platform's public API",
        SourceKind::Pages => "the shop's pages",
    }
}

fn robots(robots: &RobotsFinding) -> String {
    let delay =
        robots.crawl_delay_seconds.map(|seconds| format!(", with {seconds} s between requests"));
    format!(
        "{} this address{}",
        if robots.allowed { "allows" } else { "forbids" },
        delay.unwrap_or_default()
    )
}

fn estimate(estimate: &Estimate) -> String {
    let time = match estimate.seconds {
        0..90 => counted(estimate.seconds, "second"),
        90..5400 => counted(estimate.seconds.div_ceil(60), "minute"),
        _ => counted(estimate.seconds.div_ceil(3600), "hour"),
    };
    let products = estimate.products.map(|count| format!("{}, ", counted(count, "product")));
    format!(
        "about {}{} and {time}",
        products.unwrap_or_default(),
        counted(estimate.requests, "request")
    )
}

fn offer(offer: &Offer) -> String {
    let price =
        [offer.price.map(|price| price.to_string()), offer.currency.map(|code| code.to_string())];
    format!("{}: {}", offer.title, price.into_iter().flatten().collect::<Vec<_>>().join(" "))
}
