//! From decision trees and right sides to code.
//!
//! Values are numbered along each path, so a subterm is computed once for a rule's conditions and right side, a matched
//! subterm is reused, and the next rule inherits what the first condition computed.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::code::{Code, Instruction, Many, Register, Target};
use super::heap::Heap;
use crate::eval::decision::{Decision, Decisions};
use crate::eval::{Options, Sharing};
use crate::{Head, Symbol, System, TermGraph, Variable};

/// With more cases than this, a switch jumps through a table.
const LONGEST_CHAIN: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Value {
    Register(Register),
    /// A ground term of constructors, made once.
    Static(u32),
}

type Values = SmallVec<[Value; 4]>;

/// What is known at a point of a function.
#[derive(Clone, Default)]
struct Scope {
    slots: Vec<Register>,
    known: FxHashMap<(u32, Values), Value>,
    loaded: FxHashMap<u32, Register>,
    top: Register,
}

/// A decision whose code is still to be written, at `label`.
struct Job {
    decision: usize,
    scope: Scope,
    label: Target,
    fail: Target,
    /// The test that must succeed first.
    test: Option<Instruction>,
}

struct Compiler<'a> {
    system: &'a System,
    decisions: &'a Decisions,
    options: Options,
    heap: &'a mut Heap,
    code: Code,
    /// Until the end, a target is an index into this. Label `i` is the entry of symbol `i`.
    labels: Vec<Target>,
    jobs: Vec<Job>,
    /// The cost that the next instruction with one must carry.
    owed: u8,
}

pub(super) fn compile(
    system: &System,
    decisions: &Decisions,
    options: Options,
    heap: &mut Heap,
) -> Code {
    let symbols = system.signature().symbols();
    let code = Code {
        instructions: vec![Instruction::Halt],
        ..Code::default()
    };
    let mut compiler = Compiler {
        system,
        decisions,
        options,
        heap,
        code,
        labels: vec![0; symbols.len()],
        jobs: Vec::new(),
        owed: 0,
    };
    symbols.clone().for_each(|symbol| compiler.function(symbol));
    let Compiler {
        mut code, labels, ..
    } = compiler;
    for instruction in &mut code.instructions {
        if let Instruction::Table { targets, .. } = *instruction {
            code.pool[targets.start as usize..][..targets.count as usize]
                .iter_mut()
                .for_each(|to| *to = labels[*to as usize]);
        }
        if let Some(target) = instruction.target() {
            *target = labels[*target as usize];
        }
    }
    code.entries = labels[..symbols.len()].to_vec();
    code.widest_frame += 3 + symbols
        .map(|symbol| system.signature().arguments(symbol).len())
        .max()
        .unwrap_or(0);
    code
}

