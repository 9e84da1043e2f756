//! What places and transitions are called in traces and formulas.

use dpo_hypergraph::Name;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::labels::Label;
use crate::Naming;
use crate::text::Parsed;
use crate::text::words::composed;
use crate::text::xml::Element;

fn is_number(id: &str) -> bool {
    let digits = id.strip_prefix('-').unwrap_or(id);
    digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// The name that `node` shows, on one line, if its id tells a reader nothing.
fn preferred(node: Element<'_>) -> Parsed<Option<Name>> {
    if node.source.naming == Naming::Ids || !is_number(node.attribute("id")?) {
        return Ok(None);
    }
    let labels = Label::both(node, "name")?;
    let shown = labels.iter().find(|label| !label.text.is_empty());
    Ok(shown.map(|label| Name::from(&*composed(&label.text.split_whitespace().join(" ")))))
}

/// A different name for each of `nodes`: its id, or its name if the id is a number. A name that is not the node's alone
/// gets the id after it.
pub(super) fn of(nodes: &[Element<'_>]) -> Parsed<Vec<Name>> {
    let id = |node: &Element<'_>| node.attribute("id").map(|id| Name::from(&*composed(id)));
    let ids: Vec<Name> = nodes.iter().map(id).try_collect()?;
    let wishes: Vec<Option<Name>> = nodes.iter().copied().map(preferred).try_collect()?;
    let claims = ids.iter().chain(wishes.iter().flatten()).counts();
    let mut taken: FxHashSet<Name> = claims.keys().copied().cloned().collect();
    let names = ids.iter().zip(&wishes).map(|(id, wish)| match wish {
        Some(name) if claims[name] == 1 => name.clone(),
        Some(name) if name != id => {
            let longer = Name::from(format!("{name}_{id}"));
            if taken.insert(longer.clone()) {
                longer
            } else {
                id.clone()
            }
        }
        _ => id.clone(),
    });
    Ok(names.collect())
}
