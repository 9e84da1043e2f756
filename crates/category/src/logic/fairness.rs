//! Which infinite paths count.

/// The rules that a path must not neglect, by their labels.
#[derive(Clone, Debug, Default)]
pub(super) struct Fairness {
    /// Each set is taken again and again, if it is possible in every state from some point on.
    pub(super) weak: Vec<Vec<u32>>,
    /// Each is, if it is possible again and again.
    pub(super) strong: Vec<Vec<u32>>,
    /// Each match of these rules is weakly fair.
    pub(super) each_match: Vec<u32>,
}

impl Fairness {
    pub(super) fn is_empty(&self) -> bool {
        self.weak.is_empty() && self.strong.is_empty() && self.each_match.is_empty()
    }
}
