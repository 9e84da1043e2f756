//! The places in a frame at which an edge can come and go.

use smallvec::SmallVec;

use crate::engine::store::{KindId, Vocabulary};

/// The sites of one kind. The numbers of an edge's nodes are the digits of its offset from the first.
#[derive(Clone, Copy, Debug)]
struct Span {
    kind: KindId,
    first: u32,
    arity: u32,
    /// Then the lower node comes first.
    is_symmetric: bool,
}

#[derive(Debug)]
pub(super) struct Sites {
    /// In the order of their sites, which is that of their kinds.
    spans: Vec<Span>,
    /// The size of a digit.
    bits: u32,
    symmetries: usize,
    /// For each node in turn, its image under each symmetry. The first symmetry is the identity.
    images: Vec<u32>,
}

impl Sites {
    /// Those of `kinds`, which are sorted, on so many nodes, with the identity as the only symmetry. `None` if they are too many.
    pub(super) fn new(kinds: &[KindId], nodes: u32, vocabulary: &Vocabulary) -> Option<Self> {
        let bits = nodes.checked_next_power_of_two()?.ilog2().max(1);
        let mut spans = Vec::new();
        let mut first: u32 = 0;
        for &kind in kinds {
            let arity = u32::try_from(vocabulary[kind].sorts.len()).ok()?;
            spans.push(Span {
                kind,
                first,
                arity,
                is_symmetric: vocabulary[kind].is_symmetric,
            });
            first = first.checked_add(1_u32.checked_shl(arity.checked_mul(bits)?)?)?;
        }
        Some(Self {
            spans,
            bits,
            symmetries: 1,
            images: (0..nodes).collect(),
        })
    }

    /// The same with so many symmetries. `images` gives those of a node.
    pub(super) fn with_symmetries<I: Iterator<Item = u32>>(
        self,
        symmetries: usize,
        images: impl Fn(usize) -> I,
    ) -> Self {
        let nodes = self.images.len() / self.symmetries;
        Self {
            symmetries,
            images: (0..nodes).flat_map(images).collect(),
            ..self
        }
    }

    pub(super) fn symmetries(&self) -> usize {
        self.symmetries
    }

    pub(super) fn kinds(&self) -> impl Iterator<Item = KindId> {
        self.spans.iter().map(|span| span.kind)
    }

    fn span_of(&self, kind: KindId) -> Option<Span> {
        let found = self.spans.binary_search_by_key(&kind.0, |span| span.kind.0);
        found.ok().map(|index| self.spans[index])
    }

    pub(super) fn has(&self, kind: KindId) -> bool {
        self.span_of(kind).is_some()
    }

    pub(super) fn node_image(&self, node: u32, symmetry: usize) -> u32 {
        self.images[node as usize * self.symmetries + symmetry]
    }

    /// The site of an edge, whose kind must be among these.
    #[inline]
    pub(super) fn site(&self, kind: KindId, nodes: impl Iterator<Item = u32>) -> u32 {
        let span = self.span_of(kind).expect("some rule changes the kind");
        self.site_in(span, nodes)
    }

    #[inline]
    fn site_in(&self, span: Span, nodes: impl Iterator<Item = u32>) -> u32 {
        let offset = nodes.fold(0, |offset, node| offset << self.bits | node);
        if !span.is_symmetric {
            return span.first + offset;
        }
        let turned = self.last_digit(offset) << self.bits | offset >> self.bits;
        span.first + offset.min(turned)
    }

    #[inline]
    fn last_digit(&self, offset: u32) -> u32 {
        offset & (u32::MAX >> (u32::BITS - self.bits))
    }

    #[inline]
    fn span_at(&self, site: u32) -> Span {
        self.spans[self.spans.partition_point(|span| span.first <= site) - 1]
    }

    /// The kind and the nodes of an edge at `site`.
    #[inline]
    pub(super) fn edge_at(&self, site: u32) -> (KindId, impl Iterator<Item = u32>) {
        let span = self.span_at(site);
        let digit = move |place: u32| self.last_digit((site - span.first) >> (place * self.bits));
        (span.kind, (0..span.arity).rev().map(digit))
    }

    /// The image of `site` under each symmetry.
    pub(super) fn images(&self, site: u32) -> impl Iterator<Item = u32> {
        let span = self.span_at(site);
        let nodes: SmallVec<[u32; 4]> = self.edge_at(site).1.collect();
        (0..self.symmetries).map(move |symmetry| {
            let images = nodes.iter().map(|&node| self.node_image(node, symmetry));
            self.site_in(span, images)
        })
    }
}
