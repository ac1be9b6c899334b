# Files of soundings: their directions, their contents, and what the case chooses of them.
load common

CORPUS=$ROOT/tests/fuzz/corpus

# Leaves the table data.csv, in mV/km/nT.
table_of() {
    giem-data -q "$1" -o data.nc
    giem-export --units mV/km/nT data.nc -o data.csv
}

# datum COMPONENT COLUMN [PERIOD] [SITE]
datum() {
    awk -F, -v component="$1" -v name="$2" -v period="${3-1}" -v site="${4-}" 'NR == 1 {for (i = 1; i <= NF; i++) at[$i] = i}
        $6 == component && ($5 / period - 1)^2 < 1e-8 && (site == "" || $1 == site) {print $at[name]; found = 1; exit}
        END {exit !found}' data.csv
}

# is COMPONENT COLUMN VALUE [TOLERANCE [PERIOD [SITE]]]
is() { holds "near($(datum "$1" "$2" "${5-1}" "${6-}"), $3, ${4-1e-6})"; }

# edi HEAD MEASUREMENTS BLOCK...: a file of one frequency, where each block is "TITLE VALUE".
edi() {
    printf '>HEAD\n DATAID=A LAT=45 LONG=10\n %b\n>=DEFINEMEAS\n%b\n>=MTSECT\n>FREQ // 1\n 1\n' "$1" "$2"
    for block in "${@:3}"; do printf '>%s // 1\n %s\n' "${block% *}" "${block##* }"; done
}

HALF_SPACE=('ZXYR 16' 'ZXYI 16' 'ZYXR -16' 'ZYXI -16')

# seen_by HX HY EX EY: the blocks of one impedance and tipper, as sensors with these azimuths give them.
seen_by() {
    awk -v a="$*" 'BEGIN {split(a, angle); split("1 16 -14 -2 0.2 -0.3 2 15 -17 1 -0.1 0.05", z); split("ZXX ZXY ZYX ZYY TX TY", name)
        for (i = 1; i <= 4; i++) {c[i] = cos(angle[i] / 57.29577951); s[i] = sin(angle[i] / 57.29577951)}
        for (part = 0; part < 2; part++) for (row = 0; row < 3; row++) {
            o = 6 * part; x = row < 2 ? c[3 + row] * z[o + 1] + s[3 + row] * z[o + 3] : z[o + 5]
            y = row < 2 ? c[3 + row] * z[o + 2] + s[3 + row] * z[o + 4] : z[o + 6]; d = c[1] * s[2] - s[1] * c[2]
            printf "%s%s %.10g\n%s%s %.10g\n", name[2 * row + 1], part ? "I" : "R", (x * s[2] - y * c[2]) / d,
                name[2 * row + 2], part ? "I" : "R", (y * c[1] - x * s[1]) / d}}'
}

@test "sensors in any directions give the same responses, once those are turned to north" {
    for azimuths in '0 90 0 65' '0 90 30 120' '0 270 0 270' '10 75 200 300' '-40 50 -40 50'; do
        read -r hx hy ex ey <<<"$azimuths"
        mapfile -t blocks < <(seen_by "$hx" "$hy" "$ex" "$ey")
        edi '' ">HMEAS CHTYPE=HX X=0\n AZM=$hx\n>HMEAS CHTYPE=HY AZM=$hy\n>EMEAS CHTYPE=EX AZM=$ex\n>EMEAS CHTYPE=EY AZM=$ey" "${blocks[@]}" >a.edi
        table_of a.edi
        holds "$(datum zxy_re rotation) == $hx"
        giem-export --units mV/km/nT --rotate 0 data.nc -o data.csv
        is zxx_im observed 2
        is zxy_re observed 16
        is zyx_im observed -17
        is zyy_re observed -2
        is ty_re observed -0.3
    done
}

@test "the ends of E lines and an XML file's layout give directions too" {
    mapfile -t blocks < <(seen_by 0 90 45 90)
    edi '' '>EMEAS CHTYPE=EX X=-10 Y=-10 X2=10 Y2=10\n>EMEAS CHTYPE=EY X=0 Y=-10 X2=0 Y2=10' "${blocks[@]}" >a.edi
    run -0 table_of a.edi
    says 'the E lines lie at 45 and 90 degrees'
    is zxx_re observed 1
    sed 's#</InputChannels>#&<OutputChannels><Electric name="Ex" orientation="189"/><Electric name="Ey" orientation="99"/></OutputChannels>#' \
        "$CORPUS/data/site.xml" >a.xml
    table_of a.xml
    is zxy_re observed -16
    is zyx_re observed -16
}

