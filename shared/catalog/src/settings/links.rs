//! The `[link_parameters]` settings: what is added to each channel's links, such as UTM tags.

use std::collections::BTreeMap;

use url::form_urlencoded;

use super::{Setting, WrongSetting};
use crate::Channel;

const LONGEST: usize = 500;

/// Finds the parameters that are wrong, if any are.
pub fn validate_link_parameters(all: &BTreeMap<Channel, String>) -> Result<(), WrongSetting> {
    for (channel, parameters) in all {
        let pairs = parameters.trim().trim_start_matches(['?', '&']).split('&');
        let is_pair = |pair: &str| {
            pair.is_empty() || pair.split_once('=').is_some_and(|(name, _)| !name.trim().is_empty())
        };
        if parameters.len() > LONGEST
            || parameters.contains("://")
            || !pairs.into_iter().all(is_pair)
        {
            return Err(Setting::LinkParameters.refuse(format!(
                "for {channel} must be up to {LONGEST} characters like utm_source={}&utm_medium=cpc",
                channel.as_str()
            )));
        }
    }
    Ok(())
}

/// An encoded address with `parameters` at the end of its query. They replace those of the same
/// name; all else stays as it is written, and the fragment stays last.
pub fn with_parameters(address: &str, parameters: &str) -> String {
    let typed = parameters.trim().trim_start_matches(['?', '&']);
    let added: Vec<_> = form_urlencoded::parse(typed.as_bytes()).collect();
    if added.is_empty() {
        return address.to_owned();
    }
    let (rest, fragment) = address.split_at(address.find('#').unwrap_or(address.len()));
    let (path, query) = rest.split_once('?').unwrap_or((rest, ""));
    let is_kept = |pair: &&str| {
        let name = pair.split('=').next().unwrap_or_default();
        !pair.is_empty() && added.iter().all(|(added, _)| added.trim() != name)
    };
    let mut pairs: Vec<String> = query.split('&').filter(is_kept).map(str::to_owned).collect();
    for (name, value) in &added {
        let mut pair = form_urlencoded::Serializer::new(String::new());
        pairs.push(pair.append_pair(name.trim(), value.trim()).finish());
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
