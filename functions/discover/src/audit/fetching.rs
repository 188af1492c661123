//! Opens an audited feed's landing pages and pictures, as a stranger and at each host's pace.

use stocktake_catalog::{Identity, Offer, Picture, PictureContent};
use stocktake_fetch::{FailureKind, HttpRequest};
use stocktake_pipeline::{
    retry::{Miss, Setback},
    visitor::Visitor,
};
use stocktake_records::{publication::CheckedPicture, settings::PictureChoice};
use stocktake_sources::{pages, pictures};
use url::Url;

use super::{Progress, compare::Landing, records_of};

/// After so many landing pages in a row have failed, the shop is spared the rest.
const MOST_FAILURES: u32 = 20;

/// Whether the offer at `place` is among `sample` that are spread evenly over all `offers`.
fn is_sampled(place: u64, sample: Option<u32>, offers: u64) -> bool {
    let Some(sample) = sample.map(u64::from) else { return true };
    (place * sample) % offers.max(1) < sample
}

fn stop_in_time(visitor: &Visitor<'_>) -> Result<(), Setback> {
    let now = visitor.job().ports().clock.now();
    if now >= visitor.job().last_call() { Err(Setback::Later(now)) } else { Ok(()) }
}

/// The offers of a batch, each with its place. `first` is that of the batch's first.
async fn offers_of(
    visitor: &Visitor<'_>,
    batch: &str,
    first: &mut u64,
) -> Result<Vec<(u64, Offer)>, Setback> {
    let records = records_of(visitor.job(), batch).await?;
    let offers: Vec<_> = (*first..).zip(records.into_iter().flat_map(|it| it.offers)).collect();
    *first += offers.len() as u64;
    Ok(offers)
}

pub(super) async fn landing_pages(
    visitor: &mut Visitor<'_>,
    sample: Option<u32>,
    progress: &mut Progress,
) -> Result<(), Setback> {
    // Variants that follow each other often share a link.
    let mut last: Option<(String, Landing)> = None;
    let mut first = 0;
    for batch in progress.batches.clone() {
        for (place, offer) in offers_of(visitor, &batch, &mut first).await? {
            if place < progress.next_page || !is_sampled(place, sample, progress.offers) {
                continue;
            }
            let landing = match last.take() {
                Some((link, landing)) if link == offer.url => landing,
                _ => open(visitor, &offer.url).await?,
            };
            let faults = landing.faults(&offer);
            if !faults.is_empty() {
                progress.faults.insert(place, faults);
            }
            progress.next_page = place + 1;
            progress.pages_opened += 1;
            if let Landing::Unfetched(reason) = &landing {
                progress.failures_in_a_row += 1;
                if progress.failures_in_a_row >= MOST_FAILURES {
                    progress.next_page = progress.offers;
                    progress.remarks.push(format!(
                        "{MOST_FAILURES} landing pages in a row could not be fetched, so the others were not asked for. {reason}"
                    ));
                }
            } else {
                progress.failures_in_a_row = 0;
            }
            last = Some((offer.url, landing));
        }
    }
    progress.next_page = progress.offers;
    Ok(())
}

async fn open(visitor: &mut Visitor<'_>, link: &str) -> Result<Landing, Setback> {
    stop_in_time(visitor)?;
    let Ok(url) = Url::parse(link) else {
        return Ok(Landing::Dead("The link is no address.".to_owned()));
    };
    let request = HttpRequest { timeout: visitor.page_timeout(), ..HttpRequest::get(url.clone()) };
    // Cookies last for one page's redirects, so that no earlier link has chosen a market.
    visitor.forget_cookies();
    let read = async {
        let arrival = visitor.sample(request).await?;
        if arrival.response.status >= 400 {
            return Err(Miss::of(&arrival.response).into());
        }
        let page =
            pages::page_in(arrival.url.clone(), arrival.response, visitor.job().recipe.clone());
        Ok(Landing::of(&url, arrival.url, page.await?))
    };
    match read.await {
        Err(Setback::Missed(miss)) => {
            let is_dead = matches!(miss.status, Some(404 | 410 | 500))
                || matches!(miss.failure.kind, FailureKind::Dns | FailureKind::Tls);
            let reason = miss.failure.detail;
            Ok(if is_dead { Landing::Dead(reason) } else { Landing::Unfetched(reason) })
        }
        other => other,
    }
}

pub(super) async fn pictures(
    visitor: &mut Visitor<'_>,
    progress: &mut Progress,
) -> Result<(), Setback> {
    let limit = match visitor.job().shop.settings.feeds.pictures {
        Some(PictureChoice::None) => return Ok(()),
        Some(PictureChoice::All) => None,
        Some(PictureChoice::Some) | None => u32::try_from(pictures::SOME).ok(),
    };
    let mut first = 0;
    for batch in progress.batches.clone() {
        for (place, offer) in offers_of(visitor, &batch, &mut first).await? {
            if place >= progress.next_picture
                && is_sampled(place, limit, progress.offers)
                && let Some(main) = offer.images.first()
                && !progress.pictures.pictures.contains_key(&Identity::hash(main))
                && let Ok(url) = Url::parse(main)
            {
                let picture = look_at(visitor, url).await?;
                let at = visitor.job().ports().clock.now();
                progress
                    .pictures
                    .pictures
                    .insert(Identity::hash(main), CheckedPicture { picture, at });
                progress.next_picture = place + 1;
            }
        }
    }
    Ok(())
}

async fn look_at(visitor: &mut Visitor<'_>, url: Url) -> Result<Picture, Setback> {
    stop_in_time(visitor)?;
    let admits_google = visitor.permission(&url).await?.admits_google(&url);
    let content: PictureContent = match visitor.sample(pictures::request_for(url)).await {
        Ok(arrival) => pictures::content_of(Ok(&arrival.response)),
        Err(Setback::Missed(miss)) => pictures::content_of(Err(&miss)),
        Err(other) => return Err(other),
    };
    Ok(Picture { content, admits_google })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_has_its_size_and_is_spread() {
        let sampled = |sample, offers| {
            (0..offers).filter(|&place| is_sampled(place, Some(sample), offers)).collect::<Vec<_>>()
        };
        assert_eq!(sampled(3, 10), [0, 4, 7]);
        assert_eq!((sampled(0, 10).len(), sampled(50, 10).len()), (0, 10));
    }
}
