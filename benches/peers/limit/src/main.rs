//! Times a bare explicit step, with no friction, contact search or bounds checks: `block|beam springs|tetrahedra`.
//! x86-64 with AVX2 only.
mod kernels;
mod lanes;
use kernels::{Element, Nodes, Spring, Tet, cross};
use lanes::{F8, Lanes, V4};
use std::array::from_fn;
use std::collections::BTreeMap;

struct Scene {
    name: &'static str,
    x: Vec<V4>,
    tets: Vec<[u32; 4]>,
    /// Ends, and stiffness per unit shear modulus.
    edges: Vec<([u32; 2], f32)>,
    young: f32,
    substeps: usize,
}

/// The same five-tet grid as ../scenes.h.
fn grid(name: &'static str, [nx, ny, nz]: [u32; 3], h: f32, young: f32, substeps: usize) -> Scene {
    let points = |a, b, c| (0..a * b * c).map(move |i: u32| [i / (b * c), i / c % b, i % c]);
    let at = |i: u32, n: u32| (i as f32 - n as f32 / 2.0) * h;
    let x =
        points(nx + 1, ny + 1, nz + 1).map(|[i, j, k]| V4([at(i, nx), at(j, ny), at(k, nz), 0.0])).collect();
    let (mut tets, mut edges) = (vec![], BTreeMap::new());
    for [i, j, k] in points(nx, ny, nz) {
        let node =
            |c: u32| ((i + ((c ^ (i + j + k)) & 1)) * (ny + 1) + j + (c >> 1 & 1)) * (nz + 1) + k + (c >> 2);
        let mut edge =
            |a, b, k| *edges.entry([node(a).min(node(b)), node(a).max(node(b))]).or_insert(0.0) += k;
        tets.push([0, 3, 5, 6].map(node));
        for c in [1, 2, 4, 7] {
            tets.push([c, c ^ 1, c ^ 2, c ^ 4].map(node));
            [1, 2, 4].into_iter().for_each(|b| edge(c, c ^ b, h / 4.0));
        }
        [(0, 3), (0, 5), (0, 6), (3, 5), (3, 6), (5, 6)].into_iter().for_each(|(a, b)| edge(a, b, h));
    }
    Scene { name, x, tets, edges: edges.into_iter().collect(), young, substeps }
}

impl Scene {
    fn side(&self, a: u32, b: u32) -> [f32; 3] {
        from_fn(|k| self.x[b as usize].0[k] - self.x[a as usize].0[k])
    }

    /// Volume and shape-function gradients.
    fn shape(&self, t: [u32; 4]) -> (f32, [[f32; 3]; 3]) {
        let e: [_; 3] = from_fn(|i| self.side(t[0], t[i + 1]));
        let normal: [_; 3] = from_fn(|i| cross(e[(i + 1) % 3], e[(i + 2) % 3]));
        let det: f32 = (0..3).map(|k| e[0][k] * normal[0][k]).sum();
        (det.abs() / 6.0, normal.map(|n| n.map(|v| v / det)))
    }

    fn nodes(&self) -> Nodes {
        let mut mass = vec![0.0; self.x.len()];
        for &t in &self.tets {
            t.iter().for_each(|&i| mass[i as usize] += 250.0 * self.shape(t).0);
        }
        let mut w: Vec<_> = mass.iter().map(|m| V4([1.0 / m, 1.0 / m, 1.0 / m, 0.0])).collect();
        if self.name == "beam" {
            w[..25].fill(V4::default());
        }
        let weight: Vec<_> = mass.iter().map(|m| V4([0.0, -9.81 * m, 0.0, 0.0])).collect();
        Nodes { x: self.x.clone(), v: vec![V4::default(); mass.len()], f: weight.clone(), w, weight }
    }

    /// Lanes take far-apart elements, so a batch rarely adds to one node twice. Padding has no stiffness.
    fn springs<L: Lanes>(&self) -> Vec<Spring<L>> {
        let (count, batches) = (self.edges.len(), self.edges.len().div_ceil(L::N));
        let batch = |i: usize| {
            let edge =
                |l: usize| if l * batches + i < count { self.edges[l * batches + i] } else { ([0, 1], 0.0) };
            let stiffness = L::pack(|l| edge(l).1 * self.young / 2.5); // springs give nu = 0.25
            let rest =
                L::pack(|l| self.side(edge(l).0[0], edge(l).0[1]).iter().map(|v| v * v).sum::<f32>().sqrt());
            let damping = stiffness * L::splat(0.05 / (60 * self.substeps) as f32);
            Spring { ends: from_fn(|e| L::index(|l| edge(l).0[e])), rest, stiffness, damping }
        };
        (0..batches).map(batch).collect()
    }

    fn elastic_tets<L: Lanes>(&self) -> Vec<Tet<L>> {
        assert_eq!(self.tets.len() % L::N, 0);
        let (batches, mu) = (self.tets.len() / L::N, self.young / 2.6);
        let batch = |i: usize| {
            let tet = |l: usize| self.tets[l * batches + i];
            Tet {
                corners: from_fn(|c| L::index(|l| tet(l)[c])),
                grad: from_fn(|c| from_fn(|k| L::pack(|l| self.shape(tet(l)).1[c][k]))),
                mu: L::pack(|l| self.shape(tet(l)).0 * mu),
                lambda: L::pack(|l| self.shape(tet(l)).0 * mu * 1.5), // nu = 0.3
                q: [0.0, 0.0, 0.0, 1.0].map(L::splat),
            }
        };
        (0..batches).map(batch).collect()
    }
}

const SECONDS: usize = 3;

#[target_feature(enable = "avx2")]
unsafe fn simulate<E: Element>(s: &Scene, n: &mut Nodes, elements: &mut [E]) {
    for _ in 0..SECONDS * 60 * s.substeps {
        for e in &mut *elements {
            unsafe { e.apply(n) }
        }
        n.integrate(1.0 / (60 * s.substeps) as f32, 5.0, -0.5);
    }
}

fn run<E: Element>(s: &Scene, count: usize, mut elements: Vec<E>) {
    let (mut n, start) = (s.nodes(), cpu_time::ProcessTime::now());
    // SAFETY: nodes and elements come from one scene, and `main` found AVX2.
    unsafe { simulate(s, &mut n, &mut elements) }
    let cost = start.elapsed().as_secs_f64() / SECONDS as f64;
    let y = n.x.iter().map(|p| p.0[1]);
    let probe =
        if s.name == "beam" { -y.skip(1000).sum::<f32>() / 25.0 } else { y.fold(f32::NAN, f32::max) + 0.5 };
    println!(r#"{{"substeps":{},"elements":{count},"probe_mm":{},"cost":{cost}}}"#, s.substeps, probe * 1e3);
}

fn main() {
    assert!(is_x86_feature_detected!("avx2"), "needs AVX2");
    let given = |word: &str| std::env::args().any(|argument| argument == word);
    let scene = if given("beam") {
        grid("beam", [40, 4, 4], 0.01, 5e6, 240)
    } else {
        grid("block", [10; 3], 0.1, 1e6, 20)
    };
    if given("springs") {
        run(&scene, scene.edges.len(), scene.springs::<F8>());
    } else {
        run(&scene, scene.tets.len(), scene.elastic_tets::<F8>());
    }
}
