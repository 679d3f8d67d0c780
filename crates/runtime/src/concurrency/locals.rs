//! Task-local values. Each binding is an object that holds the one around it, so a child task
//! inherits them all with one reference.

use alloc::vec::Vec;

use swift9_abi::concurrency::Binding;
use swift9_abi::records::{Kind, Metadata};
use swift9_abi::{Addr, WORD};

use super::thread::Thread;
use super::{Field, ObjectMetadata};
use crate::guest::Ram;
use crate::heap::object::{swift_allocObject, swift_deallocObject};
use crate::heap::strong::{swift_release, swift_retain};
use crate::values::Value;

static METADATA: ObjectMetadata = ObjectMetadata::new(Kind::TASK_LOCAL, destroy);

extern "C" fn destroy(object: Addr) {
    let binding = Binding(object);
    let outer = binding.outer().get();
    binding.value_type().get().destroy(binding.value(Ram));
    swift_deallocObject(object);
    swift_release(outer.0);
}

/// Makes a binding that has no value yet. It takes over the reference to `outer`.
fn allocate(key: Addr, ty: Metadata, outer: Binding) -> Binding {
    let layout = ty.layout(Ram);
    let size = layout.offset_after(Binding::HEADER) + layout.size;
    let align_mask = layout.align_mask() | (WORD - 1);
    let binding = Binding(swift_allocObject(METADATA.metadata(), size, align_mask));
    binding.outer().set(outer);
    binding.key().set(key);
    binding.value_type().set(ty);
    binding
}

fn outward(innermost: Binding) -> impl Iterator<Item = Binding> {
    core::iter::successors(innermost.non_null(), |each| each.outer().get().non_null())
}

/// The bindings of a child task.
#[inline]
pub fn share(innermost: Binding) -> Binding {
    if !innermost.0.is_null() {
        swift_retain(innermost.0);
    }
    innermost
}

/// Those of a task that may outlive its creator, and so must not keep hidden values alive.
pub fn copy_visible(innermost: Binding) -> Binding {
    let (mut keys, mut copies) = (Vec::new(), Binding::NULL);
    for binding in outward(innermost) {
        let (key, ty) = (binding.key().get(), binding.value_type().get());
        if !keys.contains(&key) {
            keys.push(key);
            copies = allocate(key, ty, copies);
            ty.copy(copies.value(Ram), binding.value(Ram));
        }
    }
    copies
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_localValuePush(key: Addr, value: Addr, ty: Metadata) {
    let innermost = Thread::current().bindings();
    let binding = allocate(key, ty, innermost.get());
    ty.take(binding.value(Ram), value);
    innermost.set(binding);
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_localValuePop() {
    let innermost = Thread::current().bindings();
    let binding = innermost.get();
    innermost.set(share(binding.outer().get()));
    swift_release(binding.0);
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_localValueGet(key: Addr) -> Addr {
    let mut bindings = outward(Thread::current().bindings().get());
    let found = bindings.find(|binding| binding.key().get() == key);
    found.map_or(Addr::NULL, |binding| binding.value(Ram))
}
