//! A collider while an island is stepped: where it is, how it moves, and what pushes it.

use super::frame::Frame;
use crate::geometry::{Bounds, Geometry, Pose, PrimitiveCode, Rotation, Size, Solid, V3};
use crate::number::Real;
use crate::storage::record;

/// The part of a box's least half-size by which its corners and edges are rounded where they touch. Their
/// centres then lie clear of a face that they rest on, even along its rim.
const ROUNDING: f32 = 0.04;

record! {
    pub(crate) struct RigidBody {
        pub(crate) pose: Pose,
        primitive: PrimitiveCode,
        /// A solid is the points within `radius` of this box.
        half_size: V3,
        pub(super) radius: f32,
        pub(crate) velocity: V3,
        pub(crate) spin: V3,
        /// Zero unless it is free. The moments are about its own axes.
        inverse_mass: f32,
        inverse_moments: V3,
        /// Since the step began.
        start: V3,
        pub(crate) travelled: V3,
        pub(crate) impulse: V3,
        pub(crate) angular_impulse: V3,
        /// What gravity gave it in this substep, and its impulse before that.
        gain: V3,
        before: V3,
    }
}

impl RigidBody {
    /// `mass` is zero for a collider that is not pushed.
    pub(crate) fn new(
        geometry: &Geometry,
        centre: V3,
        [velocity, spin]: [V3; 2],
        mass: f32,
        flat: bool,
    ) -> Self {
        let Size { half_sides: mut half_size, radius } = geometry.size::<f32, 3>();
        let primitive = geometry.primitive();
        half_size[2] = if flat { 0.0 } else { half_size[2] };
        let inverse = |value: f32| if value > 0.0 { 1.0 / value } else { 0.0 };
        Self {
            pose: Pose { centre, axes: geometry.rotation.to_real() },
            primitive,
            half_size,
            radius,
            velocity,
            spin,
            inverse_mass: inverse(mass),
            inverse_moments: primitive
                .gyration(Size { half_sides: half_size, radius }, flat)
                .map(|square| inverse(mass * square)),
            start: centre,
            travelled: V3::ZERO,
            impulse: V3::ZERO,
            angular_impulse: V3::ZERO,
            gain: V3::ZERO,
            before: V3::ZERO,
        }
    }

    pub(crate) fn is_free(&self) -> bool {
        self.inverse_mass > 0.0
    }

    pub(crate) fn mass(&self) -> f32 {
        1.0 / self.inverse_mass
    }

    /// The volume of a solid, by Steiner's formula, or in 2-D its area; and the half-sides of its box along its own axes.
    pub(crate) fn volume_and_half_size(&self, flat: bool) -> (f32, V3) {
        let ([x, y, z], radius, pi) = (self.half_size.0, self.radius, core::f32::consts::PI);
        let volume = if flat {
            4.0 * x * y + radius * (4.0 * (x + y) + pi * radius)
        } else {
            8.0 * x * y * z
                + radius
                    * (8.0 * (x * y + y * z + z * x) + pi * radius * (2.0 * (x + y + z) + radius * 4.0 / 3.0))
        };
        (volume, V3::from_fn(|axis| if flat && axis == 2 { 0.0 } else { self.half_size[axis] + radius }))
    }

    pub(crate) fn is_ball(&self) -> bool {
        self.half_size == V3::ZERO
    }

    /// The mass of a free one, and its inertia tensor. The moments are zero about axes that it cannot turn about.
    pub(super) fn mass_properties(&self) -> (f32, [V3; 3]) {
        let moments = self.inverse_moments.map(|inverse| if inverse > 0.0 { 1.0 / inverse } else { 0.0 });
        let column =
            |axis: usize| self.pose.turn(self.pose.axes.map(|own| own[axis]).zip(moments, |a, b| a * b));
        (self.mass(), [0, 1, 2].map(column))
    }

    /// Of a solid, about its centre.
    pub(crate) fn local_bounds(&self) -> Bounds {
        let around = Pose { centre: V3::ZERO, ..self.pose };
        around.place_bounds(&Bounds { low: -self.half_size, high: self.half_size }).grown(self.radius)
    }

    /// A solid's least half-size.
    pub(crate) fn girth(&self, flat: bool) -> f32 {
        let [x, y, z] = self.half_size.0;
        self.radius + x.at_most(y).at_most(if flat { x } else { z })
    }

