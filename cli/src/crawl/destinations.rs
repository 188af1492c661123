//! The `[deliver]` settings, which become a shop's destinations.

use serde::Deserialize;
use stocktake_ports::Result;
use stocktake_records::{
    Ports,
    delivery::{
        self, Destinations, Event, IdealoConnection, IdealoCredentials, MAX_WEBHOOKS,
        SigningSecret, Webhook,
    },
    shop::{Shop, Start},
};
use url::Url;

use crate::{
    config::{table_name, table_name_of},
    exit::Trouble,
    source::short_hash,
    terminal,
};

/// What the ids of the settings' webhooks start with. Those added in the console are left alone.
const FROM_SETTINGS: &str = "settings-";

/// The `[deliver]` table.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct DeliverSettings {
    idealo: Option<IdealoTable>,
    webhooks: Vec<WebhookTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct IdealoTable {
    shop: String,
    #[serde(default)]
    dry_run: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WebhookTable {
    url: Url,
    #[serde(default)]
    events: Vec<Event>,
}

/// The settings with their secrets from the environment.
#[derive(Default)]
pub(crate) struct Wanted {
    idealo: Option<(IdealoTable, IdealoCredentials)>,
    webhooks: Option<(Vec<WebhookTable>, SigningSecret)>,
}

impl DeliverSettings {
    /// Checks the settings, and finds the secrets that they need.
    pub(crate) fn with_secrets(self) -> Result<Wanted, Trouble> {
        let variable = |name| std::env::var(name).unwrap_or_default();
        let mut wanted = Wanted::default();
        if let Some(table) = self.idealo {
            let credentials = IdealoCredentials {
                client_id: variable("STOCKTAKE_IDEALO_CLIENT_ID"),
                client_secret: variable("STOCKTAKE_IDEALO_CLIENT_SECRET"),
            };
            if credentials.check().is_err() && !table.dry_run {
                return Err(Trouble::usage(
                    "[deliver.idealo] needs STOCKTAKE_IDEALO_CLIENT_ID and STOCKTAKE_IDEALO_CLIENT_SECRET, or dry_run = true.",
                ));
            }
            wanted.idealo = Some((table, credentials));
        }
        if self.webhooks.len() > MAX_WEBHOOKS {
            return Err(Trouble::usage(delivery::WebhookRefused::TooMany.to_string()));
        }
        for table in &self.webhooks {
            Webhook::check_address(&table.url)
                .map_err(|refused| Trouble::usage(refused.to_string()))?;
        }
        if !self.webhooks.is_empty() {
            let secret = SigningSecret::parse(&variable("STOCKTAKE_WEBHOOK_SECRET")).ok_or_else(|| {
                Trouble::usage("[[deliver.webhooks]] needs STOCKTAKE_WEBHOOK_SECRET: whsec_ and the base64 of 24 to 64 random bytes.")
            })?;
            wanted.webhooks = Some((self.webhooks, secret));
        }
        Ok(wanted)
    }
}

impl Wanted {
    /// Says so if idealo is to get a shop that is none of these.
    pub(super) fn mention_unused<'a>(&self, mut starts: impl Iterator<Item = &'a Start>) {
        if let Some((table, _)) = &self.idealo
            && !starts.any(|start| table_name(start) == table_name_of(&table.shop))
        {
            terminal::tell(&format!(
                "Nothing goes to idealo: [deliver.idealo] is for the shop {:?}.",
                table.shop
            ));
        }
    }

    /// Makes a shop's destinations those of the settings.
    pub(super) async fn store(&self, ports: &Ports, shop: &Shop) -> Result<()> {
        let idealo = self
            .idealo
            .iter()
            .find(|(table, _)| table_name(&shop.start) == table_name_of(&table.shop));
        let connect = |(table, credentials): &(IdealoTable, _)| {
            IdealoConnection::new(ports, &shop.id, credentials, table.dry_run)
                .map(|connection| IdealoConnection { from_settings: true, ..connection })
        };
        let connection = idealo.map(connect).transpose()?;
        let mut webhooks = Vec::new();
        if let Some((tables, secret)) = &self.webhooks {
            for table in tables {
                let id = format!("{FROM_SETTINGS}{}", short_hash(table.url.as_str()));
                webhooks.push(Webhook {
                    id,
                    ..Webhook::new(ports, &shop.id, table.url.clone(), &table.events, secret)?
                });
            }
        }
        let meaning = |connection: &IdealoConnection| {
            (
                ports.vault.open::<IdealoCredentials>(&shop.id.0, &connection.credentials).ok(),
                connection.dry_run,
            )
        };
        let change = |stored: &mut Destinations| {
            match (&stored.idealo, &connection) {
                (Some(old), Some(new)) if meaning(old) == meaning(new) => {}
                (Some(old), None) if !old.from_settings => {}
                _ => stored.idealo.clone_from(&connection),
            }
            let earlier: Vec<_> =
                stored.webhooks.extract_if(.., |old| old.id.starts_with(FROM_SETTINGS)).collect();
            stored.webhooks.extend(webhooks.iter().map(|new| {
                match earlier.iter().find(|old| old.id == new.id) {
                    Some(old) => Webhook {
                        created_at: old.created_at,
                        disabled: old.disabled,
                        ..new.clone()
                    },
                    None => new.clone(),
                }
            }));
        };
        delivery::update(ports, &shop.id, change).await.map(drop)
    }
}
