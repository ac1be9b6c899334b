# Cases with no grid: the answer is within its estimated error, or giem says that it is not.
load common

# largest TABLE: of the last column.
largest() { awk -F, 'NR > 1 && $NF > most {most = $NF} END {print most + 0}' "$1"; }

# trap_holds NAME TABLE: within 3 %, and within twice the estimate and 0.5 %.
trap_holds() {
    solve "$DATA/traps/$1/case.yaml" "$1"
    close "$1/$2.csv" "$DATA/traps/$1/expected-$2.csv" "$(awk "BEGIN {e = 2 * $(largest "$1/$2.csv") + 0.005; print e < 0.03 ? e : 0.03}")"
}

block_case() {
    echo "{background: {resistivity: [100]}, periods: [1], sites: [{name: A, x: 150, y: 0}, {name: B, x: -150, y: 0}],
        bodies: [{x: [-130, 130], y: [-200, 200], z: [50, 250], resistivity: 1}], ${1-}}" >case.yaml
}

@test "two small bodies far apart, an outcrop's edge, and a resistive cap" {
    for name in far-apart outcrop-edge resistive-cap; do trap_holds $name mt; done
}

@test "a source near a conductor, and a marine reservoir" {
    for name in near-source reservoir; do trap_holds $name fields; done
}

@test "a thin oblique dyke keeps its conductance, and its resistance" {
    for name in conductive-dyke resistive-dyke; do
        # The resistor needs less; both are cut short to save time.
        (cat "$DATA/traps/$name/case.yaml" && echo "accuracy: $([ $name = resistive-dyke ] && echo 0.15 || echo 0.06)") >case.yaml
        OMP_NUM_THREADS=2 solve case.yaml $name
        close $name/mt.csv "$DATA/traps/$name/expected-mt.csv" 0.03
    done
}

@test "a curved body's fields are extrapolated to cells of no size, within their estimate" {
    echo '{background: {resistivity: [100]}, periods: [1e6], sites: [{name: A, x: 0, y: 0}], accuracy: 0.025,
        bodies: [{shape: sphere, centre: [0, 0, 0], radius: 500, resistivity: 1}]}' >case.yaml
    solve case.yaml
    # At direct current, E inside is 3 / 102 of the normal field.
    exact=$(awk 'BEGIN {print 100 * (3 / 102)^2}')
    holds "near($(value out/mt.csv A rho_xy), $exact, 2 * $(value out/mt.csv A error))"
    holds "near($(value out/mt.csv A rho_xy), $exact, 0.015)"
    giem-fields out/period-*/{solution,model}.nc out/{sources,survey}.nc | giem-mt - | giem-export - -o on-grid.csv
    holds "!near($(value on-grid.csv A rho_xy), $exact, 0.025)"
}

@test "E on an outcropping hemisphere has the closed form, at a contrast of 10,000" {
    echo '{background: {resistivity: [100]}, periods: [1e10], sites: [{name: A, x: 0, y: 0}, {name: B, x: 0, y: 800}],
        bodies: [{shape: sphere, centre: [0, 0, 0], radius: 500, resistivity: 0.01}], accuracy: 0.03}' >case.yaml
    solve case.yaml
    holds "near($(value out/fields.csv A ex_re mt-x), 3 / 10002, 0.03)"
    holds "near($(value out/fields.csv B ey_re mt-y), 1 + 2 * 9999 / 10002 * (500 / 800)^3, 0.01)"
}

@test "a site in a cut cell gets the field of the rock that it stands in" {
    echo '{background: {resistivity: [100]}, periods: [1e8], grid: {cell: 50, z: {from: 0, to: 500, cells: 10}},
        sites: [{name: in, x: 290, y: 390}, {name: out, x: 306, y: 408}],
        bodies: [{shape: sphere, centre: [0, 0, 0], radius: 500, resistivity: 1}]}' >case.yaml
    run -0 solve case.yaml
    [ -z "$output" ]
    holds "near($(value out/fields.csv in ey_re mt-y), 3 / 102, 0.2)"
    holds "near($(value out/fields.csv out ey_re mt-y), 1 + 99 / 102 * (500 / 510)^3 * (3 * 0.64 - 1), 0.1)"
}

@test "a source beside a resistive dyke has the field of its images, on one rank and on two" {
    with_mpi
    echo '{background: {resistivity: [20]}, periods: [1e5], accuracy: 0.99,
        bodies: [{x: [300, 500], y: [-4000, 4000], z: [0, 4000], resistivity: 400}],
        sources: [{name: air, type: magnetic, x: 0, y: 0, z: -200}, {name: T, type: electric, x: 0, y: 0, z: 0}],
        sites: [{name: A, x: 0, y: 500}, {name: B, x: 700, y: 0}, {name: C, x: 400, y: 0}]}' >case.yaml
    solve case.yaml
    # Sums over the images in an endless dyke, at direct current: beside the source, behind it and on it.
    for expected in A:-2.9184e-08 B:4.4921e-9 C:2.8106e-7; do
        site=${expected%:*}
        holds "near($(value out/fields.csv "$site" ex_re T), ${expected#*:}, $(value out/fields.csv "$site" error T) + 0.005)"
        holds "near($(value out/fields.csv "$site" ex_re T), ${expected#*:}, 0.08)"
    done
    mpirun -n 2 giem-solve out/period-100000/{tensor,model}.nc out/sources.nc -o solution.nc
    mpirun -n 2 giem-fields solution.nc out/{model,sources,survey}.nc -o fields.nc
    giem-export fields.nc >fields.csv
    close fields.csv out/fields.csv 1e-3
}

