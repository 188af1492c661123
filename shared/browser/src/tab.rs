//! One tab, set up to be watched and to appear as the persona.

use futures_util::future::try_join_all;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use stocktake_fetch::USER_AGENT;
use tokio::sync::mpsc::UnboundedReceiver;

use crate::{
    BrowserError, Persona,
    devtools::{DevTools, Event},
    session::Context,
};

/// Runs before the page's own scripts, and leaves the functions that [`Tab::ask`] calls.
const HELPERS: &str = concat!(
    "(() => {",
    include_str!("scripts/watch.js"),
    include_str!("scripts/press.js"),
    include_str!("scripts/pick.js"),
    include_str!("scripts/snapshot.js"),
    "Object.defineProperty(window, '__stocktake',",
    "{ value: { activity, dismissBanner, scrollOn, pressMore, pick, snapshot } }); })()"
);

/// Dropping it closes the tab, even one that hangs.
pub(crate) struct Tab {
    devtools: DevTools,
    /// Also the id of its main frame.
    pub(crate) target: Value,
    session: String,
}

impl Tab {
    pub(crate) async fn open(
        context: &Context,
        persona: &Persona,
    ) -> Result<(Self, UnboundedReceiver<Event>), BrowserError> {
        let devtools = context.browser.devtools.clone();
        let blank = json!({"url": "about:blank", "browserContextId": context.id});
        let target = devtools.call(None, "Target.createTarget", blank).await?["targetId"].take();
        let mut tab = Self { devtools, target, session: String::new() };
        let attach = json!({"targetId": tab.target, "flatten": true});
        let attached = tab.devtools.call(None, "Target.attachToTarget", attach).await?;
        attached["sessionId"].as_str().unwrap_or_default().clone_into(&mut tab.session);
        let events = tab.devtools.listen(&tab.session);
        try_join_all(setup(persona).into_iter().map(|(method, with)| tab.call(method, with)))
            .await?;
        Ok((tab, events))
    }

    pub(crate) async fn call(
        &self,
        method: &'static str,
        params: Value,
    ) -> Result<Value, BrowserError> {
        self.devtools.call(Some(&self.session), method, params).await
    }

    pub(crate) fn tell(&self, method: &'static str, params: Value) {
        self.devtools.tell(Some(&self.session), method, params);
    }

    /// Calls one of our functions in the page. There is no answer while a document is replaced.
    pub(crate) async fn ask<T: DeserializeOwned>(
        &self,
        call: &str,
    ) -> Result<Option<T>, BrowserError> {
        let expression = format!("__stocktake.{call}");
        let params = json!({"expression": expression, "returnByValue": true, "awaitPromise": true});
        match self.call("Runtime.evaluate", params).await {
            Ok(mut reply) => Ok(serde_json::from_value(reply["result"]["value"].take()).ok()),
            Err(BrowserError::Refused { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

fn setup(persona: &Persona) -> Vec<(&'static str, Value)> {
    let mut agent = json!({"userAgent": persona.user_agent.as_deref().unwrap_or(USER_AGENT)});
    let screen = json!({"width": 1366, "height": 900, "deviceScaleFactor": 1, "mobile": false});
    let mut commands = vec![
        ("Page.enable", json!({})),
        ("Page.addScriptToEvaluateOnNewDocument", json!({"source": HELPERS})),
        ("Fetch.enable", json!({})),
        ("Emulation.setFocusEmulationEnabled", json!({"enabled": true})),
        ("Emulation.setDeviceMetricsOverride", screen),
    ];
    if let Some(language) = &persona.language {
        agent["acceptLanguage"] = language.as_str().into();
        let locale = language.split([',', ';']).next();
        commands.push(("Emulation.setLocaleOverride", json!({"locale": locale})));
    }
    if let Some(zone) = &persona.time_zone {
        commands.push(("Emulation.setTimezoneOverride", json!({"timezoneId": zone})));
    }
    if let Some((latitude, longitude)) = persona.position {
        let position = json!({"latitude": latitude, "longitude": longitude, "accuracy": 100});
        commands.push(("Emulation.setGeolocationOverride", position));
    }
    commands.push(("Emulation.setUserAgentOverride", agent));
    commands
}

impl Drop for Tab {
    fn drop(&mut self) {
        self.devtools.forget(&self.session);
        self.devtools.tell(None, "Target.closeTarget", json!({"targetId": self.target}));
    }
}
