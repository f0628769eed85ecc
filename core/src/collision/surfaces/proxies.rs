//! Telling the contact world, at the start of each step, what its proxies are now.

use zerocopy::IntoBytes;

use super::kernels::WorldScenery;
use super::rigid_body::RigidBody;
use super::{BroadProxy, ContactWorld, FREE, MESH, NO_ISLAND, PLANE, SOLID, Slice};
use crate::collision::collider::ColliderState;
use crate::dynamics::state::CONTAINED;
use crate::format::File;
use crate::storage::digest;

impl ContactWorld<'_> {
    /// Returns the number of bodies whose collision meshes find no room.
    pub(crate) fn update_proxies(&mut self, scenery: &WorldScenery) -> u32 {
        let WorldScenery { bodies, colliders, kernels, .. } = *scenery;
        self.proxies.iter_mut().for_each(BroadProxy::clear);
        let (mut points, mut facets, mut left_out) = (Slice::default(), Slice::default(), 0);
        for handle in bodies.table.handles() {
            let Some(body) = bodies.table.get(handle).ok().filter(|body| !body.is(CONTAINED)) else {
                continue;
            };
            let mut proxy = self.proxies[handle.index()];
            let Some(mesh) = kernels.describe_body(bodies, body, &mut proxy) else { continue };
            let own = [points.then(mesh.points), facets.then(mesh.facets)];
            if !self.holds(own[0], own[1]) {
                left_out += 1;
                continue;
            }
            [points, facets] = own;
            let (name, revision) = (handle.to_bits(), [mesh.revision, body.model, body.index]);
            let parts = [name.as_bytes(), revision.as_bytes(), own.as_bytes()];
            let identity = parts.iter().fold(0, |sum, part| digest(Some(sum), part)) | 1;
            self.proxies[handle.index()] = BroadProxy { points, facets, identity, ..proxy };
        }
        let first = self.first_collider();
        for handle in colliders.handles() {
            let Ok(collider) = colliders.get(handle) else { continue };
            let proxy = &mut self.proxies[first + handle.index()];
            let rigid_body = &mut self.rigid_bodies[handle.index()];
            *rigid_body = kernels.rigid_body(collider, &collider.position);
            proxy.identity = digest(None, handle.to_bits().as_bytes()) | 1;
            describe_collider(proxy, collider, rigid_body, (&bodies.models, self.flat));
        }
        left_out
    }

    /// Builds the box trees that are out of date, of the bodies that are in islands.
    pub(crate) fn build_trees(&mut self, scenery: &WorldScenery) {
        for index in 0..self.first_collider() {
            let proxy = &self.proxies[index];
            if proxy.island != NO_ISLAND
                && proxy.built != proxy.identity
                && let Some(body) = scenery.bodies.table.record_at(index as u32)
            {
                scenery.kernels.describe_mesh(scenery.bodies, body, self.hull(index));
                self.build(index);
            }
        }
    }
}

fn describe_collider(
    proxy: &mut BroadProxy,
    collider: &ColliderState,
    rigid_body: &RigidBody,
    (models, flat): (&[File], bool),
) {
    let (role, reach) = if collider.geometry.is_plane() {
        // A plane has no size; a turning one is taken to matter within a metre of its position.
        (PLANE, 1.0)
    } else if collider.geometry.is_mesh() {
        (MESH, collider.mesh(models).unwrap_or_default().reach())
    } else {
        (if rigid_body.is_free() { FREE } else { SOLID }, rigid_body.reach())
    };
    *proxy = BroadProxy {
        role,
        reach,
        place: collider.position,
        own_bounds: rigid_body.local_bounds(),
        root_friction: collider.root_friction as f32,
        restitution: collider.restitution as f32,
        spacing: rigid_body.girth(flat),
        escape: rigid_body.girth(flat),
        speed: rigid_body.speed(reach),
        ..*proxy
    };
}
