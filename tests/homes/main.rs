//! Tests of the pipeline's two homes: the state folder and the AWS stack.

mod bench;
mod contract;
mod dead_letters;
#[cfg(feature = "lambda")]
mod emulator;
mod lambda_batch;
mod releases;
mod room;
mod runner;
mod schedules;
mod state_folder;
