//! `stocktake audit`: checks any feed against a channel's rules and against its landing pages.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use stocktake_catalog::{Channel, Country, Severity, text::counted};
use stocktake_discover::Discover;
use stocktake_fetch::{Guard, HostPort};
use stocktake_local::Home;
use stocktake_ports::{Error, Upload};
use stocktake_records::{
    Ports,
    feed_audit::{AuditFile, AuditResult, FeedAudit},
    feed_login::FeedLogin,
    operator::FetchContext,
    shop::{Shop, Start},
    tenant::DEFAULT_TENANT,
};
use tokio::io::{AsyncBufReadExt, BufReader};
use url::Url;

use crate::{
    Global,
    config::{self, Config},
    crawl::PicturesFlag,
    exit::{Exit, Trouble},
    source::Source,
    stages, terminal,
};

/// How often the progress is told. A feed must download within this time.
const STRETCH: Duration = Duration::from_mins(4);

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A feed's address, or a feed file
    feed: String,
    /// The shop's address, for a platform's product export, which has no links
    #[arg(long, value_name = "URL", value_parser = Start::parse_shop_url)]
    shop_url: Option<Url>,
    /// Print a line of JSON for each finding
    #[arg(long)]
    json: bool,
    /// The report page to write
    #[arg(long, value_name = "FILE", default_value = "audit.html")]
    out: PathBuf,
    /// Whose rules apply: google, meta or idealo [default: google, or idealo for its own format]
    #[arg(long, value_name = "NAME", value_parser = channel)]
    channel: Option<Channel>,
    /// The country of sale, such as DE [default: as the feed suggests]
    #[arg(long, value_name = "CODE")]
    country: Option<Country>,
    /// Open only so many landing pages, spread over the feed [default: all]
    #[arg(long, value_name = "N")]
    sample: Option<u32>,
    /// How many main pictures to fetch [default: some]
    #[arg(long)]
    pictures: Option<PicturesFlag>,
    /// Requests a second per host; 0 means no cap [default: 5]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    rate: Option<f64>,
    /// Also allow this private or loopback host
    #[arg(long, value_name = "HOST:PORT")]
    allow_host: Vec<HostPort>,
}

fn channel(name: &str) -> Result<Channel, String> {
    let names: Vec<_> = Channel::all().map(Channel::as_str).collect();
    let found = Channel::all().find(|channel| channel.as_str().eq_ignore_ascii_case(name));
    found.ok_or_else(|| format!("choose from {}", names.join(", ")))
}

pub(crate) async fn run(args: Args, global: &Global) -> Result<Exit, Trouble> {
    let config = Config::load(global.config.as_deref())?;
    let source = Source::parse(&args.feed)?;
    let mut settings = config.settings_of(&source.start);
    settings.crawl.rate = args.rate.unwrap_or(settings.crawl.rate);
    settings.feeds.country = args.country.or(settings.feeds.country);
    settings.feeds.pictures = args.pictures.map(Into::into).or(settings.feeds.pictures);
    settings.feeds.shop_url = args.shop_url.clone().or(settings.feeds.shop_url);
    config::check_flags(&settings)?;
    let folder = args.out.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
    if !folder.is_dir() || args.out.is_dir() || source.file.as_ref() == Some(&args.out) {
        return Err(Trouble::usage(
            "--out must name a file in a folder that exists, and not the feed.",
        ));
    }

    // A state folder knows the hosts' pace, but none is made for this, and it gets no files.
    let scratch = tempfile::tempdir().map_err(Error::from)?;
    let blobs = Home::open(scratch.path())?.ports().blobs;
    let home = Home::open(if global.state.is_dir() { &global.state } else { scratch.path() })?;
    let ports = Ports { blobs, ..home.ports() };
    let mut shop =
        Shop { settings, ..Shop::new(DEFAULT_TENANT, source.start.clone(), ports.clock.now()) };
    if let Some(file) = &source.file {
        ports.blobs.put(&Shop::upload_key(&shop.id), Upload::File(file.clone())).await?;
    }
    if let Some((url, login)) = source.start.url().zip(source.login.as_ref()) {
        FeedLogin::from_address(url, login).seal_into(&ports, &mut shop)?;
    }
    let named = source.hosts().into_iter().chain(args.shop_url.iter().filter_map(HostPort::of));
    let network = config.tools()?.network(Guard::new(named.chain(args.allow_host)));
    let operator = stages::by_hand(config.operator, &home, false);
    let discover = Discover::new(FetchContext::new(ports.clone(), network, operator));
    let mut audit = FeedAudit::new(shop, args.channel, args.sample, ports.clock.now());
    terminal::tell(&format!("{}: reading the feed, and opening its landing pages.", source.label));
    while let Some(time) = discover.audit(&mut audit, ports.clock.after(STRETCH)).await? {
        terminal::tell(&format!("{} so far.", counted(audit.opened, "landing page")));
        tokio::time::sleep(ports.clock.until(time)).await;
    }
    let Some(result) = &audit.result else {
        return Err(Trouble::failed(audit.failure.unwrap_or_default()));
    };

    let page = ports.read_blob(&AuditFile::Page.key(&audit.id)).await?.unwrap_or_default();
    std::fs::write(&args.out, page).map_err(|error| {
        Trouble::failed(format!("Cannot write {}: {error}.", args.out.display()))
    })?;
    let summary = terminal::lines(describe(result, &args.out));
    if args.json {
        print_findings(&ports, &audit).await?;
        terminal::tell(summary.lines().next().unwrap_or_default());
    } else {
        terminal::print(&summary);
    }
    let is_refused = result.problems.iter().any(|problem| problem.severity == Severity::Refused);
    Ok(if is_refused { Exit::Partial } else { Exit::Complete })
}

async fn print_findings(ports: &Ports, audit: &FeedAudit) -> Result<(), Trouble> {
    let key = AuditFile::Findings.key(&audit.id);
    let file = ports.blobs.get(&key).await?.ok_or(Error::Missing(key))?;
    let mut lines = BufReader::new(file).lines();
    while let Some(line) = lines.next_line().await.map_err(Error::from)? {
        terminal::print(&(line + "\n"));
    }
    Ok(())
}

fn describe(result: &AuditResult, page: &Path) -> Vec<String> {
    let mut lines = vec![
        format!("{}. That is our estimate.", result.estimate.headline(result.channel)),
        format!(
            "  The landing pages of {} were opened, and {} fetched.",
            counted(result.landing_pages, "offer"),
            counted(result.pictures, "main picture")
        ),
    ];
    lines.extend(result.remarks.iter().map(|remark| format!("  {remark}")));
    for (severity, heading) in [
        (Severity::Refused, "Likely to be refused:"),
        (Severity::Limited, "Likely to be shown less:"),
        (Severity::Advice, "Worth knowing:"),
    ] {
        let problems: Vec<_> =
            result.problems.iter().filter(|it| it.severity == severity).collect();
        if !problems.is_empty() {
            lines.extend([String::new(), heading.to_owned()]);
        }
        for problem in problems {
            let (summary, fix) = problem.check.wording_in_audit();
            lines.push(format!("  {}: {summary}", counted(problem.offers, "offer")));
            lines.push(format!("    {fix}"));
        }
    }
    lines.extend([String::new(), format!("{} names the offers.", page.display())]);
    lines
}
