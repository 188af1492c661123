//! A path with its query.

use std::fmt;

use url::form_urlencoded;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Address {
    pub(super) path: String,
    pub(super) query: Vec<(String, String)>,
}

impl Address {
    pub(super) fn parse(target: &str) -> Self {
        let target = target.split_once('#').map_or(target, |(target, _)| target);
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let query = form_urlencoded::parse(query.as_bytes()).into_owned().collect();
        Self { path: path.to_owned(), query }
    }

    /// A parameter's value. The last one counts, as in PHP.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.query.iter().rfind(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn number(&self, name: &str) -> Option<usize> {
        self.get(name)?.parse().ok()
    }

    pub(super) fn with(self, name: &str, value: impl fmt::Display) -> Self {
        let mut address = self.without(name);
        address.query.push((name.to_owned(), value.to_string()));
        address
    }

    pub(super) fn without(mut self, name: &str) -> Self {
        self.query.retain(|(key, _)| key != name);
        self
    }

    /// Whether this address has all the parameters of `other`.
    pub(super) fn has_query_of(&self, other: &Self) -> bool {
        other.query.iter().all(|(name, value)| self.get(name) == Some(value))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.query.is_empty() {
            return f.write_str(&self.path);
        }
        let mut query = form_urlencoded::Serializer::new(String::new());
        write!(f, "{}?{}", self.path, query.extend_pairs(&self.query).finish())
    }
}
