//! A shell's rest data, and bounds on how fast it can act.

use super::bending::{Links, Plate};
use super::definition::{NO_NEIGHBOUR, ShellDef, next};
use super::hinges::shape;
use super::membrane::{NUMBERS, entry};
use super::{SHELL, SHELL_ANGLES, SHELL_HINGES, SHELL_LINKS, SHELL_MEMBRANE, SHELL_PLATES, ShellRecord};
use crate::elements::body_def::{BodyDef, totals_by_node};
use crate::elements::set::BakedFrame;
use crate::error::{Result, require};
use crate::format::SectionWriter;
use crate::number::{Matrix, Number, Vector, cofactors, determinant, range};

/// A triangle must be higher than this part of its longest edge.
const FLATTEST: f64 = 1e-4;

/// A shell with its body.
#[derive(Clone, Copy)]
pub(super) struct Sheet<'a, const D: usize> {
    body: &'a BodyDef<'a, D>,
    shell: ShellDef<'a>,
}

/// One triangle at rest.
struct Triangle {
    lengths: Vector<f64, 3>,
    /// The cosine between each two of its edges.
    cosines: Matrix<f64, 3>,
    area: f64,
}

impl Triangle {
    /// For the strain tensors e⊗e of its edges' directions, or of their normals: the product of one's stress in plane
    /// stress with another, over E/(1 − ν²).
    fn products(&self, poisson: f64) -> Matrix<f64, 3> {
        self.cosines.map(|row| row.map(|cosine| (1.0 - poisson) * cosine * cosine + poisson))
    }
}

fn entries(matrix: Matrix<f64, 3>) -> [f64; 6] {
    let mut all = [0.0; 6];
    (0..9).for_each(|at| all[entry(at / 3, at % 3)] = matrix[at / 3][at % 3]);
    all
}

/// A bound on the largest eigenvalue of a matrix whose eigenvalues are real and not negative, within 7 %.
fn largest_eigenvalue(matrix: Matrix<f64, 3>) -> f64 {
    let trace = |matrix: Matrix<f64, 3>| matrix[0][0] + matrix[1][1] + matrix[2][2];
    let power = (0..4).fold(matrix.each_times(1.0 / trace(matrix)), |power, _| power.after(power));
    trace(matrix) * libm::pow(trace(power), 1.0 / 16.0)
}

impl<'a, const D: usize> Sheet<'a, D> {
    pub(super) fn of(body: &'a BodyDef<'a, D>) -> Option<Self> {
        Some(Self { body, shell: body.shell? })
    }

