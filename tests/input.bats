# Wrong input, and right input as people really save it.
load common

@test "wrong keys and values name the file, the line and the cause" {
    refused 9 "unknown key 'period'" 's/^periods/period/'
    refused 7 "unknown key 'sigma'" 's/conductivity: 1}/sigma: 1}/'
    refused 7 "must be positive" 's/conductivity: 1}/conductivity: -1}/'
    refused 7 "finite number" 's/conductivity: 1}/conductivity: .nan}/'
    refused 7 "only one of" 's/conductivity: 1}/conductivity: 1, resistivity: 1}/'
    refused 7 "outside the grid" 's/x: .0, 300./x: [-100, 300]/'
    refused 7 "ascending" 's/x: .0, 300./x: [300, 0]/'
    refused 5 "increasing order" 's/200, 400, 600/400, 200, 600/'
    refused 9 "period must be positive" 's/^periods.*/periods: [1, 0]/'
    refused 10 "cannot read none.csv" 's/^sites.*/sites: none.csv/'
    refused 10 "used twice" 's/name: B/name: A/'
    refused 1 "need 2 conductivities" 's/0.01, 0.1/0.01/'
    refused 3 "whole number" 's/cells: 5/cells: 2.5/'
    refused 11 "given twice" 's/^solver.*/periods: [2]/'
    refused 4 "not tabs" 's/^  y:/\ty:/'
    run -2 giem-run none.yaml
    says "cannot read none.yaml"
}

sites_of() {
    small_case 's/^sites.*/sites: sites.csv/'
    giem-model -q case.yaml && giem-export survey.nc
}

@test "a site table gives the same sites however it was saved" {
    clean=$'name,x,y,z\nMüller 1,100,-1875.5,0\n007,0.002,3000,10'
    while IFS= read -r saved; do
        printf '%b' "$saved" >sites.csv
        [ "$(sites_of)" = "$clean" ]
    done <<'TABLES'
\xef\xbb\xbfname,x,y,z\r\nMüller 1,100,-1875.5,0\r\n007,2d-3,3000,10
name,x,y,z\rM\xfcller 1,100,-1875.5,0\r007,0.002,3000,10\r
Survey x of 2024\n\nZ;Y;X;Name;\n0;-1875,5;100;Müller 1;\n;;;;\n10;3000;0,002;007;\n
Site\tEasting (km)\tNorthing [m]\tdepth\tremark\nMu\xcc\x88ller\xc2\xa01\t\xe2\x88\x921.8755\t100\t0\ta, b\n007\t3\t.002\t1e1\n
"name", "x", "y", "z"\n,m,m,m\n "Müller 1" , "100", "-1875,5", 0\n# gone,1,2,3\n007,"0,002",3000,10\n
# name x y z\n"Müller 1"  100 -1875.5 0\n007\t0.002 3000 10\n
TABLES
    printf '%s\n' "$clean" | tr , '\t' | iconv -f UTF-8 -t UTF-16 >sites.csv
    [ "$(sites_of)" = "$clean" ]
    printf 'name,x,y\nТура,1,2\n' | iconv -f UTF-8 -t CP1251 >sites.csv
    GIEM_ENCODING=CP1251 run -0 sites_of
    says Тура
}

@test "an ambiguous or broken site table is refused with its line" {
    while IFS='|' read -r saved message; do
        printf '%b' "$saved" >sites.csv
        run -2 sites_of
        says "sites.csv$message"
    done <<'TABLES'
name;x;y\nA;1.250;3\n|:2: the point before three digits
name,x,y\nA,"1,250",3.5\n|:2: a number has a comma
name,x,y\nA,1,5,3\n|:2: this row has 4 fields
name,x,y\nA,1,2\nB,,3\n|:3: x is empty
name,x,y\nA,n/a,2\n|:2: x must be a finite number
name,x (fathoms),y\nA,1,2\n|:1: the unit
name,x,y\nA,1,2\nTotal,1,2\n|:3: this looks like a row of totals
name,x\nA,1\n|:1: the header needs
name,lat,lon\nA,1,2\n|:2: latitude and longitude need
name,x,y\n|:1: has a header but no rows
TABLES
}

@test "a case gives the same files however it was saved" {
    small_case
    giem-model case.yaml -o clean
    edit 's/conductivity: 0.001/Resistivity: 1d3/; s/^periods: .1./FREQUENCIES: 1.0 # Hz/; s/$/\r/' \
        's/- {x: .0, 300./- \&first {x: [0, 300]/; s/- {x: .300/- {<<: *first, x: [300/; s/Resistivity: 1d3/CONDUCTIVITY: 1d-3/'
    iconv -f UTF-8 -t UTF-16 case.yaml >'my case.YAML'
    giem-model 'my case.YAML' -o saved
    for kind in model survey; do giem-diff -t 0 {saved,clean}/$kind.nc; done
}

@test "periods come from ranges and tables, and sites from profiles and maps" {
    printf 'Frequency (Hz)\n0,5\n4\n' >periods.csv
    small_case 's/^periods.*/periods: [{from: 10, to: 1000, per_decade: 1}, periods.csv, 10]/' \
        's/^sites.*/sites: [{profile: {from: [0, 0], to: [10, 20], count: 3}}, {map: {name: G, x: {from: 1, to: 2, count: 2}, y: [5], z: 7}}]/'
    giem-model case.yaml
    grep -x 'GIEM_PERIODS := 10 100 1000 2 0.25' plan.mk
    [ "$(giem-export survey.nc | xargs)" = 'name,x,y,z P1,0,0,0 P2,5,10,0 P3,10,20,0 G1,1,5,7 G2,2,5,7' ]
}

@test "no input of the fuzzing corpus crashes its reader" {
    for input in "$ROOT"/tests/fuzz/corpus/*/*; do
        run "$BUILD/tests/fuzz/fuzz" "$(basename "$(dirname "$input")")" "$input"
        echo "$input: $status"
        [[ $status == [02] ]]
    done
}
