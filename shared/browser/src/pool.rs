//! The process's browser: started on first use, shared by all sessions, ended with the last.

use std::{
    path::Path,
    sync::{
        Arc, Weak,
        atomic::{AtomicU32, Ordering},
    },
    time::Duration,
};

use serde_json::json;
use tokio::sync::{Mutex, OnceCell, Semaphore};

use crate::{
    BrowserError, Location, Persona, Session,
    devtools::DevTools,
    layer::{self, Unpacked},
    process::Process,
    remote,
};

/// A browser is replaced after this many pages, so that whatever it leaks stays bounded.
const PAGES_PER_BROWSER: u32 = 500;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(20);

/// Hands out browser sessions. Making one starts nothing.
#[derive(Debug)]
pub struct Browsers {
    location: Location,
    unpacked: OnceCell<Unpacked>,
    current: Mutex<Weak<Browser>>,
    pub(crate) tabs: Semaphore,
}

pub(crate) struct Browser {
    pub(crate) devtools: DevTools,
    pages_left: AtomicU32,
    _process: Option<Process>,
}

impl Browser {
    pub(crate) fn is_fit(&self) -> bool {
        self.pages_left.load(Ordering::Relaxed) > 0 && !self.devtools.is_closed()
    }

    pub(crate) fn count_page(&self) {
        let one_less = |left: u32| left.checked_sub(1);
        self.pages_left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, one_less).ok();
    }

    pub(crate) fn retire(&self) {
        self.pages_left.store(0, Ordering::Relaxed);
    }
}

impl Browsers {
    /// At most `tabs` pages are drawn at once, over all sessions.
    pub fn new(location: Location, tabs: usize) -> Arc<Self> {
        Arc::new(Self {
            location,
            unpacked: OnceCell::new(),
            current: Mutex::default(),
            tabs: Semaphore::new(tabs.max(1)),
        })
    }

    /// A session with its own cookies, storage and cache, which go when it is dropped.
    pub fn session(self: &Arc<Self>, persona: Persona) -> Session {
        Session::new(self.clone(), persona)
    }

    pub(crate) async fn browser(&self) -> Result<Arc<Browser>, BrowserError> {
        let mut current = self.current.lock().await;
        if let Some(browser) = current.upgrade().filter(|browser| browser.is_fit()) {
            return Ok(browser);
        }
        let browser = Arc::new(self.open().await.map_err(BrowserError::Unavailable)?);
        *current = Arc::downgrade(&browser);
        Ok(browser)
    }

    async fn start(&self, path: &Path) -> Result<(Process, DevTools), String> {
        if !layer::is_packed(path) {
            return Process::start(path, |_| {}).map_err(|error| error.to_string());
        }
        let unpack = || async {
            let packed = path.to_owned();
            tokio::task::spawn_blocking(move || Unpacked::new(&packed)).await?
        };
        let unpacked = self.unpacked.get_or_try_init(unpack).await;
        let unpacked = unpacked
            .map_err(|error| format!("{} could not be unpacked: {error}", path.display()))?;
        Process::start(&unpacked.program(), |command| unpacked.prepare(command))
            .map_err(|error| error.to_string())
    }

    async fn open(&self) -> Result<Browser, String> {
        tracing::debug!(browser = ?self.location, "opening the browser");
        let (process, devtools) = match &self.location {
            Location::Program(path) => {
                let (process, devtools) = self.start(path).await?;
                (Some(process), devtools)
            }
            Location::Remote(address) => {
                let connected = tokio::time::timeout(CONNECT_TIMEOUT, remote::connect(address));
                (None, connected.await.map_err(|_| "it did not answer in time")??)
            }
        };
        if devtools.call(None, "Browser.getVersion", json!({})).await.is_err() {
            let words = process.as_ref().and_then(Process::last_words);
            return Err(words.unwrap_or_else(|| "it does not speak DevTools".to_owned()));
        }
        Ok(Browser { devtools, pages_left: PAGES_PER_BROWSER.into(), _process: process })
    }
}
