# High contrast: against finite elements, and in few iterations.
load common

commemi=$EXAMPLES/commemi3d3

@test "COMMEMI 3D-3 has finite-element accuracy in at most 60 iterations" {
    solve "$commemi/case.yaml"
    close out/mt.csv "$commemi/finite-elements.csv" 0.035 0.013
    holds "$(iterations out/period-1/solution.nc) <= 60"
}

@test "and also on a quarter of those cells, where they are graded" {
    solve "$commemi/graded.yaml"
    close out/mt.csv "$commemi/finite-elements.csv" 0.035 0.013
}

@test "and within 5 % on a grid of giem's choosing" {
    cp "$commemi/sites.csv" .
    sed '/^grid:/,/basis:/d; $a accuracy: 0.15' "$commemi/case.yaml" >case.yaml
    run -0 giem-run --no-plots case.yaml
    says "grid chosen"
    close out/mt.csv "$commemi/finite-elements.csv" 0.05
}

@test "a thousand times the contrast at most doubles the iterations" {
    cp "$commemi/sites.csv" .
    for power in 0 3; do
        sed "s/cells: 44/cells: 22/; s/cells: 56/cells: 28/; s/^periods.*/periods: [1e5]/
            s/conductivity: 10}/conductivity: 1e$power}/; s/conductivity: 3.3333}/conductivity: 0.1e$power}/" \
            "$commemi/case.yaml" >case.yaml
        solve case.yaml "out$power"
    done
    holds "$(iterations out3/period-100000/solution.nc) <= 2 * $(iterations out0/period-100000/solution.nc)"
}

@test "a short period takes no more iterations than a long one is allowed" {
    sed 's/cells: 44/cells: 22/; s/cells: 56/cells: 28/; s/^periods.*/periods: [0.01]/; s/^sites.*/sites: [{x: 0, y: 0}]/' \
        "$commemi/case.yaml" >case.yaml
    solve case.yaml
    holds "$(iterations out/period-0.01/solution.nc) <= 60"
}

@test "precision, preconditioner, kernel and memory change the way, not the answer" {
    small_case
    solve case.yaml plain
    for setting in 'precision: single' 'preconditioner: off' 'preconditioner: on, precision: double'; do
        small_case "s/1e-9/1e-9, $setting/"
        solve case.yaml
        giem-diff -t 1e-7 out/mt.nc plain/mt.nc
    done
    GIEM_KERNEL=plain run -0 giem-solve -v plain/{model,sources,period-1/tensor}.nc -o a.nc
    says "kernel plain"
    run -0 giem-solve -v --memory 0.001 plain/{model,sources,period-1/tensor}.nc -o b.nc
    says "0 of 6 columns expanded"
    giem-diff -t 1e-7 a.nc b.nc
}

@test "the preconditioner is skipped at low contrast" {
    small_case 's/conductivity: 1}/conductivity: 0.03}/'
    run -0 giem-run -v --no-plots case.yaml
    says "giem-solve: tensor:"
    run ! says "giem-solve: preconditioner:"
}

@test "the error estimate is within a factor of 3 of the largest error against a fine grid" {
    small_case 's/cells: 5/cells: 20/; s/cells: 3/cells: 12/; s/z: .100, 200, 400, 600./z: {from: 100, to: 600, cells: 20}/'
    solve case.yaml fine
    for basis in linear constant; do
        small_case "s/^grid:/&\n  basis: $basis/"
        solve case.yaml "$basis" --check-convergence
        error=$(paste -d, "$basis/mt.csv" fine/mt.csv | awk -F, 'NR > 1 {print ($18 / $44 - 1)^2; print ($20 / $46 - 1)^2}' | sort -g | tail -n 1)
        estimate=$(cut -d, -f6 "$basis/convergence.csv" | sort -g | tail -n 1)
        holds "$error < (3 * $estimate)^2 && $error > ($estimate / 3)^2"
    done
}

@test "a resistor in cells that grow far past the skin depth takes few iterations" {
    solve "$DATA/traps/resistive-cap/case.yaml"
    holds "$(iterations out/period-0.001/solution.nc) <= 22"
}

@test "bands of the tensor save entries on a deep grid, keep the result, and cost few iterations" {
    cat >case.yaml <<CASE
background: {resistivity: [1000]}
grid: {x: {from: 0, to: 4000, cells: 40}, y: {from: 0, to: 4000, cells: 40}, z: {from: 0, to: 2000, cells: 40}, basis: constant}
bodies: [{x: [0, 4000], y: [1900, 2100], z: [0, 2000], resistivity: 0.1}, {x: [0, 200], y: [0, 4000], z: [0, 100], resistivity: 1}]
periods: [10]
sites: [{x: 3000, y: 2500}]
solver: {tolerance: 1e-8, precision: single}
CASE
    run -0 giem-run -v --no-plots case.yaml -o bands
    holds "$(sed -En 's/.* on ([0-9]+) % of the entries/\1/p' <<<"$output") < 75"
    edit 's/single/double/'
    solve case.yaml whole
    giem-diff -t 1e-6 bands/mt.nc whole/mt.nc
    holds "$(iterations bands/period-10/solution.nc) <= 1.3 * $(iterations whole/period-10/solution.nc)"
}

@test "a sea on a resistive crust, with a body inland, takes few iterations" {
    cat >case.yaml <<CASE
background: {thickness: [20000], resistivity: [800, 50]}
bodies:
  - {x: [-inf, inf], y: [-inf, 0], z: [0, 2000], resistivity: 0.3}
  - {x: [-8000, 8000], y: [10000, 22000], z: [3000, 9000], resistivity: 5}
periods: [200]
sites: [{x: 0, y: 4000}, {x: 3000, y: 16000}]
CASE
    solve case.yaml
    holds "$(iterations out/period-200/solution.nc) <= 55"
}

@test "a good conductor that cuts cells beside a resistor takes few iterations" {
    cat >case.yaml <<END
background: {thickness: [4657], resistivity: [40.7, 51.3]}
bodies:
  - {shape: sphere, centre: [165, 309, 559], radius: 169, resistivity: 240000}
  - {shape: slab, centre: [-230, 298, 362], strike: 4.25, dip: 79.65, length: 649, width: 623, thickness: 52.6, resistivity: 0.0076}
periods: [2]
sites: [{name: S1, x: 86, y: -128}, {name: S2, x: -97, y: 561}, {name: S3, x: 613, y: -301}]
END
    giem-model -q --refine case.yaml -o out
    giem-solve -q --period=2 out/model.nc out/sources.nc -o solution.nc
    holds "$(iterations solution.nc) <= 50"
}
