#!/usr/bin/env bash
# validation.sh [PART]...: remakes the figures of docs/validation.md and its pictures. Run it with `make validation`.
# The parts are references, modes, staggered, traps, ground, converged, profiles, soundings, maps, sources, transients, estimate, inversion and hill.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
data=$root/tests/data examples=$root/pipelines/examples pictures=$root/docs/pictures
commemi=$examples/commemi3d3
mkdir -p "$pictures" validation
cd validation
cp "$commemi/sites.csv" .

run() { giem-run -q --no-plots -o "$1" "${@:2}"; }
error() { awk -f "$root/tests/compare.awk" -v most=1e9 "$1" "$2"; }

references() {
    for name in speckle speckle-linear seafloor commemi3d1 commemi3d2 commemi3d3-100m; do
        run $name "$data/$name/case.yaml"
        echo "$name: $(error $name/mt.csv "$data/$name/expected-mt.csv")"
    done
    for name in commemi3d1 commemi3d2; do
        giem-plot --kind profile --reference "$data/$name/expected-mt.csv" $name/mt.nc -o "$pictures/$name.png"
    done
}

modes() {
    for name in coast/case rough/case rough/refined; do
        run "${name/\//-}" "$data/$name.yaml"
        echo "$name: $(error "${name/\//-}/mt.csv" "$data/${name%/*}/expected-mt.csv")"
    done
    echo "ModEM on rough's own cells: $(error "$data"/rough/{modem-same-mesh,expected-mt}.csv)"
    run even "$commemi/case.yaml"
    for degree in 2 3 4 6; do
        sed "s/basis: linear/degree: $degree/" "$commemi/case.yaml" >degree.yaml
        run degree degree.yaml
        echo "commemi3d3, degree $degree against the FFT: $(error {degree,even}/mt.csv)"
    done
}

# afresh NAME: runs NAME.yaml from nothing on one thread, and prints its seconds.
afresh() {
    rm -rf "$1"
    local start=$EPOCHREALTIME
    run "$1" "$1.yaml" --threads 1
    awk "BEGIN {printf \"%.1f\", $EPOCHREALTIME - $start}"
}

staggered() {
    run rough-staggered "$data/rough/staggered.yaml"
    echo "rough, against ModEM on the same cells: $(error rough-staggered/mt.csv "$data/rough/modem-same-mesh.csv")"
    run stepped "$data/stepped/case.yaml"
    echo "stepped, likewise: $(error stepped/mt.csv "$data/stepped/expected-mt.csv")"
    for operator in modes staggered; do
        for parts in 1 '[2, 2, 1]' 2 3; do
            echo "{model: {modem: $data/rough/model.ws}, periods: [30], sites: $data/rough/sites.csv,
                grid: {operator: $operator, refine: $parts}}" >cut.yaml
            echo "rough, $operator, refine $parts: $(afresh cut) s; $(error cut/mt.csv "$data/rough/expected-mt.csv")"
        done
    done
    prism() { sed "s|sites.csv|$data/commemi3d1/&|; s/^periods.*/periods: [10]/; /^solver/d; s/basis: constant/$1/" "$data/commemi3d1/case.yaml"; }
    prism 'refine: 4' >galerkin.yaml
    run galerkin galerkin.yaml
    for parts in 1 2 3 4; do
        prism "operator: staggered\n  refine: $parts" >cut.yaml
        echo "commemi3d1, refine $parts: $(afresh cut) s; $(error {cut,galerkin}/mt.csv)"
    done
}

largest_estimate() { awk -F, 'NR > 1 && $NF > most {most = $NF} END {print most}' "$1"; }

traps() {
    for folder in "$data"/traps/*; do
        local name=${folder##*/} table=mt start=$SECONDS
        [[ -e $folder/expected-mt.csv ]] || table=fields
        run "$name" "$folder/case.yaml"
        echo "$name: $(error "$name/$table.csv" "$folder/expected-$table.csv"); estimate $(largest_estimate "$name/$table.csv"); $((SECONDS - start)) s"
    done
}

converged() {
    sed '/^grid:/,/basis:/d' "$commemi/case.yaml" >converged.yaml
    (cat converged.yaml && echo 'grid: {refine: 2}') >finer.yaml
    for name in converged finer; do run $name $name.yaml; done
    echo "commemi3d3 with no grid: $(error converged/mt.csv "$commemi/finite-elements.csv"); from a finer grid, $(error {converged,finer}/mt.csv)"
    awk -F, '((NR >= 29 && NR <= 85) || (NR >= 144 && NR <= 185)) && NR % 5 == 4 {
        printf "| %s, %s | %.4g | %.1f | %.4g | %.1f | %.2f %% |\n", $2, $3, $18, $19, $20, $21, 100 * $26}' converged/mt.csv
}

