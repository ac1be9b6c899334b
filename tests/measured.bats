# Measured data, as giem-sens and giem-invert read them.
load common

OHM=0.00125663706144

# data_case FILE [LINE]...: on a mesh of one cell.
data_case() {
    printf '%s\n' 'background: {resistivity: [100]}' 'grid: {x: [-9000, 9000], y: [-9000, 9000], z: [100, 200], operator: modes}' "data: $1" "${@:2}" >case.yaml
}

# Leaves the lines "period measure rotation value error" in the file data.
read_data() {
    data_case "$@"
    giem-sens -q case.yaml -o read.nc
    paste <(values read.nc datum_period) <(values read.nc datum_measure) <(values read.nc datum_rotation) <(values read.nc observed) <(values read.nc error) >data
    cat data
}

# datum PERIOD MEASURE COLUMN
datum() { awk -v p="$1" -v m="$2" -v c="$3" '$1 == p && $2 == m {print $c; found = 1; exit} END {exit !found}' data; }

# block TYPE SIGN UNITS ORIENTATION ROW...
block() {
    printf '> %s\n> exp(%si\\omega t)\n> %s\n> %s\n> 0 0\n> 1 1\n' "${@:1:4}"
    printf '1 A 0 0 10 20 0 %s\n' "${@:5}"
}

@test "ModEM rows come in ohm and one time sign, with their own errors and axes" {
    {
        block Full_Impedance - '[mV/km]/[nT]' 30 'ZXY 16 -14 0.1' 'ZYX -16 15 1e13'
        block Full_Vertical_Components - '[]' 0 'TY 0.1 0.2 0.01 10 100 10 100'
        block Off_Diagonal_Rho_Phase - '[]' 0 'RHOXY 90 3' 'PHSXY -40 1'
        block Phase_Tensor - '[]' 0 'PTYY 1.1 0.02'
    } >data.dat
    read_data data.dat
    [ "$(cut -f2 data | xargs)" = '2 3 10 11 12 13 19' ]
    holds "near($(datum 0 3 4), 14 * $OHM, 1e-9) && near($(datum 0 3 5), 0.1 * $OHM, 1e-9) && $(datum 0 3 3) == 30"
    holds "near($(datum 0 11 4), -0.2, 1e-9) && $(datum 0 11 3) == 10 && $(datum 0 13 4) == 40 && near($(datum 0 19 4), 1.1, 1e-9)"
    read_data data.dat 'inversion: {error_floor: 0.1, tipper_floor: 0.05}'
    holds "near($(datum 0 2 5), 0.1 * sqrt(16^2 + 14^2) * $OHM, 1e-9) && near($(datum 0 10 5), 0.05, 1e-9) && near($(datum 0 12 5), 18, 1e-9)"
}

@test "an EDI file gives what it has, in its axes, with the usual floors" {
    read_data "$ROOT/tests/fuzz/corpus/data/site.edi"
    [ "$(cut -f1,2 data | xargs)" = '0 2 0 3 0 8 0 9 1 2 1 3 1 8 1 9' ]
    holds "near($(datum 1 2 4), 16 * $OHM, 1e-9) && $(datum 1 2 3) == 30 && near($(datum 1 2 5), 0.05 * sqrt(512) * $OHM, 1e-9)"
    holds "near($(datum 1 8 4), 0.2, 1e-9) && near($(datum 1 8 5), 0.1, 1e-9)"
    sed '/^>ZXYR/,/^  1 0.1/d' "$ROOT/tests/fuzz/corpus/data/site.edi" >rho.edi
    read_data rho.edi
    holds "$(datum 0 14 4) == 100 && $(datum 0 14 3) == 12 && $(datum 2 15 4) == -135"
}

@test "an EMTF XML file gives its values in its sensors' axes" {
    read_data "$ROOT/tests/fuzz/corpus/data/site.xml"
    [ "$(cut -f2 data | xargs)" = '2 3 4 5' ]
    holds "near($(datum 0 3 4), 16 * $OHM, 1e-9) && near($(datum 0 5 4), -16 * $OHM, 1e-9) && $(datum 0 3 3) == 9"
}

