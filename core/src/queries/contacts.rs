//! Reading the contacts of the last step.

use crate::collision::collider::{Collider, Colliders};
use crate::collision::surfaces::ContactWorld;
use crate::collision::surfaces::kernels::widen;
use crate::dynamics::bodies::Bodies;
use crate::dynamics::state::Body;
use crate::geometry::V3;
use crate::number::{Real, Vector};
use crate::storage::Handle;

/// A body or a collider: one side of a [`Contact`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[expect(missing_docs, reason = "each is what its handle names")]
pub enum Party {
    Body(Handle<Body>),
    Collider(Handle<Collider>),
}

/// A place where two things pushed each other in the last step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Contact<const D: usize> {
    /// A body comes before a collider. The two are the same where a body touches itself.
    pub parties: [Party; 2],
    /// Where it is in the world, to within an eighth of the spacing of the nodes.
    pub position: [f64; D],
    /// The unit normal, out of the second party and into the first.
    pub normal: [f64; D],
    /// Metres by which they overlap; negative once they have parted.
    pub depth: f64,
    /// The force on the first party, friction included, in newtons: the mean over the whole step.
    pub force: [f64; D],
}

/// The contacts of the last step, which took `step` seconds.
pub(crate) fn read_contacts<'w, R: Real, const D: usize>(
    contacts: &'w ContactWorld,
    bodies: &'w Bodies,
    colliders: &'w Colliders,
    step: f64,
) -> impl Iterator<Item = Contact<D>> {
    let party = move |proxy: u32| match proxy.checked_sub(contacts.first_collider() as u32) {
        None => bodies.table.at(proxy).ok().map(Party::Body),
        Some(collider) => colliders.at(collider).ok().map(Party::Collider),
    };
    contacts.pairs().filter(|pair| pair.total != V3::ZERO).filter_map(move |pair| {
        let proxies = pair.sides.map(|side| side.proxy);
        let (first, second) = (proxies[0].min(proxies[1]), proxies[0].max(proxies[1]));
        let sign = if first == proxies[0] { 1.0 } else { -1.0 };
        let values = |vector: V3| Vector::<f32, D>::head(&vector.0).values();
        let origin = contacts.memories.get(pair.order[0] as usize)?.origin;
        Some(Contact {
            parties: [party(first)?, party(second)?],
            position: origin.plus(widen::<R, D>(pair.place)).values::<R, D>(),
            normal: values(pair.normal * sign),
            depth: f64::from(-pair.gap),
            force: values(pair.total * (sign / step as f32)),
        })
    })
}
