//! Adding, driving, reading and removing joints.

use super::World;
use crate::constraints::joints::definition::{HINGE, JointDef, JointSide, Motor};
use crate::constraints::joints::{Joint, JointReading, JointState, NOT_FREE};
use crate::error::{Result, require};
use crate::kinds;
use crate::number::Number;
use crate::queries::contacts::Party;
use crate::step::members::Member;
use crate::storage::Handle;

/// Joints.
impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Joins a body or a free collider to another as they are now, or with no `second` to the world. The joint goes when
    /// either is removed. It costs a pass over a body's nodes for each point that it ties.
    pub fn add_joint(
        &mut self,
        first: Party,
        second: Option<Party>,
        joint: &JointDef<D>,
    ) -> Result<Handle<Joint>> {
        let record = joint
            .record([self.side_of(first)?, second.map_or(Ok(JointSide::World), |own| self.side_of(own))?]);
        record.check(D)?;
        kinds::check(record.settings.kinds(N::KIND), KINDS)?;
        let handle = self.state.add_joint::<N, D>(joint.name.as_bytes(), (&record, joint.nodes()), false)?;
        self.disturb_sides(record.settings.sides());
        Ok(handle)
    }

    fn side_of(&self, party: Party) -> Result<JointSide> {
        match party {
            Party::Body(body) => self.state.bodies.table.get(body).map(|_| JointSide::Body(body.index())),
            Party::Collider(collider) => {
                require(self.state.surroundings.colliders.get(collider)?.is_free(), NOT_FREE)?;
                Ok(JointSide::Collider(collider.index()))
            }
        }
    }

    fn disturb_sides(&mut self, sides: [JointSide; 2]) {
        sides
            .into_iter()
            .filter_map(Member::of_side)
            .for_each(|member| self.state.disturb::<N, D, KINDS>(member));
    }

    /// Removes a joint, whether or not it has broken.
    pub fn remove_joint(&mut self, joint: Handle<Joint>) -> Result<()> {
        let joint = self.state.surroundings.constraints.joints.remove(joint)?;
        self.drop_joint(&joint);
        Ok(())
    }

    /// Removes the joints of a body or a collider that goes.
    pub(super) fn remove_joints_of(&mut self, side: JointSide) {
        while const { kinds::has(KINDS, kinds::JOINTS) }
            && let Some(joint) = self
                .state
                .surroundings
                .constraints
                .joints
                .remove_first(|own| own.settings.sides().contains(&side))
        {
            self.drop_joint(&joint);
        }
    }

    /// Once a joint has left its table.
    fn drop_joint(&mut self, joint: &JointState) {
        self.disturb_sides(joint.settings.sides());
        self.state.release(joint.block);
    }

    /// The first joint of that name.
    pub fn joint(&self, name: &str) -> Result<Handle<Joint>> {
        self.state.surroundings.constraints.joints.find(name)
    }

    /// Every joint.
    pub fn joints(&self) -> impl Iterator<Item = Handle<Joint>> {
        self.state.surroundings.constraints.joints.handles()
    }

    /// What a joint bore in the last step, and whether it has broken.
    pub fn read_joint(&self, joint: Handle<Joint>) -> Result<JointReading<D>> {
        Ok(self.state.surroundings.constraints.joints.get(joint)?.read())
    }

    /// Gives a hinge another motor, from the next step on.
    pub fn set_motor(&mut self, joint: Handle<Joint>, motor: Motor) -> Result<()> {
        motor.check()?;
        let settings = &mut self.state.surroundings.constraints.joints.get_mut(joint)?.settings;
        require(settings.kind == HINGE, "only a hinge can have a motor")?;
        if Motor::new(settings.motor_speed, settings.max_torque) != motor {
            settings.motor_speed = motor.speed;
            settings.max_torque = motor.max_torque;
            let sides = settings.sides();
            self.disturb_sides(sides);
        }
        Ok(())
    }
}
