# giem-sens: its products against each other, against finite differences, and against giem-run.
load common

ALL=impedance,tipper,rho-phase,phase-tensor
MODES='s/^  z:.*/&\n  operator: modes/'
SOURCES='s/^periods/sources: [{name: T, type: electric, x: -300, y: 0, z: 0, azimuth: 30}, {name: M, type: magnetic, x: 100, y: 500, z: -30, dip: 90}]\n&/'

# store VARIABLE FILE: writes the numbers on standard input as netCDF.
store() {
    awk -v name="$1" '{value[NR] = $1}
        END {printf "netcdf v {dimensions: n = %d; variables: double %s(n); data: %s =", NR, name, name
             for (i = 1; i <= NR; i++) printf " %s%s\n", value[i], i < NR ? "," : ";}"}' | ncgen -o "$2"
}

dot() { paste "$1" "$2" | awk '{sum += $1 * $2} END {printf "%.15g\n", sum}'; }

# The largest difference between two lists, in errors, over the largest value; for each kind of measure apart.
worst_kind() {
    values at.nc datum_measure | paste - "$1" "$2" error.txt | awk '{kind = $1 < 8 ? 0 : $1 < 20 ? int($1 / 4) : $1 < 26 ? 5 : 6
        off[kind] += (($2 - $3) / $4)^2; size[kind] += ($3 / $4)^2}
        END {for (kind in off) if (off[kind] / size[kind] > worst) worst = off[kind] / size[kind]; print sqrt(worst)}'
}

# derivatives_hold [OPTION]...: for a seeded model change and residual.
derivatives_hold() {
    sed -i '/^solver/d' case.yaml
    sens() { giem-sens -q case.yaml "${options[@]}" "$@"; }
    local options=("$@")
    sens -o at.nc
    values at.nc error >error.txt
    values at.nc ln_conductivity | awk 'BEGIN {srand(1)} {print 1.5 * rand() - 0.5}' >change
    store model_change change.nc <change
    for sign in 1 -1; do
        values at.nc ln_conductivity | paste - change | awk -v h="${sign}e-3" '{printf "%.17g\n", $1 + h * $2}' | store ln_conductivity model.nc
        sens --model model.nc -o moved.nc
        values moved.nc response >"response$sign"
    done
    paste response1 response-1 | awk '{printf "%.17g\n", ($1 - $2) / 2e-3}' >difference
    # The signs keep the products from cancelling.
    paste difference error.txt | awk 'BEGIN {srand(2)} {printf "%.17g\n", ($1 < 0 ? -1 : 1) * rand() / $2}' >residual.txt
    store residual residual.nc <residual.txt
    sens --change change.nc --residual residual.nc -o products.nc
    values products.nc response_change >forward
    values products.nc gradient >gradient.txt
    holds "near($(dot gradient.txt change), $(dot forward residual.txt), ${DOT:-1e-6})"
    holds "near($(dot gradient.txt change), $(dot difference residual.txt), 1e-4)"
    holds "$(worst_kind forward difference) < 1e-4"
}

hill_case() {
    awk 'BEGIN {print "x,y,elevation"; for (x = -400; x <= 400; x += 200) for (y = -400; y <= 400; y += 200) {
        rise = 120 - 0.3 * sqrt(x^2 + y^2); print x "," y "," (rise > 0 ? rise : 0)}}' >hill.csv
    cat >case.yaml <<'END'
background: {resistivity: [100]}
topography: hill.csv
grid: {x: {from: -500, to: 500, cells: 8}, y: {from: -500, to: 500, cells: 8}, z: [-120, -80, -30, 0, 50, 120, 250]}
periods: [0.1]
sites: [{name: A, x: 130, y: 40}, {name: B, x: -250, y: -200}, {name: C, x: 20, y: 30, height: 30}]
END
}

@test "the dot test and finite differences hold for every response, by the FFT" {
    small_case
    derivatives_hold --responses $ALL
    small_case 's/^  z:.*/&\n  basis: constant/; s/^periods/tipper_base: B\n&/'
    derivatives_hold --responses $ALL
}

