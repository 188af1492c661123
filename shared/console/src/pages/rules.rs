//! A shop's rules, and a new one with its preview.

use axum::{http::Method, response::Response};
use maud::{Markup, html};
use stocktake_catalog::{Action, Attribute, Operator, Outlet, Rule};
use stocktake_operations::{
    access::Access,
    losses::large_losses,
    problem::{Problem, Result},
    records::secret,
    target::Part,
    topics::rules::{ListRules, PreviewRule, ReplaceRules},
    web::Endpoint,
};
use stocktake_records::{publication::Preview, shop::Shop};

use super::health;
use crate::{
    fields::{check, hidden, input, options, select, variants},
    form::Form,
    frame::Frame,
    route::{action, endpoint, page},
    test_fields,
    visit::{Button, CONFIRMED, Visit},
    widgets::{card, table},
    wording::{self, counted},
};

/// The tests that the form offers. The API takes any number.
const TESTS: [&str; 2] = ["first", "second"];

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![
        page::<ListRules>("/shops/{shop}/rules", show),
        action::<ReplaceRules>("/shops/{shop}/rules", add),
        endpoint(Method::POST, "/shops/{shop}/rules/{rule}/remove", Access::EDIT, remove),
    ]
}

/// Names a rule by its content, so that a stale page cannot remove the wrong one.
fn fingerprint(rule: &Rule) -> String {
    secret::hash(&serde_json::json!(rule).to_string())[..16].to_owned()
}

fn sentence(rule: &Rule) -> Markup {
    html! {
        @match rule.action {
            Action::Exclude => "Exclude the offer",
            Action::Set => { "Set " strong { (rule.field) } " to “" (rule.value) "”" }
            Action::Replace => {
                "In " strong { (rule.field) } ", replace “" (rule.find) "” by “" (rule.value) "”"
            }
        }
        @for (place, test) in rule.when.iter().enumerate() {
            @if place == 0 { " when " } @else { " and " }
            strong { (test.field) } " " (test_fields::comparison(test.op))
            @if !matches!(test.op, Operator::IsEmpty | Operator::IsNotEmpty) {
                " “" (test.value) "”"
            }
        }
    }
}

fn read_rule(form: &Form) -> Result<Rule> {
    let action = form.choice("action")?;
    let part = |name, is_used: bool| if is_used { form.exact(name) } else { "" }.to_owned();
    let (feeds, custom_feeds) = Outlet::sorted(form.choices::<Outlet>("feeds")?);
    Ok(Rule {
        feeds,
        custom_feeds,
        when: test_fields::read(form, TESTS)?,
        action,
        field: part("field", action != Action::Exclude),
        find: part("find", action == Action::Replace),
        value: part("value", action != Action::Exclude),
    })
}

async fn show(visit: Visit, shop: Shop) -> Result<Response> {
    let rules = visit.perform(ListRules {}, &shop).await?.items;
    let rows = html! {
        @for rule in &rules {
            tr {
                td.wide { (sentence(rule)) }
                td.muted { "For " (health::feed_names(rule.outlets())) }
                td.actions {
                    (visit.button::<ReplaceRules>(
                        &format!("{}/{}/remove", visit.path, fingerprint(rule)),
                        Button::small("Remove").asking("Remove this rule?"),
                    ))
                }
            }
        }
    };
    let list = if rules.is_empty() {
        let text = "A rule excludes offers or changes a field, in one feed or in all. It also \
                    covers products that come later.";
        card("No rules yet", text, &html! {})
    } else {
        card(
            "Rules",
            "They apply in this order, after your edits.",
            &table(&["Rule", "Feeds", ""], &rows),
        )
    };
    let content = html! {
        .stack {
            (list)
            @if visit.may::<ReplaceRules>() {
                (card("New rule", "", &rule_form(&visit, &shop)))
                @if visit.form.is_on("action") {
                    #preview {
                        @match preview(&visit, &shop).await {
                            Ok(preview) => (preview),
                            Err(problem) => p.callout.bad role="alert" {
                                (wording::capitalised(&problem.to_string()))
                            }
                        }
                    }
                }
            }
        }
    };
    Frame::of_shop(&visit, &shop, "/rules").await?.show(content).await
}

