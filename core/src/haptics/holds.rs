//! Contacts that hold a point of a body: the grip's, and those of instruments.

use super::contacts::{Contact, FRESH, HELD, MASKED, SURFACE};
use super::mask::Masks;
use super::row::ToolRow;
use super::state::OpenTool;
use super::touched::{POINT_STIFFNESS, Touched};
use super::{Space, UNLIMITED};
use crate::number::{Real, Scalar, Vector};

/// The part of its radius within which a ball is taken to touch.
const NEAR: f64 = 1.0 / 32.0;

impl<R: Real> Contact<'_, R> {
    pub(super) fn touches(&self) -> bool {
        self.key.kind == SURFACE
            && (self.row.is_loaded() || self.site.depth > -self.site.radius * R::of(NEAR))
    }

    /// Makes a contact of the surface one of that `kind`, which holds its point with the force that it has.
    pub(super) fn take_hold(&mut self, kind: u32, normal: Space<R>, strength: R) {
        // A dent that is just beginning is far softer than a pinch of tissue.
        let part = if self.key.facet == MASKED { R::HALF } else { R::of(POINT_STIFFNESS) };
        let compliance = self.row.compliance.at_most(self.site.give * part);
        let ToolRow { arm, force, .. } = *self.row;
        let stretch = (Vector(force) * -compliance).0;
        *self.row =
            ToolRow { arm, force, stretch, compliance, strength, ..ToolRow::contact(normal, R::ZERO) };

        (self.key.kind, self.key.revision) = (kind, FRESH);
    }

    /// Makes it a contact of the surface again, which keeps a ball that is in its dent from falling through.
    pub(super) fn let_go(&mut self) {
        self.key.kind = SURFACE;
        self.key.is_lost = u32::from(self.key.facet != MASKED);
        // Until the next step has found its normal, it has none, and so no force.
        *self.row = ToolRow::contact(Vector::ZERO, R::ZERO);
        (self.site.depth, self.site.ratio) = (self.site.radius, R::ONE);
    }
}

impl<N: Scalar, const D: usize> Touched<'_, N, D> {
    /// Starts the mask of a contact that stays with its point, and takes up what the last step did not see of that
    /// point's motion.
    pub(super) fn follow(&self, masks: &mut Masks, contact: &mut Contact<N::Real>) -> Option<()> {
        let (key, site) = (*contact.key, &*contact.site);
        let is_same = key.revision == self.view.surface.revision;
        if key.facet == MASKED {
            self.inner_mask(masks, &|node| self.rest(node) - Vector(site.rest), site.reach)?;
        } else {
            self.facet_mask(masks, key.facet, site.rest).filter(|()| is_same || key.revision == FRESH)?;
        }
        if is_same {
            let unseen = masks.blend(&|node| self.position(node)) - Vector(site.start) - Vector(site.travel);
            contact.row.stretch = (Vector(contact.row.stretch) - unseen).0;
        }
        Some(())
    }
}

impl<N: Scalar> OpenTool<'_, N> {
    /// After a step: the grip takes hold of a point, or lets go.
    pub(super) fn update_grip(&mut self) {
        match self.contacts.find(|key| key.kind == HELD) {
            Some(at) if self.state.gripping == 0 => self.contacts.at(at).let_go(),
            None if self.state.gripping != 0 => {
                let touching = self.contacts.iter_mut().filter(|own| own.touches());
                let first = touching
                    .reduce(|best, other| if other.row.rank() < best.row.rank() { other } else { best });
                first.into_iter().for_each(|mut own| own.take_hold(HELD, Vector::ZERO, Real::of(UNLIMITED)));
            }
            _ => {}
        }
    }
}
