# What giem-export writes. make check-interop also reads it with other programs.
load common

half_space() {
    echo '{background: {resistivity: [100]}, periods: [10, 1], origin: [-33.5, 151], sites: [{name: A, x: 1000, y: -2000}]}' >case.yaml
    solve case.yaml
}

# edi FILE BLOCK: its first value.
edi() { awk -v block=">$2" 'found {print $1; exit} $1 == block {found = 1}' "$1"; }

@test "EDI is in field units, with frequencies descending, and its sites read back" {
    half_space
    giem-export --format=edi --error-floor 0.1 out/mt.nc -o edi
    holds "$(edi edi/A.edi FREQ) == 1 && near($(edi edi/A.edi ZXY.VAR), 5, 1e-6)"
    holds "near($(edi edi/A.edi ZXYR), sqrt(250), 1e-7) && near($(edi edi/A.edi ZYXI), -sqrt(250), 1e-7)"
    edit 's|sites: .*|sites: edi/A.edi}|'
    solve case.yaml back
    holds "near($(value back/mt.csv A x), 1000, 1e-5) && near($(value back/mt.csv A y), -2000, 1e-5)"
}

@test "ModEM data in all five blocks" {
    half_space
    giem-export --blocks impedance,off-diagonal,tipper,rho-phase,phase-tensor out/mt.nc -o data.dat
    [ "$(grep -cE '^> (Full|Off|Phase)' data.dat)" -eq 5 ]
    awk '$1 != 1 {next} $8 == "ZXY" && NF == 11 && ($9 - sqrt(250))^2 < 1e-10 || $8 == "RHOYX" && NF == 10 && ($9 - 100)^2 < 1e-10 ||
        $8 == "PHSYX" && $9 == -135 || $8 == "PTYY" && $9 == 1 || $8 == "TX" && $9 == 0 {right++} END {exit right != 6}' data.dat
}

@test "a template keeps its rows, units, sign, orientation and errors" {
    cp "$ROOT/tests/fuzz/corpus/modem-data/blocks.dat" .
    small_case '/^periods/d; s/^sites.*/sites: blocks.dat/'
    solve case.yaml
    giem-export --template blocks.dat out/mt.nc >filled.dat
    giem-export --units=V/m/T --time-sign=minus --rotate=60 out/mt.nc >same.csv
    [ "$(grep -v '^[0-9]' filled.dat)" = "$(grep -v '^[0-9]' blocks.dat)" ]
    read -r re im error < <(awk '$8 == "ZXY" {print $9, $10, $11}' filled.dat)
    holds "near($re, $(value same.csv A zxy_re), 1e-7) && near($im, $(value same.csv A zxy_im), 1e-7) && $im < 0 && $error == 3"
    sed -i 's/^10 A/20 A/' blocks.dat
    run -2 giem-export --template blocks.dat out/mt.nc -o again.dat
    says "blocks.dat:16: the period 20 s was not computed"
    [ ! -e again.dat ]
}

@test "a template's azimuths add to its orientation, and phases keep ModEM's signs" {
    small_case
    solve case.yaml
    # block TYPE SIGN ROWS
    block() { printf '#\n#\n> %s\n> exp(%si\\omega t)\n> Ohm\n> 10\n> 0 0\n> 1 1\n%b\n' "$@"; }
    filled() { giem-export --template data.dat out/mt.nc | awk '/^1/ {print $9}'; }
    giem-export --rotate 30 out/mt.nc >turned.csv
    row='1 A 0 0 130 40 0'
    block Full_Impedance + "$row ZXX 0 0 1 20 110 20 110" >data.dat
    holds "near($(filled), $(value turned.csv A zxx_re), 1e-7)"
    block Off_Diagonal_Rho_Phase + "$row PHSYX -140 1 20 20 110 110" >data.dat
    holds "near($(filled), $(value turned.csv A phase_yx), 1e-7)"
    block Off_Diagonal_Rho_Phase + "$row PHSYX 40 1 20 20 110 110" >data.dat
    holds "near($(filled), 180 + $(value turned.csv A phase_yx), 1e-7)"
    block Phase_Tensor - "$row PTXX 0 1" >data.dat
    holds "$(filled) > 0"
}

