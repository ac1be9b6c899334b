# Grids that giem chooses or mends.
load common

@test "an interface inside a cell splits it" {
    small_case '8d'
    solve case.yaml split
    edit 's/200, 400, 600/200, 600/'
    run -0 giem-run --no-plots case.yaml
    says "split at the interfaces"
    giem-diff -t 0 out/grid.nc split/grid.nc
}

@test "a body that does not fit the cells lies between those that do" {
    for end in 200 250 300; do
        small_case "8d; s/x: .0, 300./x: [0, $end]/; s/conductivity: 1}/conductivity: 0.03}/"
        solve case.yaml $end
    done
    holds "($(value 250/mt.csv B rho_xy) - $(value 200/mt.csv B rho_xy)) * ($(value 300/mt.csv B rho_xy) - $(value 250/mt.csv B rho_xy)) > 0"
}

@test "a prism and a slab can be a box" {
    small_case 8d
    solve case.yaml box
    for shape in 'shape: prism, polygon: [[0, 0], [300, 0], [300, 300], [0, 300]], z: [100, 600]' \
        'shape: slab, centre: [150, 150, 350], length: 300, width: 500, thickness: 300, strike: 90, dip: 90'; do
        small_case "8d; s/x: .0, 300., y: .0, 300., z: .100, 600./$shape/"
        solve case.yaml
        close out/mt.csv box/mt.csv 1e-8
    done
}

@test "a slab dips to the right of its strike" {
    echo '{background: {resistivity: [100]}, periods: [1], sites: [{x: 0, y: 0}], grid: {cell: 50},
        bodies: [{shape: slab, centre: [0, 0, 400], length: 200, width: 600, thickness: 60, dip: 45, resistivity: 1}]}' >case.yaml
    giem-model case.yaml
    giem-export model.nc | awk -F, 'NR > 1 {tilt += $2 * ($3 - 400)} END {exit !(tilt > 0)}'
}

@test "a chosen grid fits the faces, and follows each period's skin depth" {
    small_case '2,5d; s/^periods.*/periods: [100, 0.003]/'
    run -0 giem-model case.yaml
    says "grid chosen"
    giem-export period-100/model.nc | awk -F, 'NR > 1 && $7 != 1 && $7 != 0.001 {exit 1}'
    thinnest() { giem-export "$1" | awk -F, 'NR == 2 || (NR > 2 && $6 < least) {least = $6} END {print least}'; }
    holds "$(thinnest period-0.003/model.nc) < $(thinnest period-100/model.nc)"
}

@test "a cell size alone is a grid" {
    small_case '3,5d; s/^grid:/grid: {cell: 50}/'
    run -0 giem-model case.yaml
    says "10 x 6 x"
}

@test "given layers that are too thick for the rock beside a resistor draw a warning" {
    echo '{background: {resistivity: [10]}, periods: [0.01, 0.1], sites: [{x: 0, y: 0}], grid: {cell: 100, z: [50, 250, 450]},
        bodies: [{shape: sphere, centre: [0, 0, 250], radius: 200, resistivity: 1000}]}' >case.yaml
    run -0 giem-model -q case.yaml
    says "period 0.01 s: its layers are 1.3 times the skin depth of 159 m in the rock beside a resistor"
    run ! says "period 0.1 s"
}

@test "a grid that is too coarse for a period warns of that period" {
    small_case 's/^periods.*/periods: [1, 0.001]/'
    run -0 giem-model -q case.yaml
    says "case.yaml:7: warning: the grid is too coarse for the period 0.001 s"
    run ! says "period 1 s"
}
