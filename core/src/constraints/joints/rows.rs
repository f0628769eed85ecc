//! A joint's rows in the solvers of an island.
//!
//! They are treated as pairs are. A row is in the implicit solve if either side is a member of that, and its other side
//! then takes the force between the updates of the multipliers. Any other row is left to the sweeps.

use super::definition::{JointSide, TETHER};
use super::{OpenJoint, RowState, Tie, cluster_size};
use crate::collision::surfaces::ContactWorld;
use crate::collision::surfaces::kernels::{narrow, widen};
use crate::collision::surfaces::rigid_body::RigidBody;
use crate::collision::surfaces::sweeps::ContactPoint;
use crate::dynamics::implicit::places::on_cluster;
use crate::geometry::cluster::{Cluster, Grip};
use crate::geometry::{Anchor, V3, unit};
use crate::number::{Real, Vector};
use crate::rows::law::Space;
use crate::rows::{End, NONE, Owner, Problem, Row, RowLinks, Source, for_side};
use crate::storage::room;

/// Parts of a joint's size by which a row may be wrong in a substep: with a side that answers only roughly, and with one
/// whose place is in `f32`.
const SLACK: f32 = 2e-5;
const ROUNDING: f32 = 1e-6;
/// A force beyond any that a row has.
const UNBOUNDED: f32 = 1e18;

/// How a row holds one side.
#[derive(Clone, Copy)]
enum Hold<'k> {
    World,
    Embedded(Anchor),
    Cluster(Cluster<'k>, Grip),
    Collider(Grip),
}

/// A side that no solve moves.
enum Loose<'k, R> {
    Nothing,
    Nodes(&'k mut [ContactPoint<R>]),
    Collider(&'k mut RigidBody),
}

impl<R: Real> Loose<'_, R> {
    fn velocity(&self, hold: Hold) -> Space<R> {
        match (self, hold) {
            (Self::Nodes(points), Hold::Embedded(anchor)) => {
                let parts = anchor.weighted::<R>().into_iter();
                parts.fold(Vector::ZERO, |sum, (node, weight)| sum + Vector(points[node].velocity) * weight)
            }
            (Self::Nodes(points), Hold::Cluster(cluster, grip)) => {
                cluster.velocity(grip, &|node| Vector(points[node].velocity))
            }
            (Self::Collider(own), Hold::Collider(grip)) => widen(grip.velocity([own.velocity, own.spin])),
            _ => Vector::ZERO,
        }
    }

    /// What a unit impulse along a unit `direction` adds to the velocity along that. Each node counts as that much
    /// lighter as it has a `load`.
    fn mobility(&self, hold: Hold, direction: V3, load: impl Fn(&ContactPoint<R>, f32) -> f32) -> f32 {
        let mut sum = 0.0;
        match (self, hold) {
            (Self::Nodes(points), Hold::Embedded(anchor)) => {
                for (node, weight) in anchor.weighted::<f32>() {
                    sum += weight.abs()
                        * load(&points[node], weight.abs())
                        * points[node].mobility.value() as f32;
                }
            }
            (Self::Nodes(points), Hold::Cluster(cluster, grip)) => {
                cluster.share_out(grip, direction, &mut |node, own| {
                    sum += own.inner(own) * points[node].mobility.value() as f32
                });
            }
            (Self::Collider(own), Hold::Collider(grip)) => {
                sum = grip.velocity(own.answer(grip.wrench(direction))).inner(direction)
            }
            _ => {}
        }
        sum
    }

    fn kick(&mut self, hold: Hold, impulse: V3) {
        match (self, hold) {
            (Self::Nodes(points), Hold::Embedded(anchor)) => {
                anchor
                    .weighted::<R>()
                    .into_iter()
                    .for_each(|(node, weight)| points[node].kick(widen(impulse) * weight));
            }
            (Self::Nodes(points), Hold::Cluster(cluster, grip)) => {
                cluster.share_out(grip, impulse, &mut |node, own| points[node].kick(widen(own)));
            }
            (Self::Collider(own), Hold::Collider(grip)) => own.take(grip.wrench(impulse)),
            _ => {}
        }
    }
}

