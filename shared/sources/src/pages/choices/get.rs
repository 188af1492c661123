//! Asks a product's page for one combination by GET.

use stocktake_extract::{Choice, Choices};
use stocktake_fetch::{HttpRequest, HttpResponse};
use stocktake_pipeline::{
    leased_host::LeasedHost,
    redirect,
    retry::{Miss, Setback},
};
use url::Url;

use super::{
    Product,
    answers::{ChoiceAnswer, ChoiceAnswers},
};
use crate::pages::{Pages, fetched::Fetched};

impl Pages {
    /// The request is repeated as a page's would be. `answers` counts its tries across turns.
    pub(super) async fn get_choice(
        &self,
        product: Product<'_>,
        picks: &[&Choice],
        answers: &mut ChoiceAnswers,
    ) -> Result<ChoiceAnswer, Setback> {
        let Some(url) = product.choices.address_for(picks) else {
            return Ok(ChoiceAnswer::Nothing);
        };
        loop {
            let miss = match self.get_answer(product, url.clone(), answers.attempts > 0).await {
                Err(Setback::Missed(miss)) => miss,
                other => return other,
            };
            if let Some(allowed) = miss.refusals_allowed {
                answers.refusals += 1;
                if answers.refusals < allowed {
                    continue;
                }
            } else {
                answers.attempts += 1;
                if let Some(pause) = miss.pause(answers.attempts) {
                    tokio::time::sleep(pause).await;
                    continue;
                }
            }
            return Ok(ChoiceAnswer::Failed(miss.failure.detail));
        }
    }

    async fn get_answer(
        &self,
        product: Product<'_>,
        url: Url,
        is_repeated: bool,
    ) -> Result<ChoiceAnswer, Setback> {
        for is_last_try in [false, true] {
            let Some((url, response)) =
                self.get_page(product.leased_host, url.clone(), is_repeated).await?
            else {
                break;
            };
            let fetched = Fetched::parse(url, response, self.job.recipe.clone()).await?;
            let shown = fetched.as_ref().map(|fetched| &fetched.page.market);
            if !shown.is_some_and(|shown| shown.differs_from(&product.fetched.page.market)) {
                return Ok(answer(product.choices, fetched));
            }
            if is_last_try || !self.start_chooses_market() {
                break;
            }
            self.replace_session(product.leased_host).await?;
        }
        Ok(ChoiceAnswer::Nothing)
    }

    /// Fetches a page and follows its redirects. `None` if it is a dead link, or is at an address
    /// that the crawl may not fetch.
    pub(super) async fn get_page(
        &self,
        leased_host: &LeasedHost,
        mut url: Url,
        is_repeated: bool,
    ) -> Result<Option<(Url, HttpResponse)>, Setback> {
        let host = url.host_str().map(str::to_owned);
        let mut hops = 0;
        // No link that the crawl follows meanwhile can change what a stranger is shown.
        let mut anonymous = !self.start_chooses_market();
        loop {
            // The lease and the robots.txt at hand are those of this host.
            let address = self.resolver.rules.on_site(url.clone());
            if url.host_str() != host.as_deref()
                || address.is_none_or(|address| self.resolver.refusal(&address).is_some())
            {
                return Ok(None);
            }
            let request = HttpRequest { anonymous, ..leased_host.page_request(url.clone()) };
            let response = leased_host.send(request, is_repeated).await?;
            match redirect::target(&url, &response, hops)? {
                Some(target) => {
                    // A redirect to the same address is how a shop insists on its cookie.
                    anonymous &= target != url;
                    url = target;
                }
                None if response.status < 400 => return Ok(Some((url, response))),
                None => {
                    let miss = Miss::of(&response);
                    return if miss.failure.retryable { Err(miss.into()) } else { Ok(None) };
                }
            }
            hops += 1;
        }
    }

    /// Reads a page that should have the same choosers and currency as the product's.
    pub(super) async fn read_answer(
        &self,
        product: &Choices,
        url: Url,
        response: HttpResponse,
    ) -> Result<ChoiceAnswer, Setback> {
        let fetched = Fetched::parse(url, response, self.job.recipe.clone()).await?;
        Ok(answer(product, fetched))
    }
}

fn answer(product: &Choices, fetched: Option<Fetched>) -> ChoiceAnswer {
    let Some(page) = fetched.and_then(|fetched| fetched.page.choices) else {
        return ChoiceAnswer::Nothing;
    };
    let has_same_fields =
        page.choosers.iter().map(|it| &it.field).eq(product.choosers.iter().map(|it| &it.field));
    let has_other_currency =
        page.shown.currency.zip(product.shown.currency).is_some_and(|(a, b)| a != b);
    if has_same_fields && !has_other_currency {
        ChoiceAnswer::Page(page)
    } else {
        ChoiceAnswer::Nothing
    }
}
