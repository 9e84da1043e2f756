//! First-order statements about the nodes and edges of one graph, and the [inferences](Inference) that refute them.
//!
//! Statements are stored once each and known by their numbers. A quantifier ranges over the finitely many items that the
//! graph has, of which there may be none. So a *witness*, the name that is given to an item that a statement says to exist,
//! is an item of the graph only if that statement is true. Otherwise it is something outside the graph.

mod clauses;
mod inferences;
mod lemmas;
mod substitution;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Not;
use std::rc::Rc;

use dpo_hypergraph::lowered::RuleNode;
use dpo_hypergraph::{Name, Value, ValueType};
use itertools::Itertools;

use crate::grammars::check::values::{Fact, Term};
pub(crate) use clauses::{Clauses, Satisfiable};
pub(crate) use inferences::Inference;
pub(crate) use substitution::{Leaf, leaves_of};

/// A stored statement, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Statement(usize);

impl Statement {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    pub(crate) fn truth(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }

    /// The statement that is stored with this number, which is also that of its [flag](Fact::Flag).
    pub(crate) fn numbered(number: usize) -> Self {
        Self(2 * number)
    }

    pub(crate) fn number(self) -> usize {
        self.0 / 2
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// The same as a fact, so that a value can depend on it.
    pub(crate) fn flag(self) -> Fact {
        let stored = match self.number() {
            0 => Fact::truth(true),
            number => Fact::Flag(number),
        };
        if self.is_negated() { !stored } else { stored }
    }
}

impl Not for Statement {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// What an item is: a node, or an edge of the [shape](super::Shape) with this index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Node,
    Edge(usize),
}

/// A variable or a witness, or the node at one end of such an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Item {
    pub(crate) name: usize,
    pub(crate) end: Option<usize>,
}

impl Item {
    pub(crate) fn end(self, place: usize) -> Self {
        Self {
            end: Some(place),
            ..self
        }
    }
}

#[derive(Clone, Copy)]
struct Named {
    kind: Kind,
    /// For a witness, that it is an item of the graph.
    exists: Option<Statement>,
}

/// A relation between items, of which only its laws are known. Where it is about nodes after a step, it lists for each the
/// node of the rule that makes it, if it is new.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Relation {
    /// The step takes this match of the block with this index.
    Chosen(usize),
    Merged([Option<RuleNode>; 2]),
    Dead(Option<RuleNode>),
    /// One or more rounds of the path with this index lead from one node to the other.
    Walk(usize, Period, [Option<RuleNode>; 2]),
    /// The values of the edge start with these.
    Starts(Vec<Value>),
    /// The edge is one that could dangle.
    Dangles,
    /// The step deletes no other node of the edge.
    Spared,
    /// Nothing at all is known of it.
    Open(usize),
}

/// When a walk can be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Period {
    Before,
    After,
    /// Each of its rounds can be made both before and after the step.
    Throughout,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Form {
    Same(Item, Item),
    /// The node has this sort or one below it.
    Is(Item, Name),
    Holds(Relation, Vec<Item>),
    /// A comparison or a test of type. Its [unknowns](Term::Unknown) are quantities.
    Test(Fact),
    All(Vec<Statement>),
    Exists(Vec<Item>, Statement),
}

/// A value that depends on items.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Quantity {
    /// The value at a place of an edge.
    Value(Item, usize),
    /// Any function of the items.
    Open(usize, Vec<Item>),
    Total(Total),
}

/// The sum of an integer over all items for the variables with which a statement holds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Total {
    pub(crate) variables: Vec<Item>,
    pub(crate) counts: Statement,
    pub(crate) weight: Term,
    /// For each end of a counted edge, the node that it must be, if one is given. This means nothing. It tells a search
    /// which totals are worth comparing.
    pub(crate) anchors: Vec<Option<Item>>,
}

/// The items that something mentions and does not bind.
type Mentions = Rc<BTreeSet<Item>>;

#[derive(Clone)]
struct Table<T> {
    entries: Vec<(Rc<T>, Mentions)>,
    numbers: BTreeMap<Rc<T>, usize>,
}

impl<T: Ord> Table<T> {
    fn new() -> RefCell<Self> {
        RefCell::new(Self {
            entries: Vec::new(),
            numbers: BTreeMap::new(),
        })
    }

    fn enter(
        table: &RefCell<Self>,
        entry: T,
        mentions: impl FnOnce(&T) -> BTreeSet<Item>,
    ) -> usize {
        if let Some(&number) = table.borrow().numbers.get(&entry) {
            return number;
        }
        let mentions = Rc::new(mentions(&entry));
        let (entry, table) = (Rc::new(entry), &mut *table.borrow_mut());
        table.numbers.insert(Rc::clone(&entry), table.entries.len());
        table.entries.push((entry, mentions));
        table.entries.len() - 1
    }
}

/// The store of names, statements and quantities. It only grows.
#[derive(Clone)]
pub(crate) struct Logic {
    names: RefCell<Vec<Named>>,
    forms: RefCell<Table<Form>>,
    quantities: RefCell<Table<Quantity>>,
}

impl Logic {
    pub(crate) fn new() -> Self {
        let logic = Self {
            names: RefCell::default(),
            forms: Table::new(),
            quantities: Table::new(),
        };
        logic.store(Form::All(Vec::new()));
        logic
    }

    pub(crate) fn name_count(&self) -> usize {
        self.names.borrow().len()
    }

