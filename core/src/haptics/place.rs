//! Finding a free place for the proxy, when a device arrives inside something. It takes one try a step.

use super::balls::Ball;
use super::colliders::{ToolSphere, balls_against};
use super::state::{ARRIVED, OpenTool, PLACED};
use super::step::Touchables;
use super::touched::Touched;
use super::twist::Pose;
use super::{Space, along_axis, direction};
use crate::collision::collider::Colliders;
use crate::number::{Number, Real, Scalar};

/// After this many tries it starts again above the device, each time twice as high.
const TRIES: u32 = 4;

impl<N: Number> OpenTool<'_, N> {
    #[inline(never)]
    pub(super) fn place<const D: usize, const KINDS: u32>(
        &mut self,
        bodies: &Touchables,
        colliders: &Colliders,
    ) {
        let (tries, radius) = (self.state.phase - ARRIVED, self.tuning.radius);
        if tries.is_multiple_of(TRIES) {
            let (device, height) =
                (Pose::of(self.proxy.device), Real::of_count((1 << (tries / TRIES % 24)) - 1));
            self.proxy.pose =
                Pose { position: device.position + along_axis(1) * (radius * height), ..device }.numbers();
        }
        self.proxy.opening = Real::of(self.state.opening);
        // A first touch may be no deeper than a hand would notice. Later, a surface that moves must not matter.
        let mut deepest = (-radius * Real::of(if tries == 0 { 0.01 } else { 0.25 }), None);
        let mut offer = |gap: N::Real, out: Space<N::Real>| {
            if gap < deepest.0 {
                deepest = (gap, Some(out));
            }
        };
        let mut index = 0;
        while let Some(part) = self.part::<KINDS>(bodies.models, index) {
            balls_against(index, &part, false, D).each(&mut |ball| {
                let sphere = ToolSphere::<N, D, KINDS>::new(self.state.origin, &ball);
                colliders
                    .iter()
                    .for_each(|collider| sphere.gaps((collider, bodies.models), Real::ZERO, &mut offer));
                bodies.each::<N, D>(self, &mut |_, body| {
                    body.overlap(&ball).into_iter().for_each(|(gap, out)| offer(gap, out))
                });
            });
            index += 1;
        }
        if let (gap, Some(out)) = deepest {
            let pose = self.proxy.pose();
            self.proxy.pose = Pose { position: pose.position - out * gap, ..pose }.numbers();
            self.state.phase += 1;
        } else {
            self.proxy.ramp = if tries == 0 { Real::ONE } else { Real::ZERO };
            self.state.phase = PLACED;
        }
    }
}

impl<N: Scalar, const D: usize> Touched<'_, N, D> {
    /// The gap to a ball that overlaps it, and the way out.
    fn overlap(&self, ball: &Ball<N::Real>) -> Option<(N::Real, Space<N::Real>)> {
        let radius = ball.radius + self.half_thickness;
        if self.clearance(ball.centre) > radius {
            return None;
        }
        let mesh = self.mesh(ball.centre);
        if mesh.is_beyond(radius) {
            return None;
        }
        let inside = !self.is_open && mesh.encloses(radius * Real::of(1e-3));
        let (mut reach, mut nearest) = (if inside { Real::of(1e6) } else { radius }, None);
        mesh.around(reach, &mut |_, facet| {
            let to_surface = facet.at(facet.nearest());
            if to_surface.length() < reach {
                reach = to_surface.length();
                nearest = Some((to_surface, facet));
            }
            reach
        });
        let (to_surface, facet) = nearest?;
        let out = if reach > radius * Real::of(0.01) {
            if inside { to_surface } else { -to_surface }
        } else {
            facet.outward(D)
        };
        Some((if inside { -reach } else { reach } - radius, direction(out).unwrap_or(along_axis(1))))
    }
}
