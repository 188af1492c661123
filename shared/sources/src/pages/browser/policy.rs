//! Decides which pages get a browser, by what drawing others of their kind has brought.
//!
//! A sure sign is acted on at once. A weak one is only noted, until the crawl has gone badly
//! enough to try a few of the noted pages. If that finds more, all of them are drawn.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use stocktake_pipeline::{notes::Memo, request::Request};
use stocktake_ports::codec::{stored_part, versioned};

use super::signs::{Sign, kind_of};

/// Pages of a kind that are drawn in vain before its sign is disbelieved.
const SAMPLE: u32 = 2;
/// Of the pages whose sign is disbelieved, every so many are drawn all the same.
const RECHECK: u32 = 200;
/// Noted pages after which a weak sign is tried without waiting for the crawl's end.
const ENOUGH_NOTED: usize = 30;
const MAX_NOTED: usize = 200;
const MAX_KINDS: usize = 60;
/// Pages drawn in vain, over all kinds, after which no further weak sign is tried.
const MAX_IN_VAIN: u32 = 8;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[expect(clippy::struct_excessive_bools, reason = "each is an independent fact")]
pub(crate) struct Policy {
    kinds: BTreeMap<String, Kind>,
    /// Whether any page has given a price.
    sells: bool,
    /// Whether the shop pages its lists with links.
    pages_by_links: bool,
    /// Whether the sitemaps have named every product so far.
    sitemap_is_current: bool,
    /// Whether more than a count has changed since it was last stored.
    #[serde(skip)]
    has_news: bool,
}

stored_part!(Policy as browser_memo);

impl Memo for Policy {
    const NAME: &str = "browser";
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Kind {
    /// Its pages that had a price as served.
    priced: u32,
    /// Its latest pages that all needed a browser.
    run: u32,
    trials: BTreeMap<Sign, Trial>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Trial {
    awake: bool,
    gained: bool,
    in_vain: u32,
    passed: u32,
    /// The pages that were passed, each with its promise.
    noted: Vec<(Promise, Request)>,
    /// When the verdict was reached, if by an earlier crawl.
    since: Option<Timestamp>,
}

/// Ranks pages for a trial: whether their own code hints at a list, and their number of links.
type Promise = (bool, usize);

/// What one crawl leaves for the next.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Verdicts(Vec<Verdict>);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Verdict {
    kind: String,
    sign: Sign,
    gained: bool,
    since: Timestamp,
}

versioned!(Verdicts as browser_verdicts, format 1);

impl Verdicts {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// What a visit showed.
#[derive(Debug, Default)]
pub(crate) struct Finding {
    /// The signs of the page as served.
    pub(crate) signs: Vec<Sign>,
    /// The sign that was tested, and whether it was borne out.
    pub(crate) tested: Option<(Sign, bool)>,
    pub(crate) served_priced: bool,
    pub(crate) priced: bool,
    pub(crate) is_paged_listing: bool,
    pub(crate) promise: Promise,
}

impl Policy {
    /// Starts from an earlier crawl's verdicts. That drawing found nothing is believed only if
    /// it was found out after `stale`; that it found more is checked by every page anyway.
    pub(crate) fn remembering(verdicts: Verdicts, stale: Timestamp) -> Self {
        let mut policy = Self::default();
        for Verdict { kind, sign, gained, since } in verdicts.0 {
            if gained || since > stale {
                let in_vain = if gained { 0 } else { SAMPLE };
                let trial =
                    Trial { awake: true, gained, in_vain, since: Some(since), ..Trial::default() };
                policy.kinds.entry(kind).or_default().trials.insert(sign, trial);
            }
        }
        policy
    }

    pub(crate) fn verdicts(&self, now: Timestamp) -> Verdicts {
        let trials = self.kinds.iter().flat_map(|(name, kind)| {
            kind.trials.iter().map(move |(sign, trial)| (name, *sign, trial))
        });
        let decided = trials
            .filter(|(_, sign, trial)| *sign > Sign::Shell && (trial.gained || trial.in_vain > 0));
        let verdict = |(name, sign, trial): (&String, Sign, &Trial)| Verdict {
            kind: name.clone(),
            sign,
            gained: trial.gained,
            since: trial.since.unwrap_or(now),
        };
        Verdicts(decided.map(verdict).collect())
    }

