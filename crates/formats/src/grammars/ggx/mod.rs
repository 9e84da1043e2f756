//! Grammars of AGG.

use std::collections::BTreeMap;

use dpo_category::MatchKind;
use dpo_hypergraph::{
    Clause, EdgeType, Grammar, Hypergraph, Item, Name, Program, Signature, edge, node,
};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Source;
use crate::text::Parsed;
use crate::text::xml::{self, Element};

const LAYOUT: [&str; 3] = ["NodeLayout", "EdgeLayout", "additionalLayout"];

/// The items of a graph by id, nodes first, in which nodes are named by their ids.
type Graph<'a> = Vec<(&'a str, Item)>;

fn is_enabled(element: &Element<'_>) -> bool {
    element.get("enabled") != Some("false")
}

fn tag<'a>(parent: Element<'a>, name: &str) -> Option<&'a str> {
    parent
        .all("TaggedValue")
        .find(|tagged| tagged.get("Tag") == Some(name))?
        .get("TagValue")
}

/// `wanted`, or `fallback` if that is empty, with a number after it if it is taken.
fn unique(taken: &mut FxHashSet<Name>, wanted: &str, fallback: &str) -> Name {
    let base = if wanted.is_empty() { fallback } else { wanted };
    let numbered = (1..).map(|number| {
        Name::from(if number == 1 {
            base.to_owned()
        } else {
            format!("{base}_{number}")
        })
    });
    numbered
        .into_iter()
        .find(|name| taken.insert(name.clone()))
        .unwrap_or_default()
}

/// The names of types, by whether they are for nodes and by id.
struct Types<'a>(FxHashMap<(bool, &'a str), Name>);

impl<'a> Types<'a> {
    fn read(types: Element<'a>, signature: &mut Signature) -> Parsed<Self> {
        let (mut names, mut taken) = (
            FxHashMap::default(),
            [FxHashSet::default(), FxHashSet::default()],
        );
        for declared in types
            .only(&["NodeType", "EdgeType", "Graph"])?
            .children()
            .filter(|child| child.name() != "Graph")
        {
            if let Some(child) = declared.children().next() {
                let features = [("AttrType", "attributes"), ("Parent", "inheritance")];
                return Err(child.unsupported(
                    features
                        .iter()
                        .find(|entry| entry.0 == child.name())
                        .map_or(child.name(), |entry| entry.1),
                ));
            }
            if declared.get("abstract") == Some("true") {
                return Err(declared.unsupported("abstract types"));
            }
            let (is_node, label) = (
                declared.name() == "NodeType",
                declared.attribute("name")?.split('%').next().unwrap_or(""),
            );
            let name = unique(
                &mut taken[usize::from(is_node)],
                label,
                if is_node { "Node" } else { "e" },
            );
            if is_node {
                signature.add_sort(name.clone());
            }
            let id = declared.attribute("ID")?;
            if names.insert((is_node, id), name).is_some() {
                return Err(declared.error(format!("the id {id} is used twice")));
            }
        }
        Ok(Self(names))
    }

    /// Also declares each edge in `signature`, for the sorts that it joins.
    fn graph(&self, graph: Element<'a>, signature: &mut Signature) -> Parsed<Graph<'a>> {
        let (mut items, mut sorts, mut ids) =
            (Vec::new(), FxHashMap::default(), FxHashSet::default());
        for item in graph
            .only(&["Node", "Edge"])?
            .all("Node")
            .chain(graph.all("Edge"))
        {
            item.all("Attribute")
                .try_for_each(|found| Err(found.unsupported("attributes")))?;
            if ["sourcemin", "sourcemax", "targetmin", "targetmax"]
                .iter()
                .any(|bound| item.get(bound).is_some())
            {
                item.warn("multiplicities are passed over");
            }
            let id = item.only(&LAYOUT)?.attribute("ID")?;
            let known = self
                .0
                .get(&(item.name() == "Node", item.attribute("type")?))
                .cloned();
            let name = known.ok_or_else(|| {
                item.error(format!("its type is not a declared {}Type", item.name()))
            })?;
            if !ids.insert(id) {
                return Err(item.error(format!("the id {id} is used twice")));
            }
            if item.name() == "Node" {
                sorts.insert(id, name.clone());
                items.push((id, node(id).of_sort(name)));
                continue;
            }
            let (from, to) = (item.attribute("source")?, item.attribute("target")?);
            let sort = |end: &str| {
                sorts
                    .get(end)
                    .cloned()
                    .ok_or_else(|| item.error(format!("there is no node {end} in this graph")))
            };
            signature.add_edge(name.clone(), EdgeType::new([sort(from)?], [sort(to)?]));
            items.push((id, edge(name, [from], [to])));
        }
        Ok(items)
    }
}

/// The mapping out of the left side, checked to preserve types and ends.
fn mapping<'a>(
    morphism: Element<'a>,
    from: &Graph<'a>,
    to: &Graph<'a>,
) -> Parsed<FxHashMap<&'a str, &'a str>> {
    let pairs = morphism
        .only(&["Mapping"])?
        .children()
        .map(|pair| Ok((pair.attribute("orig")?, pair.attribute("image")?)));
    let map: FxHashMap<&str, &str> = pairs.collect::<Parsed<_>>()?;
    let [from, to] = [from, to].map(|graph| {
        graph
            .iter()
            .map(|(id, item)| (*id, item))
            .collect::<FxHashMap<_, _>>()
    });
    let preserved = |(orig, image): (&&str, &&str)| {
        from.get(orig)
            .zip(to.get(image))
            .is_some_and(|(item, other)| {
                *other == &renamed(item, |name| map.get(name).copied().unwrap_or("").into())
            })
    };
    if map.iter().all(preserved) {
        Ok(map)
    } else {
        Err(morphism.error("this mapping is not a morphism"))
    }
}

