//! A planar five-bar linkage, or pantograph, in `f32`.
//!
//! Two motors stand on the x axis, on either side of the origin. Each turns a proximal link, and a distal link joins
//! each elbow to the handle. The handle is where two circles about the elbows meet, on the side of +y.
//!
//! A distal link `d` keeps its length, so `d · (v − ω p⊥) = 0` for the handle's velocity `v` and the proximal link `p`.
//! The two links give `v = J ω`, and by virtual work the torques for a force `f` are `Jᵀ f`.

use crate::{Device, Encoder, Micro, Motor};

type Vector = [f32; 2];

/// The least sine of the angle between the distal links. Nearer to a line, the torques grow without bound.
const LEAST_SINE: f32 = 0.05;

/// The lengths of a symmetric linkage, in metres.
#[derive(Clone, Copy)]
pub struct FiveBar {
    /// Between the motors.
    pub base: f32,
    /// From a motor to its elbow.
    pub proximal: f32,
    /// From an elbow to the handle.
    pub distal: f32,
}

/// Where the handle is, and how it moves.
#[derive(Clone, Copy)]
pub struct Pose {
    /// In metres.
    pub position: Vector,
    /// The Jacobian's columns: the handle's metres for each radian of each motor.
    pub jacobian: [Vector; 2],
}

fn cross(a: Vector, b: Vector) -> f32 {
    a[0] * b[1] - a[1] * b[0]
}

impl FiveBar {
    /// Forward kinematics. The `angles` are those of the motor at −x and of the one at +x, in radians anticlockwise
    /// from +x. `None` where the links cannot meet, or the distal links are within 3° of one line.
    pub fn pose(&self, angles: [f32; 2]) -> Option<Pose> {
        let proximal = angles.map(libm::sincosf).map(|(sin, cos)| [self.proximal * cos, self.proximal * sin]);
        // Half the way from the first elbow to the second.
        let half =
            [0.5 * (self.base + proximal[1][0] - proximal[0][0]), 0.5 * (proximal[1][1] - proximal[0][1])];
        let squared = self.distal * self.distal;
        let rise = libm::sqrtf(squared / (half[0] * half[0] + half[1] * half[1]) - 1.0);
        let distal =
            [1.0, -1.0].map(|side| [side * half[0] - rise * half[1], side * half[1] + rise * half[0]]);
        let determinant = cross(distal[0], distal[1]);
        // A NaN fails this too.
        (determinant > LEAST_SINE * squared).then(|| {
            let rates = [0, 1].map(|motor| cross(proximal[motor], distal[motor]) / determinant);
            Pose {
                position: [proximal[0][0] + distal[0][0] - 0.5 * self.base, proximal[0][1] + distal[0][1]],
                jacobian: [
                    [rates[0] * distal[1][1], -rates[0] * distal[1][0]],
                    [-rates[1] * distal[0][1], rates[1] * distal[0][0]],
                ],
            }
        })
    }
}

impl Pose {
    /// The motors' newton metres, anticlockwise, that push the handle with `force`.
    pub fn torques(&self, force: Vector) -> [f32; 2] {
        self.jacobian.map(|column| column[0] * force[0] + column[1] * force[1])
    }
}

/// A motor of a [`Pantograph`], with its encoder.
pub struct Joint<E, M> {
    pub encoder: E,
    /// The proximal link's angle at a count of zero, in radians.
    pub home: f32,
    /// Of the link, after any gearing. Negative if the encoder counts clockwise.
    pub radians_per_count: f32,
    pub motor: M,
}

/// A [`FiveBar`] as a [`Device`].
pub struct Pantograph<E, M> {
    linkage: FiveBar,
    joints: [Joint<E, M>; 2],
    most_torque: f32,
    pose: Option<Pose>,
}

impl<E, M> Pantograph<E, M> {
    /// A force that asks a motor for more than `most_torque` is scaled down, so that it keeps its direction.
    pub fn new(linkage: FiveBar, joints: [Joint<E, M>; 2], most_torque: f32) -> Self {
        Self { linkage, joints, most_torque: most_torque.max(0.0), pose: None }
    }
}

impl<E: Encoder, M: Motor> Device<2> for Pantograph<E, M> {
    fn position(&mut self) -> [f64; 2] {
        let angle =
            |joint: &mut Joint<E, M>| joint.home + joint.radians_per_count * joint.encoder.count() as f32;
        self.pose = self.linkage.pose(self.joints.each_mut().map(angle));
        self.pose.map_or([f64::NAN; 2], |pose| pose.position.map(f64::from))
    }

    fn push(&mut self, force: [f64; 2]) {
        let torques = self.pose.map_or([0.0; 2], |pose| pose.torques(force.map(|part| part as f32)));
        let scale = (self.most_torque / torques[0].abs().max(torques[1].abs())).min(1.0);
        let efforts = Micro::all_or_zero(torques.map(|torque| f64::from(scale * torque)));
        self.joints.iter_mut().zip(efforts).for_each(|(joint, effort)| joint.motor.drive(effort));
    }
}
