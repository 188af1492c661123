//! End-to-end scenarios: the `stocktake` binary against shops and services on loopback.

mod acceptance;
mod api;
mod channels;
mod crawling;
mod delivery;
mod extract;
mod feed_source;
mod fuzz_seeds;
mod generated;
mod hard;
mod harness;
mod manual;
mod platforms;
mod publishing;
mod simulation;
mod template;
mod usage;
