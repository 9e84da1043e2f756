//! From decision trees to code.

mod terms;

use rustc_hash::FxHashMap;

use self::terms::{Ending, Key, Place, Value, Values, Variables};
use super::code::{Code, Instruction, Many, Register, Role, Target};
use super::heap::{Heap, LINKS};
use super::tables;
use crate::eval::Options;
use crate::eval::decision::{Decision, Decisions};
use crate::{Head, Symbol, System, TermGraph, Variable};

/// With more cases than this, a switch jumps through a table, unless that needs so many entries for each.
const LONGEST_CHAIN: usize = 3;
const SPARSEST: usize = 16;

/// What is known at a point of a function.
#[derive(Clone, Default)]
struct Scope {
    slots: Vec<Register>,
    /// The terms that have been computed or matched.
    known: FxHashMap<Key, Value>,
    /// The registers whose nodes were built or matched here.
    shapes: FxHashMap<Register, Key>,
    /// The registers that hold constants, by address.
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

/// What follows if a rule's symbols match but the rule does not apply. It inherits what the first test has computed.
struct Alternative {
    decision: usize,
    fail: Target,
    label: Option<Target>,
}

struct Compiler<'a> {
    system: &'a System,
    decisions: &'a Decisions,
    options: Options,
    heap: &'a mut Heap,
    code: Code,
    /// For each symbol that has one, the index of its table.
    tables: FxHashMap<Symbol, u32>,
    /// Until the end, a target is an index into this. Label `i` is the entry of symbol `i`.
    labels: Vec<Target>,
    jobs: Vec<Job>,
    /// The cost that the next instruction with one must carry.
    owed: u8,
    /// The function that is being written, and those that are being inlined into it.
    callers: Vec<Symbol>,
    /// How many more symbols may be inlined into the present right side.
    room: usize,
    origins: u32,
}

