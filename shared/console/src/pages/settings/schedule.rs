//! When a shop is crawled automatically.

use axum::response::Response;
use maud::html;
use stocktake_operations::{
    problem::Result,
    topics::{
        schedules::{RemoveSchedule, SetSchedule},
        shops::GetShop,
    },
    web::Endpoint,
};
use stocktake_records::{schedule::Cadence, shop::Shop};

use crate::{
    fields::{check, input, options, select, submit},
    route::{action, page},
    visit::Visit,
    widgets::{card, when},
    wording,
};

const INTERVALS: [u32; 5] = [60, 180, 360, 720, 7 * 24 * 60];

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<GetShop>("/shops/{shop}/settings/schedule", show),
        action::<SetSchedule>("/shops/{shop}/settings/schedule", save),
    ]
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let schedule = visit.perform(GetShop {}, &shop).await?.schedule;
    let mut intervals = INTERVALS.to_vec();
    let (chosen, at, zone) = match schedule.as_ref().map(|schedule| &schedule.cadence) {
        None => ("never".to_owned(), "03:00", ""),
        Some(Cadence::Daily { at, time_zone }) => ("daily".to_owned(), &**at, &**time_zone),
        Some(Cadence::Interval { minutes }) => {
            if !INTERVALS.contains(minutes) {
                intervals.push(*minutes);
            }
            (minutes.to_string(), "03:00", "")
        }
    };
    let mut choices = options(&[("daily", "Every day")]);
    let worded =
        |minutes: u32| (minutes.to_string(), wording::cadence(&Cadence::Interval { minutes }));
    choices.extend(intervals.into_iter().map(worded));
    choices.extend(options(&[("never", "Only when I ask")]));
    let fields = html! {
        .fields.schedule {
            (select("cadence", "Crawl", &choices, &chosen))
            .daily { (input("at", "At").kind("time").value(&at)) }
            .daily { (input("time_zone", "Time zone").value(&zone).placeholder("Europe/Berlin")) }
        }
        (check("paused", "on", "Pause it for now", schedule.as_ref().is_some_and(|it| it.paused)))
        @if let Some(next) = schedule.as_ref().and_then(|schedule| schedule.next_at) {
            p.muted { "The next crawl starts " (when(&visit, next)) "." }
        }
        (submit("Save"))
    };
    let explanation = "A daily crawl starts within a quarter of an hour of its time. Choose one \
                       before the channels fetch.";
    let content = card("Schedule", explanation, &visit.form::<SetSchedule>(&visit.path, &fields));
    super::show(&visit, &shop, false, content).await
}

async fn save(visit: Visit, shop: Shop) -> Result<Response> {
    let form = &visit.form;
    let cadence = match form.text("cadence") {
        "never" => {
            visit.perform(RemoveSchedule {}, &shop).await?;
            return visit.done(&visit.path, "The shop is crawled only when you ask.").await;
        }
        "daily" => {
            Cadence::Daily { at: form.text("at").into(), time_zone: form.text("time_zone").into() }
        }
        _ => Cadence::Interval { minutes: form.number("cadence")?.unwrap_or_default() },
    };
    visit.perform(SetSchedule { cadence, paused: form.is_on("paused") }, &shop).await?;
    visit.done(&visit.path, "The schedule is saved.").await
}
