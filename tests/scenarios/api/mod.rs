//! `stocktake serve` and `stocktake keys`: the API and the console with all stages behind them.

mod acceptance;
mod advice;
mod browser;
mod catalog;
mod channels;
mod checking;
mod chromium;
mod client;
mod commands;
mod connecting;
mod console;
mod contract;
mod in_turns;
mod losses;
mod markets;
mod served;
