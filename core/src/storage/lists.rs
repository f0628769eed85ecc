//! Several lists, one after another in the same bytes.

use zerocopy::FromBytes;

use super::room;
use crate::number::Plain;

/// As [`Carver::take`](super::Carver::take), to read.
pub(crate) fn take<'a, T: Plain>(bytes: &mut &'a [u8], count: u32) -> &'a [T] {
    let front = bytes.split_off(..room(count, size_of::<T>()) as usize).unwrap_or_default();
    <[T]>::ref_from_prefix_with_elems(front, count as usize).unwrap_or_default().0
}

/// Declares the lists once, and with them a view to read, one to change, one to check bytes that may not be
/// aligned, and their size. `N` is the
/// number type, and each length is an expression in the counts and the dimension.
macro_rules! lists {
    (
        $(#[$about:meta])* $View:ident, $Mut:ident, $Loose:ident, |$counts:ident: $Counts:ty, $dimension:pat_param|
        $($(#[$note:meta])* $list:ident: [$Item:ty; $length:expr],)*
    ) => {
        $(#[$about])*
        #[derive(Clone, Copy)]
        #[allow(dead_code, reason = "some lists are of use only while they are changed")]
        pub(crate) struct $View<'a, N: $crate::number::Scalar> {
            $($(#[$note])* pub(crate) $list: &'a [$Item],)*
            number: core::marker::PhantomData<N>,
        }

        pub(crate) struct $Mut<'a, N: $crate::number::Scalar> {
            $(pub(crate) $list: &'a mut [$Item],)*
            number: core::marker::PhantomData<N>,
        }

        #[allow(dead_code, reason = "some lists are sound whatever they hold")]
        pub(crate) struct $Loose<'a, N: $crate::number::Scalar> {
            $(pub(crate) $list: &'a [zerocopy::Unalign<$Item>],)*
            number: core::marker::PhantomData<N>,
        }

        impl<'a, N: $crate::number::Scalar> $Loose<'a, N> {
            pub(crate) fn take(bytes: &mut &'a [u8], $counts: $Counts, $dimension: u32) -> Self {
                Self { $($list: $crate::storage::take(bytes, $length),)* number: core::marker::PhantomData }
            }
        }

        impl<'a, N: $crate::number::Scalar> $View<'a, N> {
            pub(crate) fn size($counts: $Counts, $dimension: u32) -> u64 {
                0 $(+ $crate::storage::room($length, size_of::<$Item>()))*
            }

            pub(crate) fn take(bytes: &mut &'a [u8], $counts: $Counts, $dimension: u32) -> Self {
                Self { $($list: $crate::storage::take(bytes, $length),)* number: core::marker::PhantomData }
            }
        }

        impl<'a, N: $crate::number::Scalar> $Mut<'a, N> {
            pub(crate) fn take(from: &mut $crate::storage::Carver<'a>, $counts: $Counts, $dimension: u32) -> Self {
                Self { $($list: from.take($length),)* number: core::marker::PhantomData }
            }

            #[allow(dead_code, reason = "as above")]
            pub(crate) fn view(&self) -> $View<'_, N> {
                $View { $($list: self.$list,)* number: self.number }
            }
        }
    };
}
pub(crate) use lists;
