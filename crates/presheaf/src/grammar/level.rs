//! From the clauses of a rule or a block, about elements, to clauses about nodes and hyperedges.

use std::collections::{BTreeMap, BTreeSet};

use dpo_category::approaches::Approach;
use dpo_hypergraph::{Clause, Expr, Hint, Item, Name, Operator};
use itertools::{Itertools, iproduct};

use super::fault::{Fault, SchemaMistake};
use super::paths;
use super::scope::{Context, Scope};
use super::sides::{Around, Sides};
use super::values::{Slot, Values, equality};
use crate::Flaw;

/// The clauses of the encoded rule. They are of use only if this did not give more sorts nodes.
pub(super) fn encode(context: &Context, clauses: &[Clause]) -> Result<Vec<Clause>, Fault> {
    let nothing = Scope::new(context);
    let outer = Outer {
        kind: Kind::Rule,
        around: Around {
            left: &nothing,
            right: &nothing,
            matched: 0,
            deleted: &BTreeSet::new(),
        },
        values: &Values::new(parameters(clauses).cloned().collect(), &context.labels),
        assigned: &BTreeSet::new(),
    };
    Level::encode(outer, clauses)
}

pub(super) fn parameters(clauses: &[Clause]) -> impl Iterator<Item = &Name> {
    let lists = clauses.iter().filter_map(|clause| match clause {
        Clause::Parameters(names) => Some(names),
        _ => None,
    });
    lists.flatten()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Rule,
    Block,
}

/// What a level starts from.
#[derive(Clone, Copy)]
struct Outer<'a> {
    kind: Kind,
    around: Around<'a>,
    values: &'a Values,
    /// The values that the levels around it set.
    assigned: &'a BTreeSet<Slot>,
}

struct Level<'a> {
    outer: Outer<'a>,
    sides: Sides<'a>,
    values: Values,
    /// What `set` gives each value, at the element that stands for its class on the right.
    assigned: BTreeMap<Slot, &'a Expr>,
    /// The values of the left side that go, since their class gets a new one.
    replaced: BTreeSet<Slot>,
    /// The encoded `clone` and `merge`, with their tests.
    changes: Vec<Clause>,
    created: Vec<Item>,
}

impl<'a> Level<'a> {
    fn encode(outer: Outer<'a>, clauses: &'a [Clause]) -> Result<Vec<Clause>, Fault> {
        let mut level = Self {
            outer,
            sides: Sides::new(outer.around, clauses)?,
            values: outer.values.clone(),
            assigned: BTreeMap::new(),
            replaced: BTreeSet::new(),
            changes: Vec::new(),
            created: Vec::new(),
        };
        // First all values are read, so that no nested pattern looks for one of them again.
        let constraints = level.values.bind(&level.sides.left)?;
        level.add_assignments(clauses)?;
        level.add_twins();
        level.add_merges();
        level.read_deleted();
        level.add_new_values()?;
        level.add_new_elements()?;

        let mut encoded = level.left_side();
        if outer.kind == Kind::Rule {
            encoded.extend(level.values_kept_apart());
            encoded.extend(level.open_images_kept_apart());
        }
        encoded.extend(level.values.tests(&level.sides.left, &constraints)?);
        encoded.append(&mut level.changes);
        if !level.created.is_empty() {
            encoded.push(Clause::Create(std::mem::take(&mut level.created)));
        }
        for clause in clauses {
            encoded.extend(level.further(clause)?);
        }
        Ok(encoded)
    }

    /// Encodes a clause that is not part of the two sides.
    fn further(&self, clause: &Clause) -> Result<Option<Clause>, Fault> {
        let scope = &self.sides.left.scope;
        let translate = |expression: &Expr| self.values.translate(scope, expression);
        Ok(match clause {
            Clause::Keep(_)
            | Clause::Delete(_)
            | Clause::Create(_)
            | Clause::Merge(..)
            | Clause::Clone(..)
            | Clause::Set(..) => None,
            Clause::When(_) | Clause::Require(..) | Clause::Forbid(..) => {
                self.values.condition(scope, clause)?
            }
            Clause::Block(quantifier, inner) => {
                Some(Clause::Block(*quantifier, self.block(inner)?))
            }
            Clause::Per(key) => Some(Clause::Per(key.iter().map(translate).try_collect()?)),
            Clause::Rate(rate) => Some(Clause::Rate(self.values.translate_rate(scope, rate)?)),
            Clause::Measure(value) => Some(Clause::Measure(translate(value)?)),
            Clause::Least(cost) => Some(Clause::Least(translate(cost)?)),
            Clause::Parameters(_) | Clause::Priority(_) | Clause::Matching(_) => {
                Some(clause.clone())
            }
            // `Clause` may grow, and a clause that is not encoded must not be dropped.
            _ => {
                return Err(SchemaMistake::UnknownClause.at(&Name::default()));
            }
        })
    }