fn renamed(item: &Item, rename: impl Fn(&str) -> Name) -> Item {
    match &item.ends {
        Some([from, to]) => edge(item.name.clone(), [rename(&from[0])], [rename(&to[0])]),
        None => node(rename(&item.name)).of_sort(item.sort.clone()),
    }
}

/// The items of `to` that `map` does not reach, attached to the nodes of `from`; and the nodes that it identifies.
fn extension(
    from: &Graph<'_>,
    to: &Graph<'_>,
    map: &FxHashMap<&str, &str>,
    morphism: Element<'_>,
) -> Parsed<(Vec<Item>, Vec<[Name; 2]>)> {
    let (mut origins, mut identified) = (FxHashMap::default(), Vec::new());
    for (id, item, image) in from
        .iter()
        .filter_map(|(id, item)| Some((*id, item, *map.get(id)?)))
    {
        match *origins.entry(image).or_insert(id) {
            first if first == id => {}
            _ if item.ends.is_some() => {
                return Err(morphism.unsupported("morphisms that identify edges"));
            }
            first => identified.push([first.into(), id.into()]),
        }
    }
    let old: FxHashSet<&str> = from.iter().map(|(id, _)| *id).collect();
    let rename = |name: &str| {
        origins.get(name).map_or_else(
            || format!("{name}{}", if old.contains(name) { "'" } else { "" }).into(),
            |&origin| origin.into(),
        )
    };
    Ok((
        to.iter()
            .filter(|(id, _)| !origins.contains_key(id))
            .map(|(_, item)| renamed(item, rename))
            .collect(),
        identified,
    ))
}

fn clauses<'a>(
    rule: Element<'a>,
    types: &Types<'a>,
    signature: &mut Signature,
    with_nacs: bool,
) -> Parsed<Vec<Clause>> {
    rule.all("Parameter")
        .try_for_each(|found| Err(found.unsupported("attributes and rule parameters")))?;
    rule.only(&["Graph", "Morphism", "ApplCondition", "TaggedValue"])?;
    let mut side = |kind: &str| {
        let graph = rule
            .all("Graph")
            .find(|graph| graph.get("kind") == Some(kind));
        types.graph(
            graph.ok_or_else(|| rule.error(format!("the rule has no {kind}")))?,
            signature,
        )
    };
    let (left, right, morphism) = (side("LHS")?, side("RHS")?, rule.child("Morphism")?);
    let map = mapping(morphism, &left, &right)?;
    let (created, merged) = extension(&left, &right, &map, morphism)?;
    let part = |kept: bool| {
        left.iter()
            .filter(|(id, _)| map.contains_key(id) == kept)
            .map(|(_, item)| item.clone())
            .collect_vec()
    };
    let sides = [
        Clause::Keep(part(true)),
        Clause::Delete(part(false)),
        Clause::Create(created),
    ];
    let mut clauses = sides
        .into_iter()
        .filter(|side| !matches!(side, Clause::Keep(i) | Clause::Delete(i) | Clause::Create(i) if i.is_empty()))
        .collect_vec();
    clauses.extend(
        merged
            .into_iter()
            .map(|[one, other]| Clause::Merge(one, other)),
    );
    for condition in rule
        .all("ApplCondition")
        .flat_map(Element::children)
        .filter(is_enabled)
    {
        match condition.name() {
            "NAC" if with_nacs => {}
            "NAC" => {
                condition.warn("negative conditions are passed over, since the option NACs is off");
                continue;
            }
            "PAC" => return Err(condition.unsupported("positive application conditions (PAC)")),
            "AttrCondition" => return Err(condition.unsupported("attribute conditions")),
            other => {
                return Err(condition.unsupported(format!(
                    "nested and general application conditions ({other})"
                )));
            }
        }
        let (graph, morphism) = (
            types.graph(condition.child("Graph")?, signature)?,
            condition.only(&["Graph", "Morphism"])?.child("Morphism")?,
        );
        let (items, identified) =
            extension(&left, &graph, &mapping(morphism, &left, &graph)?, morphism)?;
        let same = |[one, other]: [Name; 2]| {
            Clause::When(dpo_hypergraph::Expr::binary(
                &*one,
                dpo_hypergraph::Operator::Equal,
                &*other,
            ))
        };
        clauses.push(Clause::Forbid(
            items,
            identified.into_iter().map(same).collect(),
        ));
    }
    Ok(clauses)
}

