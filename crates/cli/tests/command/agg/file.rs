//! Writes .ggx files as AGG saves them, from a short notation.
//!
//! A graph lists `x:Type` and `k:type(x>y)` between semicolons. `{i=1, l=$x, s=#x+1}` after the type gives its
//! attributes a constant, a variable and an expression. A mapping joins objects with the same name, and maps `x` and `y` to `x_y`.

use std::cell::Cell;
use std::collections::BTreeMap;

use itertools::Itertools;

use crate::shell::{Shell, numbers};

pub(super) const USUAL: &str = "injective dangling identification NACs PACs GACs";

const NODE_TYPES: &str = r#"<NodeType ID="Go" name="Go%:[NODE]:"/><NodeType ID="A" name="A%:[NODE]:"/>
<NodeType ID="B" name="B%:[NODE]:"/><NodeType ID="C" name="C%:[NODE]:"><Parent pID="B"/></NodeType>
<NodeType ID="V" name="V%:[NODE]:"><AttrType ID="i" attrname="i" typename="int"/><AttrType ID="l" attrname="l" typename="long"/>
<AttrType ID="d" attrname="d" typename="double"/><AttrType ID="s" attrname="s" typename="String"/></NodeType>"#;
const EDGE_TYPES: &str = r#"<EdgeType ID="e" name="e%:[EDGE]:"/>
<EdgeType ID="f" name="f%:[EDGE]:"><AttrType ID="w" attrname="w" typename="int"/></EdgeType>"#;

fn java_type(attribute: &str) -> &'static str {
    match attribute {
        "l" => "long",
        "d" => "double",
        "s" => "String",
        _ => "int",
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

fn attribute(setting: &str) -> String {
    let (id, value) = setting.split_once('=').unwrap();
    let (flag, element, value) = match value.split_at(value.len().min(1)) {
        ("$", name) => (r#"variable="true""#, "string".into(), name),
        ("#", expression) => ("", "string".into(), expression),
        _ => (r#"constant="true""#, java_type(id).to_lowercase(), value),
    };
    format!(
        r#"<Attribute type="{id}" {flag}><Value><{element}>{}</{element}></Value></Attribute>"#,
        escaped(value)
    )
}

/// A graph, with the prefix of its ids.
struct Graph {
    xml: String,
    id: String,
    names: Vec<String>,
}

impl Graph {
    fn mapping(&self, to: &Self, name: &str) -> String {
        let pairs = self.names.iter().cartesian_product(&to.names);
        let pairs = pairs.filter(|(origin, image)| image.split('_').contains(origin.as_str()));
        let pairs = pairs.map(|(origin, image)| {
            format!(
                r#"<Mapping orig="{}{origin}" image="{}{image}"/>"#,
                self.id, to.id
            )
        });
        format!(
            "<Morphism name=\"{name}\">{}</Morphism>\n",
            pairs.format("")
        )
    }
}

#[derive(Default)]
pub(super) struct Rule<'a> {
    pub(super) name: &'a str,
    pub(super) left: &'a str,
    pub(super) right: &'a str,
    /// Each by its element and its graph.
    pub(super) conditions: &'a [[&'a str; 2]],
    pub(super) test: &'a str,
    /// Its layer, and its priority.
    pub(super) rank: u32,
    /// Further attributes of its element.
    pub(super) flags: &'a str,
}

pub(super) fn rule<'a>(name: &'a str, left: &'a str, right: &'a str) -> Rule<'a> {
    Rule {
        name,
        left,
        right,
        ..Rule::default()
    }
}

#[derive(Default)]
pub(super) struct File {
    options: String,
    type_graph: String,
    body: String,
    graphs: Cell<usize>,
}

