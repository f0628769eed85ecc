//! What is attached to a body: pins, loads with pressures and guides, grabs, probes, joints and actuators; and the
//! [`fluids`] around all bodies.
//!
//! Each kind is a [`Constraint`]. A new one is a file here and a line in the list below.

pub(crate) mod actuators;
pub(crate) mod constraint;
pub(crate) mod fluids;
pub(crate) mod grabs;
pub(crate) mod guides;
pub(crate) mod joints;
pub(crate) mod loads;
pub(crate) mod pins;
pub(crate) mod pressures;
pub(crate) mod probes;
mod solve;
mod tables;

use self::constraint::Constraint;
use crate::format::are_distinct;
use crate::storage::{Capacity, Carver, Table};

/// Declares [`Constraints`] with a table for each kind, which the count of the same name in [`Capacity`] sizes, and:
///
/// - `each_kind!(C => statement)`, which runs a statement with `C` as each kind;
/// - `each_table!(C, own = &all, … => statement)`, which also binds that kind's table in one or more [`Constraints`].
macro_rules! constraints {
    ($($table:ident::$Kind:ident,)*) => {
        pub(crate) struct Constraints<'a> {
            $(pub(crate) $table: Table<'a, <$table::$Kind as Constraint>::Item, $table::$Kind>,)*
        }

        const _: () = {
            assert!(are_distinct(&[$(&[<$table::$Kind>::TAG]),*]), "two kinds have one tag in a snapshot");
            assert!(are_distinct(&[$(<$table::$Kind>::SECTIONS),*]), "two sections have one tag");
        };

        impl<'a> Constraints<'a> {
            /// The bytes that [`Constraints::carve`] takes.
            pub(crate) const fn room(capacity: &Capacity) -> u64 {
                0 $(+ Table::<(), $table::$Kind>::room(capacity.$table))*
            }

            /// The bytes that [`Constraints::copy`] takes.
            pub(crate) const fn copy_room(capacity: &Capacity) -> u64 {
                0 $(+ if <$table::$Kind>::ACTS { Table::<(), $table::$Kind>::room(capacity.$table) } else { 0 })*
            }

            #[inline(always)]
            pub(crate) fn carve(from: &mut Carver<'a>, capacity: &Capacity) -> Self {
                Self { $($table: Table::carve(from, capacity.$table, <$table::$Kind>::LIMIT),)* }
            }

            /// With no room for any.
            pub(crate) const fn none() -> Self {
                Self { $($table: Table::empty(<$table::$Kind>::LIMIT),)* }
            }

            /// For a job: the tables of the kinds that act on bodies.
            pub(crate) fn copy<'k>(&self, to: &mut Carver<'k>) -> Constraints<'k> {
                Constraints {
                    $($table: if <$table::$Kind>::ACTS { self.$table.copy(to) } else { Table::carve(to, 0, <$table::$Kind>::LIMIT) },)*
                }
            }
        }

        macro_rules! each_kind {
            ($C:ident => $statement:expr) => {{$({
                type $C = $crate::constraints::$table::$Kind;
                $statement;
            })*}};
        }
        pub(crate) use each_kind;

        macro_rules! each_table {
            ($C:ident, $own:ident = &mut $all:expr, $other:ident = &$others:expr => $statement:expr) => {{$({
                #[allow(dead_code, reason = "not every statement names the kind")]
                type $C = $crate::constraints::$table::$Kind;
                let ($own, $other) = (&mut $all.$table, &$others.$table);
                $statement;
            })*}};
            ($C:ident, $own:ident = &mut $all:expr => $statement:expr) => {{$({
                #[allow(dead_code, reason = "not every statement names the kind")]
                type $C = $crate::constraints::$table::$Kind;
                let $own = &mut $all.$table;
                $statement;
            })*}};
            ($C:ident, $own:ident = &$all:expr => $statement:expr) => {{$({
                #[allow(dead_code, reason = "not every statement names the kind")]
                type $C = $crate::constraints::$table::$Kind;
                let $own = &$all.$table;
                $statement;
            })*}};
        }
        pub(crate) use each_table;
    };
}

constraints! {
    pins::PinState,
    loads::LoadState,
    grabs::GrabState,
    probes::ProbeState,
    joints::JointState,
    actuators::ActuatorState,
}
