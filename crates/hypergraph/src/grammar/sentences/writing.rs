//! From sentences back to clauses.

use std::cell::Cell;
use std::collections::BTreeMap;

use dpo_category::MatchKind;
use itertools::Itertools;

use super::cases::{Splitting, has_unwritable_edge};
use super::facts::Facts;
use super::parallel::Counting;
use super::parts::{Part, Rewriter};
use super::simplify::FUEL;
use super::{Direction, Edge, Logic, Node, Pattern, Sentence, Term};
use crate::grammar::lowered::{Arithmetic, Comparison};
use crate::{Clause, Expr, Function, Gap, Item, Name, Operator, Unsupported};

impl Logic<'_> {
    /// The clauses `forbid`, `require` and `when` that say what `sentence` says, under the grammar's kind of matching.
    ///
    /// They are to stand where `scope` is matched, whose nodes and variables must have different names. Its tests are taken to
    /// hold. With [`Pattern::default`] they are a named condition. Over a schema they speak of the encoding.
    ///
    /// # Errors
    ///
    /// If a part of the sentence is still [vague](Sentence::Vague) once it is simplified, or no clause can say it.
    pub fn clauses(
        &self,
        scope: &Pattern,
        sentence: &Sentence,
    ) -> Result<Vec<Clause>, Unsupported> {
        let clauses = Writer::at(self, scope).clauses(&self.writable(scope, sentence)?);
        clauses.map_err(Gap::anywhere)
    }

    /// The expression that gives the value of `term`, to stand where `scope` is matched.
    pub(crate) fn expression(&self, scope: &Pattern, term: &Term) -> Result<Expr, Unsupported> {
        let fuel = Cell::new(FUEL);
        let facts = self.facts_at(scope, &fuel);
        let mut term = facts.term(term);
        let splitting = Splitting {
            facts: &facts,
            tried: &Cell::new(0),
            heeds_supersorts: false,
        };
        if self.grammar.matching() == MatchKind::Injective {
            term = AllDifferent.term(&splitting.term(&term));
        } else {
            let counting = Counting {
                logic: self,
                around: scope.edges.clone(),
            };
            term = splitting.term(&facts.term(&counting.term(&term)));
        }
        if let Some(cause) = Part::Term(&term).vagueness() {
            return Err(cause.clone());
        }
        Writer::at(self, scope).value(&term).map_err(Gap::anywhere)
    }

    /// What is known where `scope` is matched.
    fn facts_at<'a>(&'a self, scope: &Pattern, fuel: &'a Cell<usize>) -> Facts<'a> {
        let mut facts = Facts::none(self, fuel).within(scope);
        if self.grammar.matching() == MatchKind::Injective {
            facts.assume(&self.all_differ(&Pattern::default(), scope));
        }
        facts
    }

    /// `sentence`, with only such patterns and tests as the grammar's kind of matching has.
    fn writable(&self, scope: &Pattern, sentence: &Sentence) -> Result<Sentence, Unsupported> {
        let fuel = Cell::new(FUEL);
        let facts = self.facts_at(scope, &fuel);
        let is_injective = self.grammar.matching() == MatchKind::Injective;
        let mut sentence = exact(facts.shortest(sentence))?;
        if !is_injective {
            let around = scope.edges.clone();
            sentence = exact(
                facts.shortest(
                    &Counting {
                        logic: self,
                        around,
                    }
                    .sentence(&sentence),
                ),
            )?;
        }
        let split = |heeds_supersorts| {
            fuel.set(FUEL);
            let splitting = Splitting {
                facts: &facts,
                tried: &Cell::new(0),
                heeds_supersorts,
            };
            exact(splitting.sentence(&sentence))
        };
        let mut sentence = match split(false)? {
            first if has_unwritable_edge(self, &first) => split(true)?,
            first => first,
        };
        if is_injective {
            sentence = AllDifferent.sentence(&sentence);
        }
        Ok(sentence)
    }

    /// A name that is like `wanted`, and that neither is taken nor means something in the grammar.
    pub(crate) fn free_name(
        &self,
        wanted: &Name,
        otherwise: &str,
        is_taken: impl Fn(&str) -> bool,
    ) -> Name {
        // The encoding of a schema names what the user has not, as in `road#0.source`.
        let last = wanted.rsplit('.').next().unwrap_or_default();
        let stem = last
            .split(['#', '\''])
            .next()
            .filter(|own| !matches!(*own, "" | "_"))
            .unwrap_or(otherwise);
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        let grammar = self.grammar;
        let is_free = |name: &String| {
            !is_taken(name)
                && !grammar.conditions().iter().any(|own| own.name() == name)
                && !grammar.constants().iter().any(|(own, _)| **own == **name)
        };
        let name = [stem.to_owned()].into_iter().chain(numbered).find(is_free);
        name.unwrap_or_default().into()
    }

    /// Whether `edges` introduce `node`, and tell its sort.
    pub(crate) fn follows_from(&self, node: &Node, edges: &[Edge]) -> bool {
        let signature = self.grammar.signature();
        let tells = |edge: &Edge, place: usize| match signature.is_untyped() {
            true => node.sort.is_empty(),
            false => (self.shapes().iter().filter(|shape| shape.has_form_of(edge)))
                .all(|shape| shape.sorts[place] == node.sort),
        };
        let mut edges = edges.iter();
        self.roles().subsorts.is_flat()
            && edges.any(|edge| {
                edge.ends
                    .iter()
                    .positions(|end| end == node)
                    .any(|place| tells(edge, place))
            })
    }
}

