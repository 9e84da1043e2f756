//! The format .hgr. This file reads its declarations, and the others their parts.

mod bare_words;
mod clauses;
pub(crate) mod expectations;
mod expressions;
mod files;
mod graphs;
mod items;
mod keywords;
mod nesting;
mod paths;
mod plain_edges;
mod programs;
mod signature;
pub(super) mod write;

use std::collections::BTreeSet;

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use dpo_hypergraph::{
    Basis, Clause, Expectation, Grammar, GrammarBuilder, GrammarError, Intervention, Main, Name,
    Program, Signature,
};
use dpo_presheaf::{NamedInstance, Schema, SchemaGrammar};

use self::clauses::match_kind;
use self::files::Files;
use self::items::Items;
use self::keywords::APPROACHES;
use self::signature::SignatureReader;
use super::lists::owned_name;
use crate::graphs::Draft;
use crate::text::words::{DECLARATIONS, FURTHER_DECLARATIONS, comments};
use crate::text::{Cursor, MOST_WARNINGS, Parsed};
use crate::{Document, Source};

/// Whether reading also warns of likely mistakes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lint {
    On,
    Off,
}

/// What the graphs of a file must fit.
#[derive(Clone, Copy)]
pub(crate) enum Outer<'a> {
    /// The file's own declarations.
    Nothing,
    /// This signature instead, unless it is empty.
    Signature(&'a Signature),
    /// This schema, unless the file declares one.
    Schema(&'a Schema),
}

#[derive(Default)]
struct Reader<'a> {
    types: SignatureReader,
    schema: Option<Schema>,
    kind: Option<MatchKind>,
    approach: Option<Approach>,
    /// Each with the file that it stands in.
    graphs: Vec<(Name, Draft, &'a Source)>,
    instances: Vec<(Name, NamedInstance)>,
    rules: Vec<(Name, Vec<Clause>)>,
    conditions: Vec<(Name, Vec<Clause>)>,
    observables: Vec<(Name, Vec<Clause>)>,
    programs: Vec<(Name, Program)>,
    interventions: Vec<(f64, Program)>,
    main: Option<Main>,
    expectations: Vec<Expectation>,
    has_named_declarations: bool,
    /// The new nodes that are all that some `require` or `forbid` says.
    lone_nodes: Vec<Name>,
}

/// Gives a [`Document::Grammar`] or a [`Document::SchemaGrammar`].
pub(crate) fn read(source: &Source, outer: Outer<'_>, lint: Lint) -> Parsed<Document> {
    let files = Files::of(source)?;
    let document = read_files(&files, outer, lint);
    files.close();
    document
}

fn read_files(files: &Files<'_>, outer: Outer<'_>, lint: Lint) -> Parsed<Document> {
    let mut reader = Reader::default();
    if let Outer::Schema(schema) = outer {
        reader.schema = Some(schema.clone());
    }
    reader.file(files.main, files)?;
    // A file that only gives a graph is not the grammar that the settings are for.
    if let Outer::Nothing = outer {
        files.check_settings()?;
        reader.choose_main(files.main.program.as_ref());
    }
    let conditions = reader.conditions.iter().map(|(name, _)| name);
    bare_words::check_lone(files, &reader.lone_nodes, conditions)?;
    let declared: BTreeSet<Name> = reader
        .rules
        .iter()
        .map(|rule| &rule.0)
        .chain(reader.programs.iter().map(|program| &program.0))
        .cloned()
        .collect();
    let named = reader.programs.iter_mut().map(|(_, program)| program);
    for program in named.chain(reader.interventions.iter_mut().map(|(_, program)| program)) {
        programs::find_commands(program, &declared);
    }
    match reader.schema.take() {
        Some(schema) => reader
            .over_schema(files, &schema, lint)
            .map(Document::SchemaGrammar),
        None => reader
            .over_hypergraphs(files, outer, lint)
            .map(Document::Grammar),
    }
}

fn warn(files: &Files<'_>, warnings: &[GrammarError]) {
    for warning in warnings.iter().take(MOST_WARNINGS) {
        files.warn(warning);
    }
}

/// Sets an option that may be declared again, but not differently.
fn declare<T: PartialEq>(
    option: &mut Option<T>,
    value: T,
    start: &Cursor<'_>,
    what: &str,
) -> Parsed<()> {
    if option.as_ref().is_some_and(|old| *old != value) {
        return Err(start.error(format!("{what} is declared differently before")));
    }
    *option = Some(value);
    Ok(())
}

impl<'a> Reader<'a> {
    /// `none` means all rules, unless a program has that name.
    fn choose_main(&mut self, wanted: Option<&Name>) {
        self.main = wanted.map(|wanted| {
            if *wanted == "none" && self.programs.iter().all(|(name, _)| name != wanted) {
                Main::AllRules
            } else {
                Main::Program(wanted.clone())
            }
        });
    }

    /// Gives `builder` all but the graphs and the signature, and builds.
    fn build<B: Basis>(self, builder: GrammarBuilder<B>, files: &Files<'_>) -> Parsed<B::Grammar> {
        let mut builder = builder
            .matching(self.kind.unwrap_or_default())
            .rewriting(self.approach.unwrap_or_default())
            .constants(files.constants.clone());
        for (name, clauses) in self.rules {
            builder = builder.rule(name, clauses);
        }
        for (name, clauses) in self.conditions {
            builder = builder.condition(name, clauses);
        }
        for (name, clauses) in self.observables {
            builder = builder.observable(name, clauses);
        }
        for (name, program) in self.programs {
            builder = builder.program(name, program);
        }
        for (time, program) in self.interventions {
            builder = builder
                .intervention(Intervention::new(time, program).expect("the time was checked"));
        }
        builder = self.main.into_iter().fold(builder, GrammarBuilder::main);
        let expectations = self.expectations.into_iter();
        let builder = expectations.fold(builder, GrammarBuilder::expectation);
        builder.build().map_err(|error| files.located(error))
    }

    fn over_schema(
        mut self,
        files: &Files<'_>,
        schema: &Schema,
        lint: Lint,
    ) -> Parsed<SchemaGrammar> {
        let mut builder = SchemaGrammar::builder(schema);
        for (name, instance) in self.instances.drain(..) {
            builder = builder.graph(name, instance);
        }
        let grammar = self.build(builder, files)?;
        if lint == Lint::On {
            warn(files, &grammar.warnings());
        }
        Ok(grammar)
    }

    fn over_hypergraphs(
        mut self,
        files: &Files<'_>,
        outer: Outer<'_>,
        lint: Lint,
    ) -> Parsed<Grammar> {
        self.types.check(files)?;
        if let Outer::Signature(outer) = outer {
            self.types.share_symmetric_labels(files, outer)?;
        }
        let mut builder = Grammar::builder().signature(self.types.signature.clone());
        let signature = match outer {
            Outer::Signature(outer) if !outer.is_untyped() => outer,
            _ => &self.types.signature,
        };
        for (name, draft, source) in self.graphs.drain(..) {
            builder = builder.graph(name, draft.finish(source, signature)?);
        }
        let grammar = self.build(builder, files)?;
        if lint == Lint::On {
            warn(files, &grammar.warnings());
        }
        Ok(grammar)
    }

    fn file(&mut self, source: &'a Source, files: &'a Files<'_>) -> Parsed<()> {
        let mut cursor = Cursor::new(source, comments);
        while !cursor.is_done() {
            self.declaration(&mut cursor, files)?;
        }
        Ok(())
    }

    fn declaration(&mut self, cursor: &mut Cursor<'a>, files: &'a Files<'_>) -> Parsed<()> {
        let keyword = cursor.peek_word();
        let all = [&DECLARATIONS[..], &FURTHER_DECLARATIONS].concat();
        if !all.contains(&keyword) {
            let mut error = cursor.expected(format!("a declaration ({})", all.join(", ")));
            error.cause += &Name::from(keyword).suggest(all);
            return Err(error);
        }
        let start = cursor.clone();
        cursor.advance(keyword.len());
        match keyword {
            "include" => {
                files::inclusion(cursor)?;
                match files.included_at(&start) {
                    Some(source) => source.decoded(self.file(source, files)),
                    None => Ok(()),
                }
            }
            // The first pass has its value.
            "const" => files::constant(cursor).map(drop),
            "expect" => {
                let expectation = expectations::read(cursor, &start, files)?;
                self.expectations.push(expectation);
                Ok(())
            }
            "at" => {
                let time = cursor.clone();
                let value = files
                    .value(cursor, &start)?
                    .as_number()
                    .filter(|&time| time >= 0.0);
                let time = value
                    .ok_or_else(|| time.error("a time must be a number that is not negative"))?;
                if !cursor.eat_word("do") {
                    return Err(cursor.expected("`do`"));
                }
                self.interventions.push((time, programs::program(cursor)?));
                Ok(())
            }
            "matching" => self.matching(cursor),
            "rewriting" => self.rewriting(cursor),
            "schema"
                if self.schema.is_none()
                    && (self.has_named_declarations
                        || self.types.signature != Signature::default()) =>
            {
                Err(start.error("a schema must come before all sorts, labels, graphs and rules"))
            }
            "schema" => declare(
                &mut self.schema,
                crate::schema::read_in_grammar(cursor)?,
                &start,
                "the schema",
            ),
            _ if signature::KEYWORDS.contains(&keyword) => match self.schema {
                Some(_) => Err(start.error(format!(
                    "a grammar over a schema has no `{keyword}` declarations"
                ))),
                None => self.types.list(cursor, keyword),
            },
            _ => self.named(cursor, keyword),
        }
    }

    fn named(&mut self, cursor: &mut Cursor<'a>, keyword: &str) -> Parsed<()> {
        self.has_named_declarations = true;
        let name = owned_name(cursor, "a name")?;
        match keyword {
            "program" => {
                cursor.expect("=")?;
                self.programs.push((name, programs::program(cursor)?));
            }
            "graph" => {
                cursor.expect("{")?;
                match &self.schema {
                    Some(schema) => self
                        .instances
                        .push((name, graphs::instance(cursor, schema)?)),
                    None => self
                        .graphs
                        .push((name, graphs::graph(cursor)?, cursor.source)),
                }
            }
            _ => self.with_clauses(cursor, keyword, name)?,
        }
        Ok(())
    }

    /// A rule, a condition or an observable, from after its name.
    fn with_clauses(&mut self, cursor: &mut Cursor<'_>, keyword: &str, name: Name) -> Parsed<()> {
        let syntax = match self.schema {
            Some(_) => Items::Elements,
            None => Items::NodesAndEdges,
        };
        let (clauses, lone_nodes) = clauses::read(cursor, syntax, keyword, &name)?;
        self.lone_nodes.extend(lone_nodes);
        let list = match keyword {
            "rule" => &mut self.rules,
            "observe" => &mut self.observables,
            _ => &mut self.conditions,
        };
        list.push((name, clauses));
        Ok(())
    }

    fn matching(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        let start = cursor.clone();
        declare(
            &mut self.kind,
            match_kind(cursor)?,
            &start,
            "the kind of matching",
        )
    }

    fn rewriting(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        let approach = APPROACHES
            .into_iter()
            .find(|approach| approach.to_string() == cursor.peek_word());
        let approach = approach.ok_or_else(|| cursor.expected("`dpo`, `spo` or `sqpo`"))?;
        declare(
            &mut self.approach,
            approach,
            cursor,
            "the kind of rewriting",
        )?;
        cursor.advance(cursor.peek_word().len());
        Ok(())
    }
}
