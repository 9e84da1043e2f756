//! Place/transition nets in PNML. A place is one counter, `place[tokens]()`, and a transition a rule on counters.

use std::collections::BTreeMap;

use dpo_hypergraph::{Clause, Expr, Grammar, Hypergraph, Item, Operator, Signature, Value, edge};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::Source;
use crate::text::Parsed;
use crate::text::xml::{self, Element};

/// What any object may have, and does not change its meaning.
const REMARKS: [&str; 3] = ["name", "graphics", "toolspecific"];
const NET_TYPES: [&str; 4] = ["ptnet", "ptnetb", "pnmlcoremodel", "p/t net"];
const COLOURED: [&str; 6] = [
    "symmetricnet",
    "highlevelnet",
    "pt-hlpng",
    "hlinitialMarking",
    "hlinscription",
    "declaration",
];

#[derive(Clone, Copy)]
enum Object<'a> {
    Place(usize),
    Transition(usize),
    Reference(&'a str),
}

/// What a transition does at one place.
#[derive(Clone, Copy, Default)]
struct Flow {
    taken: i64,
    given: i64,
}

#[derive(Default)]
struct Net<'a> {
    objects: FxHashMap<&'a str, Object<'a>>,
    places: Vec<(&'a str, i64)>,
    transitions: Vec<(&'a str, Element<'a>, BTreeMap<usize, Flow>)>,
    arcs: Vec<Element<'a>>,
}

/// Refuses each child that is neither a remark nor `known`.
fn check_children(element: Element<'_>, known: &[&str]) -> Parsed<()> {
    let mut children = element.children();
    match children.find(|child| !REMARKS.contains(&child.name()) && !known.contains(&child.name()))
    {
        Some(child) if COLOURED.contains(&child.name()) => Err(child.unsupported("coloured nets")),
        Some(child) => {
            Err(child.unsupported(format!("`{}` in `{}`", child.name(), element.name())))
        }
        None => Ok(()),
    }
}

/// The number in the child with this name.
fn number(element: Element<'_>, name: &'static str) -> Parsed<Option<i64>> {
    let label = element
        .all(name)
        .at_most_one()
        .map_err(|_| element.error(format!("`{name}` is given twice")))?;
    let Some(label) = label else { return Ok(None) };
    let text = label
        .children()
        .find(|child| ["text", "value"].contains(&child.name()))
        .unwrap_or(label)
        .text();
    let number = text.trim().parse().ok().filter(|&number: &i64| number >= 0);
    number.map(Some).ok_or_else(|| {
        label.error(format!(
            "expected a number of tokens, found `{}`",
            text.trim()
        ))
    })
}

impl<'a> Net<'a> {
    fn add_page(&mut self, page: Element<'a>) -> Parsed<()> {
        check_children(
            page,
            &[
                "page",
                "place",
                "transition",
                "arc",
                "referencePlace",
                "referenceTransition",
            ],
        )?;
        for element in page.children() {
            let object = match element.name() {
                "page" => {
                    self.add_page(element)?;
                    continue;
                }
                "arc" => {
                    self.arcs.push(element);
                    continue;
                }
                "place" => {
                    check_children(element, &["initialMarking"])?;
                    self.places.push((
                        element.attribute("id")?,
                        number(element, "initialMarking")?.unwrap_or(0),
                    ));
                    Object::Place(self.places.len() - 1)
                }
                "transition" => {
                    check_children(element, &[])?;
                    self.transitions
                        .push((element.attribute("id")?, element, BTreeMap::new()));
                    Object::Transition(self.transitions.len() - 1)
                }
                "referencePlace" | "referenceTransition" => {
                    Object::Reference(element.attribute("ref")?)
                }
                _ => continue,
            };
            let id = element.attribute("id")?;
            if id.is_empty() || self.objects.insert(id, object).is_some() {
                return Err(element.error(format!("the id `{id}` is empty or used twice")));
            }
        }
        Ok(())
    }