impl Compiler<'_> {
    fn emit(&mut self, instruction: Instruction) {
        self.code.instructions.push(instruction);
    }

    fn label(&mut self) -> Target {
        self.labels.push(0);
        self.labels.len() as Target - 1
    }

    fn place(&mut self, label: Target) {
        self.labels[label as usize] = self.code.instructions.len() as Target;
    }

    fn many(&mut self, items: &[u32]) -> Many {
        self.code.pool.extend(items);
        Many {
            start: (self.code.pool.len() - items.len()) as u32,
            count: items.len() as u32,
        }
    }

    fn arity(&self, symbol: Symbol) -> u32 {
        self.system.signature().arguments(symbol).len() as u32
    }

    /// Takes the next `count` registers.
    fn take(&mut self, scope: &mut Scope, count: u32) -> Register {
        scope.top += count;
        self.code.widest_frame = self.code.widest_frame.max(scope.top as usize);
        scope.top - count
    }

    /// A label for `decision`, whose code comes later.
    fn defer(&mut self, decision: usize, scope: &Scope, fail: Target) -> Target {
        if matches!(self.decisions.nodes[decision], Decision::Fail) {
            return fail;
        }
        let label = self.label();
        self.jobs.push(Job {
            decision,
            scope: scope.clone(),
            label,
            fail,
            test: None,
        });
        label
    }

    fn function(&mut self, symbol: Symbol) {
        let (mut scope, stuck) = (
            Scope {
                slots: (0..self.arity(symbol)).collect(),
                ..Scope::default()
            },
            self.label(),
        );
        self.take(&mut scope, self.arity(symbol));
        self.jobs.push(Job {
            decision: self.decisions.roots[symbol.0 as usize],
            scope: scope.clone(),
            label: symbol.0,
            fail: stuck,
            test: None,
        });
        while let Some(job) = self.jobs.pop() {
            self.place(job.label);
            self.code.instructions.extend(job.test);
            self.decide(job);
        }
        self.place(stuck);
        self.emit(Instruction::Tick { cost: 0 });
        if scope.slots.is_empty() {
            let address = self.heap.add_static(symbol.0, &[]);
            return self.emit(Instruction::ReturnConstant { address, cost: 0 });
        }
        let arguments = scope.slots.clone();
        self.build(symbol.0, &arguments, &mut scope, true);
    }

    /// Writes the code of one decision. What should follow it directly is deferred last.
    fn decide(
        &mut self,
        Job {
            decision,
            mut scope,
            fail,
            ..
        }: Job,
    ) {
        match &self.decisions.nodes[decision] {
            Decision::Fail => self.emit(Instruction::Jump(fail)),
            &Decision::Either(first, second) => {
                let second = self.defer(second, &scope, fail);
                self.defer(first, &scope, second);
            }
            Decision::Switch {
                slot,
                cases,
                default,
            } => {
                let (node, default) = (scope.slots[*slot], self.defer(*default, &scope, fail));
                self.switch(node, cases, default, scope, fail);
            }
            Decision::Rule {
                rule,
                bindings,
                otherwise,
            } => {
                let mut variables: FxHashMap<Variable, Register> = FxHashMap::default();
                let mut other = None;
                let mut alternative = |this: &mut Self, scope: &Scope| {
                    *other.get_or_insert_with(|| this.defer(*otherwise, scope, fail))
                };
                for &(variable, slot) in bindings {
                    let (left, right) = (
                        *variables.entry(variable).or_insert(scope.slots[slot]),
                        scope.slots[slot],
                    );
                    if left != right {
                        let other = alternative(self, &scope);
                        self.emit(Instruction::Compare {
                            left,
                            right,
                            equal: true,
                            other,
                        });
                    }
                }
                let bodies = &self.decisions.bodies[*rule];
                for (condition, sides) in self.system.rules()[*rule]
                    .conditions
                    .iter()
                    .zip(bodies[1..].chunks(2))
                {
                    let [left, right] =
                        [0, 1].map(|side| self.term(&sides[side], &variables, &mut scope, false));
                    let left = self.load(left, &mut scope);
                    let constant = sides[1]
                        .head(0)
                        .symbol()
                        .filter(|_| sides[1].nodes().len() == 1 && condition.equal);
                    if let (Some(Symbol(symbol)), Value::Static(_)) = (constant, right) {
                        let other = alternative(self, &scope);
                        self.emit(Instruction::Test0 {
                            node: left,
                            symbol,
                            other,
                        });
                    } else {
                        let (right, other) =
                            (self.load(right, &mut scope), alternative(self, &scope));
                        self.emit(Instruction::Compare {
                            left,
                            right,
                            equal: condition.equal,
                            other,
                        });
                    }
                }
                if self.options.folds() {
                    self.emit(Instruction::Tick { cost: 1 })
                } else {
                    self.owed = 1
                }
                self.term(&bodies[0], &variables, &mut scope, true);
            }
        }
    }

    fn switch(
        &mut self,
        node: Register,
        cases: &[(Symbol, usize)],
        default: Target,
        scope: Scope,
        fail: Target,
    ) {
        let (first, last) = (cases[0].0.0, cases[cases.len() - 1].0.0);
        let tabled = cases.len() > LONGEST_CHAIN && ((last - first) as usize) < 16 * cases.len();
        let mut table = vec![
            default;
            if tabled {
                (last - first) as usize + 1
            } else {
                0
            }
        ];
        let mut ordered = cases.to_vec();
        // In recursive data, most nodes have the constructor with the most arguments.
        ordered.sort_by_key(|&(symbol, _)| self.arity(symbol));
        let mut other = default;

        // The last case takes the scope itself, so a long chain of tests copies nothing.
        let scopes = std::iter::repeat_n(scope, ordered.len());
        for ((Symbol(symbol), decision), mut scope) in ordered.into_iter().zip(scopes) {
            let arity = self.arity(Symbol(symbol));
            let label = self.label();
            let top = self.take(&mut scope, arity);
            scope.slots.extend(top..scope.top);
            scope.known.insert(
                (symbol, (top..scope.top).map(Value::Register).collect()),
                Value::Register(node),
            );
            let test = match arity {
                0 if tabled => None,
                0 => Some(Instruction::Test0 {
                    node,
                    symbol,
                    other,
                }),
                1 => Some(Instruction::Test1 {
                    node,
                    symbol,
                    top,
                    other,
                }),
                2 => Some(Instruction::Test2 {
                    node,
                    symbol,
                    top,
                    other,
                }),
                _ => Some(Instruction::Test {
                    node,
                    symbol,
                    arity,
                    top,
                    other,
                }),
            };
            self.jobs.push(Job {
                decision,
                scope,
                label,
                fail,
                test,
            });
            if tabled {
                table[(symbol - first) as usize] = label
            } else {
                other = label
            }
        }
        if tabled {
            let targets = self.many(&table);
            self.emit(Instruction::Table {
                node,
                first,
                targets,
                other: default,
            });
        }
    }

    fn load(&mut self, value: Value, scope: &mut Scope) -> Register {
        match value {
            Value::Register(register) => register,
            Value::Static(address) => scope.loaded.get(&address).copied().unwrap_or_else(|| {
                let top = self.take(scope, 1);
                self.emit(Instruction::Constant { address, top });
                scope.loaded.insert(address, top);
                top
            }),
        }
    }

    /// Evaluates `term`, leftmost innermost. With `last`, the code returns its value.
    fn term(
        &mut self,
        term: &TermGraph,
        variables: &FxHashMap<Variable, Register>,
        scope: &mut Scope,
        last: bool,
    ) -> Value {
        let mut values: Vec<Value> = Vec::new();
        for node in term.nodes() {
            let (head, last) = (term.head(node), last && node == term.root());
            if let Head::Variable(variable) = head {
                values.push(Value::Register(variables[&variable]));
                continue;
            }
            let key: (u32, Values) = (
                self.heap.word(head),
                term.arguments(node)
                    .iter()
                    .map(|&below| values[below as usize])
                    .collect(),
            );
            let defined = !self.system.rules_for(head).is_empty();
            let addresses = key.1.iter().map(|value| {
                if let Value::Static(address) = value {
                    Some(*address)
                } else {
                    None
                }
            });
            values.push(
                if let (false, Some(addresses)) = (defined, addresses.collect::<Option<Vec<u32>>>())
                {
                    Value::Static(self.heap.add_static(key.0, &addresses))
                } else if let Some(&value) = scope.known.get(&key) {
                    value
                } else {
                    let arguments: Vec<Register> =
                        key.1.iter().map(|&value| self.load(value, scope)).collect();
                    let value = Value::Register(if defined {
                        self.call(key.0, &arguments, scope, last)
                    } else {
                        self.build(key.0, &arguments, scope, last)
                    });
                    if last {
                        return value;
                    }
                    *scope.known.entry(key).or_insert(value)
                },
            );
        }
        let (value, cost) = (
            values[term.root() as usize],
            if last {
                std::mem::take(&mut self.owed)
            } else {
                0
            },
        );
        match value {
            Value::Register(value) if last => self.emit(Instruction::Return { value, cost }),
            Value::Static(address) if last => {
                self.emit(Instruction::ReturnConstant { address, cost })
            }
            _ => {}
        }
        value
    }

    fn build(
        &mut self,
        symbol: u32,
        arguments: &[Register],
        scope: &mut Scope,
        last: bool,
    ) -> Register {
        let (top, cost) = (
            self.take(scope, 1),
            if last {
                std::mem::take(&mut self.owed)
            } else {
                0
            },
        );
        let instruction = match *arguments {
            _ if self.options.folds() => Instruction::Intern {
                symbol,
                arguments: self.many(arguments),
                top,
            },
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
        if last && self.options.folds() {
            self.emit(Instruction::Return { value: top, cost });
        }
        top
    }

    fn call(
        &mut self,
        entry: u32,
        registers: &[Register],
        scope: &mut Scope,
        last: bool,
    ) -> Register {
        let (top, cost, arguments) = (
            self.take(scope, 1),
            std::mem::take(&mut self.owed),
            self.many(registers),
        );
        let (known, tail) = (self.label(), last && self.options.sharing != Sharing::Memo);
        if self.options.folds() {
            self.emit(Instruction::Recall {
                symbol: entry,
                arguments,
                top,
                known,
            });
        }
        self.emit(match (tail, registers) {
            (true, &[a]) => Instruction::Tail1 { entry, a, cost },
            (true, &[a, b]) => Instruction::Tail2 { entry, a, b, cost },
            (true, &[a, b, c]) => Instruction::Tail3 {
                entry,
                a,
                b,
                c,
                cost,
            },
            (true, _) => Instruction::Tail {
                entry,
                arguments,
                top,
                cost,
            },
            (false, &[a]) => Instruction::Call1 {
                entry,
                a,
                top,
                cost,
            },
            (false, &[a, b]) => Instruction::Call2 {
                entry,
                a,
                b,
                top,
                cost,
            },
            (false, _) => Instruction::Call {
                entry,
                arguments,
                top,
                cost,
            },
        });
        if self.options.folds() {
            if !tail {
                self.emit(Instruction::Remember {
                    symbol: entry,
                    arguments,
                    value: top,
                });
            }
            self.place(known);
            if last {
                self.emit(Instruction::Return {
                    value: top,
                    cost: 0,
                });
            }
        }
        top
    }
}
