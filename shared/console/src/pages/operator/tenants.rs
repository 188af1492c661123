//! Tenants, with their usage and limits.

use axum::response::Response;
use maud::{Markup, html};
use stocktake_operations::{
    problem::Result,
    records::session,
    topics::tenants::{CreateTenant, GetTenant, ListTenants, SetLimits},
    web::Endpoint,
};
use stocktake_records::tenant::{Limits, Tenant};

use super::frame;
use crate::{
    fields::{input, submit},
    route::{action, page},
    visit::{Button, Visit},
    widgets::{Tone, badge, card, pager, stat, table},
    wording::number,
};

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<ListTenants>("/operator", tenants),
        action::<CreateTenant>("/operator/tenants", create_tenant),
        page::<SetLimits>("/operator/tenants/{tenant}", tenant),
        action::<SetLimits>("/operator/tenants/{tenant}", set_limits),
        action::<SetLimits>("/operator/tenants/{tenant}/enter", enter),
    ]
}

fn enter_button(visit: &Visit, tenant: &str) -> Markup {
    if tenant == visit.caller.tenant {
        return badge(Tone::Good, "You are here");
    }
    visit.button::<SetLimits>(
        &format!("/operator/tenants/{tenant}/enter"),
        Button::small("Work in it"),
    )
}

async fn tenants(visit: Visit, (): ()) -> Result<Response> {
    let tenants =
        visit.perform(ListTenants { after: visit.form.filled("after"), limit: None }, &()).await?;
    let rows = html! {
        @for entry in &tenants.items {
            @let name = &entry.tenant.name;
            tr {
                td.wide { a href=(visit.href(&format!("/operator/tenants/{name}"))) { (name) } }
                td data-label="Shops" {
                    (number(entry.shops as u64))
                    span.muted { " of " (number(entry.tenant.limits.shops.into())) }
                }
                td data-label="Crawls" { (number(entry.usage.crawls)) }
                td data-label="Pages" { (number(entry.usage.pages)) }
                td.actions { (enter_button(&visit, name)) }
            }
        }
    };
    let fields = html! {
        .joined {
            input name="name" required aria-label="Name" placeholder="acme";
            button.primary { "Create" }
        }
    };
    let content = html! {
        .card.flush {
            (table(&["Tenant", "Shops", "Crawls this month", "Pages this month", ""], &rows))
        }
        (pager(&visit, tenants.next.as_deref()))
        (card(
            "New tenant",
            "Then work in it, and invite its first admin under Team.",
            &visit.form::<CreateTenant>("/operator/tenants", &fields),
        ))
    };
    frame(&visit).show(content).await
}

async fn create_tenant(visit: Visit, (): ()) -> Result<Response> {
    let create = CreateTenant { name: visit.form.text("name").into(), limits: Limits::default() };
    let tenant = visit.perform(create, &()).await?;
    visit.done(&format!("/operator/tenants/{}", tenant.name), "The tenant is created.").await
}

async fn tenant(visit: Visit, tenant: Tenant) -> Result<Response> {
    let entry = visit.perform(GetTenant {}, &tenant).await?;
    let limit =
        |name, label, value: u32| input(name, label).kind("numeric").value(&value).required();
    let fields = html! {
        .fields {
            (limit("shops", "Shops", tenant.limits.shops))
            (limit("pages", "Pages per crawl", tenant.limits.pages_per_crawl))
            (limit("submissions", "Submissions per hour", tenant.limits.submissions_per_hour))
        }
        (submit("Save"))
    };
    let content = html! {
        .stack {
            section.card.stack {
                .heading { h2 { (tenant.name) } (enter_button(&visit, &tenant.name)) }
                dl.stats {
                    (stat("Shops", number(entry.shops as u64)))
                    (stat("Crawls this month", number(entry.usage.crawls)))
                    (stat("Pages this month", number(entry.usage.pages)))
                }
            }
            (card(
                "Limits",
                "Scheduled crawls do not count as submissions.",
                &visit.form::<SetLimits>(&visit.path, &fields),
            ))
        }
    };
    frame(&visit).show(content).await
}

async fn set_limits(visit: Visit, tenant: Tenant) -> Result<Response> {
    let form = &visit.form;
    let old = tenant.limits;
    let limits = Limits {
        shops: form.number("shops")?.unwrap_or(old.shops),
        pages_per_crawl: form.number("pages")?.unwrap_or(old.pages_per_crawl),
        submissions_per_hour: form.number("submissions")?.unwrap_or(old.submissions_per_hour),
    };
    visit.perform(SetLimits(limits), &tenant).await?;
    visit.done(&visit.path, "The limits are saved.").await
}

async fn enter(visit: Visit, tenant: Tenant) -> Result<Response> {
    let switch = |session: &mut session::Session| session.tenant = Some(tenant.name.clone());
    session::change(visit.ports(), visit.member()?.1, switch).await?;
    visit.done("/", &format!("You are now working in {}.", tenant.name)).await
}
