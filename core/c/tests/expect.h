// What the C tests check with.
#ifndef EXPECT_H
#define EXPECT_H

#include <math.h>
#include <pliant.h>
#include <stdio.h>
#include <stdlib.h>

#define EXPECT(condition) expect((condition), #condition, __FILE__, __LINE__)
#define GIVES(status, call) expect((call) == (status), #call " gives " #status, __FILE__, __LINE__)
#define OK(call) GIVES(PLIANT_OK, call)
// `relative` is the error allowed, as a part of `expected`.
#define CLOSE(value, expected, relative) expect_close((value), (expected), (relative), #value, __FILE__, __LINE__)

static const PliantVec3 ZERO = {0, 0, 0};
static const double GRAVITY = 9.81;

static inline void expect(bool holds, const char *what, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: not so: %s\n", file, line, what);
        exit(1);
    }
}

static inline void expect_close(double value, double expected, double relative, const char *what,
                                const char *file, int line) {
    if (!(fabs(value - expected) <= relative * fabs(expected))) {
        fprintf(stderr, "%s:%d: %s is %g, not %g\n", file, line, what, value, expected);
        exit(1);
    }
}

static inline uint64_t hash_of(PliantWorld *world) {
    uint64_t hash = 0;
    OK(pliant_hash(world, &hash));
    return hash;
}

static inline void run(PliantWorld *world, int steps) {
    for (int step = 0; step < steps; step++) {
        OK(pliant_step(world, NULL));
    }
}

#endif
