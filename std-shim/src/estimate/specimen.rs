//! The body whose material is sought, as a continuum with a few unknowns: ln E of each of its materials, and
//! then ν of each.

use super::descent::Unknown;
use super::{Estimate, EstimateSettings, Finding, MAX_POISSON};
use crate::meshing::Material;
use crate::scene::{BodySpec, Element, ModelKind, Shape};
use crate::setup::{Body, Setup};
use crate::statics::{Solid, Solver, Space, Supports, explain};
use crate::{Error, Progress, Result, Scene};

/// The bounds on Young's modulus, in Pa.
const YOUNG_RANGE: [f64; 2] = [1e-3, 1e15];
const MIN_POISSON: f64 = -0.99;
/// Where the search starts if the scene gives no `young`, in Pa.
const FIRST_GUESS: f64 = 1e5;
const MAX_MATERIALS: usize = 32;

pub(super) struct Specimen {
    pub(super) setup: Setup,
    pub(super) index: usize,
    pub(super) element: Element,
    threads: usize,
    /// The parts' materials, and last the body's own, which is held fixed if only ratios can be found.
    pub(super) materials: Vec<Constituent>,
    pub(super) warnings: Vec<String>,
}

/// One material of the body.
pub(super) struct Constituent {
    /// The index of its part, or `None` for the body's own material.
    pub(super) part: Option<usize>,
    /// The scene's values, or those of the settings.
    pub(super) young: f64,
    pub(super) poisson: f64,
    pub(super) young_given: bool,
    pub(super) poisson_given: bool,
}

impl Scene {
    /// The index of the body of this name, or else of the only one.
    pub(super) fn chosen_body(&self, name: Option<&str>) -> Result<usize> {
        let names = || listed(self.bodies.iter().map(|body| &body.name));
        match name {
            None if self.bodies.len() == 1 => Ok(0),
            None if self.bodies.is_empty() => Err(Error::bad_input("the scene has no body; add a [[body]]")),
            None => Err(Error::bad_input(format!("say with --body which body is measured: {}", names()))),
            Some(name) => self.bodies.iter().position(|body| body.name == name).ok_or_else(|| {
                Error::bad_input(format!("the scene has no body `{name}`; it has {}", names()))
            }),
        }
    }
}

/// Names in backquotes, or "none".
pub(super) fn listed(names: impl Iterator<Item = impl std::fmt::Display>) -> String {
    let names: Vec<String> = names.map(|name| format!("`{name}`")).collect();
    if names.is_empty() { "none".to_owned() } else { names.join(", ") }
}

impl Specimen {
    pub(super) fn new(
        scene: &Scene,
        settings: &EstimateSettings,
        progress: &mut dyn Progress,
    ) -> Result<Self> {
        let index = scene.chosen_body(settings.body.as_deref())?;
        let mut scene = scene.clone();
        let mut warnings = Vec::new();
        let element = make_continuum(&mut scene.bodies[index], &mut warnings)?;
        let setup = scene.set_up_with(progress)?;
        setup.check_plain("estimate")?;
        warnings.extend(setup.warnings.iter().cloned());
        let materials = constituents(&scene.bodies[index], &setup.bodies[index], settings)?;
        Ok(Self { setup, index, element, threads: settings.threads, materials, warnings })
    }

    pub(super) fn body(&self) -> &Body {
        &self.setup.bodies[self.index]
    }

    /// Refuses a material that has more unknowns than its two moduli.
    pub(super) fn check_laws(&self, spec: &BodySpec) -> Result<()> {
        let is_known = |part| self.materials.iter().any(|own| own.part == part && own.young_given);
        let parts = spec
            .parts
            .iter()
            .enumerate()
            .map(|(index, part)| (Some(index), &part.material, &part.region.place));
        for (part, own, place) in parts.chain([(None, &spec.material, &spec.place)]) {
            let law = own.law.or(spec.material.law);
            if own.fibres.is_some() {
                return Err(place.error("a material with `fibres` cannot be estimated", "remove them"));
            }
            if law.is_some_and(|law| law.shear_modulus().is_some()) && !is_known(part) {
                return Err(place.error(
                    "this fit finds `young`, and not a law's `coefficients`",
                    "give `young` in place of them or of a `material`, keep this material with --known, or fit a curve with --law",
                ));
            }
        }
        Ok(())
    }

    /// Takes the fitted values of an earlier estimate for the first guess.
    pub(super) fn start_from(&mut self, estimate: &Estimate) {
        let (own, parts) = estimate.materials.split_at(1);
        for (material, found) in self.materials.iter_mut().zip(parts.iter().chain(own)) {
            for (guess, finding) in
                [(&mut material.young, found.young), (&mut material.poisson, found.poisson)]
            {
                if let Finding::Fitted { value, .. } = finding {
                    *guess = value;
                }
            }
        }
    }

