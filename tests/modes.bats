# The operator by modes: cells of any width, and structure without end.
load common

# The small case with a coast and a resistor, so that it has padding and a host.
endless_case() {
    small_case 's/x: .0, 300., y: .0, 300./x: [-inf, 300], y: [0, 300]/; s/x: {from.*/x: [0, 120, 300, 380, 500]/' "$@"
}

# same_as_layers ROCK LAYERS SURVEY TABLE LIMIT: a body without end both ways, from 200 to 500 m deep, is a layer.
same_as_layers() {
    printf '%s\n' 'background: {resistivity: [100]}' "$3" \
        "bodies: [{x: [-inf, inf], y: [-inf, inf], z: [200, 500], $1}]" >body.yaml
    printf '%s\n' "background: {thickness: [200, 300], $2}" "$3" >layers.yaml
    solve body.yaml body
    solve layers.yaml layers
    close "body/$4" "layers/$4" "$5"
    # That body becomes the host. One that ends, however far away, must be solved in cells.
    [ "$4" = mt.csv ] || return 0
    sed -i 's/y: \[-inf, inf\]/y: [-inf, 3e5]/' body.yaml
    solve body.yaml ending
    close "ending/$4" "layers/$4" "$5"
}

@test "a coast, and the same turned by 90 degrees" {
    run -0 giem-run --no-plots "$DATA/coast/case.yaml"
    says "operator: modes of degree 3, since the structure has no end"
    says "uniform along x"
    close out/mt.csv "$DATA/coast/expected-mt.csv" 0.02 0.005
    sed 's/{x: \([^]]*]\), y: \([^]]*]\)/{x: \2, y: \1/' "$DATA/coast/case.yaml" >case.yaml
    sed '1s/x,y/y,x/' "$DATA/coast/sites.csv" >sites.csv
    solve case.yaml turned
    giem-export --rotate -90 turned/mt.nc >turned.csv
    close turned.csv "$DATA/coast/expected-mt.csv" 0.02 0.005
}

@test "a vertical contact without a bottom has the closed form's TM resistivity" {
    cat >case.yaml <<'CASE'
background: {resistivity: [10]}
bodies: [{x: [-inf, inf], y: [0, inf], z: [0, inf], resistivity: 1000}]
periods: [1]
accuracy: 0.005
sites: [{name: A, x: 0, y: -1000}, {name: B, x: 0, y: -100}, {name: C, x: 0, y: 100}, {name: D, x: 0, y: 5000}]
CASE
    solve case.yaml
    # A sine transform in depth gives Hx on each side; these are from its integral over wavenumbers.
    for expected in A:7.30 B:0.89 C:1321.5 D:1046.8; do
        holds "near($(value out/mt.csv "${expected%:*}" rho_yx), ${expected#*:}, 0.01)"
    done
}

@test "a ModEM model in which every cell differs, on its own cells" {
    run -0 giem-run --no-plots "$DATA/rough/case.yaml"
    says "grid of the model at 30 s: 24 x 24 x"
    says "often too coarse"
    close out/mt.csv "$DATA/rough/expected-mt.csv" 0.12 0.04
    holds "$(iterations out/period-30/solution.nc) <= 50"
}

@test "on even cells the two operators agree: plane waves, sources, anisotropy and polarisation" {
    local wire='sources: [{type: wire, points: [[-200, 0, 0], [-200, 300, 0]]}, {type: magnetic, x: 0, y: 600, z: -30}]'
    for change in '' "\$a $wire" 's/conductivity: 1}/conductivity: [1, 0.3, 0.1], chargeability: 0.4, time_constant: 1, exponent: 0.5}/' \
        's/^grid:/&\n  basis: constant/'; do
        small_case "$change"
        run -0 giem-run --no-plots case.yaml -o fft
        says "operator: fft, since the cells are even"
        edit 's/^grid:/&\n  degree: 8/'
        solve case.yaml modes
        ncdump -h modes/grid.nc | grep 'operator = "modes"'
        close modes/fields.csv fft/fields.csv 0.005
    done
}

@test "the two operators agree over the best conductor of COMMEMI 3D-3, where E is a small difference" {
    sed 's/cells: 44/cells: 22/; s/cells: 56/cells: 28/; s/^sites.*/sites: [{x: 3900, y: 3830}, {x: 1900, y: 3830}]/' \
        "$EXAMPLES/commemi3d3/case.yaml" >case.yaml
    solve case.yaml fft
    edit 's/basis: linear/degree: 5/'
    solve case.yaml modes
    close modes/mt.csv fft/mt.csv 0.005
}

@test "a body without end both ways is a layer, under plane waves" {
    local survey='periods: [0.01, 1, 100]
sites: [{x: 0, y: 0}, {x: 5000, y: -300, z: 700}]'
    same_as_layers 'resistivity: 2' 'resistivity: [100, 2, 100]' "$survey" mt.csv 0.005
    same_as_layers 'resistivity: 1e4' 'resistivity: [100, 1e4, 100]' "$survey" mt.csv 0.005
    same_as_layers 'resistivity: 5, chargeability: 0.5, time_constant: 0.1, exponent: 0.6' \
        'resistivity: [100, 5, 100], chargeability: [0, 0.5, 0], time_constant: [1, 0.1, 1], exponent: [1, 0.6, 1]' \
        "$survey" mt.csv 0.005
}

