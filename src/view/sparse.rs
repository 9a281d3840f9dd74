//! Saves the memory of what most declarations and nodes do not have.

use std::ops::Deref;

/// A large value that takes no room while it is the default.
#[derive(Clone, Debug, Default)]
pub struct Sparse<T>(Option<Box<T>>);

/// A type with a default that lives as long as the program.
pub trait Blank: Default + PartialEq + 'static {
    fn blank() -> &'static Self;
}

/// Implements [`Blank`] by [`Default`].
macro_rules! blank {
    ($name:ty) => {
        impl $crate::view::sparse::Blank for $name {
            fn blank() -> &'static Self {
                static BLANK: std::sync::OnceLock<$name> = std::sync::OnceLock::new();
                BLANK.get_or_init(Self::default)
            }
        }
    };
}
pub(crate) use blank;

impl<T: Blank> From<T> for Sparse<T> {
    fn from(value: T) -> Self {
        Self((value != *T::blank()).then(|| Box::new(value)))
    }
}

impl<T: Blank> Deref for Sparse<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_deref().unwrap_or_else(|| T::blank())
    }
}
