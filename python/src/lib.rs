//! `skysift._native`: the Rust library as Python classes. The Python package is its only user.
//!
//! Rows are named by 0-based positions on the Python side, and by 1-based numbers on the Rust side.

mod answers;
mod arrays;
mod arrow;
mod errors;
mod figure;
mod matrix;
mod options;
mod runner;
mod sheet;
mod store;
mod table;
mod values;
mod wording;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        answers::{Combos, Cube, Groups, Listing},
        arrow::Column,
        errors::{Notice, left_out_notices},
        figure::Figure,
        matrix::{hypervolume_of_array, layers_of_array, mask_of_array},
        options::{Keyword, Query, ReadOptions, keywords},
        runner::Runner,
        sheet::Sheet,
        store::Store,
        table::Table,
    };
    use pyo3::prelude::*;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command_line(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| skysift::run_command_line(arguments))
    }
}
