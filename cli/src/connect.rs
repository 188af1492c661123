//! `stocktake connect` and `disconnect`: store, try and delete a platform's credentials and a
//! Shopify signature.

use std::{collections::BTreeMap, path::PathBuf, time::Duration};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use stocktake_discover::Discover;
use stocktake_fetch::{Guard, HostPort};
use stocktake_local::Home;
use stocktake_operations::topics::{
    command_line::{RegisterShop, StoreConnection},
    connections::Disconnect,
    signatures::RemoveSignature,
};
use stocktake_platforms::{Credentials, Platform};
use stocktake_records::{
    Ports,
    connection_trial::{TrialOutcome, TrialResults},
    operator::FetchContext,
    shop::{Shop, Start},
    signature::Signature,
    tenant::DEFAULT_TENANT,
};

use crate::{
    Global,
    config::Config,
    exit::{Exit, Trouble},
    input,
    source::Source,
    stages, terminal,
};

const MAX_FILE_BYTES: u64 = 64 << 10;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The shop's address or domain, as you give it to crawl
    shop: String,
    /// The shop's platform
    #[arg(long, value_parser = platforms())]
    platform: &'static Platform,
    /// Read the values from this file, a NAME=VALUE a line, or from standard input if it is -
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// Ask the shop now, though it told an earlier run to wait
    #[arg(long)]
    retry_now: bool,
    /// Also allow this private or loopback host
    #[arg(long, value_name = "HOST:PORT")]
    allow_host: Vec<HostPort>,
    /// The values; other users of this machine can see them here, so prefer --from
    #[arg(value_name = "NAME=VALUE")]
    values: Vec<String>,
}

fn platforms() -> impl TypedValueParser<Value = &'static Platform> {
    PossibleValuesParser::new(Platform::all().iter().map(|platform| platform.name))
        .try_map(|name| Platform::named(&name).ok_or("no such platform"))
}

impl Args {
    /// What the values make. Shopify takes credentials, a signature or both.
    fn connection(&self) -> Result<StoreConnection, Trouble> {
        let platform = self.platform;
        let mut names: Vec<_> = platform.fields.iter().map(|field| field.name).collect();
        if platform.name == "shopify" {
            names.extend(Signature::FIELDS);
        }
        let wrong = |problem: &str| {
            let (title, names, instructions) =
                (platform.title, names.join(", "), platform.instructions);
            Trouble::usage(format!("{problem} {title} takes {names}. {instructions}"))
        };
        let file = self.file()?;
        let lines =
            file.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let mut values = BTreeMap::new();
        for pair in lines.chain(self.values.iter().map(String::as_str)) {
            // A signature is often copied as headers, such as `Signature-Input: sig1=(...)`.
            let (name, value) = pair
                .split_once(['=', ':'])
                .ok_or_else(|| wrong("Write each value as NAME=VALUE."))?;
            let name = name.trim().replace('-', "_");
            let name = names.iter().find(|known| known.eq_ignore_ascii_case(&name));
            let name = name.ok_or_else(|| wrong("One of the names is not known."))?;
            values.insert(*name, value.trim());
        }
        let mut connection = StoreConnection { credentials: None, signature: None };
        if Signature::FIELDS.iter().any(|name| values.contains_key(name)) {
            let signature = Signature::from_fields(|name| values.remove(name).map(str::to_owned));
            connection.signature = Some(signature.map_err(|it| Trouble::usage(it.to_string()))?);
        }
        if connection.signature.is_none() || !values.is_empty() {
            let unquoted = |value: &str| value.trim_matches(['"', '\'']).to_owned();
            let credentials = platform.credentials(|field| values.remove(field.name).map(unquoted));
            connection.credentials = Some(credentials.map_err(|it| wrong(&it.to_string()))?);
        }
        Ok(connection)
    }

    fn file(&self) -> Result<String, Trouble> {
        let Some(path) = &self.from else { return Ok(String::new()) };
        let text = input::text(path, MAX_FILE_BYTES).map_err(|error| {
            Trouble::usage(format!("The file {} cannot be read: {error}.", path.display()))
        })?;
        Ok(text.replace('\r', "\n"))
    }
}

