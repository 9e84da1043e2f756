//! Partially labelled graphs, as in GP 2.

use std::fmt::Debug;

use super::{FiniteLabels, Labels};

/// Labels that an item may lack, so that a rule can relabel (Habel and Plump 2012). An item of the
/// interface without a label loses the one that it has on the left, and gets the one on the right.
///
/// The list of labels matters only to the law kit and to the engine.
///
/// ```
/// use dpo_category::finite::{Labelled, PartialLabels, Structure, Structures};
/// use dpo_category::{Morphism, Rewriting, Rule};
///
/// // Paint a red node blue. It keeps its loop.
/// let graphs = Structures::graphs(PartialLabels(vec!["red", "blue"]));
/// let [red, bare, blue] = [Some("red"), None, Some("blue")].map(|label| Labelled::new(Structure::graph(1, []), vec![label]).unwrap());
/// let rule = Rule::new(&graphs, graphs.morphism(&bare, &red, vec![0])?, graphs.morphism(&bare, &blue, vec![0])?)?;
/// let host = Labelled::new(Structure::graph(1, [[0, 0]]), vec![Some("red"); 2]).unwrap();
/// let steps = graphs.try_steps(&rule, &host)?;
/// assert_eq!(steps[0].result().labels(), [Some("blue"), Some("red")]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct PartialLabels<T>(pub Vec<T>);

/// Two labels.
impl Default for PartialLabels<bool> {
    fn default() -> Self {
        Self(vec![false, true])
    }
}

impl<T: Clone + Debug + Ord> Labels for PartialLabels<T> {
    type Label = Option<T>;

    fn join(&self, one: &Option<T>, other: &Option<T>) -> Option<Option<T>> {
        (one.is_none() || other.is_none() || one == other).then(|| one.max(other).clone())
    }

    fn meet(&self, one: &Option<T>, other: &Option<T>) -> Option<T> {
        one.clone().filter(|_| one == other)
    }

    fn relabels(&self) -> bool {
        true
    }
}

impl<T: Clone + Debug + Ord> FiniteLabels for PartialLabels<T> {
    fn all(&self) -> Vec<Option<T>> {
        std::iter::once(None)
            .chain(self.0.iter().cloned().map(Some))
            .collect()
    }
}
