//! Programs written against each release, which must pass unedited with every later one.

// Newer lints and deprecations are no reason to edit them.
#[allow(clippy::all, clippy::unwrap_used, deprecated)]
mod v1;
#[allow(clippy::all, clippy::unwrap_used, deprecated)]
mod v1_1;