fn shop_at(ports: &Ports, address: &str) -> Result<Shop, Trouble> {
    let (start, _) = Start::parse(address).map_err(|error| Trouble::usage(error.to_string()))?;
    Ok(Shop::new(DEFAULT_TENANT, start, ports.clock.now()))
}

/// Stores what was given, and then tries it. It stays stored whatever the trial finds.
pub(crate) async fn connect(args: Args, global: &Global) -> Result<Exit, Trouble> {
    let connection = args.connection()?;
    let (gave_credentials, gave_signature) =
        (connection.credentials.is_some(), connection.signature.is_some());
    let config = Config::load(global.config.as_deref())?;
    let home = Home::open(&global.state)?;
    let ports = home.ports();
    let typed = shop_at(&ports, &args.shop)?;
    let call = stages::command_line(ports.clone());
    if ports.shop(&typed.id).await?.is_none() {
        call.perform(RegisterShop {}, &typed).await?;
    }
    call.perform(connection, &typed).await?;
    let stored = match (gave_credentials, gave_signature) {
        (true, true) => "credentials and signature are",
        (true, false) => "credentials are",
        (false, _) => "signature is",
    };
    let (name, title) = (typed.start.name(), args.platform.title);
    terminal::print(&format!("{name}: the {title} {stored} stored, encrypted.\n"));

    let results = try_stored(args, config, &home, typed).await?;
    let mut exit = Exit::Complete;
    for (was_given, result) in
        [(gave_credentials, results.credentials), (gave_signature, results.signature)]
    {
        let (true, Some(result)) = (was_given, result) else { continue };
        let detail = terminal::harmless(&result.detail);
        match result.outcome {
            TrialOutcome::Accepted => terminal::print(&format!("{detail}\n")),
            TrialOutcome::Pending | TrialOutcome::Unreachable => terminal::tell(&detail),
            TrialOutcome::Refused | TrialOutcome::MissingScope | TrialOutcome::WrongAddress => {
                exit = Trouble::failed(detail).report();
            }
        }
    }
    Ok(exit)
}

async fn try_stored(
    args: Args,
    config: Config,
    home: &Home,
    typed: Shop,
) -> Result<TrialResults, Trouble> {
    let ports = home.ports();
    let secrets = ports.shop(&typed.id).await?.map(|stored| stored.secrets).unwrap_or_default();
    let shop = Shop { settings: config.settings_of(&typed.start), secrets, ..typed };
    let hosts = Source::parse(&args.shop).map(|source| source.hosts()).unwrap_or_default();
    let network = config.tools()?.network(Guard::new(hosts.into_iter().chain(args.allow_host)));
    let operator = stages::by_hand(config.operator, home, args.retry_now);
    let discover = Discover::new(FetchContext::new(ports.clone(), network, operator));
    let asked_at = ports.clock.now();
    loop {
        let deadline = ports.clock.after(Duration::from_mins(5));
        match discover.try_connection(&shop, asked_at, deadline).await? {
            Ok(results) => return Ok(results),
            Err(until) => tokio::time::sleep(ports.clock.until(until)).await,
        }
    }
}

pub(crate) async fn disconnect(address: &str, global: &Global) -> Result<Exit, Trouble> {
    let ports = Home::open(&global.state)?.ports();
    let typed = shop_at(&ports, address)?;
    let name = typed.start.name();
    let secrets = ports.shop(&typed.id).await?.map(|shop| shop.secrets).unwrap_or_default();
    let call = stages::command_line(ports);
    let mut deleted = Vec::new();
    if secrets.contains_key(Credentials::PURPOSE) {
        call.perform(Disconnect {}, &typed).await?;
        deleted.push(format!("{name}: the credentials are deleted.\n"));
    }
    if secrets.contains_key(Signature::PURPOSE) {
        call.perform(RemoveSignature {}, &typed).await?;
        deleted.push(format!("{name}: the signature is deleted.\n"));
    }
    if deleted.is_empty() {
        return Err(Trouble::failed(format!("No credentials are stored for {name}.")));
    }
    terminal::print(&deleted.concat());
    Ok(Exit::Complete)
}
