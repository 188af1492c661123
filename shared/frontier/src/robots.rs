//! Parses robots.txt as RFC 9309 defines it, with the common `Crawl-delay` and `Sitemap` lines.

mod matching;

use std::{cmp::Reverse, time::Duration};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use serde::{Deserialize, Serialize};
use url::{Position, Url};

use self::matching::{matches, normalize, split_end_anchor, with_query_escaped};

/// The RFC lets a crawler stop reading after 500 KiB.
const MAX_BYTES: usize = 512 << 10;
/// A longer `Crawl-delay` is cut to this, which is one day.
const MAX_DELAY_SECONDS: f64 = 86_400.0;

/// What a robots.txt says to one crawler. The default allows everything.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Robots {
    /// Sorted by precedence, so that the first matching rule decides.
    rules: Vec<Rule>,
    crawl_delay: Option<Duration>,
    sitemaps: Vec<String>,
}

/// An `Allow` or `Disallow` line, with its pattern normalized.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
struct Rule {
    allow: bool,
    pattern: String,
}

impl Rule {
    /// Whether the rule matches a normalized path. `escaped_path` is the result of
    /// [`with_query_escaped`] for that path.
    fn applies_to(&self, path: &str, escaped_path: Option<&str>) -> bool {
        if matches(&self.pattern, path) {
            return true;
        }
        if let Some(escaped_path) = escaped_path
            && let Some(escaped_pattern) = with_query_escaped(&self.pattern)
        {
            return matches(&escaped_pattern, escaped_path);
        }
        false
    }
}

/// The crawlers that a run of `User-agent` lines names.
#[derive(Default)]
struct Agents {
    has_us: bool,
    /// Whether one of the lines is `User-agent: *`.
    has_wildcard: bool,
    /// Whether the run is over, so that the next `User-agent` line starts a new one.
    has_ended: bool,
}

impl Agents {
    fn add(&mut self, agent: &str, our_name: &str) {
        if self.has_ended {
            *self = Self::default();
        }
        if agent.split_whitespace().next() == Some("*") {
            self.has_wildcard = true;
        }
        if !our_name.is_empty() && agent_name(agent).eq_ignore_ascii_case(our_name) {
            self.has_us = true;
        }
    }
}

/// What has been collected from the groups of a robots.txt.
#[derive(Default)]
struct Groups {
    /// From the groups that name us. `None` if no group does.
    ours: Option<Robots>,
    /// From the groups for `*`.
    wildcard: Robots,
}

impl Groups {
    /// Where a line for these agents belongs. `None` if it is only for other crawlers.
    fn for_agents(&mut self, agents: &Agents) -> Option<&mut Robots> {
        if agents.has_us && self.ours.is_some() {
            self.ours.as_mut()
        } else if agents.has_wildcard {
            Some(&mut self.wildcard)
        } else {
            None
        }
    }
}

impl Robots {
    /// Reads the groups for `product_token`, such as `Stocktake`, or the groups for `*` if no group
    /// names it. Lines that cannot be understood are skipped.
    pub fn parse(body: &[u8], product_token: &str) -> Self {
        let mut text = decode(&body[..body.len().min(MAX_BYTES)]);
        // A line that was cut off is dropped. Half a rule could allow or forbid too much.
        if body.len() > MAX_BYTES
            && let Some(last_line_break) = text.rfind('\n')
        {
            text.truncate(last_line_break);
        }
        let our_name = agent_name(product_token);
        let mut groups = Groups::default();
        let mut sitemaps = Vec::new();
        // In the RFC a `Crawl-delay` does not end a run of agents, but it is only meant for the
        // agents above it. So rules and delays each track their own run.
        let mut rule_agents = Agents::default();
        let mut delay_agents = Agents::default();
        for line in text.lines() {
            // A `Crawl-delay` that an empty line follows is clearly meant to end its group.
            if delay_agents.has_ended && line.trim().is_empty() {
                rule_agents.has_ended = true;
            }
            let Some((key, value)) = parse_line(line) else { continue };
            match key.as_str() {
                "sitemap" if !value.is_empty() => sitemaps.push(value.to_owned()),
                "useragent" => {
                    rule_agents.add(value, our_name);
                    delay_agents.add(value, our_name);
                    // A group that names us replaces the groups for `*`, even if it has no rules.
                    if rule_agents.has_us {
                        groups.ours.get_or_insert_default();
                    }
                }
                "allow" | "disallow" => {
                    rule_agents.has_ended = true;
                    delay_agents.has_ended = true;
                    if let Some(robots) = groups.for_agents(&rule_agents) {
                        robots.add_rule(key == "allow", value);
                    }
                }
                "crawldelay" => {
                    delay_agents.has_ended = true;
                    if let Some(robots) = groups.for_agents(&delay_agents) {
                        robots.add_delay(value);
                    }
                }
                _ => {}
            }
        }
        let mut robots = groups.ours.unwrap_or(groups.wildcard);
        robots.rules.sort_by_key(|rule| Reverse((rule.pattern.len(), rule.allow)));
        robots.rules.dedup();
        sitemaps.dedup();
        Self { sitemaps, ..robots }
    }

