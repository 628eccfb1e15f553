// The one translation unit, from which build.py makes all.ptx.

#include "balls.cu"
#include "blocks.cu"
#include "nearest.cu"
#include "sparse.cu"
