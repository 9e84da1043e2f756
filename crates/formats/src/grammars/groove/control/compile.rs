//! From statements to terms, with their names and variables resolved.

use std::collections::{BTreeMap, BTreeSet};

use super::arguments::Binder;
use super::calls::{Argument, Call, Unit, Variable};
use super::names::{File, Namespace, reached};
use super::symbols::{Declared, Parameter, Procedure, Symbols};
use super::syntax::{Callee, Group, Invocation, Kind, Repetition, Sort, Statement};
use super::terms::{DEAD, DONE, HIGHEST, Term, Terms};
use crate::grammars::groove::labels::Vocabulary;
use crate::text::Parsed;

/// A group is a choice among choices of so many calls, so that its term stays low.
const CALLS_IN_A_ROW: usize = 200;

pub(super) struct Compiled {
    pub(super) symbols: Symbols,
    pub(super) terms: Terms,
    pub(super) main: Term,
}

/// Without a `main`, the actions run as long as possible.
pub(super) fn compile(
    space: &Namespace<'_>,
    main: Option<&File>,
    vocabulary: &Vocabulary,
) -> Parsed<Compiled> {
    // The term of an `if` depends on whether its test always succeeds, which a first pass finds out.
    let mut first = Compiler::new(space, vocabulary, Vec::new());
    first.procedures()?;
    let succeeding = first.check_procedures()?;
    let mut compiler = Compiler::new(space, vocabulary, succeeding);
    compiler.procedures()?;
    let main = match main {
        Some(file) => compiler.block(&file.module.statements, file)?,
        None => compiler.default_main()?,
    };
    Ok(Compiled {
        symbols: compiler.symbols,
        terms: compiler.terms,
        main,
    })
}

struct Compiler<'a> {
    space: &'a Namespace<'a>,
    vocabulary: &'a Vocabulary,
    /// The procedures that end if none of their calls applies.
    succeeding: Vec<usize>,
    symbols: Symbols,
    terms: Terms,
    /// The procedure that is being compiled, and what it has called.
    owner: Option<usize>,
    callees: BTreeSet<Unit>,
    /// The variables of each block that is open.
    scopes: Vec<BTreeMap<String, Variable>>,
}

impl<'a> Compiler<'a> {
    fn new(space: &'a Namespace<'a>, vocabulary: &'a Vocabulary, succeeding: Vec<usize>) -> Self {
        Self {
            space,
            vocabulary,
            succeeding,
            symbols: Symbols::default(),
            terms: Terms::new(space.procedures.iter().map(|(_, own)| own.kind).collect()),
            owner: None,
            callees: BTreeSet::new(),
            scopes: Vec::new(),
        }
    }

    fn procedures(&mut self) -> Parsed<()> {
        let mut callees = Vec::new();
        for (index, &(file, declaration)) in self.space.procedures.iter().enumerate() {
            self.owner = Some(index);
            self.symbols.procedures.push(Procedure {
                name: file.qualified(&declaration.name),
                kind: declaration.kind,
                parameters: Vec::new(),
                is_recursive: false,
                spot: file.spot(declaration.offset),
            });
            self.scopes = vec![BTreeMap::new()];
            for formal in &declaration.parameters {
                let parameter = Parameter {
                    variable: self.declare(&formal.name, formal.sort),
                    is_output: formal.is_output,
                };
                self.symbols.procedures[index].parameters.push(parameter);
            }
            let body = self.statement(&declaration.body, file)?;
            self.terms.define(body);
            callees.push(std::mem::take(&mut self.callees));
        }
        for (index, procedure) in self.symbols.procedures.iter_mut().enumerate() {
            procedure.is_recursive = reached(index, &callees).contains(&Unit::Procedure(index));
        }
        self.owner = None;
        self.scopes.clear();
        Ok(())
    }

    /// Refuses what GROOVE does, and returns the procedures that end if none of their calls applies.
    fn check_procedures(&mut self) -> Parsed<Vec<usize>> {
        let mut succeeding = Vec::new();
        for (index, own) in self.symbols.procedures.iter().enumerate() {
            let body = self.terms.body_of(index);
            if body == DONE || body == DEAD {
                return Err(own.spot.error(format!("`{}` calls nothing", own.name)));
            }
            let idling = self
                .terms
                .idling(body)
                .map_err(|fault| own.spot.error(fault))?;
            if idling.may_end && own.kind == Kind::Recipe {
                return Err(own
                    .spot
                    .error(format!("the recipe `{}` may end without a step", own.name)));
            }
            succeeding.extend(idling.ends_anyway.then_some(index));
        }
        Ok(succeeding)
    }

    fn default_main(&mut self) -> Parsed<Term> {
        let everything = Group {
            reaches_below: true,
            ..Group::default()
        };
        let any = self.group(&everything, None, |compiler, unit| {
            if let Unit::Procedure(index) = unit
                && let own = &compiler.symbols.procedures[index]
                && own.parameters.iter().any(|parameter| !parameter.is_output)
            {
                return Err(own
                    .spot
                    .error("this recipe needs arguments, but no program calls it"));
            }
            let arguments = vec![Argument::Open; compiler.binder().signature(unit).len()];
            Ok(Call { unit, arguments })
        })?;
        Ok(self.terms.repeat_while(any, DONE))
    }

