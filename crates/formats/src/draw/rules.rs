//! The rules of grammars. Below `L ← K → R`, a condition has one panel and a block has three.
//!
//! They are numbered like sections, so 2.1 is the first one inside the second. Tests stay text, under those numbers.

use dpo_category::Morphism as _;
use dpo_hypergraph::{Clause, Item, Morphism, Quantifier, RuleSchema, Value};
use dpo_presheaf::{Encoding, SchemaGrammar};
use itertools::Itertools;

use super::clauses::Scope;
use super::elements::{drawn, keys};
use super::picture::{Panel, Picture, Places, keyed_panel, keyed_span, names};
use super::sketch::{Part, Sketch, Style, Texts, Tone};
use crate::grammars::{show_clauses, show_expr};

const COLUMNS: usize = 3;

/// The clauses of a rule, a condition or a block. Without a schema the two lists are the same.
#[derive(Clone, Copy)]
struct Body<'a> {
    written: &'a [Clause],
    encoded: &'a [Clause],
}

/// A picture of a rule under construction.
#[derive(Clone)]
struct Sheet<'a> {
    encoding: Option<&'a Encoding>,
    picture: Picture,
}

fn is_nested(clause: &&Clause) -> bool {
    matches!(
        clause,
        Clause::Forbid(..) | Clause::Require(..) | Clause::Block(..)
    )
}

fn is_test(clause: &&Clause) -> bool {
    matches!(
        clause,
        Clause::When(_) | Clause::Per(_) | Clause::Least(_) | Clause::Matching(_)
    )
}

/// The lines that a file has for these clauses.
fn lines<'c>(clauses: impl Iterator<Item = &'c Clause>) -> Vec<String> {
    let text = show_clauses(&clauses.cloned().collect_vec(), "");
    let lines = text.lines().filter_map(|line| line.strip_prefix("  "));
    lines.map(String::from).collect()
}

fn keyword(quantifier: Quantifier) -> &'static str {
    match quantifier {
        Quantifier::Forall => "forall",
        Quantifier::Exists => "exists",
        Quantifier::Either => "either",
        _ => "optional",
    }
}

impl Sheet<'_> {
    fn fill_row(&mut self) {
        let panels = &mut self.picture.panels;
        let blank = Panel {
            title: String::new(),
            sketch: Sketch::default(),
        };
        panels.resize(panels.len().next_multiple_of(COLUMNS), blank);
    }

    /// Adds a row, whose titles start with `heading`.
    fn add_span(&mut self, legs: [&Morphism; 2], heading: &str) -> Option<()> {
        let [left, right] = legs.map(|leg| drawn(leg, self.encoding));
        let [left, right] = [left?, right?];
        let before = keys(left.codomain(), legs[0].codomain());
        let after = keys(right.codomain(), legs[1].codomain());
        let titles = ["L", "K", "R"].map(|side| format!("{heading}{side}"));
        self.fill_row();
        let middle = self.picture.panels.len() + 1;
        self.picture.panels.extend(keyed_span(
            [&left, &right],
            titles.each_ref().map(String::as_str),
            None,
            &names(right.codomain()),
            Texts::Bare,
            [&|node| before[node].clone(), &|node| after[node].clone()],
        ));
        let arrows = [middle - 1, middle + 1].map(|side| (middle, side, String::new()));
        self.picture.arrows.extend(arrows);
        Some(())
    }

    /// Adds the panel of a condition in `scope`, and returns the scope inside it.
    fn add_pattern<'s>(
        &mut self,
        items: &[Item],
        scope: &Scope<'s>,
        title: &str,
        tone: Tone,
    ) -> Option<Scope<'s>> {
        let outer = scope.before_the_step();
        let inner = outer.in_condition(items);
        let pattern = inner.pattern(items)?;
        let whole = drawn(
            &Morphism::subgraph(&pattern, |_| true, |_| true),
            self.encoding,
        )?;
        let graph = whole.codomain();
        let keys = keys(graph, &pattern);
        let is_outer =
            |node: usize| node < pattern.node_count() && outer.has(&pattern.node_name(node));
        let style = Style {
            name: &names(graph),
            key: &|node| keys[node].clone(),
            tone: &|part| match part {
                Part::Node(node) if is_outer(node) => Tone::Plain,
                _ => tone,
            },
            texts: Texts::Bare,
        };
        self.picture.panels.push(keyed_panel(title, graph, &style));
        Some(inner)
    }

    /// Notes the tests of the part with this number, and returns its title.
    fn announce(&mut self, number: &str, keyword: &str, written: &[Clause]) -> String {
        let is_told = |clause: &&Clause| is_test(clause) || matches!(clause, Clause::Merge(..));
        let told = lines(written.iter().filter(is_told));
        let remark = if told.is_empty() { "" } else { " (see below)" };
        self.picture
            .notes
            .extend(told.iter().map(|line| format!("in {number}: {line}")));
        format!("{number} {keyword}{remark}")
    }

    /// Adds the conditions and blocks of `body`, whose numbers start with `prefix`. `None` if its encoding has other
    /// ones than are written. A rule has a bounded number of them, so this ends.
    fn add_nested(&mut self, body: Body<'_>, scope: &Scope<'_>, prefix: &str) -> Option<()> {
        let [written, encoded] =
            [body.written, body.encoded].map(|own| own.iter().filter(is_nested).collect_vec());
        if written.len() != encoded.len() {
            return None;
        }
        for (index, pair) in written.into_iter().zip(encoded).enumerate() {
            let number = format!("{prefix}{}", index + 1);
            let (written, encoded, inner) = match pair {
                (Clause::Forbid(_, written), Clause::Forbid(items, encoded)) => {
                    let title = self.announce(&number, "forbid", written);
                    (
                        written,
                        encoded,
                        self.add_pattern(items, scope, &title, Tone::Forbidden)?,
                    )
                }
                (Clause::Require(_, written), Clause::Require(items, encoded)) => {
                    let title = self.announce(&number, "require", written);
                    (
                        written,
                        encoded,
                        self.add_pattern(items, scope, &title, Tone::Required)?,
                    )
                }
                (Clause::Block(quantifier, written), Clause::Block(other, encoded))
                    if quantifier == other =>
                {
                    let title = self.announce(&number, keyword(*quantifier), written);
                    let inner = scope.in_block(encoded);
                    self.add_span(inner.span(encoded)?.each_ref(), &format!("{title}: "))?;
                    (written, encoded, inner)
                }
                _ => return None,
            };
            // A test that only the encoding has would be missing from the picture.
            let tests = |clauses: &[Clause]| clauses.iter().filter(is_test).count();
            if tests(encoded) > tests(written) {
                return None;
            }
            self.add_nested(Body { written, encoded }, &inner, &format!("{number}."))?;
        }
        Some(())
    }
}

