//! Aligned bytes, and typed slices of them.

use core::ops::{Deref, DerefMut};

use zerocopy::FromBytes;

use crate::error::{Error, Result};
use crate::number::Plain;

/// Every slice in an arena starts on a multiple of this, so that no node straddles a cache line.
const GRAIN: u64 = 16;

/// Bytes that start where a model or an arena must. [`include_model!`](crate::include_model) makes one.
#[derive(Clone, Debug)]
#[repr(C, align(16))]
pub struct Aligned<T: ?Sized>(pub T);

/// Memory for a world, on the stack or in a `static`. It derefs to the bytes that a world borrows.
pub type Arena<const BYTES: usize> = Aligned<[u8; BYTES]>;

impl<const BYTES: usize> Arena<BYTES> {
    /// All zeros, so that a `static` takes no flash.
    pub const fn new() -> Self {
        Self([0; BYTES])
    }
}

impl<const BYTES: usize> Default for Arena<BYTES> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const BYTES: usize> Deref for Arena<BYTES> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl<const BYTES: usize> DerefMut for Arena<BYTES> {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}

pub(crate) fn is_aligned(bytes: &[u8]) -> bool {
    bytes.as_ptr().addr().is_multiple_of(8)
}

/// The bytes that a [`Carver`] takes for `count` items of `size` bytes.
pub(crate) const fn room(count: u32, size: usize) -> u64 {
    (count as u64 * size as u64).next_multiple_of(GRAIN)
}

/// As many whole items as `bytes` hold; none if they are misaligned.
#[inline]
pub(crate) fn cast<T: Plain>(bytes: &[u8]) -> &[T] {
    <[T]>::ref_from_prefix(bytes).map_or(&[], |(items, _)| items)
}

/// The mutable form of [`cast`].
#[inline]
pub(crate) fn cast_mut<T: Plain>(bytes: &mut [u8]) -> &mut [T] {
    <[T]>::mut_from_prefix(bytes).map_or(&mut [], |(items, _)| items)
}

/// Cuts typed slices off the front of aligned bytes, which were sized with [`room`].
pub(crate) struct Carver<'a>(pub(crate) &'a mut [u8]);

impl<'a> Carver<'a> {
    #[inline(never)]
    pub(crate) fn bytes(&mut self, length: usize) -> &'a mut [u8] {
        let (front, rest) =
            core::mem::take(&mut self.0).split_at_mut(length.next_multiple_of(GRAIN as usize));
        self.0 = rest;
        &mut front[..length]
    }

    #[inline(always)]
    pub(crate) fn take<T: Plain>(&mut self, count: u32) -> &'a mut [T] {
        cast_mut(self.bytes(count as usize * size_of::<T>()))
    }
}

/// CRC-32, as in PNG and zip, of all of `bytes` but the four at `hole`, where it is stored.
pub(crate) fn checksum(bytes: &[u8], hole: usize) -> u32 {
    // A chip checks a small model once, and would rather keep a table's kilobyte of flash. A browser would have to
    // download the fastest tables, 16 KB that do not compress.
    core::cfg_select! {
        target_os = "none" => { type Tables = crc::NoTable; }
        target_family = "wasm" => { type Tables = crc::Table<1>; }
        _ => { type Tables = crc::Table<16>; }
    }
    static CRC: crc::Crc<u32, Tables> = crc::Crc::<u32, Tables>::new(&crc::CRC_32_ISO_HDLC);
    let mut digest = CRC.digest();
    digest.update(&bytes[..hole]);
    digest.update(&bytes[hole + 4..]);
    digest.finalize()
}

/// The first `size` bytes of memory that a caller lends, unless it is shorter or misaligned.
pub(crate) fn aligned_front(memory: &mut [u8], size: usize) -> Result<&mut [u8]> {
    let memory = memory.get_mut(..size).ok_or(Error::TooSmall(size))?;
    if size == 0 || is_aligned(memory) { Ok(memory) } else { Err(Error::Misaligned) }
}

/// Continues the 64-bit FNV-1a hash `so_far`, or starts one.
#[inline(never)]
pub(crate) fn digest(so_far: Option<u64>, bytes: &[u8]) -> u64 {
    let start = so_far.unwrap_or(0xcbf2_9ce4_8422_2325);
    bytes.iter().fold(start, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