    pub(crate) fn statement_count(&self) -> usize {
        self.forms.borrow().entries.len()
    }

    fn name(&self, kind: Kind, exists: Option<Statement>) -> Item {
        self.names.borrow_mut().push(Named { kind, exists });
        Item {
            name: self.name_count() - 1,
            end: None,
        }
    }

    pub(crate) fn variable(&self, kind: Kind) -> Item {
        self.name(kind, None)
    }

    /// Makes a variable that nothing binds the name of some item that the graph is assumed to have.
    pub(crate) fn fix(&self, variable: Item) {
        self.names.borrow_mut()[variable.name].exists = Some(Statement::TRUE);
    }

    pub(crate) fn kind(&self, item: Item) -> Kind {
        item.end
            .map_or_else(|| self.names.borrow()[item.name].kind, |_| Kind::Node)
    }

    /// That `item` is in the graph. `None` for a variable.
    pub(crate) fn presence(&self, item: Item) -> Option<Statement> {
        self.names.borrow().get(item.name)?.exists
    }

    /// What `statement` says, or denies.
    pub(crate) fn form(&self, statement: Statement) -> Rc<Form> {
        Rc::clone(&self.forms.borrow().entries[statement.number()].0)
    }

    pub(crate) fn mentions(&self, statement: Statement) -> Mentions {
        Rc::clone(&self.forms.borrow().entries[statement.number()].1)
    }

    pub(crate) fn quantity(&self, number: usize) -> Rc<Quantity> {
        Rc::clone(&self.quantities.borrow().entries[number].0)
    }

    pub(crate) fn mentions_of_quantity(&self, number: usize) -> Mentions {
        Rc::clone(&self.quantities.borrow().entries[number].1)
    }

    fn store(&self, form: Form) -> Statement {
        Statement::numbered(Table::enter(&self.forms, form, |form| {
            self.items_in_form(form)
        }))
    }

    pub(crate) fn term(&self, quantity: Quantity, value_type: ValueType) -> Term {
        let number = Table::enter(&self.quantities, quantity, |own| {
            self.items_in_quantity(own)
        });
        Term::Unknown(number, value_type)
    }

    pub(crate) fn total(&self, total: Total) -> Term {
        if total.variables.is_empty() || total.counts == Statement::FALSE {
            return Term::choice(total.counts.flag(), total.weight, Term::int(0));
        }
        self.term(Quantity::Total(total), ValueType::Int)
    }

    pub(crate) fn same(&self, one: Item, other: Item) -> Statement {
        if one == other || self.kind(one) != self.kind(other) {
            return Statement::truth(one == other);
        }
        self.store(Form::Same(one.min(other), one.max(other)))
    }

    /// That two lists of one length have the same items.
    pub(crate) fn same_each(&self, ours: &[Item], theirs: &[Item]) -> Statement {
        self.all(
            ours.iter()
                .zip_eq(theirs)
                .map(|(&our, &their)| self.same(our, their)),
        )
    }

    pub(crate) fn is(&self, node: Item, sort: &Name) -> Statement {
        self.store(Form::Is(node, sort.clone()))
    }

    pub(crate) fn holds(&self, relation: Relation, items: Vec<Item>) -> Statement {
        self.store(Form::Holds(relation, items))
    }

    pub(crate) fn fact(&self, fact: &Fact) -> Statement {
        match fact {
            Fact::Flag(number) => Statement::numbered(*number),
            Fact::Not(inner) => !self.fact(inner),
            Fact::All(parts) => self.all(parts.iter().map(|part| self.fact(part))),
            Fact::HasType(_, ValueType::List) => Statement::TRUE,
            Fact::HasType(Term::Constant(value), wanted) => {
                Statement::truth(ValueType::of(value) == *wanted)
            }
            Fact::HasType(Term::Unknown(_, known), wanted) if *known != ValueType::List => {
                Statement::truth(known == wanted)
            }
            Fact::Equal(one, other) if other < one => {
                self.store(Form::Test(Fact::Equal(other.clone(), one.clone())))
            }
            Fact::Equal(..) | Fact::Less(..) | Fact::HasType(..) => {
                self.store(Form::Test(fact.clone()))
            }
        }
    }

    pub(crate) fn all(&self, parts: impl IntoIterator<Item = Statement>) -> Statement {
        let mut flat = BTreeSet::new();
        for part in parts {
            match &*self.form(part) {
                _ if part == Statement::FALSE => return part,
                Form::All(inner) if !part.is_negated() => flat.extend(inner),
                _ => _ = flat.insert(part),
            }
        }
        if flat.iter().any(|&part| flat.contains(&!part)) {
            return Statement::FALSE;
        }
        match flat.iter().exactly_one() {
            Ok(&only) => only,
            Err(parts) => self.store(Form::All(parts.copied().collect())),
        }
    }

    pub(crate) fn any(&self, parts: impl IntoIterator<Item = Statement>) -> Statement {
        !self.all(parts.into_iter().map(Statement::not))
    }

    pub(crate) fn implies(&self, premise: Statement, conclusion: Statement) -> Statement {
        self.any([!premise, conclusion])
    }

    pub(crate) fn exists(&self, variables: &[Item], body: Statement) -> Statement {
        if variables.is_empty() || body == Statement::FALSE {
            return body;
        }
        self.store(Form::Exists(variables.to_vec(), body))
    }

    pub(crate) fn for_all(&self, variables: &[Item], body: Statement) -> Statement {
        !self.exists(variables, !body)
    }
}
