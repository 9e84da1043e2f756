//! Names in explanations.

use dpo_hypergraph::view::View;
use itertools::Itertools;

/// The names of these rules.
pub(crate) fn names(view: &View<'_>, rules: &[usize]) -> String {
    one_line(
        rules
            .iter()
            .map(|&rule| &view.rules[rule].name)
            .format(", "),
    )
}

/// Text with names in it. An explanation is read line by line, so a name may not start another.
pub(crate) fn one_line(text: impl std::fmt::Display) -> String {
    text.to_string().replace('\n', "\\n")
}
