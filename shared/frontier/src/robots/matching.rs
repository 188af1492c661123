//! Compares a path with the pattern of an `Allow` or `Disallow` line, such as `/*.pdf$`.

const HEX: &[u8; 16] = b"0123456789ABCDEF";

/// Gives paths and patterns one spelling, so that they can be compared byte by byte.
///
/// Unreserved characters are unescaped and other escapes are put in upper case. The characters in
/// `literal` are escaped, so that they are not taken for wildcards.
pub(super) fn normalize(text: &str, literal: &[u8]) -> String {
    let mut out = String::with_capacity(text.len());
    let mut rest = text.as_bytes();
    while let Some((&first, after)) = rest.split_first() {
        if first == b'%'
            && let Some(byte) = leading_hex_byte(after)
        {
            rest = &after[2..];
            let is_unreserved = byte.is_ascii_alphanumeric() || b"-._~".contains(&byte);
            if is_unreserved {
                out.push(byte.into());
            } else {
                push_escaped(&mut out, byte);
            }
        } else {
            rest = after;
            let is_special = b"\"'<>[]^`{|}".contains(&first) || literal.contains(&first);
            if first.is_ascii_graphic() && !is_special {
                out.push(first.into());
            } else {
                push_escaped(&mut out, first);
            }
        }
    }
    out
}

/// The byte that the first two characters spell, if both are hexadecimal digits.
fn leading_hex_byte(text: &[u8]) -> Option<u8> {
    let [high, low, ..] = *text else { return None };
    let high = char::from(high).to_digit(16)?;
    let low = char::from(low).to_digit(16)?;
    u8::try_from(high * 16 + low).ok()
}

fn push_escaped(out: &mut String, byte: u8) {
    let hex = |half: u8| char::from(HEX[usize::from(half)]);
    out.extend(['%', hex(byte >> 4), hex(byte & 15)]);
}

/// In a query, these characters are data, and mean the same whether they are escaped or not.
const QUERY_DATA: [(char, &str); 4] = [(':', "%3A"), ('/', "%2F"), (',', "%2C"), ('@', "%40")];

/// A path or pattern with the [`QUERY_DATA`] in its query escaped: `/c?size=s%2Cm` for
/// `/c?size=s,m`. `None` if the query has no such character in either spelling.
pub(super) fn with_query_escaped(text: &str) -> Option<String> {
    let (path, query) = text.split_once('?')?;
    let has_data =
        QUERY_DATA.iter().any(|(bare, escape)| query.contains(*bare) || query.contains(escape));
    if !has_data {
        return None;
    }
    let mut query = query.to_owned();
    for (bare, escape) in QUERY_DATA {
        query = query.replace(bare, escape);
    }
    Some(format!("{path}?{query}"))
}

/// A pattern without its closing `$`, and whether it had one.
pub(super) fn split_end_anchor(pattern: &str) -> (&str, bool) {
    match pattern.strip_suffix('$') {
        Some(unanchored) => (unanchored, true),
        None => (pattern, false),
    }
}

/// Whether a pattern matches the start of a path. `*` stands for any text, and a closing `$` for
/// the end of the path.
///
/// Each piece between two stars is matched at its first occurrence. That leaves the most room for
/// the later pieces, so no backtracking is needed.
pub(super) fn matches(pattern: &str, path: &str) -> bool {
    let (pattern, is_anchored) = split_end_anchor(pattern);
    let mut pieces = pattern.split('*');
    let first = pieces.next().unwrap_or_default();
    let Some(mut rest) = path.strip_prefix(first) else { return false };
    let Some(last) = pieces.next_back() else {
        // The pattern has no star.
        return if is_anchored { rest.is_empty() } else { true };
    };
    for piece in pieces {
        let Some((_, after)) = rest.split_once(piece) else { return false };
        rest = after;
    }
    if is_anchored { rest.ends_with(last) } else { rest.contains(last) }
}
