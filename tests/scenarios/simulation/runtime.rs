//! A runtime on which the same future always takes the same course.
//!
//! One thread runs the tasks, on paused time. That leaves `spawn_blocking` and `tokio::fs`, whose
//! work would end at any moment of real time. Here it runs only while every task is waiting, on one
//! thread, in the order in which it was asked for.
//!
//! Simulations in one process share nothing: their pages are small enough to be parsed in place,
//! without the process's pool of parsers.

use std::{
    panic::resume_unwind,
    sync::{Arc, Condvar, Mutex},
    thread,
    time::Duration,
};

use tokio::runtime::{Builder, Runtime};

/// Real time after which blocking work is taken to wait for a task, which here cannot run.
const DEADLOCK: Duration = Duration::from_mins(2);

/// Runs a future on a thread of its own, because a seeded clock binds its thread for good.
pub(super) fn simulate<T: Send>(run: impl AsyncFnOnce() -> T + Send) -> T {
    let run = || {
        let gate = Arc::new(Gate::default());
        let runtime = gated_runtime(&gate);
        // Dropped before the runtime, which waits for its blocking thread.
        let _open = OpenOnDrop(gate);
        runtime.block_on(run())
    };
    thread::scope(|scope| scope.spawn(run).join()).unwrap_or_else(|panic| resume_unwind(panic))
}

/// The blocking thread ends whenever it has no work, so the hooks see each batch come and go.
fn gated_runtime(gate: &Arc<Gate>) -> Runtime {
    let hook = |step: fn(&Gate)| {
        let gate = Arc::clone(gate);
        move || step(&gate)
    };
    // The only hook that tokio calls on the thread that asks for blocking work.
    let announce = hook(|gate| gate.set(BlockingThread::Waiting));
    Builder::new_current_thread()
        .enable_time()
        .start_paused(true)
        .max_blocking_threads(1)
        .thread_keep_alive(Duration::ZERO)
        .thread_name_fn(move || {
            announce();
            "blocking".to_owned()
        })
        .on_thread_start(hook(|gate| gate.wait_for(BlockingThread::Running)))
        .on_thread_stop(hook(|gate| gate.set(BlockingThread::Absent)))
        .on_thread_park(hook(Gate::run_blocking_work))
        .build()
        .unwrap()
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum BlockingThread {
    #[default]
    Absent,
    Waiting,
    Running,
}

/// Keeps the blocking thread and the tasks from running at the same time.
#[derive(Default)]
struct Gate {
    thread: Mutex<BlockingThread>,
    changed: Condvar,
}

impl Gate {
    fn set(&self, state: BlockingThread) {
        *self.thread.lock().unwrap() = state;
        self.changed.notify_all();
    }

    fn wait_for(&self, state: BlockingThread) {
        let thread = self.thread.lock().unwrap();
        let waited = self.changed.wait_timeout_while(thread, DEADLOCK, |now| *now != state);
        let timed_out = waited.unwrap().1.timed_out();
        assert!(!timed_out, "blocking work waits for a task");
    }

    fn run_blocking_work(&self) {
        if *self.thread.lock().unwrap() == BlockingThread::Waiting {
            self.set(BlockingThread::Running);
            self.wait_for(BlockingThread::Absent);
        }
    }
}

struct OpenOnDrop(Arc<Gate>);

impl Drop for OpenOnDrop {
    fn drop(&mut self) {
        self.0.set(BlockingThread::Running);
    }
}