profiles() {
    run profiles "$commemi/case.yaml"
    echo "commemi3d3: $(error profiles/mt.csv "$commemi/finite-elements.csv")"
    giem-plot profiles/{model,survey}.nc --x 3850 --y 3850 --z 250 -o "$pictures/model.png"
    for line in A B; do
        giem-plot --kind profile --sites "$line*" --reference "$commemi/finite-elements.csv" profiles/mt.nc -o "$pictures/profile-$line.png"
    done
}

soundings() {
    sed 's/^periods.*/periods: {from: 0.01, to: 1000, per_decade: 2}/
        s/^sites.*/sites: [{name: "(3975, 3830)", x: 3975, y: 3830}, {name: "(1900, 1700)", x: 1900, y: 1700}]/' "$commemi/case.yaml" >soundings.yaml
    giem-run --no-plots -o soundings soundings.yaml >/dev/null
    giem-plot --kind sounding soundings/mt.nc -o "$pictures/soundings.png"
}

maps() {
    sed 's/^sites.*/sites: {map: {x: {from: -1000, to: 5500, count: 131}, y: {from: -1000, to: 6500, count: 151}}}/' "$commemi/case.yaml" >maps.yaml
    run maps maps.yaml
    for kind in map arrows; do giem-plot --kind $kind maps/mt.nc -o "$pictures/$kind.png"; done
}

sources() {
    run dipoles "$data/dipoles/case.yaml"
    echo "dipoles: $(error dipoles/fields.csv "$data/dipoles/expected-fields.csv")"
    for name in air wires zero-offset cole-cole; do
        run $name "$data/empymod/$name.yaml"
        echo "$name: $(error $name/fields.csv "$data/empymod/$name.csv")"
    done
    for name in marine airborne; do
        run $name "$examples/$name.yaml"
        giem-plot $name/period-*/fields.nc -o "$pictures/$name.png"
    done
}

transients() {
    for name in waveform brick cole-cole; do
        run "time-$name" "$data/transients/$name.yaml"
        echo "$name: $(error "time-$name/time.csv" "$data/transients/$name.csv")"
    done
    for name in ground-loop airborne-line; do run $name "$examples/$name.yaml"; done
    giem-plot ground-loop/time.nc -o "$pictures/ground-loop.png"
    giem-plot --kind gates airborne-line/time.nc -o "$pictures/airborne-line.png"
}

ground() {
    awk 'BEGIN {print "y,elevation"; for (y = -4250; y <= 4250; y += 25) print y "," (-5000 - 100 * cos(y * atan2(0, -1) / 500))}' >waves.csv
    echo "{background: {resistivity: [100]}, topography: waves.csv, sea: {level: 0, conductivity: 3}, periods: [100, 1000],
        sites: $data/seafloor-waves/sites.csv}" >waves.yaml
    run waves waves.yaml
    echo "seafloor-waves: $(error waves/mt.csv "$data/seafloor-waves/expected-mt.csv")"
    for name in tow-near tow-slope shore; do
        run $name "$data/$name/case.yaml"
        table=fields
        [[ $name != shore ]] || table=mt
        echo "$name: $(error $name/$table.csv "$data/$name/expected-$table.csv")"
    done
    run island "$examples/island/case.yaml"
    giem-plot island/{model,survey}.nc -o "$pictures/island.png"
}

estimate() {
    for basis in linear constant; do
        sed "s/basis: linear/basis: $basis/" "$commemi/case.yaml" >$basis.yaml
        run $basis $basis.yaml --check-convergence
        echo "$basis: against finite elements, $(error $basis/mt.csv "$commemi/finite-elements.csv")"
        # The finite elements have rho_xy on line A and rho_yx on line B.
        awk -F, 'NR > 1 {e = /^A/ ? $7 : $8; if (e > most) most = e} END {print "    largest estimate of the same curves:", most}' $basis/convergence.csv
    done
}

# The log resistivity within 3.3 km of the centre and 3 km of the surface, with the truth's beside it.
near_the_sites() {
    awk 'NR == 2 {nx = $1; ny = $2} NR >= 3 && NR <= 5 {at = NR < 5 ? -66750 : 0; for (i = 1; i <= NF; i++) {centre[NR, i] = at + $i / 2; at += $i}}
        NR > 5 && NF == nx {y = centre[4, row % ny + 1]; z = centre[5, int(row / ny) + 1]; row++
            for (i = 1; i <= nx; i++) {
                x = centre[3, nx + 1 - i]; rho = 100
                if (x > -2200 && x < 1400 && y > -2400 && y < -600 && z > 400 && z < 1400) rho = 5
                if (x > -1400 && x < 2200 && y > 600 && y < 2400 && z > 200 && z < 1200) rho = 2000
                if (x^2 < 3300^2 && y^2 < 3300^2 && z < 3000) print $i, log(rho)}}' "$1/inverted.ws"
}

correlation() {
    awk '{a += $1; b += $2; aa += $1^2; bb += $2^2; ab += $1 * $2}
        END {printf "%.3f", (NR * ab - a * b) / sqrt((NR * aa - a^2) * (NR * bb - b^2))}'
}

