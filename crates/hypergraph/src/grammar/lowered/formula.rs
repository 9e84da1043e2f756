//! Expressions with their names resolved, and their evaluation.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{
    Arithmetic, Automaton, Builtin, Cause, Comparison, Number, RuleEdge, RuleNode, ValueFault,
    Variable,
};
use crate::grammar::syntax::Path;
use crate::{Name, Value, ValueType};

/// New numbers for the nodes and the variables of a rule.
pub(crate) trait Renaming {
    fn node(&self, node: RuleNode) -> RuleNode;
    fn variable(&self, variable: Variable) -> Variable;
}

/// What an expression is evaluated in: a match, and the graph around it.
pub(crate) trait Scene {
    fn value(&self, variable: Variable) -> &Value;
    /// A number that tells the image of `node` from all other nodes.
    fn image(&self, node: RuleNode) -> usize;
    fn answer(&mut self, probe: &Probe) -> Result<Value, Cause>;
}

/// The scene of a formula that [reads only variables](Formula::is_pure).
struct Variables<'a>(&'a [Value]);

impl Scene for Variables<'_> {
    #[inline]
    fn value(&self, variable: Variable) -> &Value {
        &self.0[variable.index()]
    }

    fn image(&self, _: RuleNode) -> usize {
        unreachable!("the formula reads only variables")
    }

    fn answer(&mut self, _: &Probe) -> Result<Value, Cause> {
        unreachable!("the formula reads only variables")
    }
}

/// A question about the graph.
#[derive(Clone, Debug, PartialEq)]
pub enum Probe {
    /// `indegree`.
    Indegree(RuleNode),
    /// `outdegree`.
    Outdegree(RuleNode),
    /// The name of the node's sort.
    Sort(RuleNode),
    /// Whether the node has this sort or one below it.
    Is(RuleNode, Name),
    /// Whether such a walk leads from the first node to the second.
    Path(Arc<(Path, Automaton)>, [RuleNode; 2]),
    /// The rule's aggregate with this index.
    Aggregate(usize),
    /// Whether the rule can be applied so that no edge dangles from its blocks, and its merges can spread.
    Glues,
    /// Whether the edges have one image.
    SameEdge([RuleEdge; 2]),
    /// Whether no match of the rule's [contenders](super::Variant::contenders) has a lower cost.
    Least,
}

impl Probe {
    /// Whether it takes a search for a pattern.
    pub(crate) fn searches(&self) -> bool {
        matches!(self, Self::Aggregate(_) | Self::Glues | Self::Least)
    }
}

/// An expression that gives a value.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    /// A value.
    Constant(Value),
    /// The value of a variable.
    Variable(Variable),
    /// Stands for the image of a node, where matches are compared.
    Node(RuleNode),
    /// An operator on two values.
    Arithmetic(Arithmetic, Box<[Self; 2]>),
    /// A function of values.
    Call(Builtin, Vec<Self>),
    /// The first formula if the guard holds, and else the second.
    If(Box<Guard>, Box<[Self; 2]>),
    /// The graph's answer.
    Probe(Probe),
}

/// An expression that gives a truth value.
#[derive(Clone, Debug, PartialEq)]
pub enum Guard {
    /// The formula must give a truth value.
    Holds(Formula),
    /// The nodes have one image.
    SameNode(RuleNode, RuleNode),
    /// The value has this type.
    HasType(Formula, ValueType),
    /// The values compare so.
    Compare(Comparison, [Formula; 2]),
    /// The opposite.
    Not(Box<Self>),
    /// The first that is false decides.
    All(Vec<Self>),
    /// The first that is true decides.
    Any(Vec<Self>),
}

/// What an expression reads.
#[derive(Debug, Default)]
pub struct Reads<'a> {
    /// The nodes whose images it looks at.
    pub nodes: Vec<RuleNode>,
    /// Its variables.
    pub variables: Vec<Variable>,
    /// Its questions about the graph.
    pub probes: Vec<&'a Probe>,
}

impl Formula {
    /// The value of a formula that [reads only variables](Self::is_pure).
    #[inline]
    pub(crate) fn evaluate(&self, values: &[Value]) -> Result<Value, Cause> {
        self.evaluate_in(&mut Variables(values))
    }

