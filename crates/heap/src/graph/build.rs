//! Turns blocks into nodes, and the words in them into edges.

use std::rc::Rc;

use swift9_abi::Addr;
use swift9_abi::layout::OBJECT_HEADER;

use super::header::TAG_BITS;
use super::scan::{Findings, Reference, Scanner};
use super::{Edge, Header, Heap, Holder, Kind, Node, NodeId, State, Strength};
use crate::snapshot::{Origin, Role};
use crate::types::{Link, Sort, Unknown};

impl Heap<'_> {
    pub(super) fn build(&mut self) {
        self.add_nodes();
        let (mut found, box_name) = (Findings::default(), Rc::<str>::from("box"));
        for id in self.ids() {
            self.scan(id, &mut found);
            let first = self.edges.len() as u32;
            for reference in found.references.drain(..) {
                let to_box = reference.link.to_box;
                let Some(to) = self.add_edge(id, reference) else {
                    continue;
                };
                let target = &mut self.nodes[to.index()];
                if to_box && target.kind == Kind::Object(Sort::Captures) {
                    (target.kind, target.name) = (Kind::Object(Sort::Storage), box_name.clone());
                }
            }
            let node = &mut self.nodes[id.index()];
            node.edges = first..self.edges.len() as u32;
            node.conservative = found.guessed.take().is_some();
            if let Some(problem) = found.problem.take() {
                self.complain(id, problem);
            }
        }
        self.tidy_boxes();
        for id in self.ids() {
            let &Node {
                strong,
                explained,
                state,
                ..
            } = self.node(id);
            if explained > strong && state != State::Immortal {
                let text = format!("has a strong count of {strong}, but fields hold {explained}");
                self.complain(id, text);
            }
        }
    }

    fn add_nodes(&mut self) {
        let [raw, internal, system, unseen, corrupt] = [
            "raw memory",
            "runtime data",
            "system data",
            "runtime data or raw memory",
            "corrupt object",
        ]
        .map(Rc::<str>::from);
        for id in self.ids() {
            let block = self.block(id);
            let instance = (matches!(block.origin, Origin::Object | Origin::Unseen))
                .then(|| self.layouts.get_mut().instance(block.start))
                .flatten()
                .filter(|instance| match block.origin {
                    Origin::Unseen => instance.fits(block.size) || self.is_husk(id),
                    _ => block.size >= OBJECT_HEADER,
                });
            let mut header = Header::only(State::Live, 0);
            let (kind, name) = match (
                instance,
                self.snapshot.foreign_at(block.start),
                block.origin,
            ) {
                (Some(instance), ..) => {
                    header = self.header(block.start);
                    (Kind::Object(instance.sort), instance.name.clone())
                }
                (_, Some(foreign), _) => {
                    header.strong = foreign.retain_count;
                    (Kind::Foreign, foreign.name.as_str().into())
                }
                (.., Origin::Raw) => (Kind::Raw, raw.clone()),
                (.., Origin::Internal) => (Kind::Internal, internal.clone()),
                (.., Origin::System) => (Kind::Unclaimed, system.clone()),
                (.., Origin::Unseen) => (Kind::Unclaimed, unseen.clone()),
                (.., Origin::Object | Origin::Foreign) => (Kind::Unclaimed, corrupt.clone()),
            };
            self.nodes.push(Node {
                name,
                kind,
                state: header.state,
                strong: header.strong,
                explained: 0,
                conservative: false,
                holder: Holder::None,
                edges: 0..0,
            });
            if kind == Kind::Unclaimed && matches!(block.origin, Origin::Object | Origin::Foreign) {
                self.complain(id, "has a header that names no type");
            }
            let is_table = |at| {
                self.containing(at)
                    .is_some_and(|id| self.block(id).start == at)
            };
            if let Some(table) = header.side_table.filter(|&at| !is_table(at)) {
                self.complain(
                    id,
                    format!("has its counts at {table:?}, which is no side table"),
                );
            }
        }
    }

    /// `compact` keeps only the header of a dead object.
    fn is_husk(&self, id: NodeId) -> bool {
        let block = self.block(id);
        block.size == OBJECT_HEADER && self.header(block.start).state == State::Dead
    }

    /// Why the layout of a block is not all known, if it is not.
    pub(crate) fn why_conservative(&self, id: NodeId) -> Option<Unknown> {
        let mut found = Findings::default();
        self.scan(id, &mut found);
        found.guessed
    }

    fn scan(&self, id: NodeId, found: &mut Findings) {
        let (node, block) = (self.node(id), self.block(id));
        let bytes = self.snapshot.bytes(block.start, block.size);
        let layouts = &mut *self.layouts.borrow_mut();
        let instance = matches!(node.kind, Kind::Object(_)).then(|| layouts.instance(block.start));
        let mut scanner = Scanner::new(self, layouts, found);
        let why = match (node.state, node.kind, instance.flatten()) {
            (State::Dead, ..) | (_, Kind::Internal, _) => return,
            (State::Deinitializing, ..) => "some of its fields may have been destroyed",
            (.., Some(instance)) => return scanner.object(block.start, bytes, &instance),
            (_, Kind::Foreign, _) => {
                let Some(array) = self.snapshot.foreign_at(block.start) else {
                    return;
                };
                let strength = if array.owns_values {
                    Strength::Strong
                } else {
                    Strength::Unsafe
                };
                for (index, &value) in array.values.iter().enumerate() {
                    scanner.within(format_args!("[{index}]"), |it| {
                        it.note(value, Link::of(strength))
                    });
                }
                return;
            }
            _ => "it has no type",
        };
        scanner.guess(bytes, 0..block.size, why);
    }

    /// The block that a pointer of no known type may refer to. Only a tag may be added to a
    /// reference, but raw memory can be held by any address in it.
    pub(super) fn plausible_target(&self, value: Addr) -> Option<NodeId> {
        self.containing(value)
            .filter(|&id| match self.node(id).kind {
                Kind::Object(_) | Kind::Foreign => self.block(id).start == value.untagged(TAG_BITS),
                Kind::Raw | Kind::Unclaimed => true,
                Kind::Internal => false,
            })
    }

    fn add_edge(&mut self, from: NodeId, reference: Reference) -> Option<NodeId> {
        let Reference { value, link, path } = reference;
        let strength = link.strength;
        let to = match strength {
            Strength::Unsafe | Strength::Conservative => self.plausible_target(value),
            Strength::Weak => self.object_at(self.behind_weak(value)?, from, &path),
            Strength::Strong | Strength::Unowned => self.object_at(value, from, &path),
        }?;
        if strength == Strength::Strong {
            self.nodes[to.index()].explained += 1;
        }
        self.edges.push(Edge { to, strength, path });
        Some(to)
    }

    /// The target of a counted reference in `from`, unless it is static or on a stack.
    fn object_at(&mut self, object: Addr, from: NodeId, path: &str) -> Option<NodeId> {
        let is_object =
            |&id: &NodeId| matches!(self.node(id).kind, Kind::Object(_) | Kind::Foreign);
        let target = self.plausible_target(object).filter(is_object);
        if target.is_none()
            && (self.snapshot.segment(object)).is_none_or(|it| it.role == Role::Heap)
        {
            let field = path.trim_start_matches('.');
            self.complain(
                from,
                format!("refers by {field} to {object:?}, which is no object"),
            );
        }
        target
    }

    /// A box's one value was read as a capture, before it was known to be a box.
    fn tidy_boxes(&mut self) {
        for node in self
            .nodes
            .iter()
            .filter(|node| node.kind == Kind::Object(Sort::Storage))
        {
            for edge in &mut self.edges[node.edges.start as usize..node.edges.end as usize] {
                if let Some(rest) = edge.path.strip_prefix(".captures[0]") {
                    edge.path = rest.into();
                }
            }
        }
    }
}
