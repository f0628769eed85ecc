//! The real material beside the springs before and after the fit, a row for each load.

use glam::DVec3;

use super::Change;
use super::report::percent;
use crate::geometry::Surface;
use crate::picture::{Figure, Frame, Interior, Paint, SectionPlane};
use crate::setup::Body;
use crate::statics::field::{Field, largest, plus};
use crate::statics::{Space, painted_skin};

/// The reference's largest displacement is drawn as this share of the body's size.
const SWING: f64 = 0.15;
/// A surface with more facets than this is drawn without its edges.
const MAX_OUTLINED_FACETS: usize = 1000;

/// The displacements under one load.
#[derive(Clone, Debug)]
pub(super) struct Comparison {
    pub(super) name: &'static str,
    pub(super) reference: Field,
    pub(super) springs: Change<Field>,
    pub(super) error: Change<f64>,
}

/// The body at rest.
pub(super) fn at_rest(body: &Body) -> Frame {
    let skin = painted_skin(&body.mesh);
    let surface = Surface { vertices: skin.points(&body.mesh.nodes), facets: skin.facets };
    Frame { figures: vec![Figure::new(surface, Paint::Palette(0))], ..Frame::new(body.mesh.dimension) }
}

impl Comparison {
    pub(super) fn panels(&self, body: &Body, plane: Option<SectionPlane>) -> [Frame; 3] {
        let before = percent(self.error.before);
        let after = percent(self.error.after);
        [
            self.panel(body, plane, &self.reference, format!("{}: the material", self.name)),
            self.panel(body, plane, &self.springs.before, format!("springs before: {before} off")),
            self.panel(body, plane, &self.springs.after, format!("springs after: {after} off")),
        ]
    }

    fn panel(
        &self,
        body: &Body,
        plane: Option<SectionPlane>,
        displacement: &[DVec3],
        caption: String,
    ) -> Frame {
        let mesh = &body.mesh;
        let skin = painted_skin(mesh);
        let reach = largest(&self.reference);
        let places = plus(&mesh.nodes, SWING * Space::linear(mesh).size() / reach, displacement);
        let miss = plus(displacement, -1.0, &self.reference);
        let errors =
            skin.vertices.iter().map(|vertex| 100.0 * vertex.sample(&miss).length() / reach).collect();
        let vertices = skin.points(&places);
        let outlined = skin.facets.len() <= MAX_OUTLINED_FACETS;
        let figure = Figure::new(Surface { vertices, facets: skin.facets }, Paint::PerVertex(errors));
        let mut frame = Frame {
            figures: vec![if outlined { figure.with_edges() } else { figure }],
            caption,
            scale_label: "error (% of the largest displacement)".to_owned(),
            ..Frame::new(mesh.dimension)
        };
        if let Some(plane) = plane {
            let errors: Vec<_> = miss.iter().map(|miss| 100.0 * miss.length() / reach).collect();
            let interior = Interior {
                positions: &places,
                rest: &mesh.nodes,
                tetrahedra: &mesh.simplices,
                values: Some(&errors),
                parts: body.parts.iter().map(|part| &part.region).collect(),
                colour: 0,
            };
            frame.figures = plane.cut(&frame.figures[0], Some(&interior)).collect();
            plane.label(&mut frame);
        }
        frame
    }
}
