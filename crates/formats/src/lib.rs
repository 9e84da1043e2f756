//! File formats and pictures. Nothing else in dpo knows a file syntax.
//!
//! ```
//! use dpo_formats::{Document, Source, graphs};
//!
//! let source = Source::from_text("path.hgr", "graph start { e(a -> b), e(b -> c) }");
//! let Document::Grammar(grammar) = source.read(None)? else { unreachable!() };
//! let graph = grammar.start().unwrap();
//! assert!(graphs::write(graph, graphs::Syntax::Dot).contains(r#""a" -> "b""#));
//! # Ok::<(), dpo_formats::Diagnostic>(())
//! ```

pub mod checkpoint;
pub mod curves;
mod document;
pub mod draw;
mod format;
pub mod grammars;
pub mod graphs;
mod reading;
pub mod reports;
mod schema;
#[cfg(feature = "terms")]
pub mod terms;
// Some of its helpers serve only the readers of terms.
#[cfg_attr(not(feature = "terms"), allow(dead_code))]
mod text;

pub use document::Document;
pub use format::Format;
pub use text::words::composed;
pub use text::{Diagnostic, DiagnosticKind, Source};
