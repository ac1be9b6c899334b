# giem-run --without: what one body does to the responses.
load common

named() { small_case 's/- {x: \[0, 300\]/- {name: ore, x: [0, 300]/' "$@"; }

@test "on given cells it gives the tables of the case without that body, and their difference" {
    for operator in fft modes staggered; do
        named "s/^grid:/&\n  operator: $operator/"
        run -0 giem-run case.yaml -o $operator --without ore
        says "add --check-convergence"
        [ -s $operator/without-ore/plots/difference.png ]
        [ -z "$(value $operator/without-ore/difference.csv A error)" ]
        holds "near(1 + $(value $operator/without-ore/difference.csv A rho_xy_change),
            $(value $operator/without-ore/mt.csv A rho_xy) / $(value $operator/mt.csv A rho_xy), 1e-5)"
    done
    named '/name: ore/d'
    solve case.yaml
    close fft/without-ore/mt.csv out/mt.csv 1e-6
}

@test "a second grid gives the difference an error, also for a controlled source" {
    named 's/^periods/sources: [{name: T, type: electric, x: -300, y: 0, z: 0}]\n&/' 's/1e-9/1e-6/'
    solve case.yaml out --without ore --check-convergence
    [ "$(head -n 1 out/without-ore/difference.csv)" = source,site,x,y,z,period,e_change,h_change,error ]
    change=$(value out/without-ore/difference.csv A e_change) error=$(value out/without-ore/difference.csv A error)
    finer=$(paste -d, out/convergence/fields.csv out/without-ore/convergence/fields.csv |
        awk -F, '$2 == "A" {for (i = 7; i <= 12; i++) {d += ($i - $(i + NF / 2))^2; s += $i^2}; print sqrt(d / s)}')
    holds "$change > 0.1 && $error > 0 && ($change - $finer)^2 <= $error^2"
}

@test "under a ridge, a weak body's effect is known far better than the responses, and a second run solves nothing" {
    awk 'BEGIN {print "y,elevation"; for (y = -3000; y <= 3000; y += 50) print y "," 400 * exp(-(y / 600)^2)}' >ground.csv
    echo '{background: {resistivity: [100]}, topography: ground.csv, periods: [0.1, 1], sites: [{name: A, x: 0, y: 0}], accuracy: 0.05,
        bodies: [{name: deep, x: [-inf, inf], y: [-300, 300], z: [1500, 1900], resistivity: 70}]}' >case.yaml
    solve case.yaml out --without deep
    change=$(value out/without-deep/difference.csv A z_change) error=$(value out/without-deep/difference.csv A error)
    holds "$error < $change / 5 && $error < $(value out/mt.csv A error) / 10"
    run -0 giem-run --no-plots case.yaml --without deep
    [[ $output != *iterations* ]]
    edit 's/0.05/0.003/'
    solve case.yaml out --without deep
    holds "($(value out/without-deep/difference.csv A z_change) - $change)^2 <= (2 * $error)^2"
}

@test "a name that no body has is refused before any work" {
    named
    run -2 giem-run case.yaml --without oar
    says "has no body named 'oar'; its names are ore"
    [ ! -e out ]
}
