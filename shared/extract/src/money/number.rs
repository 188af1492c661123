//! Numbers as they are written for people, and which of their marks is the decimal one.

use stocktake_catalog::{Amount, Currency, price::Marks};

use super::{JOINT, Locale};

const MAX_DIGITS: u32 = 15;
const MAX_DECIMALS: u32 = 4;

/// Currencies whose prices run to thousands and are never given to three decimals.
const COARSE: [&str; 8] = ["ARS", "COP", "HUF", "IDR", "IRR", "PKR", "TWD", "UZS"];

/// A number whose last mark may still be in doubt.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Written {
    digits: i64,
    tail: Tail,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Tail {
    Whole,
    /// So many digits follow the decimal mark, if one was written.
    Decimals(u32, Option<char>),
    /// Three digits follow the only mark, as in `1.250`.
    Doubtful(char),
}

impl Written {
    /// Reads the number that opens `text`, and says how many bytes it takes. Dates, versions and
    /// the like give their length and no number.
    pub(super) fn read(text: &str) -> (Option<Self>, usize) {
        let mut at = run_of_digits(text);
        let lead = &text[..at];
        let mut groups: Vec<(char, &str)> = Vec::new();
        while let Some((mark, skipped)) = mark_at(&text[at..]) {
            let rest = &text[at + skipped..];
            let group = &rest[..run_of_digits(rest)];
            let only_groups = !matches!(mark, '.' | ',');
            let may_group =
                lead.len() <= 3 && group.len() == 3 && groups.iter().all(|g| g.0 == mark);
            if group.is_empty() || (only_groups && !may_group) {
                break;
            }
            groups.push((mark, group));
            at += skipped + group.len();
        }
        (Self::from_groups(lead, &groups), at)
    }

    fn from_groups(lead: &str, groups: &[(char, &str)]) -> Option<Self> {
        let mut all = lead.bytes().chain(groups.iter().flat_map(|(_, group)| group.bytes()));
        let digits = all.try_fold(0_i64, |sum, digit| {
            Some(sum * 10 + i64::from(digit - b'0')).filter(|sum| *sum < 10_i64.pow(MAX_DIGITS))
        })?;
        let tail = match Marks::of(lead, groups)? {
            Marks::Whole => Tail::Whole,
            Marks::Doubtful(mark) => Tail::Doubtful(mark),
            Marks::Decimal(mark) => match u32::try_from(groups.last()?.1.len()) {
                Ok(decimals @ ..=MAX_DECIMALS) => Tail::Decimals(decimals, Some(mark)),
                _ => return None,
            },
        };
        Some(Self { digits, tail })
    }

    /// Adds cents that stand apart, as in `19€99`. Nothing if it has decimals already.
    pub(super) fn with_cents(self, cents: &str) -> Option<Self> {
        let digits = self.digits * 100 + cents.parse::<i64>().ok()?;
        (!self.has_decimals()).then_some(Self { digits, tail: Tail::Decimals(2, None) })
    }

    /// The number as the decimals of one below one, as in `$.65`.
    pub(super) fn as_fraction(self, decimals: u32) -> Self {
        Self { tail: Tail::Decimals(decimals, None), ..self }
    }

    pub(crate) fn has_decimals(self) -> bool {
        matches!(self.tail, Tail::Decimals(..))
    }

    /// Its decimal mark, if that is beyond doubt.
    pub(crate) fn decimal_mark(self) -> Option<char> {
        match self.tail {
            Tail::Decimals(_, mark) => mark,
            Tail::Whole | Tail::Doubtful(_) => None,
        }
    }

    pub(crate) fn amount(self, currency: Option<Currency>, locale: &Locale) -> Option<Amount> {
        let decimals = match self.tail {
            Tail::Decimals(decimals, _) => decimals,
            Tail::Doubtful(mark) if is_decimal(mark, currency, locale) => 3,
            Tail::Whole | Tail::Doubtful(_) => 0,
        };
        Amount::from_minor(self.digits, decimals)
    }
}

/// Whether the mark of `1.250` or `1,250` is decimal. Prices with three decimals are rare, so it
/// takes evidence: the currency, the page's other prices, or its language.
fn is_decimal(mark: char, currency: Option<Currency>, locale: &Locale) -> bool {
    let code = currency.as_ref().map_or("", Currency::as_str);
    match (currency.map(Currency::decimals), locale.decimal_mark) {
        (Some(0), _) => false,
        _ if COARSE.contains(&code) => false,
        (_, Some(usual)) => usual == mark,
        (Some(3), None) => mark == '.' || !locale.is_english,
        (_, None) => mark == '.' && locale.is_english && matches!(code, "USD" | "GBP"),
    }
}

pub(super) fn run_of_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

/// The mark that opens `text`, and its length with the element boundaries around it.
fn mark_at(text: &str) -> Option<(char, usize)> {
    let inner = text.strip_prefix(' ').filter(|rest| rest.starts_with(JOINT)).unwrap_or(text);
    let inner = inner.trim_start_matches(JOINT);
    let Some(mark) = inner.chars().next().filter(|c| matches!(c, '.' | ',')) else {
        let mark = text.chars().next().filter(|c| matches!(c, ' ' | '\'' | '’' | '´' | 'ʼ'))?;
        return Some((mark, mark.len_utf8()));
    };
    // Templates break the line between `19,` and an element with the cents.
    let rest = &inner[1..];
    let spaced = rest.strip_prefix(' ').and_then(|rest| rest.strip_prefix(JOINT));
    let rest =
        spaced.filter(|rest| run_of_digits(rest) == 2).unwrap_or(rest.trim_start_matches(JOINT));
    Some((mark, text.len() - rest.len()))
}
