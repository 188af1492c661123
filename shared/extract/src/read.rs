//! Reads a page from end to end.

use stocktake_catalog::{Currency, NoteKind};

use crate::{
    Clues, Explanation, Input, Page, PageKind, Refusal, attributes, category, choices,
    claim::{Claim, Context},
    embedded, encoding,
    head::{self, Metas},
    html::Tree,
    kind::{self, Signs},
    links, market,
    markup::{self, Graph, opengraph},
    money::Locale,
    outline,
    pictures::Pictures,
    query,
    recipe::Reading,
    visible::{self, Sighting, Standing, Statement, View},
    weigh::{self, BESIDE, Evidence, PriceVerdict, WINDOW},
};

/// How much of a page is looked at.
#[derive(Clone, Copy, PartialEq)]
enum Path {
    /// Prices outside the product's region are read only if the region does not settle the matter.
    Fast,
    Full,
}

/// Reads a page's offers, links and facts.
pub fn read_page(input: &Input) -> Result<Page, Refusal> {
    read(input, Path::Fast, &mut Explanation::default())
}

/// Reads a page as [`read_page`] does, and says why each field has its value.
pub fn explain_page(input: &Input) -> Result<(Page, Explanation), Refusal> {
    let mut explanation = Explanation::recording();
    Ok((read(input, Path::Fast, &mut explanation)?, explanation))
}

/// Reads a page with a browser's parser and no shortcuts, at many times the cost. It is what
/// [`read_page`] is tested against.
pub fn read_page_fully(input: &Input) -> Result<Page, Refusal> {
    read(input, Path::Full, &mut Explanation::default())
}

fn read(input: &Input, path: Path, explanation: &mut Explanation) -> Result<Page, Refusal> {
    let (source, encoding) = encoding::decode_with_encoding(input);
    let mut page = read_source(&source, input, path, explanation)?;
    query::encode_addresses(&mut page, input.url, &source, encoding);
    Ok(page)
}

fn read_source(
    source: &str,
    input: &Input,
    path: Path,
    explanation: &mut Explanation,
) -> Result<Page, Refusal> {
    let tree = Tree::parse(source)?;
    if path == Path::Fast {
        let mut draft = explanation.draft();
        let page = read_tree(&tree, input, path, &mut draft)?;
        // A browser may nest overlapping tags differently, and that can settle a doubt.
        let is_in_doubt = page
            .offers
            .iter()
            .flat_map(|offer| &offer.notes)
            .any(|note| note.kind == NoteKind::PriceInDoubt);
        if !(is_in_doubt && tree.is_misnested()) {
            *explanation = draft;
            return Ok(page);
        }
    }
    read_tree(&Tree::parse(&tree.dom()?.html())?, input, Path::Full, explanation)
}

fn read_tree(
    tree: &Tree,
    input: &Input,
    path: Path,
    explanation: &mut Explanation,
) -> Result<Page, Refusal> {
    let metas = Metas::read(tree);
    let mut page = head::read(tree, &metas, input.url);
    let (base, canonical) = (page.base.clone(), page.canonical.clone());
    let locale = Locale::new(page.language.as_deref(), input.url);
    let base = base.as_ref().unwrap_or(input.url);
    let place = Context { url: input.url, canonical: canonical.as_ref(), base, locale };

    let blocks = markup::blocks(tree);
    let roots = markup::roots(tree, &blocks)?;
    let graph = Graph::new(&roots);
    let view = View::new(tree, &page, &metas, graph.sole_name().as_deref(), &place);
    let (mut claims, other_products) = graph.claims(&view, &place)?;
    let has_price = claims.iter().any(|claim| claim.prices().next().is_some());
    claims.push(opengraph::read(&metas, &place));
    let declared = claims.iter().find_map(Claim::currency).or_else(|| embedded::currency(tree));
    let context = Context { locale: Locale { declared, ..locale }, ..place };
    claims.extend(embedded::claims(&view, has_price, &context)?);
    let recipe = input.recipe.map(|recipe| recipe.read(tree, &context)).transpose()?;
    let Reading { claim, next_page, is_listing, is_product, expects_product } =
        recipe.unwrap_or_else(Reading::none);
    let has_matched = claim.is_some();
    claims.splice(..0, claim);

    let (shown, price) = price(&view, &claims, &context, path, explanation);
    let breadcrumbs = graph.breadcrumbs();
    let evidence = Evidence {
        view: &view,
        context: &context,
        claims: &claims,
        labelled: &visible::labelled(&view),
        statements: &statements(&view, &price),
        breadcrumbs: &breadcrumbs,
        summary: page.description.as_deref(),
    };
    let page_title = page.title.as_deref().unwrap_or_default();
    let signs = Signs {
        evidence: &evidence,
        price: &price,
        shown: &shown,
        graph: &graph,
        metas: &metas,
        other_products,
        page_title,
        is_product_by_recipe: is_product,
    };
    let kind = match kind::decide(&signs, explanation) {
        PageKind::Product | PageKind::Other if is_listing => PageKind::Listing,
        kind => kind,
    };
    let is_product = kind == PageKind::Product;
    let (mut offers, description) =
        if is_product { weigh::offers(&evidence, &price, explanation)? } else { (vec![], None) };
    let pictures = Pictures::give(&mut offers, &view, &claims, &context, explanation)?;

    page.kind = kind;
    page.recipe_missed = !has_matched
        && expects_product.unwrap_or(is_product)
        && !matches!(kind, PageKind::NotFound | PageKind::BotCheck);
    page.currency =
        price.currency().filter(|_| is_product).or_else(|| page_currency(&shown, &context));
    page.clues = Clues::of(&offers, &price, &view.title.declared, description);
    page.offers = offers;
    if !has_matched {
        page.choices =
            choices::read(&view, &shown, &claims, &context, &mut page.offers, &mut page.links)
                .map(Box::new);
    }
    if let Some(pictures) = pictures {
        pictures.finish(&mut page, &view, &context);
    }
    attributes::read(&view, &claims, &mut page);
    if matches!(kind, PageKind::Listing | PageKind::Other) {
        page.listing = visible::listing(&view, &shown);
    }
    if let (PageKind::Listing, Some(listing)) = (kind, &mut page.listing) {
        listing.category = category::of_listing(&breadcrumbs, &view);
    }
    page.market = market::read(&page, &view, &shown, &price, &context.locale);
    page.outline = outline::read(&view, &page.translations, is_product);
    page.links.splice(..0, links::read(&view, is_product)?);
    page.links.extend(next_page);
    page.more = matches!(kind, PageKind::Listing | PageKind::Other) && links::has_more(&view);
    page.gate = kind::gate::find(tree, &page, input.url);
    page.json_ld = blocks.iter().map(ToString::to_string).collect();
    Ok(page)
}