inversion() {
    cp "$data"/invert/{start.ws,data.dat} .
    # About one row in twenty gets values that are 20 to 100 errors off.
    awk 'function wild() {return $11 * (20 + 80 * rand()) * (rand() < 0.5 ? -1 : 1)}
        BEGIN {srand(1)} !/^[#>]/ && rand() < 0.05 {$9 += wild(); $10 += wild()} 1' data.dat >wild.dat
    # Each site's two rows of Z get factors of up to 1.5 either way.
    awk 'BEGIN {srand(2)} !/^[#>]/ && $8 ~ /^Z/ {row = $2 substr($8, 2, 1); if (!(row in by)) by[row] = 1.5^(2 * rand() - 1)
        $9 *= by[row]; $10 *= by[row]; $11 *= by[row]} 1' data.dat >shifted.dat
    echo '{model: {modem: start.ws}, data: data.dat}' >clean.yaml
    echo '{model: {modem: start.ws}, data: wild.dat, inversion: {robust: true}}' >robust.yaml
    echo '{model: {modem: start.ws}, data: shifted.dat, inversion: {distortion: true}}' >distorted.yaml
    for name in clean robust distorted; do
        giem-invert -q --no-plots --restart $name.yaml -o $name
        echo "$name: $(last_iteration $name); correlation $(near_the_sites $name | correlation)," \
            "and with the first $(paste <(near_the_sites clean) <(near_the_sites $name) | awk '{print $1, $3}' | correlation)"
    done
    echo '{model: {modem: clean/inverted.ws}, data: data.dat}' >afresh.yaml
    giem-run --no-plots afresh.yaml -o afresh 2>&1 | grep ^RMS
}

last_iteration() { awk -F, 'END {print $1, "iterations, RMS", $2}' "$1/history.csv"; }

# mean_within FOLDER X X Y Y Z Z: the geometric mean of the resistivity in the cells whose centres lie there.
mean_within() {
    ncdump -v x,y,z,resistivity "$1/inverted.nc" | sed '1,/^data:/d' | tr -s ',; ' '\n' | awk -v box="${*:2}" '
        BEGIN {split(box, b)} /^[a-z]/ {name = $1} /^[-0-9]/ {value[name, count[name]++] = $1}
        END {for (j = 0; j < count["y"]; j++) for (i = 0; i < count["x"]; i++) for (k = 0; k < count["z"]; k++) {
            x = value["x", i]; y = value["y", j]; z = value["z", k]; rho = value["resistivity", m++]
            if (x >= b[1] && x <= b[2] && y >= b[3] && y <= b[4] && z >= b[5] && z <= b[6]) {sum += log(rho); n++}}
            printf "%.3g", exp(sum / n)}'
}

# The data come from the modes, and the inversion takes the draped grid.
hill() {
    awk 'BEGIN {print "x,y,elevation"; for (x = -8000; x <= 8000; x += 200) for (y = -8000; y <= 8000; y += 200) {
        land = 60 + 500 * exp(-(x^2 + (y + 500)^2) / 1500^2); sea = 1 / (1 + exp(-(y - 4000) / 400))
        print x "," y "," land * (1 - sea) - 300 * sea}}' >hill.csv
    printf '%s\n' 'topography: hill.csv' 'sea: {level: 0}' >hill-ground.yaml
    cat hill-ground.yaml - >hill-truth.yaml <<'END'
background: {resistivity: [100]}
bodies:
  - {x: [-1500, 500], y: [-2000, -500], z: [200, 1200], resistivity: 5}
  - {x: [-500, 1800], y: [500, 2000], z: [200, 1400], resistivity: 2000}
periods: [0.03, 0.2, 1, 5]
sites: [map: {x: [-2500, -1500, -500, 500, 1500, 2500], y: [-2500, -1500, -500, 500, 1500, 2500]}]
grid: {operator: modes}
accuracy: 0.1
END
    run hill-truth hill-truth.yaml
    giem-export --noise 0.03 --seed 1 --error-floor 0.03 hill-truth/mt.nc -o hill.dat
    echo 'data: hill.dat' | cat hill-ground.yaml - >hill.yaml
    giem-invert --no-plots --restart hill.yaml -o hill 2>&1 | grep 'half the size'
    echo "hill: $(last_iteration hill); ohm-m in the conductor $(mean_within hill -1500 500 -2000 -500 200 1200)," \
        "in the resistor $(mean_within hill -500 1800 500 2000 200 1400), and beside them $(mean_within hill 1500 2500 -2500 -500 200 1200)"
    giem-plot hill/inverted.nc --range 5:2000 --palette red-blue -o "$pictures/hill.png"
}

[[ $# -gt 0 ]] || set -- references modes staggered traps ground converged profiles soundings maps sources transients estimate inversion hill
for part in "$@"; do
    case $part in
    references | modes | staggered | traps | ground | converged | profiles | soundings | maps | sources | transients | estimate | inversion | hill) "$part" ;;
    *) echo "no such part: $part" >&2 && exit 2 ;;
    esac
done
