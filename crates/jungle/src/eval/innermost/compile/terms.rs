//! From right sides and conditions to code.
//!
//! Values are numbered along each path, so a subterm is computed once for a rule's conditions and right side, a matched
//! subterm is reused, and the next rule inherits what the first condition computed. A call in a right side is inlined if
//! its rule is known already. It shares nothing with its caller, so it counts the steps that the call would.

use std::mem::take;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Compiler, Scope};
use crate::eval::Sharing;
use crate::eval::decision::Decision;
use crate::eval::innermost::code::{Instruction, Register};
use crate::{Head, Symbol, TermGraph, Variable};

/// So many symbols may be inlined into one right side. The steps that this stands for must fit a cost.
const MOST_INLINED: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Register(Register),
    /// A ground term of constructors, made once.
    Static(u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Value {
    pub(super) place: Place,
    /// Tells apart values that only inlining has shown to be equal.
    origin: Option<u32>,
}

impl Value {
    fn at(place: Place) -> Self {
        Self {
            place,
            origin: None,
        }
    }

    pub(super) fn register(register: Register) -> Self {
        Self::at(Place::Register(register))
    }

    fn address(&self) -> Option<u32> {
        match self.place {
            Place::Static(address) => Some(address),
            Place::Register(_) => None,
        }
    }
}

pub(super) type Values = SmallVec<[Value; 4]>;
/// A symbol with its arguments.
pub(super) type Key = (Symbol, Values);
pub(super) type Variables = FxHashMap<Variable, Value>;

/// What the code does with a value once it has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Keep,
    Return,
}