fn rule_form(visit: &Visit, shop: &Shop) -> Markup {
    let form = &visit.form;
    let actions = options(&[
        ("exclude", "Exclude the offer"),
        ("set", "Set a field"),
        ("replace", "Replace text"),
    ]);
    let is_in_use = |outlet: &Outlet| match outlet {
        Outlet::Channel(channel) => shop.settings.wants(*channel),
        Outlet::Custom(_) => true,
    };
    let is_new = !form.is_on("action");
    let tested = |name| if is_new && name == TESTS[0] { "title" } else { form.text(name) };
    let attributes = Attribute::all().iter().filter(|it| it.is_in_forms).map(|it| it.name);
    let writable: Vec<&str> = Rule::WRITABLE.iter().copied().chain(attributes).collect();
    let writable = variants("", &writable);
    html! {
        form.stack.rule action={ (visit.href(&visit.path)) "#preview" } {
            .fields {
                (select("action", "Do this", &actions, form.text("action")))
                .changes { (select("field", "Field", &writable, form.text("field"))) }
            }
            .fields.changes {
                .replaces { (input("find", "Find").value(&form.exact("find"))) }
                (input("value", "New text")
                    .value(&form.exact("value"))
                    .hint("When setting a field, {brand} or {title} stands for the offer's own."))
            }
            fieldset.stack {
                legend { "When" }
                @for (name, blank) in TESTS.into_iter().zip(["Always", "And nothing else"]) {
                    (test_fields::row(name, blank, tested(name), form.text(&format!("{name}_op")), form.text(&format!("{name}_value"))))
                }
            }
            fieldset {
                legend { "Only for" }
                @for feed in shop.settings.outlets().filter(is_in_use) {
                    (check(
                        "feeds",
                        feed.as_str(),
                        &feed.to_string(),
                        form.all("feeds").contains(&feed.as_str()),
                    ))
                }
            }
            .row { button.primary[is_new] { "Preview" } }
        }
    }
}

async fn preview(visit: &Visit, shop: &Shop) -> Result<Markup> {
    let rule = read_rule(&visit.form)?;
    let Preview { tried, affected, rows, large_losses } =
        visit.perform(PreviewRule(rule.clone()), shop).await?;
    let body = html! {
        @for row in &rows {
            tr {
                td.wide { span.clamp { (row.title) } small { (row.id) } }
                td.wraps.muted { span.clamp { (row.before) } }
                td.wraps { span.clamp { (row.after.as_deref().unwrap_or("Excluded")) } }
            }
        }
    };
    let fields = html! {
        (hidden("rule", &serde_json::json!(rule).to_string()))
        @if large_losses.is_empty() {
            .row { button.primary { "Add this rule" } }
        } @else {
            .callout.warn role="alert" { @for loss in &large_losses { p { (loss) } } }
            (hidden(CONFIRMED, "yes"))
            .row { button.danger { "Add this rule all the same" } }
        }
    };
    let content = html! {
        p { (sentence(&rule)) ", for " (health::feed_names(rule.outlets())) "." }
        (visit.form::<ReplaceRules>(&visit.path, &fields))
        @if !rows.is_empty() { (table(&["Offer", "Before", "After"], &body)) }
    };
    let title = format!("It affects {} of {}", wording::number(affected), counted(tried, "offer"));
    Ok(card(&title, "", &content))
}

async fn add(visit: Visit, shop: Shop) -> Result<Response> {
    let mut rules = shop.settings.rules.clone();
    rules.push(serde_json::from_str(visit.form.text("rule")).map_err(Problem::invalid)?);
    replace(&visit, &shop, rules, "The rule is added, and the feeds follow in a moment.").await
}

async fn remove(visit: Visit, named: Part<Shop>) -> Result<Response> {
    let mut rules = named.of.settings.rules.clone();
    let place = rules.iter().position(|rule| fingerprint(rule) == named.name);
    rules.remove(place.ok_or_else(|| Problem::no_such("rule"))?);
    replace(&visit, &named.of, rules, "The rule is removed.").await
}

async fn replace(visit: &Visit, shop: &Shop, rules: Vec<Rule>, done: &str) -> Result<Response> {
    shop.settings.check_rules(&rules, &shop.settings.rules).map_err(Problem::invalid)?;
    let losses = large_losses(visit, shop, |settings, _| settings.rules.clone_from(&rules)).await?;
    if let Some(question) = visit.question_about(&losses) {
        return Ok(question);
    }
    visit.perform(ReplaceRules { rules }, shop).await?;
    visit.done(&format!("/shops/{}/rules", shop.id), done).await
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comma_is_a_decimal_mark_in_an_amount_and_stays_in_text() {
        let form = Form::from_query(
            b"action=exclude&first=price&first_op=below&first_value=15,50\
              &second=title&second_op=contains&second_value=0,5",
        );
        let values: Vec<_> =
            read_rule(&form).unwrap().when.into_iter().map(|it| it.value).collect();
        assert_eq!(values, ["15.50", "0,5"]);
    }
}
