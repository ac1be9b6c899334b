# What giem-invert minimises: its gradient, that each RMS is giem-run's, and what it knows of its own limits.
load common
load inversion

setup_file() { make_data; }

# gradient_holds [COMMAND]...: with every default of the solver.
gradient_holds() {
    read -r along across < <("$@" "$BUILD/tests/gradient" -q case.yaml)
    holds "$along^2 < 0.01^2 && $across^2 < 0.02^2"
}

# A hill beside a sea, with the sites at these y.
coast() {
    awk 'BEGIN {print "x,y,elevation"; for (x = -3000; x <= 3000; x += 250) for (y = -3000; y <= 3000; y += 250)
        print x "," y "," (y < 1000 ? 30 + 200 * exp(-(x^2 + y^2) / 700^2) : y > 2000 ? -200 : 260 - 0.23 * y)}' >coast.csv
    printf '%s\n' 'topography: coast.csv' 'sea: {level: 0}' 'background: {resistivity: [100]}' >ground.yaml
    printf '%s\n' 'periods: [0.3]' 'accuracy: 0.5' "sites: [map: {x: [-600, 600], y: [$1]}]" | cat ground.yaml - >truth.yaml
    solve truth.yaml truth
    giem-export --error-floor 0.03 truth/mt.nc -o data.dat
    echo 'data: data.dat' | cat ground.yaml - >case.yaml
}

@test "the gradient matches differences on level ground: robust, with distortion, on cut cells and in a background" {
    take_case
    gradient_holds
    take_case 's/1.1}/1.1, robust: true, distortion: true, resistivity: [50, 300]}/' "\$a grid: {refine: [2, 1, 2]}"
    gradient_holds
    take_case "\$a background: {thickness: [7000], resistivity: [100, 10]}"
    gradient_holds
}

@test "it does so under steps of air and sea, also on more ranks than periods" {
    with_mpi
    take_case
    model 0 'j == 9 && k == 1 ? 1e17 : j == 9 && k < 4 ? 0.3 : k == 1 && (i < 5 || j > 5) ? 1e17 : 100' >start.ws
    gradient_holds
    edit "\$a periods: [0.1]"
    gradient_holds mpirun -n 3
}

@test "it does so under a smooth hill beside a sea, with sites on land and on the seafloor" {
    coast '-600, 400'
    gradient_holds
    coast '-600, 400, 2200'
    gradient_holds
}

@test "under steps, and with sites on a seafloor, giem-run gives the RMS back" {
    take_case 's/1.1}/1.1, max_iterations: 2}/'
    model 1 'j == 9 && k == 1 ? 1e17 : j == 9 && k < 4 ? 0.3 : k == 1 && (i < 5 || j > 5) ? 1e17 : 100' >start.ws
    run -1 giem-invert --no-plots case.yaml
    holds "near($(rms_of_run 'modem: out/inverted.ws'), $(last_rms out), 1e-3) && near($(awk '{print $NF; exit}' out/inverted.ws), $(last_rms out), 1e-4)"
    coast '-600, 400, 2200'
    sed -i 's/100]/50]/; $a inversion: {max_iterations: 1}' case.yaml
    run -1 giem-invert --no-plots --restart case.yaml
    holds "near($(rms_of_run 'netcdf: out/inverted.nc' "$(head -n 2 ground.yaml)"), $(last_rms out), 2e-3)"
}

@test "another operator, basis or degree is inverted with, and is recorded" {
    for grid in 'operator: modes, degree: 2' 'basis: constant'; do
        take_case 's/1.1}/1.1, max_iterations: 2}/' "\$a grid: {$grid}"
        run -1 giem-invert --no-plots --restart case.yaml
        head -n 1 out/inverted.ws | grep "operator: modes.*${grid##*, }"
        holds "$(last_rms out) < 7 && near($(rms_of_run 'modem: out/inverted.ws'), $(last_rms out), 1e-3)"
    done
    take_case "\$a grid: {operator: fft}"
    run -2 giem-invert --restart case.yaml
    says 'the FFT cannot carry structure without end'
}

