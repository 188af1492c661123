//! Invented choosers in the manner of shop systems. Each gives its variants or says that it cannot.

use super::{
    check,
    choices::{page, summary},
};

#[test]
fn systems_that_state_their_prices_give_each_variant() {
    let choosers = [
        // JTL
        "<dl><dt>Größe</dt><dd><div class=custom-radio><input type=radio id=v1 name='eigenschaftwert[3]' value=1><label for=v1>S</label></div>\
         <div class=custom-radio><input type=radio id=v2 name='eigenschaftwert[3]' value=2><label for=v2>L<span class=variation-badge>+ 4,00&nbsp;&euro;</span></label></div></dd></dl>",
        "<dl><dt>Größe</dt><dd><select name='eigenschaftwert[3]'><option value=1>S 36,00 €<option value=2>L 40,00 € (20,00 € pro 1 l)</select></dd></dl>",
        // Odoo
        "<ul><li><strong class=attribute_name>Size</strong><ul><li><label><div><input type=radio name=ptal-4 value=1 checked><div><span>S</span></div></div></label>\
         <li><label><div><input type=radio name=ptal-4 value=2><div><span>L</span></div><span class=badge><span class=sign_badge_price_extra>+</span><span>€&nbsp;<span class=oe_currency_value>4.00</span></span></span></div></label></ul></ul>",
        // CS-Cart
        "<label>Size:</label><select name='product_data[7][product_options][2]' onchange='fn_change_options(7)'><option value=1>S<option value=2>L (+<span>€</span><span>4.00</span>)</select>",
        // Gambio
        "<label>Größe:</label><select name='modifiers[attribute][1]'><option value=0>Bitte auswählen<option value=1 data-price=''>S<option value=2 data-price='+4,00 EUR'>L</select>",
        // VirtueMart
        "<strong>Size</strong><select name='customProductData[7][3]'><option value=1>S<option value=2>L +4,00 €</select>",
        // Lightspeed
        "<label>Make a choice: *</label><select name=variant onchange='this.form.submit()'><option value=1 selected>Size: S - €36,00<option value=2>Size: L - €40,00</select>",
        // Magento's custom options
        "<label>Size</label><select name='options[4]'><option value=''>-- Please Select --<option value=1 price=0>S<option value=2 price=4>L +€4.00</select>",
        // Cards, of which each is a radio button.
        "<p>Size</p><div><div role=radio aria-checked=true><b>S</b><p>€36.00</p></div><div role=radio><b>L</b><p>€40.00</p></div></div>",
        // The price stands beside each swatch.
        "<p>Size</p><ul><li><button type=button data-value=s>S</button><p>€36.00</p><li><button type=button data-value=l>L</button><p>€40.00</p></ul>",
        // Radio buttons on lines, with the price after the label.
        "<p>Size</p><input type=radio name=s id=a value=1><label for=a>S</label> €36.00<br><input type=radio name=s id=b value=2><label for=b>L</label> €40.00<br>",
        // The prices are in attributes.
        "<label>Size <select name=s><option value=1 data-final-price=36.00>S<option value=2 data-final-price=40.00>L</select></label>",
        "<label>Size <select name=s><option value=1 data-price-modifier=0>S<option value=2 data-price-modifier=4.00>L</select></label>",
    ];
    check(&choosers.map(|it| (it, "S 36.00 | L 40.00")), |it| summary(&page("€36.00", it)));
}

#[test]
fn systems_that_load_their_prices_leave_the_variants_unread() {
    let choosers = [
        // JTL
        "<dl><dt>Größe</dt><dd><select name='eigenschaftwert[3]'><option value=1 data-ref=81>S<option value=2 data-ref=82>L</select></dd></dl>",
        // Shopware 6
        "<div data-variant-switch=true><p>Size</p><div><input type=radio name=a1f id=a value=b2 checked><label for=a>S</label></div><div><input type=radio name=a1f id=b value=c3><label for=b>L</label></div></div>",
        // Gambio
        "<label>Größe:</label><select name='modifiers[property][1]'><option value=0>Bitte auswählen<option value=1>S<option value=2>L</select>",
        // Drupal Commerce
        "<label>Size</label><select name='purchased_entity[0][attributes][attribute_size]'><option value=1>S<option value=2>L</select>",
        "<label>Please select</label><select name='purchased_entity[0][variation]'><option value=1>Kettle - S<option value=2>Kettle - L</select>",
        // BigCommerce
        "<script src=theme.js></script><label>Size: <small>Required</small></label><input type=radio name='attribute[9]' id=a value=1><label for=a><span>S</span></label><input type=radio name='attribute[9]' id=b value=2><label for=b><span>L</span></label>",
        // Salesforce Commerce Cloud
        "<span>Select Color</span><div><button type=button data-url='/Product-Variation?dwvar_7_color=r&amp;pid=7' aria-label=Red><span data-attr-value=r></span></button>\
         <button type=button data-url='/Product-Variation?dwvar_7_color=b&amp;pid=7' aria-label=Blue><span data-attr-value=b></span></button></div>",
        "<div>Size</div><ul><li class='selectable selected'><a href='/p/kettle?dwvar_7_size='>S</a><li class=selectable><a href='/p/kettle?dwvar_7_size=L'>L</a></ul>",
        // Lightspeed
        "<label>Size: *</label><select name='matrix[size]'><option value=1 selected>S<option value=2>L</select>",
        // Magento 2, without the table that fills its list.
        "<label>Size</label><select name='super_attribute[5]'><option value=''>Choose an Option...</select>",
        // A list that a script fills once the colour is picked.
        "<label>Colour <select name=c><option>Red<option>Blue</select></label><label>Size <select name=s disabled><option value=''>Choose a colour first</select></label>",
        // WooCommerce loads the variations of a large product by script.
        "<div data-product_variations=false><label>Size</label><select name=attribute_pa_size><option value=''>Choose an option<option value=s>S<option value=l>L</select></div>",
        // The amounts in an unknown attribute are not the one that is shown.
        "<label>Size <select name=s><option value=1 data-net-price=30.25>S<option value=2 data-net-price=33.61>L</select></label>",
        // Every entry repeats the product's price.
        "<label>Size <select name=s data-auto-submit><option data-base-price=36.00>S<option data-base-price=36.00>L</select></label>",
        // The prices stand below the entries, in no element of theirs.
        "<p>Size</p><label><input type=radio name=s value=1>S</label><p>€36.00</p><label><input type=radio name=s value=2>L</label><p>€40.00</p>",
        // The list is hidden behind one that a script draws.
        "<label>Size</label><select name=s style='display:none' onchange='updatePrice()'><option value=1>S<option value=2>L</select>",
    ];
    check(&choosers.map(|it| (it, "36.00 VariantsUnread")), |it| summary(&page("€36.00", it)));
}
