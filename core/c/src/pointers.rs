//! From C's pointers to references, refusing those that are null or misaligned.

use core::ffi::{CStr, c_char};
use core::mem::MaybeUninit;

use pliant_core::Error;

use crate::status::{Fault, Outcome};

pub(crate) fn check<T>(pointer: *const T) -> Outcome {
    match pointer {
        _ if pointer.is_null() => Err(Fault::Null),
        _ if !pointer.is_aligned() => Err(Error::Misaligned.into()),
        _ => Ok(()),
    }
}

fn check_length<T>(count: usize) -> Outcome {
    let fits = count <= isize::MAX as usize / size_of::<T>();
    if fits { Ok(()) } else { Err(Error::Invalid("a buffer is larger than can be addressed").into()) }
}

pub(crate) unsafe fn input<'a, T>(pointer: *const T) -> Outcome<&'a T> {
    check(pointer).map(|()| &*pointer)
}

pub(crate) unsafe fn output<'a, T>(pointer: *mut T) -> Outcome<&'a mut MaybeUninit<T>> {
    check(pointer).map(|()| &mut *pointer.cast())
}

/// Writes what `value` gives. Without a place for it, that is not asked.
pub(crate) unsafe fn give<T>(pointer: *mut T, value: impl FnOnce() -> Outcome<T>) -> Outcome {
    output(pointer)?.write(value()?);
    Ok(())
}

/// As [`give`], for a result that the caller may decline with a null pointer.
pub(crate) unsafe fn offer<T>(pointer: *mut T, value: impl FnOnce() -> Outcome<T>) -> Outcome {
    if pointer.is_null() { value().map(drop) } else { give(pointer, value) }
}

pub(crate) unsafe fn inputs<'a, T>(pointer: *const T, count: usize) -> Outcome<&'a [T]> {
    check(pointer).and(check_length::<T>(count)).map(|()| core::slice::from_raw_parts(pointer, count))
}

/// A list that may be null if it is empty.
pub(crate) unsafe fn inputs_or_none<'a, T>(pointer: *const T, count: usize) -> Outcome<&'a [T]> {
    if count == 0 { Ok(&[]) } else { inputs(pointer, count) }
}

pub(crate) unsafe fn outputs<'a, T>(pointer: *mut T, count: usize) -> Outcome<&'a mut [T]> {
    check(pointer).and(check_length::<T>(count)).map(|()| core::slice::from_raw_parts_mut(pointer, count))
}

/// Writes the number of `items` to `count`, and them to `list` unless that is null.
pub(crate) unsafe fn give_list<T>(
    (list, capacity, count): (*mut T, usize, *mut usize),
    items: impl Fn(&mut dyn FnMut(T)) -> Outcome,
) -> Outcome {
    let mut total = 0;
    items(&mut |_| total += 1)?;
    output(count)?.write(total);
    if list.is_null() {
        return Ok(());
    }
    let list = outputs(list.cast::<MaybeUninit<T>>(), capacity)?;
    let mut places = list.get_mut(..total).ok_or(Error::TooSmall(total * size_of::<T>()))?.iter_mut();
    items(&mut |item| _ = places.next().map(|place| place.write(item)))
}

pub(crate) unsafe fn text<'a>(pointer: *const c_char) -> Outcome<&'a str> {
    check(pointer)?;
    Ok(CStr::from_ptr(pointer).to_str().map_err(|_| Error::Invalid("a name must be UTF-8"))?)
}

/// A name that may be null, for none.
pub(crate) unsafe fn name<'a>(pointer: *const c_char) -> Outcome<&'a str> {
    if pointer.is_null() { Ok("") } else { text(pointer) }
}