@test "they hold by the modes, with sites on the cells" {
    small_case 's/z: \[100, 200, 400/z: [0, 100, 200, 400/' "$MODES"
    derivatives_hold --responses $ALL
}

@test "they hold on the staggered grid, also under steps of air and a sea" {
    small_case 's/z: \[100, 200, 400/z: [0, 100, 200, 400/' "${MODES/modes/staggered}"
    derivatives_hold --responses $ALL
    cp "$DATA"/stepped/model.ws .
    printf '%s\n' 'model: {modem: model.ws}' 'grid: {operator: staggered}' 'periods: [2]' 'sites: [{x: 250, y: 250}, {x: -2750, y: 1250}]' >case.yaml
    # The air in the host costs eight of the sixteen digits.
    DOT=1e-4 derivatives_hold --responses $ALL
}

@test "they hold for controlled sources on both operators, and for one in the cells" {
    small_case "$SOURCES"
    derivatives_hold
    edit "$MODES"
    derivatives_hold --responses fields,impedance
    edit 's/z: \[100, 200, 400/z: [0, 100, 200, 400/; s/x: -300, y: 0/x: 420, y: 170/'
    derivatives_hold
}

@test "they hold under topography, and under a sea" {
    hill_case
    derivatives_hold --responses $ALL
    echo 'sea: {level: 30}' >>case.yaml
    derivatives_hold --responses $ALL
}

@test "the responses are giem-run's, and the derivative is that of a changed case" {
    small_case
    giem-sens -q case.yaml --responses rho-phase -o at.nc
    values at.nc ln_conductivity | awk '{print ($1 > -1e-9)}' | store model_change change.nc
    giem-sens -q case.yaml --responses rho-phase --change change.nc -o change-out.nc
    solve case.yaml
    holds "near($(values at.nc response | sed -n 1p), $(value out/mt.csv A rho_xy), 1e-6)"
    for sigma in 1.01 0.99; do
        small_case "s/conductivity: 1}/conductivity: $sigma}/"
        solve case.yaml $sigma
    done
    holds "near($(values change-out.nc response_change | sed -n 1p), ($(value 1.01/mt.csv A rho_xy) - $(value 0.99/mt.csv A rho_xy)) / 0.02, 1e-3)"
}

@test "on a designed mesh, a half-space's resistivity follows the sum of all cells" {
    printf 'background: {resistivity: [100]}\nperiods: [1]\nsites: [{x: 0, y: 0}]\n' >case.yaml
    giem-sens -q case.yaml --responses rho-phase --rows --map -o rows.nc
    cells=$(values rows.nc ln_conductivity | wc -l)
    read -r rho phase < <(values rows.nc jacobian | awk -v n="$cells" '{sum[int((NR - 1) / n)] += $1} END {print sum[0], sum[1]}')
    holds "near($rho, -100, 0.02) && $phase^2 < 0.5^2"
    giem-plot rows.nc -o map.png
    [ -s map.png ]
}

@test "the rows give the products and the map, and two ranks give one rank's" {
    with_mpi
    small_case 's/^periods.*/periods: [1, 0.1, 10]/'
    giem-sens -q case.yaml --rows --map -o at.nc
    cells=$(values at.nc ln_conductivity | wc -l)
    values at.nc error >error.txt
    awk '{print NR == 7}' error.txt | store residual residual.nc
    mpirun -n 2 giem-sens -q case.yaml --rows --map --residual residual.nc -o two.nc
    values at.nc jacobian >rows
    sed -n "$((6 * cells + 1)),$((7 * cells))p" rows >row
    values two.nc gradient >gradient.txt
    holds "near($(dot row gradient.txt), $(dot row row), 1e-8) && near($(dot gradient.txt gradient.txt), $(dot row row), 1e-8)"
    values two.nc jacobian >other
    holds "near($(dot rows other), $(dot rows rows), 1e-10) && near($(dot other other), $(dot rows rows), 1e-10)"
    holds "near($(values two.nc sensitivity | sed -n 1p), $(awk -v n="$cells" 'NR % n == 1' rows | paste - error.txt | awk '{sum += ($1 / $2)^2} END {printf "%.12g", sqrt(sum)}'), 1e-8)"
}