    /// The sign for which a page is drawn, if it is.
    pub(crate) fn reason(
        &self,
        request: &Request,
        signs: &[Sign],
        has_browser: bool,
    ) -> Option<Sign> {
        let kind = self.kinds.get(&self.name(request));
        let untried = Trial::default();
        signs.iter().copied().find(|sign| {
            let trial = kind.and_then(|kind| kind.trials.get(sign)).unwrap_or(&untried);
            let is_due = trial.in_vain < SAMPLE || trial.passed >= RECHECK;
            match sign {
                Sign::Asked | Sign::Shell => true,
                _ if trial.gained => true,
                // A short list's button says nothing about a long one's.
                Sign::More => (has_browser || trial.awake) && (is_due || !self.sitemap_is_current),
                Sign::Priceless if has_browser && kind.is_none_or(|kind| kind.priced == 0) => {
                    is_due
                }
                Sign::Priceless | Sign::Unpaged | Sign::Barren => trial.awake && is_due,
            }
        })
    }

    /// Whether a page is incomplete for sure without a browser, and not just suspected to be.
    pub(crate) fn is_certain(&self, request: &Request, sign: Sign) -> bool {
        let trial = self.kinds.get(&self.name(request)).and_then(|kind| kind.trials.get(&sign));
        sign <= Sign::More || trial.is_some_and(|trial| trial.gained)
    }

    /// Whether the latest pages of a request's kind all needed a browser.
    pub(crate) fn expects_drawing(&self, request: &Request) -> bool {
        self.kinds.get(&self.name(request)).is_some_and(|kind| kind.run >= SAMPLE)
    }

    /// Notes that a page was left to the render stage.
    pub(crate) fn handed_over(&mut self, request: &Request) {
        self.kinds.entry(self.name(request)).or_default().run += 1;
    }

    /// Learns from a page. Gives the pages to read again, and whether this one may come to that.
    pub(crate) fn learn(
        &mut self,
        request: &Request,
        finding: &Finding,
        sitemap_is_current: bool,
    ) -> (Vec<Request>, bool) {
        if finding.priced && !std::mem::replace(&mut self.sells, true) {
            self.kinds
                .values_mut()
                .filter_map(|kind| kind.trials.get_mut(&Sign::Barren))
                .filter(|trial| !trial.awake)
                .for_each(|trial| trial.noted.clear());
        }
        self.has_news |=
            finding.tested.is_some() || finding.is_paged_listing && !self.pages_by_links;
        self.pages_by_links |= finding.is_paged_listing;
        self.sitemap_is_current = sitemap_is_current;
        let has_room = self.trials().map(|trial| trial.noted.len()).sum::<usize>() < MAX_NOTED;
        let open: Vec<_> = finding.signs.iter().filter(|sign| self.is_open(**sign)).collect();
        let kind = self.kinds.entry(self.name(request)).or_default();
        kind.priced += u32::from(finding.served_priced);
        self.has_news |= !open.is_empty() || finding.served_priced && kind.priced.is_power_of_two();
        kind.run = if finding.tested.is_some_and(|(_, gained)| gained) { kind.run + 1 } else { 0 };
        if let Some((sign, gained)) = finding.tested {
            let trial = kind.trials.entry(sign).or_default();
            (trial.gained, trial.passed) = (trial.gained || gained, 0);
            trial.in_vain += u32::from(!trial.gained);
            let again = trial.noted.extract_if(.., |_| gained).map(|(_, request)| request);
            return (again.collect(), false);
        }
        for sign in &open {
            let trial = kind.trials.entry(**sign).or_default();
            trial.passed += 1;
            if has_room {
                trial.noted.push((finding.promise, request.clone()));
            }
        }
        (Vec::new(), !open.is_empty())
    }

    pub(crate) fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.has_news)
    }

    /// Gives a sample of the noted pages of each sign whose time has come.
    pub(crate) fn wake(&mut self, is_idle: bool, has_browser: bool) -> Vec<Request> {
        let mut in_vain: u32 = self.trials().map(|trial| trial.in_vain).sum();
        let open = [Sign::More, Sign::Priceless, Sign::Unpaged, Sign::Barren].map(|sign| {
            let is_moot = match sign {
                Sign::More => self.sitemap_is_current,
                Sign::Barren => !has_browser,
                Sign::Asked | Sign::Shell | Sign::Priceless | Sign::Unpaged => false,
            };
            (sign, self.is_open(sign) && !is_moot)
        });
        let mut sample = Vec::new();
        for kind in self.kinds.values_mut() {
            for (sign, trial) in kind.trials.iter_mut().filter(|(_, trial)| !trial.awake) {
                let is_time = match sign {
                    // Ordinary shops have a few products whose price is on request.
                    Sign::Priceless if kind.priced > 0 => {
                        has_browser && trial.passed >= 5.max(kind.priced / 4)
                    }
                    _ => is_idle || trial.noted.len() >= ENOUGH_NOTED,
                };
                if is_time
                    && open.contains(&(*sign, true))
                    && in_vain < MAX_IN_VAIN
                    && !trial.noted.is_empty()
                {
                    trial.awake = true;
                    trial.noted.sort_by_key(|(promise, _)| *promise);
                    let likeliest =
                        trial.noted.split_off(trial.noted.len().saturating_sub(SAMPLE as usize));
                    in_vain += u32::try_from(likeliest.len()).unwrap_or(SAMPLE);
                    sample.extend(likeliest.into_iter().map(|(_, request)| request));
                }
            }
        }
        sample
    }

