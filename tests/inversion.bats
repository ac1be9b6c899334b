# giem-invert, on data over one conductor.
load common
load inversion

setup_file() {
    make_data
    giem-invert case.yaml -o plain >printed
}

@test "it reaches the target and finds the conductor, and a fresh run of its model agrees" {
    out=$BATS_FILE_TMPDIR/plain
    holds "$(last_rms "$out") <= 1.1 && $(awk -F, 'NR == 2 {print $2}' "$out/history.csv") > 3"
    [ "$(grep -c ^iteration "$BATS_FILE_TMPDIR/printed")" -eq $(($(wc -l <"$out/history.csv") - 1)) ]
    holds "$(resistivity "$out/inverted.ws" 5 4 3) < 40 && $(resistivity "$out/inverted.ws" 3 7 3) > 70"
    take_case
    holds "near($(rms "$out/predicted.dat" data.dat), $(last_rms "$out"), 1e-5)"
    for model in "modem: $out/inverted.ws" "netcdf: $out/inverted.nc"; do
        printf 'model: {%s}\ndata: data.dat\n' "$model" >again.yaml
        solve again.yaml again
        giem-export --template data.dat again/mt.nc -o again.dat
        holds "near($(rms again.dat data.dat), $(last_rms "$out"), 1e-3)"
    done
    holds "near($(rms_of_run "modem: $out/inverted.ws"), $(awk '{print $NF; exit}' "$out/inverted.ws"), 1e-3)"
    [ "$(cut -d, -f7 "$out/history.csv" | sort -u | xargs)" = '1 checked' ]
    for picture in misfit misfit-by-period misfit-by-site fit model; do [ -s "$out/plots/$picture.png" ]; done
    for kind in inverted state; do
        diff <(schema <"$ROOT/formats/schema/$kind.cdl") <(ncdump -h "$out/$kind.nc" | schema)
    done
}

@test "data with errors of a tenth of a per cent are fitted" {
    take_case 's/1.1}/1.1, max_iterations: 25}/'
    cp "$BATS_FILE_TMPDIR"/truth.{yaml,ws} .
    echo 'grid: {operator: staggered}' >>truth.yaml
    solve truth.yaml truth
    giem-export --noise 0.001 --seed 2 --error-floor 0.001 truth/mt.nc -o data.dat
    sed 's/^10$/10.5/' truth.ws >start.ws
    giem-invert -q --no-plots case.yaml
    holds "$(rms_of_run 'modem: out/inverted.ws') < 1.11 && $(awk -F, 'NR == 2 {print $2}' out/history.csv) > 2"
}

@test "beside a sea without end, the first steps bring the misfit down" {
    take_case 's/1.1}/0.5, max_iterations: 4}/'
    model 0 'j == 9 && k < 5 ? 0.3 : (i == 5 || i == 6) && (j == 4 || j == 5) && (k == 3 || k == 4) ? 10 : 1000' >truth.ws
    echo 'grid: {operator: staggered}' | cat "$BATS_FILE_TMPDIR/truth.yaml" - >truth.yaml
    solve truth.yaml truth
    giem-export --noise 0.002 --seed 2 --error-floor 0.002 truth/mt.nc -o data.dat
    sed 's/^10$/12/' truth.ws >start.ws
    run -1 giem-invert --no-plots case.yaml
    IFS=, read -r _ first _ < <(grep '^0,' out/history.csv)
    IFS=, read -r _ fourth _ _ evaluations _ < <(grep '^4,' out/history.csv)
    holds "$fourth < 0.55 * $first && $evaluations <= 6"
}

