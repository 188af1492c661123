//! Words a server's refusal with its own reason, but never with the key.

use serde_json::Value;
use stocktake_catalog::text;

use crate::context::Context;

const LONGEST_REASON: usize = 240;

/// A clause such as "the model's server answered 404: model 'x' not found".
pub(crate) fn describe(status: u64, reply: &Value, key: Option<&str>) -> String {
    let answered = format!("the model's server answered {status}");
    // Such a reply may quote parts of the key, which could not be recognised.
    if matches!(status, 401 | 403) {
        return format!("{answered}, so model.key is missing or not accepted");
    }
    let places = [&reply["error"]["message"], &reply["error"], &reply["message"], &reply["detail"]];
    let reason = places.into_iter().chain([reply]).find_map(Value::as_str).map(str::trim);
    let Some(reason) = reason.filter(|it| !it.is_empty() && !it.starts_with('<')) else {
        return answered;
    };
    let reason = match key.map(str::trim).filter(|key| !key.is_empty()) {
        Some(key) => reason.replace(key, "…"),
        None => reason.to_owned(),
    };
    let reason = text::squeeze(&reason.replace(char::is_control, " "));
    let help = if Context::is_exceeded(&reason) { format!(" ({ENLARGE})") } else { String::new() };
    format!("{answered}: {}{help}", text::cut(&reason, LONGEST_REASON).trim_end_matches('.'))
}

/// What to do about a context that is too small for any prompt.
pub(crate) const ENLARGE: &str = "give the model a context of 4,000 tokens or more";

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn the_servers_reason_is_given_without_the_key() {
        for (status, reply, ending) in [
            (
                404,
                json!({"error": {"message": "model 'm' not found."}}),
                "404: model 'm' not found",
            ),
            (400, json!({"error": "no quota for\nhunter2"}), "400: no quota for …"),
            (502, json!("<html>Bad gateway</html>"), "502"),
            (401, json!({"error": {"message": "Wrong key hun***r2"}}), "or not accepted"),
        ] {
            let clause = describe(status, &reply, Some("hunter2"));
            assert!(clause.ends_with(ending), "{clause}");
        }
    }
}
