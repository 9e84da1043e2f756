//! The format .hgr. This file reads its declarations, and the others their parts.

mod bare_words;
mod clauses;
mod expressions;
mod graphs;
mod items;
mod nesting;
mod paths;
mod programs;
pub(super) mod write;

use std::collections::BTreeSet;

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use dpo_hypergraph::{Clause, EdgeType, Grammar, GrammarError, Name, Program, Signature};
use dpo_presheaf::{NamedInstance, Schema, SchemaGrammar};

use self::clauses::{Owner, RuleReader};
use self::items::Items;
use super::lists::{bracketed, named_ends, owned_name};
use crate::graphs::Draft;
use crate::text::words::{DECLARATIONS, FURTHER_DECLARATIONS, comments, name};
use crate::text::{Cursor, MOST_WARNINGS, Parsed};
use crate::{Diagnostic, Document, Source};

const APPROACHES: [Approach; 3] = [
    Approach::DoublePushout,
    Approach::SinglePushout,
    Approach::SesquiPushout,
];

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
struct Reader {
    signature: Signature,
    /// The sorts that edge declarations use. They may be declared later.
    used_sorts: Vec<Name>,
    declared_sorts: Vec<Name>,
    /// The simple and the symmetric labels, the attributes and the counters.
    special_labels: Vec<Name>,
    schema: Option<Schema>,
    kind: Option<MatchKind>,
    approach: Option<Approach>,
    graphs: Vec<(Name, Draft)>,
    instances: Vec<(Name, NamedInstance)>,
    rules: Vec<(Name, Vec<Clause>)>,
    conditions: Vec<(Name, Vec<Clause>)>,
    observables: Vec<(Name, Vec<Clause>)>,
    programs: Vec<(Name, Program)>,
    has_named_declarations: bool,
    /// The new nodes that are all that some `require` or `forbid` says.
    lone_nodes: Vec<Name>,
}

/// Gives a [`Document::Grammar`] or a [`Document::SchemaGrammar`].
pub(crate) fn read(source: &Source, outer: Outer<'_>, lint: Lint) -> Parsed<Document> {
    let mut cursor = Cursor::new(source, comments);
    let mut reader = Reader::default();
    if let Outer::Schema(schema) = outer {
        reader.schema = Some(schema.clone());
    }
    while !cursor.is_done() {
        reader.declaration(&mut cursor)?;
    }
    let conditions = reader.conditions.iter().map(|(name, _)| name);
    bare_words::check_lone(source, &reader.lone_nodes, conditions)?;
    let declared: BTreeSet<Name> = reader
        .rules
        .iter()
        .map(|rule| &rule.0)
        .chain(reader.programs.iter().map(|program| &program.0))
        .cloned()
        .collect();
    for (_, program) in &mut reader.programs {
        programs::find_commands(program, &declared);
    }
    match reader.schema.take() {
        Some(schema) => reader
            .over_schema(source, &schema, lint)
            .map(Document::SchemaGrammar),
        None => reader
            .over_hypergraphs(source, outer, lint)
            .map(Document::Grammar),
    }
}

/// Adds what both kinds of builder have in common.
macro_rules! with_declarations {
    ($builder:expr, $reader:expr) => {{
        let mut builder = $builder
            .matching($reader.kind.unwrap_or_default())
            .rewriting($reader.approach.unwrap_or_default());
        for (name, clauses) in $reader.rules.drain(..) {
            builder = builder.rule(name, clauses);
        }
        for (name, clauses) in $reader.conditions.drain(..) {
            builder = builder.condition(name, clauses);
        }
        for (name, clauses) in $reader.observables.drain(..) {
            builder = builder.observable(name, clauses);
        }
        for (name, program) in $reader.programs.drain(..) {
            builder = builder.program(name, program);
        }
        builder
    }};
}

/// Whether a declaration starts here, where a list of sorts or labels could also go on. Some keywords are ordinary
/// names unless their argument follows on the same line.
fn declaration_ahead(cursor: &Cursor<'_>) -> bool {
    let word = cursor.peek_word();
    let mut ahead = cursor.clone();
    ahead.advance(word.len());
    match word {
        "rewriting" => {
            has_argument(cursor)
                && APPROACHES
                    .iter()
                    .any(|own| own.to_string() == ahead.peek_word())
        }
        "simple" | "symmetric" | "attribute" | "abstract" | "counter" => has_argument(cursor),
        "observe" => {
            !DECLARATIONS.contains(&ahead.peek_word())
                && name(&mut ahead, "").is_ok()
                && ahead.rest().starts_with('{')
        }
        "schema" => ahead.rest().starts_with(['{', '"']),
        _ => DECLARATIONS.contains(&word),
    }
}

