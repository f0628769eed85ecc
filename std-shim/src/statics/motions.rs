//! Motions that nothing resists: the rigid ones that the pins leave to each piece, and mechanisms.
//!
//! They are kept orthonormal in the mass matrix. A load *drives* a motion z if z·f ≠ 0, and then there is no
//! equilibrium. Otherwise the answer is the one that has no part along z.

use glam::{BVec3, DMat3, DVec3};

use super::dense::{eigenpairs, outer};
use super::field::{Field, add_scaled, dot, largest, scaled};
use super::space::Space;

/// A load counts as balanced up to this fraction of its size.
const BALANCE: f64 = 1e-6;

#[derive(Clone, Default)]
pub(super) struct FreeMotions {
    /// A group for each piece that can move rigidly, then one for the mechanisms.
    groups: Vec<Group>,
    /// A node and an axis for each rigid motion, which together would stop them all.
    pub(super) ties: Vec<(u32, usize)>,
}

/// Motions of one set of nodes.
#[derive(Clone)]
struct Group {
    nodes: Vec<u32>,
    /// The axes along which the piece can translate. It is `None` for mechanisms.
    translations: Option<BVec3>,
    /// Each motion's velocity and momentum at `nodes`.
    motions: Vec<(Field, Field)>,
}

impl FreeMotions {
    pub(super) fn rigid(space: &Space, positions: &[DVec3], pieces: &[Vec<u32>], free: &[BVec3]) -> Self {
        let candidates: Vec<Vec<Field>> =
            pieces.iter().map(|piece| rigid_motions(piece, positions, free)).collect();
        // Pieces share no mass, so one product serves the k-th motion of them all.
        let momenta: Vec<Field> = (0..candidates.iter().map(Vec::len).max().unwrap_or(0))
            .map(|k| {
                let mut velocity = space.zeros();
                for (piece, motion) in
                    pieces.iter().zip(&candidates).filter_map(|(p, m)| Some((p, m.get(k)?)))
                {
                    piece.iter().zip(motion).for_each(|(&node, v)| velocity[node as usize] = *v);
                }
                space.momentum(&velocity)
            })
            .collect();
        let mut all = Self::default();
        for (piece, motions) in pieces.iter().zip(candidates).filter(|(_, motions)| !motions.is_empty()) {
            let translations =
                piece.iter().fold(BVec3::TRUE, |translations, &node| translations & free[node as usize]);
            let mut group =
                Group { nodes: piece.clone(), translations: Some(translations), motions: Vec::new() };
            for (velocity, momentum) in motions.into_iter().zip(&momenta) {
                group.push(velocity, piece.iter().map(|&node| momentum[node as usize]).collect());
            }
            all.ties.extend(group.ties());
            all.groups.push(group);
        }
        all
    }

    pub(super) fn set_mechanisms(&mut self, space: &Space, mechanisms: Vec<Field>) {
        self.groups.retain(|group| group.translations.is_some());
        let mut group =
            Group { nodes: (0..space.nodes.len() as u32).collect(), translations: None, motions: Vec::new() };
        for mut velocity in mechanisms {
            self.remove_from(&mut velocity);
            let momentum = space.momentum(&velocity);
            group.push(velocity, momentum);
        }
        self.groups.extend((!group.motions.is_empty()).then_some(group));
    }

    pub(super) fn count(&self) -> usize {
        self.groups.iter().map(|group| group.motions.len()).sum()
    }

    /// Takes the free motions out of a displacement.
    pub(super) fn remove_from(&self, displacement: &mut [DVec3]) {
        for group in &self.groups {
            group
                .motions
                .iter()
                .for_each(|(velocity, momentum)| group.deflate(displacement, momentum, velocity));
        }
    }

    /// Takes out of a load the part that would only accelerate the body.
    pub(super) fn balance(&self, load: &mut [DVec3]) {
        for group in &self.groups {
            group.motions.iter().for_each(|(velocity, momentum)| group.deflate(load, velocity, momentum));
        }
    }