@test "a body without end both ways is a layer, under a dipole" {
    local survey='periods: [0.1]
sources: [{type: electric, x: 0, y: 0, z: 0}]
sites: [{x: 900, y: 300}, {x: -200, y: 1500}]'
    same_as_layers 'resistivity: 10, vertical_resistivity: 30' \
        'resistivity: [100, 10, 100], vertical_resistivity: [100, 30, 100]' "$survey" fields.csv 0.02
    same_as_layers 'resistivity: 3000' 'resistivity: [100, 3000, 100]' "$survey" fields.csv 0.02
}

@test "no result shows the background that giem solves in" {
    endless_case
    solve case.yaml
    ncdump -h out/grid.nc | grep host_layer
    giem-export --part normal out/period-1/fields.nc >normal.csv
    giem-export out/model.nc >cells.csv
    # Cells of the two bodies, and none of the rock around them.
    [ "$(tail -n +2 cells.csv | cut -d, -f7 | sort -u | xargs)" = '0.001 1' ]
    edit '/^bodies/d; /^  - /d'
    solve case.yaml layered
    close normal.csv layered/fields.csv 1e-12
}

@test "1, 2, 3 and 5 ranks, and 2 threads, give one answer" {
    with_mpi
    endless_case 's/^sites.*/sites: [{x: 130, y: 40}, {x: 200, y: 100, z: 250}, {x: 90, y: 200, z: 100}]/'
    solve case.yaml one
    for way in '-n 2' '-n 3' '-n 5' '--threads 2'; do
        rm -rf many
        # shellcheck disable=SC2086 # an option and its value
        solve case.yaml many $way
        for kind in tensor fields; do giem-diff -t 1e-7 {many,one}/period-1/$kind.nc; done
    done
    # One row of cells, and so more ranks than rows; then one mode along x.
    for uniform in 's/y: .[01]*0, 300./y: [-inf, inf]/; /^  y/d' 's/x: .[-inf03]*, [35]00./x: [-inf, inf]/; /^  x/d'; do
        small_case "$uniform"
        solve case.yaml one
        rm -rf many
        solve case.yaml many -n 3
        close many/mt.csv one/mt.csv 1e-7
    done
}

@test "every kernel and both precisions give one answer" {
    endless_case
    solve case.yaml
    edit 's/1e-9/1e-9, precision: single/'
    for kernel in plain vector; do
        GIEM_KERNEL=$kernel solve case.yaml $kernel
        close $kernel/mt.csv out/mt.csv 1e-7
    done
}

@test "refine cuts each cell, on either operator" {
    small_case 's/^grid:/&\n  refine: [2, 3, 1]/'
    solve case.yaml refined
    small_case 's/cells: 5/cells: 10/; s/cells: 3}/cells: 9}/'
    solve case.yaml
    close refined/mt.csv out/mt.csv 1e-8
    small_case 8d 's/x: {from.*/x: [0, 300, 500]\n  refine: 2/'
    giem-model case.yaml
    [ "$(ncdump -v x grid.nc | grep '^ x =')" = ' x = 75, 225, 350, 450 ;' ]
}

@test "an exported model runs again, and the pictures and VTK leave out the padding" {
    endless_case
    giem-run -q case.yaml
    [ -s out/plots/model.png ]
    run -0 giem-export out/model.nc out/period-1/solution.nc -o model.vtk
    says "holds no field for the"
    grep 'DIMENSIONS 4 5 4' model.vtk
    run -2 giem-export -f giem2g out/{model,sources}.nc out/period-1/vint.nc -o deck
    says "structure without end"
    sed "s/^periods.*/periods: [100]/; s|sites.csv|$DATA/coast/&|" "$DATA/coast/case.yaml" >coast.yaml
    solve coast.yaml coast
    giem-export coast/model.nc -o coast.ws
    sed '/^bodies/d; /^  - /d; s/^background.*/model: {modem: coast.ws}/' coast.yaml >again.yaml
    solve again.yaml again
    close again/mt.csv coast/mt.csv 0.03
}

@test "a site on a contact draws a warning, and one beside it does not" {
    small_case 's/^sites.*/sites: [{name: on, x: 300, y: 150, z: 300}]/'
    run -0 solve case.yaml
    says "1 site(s), first on, lie exactly on a contact"
    edit 's/x: 300, y: 150/x: 299, y: 150/'
    run -0 solve case.yaml
    [ -z "$output" ]
}

@test "a factor that fails is told of" {
    small_case 's/conductivity: .0.01, 0.1./conductivity: [1e-14, 1e-14]/; s/conductivity: 1}/conductivity: 1e10}/' \
        's/1e-9/1e-9, max_iterations: 5/; s/^grid:/&\n  basis: constant/'
    run -1 solve case.yaml
    says "could not be factored"
}

@test "widths that are not positive, and bodies without end upward, are refused" {
    refused 3 "makes a cell's width 0" 's/x: {from.*/x: [0, 300, 300, 500]/'
    refused 4 "makes a cell's width -50" 's/y: {from.*/y: [0, 350, 300]/'
    refused 7 "upward" 's/z: .100, 600., cond/z: [-inf, 600], cond/'
    refused 3 "must be finite" 's/x: {from.*/x: [-inf, 300, 500]/'
    refused 3 "the FFT cannot carry structure without end" 's/x: .0, 300., y/x: [-inf, 300], y/; s/^grid:/&\n  operator: fft/'
    for width in 0 -100; do
        printf '# test\n2 2 1 0\n100 100\n100 %s\n50\n4*100\n' $width >model.ws
        echo '{model: {modem: model.ws}, periods: [1], sites: [{x: 0, y: 0}]}' >case.yaml
        run -2 giem-run case.yaml
        says "model.ws:4: a cell's width must be positive, not $width"
    done
}