/// One row of a joint, with how it holds each side.
struct JointRow<'k> {
    state: &'k mut RowState,
    holds: [Hold<'k>; 2],
    /// The most force along its normal: either way, and for a tether, which has none across that, `None`.
    along: Option<f32>,
}

/// The sides of a joint in a contact world.
struct Sides<'w, 'a> {
    contacts: &'w mut ContactWorld<'a>,
    proxies: [Option<usize>; 2],
}

impl Sides<'_, '_> {
    fn loose<R: Real>(&mut self, side: usize) -> Loose<'_, R> {
        match self.proxies[side].map(|proxy| (proxy, proxy.checked_sub(self.contacts.first_collider()))) {
            Some((proxy, None)) => Loose::Nodes(self.contacts.points_of(proxy)),
            Some((_, Some(collider))) => Loose::Collider(&mut self.contacts.rigid_bodies[collider]),
            None => Loose::Nothing,
        }
    }

    /// Of a row's first side less that of its second, as far as they are `chosen`.
    fn velocity<R: Real>(&mut self, row: &JointRow, chosen: [bool; 2]) -> Space<R> {
        let sides = (0..2).filter(|&side| chosen[side]);
        sides.fold(Vector::ZERO, |sum, side| sum + for_side(side, self.loose(side).velocity(row.holds[side])))
    }

    /// Gives the `chosen` sides what they still lack of a row's whole `impulse`.
    fn give<R: Real>(&mut self, row: &mut JointRow, chosen: [bool; 2], impulse: V3) {
        let change = impulse - core::mem::replace(&mut row.state.given, impulse);
        for side in (0..2).filter(|&side| chosen[side]) {
            self.loose::<R>(side).kick(row.holds[side], for_side(side, change));
        }
    }
}

/// Which sides of a row are no members.
fn loose_sides(links: &RowLinks) -> [bool; 2] {
    links.ends.map(|end| end.member == NONE)
}

