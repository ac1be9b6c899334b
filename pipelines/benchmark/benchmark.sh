#!/usr/bin/env bash
# benchmark.sh [PART]...: times cold, whole runs on the same cores, and prints ratios. Run it with `make benchmark`.
#
#   peer      the COMMEMI 3D-3 cases stage by stage; beside GIEM2G where $GIEM2G names its binary
#   modem     error against time beside ModEM, where $MODEM names its serial Mod3DMT
#   cascadia  ModEM's Cascadia model on both kinds of grid, where $CASCADIA names its folder; beside ModEM where $MODEM is set
#   refined   the same at one period, with each cell cut in nine
#   invert    an inversion; beside ModEM's NLCG where $MODEM is set
#   survey    the inversion of Cascadia's data, where $CASCADIA names its folder
#   scaling   threads, ranks, cells, sites, periods and sources
#   growth    iterations and memory, with ten times the cells of a rough mesh and with 64 patches
#   staggered threads and growth on the staggered grid
#   traffic   bytes and messages on 2 to 16 ranks
#   large     the 25 m grid
#
# $CORES lists the cores (default 0,1), and $GRIDS the peer's grids (default "100m 50m").
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
data=$root/tests/data commemi=$root/pipelines/examples/commemi3d3
taskset -cp "${CORES:-0,1}" $$ >/dev/null
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export LC_ALL=C
declare -A seconds memory

calc() { awk "BEGIN {printf \"%.3g\", $1}"; }
error() { awk -f "$root/tests/compare.awk" -v most=1e9 "$1" "$2"; }
figure() { sed -En "s/.*$2.*/\1/p" "$1.log" | sort -g | tail -n 1; }

# timed NAME COMMAND...
timed() {
    local start=$EPOCHREALTIME
    "${@:2}" >"$1.log" 2>&1 || { cat "$1.log" && exit 1; }
    seconds[$1]=$(awk "BEGIN {printf \"%.2f\", $EPOCHREALTIME - $start}")
}

# giem NAME CASE [OPTION]...
giem() {
    timed "$1" giem-run -v -o "$1" "${@:2}"
    memory[$1]=$(figure "$1" 'peak memory ([0-9]+) MiB')
}

stages() {
    echo "$1: ${seconds[$1]} s, ${memory[$1]} MiB, $(figure "$1" ' ([0-9]+) iterations, residual') iterations; $(error "$1/mt.csv" "$2")"
    awk '/: done in/ && !/giem-run/ {if (!($1 in time)) order[++n] = $1; time[$1] += $4; if ($8 > peak[$1]) peak[$1] = $8}
        END {for (i = 1; i <= n; i++) printf "    %-13s %7.2f s %6d MiB\n", order[i], time[order[i]], peak[order[i]]}' "$1.log"
}

roofline_share() {
    local peak bandwidth flops bytes
    read -r peak bandwidth _ < <(roofline)
    flops=$(figure "$1" 'at ([0-9.]+) Gflop') bytes=$(figure "$1" 'and ([0-9.]+) GB')
    echo "    product: $(figure "$1" 'product: ([0-9.]+) ms') ms for each source; dense part $flops of $peak Gflop/s," \
        "$bytes of $bandwidth GB/s: $(calc "100 * ($flops / $peak > $bytes / $bandwidth ? $flops / $peak : $bytes / $bandwidth)") % of the roofline"
    sed -n 's/.*; \(kernel.*\)/    \1/p' "$1.log"
}

peer() {
    for grid in ${GRIDS:-100m 50m}; do
        giem "$grid" "$data/commemi3d3-$grid/case.yaml"
        stages "$grid" "$data/commemi3d3-$grid/expected-mt.csv"
        roofline_share "$grid"
        [[ -n ${GIEM2G-} ]] || continue
        local name=giem2g-$grid gigabytes product
        giem-export --format=giem2g "$grid"/{model,sources,period-1/vint}.nc -o "$name"
        OMP_NUM_THREADS=1 timed "$name" mpirun -n 2 --wdir "$name" "$GIEM2G" deck.json
        gigabytes=$(figure "$name" 'Total physical memory usage: +([0-9.E+-]+) GB')
        product=$(awk '/Average mult:/ {sum += $(NF - 1); n++} END {print 1000 * sum / n}' "$name.log")
        echo "    GIEM2G: ${seconds[$name]} s, $gigabytes GB, $product ms a product; giem is" \
            "$(calc "${seconds[$name]} / ${seconds[$grid]}") times faster, its product" \
            "$(calc "$product / $(figure "$grid" 'product: ([0-9.]+) ms')") times, in $(calc "${memory[$grid]} / 1024 / $gigabytes") of the memory"
    done
    for name in case graded; do
        giem $name "$commemi/$name.yaml"
        stages $name "$commemi/finite-elements.csv"
        [[ -z ${seconds[giem2g-100m]-} ]] || echo "    $(calc "${seconds[giem2g-100m]} / ${seconds[$name]}") times faster than GIEM2G at 100 m"
    done
}

