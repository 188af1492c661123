//! `stocktake serve`: the API, the console, the schedules and all stages in one process.

use std::net::SocketAddr;

use stocktake_fetch::{Guard, HostPort};
use stocktake_local::Home;
use stocktake_operations::keys;
use stocktake_records::Ports;
use tokio::net::TcpListener;
use url::Url;

use crate::{
    Global,
    config::{self, Config},
    exit::{Exit, Trouble},
    stages, terminal,
};

const DEFAULT_LISTEN: &str = "127.0.0.1:8080";
/// Where a server that was started without flags is found.
pub(crate) const DEFAULT_URL: &str = "http://127.0.0.1:8080";
/// An upload is held in memory. A larger feed can be given by its address.
const MAX_UPLOAD_BYTES: usize = 100 << 20;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The address and port to listen on; port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = DEFAULT_LISTEN)]
    listen: String,
    /// Allow this private or loopback host as a shop or webhook; may be repeated
    #[arg(long, value_name = "HOST:PORT")]
    allow_host: Vec<HostPort>,
    /// The address under which users reach this server, if a proxy stands before it
    #[arg(long, value_name = "URL", value_parser = stocktake_api::Config::parse_url)]
    public_url: Option<Url>,
    /// Let anyone sign up and get a tenant of their own
    #[arg(long)]
    sign_up: bool,
    /// The most requests a second per host, and the rate of new shops; 0 means no cap [default: 5]
    #[arg(long, value_name = "N")]
    rate: Option<f64>,
}

pub(crate) async fn run(args: Args, global: &Global) -> Result<Exit, Trouble> {
    let mut config = Config::load(global.config.as_deref())?;
    if let Some(rate) = args.rate {
        config.operator.max_rate = rate;
        config.settings.values.crawl.rate = rate;
        config::check_flags(&config.settings.values)?;
    }
    let guard = Guard::new(args.allow_host);
    let tools = config.tools()?;
    let mut api =
        stocktake_api::Config::from_environment(guard.clone(), stages::network(guard.clone()))
            .map_err(|error| Trouble::usage(error.to_string()))?;
    api.public_url = args.public_url.or(api.public_url);
    api.sign_up |= args.sign_up;
    api.max_upload_bytes = MAX_UPLOAD_BYTES;
    api.shop_settings = config.settings.values;

    let home = Home::open(&global.state)?;
    let runner = stages::runner(&home, guard, config.operator, tools)?;
    let (listener, address) = listen(&args.listen).await?;
    let url = api.public_url.as_ref().map_or_else(|| url_of(address), Url::to_string);
    let ports = home.ports();
    terminal::print(&format!("Listening on {}\n", url_of(address)));
    point_the_way_in(&ports, url.trim_end_matches('/')).await?;

    let server = axum::serve(listener, stocktake_api::router(ports.clone(), api));
    let work = async {
        tokio::select! {
            outcome = server => outcome,
            never = stocktake_schedule::keep_ticking(ports) => match never {},
            stopped = stop_signal() => stopped,
        }
    };
    let outcome = runner.run(work).await?;
    outcome.map_err(|error| Trouble::failed(format!("The server stopped: {error}.")))?;
    terminal::tell("Stopped. Crawls that were running go on at the next start.");
    Ok(Exit::Complete)
}

async fn listen(address: &str) -> Result<(TcpListener, SocketAddr), Trouble> {
    let bound = TcpListener::bind(address).await;
    bound.and_then(|listener| listener.local_addr().map(|local| (listener, local))).map_err(
        |error| {
            if error.kind() == std::io::ErrorKind::InvalidInput {
                return Trouble::usage(format!("--listen needs an address like {DEFAULT_LISTEN}."));
            }
            Trouble::failed(format!(
                "Cannot listen on {address}: {error}. Name another with --listen."
            ))
        },
    )
}

fn url_of(address: SocketAddr) -> String {
    if address.ip().is_unspecified() {
        return format!("http://localhost:{}", address.port());
    }
    format!("http://{address}")
}

/// The link makes an operator, so it is shown to a person and never written to a log.
async fn point_the_way_in(ports: &Ports, url: &str) -> Result<(), Trouble> {
    if keys::has_operator(ports).await? {
        return Ok(());
    }
    terminal::tell(&if terminal::is_watched() {
        format!("To make the first account, open {url}{}", keys::operator_link(ports).await?)
    } else {
        format!("To make the first account, run: stocktake invite-operator --url {url}")
    });
    Ok(())
}

/// Ctrl-C or, where there is one, the signal by which a service manager stops a process.
async fn stop_signal() -> std::io::Result<()> {
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        let mut terminate = signal(SignalKind::terminate())?;
        tokio::select! {
            interrupted = tokio::signal::ctrl_c() => interrupted,
            _ = terminate.recv() => Ok(()),
        }
    }
    #[cfg(not(unix))]
    tokio::signal::ctrl_c().await
}