    /// Its value, if it reads nothing and does not end in an error.
    pub fn constant(&self) -> Option<Value> {
        let is_closed = self.is_pure() && self.variables().is_empty();
        is_closed.then(|| self.evaluate(&[]).ok())?
    }

    /// Its value for these values of all the rule's variables, if it reads nothing else and does not end in an error.
    pub fn value_at(&self, values: &[Value]) -> Option<Value> {
        self.is_pure().then(|| self.evaluate(values).ok())?
    }

    #[inline]
    pub(crate) fn evaluate_in(&self, scene: &mut impl Scene) -> Result<Value, Cause> {
        match self {
            Self::Constant(value) => Ok(value.clone()),
            Self::Variable(variable) => Ok(scene.value(*variable).clone()),
            compound => compound.compute(scene),
        }
    }

    /// Its value where that is stored already: of a constant, a variable, or one item of a variable's list.
    #[inline]
    fn stored<'a>(&'a self, scene: &'a impl Scene) -> Option<&'a Value> {
        match self {
            Self::Constant(value) => Some(value),
            Self::Variable(variable) => Some(scene.value(*variable)),
            Self::Call(Builtin::Slice, arguments) => {
                let [Self::Variable(list), from, to] = &arguments[..] else {
                    return None;
                };
                let items = scene.value(*list).items();
                let from = from.position(*list, items.len())?;
                items
                    .get(from)
                    .filter(|_| to.position(*list, items.len()) == Some(from + 1))
            }
            _ => None,
        }
    }