    /// Describes a motion that the load drives, such as "it can move along the y axis".
    pub(super) fn driven(&self, space: &Space, load: &[DVec3], pieces: usize) -> Option<String> {
        let (group, acceleration) =
            self.groups.iter().find_map(|group| Some((group, group.acceleration(load)?)))?;
        let positions: Field = group.nodes.iter().map(|&node| space.nodes[node as usize]).collect();
        let formatter = Formatter { dimension: space.dimension, size: space.size() };
        let Some(translations) = group.translations else {
            let fastest =
                positions.iter().zip(&acceleration).max_by(|a, b| a.1.length().total_cmp(&b.1.length()))?;
            let (place, direction) = (formatter.point(*fastest.0), formatter.direction(*fastest.1));
            return Some(format!(
                "it is a mechanism: near {place} it can move along {direction} without any strain"
            ));
        };
        let subject = if pieces == 1 {
            "it".into()
        } else {
            format!("its piece around {}", formatter.point(mean(&positions)))
        };
        let forces = || group.nodes.iter().map(|&node| load[node as usize]);
        let push = DVec3::select(translations, forces().sum(), DVec3::ZERO);
        if push.length() > BALANCE * forces().map(DVec3::length).sum::<f64>() {
            return Some(format!("{subject} can move along {}", formatter.direction(push)));
        }
        let (spin, through) = screw_axis(&positions, &acceleration);
        Some(match space.dimension {
            2 => format!("{subject} can turn about {}", formatter.point(through)),
            _ => {
                format!(
                    "{subject} can turn about {} through {}",
                    formatter.direction(spin),
                    formatter.point(through)
                )
            }
        })
    }
}

impl Group {
    /// Adds a motion, unless it is a sum of the earlier ones.
    fn push(&mut self, mut velocity: Field, mut momentum: Field) {
        let before = dot(&velocity, &momentum);
        for (earlier, its_momentum) in self.motions.iter().chain(&self.motions) {
            let overlap = dot(&velocity, its_momentum);
            add_scaled(&mut velocity, -overlap, earlier);
            add_scaled(&mut momentum, -overlap, its_momentum);
        }
        let after = dot(&velocity, &momentum);
        if after > 1e-20 * before {
            self.motions
                .push((scaled(&velocity, after.sqrt().recip()), scaled(&momentum, after.sqrt().recip())));
        }
    }

    fn work(&self, field: &[DVec3], local: &[DVec3]) -> f64 {
        self.nodes.iter().zip(local).map(|(&node, vector)| field[node as usize].dot(*vector)).sum()
    }

    fn deflate(&self, field: &mut [DVec3], measure: &[DVec3], direction: &[DVec3]) {
        let amount = self.work(field, measure);
        self.nodes.iter().zip(direction).for_each(|(&node, vector)| field[node as usize] -= *vector * amount);
    }

    /// How the load would set these nodes moving, if it would.
    fn acceleration(&self, load: &[DVec3]) -> Option<Field> {
        let size: f64 = self.nodes.iter().map(|&node| load[node as usize].length()).sum();
        let mut acceleration = None;
        for (velocity, _) in &self.motions {
            let work = self.work(load, velocity);
            if work.abs() > BALANCE * size * largest(velocity) {
                let sum = acceleration.get_or_insert_with(|| vec![DVec3::ZERO; velocity.len()]);
                add_scaled(sum, work, velocity);
            }
        }
        acceleration
    }

    /// The pivots of Gaussian elimination on the motions, which lie as far apart as they can.
    fn ties(&self) -> Vec<(u32, usize)> {
        let mut rest: Vec<Field> = self.motions.iter().map(|(velocity, _)| velocity.clone()).collect();
        let mut ties = Vec::new();
        while let Some(motion) = rest.pop() {
            let reach = |place: &usize| motion[*place].abs().max_element();
            let place = (0..motion.len()).max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(0);
            let axis = motion[place].abs().max_position();
            for other in &mut rest {
                let ratio = other[place][axis] / motion[place][axis];
                add_scaled(other, -ratio, &motion);
            }
            ties.push((self.nodes[place], axis));
        }
        ties
    }
}

