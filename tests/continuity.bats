# On a given grid the fields are a continuous function of every conductivity. tests/steps.c looks for steps.
load common

EVEN='x: {from: -200, to: 200, cells: 4}, y: {from: -200, to: 200, cells: 4}, z: [0, 40, 100, 200]'
UNEVEN='x: [-300, -200, -100, 0, 100, 200, 260], y: [-200, -100, 0, 100, 200], z: [0, 40, 100, 200]'
# On the swept body, beside it, on a corner of its cells, and inside it.
SITES='sites: [{x: 30, y: 180}, {x: -95, y: 20}, {x: 100, y: 100}, {x: 20, y: -40, z: 70}]'
OTHER='{x: [-200, 0], y: [-200, 0], z: [0, 100], conductivity: 0.1}'
BOXES="bodies: [$OTHER, {x: [0, 200], y: [-200, 200], z: [0, 200], conductivity: 1}]"

# has_no_step KEYS: from 1e-5 to 10 S/m, in a half-space of 0.01 S/m.
has_no_step() {
    echo "{background: {conductivity: [0.01]}, periods: [0.1], solver: {tolerance: 1e-6}, $1}" >case.yaml
    "$BUILD/tests/steps" case.yaml 2017 >found
    cat found
    holds "$(cut -d' ' -f1 found) < 0.005"
}

ridge() { printf '%s\n' x,y,elevation {-1000,1000},{-400\,0,0\,120,400\,0} >ground.csv; }

@test "an outcrop's fields have no step by the FFT" {
    has_no_step "$SITES, $BOXES, grid: {$EVEN}"
}

@test "they have none by the modes, where a resistor changes the host" {
    has_no_step "$SITES, $BOXES, grid: {$UNEVEN}"
}

@test "they have none in and beside the cells that a sphere cuts" {
    has_no_step "$SITES, bodies: [$OTHER, {shape: sphere, centre: [30, 0, 0], radius: 170, conductivity: 1}], grid: {$UNEVEN}"
}

@test "they have none where a resistor brings a source into the cells" {
    has_no_step "sites: [{x: 30, y: 180}], $BOXES, grid: {$UNEVEN}, sources: [{type: electric, x: -150, y: 50, azimuth: 30}]"
}

@test "they have none on the staggered grid" {
    has_no_step "sites: [{x: 0, y: 30}, {x: 0, y: -95}], grid: {operator: staggered, y: [-300, -200, -100, 0, 100, 200, 260], z: [0, 40, 100, 200]},
        bodies: [{x: [-inf, inf], y: [0, 200], z: [0, 200], conductivity: 1}]"
}

@test "they have none on a shore and a seafloor, as the sea passes the rock" {
    ridge
    has_no_step "topography: ground.csv, sea: {level: 40}, sites: [{x: 0, y: 40}, {x: 0, y: -330}],
        grid: {y: {from: -450, to: 450, cells: 9}, z: [-120, -70, -40, -20, 0, 60, 150]}"
}

@test "they have none on the draped grid" {
    ridge
    has_no_step "topography: ground.csv, sites: [{x: 0, y: 40}, {x: 0, y: -330}], grid: {operator: staggered, y: {from: -450, to: 450, cells: 9}},
        bodies: [{x: [-inf, inf], y: [20, 170], z: [-50, 100], conductivity: 1}]"
}
