//! The `[link_parameters]` settings: what is added to each channel's links, such as UTM tags.

use std::collections::BTreeMap;

use url::form_urlencoded;

use super::{Setting, WrongSetting};
use crate::Channel;

const LONGEST: usize = 500;

/// Finds the parameters that are wrong, if any are.
pub fn validate_link_parameters(all: &BTreeMap<Channel, String>) -> Result<(), WrongSetting> {
    for (channel, parameters) in all {
        if !are_link_parameters(parameters) {
            return Err(Setting::LinkParameters.refuse(format!(
                "for {channel} must be up to {LONGEST} characters like utm_source={}&utm_medium=cpc",
                channel.as_str()
            )));
        }
    }
    Ok(())
}

/// Whether a text is like `a=1&b=2`, and not too long.
pub(crate) fn are_link_parameters(typed: &str) -> bool {
    let mut pairs = typed.trim().trim_start_matches(['?', '&']).split('&');
    let is_pair = |pair: &str| {
        pair.is_empty() || pair.split_once('=').is_some_and(|(name, _)| !name.trim().is_empty())
    };
    typed.len() <= LONGEST && !typed.contains("://") && pairs.all(is_pair)
}

/// An encoded address with `parameters` at the end of its query. They replace the address's own
/// UTM tags of the same name. All else stays as it is written, since it may choose the variant.
pub fn with_parameters(address: &str, parameters: &str) -> String {
    let typed = parameters.trim().trim_start_matches(['?', '&']);
    let added: Vec<_> = form_urlencoded::parse(typed.as_bytes()).collect();
    if added.is_empty() {
        return address.to_owned();
    }
    let (rest, fragment) = address.split_at(address.find('#').unwrap_or(address.len()));
    let (path, query) = rest.split_once('?').unwrap_or((rest, ""));
    let name_of = |pair: &str| pair.split('=').next().unwrap_or_default().to_owned();
    let is_replaced =
        |own: String| own.starts_with("utm_") && added.iter().any(|(name, _)| name.trim() == own);
    let kept = query.split('&').filter(|pair| !pair.is_empty() && !is_replaced(name_of(pair)));
    let mut pairs: Vec<String> = kept.map(str::to_owned).collect();
    let taken: Vec<String> = pairs.iter().map(|pair| name_of(pair)).collect();
    for (name, value) in added.iter().filter(|(name, _)| taken.iter().all(|it| it != name.trim())) {
        let mut pair = form_urlencoded::Serializer::new(String::new());
        let pair = pair.append_pair(name.trim(), value.trim()).finish();
        // A channel fills in placeholders such as `{{ad.id}}` only if their braces are plain.
        pairs.push(pair.replace("%7B", "{").replace("%7D", "}"));
    }
    format!("{path}?{}{fragment}", pairs.join("&"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parameters_join_the_query_and_come_before_the_fragment() {
        for (address, expected) in [
            ("/jug", "/jug?utm_source=g&c=Fr%C3%BCh+%231"),
            ("/jug?", "/jug?utm_source=g&c=Fr%C3%BCh+%231"),
            (
                "/jug?v[1]=a%20b#/size-l?x",
                "/jug?v[1]=a%20b&utm_source=g&c=Fr%C3%BCh+%231#/size-l?x",
            ),
            ("/jug?utm_source=old&v=2", "/jug?v=2&utm_source=g&c=Fr%C3%BCh+%231"),
        ] {
            assert_eq!(with_parameters(address, "?utm_source=g&c=Früh #1"), expected);
        }
        assert_eq!(with_parameters("/jug?v=2", "v=1&ad={{ad.id}}"), "/jug?v=2&ad={{ad.id}}");
        assert_eq!(with_parameters("/jug?a", " "), "/jug?a");
    }

    #[test]
    fn what_is_no_list_of_parameters_is_refused() {
        for (typed, is_right) in
            [("a=1&b=", true), ("", true), ("google", false), ("https://x.example?a=1", false)]
        {
            let all = BTreeMap::from([(Channel::Google, typed.to_owned())]);
            assert_eq!(validate_link_parameters(&all).is_ok(), is_right, "{typed}");
        }
    }
}