    /// A solver for these elements, with the body's pins.
    pub(super) fn solver<'a>(&self, space: &'a Space, elements: &Solid) -> Result<(Solver<'a>, Supports)> {
        let supports = Supports::new(&self.setup, self.index, space);
        Ok((Solver::new(space, elements, &supports.held)?.on_threads(self.threads), supports))
    }

    /// Names the body in an error of the solver.
    pub(super) fn explain(&self, error: Error) -> Error {
        explain(error, &self.setup, self.index)
    }

    pub(super) fn part_name(&self, material: usize) -> Option<&str> {
        self.materials[material].part.map(|part| self.body().parts[part].name.as_str())
    }

    pub(super) fn unknowns(&self, settings: &EstimateSettings) -> Vec<Unknown> {
        let unknown = |value: f64, given: bool, [low, high]: [f64; 2], stride| {
            let bounds = if given { [value; 2] } else { [low.min(high), high] };
            Unknown { value: value.clamp(bounds[0], bounds[1]), bounds, stride, free: !given }
        };
        let moduli = [YOUNG_RANGE[0], settings.max_young.unwrap_or(YOUNG_RANGE[1])].map(f64::ln);
        let ratios = [MIN_POISSON, settings.max_poisson.min(MAX_POISSON)];
        let young = self.materials.iter().map(|m| unknown(m.young.ln(), m.young_given, moduli, 1.5));
        young
            .chain(self.materials.iter().map(|m| unknown(m.poisson, m.poisson_given, ratios, 0.25)))
            .collect()
    }

    /// An element that straddles parts mixes their E and ν by volume, as in every other command. Each keeps its law.
    pub(super) fn elements<'a>(&'a self, space: &'a Space, unknowns: &[f64]) -> Solid<'a> {
        let count = self.materials.len();
        let values: Vec<_> = (0..count).map(|m| (unknowns[m].exp(), unknowns[count + m])).collect();
        let own = values[count - 1];
        let mixed = |cell: usize| {
            let (mut young, mut poisson) = own;
            for (material, value) in self.materials.iter().zip(&values) {
                let share = material.part.map_or(0.0, |part| self.body().parts[part].fractions[cell]);
                young += share * (value.0 - own.0);
                poisson += share * (value.1 - own.1);
            }
            Material { young, poisson, ..self.body().mesh.materials[cell] }
        };
        let materials: Vec<Material> = (0..space.cells.len()).map(mixed).collect();
        Solid::new(space, &materials, Some(&self.body().laws), self.element)
    }
}

/// Turns a body into finite elements, whatever its model, since a material is a property of the continuum.
fn make_continuum(spec: &mut BodySpec, warnings: &mut Vec<String>) -> Result<Element> {
    let name = &spec.name;
    if spec.gas.is_some()
        || spec.model.is_thin()
        || matches!(spec.shape.shape, Shape::Network { .. } | Shape::Baked(_))
    {
        let fault = format!("body `{name}` is not a solid shape, so it has no material to estimate");
        return Err(spec.place.error(fault, "give it the sample's shape, and `model = \"fem\"`"));
    }
    let element = if let ModelKind::Fem(element) = spec.model { element } else { Element::Mixed };
    if spec.model != ModelKind::Fem(element) {
        warnings
            .push(format!("body `{name}` is taken as `model = \"fem\"`, to find its material's own values"));
    }
    if spec.material.young_per_axis.take().is_some() {
        warnings.push(format!("body `{name}` is taken as isotropic, with one `young` for all axes"));
    }
    spec.model = ModelKind::Fem(element);
    spec.meshing.stiffness = None;
    spec.meshing.spring_damping = None;
    if !spec.material.has_modulus() {
        spec.material.young = Some(FIRST_GUESS);
    }
    let mut materials = spec.parts.iter().map(|part| &part.material).chain([&spec.material]);
    if materials.any(|own| own.relaxation.is_some() || own.yield_strain.is_some()) {
        warnings
            .push(format!("body `{}` is taken as it is once it has relaxed, and without yield", spec.name));
    }
    Ok(element)
}

fn constituents(spec: &BodySpec, body: &Body, settings: &EstimateSettings) -> Result<Vec<Constituent>> {
    let names = || body.parts.iter().map(|part| &part.name).chain([&body.name]);
    if let Some(name) = settings.known.iter().find(|name| names().all(|known| known != *name)) {
        return Err(Error::bad_input(format!(
            "--known: there is no `{name}`; there are {}",
            listed(names())
        )));
    }
    let constituent = |part, name: &String, material: Material| {
        let known = settings.known.contains(name);
        let poisson = settings.poisson.filter(|_| !known);
        Constituent {
            part,
            young: material.young,
            poisson: poisson.unwrap_or(material.poisson).min(MAX_POISSON),
            young_given: known,
            poisson_given: known || poisson.is_some(),
        }
    };
    let mut materials = Vec::new();
    for (index, (part, written)) in body.parts.iter().zip(&spec.parts).enumerate() {
        let own = written.material;
        let only_heavier = own.density.is_some() && own.young.is_none() && own.poisson.is_none();
        if settings.known.contains(&part.name) || !(settings.uniform || only_heavier) {
            materials.push(constituent(Some(index), &part.name, part.material));
        }
    }
    materials.extend(body.material.map(|material| constituent(None, &body.name, material)));
    if materials.len() > MAX_MATERIALS {
        let fault = format!("{} materials are more than the limit of {MAX_MATERIALS}", materials.len());
        return Err(spec.place.error(fault, "use fewer parts, or --uniform"));
    }
    if materials.iter().all(|material| material.young_given) {
        return Err(Error::bad_input("--known leaves nothing to estimate"));
    }
    Ok(materials)
}
