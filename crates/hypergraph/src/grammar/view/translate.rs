//! From formulas on any values to terms on integers. What may not be on integers becomes opaque.

use dpo_category::Morphism as _;
use itertools::Itertools;

use super::{Operation, Pattern, RuleView, Slot, Term, Test, View};
use crate::grammar::formula::{Formula, Guard, Probe};
use crate::grammar::instance::{Part, inclusion};
use crate::grammar::schema::{self, Check, EdgePattern, Polarity};
use crate::grammar::{Cause, Function, Operator, Path, RuleSchema};
use crate::{Name, Value, ValueType};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Integer,
    /// An integer or a string, for all that the grammar shows.
    Undeclared,
    Other,
}

/// Which operands an operation takes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Domain {
    Numbers,
    NumbersOrStrings,
}

pub(super) struct Translator<'a> {
    view: &'a View<'a>,
    pub(super) constants: Vec<Value>,
    pub(super) assumes_integers: bool,
    has_reals: bool,
    has_strings: bool,
    /// For each variable of the present rule.
    kinds: Vec<Kind>,
}

fn apply(operation: Operation, arguments: impl Into<Vec<Term>>) -> Term {
    let arguments = arguments.into();
    if arguments.contains(&Term::Unknown) {
        Term::Unknown
    } else {
        Term::Apply(operation, arguments)
    }
}

fn opaque(name: impl std::fmt::Debug, arguments: impl Into<Vec<Term>>) -> Term {
    apply(Operation::Opaque(format!("{name:?}").into()), arguments)
}

fn negated(term: Term) -> Term {
    apply(Operation::Subtract, [Term::Integer(0), term])
}

fn not(test: Test) -> Test {
    Test::Not(Box::new(test))
}

fn compared(test: fn(Term, Term) -> Test, one: Term, other: Term) -> Test {
    if one == Term::Unknown || other == Term::Unknown {
        Test::Unknown
    } else {
        test(one, other)
    }
}

/// The labels of a path such as `(a | b)+`.
fn walk_labels(path: &Path) -> Option<Vec<Name>> {
    let Path::Repeat(inner) = path else {
        return None;
    };
    let label = |part: &Path| match part {
        Path::Edge(label, values) if values.is_empty() => Some(label.clone()),
        _ => None,
    };
    match &**inner {
        Path::Choice(parts) => parts.iter().map(label).collect(),
        part => Some(vec![label(part)?]),
    }
}

impl<'a> Translator<'a> {
    pub(super) fn new(view: &'a View<'a>) -> Self {
        let mut translator = Self {
            view,
            constants: Vec::new(),
            assumes_integers: false,
            has_reals: false,
            has_strings: false,
            kinds: Vec::new(),
        };
        for (_, graph) in view.grammar.graphs() {
            for value in graph.edges().flat_map(|edge| edge.values) {
                translator.notice(value);
            }
        }
        translator
    }

    fn notice(&mut self, value: &Value) {
        self.has_reals |= value
            .items()
            .iter()
            .any(|item| matches!(item, Value::Real(_)));
        self.has_strings |= value
            .items()
            .iter()
            .any(|item| matches!(item, Value::Text(_)));
    }

    pub(super) fn all(&mut self, rules: &[RuleSchema]) -> Result<Vec<RuleView>, String> {
        rules
            .iter()
            .map(|rule| {
                self.rule(rule)
                    .map_err(|cause| rule.error(cause).to_string())
            })
            .collect()
    }

    fn erased(view: &View<'_>, edge: &EdgePattern) -> Result<Vec<Value>, Cause> {
        let value = |(place, formula): (usize, &Formula)| match formula {
            Formula::Constant(value) if !view.is_open(&edge.label, place) => value.clone(),
            _ => Value::Int(0),
        };
        Ok(edge.values.iter().enumerate().map(value).collect())
    }