    fn block(&self, clauses: &[Clause]) -> Result<Vec<Clause>, Fault> {
        let Sides {
            left,
            right,
            deleted,
            ..
        } = &self.sides;
        let matched = left.scope.len();
        let mut scope = left.scope.clone();
        scope.reserved.extend_from_slice(&right.names[matched..]);
        let outer = Outer {
            kind: Kind::Block,
            around: Around {
                left: &scope,
                right,
                matched,
                deleted: &(deleted | self.outer.around.deleted),
            },
            values: &self.values,
            assigned: &(&self.replaced | self.outer.assigned),
        };
        Level::encode(outer, clauses)
    }

    fn on_the_right(&self, slot: Slot) -> Slot {
        let element = self.sides.right.presentation.find(slot.element);
        Slot { element, ..slot }
    }

    fn add_assignments(&mut self, clauses: &'a [Clause]) -> Result<(), Fault> {
        for clause in clauses {
            let Clause::Set(name, field, value) = clause else {
                continue;
            };
            let slot = self.slot_named(name, field)?;
            self.values.check_type(&self.sides.interface, slot, value)?;
            if self
                .assigned
                .insert(self.on_the_right(slot), value)
                .is_some()
            {
                let (element, value) = (name.clone(), field.clone());
                return Err(SchemaMistake::SetTwice { element, value }.at(field));
            }
        }
        Ok(())
    }

    fn slot_named(&self, name: &Name, value: &Name) -> Result<Slot, Fault> {
        let scope = &self.sides.interface;
        let element = self.sides.kept(name)?;
        let names = || scope.fields(element).iter().map(|own| &own.name);
        if let Some(field) = names().position(|own| own == value) {
            return Ok(Slot { element, field });
        }
        let arrow = scope.encoding().arrow(value);
        let cause = if arrow.is_some_and(|arrow| arrow.from == scope.presentation.sort(element)) {
            SchemaMistake::ArrowChanged(value.clone())
        } else {
            SchemaMistake::NoValue {
                element: name.clone(),
                value: value.clone(),
                hint: Hint::among(value, names()),
            }
        };
        Err(cause.at(value))
    }

    fn add_twins(&mut self) {
        let Sides {
            interface,
            originals,
            ..
        } = &self.sides;
        for (&twin, &original) in originals {
            let [twin_name, name] = [twin, original].map(|own| interface.names[own].clone());
            self.changes.push(Clause::Clone(twin_name, name));
            self.created.extend(interface.body(twin));
        }
    }

    /// Encodes the merges, and sees to it that each class on the right gets each of its values once.
    fn add_merges(&mut self) {
        for element in self
            .sides
            .interface
            .presentation
            .classes_from(0)
            .collect_vec()
        {
            let class = self.sides.right.presentation.find(element);
            // The levels around it have made their merges themselves.
            let is_moved =
                class != element && self.sides.before.presentation.find(element) == element;
            if is_moved {
                let [into, from] =
                    [class, element].map(|own| self.sides.interface.names[own].clone());
                self.changes.push(Clause::Merge(into, from));
            }
            for slot in self.sides.interface.slots(element) {
                let is_twin = self.sides.originals.contains_key(&element);
                if self.is_assigned(slot) {
                    self.read(slot);
                    self.replaced
                        .extend((!is_twin && !self.outer.assigned.contains(&slot)).then_some(slot));
                    continue;
                }
                if is_twin {
                    let value = self.read(slot);
                    self.created
                        .push(self.sides.interface.value_edge(slot, value));
                }
                if is_moved {
                    let [kept, moved] = [self.on_the_right(slot), slot].map(|own| self.read(own));
                    self.changes.push(Clause::When(equality(kept, moved)));
                }
            }
        }
    }

    /// Whether it, or a level around it, gives the class of `slot` a new value.
    fn is_assigned(&self, slot: Slot) -> bool {
        let class = self.on_the_right(slot);
        let mut outer = self.outer.assigned.iter();
        self.assigned.contains_key(&class) || outer.any(|&own| self.on_the_right(own) == class)
    }

    /// The old value in `slot`. That of a twin is that of its original.
    fn read(&mut self, slot: Slot) -> Expr {
        let original = self.sides.originals.get(&slot.element);
        let element = original.copied().unwrap_or(slot.element);
        self.values
            .read(&self.sides.interface, Slot { element, ..slot })
    }

    /// The edges of its values go with a deleted node.
    fn read_deleted(&mut self) {
        let scope = &self.sides.left.scope;
        let nodes = self
            .sides
            .deleted
            .iter()
            .filter(|&&element| scope.has_node(element));
        for slot in nodes.flat_map(|&element| scope.slots(element)) {
            self.values.read(scope, slot);
        }
    }

    fn add_new_values(&mut self) -> Result<(), Fault> {
        for (&slot, value) in &self.assigned {
            let value = self.values.translate(&self.sides.left.scope, value)?;
            self.created
                .push(self.sides.interface.value_edge(slot, value));
        }
        Ok(())
    }