@test "a folder of rotated EDI files gives back the responses that were written" {
    small_case 's/^periods.*/periods: [0.1, 1]\norigin: [45, 10]/; s/x: 900, y: -200/x: 400, y: 200/'
    solve case.yaml
    giem-export --format edi --rotate 25 --error-floor 0.02 out/mt.nc -o edi
    edit '/^periods/d; s/^sites.*/data: edi/'
    giem-sens -q case.yaml -o read.nc
    paste <(values read.nc observed) <(values read.nc response) <(values read.nc error) >data
    [ "$(wc -l <data)" -eq 48 ]
    awk '(($1 - $2) / $3)^2 > 0.02^2 {exit 1}' data
}

@test "many periods are thinned, and others are interpolated" {
    printf 'background: {thickness: [500], resistivity: [100, 10]}\nperiods: {from: 0.01, to: 1, count: 15}\norigin: [45, 10]\nsites: [{x: 0, y: 0}]\n' >layers.yaml
    solve layers.yaml
    giem-export --format edi --error-floor 0.02 out/mt.nc -o edi
    data_case edi
    run -0 giem-sens case.yaml -o read.nc
    says "taking 9 of the data's 15 periods"
    says 'origin: [45.0000, 10.0000]'
    data_case edi 'periods: [0.35, 500]'
    edit 's/^background.*/background: {thickness: [500], resistivity: [100, 10]}/'
    run -0 giem-sens case.yaml -o read.nc
    says 'there are no data at the period 500 s'
    paste <(values read.nc observed) <(values read.nc response) <(values read.nc error) | awk '(($1 - $2) / $3)^2 > 0.05^2 {far = 1} END {exit far || NR < 4}'
}

@test "data that cannot be used are refused with their file and line" {
    refuse() {
        run -2 giem-invert case.yaml -o refused
        says "$1"
        [ ! -e refused ]
    }
    data_case data.dat
    block Full_Impedance + Ohm 0 'ZXY 1 1 0.1' 'ZYX -1 -1 0' >data.dat
    refuse 'data.dat:8: the error of zyx at 1 s is zero'
    block Full_Impedance + Ohm 0 'ZXY 1 1 -0.1' >data.dat
    refuse 'data.dat:7: the error of zxy at 1 s is negative'
    block Full_Impedance + Ohm 0 'ZXY 0 0 1e13' >data.dat
    refuse 'data.dat: there are no usable data'
    block Full_Impedance + Ohm 0 'ZXY 1 1 0.1' | sed 's/ 10 20 / 10 9500 /' >data.dat
    refuse 'data.dat:7: site A lies outside the mesh: its y is 9500 m'
    printf 'name,x,y\nA,0,0\n' >data.dat
    refuse 'data.dat: holds no data'
    data_case site.edi
    sed 's/^  1 0.1 NaN/  1 -0.1 NaN/' "$ROOT/tests/fuzz/corpus/data/site.edi" >site.edi
    refuse 'site.edi:16: the error of zxy at 1 s is negative'
    sed 's/^  50 16 5/  50 16/' "$ROOT/tests/fuzz/corpus/data/site.edi" >site.edi
    refuse 'site.edi:13: this block has 2 numbers, for 3 frequencies'
    mkdir empty
    data_case empty
    refuse 'case.yaml:3: the folder empty has no .edi or .xml files'
    small_case
    refuse 'has no data to invert'
}

@test "an error of zero takes a floor that the case gives, and a wrong time sign draws a warning" {
    block Full_Impedance + Ohm 0 'ZXY 3 -4 0' >data.dat
    data_case data.dat 'inversion: {error_floor: 0.1}'
    run -0 giem-sens case.yaml -o read.nc
    says 'the other time factor'
    holds "near($(values read.nc error | sed -n 1p), 0.5, 1e-9)"
}