@test "stopping short exits 1 with a whole model, and a second run goes on from it" {
    take_case 's/1.1}/1.1, max_iterations: 2}/'
    run -1 giem-invert --no-plots case.yaml
    says 'short of the target of 1.1, after max_iterations'
    holds "near($(rms out/predicted.dat data.dat), $(last_rms out), 1e-5)"
    cp out/history.csv first.csv
    take_case
    run -0 giem-invert --no-plots case.yaml
    says 'going on from iteration 2'
    head -n 4 out/history.csv | cmp - first.csv
    holds "$(likeness out "$BATS_FILE_TMPDIR/plain") > 0.95"
    edit 's/1.1}/1.1, smoothing: 0.2, max_iterations: 1}/'
    cp out/inverted.ws kept.ws
    run -2 giem-invert --no-plots case.yaml
    says 'replace it with --restart'
    cmp out/inverted.ws kept.ws
    run -1 giem-invert --no-plots --restart case.yaml
    [ "$(wc -l <out/history.csv)" -eq 3 ]
}

@test "a worse model never replaces the best, in one run or in the next" {
    take_case 's/1.1}/1.1, max_iterations: 4}/'
    run -1 giem-invert --no-plots case.yaml
    cp out/inverted.ws best.ws
    "$BUILD/tests/rewind" out/state.nc
    edit 's/max_iterations: 4/max_iterations: 5/'
    run -1 giem-invert --no-plots case.yaml
    holds "$(last_rms out) > 1.01 * $(awk '{print $NF; exit}' best.ws)"
    cmp <(tail -n +2 out/inverted.ws) <(tail -n +2 best.ws)
    holds "near($(rms out/predicted.dat data.dat), $(awk '{print $NF; exit}' best.ws), 1e-3)"
}

@test "a folder is refused after a change of the background, the grid or the solver" {
    deep='background: {thickness: [5000], resistivity: [100, 100]}'
    take_case 's/1.1}/20}/'
    giem-invert -q --no-plots <(printf 'model: {modem: %s}\ndata: %s\ninversion: {target_rms: 20}\n%s\n' "$PWD"/{start.ws,data.dat} "$deep")
    for change in "${deep/100]/1]}" 'grid: {basis: constant}' 'grid: {degree: 1}' 'grid: {refine: 2}' 'solver: {tolerance: 1e-3}'; do
        take_case 's/1.1}/20}/' "\$a $change"
        [[ $change == background* ]] || echo "$deep" >>case.yaml
        run -2 giem-invert --no-plots case.yaml
        says 'replace it with --restart'
    done
    take_case 's/1.1}/20}/' "\$a $deep" "\$a solver: {max_iterations: 500}"
    run -0 giem-invert --no-plots case.yaml
    says 'going on from iteration 0'
}

@test "a folder of format version 2 is taken up from its model, and only for its own case" {
    stored=$ROOT/tests/stored/2/inversion
    mkdir out
    cp "$stored"/{case.yaml,data.dat} .
    cp "$stored"/{state.nc,inverted.nc,history.csv} out
    chmod -R u+w .
    sed 's/distortion: true/&, smoothing: 0.2/' case.yaml >other.yaml
    run -2 giem-invert other.yaml
    cmp out/inverted.nc "$stored/inverted.nc"
    run -1 giem-invert --no-plots case.yaml
    head -n 5 out/history.csv | cmp - "$stored/history.csv"
    holds "near($(last_rms out), $(last_rms "$stored"), 0.1)"
    layers=$(values out/inverted.nc z | wc -l)
    # The mesh now reaches further, and its top layer is cut in three.
    holds "near($(values out/inverted.nc resistivity | sed -n $(((7 * 15 + 7) * layers + 5))p), $(values "$stored/inverted.nc" resistivity | sed -n $(((6 * 13 + 6) * 11 + 3))p), 1e-9)"
    edit 's/max_iterations: 3/max_iterations: 30/'
    giem-invert -q --no-plots case.yaml
}

