//! Reading .hgr: its declarations.

use std::ops::Range;

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use dpo_hypergraph::{Clause, EdgeType, Grammar, GrammarError, Name, Program, Signature};
use dpo_presheaf::{NamedInstance, Schema, SchemaGrammar};

use super::clauses::{Owner, clauses, heading};
use super::items::Items;
use super::lists::{bracketed, ends, owned_name};
use super::{elements, items, programs};
use crate::graphs::Draft;
use crate::text::words::{DECLARATIONS, FURTHER_DECLARATIONS, comments, name};
use crate::text::{Cursor, Parsed};
use crate::{Document, Source};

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
    /// The sorts that edge declarations use, with their offsets. They may be declared later.
    used_sorts: Vec<(Name, usize)>,
    declared_sorts: Vec<Name>,
    /// The simple labels, the attributes and the counters, with their offsets.
    simple: Vec<(Name, usize)>,
    schema: Option<Schema>,
    kind: Option<MatchKind>,
    approach: Option<Approach>,
    graphs: Vec<(Name, Draft)>,
    instances: Vec<(Name, NamedInstance)>,
    rules: Vec<(Name, Vec<Clause>)>,
    conditions: Vec<(Name, Vec<Clause>)>,
    observables: Vec<(Name, Vec<Clause>)>,
    programs: Vec<(Name, Program)>,
    /// Where each named declaration lies, from its name on.
    spans: Vec<(Name, Range<usize>)>,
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
    let declared: Vec<Name> = reader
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
            .over_schema(source, &schema)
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

