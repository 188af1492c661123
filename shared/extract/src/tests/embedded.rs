use super::*;

/// A line per offer: title, terms, stock, SKU, ids, and its address after the page's.
fn rows(html: &str) -> Vec<String> {
    let line = |o: &Offer| {
        let [sku, group, variant] =
            [&o.sku, &o.group_id, &o.variant_id].map(|id| id.as_deref().unwrap_or("-"));
        format!(
            "{} | {} {:?} {sku} {group}/{variant} {}",
            o.title,
            terms(o),
            o.availability,
            o.url.trim_start_matches(ADDRESS)
        )
    };
    read(html).offers.iter().map(line).collect()
}

#[test]
fn shopifys_product_json_gives_each_variant() {
    let related = r#"{"id":5,"title":"Mug","handle":"mug","variants":[{"id":6,"option1":"Tin","price":900,"available":true}]}"#;
    let own = r#"{"id":81,"title":"Copper Kettle","handle":"kettle","vendor":"Acme","options":["Size"],"variants":[
        {"id":451,"option1":"1 l","sku":"K-1","price":3600,"compare_at_price":4800,"available":true},
        {"id":452,"option1":"2 l","sku":"K-2","price":5200,"compare_at_price":null,"available":false}]}"#;
    let html = kettle(&format!(
        "<script type=application/json>{related}</script><p>£36.00</p><script>theme.product = {own};</script>"
    ));
    assert_eq!(
        rows(&html),
        [
            "Copper Kettle, 1 l | 36.00 48.00 GBP InStock K-1 81/451 ?variant=451",
            "Copper Kettle, 2 l | 52.00 - GBP OutOfStock K-2 81/452 ?variant=452"
        ]
    );
    assert_eq!(read(&html).offers[1].options["Size"], "2 l");
}

#[test]
fn shopifys_analytics_and_markup_fill_each_other_in() {
    let meta = r#"var meta = {"product":{"id":81,"variants":[{"id":45000001,"price":3600,"name":"Copper Kettle - 1 l","public_title":"1 l","sku":""},
        {"id":45000002,"price":5200,"name":"Copper Kettle - 2 l","public_title":"2 l","sku":""}]}};"#;
    let markup = json_ld(
        r#"{"@type":"Product","name":"Copper Kettle","offers":[{"price":36,"priceCurrency":"CAD","availability":"InStock","url":"/p/kettle?variant=45000001"},
        {"price":52,"priceCurrency":"CAD","availability":"OutOfStock","url":"/p/kettle?variant=45000002"}]}"#,
    );
    let rows = rows(&kettle(&format!("{markup}<script>{meta}</script><p>$36.00</p>")));
    assert_eq!(
        rows[1],
        "Copper Kettle, 2 l | 52.00 - CAD OutOfStock - 81/45000002 ?variant=45000002"
    );
}

#[test]
fn a_shopify_product_without_options_is_one_offer() {
    let own = r#"{"id":81,"title":"Copper Kettle","variants":[{"id":451,"option1":"Default Title","sku":"K-1","price":3600,"available":true}]}"#;
    assert_eq!(
        rows(&kettle(&format!("<script>{own}</script><p>£36.00</p>"))),
        ["Copper Kettle | 36.00 - GBP InStock K-1 -/451 "]
    );
}

#[test]
fn woocommerces_table_gives_each_variation() {
    let table = r#"[{"variation_id":8,"attributes":{"attribute_pa_farbe":"gruen","attribute_size":""},"display_price":36,"display_regular_price":48,"is_in_stock":true,"sku":"KT-1"},
        {"variation_id":9,"attributes":{"attribute_pa_farbe":"rot"},"display_price":39.9,"display_regular_price":39.9,"is_in_stock":false,"sku":"K-R"}]"#;
    let form = format!(
        "<p class=price>36,00 € – 39,90 €</p><form data-product_id=7 data-product_variations=\"{}\"><label for=f>Farbe</label>\
         <select id=f name=attribute_pa_farbe><option value=gruen>Grün<option value=rot>Rot</select></form><p>SKU: KT-1</p>",
        table.replace('"', "&quot;")
    );
    assert_eq!(
        rows(&kettle(&form)),
        [
            "Copper Kettle - Grün | 36.00 48.00 EUR InStock - 7/8 ?attribute_pa_farbe=gruen",
            "Copper Kettle - Rot | 39.90 - EUR OutOfStock K-R 7/9 ?attribute_pa_farbe=rot"
        ]
    );
}

#[test]
fn magentos_table_gives_each_variant() {
    let config = r#"{"[data-role=swatch-options]":{"renderer":{"jsonConfig":{"productId":"7","sku":{"8":"K-S","9":"K-L"},
        "attributes":{"93":{"code":"size","label":"Size","options":[{"id":"50","label":"S","products":["8"]},{"id":"51","label":"L","products":[]}]}},
        "index":{"8":{"93":"50"},"9":{"93":"51"}},
        "optionPrices":{"8":{"oldPrice":{"amount":48},"finalPrice":{"amount":36.000001}},"9":{"oldPrice":{"amount":52},"finalPrice":{"amount":52}}}}}}}"#;
    let html = kettle(&format!(
        "<p>As low as €36.00</p><script type=text/x-magento-init>{config}</script>"
    ));
    assert_eq!(
        rows(&html),
        [
            "Copper Kettle, S | 36.00 48.00 EUR InStock K-S 7/8 ?size=50",
            "Copper Kettle, L | 52.00 - EUR OutOfStock K-L 7/9 ?size=51"
        ]
    );
    assert!(rows(&html.replace("jsonConfig", "spConfig"))[1].ends_with(" #93=51"));
}

