//! What happened in the steps of one call, kept to be read after it.

use core::mem::MaybeUninit;

use pliant_core::{Contact, Number, Party, kinds};

use crate::any::{KINDS, World};
use crate::pointers::{output, outputs};
use crate::status::{Outcome, PliantStatus};
use crate::values::{PliantBody, PliantCollider, PliantVec3};
use crate::world::{PliantWorld, call};

/// A spring that tore.
#[repr(C)]
pub struct PliantTear {
    pub body: PliantBody,
    /// Midway between its ends.
    pub position: PliantVec3,
    /// Its number in that body.
    pub spring: u32,
}

/// Two things that pushed each other, with all their points of contact added up. One side is `body`, or
/// `collider` for a free collider; the other is `other_body` or `other_collider`. The rest are zero.
#[repr(C)]
pub struct PliantContact {
    pub body: PliantBody,
    pub collider: PliantCollider,
    pub other_body: PliantBody,
    pub other_collider: PliantCollider,
    /// On the first side, friction included, in N s.
    pub impulse: PliantVec3,
    /// Where they pushed hardest, and the normal there, into the first side.
    pub position: PliantVec3,
    pub normal: PliantVec3,
    /// Newtons along the normal at that point.
    pub peak_force: f64,
}

impl PliantContact {
    fn of<const D: usize>(contact: &Contact<D>, step: f64) -> Self {
        let [(body, collider), (other_body, other_collider)] = contact.parties.map(|party| match party {
            Party::Body(body) => (body.into(), PliantCollider::default()),
            Party::Collider(collider) => (PliantBody::default(), collider.into()),
        });
        Self {
            body,
            collider,
            other_body,
            other_collider,
            impulse: contact.force.map(|part| part * step).into(),
            position: contact.position.into(),
            normal: contact.normal.into(),
            peak_force: (0..D).map(|axis| contact.force[axis] * contact.normal[axis]).sum(),
        }
    }

    fn sides(&self) -> [u64; 4] {
        [self.body.id, self.collider.id, self.other_body.id, self.other_collider.id]
    }

    fn absorb(&mut self, other: Self) {
        let (a, b) = (self.impulse, other.impulse);
        if other.peak_force > self.peak_force {
            *self = other;
        }
        self.impulse = [a.x + b.x, a.y + b.y, a.z + b.z].into();
    }
}

struct List<T: 'static> {
    places: &'static mut [MaybeUninit<T>],
    /// Those that found no room included.
    count: usize,
}

impl<T> List<T> {
    unsafe fn carve(memory: &mut &'static mut [u8], capacity: usize) -> Outcome<Self> {
        let own = memory.split_off_mut(..capacity * size_of::<T>()).unwrap_or_default();
        Ok(Self { places: outputs(own.as_mut_ptr().cast(), own.len() / size_of::<T>())?, count: 0 })
    }

    fn push(&mut self, event: T) {
        if let Some(place) = self.places.get_mut(self.count) {
            place.write(event);
        }
        self.count = self.count.saturating_add(1);
    }

    fn kept(&mut self) -> &mut [T] {
        let count = self.count - self.dropped();
        // SAFETY: `push` has written that many.
        unsafe { self.places[..count].assume_init_mut() }
    }

    fn dropped(&self) -> usize {
        self.count.saturating_sub(self.places.len())
    }

    unsafe fn lend(&self, list: *mut *const T, count: *mut usize) -> Outcome {
        let (list, count) = (output(list)?, output(count)?);
        list.write(self.places.as_ptr().cast());
        count.write(self.count - self.dropped());
        Ok(())
    }
}

pub(crate) struct Events {
    tears: List<PliantTear>,
    contacts: List<PliantContact>,
}

impl Events {
    pub(crate) fn size(capacity: usize) -> usize {
        capacity.saturating_mul(size_of::<PliantTear>() + size_of::<PliantContact>())
    }

    pub(crate) unsafe fn new(capacity: usize, mut memory: &'static mut [u8]) -> Outcome<Self> {
        Ok(Self { tears: List::carve(&mut memory, capacity)?, contacts: List::carve(&mut memory, capacity)? })
    }

    pub(crate) fn clear(&mut self) {
        self.tears.count = 0;
        self.contacts.count = 0;
    }

    pub(crate) fn dropped(&self) -> u32 {
        self.tears.dropped().saturating_add(self.contacts.dropped()).try_into().unwrap_or(u32::MAX)
    }

    /// Adds those of the last step.
    pub(crate) fn gather<N: Number, const D: usize>(&mut self, world: &World<N, D>) {
        if const { KINDS & kinds::BREAKING != 0 } {
            for tear in world.tears() {
                let (body, position) = (tear.body.into(), tear.position.into());
                self.tears.push(PliantTear { body, position, spring: tear.spring });
            }
        }
        if const { KINDS & kinds::SURFACE_CONTACT != 0 } && !self.contacts.places.is_empty() {
            world
                .contacts()
                .for_each(|contact| self.add_contact(PliantContact::of(&contact, world.step_size())));
        }
    }

    fn add_contact(&mut self, contact: PliantContact) {
        match self.contacts.kept().iter_mut().rfind(|known| known.sides() == contact.sides()) {
            Some(known) => known.absorb(contact),
            None => self.contacts.push(contact),
        }
    }
}

/// The springs that tore in the last call of `pliant_step` or `pliant_advance`. The list is the world's,
/// and lasts until the next such call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_tears(
    world: *mut PliantWorld,
    tears: *mut *const PliantTear,
    count: *mut usize,
) -> PliantStatus {
    call(world, |host| host.events.tears.lend(tears, count))
}

/// The pairs that touched in the last call of `pliant_step` or `pliant_advance`, each once. The list lasts
/// as that of `pliant_tears` does. Planes, and the faces of solids that are not free, give only
/// `pliant_collider_force`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_contacts(
    world: *mut PliantWorld,
    contacts: *mut *const PliantContact,
    count: *mut usize,
) -> PliantStatus {
    call(world, |host| host.events.contacts.lend(contacts, count))
}
