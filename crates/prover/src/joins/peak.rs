//! Two steps from one graph, of which only a fragment is known.

use dpo_hypergraph::view::Slot;
use itertools::Itertools;

use super::claims::{Lead, MOST_PLACEMENTS, Scene};
use super::rules::{Demand, Query};
use super::{Extension, Question, Requirement, Rules, Step};
use crate::fragments::{Fragment, Images, Reach, Shape};
use crate::values::{Bindings, Bound, Claim};

/// What the program allows where a peak occurs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Setting {
    /// The rules that a join may use, from the highest priority down to that of the peak.
    pub(crate) layers: Vec<Vec<usize>>,
    /// The rules that have no step at the peak. All but the last layer are among them.
    pub(crate) idle: Vec<usize>,
}

/// What a case takes for granted.
#[derive(Clone)]
enum Assumption {
    Equal([Slot; 2]),
    /// The first items of the peak, as many as `given`, have no such extension.
    Absent {
        shape: Shape,
        given: Images,
        equal_values: Vec<[Slot; 2]>,
    },
    Witness(Requirement, Images),
}

#[derive(Clone)]
pub(crate) struct Peak<'a> {
    pub(super) rules: &'a Rules<'a>,
    pub(super) setting: &'a Setting,
    pub(crate) graph: Fragment,
    pub(crate) steps: [Step; 2],
    assumptions: Vec<Assumption>,
}

impl<'a> Peak<'a> {
    pub(crate) fn new(
        rules: &'a Rules<'a>,
        setting: &'a Setting,
        mut graph: Fragment,
        steps: [Step; 2],
    ) -> Self {
        graph.add_fields(rules.view.grammar.signature());
        Self {
            rules,
            setting,
            graph,
            steps,
            assumptions: Vec::new(),
        }
    }

    /// The peak that consists of the matches of two steps at an [overlap](crate::fragments::Overlap).
    pub(crate) fn of_overlap(
        rules: &'a Rules<'a>,
        setting: &'a Setting,
        steps: &[Step; 2],
    ) -> Option<Self> {
        let glued = |graph, step: &Step| rules.all[step.rule].shape().glued_to(&graph, &step.at);
        let graph = steps.iter().try_fold(Fragment::default(), glued)?;
        Some(Self::new(rules, setting, graph, steps.clone()))
    }

    /// What is known of its values.
    pub(super) fn facts(&self) -> Claim {
        self.known_of(&self.graph)
    }

    /// What is known of the values of a larger part of the whole graph.
    pub(super) fn known_of(&self, graph: &Fragment) -> Claim {
        if !graph.is_consistent() {
            return Claim::truth(false);
        }
        let scene = Scene::of(self.rules.view, graph);
        let (nowhere, unbound) = (Images::default(), Bindings::new());
        let applies = self.steps.iter().map(|Step { rule, at }| {
            let rule = &self.rules.all[*rule];
            if rule.footprint.dangles(self.rules.view.grammar, graph, at) {
                return Claim::truth(false);
            }
            scene.matches(&rule.left, at, &unbound, Bound::May)
        });
        let idle = self.setting.idle.iter().map(|&rule| &self.rules.all[rule]);
        let idle = idle.filter(|rule| !rule.may_refuse);
        let idle = idle.map(|rule| !scene.occurs(&rule.left, &nowhere, &unbound, Bound::Must));
        let invariants = self.rules.invariants.iter();
        let invariants = invariants.map(|own| scene.claim(own, &nowhere, &unbound, Bound::May));
        let assumed = self.assumptions.iter().map(|own| self.assumed(scene, own));
        let distinct = scene.are_distinct(&graph.identity().edges, Bound::May);
        Claim::all(
            applies
                .chain(assumed)
                .chain(idle)
                .chain(invariants)
                .chain([distinct]),
        )
    }

    fn assumed(&self, scene: Scene<'_>, assumption: &Assumption) -> Claim {
        let equal = |[one, other]: [Slot; 2], bound: Bound| {
            bound.compare(Claim::equal, scene.value(one), scene.value(other))
        };
        match assumption {
            Assumption::Equal(slots) => equal(*slots, Bound::May),
            Assumption::Absent {
                shape,
                given,
                equal_values,
            } => {
                let has_values = |at: &Images| {
                    let edges = shape
                        .graph
                        .edges
                        .iter()
                        .zip(&at.edges)
                        .skip(given.edges.len());
                    let constants = edges.flat_map(|(edge, &image)| {
                        let places = edge.kind.constants.iter().enumerate();
                        places.filter_map(move |(place, constant)| {
                            let wanted = scene.constant(constant.as_ref()?);
                            Some(Bound::Must.compare(
                                Claim::equal,
                                wanted,
                                scene.value((image, place)),
                            ))
                        })
                    });
                    let moved = equal_values
                        .iter()
                        .map(|own| own.map(|(edge, place)| (at.edges[edge], place)));
                    Claim::all(constants.chain(moved.map(|slots| equal(slots, Bound::Must))))
                };
                let all = shape.placements(scene.graph, given, Reach::Inside, MOST_PLACEMENTS);
                let sure = all
                    .iter()
                    .flatten()
                    .filter(|at| shape.lies_in(scene.graph, at));
                !Claim::any(sure.map(has_values))
            }
            Assumption::Witness(requirement, at) => {
                let step = &self.steps[requirement.side];
                let mut bindings = Bindings::new();
                let left = &self.rules.all[step.rule].left;
                scene.bind(left, &step.at, &mut bindings, Bound::May);
                let query = self
                    .required(*requirement)
                    .expect("it was assumed of a `require`");
                scene.matches(query, at, &bindings, Bound::May)
            }
        }
    }

