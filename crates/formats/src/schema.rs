//! Schemas: `sort a, b`, `arrow f: a -> b`, `equation f.g = h` and `value v: a -> int` in any number. `id` is the
//! empty path.

use std::borrow::Cow;
use std::path::Path;

use dpo_hypergraph::Name;
use dpo_presheaf::{Schema, ValueType};
use itertools::Itertools;

use crate::Source;
use crate::text::words::{comments, name, plain};
use crate::text::{Cursor, Parsed};

/// The most declarations in a schema.
pub(crate) const LARGEST: usize = 1000;

fn names<'a>(cursor: &mut Cursor<'a>, separator: &str) -> Parsed<Vec<Cow<'a, str>>> {
    let mut names = vec![name(cursor, "a name")?];
    while cursor.eat(separator) {
        if names.len() == LARGEST {
            return Err(cursor.error(format!(
                "a list or a path in a schema may have at most {LARGEST} names"
            )));
        }
        names.push(name(cursor, "a name")?);
    }
    Ok(names)
}

fn path<'a>(cursor: &mut Cursor<'a>) -> Parsed<Vec<Cow<'a, str>>> {
    let mut path = names(cursor, ".")?;
    // A name between backquotes is owned, and is no keyword.
    path.retain(|name| !matches!(name, Cow::Borrowed("id")));
    Ok(path)
}

/// `a, b: sort ->`.
fn leaving<'a>(cursor: &mut Cursor<'a>) -> Parsed<(Vec<Cow<'a, str>>, Cow<'a, str>)> {
    let names = names(cursor, ",")?;
    cursor.expect(":")?;
    let from = name(cursor, "a sort")?;
    cursor.expect_arrow()?;
    Ok((names, from))
}

pub(crate) fn value_type(word: &str) -> Option<ValueType> {
    if word == "str" {
        Some(ValueType::Text)
    } else {
        ValueType::named(word)
    }
}

pub(crate) const VALUE_TYPES: &str = "`int`, `string`, `bool`, `real` or `list`";

fn declaration(cursor: &mut Cursor<'_>, schema: Schema) -> Parsed<Schema> {
    let start = cursor.offset();
    let extended = if cursor.eat_word("sort") {
        names(cursor, ",")?
            .iter()
            .try_fold(schema, |schema, name| schema.with_sort(name))
    } else if cursor.eat_word("arrow") {
        let (arrows, from) = leaving(cursor)?;
        let to = name(cursor, "a sort")?;
        arrows
            .iter()
            .try_fold(schema, |schema, name| schema.with_arrow(name, &from, &to))
    } else if cursor.eat_word("value") {
        let (values, sort) = leaving(cursor)?;
        let value_type =
            value_type(cursor.peek_word()).ok_or_else(|| cursor.expected(VALUE_TYPES))?;
        cursor.advance(cursor.peek_word().len());
        values.iter().try_fold(schema, |schema, name| {
            schema.with_value(name, &sort, value_type)
        })
    } else if cursor.eat_word("equation") {
        let left = path(cursor)?;
        cursor.expect("=")?;
        let right = path(cursor)?;
        let [left, right] =
            [&left, &right].map(|path| path.iter().map(|name| &**name).collect_vec());
        schema.with_equation(&left, &right)
    } else {
        return Err(cursor.expected("`sort`, `arrow`, `equation` or `value`"));
    };
    let schema = extended.map_err(|error| cursor.source.error(start, error))?;
    if schema.sorts().len() + schema.arrows().len() + schema.values().count() > LARGEST {
        return Err(cursor.source.error(
            start,
            format!("a schema may have at most {LARGEST} sorts, arrows and values"),
        ));
    }
    Ok(schema)
}

/// A schema file.
pub(crate) fn read(source: &Source) -> Parsed<Schema> {
    let mut cursor = Cursor::new(source, comments);
    cursor.eat_word("schema");
    if cursor.eat("{") {
        let schema = block(&mut cursor)?;
        return cursor.expect_end().map(|()| schema);
    }
    let mut schema = Schema::default();
    while !cursor.is_done() {
        schema = declaration(&mut cursor, schema)?;
    }
    Ok(schema)
}

fn block(cursor: &mut Cursor<'_>) -> Parsed<Schema> {
    let mut schema = Schema::default();
    while !cursor.eat("}") {
        schema = declaration(cursor, schema)?;
    }
    Ok(schema)
}

/// What follows `schema` in a grammar: a block, or in quotes a ready schema or a file.
pub(crate) fn read_in_grammar(cursor: &mut Cursor<'_>) -> Parsed<Schema> {
    if cursor.eat("{") {
        return block(cursor);
    }
    let start = cursor.offset();
    let wanted = cursor
        .quoted('"')?
        .ok_or_else(|| cursor.expected("`{`, or a name in quotes"))?;
    if let Some((_, schema)) = Schema::named().find(|(name, _)| *name == wanted) {
        return Ok(schema);
    }
    let folder = cursor.source.path.as_deref().and_then(Path::parent);
    let path = folder.unwrap_or(Path::new("")).join(&wanted);
    if !path.is_file() {
        let hint = Name::from(wanted.as_str()).suggest(Schema::named().map(|(name, _)| name));
        return Err(cursor.source.error(
            start,
            format!("`{wanted}` is neither a ready schema nor a file beside the grammar{hint}"),
        ));
    }
    let included = Source::open(&path)?;
    let schema = included.decoded(read(&included));
    cursor.source.adopt(&included);
    schema
}

/// The declaration in a grammar.
pub(crate) fn write(schema: &Schema) -> String {
    if let Some((name, _)) = Schema::named().find(|(_, ready)| ready == schema) {
        return format!("schema \"{name}\"\n");
    }
    let sort = |&sort: &usize| plain(&schema.sorts()[sort]);
    let path = |path: &Vec<&str>| match path[..] {
        [] => "id".into(),
        _ => path
            .iter()
            .map(|&name| {
                if name == "id" {
                    "`id`".into()
                } else {
                    plain(name)
                }
            })
            .join("."),
    };
    let sorts = (0..schema.sorts().len()).map(|number| format!("sort {}", sort(&number)));
    let arrows = schema
        .arrows()
        .iter()
        .map(|(name, from, to)| format!("arrow {}: {} -> {}", plain(name), sort(from), sort(to)));
    let equations = schema
        .equations()
        .map(|paths| format!("equation {}", paths.iter().map(path).format(" = ")));
    let values = schema.values().map(|(name, from, value_type)| {
        format!("value {}: {} -> {value_type}", plain(name), sort(&from))
    });
    let lines = sorts.chain(arrows).chain(equations).chain(values);
    format!(
        "schema {{\n{}}}\n",
        lines.map(|line| format!("  {line}\n")).format("")
    )
}
