//! What a body is made of: its nodes, and the sets of elements that join them.
//!
//! Each [set](ElementSet) owns its definition, its sections of a model, their checks, its memory, its forces, its
//! tangent and its bound on the frequency. A new one is a folder here and a line in the list below.
//!
//! While a body runs, all values here are in its [`Units`](crate::format::Units), and relative to its frame.

pub(crate) mod body_def;
pub(crate) mod body_model;
pub(crate) mod gas;
pub(crate) mod guard;
pub(crate) mod layer_def;
pub(crate) mod materials;
pub(crate) mod modes;
pub(crate) mod nodes;
pub(crate) mod open_sets;
pub(crate) mod reading;
pub(crate) mod rod;
pub(crate) mod set;
pub(crate) mod shell;
pub(crate) mod simplices;
pub(crate) mod springs;
pub(crate) mod strains;
pub(crate) mod turns;
pub(crate) mod voxels;

use self::body_model::BodyModel;
use self::open_sets::{OpenSet, SetLayout};
use self::set::{ElementSet, Elements, is_linked};
use crate::format::{COMMON_SECTIONS, are_distinct};
use crate::kinds;
use crate::number::Scalar;

/// Declares what follows from the list of sets:
///
/// - `each_set!(S, place => statement)` runs a statement with `S` as each set, at that place in the list;
/// - `each_open!(sets, S, open => statement)` does so for those that are linked and that a body has.
macro_rules! element_sets {
    ($($module:ident::$Set:ident,)*) => {
        /// The public definitions of every set.
        pub(crate) mod definitions {
            $(
                #[allow(unused_imports, reason = "a set may have no public type")]
                pub use super::$module::definition::*;
            )*
        }

        pub(crate) const SET_COUNT: usize = [$(stringify!($Set)),*].len();

        const _: () = {
            assert!(are_distinct(&[COMMON_SECTIONS, $(<$module::$Set>::SECTIONS),*]), "two sections have one tag");
            let mut taken = kinds::GENERAL | kinds::OF_THE_WORLD;
            $(
                assert!(!kinds::has(taken, <$module::$Set>::KIND), "two kinds have one bit");
                taken |= <$module::$Set>::KIND | <$module::$Set>::OPTIONAL_KINDS;
            )*
            _ = taken;
        };

        #[expect(clippy::enum_variant_names, reason = "each is named for its type")]
        pub(crate) enum SetPlace {
            $($Set,)*
        }

        /// A body's sets, ready to run. It is made once for a step, so that substeps look nothing up.
        #[derive(Clone, Copy)]
        pub(crate) struct OpenSets<'a, N: Scalar, const D: usize, const KINDS: u32> {
            $($module: Option<OpenSet<<$module::$Set as ElementSet>::View<'a, N, D>>>,)*
        }

        impl<'a, N: Scalar, const D: usize, const KINDS: u32> OpenSets<'a, N, D, KINDS> {
            /// `present` has the [kind](ElementSet::KIND) of each set that the body has.
            #[inline(always)]
            pub(crate) fn open(body: &BodyModel<'a>, topology: &'a [u8], present: u32, layout: &SetLayout) -> Self {
                Self {$(
                    $module: if const { is_linked::<$module::$Set, N>(KINDS) } && kinds::has(present, <$module::$Set>::KIND) {
                        Elements::<N, D>::open(body, topology).map(|view| OpenSet::new(view, layout, SetPlace::$Set as usize))
                    } else {
                        None
                    },
                )*}
            }
        }

        macro_rules! each_set {
            ($S:ident, $place:pat_param => $statement:expr) => {$({
                type $S = $crate::elements::$module::$Set;
                let $place = $crate::elements::SetPlace::$Set as usize;
                $statement;
            })*};
        }
        pub(crate) use each_set;

        macro_rules! each_open {
            ($sets:expr, $S:ident, $open:ident => $statement:expr) => {$({
                type $S = $crate::elements::$module::$Set;
                // With no pointer into the sets, the compiler gives those that are not linked no stack.
                if const { $crate::elements::set::is_linked::<$S, N>(KINDS) } && let Some($open) = &{ $sets.$module } {
                    $statement;
                }
            })*};
        }
        use each_open;
    };
}

// Forces are added in this order, and so it decides the last bit of each.
element_sets! {
    springs::SpringSet,
    simplices::SimplexSet,
    voxels::VoxelSet,
    shell::ShellSet,
    rod::RodSet,
    gas::GasSet,
    guard::GuardSet,
    modes::ModalSet,
}
