# The staggered grid that follows the ground: towed lines, coasts, sources in the air, covers, and its files.
load common

# honest RESULT EXPECTED SITE COLUMN: the value is within twice its estimate and 0.5 %.
honest() { holds "near($(value "$1" "$3" "$4"), $(value "$2" "$3" "$4"), 2 * $(value "$1" "$3" error) + 0.005)"; }

# slope DEGREES: the plane ground that rises along y, through 0 at y = 0.
slope() {
    awk -v degrees="$1" 'BEGIN {angle = degrees * atan2(1, 1) / 45; print "y,elevation"
        for (y = -20000; y <= 20000; y += 1000) printf "%d,%.9f\n", y, y * sin(angle) / cos(angle)}' >ground.csv
}

# hill BASE HEIGHT: a round hill, 700 m in radius.
hill() {
    awk -v base="$1" -v height="$2" 'BEGIN {print "x,y,elevation"; for (x = -2000; x <= 2000; x += 100) for (y = -2000; y <= 2000; y += 100)
        printf "%d,%d,%.4f\n", x, y, base + height * exp(-(x^2 + y^2) / 700^2)}' >ground.csv
}

@test "a dipole just over a sloping seafloor" {
    for name in tow-near tow-slope; do
        run -0 giem-run --no-plots "$DATA/$name/case.yaml" -o $name
        says "on a grid that follows the ground"
        close $name/fields.csv "$DATA/$name/expected-fields.csv" 0.01
    done
}

@test "a mountain that falls into the sea, with sites on land and on the seafloor" {
    solve "$DATA/shore/case.yaml"
    close out/mt.csv "$DATA/shore/expected-mt.csv" 0.03 0.01
    holds "$(iterations out/period-1/solution.nc) < 30"
}

@test "a grounded wire on a slope of 25 degrees has the field of the turned half-space, and leaves its impedance" {
    slope 25
    # Along the slope, 300 m in plan are 331.013 m.
    echo '{background: {resistivity: [100]}, topography: ground.csv, frequencies: [10], accuracy: 0.05,
        sources: [{type: wire, points: [[-100, 0], [100, 0]]}], sites: [{name: A, x: 0, y: 300}, {name: B, x: 400, y: -300}]}' >case.yaml
    sed 's/topography: ground.csv,//; s/y: \(-*\)300/y: \1331.013/g' case.yaml >level.yaml
    solve case.yaml
    solve level.yaml level
    for site in A B; do
        for column in ex_re hx_re; do
            [[ $site$column == Ahx_re ]] || honest out/fields.csv level/fields.csv $site $column
        done
    done
    holds "near($(value out/fields.csv A ex_re), $(value level/fields.csv A ex_re), 0.03)"
    # Level sensors see the slope's own Hy and Hz, turned by 25 degrees.
    holds "near($(value out/fields.csv A hz_re), 0.906308 * $(value level/fields.csv A hz_re) - 0.422618 * $(value level/fields.csv A hy_re), 0.02)"
    holds "near($(value level/mt.csv A zxy_re)^2 + $(value level/mt.csv A zxy_im)^2, $(value level/mt.csv A rho_xy) * 7.89568e-5, 1e-5)"
    [ -s out/mt.csv ]
}

@test "coils in the air over a slope have the secondary field of the turned half-space" {
    slope 20
    # Both coils lie along the strike, 30 m up. That is 28.1908 m from the ground.
    echo '{background: {resistivity: [100]}, topography: ground.csv, frequencies: [5000], sites: [{name: A, x: 8, y: 0, height: 30}],
        sources: [{type: magnetic, x: 0, y: 0, height: 30}]}' >case.yaml
    sed 's/topography: ground.csv,//; s/height: 30/height: 28.1908/' case.yaml >level.yaml
    solve case.yaml
    solve level.yaml level
    holds "near($(value out/fields.csv A hx_re), $(value level/fields.csv A hx_re), 1e-5)"
    holds "near($(value out/fields.csv A hx_im), $(value level/fields.csv A hx_im), 0.03)"
}

