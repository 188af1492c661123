//! `stocktake connect` and `disconnect`: store and delete a platform's credentials.

use std::{collections::BTreeMap, path::PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use stocktake_local::Home;
use stocktake_operations::topics::{
    command_line::RegisterShop,
    connections::{Connect, Disconnect},
};
use stocktake_platforms::{Credentials, Platform};
use stocktake_records::{
    Ports,
    shop::{Shop, Start},
    tenant::DEFAULT_TENANT,
};

use crate::{
    Global,
    exit::{Exit, Trouble},
    input, stages, terminal,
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
    /// The values; other users of this machine can see them here, so prefer --from
    #[arg(value_name = "NAME=VALUE")]
    values: Vec<String>,
}

fn platforms() -> impl TypedValueParser<Value = &'static Platform> {
    PossibleValuesParser::new(Platform::all().iter().map(|platform| platform.name))
        .try_map(|name| Platform::named(&name).ok_or("no such platform"))
}

impl Args {
    fn credentials(&self) -> Result<Credentials, Trouble> {
        let platform = self.platform;
        let names: Vec<_> = platform.fields.iter().map(|field| field.name).collect();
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
            let (name, value) =
                pair.split_once('=').ok_or_else(|| wrong("Write each value as NAME=VALUE."))?;
            let name = names.iter().find(|known| known.eq_ignore_ascii_case(name.trim()));
            let name = name.ok_or_else(|| wrong("One of the names is not known."))?;
            values.insert(*name, value.trim().trim_matches(['"', '\'']).to_owned());
        }
        platform
            .credentials(|field| values.remove(field.name))
            .map_err(|error| wrong(&error.to_string()))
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

pub(crate) async fn connect(args: Args, global: &Global) -> Result<Exit, Trouble> {
    let credentials = args.credentials()?;
    let ports = Home::open(&global.state)?.ports();
    let typed = shop_at(&ports, &args.shop)?;
    let call = stages::command_line(ports.clone());
    if ports.shop(&typed.id).await?.is_none() {
        call.perform(RegisterShop {}, &typed).await?;
    }
    call.perform(Connect(credentials), &typed).await?;
    let (name, title) = (typed.start.name(), args.platform.title);
    terminal::print(&format!(
        "{name}: the {title} credentials are stored, encrypted. The next crawl tries them.\n"
    ));
    Ok(Exit::Complete)
}

pub(crate) async fn disconnect(address: &str, global: &Global) -> Result<Exit, Trouble> {
    let ports = Home::open(&global.state)?.ports();
    let typed = shop_at(&ports, address)?;
    let name = typed.start.name();
    let stored = ports.shop(&typed.id).await?;
    if !stored.is_some_and(|shop| shop.secrets.contains_key(Credentials::PURPOSE)) {
        return Err(Trouble::failed(format!("No credentials are stored for {name}.")));
    }
    stages::command_line(ports).perform(Disconnect {}, &typed).await?;
    terminal::print(&format!("{name}: the credentials are deleted.\n"));
    Ok(Exit::Complete)
}
