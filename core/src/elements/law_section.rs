//! The section in which an element set stores its law: the law's code, then its coefficients. Without one the
//! law is the default.

use crate::error::{Error, Result};
use crate::format::{SectionWriter, Sections, Tag};
use crate::laws::{Constitutive, Law, with_law};
use crate::number::NumberKind;

/// Refuses coefficients that are out of range, and a law that cannot run in `number`.
pub(crate) fn check_law(law: Law, number: NumberKind) -> Result<()> {
    fn has_fixed_point<W: Constitutive>(_: &W) -> bool {
        W::HAS_FIXED_POINT
    }
    if number == NumberKind::Fixed && !with_law!(law, law => has_fixed_point(&law)) {
        return Err(Error::DoesNotFit("its law needs floating point; use f32, or the default law"));
    }
    with_law!(law, law => law.check())
}

/// As [`Constitutive::stiffness_bound`].
pub(crate) fn stiffness_bound(law: Law) -> f64 {
    with_law!(law, law => law.stiffness_bound())
}

pub(crate) fn write_law(sections: &mut SectionWriter, tag: Tag, law: Law) {
    if law != Law::DEFAULT {
        let (code, coefficients) = law.encode();
        sections.list(tag, code.to_le_bytes().into_iter().chain(coefficients.iter().copied()));
    }
}

/// `None` for a law that this release does not have.
pub(crate) fn read_law(sections: &Sections, tag: Tag) -> Option<Law> {
    match sections.bytes(tag).split_first_chunk() {
        Some((code, coefficients)) => Law::decode(u64::from_le_bytes(*code), coefficients),
        None => Some(Law::DEFAULT),
    }
}

/// As [`check_law`], for a law that is stored.
pub(crate) fn check_stored_law(sections: &Sections, tag: Tag) -> Result<()> {
    check_law(read_law(sections, tag).ok_or(Error::KindNotLinked)?, sections.file.number())
}
