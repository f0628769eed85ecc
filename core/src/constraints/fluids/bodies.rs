//! The forces of the air and the water on a body.
//!
//! - A closed surface has the water's pressure on what is under it, which is Archimedes' principle. Its facets that face
//!   a flow have Newton's drag, ½ρ·(u·n)², which gives a ball a coefficient of ½ and a cube one of 1.
//! - A sheet has ½ρ·1.2·|u|·(u·n) on either side, and a rod the same with the part of the flow that crosses it. Both have a
//!   little friction along them. Each node has the buoyancy of its own part of the volume.

use super::{ACROSS, ALONG, Around, FluidRecord};
use crate::dynamics::active::ActiveBody;
use crate::elements::body_model::BodyModel;
use crate::geometry::gauge::direction_of;
use crate::geometry::real_normal;
use crate::number::{Number, RATIO, Real, Vector};

/// The part of a flow's speed that drag may give a facet in one substep. More would overshoot.
const MOST_DRAG: f64 = 0.9;

/// A body's surface, as fluids meet it.
#[derive(Clone, Copy, PartialEq)]
enum Outside<R> {
    /// With this ratio of its true volume to that of its collision mesh.
    Closed(R),
    Sheet,
    /// Of this radius.
    Rod(R),
}

/// The mean over a segment or a triangle of the positive part of what its corners have, and the part of it where that is
/// positive.
fn positive_part<R: Real, const D: usize>(values: [R; D]) -> (R, R) {
    let (count, above) = (R::of_count(D as u32), values.iter().filter(|&&value| value > R::ZERO).count());
    let mean = values.iter().fold(R::ZERO, |sum, &value| sum + value) / count;
    if above == 0 || above == D {
        return if above == 0 { (R::ZERO, R::ZERO) } else { (mean, R::ONE) };
    }
    // One corner is alone on its side, and the zero cuts a smaller simplex off there.
    let lone = values.iter().position(|&value| (value > R::ZERO) == (above == 1)).unwrap_or(0);
    let others = (0..D).filter(|&corner| corner != lone);
    let part = others.fold(R::ONE, |part, corner| part * values[lone] / (values[lone] - values[corner]));
    let tip = part * values[lone] / count;
    if above == 1 { (tip, part) } else { (mean - tip, R::ONE - part) }
}

/// A body's volume at rest over that of its collision mesh.
fn fullness<N: Number, const D: usize>(model: &BodyModel) -> N::Real {
    let held = model.surface().volume::<N, D>(model.rest(), model.record.units.length) * model.thickness();
    Real::of(if held > 0.0 { model.rest_volume() / held } else { 0.0 })
}

/// One facet in the fluids.
struct Facet<R, const D: usize> {
    /// Its outward normal; of a rod, its direction.
    axis: Vector<R, D>,
    /// That of a rod is its length times its diameter.
    area: R,
    velocity: Vector<R, D>,
    mean_depth: R,
    wetness: R,
    mass: R,
}

/// A body in the fluids.
struct Immersed<'b, 'k, N: Number, const D: usize, const KINDS: u32> {
    body: &'b ActiveBody<'k, N, D, KINDS>,
    around: Around<N::Real, D>,
    outside: Outside<N::Real>,
    waves: N::Real,
    /// Half the height over which a thin body goes from dry to wet.
    band: N::Real,
    /// The depth of water over all of a reduced body, whose even pressure goes to its modes and not to its nodes.
    cover: N::Real,
}

impl<'b, 'k, N: Number, const D: usize, const KINDS: u32> Immersed<'b, 'k, N, D, KINDS> {
    fn new(body: &'b ActiveBody<'k, N, D, KINDS>, fluids: &FluidRecord) -> Self {
        let around = fluids.seen_from(&body.state.frame, &body.clock.gravity);
        let outside = match (body.model.rod_def(), body.model.shell_def()) {
            (Some(rod), _) => Outside::Rod(Real::of(rod.radius)),
            (_, Some(_)) if body.model.gas_def().is_none() || body.leaks() => Outside::Sheet,
            _ if around.water == Real::ZERO => Outside::Closed(Real::ONE),
            _ => Outside::Closed(fullness::<N, D>(body.model)),
        };
        let band = N::Real::of(body.model.half_thickness());
        let depths = body
            .arrays
            .nodes
            .position
            .iter()
            .map(|node| around.depth(Vector::<N, D>::head(node).to_real(body.units.length)));
        let floats = around.water > Real::ZERO
            && depths.clone().any(|depth| depth > -band)
            && depths.clone().any(|depth| depth <= band);
        let waves = if floats { around.waves(Real::of(body.model.record.radius)) } else { Real::ZERO };
        let least_depth = if body.is_reduced() { depths.reduce(Real::at_most) } else { None };
        let cover = least_depth.map_or(Real::ZERO, |depth| depth.at_least(Real::ZERO));
        Self { body, around, outside, waves, band, cover }
    }