/// `written` are the clauses that the file has for `schema`.
fn of_rule(
    schema: &RuleSchema,
    written: &[Clause],
    encoding: Option<&Encoding>,
) -> Option<Picture> {
    let rule = schema.outline(|value| Value::Text(show_expr(value, 0).into()));
    let legs = [rule.left(), rule.right()];
    let picture = Picture {
        columns: COLUMNS,
        places: Places::Shared,
        ..Picture::row(Vec::new(), &[])
    };
    let mut plain = Sheet { encoding, picture };
    plain.add_span(legs, "")?;

    let mut full = plain.clone();
    full.picture.notes = lines(written.iter().filter(is_test));
    let body = Body {
        written,
        encoded: schema.clauses(),
    };
    let edges = schema
        .variants()
        .iter()
        .take(1)
        .flat_map(|variant| variant.edges().iter());
    let symmetric = edges
        .filter(|edge| edge.is_symmetric)
        .map(|edge| edge.label.clone())
        .collect_vec();
    let scope = Scope::of_rule(&symmetric, body.encoded, legs.map(|leg| leg.codomain()));
    if full.add_nested(body, &scope, "").is_some() {
        return Some(full.picture);
    }
    plain.picture.notes = lines(written.iter().filter(|own| is_nested(own) || is_test(own)));
    Some(plain.picture)
}

impl Picture {
    /// A rule of a grammar, as `L ← K → R` with its conditions and blocks drawn below. Its tests are text.
    pub fn schema(schema: &RuleSchema) -> Self {
        of_rule(schema, schema.clauses(), None).expect("only an encoding can refuse a graph")
    }

    /// The same for the rule with this index in a grammar over a schema, if there is one. A rule with wildcards is
    /// drawn for the first choice of sorts, and a note says so.
    pub fn schema_rule(grammar: &SchemaGrammar, index: usize) -> Option<Self> {
        let encoded = grammar.encoded().rules().get(index)?;
        let clauses = &grammar.rules()[index].1;
        let mut picture = of_rule(encoded, clauses, Some(grammar.encoding()))?;
        if let Some(first) = encoded.variants().first().filter(|_| has_wildcard(clauses)) {
            picture
                .notes
                .push(format!("one choice for its wildcards: {}", first.name()));
        }
        Some(picture)
    }
}

fn has_wildcard(clauses: &[Clause]) -> bool {
    let among = |items: &[Item]| items.iter().any(|item| item.is_wildcard);
    clauses.iter().any(|clause| match clause {
        Clause::Keep(items) | Clause::Delete(items) => among(items),
        Clause::Forbid(items, inner) | Clause::Require(items, inner) => {
            among(items) || has_wildcard(inner)
        }
        Clause::Block(_, inner) => has_wildcard(inner),
        _ => false,
    })
}