modem() {
    [[ -n ${MODEM-} ]] || return 0
    giem reference "$commemi/case.yaml"
    echo "giem: ${seconds[reference]} s; $(error reference/mt.csv "$commemi/finite-elements.csv")"
    giem-export reference/model.nc -o model.ws
    giem-export --blocks=impedance --units=ohm --error-floor=0.05 reference/mt.nc -o template.dat
    timed modem "$MODEM" -F model.ws template.dat modem.dat
    awk 'BEGIN {print "site,period,rho_xy,rho_yx"} $8 ~ /^Z(XY|YX)/ {rho[$8] = ($9^2 + $10^2) * $1 / 7.8956835e-6}
        $8 == "ZYY" {print $2 "," $1 "," rho["ZXY"] "," rho["ZYX"]}' modem.dat >modem.csv
    echo "ModEM on $(sed -n 2p model.ws | cut -d' ' -f1-3) cells: ${seconds[modem]} s; $(error modem.csv "$commemi/finite-elements.csv")"
}

iterations() { sed -En 's/.* ([0-9]+) iterations, residual.*/\1/p' "$1.log" | xargs; }

# The largest difference between the impedance tensors of two ModEM data files, in per cent.
modem_difference() {
    awk '!/^[#>]/ && $8 ~ /^Z/ {tensor = sprintf("%.4g %s", $1, $2)
            if (FNR == NR) {re[tensor, $8] = $9; im[tensor, $8] = $10; next}
            off[tensor] += ($9 - re[tensor, $8])^2 + ($10 - im[tensor, $8])^2; size[tensor] += $9^2 + $10^2}
        END {for (tensor in off) if (off[tensor] / size[tensor] > most) most = off[tensor] / size[tensor]
            printf "%.2f", 100 * sqrt(most)}' "$1" "$2"
}

# three_ways NAME DATA GRID-KEYS: Cascadia by the modes, and on the staggered grid with and without pictures.
three_ways() {
    echo "{model: {modem: cascad_half_inverse.ws}, sites: $2, grid: {$3}}" >"$1-modes.yaml"
    sed 's/grid: {/&operator: staggered, /' "$1-modes.yaml" >"$1-staggered.yaml"
    giem "$1-modes" "$1-modes.yaml"
    giem "$1-staggered" "$1-staggered.yaml"
    giem "$1-no-plots" "$1-staggered.yaml" --no-plots
    for name in "$1"-{modes,staggered,no-plots}; do
        echo "$name: ${seconds[$name]} s, ${memory[$name]} MiB; iterations: $(iterations "$name")"
    done
}

# beside_modem NAME MODEL DATA: ModEM's time and memory for what three_ways has just run.
beside_modem() {
    [[ -n ${MODEM-} ]] || return 0
    timed modem env time -f 'peak memory %M' "$MODEM" -F "$2" "$3" modem.dat
    echo "    ModEM: ${seconds[modem]} s, $(($(figure modem 'peak memory ([0-9]+)') / 1024)) MiB"
    for name in "$1"-{modes,staggered,no-plots}; do
        giem-export -q --template modem.dat "$name/mt.nc" -o giem.dat
        echo "    $name is $(calc "${seconds[modem]} / ${seconds[$name]}") times faster, and within $(modem_difference giem.dat modem.dat) %"
    done
}

copy_cascadia() {
    cp "$CASCADIA"/cascad_half_inverse.ws .
    cp "$CASCADIA"/cascad_errfl5.dat ten.dat
    awk '/^> *10 +[0-9]+/ {$2 = 1} /^[#>]/ || int($1) == 215' ten.dat >one.dat
}

cascadia() {
    [[ -n ${CASCADIA-} ]] || return 0
    local blas
    copy_cascadia
    read -r _ _ blas < <(roofline)
    for periods in one ten; do
        three_ways $periods $periods.dat 'refine: 1'
        beside_modem $periods cascad_half_inverse.ws $periods.dat
    done
    echo "matrix products at 216 s: $(figure one-modes 'at ([0-9.]+) Gflop') Gflop/s; OpenBLAS on large matrices: $blas"
}

