//! What the operator provides for hard shops: a browser, proxies and a model.

use std::sync::Arc;

use serde::Deserialize;
use stocktake_browser::{Browsers, Location};
use stocktake_fetch::{Guard, HttpNetwork, Network, Proxy};
use stocktake_model::{Endpoint, Model};
use stocktake_ports::QueueName;
use stocktake_records::check::{Finding, State};

/// The operator's `[browser]`, `[[proxies]]` and `[model]` settings.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ToolSettings {
    browser: BrowserSettings,
    proxies: Vec<Proxy>,
    model: Option<Endpoint>,
}

#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct BrowserSettings {
    /// A program, a DevTools address, or `off`.
    at: Option<String>,
    tabs: usize,
}

impl Default for BrowserSettings {
    fn default() -> Self {
        Self { at: None, tabs: 4 }
    }
}

/// Leaves out the address, which may hold a token.
impl std::fmt::Debug for BrowserSettings {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("BrowserSettings").field("tabs", &self.tabs).finish_non_exhaustive()
    }
}

impl ToolSettings {
    /// The names of its tables in a settings file.
    pub const TABLES: [&str; 3] = ["browser", "proxies", "model"];

    /// Lets the environment overrule the settings, and readies what they name. Nothing is started.
    /// The error says which setting is wrong.
    pub fn into_tools(mut self) -> Result<Tools, String> {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.trim().is_empty());
        if let Some(list) = variable("STOCKTAKE_PROXIES") {
            self.proxies =
                Proxy::list(&list).map_err(|fault| format!("STOCKTAKE_PROXIES: {fault}"))?;
        }
        if let Some(url) = variable("STOCKTAKE_MODEL_URL") {
            self.model.get_or_insert_default().url = url;
        }
        if let Some(model) = &mut self.model {
            model.name = variable("STOCKTAKE_MODEL").unwrap_or_else(|| model.name.clone());
            model.key = variable("STOCKTAKE_MODEL_KEY").or(model.key.take());
        }
        if !(1..=64).contains(&self.browser.tabs) {
            return Err("browser.tabs must be from 1 to 64".to_owned());
        }
        let at = variable("STOCKTAKE_BROWSER").or(self.browser.at);
        let location = Location::find(at.as_deref()).map_err(|fault| fault.to_string())?;
        Ok(Tools {
            browsers: location.map(|location| Browsers::new(location, self.browser.tabs)),
            model: self.model.map(Model::new).transpose()?.map(Arc::new),
            proxies: self.proxies,
            ..Tools::default()
        })
    }
}

/// What a stage lends to the sources. The default has nothing.
#[derive(Clone, Default)]
pub struct Tools {
    pub(crate) browsers: Option<Arc<Browsers>>,
    pub(crate) model: Option<Arc<Model>>,
    proxies: Vec<Proxy>,
    /// Whether this stage draws pages itself, or leaves them to the render stage.
    pub(crate) draws: bool,
    /// Gathers the pages that a dry run reads.
    pub(crate) specimens: Option<Arc<crate::pages::Specimens>>,
}

impl Tools {
    /// The way to shops: under the address rule, and through the proxies if there are any.
    pub fn network(&self, guard: Guard) -> Arc<dyn Network> {
        Arc::new(HttpNetwork::new(guard).with_proxies(self.proxies.clone()))
    }

    /// The same tools for a stage that draws pages itself.
    #[must_use]
    pub fn drawing(self) -> Self {
        Self { draws: true, ..self }
    }

    /// Has the browser draw a page, for the operator's check of `stage`.
    pub async fn check_browser(&self, stage: QueueName) -> Finding {
        let finding = Finding::ok(stage.as_str(), "browser");
        let Some(browsers) = &self.browsers else {
            return finding.but(
                State::Skipped,
                "There is no browser, so shops that scripts draw give no offers.",
                "On AWS, deploy with Chromium=true or with Browser. Elsewhere, install Chromium.",
            );
        };
        match browsers.self_test().await {
            Ok(()) => finding,
            Err(error) => finding.but(
                State::Failed,
                error.to_string(),
                "For a DevTools address, check the address and its secret. For the stack's own \
                 Chromium, see that the function has the layer, and the memory and temporary \
                 storage that infra/template.yaml gives it.",
            ),
        }
    }

    /// The model, if it has one.
    pub fn model(&self) -> Option<&Model> {
        self.model.as_deref()
    }

    /// Whether it has a model.
    pub fn has_model(&self) -> bool {
        self.model.is_some()
    }
}
