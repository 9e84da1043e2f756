//! Schemas: `schema`, then `sort a, b`, `arrow f: a -> b` and `equation f.g = h` in any number. `id` is the empty path.

use dpo_presheaf::Schema;

use crate::Source;
use crate::text::{Cursor, Parsed};

/// The most declarations in a schema.
const LARGEST: usize = 1000;

fn names<'a>(cursor: &mut Cursor<'a>, separator: &str) -> Parsed<Vec<&'a str>> {
    let mut names = vec![cursor.take(cursor.peek_word(), "a name")?];
    while cursor.eat(separator) && names.len() < LARGEST {
        names.push(cursor.take(cursor.peek_word(), "a name")?);
    }
    Ok(names)
}

pub(crate) fn read(source: &Source) -> Parsed<Schema> {
    let (mut cursor, mut schema) = (
        Cursor::new(source, |text| Cursor::line_comment(text, "#")),
        Schema::default(),
    );
    cursor.eat_word("schema");
    while !cursor.is_done() {
        let start = cursor.offset();
        let extended = if cursor.eat_word("sort") {
            names(&mut cursor, ",")?
                .into_iter()
                .try_fold(schema, Schema::with_sort)
        } else if cursor.eat_word("arrow") {
            let arrows = names(&mut cursor, ",")?;
            cursor.expect(":")?;
            let from = cursor.take(cursor.peek_word(), "a sort")?;
            cursor.expect_arrow()?;
            let to = cursor.take(cursor.peek_word(), "a sort")?;
            arrows
                .into_iter()
                .try_fold(schema, |schema, name| schema.with_arrow(name, from, to))
        } else if cursor.eat_word("equation") {
            let mut left = names(&mut cursor, ".")?;
            cursor.expect("=")?;
            let mut right = names(&mut cursor, ".")?;
            [&mut left, &mut right]
                .into_iter()
                .for_each(|path| path.retain(|&name| name != "id"));
            schema.with_equation(&left, &right)
        } else {
            return Err(cursor.expected("`sort`, `arrow` or `equation`"));
        };
        schema = extended.map_err(|error| source.error(start, error))?;
        if schema.sorts().len() + schema.arrows().len() > LARGEST {
            return Err(source.error(
                start,
                format!("a schema may have at most {LARGEST} sorts and arrows"),
            ));
        }
    }
    Ok(schema)
}
