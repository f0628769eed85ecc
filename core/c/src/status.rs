//! Status codes, and their messages.

use core::ffi::{CStr, c_char};
use core::fmt::{self, Write};

use pliant_core::Error;

/// What a call returns. `pliant_status_message` describes it, and `pliant_last_error` says more.
#[repr(i32)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PliantStatus {
    /// Done.
    PliantOk = 0,
    /// A pointer that is needed is null.
    PliantNullPointer = 1,
    /// A pointer is not aligned for its type; memory for a world, a model or a servo needs a multiple of 8.
    PliantMisaligned = 2,
    /// A buffer is too short.
    PliantTooSmall = 3,
    /// The handle's item has been removed, or never was.
    PliantStaleHandle = 4,
    /// A world, a model, a servo, a relay or a simulated handle did not come from its own function, or its
    /// memory has moved.
    PliantNotCreated = 5,
    /// A value is not finite, or is out of range.
    PliantInvalid = 6,
    /// A limit of the world's capacity is used up.
    PliantFull = 7,
    /// Nothing has that name or index.
    PliantNotFound = 8,
    /// The bytes are not a model or a snapshot.
    PliantWrongFormat = 9,
    /// The bytes are cut short, or fail their checksum.
    PliantDamaged = 10,
    /// A later format, or a number type, dimension or element that this build leaves out.
    PliantUnsupported = 11,
    /// A model or a servo of another number type or dimension, or a snapshot or a relay of another world.
    PliantMismatch = 12,
    /// A body would need more than 10,000 substeps in a step.
    PliantTooStiff = 13,
}

/// In the order of the codes.
const MESSAGES: [&CStr; 14] = [
    c"done",
    c"a pointer is null",
    c"a pointer is misaligned: memory for a world, a model or a servo must start on a multiple of 8",
    c"a buffer is too small: ask for its size first",
    c"the handle's item has been removed, or never was",
    c"the world, model, servo, relay or simulated handle was never created, or its memory has moved",
    c"a value is not finite or is out of range",
    c"no room is left: raise the world's capacity",
    c"nothing has that name or index",
    c"not a Pliant model or snapshot: make a model with `pliant bake`",
    c"the bytes are truncated or corrupt: copy or bake them again",
    c"it needs a later Pliant, or a number type or dimension that this build leaves out",
    c"the model, snapshot, relay or servo call is for another world, number type or dimension",
    c"too stiff: shorten the step, or use fewer nodes or a softer material",
];

#[derive(Clone, Copy)]
pub(crate) enum Fault {
    Null,
    NotCreated,
    NotBuilt,
    Mismatch,
    Engine(Error),
}

pub(crate) type Outcome<T = ()> = Result<T, Fault>;

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Engine(error)
    }
}

impl From<Outcome> for PliantStatus {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Ok(()) => Self::PliantOk,
            Err(Fault::Null) => Self::PliantNullPointer,
            Err(Fault::NotCreated) => Self::PliantNotCreated,
            Err(Fault::NotBuilt) => Self::PliantUnsupported,
            Err(Fault::Mismatch) => Self::PliantMismatch,
            Err(Fault::Engine(error)) => match error {
                Error::Misaligned => Self::PliantMisaligned,
                Error::TooSmall(_) => Self::PliantTooSmall,
                Error::StaleHandle => Self::PliantStaleHandle,
                Error::Full(_) => Self::PliantFull,
                Error::NoSuchName => Self::PliantNotFound,
                Error::WrongFormat => Self::PliantWrongFormat,
                Error::Truncated | Error::Corrupt => Self::PliantDamaged,
                Error::LaterVersion(_) | Error::KindNotLinked => Self::PliantUnsupported,
                Error::WrongNumber(_) | Error::WrongDimension(_) | Error::OtherModel => Self::PliantMismatch,
                Error::TooStiff => Self::PliantTooStiff,
                _ => Self::PliantInvalid,
            },
        }
    }
}

/// The status of a call that has no world to keep its fault in.
pub(crate) fn status(call: impl FnOnce() -> Outcome) -> PliantStatus {
    call().into()
}

/// Text for C, cut short where it does not fit.
pub(crate) struct Message {
    bytes: [u8; 256],
    length: usize,
}

impl Message {
    pub(crate) const EMPTY: Self = Self { bytes: [0; _], length: 0 };

    pub(crate) fn describe(&mut self, outcome: Outcome) -> *const c_char {
        let Err(Fault::Engine(error)) = outcome else {
            return pliant_status_message(PliantStatus::from(outcome) as i32);
        };
        *self = Self::EMPTY;
        _ = write!(self, "{error}");
        self.bytes.as_ptr().cast()
    }
}

impl Write for Message {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let end = self.length + text.len();
        let (_terminator, room) = self.bytes.split_last_mut().ok_or(fmt::Error)?;
        room.get_mut(self.length..end).ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.length = end;
        Ok(())
    }
}

/// A sentence for a status. It is never null, and lives for ever.
#[unsafe(no_mangle)]
pub extern "C" fn pliant_status_message(status: i32) -> *const c_char {
    MESSAGES.get(status as usize).unwrap_or(&c"not a status of Pliant's").as_ptr()
}

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn pliant_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
