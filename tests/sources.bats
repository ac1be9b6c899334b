# Dipoles, wires and loops.
load common

layered() {
    solve "$DATA/empymod/$1.yaml"
    close out/fields.csv "$DATA/empymod/$1.csv" 1e-3
}

with_sources() { small_case "s/^solver/sources: [$1]\n&/" "${@:2}"; }

@test "dipoles in anisotropic layers" {
    solve "$DATA/dipoles/case.yaml"
    close out/fields.csv "$DATA/dipoles/expected-fields.csv" 1e-3
    [ ! -e out/mt.csv ]
}

@test "sources and receivers in the air" { layered air; }
@test "wires and loops" { layered wires; }
@test "zero offset" { layered zero-offset; }
@test "Cole-Cole layers and permittivity" { layered cole-cole; }

@test "source and receiver may be swapped across a body" {
    with_sources '{name: ex, type: electric, x: -300, y: 40, z: 50}, {name: mz, type: magnetic, x: -300, y: 40, z: -50, dip: 90}' \
        's/^sites.*/sites: [{name: R, x: 800, y: 400, z: 450}]/'
    solve case.yaml forth
    with_sources '{name: ez, type: electric, x: 800, y: 400, z: 450, dip: 90}, {name: ey, type: electric, x: 800, y: 400, z: 450, azimuth: 90}' \
        's/^sites.*/sites: [{name: ground, x: -300, y: 40, z: 50}, {name: air, x: -300, y: 40, z: -50}]/'
    solve case.yaml back
    giem-export --part=anomalous forth/period-1/fields.nc >forth.csv
    giem-export --part=anomalous back/period-1/fields.nc >back.csv
    for part in re im; do holds "near($(value forth.csv R ez_$part ex), $(value back.csv ground ex_$part ez), 1e-6)"; done
    # E of a magnetic dipole is -i omega mu times H of an electric one.
    holds "near($(value forth.csv R ey_re mz), 7.895683521e-6 * $(value back.csv air hz_im ey), 1e-6)"
}

@test "a short wire is an electric dipole, and a small loop a magnetic one" {
    with_sources '{name: E, type: electric, x: -200, y: 0, z: 20, azimuth: 90, moment: 3}, {name: M, type: magnetic, x: 0, y: 0, z: -70, dip: 90, moment: 2}'
    solve case.yaml dipoles
    with_sources '{name: E, type: wire, points: [[-200, -0.5, 20], [-200, 0.5, 20]], current: 3}, {name: M, type: loop, current: 2, points: [[-0.5, -0.5, -70], [0.5, -0.5, -70], [0.5, 0.5, -70], [-0.5, 0.5, -70]]}'
    solve case.yaml wires
    close wires/fields.csv dipoles/fields.csv 1e-4
}

@test "a vertical resistivity changes a wire's response" {
    with_sources '{name: W, type: wire, points: [[-400, 0, 0], [-200, 0, 0]]}'
    solve case.yaml even
    edit 's/0.01, 0.1]/&, vertical_conductivity: [0.002, 0.1]/'
    solve case.yaml uneven
    holds "!near($(value uneven/fields.csv B ex_re), $(value even/fields.csv B ex_re), 0.2)"
}

@test "a source solved in a block is as it is alone" {
    list=$(for i in $(seq 11); do printf '{name: T%s, type: electric, x: -%s00, y: 9, z: 10, azimuth: %s0}, ' "$i" "$i" "$i"; done)
    with_sources "$list"
    solve case.yaml many
    with_sources '{name: T11, type: electric, x: -1100, y: 9, z: 10, azimuth: 110}'
    solve case.yaml one
    close many/fields.csv one/fields.csv 1e-6
}

@test "along a borehole, the current through a body's top is continuous and E has no spike on a cell's corner" {
    small_case 's/cells: 5/cells: 15/; s/cells: 3/cells: 9/; s/z: .100, 200, 400, 600./z: [100, 110, 130, 200, 300, 400, 500, 600]/' \
        's/^sites.*/sites: [{name: above, x: 50, y: 150, z: 99.99}, {name: in, x: 50, y: 150, z: 100.01}, {name: edge, x: 100, y: 200, z: 300}, {name: by, x: 100.1, y: 199.9, z: 299.9}]/'
    solve case.yaml
    holds "near(0.01 * $(value out/fields.csv above ez_re mt-x), $(value out/fields.csv in ez_re mt-x), 0.1)"
    holds "near($(value out/fields.csv edge ex_re mt-x), $(value out/fields.csv by ex_re mt-x), 0.01)"
}

