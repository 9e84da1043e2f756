//! Why a rule does not apply, or a condition does not hold, in the user's own names.

use dpo_hypergraph::engine::{Flaw, Miss, StepError, Stepper};
use dpo_hypergraph::lowered::Role;
use dpo_hypergraph::{Expr, Grammar, Item, Name, RuleSchema};
use itertools::Itertools;
use serde_json::{Value, json};

use super::printable;
use crate::grammars::show_expr;

/// Whether a rule applies, and its nearest misses if it does not.
///
/// ```
/// use dpo_formats::reports::Why;
/// use dpo_formats::{Document, Source};
/// use dpo_hypergraph::engine::Stepper;
///
/// let text = "graph start { cash[3](ann) } rule buy { delete cash[n](x) when n > 4 }";
/// let Document::Grammar(grammar) = Source::from_text("g.hgr", text).read(None)? else { unreachable!() };
/// let stepper = Stepper::new(grammar.clone(), grammar.start().unwrap())?;
/// assert!(Why::of(&stepper, 0)?.text().contains("at x = ann:\n    `n > 4` is false, with n = 3"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Why {
    rule: Name,
    /// Where it applies, if it does.
    found: Option<String>,
    /// Why a run may still not take that step.
    obstacle: Option<String>,
    misses: Vec<Told>,
    /// What ended the search for a match.
    error: Option<String>,
}

/// A miss, in words.
#[derive(Clone, Debug)]
struct Told {
    miss: Miss,
    flaws: Vec<String>,
}

/// `x = a, y = b`. The names that an encoding has made up are left out.
pub(super) fn show_images<N: AsRef<str>, M: AsRef<str>>(
    images: impl IntoIterator<Item = (N, M)>,
) -> String {
    let written = images
        .into_iter()
        .filter(|(name, _)| !name.as_ref().contains(['#', '.']));
    written
        .map(|(name, image)| format!("{} = {}", name.as_ref(), image.as_ref()))
        .join(", ")
}

impl Why {
    /// Looks at the rule with this index in the graph of `stepper`.
    ///
    /// # Errors
    ///
    /// A limit, or that there is no such rule.
    pub fn of(stepper: &Stepper, rule: usize) -> Result<Self, StepError> {
        let grammar = stepper.grammar();
        let declared = grammar
            .rules()
            .get(rule)
            .ok_or(StepError::NoSuchRule(rule))?;
        let mut why = Self {
            rule: declared.name().into(),
            found: None,
            obstacle: None,
            misses: Vec::new(),
            error: None,
        };
        match stepper.matches(rule).next() {
            Some(Ok(found)) => {
                let names = declared.variants()[found.variant()].node_names().iter();
                why.found = Some(show_images(
                    names.zip(found.nodes().iter().map(|&node| stepper.node_name(node))),
                ));
                why.obstacle = obstacle(stepper, declared);
            }
            Some(Err(StepError::Limit(limit))) => return Err(limit.into()),
            // A test that fails is one of the flaws.
            outcome @ (Some(Err(_)) | None) => {
                why.error = outcome.and_then(Result::err).map(|error| error.to_string());
                let told = |miss: Miss| Told {
                    flaws: miss
                        .flaws
                        .iter()
                        .map(|flaw| show_flaw(grammar, flaw))
                        .collect(),
                    miss,
                };
                why.misses = stepper.misses(rule)?.into_iter().map(told).collect();
            }
        }
        Ok(why)
    }

    fn shows_a_failure(&self) -> bool {
        let mut flaws = self.misses.iter().flat_map(|told| &told.miss.flaws);
        flaws.any(|flaw| matches!(flaw, Flaw::Fails(_)))
    }

    /// The lines for people.
    pub fn text(&self) -> String {
        let rule = &self.rule;
        let mut lines = vec![match &self.found {
            Some(images) if images.is_empty() => format!("{rule} applies"),
            Some(images) => format!("{rule} applies, for instance at {images}"),
            None if let Some(error) = self.error.as_ref().filter(|_| !self.shows_a_failure()) => {
                format!("{rule} does not apply: there is an error {error}")
            }
            None if self.misses.is_empty() => {
                format!("{rule} does not apply: no label or call suits it")
            }
            None => format!("{rule} does not apply. It comes nearest"),
        }];
        lines.extend(self.obstacle.clone());
        for Told { miss, flaws } in &self.misses {
            let images = show_images(miss.nodes.iter().map(|(name, image)| (name, image)));
            let place = if images.is_empty() {
                "with no node matched".into()
            } else {
                format!("at {images}")
            };
            let variant = if miss.variant == *rule {
                String::new()
            } else {
                format!(" as {}", miss.variant)
            };
            lines.push(format!("  {place}{variant}:"));
            lines.extend(flaws.iter().map(|flaw| format!("    {flaw}")));
        }
        lines
            .iter()
            .map(|line| format!("{}\n", printable(line)))
            .collect()
    }