@test "no current leaks through a resistor at a source's depth" {
    echo '{background: {resistivity: [20]}, periods: [1e5], accuracy: 0.5, sources: [{type: electric, x: 0, y: 0}],
        bodies: [{x: [300, 500], y: [-2e4, 2e4], z: [0, 2e4], resistivity: 20000}], sites: [{name: B, x: 700, y: 0}]}' >case.yaml
    solve case.yaml
    # The sum over the images in an endless dyke, with k = 999 / 1001. It is under 1 % of the field without the dyke.
    holds "near($(value out/fields.csv B ex_re), $(awk 'BEGIN {k = 999 / 1001
        for (n = 0; n < 9999; n++) sum += k^(2 * n) / (700 + 400 * n)^3; print 20 / 3.14159 * (1 - k^2) * sum}'), 0.05)"
}

@test "Make alone refines as giem-run does, and then does nothing" {
    block_case 'accuracy: 0.05'
    solve case.yaml
    printf 'GIEM_CASE = case.yaml\nGIEM_OUT = made\nGIEM_FLAGS = -q\ninclude %s\n' "$(giem-run --makefile)" >Makefile
    make -n >/dev/null
    [ ! -e made/period-1/solution.nc ]
    make -j2 giem-results giem-plots
    close made/mt.csv out/mt.csv 1e-9
    holds "$(largest made/mt.csv) == $(largest out/mt.csv) && $(largest made/mt.csv) > 0"
    run -0 make
    run ! says giem-solve
    block_case 'accuracy: 0.01'
    make
    holds "$(largest made/mt.csv) <= 0.01"
}

@test "a second run solves nothing, and a smaller accuracy goes on from the first" {
    block_case 'accuracy: 0.2'
    run -0 giem-run --no-plots case.yaml
    says "the estimated error is at most"
    cp out/mt.csv rough.csv
    run -0 giem-run --no-plots case.yaml
    run ! says giem-solve
    block_case 'accuracy: 0.001'
    run -0 giem-run --no-plots case.yaml
    [[ ${lines[1]} == "giem-run: refining"* ]]
    holds "$(largest out/mt.csv) <= 0.001 && $(largest out/mt.csv) > 0"
    close rough.csv out/mt.csv "$(largest rough.csv)"
    solve case.yaml afresh
    close afresh/mt.csv out/mt.csv 1e-9
    # giem-model leaves the refined folder as it is.
    cp out/period-1/grid.nc grid.nc
    giem-model case.yaml -o out
    cmp grid.nc out/period-1/grid.nc
}

@test "the estimate is the same on several ranks, and is of this case only" {
    with_mpi
    block_case 'accuracy: 0.2'
    solve case.yaml
    mpirun -n 3 giem-fields --coarser out/period-1/{coarser,solution,model}.nc out/{sources,survey}.nc -o fields.nc
    giem-export fields.nc >fields.csv
    holds "near($(largest fields.csv), $(largest out/fields.csv), 0.01) && $(largest fields.csv) > 0"
    edit 's/resistivity: 1}/resistivity: 2}/'
    solve case.yaml other
    run -2 giem-fields --coarser other/period-1/coarser.nc out/period-1/{solution,model}.nc out/{sources,survey}.nc -o f.nc
    says "does not belong"
}

@test "an accuracy that cannot be met is told, with the figure and the site" {
    block_case 'accuracy: 1e-6'
    run -0 giem-run --no-plots case.yaml --memory 0.1
    [[ $output =~ warning:\ at\ 1\ s\ the\ estimated\ error\ is\ [0-9.]+\ %\ at\ site\ [AB] ]]
    block_case 'accuracy: 2'
    run -2 solve case.yaml
    says "for 2 % write 0.02"
}

@test "a given grid is solved once, has no estimate, and is centred on the bodies" {
    block_case 'grid: {cell: 100}, accuracy: 0.01'
    run -0 giem-run --no-plots case.yaml
    says "accuracy has no effect"
    [ "$(grep -c giem-solve <<<"$output")" -eq 1 ]
    [ "$(value out/mt.csv A error)" = '' ]
    holds "near($(value out/mt.csv A rho_xy), $(value out/mt.csv B rho_xy), 1e-5)"
    edit 's/z: .50,/z: [0,/; s/x: 150/x: 120/'
    run -0 solve case.yaml
    says "site A, and perhaps others, stands in a cell that a body's face cuts"
}

@test "a model on cells of giem's choosing still makes a GIEM2G deck" {
    block_case 'accuracy: 0.5'
    solve case.yaml
    run -0 giem-export -f giem2g out/{model,sources}.nc out/period-1/vint.nc -o deck
    says "sampled on 32 x 32"
    grep '"dx": 8.125000, "dy": 12.500000' deck/deck.json
    [ "$(tr ' ' '\n' <deck/sigma.dat | sort -u)" = 1 ]
}

@test "random cases, turned, mirrored, scaled, with a far body, and widened into a layer" {
    ACCURACY=0.1 "$ROOT/tests/property/run.sh" 5 6 7 3 4 35 19
}
