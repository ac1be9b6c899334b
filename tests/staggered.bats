# The operator on the staggered grid.
load common

STAGGERED='s/^  z:.*/&\n  operator: staggered/'

# mesh_model WIDTH OHM_M: a ModEM model of 100 ohm-m on 8 x 8 cells of that width, with padding that triples out
# to 200 km. Over its top layer lies another, with a hill of 4 x 4 cells and otherwise that resistivity.
mesh_model() {
    awk -v width="$1" -v around="$2" 'BEGIN {
        for (w = 3 * width; w < 2e5; w *= 3) {before = w " " before; after = after " " w; padding++}
        for (i = 0; i < 8; i++) core = core " " width
        for (h = width; h < 1e5; h *= 1.8) {layers = layers " " h; nz++}
        n = 8 + 2 * padding
        print "#\n" n, n, nz + 1, "0 LOGE\n" before core after "\n" before core after "\n" width layers
        for (k = 0; k <= nz; k++) for (j = 0; j < n; j++) for (i = 0; i < n; i++)
            printf "%.6f%s", log(k == 0 && ((2 * i + 1 - n)^2 > 16 || (2 * j + 1 - n)^2 > 16) ? around : 100), i < n - 1 ? " " : "\n"}'
}

@test "a rough model gives ModEM's numbers, and the default operator's summary points to it" {
    solve "$DATA/rough/staggered.yaml"
    close out/mt.csv "$DATA/rough/modem-same-mesh.csv" 3e-3
    holds "$(iterations out/period-30/solution.nc) <= 22"
    run -0 giem-run --no-plots "$DATA/rough/case.yaml" -o default
    says "operator: staggered"
}

@test "layers of both air and rock give ModEM's numbers at the default tolerance, in single precision" {
    run -0 giem-run -v --no-plots "$DATA/stepped/case.yaml" -o out
    says "single precision"
    run ! says "going on in double"
    close out/mt.csv "$DATA/stepped/expected-mt.csv" 5e-3
}

@test "on such layers the default's error is that of the tolerance" {
    cp "$DATA"/stepped/* .
    solve case.yaml
    echo 'solver: {tolerance: 1e-8, precision: double}' >>case.yaml
    solve case.yaml tight
    close out/mt.csv tight/mt.csv 1e-3
}

@test "a hill of cells of 0.5 m shifts the impedance at 100 s as it does at 0.1 s" {
    mesh_model 0.5 1e17 >model.ws
    printf '%s\n' 'model: {modem: model.ws}' 'grid: {operator: staggered}' 'periods: [0.1, 100]' \
        'sites: [{name: top, x: 0.25, y: 0.25}, {name: far, x: 60, y: 60}]' >case.yaml
    solve case.yaml
    read -r short long < <(awk -F, 'NR > 1 {rho[$1 ($5 > 1 ? "-long" : "")] = $18}
        END {print rho["top"] / rho["far"], rho["top-long"] / rho["far-long"]}' out/mt.csv)
    holds "near($long, $short, 3e-3) && $long < 0.7"
}

@test "a layered earth, and sites in it and on a seafloor, have the closed form's fields" {
    printf '%s\n' 'background: {thickness: [500, 1000], resistivity: [0.3, 10, 100]}' 'periods: [1, 100]' \
        'sites: [{x: 0, y: 0}, {x: 300, y: 0, z: 500}, {x: 0, y: 900, z: 800}]' >case.yaml
    solve case.yaml exact
    echo 'grid: {operator: staggered}' >>case.yaml
    solve case.yaml
    close out/mt.csv exact/mt.csv 1e-2
}

@test "cells of half the size halve its distance from the Galerkin answer" {
    small_case '/^solver/d; s/^  z:.*/&\n  refine: 4/'
    solve case.yaml galerkin
    for parts in 1 2; do
        small_case '/^solver/d' "$STAGGERED" "s/^  z:.*/&\n  refine: $parts/"
        solve case.yaml $parts
    done
    error_of() { close "$1/mt.csv" galerkin/mt.csv 1 | awk '{print $2}'; }
    holds "$(error_of 2) < 0.6 * $(error_of 1) && $(error_of 2) < 0.1"
}

@test "a coast without a grid is the 2-D answer" {
    cp "$DATA"/coast/* .
    echo 'grid: {operator: staggered}' >>case.yaml
    solve case.yaml
    close out/mt.csv expected-mt.csv 0.04 0.01
}

@test "1, 2, 3 and 5 ranks and 2 threads agree, with one network for two periods" {
    with_mpi
    cp "$DATA"/rough/* .
    sed -i 's/^periods.*/periods: [30, 300]\nsolver: {tolerance: 1e-8}/; s/staggered/&, refine: 2/' staggered.yaml
    run -0 giem-run -v --no-plots staggered.yaml -o one
    says "in 2 patches from the network file"
    for way in '-n 2' '-n 3' '-n 5' '--threads 2'; do
        rm -rf many
        # shellcheck disable=SC2086 # an option and its value
        solve staggered.yaml many $way
        close many/mt.csv one/mt.csv 1e-6
    done
}

