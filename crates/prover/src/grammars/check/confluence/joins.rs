//! When the moves of a join can be made, and lead to one graph.

use itertools::Itertools;

use super::Rule;
use super::peaks::Peak;
use super::reading::{MOST_PLACEMENTS, Reader, Scene, are_equal};
use crate::checked::{Checked, ensure};
use crate::fragments::{Edit, Images, Reach, Snag};
use crate::grammars::check::values::Fact;
use crate::joins::{Join, Move, Step};

fn is_permutation(images: &[usize], count: usize) -> bool {
    images.iter().copied().sorted().eq(0..count)
}

impl Peak<'_> {
    fn reader<'s>(&'s self, scene: &'s Scene) -> Reader<'s> {
        Reader {
            checker: self.checker,
            scene,
            peak: Some(self),
        }
    }

    /// The scene after a step that applies.
    fn after(&self, scene: &Scene, Step { rule, at }: &Step) -> Result<Scene, Snag> {
        let rule = &self.checker.rules[*rule];
        let edit = rule.edit.as_ref().ok_or(Snag::Context)?;
        let mut next = Scene {
            graph: edit.apply(&scene.graph, at, scene.made.len())?,
            ..scene.clone()
        };
        let (mut found, _) = self.reader(scene).bind(&rule.left, at, &[]);
        next.made.extend(found.created());
        next.changes.record(&rule.footprint, &scene.graph, at);
        Ok(next)
    }

    pub(super) fn check_joins(&self, joins: &[Join]) -> Checked {
        let results = self.steps.iter().map(|step| self.after(&self.scene, step));
        let results = results.collect_vec();
        // A step that ends in an error is none.
        if results.iter().any(|own| matches!(own, Err(Snag::Error))) {
            return Ok(());
        }
        let mut conditions = Vec::new();
        for join in joins {
            let [Ok(one), Ok(other)] = &results[..] else {
                return Err("the result of a step depends on the context".into());
            };
            let mut facts = Vec::new();
            let one = self.follow(one.clone(), &join.sides[0], &mut facts)?;
            let other = self.follow(other.clone(), &join.sides[1], &mut facts)?;
            facts.push(self.agree([&one, &other], &join.isomorphism)?);
            conditions.push(Fact::all(facts));
        }
        let joined = Fact::any(conditions);
        let is_shown = joined.as_truth() == Some(true)
            || self
                .known_of(&self.scene)
                .entails(&joined, self.checker.budget);
        ensure(
            is_shown,
            "two steps have no join for some values or in some context",
        )
    }

    /// The scene after `moves`. It adds the facts under which they can be made.
    fn follow(&self, mut scene: Scene, moves: &[Move], facts: &mut Vec<Fact>) -> Checked<Scene> {
        for own in moves {
            match own {
                Move::Step(step) => {
                    facts.push(self.applies(&scene, step)?);
                    let next = self.after(&scene, step);
                    scene = next.map_err(|_| "a step of a join has no sure result")?;
                }
                &Move::Identify([kept, dropped]) => {
                    let edges = &scene.graph.edges;
                    let both = edges.get(kept).zip(edges.get(dropped));
                    let repeats =
                        kept != dropped && both.is_some_and(|(one, other)| one.may_repeat(other));
                    ensure(repeats, "two edges are not one simple edge")?;
                    facts.push(are_equal(scene.values(kept), scene.values(dropped)));
                    scene.graph.edges.remove(dropped);
                }
            }
        }
        Ok(scene)
    }

    /// The nodes at which the context has nothing but attributes, since one of its steps would not apply otherwise.
    fn sealed(&self) -> Vec<usize> {
        let sealed = |step: &Step| {
            Some(
                self.checker.rules[step.rule]
                    .edit
                    .as_ref()?
                    .sealed(&step.at),
            )
        };
        self.steps.iter().filter_map(sealed).flatten().collect()
    }

    /// That the program can make this step.
    fn applies(&self, scene: &Scene, step: &Step) -> Checked<Fact> {
        let layers = self.layers.allowed;
        let layer = layers.iter().position(|own| own.contains(&step.rule));
        let layer = layer.ok_or("the program does not allow a step of a join")?;
        let rule = &self.checker.rules[step.rule];
        let edit = rule
            .edit
            .as_ref()
            .ok_or("a step of a join has no sure result")?;
        ensure(
            rule.left.shape.is_placed(&scene.graph, &step.at),
            "a step of a join has no match",
        )?;
        let higher = layers[..layer].iter().flatten();
        let rest = higher.map(|&own| !self.wakes(scene, &self.checker.rules[own]));
        let own = [self.passes(scene, step), self.glues(scene, edit, &step.at)?];
        Ok(Fact::all(own.into_iter().chain(rest)))
    }

    fn passes(&self, scene: &Scene, Step { rule, at }: &Step) -> Fact {
        let own = &self.checker.rules[*rule];
        let reader = self.reader(scene);
        let earlier = scene.graph.traced_back(at);
        // A step of the peak passes its checks again if nothing has changed for them.
        let is_carried = self.steps.iter().any(|step| {
            (step.rule, Some(&step.at)) == (*rule, earlier.as_ref())
                && scene
                    .changes
                    .spare(&own.footprint, &self.scene.graph, &step.at)
        });
        if is_carried {
            reader.bind(&own.left, at, &[]).1
        } else {
            reader.matches(&own.left, at, &[])
        }
    }

    /// That no edge dangles, and that no simple edge that the step deletes is there once more.
    fn glues(&self, scene: &Scene, edit: &Edit<'_>, at: &Images) -> Checked<Fact> {
        let graph = &scene.graph;
        let (sealed, deleted) = (self.sealed(), edit.sealed(at));
        let mut origins = deleted.iter().flat_map(|&node| &graph.nodes[node].origins);
        let is_free =
            origins.all(|own| sealed.contains(own)) && edit.dangling(graph, at).is_empty();
        ensure(is_free, "a step of a join may leave an edge dangling")?;
        let mut facts = Vec::new();
        for edge in edit.unrepeatable(graph, at) {
            facts.extend((0..graph.edges.len()).map(|other| scene.are_distinct(&[edge, other])));
            let repeats = |wider: Reader<'_>| {
                are_equal(scene.values(edge), wider.scene.values(graph.edges.len()))
            };
            let widenings = graph.repetitions(&self.scene.graph, edge);
            facts.push(!self.reader(scene).has_widening(widenings, repeats));
        }
        Ok(Fact::all(facts))
    }

    /// What follows if `rule`, which has no step at the peak, has one in `scene`.
    fn wakes(&self, scene: &Scene, rule: &Rule<'_>) -> Fact {
        if !scene.changes.may_enable(&rule.footprint) {
            return Fact::truth(false);
        }
        let graph = &scene.graph;
        let all = (rule.left.shape).placements(
            graph,
            &Images::default(),
            Reach::Anywhere,
            MOST_PLACEMENTS,
        );
        let Some(mut all) = all else {
            return Fact::truth(true);
        };
        if !scene.changes.may_release(&rule.footprint) {
            all.retain(|at| graph.has_made(at));
        }
        if let Some(edit) = &rule.edit {
            all.retain(|at| !(graph.holds(at) && edit.surely_dangles(graph, at)));
        }
        Fact::any(
            all.iter()
                .map(|at| self.reader(scene).is_match(&rule.left, at, &[])),
        )
    }

    /// That `isomorphism` is one in every context.
    fn agree(&self, [ours, theirs]: [&Scene; 2], isomorphism: &Images) -> Checked<Fact> {
        let is_bijective = [ours, theirs].iter().all(|own| {
            is_permutation(&isomorphism.nodes, own.graph.nodes.len())
                && is_permutation(&isomorphism.edges, own.graph.edges.len())
        });
        ensure(is_bijective, "the ends of a join differ in size")?;
        let has_attributes = self
            .checker
            .grammar
            .signature()
            .attribute_labels()
            .next()
            .is_some();
        let bare = if has_attributes {
            Vec::new()
        } else {
            self.sealed()
        };
        let matters = |origin: &&usize| !bare.contains(origin);
        for (one, &image) in ours.graph.nodes.iter().zip(&isomorphism.nodes) {
            let other = &theirs.graph.nodes[image];
            let has_its_sort = one.sorts == other.sorts
                && (one.sorts.only().is_some() || one.origins == other.origins);
            let has_its_context =
                (one.origins.iter().filter(matters)).eq(other.origins.iter().filter(matters));
            ensure(
                has_its_sort && has_its_context,
                "the ends of a join differ at a node",
            )?;
        }
        let mut facts = Vec::new();
        for (edge, &image) in isomorphism.edges.iter().enumerate() {
            let own = &ours.graph.edges[edge];
            let is_image =
                theirs.graph.edges[image].may_be(&own.kind, &isomorphism.of_nodes(&own.nodes));
            ensure(is_image, "the ends of a join differ at an edge")?;
            facts.push(are_equal(ours.values(edge), theirs.values(image)));
        }
        Ok(Fact::all(facts))
    }
}
