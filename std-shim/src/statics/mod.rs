//! Static equilibrium and natural frequencies.
//!
//! A [`Space`] holds a body's nodes and inertia, [`Elements`] store energy on it, and a [`Solver`] factors
//! their stiffness. [`Newton`] uses these for large displacements, and [`lowest_modes`] for frequencies. Bodies that
//! touch are left to the engine, in [`contact`].

mod body;
mod contact;
pub(crate) mod dense;
mod elements;
mod equilibrium;
mod export;
pub(crate) mod field;
mod linearised;
mod loading;
mod modes;
mod motions;
mod newton;
mod pictures;
mod pressure;
mod ranges;
mod solver;
mod space;
mod sparse;
mod tangent;
#[cfg(test)]
mod tests;

pub(crate) use body::{solve_body, space_of};
pub(crate) use elements::{AddBlock, Elements, Kinematics, Solid, Truss, lame};
pub(crate) use equilibrium::explain;
pub use equilibrium::{Equilibrium, Order, SolveSettings};
pub(crate) use loading::{Supports, applied_forces, lasting_loads, traction_shares};
pub(crate) use modes::{Mode, lowest_modes, residual_modes};
pub(crate) use newton::Newton;
pub(crate) use pictures::painted_skin;
pub(crate) use solver::Solver;
pub(crate) use space::Space;
pub(crate) use tangent::Tangent;
