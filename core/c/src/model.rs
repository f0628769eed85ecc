//! Baked models.

use core::ffi::{c_char, c_void};

use pliant_core::{BodyModel, Error, Model, NumberKind};

use crate::pointers::{give, input, inputs, text};
use crate::status::{Fault, Outcome, PliantStatus, status};

const MAGIC: u64 = u64::from_le_bytes(*b"PLMODEL\n");

/// The number types. A model is baked for one, and runs in a world of that type.
#[repr(u32)]
pub enum PliantNumber {
    /// `float`.
    PliantF32 = 1,
    /// `double`.
    PliantF64 = 2,
    /// 32-bit fixed point.
    PliantFixed = 3,
}

pub(crate) fn types(number: u32, dimension: u32) -> Outcome<(NumberKind, usize)> {
    let number = match number {
        _ if !matches!(dimension, 2 | 3) => Err(Error::Invalid("the dimension must be 2 or 3")),
        _ if number == PliantNumber::PliantF32 as u32 => Ok(NumberKind::F32),
        _ if number == PliantNumber::PliantF64 as u32 => Ok(NumberKind::F64),
        _ if number == PliantNumber::PliantFixed as u32 => Ok(NumberKind::Fixed),
        _ => Err(Error::Invalid("the number type must be one of `PliantNumber`")),
    };
    Ok((number?, dimension as usize))
}

/// A checked view of a model's bytes, which any number of bodies and worlds can share. Copy it freely.
/// The bytes must stay where they are, unchanged, while a world that has met them is in use.
#[repr(C)]
pub struct PliantModel {
    /// Not for reading or writing.
    pub opaque: [u64; 4],
}

#[repr(C)]
struct Opened {
    magic: u64,
    model: Model<'static>,
}

impl PliantModel {
    pub(crate) fn new(model: Model<'static>) -> Self {
        const { assert!(size_of::<Opened>() <= size_of::<Self>() && align_of::<Opened>() <= align_of::<Self>()) };
        let mut view = Self { opaque: [0; _] };
        // SAFETY: it has the size and the alignment, as was just asserted.
        unsafe { (&raw mut view).cast::<Opened>().write(Opened { magic: MAGIC, model }) };
        view
    }

    pub(crate) unsafe fn open(view: *const Self) -> Outcome<Model<'static>> {
        if input(view)?.opaque[0] == MAGIC {
            Ok((*view.cast::<Opened>()).model)
        } else {
            Err(Fault::NotCreated)
        }
    }

    pub(crate) unsafe fn body(view: *const Self, index: u32) -> Outcome<BodyModel<'static>> {
        Ok(Self::open(view)?.bodies().nth(index as usize).ok_or(Error::NoSuchName)?)
    }
}

/// What a model holds.
#[repr(C)]
pub struct PliantModelInfo {
    /// A `PliantNumber`.
    pub number: u32,
    /// 2 or 3.
    pub dimension: u32,
    /// How many bodies it has. They are numbered from 0, in the scene's order.
    pub bodies: u32,
    /// Its length in bytes.
    pub size: usize,
    /// JSON that the baker left for tools, with no terminating zero.
    pub notes: *const c_char,
    pub notes_length: usize,
}

/// Checks the contents of a `.pliant` file, which start on a multiple of 8. It copies nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_model_open(
    bytes: *const c_void,
    size: usize,
    model: *mut PliantModel,
) -> PliantStatus {
    give(model, || Ok(PliantModel::new(Model::new(inputs(bytes.cast(), size)?)?))).into()
}

/// Describes a model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_model_info(
    model: *const PliantModel,
    info: *mut PliantModelInfo,
) -> PliantStatus {
    status(|| {
        let model = PliantModel::open(model)?;
        give(info, || {
            Ok(PliantModelInfo {
                number: model.header().number() as u32,
                dimension: model.header().dimension() as u32,
                bodies: model.bodies().count() as u32,
                size: model.bytes().len(),
                notes: model.notes().as_ptr().cast(),
                notes_length: model.notes().len(),
            })
        })
    })
}

/// The index of a model's body of that name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_model_find_body(
    model: *const PliantModel,
    name: *const c_char,
    index: *mut u32,
) -> PliantStatus {
    status(|| {
        let (model, name) = (PliantModel::open(model)?, text(name)?);
        give(index, || {
            Ok(model.bodies().position(|body| body.name() == name).ok_or(Error::NoSuchName)? as u32)
        })
    })
}