fn exact(sentence: Sentence) -> Result<Sentence, Unsupported> {
    match sentence.vagueness() {
        Some(cause) => Err(cause.clone()),
        None => Ok(sentence),
    }
}

/// Leaves out what injective matching says anyway.
struct AllDifferent;

impl Rewriter for AllDifferent {
    fn sentence(&self, sentence: &Sentence) -> Sentence {
        match sentence {
            Sentence::SameNode(one, other) => (one == other).into(),
            Sentence::SameEdge(one, other) => (one == other).into(),
            _ => self.within_sentence(sentence),
        }
    }
}

/// Whether computing `sentence` may fail, other than by an overflow.
fn may_fail(sentence: &Sentence) -> bool {
    Part::Sentence(sentence).within().any(|part| match part {
        Part::Sentence(Sentence::Compare(comparison, sides)) => {
            !matches!(comparison, Comparison::Equal | Comparison::NotEqual)
                && !sides.iter().all(Term::is_integer)
        }
        Part::Term(term @ Term::Arithmetic(operator, _)) => {
            !(term.is_integer()
                && matches!(
                    operator,
                    Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply
                ))
        }
        Part::Term(term @ (Term::Call(..) | Term::Fold(..))) => term.counted().is_none(),
        _ => false,
    })
}

/// Whether it is as well an expression. There an error counts even if a later part would have decided.
fn fits_an_expression(sentence: &Sentence) -> bool {
    match sentence {
        Sentence::All(parts) | Sentence::Any(parts) => {
            parts.iter().all(fits_an_expression) && !parts.iter().rev().skip(1).any(may_fail)
        }
        Sentence::Not(inner) => fits_an_expression(inner),
        Sentence::Exists(_) => false,
        _ => true,
    }
}

#[derive(Clone)]
struct Writer<'a> {
    logic: &'a Logic<'a>,
    /// The names of the nodes and variables that are bound.
    names: BTreeMap<usize, Name>,
}

impl<'a> Writer<'a> {
    fn at(logic: &'a Logic<'a>, scope: &Pattern) -> Self {
        let nodes = scope.nodes.iter().map(|node| (node.id, node.name.clone()));
        let variables = scope.variables.iter().map(|own| (own.id, own.name.clone()));
        let names = nodes.chain(variables).collect();
        Self { logic, names }
    }