    fn rule(&mut self, rule: &RuleSchema) -> Result<RuleView, Cause> {
        self.kinds = vec![Kind::Other; rule.variables.len()];
        let span = rule.span(&|edge| Self::erased(self.view, edge))?;
        let left = self.pattern(rule, &Part::default(), &rule.left)?;
        let origins = span.right().edges().preimages();
        let new_edges = origins.iter().positions(Option::is_none).collect_vec();
        let mut created = Vec::new();
        if new_edges.len() == rule.new_edges.len() {
            for (edge, own) in new_edges.into_iter().zip(rule.new_edges.clone()) {
                created.extend(self.slots(edge, &rule.edges[own]));
            }
        } else {
            // A merge has made some of them one.
            for edge in new_edges {
                let places = 0..span.right().codomain().edge(edge).values.len();
                created.extend(places.map(|place| ((edge, place), Term::Unknown)));
            }
        }
        Ok(RuleView {
            name: rule.name.clone(),
            span,
            left,
            created,
        })
    }

    fn slots(&mut self, number: usize, edge: &EdgePattern) -> Vec<(Slot, Term)> {
        let mut slots = Vec::new();
        for (place, formula) in edge.values.iter().enumerate() {
            let (term, _) = self.term(formula);
            if self.view.is_open(&edge.label, place) {
                slots.push(((number, place), term));
            }
        }
        slots
    }

    fn pattern(
        &mut self,
        rule: &RuleSchema,
        outer: &Part,
        pattern: &schema::Pattern,
    ) -> Result<Pattern, Cause> {
        let mut values = Vec::new();
        for (number, edge) in (outer.edges.len()..).zip(&rule.edges[pattern.edges.clone()]) {
            for (place, formula) in edge.values.iter().enumerate() {
                if let Formula::Variable(variable) = formula
                    && pattern.variables.contains(variable)
                {
                    self.kinds[*variable] = match self.view.value_type(&edge.label, place) {
                        Some(ValueType::Int) => Kind::Integer,
                        None if !self.has_reals => Kind::Undeclared,
                        _ => Kind::Other,
                    };
                }
            }
            values.extend(self.slots(number, edge));
        }
        let part = outer.with(pattern);
        let mut tests = Vec::new();
        for check in &pattern.checks {
            tests.push(match check {
                Check::Guard(guard) => self.test(guard, &part),
                Check::Extension(polarity, inner) => {
                    let graph =
                        |part: &Part| rule.plain(part, &|edge| Self::erased(self.view, edge));
                    let along = inclusion(&graph(&part)?, &graph(&part.with(inner))?)?;
                    let exists = Test::Exists(along, Box::new(self.pattern(rule, &part, inner)?));
                    if *polarity == Polarity::Require {
                        exists
                    } else {
                        not(exists)
                    }
                }
            });
        }
        Ok(Pattern { values, tests })
    }

    /// The two terms, and whether an operation on them is one on integers unless it fails.
    fn operands(&mut self, one: &Formula, other: &Formula, domain: Domain) -> ([Term; 2], bool) {
        let one = self.term(one);
        let other = self.term(other);
        let kinds = [one.1, other.1];
        let may_be_strings = domain == Domain::NumbersOrStrings
            && self.has_strings
            && !kinds.contains(&Kind::Integer);
        let are_integers = !kinds.contains(&Kind::Other) && !may_be_strings;
        self.assumes_integers |= are_integers && kinds.contains(&Kind::Undeclared);
        ([one.0, other.0], are_integers)
    }

    fn term(&mut self, formula: &Formula) -> (Term, Kind) {
        match formula {
            Formula::Constant(value) => self.constant(value),
            Formula::Variable(variable) => (Term::Variable(*variable), self.kinds[*variable]),
            Formula::Arithmetic(operator, operands) => {
                let (operation, domain) = match operator {
                    Operator::Add => (Operation::Add, Domain::NumbersOrStrings),
                    Operator::Subtract => (Operation::Subtract, Domain::Numbers),
                    Operator::Multiply => (Operation::Multiply, Domain::Numbers),
                    Operator::Divide => (Operation::Divide, Domain::Numbers),
                    Operator::Remainder => (Operation::Remainder, Domain::Numbers),
                    _ => {
                        return (
                            opaque(
                                operator,
                                operands.each_ref().map(|operand| self.term(operand).0),
                            ),
                            Kind::Other,
                        );
                    }
                };
                match self.operands(&operands[0], &operands[1], domain) {
                    (terms, true) => (apply(operation, terms), Kind::Integer),
                    (terms, false) => (opaque(operator, terms), Kind::Other),
                }
            }
            Formula::Call(function, arguments) => self.call(*function, arguments),
            Formula::If(_, branches) if formula.is_pure() => {
                let kinds = branches.each_ref().map(|branch| self.term(branch).1);
                let variables = formula
                    .variables()
                    .into_iter()
                    .map(Term::Variable)
                    .collect_vec();
                (
                    opaque(formula, variables),
                    if kinds == [Kind::Integer; 2] {
                        Kind::Integer
                    } else {
                        Kind::Other
                    },
                )
            }
            Formula::If(..) | Formula::Node(_) | Formula::Probe(_) => (Term::Unknown, Kind::Other),
        }
    }

