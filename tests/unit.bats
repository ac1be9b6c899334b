# The library's own tests, in unit/.
load common

unit() { OMP_NUM_THREADS=2 "$BUILD/tests/unit/unit" "$1"; }

@test "each instruction set's kernel equals the plain one" { unit kernels; }
@test "each instruction set's sweep equals the plain one" { unit sweeps; }
@test "each instruction set's small matrix products and transposes are right" { unit panels; }
@test "a mirrored grid's folded product equals the whole one" { unit mirror; }
@test "the lateral modes have the wavenumbers of sines, and are complete" { unit lateral-modes; }
@test "the product by modes nears the FFT's as the degree rises" { unit two-operators; }
@test "the split transforms equal the Fourier sum" { unit transforms; }
@test "the fast product equals the dense matrix" { unit dense-matrix; }
@test "both operators are reciprocal" { unit reciprocity; }
@test "both operators are contractions" { unit contraction; }
@test "on the staggered grid two hosts give one answer, which is reciprocal" { unit staggered; }
@test "a cube depolarises by a third" { unit depolarisation; }
@test "moved cells are exact for a uniform field, and a wire leaves no charge on its way" { unit draped-cells; }
@test "a thin oblique sheet in moved cells keeps its conductance, or its resistance" { unit draped-sheets; }
@test "Hankel transforms match closed forms" { unit hankel; }
@test "deep dipoles are as in a whole space" { unit whole-space; }
@test "a packed number keeps its sign and eleven bits" { unit packing; }
@test "GMRES converges on true residuals, or says that it has not" { unit gmres; }
@test "a search space stays orthonormal in single precision, however much cancels" { unit orthogonal; }
@test "flat cells share nodes, and the network's current still has no divergence" { unit nodes; }
@test "the sparse factor solves its system" { unit cholesky; }
@test "averaged bodies keep their volume and conductance" { unit averaging; }
@test "the projection matches WGS 84 and inverts" { unit projection; }
@test "the smoothing keeps a constant, and has its transpose and its inverse" { unit covariance; }
@test "the misfit's slopes are its finite differences, also robust and with distortion" { unit misfit; }
@test "on a quadratic, remembered steps give the minimum for any trade-off" { unit minimiser; }
@test "the gates read a decay as small steps in time do, under random waveforms and filters" { unit gating; }
@test "six frequencies in a decade give random decays back" { unit decays; }