    fn clauses(&self, sentence: &Sentence) -> Result<Vec<Clause>, Gap> {
        let parts = sentence.clone().conjuncts();
        let mut clauses: Vec<Clause> = parts.iter().map(|part| self.clause(part)).try_collect()?;
        clauses.sort_by_key(|clause| !matches!(clause, Clause::When(_)));
        Ok(clauses)
    }

    fn clause(&self, sentence: &Sentence) -> Result<Clause, Gap> {
        if let Sentence::Exists(pattern) = sentence {
            let (items, inner) = self.clone().enter(pattern, None)?;
            Ok(Clause::Require(items, inner))
        } else if let Some(pattern) = sentence.forbidden() {
            let (items, inner) = self.clone().enter(pattern, None)?;
            Ok(Clause::Forbid(items, inner))
        } else if fits_an_expression(sentence) {
            Ok(Clause::When(self.test(sentence)?))
        } else {
            Ok(Clause::Forbid(
                Vec::new(),
                self.clauses(&!sentence.clone())?,
            ))
        }
    }

    /// The items and the clauses of `pattern`, at whose matches `value` may be read. Afterwards it stands within the pattern.
    fn enter(
        &mut self,
        pattern: &Pattern,
        value: Option<&Term>,
    ) -> Result<(Vec<Item>, Vec<Clause>), Gap> {
        for node in &pattern.nodes {
            self.add_name(node.id, &node.name, "v");
        }
        let edges = pattern.edges.iter().map(Part::Edge);
        let parts = edges
            .chain(pattern.tests.iter().map(Part::Sentence))
            .chain(value.map(Part::Term));
        let parts = parts.flat_map(Part::within).collect_vec();
        for variable in &pattern.variables {
            let is_use = |part: &&Part<'_>| matches!(part, Part::Term(Term::Variable(own)) if own == variable);
            if parts.iter().filter(is_use).count() > 1 {
                self.add_name(variable.id, &variable.name, "n");
            }
        }
        let listed = pattern
            .nodes
            .iter()
            .filter(|node| !self.logic.follows_from(node, &pattern.edges));
        let nodes = listed.map(|node| Ok(crate::node(self.name(node)).of_sort(node.sort.clone())));
        let items = nodes.chain(pattern.edges.iter().map(|edge| self.edge(edge)));
        Ok((
            items.try_collect()?,
            self.clauses(&Sentence::All(pattern.tests.clone()))?,
        ))
    }

    /// Gives a name that is like `wanted`, and that nothing else here has.
    fn add_name(&mut self, id: usize, wanted: &Name, otherwise: &str) {
        let is_taken = |name: &str| self.names.values().any(|own| **own == *name);
        let name = self.logic.free_name(wanted, otherwise, is_taken);
        self.names.insert(id, name);
    }

    fn name(&self, node: &Node) -> Name {
        self.names.get(&node.id).unwrap_or(&node.name).clone()
    }

    fn edge(&self, edge: &Edge) -> Result<Item, Gap> {
        let names = |ends: &[Node]| ends.iter().map(|end| self.name(end)).collect_vec();
        let (sources, targets) = edge.ends.split_at(edge.sources);
        let mut item = crate::edge(edge.label.clone(), names(sources), names(targets));
        item.values = edge
            .values
            .iter()
            .map(|value| self.value(value))
            .try_collect()?;
        Ok(item)
    }

