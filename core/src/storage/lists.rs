//! Several lists, one after another in the same bytes.

use super::{cast, room};
use crate::number::Plain;

/// Cuts the bytes of `count` items of `size` off the front of `bytes`, which need not be aligned.
#[inline(never)]
pub(crate) fn take_bytes<'a>(bytes: &mut &'a [u8], count: u32, size: usize) -> &'a [u8] {
    let front = bytes.split_off(..room(count, size) as usize).unwrap_or_default();
    front.get(..count as usize * size).unwrap_or_default()
}

/// Cuts `count` items off the front of `bytes`: the read-only form of [`Carver::take`](super::Carver::take).
pub(crate) fn take<'a, T: Plain>(bytes: &mut &'a [u8], count: u32) -> &'a [T] {
    cast(take_bytes(bytes, count, size_of::<T>()))
}

/// Declares the lists once, and with them a view to read, one to change, one of their bytes, and their size.
/// `N` is the number type, and each length is an expression in the counts and the dimension.
macro_rules! lists {
    (
        $(#[$about:meta])* $View:ident, $Mut:ident, $Bytes:ident, |$counts:ident: $Counts:ty, $dimension:pat_param|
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

        #[allow(dead_code, reason = "a snapshot stores only the lists that do not follow from the others")]
        pub(crate) struct $Bytes<'a> {
            $(pub(crate) $list: &'a [u8],)*
        }

        impl<'a> $Bytes<'a> {
            pub(crate) fn take<N: $crate::number::Scalar>(bytes: &mut &'a [u8], $counts: $Counts, $dimension: u32) -> Self {
                Self { $($list: $crate::storage::take_bytes(bytes, $length, size_of::<$Item>()),)* }
            }
        }

        impl<'a, N: $crate::number::Scalar> $View<'a, N> {
            pub(crate) const fn size($counts: $Counts, $dimension: u32) -> u64 {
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

            #[allow(dead_code, reason = "not every set of lists is read while it is changed")]
            pub(crate) fn view(&self) -> $View<'_, N> {
                $View { $($list: self.$list,)* number: self.number }
            }
        }
    };
}
pub(crate) use lists;
