//! What holds of every graph that a user can write.

use dpo_hypergraph::lowered::Role;
use dpo_hypergraph::{EdgeType, ElementSort, Name};
use itertools::Itertools;

use super::Reader;
use crate::grammars::check::invariant::{Item, Kind, Shape, Standing, Statement};
use crate::grammars::check::values::Fact;

/// The bodies that are passed on the way along some arrows of a schema.
#[derive(Default)]
struct Way {
    bodies: Vec<Item>,
    links: Vec<Statement>,
}

impl Reader<'_> {
    pub(super) fn laws_of_graphs(&self) -> Statement {
        let shapes = self.vocabulary.shapes.iter().enumerate();
        let of_edges = shapes.flat_map(|(index, shape)| {
            [
                self.heeds_declarations(index, shape),
                self.is_unique(index, shape),
            ]
        });
        let elements = self.vocabulary.signature.element_sorts();
        let of_elements = elements.flat_map(|(sort, own)| {
            [
                self.has_its_parts(sort, own),
                self.has_its_images(sort, own),
            ]
        });
        self.logic.all(of_edges.chain(of_elements))
    }

    /// That each edge of this shape fits a declaration. Over a schema, a value stands on an element that has such values.
    fn heeds_declarations(&self, index: usize, shape: &Shape) -> Statement {
        let (logic, signature) = (&self.logic, self.vocabulary.signature);
        let edge = logic.variable(Kind::Edge(index));
        let values = self.old_edge(edge, index).values;
        let fits = |declared: &EdgeType, ends: &[usize]| {
            let sorts = declared.sources().iter().chain(declared.targets());
            let nodes = sorts
                .zip(ends)
                .map(|(sort, &place)| logic.is(edge.end(place), sort));
            let types = values.iter().zip(declared.values());
            logic.all(
                nodes.chain(types.map(|(value, own)| logic.fact(&Fact::has_type(value, *own)))),
            )
        };
        let mut cases = Vec::new();
        for (_, declared) in signature
            .edges()
            .filter(|(label, _)| **label == shape.label)
        {
            let counts = [
                declared.sources().len(),
                declared.targets().len(),
                declared.values().len(),
            ];
            if counts
                == [
                    shape.sources,
                    shape.ends - shape.sources,
                    shape.values.len(),
                ]
            {
                cases.push(fits(declared, &(0..shape.ends).collect_vec()));
                cases.extend(shape.is_symmetric.then(|| fits(declared, &[1, 0])));
            }
        }
        let owners = signature.element_sorts().filter(|(_, own)| {
            own.has_nodes()
                && shape.ends == 1
                && own.values().iter().any(|(label, _)| *label == shape.label)
        });
        let owners = owners
            .map(|(sort, _)| logic.is(edge.end(0), sort))
            .collect_vec();
        let is_declared = (!signature.is_untyped()).then(|| logic.any(cases));
        let has_owner = (!owners.is_empty()).then(|| logic.any(owners));
        logic.for_all(&[edge], logic.all(is_declared.into_iter().chain(has_owner)))
    }

    /// That a simple edge is there at most once, and that an element has one body and each value once.
    fn is_unique(&self, index: usize, shape: &Shape) -> Statement {
        let logic = &self.logic;
        if shape.role == Role::Plain {
            return Statement::TRUE;
        }
        let [one, other] = [(); 2].map(|()| logic.variable(Kind::Edge(index)));
        let has_schema = self.vocabulary.signature.has_schema();
        let agree = if shape.role != Role::Simple && has_schema && shape.sources == 1 {
            logic.same(one.end(0), other.end(0))
        } else {
            self.before()
                .look_alike(&self.old_edge(one, index), &self.old_edge(other, index))
        };
        logic.for_all(&[one, other], logic.implies(agree, logic.same(one, other)))
    }

    /// A variable for the body of an element of this sort, or for the edge that is such an element.
    fn body(&self, sort: &Name, elements: &ElementSort) -> Option<Item> {
        let images = elements.images().len();
        let (nodes, values) = if elements.has_nodes() {
            ([1, 1 + images], 0)
        } else {
            ([images; 2], elements.values().len())
        };
        let shape = self.vocabulary.find(sort, nodes, values, Standing::Exact)?;
        (images > 0).then(|| self.logic.variable(Kind::Edge(shape)))
    }

    /// That each node of this sort has a body and all its values.
    fn has_its_parts(&self, sort: &Name, elements: &ElementSort) -> Statement {
        let logic = &self.logic;
        if !elements.has_nodes() {
            return Statement::TRUE;
        }
        let node = logic.variable(Kind::Node);
        let values = elements.values().iter();
        let values =
            values.filter_map(|(label, _)| self.vocabulary.find(label, [1, 1], 1, Standing::Exact));
        let parts = values
            .map(|shape| logic.variable(Kind::Edge(shape)))
            .chain(self.body(sort, elements));
        let are_there =
            logic.all(parts.map(|part| logic.exists(&[part], logic.same(part.end(0), node))));
        logic.for_all(&[node], logic.implies(logic.is(node, sort), are_there))
    }

    /// That the images of each element of this sort have their sorts, and satisfy the equations.
    fn has_its_images(&self, sort: &Name, elements: &ElementSort) -> Statement {
        let logic = &self.logic;
        let Some(body) = self.body(sort, elements) else {
            return Statement::TRUE;
        };
        let sorts = elements
            .has_nodes()
            .then_some(sort)
            .into_iter()
            .chain(elements.images());
        let are_sorted = logic.all(
            sorts
                .enumerate()
                .map(|(place, own)| logic.is(body.end(place), own)),
        );
        let equations = elements.equations().iter().filter_map(|[one, other]| {
            let mut way = Way::default();
            let agree = logic.same(
                self.follow(body, elements, one, &mut way)?,
                self.follow(body, elements, other, &mut way)?,
            );
            way.bodies.insert(0, body);
            Some(logic.for_all(&way.bodies, logic.implies(logic.all(way.links), agree)))
        });
        logic.all(equations.chain([logic.for_all(&[body], are_sorted)]))
    }

    /// The node that these arrows lead to, from the element with this body.
    fn follow(
        &self,
        body: Item,
        elements: &ElementSort,
        arrows: &[usize],
        way: &mut Way,
    ) -> Option<Item> {
        let Some((&first, later)) = arrows.split_first() else {
            return elements.has_nodes().then(|| body.end(0));
        };
        let mut sort = elements.images().get(first)?;
        let mut node = body.end(usize::from(elements.has_nodes()) + first);
        for &arrow in later {
            let next = self
                .vocabulary
                .signature
                .elements(sort)
                .filter(|own| own.has_nodes())?;
            let passed = self.body(sort, next)?;
            way.bodies.push(passed);
            way.links.push(self.logic.same(passed.end(0), node));
            (sort, node) = (next.images().get(arrow)?, passed.end(1 + arrow));
        }
        Some(node)
    }
}
