//! Builds records and resources.

use swift9_machine::Scalar;
use swift9_toolbox::extension::with_length;

pub trait Put {
    /// Appends a value as the guest holds it.
    fn put<T: Scalar>(&mut self, value: T) -> &mut Self;
    /// Appends a Pascal string.
    fn put_string(&mut self, text: &[u8]) -> &mut Self;
    /// Pads to an even length.
    fn align(&mut self) -> &mut Self;
}

impl Put for Vec<u8> {
    fn put<T: Scalar>(&mut self, value: T) -> &mut Self {
        let start = self.len();
        self.resize(start + T::SIZE as usize, 0);
        value.store(&mut self[start..]);
        self
    }

    fn put_string(&mut self, text: &[u8]) -> &mut Self {
        self.extend(with_length(text));
        self
    }

    fn align(&mut self) -> &mut Self {
        self.resize(self.len().next_multiple_of(2), 0);
        self
    }
}