@test "sensors that cannot be turned are named" {
    edi '' '>HMEAS CHTYPE=HX AZM=30\n>HMEAS CHTYPE=HY AZM=33' "${HALF_SPACE[@]}" >a.edi
    run -2 giem-data a.edi
    says 'a.edi:6: the azimuths of Hx and Hy are 30 and 33'
    edi '' '>EMEAS CHTYPE=EX AZM=0\n>EMEAS CHTYPE=EY AZM=60' "${HALF_SPACE[@]}" >a.edi
    run -0 table_of a.edi
    says '2 data are left out'
    run ! datum zyx_re observed
}

@test "an angle may stand in a block's heading, and may count from magnetic north" {
    edi '' '' 'ZXYR ROT=30 16' 'ZXYI ROT=30 16' >a.edi
    table_of a.edi
    is zxy_re rotation 30
    edi 'COORDINATE_SYSTEM=Geomagnetic North\n DECLINATION=-8' '' 'ZROT 30' "${HALF_SPACE[@]}" >a.edi
    table_of a.edi
    is zxy_re rotation 22
}

@test "under a crs, data are turned from true north, and EDI files back to it" {
    small_case 's/^sites.*/crs: EPSG:3031\nsites: [{name: A, x: -1327300, y: 306300}]/' '/^grid/,/^  z/d; /^  - /d' \
        's/^bodies.*/bodies: [{x: [-1327200, -1326900], y: [306400, 306700], z: [50, 300], conductivity: 1}]\ngrid: {cell: 100}/'
    solve case.yaml
    giem-export --format edi --error-floor 0.01 out/mt.nc -o edi
    table_of edi
    giem-export --units mV/km/nT --rotate 167.005 out/mt.nc -o turned.csv
    holds "$(datum tx_re rotation) == 0"
    is tx_re observed "$(value turned.csv A tx_re)" 1e-3
    edit 's/^sites.*/data: edi/'
    run -0 giem-run --no-plots case.yaml -o again
    says 'RMS 0.000'
    holds "near($(value again/residuals.csv A rotation), 167.005, 1e-4)"
}

@test "stated units and every kind of variance are read" {
    edi 'UNITS=ohm' '' 'ZXYR 0.02' 'ZXYI 0.02' 'ZXYR.VAR 9e-6' 'ZXYI.VAR 16e-6' >a.edi
    table_of a.edi
    is zxy_re observed 15.9155 1e-5
    is zxy_re error 3.1831 1e-4
    edi '>INFO\ntransfer_function.units = millivolts_per_kilometer_per_nanotesla\nsign_convention = -' '' 'ZXYR 16' 'ZXYI -16' 'ZXY.ERR 3' >a.edi
    table_of a.edi
    is zxy_im observed 16
    is zxy_im error 3
    edi '' '' 'RHOXY 100' 'RHOXY.VAR 1600' 'PHSXY 45' 'PHSXY.VAR 100' >a.edi
    table_of a.edi
    is rho_xy error 40
    is phase_xy error 10
    edi 'UNITS=furlongs' '' "${HALF_SPACE[@]}" >a.edi
    run -2 giem-data a.edi
    says "a.edi:3: the units 'furlongs'"
    sed 's# units="\[mV/km\]/\[nT\]"##; s#<Data #<DataTypes><DataType name="Z" units="[V/m]/[T]"/></DataTypes>&#' "$CORPUS/data/site.xml" >a.xml
    table_of a.xml
    is zxy_re observed 0.016
}

@test "a second section is read, or is named as left out" {
    edi '' '' "${HALF_SPACE[@]}" >a.edi
    printf '>=MTSECT\n>FREQ // 1\n 0.1\n>ZXYR // 1\n 5\n>ZXYI // 1\n 6\n>=EMAPSECT\n>FREQ // 1\n 2\n' >>a.edi
    run -0 table_of a.edi
    says 'a.edi:24: warning: this section is left out'
    is zxy_im observed 6 1e-6 10
}

@test "ModEM's short names of types are read" {
    printf '> %s\n> exp(+i\\omega t)\n> %s\n> 0\n> 0 0\n> 1 1\n1 A 0 0 10 20 0 %s\n' Z '[mV/km]/[nT]' 'ZXY 16 15 1' T '[]' 'TX 0.1 0.2 0.03' >a.dat
    table_of a.dat
    is zxy_im observed 15
    is tx_im observed 0.2
}