@test "on level layers it gives the exact field of every kind of source" {
    cp "$DATA"/dipoles/* .
    sed -i '/^grid:/,/^[a-z]/{/^ /d; /^grid:/d}' case.yaml
    echo 'grid: {operator: staggered}' >>case.yaml
    echo 'accuracy: 0.5' >>case.yaml
    solve case.yaml
    close out/fields.csv expected-fields.csv 1e-3
}

marine_survey() {
    hill -500 150
    {
        echo 'background: {resistivity: [2], vertical_resistivity: [4]}
topography: ground.csv
sea: {}
bodies: [{x: [-500, 500], y: [-400, 400], z: [700, 800], resistivity: 0.5, chargeability: 0.4, time_constant: 0.1, exponent: 0.5}]
frequencies: [1]
sites: [{name: A, x: 500, y: -300}]
sources:
  - {name: W, type: wire, points: [[-900, -500], [-600, -400]], height: 20}'
        for n in 1 2 3; do
            echo "  - {name: E$n, type: electric, x: $((400 * n - 1400)), y: 100, height: 40, azimuth: $((20 * n)), dip: $((10 * n))}"
            echo "  - {name: M$n, type: magnetic, x: $((400 * n - 1200)), y: 200, height: 40, azimuth: $((30 * n)), dip: $((20 * n))}"
        done
    } >case.yaml
    giem-model -q --refine case.yaml
}

@test "many sources and one site are swapped, and give the same fields on any ranks and threads" {
    with_mpi
    marine_survey
    make -s -f "$(giem-run --makefile)" GIEM_FLAGS=-q
    [ "$(giem-export period-1/solution.nc | cut -d, -f1 | uniq | xargs)" = 'source A.ex A.ey A.ez A.hx A.hy A.hz' ]
    inputs=(period-1/model.nc sources.nc)
    giem-solve -q period-1/tensor.nc "${inputs[@]}" | giem-fields - "${inputs[@]}" survey.nc | giem-export - >forward.csv
    # Only the layers of the correction differ, and this grid is the coarsest.
    close fields.csv forward.csv 0.1 0.03
    mpirun -n 2 giem-solve -q period-1/tensor.nc "${inputs[@]}" survey.nc -o two.nc
    OMP_NUM_THREADS=2 giem-fields two.nc "${inputs[@]}" survey.nc | giem-export - >two.csv
    close two.csv fields.csv 1e-6
    edit 's/x: 500, y: -300/x: 501, y: -300/'
    giem-model -q case.yaml -o moved
    run -2 giem-fields two.nc "${inputs[@]}" moved/survey.nc
    says "differ in their sites"
}

@test "a cover that is given by its depth is a layer that follows the ground" {
    slope 15
    # It is 40 m thick, measured square to the slope. E along the strike, over H along the slope, is that of level layers.
    echo '{background: {resistivity: [100]}, topography: ground.csv, bodies: [{depth: [0, 41.411], resistivity: 5}],
        frequencies: [300], sites: [{name: A, x: 0, y: 0}]}' >case.yaml
    echo '{background: {thickness: [40], resistivity: [5, 100]}, frequencies: [300], sites: [{name: A, x: 0, y: 0}]}' >level.yaml
    solve case.yaml
    solve level.yaml level
    ratio() { awk -F, '$1 == "mt-x" {print ($7^2 + $8^2) / ($15^2 + $16^2 + $17^2 + $18^2)}' "$1/fields.csv"; }
    holds "near($(ratio out), $(ratio level), 0.02)"
    sed 's/topography: ground.csv,//; s/41.411/40/' case.yaml >flat.yaml
    solve flat.yaml flat
    close flat/mt.csv level/mt.csv 0.01
    for fault in 's/frequencies/grid: {operator: modes}, &/|needs the grid that follows' 's/\[0, 41/[-5, 41/|cannot start at -5' \
        's/depth:/z: [0, 9], &/|depth'; do
        sed "${fault%|*}" case.yaml >bad.yaml
        run -2 giem-model bad.yaml
        says "bad.yaml:1:"
        says "${fault#*|}"
    done
}

@test "a cliff goes to the modes, or else is named" {
    printf 'y,elevation\n-3000,200\n498,200\n502,0\n9000,0\n' >ground.csv
    echo '{background: {resistivity: [100]}, topography: ground.csv, frequencies: [10], sites: [{x: 0, y: 650}]}' >case.yaml
    run -0 giem-model case.yaml
    says "near x = 0, y = 500 the ground falls by 200 m at 89 degrees"
    says "operator: modes"
    edit 's/frequencies/grid: {operator: staggered}, &/'
    run -0 giem-model -q case.yaml
    says "warning: near x = 0, y = 500"
    edit 's/y: 650/y: 9000/'
    run -0 giem-model -q case.yaml
    [ -z "$output" ]
}

@test "given cells are kept, and the modes are still there" {
    hill 0 150
    echo '{background: {resistivity: [100]}, topography: ground.csv, periods: [1], sites: [{name: A, x: 100, y: 0}],
        grid: {operator: staggered, x: {from: -900, to: 900, cells: 9}, y: [-900, -300, 0, 300, 900]}}' >case.yaml
    giem-model -q case.yaml
    [ "$(values grid.nc x_bounds | uniq | awk '$1^2 <= 900^2' | xargs)" = "$(seq -900 200 900 | xargs)" ]
    edit 's/operator: staggered, //'
    run -0 giem-model case.yaml
    says "operator: modes"
}

@test "exports and pictures have the true shapes" {
    hill 0 300
    echo '{background: {resistivity: [100]}, topography: ground.csv, periods: [1],
        bodies: [{x: [-600, 600], y: [-600, 600], z: [-100, 0], resistivity: 10}], sites: [{x: 0, y: 0}, {x: 900, y: 500}]}' >case.yaml
    giem-model -q case.yaml
    # The body is level, though the cells are not.
    giem-export model.nc | awk -F, 'NR > 1 {excess = ($7 - 0.01) * $4 * $5 * $6; sum += excess; z += excess * $3; squared += excess * $3^2}
        END {print sum, z / sum, sqrt(squared / sum - (z / sum)^2)}' >moments
    read -r conductance centre spread <moments
    holds "near($conductance, 0.09 * 1200^2 * 100, 0.1) && near($centre, -50, 0.05) && near($spread, 28.9, 0.1)"
    giem-export model.nc -o model.vtk
    grep -q STRUCTURED_GRID model.vtk
    holds "near($(awk '/^POINTS/ {on = 1; next} /^CELL_DATA/ {exit} on && $3 > top {top = $3} END {print top}' model.vtk), 300, 0.02)"
    giem-plot -f gnuplot --x 0 --y -500 model.nc survey.nc -o model.gp
    # The plan, and the section at x = 0. No site is near the other one.
    [ "$(grep -c '^plot.*[$]sites' model.gp)" -eq 2 ]
    awk '/^[$]slice0/ {on = 1} /^END/ {on = 0} on && $5 < 11 && ($3 < -0.11 || $4 > 0.01) {exit 1}' model.gp
}

@test "random hills, coasts and sources near the ground, turned, mirrored and scaled" {
    ACCURACY=0.2 "$ROOT/tests/property/run.sh" 1001 1002 1003 1005
}
