//! What is allowed in a scene, but unlikely to do what its author wants.

use std::cell::OnceCell;

use glam::DVec3;
use pliant_core::define::JointSide;

use super::body::poisson_of_springs;
use super::region::Region;
use super::{Body, Collider, ColliderShape};
use crate::scene::{BodySpec, ColliderSpec};
use crate::{Result, Scene};

pub(crate) const MEAN_OF_AXES: &str =
    "only calibration fits a `young` for each axis; everything else uses their mean";
/// How far a Poisson's ratio may be from that of springs.
const POISSON_MARGIN: f64 = 0.1;
/// Softer springs than this, in Pa, get a warning if they yield: no guard then keeps them from turning inside out.
const SOFTEST_SPRINGS: f64 = 1e4;
/// How deep in something a body may start, as a fraction of its longest side.
const OVERLAP_MARGIN: f64 = 1e-3;

pub(super) fn about_material(spec: &BodySpec, warnings: &mut Vec<String>) {
    let materials = || spec.parts.iter().map(|part| part.material).chain([spec.material]);
    let mut warn =
        |message: String| warnings.push(spec.place.warning(format!("body `{}`: {message}", spec.name)));
    if materials().any(|material| material.young_per_axis.is_some()) {
        warn(MEAN_OF_AXES.to_owned());
    }
    if spec.model.is_continuum() || spec.model.is_thin() {
        return;
    }
    let own = poisson_of_springs(spec);
    let mut ratios = materials().filter_map(|material| material.poisson);
    if let Some(asked) = ratios.find(|asked| (asked - own).abs() > POISSON_MARGIN) {
        warn(format!(
            "springs have a Poisson's ratio of their own, {own:.2}, and cannot give {asked}; \
             that takes a model of volumes, `fem` or `voxels`"
        ));
    }
    let mut moduli = materials().filter_map(|material| material.young);
    if let Some(young) = moduli
        .find(|&young| young < SOFTEST_SPRINGS && spec.gas.is_none() && spec.material.yield_strain.is_some())
    {
        warn(format!(
            "springs of {young} Pa that yield may be too soft to hold their shape, and may fold; \
             under about 10 kPa, leave `yield_strain` out"
        ));
    }
}

pub(super) fn about_overlap<'a>(
    spec: &ColliderSpec,
    collider: &Collider,
    bodies: impl Iterator<Item = &'a Body>,
    warnings: &mut Vec<String>,
) -> Result<()> {
    // A mesh has no inside, and may well hold a body.
    if let ColliderShape::Mesh(_) = collider.shape {
        return Ok(());
    }
    let inside = Region::of_shape(&spec.shape, warnings)?;
    for body in bodies {
        let warning = overlap(body, |vertex| inside.depth(vertex), ("collider", &spec.name));
        warnings.extend(warning.map(|warning| spec.place.warning(warning)));
    }
    Ok(())
}

/// Warns of each body whose collision mesh starts in that of an earlier one, or around a part of it.
pub(super) fn about_overlapping_bodies(scene: &Scene, bodies: &[Body], warnings: &mut Vec<String>) {
    let bounds: Vec<_> = bodies.iter().map(Body::bounds).collect();
    let hulls = vec![OnceCell::new(); bodies.len()];
    let inside = |inner: usize, outer: usize| {
        let Body { mesh, solid: Some(_), .. } = &bodies[outer] else { return None };
        let hull = hulls[outer].get_or_init(|| mesh.hull_solid()).as_ref()?;
        let depth = |at| if hull.contains(at, 0.0) { hull.closest_point(at).distance(at) } else { 0.0 };
        overlap(&bodies[inner], depth, ("body", &bodies[outer].name))
    };
    for (index, spec) in scene.bodies.iter().enumerate() {
        let mut near = (0..index).filter(|&other| {
            bounds[other].gap_squared(&bounds[index]) == 0.0
                && scene.may_touch([other, index].map(JointSide::Body))
        });
        let warning = near.find_map(|other| inside(index, other).or_else(|| inside(other, index)));
        warnings.extend(warning.map(|warning| spec.place.warning(warning)));
    }
}

/// What to say of a body whose hull starts at some `depth` in another thing.
fn overlap(body: &Body, depth: impl Fn(DVec3) -> f64, (kind, name): (&str, &str)) -> Option<String> {
    let hull = body.mesh.hull.vertices.iter().map(|vertex| vertex.sample(body.laid_out()));
    let depth = hull.map(depth).fold(0.0, f64::max);
    (depth > OVERLAP_MARGIN * body.bounds().size().max_element()).then(|| {
        let own = &body.name;
        format!("body `{own}` starts {depth:.2e} m inside {kind} `{name}`, which will push it out; move them apart")
    })
}

impl Scene {
    /// Whether no joint lets these two pass through each other.
    pub(super) fn may_touch(&self, sides: [JointSide; 2]) -> bool {
        self.joints.iter().all(|joint| joint.collide || !sides.iter().all(|side| joint.sides.contains(side)))
    }
}

pub(super) fn about_wind(scene: &Scene) -> Option<String> {
    let is_idle = scene.fluids.wind != [0.0; 3] && scene.fluids.air_density == 0.0;
    is_idle.then(|| "the wind has no effect in a vacuum; add `air_density = 1.2`".to_owned())
}
