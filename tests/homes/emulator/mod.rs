//! Tests on the emulated stack, which `infra/test-emulator` brings up and names in the environment.
//! They share it and run side by side, each with shops of its own.

mod adapters;
mod console;
mod crawls;
mod failures;
mod gateway;
mod markets;
mod stack;

pub(crate) use adapters::Adapters;