    fn required(&self, Requirement { side, check }: Requirement) -> Option<&'a Query<'a>> {
        match &self.rules.all[self.steps[side].rule].left.demands[check] {
            Demand::Exists(query) => Some(query),
            _ => None,
        }
    }

    /// The nodes at which the context has nothing but attributes, since one of its steps would not apply otherwise.
    pub(super) fn sealed(&self) -> Vec<usize> {
        let sealed = |step: &Step| Some(self.rules.all[step.rule].edit.as_ref()?.sealed(&step.at));
        self.steps.iter().filter_map(sealed).flatten().collect()
    }

    /// The nodes at which the context has nothing at all.
    pub(super) fn bare(&self) -> Vec<usize> {
        let mut attributes = self.rules.view.grammar.signature().attribute_labels();
        attributes
            .next()
            .map_or_else(|| self.sealed(), |_| Vec::new())
    }

    fn with(&self, mut graph: Fragment, assumptions: impl IntoIterator<Item = Assumption>) -> Self {
        graph.add_fields(self.rules.view.grammar.signature());
        let mut case = self.clone();
        case.graph = graph;
        case.assumptions.extend(assumptions);
        case
    }

    /// The question that `lead` suggests.
    pub(super) fn question(&self, lead: &Lead) -> Question {
        let (wider, found) = match lead {
            Lead::Sort(node, sorts) => return Question::Sort(*node, sorts.clone()),
            Lead::Items(wider, found) => (wider, found),
        };
        let mut both = self.graph.nodes.iter().zip(&wider.nodes);
        if let Some(node) = both.position(|(own, narrowed)| own.sorts != narrowed.sorts) {
            return Question::Sort(node, wider.nodes[node].sorts.clone());
        }
        let scene = Scene::of(self.rules.view, wider);
        let open = wider.edges.iter().enumerate().flat_map(|(index, edge)| {
            let places = edge.kind.constants.iter().positions(Option::is_none);
            places.map(move |place| (index, place))
        });
        let all = wider.edges.iter().enumerate();
        let all = all.flat_map(|(index, edge)| {
            (0..edge.kind.constants.len()).map(move |place| (index, place))
        });
        let partner = |slot: Slot| {
            let is_equal = |&other: &Slot| {
                found.implies(&Bound::Must.compare(
                    Claim::equal,
                    scene.value(slot),
                    scene.value(other),
                ))
            };
            let mut earlier = all.clone().take_while(|&other| other < slot);
            earlier.find(is_equal).map(|other| [other, slot])
        };
        let edges = wider.edges[self.graph.edges.len()..].iter();
        let nodes = wider.nodes[self.graph.nodes.len()..].iter();
        let new = open.filter(|slot| slot.0 >= self.graph.edges.len());
        Question::Items(Extension {
            nodes: nodes.map(|node| node.sorts.clone()).collect(),
            edges: edges
                .map(|own| (own.kind.clone(), own.nodes.clone()))
                .collect(),
            equal_values: new.filter_map(partner).collect(),
        })
    }

    /// The case in which the answer is yes, and that in which it is no.
    pub(super) fn cases(&self, question: &Question) -> [Self; 2] {
        match question {
            Question::Sort(node, sorts) => {
                let own = &self.graph.nodes[*node].sorts;
                [own.and(sorts), own.without(sorts)].map(|sorts| {
                    let mut graph = self.graph.clone();
                    graph.nodes[*node].sorts = sorts;
                    self.with(graph, [])
                })
            }
            Question::Items(extension) => {
                let wider = extension.added_to(&self.graph);
                let equal = extension.equal_values.iter().copied();
                let absent = Assumption::Absent {
                    shape: Shape::injective(wider.clone()),
                    given: self.graph.identity(),
                    equal_values: extension.equal_values.clone(),
                };
                [
                    self.with(wider, equal.map(Assumption::Equal)),
                    self.with(self.graph.clone(), [absent]),
                ]
            }
        }
    }

    /// A `require` of one of its steps whose items are not yet known to be anywhere.
    pub(super) fn open_requirement(&self) -> Option<Requirement> {
        let is_met = |own: &Requirement| {
            let mut all = self.assumptions.iter();
            all.any(|known| matches!(known, Assumption::Witness(met, _) if met == own))
        };
        let all = self.steps.iter().enumerate().flat_map(|(side, step)| {
            let checks = 0..self.rules.all[step.rule].left.demands.len();
            checks.map(move |check| Requirement { side, check })
        });
        all.filter(|&own| self.required(own).is_some())
            .find(|own| !is_met(own))
    }

    /// One case for each place of the required items. `None` if they are more than `most`.
    pub(super) fn witnesses(
        &self,
        requirement: Requirement,
        most: usize,
    ) -> Option<Vec<(Images, Self)>> {
        let shape = &self.required(requirement)?.shape;
        let given = &self.steps[requirement.side].at;
        let places = shape.placements(&self.graph, given, Reach::Anywhere, most)?;
        let case = |at: Images| {
            let graph = shape.glued_to(&self.graph, &at)?;
            Some((
                at.clone(),
                self.with(graph, [Assumption::Witness(requirement, at)]),
            ))
        };
        Some(places.into_iter().filter_map(case).collect())
    }
}
