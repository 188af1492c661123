//! Restores GTINs that a spreadsheet took for numbers, where no digit was lost.

use stocktake_catalog::Gtin;

use super::error::shown;

/// Reads a GTIN from a cell. The error is a sentence that names the value and the fix.
pub fn gtin_from_cell(cell: &str) -> Result<Gtin, String> {
    let narrow = stocktake_catalog::text::narrow(cell).replace(' ', "");
    let text = narrow.trim().trim_start_matches(['\'', '=']).trim_matches('"');
    let rounded = || {
        format!(
            "The GTIN {} was rounded by a spreadsheet. Format the column as text and enter the \
             numbers again.",
            shown(cell)
        )
    };
    let digits = match text.split_once(['E', 'e']).filter(|(mantissa, _)| is_number(mantissa)) {
        Some((mantissa, exponent)) => expand(mantissa, exponent).ok_or_else(rounded)?,
        None if is_number(text) => whole_number(text),
        None => text.to_owned(),
    };
    // A spreadsheet shows six digits, and saves zeros for the rest.
    if digits.len() >= 13 && digits.ends_with("0000000") && !digits.starts_with('0') {
        return Err(rounded());
    }
    let as_written = digits.parse::<Gtin>();
    let with_zeros = matches!(digits.len(), 10 | 11).then(|| format!("{digits:0>12}").parse().ok());
    match (as_written, with_zeros.flatten()) {
        (Ok(_), Some(_)) => Err(format!(
            "The GTIN {} is an ISBN, or a UPC that lost its leading zeros. Write all its 12 or 13 \
             digits, in a column formatted as text.",
            shown(cell)
        )),
        (Ok(gtin), None) | (Err(_), Some(gtin)) => Ok(gtin),
        (Err(error), None) => Err(format!("The GTIN {} is not usable: {error}.", shown(cell))),
    }
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit() || b == b'.' || b == b',')
}

/// The digits of `4006381333931.0` or `4,006,381,333,931`.
fn whole_number(text: &str) -> String {
    let whole =
        text.rsplit_once(['.', ',']).filter(|(_, decimals)| matches!(*decimals, "0" | "00"));
    whole.map_or(text, |(whole, _)| whole).replace(['.', ','], "")
}

/// The digits of `4.006381333931E+12`. Only a check digit of zero may be left unwritten.
fn expand(mantissa: &str, exponent: &str) -> Option<String> {
    let (whole, decimals) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let places = usize::from(exponent.parse::<u8>().ok()?);
    let decimals = match decimals.split_at_checked(places) {
        Some((decimals, rest)) => rest.bytes().all(|b| b == b'0').then_some(decimals)?,
        None => (decimals.len() + 1 == places && places > 9).then_some(decimals)?,
    };
    Some(format!("{whole}{decimals:0<places$}"))
}

/// Reads the first usable GTIN of a cell that may list several.
pub(super) fn first_listed(cell: &str) -> Result<Gtin, String> {
    gtin_from_cell(cell).or_else(|reason| {
        let mut listed = cell.split([';', ',', '|']).filter(|part| part.len() < cell.len());
        listed.find_map(|part| part.parse().ok()).ok_or(reason)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mangled_gtin_that_kept_its_digits_is_restored() {
        for (cell, digits) in [
            ("4006381333931.0", "4006381333931"),
            ("4006381333931,00", "4006381333931"),
            ("'4006381333931", "4006381333931"),
            ("4.006.381.333.931", "4006381333931"),
            ("4,006381333931E+12", "4006381333931"),
            ("4.00638133393100e12", "4006381333931"),
            ("12345000065", "012345000065"),
            ("12\u{a0}345\u{a0}000\u{a0}065", "012345000065"),
            ("1455582344", "9781455582341"),
            ("x;4006381333931,49123456", "4006381333931"),
        ] {
            assert_eq!(first_listed(cell).unwrap().as_str(), digits, "{cell}");
        }
    }

    #[test]
    fn a_rounded_gtin_is_refused_even_if_its_check_digit_fits() {
        assert!("4006350000000".parse::<Gtin>().is_ok());
        for cell in ["4.00638E+12", "4,00635E+12", "4006350000000"] {
            assert!(
                gtin_from_cell(cell).unwrap_err().contains("rounded by a spreadsheet"),
                "{cell}"
            );
        }
    }
}