    fn constant(&mut self, value: &Value) -> (Term, Kind) {
        self.notice(value);
        let index = self
            .constants
            .iter()
            .position(|old| old == value)
            .unwrap_or(self.constants.len());
        if index == self.constants.len() {
            self.constants.push(value.clone());
        }
        match value {
            Value::Int(number) => (Term::Integer(*number), Kind::Integer),
            _ => (Term::Constant(index), Kind::Other),
        }
    }

    fn call(&mut self, function: Function, arguments: &[Formula]) -> (Term, Kind) {
        self.has_reals |= function == Function::Real;
        self.has_strings |= matches!(function, Function::String | Function::Substring);
        let (terms, are_integers) = match (function, arguments) {
            (Function::Min | Function::Max, [one, other]) => {
                self.operands(one, other, Domain::NumbersOrStrings)
            }
            (Function::Abs, [only])
                if matches!(only, Formula::Variable(_) | Formula::Arithmetic(..)) =>
            {
                let (term, kind) = self.term(only);
                self.assumes_integers |= kind == Kind::Undeclared;
                ([term.clone(), negated(term)], kind != Kind::Other)
            }
            _ => {
                let terms = arguments
                    .iter()
                    .map(|argument| self.term(argument).0)
                    .collect_vec();
                let is_integer = matches!(
                    function,
                    Function::Int | Function::Length | Function::Letters
                );
                return (
                    opaque(function, terms),
                    if is_integer {
                        Kind::Integer
                    } else {
                        Kind::Other
                    },
                );
            }
        };
        match function {
            _ if !are_integers => (opaque(function, terms), Kind::Other),
            Function::Min => (
                negated(apply(Operation::Max, terms.map(negated))),
                Kind::Integer,
            ),
            _ => (apply(Operation::Max, terms), Kind::Integer),
        }
    }

    fn less(&mut self, one: &Formula, other: &Formula) -> Test {
        match self.operands(one, other, Domain::NumbersOrStrings) {
            ([one, other], true) => compared(Test::Less, one, other),
            (terms, false) => {
                compared(Test::Equal, opaque(Operator::Less, terms), Term::Integer(1))
            }
        }
    }

    fn test(&mut self, guard: &Guard, part: &Part) -> Test {
        let number = |node: &usize| {
            part.nodes
                .iter()
                .position(|own| own == node)
                .expect("a guard reads bound nodes")
        };
        match guard {
            Guard::SameNode(one, other) => Test::SameNode(number(one), number(other)),
            Guard::Not(inner) => not(self.test(inner, part)),
            Guard::All(parts) => Test::All(parts.iter().map(|own| self.test(own, part)).collect()),
            Guard::Any(parts) => not(Test::All(
                parts.iter().map(|own| not(self.test(own, part))).collect(),
            )),
            Guard::Compare(Operator::Less, [one, other])
            | Guard::Compare(Operator::Greater, [other, one]) => self.less(one, other),
            Guard::Compare(Operator::GreaterOrEqual, [one, other])
            | Guard::Compare(Operator::LessOrEqual, [other, one]) => not(self.less(one, other)),
            Guard::Compare(operator, [one, other]) => {
                let equal = compared(Test::Equal, self.term(one).0, self.term(other).0);
                if *operator == Operator::Equal {
                    equal
                } else {
                    not(equal)
                }
            }
            Guard::Holds(Formula::Probe(Probe::Path(path, ends))) => walk_labels(&path.0)
                .map_or(Test::Unknown, |labels| {
                    Test::Walk(labels, ends.each_ref().map(number))
                }),
            Guard::Holds(formula) => compared(
                Test::Equal,
                self.term(formula).0,
                self.constant(&Value::Bool(true)).0,
            ),
            Guard::HasType(formula, wanted) => compared(
                Test::Equal,
                opaque(wanted, [self.term(formula).0]),
                Term::Integer(1),
            ),
        }
    }
}