    fn add_new_elements(&mut self) -> Result<(), Fault> {
        let scope = &self.sides.right;
        for element in scope.presentation.classes_from(self.sides.before.len()) {
            let values = self.values_of_new(element)?;
            self.created.extend(scope.node(element));
            let mut body = scope.body(element);
            match &mut body {
                Some(edge) if !scope.has_node(element) => {
                    edge.values = values;
                    self.created.extend(body);
                }
                _ => {
                    let edges = scope.slots(element).zip(values);
                    self.created.extend(body);
                    self.created
                        .extend(edges.map(|(slot, value)| scope.value_edge(slot, value)));
                }
            }
        }
        Ok(())
    }

    fn values_of_new(&self, element: usize) -> Result<Vec<Expr>, Fault> {
        let scope = &self.sides.right;
        let items = self.sides.created.iter();
        let described = items.filter(|(own, item)| *own == element && !item.values.is_empty());
        let given = match described.map(|(_, item)| &item.values).all_equal_value() {
            Ok(values) => &values[..],
            Err(None) if scope.fields(element).is_empty() => &[],
            Err(None) => return Err(scope.fault(element, Flaw::CreatedWithoutValues)),
            Err(Some(_)) => return Err(scope.fault(element, Flaw::OtherValues)),
        };
        let encoded = scope.slots(element).zip(given).map(|(slot, value)| {
            self.values.check_type(scope, slot, value)?;
            self.values.translate(&self.sides.left.scope, value)
        });
        encoded.collect()
    }

    /// `keep` and `delete`: the nodes, then the bodies, then the values. Derivations list the nodes in this order.
    fn left_side(&self) -> Vec<Clause> {
        let Sides { left, deleted, .. } = &self.sides;
        let scope = &left.scope;
        let clause = |goes: bool, item: Item| {
            if goes {
                Clause::Delete(vec![item])
            } else {
                Clause::Keep(vec![item])
            }
        };
        let mut items = Vec::new();
        for element in left.own() {
            items.extend(
                self.values
                    .items(scope, element)
                    .map(|item| (element, item)),
            );
        }
        for element in left.inherited() {
            if deleted.contains(&element) {
                items.extend(
                    self.values
                        .items(scope, element)
                        .map(|item| (element, item)),
                );
            } else if left.opens_up(element) {
                items.extend(scope.body(element).map(|item| (element, item)));
            }
        }
        items.sort_by_key(|(_, item)| item.ends.is_some());
        let items = items.into_iter();
        let mut clauses = items
            .map(|(element, item)| clause(deleted.contains(&element), item))
            .collect_vec();
        for (slot, value) in self.value_edges() {
            let goes = deleted.contains(&slot.element) || self.replaced.contains(&slot);
            if !self.outer.values.matched.contains_key(&slot) {
                clauses.push(clause(goes, scope.value_edge(slot, value.clone())));
            } else if goes {
                clauses.push(clause(goes, scope.value_edge(slot, "_".into())));
            }
        }
        clauses
    }

    /// The matched values that are edges of their own.
    fn value_edges(&self) -> impl Iterator<Item = (Slot, &Expr)> + Clone {
        let all = self
            .values
            .matched
            .iter()
            .map(|(&slot, value)| (slot, value));
        all.filter(|(slot, _)| self.sides.left.scope.has_node(slot.element))
    }

    /// The tests that keep a replaced value from being read as another.
    fn values_kept_apart(&self) -> Vec<Clause> {
        let scope = &self.sides.left.scope;
        let slots = self.value_edges().map(|(slot, _)| slot);
        let kept = slots.filter(|slot| !self.sides.deleted.contains(&slot.element));
        let mut tests = Vec::new();
        for (one, other) in kept.tuple_combinations() {
            let is_alike = scope.field(one).label == scope.field(other).label;
            if is_alike && (self.replaced.contains(&one) || self.replaced.contains(&other)) {
                let [one, other] =
                    [one, other].map(|slot| Expr::Name(scope.names[slot.element].clone()));
                tests.push(Clause::When(Expr::binary(one, Operator::NotEqual, other)));
            }
        }
        tests
    }

    /// All that lies beyond an open element is kept, so under sesqui-pushouts none of it may be deleted or cloned.
    /// Double pushouts need no such test, since an arrow to a deleted element would dangle.
    fn open_images_kept_apart(&self) -> Vec<Clause> {
        let Sides {
            left,
            deleted,
            originals,
            ..
        } = &self.sides;
        let scope = &left.scope;
        if scope.context.approach != Approach::SesquiPushout {
            return Vec::new();
        }
        let open = left
            .own()
            .filter(|&element| scope.presentation.is_open(element));
        let changed = deleted
            .iter()
            .chain(originals.values())
            .unique()
            .collect_vec();
        let mut tests = Vec::new();
        for (open, &changed) in iproduct!(open, changed) {
            let [upper, lower] = [open, changed].map(|element| scope.presentation.sort(element));
            if scope.encoding().below(upper).contains(&lower) {
                let path = Box::new(paths::up_to(scope.context, upper));
                let leads = Expr::Path(path, scope.node_name(changed), scope.node_name(open));
                tests.push(Clause::When(Expr::Not(Box::new(leads))));
            }
        }
        tests
    }
}
