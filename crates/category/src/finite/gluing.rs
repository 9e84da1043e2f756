//! The items that a rule must keep at a match.

use super::{Function, LabelledMap, Labels, Structure, Structures};
use crate::Error;
use crate::squares::InitialPushouts;

impl Structure {
    /// The inclusion of the least part that holds the items that `map` identifies, those whose images the rest of
    /// `host` links to, and those for which `is_changed` holds.
    pub fn gluing_points(
        &self,
        map: &Function,
        host: &Self,
        is_changed: impl Fn(usize) -> bool,
    ) -> Function {
        let mut preimages = vec![0_usize; host.len()];
        map.images().iter().for_each(|&image| preimages[image] += 1);
        let mut is_attached = vec![false; host.len()];
        for outside in (0..host.len()).filter(|&item| preimages[item] == 0) {
            for &link in host.links(outside) {
                is_attached[link] = true;
            }
        }
        let is_needed =
            |&item: &usize| preimages[map[item]] > 1 || is_attached[map[item]] || is_changed(item);
        let mut pending: Vec<usize> = (0..self.len()).filter(is_needed).collect();
        let mut is_kept = vec![false; self.len()];
        while let Some(item) = pending.pop() {
            if !std::mem::replace(&mut is_kept[item], true) {
                pending.extend(self.links(item));
            }
        }
        Function::subset(self.len(), |item| is_kept[item])
    }
}

/// Where rules [relabel](Labels::relabels), the boundary would need a least label, so it is refused.
impl<L: Labels> InitialPushouts for Structures<L> {
    fn gluing_points(&self, matched: &LabelledMap<L::Label>) -> Result<Self::Morphism, Error> {
        if self.labels().relabels() {
            return Err(Error::Undefined(
                "initial pushouts need rules that keep labels".into(),
            ));
        }
        let [pattern, host] = [&matched.domain, &matched.codomain];
        let is_raised = |item: usize| pattern.labels()[item] != host.labels()[matched.map[item]];
        let kept = pattern
            .structure()
            .gluing_points(&matched.map, host.structure(), is_raised);
        let part = pattern
            .structure()
            .part(&kept)
            .expect("the gluing points hold all that they link to");
        let labels = kept
            .images()
            .iter()
            .map(|&item| pattern.labels()[item].clone());
        self.morphism(
            &self.object_of(part, labels.collect())?,
            pattern,
            kept.images().to_vec(),
        )
    }
}
