# System files: each gives what the case's own keys would.
load common

CORPUS=$ROOT/tests/fuzz/corpus

# with FOLDER [LINE]...
with() {
    printf '%s\n' 'background: {thickness: [30], resistivity: [50, 5]}' 'sites: [{name: R, x: -13, y: 0, height: 32}]' \
        "sources: [{type: magnetic, x: 0, y: 0, height: 30, dip: 90, moment: ${MOMENT-1}}]" "${@:2}" >case.yaml
    solve case.yaml "$1"
}

KEYS=('waveform: {times: [-2e-3, -1.5e-3, 0, 2e-5], currents: [0, 1, 1, 0], base_frequency: 125}'
    'filters: [{cutoff: 300e3}, {cutoff: 200e3, order: 2}]' 'gates: [[4e-5, 6e-5], [2e-4, 3e-4], [1e-3, 1.3e-3]]')

same() {
    [ "$(wc -l <"$1/time.csv")" -eq "$(wc -l <"$2/time.csv")" ]
    close "$1/time.csv" "$2/time.csv" "${3-1e-6}"
}

@test "a .stm file has its turns, current and area, also with a waveform in another file or over a whole period" {
    MOMENT=3000 with keys "${KEYS[@]}"
    cp "$CORPUS/stm/system.stm" .
    chmod u+w system.stm
    with file 'system: system.stm'
    same file keys
    printf '%s\n' '-0.006 0' '-0.0055 -1' '-0.004 -1' '-0.00398 0' '-0.002 0' '-0.0015 1' '0 1' '2e-5 0' '0.002 0' >whole.cfm
    sed -i '/WaveformCurrent Begin/,/WaveformCurrent End/c WaveformCurrent Begin\nFile = whole.cfm\nWaveformCurrent End' system.stm
    with whole 'system: system.stm'
    same whole keys
    with other 'system: system.stm' 'gates: [[2e-4, 3e-4]]'
    close keys/time.csv other/time.csv 1e-6
}

@test "a tapered window is the weighted mean of the gates under it" {
    sed 's/AreaUnderCurve/LinearTaper/' "$CORPUS/stm/system.stm" >system.stm
    with tapered 'system: system.stm'
    with fine 'system: system.stm' "times: [$(seq -s, 0.0001005 0.000001 0.0004)]"
    mean=$(awk -F, 'NR > 1 {w = $6 < 2e-4 ? $6 * 1e4 - 1 : ($6 > 3e-4 ? 4 - $6 * 1e4 : 1); sum += w * $15; all += w} END {print sum / all}' fine/time.csv)
    holds "near($(sed -n 3p tapered/time.csv | cut -d, -f15), $mean, 1e-4)"
}

@test "a .gex file gives each channel's moment, gates, shifts and filters" {
    with keys "${KEYS[@]}"
    with file "system: {file: $CORPUS/gex/system.gex, channel: 2}"
    same file keys 1e-5
    run -0 with first "system: $CORPUS/gex/system.gex"
    says 'has 2 channels, and giem takes the first'
    with keys 'waveform: {times: [-1e-3, -5e-4, 0, 5e-6], currents: [0, 1, 1, 0], base_frequency: 250}' \
        'filters: [{cutoff: 200e3, order: 2}]' 'gates: [[0.8e-5, 1.2e-5], [3e-5, 5e-5], [1.9e-4, 2.9e-4]]'
    same first keys 1e-4
}

@test "a .usf file counts time from the start of the ramp if it says when the current begins, and else from its end" {
    with keys "${KEYS[@]}"
    with file "system: {file: $CORPUS/usf/system.usf, channel: 1}"
    same file keys
    with keys 'waveform: {times: [-10.02e-3, -9.52e-3, -2e-5, 0], currents: [0, 1, 1, 0], base_frequency: 25}' \
        'filters: [{cutoff: 300e3}]' 'times: [1e-4, 5e-3]'
    with second "system: {file: $CORPUS/usf/system.usf, channel: 2}"
    same second keys
}

@test "a damaged system file is refused with its line and its cause" {
    bad() {
        sed "$3" "$CORPUS/$1/system.$1" >"system.$1"
        run -2 with out "system: {file: system.$1, channel: 1}"
        says "system.$1:$2:"
        says "$4"
        [ ! -e out ]
    }
    bad stm 20 '23,99d' 'the block WindowTimes has no End'
    bad stm 12 's/^\t*0  *1$/-0.0017 1/' 'times must rise'
    bad stm 22 's/0.0002  0.0003/0.0003 0.0002/' 'before it opens'
    bad stm 18 '/0.0002  0.0003/d' 'NumberOfWindows is 3, but WindowTimes has 2'
    bad stm 8 's/= 125/= nan/' 'BaseFrequency must be a finite number'
    bad stm 8 's/= 125/= 250/' 'is not one or two pulses'
    bad stm 19 's/AreaUnderCurve/Hann/' 'must be Boxcar'
    bad stm 27 's/Order = 1 2/Order = 1/' 'Order needs 2 number(s)'
    bad gex 5 '/LMPoint02/d' 'expected WaveformLMPoint02 here'
    bad gex 24 's/NoGates=3/NoGates=9/' 'NoGates is 9, but [General] has 4'
    bad gex 18 's/ 3.0E-05 5.0E-05//' 'GateTime02 needs 3 number(s)'
    bad gex 24 '25,99d' 'Channel1 has no RepFreq'
    bad usf 18 '21,99d' 'this table has no /END'
    bad usf 20 's/2.4E-4,/x,/' 'must be a finite number'
    bad usf 17 '/^.RAMP_TIME:/d' 'has no /RAMP_TIME'
    bad usf 1 '/\//d' 'is no system file'
}
