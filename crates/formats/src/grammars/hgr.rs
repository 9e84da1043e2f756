//! Reading .hgr: declarations and clauses.

use std::ops::Range;

use dpo_category::MatchKind;
use dpo_hypergraph::{Clause, EdgeType, Grammar, GrammarBuilder, GrammarError, Name, Signature};

use super::items::{self, CLAUSES, bracketed, deeper, name, owned_name};
use super::{expressions, programs};
use crate::Source;
use crate::graphs::Draft;
use crate::text::{Cursor, Parsed};

pub(crate) const DECLARATIONS: [&str; 7] = [
    "matching",
    "sort",
    "edge",
    "graph",
    "rule",
    "condition",
    "program",
];

#[derive(Default)]
struct Reader {
    signature: Signature,
    /// The sorts that edge declarations use, with their offsets. They may be declared later.
    used_sorts: Vec<(Name, usize)>,
    declared_sorts: Vec<Name>,
    graphs: Vec<(Name, Draft)>,
    /// Where each named declaration lies, from its name on.
    spans: Vec<(Name, Range<usize>)>,
    kind: Option<MatchKind>,
}

/// With `outer`, the graphs are checked against that signature instead of the file's own, unless it is empty.
pub(crate) fn read(source: &Source, outer: Option<&Signature>, lint: bool) -> Parsed<Grammar> {
    let (mut cursor, mut reader, mut builder) = (
        Cursor::new(source, items::comments),
        Reader::default(),
        Grammar::builder(),
    );
    while !cursor.is_done() {
        builder = reader.declaration(&mut cursor, builder)?;
    }
    if let Some((sort, offset)) = reader
        .used_sorts
        .iter()
        .find(|(sort, _)| !reader.declared_sorts.contains(sort))
    {
        return Err(source.error(
            *offset,
            format!(
                "the sort `{sort}` is not declared{}",
                sort.suggest(&reader.declared_sorts)
            ),
        ));
    }
    for (name, draft) in std::mem::take(&mut reader.graphs) {
        builder = builder.graph(
            name,
            draft.finish(
                source,
                outer
                    .filter(|outer| !outer.is_untyped())
                    .unwrap_or(&reader.signature),
            )?,
        );
    }
    let builder = builder
        .signature(reader.signature.clone())
        .matching(reader.kind.unwrap_or_default());
    let grammar = builder
        .build()
        .map_err(|error| source.error(reader.place(source, &error), error))?;
    for warning in if lint { grammar.warnings() } else { Vec::new() } {
        source.warn(reader.place(source, &warning), warning);
    }
    Ok(grammar)
}

impl Reader {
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
        let mut cursor = Cursor::at(source, span.start, items::comments);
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

    fn declaration(
        &mut self,
        cursor: &mut Cursor<'_>,
        builder: GrammarBuilder,
    ) -> Parsed<GrammarBuilder> {
        let keyword = cursor.peek_word();
        if !DECLARATIONS.contains(&keyword) {
            let mut error = cursor.expected(format!("a declaration ({})", DECLARATIONS.join(", ")));
            error.cause += &Name::from(keyword).suggest(DECLARATIONS);
            return Err(error);
        }
        cursor.advance(keyword.len());
        match keyword {
            "matching" => return self.matching(cursor).map(|()| builder),
            "sort" | "edge" => loop {
                let name = owned_name(cursor, "a name")?;
                if keyword == "edge" {
                    self.edge_type(cursor, name)?;
                } else {
                    self.signature.add_sort(name.clone());
                    self.declared_sorts.push(name);
                }
                if !cursor.eat(",")
                    && (cursor.is_done() || DECLARATIONS.contains(&cursor.peek_word()))
                {
                    return Ok(builder);
                }
            },
            _ => {}
        }
        let (start, name) = (cursor.offset(), owned_name(cursor, "a name")?);
        cursor.expect(if keyword == "program" { "=" } else { "{" })?;
        let builder = match keyword {
            "program" => builder.program(name.clone(), programs::program(cursor, 0)?),
            "rule" => builder.rule(name.clone(), clauses(cursor, 0, true)?),
            "condition" => builder.condition(name.clone(), clauses(cursor, 0, false)?),
            _ => {
                self.graphs.push((name.clone(), items::graph(cursor)?));
                builder
            }
        };
        self.spans.push((name, start..cursor.offset()));
        Ok(builder)
    }

