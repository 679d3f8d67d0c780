//! Says why an object is alive.

use std::collections::VecDeque;

use swift9_abi::Addr;

use super::NoObject;
use crate::graph::{Holder, Kind, NodeId};
use crate::snapshot::Role;
use crate::{Heap, State};

impl Heap<'_> {
    /// Explains what keeps the block at `address`: a shortest path from a root, or its leak.
    pub fn why_alive(&self, address: Addr) -> Result<String, NoObject> {
        let id = self.containing(address).ok_or(NoObject(address))?;
        let node = self.node(id);
        let reason = match (node.holder, node.state, node.kind) {
            (_, State::Dead, _) => "is dead; weak or unowned references keep its memory".into(),
            (.., Kind::Internal) => "belongs to the runtime or the system".into(),
            (Holder::None, _, Kind::Unclaimed) => "is not known to be the program's".into(),
            (Holder::None, ..) => self.why_leaked(id),
            _ => self.why_reachable(id),
        };
        Ok(format!("{} {reason}\n", self.title(id)))
    }

    pub(crate) fn title(&self, id: NodeId) -> String {
        format!("{} at {:?}", self.node(id).name, self.block(id).start)
    }

    /// What holds `id`, if that is no other block.
    pub(crate) fn root_holder(&self, id: NodeId) -> Option<String> {
        Some(match self.node(id).holder {
            Holder::Word(at) => {
                let segment = self.snapshot.segment(at)?;
                match (segment.role, self.snapshot.variable(at)) {
                    (Role::Stack, _) => format!("the stack of {}, at {at:?}", segment.owner),
                    (_, Some(variable)) => format!("the global {}", variable.name),
                    (_, None) => format!("the data of {}, at {at:?}", segment.owner),
                }
            }
            Holder::Held(index) => self.snapshot.held[index as usize].holder.clone(),
            Holder::Itself => match self.node(id).state {
                State::Immortal => "being immortal".into(),
                State::Deinitializing => "its running deinit".into(),
                _ => self.runtime_holder(id).unwrap_or("the system").into(),
            },
            Holder::None | Holder::Edge(..) => return None,
        })
    }

    fn why_reachable(&self, id: NodeId) -> String {
        let (mut root, mut backwards) = (id, Vec::new());
        while let Holder::Edge(from, number) = self.node(root).holder {
            backwards.push(&self.edges(from)[number as usize]);
            root = from;
        }
        let holder = self.root_holder(root).unwrap_or_default();
        if root == id {
            return format!("is held by {holder}");
        }
        let path = self.path(root, backwards.into_iter().rev());
        format!(
            "is reachable:\n  {path}\nfrom {}, which is held by {holder}",
            self.title(root)
        )
    }

    fn why_leaked(&self, id: NodeId) -> String {
        let knots = self.knots();
        // Going out from the root knots gives each leak the edge by which it hangs.
        let mut reached_by = vec![None; self.snapshot.blocks.len()];
        let roots = knots.roots(self).into_iter();
        let mut queue: VecDeque<_> = roots.map(|knot| (knot.first, None)).collect();
        while let Some((at, step)) = queue.pop_front() {
            if reached_by[at.index()].is_none() {
                reached_by[at.index()] = Some(step);
                queue.extend(
                    self.leaked_edges(at)
                        .map(|edge| (edge.to, Some((at, edge)))),
                );
            }
        }
        let (mut root, mut backwards) = (id, Vec::new());
        while let Some(Some((from, edge))) = reached_by[root.index()] {
            backwards.push(edge);
            root = from;
        }
        let cause = match knots.of(root).is_some_and(|knot| knot.is_cycle) {
            true => format!("is in the cycle\n  {}", self.cycle(&knots, root).path),
            false => self.why_orphaned(root),
        };
        if root == id {
            return format!("is leaked: it {cause}");
        }
        let path = self.path(root, backwards.into_iter().rev());
        format!(
            "is leaked:\n  {path}\nfrom {}, which {cause}",
            self.title(root)
        )
    }
}
