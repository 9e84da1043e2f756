//! What is known where two steps apply, and the cases of an argument.

use dpo_hypergraph::lowered::{Check, Polarity};
use dpo_hypergraph::view::Slot;

use super::Checker;
use super::reading::{MOST_PLACEMENTS, Query, Reader, Scene};
use crate::checked::{Checked, ensure, in_time};
use crate::fragments::{Fragment, Images, Kind, Reach, Shape};
use crate::grammars::check::values::{Fact, Term};
use crate::joins::{Argument, Extension, Question, Requirement, Step};

/// What the program allows at a peak.
#[derive(Clone, Copy)]
pub(super) struct Layers<'a> {
    /// The rules that a join may use, from the highest priority down to that of the peak.
    pub(super) allowed: &'a [Vec<usize>],
    /// Those that have no step at the peak. All but the last layer are among them.
    pub(super) idle: &'a [usize],
}

/// What a case takes for granted.
#[derive(Clone)]
enum Assumption<'a> {
    Present(&'a Extension),
    /// The peak did not have the extension when it was this graph.
    Absent(&'a Extension, Fragment),
    Witness(Requirement, Images),
}

/// A fragment in which two steps apply.
#[derive(Clone)]
pub(super) struct Peak<'a> {
    pub(super) checker: &'a Checker<'a>,
    pub(super) layers: Layers<'a>,
    pub(super) scene: Scene,
    pub(super) steps: [Step; 2],
    assumptions: Vec<Assumption<'a>>,
}

/// That the images of the edges of `extension` have the values that it asks for.
fn has_values(scene: &Scene, extension: &Extension, image: impl Fn(usize) -> usize) -> Fact {
    let value = |(edge, place): Slot| scene.value((image(edge), place));
    let equal = extension.equal_values.iter();
    Fact::all(equal.map(|&[one, other]| Fact::equal(value(one), value(other))))
}

/// That the first items of `scene`, which are `earlier`, have the extension within it.
fn has_extension(scene: &Scene, extension: &Extension, earlier: &Fragment) -> Fact {
    let shape = Shape::injective(extension.added_to(earlier));
    let all = shape.placements(
        &scene.graph,
        &earlier.identity(),
        Reach::Inside,
        MOST_PLACEMENTS,
    );
    let sure = all
        .iter()
        .flatten()
        .filter(|at| shape.lies_in(&scene.graph, at));
    Fact::any(sure.map(|at| {
        let edges = shape.graph.edges.iter().zip(&at.edges);
        let places =
            edges.flat_map(|(edge, &image)| edge.kind.constants.iter().zip(scene.values(image)));
        let constants = places.filter_map(|(constant, value)| {
            Some(Fact::equal(&Term::Constant(constant.clone()?), value))
        });
        Fact::all(constants).and(has_values(scene, extension, |edge| at.edges[edge]))
    }))
}

impl<'a> Peak<'a> {
    pub(super) fn new(
        checker: &'a Checker<'a>,
        layers: Layers<'a>,
        graph: Fragment,
        steps: [Step; 2],
    ) -> Self {
        let nothing = Scene {
            graph: Fragment::default(),
            given: Vec::new(),
            made: Vec::new(),
            changes: Default::default(),
        };
        let peak = Self {
            checker,
            layers,
            scene: nothing,
            steps,
            assumptions: Vec::new(),
        };
        peak.case(graph, None)
    }

    /// The same, where it is known to extend to `graph`.
    fn case(&self, mut graph: Fragment, assumption: Option<Assumption<'a>>) -> Self {
        graph.add_fields(self.checker.grammar.signature());
        let mut case = self.clone();
        self.checker.add_values(&graph, &mut case.scene.given);
        case.scene.graph = graph;
        case.assumptions.extend(assumption);
        case
    }

    /// What is known of the values of `scene`, which is its own or extends that.
    pub(super) fn known_of(&self, scene: &Scene) -> Fact {
        if !scene.graph.is_consistent() {
            return Fact::truth(false);
        }
        let checker = self.checker;
        let reader = Reader {
            checker,
            scene,
            peak: None,
        };
        let nowhere = Images::default();
        let mut facts = vec![scene.are_distinct(&scene.graph.identity().edges)];
        for Step { rule, at } in &self.steps {
            let rule = &checker.rules[*rule];
            if rule.footprint.dangles(checker.grammar, &scene.graph, at) {
                return Fact::truth(false);
            }
            facts.push(reader.matches(&rule.left, at, &[]));
        }
        let idle = self.layers.idle.iter().map(|&rule| &checker.rules[rule]);
        let idle = idle.filter(|rule| !rule.may_refuse);
        facts.extend(idle.map(|rule| !reader.occurs(&rule.left, &nowhere, &[])));
        facts.extend(checker.invariants.iter().map(|&own| reader.satisfies(own)));
        facts.extend(self.assumptions.iter().map(|own| self.assumed(reader, own)));
        Fact::all(facts)
    }