    /// A bound on the speed of what lies within `reach` of its centre.
    pub(crate) fn speed(&self, reach: f32) -> f32 {
        self.velocity.length() + self.spin.length() * reach
    }

    /// How far a solid's points can be from its centre, less what a turn leaves the same.
    pub(crate) fn reach(&self) -> f32 {
        self.half_size.length()
    }

    #[inline(always)]
    pub(crate) fn velocity_at(&self, arm: V3) -> V3 {
        self.velocity + self.spin.outer(arm)
    }

    /// By how much it moves slower than its velocity. In flight the substep's mean is exact; in contact the
    /// last velocity is what keeps the gaps.
    #[inline(always)]
    pub(super) fn lag(&self) -> V3 {
        if self.impulse == self.before { self.gain * 0.5 } else { V3::ZERO }
    }

    #[inline(always)]
    fn spin_of(&self, momentum: V3) -> V3 {
        self.pose.turn(self.pose.turn_back(momentum).zip(self.inverse_moments, |a, b| a * b))
    }

    /// What a unit impulse at `arm` adds to the velocity there: along `normal`, and at most across it.
    pub(crate) fn mobility(&self, arm: V3, normal: V3) -> [f32; 2] {
        let lever = arm.outer(normal);
        let turning = self.inverse_moments.reduce(f32::at_least) * arm.inner(arm);
        [self.inverse_mass + lever.inner(self.spin_of(lever)), self.inverse_mass + turning]
    }

    #[inline(always)]
    pub(crate) fn kick(&mut self, arm: V3, impulse: V3) {
        self.take([impulse, arm.outer(impulse)]);
    }

    /// The velocity and the spin that an impulse and its moment give it.
    #[inline(always)]
    pub(crate) fn answer(&self, [impulse, moment]: [V3; 2]) -> [V3; 2] {
        [impulse * self.inverse_mass, self.spin_of(moment)]
    }

    /// Gives it an impulse and a moment about its centre.
    #[inline(always)]
    pub(crate) fn take(&mut self, [impulse, moment]: [V3; 2]) {
        self.impulse = self.impulse + impulse;
        self.angular_impulse = self.angular_impulse + moment;
        if self.is_free() {
            let [velocity, spin] = self.answer([impulse, moment]);
            self.velocity = self.velocity + velocity;
            self.spin = self.spin + spin;
        }
    }

    pub(super) fn accelerate(&mut self, gain: V3) {
        (self.velocity, self.gain) = (self.velocity + gain, gain);
        self.before = self.impulse;
    }

    /// Moves it for `time`. A free one keeps its angular momentum, and turns by the midpoint rule.
    pub(crate) fn drift(&mut self, time: f32) {
        self.travelled = self.travelled + (self.velocity - self.lag()) * time;
        self.pose.centre = self.start + self.travelled;
        if self.spin == V3::ZERO {
            return;
        }
        let [x, y, z] = self.inverse_moments.0;
        let (from, tumbles) = (self.pose.axes, x > 0.0 && (x != y || y != z));
        if !tumbles {
            self.pose.axes = Rotation::turned(&from, self.spin * time);
            return;
        }
        let momentum = self.pose.turn(self.pose.turn_back(self.spin).zip(self.inverse_moments, |a, b| a / b));
        for part in [0.5, 0.5, 1.0] {
            self.pose.axes = Rotation::turned(&from, self.spin * (part * time));
            self.spin = self.spin_of(momentum);
        }
    }

    /// A point's signed distance from a solid, and the outward normal where that is nearest.
    #[inline(always)]
    pub(crate) fn distance(&self, point: V3, flat: bool) -> (f32, V3) {
        let mut half_size = self.half_size;
        half_size[2] = if flat { f32::MAX } else { half_size[2] };
        let size = Size { half_sides: half_size, radius: self.radius };
        Solid { primitive: self.primitive, size, centre: self.pose.centre, axes: self.pose.axes }
            .distance(point)
    }

    /// Its corners and edges, as they touch a surface of that `spacing`.
    pub(super) fn frame(&self, flat: bool, spacing: f32) -> Frame {
        let size = self.girth(flat) - self.radius;
        let rounding = ROUNDING * if self.is_free() { size } else { size.at_most(spacing) };
        Frame {
            pose: self.pose,
            half_size: self.half_size.map(|half| (half - rounding).at_least(0.0)),
            radius: self.radius + rounding,
            exists: self.primitive.is_rounded_box(),
            flat,
        }
    }
}
