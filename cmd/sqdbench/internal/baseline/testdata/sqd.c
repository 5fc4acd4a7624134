/* A plain simulation of SQ(d) without replacement: the yardstick for speed.
 *
 *     cc -O3 -o sqd sqd.c -lm
 *     ./sqd N d rho jobs seed
 *
 * It prints the mean delay, its 95 % half-width from 32 batch means, and the
 * CPU seconds that the measured jobs took. It first discards jobs/100 more.
 *
 * The chain is uniformised: a step is an arrival with probability rho/(1+rho),
 * and otherwise a service at a random queue. A job that finds k others stays
 * for k+1 on average. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { BATCHES = 32 };
static const double T_975_31 = 2.0395;

static inline uint64_t splitmix64(uint64_t *state) {
    uint64_t z = *state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

static inline uint32_t below(uint64_t x, uint32_t n) {
    return (uint32_t)((unsigned __int128)x * n >> 64);
}

/* Returns the mean delay of the next jobs. */
static double run(uint32_t *q, uint32_t n, uint32_t d, double rho, uint64_t jobs, uint64_t *seed) {
    const uint64_t arrival = (uint64_t)ldexp(rho / (1 + rho), 64);
    uint64_t state = *seed, total = 0;
    uint32_t chosen[d];
    for (uint64_t left = jobs; left > 0;) {
        uint64_t x = splitmix64(&state);
        uint32_t best = below(x, n);
        if (x * n >= arrival) { /* the digits that below() left over */
            q[best] -= q[best] > 0;
            continue;
        }
        chosen[0] = best;
        for (uint32_t k = 1; k < d;) {
            uint32_t i = below(splitmix64(&state), n), seen = 0;
            for (uint32_t j = 0; j < k; j++)
                seen |= chosen[j] == i;
            if (seen)
                continue;
            chosen[k++] = i;
            if (q[i] < q[best])
                best = i;
        }
        total += ++q[best];
        left--;
    }
    *seed = state;
    return (double)total / (double)jobs;
}

int main(int argc, char **argv) {
    if (argc != 6) {
        fprintf(stderr, "usage: sqd N d rho jobs seed\n");
        return 2;
    }
    double n = atof(argv[1]), d = atof(argv[2]), rho = atof(argv[3]), jobs = atof(argv[4]);
    if (!(d >= 1 && d <= n && d <= 1e4 && n <= 1e9 && rho > 1e-6 && rho < 1 && jobs >= 100 && jobs <= 1e15)) {
        fprintf(stderr, "sqd: need 1 <= d <= N, 0 < rho < 1 and at least 100 jobs\n");
        return 2;
    }
    uint64_t seed = strtoull(argv[5], NULL, 10);
    seed = splitmix64(&seed);
    uint32_t *q = calloc((size_t)n, sizeof *q);
    if (!q) {
        perror("sqd");
        return 1;
    }
    run(q, (uint32_t)n, (uint32_t)d, rho, (uint64_t)(jobs / 100), &seed);

    clock_t start = clock();
    double batch[BATCHES], mean = 0, squares = 0;
    for (int b = 0; b < BATCHES; b++) {
        batch[b] = run(q, (uint32_t)n, (uint32_t)d, rho, (uint64_t)(jobs / BATCHES), &seed);
        mean += batch[b] / BATCHES;
    }
    double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    for (int b = 0; b < BATCHES; b++)
        squares += (batch[b] - mean) * (batch[b] - mean);
    printf("%.9g %.3g %.6f\n", mean, T_975_31 * sqrt(squares / (BATCHES - 1) / BATCHES), seconds);
    free(q);
    return 0;
}
