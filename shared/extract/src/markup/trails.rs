//! Reads schema.org's `BreadcrumbList`.

use super::graph::{Graph, Thing};
use crate::{
    category::{Step, Trail},
    claim,
};

const MAX_TRAILS: usize = 4;
const MAX_STEPS: usize = 20;

impl<'g> Graph<'g> {
    /// The breadcrumb trails. A theme and a plug-in often print one each.
    pub(crate) fn breadcrumbs(&'g self) -> Vec<Trail> {
        let lists = self.find(|thing| thing.is(&["BreadcrumbList"]));
        let trails = lists.iter().take(MAX_TRAILS).map(|list| {
            let mut steps: Vec<_> = list.thing.things("itemListElement").take(MAX_STEPS).collect();
            steps.sort_by_key(|step| step.text("position").and_then(|n| n.parse::<u32>().ok()));
            Trail { origin: list.origin, steps: steps.into_iter().filter_map(step).collect() }
        });
        trails.filter(|trail| !trail.steps.is_empty()).collect()
    }
}

fn step(entry: Thing) -> Option<Step> {
    let item = entry.things("item").next();
    let name = entry.text("name").or_else(|| item?.text("name"))?;
    let href =
        item.and_then(|it| it.value.text().or_else(|| it.text("@id")).or_else(|| it.text("url")));
    // Microdata gives an item without a link its text.
    let href = href.filter(|href| href.contains(['/', '?']) && !href.contains(' '));
    Some(Step { name: claim::name(name)?, href: href.map(str::to_owned) })
}
