//! Mends UTF-8 that was read as Windows-1252 or Latin-1, such as `GrÃ¼n` for `Grün`.

use std::{borrow::Cow, ops::Range};

/// What Windows-1252 makes of the bytes from 0x80 to 0x9F.
const WINDOWS: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];
/// What may follow a word's last letter in sound text, as in `„Spaß“` and `MAÇÃ®`.
const AFTER_A_WORD: &str = "\u{a0}\u{ad}“”‘’«»‹›…–—®™©°²³·•´";
/// Text that passed through several systems was garbled by each.
const ROUNDS: usize = 3;

/// Characters whose bytes spell one character in UTF-8.
struct Sequence {
    at: Range<usize>,
    meant: char,
    /// Sound text would not have these characters in a row.
    is_sure: bool,
}

/// The text as it was meant.
pub(crate) fn ungarbled(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(text);
    for _ in 0..ROUNDS {
        match mend_once(&text) {
            Some(mended) => text = mended.into(),
            None => break,
        }
    }
    text
}

fn mend_once(text: &str) -> Option<String> {
    // Every character that can open a sequence starts with this byte.
    if !text.as_bytes().contains(&0xc3) {
        return None;
    }
    let found = sequences(text);
    if !found.iter().any(|sequence| sequence.is_sure) {
        return None;
    }
    // Where nothing else is outside ASCII, the whole text was garbled.
    let covered: usize = found.iter().map(|sequence| non_ascii(&text[sequence.at.clone()])).sum();
    let is_whole = covered == non_ascii(text);
    let mut out = String::with_capacity(text.len());
    let mut copied = 0;
    for sequence in found.iter().filter(|sequence| sequence.is_sure || is_whole) {
        out.push_str(&text[copied..sequence.at.start]);
        out.push(sequence.meant);
        copied = sequence.at.end;
    }
    Some(out + &text[copied..])
}

fn non_ascii(text: &str) -> usize {
    text.bytes().filter(|byte| !byte.is_ascii()).count()
}

fn sequences(text: &str) -> Vec<Sequence> {
    let mut found: Vec<Sequence> = Vec::new();
    for (start, lead) in text.char_indices().filter(|(_, c)| ('Â'..='ð').contains(c)) {
        let Some(mut sequence) = whole(text, start, lead).or_else(|| maimed(text, start, lead))
        else {
            continue;
        };
        // A word in another script is one sequence after another.
        if let Some(last) = found.last_mut().filter(|last| last.at.end == start) {
            last.is_sure = true;
            sequence.is_sure = true;
        }
        found.push(sequence);
    }
    found
}

/// The sequence that `lead` opens, if all its bytes are there.
fn whole(text: &str, start: usize, lead: char) -> Option<Sequence> {
    let length = match lead {
        'Â'..='ß' => 2,
        'à'..='ï' => 3,
        _ => 4,
    };
    let mut bytes = [0; 4];
    let mut end = start;
    for (byte, c) in bytes.iter_mut().zip(text[start..].chars()).take(length) {
        *byte = byte_of(c)?;
        end += c.len_utf8();
    }
    let meant = std::str::from_utf8(&bytes[..length]).ok()?.chars().next()?;
    let may_end_word = text[start..end].chars().skip(1).all(|c| AFTER_A_WORD.contains(c));
    let before = text[..start].chars().next_back();
    let goes_on = text[end..].starts_with(char::is_lowercase);
    let is_sure = match lead {
        'Â' | 'ð' | 'ï' => {
            !meant.is_control() && (lead == 'Â' || !may_end_word || meant == '\u{feff}')
        }
        'Ã' => !may_end_word || goes_on || !before.is_some_and(char::is_uppercase),
        // Czech and Finnish have `Š` and `Ž` after such letters, and Swedish has `Å` as a word.
        'Ä' | 'Å' | 'È' => {
            let is_in_small_letters = goes_on || before.is_some_and(char::is_lowercase);
            let is_spaced = text[start..end].ends_with(['\u{a0}', '\u{ad}']);
            is_in_small_letters && !is_spaced && meant < '\u{220}'
        }
        'â' => ('\u{2000}'..'\u{2c00}').contains(&meant) && !may_end_word,
        _ => false,
    };
    Some(Sequence { at: start..end, meant, is_sure })
}

/// A sequence whose last byte was lost, since it looked like a space or a control character.
fn maimed(text: &str, start: usize, lead: char) -> Option<Sequence> {
    let end = start + lead.len_utf8();
    let rest = &text[end..];
    let before = text[..start].chars().next_back();
    let is_spaced = rest.is_empty() || rest.starts_with(' ');
    let (end, meant, is_sure) = match lead {
        'â' if rest.starts_with('€') => (end + '€'.len_utf8(), '”', true),
        'Ã' if is_spaced => (end, 'à', before.is_some_and(char::is_lowercase)),
        'Â' if is_spaced => (end, ' ', before.is_some_and(|c| !c.is_uppercase() && c != ' ')),
        _ => return None,
    };
    Some(Sequence { at: start..end, meant, is_sure })
}

fn byte_of(c: char) -> Option<u8> {
    let windows = || (0x80..).zip(WINDOWS).find(|(_, own)| *own == c).map(|(byte, _)| byte);
    u8::try_from(c).ok().or_else(windows)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn garbled(text: &str) -> String {
        encoding_rs::WINDOWS_1252.decode_without_bom_handling(text.as_bytes()).0.into_owned()
    }

    #[test]
    fn text_that_was_garbled_once_or_twice_is_mended() {
        for text in [
            "Grüne Größe, 20 °C – it’s “tough”™",
            "São João, crème brûlée à emporter",
            "Są żółte łyżki",
            "Чайник и чашка",
            "急須 🍵",
            "CAFÉ",
        ] {
            assert_eq!(ungarbled(&garbled(text)), text);
            assert_eq!(ungarbled(&garbled(&garbled(text))), text);
        }
    }

    #[test]
    fn a_garbled_part_is_mended_beside_sound_text() {
        assert_eq!(ungarbled("„Spaß“ fÃ¼r Groß und Klein"), "„Spaß“ für Groß und Klein");
        assert_eq!(ungarbled("A 5â€ pot, voilÃ tout"), "A 5” pot, voilà tout");
    }

    #[test]
    fn sound_text_stays() {
        for text in [
            "São Paulo, SÃO PAULO, “MAÇÃ”, IRMÃ E LÃ",
            "«\u{a0}café\u{a0}» «CAFÉ» NESCAFÉ® „Fuß“",
            "”HYVÄ” PÅ… Å\u{a0}leve",
            "VÝŠKA, PÂTE, Ø½, 3×½, váš, píšťala, Úžasný",
        ] {
            assert_eq!(ungarbled(text), text);
        }
    }
}
