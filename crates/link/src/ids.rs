//! How atoms and globals are referred to.

use std::ops::{Index, IndexMut};

/// A position in `Globals`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GlobalId(pub u32);

/// A place in an atom.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Definition {
    pub atom: AtomId,
    pub offset: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AtomId(u32);

/// One value for each atom.
pub struct AtomMap<T>(Vec<T>);

impl<T> AtomMap<T> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    pub fn push(&mut self, value: T) -> AtomId {
        self.0.push(value);
        AtomId(self.0.len() as u32 - 1)
    }

    pub fn iter(&self) -> impl Iterator<Item = (AtomId, &T)> {
        (0..).map(AtomId).zip(&self.0)
    }

    /// Gives each of `atoms` that has no value yet the default one.
    pub fn cover<A>(&mut self, atoms: &AtomMap<A>)
    where
        T: Default,
    {
        self.0.resize_with(atoms.0.len(), T::default);
    }
}

impl<T> Index<AtomId> for AtomMap<T> {
    type Output = T;

    fn index(&self, id: AtomId) -> &T {
        &self.0[id.0 as usize]
    }
}

impl<T> IndexMut<AtomId> for AtomMap<T> {
    fn index_mut(&mut self, id: AtomId) -> &mut T {
        &mut self.0[id.0 as usize]
    }
}
