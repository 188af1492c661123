//! How many messages of each queue run side by side.

use stocktake_ports::QueueName;

/// The messages of `queue` that may run at once in a process that may open `files` files.
pub(crate) fn of(queue: QueueName, files: usize) -> usize {
    match queue {
        // These mostly wait, each on a few connections.
        QueueName::Harvest => (files / 12).clamp(4, 1024),
        QueueName::Discover => (files / 16).clamp(4, 1024),
        QueueName::Deliver => (files / 32).clamp(2, 256),
        // These need memory and a core each.
        QueueName::Render | QueueName::Publish => 4,
    }
}

/// Lets this process open as many files as it has use for and is allowed; returns how many.
#[cfg(unix)]
pub(crate) fn raise_file_limit() -> usize {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    /// The most that macOS grants.
    const WANTED: u64 = 10_240;

    let limit = getrlimit(Resource::Nofile);
    let mut granted = limit.current.unwrap_or(u64::MAX);
    let wanted = limit.maximum.map_or(WANTED, |maximum| maximum.min(WANTED));
    if granted < wanted
        && setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), ..limit }).is_ok()
    {
        granted = wanted;
    }
    usize::try_from(granted).unwrap_or(usize::MAX)
}

#[cfg(not(unix))]
pub(crate) fn raise_file_limit() -> usize {
    8192
}
