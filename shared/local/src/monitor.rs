//! A caller's view of a runner at work.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use stocktake_records::ids::ShopId;
use tokio::sync::{Notify, oneshot};

/// Tells what a [`crate::Runner`] is doing.
#[derive(Clone)]
pub struct Monitor {
    state: Arc<Mutex<State>>,
    finished: Arc<Notify>,
    wake_runner: Arc<Notify>,
}

#[derive(Default)]
struct State {
    errors: HashMap<ShopId, String>,
    awaiting_idle: Vec<oneshot::Sender<()>>,
}

impl Monitor {
    pub(crate) fn new(wake_runner: Arc<Notify>) -> Self {
        Self { state: Arc::default(), finished: Arc::default(), wake_runner }
    }

    /// The error of the shop's last message that failed.
    pub fn last_error(&self, shop: &ShopId) -> Option<String> {
        self.state().errors.get(shop).cloned()
    }

    /// Waits until a delivery has ended since the last call. Meant for one caller.
    pub async fn changed(&self) {
        self.finished.notified().await;
    }

    /// Waits until no message is running, due or about to be retried. Messages that were sent
    /// with a delay may remain.
    pub async fn idle(&self) {
        let (tell, told) = oneshot::channel();
        self.state().awaiting_idle.push(tell);
        self.wake_runner.notify_one();
        // A runner that has stopped is idle too.
        told.await.unwrap_or_default();
    }

    pub(crate) fn take_idle_waiters(&self) -> Vec<oneshot::Sender<()>> {
        std::mem::take(&mut self.state().awaiting_idle)
    }

    pub(crate) fn note_error(&self, shop: ShopId, error: String) {
        self.state().errors.insert(shop, error);
    }

    pub(crate) fn note_change(&self) {
        self.finished.notify_one();
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