@test "a quarter turn swaps the modes and the tipper" {
    small_case
    solve case.yaml
    giem-export --rotate 90 out/mt.nc >turned.csv
    holds "near($(value turned.csv B zxy_re), -($(value out/mt.csv B zyx_re)), 1e-9)"
    holds "near($(value turned.csv B tx_re), $(value out/mt.csv B ty_re), 1e-9)"
    giem-export --rotate 90 --time-sign minus out/period-1/fields.nc >turned.csv
    holds "near($(value turned.csv B ex_im), -($(value out/fields.csv B ey_im)), 1e-9)"
}

@test "noise follows its seed and has the size asked for" {
    echo '{background: {resistivity: [100]}, periods: [1], sites: {profile: {from: [0, 0], to: [1, 1], count: 2000}}}' >case.yaml
    solve case.yaml
    noisy() { giem-export --units mV/km/nT --noise 0.05 --seed "$1" out/mt.nc; }
    [ "$(noisy 3)" = "$(noisy 3)" ]
    [ "$(noisy 3)" != "$(noisy 4)" ]
    holds "near($(noisy 3 | awk -F, 'NR > 1 {sum += $6^2} END {print sqrt(sum / (NR - 1))}'), 0.05 * sqrt(500), 0.05)"
}

@test "a ModEM model and a GIEM2G deck read back as the same earth" {
    small_case 's/^grid:/&\n  basis: constant/'
    solve case.yaml
    giem-export out/model.nc -o model.ws
    giem-export --format=giem2g out/{model,sources,period-1/vint}.nc -o deck
    edit '1,9d; s/^periods/model: {modem: model.ws}\ngrid: {basis: constant}\n&/'
    solve case.yaml modem
    close modem/mt.csv out/mt.csv 1e-6
    solve deck/deck.json deck
    giem-diff -t 1e-7 {deck,out}/period-1/solution.nc
}

@test "VTK has east, north and up" {
    small_case 's/^sites.*/sites: {volume: {x: [700, 800], y: [0, 10, 20], z: [0, 50]}}/'
    solve case.yaml
    giem-export out/model.nc out/period-1/solution.nc -o currents.vtk
    [ "$(sed -n '/^DIMENSIONS/p; /^Z_COORD/,+4p' currents.vtk | xargs)" = 'DIMENSIONS 4 6 4 Z_COORDINATES 4 double -600 -400 -200 -100' ]
    grep -x 'current_density_im_mt-y 3 45 double' currents.vtk
    giem-export out/period-1/fields.nc -o fields.vtk
    read -r east _ up < <(grep -A 1 '^E_re_mt-y' fields.vtk | tail -n 1)
    holds "near($east, $(value out/fields.csv V07 ey_re mt-y), 1e-7) && near(-($up), $(value out/fields.csv V07 ez_re mt-y), 1e-7)"
}

@test "an option that cannot be honoured is refused" {
    half_space
    run -2 giem-export --format=edi --time-sign=minus out/mt.nc -o edi
    run -2 giem-export --part=normal out/mt.nc
    run -2 giem-export --format=vtk out/mt.nc
}

@test "a site's name stays text, and stays in the folder" {
    printf 'name,x,y\n../up,0,0\n"a,""b""",1,0\n-rf,2,0\n001,3,0\na b,4,0\na_b,5,0\nA B,6,0\n' >sites.csv
    small_case 's/^sites.*/sites: sites.csv/'
    solve case.yaml
    grep -F '"a,""b""",1,0,0,1,' out/mt.csv
    grep '^001,' out/mt.csv
    giem-export --format=edi out/mt.nc -o edi
    [ "$(find edi -name '[!.-]*.edi' | wc -l)" -eq 7 ]
    [ ! -e up.edi ]
    giem-export out/mt.nc -o data.dat
    [ "$(awk 'NF == 11 && /^1/ {print $2}' data.dat | sort -u | wc -l)" -eq 7 ]
}