@test "refine cuts the solved cells and not the parameters, and the last run tells what finer cells give" {
    take_case 's/1.1}/3}/'
    run -0 giem-invert --no-plots case.yaml
    says 'of the fit is owed to the mesh'
    finer=$(rms_of_run 'modem: out/inverted.ws' 'grid: {refine: 2}')
    holds "near($(attribute out/inverted.nc inversion_rms_on_finer_cells), $finer, 5e-3) && ! near($finer, $(last_rms out), 0.02)"
    edit "\$a grid: {refine: [2, 2, 1]}"
    giem-invert -q --no-plots case.yaml -o cut
    [ "$(sed -n 2p cut/inverted.ws)" = '9 9 7 0 LOGE' ]
    holds "near($(rms_of_run 'netcdf: cut/inverted.nc'), $(last_rms cut), 1e-3)"
}

@test "a mesh that ends too soon is padded, and a header that needs the case states no RMS" {
    printf '%s\n' 'background: {thickness: [1500], resistivity: [100, 10]}' 'periods: [0.1, 10]' 'sites: [map: {x: [-200, 200], y: [0]}]' >layers.yaml
    solve layers.yaml layers
    giem-export --error-floor 0.02 layers/mt.nc -o data.dat
    printf '%s\n' "$(head -n 1 layers.yaml)" 'data: data.dat' \
        'grid: {x: {from: -400, to: 400, cells: 4}, y: [-200, 0, 200], z: [50, 100, 200, 400]}' >case.yaml
    giem-invert -q --no-plots case.yaml
    [ "$(wc -l <out/history.csv)" -eq 2 ]
    [ "$(head -n 1 out/inverted.ws | grep -c RMS)" -eq 0 ]
    holds "near($(rms_of_run 'netcdf: out/inverted.nc' "$(head -n 1 layers.yaml)"), $(last_rms out), 0.01)"
}

@test "a designed mesh gives layers their impedance, also over a basement that resists far more" {
    for layers in 'resistivity: [100]' 'thickness: [2000], resistivity: [1, 100]'; do
        printf '%s\n' "background: {$layers}" 'periods: [3, 1000]' 'sites: [map: {x: [-9000, 9000], y: [0]}]' >layers.yaml
        solve layers.yaml layers
        giem-export --error-floor 0.01 layers/mt.nc -o data.dat
        printf '%s\n' "background: {$layers}" 'data: data.dat' 'inversion: {target_rms: 100}' >case.yaml
        giem-invert -q --no-plots --restart case.yaml
        holds "$(awk -F, 'NR > 1 && $11^2 > most {most = $11^2} END {print sqrt(most)}' out/residuals.csv) < 1.5"
    done
}

@test "moving sites off the cells' corners by a metre hardly moves the RMS" {
    take_case 's/1.1}/1.5}/'
    move() { awk -v by="$1" '!/^[#>]/ {$5 += by; $6 += by} 1' "$BATS_FILE_TMPDIR/data.dat" >data.dat; }
    move 200
    giem-invert -q --no-plots case.yaml
    for by in 199 201; do
        move $by
        holds "near($(rms_of_run 'modem: out/inverted.ws'), $(last_rms out), 0.01)"
    done
}

@test "the model's sensitivity is near that of giem-sens, and the picture fades by it" {
    take_case 's/1.1}/3}/'
    giem-invert -q --no-plots case.yaml
    printf 'model: {netcdf: out/inverted.nc}\ndata: data.dat\n' >again.yaml
    giem-sens -q --rows --map again.yaml -o exact.nc
    giem-sens -q --map again.yaml -o probed.nc
    off() { paste <(values "$1" sensitivity) <(values exact.nc sensitivity) | awk '{sum += log($1 / $2)^2} END {print sqrt(sum / NR)}'; }
    holds "$(off out/inverted.nc) < 0.6 && $(off probed.nc) < 0.25 && $(off probed.nc) > 0"
    giem-plot out/inverted.nc --z 4000 -o model.svg
    grep -q 'faded where the data do not see it' model.svg
    holds "$(grep -c "fill-opacity *= *'0.35" model.svg) > 0"
}