@test "more ranks than rows, in either precision and without the preconditioner" {
    with_mpi
    printf '%s\n' 'background: {resistivity: [100]}' 'periods: [1]' 'sites: [{x: 130, y: 40}, {x: 50, y: 0, z: 150}]' \
        'bodies: [{x: [0, 200], y: [-inf, inf], z: [100, 200], resistivity: 10}]' \
        'grid: {x: [0, 100, 200], z: [100, 200], operator: staggered}' 'solver: {tolerance: 1e-9}' >case.yaml
    solve case.yaml one
    solve case.yaml many -n 5
    close many/mt.csv one/mt.csv 1e-6
    edit 's/1e-9/&, precision: double, preconditioner: off/'
    solve case.yaml plain -n 2
    close plain/mt.csv one/mt.csv 1e-6
}

@test "a triaxial body turns with the axes, and a polarisable one is its complex conductivity" {
    small_case "$STAGGERED" '/0.001}/d; s/to: 500, cells: 5/to: 300, cells: 3/; s/^sites.*/sites: [{name: A, x: 150, y: 150}]/'
    cp case.yaml square.yaml
    with_rock() { sed "s/conductivity: 1}/conductivity: $2}/" square.yaml >case.yaml && solve case.yaml "$1"; }
    with_rock along-x '[1, 0.05, 0.3]'
    with_rock along-y '[0.05, 1, 0.3]'
    holds "near($(value along-x/mt.csv A rho_xy), $(value along-y/mt.csv A rho_yx), 1e-6)"
    holds "$(value along-x/mt.csv A rho_xy) < 0.9 * $(value along-x/mt.csv A rho_yx)"
    with_rock cole '1e-3, chargeability: 0.5, time_constant: 0.15915494309, exponent: 1'
    with_rock dielectric '1.2e-3, relative_permittivity: 7190041.43'
    with_rock real 1.2e-3
    close cole/mt.csv dielectric/mt.csv 3e-5
    run -1 close cole/mt.csv real/mt.csv 1e-3
}

@test "the check of convergence tells the size of the error" {
    small_case "$STAGGERED" '/^solver/d; s/^  z:.*/&\n  refine: 2/'
    solve case.yaml out --check-convergence
    small_case '/^solver/d; s/^  z:.*/&\n  refine: 4/'
    solve case.yaml galerkin
    error=$(paste -d, out/mt.csv galerkin/mt.csv | awk -F, 'NR > 1 {print ($18 / $44 - 1)^2; print ($20 / $46 - 1)^2}' | sort -g | tail -n 1)
    estimate=$(cut -d, -f6 out/convergence.csv | sort -g | tail -n 1)
    holds "$error < (3 * $estimate)^2 && $error > ($estimate / 3)^2"
}

@test "a second run solves nothing, and a new site only gives new fields" {
    cp "$DATA"/rough/* .
    sed -i 's/^periods.*/periods: [30, 300]/' staggered.yaml
    solve staggered.yaml
    cp out/period-30/solution.nc before.nc
    sed -i '$d' sites.csv
    run -0 giem-run -v --no-plots staggered.yaml -o out
    run ! says giem-solve
    cmp before.nc out/period-30/solution.nc
}

@test "a near bottom and near walls are warned of, and far ones are not" {
    cp "$DATA"/rough/* .
    run -0 giem-run --dry-run staggered.yaml
    run ! says warning
    sed -i 's/^periods.*/periods: [30, 1e6]/' staggered.yaml
    run -0 giem-run --dry-run staggered.yaml
    says "add layers to the model down to"
    says "add padding cells to the model"
}

@test "a model goes out to ModEM on its staggered grid, and comes back with the same answer" {
    small_case "$STAGGERED"
    giem-run -q case.yaml -o out
    giem-export out/period-1/{model,solution}.nc -o model.vtk
    giem-export out/period-1/model.nc -o model.ws
    edit '/^[bg ]/d' '1i model: {modem: model.ws}\ngrid: {operator: staggered}'
    solve case.yaml back
    close back/mt.csv out/mt.csv 5e-3
}

@test "what it cannot do is refused" {
    cp "$DATA"/rough/* .
    echo 'outside,9e6,0' >>sites.csv
    run -2 giem-run staggered.yaml
    says "site outside at"
    cp "$DATA"/stepped/* .
    (cat case.yaml && echo 'sources: [{type: magnetic, x: 0, y: 0, height: 30}]') >source.yaml
    run -2 giem-run source.yaml
    says "only plane waves"
}
