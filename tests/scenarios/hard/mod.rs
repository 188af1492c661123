//! Shops that plain reading cannot handle: browser, recipes, model, proxies and diagnosis.

mod browser;
mod diagnosis;
mod model;
mod model_context;
mod proxies;
mod recipes;

use std::net::{TcpListener, TcpStream};

use crate::harness::wait_for;

/// A loopback port that was free a moment ago.
fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

fn wait_for_port(port: u16) {
    wait_for("a server to listen", || TcpStream::connect(("127.0.0.1", port)).ok());
}
