//! A Chromium of our own, which never outlives us.

use std::{
    fs::File,
    io,
    os::unix::process::CommandExt,
    path::Path,
    process::{Child, Command, Stdio},
    time::Duration,
};

use rustix::process::{Pid, Signal, geteuid, kill_process_group};
use tempfile::TempDir;
use tokio::{
    io::{AsyncBufReadExt, AsyncWriteExt, BufReader},
    process::{ChildStdin, ChildStdout},
};

use crate::devtools::DevTools;

const FLAGS: [&str; 24] = [
    "--headless",
    "--remote-debugging-pipe",
    "--no-startup-window",
    "--no-first-run",
    "--no-default-browser-check",
    "--mute-audio",
    "--disable-gpu",
    "--disable-extensions",
    "--disable-crash-reporter",
    "--password-store=basic",
    "--use-mock-keychain",
    "--block-new-web-contents",
    // Tabs work side by side, so none may be slowed for being in the background, or share its
    // process with one that hangs.
    "--disable-background-timer-throttling",
    "--disable-backgrounding-occluded-windows",
    "--disable-renderer-backgrounding",
    "--disable-features=ProcessPerSiteUpToMainFrameThreshold,Translate,MediaRouter,OptimizationHints,WebUIOmniboxPopup,WebUIOmniboxAimPopup",
    // It dials nothing by itself.
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--force-webrtc-ip-handling-policy=disable_non_proxied_udp",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-domain-reliability",
    "--disable-sync",
    "--no-pings",
];

/// Chromium speaks DevTools on descriptors 3 and 4. Unlike a port, no other user can reach those.
/// A crash leaves no core file, which would fill a function's temporary storage.
const WITH_PIPES: &str = r#"ulimit -c 0; exec "$@" 3<&0 4>&1 </dev/null >/dev/null"#;

/// Waits for its input to close, which happens however we end, and then clears up in our place.
const WATCHDOG: &str =
    r#"read -r _; kill -s KILL -- "-$1"; rm -rf -- "$2"; sleep 1; rm -rf -- "$2""#;

/// Chromium puts a socket in its temporary folder, and a socket's path has a limit.
const MAX_TEMP_PATH: usize = 32;

/// Dropping it ends all of the browser's processes and removes its folder.
pub(crate) struct Process {
    browser: Child,
    watchdog: Option<Child>,
    folder: TempDir,
}

impl Process {
    /// Starts `program`, after `adapt` has added to its flags and environment.
    pub(crate) fn start(
        program: &Path,
        adapt: impl FnOnce(&mut Command),
    ) -> io::Result<(Self, DevTools)> {
        let temp = Some(std::env::temp_dir()).filter(|p| p.as_os_str().len() <= MAX_TEMP_PATH);
        let folder = TempDir::with_prefix_in("stocktake-browser-", temp.unwrap_or("/tmp".into()))?;
        let mut command = command(program, folder.path())?;
        adapt(&mut command);
        let browser = command.spawn()?;
        let mut process = Self { browser, watchdog: None, folder };
        process.watchdog = Some(
            shell(WATCHDOG)
                .arg(process.browser.id().to_string())
                .arg(process.folder.path())
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()?,
        );
        let pipes = process.browser.stdin.take().zip(process.browser.stdout.take());
        let (input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        Ok((process, speak(ChildStdin::from_std(input)?, ChildStdout::from_std(output)?)))
    }

    /// The last thing that the browser complained of.
    pub(crate) fn last_words(&self) -> Option<String> {
        let log = std::fs::read_to_string(self.folder.path().join("log")).ok()?;
        let fatal = log.lines().find(|line| line.contains("FATAL"));
        let line = fatal.or_else(|| log.lines().rfind(|line| !line.trim().is_empty()))?;
        Some(line.rsplit("] ").next()?.trim_end_matches('.').chars().take(300).collect())
    }
}

/// A script in a process group of its own, out of reach of the terminal's Ctrl-C.
fn shell(script: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", script, "stocktake-browser"]).process_group(0).stdin(Stdio::piped());
    // The browser runs strangers' scripts, so neither it nor its watchdog gets any of our secrets.
    let harmless = ["PATH", "HOME", "LANG", "LD_LIBRARY_PATH", "CHROME_DEVEL_SANDBOX"];
    command
        .env_clear()
        .envs(harmless.into_iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
    command
}

fn command(program: &Path, folder: &Path) -> io::Result<Command> {
    let mut command = shell(WITH_PIPES);
    command.arg(program).args(FLAGS).arg(format!("--user-data-dir={}/profile", folder.display()));
    if geteuid().is_root() {
        // Chromium does not start as root with its sandbox.
        command.arg("--no-sandbox");
    }
    command
        .envs(["TMPDIR", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME"].map(|n| (n, folder)))
        .stdout(Stdio::piped())
        .stderr(File::create(folder.join("log"))?);
    Ok(command)
}

/// Carries messages, each ended by a zero byte.
fn speak(mut input: ChildStdin, output: ChildStdout) -> DevTools {
    let (devtools, mut outgoing, inbox) = DevTools::new();
    tokio::spawn(async move {
        while let Some(command) = outgoing.recv().await {
            if input.write_all((command + "\0").as_bytes()).await.is_err() {
                break;
            }
        }
    });
    tokio::spawn(async move {
        let mut messages = BufReader::with_capacity(1 << 16, output).split(0);
        while let Ok(Some(message)) = messages.next_segment().await {
            inbox.deliver(&message);
        }
    });
    devtools
}

impl Drop for Process {
    fn drop(&mut self) {
        kill_process_group(Pid::from_child(&self.browser), Signal::KILL).ok();
        if let Some(watchdog) = &mut self.watchdog {
            // It must go while the browser's process id is still ours.
            watchdog.kill().and_then(|()| watchdog.wait()).ok();
        }
        self.browser.wait().ok();
        // A helper process may write one last file as it dies.
        for _ in 0..20 {
            if std::fs::remove_dir_all(self.folder.path()).is_ok() {
                break;
            }
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}