@test "normal and anomalous fields add up, and a site on an interface is beneath it" {
    with_sources '{name: T, type: electric, x: -200, y: 0, z: 300}' \
        's/^sites.*/sites: [{name: on, x: 900, y: 0, z: 400}, {name: under, x: 900, y: 0, z: 400.0001}, {name: over, x: 900, y: 0, z: 399.9999}]/'
    solve case.yaml
    for part in normal anomalous; do giem-export --part=$part out/period-1/fields.nc >$part.csv; done
    holds "near($(value normal.csv on hy_re) + $(value anomalous.csv on hy_re), $(value out/fields.csv on hy_re), 1e-8)"
    holds "near($(value out/fields.csv on ez_re), $(value out/fields.csv under ez_re), 1e-4)"
    holds "near(10 * $(value out/fields.csv on ez_re), $(value out/fields.csv over ez_re), 1e-4)"
}

@test "a wire inside an endless body has the layered earth's field, and nearly so inside a wide one" {
    survey='periods: [0.1], sites: [{name: A, x: 600, y: 100}, {name: B, x: 100, y: 500}],
        sources: [{type: wire, points: [[-200, 0, 50], [200, 30, 50]]}, {type: electric, x: 0, y: 0, azimuth: 30}]'
    echo "{background: {thickness: [200], resistivity: [10, 100]}, $survey}" >case.yaml
    solve case.yaml layers
    echo "{background: {resistivity: [100]}, accuracy: 0.2, $survey,
        bodies: [{x: [-inf, inf], y: [-inf, inf], z: [0, 200], resistivity: 10}]}" >case.yaml
    solve case.yaml
    close out/fields.csv layers/fields.csv 1e-6
    edit 's/inf/2e4/g'
    solve case.yaml
    close out/fields.csv layers/fields.csv 0.02
}

@test "far from its sources, CSAMT has the impedance of a plane wave" {
    echo '{background: {resistivity: [100]}, frequencies: [1000], sites: [{name: A, x: 3000, y: 5000}, {name: B, x: 0, y: 6000}],
        sources: [{name: N, type: wire, points: [[-500, 0], [500, 0]]}, {name: E, type: wire, points: [[0, -500], [0, 500]]},
        {name: again, type: wire, points: [[-500, 0], [500, 0]]}]}' >case.yaml
    solve case.yaml
    giem-mt --sources N,E out/period-*/fields.nc | giem-export - >tensor.csv
    holds "near($(value tensor.csv A rho_xy), 100, 0.005) && near($(value tensor.csv A phase_yx), -135, 0.005)"
    holds "$(value tensor.csv A zxx_re)^2 < 1e-5 * $(value tensor.csv A zxy_re)^2"
    giem-mt --sources N out/period-*/fields.nc -o scalar.nc
    giem-export scalar.nc >scalar.csv
    holds "near($(value scalar.csv B rho_xy), 100, 0.005) && near($(value scalar.csv A rho_yx), 100, 0.005)"
    [ "$(value scalar.csv A zxx_re) $(value scalar.csv B rho_yx)" = 'nan nan' ]
    giem-export -f edi scalar.nc -o edi
    run ! grep -i nan edi/B.edi
    run -0 giem-mt --sources N,again out/period-*/fields.nc -o mt.nc
    says "at site A the two sources have parallel H"
    run -2 giem-mt out/period-*/fields.nc -o mt.nc
    says "name them with --sources"
}

@test "a source that the cells cannot carry is refused" {
    refused 12 "inside or touches" 's/^solver/sources: [{type: electric, x: 50, y: 50, z: 150}]\n&/' 's/^grid:/&\n  operator: fft/'
    refused 11 "the grid must hold all of it" 's/^solver/sources: [{type: wire, points: [[-900, 50, 100], [900, 50, 100]]}]\n&/'
    refused 11 "must end in the ground" 's/^solver/sources: [{type: wire, points: [[0, 0, -5], [500, 0, 0]]}]\n&/'
}

@test "a frequency past the insulating air warns" {
    echo '{background: {resistivity: [1e4]}, frequencies: [1e5], sites: [{x: 0, y: 0}]}' >case.yaml
    run -0 solve case.yaml
    says "displacement currents in the air"
}

@test "the marine example sees its reservoir, and the airborne one its conductor" {
    for example in marine airborne; do
        sed 's/cell: 200/cell: 400/; s/cell: 20}/cell: 40}/; s/^frequencies: .\([0-9.]*\),.*/frequencies: [\1]/' "$EXAMPLES/$example.yaml" >case.yaml
        solve case.yaml $example
        giem-export --part=normal $example/period-*/fields.nc >$example.csv
    done
    squared() { echo "(($(value "$1" R20 ex_re))^2 + ($(value "$1" R20 ex_im))^2)"; }
    holds "$(squared marine/fields.csv) > 1.2^2 * $(squared marine.csv)"
    holds "!near($(value airborne/fields.csv F26 hz_im), $(value airborne.csv F26 hz_im), 0.05)"
}