    /// Whether the URL may be fetched: the longest matching rule decides, and `Allow` wins a tie.
    pub fn allows(&self, url: &Url) -> bool {
        if self.rules.is_empty() || url.path() == "/robots.txt" {
            return true;
        }
        let path = normalize(&url[Position::BeforePath..Position::AfterQuery], b"*$");
        let escaped_path = with_query_escaped(&path);
        match self.rules.iter().find(|rule| rule.applies_to(&path, escaped_path.as_deref())) {
            Some(rule) => rule.allow,
            None => true,
        }
    }

    /// The pause that the shop asks for between requests.
    pub fn crawl_delay(&self) -> Option<Duration> {
        self.crawl_delay
    }

    /// The URLs of the `Sitemap` lines, as written. They may be relative.
    pub fn sitemaps(&self) -> &[String] {
        &self.sitemaps
    }

    /// Adds a `Crawl-delay` such as `10`, `0,5` or `2 seconds`. Of several, the longest holds.
    fn add_delay(&mut self, value: &str) {
        let number = value.trim_end_matches(|c: char| c.is_alphabetic() || c == ' ');
        if let Ok(seconds) = number.replace(',', ".").parse::<f64>()
            && seconds > 0.0
        {
            let delay = Duration::from_secs_f64(seconds.min(MAX_DELAY_SECONDS));
            self.crawl_delay = self.crawl_delay.max(Some(delay));
        }
    }

    /// Adds an `Allow` or `Disallow` line. A line without a value matches nothing.
    fn add_rule(&mut self, allow: bool, value: &str) {
        if value.is_empty() {
            return;
        }
        let (path, is_anchored) = split_end_anchor(value);
        let start = if path.starts_with(['/', '*']) { "" } else { "/" };
        let end = if is_anchored { "$" } else { "" };
        let pattern = format!("{start}{}{end}", normalize(path, b"$"));
        self.rules.push(Rule { allow, pattern });
    }
}