@test "giem-run prints the RMS of any case with data, and passes over data without errors" {
    take_case
    run -0 giem-run --no-plots case.yaml
    giem-export --template data.dat out/mt.nc -o predicted.dat
    printed=$(awk '$1 == "RMS" {print $2 + 0}' <<<"$output")
    holds "near($printed, $(rms predicted.dat data.dat), 1e-4) && near($printed, $(awk -F, 'NR > 1 {sum += $11^2} END {print sqrt(sum / (NR - 1))}' out/residuals.csv), 1e-4)"
    run -0 giem-run --no-plots --only 2 case.yaml
    says 'of 144 data at 1 period'
    awk '!/^[#>]/ {$11 = 0} 1' "$BATS_FILE_TMPDIR/data.dat" >data.dat
    run -0 giem-run --no-plots case.yaml
    says '432 data have no usable value or error'
    [[ $output != *'RMS '* ]]
}

@test "a solve that has not converged ends either tool" {
    take_case "\$a solver: {max_iterations: 1}"
    cp "$BATS_FILE_TMPDIR/truth.ws" start.ws
    for tool in 'giem-sens -o s.nc' giem-invert giem-run; do
        # shellcheck disable=SC2086 # a command and its options
        run -1 $tool case.yaml
        says 'the residual is 1.00e+00 after 0 iterations'
    done
    [ ! -e s.nc ]
    [ ! -e out/inverted.ws ]
}

@test "a dry run writes nothing, and what cannot fit is refused at once" {
    take_case
    run -0 giem-invert --dry-run case.yaml
    says 'the solves: 9 x 9 x 7 cells, by staggered'
    says 'finer cells: 18 x 18 x 7 cells'
    run -0 giem-sens --dry-run case.yaml -o s.nc
    says 'MiB for each rank'
    echo '{data: data.dat, grid: {x: {from: -9e3, to: 9e3, cells: 900}, y: {from: -9e3, to: 9e3, cells: 900}, z: [0, 100, 200]}, background: {resistivity: [100]}}' >case.yaml
    [ -z "${GIEM_SANITIZED-}" ] || skip 'the sanitizers need all of the address space'
    for tool in 'giem-sens -o s.nc' giem-invert; do
        run -2 bash -c "ulimit -v 2000000; $tool case.yaml"
        says 'this run does not fit'
    done
    [ ! -e s.nc ]
    [ ! -e out ]
}

@test "a warning from another rank is shown" {
    with_mpi
    take_case 's/1.1}/1e6}/' "\$a periods: [0.1, 0.01]"
    model 0 'i == 5 && j == 5 && k == 1 ? 1e7 : 100' >start.ws
    run -0 mpirun -n 2 giem-invert --no-plots case.yaml
    says 'At 0.1 s its E may be off'
    says 'At 0.01 s its E may be off'
}

@test "a damaged record of the grid is refused, and the case's own operator comes before a sound one" {
    take_case
    sed -i '1c # Inverted by giem with {operator: staggered, refine: [0, 1, 1]}' start.ws
    run -2 giem-run case.yaml
    says 'start.ws:1:'
    sed '1c # Inverted by giem with {operator: staggered}' "$BATS_FILE_TMPDIR/truth.ws" >start.ws
    run -0 giem-run --dry-run case.yaml
    says 'by staggered'
    edit "\$a grid: {operator: modes}"
    run -0 giem-run --dry-run case.yaml
    says 'by modes'
}