    fn matching(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        let kind = match cursor.peek_word() {
            "injective" => MatchKind::Injective,
            "any" => MatchKind::Any,
            _ => return Err(cursor.expected("`injective` or `any`")),
        };
        if *self.kind.get_or_insert(kind) != kind {
            return Err(cursor.error("the kind of matching is declared differently before"));
        }
        cursor.advance(cursor.peek_word().len());
        Ok(())
    }

    fn edge_type(&mut self, cursor: &mut Cursor<'_>, label: Name) -> Parsed<()> {
        let (mut integers, mut sorts) = (Vec::new(), Vec::<Name>::new());
        bracketed(cursor, |cursor| {
            integers.push(cursor.peek_word() == "int");
            if ["int", "string", "str"]
                .iter()
                .any(|word| cursor.eat_word(word))
            {
                Ok(())
            } else {
                Err(cursor.expected("`int` or `string`"))
            }
        })?;
        let sources = items::ends(cursor, |sort, offset| {
            sorts.push((*sort).into());
            self.used_sorts.push(((*sort).into(), offset));
        })?;
        let targets = sorts.split_off(sources);
        let typed = integers
            .into_iter()
            .fold(EdgeType::new(sorts, targets), |typed, int| {
                if int {
                    typed.with_int()
                } else {
                    typed.with_text()
                }
            });
        self.signature.add_edge(label, typed);
        Ok(())
    }
}

/// Clauses up to the closing brace. Only a rule may change the graph.
fn clauses(cursor: &mut Cursor<'_>, depth: usize, rule: bool) -> Parsed<Vec<Clause>> {
    let mut found = Vec::new();
    let allowed = if rule { &CLAUSES[..] } else { &CLAUSES[4..] };
    while !cursor.eat("}") {
        let keyword = cursor.peek_word();
        if !allowed.contains(&keyword) {
            let mut error = cursor.expected(format!("`{}` or `}}`", allowed.join("`, `")));
            error.cause += &Name::from(keyword).suggest(allowed);
            return Err(error);
        }
        cursor.advance(keyword.len());
        match keyword {
            "keep" => found.push(Clause::Keep(items::items(cursor)?)),
            "delete" => found.push(Clause::Delete(items::items(cursor)?)),
            "create" => found.push(Clause::Create(items::items(cursor)?)),
            "forbid" | "require" => {
                let depth = deeper(cursor, depth)?;
                let items = items::items(cursor)?;
                let inner = if cursor.eat("{") {
                    clauses(cursor, depth, false)?
                } else {
                    Vec::new()
                };
                found.push(if keyword == "forbid" {
                    Clause::Forbid(items, inner)
                } else {
                    Clause::Require(items, inner)
                });
                cursor.eat(",");
            }
            _ => loop {
                if keyword == "when" {
                    found.push(Clause::When(expressions::expression(cursor)?))
                } else {
                    merges(cursor, &mut found)?
                }
                if !cursor.eat(",")
                    || cursor.rest().starts_with('}')
                    || CLAUSES.contains(&cursor.peek_word())
                {
                    break;
                }
            },
        }
    }
    Ok(found)
}

/// `a = b`, or a longer chain.
fn merges(cursor: &mut Cursor<'_>, found: &mut Vec<Clause>) -> Parsed<()> {
    let first = owned_name(cursor, "a node")?;
    cursor.expect("=")?;
    loop {
        found.push(Clause::Merge(first.clone(), owned_name(cursor, "a node")?));
        if !cursor.eat("=") {
            return Ok(());
        }
    }
}