/// The prices shown, and the verdict on them.
///
/// Where the product's region confirms a claimed price and nothing there beats it, the rest of the
/// page is not read: a price further off lacks the points for the claim and for being near.
fn price<'t>(
    view: &View<'t>,
    claims: &[Claim],
    context: &Context,
    path: Path,
    explanation: &mut Explanation,
) -> (Vec<Sighting<'t>>, PriceVerdict<'t>) {
    let is_claimed = claims
        .iter()
        .any(|claim| !claim.is_loose && !claim.is_range && claim.prices().next().is_some());
    if let Some(anchor) = view.anchor().filter(|_| path == Path::Fast && is_claimed) {
        let shown = visible::sightings(
            view,
            view.around(anchor, WINDOW.0 + BESIDE, WINDOW.1 + BESIDE),
            &context.locale,
        );
        let mut draft = explanation.draft();
        let verdict = weigh::decide_price(view, claims, &shown, context, &mut draft);
        let region = view.around(anchor, WINDOW.0, WINDOW.1);
        if verdict.is_claimed()
            && verdict.node.is_some_and(|node| region.contains(&view.position(node)))
        {
            explanation.add(|| draft.to_string());
            return (shown, verdict);
        }
    }
    let shown = visible::sightings(view, 0..view.texts.len(), &context.locale);
    let verdict = weigh::decide_price(view, claims, &shown, context, explanation);
    (shown, verdict)
}

/// What is said about stock around the heading, the price and the buy button.
fn statements<'t>(view: &View<'t>, price: &PriceVerdict<'t>) -> Vec<Statement<'t>> {
    let by_heading = view.anchor().map(|anchor| view.around(anchor, 8, 70));
    let others = price.node.into_iter().chain(view.buttons().first().map(|button| button.node));
    let mut positions: Vec<usize> =
        others.map(|node| view.around(node, 15, 15)).chain(by_heading).flatten().collect();
    positions.sort_unstable();
    positions.dedup();
    visible::statements(view, &positions)
}

/// The currency of nearly all prices shown, or else the one that the page declares.
fn page_currency(shown: &[Sighting], context: &Context) -> Option<Currency> {
    let priced = || {
        shown
            .iter()
            .filter(|sighting| sighting.standing != Standing::Apart)
            .filter_map(|s| s.sign.zip(s.currency))
    };
    let Some((sign, currency)) = priced().nth(priced().count() / 2) else {
        return context.locale.declared;
    };
    let is_usual =
        5 * priced().filter(|(_, other)| *other == currency).count() >= 4 * priced().count();
    // A bare `$` is a guess unless something else on the page agrees.
    let is_known = !sign.is_shared()
        || [context.locale.declared, context.locale.local].contains(&Some(currency));
    (is_usual && is_known).then_some(currency)
}
