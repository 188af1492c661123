//! `stocktake demo`: crawls a small built-in shop through the real pipeline.

mod shop;

use std::path::PathBuf;

use stocktake_operations::topics::command_line::NamedSettings;
use stocktake_records::settings::Settings;
use tokio::net::TcpListener;

use crate::{
    Global,
    config::Config,
    crawl::Run,
    exit::{Exit, Trouble},
    source::Source,
    terminal,
};

const SETTINGS: &str = r#"
[crawl]
rate = 0

[idealo]
delivery = "1-3 working days"
delivery_costs = { dhl = "4.90" }
payment_costs = { paypal = "0.00" }
"#;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder that gets the demo's feeds
    #[arg(long, value_name = "DIR", default_value = "feeds")]
    out: PathBuf,
}

pub(crate) async fn run(args: Args, global: &Global) -> Result<Exit, Trouble> {
    let config = Config::load(global.config.as_deref())?;
    let unable = |error: &dyn std::fmt::Display| {
        Trouble::failed(format!("The demo shop could not start: {error}."))
    };
    let mut settings: Settings = toml::from_str(SETTINGS).map_err(|error| unable(&error))?;
    settings.idealo = config.settings.values.idealo.or(settings.idealo);
    let listener = TcpListener::bind("127.0.0.1:0").await.map_err(|error| unable(&error))?;
    let origin = format!("http://{}", listener.local_addr().map_err(|error| unable(&error))?);
    let server = tokio::spawn(axum::serve(listener, shop::router(origin.clone())).into_future());
    terminal::tell(&format!("Crawling a small built-in shop at {origin}."));

    let source = Source {
        label: "The demo shop".to_owned(),
        folder: "demo".to_owned(),
        ..Source::parse(&origin)?
    };
    // The shop has another port each time, so there is nothing to remember.
    let state = tempfile::tempdir().map_err(|error| unable(&error))?;
    let run = Run {
        shops: vec![(source, NamedSettings::unless_default(settings), None)],
        market_of: None,
        state: state.path(),
        out: &args.out,
        tools: stocktake_sources::Tools::default(),
        operator: config.operator,
        allowed: Vec::new(),
        accept_drop: false,
        retry_now: false,
        deliver: crate::crawl::Wanted::default(),
    };
    let exit = run.until_published().await?;
    server.abort();
    terminal::tell("Now try your own: stocktake crawl https://your-shop.example");
    Ok(exit)
}
