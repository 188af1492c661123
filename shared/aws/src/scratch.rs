//! A function's temporary files. Lambda keeps `/tmp` when it restarts a function that crashed or
//! timed out, so without this each crash would leave less room for the next attempt.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

use stocktake_records::ids;

/// Sends this process's temporary files to a folder that the next process clears.
#[cfg_attr(not(feature = "lambda"), expect(dead_code))]
pub(crate) fn set_up() -> io::Result<()> {
    let (folder, lock) = claim(&std::env::temp_dir().join("stocktake-functions"))?;
    // The lock is to last as long as the process.
    std::mem::forget(lock);
    tempfile::env::override_temp_dir(&folder).ok();
    Ok(())
}

/// Makes a locked folder in `root`, and deletes those that are not locked. On an emulator, all
/// functions share one `root`.
fn claim(root: &Path) -> io::Result<(PathBuf, File)> {
    fs::create_dir_all(root)?;
    let one_at_a_time = File::open(root)?;
    one_at_a_time.lock()?;
    for entry in fs::read_dir(root)? {
        let folder = entry?.path();
        if File::open(&folder)?.try_lock().is_ok() {
            fs::remove_dir_all(folder)?;
        }
    }
    let folder = root.join(ids::token(8));
    fs::create_dir(&folder)?;
    let lock = File::open(&folder)?;
    lock.lock()?;
    Ok((folder, lock))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_start_deletes_the_files_of_dead_processes_only() {
        let root = tempfile::tempdir().unwrap();
        let (living, _lock) = claim(root.path()).unwrap();
        let (dead, lock) = claim(root.path()).unwrap();
        for folder in [&living, &dead] {
            fs::write(folder.join("download"), "half a feed").unwrap();
        }
        drop(lock);
        let (new, _lock) = claim(root.path()).unwrap();
        assert!(new.is_dir() && living.join("download").exists() && !dead.exists());
    }
}
