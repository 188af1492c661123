//! `stocktake keys` and `stocktake invite-operator`: the ways in for who holds the state folder.

use std::fmt::Write;

use clap::{Subcommand, ValueEnum};
use jiff::{Span, Timestamp, civil::Date, tz::TimeZone};
use stocktake_api::{
    Config, Problem, Role, Scope,
    keys::{self, ApiKey, NewKey},
};
use stocktake_local::Home;
use stocktake_records::tenant::DEFAULT_TENANT;
use url::Url;

use crate::{
    Global,
    exit::{Exit, Trouble},
    serve::DEFAULT_URL,
    terminal,
};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Print a new API key; only its hash is stored
    Create(Create),
    /// List the keys
    List {
        /// Only this tenant's
        #[arg(long)]
        tenant: Option<String>,
    },
    /// Make a key stop working at once
    Revoke {
        /// The key's id, or the key itself
        key: String,
    },
}

#[derive(clap::Args)]
pub(crate) struct Create {
    /// The tenant, which is made if it is new; `stocktake crawl` uses "default"
    #[arg(long, required_unless_present = "operator")]
    tenant: Option<String>,
    /// What the key may do in its tenant
    #[arg(long, required_unless_present = "operator", ignore_case = true)]
    role: Option<RoleFlag>,
    /// Make a key that sees all tenants and the dead letters
    #[arg(long)]
    operator: bool,
    /// What the key is for
    #[arg(long, value_name = "TEXT")]
    name: Option<String>,
    /// Confine it to read, crawls, catalog, shops, access or operate; may be repeated
    #[arg(long, value_delimiter = ',')]
    scope: Vec<Scope>,
    /// When it stops working: a span such as 90d or 12h, or a date in UTC
    #[arg(long, value_name = "WHEN", value_parser = expiry)]
    expires: Option<Timestamp>,
}

#[derive(Clone, Copy, ValueEnum)]
enum RoleFlag {
    /// Also deletes shops and manages keys and members
    Admin,
    /// Also adds shops, crawls them and edits their offers and settings
    Merchant,
    /// Reads shops, crawls and offers
    Viewer,
}

#[derive(clap::Args)]
pub(crate) struct InviteArgs {
    /// The console's address
    #[arg(long, env = "STOCKTAKE_PUBLIC_URL", default_value = DEFAULT_URL)]
    #[arg(value_parser = Config::parse_url)]
    url: Url,
}

fn expiry(text: &str) -> Result<Timestamp, &'static str> {
    let after = |span: Span| Timestamp::now().to_zoned_datetime(TimeZone::UTC).checked_add(span);
    let on = |date: Date| date.to_zoned_datetime(TimeZone::UTC);
    text.parse()
        .or_else(|_| text.parse().and_then(after).map(|time| time.timestamp()))
        .or_else(|_| text.parse().and_then(on).map(|time| time.timestamp()))
        .map_err(|_| "give a span such as 90d, or a date such as 2030-01-31")
}

impl From<Problem> for Trouble {
    fn from(problem: Problem) -> Self {
        if problem.is_about_input() {
            return Self::usage(problem.to_string());
        }
        Self::failed(problem.to_string())
    }
}

impl Create {
    fn into_key(self) -> Result<NewKey, Trouble> {
        let role = match (self.operator, self.role) {
            (true, None | Some(RoleFlag::Admin)) => Role::Operator,
            (true, Some(_)) => {
                return Err(Trouble::usage(
                    "An operator's key has no lower role. Confine it with --scope instead.",
                ));
            }
            (false, Some(RoleFlag::Admin)) => Role::Admin,
            (false, Some(RoleFlag::Merchant)) => Role::Merchant,
            (false, Some(RoleFlag::Viewer) | None) => Role::Viewer,
        };
        Ok(NewKey {
            tenant: self.tenant.unwrap_or_else(|| DEFAULT_TENANT.to_owned()),
            name: self.name.unwrap_or_default(),
            role,
            scopes: self.scope,
            expires_at: self.expires,
        })
    }
}

pub(crate) async fn run(command: Command, global: &Global) -> Result<Exit, Trouble> {
    let ports = Home::open(&global.state)?.ports();
    match command {
        Command::Create(create) => {
            terminal::print(&format!("{}\n", keys::create(&ports, create.into_key()?).await?));
        }
        Command::List { tenant } => {
            terminal::print(&table(&keys::list(&ports, tenant.as_deref()).await?));
        }
        Command::Revoke { key } => {
            let key = keys::revoke(&ports, key.trim()).await?;
            terminal::tell(&format!("The key {} of {} is revoked.", key.id, key.tenant));
        }
    }
    Ok(Exit::Complete)
}

fn table(keys: &[ApiKey]) -> String {
    let header = ["ID", "TENANT", "ROLE", "SCOPES", "EXPIRES", "NAME"].map(str::to_owned);
    let row = |key: &ApiKey| {
        let scopes: Vec<_> = key.scopes.iter().map(Scope::to_string).collect();
        let expires = key.expires_at.map(|end| format!("{end:.0}"));
        [
            key.id.clone(),
            key.tenant.clone(),
            key.role.to_string(),
            if scopes.is_empty() { "all".to_owned() } else { scopes.join(",") },
            expires.unwrap_or_else(|| "never".to_owned()),
            key.name.clone(),
        ]
    };
    let rows: Vec<_> = std::iter::once(header).chain(keys.iter().map(row)).collect();
    let widths: [usize; 6] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    rows.iter().fold(String::new(), |mut table, row| {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}"));
        _ = writeln!(table, "{}", cells.collect::<Vec<_>>().join("  ").trim_end());
        table
    })
}

pub(crate) async fn invite_operator(args: InviteArgs, global: &Global) -> Result<Exit, Trouble> {
    let path = keys::operator_link(&Home::open(&global.state)?.ports()).await?;
    terminal::tell("Open this link while `stocktake serve` runs. It works once, for 7 days.");
    terminal::print(&format!("{}{path}\n", args.url.as_str().trim_end_matches('/')));
    Ok(Exit::Complete)
}