pub(super) fn compile(
    system: &System,
    decisions: &Decisions,
    options: Options,
    heap: &mut Heap,
) -> Code {
    let signature = system.signature();
    let tables = if options.optimizes() {
        tables::plan(system, decisions, heap)
    } else {
        Vec::new()
    };
    let mut compiler = Compiler {
        system,
        decisions,
        options,
        heap,
        tables: tables.iter().map(|table| table.symbol).zip(0..).collect(),
        code: Code {
            instructions: vec![Instruction::Halt],
            tables,
            ..Code::default()
        },
        labels: vec![0; signature.symbols().len()],
        jobs: Vec::new(),
        owed: 0,
        callers: Vec::new(),
        room: 0,
        origins: 0,
    };
    for symbol in signature.symbols() {
        compiler.function(symbol);
        let role = compiler.role(symbol);
        compiler.code.roles.push(role);
    }
    let Compiler {
        mut code, labels, ..
    } = compiler;
    for instruction in &mut code.instructions {
        if let Instruction::Switch { targets, .. } = *instruction {
            for target in &mut code.pool[targets.range()] {
                *target = labels[*target as usize];
            }
        }
        if let Some(target) = instruction.target() {
            *target = labels[*target as usize];
        }
    }
    code.entries = labels[..signature.symbols().len()].to_vec();
    let arities = signature
        .symbols()
        .map(|symbol| signature.arguments(symbol).len());
    code.widest_frame += LINKS as usize + 1 + arities.max().unwrap_or(0);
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
        let start = self.code.pool.len() as u32;
        self.code.pool.extend(items);
        Many {
            start,
            count: items.len() as u32,
        }
    }

    fn arity(&self, symbol: Symbol) -> u32 {
        self.system.signature().arguments(symbol).len() as u32
    }

    fn role(&mut self, symbol: Symbol) -> Role {
        let signature = self.system.signature();
        match *signature.arguments(symbol) {
            _ if !self.system.rules_for(Head::Symbol(symbol)).is_empty() => Role::Function,
            [] => Role::Constant(self.heap.add_static(symbol.0, &[])),
            [sort] if sort == signature.result(symbol) => Role::Successor,
            _ => Role::Constructor,
        }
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
        let arguments: Vec<Register> = (0..self.arity(symbol)).collect();
        let mut scope = Scope {
            slots: arguments.clone(),
            ..Scope::default()
        };
        self.take(&mut scope, self.arity(symbol));
        self.callers = vec![symbol];
        let stuck = self.label();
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
            self.decide(job.decision, job.scope, job.fail);
        }
        self.place(stuck);
        self.emit(Instruction::Tick { cost: 0 });
        if arguments.is_empty() {
            let address = self.heap.add_static(symbol.0, &[]);
            self.emit(Instruction::ReturnConstant { address, cost: 0 });
        } else {
            self.build(symbol, &arguments, &mut scope, Ending::Return);
        }
    }

    /// Writes the code of one decision. What should follow it directly is deferred last.
    fn decide(&mut self, decision: usize, scope: Scope, fail: Target) {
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
                let default = self.defer(*default, &scope, fail);
                self.switch(scope.slots[*slot], cases, default, scope, fail);
            }
            Decision::Rule {
                rule,
                bindings,
                otherwise,
            } => {
                let alternative = Alternative {
                    decision: *otherwise,
                    fail,
                    label: None,
                };
                self.rule(*rule, bindings, alternative, scope);
            }
        }
    }

    fn otherwise(&mut self, alternative: &mut Alternative, scope: &Scope) -> Target {
        *alternative
            .label
            .get_or_insert_with(|| self.defer(alternative.decision, scope, alternative.fail))
    }

    fn rule(
        &mut self,
        rule: usize,
        bindings: &[(Variable, usize)],
        mut alternative: Alternative,
        mut scope: Scope,
    ) {
        let mut variables = Variables::default();
        for &(variable, slot) in bindings {
            let right = scope.slots[slot];
            if let Place::Register(left) = variables
                .entry(variable)
                .or_insert(Value::register(right))
                .place
                && left != right
            {
                let other = self.otherwise(&mut alternative, &scope);
                self.emit(Instruction::Compare {
                    left,
                    right,
                    equal: true,
                    other,
                });
            }
        }
        let bodies = &self.decisions.bodies[rule];
        let conditions = &self.system.rules()[rule].conditions;
        for (condition, sides) in conditions.iter().zip(bodies[1..].as_chunks().0) {
            self.condition(
                sides,
                condition.equal,
                &variables,
                &mut alternative,
                &mut scope,
            );
        }
        self.right_side(&bodies[0], &variables, &mut scope);
    }

    fn condition(
        &mut self,
        sides: &[TermGraph; 2],
        equal: bool,
        variables: &Variables,
        alternative: &mut Alternative,
        scope: &mut Scope,
    ) {
        let [left, right] = sides
            .each_ref()
            .map(|side| self.term(side, variables, scope, Ending::Keep));
        let left = self.load(left, scope);
        if let Place::Static(address) = right.place
            && let [symbol] = *self.heap.node(address)
            && equal
        {
            let other = self.otherwise(alternative, scope);
            return self.emit(Instruction::Test0 {
                node: left,
                symbol,
                other,
            });
        }
        let right = self.load(right, scope);
        let other = self.otherwise(alternative, scope);
        self.emit(Instruction::Compare {
            left,
            right,
            equal,
            other,
        });
    }

    /// `cases` are sorted by symbol.
    fn switch(
        &mut self,
        node: Register,
        cases: &[(Symbol, usize)],
        default: Target,
        scope: Scope,
        fail: Target,
    ) {
        let Symbol(first) = cases[0].0;
        let Symbol(last) = cases[cases.len() - 1].0;
        let width = (last - first) as usize + 1;
        let is_dense = cases.len() > LONGEST_CHAIN && width <= SPARSEST * cases.len();
        let mut targets = is_dense.then(|| vec![default; width]);
        let mut ordered = cases.to_vec();
        // In recursive data, most nodes have the constructor with the most arguments.
        ordered.sort_by_key(|&(symbol, _)| self.arity(symbol));
        let mut other = default;
        // The last case takes the scope itself, so a long chain of tests copies nothing.
        let scopes = std::iter::repeat_n(scope, ordered.len());
        for ((symbol, decision), mut scope) in ordered.into_iter().zip(scopes) {
            let arity = self.arity(symbol);
            let label = self.label();
            let top = self.take(&mut scope, arity);
            let arguments: Values = (top..scope.top).map(Value::register).collect();
            scope.slots.extend(top..scope.top);
            scope.shapes.insert(node, (symbol, arguments.clone()));
            scope
                .known
                .insert((symbol, arguments), Value::register(node));
            let Symbol(symbol) = symbol;
            let test = match arity {
                0 if is_dense => None,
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
            match &mut targets {
                Some(targets) => targets[(symbol - first) as usize] = label,
                None => other = label,
            }
        }
        if let Some(targets) = targets {
            let targets = self.many(&targets);
            self.emit(Instruction::Switch {
                node,
                first,
                targets,
                other: default,
            });
        }
    }
}