/// Whether a name follows the next word on its line, and starts no declaration.
fn has_argument(cursor: &Cursor<'_>) -> bool {
    let mut ahead = cursor.clone();
    ahead.advance(cursor.peek_word().len());
    let is_name = ahead.rest().starts_with('`') || !ahead.peek_word().is_empty();
    is_name && !ahead.on_new_line && !DECLARATIONS.contains(&ahead.peek_word())
}

fn located(source: &Source, error: GrammarError) -> Diagnostic {
    source.error(source.offset(error.place()), error)
}

fn warn(source: &Source, warnings: Vec<GrammarError>) {
    for warning in warnings.into_iter().take(MOST_WARNINGS) {
        source.warn(source.offset(warning.place()), warning);
    }
}

/// Fails at the first of `used` that is not among `declared`.
fn check_declared<'a>(
    source: &Source,
    what: &str,
    used: &[Name],
    declared: impl Iterator<Item = &'a Name>,
) -> Parsed<()> {
    let declared: BTreeSet<&Name> = declared.collect();
    match used.iter().find(|name| !declared.contains(name)) {
        None => Ok(()),
        Some(name) => Err(source.error(
            source.offset(name.place()),
            format!(
                "the {what} `{name}` is not declared{}",
                name.suggest(declared)
            ),
        )),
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

impl Reader {
    fn over_schema(
        mut self,
        source: &Source,
        schema: &Schema,
        lint: Lint,
    ) -> Parsed<SchemaGrammar> {
        let mut builder = with_declarations!(SchemaGrammar::builder(schema), self);
        for (name, instance) in self.instances.drain(..) {
            builder = builder.graph(name, instance);
        }
        let grammar = builder.build().map_err(|error| located(source, error))?;
        if lint == Lint::On {
            warn(source, grammar.warnings());
        }
        Ok(grammar)
    }

    fn over_hypergraphs(
        mut self,
        source: &Source,
        outer: Outer<'_>,
        lint: Lint,
    ) -> Parsed<Grammar> {
        check_declared(source, "sort", &self.used_sorts, self.declared_sorts.iter())?;
        if !self.signature.is_untyped() {
            let labels = self.signature.edges().map(|(label, _)| label);
            check_declared(source, "label", &self.special_labels, labels)?;
        }
        if let Outer::Signature(outer) = outer {
            self.share_symmetric_labels(source, outer)?;
        }
        let mut builder =
            with_declarations!(Grammar::builder(), self).signature(self.signature.clone());
        let signature = match outer {
            Outer::Signature(outer) if !outer.is_untyped() => outer,
            _ => &self.signature,
        };
        for (name, draft) in self.graphs.drain(..) {
            builder = builder.graph(name, draft.finish(source, signature)?);
        }
        let grammar = builder.build().map_err(|error| located(source, error))?;
        if lint == Lint::On {
            warn(source, grammar.warnings());
        }
        Ok(grammar)
    }

    /// The graphs of this file are for a grammar with the signature `outer`, so they have its symmetric labels too.
    fn share_symmetric_labels(&mut self, source: &Source, outer: &Signature) -> Parsed<()> {
        if let Some(label) = self
            .signature
            .symmetric_labels()
            .find(|label| outer.is_directed(label))
        {
            let cause = format!(
                "the label `{label}` is directed in the grammar; declare it `symmetric` in both files, or in neither"
            );
            return Err(source.error(source.offset(label.place()), cause));
        }
        for label in outer.symmetric_labels() {
            self.signature.add_symmetric(label.clone());
        }
        Ok(())
    }

    fn declaration(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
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
            "matching" => self.matching(cursor),
            "rewriting" => self.rewriting(cursor),
            "schema"
                if self.schema.is_none()
                    && (self.has_named_declarations || self.signature != Signature::default()) =>
            {
                Err(start.error("a schema must come before all sorts, labels, graphs and rules"))
            }
            "schema" => declare(
                &mut self.schema,
                crate::schema::read_in_grammar(cursor)?,
                &start,
                "the schema",
            ),
            "sort" | "edge" | "simple" | "symmetric" | "attribute" | "abstract" | "counter"
                if self.schema.is_some() =>
            {
                Err(start.error(format!(
                    "a grammar over a schema has no `{keyword}` declarations"
                )))
            }
            "sort" | "edge" | "simple" | "symmetric" | "attribute" | "abstract" | "counter" => {
                self.list(cursor, keyword)
            }
            _ => self.named(cursor, keyword),
        }
    }

    fn list(&mut self, cursor: &mut Cursor<'_>, keyword: &str) -> Parsed<()> {
        if declaration_ahead(cursor) && has_argument(cursor) {
            return Err(cursor.error(format!(
                "`{}` starts a declaration of its own, so `{keyword}` has no name before it",
                cursor.peek_word()
            )));
        }
        loop {
            let name = owned_name(cursor, "a name")?;
            match keyword {
                "edge" => self.edge_type(cursor, name)?,
                "sort" => self.sort(cursor, name)?,
                "abstract" => {
                    self.signature.add_abstract(name.clone());
                    self.declared_sorts.push(name);
                }
                _ => self.special_label(keyword, name),
            }
            let goes_on = if cursor.eat(",") {
                !(declaration_ahead(cursor) && has_argument(cursor))
            } else {
                ["sort", "edge"].contains(&keyword)
                    && !cursor.is_done()
                    && !declaration_ahead(cursor)
            };
            if !goes_on {
                return Ok(());
            }
        }
    }

    fn special_label(&mut self, keyword: &str, label: Name) {
        match keyword {
            "simple" => self.signature.add_simple(label.clone()),
            "symmetric" => self.signature.add_symmetric(label.clone()),
            "attribute" => self.signature.add_attribute(label.clone()),
            _ => self.signature.add_counter(label.clone()),
        }
        self.special_labels.push(label);
    }

    /// A sort, and the chain of sorts above it.
    fn sort(&mut self, cursor: &mut Cursor<'_>, mut sort: Name) -> Parsed<()> {
        self.signature.add_sort(sort.clone());
        self.declared_sorts.push(sort.clone());
        while cursor.eat("<") {
            let start = cursor.clone();
            let upper = owned_name(cursor, "a sort")?;
            if self.signature.is_subsort(&upper, &sort) {
                return Err(start.error(format!("the sort `{sort}` would lie below itself")));
            }
            self.signature.add_subsort(sort, upper.clone());
            self.declared_sorts.push(upper.clone());
            sort = upper;
        }
        Ok(())
    }

    fn named(&mut self, cursor: &mut Cursor<'_>, keyword: &str) -> Parsed<()> {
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
                    None => self.graphs.push((name, graphs::graph(cursor)?)),
                }
            }
            _ => self.with_clauses(cursor, keyword, name)?,
        }
        Ok(())
    }

    /// A rule, a condition or an observable, from after its name.
    fn with_clauses(&mut self, cursor: &mut Cursor<'_>, keyword: &str, name: Name) -> Parsed<()> {
        let source = cursor.source;
        let syntax = match self.schema {
            Some(_) => Items::Elements,
            None => Items::NodesAndEdges,
        };
        let mut reader = RuleReader::new(cursor, syntax);
        let (list, owner, mut clauses) = match keyword {
            "rule" => (&mut self.rules, Owner::Rule, reader.heading(&name)?),
            "observe" => (&mut self.observables, Owner::Rule, Vec::new()),
            _ => (&mut self.conditions, Owner::Condition, Vec::new()),
        };
        clauses.extend(reader.clauses(owner, 0)?);
        self.lone_nodes.extend(reader.words.finish(source)?);
        list.push((name, clauses));
        Ok(())
    }

    fn matching(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        let kind = match cursor.peek_word() {
            "injective" => MatchKind::Injective,
            "any" => MatchKind::Any,
            _ => return Err(cursor.expected("`injective` or `any`")),
        };
        declare(&mut self.kind, kind, cursor, "the kind of matching")?;
        cursor.advance(cursor.peek_word().len());
        Ok(())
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

    fn edge_type(&mut self, cursor: &mut Cursor<'_>, label: Name) -> Parsed<()> {
        let mut values = Vec::new();
        bracketed(cursor, |cursor| {
            values.push(
                crate::schema::value_type(cursor.peek_word())
                    .ok_or_else(|| cursor.expected(crate::schema::VALUE_TYPES))?,
            );
            cursor.advance(cursor.peek_word().len());
            Ok(())
        })?;
        let [sources, targets] = named_ends(cursor)?;
        self.used_sorts
            .extend(sources.iter().chain(&targets).cloned());
        let typed = values
            .into_iter()
            .fold(EdgeType::new(sources, targets), EdgeType::with_value);
        self.signature.add_edge(label, typed);
        Ok(())
    }
}
