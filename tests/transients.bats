# Transients: against closed forms and other programs, and how a run finds its frequencies and its grid.
load common

MU=1.2566370614359173e-6

# layered RESISTIVITY [LINE]...: a half-space in case.yaml.
layered() { printf '%s\n' "background: {resistivity: [$1]}" "${@:2}" >case.yaml; }

SQUARE='sources: [{name: L, type: loop, points: [[-50, -50], [50, -50], [50, 50], [-50, 50]]}]'
CENTRE='sites: [{name: C, x: 0, y: 0}]'

# A coarse brick on given cells, which takes a moment for each frequency.
brick() {
    cat >case.yaml <<CASE
background: {conductivity: [0.1]}
bodies: [{name: brick, x: [-50, 50], y: [30, 70], z: [30, 60], conductivity: 2}]
times: {from: 3e-4, to: 3e-3, count: 5}
$SQUARE
$CENTRE
measure: [dbz_dt]
accuracy: 0.1
CASE
    edit "$@"
}

# expected COLUMN FORMULA: for each row of out/time.csv, in awk, of the time t. below(x) is erf(x) - 2 x exp(-x^2) / sqrt(pi),
# and further(x) is that less 4 x^3 exp(-x^2) / (3 sqrt(pi)); their series do not cancel.
expected() {
    awk -F, -v mu=$MU -v pi=3.141592653589793 "
        function tail(x, first,    n, term, sum) {
            if (x > 6) return 1
            term = x
            for (n = 0; n < 200; n++) {if (n >= first) sum += term; term *= 2 * x * x / (2 * n + 3)}
            return 2 / sqrt(pi) * exp(-x * x) * sum
        }
        function below(x) {return tail(x, 1)}
        function further(x) {return tail(x, 2)}
        NR == 1 {print \"source,site,time,$1\"; next}
        {t = \$6; printf \"%s,%s,%s,%.10g\n\", \$1, \$2, t, $2}" out/time.csv >expected.csv
}

@test "a circular loop on a half-space has its closed form over six decades of time" {
    points=$(awk 'BEGIN {n = 48; a = 8 * atan2(1, 1) / n; r = 50 * sqrt(a / sin(a))
        for (k = 0; k < n; k++) printf "[%.9g, %.9g], ", r * cos(k * a), r * sin(k * a)}')
    layered 100 'times: {from: 1e-6, to: 1, per_decade: 3}' "sources: [{type: loop, points: [${points%, }]}]" "$CENTRE"
    run -0 giem-run case.yaml
    run ! says warning
    expected dbz_dt '-3 * 100 / 50^3 * further(50 * sqrt(mu / 400 / t))'
    close out/time.csv expected.csv 1e-4
    [ "$(head -n 1 out/time.csv)" = source,site,x,y,z,time,ex,ey,ez,bx,by,bz,dbx_dt,dby_dt,dbz_dt,error ]
    [ -s out/plots/decay.png ]
    run ! compgen -G 'out/period-*'
    giem-plot --kind late-time --format gnuplot out/time.nc | awk '$1 == 1 && NF == 4 {found = $2 > 99.9 && $2 < 100.1} END {exit !found}'
}

@test "a grounded dipole that is switched off or on has its closed form" {
    layered 100 'times: {from: 1e-5, to: 1, per_decade: 2}' 'sources: [{type: electric, x: 0, y: 0}]' 'sites: [{x: 1000, y: 0}]'
    solve case.yaml
    expected ex '100 / (2 * pi * 1e9) * below(1000 * sqrt(mu / 400 / t))'
    close out/time.csv expected.csv 1e-5
    echo 'waveform: step-on' >>case.yaml
    solve case.yaml
    expected ex '100 / (2 * pi * 1e9) * (2 - below(1000 * sqrt(mu / 400 / t)))'
    close out/time.csv expected.csv 1e-5
}

@test "ramps and filters give AarhusInv's values" {
    solve "$DATA/transients/waveform.yaml"
    close out/time.csv "$DATA/transients/waveform.csv" 0.005
}

@test "a polarisable layer gives empymod's values, and the picture marks the change of sign" {
    solve "$DATA/transients/cole-cole.yaml"
    close out/time.csv "$DATA/transients/cole-cole.csv" 1e-3
    giem-plot --format gnuplot out/time.nc | grep -q 'title "negative"'
}

@test "in the on-time a receiver has the primary field, which the secondary part leaves out" {
    layered 1e6 'waveform: {times: [0, 1e-3, 2e-3], currents: [0, 4, 0], base_frequency: 100}' 'gates: [[2e-4, 4e-4], [6.2e-3, 6.4e-3]]' \
        'sources: [{type: magnetic, x: 0, y: 0, height: 100, dip: 90}]' 'sites: [{x: 10, y: 0, height: 100}]'
    solve case.yaml
    expected bz '-mu / (4 * pi * 1000) * (t < 1e-3 ? 1.2 : -2.8)'
    close out/time.csv expected.csv 1e-6
    expected dbz_dt '-mu / (4 * pi * 1000) * 4000'
    close out/time.csv expected.csv 1e-6
    expected ey '-mu / (4 * pi * 100) * 4000'
    close out/time.csv expected.csv 1e-6
    giem-export --part secondary out/time.nc -o secondary.csv
    for column in ey bz dbz_dt; do holds "($(value secondary.csv S1 $column) / $(value out/time.csv S1 $column))^2 < 1e-12"; done
}

@test "a brick beside a loop gives the finite elements, and its estimate covers a coarser run's error" {
    solve "$DATA/transients/brick.yaml" fine
    close fine/time.csv "$DATA/transients/brick.csv" 0.055 0.03
    (cat "$DATA/transients/brick.yaml" && echo 'accuracy: 0.5') >case.yaml
    solve case.yaml
    [ "$(ncdump -h out/grid.nc)" != "$(ncdump -h fine/grid.nc)" ]
    paste -d, out/time.csv fine/time.csv | awk -F, 'NR > 1 && !($16 > 0 && ($15 / $31 - 1)^2 < $16^2) {bad = 1} END {exit bad || NR != 22}'
    for grid in out/period-*/grid.nc; do giem-diff -t 0 "$grid" out/grid.nc; done
}

@test "a sphere's decay is within 3 % of its series" {
    cat >case.yaml <<'CASE'
background: {resistivity: [1e5]}
bodies: [{shape: sphere, centre: [0, 0, 170], radius: 25, conductivity: 10}]
times: [5e-4, 1e-3, 1.5e-3]
sources: [{type: magnetic, x: 0, y: 0, height: 30, dip: 90}]
sites: [{x: 0, y: 0, height: 32}]
measure: [dbz_dt]
accuracy: 0.06
CASE
    OMP_NUM_THREADS=2 solve case.yaml
    giem-export --part anomalous out/time.nc -o anomalous.csv
    # The dipole's first three decays, and the quadrupole's first.
    expected dbz_dt '-25^3 / (4 * pi * 10 * 25^2 * (200 * 202)^3) * (12 * ((e = exp(-pi^2 * t / (mu * 6250))) + e^4 + e^9) + 60 * 25^2 / (200 * 202) * e^2.0457)'
    close anomalous.csv expected.csv 0.03
}

@test "a loop on a slope has the transient of the turned half-space" {
    awk 'BEGIN {print "x,y,elevation"; for (x = -2e4; x <= 2e4; x += 4e4) for (y = -2e4; y <= 2e4; y += 4e4) print x "," y "," x * 7 / 24}' >ground.csv
    layered 100 'times: [2e-4, 1e-3]' "$SQUARE" "$CENTRE" 'measure: [dbz_dt]'
    solve case.yaml level
    edit 's/\[-50,/[-48,/g; s/\[50,/[48,/g' '1a topography: ground.csv\naccuracy: 0.1'
    solve case.yaml
    awk -F, 'NR == 1 {print "source,site,time,dbz_dt"; next} {print $1 "," $2 "," $6 "," $15 * 24 / 25}' level/time.csv >expected.csv
    close out/time.csv expected.csv 0.015
}

@test "a grounded wire on a long slope has the transient of the turned half-space, with no warning" {
    awk 'BEGIN {print "x,y,elevation"; for (x = -2e4; x <= 2e4; x += 4e4) for (y = -2e4; y <= 2e4; y += 4e4) print x "," y "," x * 7 / 24}' >ground.csv
    layered 100 'times: [1e-3, 1e-2]' 'sources: [{type: wire, points: [[0, -100], [0, 100]]}]' 'sites: [{x: 500, y: 200}]'
    solve case.yaml level
    edit 's/x: 500/x: 480/' '1a topography: ground.csv\naccuracy: 0.1'
    run -0 solve case.yaml
    [ -z "$output" ]
    awk -F, 'NR == 1 {print "source,site,time,ey,bx,bz"; next}
        {print $1 "," $2 "," $6 "," $8 "," ($10 * 24 + $12 * 7) / 25 "," ($12 * 24 - $10 * 7) / 25}' level/time.csv >expected.csv
    close out/time.csv expected.csv 0.02
}

@test "other gates and another waveform solve nothing anew, and later gates only add frequencies" {
    brick
    solve case.yaml
    cksum out/period-*/fields.nc >before
    edit 's/^times.*/gates: [[4e-4, 5e-4], [2e-3, 3e-3]]\nwaveform: {times: [0, 2e-5], currents: [1, 0]}/'
    solve case.yaml
    cksum out/period-*/fields.nc | cmp - before
    [ "$(wc -l <out/time.csv)" -eq 3 ]
    edit 's/^gates.*/times: [4e-4, 8e-3]/'
    solve case.yaml
    cksum out/period-*/fields.nc >after
    [ "$(grep -cFf before after)" -eq "$(wc -l <before)" ]
    [ "$(wc -l <after)" -gt "$(wc -l <before)" ]
    holds "$(tail -n 1 out/time.csv | cut -d, -f16) < 0.1"
}

@test "a good conductor gets more frequencies, and then agrees with a run that has them all" {
    brick 's/\[0.1\]/[0.003]/; s/conductivity: 2/conductivity: 5/; s/^accuracy.*/accuracy: 0.02/' \
        '1a grid: {x: [-50, 0, 50], y: [30, 50, 70], z: [30, 45, 60], operator: modes}'
    run -0 giem-run --no-plots case.yaml
    says 'period(s) to the band'
    [ -z "$(value out/time.csv C error)" ]
    edit 's/^accuracy.*/accuracy: 1e-6/'
    solve case.yaml all
    cut -d, -f1,2,6,15 all/time.csv >expected.csv
    close out/time.csv expected.csv 0.01
}

@test "a Makefile refines a transient as giem-run does, and giem-time gives the same by hand" {
    brick
    solve case.yaml
    printf 'GIEM_CASE = case.yaml\nGIEM_OUT = made\ninclude %s\n' "$(giem-run --makefile)" >Makefile
    make -s
    cmp made/time.csv out/time.csv
    giem-time out/{system,model,sources,survey}.nc out/period-*/fields.nc | giem-diff -t 1e-9 - out/time.nc
    run -2 giem-time out/{system,model,sources,survey}.nc -o time.nc
    says 'is no layered earth'
    run -2 giem-time out/{system,model,sources,survey}.nc out/period-0.*/fields.nc -o time.nc
    says 'too short to stand for direct current'
    for kind in system band time; do
        ncgen -k nc4 "$ROOT/formats/schema/$kind.cdl"
        diff <(schema <"$ROOT/formats/schema/$kind.cdl") <(ncdump -h "out/$kind.nc" | schema)
    done
}

@test "without its one body a transient is that of the layers, and a second grid gives an estimate" {
    brick '1a grid: {x: [-50, 0, 50], y: [30, 50, 70], z: [30, 45, 60], operator: modes}'
    solve case.yaml out --without brick --check-convergence
    giem-export --part normal out/time.nc | cut -d, -f1,2,6,15 >expected.csv
    close out/without-brick/time.csv expected.csv 1e-6
    with=$(value out/time.csv C dbz_dt)
    holds "near($(value out/without-brick/difference.csv C db_dt_change), 1 - $(value expected.csv C dbz_dt) / $with, 1e-3)"
    holds "near($(value out/convergence.csv C error)^2, (2 * ($with / $(value out/convergence/time.csv C dbz_dt) - 1))^2, 1e-2)"
}

@test "the stored files of a transient open, and give the answer that they gave" {
    stored=$ROOT/tests/stored/3/transient
    giem-time "$stored"/{system,model,sources,survey}.nc | giem-diff - "$stored/time.nc"
    giem-export "$stored/time.nc" | cmp - "$stored/time.csv"
}

@test "times, gates and waveforms that cannot be are refused with their line" {
    bad() {
        layered 100 "$SQUARE" "$CENTRE" "${@:3}"
        run -2 giem-run case.yaml
        says "case.yaml:$1:"
        says "$2"
        [ ! -e out ]
    }
    bad 4 "must be a finite number" 'times: [1e-3, .inf]'
    bad 4 "must be a finite number" 'times: [.nan]'
    bad 6 'closes at 0.002 s, before it opens' gates: '  - [1e-3, 2e-3]' '  - [3e-3, 2e-3]'
    bad 4 'is [open, close]' 'gates: [1e-3, 2e-3]'
    bad 4 'the current jumps at 0 s' 'times: [0, 1e-3]'
    bad 4 'no gate comes after a change' 'times: [-1e-3]'
    bad 4 'past the limits of 1e-8 and 1e6 s' 'times: [1e-12]'
    bad 5 'times must rise, but 0 s follows 0 s' 'times: [1e-3]' 'waveform: {times: [-1, 0, 0], currents: [0, 1, 0]}'
    bad 5 'has 2 times, but 3 currents' 'times: [1e-3]' 'waveform: {times: [-1, 0], currents: [0, 1, 0]}'
    bad 5 'is one half-period' 'times: [1e-3]' 'waveform: {times: [-1, -0.5, 0], currents: [0, 1, 0], base_frequency: 25}'
    bad 5 'order must be a whole number' 'times: [1e-3]' 'filters: [{cutoff: 1e5, order: 1.5}]'
    bad 5 'give times or frequencies' 'times: [1e-3]' 'frequencies: [1]'
    bad 5 'need times or gates' 'frequencies: [1]' 'waveform: step-on'
    bad 5 'must be one of ex|ey|ez|bx' 'times: [1e-3]' 'measure: [hz]'
    refused 9 'needs controlled sources' 's/^periods.*/times: [1]/'
}
