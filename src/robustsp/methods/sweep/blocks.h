// The inner loops of a pass, with the widest vectors that the processor has.
//
// A block holds labels axis by axis: axis x of label i is at [x * stride + i]. The loops run over whole
// vectors, so they read and write up to SPARE - 1 values past the end of an axis.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstring>

namespace blocks {

const int SPARE = 8;

struct Block {
    double* values;
    size_t stride;
    int count, axes;
};

// out[ends[1]] is at least in[ends[0]] + gain. A backward pass reads the ends the other way round.
struct Entry {
    int ends[2];
    double gain;
};

#ifdef __GNUC__
#define BLOCKS_INLINE inline __attribute__((always_inline))
#else
#define BLOCKS_INLINE inline
#endif

template <class V> struct Loops {
    static const int LANES = sizeof(V) / sizeof(double);

    static BLOCKS_INLINE void load(V& to, const double* from) { std::memcpy(&to, from, sizeof(V)); }
    static BLOCKS_INLINE void store(double* to, const V& from) { std::memcpy(to, &from, sizeof(V)); }
    static BLOCKS_INLINE void raise(V& value, const V& other) { value = value > other ? value : other; }

    // Apply a move to each label, then raise axis 0 to the mass-weighted sum of the others.
    static BLOCKS_INLINE void advance(
        const Block& in, const Entry* entries, size_t size, bool backward, const double* mass,
        const Block& out
    ) {
        const size_t in_stride = in.stride, stride = out.stride;
        const int axes = out.axes, count = in.count;
        for (int i = 0; i < count; i += LANES) {
            const double* from = in.values + i;
            double* to = out.values + i;
            V a, b, sum = V();
            for (int x = 0; x < axes; ++x) store(to + x * stride, sum - HUGE_VAL);
            for (const Entry* entry = entries; entry != entries + size; ++entry) {
                double* place = to + entry->ends[!backward] * stride;
                load(a, from + entry->ends[backward] * in_stride);
                load(b, place);
                raise(b, a + entry->gain);
                store(place, b);
            }
            for (int x = 1; x < axes; ++x) {
                load(a, to + x * stride);
                sum += a * mass[x - 1];
            }
            load(a, to);
            raise(a, sum);
            store(to, a);
        }
    }

    // For each label: the least, over the opposite labels, of the greatest sum on one axis.
    static BLOCKS_INLINE void join(const Block& labels, const Block& opposite, double* bounds) {
        const Block own = labels, other = opposite;
        for (int i = 0; i < own.count; i += LANES) {
            V a, least = V() + HUGE_VAL;
            for (int j = 0; j < other.count; j += 2) {
                // Two at a time, so that neither waits for its last maximum.
                const double* first = other.values + j;
                const double* second = first + (j + 1 < other.count);
                V one = V() - HUGE_VAL, two = one;
                for (int x = 0; x < own.axes; ++x) {
                    load(a, own.values + x * own.stride + i);
                    raise(one, a + first[x * other.stride]);
                    raise(two, a + second[x * other.stride]);
                }
                least = least < one ? least : one;
                least = least < two ? least : two;
            }
            store(bounds + i, least);
        }
    }

    // The label whose greatest excess over a point is least, and that excess. Unused places hold infinity.
    static BLOCKS_INLINE int nearest(const Block& labels, const double* point, double* excess) {
        const Block own = labels;
        V a, least = V() + HUGE_VAL, where = V();
        for (int i = 0; i < own.count; i += LANES) {
            V most = V() - HUGE_VAL;
            for (int x = 0; x < own.axes; ++x) {
                load(a, own.values + x * own.stride + i);
                raise(most, a - point[x]);
            }
            where = most < least ? V() + double(i) : where;
            least = most < least ? most : least;
        }
        double leasts[LANES], wheres[LANES];
        store(leasts, least);
        store(wheres, where);
        int lane = 0;
        for (int i = 1; i < LANES; ++i) lane = leasts[i] < leasts[lane] ? i : lane;
        *excess = leasts[lane];
        return int(wheres[lane]) + lane;
    }
};

#define BLOCKS_LOOPS(TARGET, V)                                                                             \
    TARGET inline void advance(                                                                             \
        const Block& in, const Entry* entries, size_t size, bool backward, const double* mass,              \
        const Block& out                                                                                    \
    ) { Loops<V>::advance(in, entries, size, backward, mass, out); }                                        \
    TARGET inline void join(const Block& labels, const Block& opposite, double* bounds) {                   \
        Loops<V>::join(labels, opposite, bounds);                                                           \
    }                                                                                                       \
    TARGET inline int nearest(const Block& labels, const double* point, double* excess) {                   \
        return Loops<V>::nearest(labels, point, excess);                                                    \
    }

#ifdef __GNUC__
typedef double Two __attribute__((vector_size(16)));
#else
typedef double Two;
#endif

#if defined(__GNUC__) && !defined(__clang__) && defined(__x86_64__) && defined(__GLIBC__)
// The loader picks among functions that differ only in their target.
typedef double Four __attribute__((vector_size(32)));
typedef double Eight __attribute__((vector_size(64)));
BLOCKS_LOOPS(__attribute__((target("default"))), Two)
BLOCKS_LOOPS(__attribute__((target("avx2"))), Four)
BLOCKS_LOOPS(__attribute__((target("avx512f"))), Eight)
#else
BLOCKS_LOOPS(, Two)
#endif

}  // namespace blocks