    fn corners(&self) -> &'a [u32] {
        self.body.hull.facets
    }

    fn triangles(&self) -> core::ops::Range<usize> {
        0..self.corners().len() / 3
    }

    fn triangle(&self, index: usize) -> Triangle {
        let corner = |corner: usize| Vector(self.body.position(self.corners()[corner]).padded(0.0));
        let edges = Vector::<_, 3>::from_fn(|edge| corner(next(3 * index + edge)) - corner(3 * index + edge));
        let lengths = edges.map(Vector::length);
        let cosine = |a: usize, b: usize| edges[a].inner(edges[b]) / (lengths[a] * lengths[b]);
        let cosines = Vector::from_fn(|row| Vector::from_fn(|column| cosine(row, column)));
        Triangle { lengths, cosines, area: 0.5 * edges[0].outer(edges[1]).length() }
    }

    pub(super) fn area(&self) -> f64 {
        self.triangles().map(|index| self.triangle(index).area).sum()
    }

    pub(super) fn mean_edge(&self) -> f64 {
        let sum: f64 = self.triangles().map(|index| self.triangle(index).lengths.reduce(|a, b| a + b)).sum();
        sum / self.corners().len() as f64
    }

    /// The same edge in the neighbour.
    fn twin(&self, edge: usize) -> Option<usize> {
        Some(self.shell.neighbours[edge]).filter(|&twin| twin != NO_NEIGHBOUR).map(|twin| twin as usize)
    }

    /// The earlier of each two edges that are twins, with its twin.
    fn hinges(&self) -> impl Iterator<Item = [usize; 2]> + Clone {
        (0..self.corners().len())
            .filter_map(|edge| Some([edge, self.twin(edge).filter(|&twin| twin > edge)?]))
    }

    fn hinge_nodes(&self, [edge, twin]: [usize; 2]) -> [u32; 4] {
        [edge, next(edge), next(next(edge)), next(next(twin))].map(|corner| self.corners()[corner])
    }

    pub(super) fn check(&self) -> Result<()> {
        let (ShellDef { neighbours, wall, young, poisson, bending, viscosity, tear_strain }, corners) =
            (self.shell, self.corners());
        require(D == 3, "a shell needs 3 dimensions; in 2 use a rod")?;
        require(range::positive(&[wall, young]), "a shell's wall and modulus must be from 1e-30 to 1e18")?;
        require(range::within(poisson, -0.99, 0.5), "a shell's Poisson's ratio must be from -0.99 to 0.5")?;
        require(
            range::not_negative(&[bending, viscosity]),
            "a shell's bending and viscosity must be from 0 to 1e18",
        )?;
        require(tear_strain > 0.0, "a shell's tear strain must be above 0")?;
        require(
            !corners.is_empty() && self.body.hull.vertices.is_empty(),
            "a shell must have triangles in its `hull`, with only nodes as vertices",
        )?;
        let is_linked = |edge: usize| {
            self.twin(edge).is_none_or(|twin| {
                neighbours.get(twin) == Some(&(edge as u32))
                    && twin / 3 != edge / 3
                    && corners[twin] == corners[next(edge)]
            })
        };
        require(
            neighbours.len() == corners.len() && (0..corners.len()).all(is_linked),
            "a shell's `neighbours` must be those that `find_neighbours` gives for its triangles",
        )?;
        let has_area =
            |own: Triangle| 2.0 * own.area > FLATTEST * own.lengths.map(|l| l * l).reduce(f64::max);
        require(
            self.triangles().map(|index| self.triangle(index)).all(has_area),
            "each triangle of a shell must be higher than 1e-4 of its longest edge",
        )
    }

    /// Visits each triangle's nodes, with the far corners of its neighbours if it bends.
    pub(super) fn couplings(&self, visit: &mut dyn FnMut(&[u32])) {
        for triangle in self.triangles() {
            let edges = 3 * triangle..3 * triangle + 3;
            let far = edges
                .clone()
                .filter(|_| self.shell.bending > 0.0)
                .filter_map(|edge| Some(next(next(self.twin(edge)?))));
            visit(&edges.chain(far).map(|corner| self.corners()[corner]).collect::<heapless::Vec<_, 6>>());
        }
    }

    /// E·t/(1 − ν²), in N/m.
    fn modulus(&self) -> f64 {
        self.shell.young * self.shell.wall / (1.0 - self.shell.poisson * self.shell.poisson)
    }

    /// The matrix from the elongations of a triangle's edges to their tensions.
    fn membrane(&self, own: &Triangle) -> Matrix<f64, 3> {
        // The strain is a sum of the tensors e⊗e, and the edges' own strains are its products with those.
        let gram = own.products(0.0);
        let inverse = cofactors(gram).each_times(1.0 / determinant(gram));
        let to_strain = Vector::from_fn(|edge| inverse[edge] * (1.0 / own.lengths[edge]));
        let stresses = own.products(self.shell.poisson).after(to_strain);
        stresses.map(|stress| to_strain.unapply(stress)).each_times(self.modulus() * own.area)
    }

    /// The matrix from the angles at a triangle's edges to their moments.
    fn plate(&self, own: &Triangle) -> Matrix<f64, 3> {
        let rigidity = self.shell.bending * self.modulus() * self.shell.wall * self.shell.wall / 12.0;
        let products = own.products(self.shell.poisson);
        Vector::from_fn(|row| {
            products[row].zip(own.lengths, |a, b| a * b) * (own.lengths[row] * rigidity / own.area)
        })
    }

    /// The area of the triangle across each edge, or else the triangle's own.
    fn other_areas(&self, triangle: usize) -> Vector<f64, 3> {
        Vector::from_fn(|edge| {
            self.triangle(self.twin(3 * triangle + edge).map_or(triangle, |twin| twin / 3)).area
        })
    }

    /// The highest ratio at any node of the `stiffness` of its triangles to its mass.
    fn highest(&self, scratch: &mut [f64], stiffness: impl Fn(usize, &Triangle) -> f64) -> f64 {
        let terms = self.triangles().flat_map(|index| {
            let own = stiffness(index, &self.triangle(index));
            self.corners()[3 * index..][..3]
                .iter()
                .map(move |&node| (node, own / self.body.masses[node as usize]))
        });
        totals_by_node(&mut scratch[..self.body.positions.len()], terms).iter().copied().fold(0.0, f64::max)
    }

    /// A bound on the square of the highest frequency of stretching. `scratch` has a number for each node.
    pub(super) fn stretching_bound(&self, scratch: &mut [f64]) -> f64 {
        self.highest(scratch, |_, own| {
            let sharing =
                |row: usize, column: usize| if row == column { 2.0 } else { -own.cosines[row][column] };
            largest_eigenvalue(
                self.membrane(own).after(Vector::from_fn(|a| Vector::from_fn(|b| sharing(a, b)))),
            )
        })
    }

    /// The same for bending, by Gershgorin's theorem.
    pub(super) fn bending_bound(&self, scratch: &mut [f64]) -> f64 {
        self.highest(scratch, |index, own| {
            let sizes = self.other_areas(index).zip(own.lengths, |area, length| length / area.min(own.area));
            self.plate(own).map(|row| row.map(f64::abs)).apply(sizes).inner(sizes) / 3.0
        })
    }

    /// Lengths and angles come from the nodes as they are stored, by the kernels' own arithmetic.
    pub(super) fn write<N: Number>(&self, frame: &BakedFrame<D>, sections: &mut SectionWriter) {
        let ShellDef { wall, young, poisson, bending, viscosity, tear_strain, .. } = self.shell;
        let scratch = sections.out.scratch(self.body.positions.len());
        let bending_bound = scratch.map_or(0.0, |scratch| self.bending_bound(scratch));
        sections.list(
            SHELL,
            [ShellRecord {
                wall,
                young,
                poisson,
                bending,
                viscosity,
                tear_strain,
                bending_bound,
                volume: self.area() * wall,
            }],
        );

        let node = |node: u32| Vector::<N, 3>::head(&frame.node(&self.body.positions[node as usize]));
        let (number, count) = (|value: f64| N::from_f64(value, 0), self.triangles().len());
        sections.filled(SHELL_MEMBRANE, NUMBERS * count, |numbers: &mut [N]| {
            for index in self.triangles() {
                let edges = (3 * index..3 * index + 3)
                    .map(|edge| node(self.corners()[next(edge)]) - node(self.corners()[edge]));
                let own = edges
                    .map(|edge| N::polar(edge).0)
                    .chain(entries(self.membrane(&self.triangle(index))).map(number));
                own.enumerate().for_each(|(column, value)| numbers[column * count + index] = value);
            }
        });
        if bending == 0.0 {
            return;
        }
        let hinges = || self.hinges().map(|hinge| self.hinge_nodes(hinge));
        sections.list(SHELL_HINGES, (0..4).flat_map(|corner| hinges().map(move |nodes| nodes[corner])));
        let turn = |nodes: [u32; 4]| {
            shape::<N, N>(Vector::from_fn(|corner| node(nodes[corner + 1]) - node(nodes[0]))).0
        };
        sections.list(SHELL_ANGLES, (0..2).flat_map(|part| hinges().map(move |nodes| turn(nodes)[part])));
        sections.filled(SHELL_LINKS, count, |links: &mut [Links]| {
            links.fill(Links { hinges: [NO_NEIGHBOUR; 3], triangles: [NO_NEIGHBOUR; 3] });
            for (hinge, [a, b]) in (0..).zip(self.hinges()) {
                for (edge, twin) in [(a, b), (b, a)] {
                    links[edge / 3].hinges[edge % 3] = hinge;
                    links[edge / 3].triangles[edge % 3] = (twin / 3) as u32;
                }
            }
        });
        let plate = |index: usize| {
            let own = self.triangle(index);
            let shares = self.other_areas(index).map(|other| number(own.area / (own.area + other)));
            Plate { shares: shares.0, stiffness: entries(self.plate(&own)).map(number) }
        };
        sections.list(SHELL_PLATES, self.triangles().map(plate));
    }
}