    /// Whether pages were passed whose weak sign nothing has put to rest.
    pub(crate) fn has_doubts(&self) -> bool {
        let mut trials = self.kinds.values().flat_map(|kind| &kind.trials);
        trials
            .any(|(sign, trial)| *sign >= Sign::Unpaged && self.is_open(*sign) && trial.passed > 0)
    }

    /// Whether a sign could still be worth following.
    fn is_open(&self, sign: Sign) -> bool {
        match sign {
            Sign::Asked | Sign::Shell => false,
            Sign::More | Sign::Priceless => true,
            Sign::Unpaged => !self.pages_by_links && !self.sitemap_is_current,
            Sign::Barren => !self.sells,
        }
    }

    fn trials(&self) -> impl Iterator<Item = &Trial> {
        self.kinds.values().flat_map(|kind| kind.trials.values())
    }

    fn name(&self, request: &Request) -> String {
        let name = kind_of(&request.url);
        let has_room = self.kinds.len() < MAX_KINDS || self.kinds.contains_key(&name);
        if has_room { name } else { String::new() }
    }
}

#[cfg(test)]
mod tests {
    use stocktake_pipeline::request::Task;

    use super::*;

    fn page(number: usize) -> Request {
        Request::new(format!("https://shop.example/item/{number}").parse().unwrap(), Task::Fill)
    }

    fn passed(sign: Sign) -> Finding {
        Finding { signs: vec![sign], ..Finding::default() }
    }

    fn tested(sign: Sign, gained: bool) -> Finding {
        Finding { tested: Some((sign, gained)), ..passed(sign) }
    }

    fn draws(policy: &Policy, sign: Sign) -> bool {
        policy.reason(&page(0), &[sign], true).is_some()
    }

    #[test]
    fn a_shop_that_sells_is_not_drawn_for_a_few_weak_signs() {
        let mut policy = Policy::default();
        let priced = Finding { served_priced: true, priced: true, ..Finding::default() };
        policy.learn(&page(0), &passed(Sign::Barren), false);
        for finding in [priced, passed(Sign::Priceless), passed(Sign::Unpaged)] {
            assert_eq!(policy.learn(&page(1), &finding, true).0, []);
        }
        assert_eq!(policy.wake(true, true), []);
        assert!(!policy.has_doubts());
        assert!(![Sign::Priceless, Sign::Unpaged, Sign::Barren].iter().any(|s| draws(&policy, *s)));
    }

    #[test]
    fn a_sample_that_finds_more_brings_back_the_pages_that_were_passed() {
        let mut policy = Policy::default();
        (0..5).for_each(|number| drop(policy.learn(&page(number), &passed(Sign::Barren), false)));
        assert!(policy.has_doubts());
        assert_eq!(policy.wake(true, true), [page(3), page(4)]);
        let (again, _) = policy.learn(&page(3), &tested(Sign::Barren, true), false);
        assert_eq!(again, [page(0), page(1), page(2)]);
        assert!(draws(&policy, Sign::Barren));
    }

    #[test]
    fn a_sample_that_finds_nothing_is_remembered_and_checked_now_and_then() {
        let (monday, tuesday) = (Timestamp::UNIX_EPOCH, Timestamp::from_second(86_400).unwrap());
        let mut policy = Policy::default();
        for _ in 0..SAMPLE {
            assert!(draws(&policy, Sign::Priceless));
            policy.learn(&page(0), &tested(Sign::Priceless, false), false);
        }
        assert!(!draws(&Policy::remembering(policy.verdicts(tuesday), monday), Sign::Priceless));
        assert!(draws(&Policy::remembering(policy.verdicts(monday), tuesday), Sign::Priceless));
        for _ in 0..RECHECK {
            assert!(!draws(&policy, Sign::Priceless));
            policy.learn(&page(0), &passed(Sign::Priceless), false);
        }
        assert!(draws(&policy, Sign::Priceless));
    }
}
