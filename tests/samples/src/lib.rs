//! Checks each kind of stored data against `tests/fixtures/RELEASE/samples/KIND.jsonl`.
//!
//! The pipeline's `versioned!` and `stored_part!` give every kind a test that calls this crate, so
//! that private types are covered too.
#![expect(clippy::missing_panics_doc, reason = "these are assertions")]

use std::{
    fmt::Display,
    fs,
    path::{Path, PathBuf},
};

use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

/// The fixture folder of each release.
pub fn releases() -> Vec<PathBuf> {
    let mut folders = with_samples();
    folders.retain(|folder| !folder.ends_with("unreleased"));
    folders
}

/// The same, and the folder for samples of what no release has stored yet.
fn with_samples() -> Vec<PathBuf> {
    let mut folders = entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures"));
    folders.retain(|folder| folder.join("samples").is_dir());
    assert!(!folders.is_empty(), "no release has fixtures");
    folders
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// The samples of a kind, from all releases. There must be one.
fn samples(kind: &str) -> Vec<Value> {
    let files =
        with_samples().into_iter().map(|release| release.join(format!("samples/{kind}.jsonl")));
    let mut samples = Vec::new();
    for text in files.filter(|file| file.exists()).map(|file| fs::read_to_string(file).unwrap()) {
        samples.extend(text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
    }
    assert!(!samples.is_empty(), "add tests/fixtures/RELEASE/samples/{kind}.jsonl");
    samples
}

/// Asserts that all samples of a versioned kind open, that those of the current `format` lose
/// nothing, and that a later format is refused by name. `rewrite` decodes and encodes again.
pub fn assert_versioned<E: Display>(
    kind: &str,
    format: u32,
    rewrite: impl Fn(&str) -> Result<String, E>,
) {
    let mut current = None;
    for sample in samples(kind) {
        let text = rewrite(&sample.to_string()).unwrap_or_else(|error| panic!("{error}: {sample}"));
        if sample["format"] == format {
            assert_holds(&serde_json::from_str(&text).unwrap(), &sample);
            current = Some(sample);
        }
    }
    let mut later = current.unwrap_or_else(|| panic!("add a sample of {kind} in format {format}"));
    later["format"] = (format + 1).into();
    let refusal = rewrite(&later.to_string()).expect_err("a later format").to_string();
    assert!(refusal.contains(kind) && refusal.contains("upgrade Stocktake"), "{refusal}");
}

/// Asserts that all samples of a kind without a format of its own open and lose nothing.
pub fn assert_part<T: Serialize + DeserializeOwned>(kind: &str) {
    for sample in samples(kind) {
        let value: T = serde_json::from_str(&sample.to_string())
            .unwrap_or_else(|error| panic!("{error}: {sample}"));
        assert_holds(&serde_json::to_value(value).unwrap(), &sample);
    }
}

/// A renamed field that has a default decodes without an error, so the values are compared.
fn assert_holds(rewritten: &Value, sample: &Value) {
    assert!(holds(rewritten, sample), "something is lost\nstored: {sample}\n  read: {rewritten}");
}

/// Fields may have been added, and a set may be in another order.
fn holds(rewritten: &Value, sample: &Value) -> bool {
    match (rewritten, sample) {
        (Value::Object(_), Value::Object(fields)) => {
            fields.iter().all(|(name, value)| holds(&rewritten[name], value))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && then.iter().all(|old| now.iter().any(|new| holds(new, old)))
        }
        _ => rewritten == sample,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// The text of each Rust file of the stages and the shared crates, but the codec's.
    fn sources() -> Vec<(PathBuf, String)> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
        let mut paths = Vec::from(["cli", "functions", "shared"].map(|folder| root.join(folder)));
        let mut sources = Vec::new();
        while let Some(path) = paths.pop() {
            if path.is_dir() {
                paths.extend(entries(&path));
            } else if path.extension().is_some_and(|it| it == "rs") && !path.ends_with("codec.rs") {
                sources.push((path.clone(), fs::read_to_string(path).unwrap()));
            }
        }
        sources
    }

    #[test]
    fn no_kind_escapes_its_test_by_a_hand_written_version() {
        for (path, text) in sources() {
            assert!(!text.contains("Versioned for"), "use versioned! in {}", path.display());
        }
    }

    #[test]
    fn each_kind_that_a_release_stored_is_still_declared_once() {
        let code: String = sources().into_iter().map(|(_, text)| text).collect();
        for file in releases().iter().flat_map(|release| entries(&release.join("samples"))) {
            let kind = file.file_stem().unwrap().to_str().unwrap();
            let declarations = [", format ", ");"].map(|end| format!(" as {kind}{end}"));
            let count: usize = declarations.iter().map(|it| code.matches(it).count()).sum();
            assert_eq!(count, 1, "{kind}");
        }
    }

    #[test]
    #[should_panic(expected = "add tests/fixtures/RELEASE/samples/novelty.jsonl")]
    fn a_kind_without_a_sample_fails() {
        assert_part::<Value>("novelty");
    }

    #[test]
    fn an_added_field_is_no_loss_but_a_renamed_one_is() {
        let sample = json!({"set": [1, 2], "name": "mug"});
        assert!(holds(&json!({"set": [2, 1], "name": "mug", "added": 0}), &sample));
        assert!(!holds(&json!({"set": [1, 2], "title": ""}), &sample));
        assert!(!holds(&json!({"set": [], "name": "mug"}), &sample));
    }
}