@test "a killed run leaves a model that reads, and goes on" {
    take_case 's/1.1}/0.01}/'
    # The read waits for the run's own words, and ends with the run if that fails.
    mkfifo printed
    giem-invert --no-plots case.yaml >printed 3>&- &
    exec 7<printed
    while read -r -t 600 word number _; do
        [ "$word $number" != 'iteration 2' ] || break
    done <&7
    kill -KILL $!
    exec 7<&-
    wait $! || ended=$?
    [ "$ended" -eq 137 ]
    holds "$(resistivity out/inverted.ws 5 4 3) < 95"
    take_case 's/1.1}/1.5}/'
    run -0 giem-invert --no-plots case.yaml
    says 'going on from iteration'
}

@test "two ranks and two threads give one's result" {
    with_mpi
    take_case
    mpirun -n 2 giem-invert -q --no-plots case.yaml -o ranks
    OMP_NUM_THREADS=2 giem-invert -q --no-plots case.yaml -o threads
    for out in ranks threads; do
        holds "near($(last_rms $out), $(last_rms "$BATS_FILE_TMPDIR/plain"), 1e-3) && $(likeness $out "$BATS_FILE_TMPDIR/plain") > 0.9999"
    done
}

@test "so do more ranks and threads than periods, and the same command gives the same model" {
    with_mpi
    take_case 's/1.1}/4}\nperiods: [0.01, 1]/'
    giem-invert -q --no-plots case.yaml
    mpirun -n 3 giem-invert -q --no-plots case.yaml -o ranks
    for out in threads again; do OMP_NUM_THREADS=6 giem-invert -q --no-plots case.yaml -o $out; done
    cmp again/inverted.ws threads/inverted.ws
    for out in ranks threads; do
        holds "near($(last_rms $out), $(last_rms out), 1e-3) && $(likeness $out out) > 0.9999"
    done
}

@test "with wild values the robust misfit finds nearly the same model, and names them" {
    take_case 's/1.1}/1.1, robust: true}/'
    awk 'BEGIN {srand(3)} !/^[#>]/ && NR % 19 == 0 {$9 += 60 * $11 * (rand() < 0.5 ? -1 : 1); $10 -= 40 * $11} 1' "$BATS_FILE_TMPDIR/data.dat" >data.dat
    run -0 giem-invert -q --no-plots case.yaml
    says 'the RMS leaves out'
    holds "$(likeness out "$BATS_FILE_TMPDIR/plain") > 0.95"
    holds "near($(grep -c ',1$' out/residuals.csv), 2 * $(awk '!/^[#>]/ && NR % 19 == 0' data.dat | wc -l), 0.15)"
    holds "near($(rms_of_run 'modem: out/inverted.ws'), $(awk '{print $NF; exit}' out/inverted.ws), 1e-3) && $(attribute out/inverted.nc rms) > 5"
}

@test "a site's static shift goes into its distortion" {
    take_case 's/1.1}/1.1, distortion: true}/'
    awk '$2 == "M01" && $8 ~ /^ZX/ {$9 *= 1.5; $10 *= 1.5; $11 *= 1.5} 1' "$BATS_FILE_TMPDIR/data.dat" >data.dat
    giem-invert -q --no-plots case.yaml
    holds "$(value out/distortion.csv M01 cxx) > 1.25 && near($(value out/distortion.csv M01 cyy), 1, 0.1) && near($(value out/distortion.csv M12 cxx), 1, 0.15)"
    holds "near($(rms_of_run 'modem: out/inverted.ws'), $(awk '{print $NF; exit}' out/inverted.ws), 1e-3) && $(attribute out/inverted.nc inversion_rms) <= 1.1"
}

