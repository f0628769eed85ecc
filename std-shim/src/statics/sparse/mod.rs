//! The stiffness matrix: which nodes it couples, in what order they are eliminated, and its factor.

mod cholesky;
mod graph;
mod interleaved;
mod matrix;
mod ordering;
mod panels;
mod product;
mod substitution;
mod supernodes;

pub(super) use cholesky::Cholesky;
pub(super) use graph::Graph;
pub(super) use matrix::Matrix;
