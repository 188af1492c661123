//! Choosers whose entries are addresses.

use stocktake_catalog::NoteKind;

use super::{
    check,
    choices::{page, summary},
    notes, read,
};

fn colours(entries: &str) -> String {
    format!("<p>Colour:</p><ul>{entries}</ul>")
}

/// The address at which the last entry of each chooser is asked for.
fn asked(controls: &str) -> String {
    let Some(choices) = read(&page("€36.00", controls)).choices else { return "-".to_owned() };
    let picks: Vec<_> = choices.choosers.iter().filter_map(|it| it.choices.last()).collect();
    choices.address_for(&picks).unwrap().query().unwrap().to_owned()
}

#[test]
fn links_that_differ_in_one_parameter_are_a_chooser() {
    let rows = [
        ("<li class=active><a href=?color=r>Red</a><li><a href=?color=b>Blue</a>", "color=b"),
        (
            "<li><a href='/p/kettle?varselid%5B0%5D=r'>Red</a><li><a href='/p/kettle?varselid%5B0%5D=b'>Blue</a>",
            "varselid%5B0%5D=b",
        ),
        // The variant that is shown is not among these.
        ("<li><a href=?color=r>Red</a><li><a href=?color=b>Blue</a>", "-"),
        ("<li class=active>Tan<li><a href=?color=r>Red</a><li><a href=?color=b>Blue</a>", "-"),
        ("<li class=active><a href=?tab=1>Red</a><li><a href=?tab=2>Blue</a>", "-"),
        ("<li class=active><a href=/c?color=r>Red</a><li><a href=/c?color=b>Blue</a>", "-"),
    ];
    check(&rows, |entries| asked(&colours(entries)));
}

#[test]
fn a_list_of_addresses_is_asked_for_by_its_parameter() {
    let list = "<label>Size <select><option value=''>Select Size<option value='/Product-Variation?dwvar_7_size=S&amp;pid=7'>S\
        <option value='/Product-Variation?dwvar_7_size=L&amp;pid=7'>L</select></label>";
    assert_eq!(asked(list), "dwvar_7_size=L");
    assert_eq!(summary(&page("€36.00", list)), "36.00 VariantsUnread");
}

#[test]
fn the_pages_that_a_list_leads_to_are_links() {
    let list =
        "<label>Size <select><option value=/p/kettle>S<option value=/p/large>L</select></label>";
    let links = read(&page("€36.00", list)).links;
    assert!(links.iter().any(|link| link.href == "https://shop.example/p/large"));
}

#[test]
fn a_parent_that_only_leads_to_its_variants_has_no_price() {
    let links = colours("<li><a href=/p/kettle-red>Red</a><li><a href=/p/kettle-blue>Blue</a>");
    let buyable = page("€36.00", &links);
    assert_eq!(summary(&buyable), "36.00");
    let parent = read(&buyable.replace("<button", "<button disabled")).offers.remove(0);
    assert_eq!((parent.price, notes(&parent)), (None, vec![NoteKind::GroupOfProducts]));
    let sold_out = buyable.replace("<button", "<p>Sold out</p><button disabled");
    assert_eq!(summary(&sold_out), "36.00!");
}