    /// The buoyancy of all of a thin body.
    fn lift(&self) -> N::Real {
        self.around.water * self.around.gravity * Real::of(self.body.model.solid_volume())
    }

    /// The pressure of that cover, times the thickness in 2-D.
    fn even_pressure(&self) -> N::Real {
        let Outside::Closed(fullness) = self.outside else { return Real::ZERO };
        self.cover
            * self.around.water
            * self.around.gravity
            * fullness
            * Real::of(self.body.model.thickness())
    }

    /// Visits each facet with its points.
    #[inline(always)]
    fn each_facet(&self, mut visit: impl FnMut(&[usize], &Facet<N::Real, D>)) {
        let (body, of) = (self.body, N::Real::of);
        let (surface, nodes, units) = (body.arrays.surface, &body.arrays.nodes, body.units);
        let (facets, corners) =
            (surface.facets::<D>(), if matches!(self.outside, Outside::Rod(_)) { 2 } else { D });
        let (each, width) = (
            N::Real::ONE / Real::of_count(corners as u32),
            if D == 2 { of(body.model.record.thickness) } else { Real::HALF },
        );
        // A node on a surface has about this many facets.
        let mass = of(body.state.timing.mass) * each / Real::of_count(if corners == 3 { 2 } else { 1 });
        for facet in 0..facets.len() {
            let points = facets.corners.map(|column| column[facet] as usize);
            let places = points
                .map(|point| surface.points.sample::<N, D>(nodes.position, point).to_real(units.length));
            let (mut velocity, mut share) = (body.frame_velocity, N::Real::ZERO);
            for &point in &points[..corners] {
                velocity = velocity
                    + surface.points.sample::<N, D>(nodes.velocity, point).to_real(units.speed) * each;
                share = share
                    + nodes.share[surface.points.anchor(nodes.share.len(), point).first()].to_real(RATIO);
            }
            let ((size, axis), width) = match self.outside {
                Outside::Rod(radius) => (direction_of(places[1] - places[0]), radius + radius),
                _ => (direction_of(real_normal(|corner| places[corner] - places[0])), width),
            };
            let (mean_depth, wetness) = match self.outside {
                _ if self.around.water == Real::ZERO => (Real::ZERO, Real::ZERO),
                Outside::Closed(_) => positive_part(places.map(|place| self.around.depth(place))),
                _ => {
                    let parts = places[..corners]
                        .iter()
                        .map(|&place| Around::<_, D>::wetness(self.around.depth(place), self.band));
                    (Real::ZERO, parts.fold(N::Real::ZERO, |sum, part| sum + part * each))
                }
            };
            visit(
                &points[..corners],
                &Facet { axis, area: size * width, velocity, mean_depth, wetness, mass: mass * share },
            );
        }
    }

    /// The drag on a facet, and about how fast that grows with the speed of the flow, in kg/s.
    #[inline(always)]
    fn drag(&self, facet: &Facet<N::Real, D>) -> (Vector<N::Real, D>, N::Real) {
        let (mut force, mut resistance) = (Vector::ZERO, N::Real::ZERO);
        for flow in self.around.flows(facet.velocity, facet.wetness, self.waves) {
            let along_axis = facet.axis * facet.axis.inner(flow.velocity);
            let others = flow.velocity - along_axis;
            let (across, speed, along) = match self.outside {
                Outside::Closed(_) => {
                    (along_axis, (-facet.axis.inner(flow.velocity)).at_least(Real::ZERO), Vector::ZERO)
                }
                Outside::Sheet => (along_axis, flow.velocity.length() * Real::of(ACROSS), others),
                Outside::Rod(_) => (others, others.length() * Real::of(ACROSS), along_axis),
            };
            let (own, factor) = (speed + flow.waves, flow.half_density * facet.area);
            force = force + (across * own + along * (along.length() * Real::of(ALONG))) * factor;
            resistance = resistance + own * factor;
        }
        (force, resistance)
    }

