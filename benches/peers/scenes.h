// Meshes, timing and reporting shared by jolt.cpp and bullet.cpp. Y is up.
#pragma once
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <functional>
#include <map>
#include <string>
#include <vector>

using P3 = std::array<float, 3>;
using Pair = std::pair<int, int>;
struct Mesh {
  std::vector<P3> x;
  std::vector<float> mass;
  std::vector<std::array<int, 4>> tets;
  std::vector<std::array<int, 3>> tris;
  std::map<Pair, float> edges;  // value: spring stiffness per unit shear modulus (grids only)
};
inline Pair sorted(int a, int b) { return {std::min(a, b), std::max(a, b)}; }

inline float volume(const Mesh &m, std::array<int, 4> t) {
  float e[3][3];
  for (int i = 0; i < 3; i++)
    for (int k = 0; k < 3; k++) e[i][k] = m.x[t[i + 1]][k] - m.x[t[0]][k];
  float v = 0;
  for (int k = 0; k < 3; k++)
    v += e[0][k] * (e[1][(k + 1) % 3] * e[2][(k + 2) % 3] - e[1][(k + 2) % 3] * e[2][(k + 1) % 3]);
  return v / 6;
}

// nx*ny*nz cells of side h, five tets each with alternating parity, density 1000.
// Springs of mu*h on axes and 2*mu*h on diagonals make an isotropic solid with lambda = mu.
inline Mesh grid(int nx, int ny, int nz, float h, P3 o) {
  Mesh m;
  for (int i = 0; i <= nx; i++)
    for (int j = 0; j <= ny; j++)
      for (int k = 0; k <= nz; k++) m.x.push_back({o[0] + i * h, o[1] + j * h, o[2] + k * h});
  m.mass.resize(m.x.size());
  for (int i = 0; i < nx; i++)
    for (int j = 0; j < ny; j++)
      for (int k = 0; k < nz; k++) {
        auto node = [&](int c) {
          c ^= (i + j + k) & 1;
          return ((i + (c & 1)) * (ny + 1) + j + (c >> 1 & 1)) * (nz + 1) + k + (c >> 2);
        };
        m.tets.push_back({node(0), node(3), node(5), node(6)});
        for (int c : {1, 2, 4, 7}) {
          m.tets.push_back({node(c), node(c ^ 1), node(c ^ 2), node(c ^ 4)});
          for (int b : {1, 2, 4}) m.edges[sorted(node(c), node(c ^ b))] += h / 4;
        }
        for (int a : {0, 3, 5})
          for (int b : {3, 5, 6})
            if (a < b) m.edges[sorted(node(a), node(b))] += h;
      }
  for (auto &t : m.tets) {
    if (volume(m, t) < 0) std::swap(t[0], t[1]);
    for (int i : t) m.mass[i] += 250 * volume(m, t);
  }
  return m;
}

// 642 vertices, radius 0.5 m, centre 1 m above the floor, 10 kg.
inline Mesh icosphere() {
  Mesh m;
  const float g = 1.618034f;
  m.x = {{-1, g, 0}, {1, g, 0}, {-1, -g, 0}, {1, -g, 0}, {0, -1, g}, {0, 1, g},
         {0, -1, -g}, {0, 1, -g}, {g, 0, -1}, {g, 0, 1}, {-g, 0, -1}, {-g, 0, 1}};
  m.tris = {{0, 11, 5}, {0, 5, 1}, {0, 1, 7}, {0, 7, 10}, {0, 10, 11}, {1, 5, 9}, {5, 11, 4},
            {11, 10, 2}, {10, 7, 6}, {7, 1, 8}, {3, 9, 4}, {3, 4, 2}, {3, 2, 6}, {3, 6, 8},
            {3, 8, 9}, {4, 9, 5}, {2, 4, 11}, {6, 2, 10}, {8, 6, 7}, {9, 8, 1}};
  for (int level = 0; level < 3; level++) {
    std::map<Pair, int> made;
    auto mid = [&](int a, int b) {
      auto [it, fresh] = made.try_emplace(sorted(a, b), m.x.size());
      if (fresh) m.x.push_back({m.x[a][0] + m.x[b][0], m.x[a][1] + m.x[b][1], m.x[a][2] + m.x[b][2]});
      return it->second;
    };
    decltype(m.tris) next;
    for (auto [a, b, c] : m.tris) {
      int p = mid(a, b), q = mid(b, c), r = mid(c, a);
      next.insert(next.end(), {{a, p, r}, {b, q, p}, {c, r, q}, {p, q, r}});
    }
    m.tris = next;
    for (auto &p : m.x) {
      float s = 0.5f / std::hypot(p[0], p[1], p[2]);
      for (float &v : p) v *= s;
    }
  }
  for (auto &p : m.x) p[1] += 1;
  for (auto t : m.tris)
    for (int i = 0; i < 3; i++) m.edges[sorted(t[i], t[(i + 1) % 3])] = 0;
  m.mass.assign(m.x.size(), 10.f / m.x.size());
  return m;
}

