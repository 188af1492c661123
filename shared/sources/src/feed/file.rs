//! A feed that has been downloaded or uploaded, and is yet to be read.

use std::sync::Arc;

use stocktake_catalog::{Advice, Currency};
use stocktake_feeds::read::{Context, Input, ReadError, Storefront, sample_export};
use stocktake_fetch::Body;
use stocktake_pipeline::{
    job::CrawlJob,
    retry::Setback,
    visitor::{Arrival, Visitor},
};
use stocktake_ports::{Error, Result};
use stocktake_records::{settings::ImportSettings, shop::Shop};
use url::Url;

use super::{Feed, charset_of, failure, recorded, storefront};

/// A feed's bytes, and what is known about them.
#[derive(Clone)]
pub struct FeedFile {
    body: Arc<Body>,
    pub(super) name: String,
    pub(super) status: Option<u16>,
    /// What links like `/mug` are resolved against.
    base: Option<Url>,
    charset: Option<String>,
    /// The address of the shop that the file is from.
    shop: Option<Url>,
    /// The currency of prices that name none.
    currency: Option<Currency>,
    pub(super) storefront: Option<Storefront>,
}

impl FeedFile {
    fn new(job: &CrawlJob, body: Body, name: String) -> Self {
        let settings = &job.shop.settings;
        Self {
            body: Arc::new(body),
            name,
            status: None,
            base: settings.feeds.shop_url.clone(),
            charset: None,
            shop: settings.feeds.shop_url.clone(),
            currency: settings.import.currency.or(settings.feeds.currency),
            storefront: None,
        }
    }

    /// The file that the shop was added with.
    pub async fn uploaded(job: &CrawlJob) -> Result<Self> {
        let key = Shop::upload_key(&job.shop.id);
        let file = job.ports().download(&key).await?.ok_or(Error::Missing(key))?;
        Ok(Self::new(job, Body::File(file), job.shop.start.public_name()))
    }

    /// The answer to the feed address `asked`. Links like `/mug` are resolved against `base`, unless
    /// the settings name the shop's address.
    pub fn downloaded(job: &CrawlJob, asked: &Url, arrival: Arrival, base: &Url) -> Self {
        let response = arrival.response;
        let charset = response.header("content-type").and_then(charset_of).map(str::to_owned);
        let mut file = Self::new(job, response.body, recorded(asked));
        file.base.get_or_insert_with(|| base.clone());
        Self { status: Some(response.status), charset, ..file }
    }

    /// The same file, known to be from the shop at this address unless the settings name another.
    #[must_use]
    pub fn of_shop(mut self, shop: &Url) -> Self {
        self.shop.get_or_insert_with(|| shop.clone());
        self
    }

    /// Reads it. A platform's export gets links to its shop, and `visitor` opens a few of them.
    pub async fn read(
        self,
        job: &Arc<CrawlJob>,
        visitor: &mut Visitor<'_>,
    ) -> Result<Feed, Setback> {
        // Only an export is refused in this way, at its header, so other files are opened once.
        let refusal = match Feed::read(job, self.clone()).await {
            Err(Setback::Missed(miss)) if miss.failure.remedy == Some(Advice::GiveShopAddress) => {
                miss
            }
            other => return other,
        };
        let Some(shop) = self.shop.clone() else { return Err(Setback::Missed(refusal)) };
        let (file, sampler, url) = (self.clone(), job.clone(), shop.clone());
        let sample = tokio::task::spawn_blocking(move || {
            file.open(&sampler, |input, context| sample_export(input, context, &url))
        });
        let Some(sample) = sample.await?? else { return Err(Setback::Missed(refusal)) };
        let checked = storefront::check(visitor, &shop, &sample, self.currency).await?;
        visitor.leave().await;
        let file =
            Self { storefront: Some(checked.storefront), currency: checked.currency, ..self };
        Ok(Feed::read(job, file).await?.with_sentences(checked.gaps, checked.remarks))
    }

    /// Gives the bytes and their context to a reader. Blocks.
    pub(super) fn open<T>(
        &self,
        job: &CrawlJob,
        read: impl FnOnce(Input<'_>, &Context<'_>) -> Result<T, ReadError>,
    ) -> Result<T, Setback> {
        let import = ImportSettings { currency: self.currency, ..job.shop.settings.import.clone() };
        let context = Context {
            base: self.base.as_ref(),
            charset: self.charset.as_deref(),
            ..Context::new(&import, job.ports().clock.now())
        };
        let input = match &*self.body {
            Body::Bytes(bytes) => Input::Bytes(bytes),
            Body::File(file) => Input::File(file.path()),
        };
        read(input, &context).map_err(failure)
    }
}
