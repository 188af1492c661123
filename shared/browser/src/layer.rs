//! The Chromium of the stack's Lambda layer, which `infra/chromium` builds.
//!
//! Unpacked, it would not fit into Lambda's 250 MB beside a function. The layer therefore holds it
//! compressed, and a function unpacks it when it first draws a page. Beside it lie the folders `lib`
//! and `fonts`, with what Amazon Linux lacks, and `graphics`, which Chromium looks for beside itself.

use std::{
    fs::{self, File},
    io,
    os::unix::fs::{OpenOptionsExt, symlink},
    path::{Path, PathBuf},
    process::Command,
};

use tempfile::TempDir;

/// Lambda has neither the kernel features for Chromium's sandbox nor `/dev/shm`.
const FLAGS: [&str; 4] =
    ["--no-sandbox", "--no-zygote", "--disable-dev-shm-usage", "--in-process-gpu"];

/// Whether a path names the layer's compressed Chromium.
pub(crate) fn is_packed(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "zst")
}

/// The layer's Chromium in a temporary folder, where later invocations find it.
#[derive(Debug)]
pub(crate) struct Unpacked {
    layer: PathBuf,
    folder: TempDir,
}

impl Unpacked {
    /// This blocks for as long as it takes to write over 200 MB.
    pub(crate) fn new(packed: &Path) -> io::Result<Self> {
        let layer = std::path::absolute(packed)?.with_file_name("");
        let unpacked = Self { layer, folder: TempDir::with_prefix("stocktake-chromium-")? };
        let program =
            File::options().write(true).create_new(true).mode(0o700).open(unpacked.program())?;
        zstd::stream::copy_decode(File::open(packed)?, program)?;
        for file in fs::read_dir(unpacked.layer.join("graphics"))? {
            let file = file?;
            symlink(file.path(), unpacked.folder.path().join(file.file_name()))?;
        }
        hide_this_process();
        Ok(unpacked)
    }

    pub(crate) fn program(&self) -> PathBuf {
        self.folder.path().join("chromium")
    }

    /// Adds what this Chromium needs to the command that starts it.
    pub(crate) fn prepare(&self, command: &mut Command) {
        command
            .args(FLAGS)
            .env("LD_LIBRARY_PATH", self.layer.join("lib"))
            .env("FONTCONFIG_PATH", self.layer.join("fonts"));
    }
}

/// Without a sandbox, the browser could read this process's environment and memory under `/proc`,
/// and with them the function's credentials. Linux denies that for a process that is not dumpable.
fn hide_this_process() {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{DumpableBehavior, set_dumpable_behavior};
        if let Err(error) = set_dumpable_behavior(DumpableBehavior::NotDumpable) {
            tracing::warn!(%error, "the function's memory could not be hidden from the browser");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{BrowserError, Browsers, Location};

    async fn complaint(browsers: &Browsers) -> String {
        match browsers.browser().await {
            Err(BrowserError::Unavailable(words)) => words,
            _ => panic!("a script was taken for a browser"),
        }
    }

    #[tokio::test]
    async fn it_is_unpacked_once_and_gets_the_layers_libraries_but_not_our_variables() {
        let layer = TempDir::new().unwrap();
        let packed = layer.path().join("chromium.zst");
        let browsers = Browsers::new(Location::find(packed.to_str()).unwrap().unwrap(), 1);
        assert!(complaint(&browsers).await.contains("chromium.zst could not be unpacked"));

        assert!(std::env::var_os("CARGO_MANIFEST_DIR").is_some());
        let script = "#!/bin/sh\necho \"$LD_LIBRARY_PATH, ${CARGO_MANIFEST_DIR:-none}\" >&2";
        fs::write(&packed, zstd::encode_all(script.as_bytes(), 1).unwrap()).unwrap();
        fs::create_dir(layer.path().join("graphics")).unwrap();
        let expected = format!("{}/lib, none", layer.path().display());
        assert_eq!(complaint(&browsers).await, expected);
        fs::remove_file(packed).unwrap();
        assert_eq!(complaint(&browsers).await, expected);
    }
}