    /// Calls `push` with each node and a force on it.
    fn each_force(&self, mut push: impl FnMut(usize, Vector<N::Real, D>)) {
        let (body, around) = (self.body, &self.around);
        let (points, nodes, weight) =
            (body.arrays.surface.points, &body.arrays.nodes, around.water * around.gravity);
        self.each_facet(|corners, facet| {
            let (mut force, resistance) = self.drag(facet);
            let most = facet.mass * Real::of(MOST_DRAG);
            if resistance * body.time > most {
                force = force * (most / (resistance * body.time));
            }
            if let Outside::Closed(fullness) = self.outside {
                force =
                    force - facet.axis * ((facet.mean_depth - self.cover) * weight * facet.area * fullness);
            }
            let each = force * (N::Real::ONE / Real::of_count(corners.len() as u32));
            for &point in corners.iter().filter(|_| force != Vector::ZERO) {
                points.each_node((nodes.share.len(), point), |node, weight| push(node, each * weight));
            }
        });
        if !matches!(self.outside, Outside::Closed(_)) && weight > Real::ZERO {
            let lift = self.lift();
            // A thinner band at the surface would be too stiff for the substep.
            let half = self.band.at_least(lift * body.time * body.time / Real::of(body.state.timing.mass));
            for (node, (position, share)) in nodes.position.iter().zip(nodes.share).enumerate() {
                let depth = around.depth(Vector::<N, D>::head(position).to_real(body.units.length));
                push(node, around.up * (lift * share.to_real(RATIO) * Around::<_, D>::wetness(depth, half)));
            }
        }
    }
}

impl FluidRecord {
    /// Adds their forces to a body's nodes, once in each substep.
    #[inline(never)]
    pub(crate) fn add_forces<N: Number, const D: usize, const KINDS: u32>(
        &self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        body.frame_velocity = body.state.frame_velocity.narrow();
        let (force, mut overflow) = (core::mem::take(&mut body.arrays.nodes.force), body.overflow);
        let immersed = Immersed::new(body, self);
        immersed.each_force(|node, own| {
            let own = Vector::<N, D>::from_real(own, body.units.force);
            overflow = overflow.flagging(own);
            own.add_to(&mut force[node]);
        });
        if body.is_reduced() {
            body.press_evenly(immersed.even_pressure());
        }
        body.arrays.nodes.force = force;
        body.overflow = overflow;
        body.pushed = true;
    }

    /// The substeps a second at which a body can follow its drag and its bobbing.
    #[inline(never)]
    pub(crate) fn rate<N: Number, const D: usize, const KINDS: u32>(
        &self,
        body: &ActiveBody<N, D, KINDS>,
    ) -> f32 {
        let (immersed, mut rate, mut waterplane) = (Immersed::new(body, self), N::Real::ZERO, N::Real::ZERO);
        immersed.each_facet(|_, facet| {
            rate = rate.at_least(immersed.drag(facet).1 / facet.mass);
            waterplane = waterplane - facet.axis.inner(immersed.around.up) * facet.area * facet.wetness;
        });
        let Immersed { around, band, .. } = immersed;
        let stiffness = if let Outside::Closed(_) = immersed.outside {
            waterplane.magnitude() * around.water * around.gravity
        } else {
            // It may reach the surface within this step.
            let (nodes, units) = (&body.arrays.nodes, body.units);
            let is_near = nodes.position.iter().zip(&*nodes.velocity).any(|(position, velocity)| {
                let rise = (Vector::<N, D>::head(velocity).to_real(units.speed) + body.frame_velocity)
                    .inner(around.up);
                let step = N::Real::of(body.clock.step);
                let reach = band + (rise.magnitude() + around.gravity * step) * step;
                around.depth(Vector::<N, D>::head(position).to_real(units.length)).magnitude() < reach
            });
            if is_near { immersed.lift() / (band + band) } else { Real::ZERO }
        };
        let bobbing = (stiffness / Real::of(body.state.timing.mass)).root();
        (rate * Real::of(1.5)).at_least(bobbing + bobbing).value() as f32
    }
}
