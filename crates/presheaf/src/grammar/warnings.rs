//! Things in a grammar over a schema that are legal but probably not meant.

use dpo_hypergraph::{Clause, Doubt, GrammarError, Hint, Mistake, Name};
use itertools::Itertools;

use super::SchemaGrammar;
use super::items::{Effect, listed, names_of};

impl SchemaGrammar {
    /// Rules that can never apply, and new elements whose names look misspelt.
    ///
    /// ```
    /// use dpo_hypergraph::Clause;
    /// use dpo_presheaf::{Schema, SchemaGrammar, element};
    ///
    /// let turn = [
    ///     Clause::Delete(vec![element("", "edge", ["here", "there"])]),
    ///     Clause::Create(vec![element("", "edge", ["there", "hre"])]),
    /// ];
    /// let grammar = SchemaGrammar::builder(&Schema::directed_graphs()).rule("turn", turn).build()?;
    /// assert_eq!(grammar.warnings()[0].subject, "hre");
    /// # Ok::<(), dpo_hypergraph::GrammarError>(())
    /// ```
    pub fn warnings(&self) -> Vec<GrammarError> {
        let rules = self.rules().iter();
        let lone = rules.flat_map(|(name, clauses)| lone_elements(name, clauses));
        let encoded = self.encoded().warnings().into_iter();
        lone.chain(encoded.filter_map(|warning| self.decoded(warning)))
            .map(GrammarError::about_elements)
            .collect()
    }

    /// A warning about the encoded grammar as one about elements, unless it is only about the encoding.
    fn decoded(&self, mut warning: GrammarError) -> Option<GrammarError> {
        match &mut *warning.cause {
            Mistake::Doubtful(Doubt::LoneNode(_)) => return None,
            // Every edge belongs to an element, and the schema has checked the spelling of its sort.
            Mistake::Doubtful(Doubt::Unreachable(missing)) => {
                let (sort, _) = self.encoding().label(&warning.subject)?;
                warning.subject = warning.subject.respelt(&*self.encoding().sorts[sort].name);
                missing.is_edge = false;
                missing.hint = Hint(None);
            }
            _ => {}
        }
        Some(warning)
    }
}

/// The new elements that are named only once, and not where they are described.
fn lone_elements(rule: &Name, clauses: &[Clause]) -> Vec<GrammarError> {
    if clauses
        .iter()
        .any(|clause| matches!(clause, Clause::Block(..)))
    {
        return Vec::new();
    }
    let twins = clauses.iter().filter_map(|clause| match clause {
        Clause::Clone(twin, _) => Some(twin),
        _ => None,
    });
    let names = listed(clauses).flat_map(|(_, item)| names_of(item));
    let mentions = names.chain(twins).counts();
    let created = listed(clauses).filter(|&(effect, _)| effect == Effect::Create);
    let implied = created.flat_map(|(_, item)| {
        names_of(item).filter(|&name| item.sort.is_empty() || *name != item.name)
    });
    let lone = implied.filter(|name| mentions[name] == 1).map(|name| {
        let doubt = Doubt::LoneNode(Hint::among(name, mentions.keys()));
        GrammarError::new(rule.clone(), name.clone(), Mistake::Doubtful(doubt))
    });
    lone.collect()
}
