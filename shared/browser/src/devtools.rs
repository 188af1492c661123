//! The DevTools protocol: commands with their replies, and events by tab.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::{mpsc, oneshot};

use crate::BrowserError;

/// The deadline of a single command.
const STEP: Duration = Duration::from_secs(20);

/// One end of a connection. A transport carries what `outgoing` gives, and feeds the [`Inbox`].
#[derive(Clone)]
pub(crate) struct DevTools {
    outgoing: mpsc::UnboundedSender<String>,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    last_id: u64,
    closed: bool,
    waiting: HashMap<u64, oneshot::Sender<Result<Value, String>>>,
    listeners: HashMap<String, mpsc::UnboundedSender<Event>>,
}

pub(crate) struct Event {
    pub(crate) method: String,
    pub(crate) params: Value,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Incoming {
    id: Option<u64>,
    session_id: String,
    method: String,
    params: Value,
    result: Value,
    error: Value,
}

/// Takes what the browser sends. Dropping it closes the connection and fails all commands.
pub(crate) struct Inbox(Arc<Mutex<State>>);

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Inbox {
    pub(crate) fn deliver(&self, json: &[u8]) {
        let Ok(message) = serde_json::from_slice::<Incoming>(json) else { return };
        let mut state = lock(&self.0);
        if let Some(waiter) = message.id.and_then(|id| state.waiting.remove(&id)) {
            let refusal = message.error["message"].as_str().map(str::to_owned);
            waiter.send(refusal.map_or(Ok(message.result), Err)).ok();
        } else if message.method == "Target.detachedFromTarget" {
            // The layer's Chromium tells only this of a tab that was closed.
            state.listeners.remove(message.params["sessionId"].as_str().unwrap_or_default());
        } else if let Some(listener) = state.listeners.get(&message.session_id) {
            listener.send(Event { method: message.method, params: message.params }).ok();
        }
    }
}

impl Drop for Inbox {
    fn drop(&mut self) {
        *lock(&self.0) = State { closed: true, ..State::default() };
    }
}

impl DevTools {
    pub(crate) fn new() -> (Self, mpsc::UnboundedReceiver<String>, Inbox) {
        let (outgoing, to_send) = mpsc::unbounded_channel();
        let state = Arc::<Mutex<State>>::default();
        (Self { outgoing, state: state.clone() }, to_send, Inbox(state))
    }

    pub(crate) fn is_closed(&self) -> bool {
        lock(&self.state).closed
    }

    /// Sends a command to a tab's session or to the browser, and waits for the reply.
    pub(crate) async fn call(
        &self,
        session: Option<&str>,
        method: &'static str,
        params: Value,
    ) -> Result<Value, BrowserError> {
        let (waiter, reply) = oneshot::channel();
        self.send(session, method, params, Some(waiter));
        match tokio::time::timeout(STEP, reply).await {
            Ok(Ok(reply)) => reply.map_err(|message| BrowserError::Refused { method, message }),
            Ok(Err(_)) => Err(BrowserError::Gone),
            Err(_) => Err(BrowserError::Hung),
        }
    }

    /// Sends a command whose reply does not matter.
    pub(crate) fn tell(&self, session: Option<&str>, method: &'static str, params: Value) {
        self.send(session, method, params, None);
    }

    pub(crate) fn listen(&self, session: &str) -> mpsc::UnboundedReceiver<Event> {
        let (listener, events) = mpsc::unbounded_channel();
        lock(&self.state).listeners.insert(session.to_owned(), listener);
        events
    }

    /// Lets go of what a closed tab leaves behind.
    pub(crate) fn forget(&self, session: &str) {
        let mut state = lock(&self.state);
        state.listeners.remove(session);
        state.waiting.retain(|_, waiter| !waiter.is_closed());
    }

    fn send(
        &self,
        session: Option<&str>,
        method: &str,
        params: Value,
        waiter: Option<oneshot::Sender<Result<Value, String>>>,
    ) {
        let mut state = lock(&self.state);
        if state.closed {
            return;
        }
        state.last_id += 1;
        let id = state.last_id;
        state.waiting.extend(waiter.map(|waiter| (id, waiter)));
        drop(state);
        let mut command = json!({"id": id, "method": method});
        command["params"] = params;
        if let Some(session) = session {
            command["sessionId"] = session.into();
        }
        self.outgoing.send(command.to_string()).ok();
    }
}
