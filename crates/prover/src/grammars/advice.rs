//! What to add to a grammar whose proof needs integers.

use dpo_hypergraph::view::{Amendment, View};
use itertools::Itertools;

/// The advice, if `is_proved` holds of the grammar with some amendment. Only such amendments are named.
pub(super) fn on_integers(
    view: &View<'_>,
    is_proved: impl Fn(&View<'_>) -> bool,
) -> Option<String> {
    let amendments = [Amendment::Declarations, Amendment::Tests]
        .into_iter()
        .filter_map(|amendment| view.amended(amendment))
        .filter(is_proved)
        .filter_map(|amended| amended.amendment())
        .collect_vec();
    (!amendments.is_empty()).then(|| {
        format!(
            "There is a proof for integers, but these values may be of any type. The answer is YES if you {}.\n",
            crate::text::one_line(amendments.join(", or "))
        )
    })
}
