//! Runs one crawl and reads what it wrote.

use std::{
    fs::{self, File},
    path::Path,
    process::{Child, Command, ExitStatus, Stdio},
    thread,
    time::{Duration, Instant},
};

use serde_json::Value;
use tempfile::TempDir;

/// How long a crawl may take before it counts as hung. Generous, for loaded machines.
const PATIENCE: Duration = Duration::from_mins(5);

/// The files that a crawl left. One that is missing is empty here.
pub(super) struct Published {
    pub(super) offers: String,
    pub(super) changes: String,
    pub(super) report: Value,
}

/// A user's working folder.
pub(super) struct Folder(TempDir);

impl Folder {
    pub(super) fn new() -> Self {
        let folder = TempDir::new().expect("a temporary folder");
        let settings = "[crawl]\nbrowser = \"never\"\n";
        fs::write(folder.path().join("stocktake.toml"), settings).expect("writing the settings");
        Self(folder)
    }

    /// Crawls `origin`. The error says how the command went wrong, if it left nothing to judge.
    pub(super) fn crawl(
        &self,
        binary: &Path,
        origin: &str,
        concurrency: u32,
    ) -> Result<Published, String> {
        let log = self.0.path().join("stderr.txt");
        let mut command = Command::new(binary);
        command.args(["crawl", origin, "--rate", "0", "--concurrency", &concurrency.to_string()]);
        command.current_dir(self.0.path()).stdin(Stdio::null()).stdout(Stdio::null());
        command.stderr(File::create(&log).expect("a file for the log"));
        for (name, _) in std::env::vars_os() {
            let upper = name.to_string_lossy().to_uppercase();
            if upper.starts_with("STOCKTAKE_") || upper.ends_with("_PROXY") {
                command.env_remove(name);
            }
        }
        // An earlier crawl's files must not pass for this one's.
        let _ = fs::remove_dir_all(self.0.path().join("feeds"));
        let child = command
            .spawn()
            .unwrap_or_else(|error| panic!("cannot start {}: {error}", binary.display()));
        let Some(status) = wait(child) else {
            return Err("the crawl did not end".to_owned());
        };
        let log = fs::read_to_string(log).unwrap_or_default();
        if let Some(line) = log.lines().find(|line| line.contains("panicked at")) {
            return Err(line.to_owned());
        }
        let Ok(report) = serde_json::from_str(&self.output("report.json")) else {
            return Err(format!(
                "no report.json ({status}): {}",
                log.lines().last().unwrap_or_default()
            ));
        };
        Ok(Published {
            offers: self.output("offers.jsonl"),
            changes: self.output("changes.jsonl"),
            report,
        })
    }

    fn output(&self, name: &str) -> String {
        let mut shops = fs::read_dir(self.0.path().join("feeds")).into_iter().flatten().flatten();
        shops.find_map(|shop| fs::read_to_string(shop.path().join(name)).ok()).unwrap_or_default()
    }
}

/// Waits for the command's end, and kills it if that does not come.
fn wait(mut child: Child) -> Option<ExitStatus> {
    let started = Instant::now();
    while started.elapsed() < PATIENCE {
        if let Ok(Some(status)) = child.try_wait() {
            return Some(status);
        }
        thread::sleep(Duration::from_millis(10));
    }
    let _ = child.kill();
    let _ = child.wait();
    None
}
