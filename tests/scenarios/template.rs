//! Where `infra/template.yaml` and the code must agree, and the emulator's crawls would not tell.

use std::{fs, path::Path};

use stocktake_ports::{MAX_RECEIVES, QueueName};

const TEMPLATE: &str = include_str!("../../infra/template.yaml");

/// The lines of a stage's resource, such as `HarvestQueue`.
fn resource(stage: QueueName, kind: &str) -> &'static str {
    let (_, rest) = TEMPLATE.split_once(&format!("\n  {stage:?}{kind}:\n")).unwrap();
    rest.split("\n\n").next().unwrap()
}

fn number(resource: &str, name: &str) -> Option<u32> {
    let (_, rest) = resource.split_once(&format!(" {name}: "))?;
    rest.split_whitespace().next()?.parse().ok()
}

/// The names that the code in a folder puts after a shop's prefix.
fn shop_blobs(path: &Path) -> Vec<String> {
    if let Ok(entries) = fs::read_dir(path) {
        return entries.flat_map(|entry| shop_blobs(&entry.unwrap().path())).collect();
    }
    let code = fs::read_to_string(path).unwrap();
    let uses = code.split("Shop::blob_prefix(").skip(1);
    uses.map(|rest| rest.split('"').nth(1).unwrap().to_owned()).collect()
}

#[test]
fn the_stages_that_fetch_may_write_all_that_the_sources_keep_about_a_shop() {
    let blobs = shop_blobs(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/sources/src"));
    assert!(!blobs.is_empty());
    for stage in [QueueName::Discover, QueueName::Harvest, QueueName::Render] {
        for blob in &blobs {
            let grant = format!("/shops/*/{blob}");
            assert!(resource(stage, "Function").contains(&grant), "{stage:?} lacks {grant}");
        }
    }
}

#[test]
fn every_queue_fits_its_function() {
    for stage in QueueName::ALL {
        let [queue, function, trigger] =
            ["Queue", "Function", "Trigger"].map(|kind| resource(stage, kind));
        let window = number(trigger, "MaximumBatchingWindowInSeconds").unwrap_or(0);
        let advised = 6 * number(function, "Timeout").unwrap() + window;
        assert!(number(queue, "VisibilityTimeout") >= Some(advised), "{stage:?}");
        assert_eq!(number(queue, "maxReceiveCount"), Some(MAX_RECEIVES), "{stage:?}");
        assert!(trigger.contains("ReportBatchItemFailures"), "{stage:?}");
    }
}
