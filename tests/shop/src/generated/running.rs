//! A generated shop on a loopback port.

use std::sync::{Arc, Mutex};

use super::{
    GeneratedShop,
    answer::{State, Traffic},
};
use crate::{Server, server::lock};

/// A generated shop that is being served. It stops when dropped.
#[derive(Debug)]
pub struct RunningGeneratedShop {
    shop: Arc<GeneratedShop>,
    state: Arc<Mutex<State>>,
    server: Server,
}

impl GeneratedShop {
    /// Serves the shop on a free loopback port.
    pub fn start(self) -> RunningGeneratedShop {
        let shop = Arc::new(self);
        let state = Arc::new(Mutex::new(State::default()));
        let server = Server::answering({
            let shop = Arc::clone(&shop);
            let state = Arc::clone(&state);
            move |request| shop.answer(request, &mut lock(&state))
        });
        RunningGeneratedShop { shop, state, server }
    }
}

impl RunningGeneratedShop {
    /// The shop.
    pub fn shop(&self) -> &GeneratedShop {
        &self.shop
    }

    /// `http://127.0.0.1:PORT`.
    pub fn origin(&self) -> String {
        self.server.url("")
    }

    /// From now on links and sitemaps come in another order, and some answers a little late.
    pub fn shuffle(&self) {
        lock(&self.state).shuffled = true;
    }

    /// What was asked since the last call.
    pub(super) fn take_traffic(&self) -> Traffic {
        std::mem::take(&mut lock(&self.state).traffic)
    }
}
