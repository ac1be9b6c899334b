# shellcheck shell=bash
# What the tests of giem-invert share: data over one conductor.

# model AIR-LAYERS VALUE: a small ModEM model, where VALUE is an awk expression of the cell's i, j and k from 1.
model() {
    awk -v air="$1" 'BEGIN {print "# start\n9 9", 7 + air, "0 LINEAR"
        for (axis = 0; axis < 2; axis++) print "4000 1200 400 400 400 400 400 1200 4000"
        print (air ? "100 " : "") "60 90 150 250 450 1000 3000"
        for (k = 1 - air; k <= 7; k++) for (j = 1; j <= 9; j++) for (i = 9; i >= 1; i--) print k < 1 ? 1e17 : '"$2"'
        print -6200, -6200, -100 * air "\n0"}'
}

# resistivity FILE I J K: of a cell of an inverted model.
resistivity() { awk -v n=$((($4 - 1) * 81 + ($3 - 1) * 9 + 10 - $2)) 'NR > 5 {for (i = 1; i <= NF; i++) if (++seen == n) print exp($i)}' "$1"; }

last_rms() { awk -F, 'END {print $2}' "$1/history.csv"; }

# rms PREDICTED OBSERVED: as ModEM has it.
rms() { paste "$1" "$2" | awk '!/^[#>]/ {sum += (($9 - $20)^2 + ($10 - $21)^2) / $22^2; n += 2} END {print sqrt(sum / n)}'; }

# The correlation of two inverted models.
likeness() {
    paste <(values "$1/inverted.nc" resistivity) <(values "$2/inverted.nc" resistivity) |
        awk '{a = log($1 / 100); b = log($2 / 100); ab += a * b; aa += a * a; bb += b * b} END {print ab / sqrt(aa * bb)}'
}

# Leaves data.dat, start.ws and case.yaml in the file's folder.
make_data() {
    setup
    model 0 '(i == 5 || i == 6) && (j == 4 || j == 5) && (k == 3 || k == 4) ? 10 : 100' >truth.ws
    printf '%s\n' 'model: {modem: truth.ws}' 'periods: [0.01, 0.1, 1]' 'origin: [45, 10]' \
        'sites: [map: {x: [-800, -400, 0, 400], y: [-400, 0, 400]}]' >truth.yaml
    solve truth.yaml truth
    giem-export --noise 0.02 --seed 1 --error-floor 0.02 truth/mt.nc -o data.dat
    model 0 100 >start.ws
    printf 'model: {modem: start.ws}\ndata: data.dat\ninversion: {target_rms: 1.1}\n' >case.yaml
}

take_case() {
    cp "$BATS_FILE_TMPDIR"/{start.ws,data.dat,case.yaml} .
    edit "$@"
}

# rms_of_run MODEL [LINE]...: what giem-run prints for that model and data.dat.
rms_of_run() {
    printf '%s\n' "model: {$1}" 'data: data.dat' "${@:2}" >again.yaml
    giem-run --no-plots again.yaml -o again | awk '$1 == "RMS" {print $2 + 0}'
}

attribute() { ncdump -h "$1" | awk -v name=":$2" '$1 == name {print $3}'; }

hill() {
    awk 'BEGIN {print "x,y,elevation"; for (x = -600; x <= 600; x += 300) for (y = -600; y <= 600; y += 300)
        print x "," y "," (x^2 + y^2 < 500^2 ? 100 - (x^2 + y^2) / 3000 : 0)}' >hill.csv
}
