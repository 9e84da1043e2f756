//! The format that a command writes.

use clap::ValueEnum;
use dpo_formats::graphs::Syntax;
use dpo_formats::{Format, Source};

use crate::destination::Destination;
use crate::failure::{Failure, Outcome};
use crate::session::Session;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Target {
    Hgr,
    Json,
    Graphml,
    #[value(alias = "gv")]
    Dot,
    /// The node-link JSON of networkx
    Networkx,
    /// One table with the nodes and the edges
    Csv,
    /// A table of the nodes
    CsvNodes,
    /// A table of the edges
    CsvEdges,
    Ari,
    Trs,
}

impl Target {
    /// The one that was `named`, or else that of the extension of `output`, if there is one.
    pub(crate) fn chosen(
        named: Option<Self>,
        output: Option<&Destination>,
    ) -> Outcome<Option<Self>> {
        let Some(extension) = output
            .and_then(Destination::extension)
            .filter(|_| named.is_none())
        else {
            return Ok(named);
        };
        Self::from_str(&extension, true).map(Some).map_err(|_| {
            Failure::input(format!(
                "there is no writer for .{extension}; name a format with --to"
            ))
        })
    }

    /// How it holds a graph, if it does.
    pub(crate) fn syntax(self) -> Option<Syntax> {
        Some(match self {
            Self::Hgr => Syntax::Hgr,
            Self::Json => Syntax::Json,
            Self::Graphml => Syntax::Graphml,
            Self::Dot => Syntax::Dot,
            Self::Networkx => Syntax::Networkx,
            Self::Csv => Syntax::Csv,
            Self::CsvNodes => Syntax::CsvNodes,
            Self::CsvEdges => Syntax::CsvEdges,
            Self::Ari | Self::Trs => return None,
        })
    }

    /// `text`, unless a reader would refuse it: one format's limits are not another's.
    pub(crate) fn readable(self, text: String) -> Outcome<String> {
        let format = match self {
            Self::Hgr => Format::Hgr,
            Self::Json | Self::Networkx => Format::Json,
            Self::Graphml => Format::Graphml,
            Self::Dot => Format::Dot,
            Self::Csv | Self::CsvNodes | Self::CsvEdges => Format::Csv,
            Self::Ari => Format::Ari,
            Self::Trs => Format::Trs,
        };
        match Source::from_text("<output>", text.as_str()).read(Some(format)) {
            Ok(_) => Ok(text),
            Err(refusal) => Err(Failure::input(format!(
                "nothing is written, since it would not read back: {}",
                refusal.cause
            ))),
        }
    }
}

impl Session {
    /// Warns if an instance of a schema is written in a syntax that holds none.
    pub(crate) fn warn_of_lost_schema(&self, syntax: Syntax) {
        if !matches!(syntax, Syntax::Hgr | Syntax::Json) {
            self.note("warning: this format holds no schema, so elements are written as nodes and arrows as edges");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_reads_back_is_let_through() {
        let nested = |depth| {
            format!(
                "program main = {}skip{}",
                "(".repeat(depth),
                ")".repeat(depth)
            )
        };
        assert_eq!(Target::Hgr.readable(nested(3)).unwrap(), nested(3));
        let refusal = Target::Hgr.readable(nested(201)).unwrap_err();
        assert!(refusal.message().unwrap().contains("would not read back"));
    }
}
