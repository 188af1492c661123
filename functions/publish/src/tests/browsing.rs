//! Reading a catalog of several chunks.

use serde_json::json;
use stocktake_catalog::{Cause, Channel, Note, NoteKind};
use stocktake_records::publication::OfferFilter;

use super::*;

#[tokio::test]
async fn a_catalog_can_be_streamed_paged_searched_and_filtered() {
    let world = World::new().await;
    let mismatch = Note { kind: NoteKind::PriceMismatch, detail: String::new() };
    let varied = (1000..2100).map(|n| match n {
        1001 | 2099 => Offer { images: Vec::new(), ..offer(n) },
        1500 => Offer { title: "Grüne TASSE".into(), gtin: "49123456".parse().ok(), ..offer(n) },
        1600 => Offer { notes: vec![mismatch.clone()], ..offer(n) },
        _ => offer(n),
    });
    world.crawl(varied.map(product).collect()).await;
    let (ports, current) = (&world.ports, &world.current().await);

    let (mut reader, mut streamed) = (current.catalog(ports), Vec::new());
    while let Some(entry) = reader.next().await.unwrap() {
        streamed.push(entry.offer);
    }
    assert_eq!((streamed.len(), &streamed), (1100, &world.offers().await));

    let all = OfferFilter::default;
    for (filter, offset, total, ids) in [
        (all(), 499, 1100, &["S1499", "S1500"][..]),
        (all(), 5000, 1100, &[]),
        (OfferFilter { no_gtin: true, ..all() }, 499, 1099, &["S1499", "S1501"]),
        (OfferFilter { search: "tasse GRÜN".into(), ..all() }, 0, 1, &["S1500"]),
        (OfferFilter { left_out: true, ..all() }, 0, 2, &["S1001", "S2099"]),
        (
            OfferFilter { left_out_of: Some(Channel::Meta), search: "20".into(), ..all() },
            0,
            1,
            &["S2099"],
        ),
        (OfferFilter { cause: Some(Cause::MissingImage), ..all() }, 1, 2, &["S2099"]),
        (OfferFilter { mismatch: true, ..all() }, 0, 1, &["S1600"]),
        (OfferFilter { stale: true, ..all() }, 0, 0, &[]),
    ] {
        let page = publication::offers(ports, current, &filter, offset, 2).await.unwrap();
        let found: Vec<_> = page.entries.iter().map(|entry| entry.offer.id.as_str()).collect();
        assert_eq!((page.total, &found[..]), (total, ids), "{filter:?}");
    }
    for (id, known) in [("A", false), ("S1500", true), ("S1500x", false), ("S2099", true)] {
        assert_eq!(publication::offer(ports, current, id).await.unwrap().is_some(), known);
    }

    let rule = json!({"action": "replace", "field": "title", "find": "Mug 20", "value": "Cup "});
    let rule = serde_json::from_value(rule).unwrap();
    let preview = publication::preview(ports, current, &[], &rule).await.unwrap();
    assert_eq!((preview.tried, preview.affected), (1100, 100));
    assert_eq!(
        (&*preview.rows[0].before, preview.rows[0].after.as_deref()),
        ("Mug 2000", Some("Cup 00"))
    );
}
