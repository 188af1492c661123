//! What a chooser's entries and their rows say about names and prices.

use proptest::prelude::*;

use super::{
    check,
    choices::{page, sizes, summary},
    read, seeded,
};

const UNREAD: &str = "36.00 VariantsUnread";

/// What becomes of an entry that follows a plain `S` at €36.
fn second(entry: &str) -> String {
    let all =
        summary(&page("€36.00", &sizes(&format!("<option value=1>S<option value=2>{entry}"))));
    all.strip_prefix("S 36.00 | ").unwrap_or(&all).to_owned()
}

#[test]
fn a_surcharge_may_be_said_in_words() {
    let rows = [
        ("L (Add: €40.00)", "L 76.00"),
        ("L (Subtract: €4.50)", "L 31.50"),
        ("L add €2.00", "L 38.00"),
        ("L (€20.00 extra)", "L 56.00"),
        ("L (Aufpreis 20,00 €)", "L 56.00"),
        ("L Aufpreis: 20,00 €", "L 56.00"),
        ("L (Aufpreis: +2,00 €)", "L 38.00"),
        ("L, zzgl. 20,00 €", "L 56.00"),
        ("L - 20,00 € Aufpreis", "L 56.00"),
        ("L (abzgl. 2,00 €)", "L 34.00"),
        ("L (supplément de 20,00 €)", "L 56.00"),
        ("L (2,00 € de moins)", "L 34.00"),
        ("L (recargo 20,00 €)", "L 56.00"),
        ("L (sovrapprezzo 20,00 €)", "L 56.00"),
        ("L (meerprijs € 20,00)", "L 56.00"),
        ("L (dopłata 20,00 €)", "L 56.00"),
        ("Family Plus €52.00", "Family Plus 52.00"),
        ("Extra Large €52.00", "Extra Large 52.00"),
    ];
    check(&rows, second);
}

#[test]
fn a_price_wins_over_the_other_amounts_in_its_entry() {
    let rows = [
        ("L €52.00 (save €5.00)", "L 52.00"),
        ("L €52.00 (€5.00 off)", "L 52.00"),
        ("L 52,00 € + 3,30 € Pfand", "L 52.00"),
        ("L €52.00 (+€16.00)", "L 52.00"),
        ("L (Price: €52.00)", "L 52.00"),
        ("L €52.00 (was €60.00)", "L 52.00"),
        ("L - 52,00 € inkl. MwSt. zzgl. Versand", "L 52.00"),
    ];
    check(&rows, second);
}

#[test]
fn an_amount_that_is_not_understood_leaves_the_variants_unread() {
    let entries = [
        "L (lisää: €20.00)",
        "L (save €5.00)",
        "L (€26.00 / l)",
        "L (+2.00)",
        "L - 52,00",
        "L +10%",
        "L from €52.00",
        "L €20.00",
    ];
    check(&entries.map(|entry| (entry, UNREAD)), second);
    let net =
        "<select name=variant_id><option value=1>Oak €30.25<option value=2>Ash €42.00</select>";
    assert_eq!(summary(&page("€36.00", net)), UNREAD);
}

#[test]
fn a_radio_buttons_row_gives_its_name_price_and_stock() {
    let rows = [
        "<tr><td>{name}<td>{price}<td>{stock}<td><div>{radio}</div>",
        "<tr><td>{name}<td>Free delivery<td>{price}<td>{stock}<td>{radio}",
        "<tr><td>{radio}<td>{stock}<td>{price}<td>{name}",
        "<tr><td>{radio}<label for={id}>{name}</label><td>{price}<td>{stock}",
        "<tr><td>{name}<td>{radio}<label for={id}>{price}</label><td>{stock}",
    ];
    check(&rows.map(|row| (row, "Size 2 36.00 | Size 3 152.00!")), |row| {
        let fill = |id: &str, name: &str, price: &str, stock: &str| {
            let radio = format!("<input type=radio name=item id={id} value=kettle-{id}>");
            let row = row.replace("{radio}", &radio).replace("{id}", id).replace("{name}", name);
            row.replace("{price}", price).replace("{stock}", stock)
        };
        let rows = fill("a", "Size 2", "36,00 €", "In stock")
            + &fill("b", "Size 3", "152,00 €", "Sold out");
        summary(&page("36,00 €", &format!("<table>{rows}</table>")))
    });
}

#[test]
fn a_label_may_name_several_options() {
    let rows = [
        ("Size: A5, Ruling: Lined~Size: A4, Ruling: Plain", "Size=A4 Ruling=Plain"),
        ("Size: 0,5 l; Lid: Tin~Size: 1,5 l; Lid: Oak, oiled", "Size=1,5 l Lid=Oak, oiled"),
        ("Nib: Fine~Nib: Broad", "Nib=Broad"),
        ("Small: round~Large: oval", "Size=Large: oval"),
    ];
    check(&rows, |labels| {
        let entries = format!("<option>{}", labels.replace('~', "<option selected>"));
        let shown = read(&page("€36.00", &sizes(&entries))).offers.remove(0);
        let options = shown.options.iter().map(|(name, value)| format!("{name}={value}"));
        options.collect::<Vec<_>>().join(" ")
    });
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_entry_makes_the_reader_panic(
        entry in "(€|zł| |\\(|\\)|\\[|\\+|-|–|−|: |,|\\.|%|/|5|20|é|L|add|más|save|Pfand){1,14}",
    ) {
        second(&entry);
    }
}