constexpr int CLOTH_SIDE = 64;

// A metre square of 64 x 64 nodes and 0.2 kg, level, held along its edge at x = 0.
inline Mesh cloth() {
  const int n = CLOTH_SIDE;
  Mesh m;
  for (int i = 0; i < n; i++)
    for (int k = 0; k < n; k++) m.x.push_back({i / (n - 1.f), 0, k / (n - 1.f) - 0.5f});
  for (int i = 0; i + 1 < n; i++)
    for (int k = 0; k + 1 < n; k++) {
      const int a = i * n + k, b = a + n;
      m.tris.insert(m.tris.end(), {{a, a + 1, b + 1}, {a, b + 1, b}});
    }
  m.mass.resize(m.x.size());
  for (auto t : m.tris)
    for (int i : t) m.mass[i] += 0.2f / (3 * m.tris.size());
  std::fill_n(m.mass.begin(), n, 0.f);
  return m;
}

// A metre of 100 nodes, radius 5 mm and density 1000, level, held by its end at x = 0.
inline Mesh rope() {
  const int n = 100;
  Mesh m;
  for (int i = 0; i < n; i++) m.x.push_back({i / (n - 1.f), 0, 0});
  for (int i = 0; i + 1 < n; i++) m.edges[{i, i + 1}] = 0;
  m.mass.assign(n, 1000 * M_PI * 0.005 * 0.005 / (n - 1));
  m.mass.front() = 0;
  m.mass.back() /= 2;
  return m;
}

inline Mesh scene_mesh(const std::string &scene) {
  if (scene == "cloth") return cloth();
  if (scene == "rope") return rope();
  if (scene == "ball") return icosphere();
  if (scene == "block") return grid(10, 10, 10, 0.1f, {-0.5f, 0, -0.5f});
  Mesh m = grid(40, 4, 4, 0.01f, {-0.2f, -0.02f, -0.02f});
  std::fill_n(m.mass.begin(), 25, 0.f);  // mass 0: clamped
  return m;
}

struct Sample { double cost, probe_mm; };

// Times 3 s of 60 Hz frames. The probe (beam: tip sag, others: height) averages the last 0.5 s.
inline Sample measure(const std::string &scene, int nodes, const std::function<void()> &frame,
                      const std::function<float(int)> &y) {
  if (scene == "block")
    for (int i = 0; i < 30; i++) frame();
  double t0 = std::clock(), mean = 0;
  for (int f = 0; f < 180; f++) {
    frame();
    if (f < 150) continue;
    double lo = y(0), hi = lo, sag = 0;
    for (int i = 0; i < nodes; i++) lo = std::min<double>(lo, y(i)), hi = std::max<double>(hi, y(i));
    for (int i = nodes - 25; i < nodes; i++) sag -= y(i) / 25;
    mean += 1e3 * (scene == "beam" ? sag : hi - lo) / 30;
  }
  return {(std::clock() - t0) / CLOCKS_PER_SEC / 3, mean};
}

inline void report(Sample sample, int substeps, size_t elements) {
  std::string probe = std::isfinite(sample.probe_mm) ? std::to_string(sample.probe_mm) : "null";
  printf("{\"substeps\":%d,\"elements\":%zu,\"probe_mm\":%s,\"cost\":%f}\n", substeps, elements, probe.c_str(),
         sample.cost);
}