/// Decodes the file and makes every line break `\n`. Bytes that are not valid UTF-8 are read as
/// Windows-1252.
fn decode(bytes: &[u8]) -> String {
    let (encoding, bom_length) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let mut text = String::new();
    if encoding == UTF_8 {
        for chunk in bytes[bom_length..].utf8_chunks() {
            text.push_str(chunk.valid());
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
    } else {
        text.push_str(&encoding.decode(bytes).0);
    }
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Splits a line into its key, reduced to lower-case letters, and its value. `User-Agent: * # all`
/// gives `useragent` and `*`. A space may stand in for the colon.
fn parse_line(line: &str) -> Option<(String, &str)> {
    let without_comment = line.split('#').next().unwrap_or_default().trim();
    let (key, value) =
        without_comment.split_once(':').or_else(|| without_comment.split_once([' ', '\t']))?;
    let key = key.chars().filter(char::is_ascii_alphabetic).map(|c| c.to_ascii_lowercase());
    Some((key.collect(), value.trim()))
}

/// The name in a user agent: `Stocktake` for `Stocktake/1.0`.
fn agent_name(agent: &str) -> &str {
    agent.split(|c: char| !c.is_ascii_alphabetic() && c != '-' && c != '_').next().unwrap_or(agent)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allows(robots: impl AsRef<[u8]>, path: &str) -> bool {
        let url = format!("https://shop.example{path}").parse().unwrap();
        Robots::parse(robots.as_ref(), "Stocktake").allows(&url)
    }

    #[test]
    fn a_group_applies_however_the_file_was_saved() {
        let clean = "User-agent: *\nDisallow: /cart\n";
        let utf16 = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for saved in [
            format!("\u{feff}{clean}").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            clean.replace('\n', " # note\r\n\r\n").into_bytes(),
            b"# caf\xe9\n USER AGENT :*\ndisallow\t/cart".to_vec(),
            utf16,
        ] {
            assert!(!allows(&saved, "/cart/add") && allows(&saved, "/mug"), "{saved:?}");
        }
    }

    #[test]
    fn our_groups_are_merged_and_replace_the_general_one() {
        let text = "User-agent: *\nDisallow: /\n\nUser-agent: other\nUser-agent: stocktake/2\n\
            Disallow: /a\nUser-agent: stock\nDisallow: /b\nUser-agent: STOCKTAKE\nDisallow: /c";
        assert_eq!(["/a", "/b", "/c", "/d"].map(|p| allows(text, p)), [false, true, false, true]);
        assert!(allows("User-agent: *\nDisallow: /\nUser-agent: Stocktake\nDisallow:", "/a"));
        assert!(allows("Disallow: /\n<html>", "/a"));
    }

    #[test]
    fn the_longest_rule_wins_and_allow_wins_a_tie() {
        let text =
            "User-agent: *\nDisallow: /\nAllow: /p/\nDisallow: /p/old\nDisallow: /x\nAllow: /x";
        let paths = ["/", "/p/mug", "/p/old-mug", "/x", "/robots.txt"];
        assert_eq!(paths.map(|path| allows(text, path)), [false, true, false, true, true]);
    }

    #[test]
    fn wildcards_anchors_and_escapes_match() {
        for (pattern, path, matched) in [
            ("/*?sort=", "/mugs?sort=price", true),
            ("/*.pdf$", "/a.pdf.pdf", true),
            ("/*.pdf$", "/a.pdf?x", false),
            ("/a$", "/a/", false),
            ("/a*a$", "/a", false),
            ("*/cart", "/de/cart", true),
            ("/grün", "/gr%c3%bcn", true),
            ("/%7Emug", "/~mug", true),
            ("/a%2Fb", "/a/b", false),
            ("/a%2A", "/a*", true),
            ("/a$b", "/a$b", true),
            ("/*?f[", "/c?f%5Bsize%5D=1", true),
            ("/go?to=https://a.example", "/go?to=https%3a%2f%2fa.example", true),
            ("/*?*size=s%2Cm", "/c?size=s,m", true),
            ("/*/cart", "/mug?from=%2Fcart", false),
            ("/Cart", "/cart", false),
        ] {
            let text = format!("User-agent: *\nDisallow: {pattern}");
            assert_eq!(!allows(text, path), matched, "{pattern} on {path}");
        }
    }

    #[test]
    fn a_pattern_of_many_stars_does_not_backtrack() {
        let text = format!("User-agent: *\nDisallow: /{}b$", "*a".repeat(500));
        assert!(allows(text, &format!("/{}", "a".repeat(5000))));
    }

    #[test]
    fn the_delay_is_our_groups_and_sitemaps_are_everyones() {
        let text = b"User-agent: other\nCrawl-delay: 60\nSitemap: https://shop.example/s.xml?a=1\n\
            User-agent: *\nCrawl-delay: 0.5\nCrawl-delay: NaN\nCrawl-delay: -3\n\
            User-agent: slow\nCrawl-delay: 90";
        let robots = Robots::parse(text, "Stocktake");
        assert_eq!(robots.crawl_delay(), Some(Duration::from_millis(500)));
        assert_eq!(robots.sitemaps(), ["https://shop.example/s.xml?a=1"]);
    }

    #[test]
    fn a_delay_ends_a_group_only_before_an_empty_line() {
        let joined = "User-agent: Stocktake\nCrawl-delay: 1\nUser-agent: other\nDisallow: /a\n";
        for line_end in ["\n", "\r\n", "\r"] {
            let apart = joined.replace("1\n", "1\n\n");
            assert!(!allows(joined.replace('\n', line_end), "/a"));
            assert!(allows(apart.replace('\n', line_end), "/a"));
        }
    }

    #[test]
    fn a_rule_saved_in_a_windows_code_page_binds() {
        assert!(!allows(b"User-agent: *\nDisallow: /gr\xfcn", "/grün"));
    }

    #[test]
    fn a_name_without_letters_is_nobody_elses() {
        let robots = Robots::parse(b"User-agent: 360bot\nDisallow: /", "7feeds");
        assert_eq!(robots, Robots::default());
    }
}