    /// The position in the variable `list` that it stands for, if it is a number or counts back from the length.
    #[inline]
    fn position(&self, list: Variable, length: usize) -> Option<usize> {
        match self {
            Self::Constant(Value::Int(position)) => usize::try_from(*position).ok(),
            Self::Arithmetic(Arithmetic::Subtract, operands) => match &**operands {
                [
                    Self::Call(Builtin::Length, of),
                    Self::Constant(Value::Int(back)),
                ] if matches!(of[..], [Self::Variable(own)] if own == list) => {
                    length.checked_sub(usize::try_from(*back).ok()?)
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// If it is `slice(variable, n, n + 1)` for a number `n`, the variable and `n`.
    pub(crate) fn as_item(&self) -> Option<(Variable, usize)> {
        let Self::Call(Builtin::Slice, arguments) = self else {
            return None;
        };
        match arguments[..] {
            [
                Self::Variable(list),
                Self::Constant(Value::Int(from)),
                Self::Constant(Value::Int(to)),
            ] if from.checked_add(1) == Some(to) => Some((list, usize::try_from(from).ok()?)),
            _ => None,
        }
    }

    fn compute(&self, scene: &mut impl Scene) -> Result<Value, Cause> {
        match self {
            Self::Constant(value) => Ok(value.clone()),
            Self::Variable(variable) => Ok(scene.value(*variable).clone()),
            Self::Node(node) => Ok(Value::Int(scene.image(*node) as i64)),
            Self::Arithmetic(operator, operands) => operator.apply(
                operands[0].evaluate_in(scene)?,
                operands[1].evaluate_in(scene)?,
            ),
            Self::Call(function, arguments) => {
                if let [only] = &arguments[..]
                    && let Some(value) = only.stored(scene)
                {
                    return function.apply(std::slice::from_ref(value));
                }
                if let Some(value) = self.stored(scene) {
                    return Ok(value.clone());
                }
                let mut values: SmallVec<[Value; 3]> = SmallVec::new();
                for argument in arguments {
                    values.push(argument.evaluate_in(scene)?);
                }
                function.apply(&values)
            }
            Self::If(test, branches) if test.holds(scene)? => branches[0].evaluate_in(scene),
            Self::If(_, branches) => branches[1].evaluate_in(scene),
            Self::Probe(probe) => scene.answer(probe),
        }
    }

    /// What it reads. Of an aggregate, that is only the probe.
    pub fn reads(&self) -> Reads<'_> {
        let mut reads = Reads::default();
        self.add_reads(&mut reads);
        reads
    }

    fn add_reads<'a>(&'a self, reads: &mut Reads<'a>) {
        match self {
            Self::Constant(_) => {}
            Self::Variable(variable) => reads.variables.push(*variable),
            Self::Node(node) => reads.nodes.push(*node),
            Self::Arithmetic(_, operands) => {
                operands.iter().for_each(|operand| operand.add_reads(reads))
            }
            Self::Call(_, arguments) => arguments
                .iter()
                .for_each(|argument| argument.add_reads(reads)),
            Self::If(test, branches) => {
                test.add_reads(reads);
                branches.iter().for_each(|branch| branch.add_reads(reads));
            }
            Self::Probe(probe) => {
                reads.probes.push(probe);
                match probe {
                    Probe::Indegree(node)
                    | Probe::Outdegree(node)
                    | Probe::Sort(node)
                    | Probe::Is(node, _) => reads.nodes.push(*node),
                    Probe::Path(_, ends) => reads.nodes.extend(ends),
                    Probe::Aggregate(_) | Probe::Glues | Probe::SameEdge(_) | Probe::Least => {}
                }
            }
        }
    }

    /// Whether it reads nothing but variables.
    pub fn is_pure(&self) -> bool {
        let reads = self.reads();
        reads.nodes.is_empty() && reads.probes.is_empty()
    }

    pub(crate) fn variables(&self) -> Vec<Variable> {
        self.reads().variables
    }

    pub(crate) fn renamed(&self, names: &impl Renaming) -> Self {
        let both = |parts: &[Self; 2]| Box::new(parts.each_ref().map(|part| part.renamed(names)));
        match self {
            Self::Constant(_) => self.clone(),
            Self::Variable(variable) => Self::Variable(names.variable(*variable)),
            Self::Node(node) => Self::Node(names.node(*node)),
            Self::Arithmetic(operator, operands) => Self::Arithmetic(*operator, both(operands)),
            Self::Call(function, arguments) => Self::Call(
                *function,
                arguments
                    .iter()
                    .map(|argument| argument.renamed(names))
                    .collect(),
            ),
            Self::If(test, branches) => Self::If(Box::new(test.renamed(names)), both(branches)),
            Self::Probe(probe) => Self::Probe(match probe {
                Probe::Indegree(node) => Probe::Indegree(names.node(*node)),
                Probe::Outdegree(node) => Probe::Outdegree(names.node(*node)),
                Probe::Sort(node) => Probe::Sort(names.node(*node)),
                Probe::Is(node, sort) => Probe::Is(names.node(*node), sort.clone()),
                Probe::Path(path, ends) => {
                    Probe::Path(Arc::clone(path), ends.map(|node| names.node(node)))
                }
                Probe::Aggregate(_) | Probe::Glues | Probe::SameEdge(_) | Probe::Least => {
                    probe.clone()
                }
            }),
        }
    }

    pub(super) fn may_fail(&self) -> bool {
        match self {
            Self::Constant(_) | Self::Variable(_) | Self::Node(_) => false,
            Self::Probe(probe) => matches!(probe, Probe::Aggregate(_) | Probe::Least),
            Self::Arithmetic(..) | Self::Call(..) | Self::If(..) => true,
        }
    }
}

impl Guard {
    pub(crate) fn holds(&self, scene: &mut impl Scene) -> Result<bool, Cause> {
        Ok(match self {
            Self::Holds(formula) => match formula.evaluate_in(scene)? {
                Value::Bool(truth) => truth,
                other => return Err(ValueFault::NotATruth(other).into()),
            },
            Self::SameNode(one, other) => scene.image(*one) == scene.image(*other),
            Self::HasType(formula, wanted) => wanted.includes(match formula.stored(scene) {
                Some(value) => ValueType::of(value),
                None => ValueType::of(&formula.compute(scene)?),
            }),
            Self::Not(inner) => !inner.holds(scene)?,
            Self::All(parts) => !Self::some_is(false, parts, scene)?,
            Self::Any(parts) => Self::some_is(true, parts, scene)?,
            Self::Compare(operator, [left, right]) => {
                match left.stored(scene).zip(right.stored(scene)) {
                    Some((left, right)) => operator.holds(left, right)?,
                    None => {
                        operator.holds(&left.evaluate_in(scene)?, &right.evaluate_in(scene)?)?
                    }
                }
            }
        })
    }

    fn some_is(wanted: bool, parts: &[Self], scene: &mut impl Scene) -> Result<bool, Cause> {
        for part in parts {
            if part.holds(scene)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Both sides, if it is an equation between values.
    pub(crate) fn equation(&self) -> Option<&[Formula; 2]> {
        match self {
            Self::Compare(Comparison::Equal, sides) => Some(sides),
            _ => None,
        }
    }

    /// If it is an equation between values, each side that is a variable, with the other side.
    pub(crate) fn definitions(&self) -> impl Iterator<Item = (Variable, &Formula)> {
        let sides = self
            .equation()
            .into_iter()
            .flat_map(|[left, right]| [(left, right), (right, left)]);
        sides.filter_map(|(one, other)| match one {
            Formula::Variable(variable) if other.is_pure() => Some((*variable, other)),
            _ => None,
        })
    }

    pub(crate) fn renamed(&self, names: &impl Renaming) -> Self {
        let each = |parts: &[Self]| parts.iter().map(|part| part.renamed(names)).collect();
        match self {
            Self::Holds(formula) => Self::Holds(formula.renamed(names)),
            Self::SameNode(one, other) => Self::SameNode(names.node(*one), names.node(*other)),
            Self::HasType(formula, wanted) => Self::HasType(formula.renamed(names), *wanted),
            Self::Compare(operator, operands) => Self::Compare(
                *operator,
                operands.each_ref().map(|operand| operand.renamed(names)),
            ),
            Self::Not(inner) => Self::Not(Box::new(inner.renamed(names))),
            Self::All(parts) => Self::All(each(parts)),
            Self::Any(parts) => Self::Any(each(parts)),
        }
    }

    /// Whether evaluation can end in an error.
    pub fn may_fail(&self) -> bool {
        match self {
            Self::Holds(
                Formula::Constant(Value::Bool(_))
                | Formula::Probe(Probe::Is(..) | Probe::Path(..) | Probe::SameEdge(_)),
            )
            | Self::SameNode(..) => false,
            Self::Holds(_) => true,
            Self::HasType(formula, _) => formula.may_fail(),
            Self::Not(inner) => inner.may_fail(),
            Self::All(parts) | Self::Any(parts) => parts.iter().any(Self::may_fail),
            Self::Compare(operator, operands) => {
                !matches!(operator, Comparison::Equal | Comparison::NotEqual)
                    || operands.iter().any(Formula::may_fail)
            }
        }
    }

    /// What it reads. Of an aggregate, that is only the probe.
    pub fn reads(&self) -> Reads<'_> {
        let mut reads = Reads::default();
        self.add_reads(&mut reads);
        reads
    }

    fn add_reads<'a>(&'a self, reads: &mut Reads<'a>) {
        match self {
            Self::Holds(formula) | Self::HasType(formula, _) => formula.add_reads(reads),
            Self::SameNode(one, other) => reads.nodes.extend([one, other]),
            Self::Not(inner) => inner.add_reads(reads),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.add_reads(reads))
            }
            Self::Compare(_, operands) => {
                operands.iter().for_each(|operand| operand.add_reads(reads))
            }
        }
    }

    /// Whether it reads nothing but variables.
    pub fn is_pure(&self) -> bool {
        let reads = self.reads();
        reads.nodes.is_empty() && reads.probes.is_empty()
    }

    /// Whether it holds for these values of all the rule's variables, if it reads nothing else and does not end in an error.
    pub fn truth_at(&self, values: &[Value]) -> Option<bool> {
        self.is_pure()
            .then(|| self.holds(&mut Variables(values)).ok())?
    }

    /// Whether it is false whatever the match.
    pub(crate) fn is_false(&self) -> bool {
        let reads = self.reads();
        let is_constant =
            reads.nodes.is_empty() && reads.variables.is_empty() && reads.probes.is_empty();
        is_constant && self.holds(&mut Variables(&[])) == Ok(false)
    }
}