/// Whether a declaration starts here, where a list of sorts or labels could also go on.
fn declaration_ahead(cursor: &Cursor<'_>) -> bool {
    let word = cursor.peek_word();
    let mut ahead = cursor.clone();
    ahead.advance(word.len());
    let is_own_line = cursor.on_new_line && !ahead.on_new_line;
    match word {
        "rewriting" => {
            is_own_line
                && APPROACHES
                    .iter()
                    .any(|approach| approach.to_string() == ahead.peek_word())
        }
        "simple" | "attribute" | "abstract" | "counter" => {
            is_own_line
                && name(&mut ahead.clone(), "").is_ok()
                && !DECLARATIONS.contains(&ahead.peek_word())
        }
        "observe" => {
            !DECLARATIONS.contains(&ahead.peek_word())
                && name(&mut ahead, "").is_ok()
                && ahead.rest().starts_with('{')
        }
        "schema" => ahead.rest().starts_with(['{', '"']),
        _ => DECLARATIONS.contains(&word),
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
    fn over_schema(mut self, source: &Source, schema: &Schema) -> Parsed<SchemaGrammar> {
        let mut builder = with_declarations!(SchemaGrammar::builder(schema), self);
        for (name, instance) in self.instances.drain(..) {
            builder = builder.graph(name, instance);
        }
        builder
            .build()
            .map_err(|error| source.error(self.place(source, &error), error))
    }

    fn over_hypergraphs(
        mut self,
        source: &Source,
        outer: Outer<'_>,
        lint: Lint,
    ) -> Parsed<Grammar> {
        if let Some((sort, offset)) = self
            .used_sorts
            .iter()
            .find(|(sort, _)| !self.declared_sorts.contains(sort))
        {
            return Err(source.error(
                *offset,
                format!(
                    "the sort `{sort}` is not declared{}",
                    sort.suggest(&self.declared_sorts)
                ),
            ));
        }
        let labels = || self.signature.edges().map(|(label, _)| label);
        if let Some((label, offset)) = self
            .simple
            .iter()
            .find(|(label, _)| !self.signature.is_untyped() && !labels().any(|own| own == label))
        {
            return Err(source.error(
                *offset,
                format!(
                    "the label `{label}` is not declared{}",
                    label.suggest(labels())
                ),
            ));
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
        let grammar = builder
            .build()
            .map_err(|error| source.error(self.place(source, &error), error))?;
        if lint == Lint::On {
            for warning in grammar.warnings() {
                source.warn(self.place(source, &warning), warning);
            }
        }
        Ok(grammar)
    }

    /// Where the declaration first names the subject of `error` after its own name; or else where it starts.
    fn place(&self, source: &Source, error: &GrammarError) -> usize {
        let Some((_, span)) = self
            .spans
            .iter()
            .rev()
            .find(|(name, _)| *name == error.declaration)
        else {
            return 0;
        };
        let mut cursor = Cursor::at(source, span.start, comments);
        let _ = name(&mut cursor, "");
        while let (offset, Some(c)) = (cursor.offset(), cursor.rest().chars().next())
            && offset < span.end
        {
            let token = if c == '`' {
                cursor.quoted(c).ok().flatten()
            } else {
                Some(cursor.advance(cursor.peek_word().len()).into())
            };
            if token.is_some_and(|token| !token.is_empty() && *error.subject == token) {
                return offset;
            }
            if cursor.offset() == offset {
                cursor.advance(c.len_utf8());
            }
        }
        span.start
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
                    && (!self.spans.is_empty() || self.signature != Signature::default()) =>
            {
                Err(start.error("a schema must come before all sorts, labels, graphs and rules"))
            }
            "schema" => declare(
                &mut self.schema,
                crate::schema::read_in_grammar(cursor)?,
                &start,
                "the schema",
            ),
            "sort" | "edge" | "simple" | "attribute" | "abstract" | "counter"
                if self.schema.is_some() =>
            {
                Err(start.error(format!(
                    "a grammar over a schema has no `{keyword}` declarations"
                )))
            }
            "sort" | "edge" | "simple" | "attribute" | "abstract" | "counter" => {
                self.list(cursor, keyword)
            }
            _ => self.named(cursor, keyword),
        }
    }

    fn list(&mut self, cursor: &mut Cursor<'_>, keyword: &str) -> Parsed<()> {
        loop {
            let offset = cursor.offset();
            let name = owned_name(cursor, "a name")?;
            match keyword {
                "edge" => self.edge_type(cursor, name)?,
                "simple" => {
                    self.signature.add_simple(name.clone());
                    self.simple.push((name, offset));
                }
                "attribute" => {
                    self.signature.add_attribute(name.clone());
                    self.simple.push((name, offset));
                }
                "counter" => {
                    self.signature.add_counter(name.clone());
                    self.simple.push((name, offset));
                }
                "abstract" => {
                    self.signature.add_abstract(name.clone());
                    self.declared_sorts.push(name);
                }
                _ => self.sort(cursor, name)?,
            }
            if !cursor.eat(",")
                && (!["sort", "edge"].contains(&keyword)
                    || cursor.is_done()
                    || declaration_ahead(cursor))
            {
                return Ok(());
            }
        }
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
        let start = cursor.offset();
        let name = owned_name(cursor, "a name")?;
        let heading = if keyword == "rule" {
            heading(cursor, &name)?
        } else {
            Vec::new()
        };
        cursor.expect(if keyword == "program" { "=" } else { "{" })?;
        let syntax = if self.schema.is_some() {
            Items::Elements
        } else {
            Items::NodesAndEdges
        };
        match (keyword, &self.schema) {
            ("program", _) => self
                .programs
                .push((name.clone(), programs::program(cursor, 0)?)),
            ("rule", _) => self.rules.push((
                name.clone(),
                [heading, clauses(cursor, 0, Owner::Rule, syntax)?].concat(),
            )),
            ("observe", _) => self
                .observables
                .push((name.clone(), clauses(cursor, 0, Owner::Rule, syntax)?)),
            ("condition", _) => self
                .conditions
                .push((name.clone(), clauses(cursor, 0, Owner::Condition, syntax)?)),
            (_, Some(schema)) => self
                .instances
                .push((name.clone(), elements::instance(cursor, schema)?)),
            (_, None) => self.graphs.push((name.clone(), items::graph(cursor)?)),
        }
        self.spans.push((name, start..cursor.offset()));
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
        let mut sorts = Vec::<Name>::new();
        bracketed(cursor, |cursor| {
            values.push(
                crate::schema::value_type(cursor.peek_word())
                    .ok_or_else(|| cursor.expected(crate::schema::VALUE_TYPES))?,
            );
            cursor.advance(cursor.peek_word().len());
            Ok(())
        })?;
        let sources = ends(cursor, |sort, offset| {
            sorts.push((*sort).into());
            self.used_sorts.push(((*sort).into(), offset));
        })?;
        let targets = sorts.split_off(sources);
        let typed = values
            .into_iter()
            .fold(EdgeType::new(sorts, targets), EdgeType::with_value);
        self.signature.add_edge(label, typed);
        Ok(())
    }
}