    fn test(&self, sentence: &Sentence) -> Result<Expr, Gap> {
        let node = |node: &Node| Expr::Name(self.name(node));
        let joined = |parts: &[Sentence], operator: Operator| {
            let parts: Vec<Expr> = parts.iter().map(|part| self.test(part)).try_collect()?;
            let whole = parts
                .into_iter()
                .reduce(|left, right| Expr::binary(left, operator, right));
            Ok(whole.unwrap_or(Expr::Truth(operator == Operator::And)))
        };
        let count = |pattern: &Pattern, operator| {
            Ok(Expr::binary(
                self.value(&Term::count(pattern.clone()))?,
                operator,
                0,
            ))
        };
        Ok(match sentence {
            Sentence::All(parts) => joined(parts, Operator::And)?,
            Sentence::Any(parts) => joined(parts, Operator::Or)?,
            Sentence::Not(inner) => match &**inner {
                Sentence::SameNode(one, other) => {
                    Expr::binary(node(one), Operator::NotEqual, node(other))
                }
                Sentence::Exists(pattern) => count(pattern, Operator::Equal)?,
                _ => Expr::Not(Box::new(self.test(inner)?)),
            },
            Sentence::Exists(pattern) => count(pattern, Operator::Greater)?,
            Sentence::SameNode(one, other) => Expr::binary(node(one), Operator::Equal, node(other)),
            Sentence::Is(own, sort) => {
                Expr::Call(Function::Is, vec![node(own), Expr::Name(sort.clone())])
            }
            Sentence::Compare(comparison, sides) => Expr::binary(
                self.value(&sides[0])?,
                comparing(*comparison),
                self.value(&sides[1])?,
            ),
            Sentence::HasType(term, wanted) => Expr::Call(
                Function::Is,
                vec![self.value(term)?, Expr::Name(wanted.to_string().into())],
            ),
            Sentence::Walk(path, [from, to]) => {
                Expr::Path(Box::new(path.clone()), self.name(from), self.name(to))
            }
            Sentence::SameEdge(..) => return Err(Gap::ParallelEdges),
            Sentence::Vague(_) => unreachable!("a vague sentence is refused before it is written"),
        })
    }

    fn value(&self, term: &Term) -> Result<Expr, Gap> {
        let of_node =
            |function, node: &Node| Expr::Call(function, vec![Expr::Name(self.name(node))]);
        Ok(match term {
            Term::Constant(value) => Expr::Value(value.clone()),
            Term::Variable(variable) => {
                let name = self.names.get(&variable.id).filter(|name| !name.is_empty());
                Expr::Name(name.cloned().unwrap_or_else(|| "_".into()))
            }
            Term::Arithmetic(operator, parts) => Expr::binary(
                self.value(&parts[0])?,
                computing(*operator),
                self.value(&parts[1])?,
            ),
            Term::Call(builtin, parts) => {
                let function = Function::all().find(|own| own.name() == builtin.name());
                let parts = parts.iter().map(|part| self.value(part)).try_collect()?;
                Expr::Call(function.expect("each builtin is a function"), parts)
            }
            Term::If(test, branches) => {
                let [then, otherwise] = [self.value(&branches[0])?, self.value(&branches[1])?];
                Expr::Call(Function::If, vec![self.test(test)?, then, otherwise])
            }
            Term::Degree(Direction::In, node) => of_node(Function::Indegree, node),
            Term::Degree(Direction::Out, node) => of_node(Function::Outdegree, node),
            Term::Sort(node) => of_node(Function::Sort, node),
            Term::Fold(fold, value, pattern) => {
                let mut within = self.clone();
                let (items, inner) = within.enter(pattern, Some(value))?;
                Expr::Fold(*fold, Box::new(within.value(value)?), items, inner)
            }
            Term::Vague(_) => unreachable!("a vague sentence is refused before it is written"),
        })
    }
}

fn comparing(comparison: Comparison) -> Operator {
    match comparison {
        Comparison::Equal => Operator::Equal,
        Comparison::NotEqual => Operator::NotEqual,
        Comparison::Less => Operator::Less,
        Comparison::LessOrEqual => Operator::LessOrEqual,
        Comparison::Greater => Operator::Greater,
        Comparison::GreaterOrEqual => Operator::GreaterOrEqual,
    }
}

fn computing(operator: Arithmetic) -> Operator {
    match operator {
        Arithmetic::Add => Operator::Add,
        Arithmetic::Subtract => Operator::Subtract,
        Arithmetic::Multiply => Operator::Multiply,
        // Only a rate has a quotient, and no sentence reads one.
        Arithmetic::Divide | Arithmetic::Quotient => Operator::Divide,
        Arithmetic::Remainder => Operator::Remainder,
        Arithmetic::Join => Operator::Join,
    }
}