impl Compiler<'_> {
    pub(super) fn right_side(
        &mut self,
        body: &TermGraph,
        variables: &Variables,
        scope: &mut Scope,
    ) {
        if self.options.folds() {
            self.emit(Instruction::Tick { cost: 1 });
        } else {
            self.owed = 1;
        }
        self.room = if self.options.optimizes() {
            MOST_INLINED
        } else {
            0
        };
        self.term(body, variables, scope, Ending::Return);
        self.room = 0;
    }

    pub(super) fn load(&mut self, value: Value, scope: &mut Scope) -> Register {
        match value.place {
            Place::Register(register) => register,
            Place::Static(address) => scope.loaded.get(&address).copied().unwrap_or_else(|| {
                let top = self.take(scope, 1);
                self.emit(Instruction::Constant { address, top });
                scope.loaded.insert(address, top);
                top
            }),
        }
    }

    fn distinct(&mut self, place: Place) -> Value {
        self.origins += 1;
        Value {
            place,
            origin: Some(self.origins),
        }
    }

    /// Evaluates `term`, leftmost innermost.
    pub(super) fn term(
        &mut self,
        term: &TermGraph,
        variables: &Variables,
        scope: &mut Scope,
        ending: Ending,
    ) -> Value {
        let mut values: Vec<Value> = Vec::new();
        for node in term.nodes() {
            let ending = if node == term.root() {
                ending
            } else {
                Ending::Keep
            };
            let value = match term.head(node) {
                Head::Variable(variable) => self.finish(variables[&variable], ending),
                Head::Symbol(symbol) => {
                    let arguments = term
                        .arguments(node)
                        .iter()
                        .map(|&below| values[below as usize]);
                    self.application((symbol, arguments.collect()), scope, ending)
                }
                Head::BlackHole => unreachable!("a rule has only symbols and variables"),
            };
            values.push(value);
        }
        values[term.root() as usize]
    }

    /// Ends a term whose value needs no code.
    fn finish(&mut self, value: Value, ending: Ending) -> Value {
        if ending == Ending::Return {
            let cost = take(&mut self.owed);
            self.emit(match value.place {
                Place::Register(value) => Instruction::Return { value, cost },
                Place::Static(address) => Instruction::ReturnConstant { address, cost },
            });
        }
        value
    }

    fn application(&mut self, key: Key, scope: &mut Scope, ending: Ending) -> Value {
        let (symbol, arguments) = &key;
        let is_defined = !self.system.rules_for(Head::Symbol(*symbol)).is_empty();
        let addresses: Option<Vec<u32>> = arguments.iter().map(Value::address).collect();
        let constant = addresses
            .filter(|_| !is_defined)
            .map(|addresses| Place::Static(self.heap.add_static(symbol.0, &addresses)));
        if let Some(place) = constant
            && arguments.iter().all(|argument| argument.origin.is_none())
        {
            return self.finish(Value::at(place), ending);
        }
        if let Some(&value) = scope.known.get(&key) {
            return self.finish(value, ending);
        }
        let value = if let Some(place) = constant {
            let value = self.distinct(place);
            self.finish(value, ending)
        } else if let Some(value) = self.inline(&key, scope, ending) {
            value
        } else {
            let registers = arguments
                .iter()
                .map(|&value| self.load(value, scope))
                .collect_vec();
            if is_defined {
                Value::register(self.call(*symbol, &registers, scope, ending))
            } else {
                let node = self.build(*symbol, &registers, scope, ending);
                scope.shapes.insert(node, key.clone());
                Value::register(node)
            }
        };
        scope.known.insert(key, value);
        value
    }

    fn shape(&self, value: Value, scope: &Scope) -> Option<Key> {
        match value.place {
            Place::Register(register) => scope.shapes.get(&register).cloned(),
            Place::Static(address) => {
                let (&symbol, arguments) = self.heap.node(address).split_first()?;
                let arguments = arguments
                    .iter()
                    .map(|&address| Value::at(Place::Static(address)));
                Some((Symbol(symbol), arguments.collect()))
            }
        }
    }

    /// The rule that this call certainly applies, and the values of its variables.
    fn foreseen(&mut self, (symbol, arguments): &Key, scope: &Scope) -> Option<(usize, Variables)> {
        let mut slots = arguments.to_vec();
        let mut decision = self.decisions.roots[symbol.0 as usize];
        loop {
            match &self.decisions.nodes[decision] {
                Decision::Fail | Decision::Either(..) => return None,
                Decision::Switch { slot, cases, .. } => {
                    let (head, arguments) = self.shape(slots[*slot], scope)?;
                    decision = cases[cases.binary_search_by_key(&head, |case| case.0).ok()?].1;
                    slots.extend(arguments);
                }
                Decision::Rule { rule, bindings, .. } => {
                    let bind = |&(variable, slot): &(Variable, usize)| {
                        (variable, self.distinct(slots[slot].place))
                    };
                    let variables: Variables = bindings.iter().map(bind).collect();
                    let is_linear = variables.len() == bindings.len();
                    return (is_linear && self.system.rules()[*rule].conditions.is_empty())
                        .then_some((*rule, variables));
                }
            }
        }
    }

    fn inline(&mut self, key: &Key, scope: &mut Scope, ending: Ending) -> Option<Value> {
        let symbol = key.0;
        if self.room == 0 || self.tables.contains_key(&symbol) || self.callers.contains(&symbol) {
            return None;
        }
        let (rule, variables) = self.foreseen(key, scope)?;
        let body = &self.decisions.bodies[rule][0];
        let symbols = body
            .nodes()
            .filter_map(|node| body.head(node).symbol())
            .take(self.room)
            .count();
        self.room = self.room.checked_sub(symbols + 1)?;
        self.owed += 1;
        self.callers.push(symbol);
        let known = take(&mut scope.known);
        let value = self.term(body, &variables, scope, ending);
        scope.known = known;
        self.callers.pop();
        Some(self.distinct(value.place))
    }

    pub(super) fn build(
        &mut self,
        Symbol(symbol): Symbol,
        arguments: &[Register],
        scope: &mut Scope,
        ending: Ending,
    ) -> Register {
        let top = self.take(scope, 1);
        if self.options.folds() {
            let arguments = self.many(arguments);
            self.emit(Instruction::Intern {
                symbol,
                arguments,
                top,
            });
            self.finish(Value::register(top), ending);
            return top;
        }
        let last = ending == Ending::Return;
        let cost = if last { take(&mut self.owed) } else { 0 };
        let instruction = match *arguments {
            [a] => Instruction::Build1 {
                symbol,
                a,
                top,
                last,
                cost,
            },
            [a, b] => Instruction::Build2 {
                symbol,
                a,
                b,
                top,
                last,
                cost,
            },
            _ => Instruction::Build {
                symbol,
                arguments: self.many(arguments),
                top,
                last,
                cost,
            },
        };
        self.emit(instruction);
        top
    }

    fn call(
        &mut self,
        symbol: Symbol,
        registers: &[Register],
        scope: &mut Scope,
        ending: Ending,
    ) -> Register {
        let Symbol(entry) = symbol;
        let top = self.take(scope, 1);
        let cost = take(&mut self.owed);
        let arguments = self.many(registers);
        // Where the code goes on if the result is there without a call.
        let known = self.label();
        let shortcut = match self.tables.get(&symbol) {
            Some(&table) => Some(Instruction::Lookup {
                table,
                arguments,
                top,
                cost,
                known,
            }),
            None => self.options.folds().then_some(Instruction::Recall {
                symbol: entry,
                arguments,
                top,
                known,
            }),
        };
        self.code.instructions.extend(shortcut);
        let is_tail = ending == Ending::Return && self.options.sharing != Sharing::Memo;
        self.emit(match *registers {
            [a] if is_tail => Instruction::Tail1 { entry, a, cost },
            [a, b] if is_tail => Instruction::Tail2 { entry, a, b, cost },
            [a, b, c] if is_tail => Instruction::Tail3 {
                entry,
                a,
                b,
                c,
                cost,
            },
            _ if is_tail => Instruction::Tail {
                entry,
                arguments,
                top,
                cost,
            },
            [a] => Instruction::Call1 {
                entry,
                a,
                top,
                cost,
            },
            [a, b] => Instruction::Call2 {
                entry,
                a,
                b,
                top,
                cost,
            },
            _ => Instruction::Call {
                entry,
                arguments,
                top,
                cost,
            },
        });
        if self.options.folds() && !is_tail {
            self.emit(Instruction::Remember {
                symbol: entry,
                arguments,
                value: top,
            });
        }
        if shortcut.is_some() {
            self.place(known);
            self.finish(Value::register(top), ending);
        }
        top
    }
}