@test "spectra give the responses that they were made from, with their reference's errors" {
    # The site's own H has noise of a quarter of its power, which would lower the impedance by a fifth.
    table_of "$CORPUS/spectra/site.edi"
    is zxy_re observed 16 0.02
    is zxy_im observed 15 0.02
    is zyx_im observed -17 0.02
    is ty_re observed -0.3 0.03
    is zxy_re rotation 20
    printf 'data: %s\ninversion: {error_floor: 1e-6}\n' "$CORPUS/spectra/site.edi" >case.yaml
    table_of case.yaml
    # The noise of E and that of H times Z, over the root of the averages; the reference's noise adds a little.
    is zxy_re error "sqrt((4 + 0.25 * 486) * 1.09 / 4000)" 0.05
    sed '$d' "$CORPUS/spectra/site.edi" | sed '$d' >short.edi
    run -2 giem-data short.edi
    says 'short.edi:15: these spectra have 42 numbers'
}

@test "a Z-file gives its responses and their errors, from true north" {
    table_of "$CORPUS/zfile/site.zmm"
    is zxy_im observed 15
    is zyx_re observed -14
    is zyy_im observed 1
    is ty_re observed -0.3
    is zxy_re rotation 15
    is zxy_re error 3
    is zyx_re error 4
    is tx_re error 0.2
    run ! datum zyy_re observed 10
    head -n 33 "$CORPUS/zfile/site.zmm" >a.zmm
    run -2 giem-data a.zmm
    says 'a.zmm:33: this Z-file is cut short'
    sed 's/0.1600E+02/0.16x0E+02/' "$CORPUS/zfile/site.zmm" >a.zmm
    run -2 giem-data a.zmm
    says "a.zmm:18: a value must be a number"
}

@test "a J-file gives what is not rejected, in the units of its own resistivities" {
    table_of "$CORPUS/jfile/site.j"
    is zxy_re observed 15.811
    is zxy_re error 2
    is zxy_re observed 5 1e-6 10
    is tx_im observed -0.1
    is zxy_re rotation 25
    is zxy_re elevation 120
    run ! datum zyx_re observed 10
    sed '/^RXY/,/^ -0.1/d' "$CORPUS/jfile/site.j" >a.j
    printf 'data: {files: a.j, conjugate: true}\n' >case.yaml
    table_of case.yaml
    is zxy_im observed "-15.811 * 795.7747"
    sed 's/^3$/4/' "$CORPUS/jfile/site.j" >a.j
    run -2 giem-data a.j
    says 'a.j:12: this row of a J-file needs 4 numbers'
}

# Three sites over layers, at five periods in each decade.
layered_survey() {
    printf '%s\n' 'background: {thickness: [500], resistivity: [100, 10]}' 'periods: {from: 0.01, to: 100, count: 21}' 'origin: [45, 10]' \
        'sites: [{name: A1, x: -900, y: 0}, {name: A2, x: 0, y: 0}, {name: B, x: 900, y: 0}]' >layers.yaml
    solve layers.yaml
    giem-export --format edi --error-floor 0.01 --noise 0.01 out/mt.nc -o edi
}

@test "a masked value stays masked, and the interpolated ones are counted" {
    layered_survey
    awk '/^>ZXYR/ {print; getline; print; getline; $2 = "1.0E+32"} 1' edi/B.edi >masked && mv masked edi/B.edi
    printf 'data: edi\nperiods: [0.1, 0.12, 0.2]\n' >case.yaml
    run -0 giem-data case.yaml
    says '70 of the 104 data are interpolated'
    giem-export data.nc -o data.csv
    run ! datum zxy_re observed 0.1 B
    run ! datum zxy_im observed 0.12 B
    datum zxy_re observed 0.2 B
    datum zyx_re observed 0.12 B
    # Nor does it come back through a data file.
    giem-data -q edi -o all.nc
    edit 's/edi/all.nc/'
    mv data.csv direct.csv
    table_of case.yaml
    [ "$(cut -d, -f1,5,6 data.csv)" = "$(cut -d, -f1,5,6 direct.csv)" ]
}