fn mean(points: &[DVec3]) -> DVec3 {
    points.iter().sum::<DVec3>() / points.len() as f64
}

/// The rigid motions of a piece that move no node along a held axis.
fn rigid_motions(piece: &[u32], positions: &[DVec3], free: &[BVec3]) -> Vec<Field> {
    let points: Field = piece.iter().map(|&node| positions[node as usize]).collect();
    let centre = mean(&points);
    let radius = points.iter().map(|point| point.distance(centre)).fold(f64::MIN_POSITIVE, f64::max);
    let arms =
        || points.iter().zip(piece).map(|(point, &node)| ((*point - centre) / radius, free[node as usize]));
    let mut gram = [[0.0; 6]; 6];
    for (arm, free) in arms() {
        for held in (0..3).filter(|&axis| !free.test(axis)).map(|axis| DVec3::AXES[axis]) {
            let row = [held.to_array(), arm.cross(held).to_array()];
            let row = row.as_flattened();
            (0..6).for_each(|i| (0..=i).for_each(|j| gram[i][j] += row[i] * row[j]));
        }
    }
    let pairs = eigenpairs(6, &|row, column| gram[row][column]);
    let threshold = 1e-13 * pairs.last().map_or(0.0, |pair| pair.0);
    let velocity = |twist: &[f64]| -> Field {
        let (translation, spin) = (DVec3::from_slice(twist), DVec3::from_slice(&twist[3..]));
        arms().map(|(arm, free)| DVec3::select(free, translation + spin.cross(arm), DVec3::ZERO)).collect()
    };
    let motions = pairs.iter().filter(|pair| pair.0 <= threshold).map(|pair| velocity(&pair.1));
    motions.filter(|motion| largest(motion) > 1e-6).collect()
}

/// The angular velocity of a rigid motion, and the point of its axis that is nearest to the middle.
fn screw_axis(positions: &[DVec3], velocities: &[DVec3]) -> (DVec3, DVec3) {
    let centre = mean(positions);
    let arms = || positions.iter().map(|position| *position - centre);
    // The factor just above one keeps the matrix of a straight row of nodes invertible.
    let inertia: DMat3 =
        arms().map(|r| DMat3::IDENTITY * (r.length_squared() * (1.0 + 1e-12)) - outer(r, r)).sum();
    let spin = inertia.inverse() * arms().zip(velocities).map(|(arm, v)| arm.cross(*v)).sum::<DVec3>();
    (spin, centre + spin.cross(mean(velocities)) / spin.length_squared())
}

/// Formats points and directions for messages, without their round-off.
pub(crate) struct Formatter {
    pub(crate) dimension: usize,
    /// The length beside which a coordinate may be negligible.
    pub(crate) size: f64,
}

impl Formatter {
    pub(crate) fn point(&self, point: DVec3) -> String {
        let decimals = (4.0 - self.size.log10().floor()).clamp(0.0, 15.0) as usize;
        let rounded = |x: &f64| (format!("{x:.decimals$}").parse().unwrap_or(*x) + 0.0).to_string();
        format!("({})", point.to_array()[..self.dimension].iter().map(rounded).collect::<Vec<_>>().join(", "))
    }

    fn direction(&self, vector: DVec3) -> String {
        let unit = vector.normalize_or_zero();
        match unit.abs().max_element() > 1.0 - 1e-6 {
            true => format!("the {} axis", ["x", "y", "z"][unit.abs().max_position()]),
            false => format!("the direction {}", Self { size: 10.0, ..*self }.point(unit)),
        }
    }
}
