# Sources along a line or from a table, the receivers that move with them, and what is measured.
load common

# Coils over two small conductors that are far apart.
flight() {
    cat >case.yaml <<'CASE'
background: {resistivity: [300]}
bodies:
  - {name: near, x: [-20, 20], y: [-30, 30], z: [20, 40], resistivity: 2}
  - {x: [1980, 2020], y: [-30, 30], z: [20, 40], resistivity: 2}
frequencies: [3000]
sources:
  - {name: T, type: magnetic, dip: 90, height: 30, line: {from: [-30, 0], to: [10, 0], count: 3}, receivers: [{name: R, offset: [8, 0, 0]}]}
  - {name: U, type: magnetic, dip: 90, height: 30, line: {from: [1970, 0], to: [2010, 0], count: 3}, receivers: [{name: S, offset: [8, 0, 0]}]}
measure: [hz]
accuracy: 0.1
CASE
    edit "$@"
}

layers() { printf '%s\n' 'background: {thickness: [20], resistivity: [50, 500]}' 'frequencies: [7200]' "$@" >case.yaml; }

places() { cut -d, -f1-5 "$1/fields.csv" | tail -n +2 | tr '\n' ' '; }

@test "a line's receivers lie ahead, to the right and down, and its rows are those of the same sources listed one by one" {
    layers 'sources:' '  - {name: T, type: loop, points: [[-4, -1], [4, -1], [0, 3]], height: 30, azimuth: along, line: {from: [0, 0], to: [0, 50], count: 2},' \
        '     receivers: [{name: A, offset: [-12, 0, -2]}, {name: B, offset: [0, 5, 10]}]}'
    solve case.yaml line
    [ "$(places line)" = 'T1,A1,0,-12,-32 T1,B1,-5,0,-20 T2,A2,0,38,-32 T2,B2,-5,50,-20 ' ]
    layers 'sources: [{name: T1, type: loop, points: [[1, -4], [1, 4], [-3, 0]], height: 30}, {name: T2, type: loop, points: [[1, 46], [1, 54], [-3, 50]], height: 30}]' \
        'sites: [{name: A1, x: 0, y: -12, z: -32}, {name: B1, x: -5, y: 0, z: -20}, {name: A2, x: 0, y: 38, z: -32}, {name: B2, x: -5, y: 50, z: -20}]'
    solve case.yaml list
    close list/fields.csv line/fields.csv 1e-9
}

@test "a table gives each source its name, height and azimuth" {
    printf 'Fid;Northing (km);Easting (km);Height;Heading\nf7;0,1;0,2;35;90\nf8;0,1;0,3;40;180\n' >line.csv
    layers 'sources: [{type: magnetic, table: line.csv, receivers: [{offset: [10, 0, 0]}]}]'
    solve case.yaml
    [ "$(places out)" = 'f7,R1,100,210,-35 f8,R2,90,300,-40 ' ]
    holds "near($(value out/fields.csv R1 hy_re), 2 / (4 * 3.14159 * 1000), 1e-3) && near($(value out/fields.csv R2 hx_re), -2 / (4 * 3.14159 * 1000), 1e-3)"
    sed -i 's/Height/Altitude/' line.csv
    run -2 solve case.yaml
    says 'line.csv:1: an altitude or an elevation may count'
}

@test "a source across its line draws a warning, and one under topography carries its receiver rigidly" {
    layers 'sources: [{type: wire, points: [[-50, 0], [50, 0]], line: {from: [0, 0], to: [0, 500], count: 2}}]' 'sites: [{x: 900, y: 0}]'
    run -0 giem-model case.yaml
    says 'lies at 90 degrees to its line'
    printf 'x,elevation\n-1000,-100\n1000,100\n' >ground.csv
    layers 'topography: ground.csv' 'sources: [{type: magnetic, dip: 90, height: 30, line: {from: [100, 0], to: [101, 0], count: 1}, receivers: [{offset: [-50, 0, 5]}]}]'
    giem-model case.yaml
    [ "$(giem-export survey.nc | tail -n 1)" = R1,50,0,-35 ]
}