@test "exclude and floors go by site, band and component" {
    layered_survey
    cat >case.yaml <<'CASE'
data: edi
exclude: [{sites: [A1]}, {periods: [10, inf]}, {sites: ["A*"], frequencies: [1, 100], components: [tipper, zxx]}]
floors:
  - {components: [diagonal], error_floor: 0.2}
  - {sites: B, periods: [0.5, 2], error_floor: 0.1, tipper_floor: 0.07}
CASE
    table_of case.yaml
    [ "$(cut -d, -f1 data.csv | sort -u | xargs)" = 'A2 B site' ]
    holds "$(cut -d, -f5 data.csv | sort -g | tail -n 1) < 7 && $(value data.csv A2 x)^2 < 1"
    run ! datum tx_re observed 1 A2
    run ! datum zxx_im observed 0.01 A2
    datum tx_re observed 1.584893 A2
    is zyy_re error "4 * $(datum zxy_re error 1 A2)" 1e-6 1 A2
    is zyy_re error "$(datum zxy_re error 1 B)" 1e-6 1 B
    is tx_re error 0.07 1e-6 1 B
    is tx_re error 0.03 1e-6 0.01 B
    # A run has the same sites, and compares the same data.
    echo 'background: {thickness: [500], resistivity: [100, 10]}' >>case.yaml
    run -0 giem-run --no-plots case.yaml -o run
    says "of $(($(wc -l <data.csv) - 1)) data"
}

@test "a rule that is wrong is refused, and one that meets nothing is named" {
    layered_survey
    for fault in '{components: [zxz]}|is no component' '{periods: [10, 1]}|with the least first' '{}|would exclude all' \
        '{site: A1}|sites' '{sites: "*"}|leaves no site' '{periods: [0, inf], components: tipper}, {components: impedance}|no usable data'; do
        printf 'data: edi\nexclude: [%s]\n' "${fault%|*}" >case.yaml
        run -2 giem-data case.yaml
        says "case.yaml:"
        says "${fault#*|}"
    done
    printf 'data: edi\nexclude:\n  - {sites: [A1, C]}\n  - {periods: [1e4, inf]}\n' >case.yaml
    run -0 giem-data -q case.yaml
    says "case.yaml:3: warning: 'C' is the name of no site"
    says 'case.yaml:4: warning: this rule applies to no data'
}

@test "giem-data lists sites, bands and suspect values" {
    layered_survey
    awk '/^>ZYX[RI]/ {print; getline; print; getline; $2 = -4 * $2} 1' edi/B.edi >wild && mv wild edi/B.edi
    run -0 giem-data edi
    says '756 data at 3 sites and 21 periods'
    says 'B zyx: phase outside its quadrant, at 0.1 s'
    says 'B zyx: resistivity a factor of 3 from both neighbours, at 0.1 s'
    [ "$(grep -c '^  [AB].* z' <<<"$output")" -eq 2 ]
    grep -E '^A2 +45.00000 +10.00000 .* 21 +0.01 +100 .*impedance tx ty' <<<"$output"
    diff <(schema <"$ROOT/formats/schema/data.cdl" | grep -vE 'predicted|residual') <(ncdump -h data.nc | schema)
}

@test "data go out as ModEM data, and come back the same" {
    printf 'data: [%s, %s]\n' "$CORPUS/zfile/site.zmm" "$CORPUS/jfile/site.j" >case.yaml
    table_of case.yaml
    mv data.csv first.csv
    giem-export --time-sign minus data.nc -o data.dat
    table_of data.dat
    paste -d, first.csv data.csv | awk -F, 'NR > 1 && ($6 != $18 || ($7 - $19)^2 + ($8 / $20 - 1)^2 + ($9 / $21 - 1)^2 > 1e-10) {wrong++} END {exit wrong || NR < 30}'
}

@test "data alone are drawn: all components, pseudosections, ellipses and arrows" {
    giem-data -q "$CORPUS/zfile/site.zmm"
    giem-plot data.nc -o site.svg
    for words in 'Site Z1, in axes turned by 15 degrees' '>xx<' '>Ty<' 'tipper, imaginary part'; do grep -q "$words" site.svg; done
    # The tipper (0.2, -0.3) in axes at 15 degrees, as east and north.
    giem-plot --kind arrows --period 1 --format gnuplot data.nc | grep -E '^0 0 -0\.23801[0-9]* 0\.27083'
    layered_survey
    giem-data -q edi
    for kind in pseudosection ellipses profile map; do
        run -0 giem-plot --kind $kind data.nc -o $kind.svg
        [ -z "$output" ]
    done
    grep -q '45°N' ellipses.svg
    giem-plot data.nc -o sites.pdf
    [ "$(pages sites.pdf)" -eq 3 ]
}

@test "a name that a spreadsheet would run draws a warning" {
    small_case 's/name: A/name: "=1+1"/; s/name: B/name: "-5"/'
    run -0 solve case.yaml
    says "take the name '=1+1' for a formula"
    small_case 's/name: B/name: "-5"/'
    run -0 solve case.yaml
    run ! says formula
}