/// Layers run one after another, each as long as possible. With priorities, each step takes the least that applies.
fn control(system: Element<'_>, rules: &[(Name, Element<'_>)]) -> Parsed<Option<Program>> {
    let on = |option: &str| tag(system, option) == Some("true");
    let key = match (on("layered"), on("priority")) {
        (false, false) => return Ok(None),
        (true, _) => "layer",
        (false, true) => "priority",
    };
    let mut levels: BTreeMap<i64, Vec<Program>> = BTreeMap::new();
    for (name, rule) in rules {
        if rule.get("trigger") == Some("true") {
            return Err(rule.unsupported("trigger rules"));
        }
        let level = tag(*rule, key)
            .unwrap_or("0")
            .trim()
            .parse()
            .map_err(|_| rule.error(format!("the {key} is not an integer")))?;
        levels
            .entry(level)
            .or_default()
            .push(Program::Call(name.clone()));
    }
    let (levels, repeat) = (
        levels.into_values().map(Program::Choice),
        |body: Program| Program::Loop(Box::new(body)),
    );
    if key == "priority" {
        if levels.len() > super::items::DEEPEST / 4 {
            return Err(system.unsupported(format!(
                "more than {} different priorities",
                super::items::DEEPEST / 4
            )));
        }
        return Ok(levels
            .rev()
            .reduce(|lower, level| {
                Program::Try(Box::new([level, Program::Sequence(Vec::new()), lower]))
            })
            .map(repeat));
    }
    let layers = Program::Sequence(levels.map(repeat).collect());
    Ok(Some(if on("loopOverLayer") {
        repeat(layers)
    } else {
        layers
    }))
}

pub(crate) fn read(source: &Source) -> Parsed<Grammar> {
    let document = xml::parse(source)?;
    let system =
        Element::root(source, &document, "Document")?.child("GraphTransformationSystem")?;
    system.only(&[
        "TaggedValue",
        "Types",
        "Graph",
        "Constraints",
        "Rule",
        "RuleSequences",
    ])?;
    let on = |option: &str| tag(system, option) == Some("true");
    let refusals = [
        (system.get("directed") == Some("false"), "undirected graphs"),
        (
            system.get("parallel") == Some("false"),
            "graphs without parallel edges",
        ),
        (!on("dangling"), "rewriting without the dangling condition"),
        (
            !on("identification") && !on("injective"),
            "rewriting without the identification condition",
        ),
    ];
    refusals
        .iter()
        .filter(|entry| entry.0)
        .try_for_each(|entry| Err(system.unsupported(entry.1)))?;
    system
        .all("Constraints")
        .filter(|all| all.children().next().is_some())
        .for_each(|all| all.warn("graph constraints are passed over"));
    system
        .all("RuleSequences")
        .for_each(|all| all.warn("rule sequences are passed over"));

    let (mut signature, mut builder) = (Signature::default(), Grammar::builder());
    let types = Types::read(system.child("Types")?, &mut signature)?;
    system
        .child("Types")?
        .all("Graph")
        .try_for_each(|graph| types.graph(graph, &mut signature).map(drop))?;
    let mut taken = FxHashSet::default();
    for graph in system.all("Graph") {
        let name = if taken.is_empty() {
            "start"
        } else {
            graph.get("name").unwrap_or("")
        };
        let items = types
            .graph(graph, &mut signature)?
            .into_iter()
            .map(|(_, item)| item);
        builder = builder.graph(
            unique(&mut taken, name, "graph"),
            Hypergraph::from_items(items).map_err(|error| graph.error(error))?,
        );
    }
    let (mut taken, mut rules) = (["main".into()].into_iter().collect(), Vec::new());
    for rule in system.all("Rule").filter(is_enabled) {
        if rule.attribute("name")?.starts_with("2rule_") {
            rule.warn("second-order rules are passed over");
            continue;
        }
        let name = unique(&mut taken, rule.attribute("name")?, "rule");
        builder = builder.rule(
            name.clone(),
            clauses(rule, &types, &mut signature, on("NACs"))?,
        );
        rules.push((name, rule));
    }
    if let Some(main) = control(system, &rules)? {
        builder = builder.program("main", main);
    }
    let built = builder
        .signature(signature)
        .matching(if on("injective") {
            MatchKind::Injective
        } else {
            MatchKind::Any
        })
        .build();
    built.map_err(|error| {
        rules
            .iter()
            .find(|(name, _)| *name == error.declaration)
            .map_or(system, |(_, rule)| *rule)
            .error(error)
    })
}
