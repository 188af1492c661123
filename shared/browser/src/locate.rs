//! Finds the browser.

use std::{
    env, fmt,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

use url::Url;

use crate::layer;

const PROGRAMS: [&str; 7] = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
];

/// Where the browser is.
#[derive(Clone, PartialEq, Eq)]
pub enum Location {
    /// A program to start, or the compressed one of the stack's layer.
    Program(PathBuf),
    /// The DevTools address of a running browser. It may hold a token.
    Remote(Url),
}

/// A setting that names no browser.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum BadBrowser {
    /// It is a path or name, but of no program.
    #[error("the browser \"{0}\" is not a program that can be run")]
    Program(String),
    /// It is an address, but not of DevTools.
    #[error("the browser's address must look like http://HOST:PORT, ws://... or wss://...")]
    Address,
}

impl Location {
    /// Reads a setting: a program, a DevTools address, or `off`. Without one, looks on the `PATH`.
    pub fn find(setting: Option<&str>) -> Result<Option<Self>, BadBrowser> {
        match setting.map(str::trim).filter(|text| !text.is_empty()) {
            None => Ok(PROGRAMS.into_iter().find_map(program).map(Self::Program)),
            Some("off") => Ok(None),
            Some(address) if address.contains("://") => Url::parse(address)
                .ok()
                .filter(|url| matches!(url.scheme(), "http" | "https" | "ws" | "wss"))
                .map(|url| Some(Self::Remote(url)))
                .ok_or(BadBrowser::Address),
            // Harvest must know that there is a browser, but draws nothing and has no layer.
            Some(path) if layer::is_packed(Path::new(path)) => Ok(Some(Self::Program(path.into()))),
            Some(name) => program(name)
                .map(|path| Some(Self::Program(path)))
                .ok_or_else(|| BadBrowser::Program(name.to_owned())),
        }
    }
}

fn program(name: &str) -> Option<PathBuf> {
    let runs = |path: &Path| {
        path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    if name.contains('/') {
        return runs(Path::new(name)).then(|| name.into());
    }
    env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(name)).find(|path| runs(path))
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Program(path) => path.fmt(f),
            Self::Remote(url) => f.write_str(url.host_str().unwrap_or_default()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setting_names_a_program_an_address_or_none() {
        assert!(matches!(Location::find(Some("sh")), Ok(Some(Location::Program(_)))));
        assert_eq!(Location::find(Some("off")), Ok(None));
        assert_eq!(Location::find(Some("ftp://a.test")), Err(BadBrowser::Address));
        assert_eq!(Location::find(Some("/no/such")), Err(BadBrowser::Program("/no/such".into())));
        let remote = Location::find(Some("wss://a.test/?token=hunter2")).unwrap().unwrap();
        assert_eq!(format!("{remote:?}"), "a.test");
    }
}
