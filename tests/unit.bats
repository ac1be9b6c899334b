# The library's own tests, in unit/.
load common

unit() { OMP_NUM_THREADS=2 "$BUILD/tests/unit/unit" "$1"; }

@test "each instruction set's kernel equals the plain one" { unit kernels; }
@test "the split transforms equal the Fourier sum" { unit transforms; }
@test "the fast product equals the dense matrix" { unit dense-matrix; }
@test "the operator is reciprocal" { unit reciprocity; }
@test "the operator is a contraction" { unit contraction; }
@test "a cube depolarises by a third" { unit depolarisation; }
@test "Hankel transforms match closed forms" { unit hankel; }
@test "deep dipoles are as in a whole space" { unit whole-space; }
@test "GMRES converges on true residuals, or says that it has not" { unit gmres; }
@test "the sparse factor solves its system" { unit cholesky; }
@test "averaged bodies keep their volume and conductance" { unit averaging; }
@test "the projection matches WGS 84 and inverts" { unit projection; }
