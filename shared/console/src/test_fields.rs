//! The fields in which an offer's value is tested, for a rule or a custom feed's filter.

use maud::{Markup, html};
use stocktake_catalog::{Operator, Rule, Test, price};
use stocktake_operations::{
    problem::{Problem, Result},
    variant::name_of,
};

use crate::{
    fields::{Options, bare_select, variants},
    form::Form,
    wording,
};

pub(crate) fn comparison(operator: Operator) -> String {
    let verb = if matches!(operator, Operator::Below | Operator::Above) { "is " } else { "" };
    format!("{verb}{}", wording::words(&operator).to_lowercase())
}

/// One test's fields, which are called `name`, `name_op` and `name_value`. `blank` words the choice
/// of no field.
pub(crate) fn row(name: &str, blank: &str, field: &str, operator: &str, value: &str) -> Markup {
    use Operator::{
        Above, Below, Contains, DoesNotContain, Is, IsEmpty, IsNot, IsNotEmpty, StartsWith,
    };
    let operators: Options =
        [Contains, DoesNotContain, Is, IsNot, StartsWith, IsEmpty, IsNotEmpty, Below, Above]
            .map(|operator| (name_of(&operator), comparison(operator)))
            .into();
    let mut fields = variants(blank, &Rule::FIELDS);
    // A test that was made in the settings file or the API may name an attribute.
    if fields.iter().all(|(known, _)| known != field) {
        fields.push((field.to_owned(), field.to_owned()));
    }
    html! {
        .fields.test {
            (bare_select(name, "Field to test", &fields, field))
            (bare_select(&format!("{name}_op"), "Comparison", &operators, operator))
            input name={ (name) "_value" } value=(value) aria-label="Value to compare with"
                placeholder="Value";
        }
    }
}

/// The tests in those of these rows that name a field.
pub(crate) fn read(
    form: &Form,
    names: impl IntoIterator<Item = impl AsRef<str>>,
) -> Result<Vec<Test>> {
    let mut tests = Vec::new();
    for name in names {
        let name = name.as_ref();
        let Some(field) = form.filled(name) else { continue };
        let op = form.choice(&format!("{name}_op"))?;
        let typed = form.text(&format!("{name}_value"));
        let value = match op {
            Operator::Below | Operator::Above => {
                price::typed(typed).map_err(Problem::invalid)?.to_string()
            }
            _ => typed.to_owned(),
        };
        tests.push(Test { field, op, value });
    }
    Ok(tests)
}
