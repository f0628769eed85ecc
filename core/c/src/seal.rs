//! Values in the caller's memory that can be told from other bytes, and from a copy of themselves.

use crate::pointers::check;
use crate::status::{Fault, Outcome};

/// A type that C knows only by a pointer, which is the address of its [`Sealed`].
pub(crate) trait Opaque: Sized {
    /// It differs from one type to the next.
    const MAGIC: usize;
}

#[repr(C, align(8))]
pub(crate) struct Sealed<T> {
    /// Its own address, mixed with [`Opaque::MAGIC`].
    seal: usize,
    value: T,
}

impl<T: Opaque> Sealed<T> {
    /// Puts `value` at `home`, and returns the pointer for C.
    pub(crate) unsafe fn place(home: *mut Self, value: T) -> *mut T {
        home.write(Self { seal: home.addr() ^ T::MAGIC, value });
        home.cast()
    }

    pub(crate) unsafe fn open<'a>(pointer: *mut T) -> Outcome<&'a mut T> {
        let home = pointer.cast::<Self>();
        check(home)?;
        if (*home).seal == home.addr() ^ T::MAGIC { Ok(&mut (*home).value) } else { Err(Fault::NotCreated) }
    }
}