@test "offsets keep only some pairs, with the values that all pairs have" {
    small_case 's/^sites.*/sites: {profile: {from: [0, 100], to: [3000, 100], count: 4}}/' \
        's/^solver/sources: [{name: T, type: electric, line: {from: [-1500, 0], to: [-500, 0], count: 11}}]\n&/'
    solve case.yaml all
    echo 'offsets: [700, 1700]' >>case.yaml
    run -0 giem-run case.yaml -o some
    says '0 source(s) and 2 site(s) are in no pair'
    [ -s some/plots/offset.png ]
    diff <(places some) <(awk -F, 'NR > 1 {d = sqrt(($3 + 1600 - 100 * substr($1, 2))^2 + 1e4)}
        NR > 1 && d >= 700 && d <= 1700 {printf "%s,%s,%s,%s,%s ", $1, $2, $3, $4, $5}' all/fields.csv)
    close all/fields.csv some/fields.csv 1e-6
    refused 11 'no site is from 1 to 2 m' 's/^solver.*/offsets: [1, 2]\nsources: [{type: electric, x: -900, y: 0}]/'
    refused 11 'offsets must rise' 's/^solver.*/offsets: [2, 1]/'
}

@test "a site on another source gets nan for that pair, and the others keep their values" {
    printf '%s\n' 'background: {resistivity: [50]}' 'frequencies: [7200]' \
        'sources: [{name: T, type: magnetic, dip: 90, height: 30, line: {from: [0, 0], to: [8, 0], count: 2}}]' \
        'sites: [{name: A, x: 8, y: 0, height: 30}, {name: B, x: 16, y: 0, height: 30}]' >case.yaml
    run -0 solve case.yaml
    says 'site A lies on source T2'
    [ "$(value out/fields.csv A hz_re T2)" = nan ]
    giem-export --units ppm out/period-*/fields.nc -o ppm.csv
    # empymod 2.6.1
    holds "near($(value ppm.csv A hz_re T1), 508.073, 1e-4) && near($(value ppm.csv B hz_im T2), 678.355, 1e-4)"
    echo 'bodies: [{x: [0, 20], y: [0, 20], z: [20, 40], resistivity: 5}]' >>case.yaml
    run -0 solve case.yaml
    [ -z "$(value out/fields.csv A error T2)" ]
    holds "$(value out/fields.csv A error T1) < 0.02"
}

@test "the warning of displacement currents goes by each pair's own offset" {
    layers 'sources: [{type: magnetic, dip: 90, height: 30, line: {from: [0, 0], to: [9000, 0], count: 4}, receivers: [{offset: [8, 0, 0]}]}]'
    run -0 solve case.yaml
    [ -z "$output" ]
    edit 's/\[8, 0, 0\]/[900, 0, 0]/'
    run -0 solve case.yaml
    says 'displacement currents'
}

@test "over a sphere the estimate is of the secondary field, and covers its error" {
    cat >case.yaml <<'CASE'
background: {resistivity: [10000]}
bodies: [{shape: sphere, centre: [0, 0, 35], radius: 25, resistivity: 0.2}]
frequencies: [900]
sources: [{name: T, type: magnetic, x: -4, y: 0, height: 30, dip: 90}]
sites: [{name: R, x: 4, y: 0, height: 30}]
accuracy: 0.06
CASE
    solve case.yaml
    giem-export --units ppm --part secondary out/period-*/fields.nc -o ppm.csv
    # The multipole series gives 143.292 + 102.246 i.
    off="sqrt(($(value ppm.csv R hz_re) - 143.292)^2 + ($(value ppm.csv R hz_im) - 102.246)^2) / 176.03"
    holds "$off < $(value out/fields.csv R error) && $off < $(value ppm.csv R error) && $(value out/fields.csv R error) <= 0.06"
}

@test "nothing is refined for what is not measured, or is under the noise floor" {
    cat >case.yaml <<'CASE'
background: {resistivity: [100]}
bodies: [{x: [-100, 100], y: [-100, 100], z: [20, 100], resistivity: 2}]
frequencies: [1]
sources: [{type: wire, points: [[-1000, -50], [-1000, 50]], current: 10}]
sites: [{name: A, x: 20, y: 30}, {name: B, x: -800, y: 0}]
CASE
    cells() { values "$1/grid.nc" x | wc -l; }
    solve case.yaml all
    echo 'measure: [hz]' | cat case.yaml - >hz.yaml
    solve hz.yaml hz
    [ "$(cells hz)" -lt "$(cells all)" ]
    printf 'measure: [ex, ey]\nnoise_floor: {e: 1e-7}\n' >>case.yaml
    solve case.yaml
    [ "$(cells out)" -lt "$(cells all)" ]
    [ -z "$(value out/fields.csv A error)" ]
    holds "$(value out/fields.csv B error) < 0.02"
    refused 11 'are for controlled sources' 's/^solver.*/measure: [ex]/'
}

@test "distant soundings get grids of their own, which give what one grid does" {
    flight
    run -0 giem-run case.yaml
    says 'for 2 groups of soundings'
    [ -s out/plots/line.png ]
    [ "$(places out)" = 'T1,R1,-22,0,-30 T2,R2,-2,0,-30 T3,R3,18,0,-30 U1,S1,1978,0,-30 U2,S2,1998,0,-30 U3,S3,2018,0,-30 ' ]
    [ "$(values out/group-1/grid.nc x | tail -n 1 | cut -d. -f1)" -lt 20 ]
    flight '/name: U/d; /1980/d; s/^accuracy.*/accuracy: 0.01/'
    solve case.yaml one
    for run in out one; do giem-export --part secondary $run/period-*/fields.nc | cut -d, -f1,2,6,17- >$run.csv; done
    for n in 1 2 3; do
        holds "near($(value out.csv R$n hz_im), $(value one.csv R$n hz_im), $(value out.csv R$n error))"
        holds "near($(value out.csv S$n hz_im), $(value out.csv R$n hz_im), 1e-5)"
    done
    run -2 giem-gather out/{sources,survey}.nc out/group-1/period-*/fields.nc -o fields.nc
    says 'no file has the source U1'
}

@test "groups give the same on ranks, from a Makefile and in a second run, and a body can be left out" {
    with_mpi
    flight
    solve case.yaml
    cp -p out/period-*/fields.nc before.nc
    solve case.yaml out --without near
    [ ! out/period-0.000333333333333/fields.nc -nt before.nc ]
    holds "$(value out/without-near/difference.csv R2 h_change) > 1e-5 && $(value out/without-near/difference.csv S2 h_change) == 0"
    solve case.yaml ranks -n 2
    close ranks/fields.csv out/fields.csv 1e-9
    printf 'GIEM_CASE = case.yaml\nGIEM_OUT = made\ninclude %s\n' "$(giem-run --makefile)" >Makefile
    make -s
    cmp made/fields.csv out/fields.csv
    edit '/name: U/d'
    solve case.yaml
    [ "$(wc -l <out/fields.csv)" -eq 4 ]
}

@test "groups of transients are gathered in the order of their sources" {
    flight 's/^frequencies.*/times: [1e-4, 2e-4]/; s/\[hz\]/[dbz_dt]/; s/count: 3/count: 1/; s/^accuracy.*/accuracy: 0.5/'
    giem-run case.yaml
    [ -s out/plots/gates.png ]
    [ "$(cut -d, -f1,2 out/time.csv | tr '\n' ' ')" = 'source,site T1,R1 T1,R1 U1,S1 U1,S1 ' ]
    giem-export --part normal out/time.nc -o normal.csv
    holds "near($(value out/time.csv S1 dbz_dt), $(value out/time.csv R1 dbz_dt), 1e-3) && $(value out/time.csv R1 dbz_dt) / $(value normal.csv R1 dbz_dt) > 2"
}

@test "a layered earth takes one process for all its periods, and many grids take one line" {
    layers 'sources: [{type: electric, x: 0, y: 0}]' 'sites: [{x: 900, y: 0}]'
    edit 's/^frequencies.*/frequencies: {from: 0.01, to: 1000, count: 30}/'
    run -0 giem-run -v --no-plots case.yaml
    [ "$(grep -c 'giem-\(hint\|vint\|tensor\|solve\|fields\): done' <<<"$output")" -eq 1 ]
    make -s -C out -f "$(giem-run --makefile)" ./period-100/solution.nc
    giem-fields out/period-100/solution.nc out/{model,sources,survey}.nc | giem-diff -t 0 - out/period-100/fields.nc
    rm out/period-100/fields.nc
    cp out/fields.csv before.csv
    solve case.yaml
    cmp out/fields.csv before.csv
    small_case '/^grid/,/^  z/d; /conductivity: 0.001/d; s/^periods.*/periods: [1, 2, 3, 4, 5]\naccuracy: 0.9/'
    run -0 giem-run --no-plots case.yaml -o many
    [ "$(grep -c 'grids\? chosen' <<<"$output")" -eq 1 ]
}
