//! Which classes a page's own style sheets strike through or hide.

use memchr::memmem;

use crate::html::{Node, Tag, Tree};

const MAX_SELECTORS: usize = 64;

/// Selectors of rules with `line-through` that are made of classes and descendant steps alone.
pub(super) struct StruckSelectors<'t>(Vec<&'t str>);

impl<'t> StruckSelectors<'t> {
    pub(super) fn of(tree: &'t Tree) -> Self {
        let lists = tree.all(Tag::Style).map(Node::content).flat_map(|sheet| {
            memmem::find_iter(sheet.as_bytes(), "line-through").take(MAX_SELECTORS).filter_map(
                |at| {
                    let before = &sheet[sheet.ceil_char_boundary(at.saturating_sub(1_000))..at];
                    before.rsplit_once('{')?.0.rsplit(['}', '{', '/']).next()
                },
            )
        });
        let is_simple = |selector: &&str| {
            selector.starts_with('.')
                && selector.bytes().all(|b| b.is_ascii_alphanumeric() || b".-_ ".contains(&b))
        };
        Self(
            lists
                .flat_map(|list| list.split(','))
                .map(str::trim)
                .filter(is_simple)
                .take(MAX_SELECTORS)
                .collect(),
        )
    }

    /// Whether a rule strikes this element through.
    pub(super) fn strike(&self, element: Node) -> bool {
        self.0.iter().any(|selector| selects(selector, element))
    }
}

/// Whether a selector of classes and descendant steps selects the element.
fn selects(selector: &str, element: Node) -> bool {
    let fits = |step: &str, node: Node| {
        step.starts_with('.') && step[1..].split('.').all(|class| node.has_token("class", class))
    };
    let mut steps = selector.split_whitespace().rev();
    let mut ancestors = element.lineage().skip(1).take(20);
    steps.next().is_some_and(|step| fits(step, element))
        && steps.all(|step| ancestors.any(|node| fits(step, node)))
}

/// Whether a simple rule sets `display: none` on a text's element or that one's parent, and no
/// other rule shows it again.
pub(crate) fn is_hidden_by_style(text: Node) -> bool {
    text.lineage().skip(1).take(2).any(|element| {
        let values = display_values(element);
        !values.is_empty() && values.iter().all(|value| value.starts_with("none"))
    })
}

/// The `display` values of the simple rules that select an element.
fn display_values(element: Node<'_>) -> Vec<&str> {
    let mut values = Vec::new();
    for class in element.raw("class").unwrap_or_default().split_ascii_whitespace().take(6) {
        let needle = format!(".{class}");
        for sheet in element.tree().all(Tag::Style).take(MAX_SELECTORS).map(Node::content) {
            for at in memmem::find_iter(sheet.as_bytes(), &needle).take(MAX_SELECTORS) {
                let before = &sheet[sheet.ceil_char_boundary(at.saturating_sub(200))..at];
                let after = &sheet[at..sheet.floor_char_boundary(at + 1_000)];
                let Some((selectors, body)) = after.split_once('{') else { continue };
                let start = before.rsplit(['}', '{', '/', ',']).next().unwrap_or_default();
                let end = selectors.split(',').next().unwrap_or_default();
                let is_for_some_screens =
                    before.rsplit('}').next().is_some_and(|r| r.contains('@'));
                if is_for_some_screens || !selects(&format!("{start}{end}"), element) {
                    continue;
                }
                let declarations = body.split('}').next().unwrap_or_default().split(';');
                let pairs = declarations.filter_map(|declaration| declaration.split_once(':'));
                let own = pairs.filter(|(name, _)| name.trim() == "display");
                values.extend(own.map(|(_, value)| value.trim()));
            }
        }
    }
    values
}
