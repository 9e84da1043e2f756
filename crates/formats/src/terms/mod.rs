//! Terms, term graphs and rewriting systems on them.

mod ari;
mod notation;
mod rec;
mod rec_files;
mod syntax;
mod tgr;
mod trs;
mod trs_writer;
mod unwritable;
mod xtc;

use dpo_jungle::eval::Strategy;
use dpo_jungle::{GraphRule, System, Term, TermError, TermRule};

pub use ari::write_ari;
pub use notation::{Unknown, read_equations, read_term};
pub use trs_writer::write_trs;
pub use unwritable::Unwritable;

pub use crate::text::options::Restriction;

use rustc_hash::FxHashMap;

use crate::text::Parsed;
use crate::text::words::composed;
use crate::{Diagnostic, Format, Source};

impl Source {
    /// The same, from which a rewriting system with this restriction can be read. The caller must heed it.
    ///
    /// ```
    /// use dpo_formats::terms::Restriction;
    /// use dpo_formats::{Document, Source};
    ///
    /// let source = Source::from_text("s.trs", "(RULES a -> b) (STRATEGY INNERMOST)");
    /// assert!(source.read(None).is_err());
    /// let Document::Terms(problem) = source.admitting(Restriction::Strategy).read(None)? else { unreachable!() };
    /// assert!(problem.strategy().is_some());
    /// # Ok::<(), dpo_formats::Diagnostic>(())
    /// ```
    #[must_use]
    pub fn admitting(mut self, restriction: Restriction) -> Self {
        self.admitted.push(restriction);
        self
    }
}

/// A rewriting system as a file gives it. A feature that would change its meaning, such as an equational theory, is
/// refused when the file is read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Problem {
    /// The signature and the term rules.
    pub system: System,
    /// The terms to evaluate.
    pub terms: Vec<Term>,
    /// The rules between term graphs, in a file that has those instead of term rules.
    pub graph_rules: Vec<GraphRule>,
    /// For each term rule, its offset, unless it is in an included file.
    places: Vec<Option<usize>>,
    /// The strategy that the file names, with its offset.
    strategy: Option<(Strategy, usize)>,
    /// The indices of the relative rules.
    relative: Vec<usize>,
}

impl Problem {
    fn add_rule(&mut self, source: &Source, offset: usize, rule: TermRule) -> Parsed<()> {
        self.places.push(Some(offset));
        self.system
            .add_rule(rule)
            .map_err(|error| source.error(offset, error))
    }

    /// The strategy that the file is marked with. There is none unless the source [admits](Source::admitting) one.
    pub fn strategy(&self) -> Option<Strategy> {
        self.strategy.map(|(strategy, _)| strategy)
    }

    /// The indices of the rules whose steps do not count for termination. There are none unless the source
    /// [admits](Source::admitting) them.
    pub fn relative_rules(&self) -> &[usize] {
        &self.relative
    }

    /// Marks the last rule as relative.
    fn relate(&mut self) {
        self.relative.push(self.system.rules().len() - 1);
    }

    fn refuse_relative(&self, source: &Source) -> Parsed<()> {
        let place = self
            .relative
            .first()
            .map(|&rule| self.places[rule].unwrap_or_default());
        place.map_or(Ok(()), |offset| {
            Err(source.unsupported(offset, "relative rules"))
        })
    }

    fn set_strategy(&mut self, source: &Source, name: &str, offset: usize) -> Parsed<()> {
        self.strategy = match name {
            "FULL" => None,
            "INNERMOST" => Some((Strategy::Innermost, offset)),
            "OUTERMOST" => Some((Strategy::Outermost, offset)),
            other => {
                return Err(
                    source.unsupported(offset, format!("problems for the strategy {other}"))
                );
            }
        };
        Ok(())
    }

    /// Fails if the file restricts its steps to those of a strategy.
    fn refuse_strategy(&self, source: &Source) -> Parsed<()> {
        let Some((strategy, offset)) = self.strategy else {
            return Ok(());
        };
        let name = format!("{strategy:?}").to_uppercase();
        Err(source.unsupported(offset, format!("problems for the strategy {name}")))
    }

    /// Places an error about the system in `source`, which it was read from.
    pub fn locate(&self, source: &Source, error: &TermError) -> Diagnostic {
        let rule = match error {
            TermError::Rule(rule, _) => Some(*rule),
            _ => None,
        };
        self.locate_rule(source, rule, error)
    }

    /// Places `cause` in `source`: at the rule with this index, or else at the whole file.
    pub fn locate_rule(
        &self,
        source: &Source,
        rule: Option<usize>,
        cause: impl std::fmt::Display,
    ) -> Diagnostic {
        match rule.and_then(|rule| *self.places.get(rule)?) {
            Some(offset) => source.error(offset, cause),
            None => Diagnostic::of_file(source.name(), cause),
        }
    }

    /// Conditions here compare normal forms. That is what an oriented one means if its right side is a value.
    fn check_oriented(&self, source: &Source) -> Parsed<()> {
        let is_value = |term: &Term| {
            term.root()
                .heads()
                .all(|head| head.symbol().is_some() && self.system.rules_for(head).is_empty())
        };
        match self
            .system
            .rules()
            .iter()
            .position(|rule| !rule.conditions.iter().all(|condition| is_value(&condition.sides[1])))
        {
            Some(rule) => Err(source.unsupported(
                self.places[rule].unwrap_or(0),
                "oriented conditional rules, unless each condition ends in a ground constructor term",
            )),
            None => Ok(()),
        }
    }
}

/// Fails if the text spells one name both with composed accents and without. Symbols are compared by code point, as
/// other tools compare them, so those would be two that look the same.
fn check_accents(source: &Source) -> Parsed<()> {
    let text = source.text();
    if text.is_ascii() {
        return Ok(());
    }
    let words = text.split(|c: char| c.is_whitespace() || c.is_ascii_punctuation());
    let mut spellings = FxHashMap::default();
    for word in words.filter(|word| !word.is_ascii()) {
        if *spellings.entry(composed(word)).or_insert(word) != word {
            let offset = word.as_ptr().addr() - text.as_ptr().addr();
            return Err(source.error(
                offset,
                format!("`{word}` stands earlier with its accents encoded in another way; spell both alike"),
            ));
        }
    }
    Ok(())
}

pub(crate) fn read(source: &Source, format: Format) -> Parsed<Problem> {
    check_accents(source)?;
    let problem = match format {
        Format::Rec => rec::read(source),
        Format::Ari => ari::read(source),
        Format::Xtc => xtc::read(source),
        Format::Tgr => tgr::read(source),
        _ => trs::read(source),
    }?;
    if !source.admitted.contains(&Restriction::RelativeRules) {
        problem.refuse_relative(source)?;
    }
    if !source.admitted.contains(&Restriction::Strategy) {
        problem.refuse_strategy(source)?;
    }
    Ok(problem)
}
