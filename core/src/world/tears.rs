//! The springs that tore in the last step.
//!
//! A spring that tears takes the negative of its rest length. The next step doubles that, so the events
//! need no list, and a snapshot has them too.

use super::body_state::JUST_TORN;
use super::substep::Substep;
use super::{Body, World};
use crate::elements::springs::is_torn;
use crate::geometry::Anchor;
use crate::number::Number;
use crate::storage::Handle;

/// A spring that has just torn.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Tear<const D: usize> {
    /// Its body.
    pub body: Handle<Body>,
    /// Its number in that body.
    pub spring: u32,
    /// Midway between its ends, at the end of the step.
    pub position: [f64; D],
}

impl<N: Number, const D: usize, const KINDS: u32> Substep<'_, '_, N, D, KINDS> {
    #[cold]
    pub(super) fn forget_tears(&mut self) {
        let springs = self.arrays.plastic_length.iter_mut().zip(self.model.spring_data::<N>().rest);
        springs.filter(|(own, _)| is_torn(**own)).for_each(|(own, &rest)| *own = -(rest + rest));
        self.body.set(JUST_TORN, false);
    }
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// The springs that tore in the last step.
    pub fn tears(&self) -> impl Iterator<Item = Tear<D>> {
        let torn = self.bodies().filter(|&body| self.bodies.get(body).is_ok_and(|body| body.is(JUST_TORN)));
        torn.filter_map(|body| Some((body, self.instance(body).ok()?))).flat_map(|(body, instance)| {
            let springs = instance.model.spring_data::<N>();
            let lengths = instance.view.plastic_length.iter().zip(springs.rest).enumerate();
            lengths.filter(|&(_, (&own, &rest))| is_torn(own) && own == -rest).map(move |(spring, _)| {
                let (from, to) = (springs.from[spring], springs.to[spring]);
                let middle = Anchor::new([from, to, from, from], [0.5, 0.0, 0.0]);
                let position = instance.position(middle.sample(instance.view.position));
                Tear { body, spring: spring as u32, position }
            })
        })
    }
}
