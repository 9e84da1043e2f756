//! Term graphs as people write them.

use std::fmt;

use super::{Node, TermGraph};
use crate::{Head, Signature};

/// Text is passed on in pieces of so many bytes.
const BUFFER: usize = 1 << 15;

/// `a`, `b`, … `z`, `a1`, …, without the names that the signature has.
pub(super) fn fresh_names(signature: &Signature) -> impl Iterator<Item = String> {
    let names = (0_u32..).map(|number| {
        let letter = char::from(b'a' + (number % 26) as u8);
        if number < 26 {
            letter.to_string()
        } else {
            format!("{letter}{}", number / 26)
        }
    });
    names.filter(|name| !signature.is_taken(name))
}

impl TermGraph {
    /// Writes the tree at `root`. `visit` writes what stands for a node, and says whether its arguments follow.
    fn write_tree(
        &self,
        root: Node,
        f: &mut fmt::Formatter<'_>,
        mut visit: impl FnMut(Node, &mut String) -> bool,
    ) -> fmt::Result {
        let mut text = String::new();
        let mut path = Vec::<(Node, u32)>::new();
        let mut node = root;
        loop {
            if visit(node, &mut text)
                && let Some(&first) = self.arguments(node).first()
            {
                text.push('(');
                path.push((node, 1));
                node = first;
                continue;
            }
            node = loop {
                let Some((parent, next)) = path.last_mut() else {
                    return f.write_str(&text);
                };
                if let Some(&sibling) = self.arguments(*parent).get(*next as usize) {
                    *next += 1;
                    text.push_str(", ");
                    break sibling;
                }
                text.push(')');
                path.pop();
            };
            if text.len() > BUFFER {
                f.write_str(&text)?;
                text.clear();
            }
        }
    }

    /// The term at the root, such as `f(a, g(x))`. A cyclic graph is shown as by [`show_shared`](Self::show_shared).
    pub fn show<'a>(&'a self, signature: &'a Signature) -> impl fmt::Display + 'a {
        fmt::from_fn(move |f| {
            if self.is_cyclic() {
                return write!(f, "{}", self.show_shared(signature));
            }
            let mut names = vec![
                None;
                if self.nodes().len() > 64 {
                    signature.symbols().len()
                } else {
                    0
                }
            ];
            self.write_tree(self.root(), f, |node, text| {
                let head = self.head(node);
                match head
                    .symbol()
                    .and_then(|symbol| names.get_mut(symbol.0 as usize))
                {
                    Some(name) => text.push_str(name.get_or_insert_with(|| signature.quoted(head))),
                    None => text.push_str(&signature.quoted(head)),
                }
                true
            })
        })
    }

    /// Recursion equations for the roots and the shared nodes, such as `{a = F(b, b), b = G(a)}`.
    pub fn show_shared<'a>(&'a self, signature: &'a Signature) -> impl fmt::Display + 'a {
        fmt::from_fn(move |f| {
            let references = self.references();
            let mut fresh = fresh_names(signature);
            let mut names: Vec<Option<Box<str>>> = vec![None; references.len()];
            let mut named: Vec<Node> = Vec::new();
            let mut name = |node: Node, named: &mut Vec<Node>, text: &mut String| {
                text.push_str(names[node as usize].get_or_insert_with(|| {
                    named.push(node);
                    fresh.next().unwrap_or_default().into()
                }));
            };
            self.roots()
                .iter()
                .for_each(|&root| name(root, &mut named, &mut String::new()));
            let mut done = 0;
            while let Some(&node) = named.get(done) {
                f.write_str(if done == 0 { "{" } else { ", " })?;
                let mut top = true;
                self.write_tree(node, f, |node, text| {
                    let inline = top || references[node as usize] == 1;
                    if std::mem::take(&mut top) {
                        name(node, &mut named, text);
                        text.push_str(" = ");
                    }
                    if inline {
                        text.push_str(&signature.quoted(self.head(node)))
                    } else {
                        name(node, &mut named, text)
                    }
                    inline
                })?;
                done += 1;
            }
            f.write_str("}")
        })
    }

    /// The μ-term for the root, such as `mu a. F(a)`; `None` if it has more than `most` symbols.
    pub fn show_mu(&self, signature: &Signature, most: usize) -> Option<String> {
        let tree = self.vertical(most)?;
        let references = tree.references();
        let mut fresh = fresh_names(signature);
        let names: Vec<Option<String>> = references
            .iter()
            .map(|&count| if count > 1 { fresh.next() } else { None })
            .collect();
        let text = fmt::from_fn(|f| {
            let mut seen = vec![false; names.len()];
            tree.write_tree(tree.root(), f, |node, text| {
                let first = !std::mem::replace(&mut seen[node as usize], true);
                match &names[node as usize] {
                    Some(name) if first => text.push_str(&format!("mu {name}. ")),
                    Some(name) => text.push_str(name),
                    None => {}
                }
                if first {
                    text.push_str(&signature.quoted(tree.head(node)));
                }
                first
            })
        });
        Some(text.to_string())
    }

    /// The least copy of the graph in which only ancestors are shared (Ariola and Klop 1995, Proposition 5.6).
    fn vertical(&self, most: usize) -> Option<Self> {
        let mut draft = super::Draft::default();
        let mut copies: Vec<Option<Node>> = vec![None; self.nodes().len()];
        let mut path = vec![(
            self.root(),
            draft.add(Head::BlackHole, super::Arguments::new()),
        )];
        while let Some(&(node, copy)) = path.last() {
            copies[node as usize] = Some(copy);
            draft.heads[copy as usize] = self.head(node);
            let Some(&below) = self
                .arguments(node)
                .get(draft.arguments[copy as usize].len())
            else {
                copies[node as usize] = None;
                path.pop();
                continue;
            };
            let target = copies[below as usize].unwrap_or_else(|| {
                path.push((below, draft.add(Head::BlackHole, super::Arguments::new())));
                draft.heads.len() as Node - 1
            });
            draft.arguments[copy as usize].push(target);
            if draft.heads.len() > most {
                return None;
            }
        }
        Some(draft.finish(&[0]))
    }
}