impl OpenJoint<'_> {
    /// Visits its rows.
    fn each_row<'a>(
        &mut self,
        contacts: &mut ContactWorld<'a>,
        visit: &mut dyn FnMut(&mut JointRow, &mut Sides<'_, 'a>),
    ) {
        let (turns, proxies) =
            (self.state.turns(contacts.is_flat()), self.state.proxies(contacts.first_collider()));
        let (settings, lever) = (self.state.settings, self.state.size as f32);
        let count =
            |side: usize| proxies[side].map_or(0, |proxy| contacts.proxies[proxy].points.count as usize);
        let clusters = [0, 1].map(|side| Cluster::of(self.clusters[side], count(side)));
        let on_frame = |side: usize, grip: Grip| match settings.sides()[side] {
            JointSide::Collider(_) => Hold::Collider(grip),
            _ => clusters[side].map_or(Hold::World, |cluster| Hold::Cluster(cluster, grip)),
        };
        let sides = &mut Sides { contacts, proxies };
        for Tie { ends, row } in self.ties.iter_mut() {
            let hold = |side: usize| match ends[side] {
                end if end.is_embedded != 0 => Hold::Embedded(end.anchor),
                end => on_frame(side, Grip::Point(end.arm)),
            };
            visit(
                &mut JointRow {
                    state: row,
                    holds: [hold(0), hold(1)],
                    along: (settings.kind != TETHER).then_some(0.0),
                },
                sides,
            );
        }
        if turns {
            let (holds, most) =
                ([0, 1].map(|side| on_frame(side, Grip::Turn(lever))), settings.max_torque as f32 / lever);
            visit(
                &mut JointRow { state: &mut self.state.turn, holds, along: Some(most.at_most(UNBOUNDED)) },
                sides,
            );
        }
    }

    /// Makes the nodes that it holds hand over their velocities.
    pub(crate) fn enlist(&mut self, contacts: &mut ContactWorld) {
        self.each_row(contacts, &mut |row, Sides { contacts, proxies }| {
            for (hold, proxy) in
                row.holds.iter().zip(*proxies).filter_map(|(hold, proxy)| Some((hold, proxy?)))
            {
                match hold {
                    Hold::Embedded(anchor) => {
                        anchor.raw().0.into_iter().for_each(|node| contacts.activate(proxy, node))
                    }
                    Hold::Cluster(cluster, _) => {
                        cluster.nodes().for_each(|own| contacts.activate(proxy, own.node))
                    }
                    _ => {}
                }
            }
        });
    }

    /// Corrects the impulses of the rows that no implicit solve has, by one step of Gauss-Seidel each.
    pub(crate) fn sweep<R: Real>(&mut self, contacts: &mut ContactWorld, time: f32) {
        self.each_row(contacts, &mut |row, sides| {
            let RowState { normal, is_implicit: 0, .. } = *row.state else { return };
            let ways = [(normal != V3::ZERO).then_some(true), row.along.map(|_| false)];
            for is_along in ways.into_iter().flatten() {
                let RowState { target, compliance, given, .. } = *row.state;
                let lack = target - narrow(sides.velocity::<R>(row, [true; 2])) - given * (compliance / time);
                let across = lack - normal * normal.inner(lack);
                // A body that has gone non-finite must not take the other side with it.
                let Some(direction) =
                    if is_along { Some(normal) } else { unit(across) }.filter(|_| lack.extent() < 1e9)
                else {
                    continue;
                };
                let mobility = (0..2)
                    .map(|side| sides.loose::<R>(side).mobility(row.holds[side], direction, |_, own| own));
                let mobility = (mobility.sum::<f32>() + compliance / time).at_least(1e-20);
                let (mut change, had) = (lack.inner(direction) / mobility, given.inner(normal));
                if is_along {
                    let (least, most) =
                        row.along.map_or((0.0, UNBOUNDED), |most| (-most * time, most * time));
                    change = (had + change).at_most(most).at_least(least) - had;
                }
                sides.give::<R>(row, [true; 2], given + direction * change);
            }
            row.state.force = row.state.given * (1.0 / time);
        });
    }

    /// Adds its rows to a problem for a substep of `time`, if either side is a member of that.
    pub(crate) fn list<R: Real>(&mut self, contacts: &mut ContactWorld, problem: &mut Problem<R>, time: f32) {
        let proxies = self.state.proxies(contacts.first_collider());
        let owner =
            |proxy: usize| if proxy < contacts.first_collider() { Owner::Body } else { Owner::Collider };
        let members =
            proxies.map(|proxy| proxy.map_or(NONE, |proxy| problem.find(owner(proxy), proxy as u32)));
        if members == [NONE; 2] {
            return;
        }
        let loose = [0, 1].map(|side| members[side] == NONE && proxies[side].is_some());
        let has_collider = proxies.iter().flatten().any(|&proxy| owner(proxy) == Owner::Collider);
        let part = if loose.contains(&true) {
            SLACK
        } else if has_collider || size_of::<R>() < 8 {
            ROUNDING
        } else {
            0.0
        };
        let (slack, count) = (self.state.size as f32 * part / time, self.ties.len() as f32);
        let start = room(self.state.ties, size_of::<Tie>());
        let starts = [start, start + cluster_size(self.state.clusters[0])];
        let blocks =
            [0, 1].map(|side| self.state.block.part(starts[side] as usize, self.clusters[side].len()));
        self.weigh_loose_sides::<R>(contacts, loose);
        self.each_row(contacts, &mut |own, sides| {
            let RowState { normal, target, compliance, force, .. } = *own.state;
            own.state.is_implicit = u32::from(problem.room() > 0 && target.extent() < 1e9);
            if own.state.is_implicit == 0 {
                return;
            }
            let mut row = match own.along {
                Some(most) => Row::joint(widen(normal), R::of_f32(most), widen(target), widen(force)),
                None => Row::contact(widen(normal), R::ZERO, widen(target), widen(force)),
            };
            row.compliance = R::of_f32(compliance);
            row.slack = R::of_f32(slack);
            row.add_velocity(sides.velocity(own, loose));
            let ends = [0, 1].map(|side| match own.holds[side] {
                Hold::Embedded(anchor) => End::on(members[side], anchor),
                Hold::Cluster(_, grip) => End::on(members[side], on_cluster(blocks[side], grip)),
                Hold::Collider(_) | Hold::World => End::rigid(members[side]),
            });
            for (side, hold) in own.holds.into_iter().enumerate() {
                match hold {
                    Hold::Collider(Grip::Point(arm)) => row.set_arm(side, widen(arm)),
                    Hold::Collider(Grip::Turn(lever)) | Hold::Cluster(_, Grip::Turn(lever)) => {
                        row.lever = R::of_f32(lever)
                    }
                    _ => {}
                }
                // The sum over three axes bounds the mobility along any direction, and all ties may share one frame.
                let (side, axes) = (sides.loose::<R>(side), (0..3).filter(|_| loose[side]));
                let along = |axis| {
                    side.mobility(
                        hold,
                        V3::from_fn(|other| f32::from(u8::from(other == axis))),
                        |point, _| point.load.value() as f32,
                    )
                };
                let bound = axes.map(along).sum::<f32>()
                    * if matches!(hold, Hold::Embedded(_)) { 1.0 / 3.0 } else { count };
                row.loose_mobility = row.loose_mobility + R::of_f32(bound * time);
            }
            problem.add_row(row, ends, (Source::Joint, 0));
        });
    }

    /// Sets the load of each node of its `loose` sides to the sum of its weights in the ties.
    fn weigh_loose_sides<R: Real>(&mut self, contacts: &mut ContactWorld, loose: [bool; 2]) {
        for adds in [false, true] {
            self.each_row(contacts, &mut |row, sides| {
                for side in (0..2).filter(|&side| loose[side]) {
                    if let (Loose::<R>::Nodes(points), Hold::Embedded(anchor)) =
                        (sides.loose(side), row.holds[side])
                    {
                        for (node, weight) in anchor.weighted::<R>() {
                            points[node].load =
                                if adds { points[node].load + weight.magnitude() } else { R::ZERO };
                        }
                    }
                }
            });
        }
    }

    /// Takes the forces of its rows, which are the next of `rows`, and does its part of an exchange with them.
    pub(crate) fn exchange<R: Real>(
        &mut self,
        contacts: &mut ContactWorld,
        rows: &mut dyn Iterator<Item = (&mut Row<R>, &RowLinks)>,
        (exchange, time): (Exchange, f32),
    ) {
        self.each_row(contacts, &mut |own, sides| {
            let Some((row, links)) = (own.state.is_implicit != 0).then(|| rows.next()).flatten() else {
                return;
            };
            let force = Some(narrow(Vector(row.force)))
                .filter(|force| force.extent() < UNBOUNDED)
                .unwrap_or(V3::ZERO);
            match exchange {
                Exchange::Forget => row.add_velocity(-sides.velocity(own, loose_sides(links))),
                Exchange::Give => {
                    own.state.force = force;
                    sides.give::<R>(own, loose_sides(links), force * time);
                }
                Exchange::Recall => row.add_velocity(sides.velocity(own, loose_sides(links))),
                Exchange::Report => {
                    for side in (0..2).filter(|&side| links.ends[side].member != NONE) {
                        if let collider @ Loose::<R>::Collider(_) = &mut sides.loose(side) {
                            collider.kick(own.holds[side], for_side(side, force * time));
                        }
                    }
                }
            }
        });
    }
}

/// The stages in which the sides that are no members take the rows' forces. All rows go through one before the next.
#[derive(Clone, Copy)]
pub(crate) enum Exchange {
    /// Takes their velocities out of the rows'.
    Forget,
    Give,
    /// Puts their new ones in.
    Recall,
    /// After the last solve: lets colliders that are members add the forces up.
    Report,
}
