//! Asking whether and how a shop can be read. The discover stage finds out.

use serde::{Deserialize, Serialize};
use stocktake_records::{
    diagnosis::{self, Diagnosis, Findings},
    shop::Shop,
};
use utoipa::ToSchema;

use super::shops;
use crate::{
    access::Access,
    call::Call,
    operation::{Operation, Route},
    problem::{Problem, Result},
    records::quota,
    target::Target,
};

/// A check of whether and how a shop can be read.
#[derive(Serialize, ToSchema)]
#[schema(as = Diagnosis)]
pub struct DiagnosisView {
    /// Its id.
    pub id: String,
    /// What was found; null until it is done.
    pub findings: Option<Findings>,
}

impl From<Diagnosis> for DiagnosisView {
    fn from(diagnosis: Diagnosis) -> Self {
        Self { id: diagnosis.id, findings: diagnosis.findings }
    }
}

impl Target for Diagnosis {
    async fn find(call: &Call, path: &[String]) -> Result<Self> {
        let found = diagnosis::load(call.ports(), path.first().map_or("", String::as_str)).await?;
        let own = found.filter(|diagnosis| call.caller.sees(&diagnosis.shop.tenant));
        own.ok_or_else(|| Problem::no_such("diagnosis"))
    }

    fn tenant(&self) -> Option<&str> {
        Some(&self.shop.tenant)
    }

    fn label(&self) -> String {
        self.shop.label()
    }
}

/// Diagnose a shop. Give either `url` or `shop`. This takes a few requests and adds no shop.
#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Diagnose {
    /// A shop's or feed's address.
    #[schema(example = "https://shop.example")]
    pub url: Option<String>,
    /// The id of a shop, whose settings and credentials are then used.
    pub shop: Option<String>,
}

impl Operation for Diagnose {
    const ROUTE: Route = Route::post("/v1/diagnoses", Access::CRAWL).accepted().unaudited();
    type Target = ();
    type Reply = DiagnosisView;

    async fn run(self, call: &Call, (): &()) -> Result<DiagnosisView> {
        let shop = match (&self.url, &self.shop) {
            (Some(url), None) => shops::at_address(call, url).await?,
            (None, Some(id)) => call.find::<Shop>(id).await?,
            _ => return Err(Problem::invalid("Give either url or shop.")),
        };
        if shop.start.url().is_none() {
            return Err(Problem::invalid("An uploaded file needs no diagnosis. Submit a crawl."));
        }
        quota::count_submission(call.ports(), &shop.tenant).await?;
        let diagnosis = diagnosis::submit(call.ports(), shop).await?;
        call.audit::<Self>(&diagnosis, "").await;
        Ok(diagnosis.into())
    }
}

/// Get a diagnosis. It is kept for a day.
#[derive(Deserialize, ToSchema)]
pub struct GetDiagnosis {}

impl Operation for GetDiagnosis {
    const ROUTE: Route = Route::get("/v1/diagnoses/{diagnosis}", Access::WATCH);
    type Target = Diagnosis;
    type Reply = DiagnosisView;

    async fn run(self, _: &Call, diagnosis: &Diagnosis) -> Result<DiagnosisView> {
        Ok(diagnosis.clone().into())
    }
}