impl File {
    pub(super) fn new(options: &str, start: &str) -> Self {
        let tag = |option: &str| format!(r#"<TaggedValue Tag="{option}" TagValue="true"/>"#);
        let mut file = Self {
            options: ["CSP"]
                .into_iter()
                .chain(options.split_whitespace())
                .map(tag)
                .join("\n"),
            ..Self::default()
        };
        file.body = file.graph(start, "HOST").xml;
        file
    }

    /// In a type graph, the multiplicities follow an object after a space.
    fn graph(&self, text: &str, kind: &str) -> Graph {
        let id = format!("G{}", self.graphs.replace(self.graphs.get() + 1));
        let mut names = Vec::new();
        let mut xml = format!(r#"<Graph ID="{id}" kind="{kind}" name="{id}">"#);
        for item in text
            .split(';')
            .map(str::trim)
            .filter(|item| !item.is_empty())
        {
            let (name, rest) = item.split_once(':').unwrap();
            let (type_id, rest) = rest.split_at(rest.find(['{', '(', ' ']).unwrap_or(rest.len()));
            let (settings, rest) = rest
                .strip_prefix('{')
                .map_or(("", rest), |own| own.rsplit_once('}').unwrap());
            let settings = settings
                .split(", ")
                .filter(|own| !own.is_empty())
                .map(attribute)
                .join("");
            let head = format!(r#"ID="{id}{name}" type="{type_id}""#);
            xml += &match rest
                .strip_prefix('(')
                .and_then(|own| own.split([')', '>']).collect_tuple())
            {
                Some((from, to, rest)) => format!(
                    r#"<Edge {head} source="{id}{from}" target="{id}{to}"{rest}>{settings}</Edge>"#
                ),
                None => format!("<Node {head}{rest}>{settings}</Node>"),
            };
            names.push(name.to_owned());
        }
        xml += "</Graph>\n";
        Graph { xml, id, names }
    }

    pub(super) fn typed(mut self, level: &str, type_graph: &str) -> Self {
        self.options += &format!(r#"<TaggedValue Tag="TypeGraphLevel" TagValue="{level}"/>"#);
        self.type_graph = self.graph(type_graph, "TG").xml;
        self
    }

    pub(super) fn rule(self, rule: Rule<'_>) -> Self {
        let Rule {
            name, rank, flags, ..
        } = rule;
        let [left, right] = [self.graph(rule.left, "LHS"), self.graph(rule.right, "RHS")];
        let mut conditions = String::new();
        for [kind, text] in rule.conditions {
            let graph = self.graph(text, kind);
            conditions += &format!(
                "<{kind}>{}{}</{kind}>",
                graph.xml,
                left.mapping(&graph, &graph.id)
            );
        }
        if !rule.test.is_empty() {
            let value = format!("<Value><string>{}</string></Value>", escaped(rule.test));
            conditions += &format!("<AttrCondition><Condition>{value}</Condition></AttrCondition>");
        }
        let patterns = [rule.left]
            .into_iter()
            .chain(rule.conditions.iter().map(|own| own[1]))
            .join("");
        let variables: BTreeMap<_, _> = patterns
            .match_indices("=$")
            .map(|(at, _)| (&patterns[at + 2..at + 3], java_type(&patterns[at - 1..at])))
            .collect();
        let parameters = variables
            .iter()
            .map(|(name, own)| format!(r#"<Parameter name="{name}" type="{own}"/>"#))
            .join("");
        let mapping = left.mapping(&right, name);
        self.with(&format!(
            r#"<Rule ID="R{name}" name="{name}" {flags}>{parameters}{}{}{mapping}<ApplCondition>{conditions}</ApplCondition>
<TaggedValue Tag="layer" TagValue="{rank}"/><TaggedValue Tag="priority" TagValue="{rank}"/></Rule>"#,
            left.xml, right.xml
        ))
    }

    /// One atom, and a formula over it for these layers.
    pub(super) fn constraint(
        self,
        [premise, conclusion]: [&str; 2],
        formula: &str,
        layers: &str,
    ) -> Self {
        let [premise, conclusion] = [
            self.graph(premise, "PREMISE"),
            self.graph(conclusion, "CONCLUSION"),
        ];
        let mapping = premise.mapping(&conclusion, "c");
        self.with(&format!(
            r#"<Constraints><Graphconstraint_Atomic ID="atom" name="atom"><Premise>{}</Premise><Conclusion>{}{mapping}</Conclusion></Graphconstraint_Atomic>
<Formula ID="fine" name="fine" enabled="true" f="{formula}"><Layer Layer="{layers}" Size="0"/></Formula></Constraints>"#,
            premise.xml, conclusion.xml
        ))
    }

    /// One subsequence of items such as `r:2` and `s:*`.
    pub(super) fn sequence(self, items: &str, iterations: &str) -> Self {
        let items = items.split(' ').filter_map(|item| item.split_once(':'));
        let items = items
            .map(|(rule, times)| format!(r#"<Item rule="{rule}" iterations="{times}"/>"#))
            .join("");
        self.with(&format!(r#"<RuleSequences><Sequence name="s"><Subsequence iterations="{iterations}">{items}</Subsequence></Sequence></RuleSequences>"#))
    }

    pub(super) fn with(mut self, xml: &str) -> Self {
        self.body = format!("{}{xml}\n", self.body);
        self
    }

    pub(super) fn text(&self) -> String {
        let Self {
            options,
            type_graph,
            body,
            ..
        } = self;
        format!(
            r#"<Document version="1.0"><GraphTransformationSystem ID="S" name="g" directed="true" parallel="true">
<TaggedValue Tag="AttrHandler" TagValue="Java Expr"><TaggedValue Tag="Package" TagValue="java.lang"/></TaggedValue>
{options}
<Types>{NODE_TYPES}{EDGE_TYPES}{type_graph}</Types>
{body}</GraphTransformationSystem></Document>"#
        )
    }

    /// A shell in which it is g.ggx.
    pub(super) fn shell(&self) -> Shell {
        Shell::new().with("g.ggx", &self.text())
    }

    /// Its states, transitions and final states. They must be the same after conversion.
    #[track_caller]
    pub(super) fn counts(&self) -> [u64; 3] {
        let shell = self.shell();
        shell.out("dpo convert g.ggx g.hgr");
        let [own, converted] = ["g.ggx", "g.hgr"].map(|file| {
            numbers(
                &shell.json(&format!("dpo explore {file} --max-states 100")),
                ["states", "transitions", "final"],
            )
        });
        assert_eq!(own, converted, "{}", shell.read("g.hgr"));
        own
    }

    /// The sorts and the edges of the graph that a run ends in, without the nodes' names.
    #[track_caller]
    pub(super) fn result(&self) -> String {
        let graph = self.shell().out("dpo run g.ggx --max-steps 100");
        let items = graph.lines().filter_map(|line| line.strip_prefix("  "));
        let items = items.map(|item| {
            item.rsplit_once('(')
                .map_or_else(|| item.rsplit(' ').next().unwrap(), |parts| parts.0)
        });
        items.sorted().join(" ")
    }
}
