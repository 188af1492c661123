//! One shop's private window in the browser.

use std::{sync::Arc, time::Duration};

use serde_json::{Value, json};
use tokio::sync::Mutex;

use crate::{
    BrowserError, Browsers, Drawing, Drawn, Persona, Pick, Picked,
    cache::Cache,
    pool::Browser,
    relay::{Relay, ServerCookies},
    tab::Tab,
    traffic::Traffic,
    visit::Visit,
};

/// Whatever is not intercepted, such as a WebSocket, goes to this proxy, which cannot exist.
const NOWHERE: &str = "http://nowhere.invalid:1";

/// The time past a page's deadline for reading what is there.
const LAST_LOOK: Duration = Duration::from_secs(8);

/// Draws one shop's pages, which share cookies and scripts.
pub struct Session {
    browsers: Arc<Browsers>,
    persona: Persona,
    context: Mutex<Option<Arc<Context>>>,
    cache: Cache,
    cookies: ServerCookies,
}

/// A DevTools browser context.
pub(crate) struct Context {
    pub(crate) browser: Arc<Browser>,
    pub(crate) id: Value,
}

impl Drop for Context {
    fn drop(&mut self) {
        let context = json!({"browserContextId": self.id});
        self.browser.devtools.tell(None, "Target.disposeBrowserContext", context);
    }
}

impl Session {
    pub(crate) fn new(browsers: Arc<Browsers>, persona: Persona) -> Self {
        let (context, cache, cookies) = Default::default();
        Self { browsers, persona, context, cache, cookies }
    }

    /// Draws a page in a tab of its own, which is closed afterwards whatever happens.
    pub async fn draw(&self, drawing: Drawing<'_>) -> Result<Drawn, BrowserError> {
        self.in_tab(&drawing, async |visit| visit.run().await).await
    }

    /// Draws a product's page as [`Session::draw`] does, and picks these entries one after another.
    pub async fn pick(
        &self,
        drawing: Drawing<'_>,
        picks: &[Pick<'_>],
    ) -> Result<Picked, BrowserError> {
        self.in_tab(&drawing, async |visit| visit.pick(picks).await).await
    }

    async fn in_tab<T>(
        &self,
        drawing: &Drawing<'_>,
        work: impl AsyncFnOnce(Visit<'_>) -> Result<T, BrowserError>,
    ) -> Result<T, BrowserError> {
        let _place = self.browsers.tabs.acquire().await;
        let context = self.context().await?;
        context.browser.count_page();
        let (tab, events) = Tab::open(&context, &self.persona).await.inspect_err(|error| {
            if *error == BrowserError::Hung {
                context.browser.retire();
            }
        })?;
        let traffic = Traffic::default();
        let relay = Relay::new(&tab, drawing, &traffic, &self.cache, &self.cookies);
        tokio::select! {
            done = work(Visit::new(&tab, drawing, &traffic)) => done,
            error = relay.serve(events) => Err(error),
            () = tokio::time::sleep(drawing.time + LAST_LOOK) => Err(BrowserError::Hung),
        }
    }

    async fn context(&self) -> Result<Arc<Context>, BrowserError> {
        let mut current = self.context.lock().await;
        if let Some(context) = current.as_ref().filter(|context| context.browser.is_fit()) {
            return Ok(context.clone());
        }
        *current = None;
        let browser = self.browsers.browser().await?;
        let options = json!({"disposeOnDetach": true, "proxyServer": NOWHERE, "proxyBypassList": "<-loopback>"});
        let made = browser.devtools.call(None, "Target.createBrowserContext", options).await;
        let id = made.inspect_err(|_| browser.retire())?["browserContextId"].take();
        let no_downloads = json!({"behavior": "deny", "browserContextId": id});
        browser.devtools.tell(None, "Browser.setDownloadBehavior", no_downloads);
        if self.persona.position.is_some() {
            let permission = json!({"permission": {"name": "geolocation"}, "setting": "granted", "browserContextId": id});
            browser.devtools.tell(None, "Browser.setPermission", permission);
        }
        Ok(current.insert(Arc::new(Context { browser, id })).clone())
    }
}