    fn end(&self, arc: Element<'a>, end: &str) -> Parsed<Object<'a>> {
        let mut id = arc.attribute(end)?;
        for _ in 0..=self.objects.len() {
            match self.objects.get(id) {
                Some(Object::Reference(further)) => id = further,
                Some(&object) => return Ok(object),
                None => return Err(arc.error(format!("there is no place or transition `{id}`"))),
            }
        }
        Err(arc.error(format!("the references to `{id}` go round in a circle")))
    }

    fn add_arc(&mut self, arc: Element<'a>) -> Parsed<()> {
        check_children(arc, &["inscription", "type"])?;
        let inner = arc
            .all("type")
            .map(|kind| kind.get("value").unwrap_or("special"));
        if let Some(kind) = inner.chain(arc.get("type")).find(|&kind| kind != "normal") {
            return Err(arc.unsupported(format!("{kind} arcs")));
        }
        let weight = number(arc, "inscription")?.unwrap_or(1);
        let total = match [self.end(arc, "source")?, self.end(arc, "target")?] {
            [Object::Place(place), Object::Transition(own)] => {
                &mut self.transitions[own].2.entry(place).or_default().taken
            }
            [Object::Transition(own), Object::Place(place)] => {
                &mut self.transitions[own].2.entry(place).or_default().given
            }
            _ => return Err(arc.error("an arc must join a place and a transition")),
        };
        *total = total
            .checked_add(weight)
            .ok_or_else(|| arc.error("the weights are too large"))?;
        Ok(())
    }

    fn counter(&self, place: usize, tokens: Expr) -> Item {
        edge(self.places[place].0, [""; 0], []).with_value(tokens)
    }

    fn clauses(&self, flows: &BTreeMap<usize, Flow>) -> Vec<Clause> {
        let constant = |number: i64| Expr::Value(Value::Int(number));
        let mut clauses = Vec::new();
        for (index, (&place, &Flow { taken, given })) in flows.iter().enumerate() {
            let tokens = || Expr::from(format!("n{index}").as_str());
            let before = vec![self.counter(place, tokens())];
            if taken == given {
                clauses.push(Clause::Keep(before));
            } else {
                let operator = if given > taken {
                    Operator::Add
                } else {
                    Operator::Subtract
                };
                let after = Expr::binary(tokens(), operator, constant((given - taken).abs()));
                clauses.extend([
                    Clause::Delete(before),
                    Clause::Create(vec![self.counter(place, after)]),
                ]);
            }
            if taken > 0 {
                clauses.push(Clause::When(Expr::binary(
                    tokens(),
                    Operator::GreaterOrEqual,
                    constant(taken),
                )));
            }
        }
        clauses
    }
}

pub(crate) fn read(source: &Source) -> Parsed<Grammar> {
    let document = xml::parse(source)?;
    let root = Element::root(source, &document, "pnml")?;
    let element = root
        .all("net")
        .exactly_one()
        .map_err(|_| root.error("the file must hold exactly one net"))?;
    let kind = element.get("type").unwrap_or("ptnet").to_lowercase();
    if COLOURED.iter().any(|word| kind.contains(word)) {
        return Err(element.unsupported("coloured nets"));
    } else if !NET_TYPES.iter().any(|word| kind.ends_with(word)) {
        return Err(element.unsupported(format!("nets of the type `{kind}`")));
    }
    let mut net = Net::default();
    net.add_page(element)?;
    std::mem::take(&mut net.arcs)
        .into_iter()
        .try_for_each(|arc| net.add_arc(arc))?;

    let mut signature = Signature::default();
    net.places
        .iter()
        .for_each(|place| signature.add_counter(place.0));
    let marking = net
        .places
        .iter()
        .enumerate()
        .map(|(index, place)| net.counter(index, Expr::Value(Value::Int(place.1))));
    let start = Hypergraph::from_items(marking).map_err(|error| element.error(error))?;
    let mut builder = Grammar::builder()
        .signature(signature)
        .graph("start", start);
    for (id, _, flows) in &net.transitions {
        builder = builder.rule(*id, net.clauses(flows));
    }
    builder.build().map_err(|error| {
        let culprit = net
            .transitions
            .iter()
            .find(|transition| *transition.0 == *error.declaration);
        culprit
            .map_or(element, |transition| transition.1)
            .error(error)
    })
}