@test "giem-sens warns where its cells are too coarse for a source on them" {
    small_case 's/z: \[100, 200, 400/z: [0, 100, 200, 400/' "$SOURCES" 's/x: -300, y: 0/x: 420, y: 170/'
    run -0 giem-sens case.yaml -o at.nc
    says "and 1 s the fields differ from giem-run's"
}

# Each site's apparent resistivities, against those of giem-run.
responds_as_run() {
    solve case.yaml
    giem-sens -q case.yaml --responses rho-phase -o at.nc
    values at.nc response | awk 'NR % 2' | paste - <(awk -F, 'NR > 1 {print $18; print $20}' out/mt.csv) >both
    holds "$(awk '{off = ($1 / $2 - 1)^2; if (off > worst) worst = off} END {print NR ? sqrt(worst) : 1}' both) < 1e-5"
}

@test "on a thick outcrop, a cut cell and a seafloor, the responses are giem-run's and their derivatives hold" {
    local grid='grid: {x: [-300, -200, -100, 0, 100, 200, 260], y: [-200, -100, 0, 100, 200], z: [0, 60, 120, 200]}'
    local common="{background: {conductivity: [0.01]}, periods: [0.01], $grid,
        sites: [{x: 30, y: 160}, {x: -95, y: 20}, {x: 20, y: -40, z: 70}],
solver: {tolerance: 1e-9},
"
    # Each of these conductivities lies between two of the sites' formulas.
    echo "$common bodies: [{x: [0, 200], y: [-200, 200], z: [0, 200], conductivity: 0.8},
        {x: [-200, 0], y: [0, 100], z: [0, 60], conductivity: 0.012}, {x: [0, 100], y: [0, 100], z: [0, 200], conductivity: 0.6}]}" >case.yaml
    responds_as_run
    derivatives_hold --responses $ALL
    echo "$common bodies: [{shape: sphere, centre: [30, 0, 0], radius: 170, conductivity: 0.3}]}" >case.yaml
    responds_as_run
    derivatives_hold --responses $ALL
    hill_case
    printf '%s\n' 'sea: {level: 30}' 'solver: {tolerance: 1e-9}' >>case.yaml
    responds_as_run
}

@test "wrong vectors and requests are refused" {
    small_case
    seq 5 | store model_change short.nc
    run -2 giem-sens case.yaml --change short.nc -o out.nc
    says 'short.nc: model_change has 5 values, but the case has 45 parameters'
    run -2 giem-sens case.yaml --residual short.nc -o out.nc
    says 'has no variable named residual'
    seq 100 144 | store ln_conductivity plain.nc
    run -2 giem-sens case.yaml --model plain.nc -o out.nc
    says 'the logarithm of no conductivity'
    echo 'netcdf v {dimensions: x = 5; y = 3; z = 3; variables: double model_change(x, y, z);}' | ncgen -o turned.nc
    run -2 giem-sens case.yaml --change turned.nc -o out.nc
    says 'in the order (y, x, z)'
    run -2 giem-sens case.yaml --responses tiper -o out.nc
    says "not 'tiper'"
    [ ! -e out.nc ]
}

@test "the example's own optimiser brings the misfit down" {
    small_case 's/x: 900, y: -200/x: 400, y: 200/'
    solve case.yaml
    giem-export --error-floor 0.05 out/mt.nc -o data.dat
    edit '/^bodies/,/^sites/d; s/^solver.*/data: data.dat/'
    "$EXAMPLES/optimiser.sh" case.yaml 3 >history
    holds "$(awk 'END {print $2}' history) < 0.7 * $(awk 'NR == 1 {print $2}' history)"
}