    fn assumed(&self, reader: Reader<'_>, assumption: &Assumption<'_>) -> Fact {
        match assumption {
            Assumption::Present(extension) => has_values(reader.scene, extension, |edge| edge),
            Assumption::Absent(extension, earlier) => {
                !has_extension(reader.scene, extension, earlier)
            }
            Assumption::Witness(requirement, at) => {
                let step = &self.steps[requirement.side];
                let (outer, _) = reader.bind(&self.checker.rules[step.rule].left, &step.at, &[]);
                let query = self
                    .required(*requirement)
                    .expect("it was assumed of a `require`");
                reader.matches(query, at, &outer.variables)
            }
        }
    }

    fn required(&self, Requirement { side, check }: Requirement) -> Option<&'a Query<'a>> {
        let left = &self.checker.rules[self.steps.get(side)?.rule].left;
        let is_required = matches!(
            left.pattern.checks.get(check)?,
            Check::Extension(Polarity::Require, _)
        );
        left.inner[check].as_ref().filter(|_| is_required)
    }

    /// Whether `extension` names only items and values that there are, and has its labels as they are declared.
    fn is_well_formed(&self, extension: &Extension) -> bool {
        let signature = self.checker.grammar.signature();
        let wider = extension.added_to(&self.scene.graph);
        let is_declared = |kind: &Kind| {
            kind.role == signature.role(&kind.label)
                && kind.is_symmetric == signature.is_symmetric(&kind.label)
        };
        let is_slot = |&(edge, place): &Slot| {
            (wider.edges.get(edge)).is_some_and(|own| place < own.kind.constants.len())
        };
        let mut edges = extension.edges.iter();
        edges.all(|(kind, nodes)| {
            is_declared(kind) && nodes.iter().all(|&own| own < wider.nodes.len())
        }) && extension.equal_values.iter().flatten().all(is_slot)
    }

    /// The case in which the answer is yes, and that in which it is no.
    fn cases(&self, question: &'a Question) -> Checked<[Self; 2]> {
        let graph = &self.scene.graph;
        match question {
            Question::Sort(node, sorts) => {
                let own = &graph
                    .nodes
                    .get(*node)
                    .ok_or("a case is about no node")?
                    .sorts;
                Ok([own.and(sorts), own.without(sorts)].map(|sorts| {
                    let mut graph = graph.clone();
                    graph.nodes[*node].sorts = sorts;
                    self.case(graph, None)
                }))
            }
            Question::Items(extension) => {
                ensure(self.is_well_formed(extension), "a case is about no items")?;
                let absent = Assumption::Absent(extension, graph.clone());
                Ok([
                    self.case(
                        extension.added_to(graph),
                        Some(Assumption::Present(extension)),
                    ),
                    self.case(graph.clone(), Some(absent)),
                ])
            }
        }
    }

    fn check_witnesses(
        &self,
        requirement: Requirement,
        arguments: &'a [(Images, Argument)],
    ) -> Checked {
        let shape = &self
            .required(requirement)
            .ok_or("a case is about no `require`")?
            .shape;
        let (graph, given) = (&self.scene.graph, &self.steps[requirement.side].at);
        let all = shape.placements(graph, given, Reach::Anywhere, MOST_PLACEMENTS);
        for at in all.ok_or("the cases of a `require` are too many")? {
            if let Some(graph) = shape.glued_to(graph, &at) {
                let own = arguments.iter().find(|own| own.0 == at);
                let (_, argument) = own.ok_or("a case of a `require` is missing")?;
                self.case(graph, Some(Assumption::Witness(requirement, at)))
                    .check(argument)?;
            }
        }
        Ok(())
    }

    /// Checks that its two steps can be joined in every graph in which they apply.
    pub(super) fn check(&self, argument: &'a Argument) -> Checked {
        match argument {
            Argument::Joins(joins) => {
                let outcome = self.check_joins(joins);
                outcome.map_err(|why| in_time(self.checker.budget).err().unwrap_or(why))
            }
            Argument::Cases(question, arguments) => {
                let [yes, no] = self.cases(question)?;
                yes.check(&arguments[0])?;
                no.check(&arguments[1])
            }
            Argument::Witnesses(requirement, arguments) => {
                self.check_witnesses(*requirement, arguments)
            }
        }
    }
}
