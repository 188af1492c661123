//! The real stages on simulated time, over ports in memory that go wrong on purpose.

mod checks;
mod faults;
mod installation;
mod merchant;
mod network;
mod pacing;
mod queue;
mod run;
mod runtime;
mod seeds;
mod services;
mod storage;
mod story;
mod waiting;
mod worker;
mod world;