refined() {
    [[ -n ${CASCADIA-} ]] || return 0
    copy_cascadia
    three_ways cut one.dat 'refine: [3, 3, 1]'
    awk 'NR == 2 {nx = $1; ny = $2; nz = $3} NR > 2 {for (i = 1; i <= NF; i++) word[n++] = $i}
        END {print "#"; print 3 * nx, 3 * ny, nz, 0, "LOGE"; first = nx + ny + nz
            for (i = 0; i < 3 * (nx + ny); i++) printf "%.6f%s", word[int(i / 3)] / 3, i + 1 == 3 * nx ? "\n" : " "
            for (k = 0; k < nz; k++) printf "%s%s", k ? " " : "\n", word[nx + ny + k]
            for (k = 0; k < nz; k++) for (j = 0; j < 3 * ny; j++) for (i = 0; i < 3 * nx; i++)
                printf "%s%s", i ? " " : "\n", word[first + (k * ny + int(j / 3)) * nx + int(i / 3)]
            last = first + nx * ny * nz; print "\n" word[last], word[last + 1], word[last + 2]; print 0}' \
        cascad_half_inverse.ws >cut.ws
    beside_modem cut cut.ws one.dat
}

invert() {
    cp "$data"/invert/{case.yaml,start.ws,data.dat} .
    timed invert giem-invert --no-plots --restart case.yaml -o inversion
    echo "giem-invert: ${seconds[invert]} s; $(awk -F, 'END {print $1, "iterations, RMS", $2}' inversion/history.csv)"
    [[ -n ${MODEM-} ]] || return 0
    timed nlcg "$MODEM" -I NLCG start.ws data.dat
    echo "    ModEM: ${seconds[nlcg]} s; giem is $(calc "${seconds[nlcg]} / ${seconds[invert]}") times faster"
}

survey() {
    [[ -n ${CASCADIA-} ]] || return 0
    cp "$CASCADIA"/cascad_{half_prior.ws,half.cov,errfl5.dat} .
    printf '%s\n' 'model: {modem: cascad_half_prior.ws}' 'data: cascad_errfl5.dat' \
        'inversion: {covariance: cascad_half.cov, target_rms: 1.84}' >survey.yaml
    timed survey giem-invert -v --restart survey.yaml -o survey
    echo "Cascadia inverted: ${seconds[survey]} s, $(figure survey 'peak memory ([0-9]+) MiB') MiB;" \
        "$(awk -F, 'END {print $1, "iterations, RMS", $2}' survey/history.csv)"
}

# ratio TEXT NAME OTHER
ratio() {
    echo "$1: time $(calc "${seconds[$2]} / ${seconds[$3]}") (${seconds[$2]} s, ${seconds[$3]} s)," \
        "memory $(calc "${memory[$2]} / ${memory[$3]}") (${memory[$2]} MiB, ${memory[$3]} MiB)"
}

# variant NAME CASE SED-COMMAND [OPTION]...
variant() {
    sed "s|^sites: sites.csv|sites: $(dirname "$2")/sites.csv|; $3" "$2" >"$1.yaml"
    giem "$1" "$1.yaml" --no-plots "${@:4}"
}

scaling() {
    local fine=$data/commemi3d3-50m/case.yaml coarse=$data/commemi3d3-100m/case.yaml wires
    variant one "$fine" '' --threads 1
    variant threads "$fine" '' --threads 2
    variant ranks "$fine" '' --threads 1 -n 2
    ratio "one thread over two" one threads
    ratio "one rank over two" one ranks
    awk 'BEGIN {srand(1); print "x,y"; for (i = 0; i < 10000; i++) print 6400 * rand() - 1000 "," 7600 * rand() - 1000}' >many.csv
    variant sites "$fine" 's/^sites.*/sites: many.csv/'
    ratio "10,000 scattered sites over 29" sites threads
    echo "    in the stages that sites touch: $(awk 'FNR == 1 {sign = NR > 1 ? -1 : 1} /(fields|mt|export): done/ {t += sign * $4} END {print t}' sites.log threads.log) s more"
    variant small "$coarse" ''
    for depths in 1 100; do
        awk -v n=$depths 'BEGIN {print "x,y,z"; for (i = 0; i < n; i++) print "-300,2210," 510 + 25 * i}' >hole.csv
        variant "hole$depths" "$coarse" 's/^sites.*/sites: hole.csv/'
    done
    ratio "a borehole of 100 depths over one depth" hole100 hole1
    echo "    in giem-fields: $(figure hole100 'fields: done in ([0-9.]+)') s, $(figure hole1 'fields: done in ([0-9.]+)') s"
    variant wide "$coarse" 's/cells: 44/cells: 132/; s/cells: 56/cells: 182/'
    ratio "9.75 times the lateral cells" wide small
    variant periods "$coarse" 's/^periods.*/periods: {from: 1, to: 1000, count: 30}/' --keep results
    ratio "thirty periods over one" periods small
    echo "    disk with --keep=results: $(du -sm periods | cut -f1) MiB; one period with all kept: $(du -sm small | cut -f1) MiB"
    local on_fft='s/^frequencies.*/frequencies: [1]/; s/cell: 200/&, operator: fft/'
    wires=$(for i in $(seq 0 15); do printf '{type: wire, points: [[%s, 0, 950], [%s, 0, 950]]}, ' $((i * 400 - 110)) $((i * 400 + 90)); done)
    variant source "$root/pipelines/examples/marine.yaml" "$on_fft"
    variant sources "$root/pipelines/examples/marine.yaml" "$on_fft; /name: tow/d; s/^sources:/sources: [$wires]/"
    ratio "sixteen sources over one" sources source
}

