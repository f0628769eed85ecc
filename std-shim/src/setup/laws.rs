//! The materials of a body and of its parts, with what the scene leaves out filled in.

use pliant_core::define::{Law, MaterialDef, Relaxation};
use pliant_core::kernels::Behaviour;

use crate::Result;
use crate::meshing::Material;
use crate::scene::{BodySpec, MaterialSpec};

/// Published coefficients are nearly all for materials that keep their volume.
pub(crate) const POISSON_OF_COEFFICIENTS: f64 = 0.49;

/// What a body's materials do beyond a small, elastic strain. [`Material::law`] is a place in this list.
#[derive(Clone, Debug)]
pub(crate) struct Laws {
    /// Each with the moduli that were written beside it.
    all: Vec<MaterialDef>,
    /// The same for statics. Empty if all are plain.
    behaviours: Vec<Behaviour>,
    is_plane_strain: bool,
}

impl Laws {
    /// Also returns the body's own material, and then each part's.
    pub(super) fn new(spec: &BodySpec, default: Material) -> Result<(Self, Vec<Material>)> {
        let mut laws =
            Self { all: Vec::new(), behaviours: Vec::new(), is_plane_strain: spec.is_plane_strain };
        let mut materials = Vec::new();
        let parts = spec.parts.iter().map(|part| (&part.material, &part.region.place));
        for (written, place) in [(&spec.material, &spec.place)].into_iter().chain(parts) {
            let def = complete(written, spec, default);
            if !def.is_plain() {
                def.check().map_err(|error| place.error(error.to_string(), "correct the material"))?;
            }
            let density = written.density.or(spec.material.density).unwrap_or(default.density);
            materials.push(Material { young: def.young, poisson: def.poisson, density, law: laws.add(def) });
        }
        if !laws.are_plain() {
            let behaviour = |def| Behaviour::general(def, spec.shape.dimension, spec.is_plane_strain);
            let behaviours = laws.all.iter().map(behaviour).collect::<pliant_core::Result<_>>();
            laws.behaviours =
                behaviours.map_err(|error| spec.place.error(error.to_string(), "correct the material"))?;
        }
        Ok((laws, materials))
    }

    /// The same body, all of one material whose place is 0.
    pub(crate) fn replaced_by(&self, def: MaterialDef, dimension: usize) -> Result<Self> {
        let behaviour = Behaviour::general(&def, dimension, self.is_plane_strain);
        let behaviour = behaviour.map_err(|error| crate::Error::failed(error.to_string()))?;
        Ok(Self { all: vec![def], behaviours: vec![behaviour], ..self.clone() })
    }

    /// Plain materials share a place.
    fn add(&mut self, def: MaterialDef) -> usize {
        let known = self.all.iter().position(|other| *other == def || other.is_plain() && def.is_plain());
        known.unwrap_or_else(|| {
            self.all.push(def);
            self.all.len() - 1
        })
    }

    /// Whether each has the default law, and no fibres, relaxation or yield.
    pub(crate) fn are_plain(&self) -> bool {
        self.all.iter().all(MaterialDef::is_plain)
    }

    /// Whether any relaxes or yields.
    pub(crate) fn have_history(&self) -> bool {
        self.all.iter().any(MaterialDef::has_history)
    }

    /// Whether any has fibres, or a law other than the default.
    pub(crate) fn are_hyperelastic(&self) -> bool {
        self.all.iter().any(|def| def.law != Law::DEFAULT || def.fibres.is_some())
    }

    /// Takes relaxation and yield out of each.
    pub(super) fn make_elastic(&mut self) {
        for def in &mut self.all {
            def.relaxation = Relaxation::NONE;
            def.yield_strain = f64::INFINITY;
        }
        if self.are_plain() {
            self.behaviours.clear();
        }
    }

    /// Whether any yields.
    pub(crate) fn can_yield(&self) -> bool {
        self.all.iter().any(|def| def.yield_strain.is_finite())
    }

    pub(crate) fn is_plane_strain(&self) -> bool {
        self.is_plane_strain
    }

    /// The material of an element. One that straddles parts has moduli of its own.
    pub(crate) fn define(&self, material: &Material, fill: f64) -> MaterialDef {
        let mut def = self.all[material.law].with_moduli(material.young, material.poisson);
        def.fill = fill;
        def
    }

    pub(crate) fn relaxation(&self, material: &Material) -> Relaxation {
        self.all[material.law].relaxation
    }

    /// `None` if all [are plain](Self::are_plain).
    pub(crate) fn behaviour(&self, material: &Material) -> Option<&Behaviour> {
        self.behaviours.get(material.law)
    }
}

/// Takes each value that is not `written` from the body, or else from `default`. A named material is whole, and
/// takes nothing from the body.
fn complete(written: &MaterialSpec, spec: &BodySpec, default: Material) -> MaterialDef {
    let body = if written.named.is_some() { written } else { &spec.material };
    let source = if written.has_modulus() { written } else { body };
    let is_rubbery = written.has_coefficients() || body.has_coefficients();
    let usual = if is_rubbery { POISSON_OF_COEFFICIENTS } else { default.poisson };
    let poisson = written.poisson.or(body.poisson).unwrap_or(usual);
    let mut def = MaterialDef::new(source.young.unwrap_or(default.young), poisson);
    if spec.model.is_continuum() {
        def = source.law.filter(|_| source.young.is_none()).map_or(def, |law| def.with_law(law));
        def.law = written.law.or(body.law).unwrap_or(def.law);
        def.fibres = written.fibres.or(body.fibres);
        def.relaxation = written.relaxation.or(body.relaxation).unwrap_or(Relaxation::NONE);
        def.yield_strain = written.yield_strain.or(body.yield_strain).unwrap_or(f64::INFINITY);
    }
    def
}
