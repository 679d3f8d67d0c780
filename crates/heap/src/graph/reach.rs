//! Finds what the program can still reach.
//!
//! Globals, stacks and registers have no types, so any word in them may be a pointer. The
//! counts tell which are: an object whose strong references are all fields in the heap is
//! not held by such a word, which must be weak, unowned or left over.

use std::collections::VecDeque;

use swift9_abi::Addr;

use super::{Edge, Heap, Kind, NodeId, State, Strength};
use crate::snapshot::{Origin, Role};

/// The last step of a shortest way to a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holder {
    /// There is no way.
    None,
    /// It needs no reference: it is immortal, in its `deinit`, the system's, or a task that
    /// will run.
    Itself,
    /// A global or a word of a stack.
    Word(Addr),
    /// A place in [`Snapshot::held`](crate::Snapshot::held).
    Held(u32),
    /// A block, and the number of its edge.
    Edge(NodeId, u32),
}

impl Heap<'_> {
    /// Whether something other than a known field may be keeping `id` alive.
    fn has_hidden_owner(&self, id: NodeId) -> bool {
        let node = self.node(id);
        node.strong != node.explained || matches!(node.kind, Kind::Raw | Kind::Unclaimed)
    }

    /// Whether `edge` keeps its target alive, or may.
    pub(crate) fn owns(&self, edge: &Edge) -> bool {
        match edge.strength {
            Strength::Strong => true,
            Strength::Weak | Strength::Unowned => false,
            Strength::Unsafe | Strength::Conservative => self.has_hidden_owner(edge.to),
        }
    }

    /// A dead object is no leak: the design decides whether it has any memory.
    pub(crate) fn is_leaked(&self, id: NodeId) -> bool {
        let node = self.node(id);
        node.holder == Holder::None
            && node.state == State::Live
            && !matches!(node.kind, Kind::Internal | Kind::Unclaimed)
    }

    /// Whether it is reachable, and not by way of another block.
    pub(crate) fn is_root(&self, id: NodeId) -> bool {
        !matches!(self.node(id).holder, Holder::None | Holder::Edge(..))
    }

    fn roots(&self) -> Vec<(NodeId, Holder)> {
        let mut roots = Vec::new();
        for role in [Role::Globals, Role::Stack] {
            for segment in self
                .snapshot
                .segments
                .iter()
                .filter(|each| each.role == role)
            {
                for (index, &word) in (0..).zip(segment.bytes.as_chunks().0) {
                    let value = Addr(u32::from_be_bytes(word));
                    // Optimised code may keep only a pointer into an object that it holds.
                    let target = match role {
                        Role::Stack => self.containing(value),
                        _ => self.plausible_target(value),
                    };
                    roots.extend(target.map(|id| (id, Holder::Word(segment.start.word(index)))));
                }
            }
        }
        for (index, held) in (0..).zip(&self.snapshot.held) {
            roots.extend(
                self.containing(held.value)
                    .map(|id| (id, Holder::Held(index))),
            );
        }
        // Between a store and its retain, a register holds a reference that no count shows.
        let may_be_uncounted = |holder| !self.snapshot.exited && matches!(holder, Holder::Held(_));
        roots.retain(|&(id, holder)| self.has_hidden_owner(id) || may_be_uncounted(holder));
        // These come first, as a word that also points to such a task may be left over.
        let scheduled = self.ids().filter(|&id| self.runtime_holder(id).is_some());
        roots.splice(..0, scheduled.map(|id| (id, Holder::Itself)));
        let needs_none = |&id: &NodeId| {
            matches!(self.node(id).state, State::Immortal | State::Deinitializing)
                || self.block(id).origin == Origin::System
        };
        roots.extend(self.ids().filter(needs_none).map(|id| (id, Holder::Itself)));
        roots
    }

    pub(super) fn mark(&mut self) {
        let mut queue = VecDeque::from(self.roots());
        while let Some((id, holder)) = queue.pop_front() {
            if self.node(id).holder == Holder::None {
                self.nodes[id.index()].holder = holder;
                let edges = (0..)
                    .zip(self.edges(id))
                    .filter(|(_, edge)| self.owns(edge));
                queue.extend(edges.map(|(number, edge)| (edge.to, Holder::Edge(id, number))));
            }
        }
    }
}