# rough NAME REFINEMENT [OPTION]...
rough() {
    echo "{model: {modem: $data/rough/model.ws}, periods: [30], sites: $data/rough/sites.csv, grid: {refine: $2}}" >"$1.yaml"
    giem "$1" "$1.yaml" --no-plots "${@:3}"
}

growth() {
    rough few '[2, 2, 1]'
    rough many '[4, 4, 3]'
    ratio "twelve times the cells" many few
    echo "    iterations: $(iterations many), $(iterations few)"
    cat >slab.yaml <<CASE
background: {resistivity: [1000]}
grid: {x: {from: -4800, to: 4800, cells: 96}, y: {from: -4800, to: 4800, cells: 96}, z: [100, 250, 400]}
bodies:
  - {x: [-4800, 4800], y: [-4800, 4800], z: [100, 400], resistivity: 0.3}
  - {x: [-1200, 900], y: [-600, 1800], z: [100, 400], resistivity: 1000}
periods: [1000]
sites: [{x: 3000, y: 5000}]
CASE
    for patches in 1 64; do
        GIEM_PATCHES=$patches giem "slab$patches" slab.yaml --no-plots
        GIEM_PATCHES=$patches rough "rough$patches" '[2, 2, 1]'
        GIEM_PATCHES=$patches giem "blocks$patches" "$data/commemi3d3-50m/case.yaml" --no-plots
        echo "$patches patch(es): $(iterations "rough$patches") iterations on the rough mesh," \
            "$(iterations "slab$patches") on a wide slab, $(iterations "blocks$patches") on COMMEMI at 50 m"
    done
}

staggered() {
    rough few '[2, 2, 1], operator: staggered' --threads 1
    rough many '[4, 4, 3], operator: staggered' --threads 1
    rough many-on-two '[4, 4, 3], operator: staggered' --threads 2
    ratio "twelve times the cells" many few
    echo "    iterations: $(iterations many), $(iterations few)"
    ratio "one thread over two, at one period" many many-on-two
    [[ -n ${CASCADIA-} ]] || return 0
    copy_cascadia
    echo "{model: {modem: cascad_half_inverse.ws}, sites: ten.dat, grid: {operator: staggered}}" >ten.yaml
    for threads in 1 2; do giem "threads$threads" ten.yaml --no-plots --threads $threads; done
    ratio "one thread over two, on Cascadia" threads1 threads2
}

traffic() {
    giem fft "$data/commemi3d3-100m/case.yaml" --no-plots
    rough modes '[2, 2, 1]'
    traffic_of fft/{model,sources,period-1/tensor}.nc
    traffic_of modes/{period-30/model,sources,period-30/tensor}.nc
}

traffic_of() {
    echo "${1%%/*}:"
    for ranks in 2 4 8 16; do
        OMP_NUM_THREADS=1 timed traffic mpirun --oversubscribe -n $ranks giem-solve -v "$@" -o solution.nc
        echo "$ranks ranks, $(figure traffic ' ([0-9]+) iterations, residual') iterations: $(sed -n 's/.*in an iteration: //p' traffic.log)"
    done
}

large() {
    giem 25m "$data/commemi3d3-25m/case.yaml"
    stages 25m "$data/commemi3d3-25m/expected-mt.csv"
}

[[ $# -gt 0 ]] || set -- peer modem scaling traffic
for part in "$@"; do
    case $part in
    peer | modem | cascadia | refined | invert | survey | scaling | growth | staggered | traffic | large) "$part" ;;
    *) echo "no such part: $part" >&2 && exit 2 ;;
    esac
done
