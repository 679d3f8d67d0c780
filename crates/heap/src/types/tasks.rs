//! The layouts of the objects that the runtime makes for Swift concurrency.

use std::rc::Rc;

use swift9_abi::Addr;
use swift9_abi::concurrency::{Binding, Slot, State, Task, Word};
use swift9_abi::records::Metadata;
use swift9_abi::types::{Builtin, Type};

use super::{Instance, Layouts, Member, Shape, Sort, Tail, Unknown};
use crate::Snapshot;

/// The type of the value that a task holds, if it holds one. That of an `async let` is in a
/// frame of its parent.
pub fn value_type(m: &Snapshot, task: Task) -> Metadata {
    let ty = task.result_type().read(m);
    let inside = task.0 + ty.layout(m).offset_after(Task::SIZE);
    match task.state().read(m) == State::RETURNED && task.result().read(m) == inside {
        true => ty,
        false => Metadata::NULL,
    }
}

/// The strong reference in `slot`, of an object at address 0.
fn reference<T: Word>(name: &str, slot: Slot<T>) -> Option<Member> {
    Some(Member {
        name: name.into(),
        ty: Rc::new(Type::Builtin(Builtin::NativeObject)),
        offset: slot.address().0,
        shape: Shape::reference(0, false).ok()?.into(),
        hidden: false,
    })
}

impl Layouts<'_> {
    pub(super) fn task(&mut self, value_type: Metadata) -> Instance {
        let task = Task(Addr::NULL);
        let references = [
            reference("closure", task.closure()),
            reference("error", task.error()),
            reference("locals", task.bindings()),
            reference("executor", task.owned_executor()),
        ];
        let mut instance = self.with_value("Task", Task::SIZE, value_type);
        instance
            .members
            .splice(..0, references.into_iter().flatten());
        instance.tail = Tail::Frames;
        instance
    }

    pub(super) fn task_local(&mut self, value_type: Metadata) -> Instance {
        let outer = reference("outer", Binding(Addr::NULL).outer());
        let mut instance = self.with_value("task local", Binding::HEADER, value_type);
        instance.members.splice(..0, outer);
        instance
    }

    /// An object of `size` bytes, which a value follows unless `ty` is null.
    fn with_value(&mut self, name: &str, size: u32, ty: Metadata) -> Instance {
        let value = |ty| -> Result<_, Unknown> {
            let ty = Rc::new(Type::Metadata(ty));
            Ok(Member {
                name: "value".into(),
                shape: self.shape(&ty)?,
                ty,
                offset: 0,
                hidden: false,
            })
        };
        let members = ty.non_null().into_iter().map(value).collect();
        Instance::new(name, Sort::Class).ending_with(size, members)
    }
}
