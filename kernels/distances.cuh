// Squared distances between two lists of points, a tile at a time, like a matrix product.
//
// Expanding |a - b|² into products would halve the arithmetic, and round differently. Here each sum
// takes one fmaf for each coordinate, in order, which is squared_distance of the CPU to the bit.

#pragma once

#include "common.cuh"

constexpr u32 DEPTH = LANES;          // The coordinates that are staged at a time.
constexpr u32 SHARE = TILE / GROUPS;  // The rows of a tile that one thread holds.

// Point i is row states[i] of `coordinates`, or row i if `states` is null.
struct PointList {
    const float* coordinates;
    const u32* states;
    u64 length;
};

// Where a thread's sums[i][j] lies in the tile.
INLINE u32 tile_row(u32 i) { return i * GROUPS + group(); }
INLINE u32 tile_column(u32 j) { return j * LANES + lane(); }

// A group reads consecutive coordinates of one point. Points past the end of the list are zeros.
// With two columns of padding, a warp's stores fall in different banks.
template <u32 POINTS>
INLINE void stage_points(float (&tile)[DEPTH][POINTS + 2], PointList list, u64 first,
                         u64 dimension, u64 first_coordinate) {
    const u64 coordinate = first_coordinate + lane();
    if (coordinate >= dimension) return;
#pragma unroll 4
    for (u32 point = group(); point < POINTS; point += GROUPS) {
        float value = 0.0f;
        if (first + point < list.length) {
            const u64 state = list.states ? list.states[first + point] : first + point;
            value = list.coordinates[state * dimension + coordinate];
        }
        tile[lane()][point] = value;
    }
}

// The distances from TILE points of `rows` to COLUMNS * LANES points of `columns`.
// Every thread of the thread block must call this. It passes at least one barrier.
template <u32 COLUMNS>
INLINE void tile_distances(PointList rows, u64 first_row, PointList columns, u64 first_column,
                           u64 dimension, float (&sums)[SHARE][COLUMNS]) {
    __shared__ float row_tile[DEPTH][TILE + 2];
    __shared__ float column_tile[DEPTH][COLUMNS * LANES + 2];

#pragma unroll
    for (u32 i = 0; i < SHARE * COLUMNS; ++i) sums[i / COLUMNS][i % COLUMNS] = 0.0f;

    for (u64 first = 0; first < dimension; first += DEPTH) {
        stage_points<TILE>(row_tile, rows, first_row, dimension, first);
        stage_points<COLUMNS * LANES>(column_tile, columns, first_column, dimension, first);
        __syncthreads();
        const u32 depth = at_most(dimension - first, DEPTH);
#pragma unroll 1
        for (u32 k = 0; k < depth; ++k) {
#pragma unroll
            for (u32 i = 0; i < SHARE; ++i) {
#pragma unroll
                for (u32 j = 0; j < COLUMNS; ++j) {
                    const float gap = row_tile[k][tile_row(i)] - column_tile[k][tile_column(j)];
                    sums[i][j] = fmaf(gap, gap, sums[i][j]);
                }
            }
        }
        __syncthreads();
    }
}
