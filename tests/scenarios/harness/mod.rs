//! Runs the binary in a folder of its own and reads what it wrote.

mod output;
mod process;

use std::{
    fs,
    path::PathBuf,
    process::Command,
    time::{Duration, Instant},
};

pub(crate) use output::Output;
pub(crate) use process::{Finished, Process};
use tempfile::TempDir;

/// How long anything may take before a test calls it hung. Generous, for loaded machines.
const PATIENCE: Duration = Duration::from_mins(5);

/// A user's working folder: settings, state and feeds go to their default places inside it.
pub(crate) struct Sandbox {
    folder: TempDir,
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self { folder: TempDir::new().unwrap() }
    }

    /// A sandbox whose `stocktake.toml` holds `settings`.
    pub(crate) fn with_settings(settings: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("stocktake.toml", settings);
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// The binary, untouched by the developer's own proxy and Stocktake variables.
    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stocktake"));
        command.args(arguments).current_dir(self.folder.path());
        for (name, _) in std::env::vars_os() {
            let upper = name.to_string_lossy().to_uppercase();
            if upper.starts_with("STOCKTAKE_") || upper.ends_with("_PROXY") {
                command.env_remove(name);
            }
        }
        command
    }

    pub(crate) fn spawn(&self, arguments: &[&str]) -> Process {
        Process::start(self.command(arguments))
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Finished {
        self.spawn(arguments).wait()
    }

    /// `stocktake crawl SOURCE FLAGS...`, with `--rate 0` and `--pictures none` unless the flags say
    /// otherwise.
    pub(crate) fn crawl(&self, source: &str, flags: &[&str]) -> Finished {
        let rate: &[&str] = if flags.contains(&"--rate") { &[] } else { &["--rate", "0"] };
        let pictures: &[&str] =
            if flags.contains(&"--pictures") { &[] } else { &["--pictures", "none"] };
        self.run(&[&["crawl", source], rate, pictures, flags].concat())
    }

    /// Every file, of the state and the results.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let (mut folders, mut files) = (vec![self.path("")], Vec::new());
        while let Some(folder) = folders.pop() {
            for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
                if path.is_dir() { &mut folders } else { &mut files }.push(path);
            }
        }
        files
    }

    #[track_caller]
    pub(crate) fn assert_no_file_holds(&self, secrets: &[&str]) {
        for path in self.files() {
            let content = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
            assert!(!secrets.iter().any(|secret| content.contains(secret)), "{}", path.display());
        }
    }

    /// The folders under `feeds`, in order of name.
    pub(crate) fn outputs(&self) -> Vec<Output> {
        let entries = fs::read_dir(self.path("feeds")).expect("a feeds folder");
        let mut folders: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
        folders.sort();
        folders.into_iter().map(|folder| Output { folder }).collect()
    }

    /// The one folder under `feeds`.
    #[track_caller]
    pub(crate) fn output(&self) -> Output {
        let mut outputs = self.outputs();
        assert_eq!(outputs.len(), 1, "expected one folder: {outputs:?}");
        outputs.remove(0)
    }

    /// The folder whose name holds the port of `url`.
    #[track_caller]
    pub(crate) fn output_of(&self, url: &str) -> Output {
        let port = url::Url::parse(url).unwrap().port().unwrap().to_string();
        let found = self.outputs().into_iter().find(|output| output.name().contains(&port));
        found.expect("a folder named after the shop")
    }
}

/// Polls until `probe` gives something, and fails the test if it never does.
#[track_caller]
pub(crate) fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}
