//! What the nodes of a rule are, and how its levels nest.

use dpo_hypergraph::ValueType;

use super::super::gxl::Arrow;
use super::super::pattern::{Direction, Level, Nature, Node, Role};
use super::{QUANTIFIERS, ROLES, Reader, stated};
use crate::text::Parsed;

/// The most quantifiers that a rule may have.
const MOST_LEVELS: usize = 30;

impl Reader<'_> {
    /// Enters what a loop says of its node, and tells whether that is all it says.
    pub(super) fn describe(&mut self, arrow: &Arrow) -> Parsed<bool> {
        let role = stated(arrow, &ROLES)?;
        let is_bare = arrow.rest.is_empty();
        let mut is_all = true;
        match arrow.head() {
            Some("id") => self.name(&arrow.rest, arrow)?,
            Some("color") => {
                self.pattern.nodes[arrow.from].is_anchor = true;
                self.pattern.counts_as_change = true;
            }
            Some("par") => self.parameter(Direction::Either, arrow)?,
            Some("parin") => self.parameter(Direction::In, arrow)?,
            Some("parout") => self.parameter(Direction::Out, arrow)?,
            Some("ask") if self.options.has_default_oracle => {
                self.parameter(Direction::Out, arrow)?;
                is_all = false;
            }
            Some("ask") => {
                let feature = "values that are asked for (`ask:`), unless `valueOracle=default`";
                return Err(arrow.spot.unsupported(feature));
            }
            // After a role, what follows the type is a field.
            Some(head) if is_bare || role.is_none() => {
                let Some(sort) = ValueType::named(head) else {
                    return Ok(false);
                };
                self.set_nature(Nature::Value(sort), arrow)?;
                is_all = is_bare;
            }
            None if is_bare && arrow.prefix("or").is_none() => self.describe_by_prefix(arrow)?,
            _ => return Ok(false),
        }
        if let Some((role, level)) = role {
            let own = &mut self.pattern.nodes[arrow.from].role;
            if !level.is_empty() || ![Role::Kept, role].contains(own) {
                return Err(arrow
                    .spot
                    .error("a node has one role, which names no level"));
            }
            *own = role;
        }
        Ok(is_all)
    }

    fn describe_by_prefix(&mut self, arrow: &Arrow) -> Parsed<()> {
        if arrow.prefix("nested").is_some() {
            return Err(arrow.spot.error("`nested:` needs `at`, `in` or `count`"));
        }
        if arrow.prefix("prod").is_some() {
            self.set_nature(Nature::Product, arrow)?;
        }
        if let Some((quantity, name)) = stated(arrow, &QUANTIFIERS)? {
            self.set_nature(Nature::Quantifier(self.pattern.levels.len()), arrow)?;
            self.pattern.levels.push(Level {
                quantity,
                parent: 0,
            });
            if !name.is_empty() {
                self.name(name, arrow)?;
            }
        }
        Ok(())
    }

    pub(super) fn set_nature(&mut self, nature: Nature, arrow: &Arrow) -> Parsed<()> {
        let old = std::mem::replace(&mut self.pattern.nodes[arrow.from].nature, nature);
        if old == Nature::Plain || old == nature {
            return Ok(());
        }
        Err(arrow
            .spot
            .error("this contradicts another label of the node"))
    }

    fn name(&mut self, id: &str, arrow: &Arrow) -> Parsed<()> {
        match self.named.insert(id.into(), arrow.from) {
            Some(other) if other != arrow.from => {
                Err(arrow.spot.error(format!("two nodes have the name `{id}`")))
            }
            _ => Ok(()),
        }
    }

    fn parameter(&mut self, direction: Direction, arrow: &Arrow) -> Parsed<()> {
        self.pattern.nodes[arrow.from].is_anchor = true;
        let number = |text: &str| {
            let number = text.parse::<usize>();
            number.map_err(|_| arrow.spot.error("a parameter needs a number"))
        };
        // A parameter without a place is hidden. The form `par=$1:` counts from 1, and hides 0.
        let place = match arrow.rest.strip_prefix('$') {
            Some(digits) => number(digits)?.checked_sub(1),
            None if arrow.rest.is_empty() => None,
            None => Some(number(&arrow.rest)?),
        };
        match place.and_then(|place| self.parameters.insert(place, (arrow.from, direction))) {
            Some(_) => Err(arrow.spot.error("two parameters have this number")),
            None => Ok(()),
        }
    }

    pub(super) fn is_nesting(&self, arrow: &Arrow) -> bool {
        matches!(self.pattern.nodes[arrow.to].nature, Nature::Quantifier(_))
            && arrow.head() != Some("test")
    }

    /// Puts nodes on their levels, and levels into each other.
    pub(super) fn nest(&mut self, arrows: &[&Arrow]) -> Parsed<()> {
        let pattern = &mut self.pattern;
        for arrow in arrows {
            let [from, to] = [arrow.from, arrow.to].map(|node| pattern.nodes[node].nature);
            let level = match (from, arrow.rest.as_str(), to) {
                (Nature::Quantifier(inner), "in", Nature::Quantifier(outer)) => {
                    pattern.levels[inner].parent = outer;
                    outer
                }
                (
                    Nature::Plain | Nature::Value(_) | Nature::Product,
                    "at" | "@",
                    Nature::Quantifier(level),
                ) => level,
                _ => {
                    let cause = "a quantifier is `in` another, and other nodes are `at` or `@` one";
                    return Err(arrow.spot.error(cause));
                }
            };
            let old = std::mem::replace(&mut pattern.nodes[arrow.from].level, level);
            if old != 0 && old != level {
                return Err(arrow.spot.error("this node lies on two levels"));
            }
        }
        let has_role =
            |node: &Node| matches!(node.nature, Nature::Quantifier(_)) && node.role != Role::Kept;
        if pattern.nodes.iter().any(has_role) {
            return Err(pattern
                .spot
                .error("a quantifier cannot be deleted, created or forbidden"));
        }
        let count = pattern.levels.len();
        let is_cyclic = |level: usize| pattern.outwards(level).nth(count).is_some();
        if count > MOST_LEVELS || (0..count).any(is_cyclic) {
            return Err(pattern.spot.error(format!(
                "the quantifiers must form a tree, of at most {MOST_LEVELS}"
            )));
        }
        if self
            .parameters
            .values()
            .any(|own| pattern.nodes[own.0].level != 0)
        {
            return Err(pattern.spot.error("a parameter cannot be quantified"));
        }
        Ok(())
    }

    pub(super) fn is_universal(&self, level: usize) -> bool {
        self.pattern.levels[level].quantity.is_universal()
    }
}