@test "air, sea and masked cells stay as they are, and the rest keeps within its bounds" {
    take_case 's/1.1}/1.1, max_iterations: 3, resistivity: [60, 150]}/'
    model 1 'j == 9 && k < 3 ? 0.3 : 100' >start.ws
    run -1 giem-invert --no-plots case.yaml
    says '18 cells of sea water stay as they are'
    holds "$(resistivity out/inverted.ws 5 5 1) > 1e16 && near($(resistivity out/inverted.ws 5 9 3), 0.3, 1e-8)"
    holds "$(resistivity out/inverted.ws 5 4 4) >= 60 && $(resistivity out/inverted.ws 5 4 4) < 80"
    [ "$(tail -n 2 out/inverted.ws | xargs)" = '-6200 -6200 -100 0' ]
    model 0 100 >start.ws
    # As ModEM reads it, a mask's first line is the northernmost, like the first value of a model's line.
    awk 'BEGIN {print "| header |\n9 9 7\n7*0.3\n7*0.3\n0.3\n1\n0\n3 4"; for (i = 9; i >= 1; i--) print (i == 6 ? "1 1 1 9 1 1 1 1 1" : "9*1")}' >mask.cov
    edit 's/resistivity:.*/covariance: mask.cov}/'
    run -1 giem-invert --no-plots --restart case.yaml
    holds "near($(resistivity out/inverted.ws 6 4 3), 100, 1e-8) && $(resistivity out/inverted.ws 5 4 3) < 90 && $(resistivity out/inverted.ws 6 4 2) < 95"
    sed -i 's/^9 9 7/9 8 7/' mask.cov
    run -2 giem-invert case.yaml
    says 'mask.cov:2: is for 9 x 8 x 7 cells, but the model has 9 x 9 x 7'
}

@test "a folder of EDI files over layers needs no case, and a layered start begins nearer" {
    printf '%s\n' 'background: {thickness: [600], resistivity: [100, 10]}' 'periods: [0.01, 0.1, 1]' 'origin: [45, 10]' \
        'sites: [map: {x: [0, 1500], y: [0, 1500]}]' >layers.yaml
    solve layers.yaml layers
    giem-export --format edi --rotate 40 --error-floor 0.05 layers/mt.nc -o edi
    giem-invert -q --no-plots edi/
    printf 'data: edi\ninversion: {start: layered, target_rms: 100}\n' >case.yaml
    giem-invert -q --no-plots case.yaml -o layered
    holds "$(last_rms layered) < 0.5 * $(awk -F, 'NR == 2 {print $2}' out/history.csv)"
    printf 'model: {modem: out/inverted.ws}\nsites: out/predicted.dat\n' >again.yaml
    solve again.yaml again
    holds "near($(awk -F, '$5 == 1 {print $18; exit}' again/mt.csv), $(awk -F, '$5 == 1 {print $18; exit}' layers/mt.csv), 0.25)"
}

@test "under a hill the misfit falls, and the netCDF model gives it back" {
    hill
    cat >ground.yaml <<'END'
topography: hill.csv
background: {resistivity: [100]}
grid: {x: {from: -750, to: 750, cells: 10}, y: {from: -750, to: 750, cells: 10}, z: [-100, -50, 0, 60, 140, 250, 400]}
END
    cat ground.yaml - >truth.yaml <<'END'
bodies: [{x: [-150, 300], y: [-300, 150], z: [0, 250], resistivity: 15}]
periods: [0.02]
sites: [map: {x: [-220, 220], y: [-220, 220]}]
END
    solve truth.yaml truth
    giem-export --error-floor 0.03 truth/mt.nc -o data.dat
    echo 'data: data.dat' | cat ground.yaml - >case.yaml
    giem-invert -q --no-plots case.yaml
    holds "$(awk -F, 'NR == 2 {print $2}' out/history.csv) > 3"
    echo 'model: {netcdf: out/inverted.nc}' >>case.yaml
    solve case.yaml again
    giem-export --template data.dat again/mt.nc | grep -v ' T[XY] ' >again.dat
    holds "near($(rms again.dat <(grep -v ' T[XY] ' data.dat)), $(last_rms out), 1e-3)"
    [ "$(head -n 1 out/inverted.ws | grep -c RMS)" -eq 0 ]
}
