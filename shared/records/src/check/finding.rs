//! What a check says about one part of one function.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// What was found about one part of one function.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[schema(as = CheckFinding)]
pub struct Finding {
    /// The function, such as `harvest`.
    pub function: String,
    /// What was tried, such as `trigger`, `table` or `browser`.
    pub part: String,
    /// How it went.
    pub state: State,
    /// What is wrong. While the state is `waiting`, what is wrong if it stays so.
    pub detail: String,
    /// What to do about it.
    pub advice: String,
}

/// How a part of a check went.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[schema(as = CheckState)]
pub enum State {
    /// It works.
    Ok,
    /// It is not set up or was not tried, which is no fault.
    Skipped,
    /// There is no answer yet.
    Waiting,
    /// It does not work.
    Failed,
}

impl Finding {
    /// A part that works.
    pub fn ok(function: &str, part: &str) -> Self {
        Self {
            function: function.to_owned(),
            part: part.to_owned(),
            state: State::Ok,
            detail: String::new(),
            advice: String::new(),
        }
    }

    /// The same part in another state, with the reason and what to do.
    #[must_use]
    pub fn but(self, state: State, detail: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { state, detail: detail.into(), advice: advice.into(), ..self }
    }

    /// The same part after a call to a port failed. On AWS, that call needs `grant`.
    pub(super) fn refused(self, error: &str, grant: &str) -> Self {
        let advice = if error.contains("AccessDenied") || error.contains("not authorized") {
            format!(
                "Grant its role {grant}, as infra/template.yaml does. If the role has that, look \
                 for a policy of the resource or of your organisation that denies it."
            )
        } else {
            "Run the check again. If this lasts, see that the resource still exists.".to_owned()
        };
        self.but(State::Failed, error, advice)
    }
}
