//! Rules between term graphs: `vars x, y`, then rules such as `{a = Ap(Y, x)} -> {a = Ap(x, a)}`.

use dpo_jungle::GraphRule;

use super::Problem;
use super::notation::{Reader, Unknown};
use crate::Source;
use crate::text::{Cursor, Parsed};

pub(super) fn read(source: &Source) -> Parsed<Problem> {
    let mut cursor = Cursor::new(source, |text| Cursor::line_comment(text, "#"));
    let mut problem = Problem::default();
    if cursor.eat_word("vars") {
        while !cursor.on_new_line && !cursor.is_done() {
            problem
                .system
                .signature_mut()
                .add_variable(cursor.take(cursor.peek_word(), "a variable")?);
            cursor.eat(",");
        }
    }
    let mut reader = Reader::new(cursor, problem.system.signature_mut(), Unknown::Constant);
    while !reader.cursor.is_done() {
        let start = reader.cursor.offset();
        let left = reader.equations()?;
        reader.cursor.expect_arrow()?;
        let rule = GraphRule::new(&left.to_graph(), &reader.equations()?.to_graph());
        problem
            .graph_rules
            .push(rule.map_err(|error| source.error(start, error))?);
    }
    Ok(problem)
}
