//! `stocktake crawl`: from its flags and the settings file to a run.

pub(crate) mod configure;
mod deliveries;
mod destinations;
mod follow;
pub(crate) mod recipe;
mod run;
mod submit;

use std::path::PathBuf;

use clap::ValueEnum;
use stocktake_catalog::settings::Setting;
use stocktake_fetch::HostPort;
use stocktake_operations::topics::command_line::NamedSettings;
use stocktake_records::{
    settings::{FillChoice, PictureChoice, SourceChoice},
    shop::Start,
};
use url::Url;

pub(crate) use self::{
    destinations::{DeliverSettings, Wanted},
    run::Run,
};
use crate::{
    Global,
    config::{self, Config},
    exit::{Exit, Trouble},
    source::{self, Source},
};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A shop's address or domain; a category, product, sitemap or feed address; or a feed file
    #[arg(value_name = "SOURCE", required_unless_present = "urls")]
    sources: Vec<String>,
    /// Crawl just the pages that this file lists, one address a line
    #[arg(long, value_name = "FILE")]
    urls: Option<PathBuf>,
    /// The shop's address, for a platform's product export, which has no links
    #[arg(long, value_name = "URL", value_parser = Start::parse_shop_url)]
    shop_url: Option<Url>,
    /// Make each source a market of this shop, with which it then shares ids and edits
    #[arg(long, value_name = "SOURCE")]
    market_of: Option<String>,
    /// The folder that gets a folder of feeds per source
    #[arg(long, value_name = "DIR", default_value = "feeds")]
    out: PathBuf,
    /// Requests a second per host; 0 means no cap [default: 5]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    rate: Option<f64>,
    /// Requests under way at once per host [default: 4]
    #[arg(long, value_name = "N")]
    concurrency: Option<u32>,
    /// Where to take the catalog from [default: auto]
    #[arg(long)]
    source: Option<SourceFlag>,
    /// When to read product pages for what a feed or API lacks [default: auto]
    #[arg(long)]
    fill: Option<FillFlag>,
    /// How many main pictures to fetch and check [default: some of a shop, none of a feed]
    #[arg(long)]
    pictures: Option<PicturesFlag>,
    /// Stop after this many pages [default: 500000]
    #[arg(long, value_name = "N")]
    max_pages: Option<u32>,
    /// Follow at most this many links from the start page
    #[arg(long, value_name = "N")]
    max_depth: Option<u32>,
    /// Publish a suspect drop in offers or change of prices instead of holding it
    #[arg(long)]
    accept_drop: bool,
    /// Ask the shop now, though it told an earlier run to wait
    #[arg(long)]
    retry_now: bool,
    /// Read the shop by this recipe
    #[arg(long, value_name = "FILE")]
    recipe: Option<PathBuf>,
    /// Replace the User-Agent
    #[arg(long, value_name = "TEXT")]
    user_agent: Option<String>,
    /// Also allow this private or loopback host
    #[arg(long, value_name = "HOST:PORT")]
    allow_host: Vec<HostPort>,
}

#[derive(Clone, Copy, ValueEnum)]
enum SourceFlag {
    Auto,
    Feed,
    Api,
    Pages,
}

#[derive(Clone, Copy, ValueEnum)]
enum FillFlag {
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum PicturesFlag {
    Some,
    All,
    None,
}

impl From<PicturesFlag> for PictureChoice {
    fn from(flag: PicturesFlag) -> Self {
        match flag {
            PicturesFlag::Some => Self::Some,
            PicturesFlag::All => Self::All,
            PicturesFlag::None => Self::None,
        }
    }
}

impl Args {
    /// The file's settings with the flags on top.
    fn apply(&self, mut settings: NamedSettings) -> Result<NamedSettings, Trouble> {
        for (setting, is_given) in [
            (Setting::Rate, self.rate.is_some()),
            (Setting::Concurrency, self.concurrency.is_some()),
            (Setting::MaxPages, self.max_pages.is_some()),
            (Setting::MaxDepth, self.max_depth.is_some()),
            (Setting::UserAgent, self.user_agent.is_some()),
            (Setting::Source, self.source.is_some()),
            (Setting::Fill, self.fill.is_some()),
            (Setting::ShopUrl, self.shop_url.is_some()),
            (Setting::Pictures, self.pictures.is_some()),
        ] {
            if is_given {
                settings.paths.insert(setting.path().to_owned());
            }
        }
        let feeds = &mut settings.values.feeds;
        feeds.pictures = self.pictures.map(Into::into).or(feeds.pictures);
        feeds.shop_url = self.shop_url.clone().or(feeds.shop_url.take());
        let crawl = &mut settings.values.crawl;
        crawl.rate = self.rate.unwrap_or(crawl.rate);
        crawl.concurrency = self.concurrency.unwrap_or(crawl.concurrency);
        crawl.max_pages = self.max_pages.unwrap_or(crawl.max_pages);
        crawl.max_depth = self.max_depth.or(crawl.max_depth);
        crawl.user_agent = self.user_agent.clone().or(crawl.user_agent.take());
        crawl.source = match self.source {
            None => crawl.source,
            Some(SourceFlag::Auto) => SourceChoice::Auto,
            Some(SourceFlag::Feed) => SourceChoice::Feed,
            Some(SourceFlag::Api) => SourceChoice::Api,
            Some(SourceFlag::Pages) => SourceChoice::Pages,
        };
        crawl.fill = match self.fill {
            None => crawl.fill,
            Some(FillFlag::Auto) => FillChoice::Auto,
            Some(FillFlag::Always) => FillChoice::Always,
            Some(FillFlag::Never) => FillChoice::Never,
        };
        config::check_flags(&settings.values).map(|()| settings)
    }
}

pub(crate) async fn run(args: Args, global: &Global) -> Result<Exit, Trouble> {
    let config = Config::load(global.config.as_deref())?;
    let mut sources =
        args.sources.iter().map(|text| Source::parse(text)).collect::<Result<Vec<_>, _>>()?;
    if let Some(list) = args.urls.as_deref().map(Source::of_list).transpose()? {
        // Beside a list of its pages, a shop's address only says whose they are.
        sources.retain(|source| !source.hosts().iter().any(|host| list.hosts().contains(host)));
        sources.push(list);
    }
    source::make_distinct(&mut sources);
    if args.recipe.is_some() && sources.len() > 1 {
        return Err(Trouble::usage(
            "--recipe is for one shop; name the recipes of several in the settings file.",
        ));
    }
    if args.shop_url.is_some() && sources.len() > 1 {
        return Err(Trouble::usage(
            "--shop-url is for one file; name the addresses of several in the settings file.",
        ));
    }
    let with_settings = |source: Source| {
        let recipe = config.recipe_of(&source.start, args.recipe.as_deref())?;
        args.apply(config.named_for(&source.start)).map(|settings| (source, settings, recipe))
    };
    let shops = sources.into_iter().map(with_settings).collect::<Result<_, Trouble>>()?;
    let run = Run {
        shops,
        market_of: args.market_of.as_deref().map(Source::parse).transpose()?,
        state: &global.state,
        out: &args.out,
        tools: config.tools()?,
        operator: config.operator,
        allowed: args.shop_url.iter().filter_map(HostPort::of).chain(args.allow_host).collect(),
        accept_drop: args.accept_drop,
        retry_now: args.retry_now,
        deliver: config.deliver.with_secrets()?,
    };
    run.until_published().await
}