    /// An object with `applies`, and in `misses` the `variant`, `nodes` and `flaws` of each.
    pub fn json(&self) -> Value {
        let misses = self.misses.iter().map(|Told { miss, flaws }| {
            let nodes = miss
                .nodes
                .iter()
                .map(|(name, image)| (name.to_string(), &**image));
            json!({"variant": &*miss.variant, "nodes": nodes.collect::<Value>(), "flaws": flaws})
        });
        json!({"applies": self.found.is_some(), "obstacle": self.obstacle, "error": self.error, "misses": misses.collect::<Value>()})
    }
}

/// What may keep a run from a step of `rule`, although it has a match.
fn obstacle(stepper: &Stepper, rule: &RuleSchema) -> Option<String> {
    let grammar = stepper.grammar();
    if let Some(main) = grammar.program("main") {
        let commands = grammar.commands_from(main).into_iter();
        let mut called = commands
            .filter_map(|command| grammar.variants_called_by(command))
            .flatten();
        let is_called = called.any(|variant| grammar.rules()[variant.rule()].name() == rule.name());
        let remark = if is_called {
            "decides when it may"
        } else {
            "never calls it"
        };
        return Some(format!("The program `main` {remark}."));
    }
    let mut others = grammar.rules().iter().enumerate();
    let (_, first) = others.find(|&(index, other)| {
        other.priority() > rule.priority() && stepper.matches(index).next().is_some()
    })?;
    Some(format!(
        "But so does {}, which has a higher priority.",
        first.name()
    ))
}

/// `item` as a file has it. Over a schema, the edges that describe an element are shown as that element or its value.
pub(super) fn show_item(grammar: &Grammar, item: &Item) -> String {
    let name = &item.name;
    let Some([sources, targets]) = &item.ends else {
        return if item.sort.is_empty() {
            name.to_string()
        } else {
            format!("{name}: {}", item.sort)
        };
    };
    let values = item
        .values
        .iter()
        .map(|value| show_expr(value, 0))
        .join(", ");
    let [sources, targets] = [sources, targets].map(|ends| ends.iter().join(", "));
    match grammar.signature().role(name) {
        Role::Body => format!("{sources}: {name}({targets})"),
        Role::Value => format!(
            "{sources}.{} = {values}",
            name.rsplit('.').next().unwrap_or_default()
        ),
        Role::Plain | Role::Simple => {
            let values = if values.is_empty() {
                values
            } else {
                format!("[{values}]")
            };
            let arrow = if targets.is_empty() { "" } else { " -> " };
            format!("{name}{values}({sources}{arrow}{targets})")
        }
    }
}

pub(super) fn show_flaw(grammar: &Grammar, flaw: &Flaw) -> String {
    let list = |items: &[Item]| items.iter().map(|item| show_item(grammar, item)).join(", ");
    match flaw {
        Flaw::Lacks(item) => format!("there is no {}", show_item(grammar, item)),
        Flaw::Shared(item) => format!(
            "two items that must differ would both be {}",
            show_item(grammar, item)
        ),
        Flaw::Dangling(edges) => format!("{} would dangle", list(edges)),
        Flaw::Required(items) => format!("there is no {}, which is required", list(items)),
        Flaw::Forbidden { witness, without } => {
            let absent = without.iter().map(|items| list(items)).join(" or ");
            match (witness.is_empty(), absent.is_empty()) {
                (true, true) => "all the conditions in a `forbid` hold".into(),
                (true, false) => format!("there is no {absent}, which is required"),
                (false, true) => format!("{} is forbidden", list(witness)),
                (false, false) => format!("{} is forbidden without {absent}", list(witness)),
            }
        }
        Flaw::False {
            test,
            values,
            sides,
        } => {
            let mut text = match test {
                Some(test) => format!("`{}` is false", show_expr(test, 0)),
                None => "a node has the wrong sort".into(),
            };
            if !values.is_empty() {
                let values = values
                    .iter()
                    .map(|(name, value)| format!("{name} = {value}"));
                text += &format!(", with {}", values.format(", "));
            }
            let is_computed = |side: &Expr| {
                !matches!(side, Expr::Value(_)) && !matches!(side, Expr::Name(name) if *name != "_")
            };
            if let (Some([one, other]), Some(Expr::Binary(_, written))) = (sides, test)
                && written.iter().any(is_computed)
            {
                text += &format!("; it compares {one} and {other}");
            }
            text
        }
        Flaw::Fails(error) => format!("a test ends in an error: {error}"),
        _ => "its blocks would leave an edge dangling, or its merges cannot be made".into(),
    }
}