    /// Variables of one procedure with one name and one type are one, as in GROOVE.
    fn declare(&mut self, name: &str, sort: Sort) -> Variable {
        let mut label = match self.owner {
            Some(owner) => format!("{}.{name}", self.symbols.procedures[owner].name),
            None => name.into(),
        };
        let variables = &mut self.symbols.variables;
        while variables
            .iter()
            .any(|own| *own.label == label && own.sort != sort)
        {
            label.push('\'');
        }
        let known = variables.iter().position(|own| *own.label == label);
        let variable = Variable(known.unwrap_or(variables.len()));
        if known.is_none() {
            variables.push(Declared {
                label: label.into(),
                sort,
                owner: self.owner,
            });
        }
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(name.into(), variable);
        }
        variable
    }

    fn block(&mut self, parts: &[Statement], file: &File) -> Parsed<Term> {
        self.scopes.push(BTreeMap::new());
        let all = self.joined(parts, DONE, Terms::then, file)?;
        self.scopes.pop();
        Ok(all)
    }

    fn joined(
        &mut self,
        parts: &[Statement],
        mut all: Term,
        join: fn(&mut Terms, Term, Term) -> Term,
        file: &File,
    ) -> Parsed<Term> {
        for part in parts {
            let next = self.statement(part, file)?;
            all = join(&mut self.terms, all, next);
            if self.terms.height(all) > HIGHEST {
                return Err(file.spot(0).error(format!(
                    "a sequence or a choice may have at most {HIGHEST} parts"
                )));
            }
        }
        Ok(all)
    }

    fn each<const N: usize>(&mut self, parts: &[Statement; N], file: &File) -> Parsed<[Term; N]> {
        let mut terms = [DONE; N];
        for (term, part) in terms.iter_mut().zip(parts) {
            *term = self.statement(part, file)?;
        }
        Ok(terms)
    }

    fn statement(&mut self, statement: &Statement, file: &File) -> Parsed<Term> {
        Ok(match statement {
            Statement::Block(parts) => self.block(parts, file)?,
            Statement::Choice(parts) => self.joined(parts, DEAD, Terms::or, file)?,
            Statement::Declare(sort, names, first) => {
                names.iter().for_each(|name| _ = self.declare(name, *sort));
                first
                    .as_ref()
                    .map_or(Ok(DONE), |own| self.invocation(own, file))?
            }
            Statement::Call(invocation) => self.invocation(invocation, file)?,
            Statement::Star(body) => {
                let body = self.statement(body, file)?;
                self.terms.star(body)
            }
            Statement::Plus(body) => {
                let body = self.statement(body, file)?;
                let rest = self.terms.star(body);
                self.terms.then(body, rest)
            }
            Statement::Alap(body) => {
                let body = self.statement(body, file)?;
                self.terms.repeat_while(body, DONE)
            }
            Statement::Atom(body) => {
                let body = self.statement(body, file)?;
                self.terms.atom(body)
            }
            Statement::Loop(kind, parts) => {
                let [test, body] = self.each(parts, file)?;
                self.repetition(*kind, test, body)
            }
            Statement::Do(kind, parts) => {
                let [test, body] = self.each(parts, file)?;
                let rest = self.repetition(*kind, test, body);
                self.terms.then(body, rest)
            }
            Statement::If(parts) => match self.each(parts, file)? {
                [test, pass, _] if self.terms.always_passes(test, &self.succeeding) => {
                    self.terms.then(test, pass)
                }
                [test, pass, fail] => self.terms.branch(test, pass, fail),
            },
            Statement::Try(parts) => {
                let [test, fail] = self.each(parts, file)?;
                self.terms.branch(test, DONE, fail)
            }
            Statement::Halt => DEAD,
        })
    }

    fn repetition(&mut self, kind: Repetition, test: Term, body: Term) -> Term {
        match kind {
            Repetition::While => self.terms.repeat_while(test, body),
            Repetition::Until => self.terms.repeat_until(test, body),
        }
    }

    fn invocation(&mut self, invocation: &Invocation, file: &File) -> Parsed<Term> {
        let spot = file.spot(invocation.offset);
        let bind = |compiler: &Self, unit| compiler.binder().bind(unit, invocation, &spot);
        match &invocation.callee {
            Callee::Group(group) => self.group(group, Some(file), bind),
            Callee::Named(name) => {
                let call = bind(self, self.space.resolve(name, file, invocation.offset)?)?;
                Ok(self.call(call))
            }
        }
    }

    fn call(&mut self, call: Call) -> Term {
        self.callees.insert(call.unit);
        self.terms.call(call)
    }

    /// The members of the highest priority that apply.
    fn group(
        &mut self,
        group: &Group,
        file: Option<&File>,
        bind: impl Fn(&Self, Unit) -> Parsed<Call>,
    ) -> Parsed<Term> {
        let mut lower = DEAD;
        for level in self.space.members(group, file) {
            let mut any = DEAD;
            for row in level.chunks(CALLS_IN_A_ROW) {
                let mut some = DEAD;
                for &unit in row {
                    let call = self.call(bind(self, unit)?);
                    some = self.terms.or(some, call);
                }
                any = self.terms.or(any, some);
            }
            lower = self.terms.branch(any, DONE, lower);
        }
        Ok(lower)
    }

    fn binder(&self) -> Binder<'_> {
        Binder {
            space: self.space,
            vocabulary: self.vocabulary,
            symbols: &self.symbols,
            scopes: &self.scopes,
        }
    }
}
