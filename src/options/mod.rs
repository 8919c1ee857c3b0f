//! How is an option defined? Once, in a table that every front end reads.
//!
//! An entry of [`options!`] gives a field, a builder method and a [`Definition`]. The command line
//! makes a flag of the definition, and Python and Spark a keyword. The tables themselves are in
//! `query/options/` and `input/options.rs`.

mod definition;
mod given;
pub(crate) mod grammar;

#[cfg(feature = "bindings")]
pub(crate) use definition::Description;
pub use definition::Shape;
pub(crate) use definition::{Command, Definition, Slot};
pub use given::Given;

/// Declares a struct of options, with a function `definitions()` that lists them.
///
/// ```text
/// options! {
///     pub(crate) struct SkylineOptions in Query.skyline;
///
///     /// The documentation of the field and of the method.
///     band(usize): Option<usize> = whole("K").help("Keep the rows with ...").of(&[Skyline]);
/// }
/// ```
///
/// - The field is an `Option`, a `bool`, or a `Vec` if the option can be repeated.
/// - The type in brackets asks for a builder method, here `Query::band(usize)`. An option with a
///   richer signature leaves it out, and has its method written below the table.
/// - The flag and the keyword are named after the field. After `=` comes one of the [`grammar`]s, or
///   several if several flags fill one field. A field with none is not an option.
/// - Without `in`, the methods are those of the struct itself.
macro_rules! options {
    ($(#[$meta:meta])* $vis:vis struct $name:ident in $target:ident.$topic:ident; $($rest:tt)*) => {
        $crate::options::options!(@table [$(#[$meta])* $vis] $name $target [.$topic] $($rest)*);
    };
    ($(#[$meta:meta])* $vis:vis struct $name:ident; $($rest:tt)*) => {
        $crate::options::options!(@table [$(#[$meta])* $vis] $name $name [] $($rest)*);
    };
    (@table [$($head:tt)*] $name:ident $target:ident $path:tt $(
        $(#[$doc:meta])* $field:ident $(($argument:ty))?: $slot:ty $(= $($draft:expr),+)?;
    )*) => {
        #[derive(Clone, Debug, Default)]
        $($head)* struct $name {
            $($(#[$doc])* pub(crate) $field: $slot,)*
        }

        impl $name {
            pub(crate) fn definitions() -> Vec<$crate::options::Definition<$target>> {
                vec![$($($(
                    $crate::options::options!(@definition $target $path $field $draft),
                )+)?)*]
            }
        }

        $($crate::options::options!(@method [$(#[$doc])*] $target $path $field $($argument)?);)*
    };
    (@definition $target:ident [$($path:tt)*] $field:ident $draft:expr) => {
        $draft.stored_in(
            stringify!($field),
            |target: &$target| &target$($path)*.$field,
            |target: &mut $target| &mut target$($path)*.$field,
        )
    };
    (@method $docs:tt $target:ident $path:tt $field:ident) => {};
    (@method [$($docs:tt)*] $target:ident [$($path:tt)*] $field:ident $argument:ty) => {
        impl $target {
            $($docs)*
            pub fn $field(mut self, $field: $argument) -> Self {
                $crate::options::Slot::put(&mut self$($path)*.$field, $field.into());
                self
            }
        }
    };
}
pub(crate) use options;

/// Owned strings, for a builder method that takes a list of names.
pub(crate) fn strings(
    items: impl IntoIterator<Item = impl Into<String>>,
) -> impl Iterator<Item = String> {
    items.into_iter().map(Into::into)
}
