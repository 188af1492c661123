//! The digits and marks of other scripts, as the ASCII ones that numbers are read in.

/// The zero of each script's ten digits: Arabic-Indic, Persian, Devanagari, Bengali, Thai, Burmese
/// and full-width.
const ZEROS: [u32; 7] = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50, 0x1040, 0xff10];

/// The ASCII form of a digit, a decimal mark or a thousands mark. Other characters are unchanged.
pub(crate) fn to_ascii(c: char) -> char {
    match c {
        ..'\u{60c}' => c,
        '\u{66b}' | '．' => '.',
        '\u{60c}' | '\u{66c}' | '，' => ',',
        _ => {
            let mut values = ZEROS.iter().map(|zero| u32::from(c).wrapping_sub(*zero));
            values.find_map(|value| char::from_digit(value, 10)).unwrap_or(c)
        }
    }
}

/// Whether a text has a digit of any script.
pub(crate) fn has_digit(text: &str) -> bool {
    // In UTF-8, the digits of other scripts all start with a byte from 0xd9 up.
    match text.bytes().find(|byte| byte.is_ascii_digit() || *byte >= 0xd9) {
        Some(byte) => byte.is_ascii() || text.chars().any(|c| to_ascii(c).is_ascii_digit()),
        None => false,
    }
}

/// Whether a character takes no room, as the marks that set the direction of writing do.
pub(crate) fn is_invisible(c: char) -> bool {
    matches!(
        c,
        '\u{61c}'
            | '\u{200b}'..='\u{200f}'
            | '\u{202a}'..='\u{202e}'
            | '\u{2060}'
            | '\u{2066}'..='\u{2069}'
            | '\u{feff}'
    )
}