#[test]
fn a_frameworks_store_gives_the_product_of_an_empty_frame() {
    let scripts = [
        r#"<script id=__NEXT_DATA__ type=application/json>{"props":{"pageProps":{"related":[{"name":"Mug","price":9}],"product":{"name":"Kettle","sku":"K-1","price":{"amount":"36.50","currencyCode":"EUR"},"inStock":true}}}}</script>"#,
        r#"<script>self.__next_f.push([1,"5:[\"$\",\"div\",null,{\"item\":{\"slug\":\"kettle\",\"name\":\"Kettle\",\"sku\":\"K-1\",\"price\":36.5,\"currency\":\"EUR\",\"stock\":4}}]\n"])</script>"#,
        r#"<script>window.__NUXT__=(function(a,b,c){return {data:[{product:{name:a,sku:"K-1",price:b,currency:"EUR",available:c}}]}}("Kettle",36.5,true));</script>"#,
        r#"<script id=__NUXT_DATA__ type=application/json>[["ShallowReactive",1],{"data":2},{"product":3},{"name":4,"sku":5,"price":6,"currency":7,"inStock":8},"Kettle","K-1",36.5,"EUR",true]</script>"#,
        r#"<script>window.__APOLLO_STATE__={"Product:1":{"name":"Kettle","url_key":"kettle","sku":"K-1","stock_status":"IN_STOCK","price":{"__ref":"Money:1"}},"Money:1":{"centAmount":3650,"currencyCode":"EUR"}}</script>"#,
        r#"<script>window.__STATE__=JSON.parse('{"product":{"title":"Kettle","sku":"K-1","price":"36.50","currency":"EUR","availability":"in stock"}}')</script>"#,
    ];
    check(&scripts.map(|script| (script, ["Kettle | 36.50 - EUR InStock K-1 -/- "])), |script| {
        rows(&format!("<div id=app></div>{script}"))
    });
}

#[test]
fn a_stores_variants_get_their_own_price_stock_and_link() {
    let state = r#"{"product":{"id":7,"name":"Copper Kettle","currency":"EUR","variants":[
        {"id":8,"sku":"K-S","size":"S","price":36,"inStock":true,"url":"?v=8"},{"id":9,"sku":"K-L","size":"L","price":52,"inStock":false,"url":"?v=9"}]}}"#;
    assert_eq!(
        rows(&kettle(&format!("<script type=application/json>{state}</script>"))),
        [
            "Copper Kettle, S | 36.00 - EUR InStock K-S 7/8 ?v=8",
            "Copper Kettle, L | 52.00 - EUR OutOfStock K-L 7/9 ?v=9"
        ]
    );
}

#[test]
fn an_analytics_layer_settles_a_doubt_even_in_cents() {
    for price in ["'41.00'", "4100"] {
        let layer = format!(
            "<script>dataLayer.push({{event:'view_item',when:Date.now(),ecommerce:{{items:[{{item_name:'Copper Kettle',price:{price}}}]}}}});</script>"
        );
        assert_eq!(
            first_terms(&kettle(&format!("<p>€36.00</p><p>€41.00</p>{layer}"))),
            "41.00 - EUR"
        );
    }
}

#[test]
fn a_number_that_may_be_cents_is_not_guessed_at() {
    let script = r#"<script>var state={product:{name:"Copper Kettle",price:3650}}</script>"#;
    assert_eq!(first_terms(&kettle(script)), "- - -");
}

#[test]
fn a_list_of_choices_with_their_own_prices_gives_variants() {
    let form = "<p class=price>€36.00</p><label for=s>Size</label><select id=s name=size><option value=''>Choose\
        <option value=s data-sku=K-S>1 l – €36.00<option value=l data-sku=K-L disabled>2 l – €52.00 (sold out)</select>";
    assert_eq!(
        rows(&kettle(form)).iter().map(|row| row.split(" K-").next().unwrap()).collect::<Vec<_>>(),
        ["Copper Kettle, 1 l | 36.00 - EUR InStock", "Copper Kettle, 2 l | 52.00 - EUR OutOfStock"]
    );
    for other in [
        "<option>Plain<option>Gift box + €4.00<option>Engraved + €9.00",
        "<option>Post €4.00<option>Courier €9.00",
    ] {
        assert_eq!(
            first_terms(&kettle(&format!("<p class=price>€36.00</p><select>{other}</select>"))),
            "36.00 - EUR"
        );
        assert_eq!(
            rows(&kettle(&format!("<p class=price>€36.00</p><select>{other}</select>"))).len(),
            1
        );
    }
}
