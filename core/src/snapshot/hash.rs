//! A digest of the state, to compare two worlds by.

use zerocopy::IntoBytes;

use crate::kinds;
use crate::number::Number;
use crate::step::state::State;
use crate::storage::digest;

impl State<'_> {
    pub(crate) fn hash<N: Number, const KINDS: u32>(&self) -> u64 {
        let mut hash = digest(None, self.clock.steps.as_bytes());
        let mut add = |bytes: &[u8]| hash = digest(Some(hash), bytes);
        for body in self.bodies.table.iter().filter_map(|body| self.bodies.view_in::<N, KINDS>(body)) {
            let motion = [
                body.state.frame.as_bytes(),
                body.state.frame_velocity.as_bytes(),
                body.position.as_bytes(),
                body.velocity.as_bytes(),
            ];
            motion.into_iter().for_each(&mut add);
            body.state.layout.sets.each_deformation(body.sets, &mut add);
        }
        for collider in self.surroundings.colliders.iter() {
            add(collider.position.as_bytes());
            if const { kinds::has(KINDS, kinds::SOLID_COLLIDERS) } && collider.spins() {
                add(collider.spin.as_bytes());
                add(collider.geometry.rotation.as_bytes());
            }
        }
        if const { kinds::has(KINDS, kinds::ANY_TOOL) } {
            self.surroundings.tools.digest::<N::Real>(add);
        }
        hash
    }
}
